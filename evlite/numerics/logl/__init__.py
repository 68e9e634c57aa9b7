"""A likelihood written as expressions, which may read their own past. Start at `program`, then `kernels`."""
