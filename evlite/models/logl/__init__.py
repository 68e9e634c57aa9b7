"""The logl object: a likelihood that the user writes as series assignments.

Its text is read by `parser` and put on the tape by `compiler`. Start at `ml`.
"""
