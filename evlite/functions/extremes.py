"""Several of the largest or smallest values, counts of one value, and trimmed means."""

from __future__ import annotations

from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.functions.arguments import as_numbers, at_least, observations, register, sample_mask
from evlite.functions.missing import each_equal
from evlite.language.collation import decoded
from evlite.language.tree import Node
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Grid, Matrix, SVector, Vector
from evlite.objects.series import Column
from evlite.objects.values import Data, to_matrix, to_number, to_string
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function


def _declare(stem: str, sign: float, what: str) -> None:
    def ranked(context: Context, x: Value, sample: Node | None) -> tuple[Floats, Any, list[str] | None]:
        """The values that are not NA, most extreme first, their rows, and any strings that they code."""
        numbers, levels = as_numbers(x)
        values = observations(context, numbers, sample)
        order = np.argsort(sign * values, kind="stable")[: np.count_nonzero(~np.isnan(values))]
        if not len(order):
            raise EvliteError("There is no value that is not NA.")
        rows = np.flatnonzero(sample_mask(context, sample))[order] if isinstance(x, Column) else order
        return values[order], rows, levels

    def values(context: Context, x: Data, count: int, sample: Node | None = None) -> Grid:
        ordered, _, levels = ranked(context, x, sample)
        ordered = ordered[: at_least(1, count, "The count")]
        return Vector.of(ordered) if levels is None else SVector.of(decoded(levels, ordered).tolist())

    def indices(context: Context, x: Data, count: int, sample: Node | None = None) -> Grid:
        ordered, rows, _ = ranked(context, x, sample)
        changes = np.cumsum(np.diff(ordered, prepend=ordered[0]) != 0)
        return Vector.of(rows[changes < at_least(1, count, "The count")] + 1)

    register(
        f"@{stem}", values, f"So many of the {what} values of a series in a sample, or a matrix.", "x, 3"
    )
    register(f"@i{stem}", indices, f"The rows that hold any of so many {what} distinct values.", "x, 3")


_declare("maxes", -1.0, "largest")
_declare("mins", 1.0, "smallest")


def _matches(x: Value, value: Value) -> tuple[Value, float]:
    """Both as numbers that are equal where they are."""
    numbers, levels = as_numbers(x)
    if levels is None:
        return numbers, to_number(value)
    positions = {"": np.nan} | {text: index for index, text in enumerate(levels)}
    return numbers, positions.get(to_string(value), -1)


@function("@valcount", example="@valcount(x, 0)")
def value_count(context: Context, x: Data, value: Value, sample: Node | None = None) -> float:
    """How often a number or string occurs in a series in the current or given sample, or in a matrix."""
    numbers, wanted = _matches(x, value)
    return each_equal(observations(context, numbers, sample), wanted).sum()


@function("@cvalcount", example="@cvalcount(m, 0)")
def column_value_counts(context: Context, x: Data, value: Value) -> Matrix:
    """How often a number or string occurs in each column."""
    numbers, wanted = _matches(x, value)
    return Vector.of(each_equal(to_matrix(context, numbers).values, wanted).sum(axis=0))


def _trimmed_mean(values: Floats, percent: float) -> float:
    if percent < 0 or percent >= 50:
        raise EvliteError(f"The share to trim from each end must be from 0 to under 50, not {percent:g}.")
    ordered = np.sort(values[~np.isnan(values)])
    cut = np.floor(percent * len(ordered) / 100)
    kept = ordered[(np.arange(len(ordered)) >= cut) & (np.arange(len(ordered))[::-1] >= cut)]
    return float(kept.mean()) if len(kept) else np.nan


@function("@trmean", example="@trmean(x, 5)")
def trimmed_mean(context: Context, x: Data, percent: float, sample: Node | None = None) -> float:
    """The mean without so many per cent of the values at each end."""
    return _trimmed_mean(observations(context, x, sample), percent)


@function("@ctrmean", example="@ctrmean(m, 5)")
def column_trimmed_means(x: Matrix, percent: float) -> Matrix:
    """@trmean for each column."""
    return Vector.of([_trimmed_mean(column, percent) for column in x.values.T])
