"""P-values and critical values, from the quantiles that `tools/simulate_quantiles.py` tabulates."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist

import numpy as np

from evlite.numerics.arrays import Floats

TABLE = Path(__file__).with_name("quantiles.npz")
SCORES = np.linspace(-3.75, 3.75, 61)  # the quantiles are those of these standard normal values
MOST_SERIES = 12
# Shorter samples were not simulated, and a polynomial in 1/T soon goes astray beyond its data.
SHORTEST_ALONE, SHORTEST_IN_GROUP = 8, 19


@dataclass(frozen=True)
class Distribution:
    """Everything is NaN if the quantiles are."""

    quantiles: Floats
    tail: int  # -1 if small values reject, 1 if large ones do

    def p_value(self, statistic: float) -> float:
        return math.erfc(self.tail * _interpolate(statistic, self.quantiles, SCORES) / math.sqrt(2)) / 2

    def critical_value(self, size: float) -> float:
        return _interpolate(-self.tail * NormalDist().inv_cdf(size), SCORES, self.quantiles)


def dickey_fuller(statistic: str, series: int, terms: int, observations: int) -> Distribution:
    """Of "tau" or "z", for one series or the residuals of several, with 0 to 3 powers of time removed."""
    surface = _tables()[statistic][:, terms, series - 1]  # (powers of 1/T, scores)
    return Distribution(np.sort(np.polynomial.polynomial.polyval(1 / observations, surface)), -1)


def johansen(statistic: str, trends: int, case: int) -> Distribution:
    """The limit of "trace" or "maximum" with this many common trends, in Johansen's cases 1 to 5."""
    if trends > MOST_SERIES:
        return Distribution(np.full(len(SCORES), np.nan), 1)
    return Distribution(_tables()[statistic][case - 1, trends - 1], 1)


@functools.cache
def _tables() -> dict[str, Floats]:
    with np.load(TABLE) as stored:
        return {name: stored[name].astype(float) for name in stored}


def _interpolate(x: float, xs: Floats, ys: Floats) -> float:
    """By the cubic through the four nearest points. Beyond the ends, by a line along the last five."""
    if np.isnan(x + xs[0] + ys[0]):
        return math.nan
    at = int(np.searchsorted(xs, x))
    if at in (0, len(xs)):
        end, inner = (0, 4) if at == 0 else (-1, -5)
        return float(ys[end] + (x - xs[end]) * (ys[inner] - ys[end]) / (xs[inner] - xs[end]))
    first = min(max(at - 2, 0), len(xs) - 4)
    cubic = np.polynomial.Polynomial.fit(xs[first : first + 4], ys[first : first + 4], 3)
    return float(np.clip(cubic(x), ys[at - 1], ys[at]))
