"""How a table looks. The settings are kept in the table, for the terminal and for exports."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from evlite.errors import EvliteError
from evlite.language.words import split_keyword, split_words, unquote
from evlite.objects.colors import numbered_color
from evlite.objects.table.grid import DATE_FORMAT
from evlite.objects.table.ranges import Cell, Range, parse_range, target_and_setting
from evlite.objects.table.searching import COLUMNS, ROWS, chosen_lines, matching_cells
from evlite.objects.table.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.numbers import format_number
from evlite.runtime.registry import proc

_COLORS = {
    "black": "#000000",
    "white": "#ffffff",
    "red": "#ff0000",
    "green": "#008000",
    "blue": "#0000ff",
    "yellow": "#ffff00",
    "orange": "#ff8000",
    "purple": "#800080",
    "gray": "#808080",
    "ltgray": "#c0c0c0",
    "ltred": "#ffa8a8",
    "ltgreen": "#a8ffa8",
    "ltblue": "#a8a8ff",
    "none": "",
}
_EMPHASES = {"b": "bold", "i": "italic", "u": "underline", "s": "strikeout"}


def table_proc(name: str, syntax: str, example: str) -> Callable[[Any], Any]:
    """A proc whose brackets hold cells and not options."""
    return proc("table", name, syntax=f"name.{name}{syntax}", example=f"t.{name}{example}", free_text=True)


def number_format(context: Context, text: str) -> str:
    """What a cell's style holds for one of `setformat`'s formats, or "" after a warning."""
    written = unquote(text)
    if re.search(r"(?i)yy|mi", written):
        return DATE_FORMAT + written
    try:
        format_number(1.0, plain := written.lower().replace(" ", ""))
    except EvliteError:
        context.warn(
            f"The format {text} only changes looks, and is ignored. Formats such as f.2 are applied."
        )
        return ""
    return plain


def _range(context: Context, table: Table, text: str) -> Range:
    """The table grows to hold the range, as it does when a cell is written."""
    cells = parse_range(context, table, text)
    cells.cells()  # refuses an absurd range before anything changes
    table.grow(cells.bottom, cells.right)
    return cells


def _restyle(context: Context, table: Table, call: Call, read: Callable[[str], dict[str, Any]]) -> None:
    """Give the cells in brackets, or those of them that pass an `if`, the settings that `read` finds."""
    target, setting = target_and_setting(call)
    settings = read(setting)
    target, *mode = re.split(r"(?i),\s*mode\s*=", target)
    target, condition = split_keyword(target, "if") or (target, "")
    cells: list[Cell]
    if condition:
        cells = matching_cells(context, table, unquote(condition), parse_range(context, table, target))
    else:
        cells = list(_range(context, table, target).cells())
    if unquote("".join(mode)).lower() == "alt":
        cells = [cell for cell in cells if (cell[0] - cells[0][0]) % 2 == 0]
    for cell in cells:
        vars(table.style(*cell)).update(settings)


def _ignore(context: Context, call: Call, word: str) -> None:
    context.warn(f'"{word}" is not a setting that {call.entry.name} knows, and is ignored.')


@table_proc("setformat", "(cells) format", "(@all) f.3")
def set_format(context: Context, table: Table, call: Call) -> None:
    """Set how numbers are shown: f.3 is three decimals, g.5 five significant digits, c.8 eight
    characters, e.2 scientific, p.1 a percentage, r.1 a fraction, ft.0 adds thousands separators,
    f..2 has a decimal comma, f(.2) brackets negatives, and YYYY-MM-DD is one of the date formats.

    Cells are written B3, R3C2, `3, 2`, A1:C4, a row number, a column letter or @all. Like the other
    formatting procs it takes a condition: `t.setformat(b1:b9 if [b1:b9] > 100) f.0`.
    """
    _restyle(context, table, call, lambda text: {"format": number_format(context, text)})


@table_proc("setjust", "(cells) [top|middle|bottom] [auto|left|center|right]", "(a) left")
def set_justification(context: Context, table: Table, call: Call) -> None:
    """Align the contents of cells."""

    def read(text: str) -> dict[str, Any]:
        settings = {}
        for word in map(unquote, text.lower().split()):
            if word in ("top", "middle", "bottom"):
                settings["vertical"] = word
            elif word in ("auto", "left", "center", "right"):
                settings["justify"] = word.replace("auto", "")
            else:
                _ignore(context, call, word)
        return settings

    _restyle(context, table, call, read)


@table_proc("setfont", '(cells) ["face"] [12pt] [+b|-b] [+i|-i] [+u|-u] [+s|-s]', "(1) +b")
def set_font(context: Context, table: Table, call: Call) -> None:
    """Set the typeface, its size, and bold, italic, underline or strikeout."""

    def read(text: str) -> dict[str, Any]:
        settings: dict[str, Any] = {}
        face = []
        for word in split_words(re.sub(r"(?i)^(?:all|text)?\((.*)\)$", r"\1", text).replace(",", " ")):
            if re.fullmatch(r"([+-]?[bius])+", word.lower()):
                for sign, letter in re.findall(r"([+-]?)([bius])", word.lower()):
                    settings[_EMPHASES[letter]] = sign != "-"
            elif size := re.fullmatch(r"(\d{1,3}(?:\.\d+)?)(pt)?", word.lower()):
                settings["font_size"] = float(size.group(1))
            elif word.lower() != "pt":
                face.append(unquote(word))
        return {**settings, "font": " ".join(face)} if face else settings

    _restyle(context, table, call, read)


def _color(context: Context, call: Call, field: str, text: str) -> dict[str, Any]:
    written = unquote(text).lower()
    if written in _COLORS:
        return {field: _COLORS[written]}
    if color := numbered_color(context, text):
        return {field: color}
    _ignore(context, call, text)
    return {}


@table_proc("setfillcolor", "(cells) color", "(1) @rgb(220, 230, 240)")
def set_fill_color(context: Context, table: Table, call: Call) -> None:
    """Colour the background of cells: by name, `@rgb(r, g, b)` or `@hex(rrggbb)`.

    `mode=alt` after the cells colours every other row.
    """
    _restyle(context, table, call, partial(_color, context, call, "fill_color"))


@table_proc("settextcolor", "(cells) color", "(b2:b9 if [b2:b9] < 0) red")
def set_text_color(context: Context, table: Table, call: Call) -> None:
    """Colour the text of cells: by name, `@rgb(r, g, b)` or `@hex(rrggbb)`."""
    _restyle(context, table, call, partial(_color, context, call, "text_color"))


@table_proc("setindent", "(cells) indent", "(a) 5")
def set_indent(context: Context, table: Table, call: Call) -> None:
    """Indent the contents of cells, in fifths of a character."""
    _restyle(context, table, call, lambda text: {"indent": size_setting(context, text)})


@table_proc("setprefix", "(cells) text", "(b) $")
def set_prefix(context: Context, table: Table, call: Call) -> None:
    """Show a text before the numbers in cells."""
    _restyle(context, table, call, lambda text: {"prefix": unquote(text)})


@table_proc("setsuffix", "(cells) text", '(b) "%"')
def set_suffix(context: Context, table: Table, call: Call) -> None:
    """Show a text after the numbers in cells."""
    _restyle(context, table, call, lambda text: {"suffix": unquote(text)})


@table_proc("comment", "(cell) [text]", '(b2) "revised"')
def set_comment(context: Context, table: Table, call: Call) -> None:
    """Attach a comment to a cell, or with no text remove it."""
    _restyle(context, table, call, lambda text: {"comment": unquote(text)})


@table_proc("setlines", "(cells) +t -b +l +r +o +i +v +h +a +d", "(a1:d1) +b")
def set_lines(context: Context, table: Table, call: Call) -> None:
    """Add (+) or remove (-) borders: top, bottom, left, right, outer, inner, inner vertical, inner
    horizontal, or all. `d` is a double rule through the rows."""
    target, setting = target_and_setting(call)
    cells = _range(context, table, target)
    for sign, letter in re.findall(r"([+-]?)\s*([a-z])", setting.lower()):
        if letter == "d":
            others = set(table.rules) - set(cells.rows)
            table.rules = sorted(others if sign == "-" else others | set(cells.rows))
        elif letter not in "tblroivha":
            _ignore(context, call, letter)
        else:
            for cell in cells.cells():
                style, edges = table.style(*cell), _edges(cells, cell, letter)
                kept = set(style.borders) - edges if sign == "-" else set(style.borders) | edges
                style.borders = "".join(edge for edge in "tblr" if edge in kept)


def _edges(cells: Range, cell: Cell, letter: str) -> set[str]:
    """Which of a cell's edges one of `setlines`' letters means."""
    row, column = cell
    on_rim = (row == cells.top, row == cells.bottom, column == cells.left, column == cells.right)
    outer = {edge for edge, is_outer in zip("tblr", on_rim, strict=True) if is_outer}
    inner = set("tblr") - outer
    groups = {"o": outer, "i": inner, "a": outer | inner, "v": inner & set("lr"), "h": inner & set("tb")}
    return groups.get(letter, outer & {letter})


@table_proc("setmerge", "(cells) [merge|unmerge]", "(a1:d1) merge")
def set_merge(context: Context, table: Table, call: Call) -> None:
    """Merge the cells of each row in a range, or part them. With no setting it switches."""
    target, setting = target_and_setting(call)
    cells = _range(context, table, target)
    for row in cells.rows:
        spans = [table.style(row, column) for column in cells.columns]
        merged = any(style.span > 1 for style in spans)
        for style in spans:
            style.span = 1
        if spans and (setting.lower() in ("merge", "+") or not (setting or merged)):
            spans[0].span = len(spans)
            filled = [(row, column) for column in cells.columns if table.cells.get((row, column), "") != ""]
            if filled:  # the merged cell shows the first one that holds something
                table.cells[row, cells.left] = table.cells.pop(filled[0])


def size_setting(context: Context, text: str) -> float:
    size = context.number(text)
    if not 0 <= size <= 1000:
        raise EvliteError(f"A width, height or indent must be from 0 to 1000, and {text} is not.")
    return size


@table_proc("setwidth", "(columns) width", "(a:c) 14")
def set_width(context: Context, table: Table, call: Call) -> None:
    """Set the width of columns, in characters. The terminal widens a column that would cut its text."""
    target, setting = target_and_setting(call)
    width, columns = size_setting(context, setting), chosen_lines(context, table, target, COLUMNS)
    table.grow(0, max(columns, default=0))
    table.widths.update(dict.fromkeys(columns, width))


@table_proc("setheight", "(rows) height", "(1) 2")
def set_height(context: Context, table: Table, call: Call) -> None:
    """Set the height of rows, in lines."""
    target, setting = target_and_setting(call)
    height, rows = size_setting(context, setting), chosen_lines(context, table, target, ROWS)
    table.grow(max(rows, default=0), 0)
    table.heights.update(dict.fromkeys(rows, height))


@table_proc("title", " text", " Estimates by country")
def set_title(context: Context, table: Table, call: Call) -> None:
    """Set the title shown above the table."""
    table.title = call.sentence
