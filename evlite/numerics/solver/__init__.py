"""Systems of nonlinear equations through time. Start at `program`.

`ordering` finds blocks and feedback variables, `program` lays the tape out by them, and `periods` solves
one period after another, with `blocks` for each simultaneous block. `stacked` solves all periods at once.
"""
