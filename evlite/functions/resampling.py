"""Drawing rows of a matrix or svector, with and without replacement."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.functions.algebra import store_matrix
from evlite.functions.arguments import at_least
from evlite.objects.matrix import Grid, Matrix, SVector, checked_shape
from evlite.objects.values import Data, matrix_of, to_matrix
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import function, proc


def _rows_of(context: Context, x: Data) -> NDArray[Any]:
    return (x if isinstance(x, SVector) else to_matrix(context, x)).values


def _wrapped(values: NDArray[Any]) -> Grid:
    return SVector(values) if values.dtype == object else matrix_of(values)


def _drawn_rows(
    context: Context, usable: NDArray[np.bool_], count: int, block: int, weights: Matrix | None
) -> NDArray[np.intp]:
    """`count` row numbers, in blocks of adjacent rows that are all usable."""
    if at_least(1, block, "The block length") > len(usable):
        raise EvliteError(f"A block of {block} rows is longer than the matrix.")
    chances = np.lib.stride_tricks.sliding_window_view(usable, block).all(axis=1).astype(float)
    if weights is not None:
        if weights.values.size != len(usable) or not (weights.values >= 0).all():
            raise EvliteError("Resampling needs a weight for each row: none negative or NA, and not all 0.")
        chances *= weights.values.ravel()[: len(chances)]
    if not 0 < chances.sum() < np.inf:
        raise EvliteError("No row can be drawn.", "Look for NAs, and for weights that are all 0.")
    is_even = weights is None and usable.all()
    firsts = context.random.choice(
        len(chances), -(-count // block), p=None if is_even else chances / chances.sum()
    )
    return (firsts[:, None] + np.arange(block)).ravel()[:count]


@function("@permute", example="@permute(m)")
def permute(context: Context, x: Data) -> Grid:
    """The rows of a matrix or svector in random order."""
    return _wrapped(context.random.permutation(_rows_of(context, x)))


@function("@resample", example="@resample(m)")
def resample(
    context: Context, x: Data, extra: int = 0, block: int = 1, weights: Matrix | None = None
) -> Grid:
    """Rows drawn with replacement: as many as there are, plus `extra`, in blocks of adjacent rows.

    `weights` are proportional to each row's chance of starting a block.
    """
    values = _rows_of(context, x)
    count, _ = checked_shape(len(values) + extra, values.shape[1])
    return _wrapped(values[_drawn_rows(context, np.ones(len(values), dtype=bool), count, block, weights)])


@proc(
    "matrix vector",
    "resample",
    syntax="name.resample(options) [new_name]",
    example="m.resample(block=4) draws",
    options={
        "rows=": "how many rows to draw (as many as there are)",
        "n=": "the same as rows=",
        "permute": "draw without replacement",
        "weight=": "a vector of relative chances",
        "block=": "the length of a block of adjacent rows (1)",
        "withna": "draw from all rows (default)",
        "dropna": "draw no row that holds an NA",
        "fixna": "as dropna, but such rows stay where they are",
    },
)
def resample_into(context: Context, matrix: Matrix, call: Call) -> None:
    """Draw rows into another matrix, by default named with _b added."""
    values, block = matrix.values, call.integer("block", 1, least=1)
    count = call.integer("rows", call.integer("n", len(values), least=1), least=1)
    checked_shape(count, values.shape[1])
    if (
        len(call.words) > 1
        or (call.flag("permute") and count > len(values))
        or (call.flag("fixna") and block > 1)
    ):
        raise call.usage_error("resample takes one name; permute no extra rows; and fixna no blocks.")
    if call.flag("permute"):
        rows = context.random.permutation(len(values))[:count]
    else:
        usable = ~np.isnan(values).any(axis=1) | (not call.flag("dropna", "fixna"))
        weights = context.get_as(call.option("weight"), Matrix) if call.option("weight") else None
        rows = _drawn_rows(context, usable, count, block, weights)
        fixed = np.flatnonzero(~usable[:count] & call.flag("fixna"))
        rows[fixed] = fixed
    store_matrix(context, (call.words or ["*_b"])[0].replace("*", call.name), values[rows])
