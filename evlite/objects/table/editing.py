"""Moving cells about: inserting, deleting, copying, sorting and transposing."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from evlite.language.words import split_commas, split_keyword, split_words, take_brackets, unquote
from evlite.objects.declaration import declare
from evlite.objects.table.formatting import size_setting, table_proc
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
from evlite.runtime.numbers import format_number
from evlite.runtime.registry import command, proc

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
        _place(source, cells, table, [cells.top, cells.left], transposed=True)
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


def _place(source: Table, cells: Range, target: Table, corner: list[int], transposed: bool = False) -> None:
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
    _place(table, cells, declare(context, unquote(words[0]), Table, Table), corner, call.flag("t"))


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


def _table_and_arguments(context: Context, call: Call, least: int, most: int) -> tuple[Table, list[str]]:
    """For the commands written like functions: `setcell(t, 1, 2, x)`."""
    inside, rest = (take_brackets(call.raw) if call.raw.startswith("(") else None) or (call.raw, "")
    items = split_commas(inside)
    if rest.strip() or not least <= len(items) <= most:
        raise call.usage_error(f"{call.entry.name} has the wrong number of arguments.")
    return context.get_as(items[0], Table), items[1:]


def _index(context: Context, text: str) -> int:
    """As an argument a name is a scalar, so a column's letter must be quoted."""
    value = context.evaluate(text)
    return position(context, value if type(value) is str else f"({text})")


@command(
    "setcell",
    syntax='setcell(table, row, column, value[, "l|c|r"][, digits])',
    example='setcell(t, 2, 1, 3.14159, "r", 2)',
    free_text=True,
)
def set_cell(context: Context, call: Call) -> None:
    """Write a cell, centred unless "l" or "r" says otherwise.

    Positive `digits` count decimals. Negative ones count all characters, with the point and one for the sign.
    """
    table, arguments = _table_and_arguments(context, call, 4, 6)
    row, column = (_index(context, text) for text in arguments[:2])
    value = context.evaluate(arguments[2])
    if not isinstance(value, str | float):
        value = context.number(arguments[2])
    settings = {"justify": "center"}
    for text in arguments[3:]:
        setting = text.lower() if text.lower() in ("l", "c", "r") else context.evaluate(text)
        if isinstance(setting, str) and setting[:1].lower() in ("l", "c", "r"):
            settings["justify"] = {"l": "left", "c": "center", "r": "right"}[setting[0].lower()]
        elif isinstance(setting, float) and math.isfinite(setting):
            settings["format"] = _digits_format(setting)
        else:
            raise call.usage_error(f'{text} is neither "l", "c" or "r", nor a number of digits.')
    table.set_element([row, column], value)
    vars(table.style(row, column)).update(settings)


def _digits_format(digits: float) -> str:
    spec = f"f.{int(digits)}" if digits >= 0 else f"c.{int(-digits)}"
    format_number(1.0, spec)
    return spec


@command(
    "setcolwidth", syntax="setcolwidth(table, column, width)", example="setcolwidth(t, 1, 24)", free_text=True
)
def set_column_width(context: Context, call: Call) -> None:
    """Set the width of a column, in characters."""
    table, (column_text, width_text) = _table_and_arguments(context, call, 3, 3)
    column, width = _index(context, column_text), size_setting(context, width_text)
    table.grow(0, column)
    table.widths[column] = width


@command("setline", syntax="setline(table, row)", example="setline(t, 2)", free_text=True)
def set_line(context: Context, call: Call) -> None:
    """Make a row a double rule."""
    table, (text,) = _table_and_arguments(context, call, 2, 2)
    row = _index(context, text)
    table.grow(row, 0)
    table.rules = sorted({*table.rules, row})


@command(
    "tabplace",
    syntax="tabplace(destination, source, cell, first_cell, last_cell)",
    example='tabplace(summary, t, "a1", "b9", "c12")',
    free_text=True,
)
def place_table(context: Context, call: Call) -> None:
    """Copy a block of one table into another. A cell is a string such as "B9", or a row and a column."""
    target, (source, *items) = _table_and_arguments(context, call, 5, 8)
    if len(items) == 6:
        numbers = [_index(context, item) for item in items]
    else:
        numbers = coordinates(context, [i if i.isalnum() else context.string(i) for i in items])
    if len(numbers) != 6:
        raise call.usage_error("tabplace needs three cells: the corner to copy to, and two to copy from.")
    _place(context.get_as(source, Table), block(numbers[2:]), target, numbers[:2])
