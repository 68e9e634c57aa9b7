"""Expressions as lists of operations, with their derivatives. Start at `operations`."""
