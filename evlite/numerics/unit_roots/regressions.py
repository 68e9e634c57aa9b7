"""The regressions behind the unit root tests. A series is (n,), with NaN where it is missing."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.criteria import information_criteria
from evlite.numerics.regression.least_squares import Design
from evlite.numerics.regression.long_run import Kernel
from evlite.numerics.residual_tests import two_sided_tail

GLS_ALTERNATIVES = {1: -7.0, 2: -13.5}  # Elliott, Rothenberg and Stock (1996), by the number of terms


def lagged(values: Floats, lag: int) -> Floats:
    result = np.full_like(values, np.nan)
    result[lag:] = values[: max(len(values) - lag, 0)]
    return result


def dickey_fuller_columns(values: Floats, lags: int) -> tuple[Floats, Floats]:
    """The change (n,), and (n, 1 + lags): the lagged level, then the lagged changes."""
    change = values - lagged(values, 1)
    return change, np.column_stack([lagged(values, 1), *(lagged(change, lag) for lag in range(1, lags + 1))])


def longest_lag(observations: int, coefficients: int = 0) -> int:
    """Schwert's rule, shortened for small samples."""
    return int(min((observations - coefficients) / 3, 12) * (observations / 100) ** 0.25)


@dataclass(frozen=True)
class LagRule:
    criterion: int | None  # an index of `Criteria`, or None for t tests from the longest lag down
    modified: bool = False  # by the penalty of Ng and Perron (2001), equation 12
    size: float = 0.1  # of the t tests

    def choose(self, design: Design, change: Floats, terms: int) -> int:
        """The design holds the deterministic terms, the level and all the lags, so one QR serves them all."""
        count, widths = len(change), np.arange(terms + 1, len(design.r) + 1)
        scores = design.q.T @ change
        later = np.append(np.cumsum(scores[::-1] ** 2)[::-1], 0)
        squares = np.sum(design.residuals(change) ** 2) + later[widths]
        if self.criterion is None:
            ratios = scores[widths - 1] / np.sqrt(squares / (count - widths))
            chances = [two_sided_tail(t, count - int(width)) for t, width in zip(ratios, widths, strict=True)]
            return max((lag for lag, chance in enumerate(chances) if chance < self.size), default=0)
        # The level's column has length 1, so this is its coefficient times its root sum of squares.
        levels = np.cumsum(np.linalg.inv(design.r)[terms] * scores)[widths - 1]
        charged = widths + self.modified * levels**2 * count / squares
        fits = zip(-count / 2 * np.log(squares), charged, strict=True)
        return int(np.argmin([information_criteria(*fit, count)[self.criterion] for fit in fits]))


def detrended(values: Floats, terms: Floats, gls: bool) -> Floats:
    """Less the fit of the terms (n, d), by least squares or on quasi-differences."""
    known = ~np.isnan(values)
    data = np.column_stack([values, terms])[known]
    if gls:
        data[1:] -= (1 + GLS_ALTERNATIVES[terms.shape[1]] / len(data)) * data[:-1]
    return values - terms @ Design(data[:, 1:]).solve(data[:, 0])


def kernel_variance(residuals: Floats, kernel: Kernel, bandwidth: float) -> float:
    """Weights are taken at lag / (bandwidth + 1) up to the bandwidth, unless the kernel has no end."""
    endless, count = kernel.weight(np.array(1.5)) != 0, len(residuals)
    lags = np.arange(1, count if endless and bandwidth else min(int(bandwidth) + 1, count))
    weights = kernel.weight(lags / (bandwidth if endless else bandwidth + 1))
    products = np.array([residuals[lag:] @ residuals[:-lag] for lag in lags])
    return float(residuals @ residuals + 2 * weights @ products) / count


def phillips_perron(slope: float, error: float, residuals: Floats, freedom: int, long_run: float) -> float:
    """Z(t) of Phillips and Perron (1988), from the Dickey-Fuller regression without lags."""
    count, squares = len(residuals), float(residuals @ residuals)
    correction = (count * long_run - squares) * error / (2 * math.sqrt(squares / freedom))
    return (slope / error * math.sqrt(squares / count) - correction) / math.sqrt(long_run)
