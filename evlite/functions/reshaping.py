"""The size of a matrix, its parts, and joining and rearranging matrices."""

from __future__ import annotations

import math

import numpy as np

from evlite.errors import EvliteError
from evlite.functions.algebra import mirrored
from evlite.functions.arguments import at_least, group_data, sample_mask
from evlite.language.tree import Node
from evlite.numerics.arrays import Floats
from evlite.objects.group import Group
from evlite.objects.matrix import Grid, Matrix, RowVector, SVector, Sym, Vector, check_size, checked_shape
from evlite.objects.matrix_parts import diagonal
from evlite.objects.series import Alpha, Column
from evlite.objects.table import Table
from evlite.objects.values import Data, describe, matrix_of, to_matrix, to_series
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function


def _shape(context: Context, x: Value) -> tuple[int, ...]:
    if isinstance(x, Table):
        return x.rows, x.columns
    if isinstance(x, Column | Group):
        return len(context.page), len(x.members) if isinstance(x, Group) else 1
    return (x if isinstance(x, Grid) else to_matrix(context, x)).values.shape


@function("@rows", example="@rows(m)")
def rows(context: Context, x: Value) -> float:
    """The number of rows. For a series or group, the number of observations in the page."""
    return _shape(context, x)[0]


@function("@columns", "@cols", example="@columns(m)")
def columns(context: Context, x: Value) -> float:
    """The number of columns, or of a group's members."""
    return _shape(context, x)[1]


def sample_data(context: Context, x: Value, sample: Node | None, keep_missing: bool = False) -> Floats:
    """(observations, series) of a series or group in a sample, by default without rows that hold an NA."""
    data = group_data(context, x) if isinstance(x, Group) else to_series(x, len(context.page)).values[:, None]
    data = data[sample_mask(context, sample) & (keep_missing or ~np.isnan(data).any(axis=1))]
    if not len(data):
        raise EvliteError("The sample holds no observation with data.", "Check the sample, and look for NAs.")
    return data


@function("@convert", example="@convert(g)")
def convert(context: Context, x: Data, sample: Node | None = None) -> Grid:
    """A series as a vector, or a group as a matrix, in the current or given sample, less rows with NA."""
    if isinstance(x, Alpha):
        return SVector.of(x.values[sample_mask(context, sample) & (x.values != "")].tolist())
    return x.copy() if isinstance(x, Grid) and sample is None else matrix_of(sample_data(context, x, sample))


@function("@columnextract", example="@columnextract(m, 1)")
def column(x: Matrix, column: int) -> Matrix:
    """One column, as a vector."""
    return Vector(block(x, 1, column, None, column).values)


@function("@rowextract", example="@rowextract(m, 1)")
def row(x: Matrix, row: int) -> Matrix:
    """One row, as a rowvector."""
    return RowVector(block(x, row, 1, row).values)


@function("@subextract", example="@subextract(m, 1, 1, 2, 2)")
def block(x: Matrix, top: int, left: int, bottom: int | None = None, right: int | None = None) -> Matrix:
    """The block between two corners. The second is by default the last element."""
    height, width = x.values.shape
    bottom, right = height if bottom is None else bottom, width if right is None else right
    if not (1 <= top <= bottom <= height and 1 <= left <= right <= width):
        raise EvliteError(
            f"Rows {top:g} to {bottom:g} and columns {left:g} to {right:g} are not a part of {describe(x)}.",
            "Indices start at 1, and the top left corner comes first.",
        )
    return matrix_of(x.values[top - 1 : bottom, left - 1 : right].copy())


def _joined(context: Context, parts: tuple[Value, ...], axis: int) -> Grid:
    if axis == 0 and all(isinstance(part, SVector) for part in parts):
        grids = [part for part in parts if isinstance(part, Grid)]
    else:
        grids = [to_matrix(context, part) for part in parts]
    for grid in grids:
        if grid.values.shape[1 - axis] != grids[0].values.shape[1 - axis]:
            hint = f"They need equally many {('columns', 'rows')[axis]}."
            raise EvliteError(f"Cannot join {describe(grids[0])} and {describe(grid)}.", hint)
    check_size(sum(grid.values.size for grid in grids))
    values = np.concatenate([grid.values for grid in grids], axis=axis)
    return SVector(values) if values.dtype == object else matrix_of(values)


@function("@hcat", example="@hcat(m, v)")
def beside(context: Context, first: Value, *others: Value) -> Grid:
    """Matrices side by side."""
    return _joined(context, (first, *others), 1)


@function("@vcat", example="@vcat(v, v)")
def stacked(context: Context, first: Value, *others: Value) -> Grid:
    """Matrices, or svectors, one above another."""
    return _joined(context, (first, *others), 0)


@function("@vec", example="@vec(m)")
def vec(x: Matrix) -> Matrix:
    """The columns, one above another."""
    return Vector.of(x.values.T)


@function("@vech", example="@vech(s)")
def vech(x: Matrix) -> Matrix:
    """The columns from the diagonal down, one above another."""
    return Vector.of(x.values.T[np.tri(*x.values.shape).T > 0])


@function("@unvec", example="@unvec(@range(1, 6), 2)")
def unvec(x: Matrix, rows: int) -> Matrix:
    """A matrix with so many rows, filled by column from a vector."""
    if x.values.size % at_least(1, rows, "The number of rows"):
        raise EvliteError(f"{x.values.size} elements do not fill columns of {rows:g} rows.")
    return matrix_of(x.values.reshape(rows, -1, order="F").copy())


@function("@unvech", example="@unvech(@range(1, 6))")
def unvech(x: Matrix) -> Matrix:
    """The sym whose @vech is this vector."""
    size = math.isqrt(2 * x.values.size)
    if size * (size + 1) != 2 * x.values.size:
        raise EvliteError(
            f"{x.values.size} elements do not fill a triangle.", "Give 1, 3, 6, 10, ... elements."
        )
    values = np.zeros(checked_shape(size, size))
    values[np.triu_indices(size)] = x.values.ravel()
    return mirrored(values.T)


@function("@implode", example="@implode(m)")
def implode(x: Matrix) -> Matrix:
    """A sym from the lower triangle of a square matrix."""
    return mirrored(x.values)


@function("@implodeu", example="@implodeu(m)")
def implode_upper(x: Matrix) -> Matrix:
    """A sym from the upper triangle of a square matrix."""
    return mirrored(x.values.T)


@function("@explode", example="@explode(s)")
def explode(x: Matrix) -> Matrix:
    """A sym as an ordinary matrix."""
    return Matrix(x.values.copy())


@function("@getmaindiagonal", example="@getmaindiagonal(m)")
def main_diagonal(x: Matrix) -> Matrix:
    """The diagonal, as a vector."""
    return diagonal(x)


@function("@makediagonal", example="@makediagonal(v)")
def make_diagonal(x: Matrix, offset: int = 0) -> Matrix:
    """A square matrix with a vector on its diagonal, or `offset` places above it (below, if negative)."""
    if 1 not in x.values.shape:
        raise EvliteError(f"@makediagonal needs a vector, not {describe(x)}.", "See also @getmaindiagonal.")
    check_size(x.values.size + abs(offset), x.values.size + abs(offset))
    return (Matrix if offset else Sym)(np.diag(x.values.ravel(), offset))
