"""The var object: VARs, VECs and structural VARs, with Johansen's test.

`specification` reads the command and the data, `estimation` and `error_correction` make the `Fit` of
`var`, and the rest show it.
There are k series, n regressors in each equation, and in a VEC r relations among m levels.
"""
