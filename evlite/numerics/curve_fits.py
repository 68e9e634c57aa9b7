"""Curves through a scatter of points x (n,) and y (n,), and the kernels that weigh neighbours."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from evlite.numerics.arrays import Floats

# The weights (n,) of the observations in the fit at a point.
Nearness = Callable[[float], Floats]

# Each kernel, with its canonical bandwidth (Marron and Nolan 1988), which makes them smooth alike.
KERNELS: dict[str, tuple[Callable[[Floats], Floats], float]] = {
    "e": (lambda u: 3 / 4 * np.maximum(1 - u**2, 0), 15**0.2),
    "r": (lambda u: np.maximum(1 - abs(u), 0), 24**0.2),
    "u": (lambda u: 0.5 * (abs(u) <= 1), 4.5**0.2),
    "n": (lambda u: np.exp(-(u**2) / 2) / math.sqrt(2 * math.pi), (4 * math.pi) ** -0.1),
    "b": (lambda u: 15 / 16 * np.maximum(1 - u**2, 0) ** 2, 35**0.2),
    "t": (lambda u: 35 / 32 * np.maximum(1 - u**2, 0) ** 3, (9450 / 143) ** 0.2),
    "c": (
        lambda u: math.pi / 4 * np.cos(math.pi / 2 * u) * (abs(u) <= 1),
        (math.pi**2 / 16 / (1 - 8 / math.pi**2) ** 2) ** 0.2,
    ),
}


def _polynomial(x: Floats, y: Floats, weights: Floats, degree: int, at: Floats) -> Floats:
    """The weighted least squares polynomial at some points. Powers that the data cannot tell are dropped."""
    used = weights > 0
    degree = min(degree, len(np.unique(x[used])) - 1)
    if degree < 0:
        return np.full(len(at), np.nan)
    middle, spread, roots = x[used].mean(), np.ptp(x[used]) or 1.0, np.sqrt(weights[used])
    design = np.vander((x[used] - middle) / spread, degree + 1) * roots[:, None]
    return np.polyval(np.linalg.lstsq(design, y[used] * roots, rcond=None)[0], (at - middle) / spread)


def _bisquare(errors: Floats) -> Floats:
    """Cleveland's (1979) robustness weights, which are zero beyond six median errors."""
    sizes = np.nan_to_num(np.abs(errors))
    return np.maximum(1 - (sizes / (6 * np.median(sizes) or np.inf)) ** 2, 0) ** 2


def polynomial_fit(x: Floats, y: Floats, at: Floats, degree: int, passes: int = 0) -> Floats:
    """`passes` is the number of refits that weigh down outliers."""
    weights = np.ones(len(x))
    for _ in range(passes):
        weights = _bisquare(y - _polynomial(x, y, weights, degree, x))
    return _polynomial(x, y, weights, degree, at)


def local_fit(x: Floats, y: Floats, at: Floats, degree: int, nearness: Nearness, passes: int = 0) -> Floats:
    """A polynomial of its own at each of the rising points `at`. Robustness passes interpolate them."""
    weights = np.ones(len(x))
    for _ in range(passes + 1):
        fitted = np.concatenate([_polynomial(x, y, weights * nearness(p), degree, np.array([p])) for p in at])
        weights = _bisquare(y - np.interp(x, at, fitted))
    return fitted


def nearest_neighbours(x: Floats, span: float, weighted: bool) -> Nearness:
    """The nearest share `span` of the points, with tricube weights or equal ones."""
    count = min(max(int(span * len(x)), 2), len(x))

    def nearness(point: float) -> Floats:
        distances = np.abs(x - point)
        reach = np.partition(distances, count - 1)[count - 1]
        return (
            np.maximum(1 - (distances / reach) ** 3, 0) ** 3
            if weighted and reach
            else 1.0 * (distances <= reach)
        )

    return nearness


def principal_axis(x: Floats, y: Floats, at: Floats) -> Floats:
    """The line of orthogonal regression."""
    (xx, xy), (_, yy) = np.cov(x, y)
    return y.mean() + np.tan(np.arctan2(2 * xy, xx - yy) / 2) * (at - x.mean())


def ellipse(x: Floats, y: Floats, level: float, by_chi_square: bool) -> Floats:
    """(2, 121): the contour that holds the share `level` of a normal distribution with the data's moments.

    With two degrees of freedom the quantiles of chi-square, and of 2 (n - 1) / (n - 2) F, have closed forms.
    """
    n, angles = len(x), np.linspace(0, 2 * np.pi, 121)
    square = (
        -2 * math.log(1 - level) if by_chi_square or n < 3 else (n - 1) * ((1 - level) ** (-2 / (n - 2)) - 1)
    )
    variances, axes = np.linalg.eigh(np.cov(x, y))
    circle = np.array([np.cos(angles), np.sin(angles)])
    return np.array([[x.mean()], [y.mean()]]) + axes * np.sqrt(square * np.maximum(variances, 0)) @ circle
