"""Exponential smoothing, with the starting values of Bowerman and O'Connell (1979).

Every method is the Holt-Winters recursion. With level a, trend b and the seasonal c of one cycle before:

    a[t] = alpha (y[t] - c) + (1 - alpha) (a[t-1] + b[t-1])
    b[t] = beta (a[t] - a[t-1]) + (1 - beta) b[t-1]
    c[t] = gamma (y[t] - a[t]) + (1 - gamma) c

Multiplicative seasonals divide where these subtract. Single smoothing has no trend, and Brown's double
smoothing with weight w is alpha = w (2 - w), beta = w / (2 - w).
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from evlite.numerics.arrays import Floats

# Single, double, and Holt-Winters with no, additive or multiplicative seasonals.
WEIGHT_COUNTS = {"s": 1, "d": 1, "n": 2, "a": 3, "m": 3}


@dataclass
class Smoothed:
    weights: Floats
    level: float
    trend: float
    seasonals: Floats  # (cycle,), of the last cycle in the order of time
    path: Floats  # (n + horizon,): one-step forecasts, then those from the end


def smooth(values: Floats, method: str, weights: Floats, cycle: int, horizon: int) -> Smoothed:
    """`values` (n,) has no gaps. Weights that are NaN minimise the squared one-step errors."""
    cycle = cycle if method in "am" else 1
    weights = _best_weights(values, method, weights, cycle)
    fitted = np.empty((len(values), 1))
    _, level, trend, seasonals = _recursion(values, method, weights[None], cycle, fitted)
    last_cycle = np.roll(seasonals[:, 0], -len(values))
    line, pattern = level[0] + trend[0] * np.arange(1, horizon + 1), np.resize(last_cycle, horizon)
    forecasts = line * pattern if method == "m" else line + pattern
    return Smoothed(weights, level[0], trend[0], last_cycle, np.concatenate([fitted[:, 0], forecasts]))


def _start(values: Floats, method: str, cycle: int) -> tuple[float, float, Floats]:
    """The level and trend before the first observation, and the seasonals (cycle,) of the first cycle."""
    half = (len(values) + 1) // 2
    if method == "s":
        return values[:half].mean(), 0.0, np.zeros(1)
    if method == "d":
        half = max(half, 2)
        slope, intercept = np.polyfit(np.arange(1, half + 1), values[:half], 1)
        return intercept, slope, np.zeros(1)
    if method == "n":
        slope = (values[len(values) // 2] - values[0]) / (len(values) // 2)
        return values[0] - slope, slope, np.zeros(1)
    years = values[: len(values) // cycle * cycle].reshape(-1, cycle)
    means = years.mean(axis=1, keepdims=True)
    slope = (means[-1, 0] - means[0, 0]) / ((len(years) - 1) * cycle)
    line = means + slope * (np.arange(cycle) - (cycle - 1) / 2)
    remove = np.divide if method == "m" else np.subtract
    seasonals = remove(years, line).mean(axis=0)
    return means[0, 0] - slope * cycle / 2, slope, remove(seasonals, seasonals.mean())


def _recursion(
    values: Floats, method: str, weights: Floats, cycle: int, fitted: Floats | None = None
) -> tuple[Floats, Floats, Floats, Floats]:
    """For each of m rows of `weights`: the squared errors, level and trend (m,), and seasonals (cycle, m)."""
    alpha, beta, gamma = np.pad(weights, ((0, 0), (0, 3 - weights.shape[1]))).T
    if method == "d":
        alpha, beta = alpha * (2 - alpha), alpha / (2 - alpha)
    level, trend, seasonals = (
        np.multiply.outer(part, np.ones(len(weights))) for part in _start(values, method, cycle)
    )
    combine, remove = (np.multiply, np.divide) if method == "m" else (np.add, np.subtract)
    squares = np.zeros(len(weights))
    for t, y in enumerate(values.tolist()):
        seasonal, expected = seasonals[t % cycle], level + trend
        forecast = combine(expected, seasonal)
        squares += (y - forecast) ** 2
        level = expected + alpha * (remove(y, seasonal) - expected)
        trend = trend + beta * (level - expected)
        seasonal += gamma * (remove(y, level) - seasonal)
        if fitted is not None:
            fitted[t] = forecast
    return squares, level, trend, seasonals


def _best_weights(values: Floats, method: str, weights: Floats, cycle: int) -> Floats:
    """The best in thousandths for one weight, and otherwise in hundredths. Three start from a coarse grid."""

    def best(grids: list[Floats]) -> Floats:
        pairs = zip(grids, weights, strict=True)
        tried = np.array(list(product(*(grid if np.isnan(given) else [given] for grid, given in pairs))))
        return tried[np.argmin(np.nan_to_num(_recursion(values, method, tried, cycle)[0], nan=np.inf))]

    if len(weights) == 1:
        return best([np.arange(1, 1000) / 1000])
    found = best([np.arange(0, 101, 1 if len(weights) == 2 else 4) / 100] * len(weights))
    for _ in range(25):
        before = found
        found = best(
            [np.unique(np.clip(round(100 * each) + np.arange(-5, 6), 0, 100)) / 100 for each in found]
        )
        if (found == before).all():
            break
    return found
