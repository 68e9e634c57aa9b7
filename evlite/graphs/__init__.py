"""The graph commands and procs, which build and edit the plain data of `objects.graph`.

It may import `objects` and all below. Start at `kinds`.
"""
