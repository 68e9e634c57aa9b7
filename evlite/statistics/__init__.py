"""The statistical views and procs of series and groups.

It may import `functions` and all below. Start at `descriptive`.
"""
