"""The equation object, in stages.

Text becomes a `specification` in `parser`, and meets its data in `binding`. One of the `methods` gives
`results`, which `output`, the `views` and `forecast` read alike. `trees` serves models.
"""
