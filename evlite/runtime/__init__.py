"""What commands, procs and functions are given, and how they are declared.

It may import `workfile` and all below. Start at `registry`, then `context` and `call`.
"""
