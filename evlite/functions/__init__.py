"""The @functions, a module per family.

It may import `objects` and all below. Start at `elementary`.
"""
