"""Moving cells about: inserting, deleting, copying, sorting and transposing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from evlite.language.words import split_keyword, split_words, unquote
from evlite.objects.declaration import declare
from evlite.objects.table.formatting import table_proc
from evlite.objects.table.ranges import (
    Cell,
    Range,
    block,
    coordinates,
    parse_range,
    position,
    target_and_setting,
)
from evlite.objects.table.searching import COLUMNS, ROWS, chosen_lines, matching_cells
from evlite.objects.table.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc

K = TypeVar("K")
V = TypeVar("V")


def _moved(items: dict[K, V], move: Callable[[K], K | None]) -> dict[K, V]:
    return {new: value for key, value in items.items() if (new := move(key)) is not None}


def _move_cells(table: Table, move: Callable[[Cell], Cell | None]) -> None:
    """Send each cell and its style to a new place, or with None drop it."""
    table.cells, table.styles = _moved(table.cells, move), _moved(table.styles, move)


def _shifted(index: int, first: int, count: int) -> int | None:
    """Where a row or column goes when `count` are inserted at `first`, or deleted if it is negative."""
    if index < first:
        return index
    return index + count if index + count >= first else None


def _shift_cells(table: Table, axis: int, first: int, count: int, across: range) -> None:
    def move(cell: Cell) -> Cell | None:
        index = _shifted(cell[axis], first, count) if cell[1 - axis] in across else cell[axis]
        if index is None:
            return None
        return (index, cell[1]) if axis == ROWS else (cell[0], index)

    _move_cells(table, move)


def _shift_lines(context: Context, table: Table, call: Call, axis: int, sign: int) -> None:
    target, setting = target_and_setting(call)
    if not target:
        raise call.usage_error(f"{call.entry.name} needs a position in brackets.")
    lines, is_conditional = (
        chosen_lines(context, table, target, axis),
        split_keyword(target, "if") is not None,
    )
    count = context.number(setting) if setting else 1 if is_conditional else len(lines)
    if not 0 <= count < 2**31:
        raise call.usage_error("The number of rows or columns cannot be negative or NA.")
    for first in [line + (sign > 0) for line in reversed(lines)] if is_conditional else lines[:1]:
        _shift_whole(table, axis, first, int(count), sign)


def _shift_whole(table: Table, axis: int, first: int, count: int, sign: int) -> None:
    size = (table.rows, table.columns)[axis]
    change = count if sign > 0 else -min(count, max(size - first + 1, 0))
    size = (max(size, first - 1) if sign > 0 else size) + change
    table.grow(*((size, 0) if axis == ROWS else (0, size)))
    _shift_cells(table, axis, first, change, range(1, 2**31))
    if axis == ROWS:
        table.rows = size
        table.heights = _moved(table.heights, lambda row: _shifted(row, first, change))
        table.rules = [new for row in table.rules if (new := _shifted(row, first, change))]
    else:
        table.columns = size
        table.widths = _moved(table.widths, lambda column: _shifted(column, first, change))


@table_proc("insertrow", "(row) [count]", "(2) 3")
def insert_rows(context: Context, table: Table, call: Call) -> None:
    """Insert empty rows before a row, or after each of `(rows if condition)`."""
    _shift_lines(context, table, call, ROWS, 1)


@table_proc("insertcol", "(column) [count]", "(b)")
def insert_columns(context: Context, table: Table, call: Call) -> None:
    """Insert empty columns before a column, or after each of `(columns if condition)`."""
    _shift_lines(context, table, call, COLUMNS, 1)


@table_proc("deleterow", "(row) [count]", "(1) 5")
def delete_rows(context: Context, table: Table, call: Call) -> None:
    """Delete rows, from the one named."""
    _shift_lines(context, table, call, ROWS, -1)


@table_proc("deletecol", "(column) [count]", "(d) 2")
def delete_columns(context: Context, table: Table, call: Call) -> None:
    """Delete columns, from the one named."""
    _shift_lines(context, table, call, COLUMNS, -1)


def _shift_range(context: Context, table: Table, call: Call, directions: tuple[str, str], sign: int) -> None:
    target, direction = target_and_setting(call)
    ways = (*directions, "row", "column")
    if unquote(direction).lower() not in ways:
        raise call.usage_error(
            f"Say which way the other cells move: {' or '.join(directions)}; or row or column."
        )
    is_whole, axis = divmod(ways.index(unquote(direction).lower()), 2)
    target, condition = split_keyword(target, "if") or (target, "")
    cells = parse_range(context, table, target)
    blocks = (
        [block([*cell, *cell]) for cell in matching_cells(context, table, condition, cells)]
        if condition
        else [cells]
    )
    spans = [(each.rows, each.columns) if axis == ROWS else (each.columns, each.rows) for each in blocks]
    if is_whole:
        for along in sorted({along for along, _ in spans}, key=lambda lines: -lines.start):
            _shift_whole(table, axis, along.start, len(along), sign)
        return
    if sign > 0:
        extra = len({line for along, _ in spans for line in along})
        table.grow(*((table.rows + extra, 0) if axis == ROWS else (0, table.columns + extra)))
    for along, across in spans if sign > 0 else reversed(spans):
        _shift_cells(table, axis, along.start, sign * len(along), across)


@table_proc("insertcells", "(cells) down|right|row|column", "(b2:c3) down")
def insert_cells(context: Context, table: Table, call: Call) -> None:
    """Insert empty cells, and move those in the way."""
    _shift_range(context, table, call, ("down", "right"), 1)


@table_proc("deletecells", "(cells) up|left|row|column", "(b2:c3) left")
def delete_cells(context: Context, table: Table, call: Call) -> None:
    """Delete cells, and close the gap."""
    _shift_range(context, table, call, ("up", "left"), -1)


@table_proc("transpose", "[(cells)]", "")
def transpose(context: Context, table: Table, call: Call) -> None:
    """Exchange the rows and columns of a range. The whole table loses its rules, merges and sizes."""
    target, rest = target_and_setting(call)
    if rest:
        raise call.usage_error("transpose takes its cells in brackets.")
    cells = parse_range(context, table, target)
    if cells != Range(1, 1, table.rows, table.columns):
        source = table.copy()
        table.grow(cells.top + len(cells.columns) - 1, cells.left + len(cells.rows) - 1)
        _move_cells(table, lambda cell: None if cells.holds(cell) else cell)
        place(source, cells, table, [cells.top, cells.left], transposed=True)
        return
    Table().grow(table.columns, table.rows)
    _move_cells(table, lambda cell: (cell[1], cell[0]))
    table.rows, table.columns = table.columns, table.rows
    table.rules, table.widths, table.heights = [], {}, {}
    for style in table.styles.values():
        style.span = 1


@table_proc("sort", "(cells) [-]column ...", "(a2:d20) -c a")
def sort(context: Context, table: Table, call: Call) -> None:
    """Sort the rows of a range by one or more columns. A minus sign reverses the order.

    Numbers come before text, and empty cells and NA always last.
    """
    target, keys = target_and_setting(call)
    cells = parse_range(context, table, target)
    order = list(range(cells.top, min(cells.bottom, table.rows) + 1))
    for key in reversed(keys.replace(",", " ").split() or [str(cells.left)]):
        column = position(context, key.lstrip("+-"))
        values = {row: table.cells.get((row, column), "") for row in order}
        filled = [row for row in order if values[row] != "" and values[row] == values[row]]
        ranks = {
            row: (0, v, "") if isinstance(v, float) else (1, 0.0, v.lower()) for row, v in values.items()
        }
        missing = set(order) - set(filled)
        filled.sort(key=ranks.__getitem__, reverse=key.startswith("-"))
        order = filled + [row for row in order if row in missing]
    new_rows = {row: new for new, row in enumerate(order, cells.top)}
    _move_cells(table, lambda cell: (new_rows[cell[0]], cell[1]) if cells.holds(cell) else cell)


def place(source: Table, cells: Range, target: Table, corner: list[int], transposed: bool = False) -> None:
    """Copy a range with its styles. The two tables may be the same."""

    def move(cell: Cell) -> Cell | None:
        down, right = cell[0] - cells.top, cell[1] - cells.left
        down, right = (right, down) if transposed else (down, right)
        return (corner[0] + down, corner[1] + right) if cells.holds(cell) else None

    far = move((cells.bottom, cells.right))
    if far is None:
        return
    target.grow(*far)
    values, styles = _moved(source.cells, move), _moved(source.styles, move)
    rules = [] if transposed else [corner[0] + row - cells.top for row in source.rules if row in cells.rows]
    covered = block([*corner, *far])
    _move_cells(target, lambda cell: None if covered.holds(cell) else cell)
    target.cells.update(values)
    target.styles.update({cell: replace(style) for cell, style in styles.items()})
    target.rules = sorted({*target.rules, *rules})


def _copy_to(context: Context, table: Table, call: Call, cells: Range, words: list[str]) -> None:
    corner = coordinates(context, words[1:]) or [1, 1]
    if not words or len(corner) != 2:
        raise call.usage_error("Name the table to copy to, and the cell where the copy starts.")
    place(table, cells, declare(context, unquote(words[0]), Table, Table), corner, call.flag("t"))


@proc(
    "table",
    "copytable",
    syntax="name.copytable(options) destination cell",
    example="t.copytable summary b5",
    options={"t": "transpose"},
)
def copy_table(context: Context, table: Table, call: Call) -> None:
    """Copy the whole table into another, which is made if need be. A cell is `B5` or `5 2`."""
    _copy_to(context, table, call, Range(1, 1, table.rows, table.columns), split_words(call.text))


@proc(
    "table",
    "copyrange",
    syntax="name.copyrange(options) first_cell last_cell destination cell",
    example="t.copyrange b9 c12 summary a1",
    options={"t": "transpose"},
)
def copy_range(context: Context, table: Table, call: Call) -> None:
    """Copy a block of cells into another table, which is made if need be. A cell is `B5` or `5 2`."""
    words, corners = split_words(call.text), list[int]()
    while words and len(corners) < 4:
        corners += coordinates(context, words.pop(0).split(":"))
    if len(corners) != 4:
        raise call.usage_error("copyrange needs the first and the last cell to copy.")
    _copy_to(context, table, call, block(corners), words)
