"""Placing one matrix in another, and moving data between series and matrices."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, plural
from evlite.functions.algebra import store_matrix
from evlite.functions.arguments import mask_of, sample_mask
from evlite.functions.names import next_name
from evlite.functions.reshaping import sample_data
from evlite.language.parser import parse_expression
from evlite.language.substitution import substitute
from evlite.language.words import split_equation
from evlite.numerics.arrays import Floats, Mask
from evlite.objects.declaration import declare
from evlite.objects.group import Group
from evlite.objects.matrix import Grid, Matrix, SVector, Sym
from evlite.objects.matrix_parts import bracketed_arguments
from evlite.objects.series import Alpha, Column, Series
from evlite.objects.table import Table
from evlite.objects.table.ranges import parse_range
from evlite.objects.values import cell_number, describe, to_integer, to_matrix
from evlite.runtime.call import Call
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import command


def _place(target: Matrix, values: Floats, row: int, column: int) -> None:
    bottom, right = row - 1 + values.shape[0], column - 1 + values.shape[1]
    if min(row, column) < 1 or bottom > target.values.shape[0] or right > target.values.shape[1]:
        raise EvliteError(
            "A {}x{} block".format(*values.shape)
            + f" at ({row:g},{column:g}) does not fit in {describe(target)}.",
            "Indices start at 1. Declare the target with a larger size, or correct the position.",
        )
    block = target.values[row - 1 : bottom, column - 1 : right]
    values = values.copy()  # it may be the target itself
    if isinstance(target, Sym):
        target.values[column - 1 : right, row - 1 : bottom] = values.T
    block[:] = values
    if isinstance(target, Sym):  # a block that crosses the diagonal may be asymmetric: the lower half wins
        target.values = target.fitted(target.values)


@command(
    "matplace",
    syntax="matplace(target, source[, row, column])",
    example="matplace(m, v, 1, 2)",
    free_text=True,
)
def place_block(context: Context, call: Call) -> None:
    """Copy a matrix into part of another, with its first element at a row and column."""
    name, source, *corner = bracketed_arguments(call, 2, 4)
    row, column = [*(to_integer(context.evaluate(text)) for text in corner), 1, 1][:2]
    _place(context.get_as(name, Matrix), to_matrix(context, context.evaluate(source)).values, row, column)


def _line(context: Context, call: Call, axis: int) -> tuple[Matrix, Floats, int]:
    """The target, the values and the position for colplace (axis 0) and rowplace (axis 1)."""
    name, text, position = bracketed_arguments(call, 3, 3)
    target, source = context.get_as(name, Matrix), to_matrix(context, context.evaluate(text))
    length = target.values.shape[axis]
    values = (
        source.values
        if source.values.shape[axis] == length or 1 not in source.values.shape
        else source.values.T
    )
    if values.shape[axis] != length:
        raise EvliteError(
            f"A {('column', 'row')[axis]} of {name.upper()} has {plural(length, 'element')}, "
            f"so it cannot take {describe(source)}.",
            "To fill only a part of it, use matplace.",
        )
    return target, values, to_integer(context.evaluate(position))


@command("colplace", syntax="colplace(target, vector, column)", example="colplace(m, v, 2)", free_text=True)
def place_column(context: Context, call: Call) -> None:
    """Copy a vector into a column of a matrix."""
    target, values, column = _line(context, call, 0)
    _place(target, values, 1, column)


@command("rowplace", syntax="rowplace(target, rowvector, row)", example="rowplace(m, r, 2)", free_text=True)
def place_row(context: Context, call: Call) -> None:
    """Copy a rowvector into a row of a matrix."""
    target, values, row = _line(context, call, 1)
    _place(target, values, row, 1)


def _series_to_matrix(context: Context, call: Call, keep_missing: bool) -> None:
    text, name, *rest = bracketed_arguments(call, 2, 3)
    source, sample = context.evaluate(text, series=True), parse_expression(rest[0]) if rest else None
    if isinstance(source, Alpha):
        context.existing(name, SVector)
        rows = sample_mask(context, sample) & (keep_missing or source.values != "")
        context.store(name, SVector.of(source.values[rows].tolist()))
    else:
        store_matrix(context, name, sample_data(context, source, sample, keep_missing))


@command("stom", syntax="stom(series or group, matrix[, sample])", example="stom(x, v)", free_text=True)
def series_to_matrix(context: Context, call: Call) -> None:
    """Copy a series or group, in the current or given sample, to a matrix. Rows with an NA are dropped."""
    _series_to_matrix(context, call, keep_missing=False)


@command("stomna", syntax="stomna(series or group, matrix[, sample])", example="stomna(x, v)", free_text=True)
def series_to_matrix_with_na(context: Context, call: Call) -> None:
    """Copy a series or group, in the current or given sample, to a matrix. NAs are kept."""
    _series_to_matrix(context, call, keep_missing=True)


@command(
    "mtos", syntax="mtos(matrix, series or group[, sample][, prefix])", example="mtos(v, x)", free_text=True
)
def matrix_to_series(context: Context, call: Call) -> None:
    """Copy a vector to a series, or the columns of a matrix to a group, in the current or given sample.

    A new or empty group gets new series, named SER01, SER02 and so on unless a prefix is given.
    """
    text, name, *rest = bracketed_arguments(call, 2, 4)
    source = context.evaluate(text)
    grid = source if isinstance(source, Grid) else to_matrix(context, source)
    mask, prefix = _sample_and_prefix(context, [context.evaluate(word) for word in rest])
    if len(grid.values) != mask.sum():
        raise EvliteError(
            f"The {grid.kind} has {plural(len(grid.values), 'row')}, but the sample has {mask.sum()}.",
            "Set a sample of that length first. stom drops rows with an NA, and stomna keeps them.",
        )
    target, width = context.find(name), grid.values.shape[1]
    if width == 1 and not isinstance(target, Group):
        _write(context, name, grid.values[:, 0], mask)
    else:
        write_group(context, name, grid, mask, prefix)


def write_group(context: Context, name: str, grid: Grid, mask: Mask, prefix: str) -> None:
    """Put each column in a member of a group. A new or empty group gets new series."""
    group, width = declare(context, name, Group, Group), grid.values.shape[1]
    if len(group.members) not in (0, width):
        raise EvliteError(
            f"The {grid.kind} has {plural(width, 'column')}, but the group has {len(group.members)}."
        )
    members = []
    for index, values in enumerate(grid.values.T):
        members.append(group.members[index] if group.members else next_name(context, prefix))
        _write(context, members[-1], values, mask)
    group.members = members


@command(
    "ttom",
    syntax='ttom(table or view, matrix[, range="cells"][, keepna])',
    example='ttom(t, m, range="B2:D9")',
    free_text=True,
)
def table_to_matrix(context: Context, call: Call) -> None:
    """Copy the numbers of a table to a matrix, or its text to an svector.

    Rows and columns that hold no number are left out, unless `keepna` is given.
    """
    source, name, *options = bracketed_arguments(call, 2, 4)
    table = context.view_of(source)
    if not isinstance(table, Table):
        raise EvliteError(f"ttom needs a table, but {source} gives {describe(table)}.")
    cells, keeps_na = "@all", False
    for option in options:
        key, value = split_equation(option) or (option, "1")
        if key.lower() == "range":
            cells = substitute(value, context.variables)
        else:
            keeps_na = bool(context.number(value if key.lower() == "keepna" else option))
    area = parse_range(context, table, cells)
    texts = [table.element(cell) for cell in area.cells()]
    if isinstance(context.find(name), SVector):
        context.store(name, SVector.of([str(text) for text in texts if text or keeps_na]))
        return
    values = np.array([cell_number(text) for text in texts], dtype=float).reshape(
        len(area.rows), len(area.columns)
    )
    present = ~np.isnan(values) | keeps_na
    if not present.any():
        raise EvliteError("The table holds no number.", "To get NAs, add keepna.")
    store_matrix(context, name, values[np.ix_(present.any(axis=1), present.any(axis=0))])


def _sample_and_prefix(context: Context, values: list[Value]) -> tuple[Mask, str]:
    mask, prefix = context.mask(), "ser"
    for value in values:
        if isinstance(value, str) and value.isidentifier() and context.find(value) is None:
            prefix = value
        else:
            mask = mask_of(context, value)
    return mask, prefix


def _write(context: Context, name: str, values: NDArray[Any], mask: Mask) -> None:
    """Through a copy, so that a later failure undoes it."""
    kind = Alpha if values.dtype == object else Series
    old: Column | None = context.existing(name, kind)
    column = old.copy() if old else kind.missing(len(mask))
    column.check_editable()
    column.check_page(len(mask))
    column.values[mask] = values
    context.store(name, column)
