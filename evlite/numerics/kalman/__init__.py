"""The linear Gaussian state space engine. With m states and p signals the model is

    y[t]   = c[t] + Z[t] a[t] + e[t]
    a[t+1] = d[t] + T[t] a[t] + v[t]

Stacked, with the states first, that is intercept + loading a[t] + noise. The noise's covariance holds Q, H
and their cross-covariance alike. DK stands for Durbin and Koopman (2012).

Python's side: `system` describes the matrices, `model` binds them to data, `layout` writes the kernels'
tables, and `paths` and `dynamics` give results. The kernels: `start`, `filter` with its `steps`,
`smoother`, `diffuse`, `gradient` and `recorder`, on the arrays of `structs`. Start at `system`, then
`structs` and `filter`.
"""
