"""Least squares on ever longer samples (Brown, Durbin and Evans, 1975). n observations, k coefficients."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import COLLINEAR


class Recursion(NamedTuple):
    """Row t uses the observations up to t. It is NaN until they identify the coefficients."""

    coefficients: Floats  # (n, k)
    standard_errors: Floats  # (n, k)
    residuals: Floats  # (n,): each one-step forecast error, over the root of its variance factor
    squares: Floats  # (n,): the sum of squared residuals


def recursive_least_squares(dependent: Floats, regressors: Floats) -> Recursion:
    """Each row is added to the triangle R of [X y], so no digits are lost to X'X."""
    count, width = regressors.shape
    coefficients, errors = np.full((2, count, width), np.nan)
    residuals, squares = np.full((2, count), np.nan)
    triangle, root = np.zeros((width + 1, width + 1)), None
    for t, row in enumerate(np.column_stack([regressors, dependent])):
        if root is not None:
            factor = 1 + np.sum((row[:-1] @ root) ** 2)
            residuals[t] = (row[-1] - row[:-1] @ coefficients[t - 1]) / math.sqrt(factor)
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, row]), mode="r"))
        upper = triangle[:-1, :-1]
        if root is not None or np.all(np.abs(np.diag(upper)) > COLLINEAR * np.linalg.norm(upper, axis=0)):
            root, squares[t] = np.linalg.inv(upper), triangle[-1, -1] ** 2
            coefficients[t] = root @ triangle[:-1, -1]
            if t >= width:
                errors[t] = np.linalg.norm(root, axis=1) * math.sqrt(squares[t] / (t + 1 - width))
    return Recursion(coefficients, errors, residuals, squares)


def cusum_of_squares_bound(count: int) -> float:
    """The distance to the 5% lines for `count` residuals: Edgerton and Wells (1994), after Durbin (1969)."""
    n = count / 2 - 1
    return 1.3581015 / n**0.5 - 0.6701218 / n - 0.8858694 / n**1.5 if n >= 2 else math.nan
