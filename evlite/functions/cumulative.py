"""Running statistics, forward and backward. By default they run over the whole range, not the sample."""

from __future__ import annotations

import bisect
from collections.abc import Callable

import numpy as np

from evlite.functions import reductions
from evlite.functions.arguments import observations, register, sample_mask
from evlite.functions.lags import date_text
from evlite.functions.periods import start_days
from evlite.language.tree import Node
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Matrix
from evlite.objects.series import Series
from evlite.objects.values import Data, matrix_of, to_series
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function
from evlite.workfile.frequency import periods_of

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

    def quantile(context: Context, x: Data, probability: float, sample: Node | None = None) -> Value:
        return _accumulated(context, x, sample, lambda values: _quantile(values, probability), step)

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


def _carried(x: Floats) -> Floats:
    return x[np.maximum.accumulate(np.where(np.isnan(x), 0, np.arange(len(x))))]


@function("@bridge", example="@bridge(price)")
def bridge(context: Context, x: Data) -> Value:
    """A series with each NA replaced by the last value before it."""
    return _accumulated(context, x, None, _carried, 1)


@function("@fracdiff", example="@fracdiff(x, 0.4)")
def fractional_difference(context: Context, x: Data, order: float, sample: Node | None = None) -> Value:
    """(1-L)^order, with the lags cut off at the first value of the workfile range or of a given sample."""

    def differenced(values: Floats) -> Floats:
        result, known = values.copy(), values[_count(values) > 0]
        lags = np.arange(1, len(known))
        weights = np.trim_zeros(np.cumprod([1.0, *((lags - 1 - order) / lags)]), "b")
        if len(known):
            result[-len(known) :] = np.convolve(known, weights)[: len(known)]
        return result

    return _accumulated(context, x, sample, differenced, 1)


@function("@periodtodate", example="@periodtodate(sales, @quarter)")
def period_to_date(context: Context, x: Series, period: Series, sample: Node | None = None) -> Series:
    """The running sum in the current or given sample, which starts afresh whenever `period` changes."""
    mask, result = sample_mask(context, sample), Series.missing(len(x.values))
    starts = np.diff(period.values, prepend=np.nan) != 0
    starts[[start for start, _ in context.page.calendar.section_bounds]] = True
    for rows in np.split(np.arange(len(mask)), np.flatnonzero(starts)):
        result.values[rows[mask[rows]]] = _sum(x.values[rows[mask[rows]]])
    return result


@function("@ytd", example="@ytd(sales)")
def year_to_date(context: Context, x: Series, sample: Node | None = None) -> Series:
    """The running sum within each year, in the current or given sample."""
    return period_to_date(context, x, Series(periods_of("a", start_days(context)).astype(float)), sample)


def _declare_partial_sums(letter: str, compare: np.ufunc, relation: str) -> None:
    def changes(
        context: Context, x: Series, date: Value, threshold: float = 0.0, sample: Node | None = None
    ) -> Series:
        calendar = context.page.calendar
        change = x.values - calendar.shift(x.values, -1)
        counts = (calendar.positions >= calendar.position(date_text(date))) & sample_mask(context, sample)
        return Series(np.where(counts, change * compare(change, threshold) + 0.0, np.nan))

    def sums(
        context: Context, x: Series, date: Value, threshold: float = 0.0, sample: Node | None = None
    ) -> Value:
        # A value with none before it is where the sums start from.
        origin = np.where(
            context.page.calendar.positions >= context.page.calendar.position(date_text(date)),
            0 * x.values,
            np.nan,
        )
        steps = changes(context, x, date, threshold, sample).values
        known = np.where(np.isnan(steps) & sample_mask(context, sample), origin, steps)
        return _accumulated(context, Series(known), None, lambda values: _sum(values) + 0 * values, 1)

    what = f"the changes that are {relation} a threshold, from a date on in the current or given sample."
    register(f"@cumd{letter}", sums, f"The running sum of {what}", 'x, "1990q1"')
    register(f"@dcumd{letter}", changes, f"With 0 for the others, {what}", 'x, "1990q1"')


_declare_partial_sums("p", np.greater, "above")
_declare_partial_sums("n", np.less, "below")
_declare_partial_sums("z", np.equal, "equal to")
