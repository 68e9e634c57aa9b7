"""Running statistics, forward and backward. By default they run over the whole range, not the sample."""

from __future__ import annotations

import bisect
from collections.abc import Callable

import numpy as np

from evlite.functions import reductions
from evlite.functions.arguments import observations, register, sample_mask
from evlite.language.tree import Node
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Matrix
from evlite.objects.series import Series
from evlite.objects.values import Data, matrix_of, to_number, to_series
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function

Running = Callable[[Floats], Floats]


def _count(x: Floats) -> Floats:
    return np.cumsum(~np.isnan(x), dtype=float)


def _sum(x: Floats) -> Floats:
    return np.where(_count(x) > 0, np.nancumsum(x), np.nan)


def _product(x: Floats) -> Floats:
    return np.where(_count(x) > 0, np.nancumprod(x), np.nan)


def _variance(x: Floats, lost: int = 0) -> Floats:
    x = x - reductions.OF_ONE["first"].reduce(x)  # sums of squares about a distant origin lose their digits
    return np.maximum(_sum(x * x) - _sum(x) ** 2 / _count(x), 0) / (_count(x) - lost)


def _quantile(x: Floats, probability: float) -> Floats:
    ranks = reductions.quantile_rank(_count(x), probability) - 1
    result = np.full(len(x), np.nan)
    ordered: list[float] = []
    for row, (value, rank) in enumerate(zip(x.tolist(), ranks.tolist(), strict=True)):
        if value == value:
            bisect.insort(ordered, value)
        if rank >= 0:
            below, above = ordered[int(rank)], ordered[min(int(rank) + 1, len(ordered) - 1)]
            result[row] = below + rank % 1 * (above - below)
    return result


_RUNNING: dict[str, Running] = {
    "obs": _count,
    "nas": lambda x: np.cumsum(np.isnan(x), dtype=float),
    "sum": _sum,
    "sumsq": lambda x: _sum(x * x),
    "prod": _product,
    "mean": lambda x: _sum(x) / _count(x),
    "median": lambda x: _quantile(x, 0.5),
    "max": np.fmax.accumulate,
    "min": np.fmin.accumulate,
    "var": _variance,
    "varp": _variance,
    "vars": lambda x: _variance(x, 1),
    "stdev": lambda x: np.sqrt(_variance(x, 1)),
    "stdevs": lambda x: np.sqrt(_variance(x, 1)),
    "stdevp": lambda x: np.sqrt(_variance(x)),
}


def _accumulated(context: Context, x: Value, sample: Node | None, running: Running, step: int) -> Value:
    """`step` is -1 to run backward. Each cross-section of a panel starts afresh."""
    if isinstance(x, Matrix):
        values = running(observations(context, x, sample)[::step])[::step]
        return matrix_of(values.reshape(x.values.shape, order="F"))
    values = to_series(x, len(context.page)).values
    mask = np.ones(len(values), dtype=bool) if sample is None else sample_mask(context, sample)
    result = np.full(len(values), np.nan)
    for start, stop in context.page.calendar.section_bounds:
        rows = (start + np.flatnonzero(mask[start:stop]))[::step]
        result[rows] = running(values[rows])
    return Series(result)


def _declare(prefix: str, step: int, origin: str) -> None:
    text = f"The {{}}, from the {origin} of the workfile range or of a given sample to each observation."

    def declare_one(stem: str, running: Running) -> None:
        def run(context: Context, x: Data, sample: Node | None = None) -> Value:
            return _accumulated(context, x, sample, running, step)

        register(prefix + stem, run, text.format(reductions.OF_ONE[stem].what), "x")

    def quantile(context: Context, x: Data, probability: Value, sample: Node | None = None) -> Value:
        return _accumulated(
            context, x, sample, lambda values: _quantile(values, to_number(probability)), step
        )

    for stem, running in _RUNNING.items():
        declare_one(stem, running)
    register(f"{prefix}quantile", quantile, text.format("quantile"), "x, 0.9")


_declare("@cum", 1, "start")
_declare("@cumb", -1, "end")


@function("@colcumsum", example="@colcumsum(m)")
def column_sums(x: Matrix) -> Matrix:
    """The running sum down each column."""
    return matrix_of(np.apply_along_axis(_sum, 0, x.values))


@function("@colcumprod", example="@colcumprod(m)")
def column_products(x: Matrix) -> Matrix:
    """The running product down each column."""
    return matrix_of(np.apply_along_axis(_product, 0, x.values))
