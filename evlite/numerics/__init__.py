"""Numerical methods. Arrays in, arrays out.

It knows nothing of workfiles or the interpreter, and imports only `parallel` and `errors`.
Start at `kalman` for the filter, `maximiser` for the search and `tape` for expressions.
"""
