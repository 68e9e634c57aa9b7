"""Descriptive statistics of a series in a sample, or of all the elements of a matrix."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.functions import reductions
from evlite.functions.algebra import mirrored
from evlite.functions.arguments import (
    as_numbers,
    observations,
    one_of,
    register,
    sample_mask,
    series_or_sample,
)
from evlite.functions.reductions import Statistic, mean, paired
from evlite.functions.reshaping import sample_data
from evlite.language.collation import decoded
from evlite.language.tree import Node
from evlite.numerics.arrays import Floats
from evlite.objects.group import Group
from evlite.objects.matrix import Grid, Matrix, Vector, check_size
from evlite.objects.sample import NamedSample
from evlite.objects.series import Alpha, Column, Series
from evlite.objects.values import Data, describe, shaped_like, to_number, to_series
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function, member

_SCOPE = "a series in the current or given sample, or of a matrix."


def _declare_summary(stem: str, statistic: Statistic) -> None:
    def run(context: Context, x: Data, sample: Node | None = None) -> Value:
        numbers, levels = as_numbers(x) if stem in reductions.OF_STRINGS else (x, None)
        result = float(statistic.reduce(observations(context, numbers, sample)))
        if levels is not None and stem in reductions.PICKING:
            return str(decoded(levels, result).item())
        if stem in reductions.POSITIONS and isinstance(x, Column) and result == result:
            return np.flatnonzero(sample_mask(context, sample))[int(result) - 1] + 1.0  # as x(i) counts
        return result

    note = "" if stem in ("obs", "nas", "first", "last") else "NAs are skipped."
    note = (
        "In a series it counts from the start of the workfile range."
        if stem in reductions.POSITIONS
        else note
    )
    register(
        f"@{stem}",
        run,
        f"The {statistic.what}, of {_SCOPE} {note}",
        "x",
        summarises=stem in reductions.OF_ONE,
    )


def _declare_trend(stem: str, statistic: Statistic) -> None:
    def run(context: Context, x: Data, sample: Node | None = None) -> Value:
        if not isinstance(x, Series) or context.page.calendar.sections is None:
            return float(statistic.reduce(observations(context, x, sample)))
        values, mask = to_series(x, len(context.page)).values, sample_mask(context, sample)
        bounds = context.page.calendar.section_bounds
        return Series(
            np.concatenate([np.full(b - a, statistic.reduce(values[a:b][mask[a:b]])) for a, b in bounds])
        )

    def of_columns(x: Matrix) -> Matrix:
        return Vector.of(statistic.reduce(x.values.T))

    text = f"The {statistic.what}, of {_SCOPE} In a panel, a series with that of each cross-section."
    register(f"@{stem}", run, text, "x")
    register(f"@c{stem}", of_columns, f"The {statistic.what}, for each column of a matrix.", "m")


for _stem, _statistic in reductions.TRENDS.items():
    _declare_trend(_stem, _statistic)


for _stem, _statistic in (reductions.OF_ONE | reductions.POSITIONS).items():
    _declare_summary(_stem, _statistic)


@function("@quantile", example="@quantile(x, 0.9)")
def quantile(
    context: Context, x: Data, probability: Value, method: Node | None = None, sample: Node | None = None
) -> Value:
    """The quantile, or a vector of them, of a series in the current or given sample, or of a matrix.

    The method is "r" (Rankit-Cleveland, the default), "o" (ordinary), "v" (van der Waerden),
    "b" (Blom), "t" (Tukey) or "g" (Gumbel). It may be left out before a sample.
    """
    letter = "r" if method is None else context.evaluate(method)
    if not isinstance(letter, str) or (len(letter) > 1 and sample is None):
        letter, sample = "r", method
    letter = one_of(letter, reductions.QUANTILE_METHODS, "a quantile method")
    values = np.sort(observations(context, x, sample))
    if not isinstance(probability, Series | Matrix):
        return float(reductions.quantile(values, to_number(probability), letter))
    each = np.vectorize(lambda p: reductions.quantile(values, p, letter), otypes=[float])
    return shaped_like(each(probability.values), [probability])


def _pair(context: Context, x: Value, y: Value, sample: Node | None) -> tuple[Floats, Floats]:
    first, second = observations(context, x, sample), observations(context, y, sample)
    if len(first) != len(second):
        raise EvliteError(f"Cannot pair {describe(x)} with {describe(y)}.", "Their sizes must match.")
    return paired(first, second)


def _moment_matrix(stem: str, data: Floats) -> Matrix:
    """(k, k) from (n, k) data, over the rows that hold no NA."""
    check_size(data.shape[1], data.shape[1])
    if stem == "inner":
        return mirrored(data.T @ data)
    data = reductions.centred(data[~np.isnan(data).any(axis=1)].T)
    moments = data @ data.T / max(data.shape[1] - (stem == "covs"), 0)
    deviations = np.sqrt(np.diag(moments))
    return mirrored(moments / np.outer(deviations, deviations) if stem == "cor" else moments)


def _declare_moment(stem: str, statistic: Statistic) -> None:
    def run(context: Context, x: Data, y: Node | None = None, sample: Node | None = None) -> Value:
        other = None if y is None else series_or_sample(context, y)
        if other is None or (sample is None and isinstance(other, str | NamedSample)):
            data = x.values if isinstance(x, Matrix) and y is None else sample_data(context, x, y)
            moments = _moment_matrix(stem, data)
            return to_number(moments) if moments.values.size == 1 else moments
        if stem == "inner" and isinstance(x, Matrix) and isinstance(other, Matrix):
            return _inner_product(x, other)
        if any(isinstance(v, Group) or (isinstance(v, Grid) and 1 not in v.values.shape) for v in (x, other)):
            raise EvliteError(
                f"With two arguments, @{stem} needs series or vectors.", "Give one matrix or group."
            )
        return float(statistic.reduce(*_pair(context, x, other, sample)))

    text = (
        f"The {statistic.what} of two series or vectors. Given one group or matrix, the sym for its columns."
    )
    register(f"@{stem}", run, text, "x, y")


def _inner_product(x: Matrix, y: Matrix) -> Value:
    a, b = (
        m.values.reshape(-1, 1) if 1 in x.values.shape and 1 in y.values.shape else m.values for m in (x, y)
    )
    if len(a) != len(b):
        raise EvliteError(f"Cannot pair {describe(x)} with {describe(y)}.", "They need equally many rows.")
    check_size(a.shape[1], b.shape[1])
    product = Matrix(a.T @ b)
    return to_number(product) if product.values.size == 1 else product


for _stem, _statistic in reductions.OF_TWO.items():
    _declare_moment(_stem, _statistic)


def _declare_loss(name: str, what: str, loss: Callable[[Floats, Floats], Any]) -> None:
    def run(context: Context, x: Data, y: Data, sample: Node | None = None) -> float:
        return loss(*_pair(context, x, y, sample))

    text = f"{what}, over the observations of the sample where both have a value."
    register(name, run, text, "forecast, y", summarises=True)


def _root_mean_square(x: Floats) -> Any:
    return np.sqrt(mean(x * x))


_declare_loss("@mse", "The mean squared difference", lambda x, y: mean((x - y) ** 2))
_declare_loss("@rmse", "The root mean squared difference", lambda x, y: _root_mean_square(x - y))
_declare_loss("@mae", "The mean absolute difference", lambda x, y: mean(abs(x - y)))
_declare_loss(
    "@mape", "The mean absolute difference in per cent of y", lambda x, y: 100 * mean(abs((x - y) / y))
)
_declare_loss(
    "@smape",
    "The symmetric mean absolute percentage difference",
    lambda x, y: 200 * mean(abs(x - y) / (abs(x) + abs(y))),
)
_declare_loss(
    "@theil",
    "Theil's inequality coefficient",
    lambda x, y: _root_mean_square(x - y) / (_root_mean_square(x) + _root_mean_square(y)),
)


def _present(column: Column) -> Any:
    return np.flatnonzero(column.values != "" if isinstance(column, Alpha) else ~np.isnan(column.values))


def _date_at_end(context: Context, column: Column, pick: Callable[[Any], Any], in_all: bool = False) -> str:
    calendar, rows = context.page.calendar, _present(column)
    column.check_page(len(calendar))
    if in_all:
        counts = np.bincount(calendar.positions[rows], minlength=len(calendar.grid))
        rows = rows[counts[calendar.positions[rows]] == len(calendar.section_bounds)]
    return calendar.date_label(rows[pick(calendar.periods[rows])]) if len(rows) else ""


@member("series alpha", "@first")
def first_date(context: Context, column: Column) -> str:
    """The date of the first observation that is not NA, whatever the sample."""
    return _date_at_end(context, column, np.argmin)


@member("series alpha", "@last")
def last_date(context: Context, column: Column) -> str:
    """The date of the last observation that is not NA, whatever the sample."""
    return _date_at_end(context, column, np.argmax)


@member("series alpha", "@firstall")
def first_common_date(context: Context, column: Column) -> str:
    """As @first, but in a panel the first date at which no cross-section is NA."""
    return _date_at_end(context, column, np.argmin, in_all=True)


@member("series alpha", "@lastall")
def last_common_date(context: Context, column: Column) -> str:
    """As @last, but in a panel the last date at which no cross-section is NA."""
    return _date_at_end(context, column, np.argmax, in_all=True)


@member("series alpha", "@obs")
def observation_count(column: Column) -> int:
    """The number of observations that are not NA, whatever the sample."""
    return len(_present(column))
