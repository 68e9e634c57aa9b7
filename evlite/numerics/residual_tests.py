"""Tests and descriptions of a series of residuals. Arrays in, arrays out; NaN marks a missing value."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats


class Normality(NamedTuple):
    statistic: float
    probability: float
    skewness: float
    kurtosis: float  # 3 for a normal distribution


def chi_square_tail(statistic: Any, degrees_of_freedom: Any) -> Any:
    """P(X > statistic), and NaN where there are no degrees of freedom."""
    from scipy.special import chdtrc

    return np.where(np.asarray(degrees_of_freedom) > 0, chdtrc(degrees_of_freedom, statistic), np.nan)[()]


def f_tail(statistic: float, numerator: float, denominator: float) -> float:
    """P(F > statistic), for those degrees of freedom."""
    from scipy.special import fdtrc

    return float(fdtrc(numerator, denominator, np.maximum(statistic, 0.0)))


def two_sided_tail(statistic: Any, degrees_of_freedom: int | None) -> Any:
    """P(|t| > |statistic|) under Student's t, or under the normal if there are no degrees of freedom."""
    if degrees_of_freedom is None:  # without scipy, which takes longer to import than most estimations
        return np.reshape(
            [math.erfc(abs(z) / math.sqrt(2)) for z in np.ravel(statistic).tolist()], np.shape(statistic)
        )[()]
    from scipy.special import stdtr

    return 2 * stdtr(degrees_of_freedom, -np.abs(statistic))


def autocorrelations(values: Floats, lags: int) -> Floats:
    """(lags,): r_k = sum (x_t - m)(x_{t-k} - m) / sum (x_t - m)^2, for k = 1..lags.

    A pair with a missing value adds nothing, so gaps keep their length. A constant series gives NaN.
    """
    present = ~np.isnan(values)
    if not present.any() or np.ptp(values[present]) == 0:
        return np.full(lags, np.nan)
    centred = np.where(present, values - values[present].mean(), 0.0)
    centred /= np.abs(centred).max()
    products = [centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)]
    return np.array(products, dtype=float) / (centred @ centred)


def partial_autocorrelations(correlations: Floats) -> Floats:
    """(lags,) from the autocorrelations at lags 1..lags, by the Durbin-Levinson recursion."""
    partial = np.empty(len(correlations))
    weights = np.empty(0)  # of the best linear predictor from the lags so far
    with np.errstate(divide="ignore", invalid="ignore"):
        for lag, correlation in enumerate(correlations):
            earlier = correlations[:lag]
            partial[lag] = (correlation - weights @ earlier[::-1]) / (1 - weights @ earlier)
            weights = np.append(weights - partial[lag] * weights[::-1], partial[lag])
    return partial


def ljung_box(values: Floats, lags: int, fitted: int = 0) -> tuple[Floats, Floats]:
    """Q(k) = n (n + 2) sum_{j<=k} r_j^2 / (n - j) and its p-value, each (lags,), for k = 1..lags.

    Q(k) has k - `fitted` degrees of freedom. The p-value is NaN where that leaves none.
    """
    count = np.count_nonzero(~np.isnan(values))
    orders = np.arange(1, lags + 1)
    pairs = np.where(orders < count, count - orders, np.nan)
    statistics = count * (count + 2.0) * np.cumsum(autocorrelations(values, lags) ** 2 / pairs)
    return statistics, chi_square_tail(statistics, orders - fitted)


def jarque_bera(values: Floats) -> Normality:
    """n/6 (S^2 + (K - 3)^2 / 4), from moments that divide by n. It is chi-square with 2 degrees."""
    values = values[~np.isnan(values)]
    if not len(values) or np.ptp(values) == 0:
        return Normality(math.nan, math.nan, math.nan, math.nan)
    centred = values - values.mean()
    centred /= np.abs(centred).max()  # so that fourth powers neither overflow nor vanish
    standard = centred / math.sqrt(np.mean(centred**2))
    skewness, kurtosis = float(np.mean(standard**3)), float(np.mean(standard**4))
    statistic = len(values) / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4)
    return Normality(statistic, math.exp(-statistic / 2), skewness, kurtosis)
