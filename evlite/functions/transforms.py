"""Centring, standardising, ranking and sorting."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from evlite.errors import EvliteError
from evlite.functions import reductions
from evlite.functions.arguments import as_numbers, letter, observations, one_of, register, sample_mask
from evlite.language.collation import coded, sort_key
from evlite.language.tree import Node
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Grid, Matrix, SVector, Vector
from evlite.objects.series import Alpha, Series
from evlite.objects.values import Data, describe, matrix_of, to_series
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function

Transform = Callable[[Floats], Floats]


def _transformed(
    context: Context, x: Value, sample: Node | None, transform: Transform, by_section: bool = False
) -> Value:
    """All the elements of a matrix together, or a series within a sample and NA outside it."""
    if isinstance(x, Matrix):
        return matrix_of(transform(observations(context, x, sample)).reshape(x.values.shape, order="F"))
    mask, result = sample_mask(context, sample), Series.missing(len(context.page))
    values = to_series(x, len(mask)).values
    for start, stop in context.page.calendar.section_bounds if by_section else [(0, len(mask))]:
        rows = start + np.flatnonzero(mask[start:stop])
        result.values[rows] = transform(values[rows])
    return result


def _along(x: Matrix, axis: int, transform: Transform) -> Matrix:
    return matrix_of(np.apply_along_axis(transform, axis, x.values))


def _detrended(x: Floats) -> Floats:
    x = reductions.centred(x)
    intercept, slope = reductions.trend_line(x)
    return x - intercept - slope * np.arange(len(x))


def _declare_scaling(stem: str, what: str, transform: Transform) -> None:
    def whole(context: Context, x: Data, sample: Node | None = None) -> Value:
        return _transformed(context, x, sample, transform, by_section=stem in ("demean", "detrend"))

    def by_column(x: Matrix) -> Matrix:
        return _along(x, 0, transform)

    register(f"@{stem}", whole, f"A series in the current or given sample, or a whole matrix, {what}.", "x")
    register(f"@col{stem}", by_column, f"Each column of a matrix, {what}.", "m")


def _standardised(x: Floats, lost: int) -> Floats:
    return reductions.centred(x) / np.sqrt(reductions.variance(x, lost))


_declare_scaling("demean", "less its mean", reductions.centred)
_declare_scaling("detrend", "less its least-squares line", _detrended)
_declare_scaling("stdize", "less its mean and divided by its @stdev", lambda x: _standardised(x, 1))
_declare_scaling("stdizep", "less its mean and divided by its @stdevp", lambda x: _standardised(x, 0))


def _direction(order: str) -> float:
    return 1.0 if one_of(order, ("a", "d"), "an order: ascending or descending") == "a" else -1.0


def _ranker(context: Context, order: str, ties: str) -> Transform:
    sign, ties = _direction(order), one_of(ties, ("a", "f", "l", "i", "r"), "a rule for ties")

    def ranks(x: Floats) -> Floats:
        x = sign * x
        if ties in "ir":
            second_key = context.random.random(len(x)) if ties == "r" else np.arange(len(x))
            result = np.argsort(np.lexsort((second_key, x))) + 1.0
        else:
            first, last = np.searchsorted(np.sort(x), x) + 1.0, np.searchsorted(np.sort(x), x, "right") + 0.0
            result = {"f": first, "l": last, "a": (first + last) / 2}[ties]
        return np.where(np.isnan(x), np.nan, result)

    return ranks


def _sorter(order: str) -> Transform:
    sign = _direction(order)
    return lambda x: sign * np.sort(sign * x)


@function("@ranks", example='@ranks(x, "d")')
def ranks(
    context: Context, x: Data, order: Node | None = None, ties: Node | None = None, sample: Node | None = None
) -> Value:
    """The rank of each value, in "a" (ascending) or "d" (descending) order.

    Ties get their "a" (average), "f" (first) or "l" (last) rank, or are broken in their "i" (initial)
    or a "r" (random) order.
    """
    rank = _ranker(context, letter(context, order, "a"), letter(context, ties, "a"))
    return _transformed(context, as_numbers(x)[0], sample, rank)


@function("@pctiles", example="@pctiles(x)")
def percentiles(context: Context, x: Data, ties: str = "a", sample: Node | None = None) -> Value:
    """Each value's rank, in per cent of the number of values."""
    rank = _ranker(context, "a", ties)
    return _transformed(context, x, sample, lambda values: 100 * rank(values) / reductions.count(values))


