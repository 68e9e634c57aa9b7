"""The objects that hold plain data, with the procs that declare and edit them.

It may import `runtime` and all below. Start at `series`.
"""
