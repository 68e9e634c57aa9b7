"""The standard errors and the accuracy of one equation's forecasts. Arrays in, arrays out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evlite.numerics.arrays import Floats
from evlite.numerics.regression.arma import companion

Rows = NDArray[np.intp]

RELATIVE_STEP = 6e-6  # suits a central difference


class Response(NamedTuple):
    """How a forecast moves, to first order: sum_j lags[t, j] dy[t-1-j] + shock[t] (u[t] + x[t] db)."""

    lags: Floats  # (n, p)
    shock: Floats  # (n,)


@dataclass
class Linearised:
    """An equation with n periods and k coefficients, around its forecasts. A(L) u = M(L) e."""

    shocks: Floats  # (n,): the standard deviation of e[t]
    gradients: Floats  # (n, k): x[t]
    covariance: Floats  # (k, k): of db
    ar: Floats  # A
    ma: Floats  # M

    def static(self) -> Floats:
        """(n,): the standard deviation of e[t] + x[t] db."""
        return np.sqrt(self.shocks**2 + np.sum(self.gradients @ self.covariance * self.gradients, axis=1))

    def dynamic(self, rows: Rows, series: Response, wanted: Response) -> Floats:
        """(n,): the standard errors of `wanted`, when y follows `series` in `rows` and is known elsewhere.

        The state holds the last p values of y, and then the state of u.
        """
        depth = max(series.lags.shape[1], wanted.lags.shape[1], 1)
        transition, loading = companion(self.ar, self.ma)
        series_rows, wanted_rows = (
            np.hstack(
                [np.pad(r.lags, [(0, 0), (0, depth - r.lags.shape[1])]), np.outer(r.shock, transition[0])]
            )
            for r in (series, wanted)
        )
        known = np.pad(np.eye(depth, k=-1), (0, len(loading)))  # a period in which nothing is forecast
        step, impact = known + np.pad(transition, (depth, 0)), np.pad(loading, (depth, 0))
        errors = np.full(len(self.shocks), np.nan)
        noise = np.zeros_like(step)  # the covariance of the state that shocks cause
        slopes = np.zeros((len(step), len(self.covariance)))  # its derivatives in the coefficients
        for t, gap in zip(rows.tolist(), np.diff(rows, prepend=rows[:1]).tolist(), strict=True):
            for _ in range(min(gap - 1, depth)):
                noise, slopes = known @ noise @ known.T, known @ slopes
            row, shock = wanted_rows[t], wanted.shock[t]
            slope = row @ slopes + shock * self.gradients[t]
            errors[t] = np.sqrt(
                row @ noise @ row + (shock * self.shocks[t]) ** 2 + slope @ self.covariance @ slope
            )
            step[0], impact[0] = series_rows[t], series.shock[t]
            noise = step @ noise @ step.T + np.outer(impact, impact) * self.shocks[t] ** 2
            slopes = step @ slopes
            slopes[0] += series.shock[t] * self.gradients[t]
        return errors


def lag_slopes(evaluate: Callable[[], Floats], path: Floats, rows: Rows) -> Floats:
    """(n, p): the derivative of evaluate()[t] in path[t-1-j]. `path` is left as it was.

    Values more than p apart never meet in one period, so they are moved together: 2 (p + 1) evaluations.
    """
    depth = _longest_lag(evaluate, path, rows)
    slopes = np.zeros((len(path), depth))
    sizes = np.abs(path[rows])
    steps = (
        RELATIVE_STEP * np.where(sizes > 0, np.maximum(sizes, 1e-3 * np.median(sizes)), 1.0)
        if depth
        else sizes
    )
    for phase in range(depth + 1 if depth else 0):
        chosen = rows % (depth + 1) == phase
        moved, step = rows[chosen], steps[chosen]
        change = _with(evaluate, path, moved, step) - _with(evaluate, path, moved, -step)
        for lag in range(depth):
            reached = moved + lag + 1 < len(path)
            later = moved[reached] + lag + 1
            slopes[later, lag] = change[later] / (2 * step[reached])
    return slopes


def _longest_lag(evaluate: Callable[[], Floats], path: Floats, rows: Rows) -> int:
    """How far an NA spreads from the start of the first stretch of rows, or of the longest."""
    if not len(rows):
        return 0
    stretches = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    usual, longest = evaluate(), 0
    for row in {int(rows[0]), int(max(stretches, key=len)[0])}:
        changed = (_with(evaluate, path, np.array([row]), np.nan) != usual) & ~np.isnan(usual)
        longest = max(longest, int(np.flatnonzero(changed[row:]).max(initial=0)))
    return longest


def _with(evaluate: Callable[[], Floats], path: Floats, rows: Rows, change: Floats | float) -> Floats:
    before = path[rows]
    path[rows] += change
    try:
        return evaluate().copy()
    finally:
        path[rows] = before


def accuracy(forecasts: Floats, actual: Floats, previous: Floats) -> dict[str, float]:
    """EViews' evaluation statistics by their labels. `previous` is the actual value a period earlier."""

    def mean(values: Floats) -> np.float64:
        return np.sum(values) / np.float64(len(values))

    errors = forecasts - actual
    squared = mean(errors**2)
    spreads = [np.sqrt(mean((values - mean(values)) ** 2)) for values in (forecasts, actual)]
    bias, variance = mean(errors) ** 2 / squared, (spreads[0] - spreads[1]) ** 2 / squared
    naive = (actual - previous) / previous
    statistics = {
        "Root Mean Squared Error": np.sqrt(squared),
        "Mean Absolute Error": mean(np.abs(errors)),
        "Mean Absolute Percentage Error": 100 * mean(np.abs(errors / actual)),
        "Theil Inequality Coefficient": np.sqrt(squared)
        / sum(np.sqrt(mean(v**2)) for v in (forecasts, actual)),
        "     Bias Proportion": bias,
        "     Variance Proportion": variance,
        "     Covariance Proportion": 1 - bias - variance,
        "Theil U2 Coefficient": np.sqrt(np.nansum((errors / previous)[1:] ** 2) / np.nansum(naive[1:] ** 2)),
        "Symmetric MAPE": 200 * mean(np.abs(errors) / (np.abs(forecasts) + np.abs(actual))),
    }
    return {label: float(value) if np.isfinite(value) else np.nan for label, value in statistics.items()}
