"""The tape's instructions, each with its value and derivatives.

`apply` is run on whole arrays by numpy, and is also compiled for single numbers. The four helpers above it
have twins for that in `kernels`.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

INPUT, ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER = range(6)
EXP, LOG, SQRT, ABS, SIN, COS, ATAN, LOGISTIC, NORMAL_CDF, LOG_GAMMA, FLOOR = range(6, 17)
# The tests give 0 or 1, and comparisons NaN for NaN.
# WHEN(c, x) is x where c is not zero, and 0 elsewhere even if x is undefined.
GREATER, EQUAL, IS_MISSING, WHEN = range(17, 21)

ROOT_2, ROOT_2PI = math.sqrt(2), math.sqrt(2 * math.pi)


def choose(condition: Any, if_true: Any, if_false: Any) -> Any:
    return np.where(condition, if_true, if_false)


def erfc(x: Any) -> Any:
    from scipy import special

    return special.erfc(x)


def log_gamma(x: Any) -> Any:
    from scipy import special

    return np.where(x > 0, special.gammaln(x), np.nan)


def digamma(x: Any) -> Any:
    from scipy import special

    return special.digamma(x)


def apply(code: int, a: Any, b: Any) -> tuple[Any, Any, Any]:
    """The result, and its derivatives by a and by b. A function of one argument is given it twice."""
    if code == ADD:
        return a + b, 1.0, 1.0
    if code == SUBTRACT:
        return a - b, 1.0, -1.0
    if code == MULTIPLY:
        return a * b, b, a
    if code == DIVIDE:
        return a / b, 1 / b, -a / (b * b)
    if code == POWER:  # C makes NaN^0 and 1^NaN one. And a^b log(a) tends to 0 with a.
        value = choose((a != a) | (b != b), np.nan, a**b)
        return value, choose(b != 0, b * a ** (b - 1), 0.0), choose(a > 0, value * np.log(a), 0.0)
    if code == EXP:
        value = np.exp(a)
        return value, value, 0.0
    if code == LOG:
        return np.log(a), 1 / a, 0.0
    if code == SQRT:
        value = np.sqrt(a)
        return value, 0.5 / value, 0.0
    if code == ABS:
        return abs(a), choose(a >= 0, 1.0, -1.0), 0.0
    if code == SIN:
        return np.sin(a), np.cos(a), 0.0
    if code == COS:
        return np.cos(a), -np.sin(a), 0.0
    if code == ATAN:
        return np.arctan(a), 1 / (1 + a * a), 0.0
    if code == LOGISTIC:
        value = 1 / (1 + np.exp(-a))
        return value, value / (1 + np.exp(a)), 0.0
    if code == NORMAL_CDF:
        return 0.5 * erfc(-a / ROOT_2), np.exp(-0.5 * a * a) / ROOT_2PI, 0.0
    if code == LOG_GAMMA:
        return log_gamma(a), digamma(a), 0.0
    if code == FLOOR:
        return np.floor(a), 0.0, 0.0
    if code == IS_MISSING:
        return choose(abs(a) < np.inf, 0.0, 1.0), 0.0, 0.0
    if code == WHEN:
        return choose(a != a, np.nan, choose(a != 0, b, 0.0)), 0.0, choose(a != 0, 1.0, 0.0)
    holds = a > b if code == GREATER else a == b
    return choose((a != a) | (b != b), np.nan, choose(holds, 1.0, 0.0)), 0.0, 0.0
