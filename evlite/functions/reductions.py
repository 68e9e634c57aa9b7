"""The statistics behind the descriptive, row, column, by-group and moving functions.

Each reduces the last axis of its arrays and skips NA. With too few values the result is NA.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.numerics.arrays import Floats


def count(x: Floats) -> Any:
    if x.ndim == 1:
        return np.float64(len(x) - np.count_nonzero(np.isnan(x)))
    return np.sum(~np.isnan(x), axis=-1, dtype=float)


def _sum(x: Floats) -> Any:
    """Most of the time of `np.nansum` on one short series would go on its preparations."""
    return np.add.reduce(np.where(np.isnan(x), 0.0, x)) if x.ndim == 1 else np.nansum(x, axis=-1)


def missing(x: Floats) -> Any:
    return x.shape[-1] - count(x)


def total(x: Floats) -> Any:
    return _sum(x) if x.ndim == 1 and count(x) else np.where(count(x) > 0, _sum(x), np.nan)


def product(x: Floats) -> Any:
    return np.where(count(x) > 0, np.nanprod(x, axis=-1), np.nan)


def mean(x: Floats) -> Any:
    return _sum(x) / count(x)


def geometric_mean(x: Floats) -> Any:
    return np.where(smallest(x) < 0, np.nan, np.exp(mean(np.log(x))))


def largest(x: Floats) -> Any:
    return np.fmax.reduce(x, axis=-1, initial=np.nan)


def smallest(x: Floats) -> Any:
    return np.fmin.reduce(x, axis=-1, initial=np.nan)


def centred(x: Floats) -> Floats:
    return x - mean(x)[..., None]


def variance(x: Floats, lost: int = 0) -> Any:
    """Divides by n - `lost`."""
    return total(centred(x) ** 2) / (count(x) - lost)


def standard_moment(x: Floats, order: int) -> Any:
    return mean(centred(x) ** order) / variance(x) ** (order / 2)


def first_index(x: Floats) -> Any:
    """Counted from 1, as are the other indices."""
    return smallest(np.where(np.isnan(x), np.nan, np.arange(1.0, x.shape[-1] + 1)))


def last_index(x: Floats) -> Any:
    return largest(np.where(np.isnan(x), np.nan, np.arange(1.0, x.shape[-1] + 1)))


def index_of(x: Floats, values: Any) -> Any:
    return first_index(np.where(x == np.asarray(values)[..., None], 0.0, np.nan))


def value_at(x: Floats, index: Any) -> Any:
    return largest(np.where(np.arange(1, x.shape[-1] + 1) == np.asarray(index)[..., None], x, np.nan))


# (a, b) in the plotting position (rank - a)/(n + b): Rankit-Cleveland, ordinary, van der Waerden,
# Blom, Tukey and Gumbel.
QUANTILE_METHODS = {
    "r": (0.5, 0),
    "o": (0, 0),
    "v": (0, 1),
    "b": (3 / 8, 1 / 4),
    "t": (1 / 3, 1 / 3),
    "g": (1, -1),
}


def quantile_rank(n: Any, probability: float, method: str = "r") -> Any:
    """The rank among n values, perhaps fractional, whose plotting position is the probability."""
    if probability < 0 or probability > 1:
        raise EvliteError(f"A quantile needs a probability from 0 to 1, not {probability:g}.")
    a, b = QUANTILE_METHODS[method]
    return np.minimum(np.maximum(probability * (n + b) + a, 1), n)


def quantile(x: Floats, probability: float, method: str = "r") -> Any:
    rank, ordered = quantile_rank(count(x), probability, method), np.sort(x, axis=-1)
    below, above = value_at(ordered, np.floor(rank)), value_at(ordered, np.ceil(rank))
    return below + (rank - np.floor(rank)) * (above - below)


def paired(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Each with NA wherever either has it."""
    gaps = np.isnan(x) | np.isnan(y)
    return np.where(gaps, np.nan, x), np.where(gaps, np.nan, y)


def covariance(x: Floats, y: Floats, lost: int = 0) -> Any:
    x, y = paired(x, y)
    return total(centred(x) * centred(y)) / (count(x) - lost)


def correlation(x: Floats, y: Floats) -> Any:
    x, y = paired(x, y)
    return covariance(x, y) / np.sqrt(variance(x) * variance(y))


def trend_line(x: Floats) -> tuple[Any, Any]:
    """The intercept and slope of least squares on 0, 1, 2, ..."""
    x, time = paired(x, np.arange(float(x.shape[-1])))
    slope = covariance(x, time) / variance(time)
    return mean(x) - slope * mean(time), slope


@dataclass(frozen=True)
class Statistic:
    what: str  # for help texts: "The {what} of ..."
    reduce: Callable[..., Any]


_VARIANCE = Statistic("variance (divided by n)", variance)
_DEVIATION = Statistic("standard deviation (divided by n-1)", lambda x: np.sqrt(variance(x, 1)))
_COVARIANCE = Statistic("covariance (divided by n)", covariance)

# By the stem of the function names: "sum" serves @sum, @rsum, @csum, @movsum and @sumsby.
OF_ONE = {
    "obs": Statistic("number of values that are not NA", count),
    "nas": Statistic("number of NAs", missing),
    "sum": Statistic("sum", total),
    "sumsq": Statistic("sum of squares", lambda x: total(x * x)),
    "prod": Statistic("product", product),
    "mean": Statistic("mean", mean),
    "gmean": Statistic("geometric mean", geometric_mean),
    "hmean": Statistic("harmonic mean", lambda x: 1 / mean(1 / x)),
    "median": Statistic("median", lambda x: quantile(x, 0.5)),
    "max": Statistic("largest value", largest),
    "min": Statistic("smallest value", smallest),
    "var": _VARIANCE,
    "varp": _VARIANCE,
    "vars": Statistic("variance (divided by n-1)", lambda x: variance(x, 1)),
    "stdev": _DEVIATION,
    "stdevs": _DEVIATION,
    "stdevp": Statistic("standard deviation (divided by n)", lambda x: np.sqrt(variance(x))),
    "skew": Statistic("skewness", lambda x: standard_moment(x, 3)),
    "kurt": Statistic("kurtosis", lambda x: standard_moment(x, 4)),
    "first": Statistic("first value that is not NA", lambda x: value_at(x, first_index(x))),
    "last": Statistic("last value that is not NA", lambda x: value_at(x, last_index(x))),
}
POSITIONS = {
    "ifirst": Statistic("position of the first value that is not NA", first_index),
    "ilast": Statistic("position of the last value that is not NA", last_index),
    "imax": Statistic("position of the largest value", lambda x: index_of(x, largest(x))),
    "imin": Statistic("position of the smallest value", lambda x: index_of(x, smallest(x))),
}
OF_TWO = {
    "cov": _COVARIANCE,
    "covp": _COVARIANCE,
    "covs": Statistic("covariance (divided by n-1)", lambda x, y: covariance(x, y, 1)),
    "cor": Statistic("correlation", correlation),
    "inner": Statistic("inner product", lambda x, y: total(x * y)),
}


TRENDS = {
    "intercept": Statistic("intercept of the least-squares trend", lambda x: trend_line(x)[0]),
    "trendcoef": Statistic("slope of the least-squares trend", lambda x: trend_line(x)[1]),
}
# Those that also apply to strings: the first give one of the values, and the others a number.
PICKING = ("first", "last", "max", "min")
OF_STRINGS = (*PICKING, "obs", "nas", *POSITIONS)
