"""Expressions as lists of operations on registers, with their derivatives.

An expression is data to the kernels, so a new model needs no new compilation. `operations` is the one table
of functions and derivatives, `tape` builds a list, and `kernels` runs it in compiled code.
`models.translation` fills a tape from syntax trees. Start at `operations`.
"""
