"""The table commands that are written like functions: setcell, setcolwidth, setline and tabplace."""

from __future__ import annotations

import math

from evlite.language.words import split_commas, take_brackets
from evlite.objects.table.editing import place
from evlite.objects.table.formatting import size_setting
from evlite.objects.table.ranges import (
    block,
    coordinates,
    position,
)
from evlite.objects.table.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.numbers import format_number
from evlite.runtime.registry import command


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
    place(context.get_as(source, Table), block(numbers[2:]), target, numbers[:2])
