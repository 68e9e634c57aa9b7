"""Reading a program without running it, for `evlite check` and for editors.

`programs` follows files and blocks, and hands each line to `statements`.
"""
