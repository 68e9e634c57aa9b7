"""The ways in: the command line, the command window, the notebook kernel, reports and sweeps.

It may import every other package. Start at `cli`.
"""
