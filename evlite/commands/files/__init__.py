"""The commands that open, import and save files.

They read their arguments with `file_arguments` and leave the bytes to `formats`. Start at `wfopen`.
"""
