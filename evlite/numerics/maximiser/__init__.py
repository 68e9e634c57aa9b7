"""The one maximiser, which climbs any compiled likelihood.

`likelihood` says what a model must offer. `fitting`, `multistart` and `covariance` are Python's side;
`climbing`, `steps` and `curvature` are the kernels. Start at `likelihood`, then `fitting`.
"""
