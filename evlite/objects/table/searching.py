"""Reading tables from a program: their data members, and finding cells by a condition."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.words import STRING, split_keyword, unquote
from evlite.objects.table.ranges import Cell, Range, cell_name, parse_lines, parse_range
from evlite.objects.table.table import Table
from evlite.runtime.context import Context
from evlite.runtime.numbers import read_number
from evlite.runtime.registry import member

ROWS, COLUMNS = 0, 1
DEFAULT_WIDTH, DEFAULT_HEIGHT = 10.0, 1.0

_REFERENCE = re.compile(STRING + r"|\[([^\]]*)\]")


def matching_cells(context: Context, table: Table, condition: str, target: Range | None = None) -> list[Cell]:
    """The cells of `target`, by default the largest [range] in the condition, where the condition holds.

    A range of one row or column is repeated to fit. Others are walked in step.
    """
    ranges: dict[tree.Node, Range] = {}

    def placeholder(match: re.Match[str]) -> str:
        if match.group(1) is None:
            return match.group()
        name = f"$cell{len(ranges)}"
        ranges[tree.Name(name)] = parse_range(context, table, match.group(1))
        return name

    node = parse_expression(_REFERENCE.sub(placeholder, condition))
    if not ranges and target is None:
        raise EvliteError("The condition names no cells.", 'Put them in square brackets: "[b1:c9] > 0".')
    target = target or max(ranges.values(), key=lambda cells: len(cells.rows) * len(cells.columns))
    candidates = list(target.cells())
    walks = {name: _walk(cells, target) for name, cells in ranges.items()}
    found, faults = [], []
    for index, cell in enumerate(candidates):
        read = {name: walk[index] for name, walk in walks.items()}
        try:
            if _holds(context, table, node, read):
                found.append(cell)
        except EvliteError as error:
            faults.append(error)
    if candidates and len(faults) == len(candidates):  # the condition is at fault, not the cells
        raise faults[0]
    return found


def _walk(cells: Range, target: Range) -> list[Cell]:
    """The cell that stands against each of the target's."""
    if len(cells.rows) in (1, len(target.rows)) and len(cells.columns) in (1, len(target.columns)):
        return [
            (
                cells.rows[(row - target.top) % len(cells.rows)],
                cells.columns[(column - target.left) % len(cells.columns)],
            )
            for row, column in target.cells()
        ]
    if len(cells.rows) * len(cells.columns) != len(target.rows) * len(target.columns):
        raise EvliteError("The ranges in the condition differ in size.", "Each must be one cell, or match.")
    return list(cells.cells())


def chosen_lines(context: Context, table: Table, text: str, axis: int) -> Sequence[int]:
    """The ROWS or COLUMNS in `2:4` or `b:d if condition`."""
    text, condition = split_keyword(text, "if") or (text, "")
    lines = parse_lines(context, text, (table.rows, table.columns)[axis])
    if not condition or not lines:
        return lines
    target = Range(lines[0], 1, lines[-1], 1) if axis == ROWS else Range(1, lines[0], 1, lines[-1])
    return [cell[axis] for cell in matching_cells(context, table, unquote(condition), target)]


def _holds(context: Context, table: Table, node: tree.Node, cells: dict[tree.Node, Cell]) -> bool:
    """Cells are read as numbers, or as they are if the condition holds a string; failing that, as text."""
    texts: dict[tree.Node, tree.Node] = {name: tree.Text(table.text(*cell)) for name, cell in cells.items()}
    has_text = any(isinstance(part, tree.Text) for part in tree.walk(node))
    numbers = {
        name: tree.Number(cell_value(table, *cell))
        for name, cell in cells.items()
        if not has_text or isinstance(table.cells.get(cell), float)
    }
    with suppress(EvliteError):
        return abs(context.number(tree.rewrite(tree.rewrite(node, (texts | numbers).get), _caseless))) > 0
    return abs(context.number(tree.rewrite(tree.rewrite(node, texts.get), _caseless))) > 0


def _caseless(node: tree.Node) -> tree.Node | None:
    """A comparison of strings, with both sides in lower case."""
    if not isinstance(node, tree.Binary) or node.operator not in ("=", "==", "<>", "<", "<=", ">", ">="):
        return None
    if isinstance(node.left, tree.Number) or isinstance(node.right, tree.Number):
        return None
    if not isinstance(node.left, tree.Text) and not isinstance(node.right, tree.Text):
        return None
    return parse_expression(f"@lower({node.left}) {node.operator} @lower({node.right})")


@member("table", "@find")
def find(context: Context, table: Table, condition: str) -> str:
    """The names of the cells that meet a condition, such as "B2 C5", row by row.

    Cells stand in square brackets: `t.@find("[b1:c9] > 0.3")`, or
    `t.@find("@instr([@all], ""Failure"")")`.
    """
    return " ".join(map(cell_name, matching_cells(context, table, condition)))


@member("table", "@val")
def cell_value(table: Table, row: int, column: int) -> float:
    """The number in a cell at full precision, or NA if it holds none."""
    value = table.cells.get((row, column), math.nan)
    return read_number(value) if isinstance(value, str) else value


@member("table", "@rows")
def rows(table: Table) -> int:
    """The number of rows."""
    return table.rows


@member("table", "@cols")
def columns(table: Table) -> int:
    """The number of columns."""
    return table.columns


@member("table", "@colwidth")
def column_width(table: Table, column: int) -> float:
    """The width of a column, in characters."""
    return table.widths.get(column, DEFAULT_WIDTH)


@member("table", "@rowheight")
def row_height(table: Table, row: int) -> float:
    """The height of a row, in lines."""
    return table.heights.get(row, DEFAULT_HEIGHT)


@member("table", "@title")
def title(table: Table) -> str:
    """The title."""
    return table.title
