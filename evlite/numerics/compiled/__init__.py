"""How kernels are written, compiled, kept on disk and called.

Python's side is `structs` and `entries`, and needs no numba. A module of kernels imports `kernels`, and is
itself imported only by `build`, in a process of its own. Start at `entries`.
"""