@function("@colpctiles", example="@colpctiles(m)")
def column_percentiles(context: Context, x: Matrix, order: str = "a") -> Matrix:
    """@pctiles within each column, in "a" (ascending) or "d" (descending) order."""
    rank = _ranker(context, order, "a")
    return _along(x, 0, lambda values: 100 * rank(values) / reductions.count(values))


@function("@colranks", example="@colranks(m)")
def column_ranks(context: Context, x: Matrix, order: str = "a", ties: str = "a") -> Matrix:
    """@ranks within each column."""
    return _along(x, 0, _ranker(context, order, ties))


@function("@rowranks", example="@rowranks(m)")
def row_ranks(context: Context, x: Matrix, order: str = "a", ties: str = "a") -> Matrix:
    """@ranks within each row."""
    return _along(x, 1, _ranker(context, order, ties))


@function("@sort", example='@sort(v, "d")')
def sort(context: Context, x: Data, order: str = "a") -> Value:
    """The elements in "a" (ascending) or "d" (descending) order, with NAs last."""
    if isinstance(x, SVector):
        return SVector.of(sorted(x.values.ravel(), key=sort_key, reverse=_direction(order) < 0))
    return _transformed(context, x, None, _sorter(order))


@function("@colsort", example="@colsort(m)")
def sort_columns(x: Matrix, order: str = "a") -> Matrix:
    """@sort within each column."""
    return _along(x, 0, _sorter(order))


@function("@rowsort", example="@rowsort(m)")
def sort_rows(x: Matrix, order: str = "a") -> Matrix:
    """@sort within each row."""
    return _along(x, 1, _sorter(order))


def _reordered(values: Floats, ranks: Matrix, only: int | None) -> Floats:
    """Row i moves to row ranks(i), in all the columns or only one."""
    if not np.array_equal(np.sort(ranks.values.ravel()), np.arange(1, len(values) + 1)):
        raise EvliteError(
            f"The ranks, {describe(ranks)}, must hold each of 1 to {len(values)} once.",
            'Break ties with @ranks(v, "a", "i").',
        )
    if only is not None and not 1 <= only <= values.shape[1]:
        raise EvliteError(f"The last argument must be from 1 to {values.shape[1]}.")
    columns = slice(None) if only is None else slice(only - 1, only)
    result = values.copy()
    result[ranks.values.ravel().astype(int) - 1, columns] = values[:, columns]
    return result


@function("@capplyranks", example='@capplyranks(m, @ranks(v, "a", "i"))')
def reorder_rows(x: Matrix, ranks: Matrix, column: int | None = None) -> Matrix:
    """Move each row to the place that a vector of ranks gives it, in every column or only one."""
    return matrix_of(_reordered(x.values, ranks, column))


@function("@rapplyranks", example='@rapplyranks(m, @ranks(v, "a", "i"))')
def reorder_columns(x: Matrix, ranks: Matrix, row: int | None = None) -> Matrix:
    """Move each column to the place that a vector of ranks gives it, in every row or only one."""
    return matrix_of(_reordered(x.values.T, ranks, row).T)


@function("@uniquevals", example="@uniquevals(x)")
def distinct(context: Context, x: Data) -> Grid:
    """The distinct values, other than NA, in ascending order. A series is read in the current sample."""
    if isinstance(x, Alpha | SVector):
        texts = x.values[context.mask()] if isinstance(x, Alpha) else x.values.ravel()
        return SVector.of(coded(texts)[0])
    values = observations(context, x)
    if np.isnan(values).all():
        raise EvliteError("@uniquevals found no value that is not NA.")
    return Vector.of(np.unique(values[~np.isnan(values)]))
