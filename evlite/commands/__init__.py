"""The commands, a module per family.

It may import `formats` and all below. `rename_delete` is a short module to start with.
"""
