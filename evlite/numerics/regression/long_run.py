"""Kernel estimates of the long-run covariance of n rows of k scores, for HAC standard errors.

Andrews (1991), Newey and West (1987, 1994), and Andrews and Monahan (1992) for prewhitening.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats


class Kernel(NamedTuple):
    name: str
    weight: Callable[[Floats], Any]  # of lag / bandwidth, which is positive
    # The best bandwidth is constant * (alpha(order) n)^(1 / (2 order + 1)).
    constant: float
    order: int
    rate: float  # Newey and West's pilot uses 4 (n/100)^rate lags


def _parzen(x: Floats) -> Floats:
    return np.where(x <= 0.5, 1 - 6 * x**2 * (1 - x), 2 * np.maximum(1 - x, 0) ** 3)


def _quadratic_spectral(x: Floats) -> Floats:
    angle = 1.2 * np.pi * x
    return 3 / angle**2 * (np.sin(angle) / angle - np.cos(angle))


KERNELS = {
    "bart": Kernel("Bartlett", lambda x: np.maximum(1 - x, 0), 1.1447, 1, 2 / 9),
    "parzen": Kernel("Parzen", _parzen, 2.6614, 2, 4 / 25),
    "quadspec": Kernel("Quadratic-Spectral", _quadratic_spectral, 1.3221, 2, 2 / 25),
    "thann": Kernel("Tukey-Hanning", lambda x: (x <= 1) * (1 + np.cos(np.pi * x)) / 2, 1.7462, 2, 4 / 25),
    "trunc": Kernel("Truncated", lambda x: (x <= 1) * 1.0, 0.6611, 2, 1 / 5),
    "none": Kernel("No", np.zeros_like, 1.0, 1, 2 / 9),
}
BANDWIDTH_RULES = {"fixednw": "Newey-West fixed", "andrews": "Andrews", "neweywest": "Newey-West automatic"}


@dataclass(frozen=True)
class LongRun:
    kernel: Kernel = KERNELS["bart"]
    bandwidth: float | str = "fixednw"  # a number, or one of BANDWIDTH_RULES
    whole_bandwidth: bool = False
    pilot_lags: int | None = None
    whitening_lags: int = 0

    def whitened(self, scores: Floats) -> tuple[Floats, Floats]:
        """The residuals (n - p, k) of a VAR(p), and (I - A_1 - ... - A_p)^-1, which undoes it."""
        lags, (count, width) = self.whitening_lags, scores.shape
        if not lags:
            return scores, np.eye(width)
        past = np.hstack([scores[lags - lag : count - lag] for lag in range(1, lags + 1)])
        weights = np.linalg.lstsq(past, scores[lags:], rcond=None)[0]
        total = weights.reshape(lags, width, width).sum(axis=0).T
        return scores[lags:] - past @ weights, np.linalg.inv(np.eye(width) - total)

    def chosen_bandwidth(self, scores: Floats) -> float:
        kernel, count = self.kernel, len(scores)
        pilot = int(4 * (count / 100) ** kernel.rate) if self.pilot_lags is None else self.pilot_lags
        if not isinstance(self.bandwidth, str):
            width = self.bandwidth
        elif self.bandwidth == "fixednw":
            width = int(4 * (count / 100) ** (2 / 9)) + 1
        else:
            automatic = self.bandwidth == "neweywest"
            alpha = _newey_west(scores, kernel.order, pilot) if automatic else _andrews(scores, kernel.order)
            width = kernel.constant * (alpha * count) ** (1 / (2 * kernel.order + 1))
        return float(np.floor(width) if self.whole_bandwidth else width)

    def kernel_sum(self, scores: Floats, bandwidth: float) -> Floats:
        """(k, k): the sum over t and s of w(|t - s| / bandwidth) g_t g_s'."""
        total = scores.T @ scores
        if bandwidth == 0:
            return total
        weights = self.kernel.weight(np.arange(1, len(scores)) / bandwidth)
        for lag in (np.flatnonzero(weights) + 1).tolist():
            cross = scores[lag:].T @ scores[:-lag]
            total += weights[lag - 1] * (cross + cross.T)
        return total


def _andrews(scores: Floats, order: int) -> float:
    """Equation 6.4 of Andrews (1991): an AR(1) for each column, all weighted alike."""
    past, present = scores[:-1], scores[1:]
    rho = np.sum(past * present, axis=0) / np.sum(past**2, axis=0)
    level = np.mean((present - rho * past) ** 2, axis=0) ** 2 / (1 - rho) ** 4
    slope = 4 * rho**2 / ((1 - rho**2) ** 2 if order == 1 else (1 - rho) ** 4)
    return float(np.nansum(slope * level) / np.nansum(level))


def _newey_west(scores: Floats, order: int, lags: int) -> float:
    """Table II of Newey and West (1994), for the sum of the columns."""
    total = scores.sum(axis=1)
    steps = np.arange(1, min(lags, len(total) - 1) + 1)
    covariances = np.array([total[lag:] @ total[:-lag] for lag in steps])
    level = total @ total + 2 * covariances.sum()
    return float((2 * (steps**order) @ covariances / level) ** 2) if level else math.nan
