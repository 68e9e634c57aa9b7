"""Reading a program without running it, for `evlite check` and for editors.

`programs` follows files and blocks, and hands each line to `statements`, which reads it as `dispatch` does
and with each entry's own `reads`. `expressions` checks the trees. `neighbours` knows the files around.
"""
