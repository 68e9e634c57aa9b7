"""Least squares, its covariances and its forecast errors. Start at `least_squares`."""
