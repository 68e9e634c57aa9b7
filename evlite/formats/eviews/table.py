"""A table in a .wf1 or .wf2 file. Both describe a cell by the same flags, type and number format."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from evlite.formats.damage import Unreadable, entry, require
from evlite.formats.eviews import blocks, wf2
from evlite.formats.eviews.blocks import DESCRIPTOR_SIZE, Block, terminated
from evlite.formats.eviews.common import decode
from evlite.formats.eviews.readers import Source, wf1_reader, wf2_reader
from evlite.objects.table import Table
from evlite.objects.table.grid import CellStyle

_CELL = struct.Struct("<H6xB3xBx10s")  # flags, type, number format, content
_WIDTHS = 108  # where the columns' widths begin, in tenths of a character
_EMPTY, _LONG_TEXT, _NUMBER, _BAR, _SHORT_TEXT = 0, 1, 3, 4, 5
_RULE, _UNDERLINED, _BRACKETED = 8, 16, 64  # flags
_SIDES = {0: "left", 2: "right", 4: "center"}


class _Cell(NamedTuple):
    value: float | str
    flags: int
    number_format: int


@wf1_reader("table")
def read_wf1_table(block: Block, source: Source) -> Table:
    columns, rows = block.unpack("II", 20)
    require(rows * columns * _CELL.size <= block.payload_size, "its size does not match its cells")
    block.budget.spend(10 * block.payload_size)
    next_text = _WIDTHS + 2 * columns + 4 * rows  # a descriptor for each long text follows the rows' heights
    cells = []
    for flags, kind, number_format, content in _CELL.iter_unpack(
        block.payload[: rows * columns * _CELL.size]
    ):
        value: float | str = terminated(content) if kind == _SHORT_TEXT else ""
        if kind == _LONG_TEXT:
            value, next_text = block.text(next_text), next_text + DESCRIPTOR_SIZE
        elif kind == _NUMBER:
            value = struct.unpack_from("<d", content, 2)[0]
        cells.append(_cell(kind, value, flags, number_format))
    return _table(rows, columns, cells, block.text(0), block.unpack(f"{columns}H", _WIDTHS))


@wf2_reader("table")
def read_wf2_table(record: dict[str, Any], source: Source) -> Table:
    rows, columns = entry(record, "rows", int, 0), entry(record, "columns", int, 0)
    stored = entry(record, "cells", list, [])
    require(min(rows, columns) >= 0 and rows * columns == len(stored), "its size does not match its cells")
    cells, is_cut = [], False
    for cell in stored:
        kind, value = entry(cell, "type", int, _EMPTY), entry(cell, "string", str, "")
        if kind == _NUMBER:
            value = wf2.numbers({"data": [cell.get("double", 0.0)]}).item()
        elif kind == _SHORT_TEXT and not value:
            start = bytes(entry(cell, key, int, 0) % 256 for key in ("ext1", "ext2")).partition(b"\0")[0]
            value, is_cut = decode(start), is_cut or len(start) == 2
        cells.append(_cell(kind, value, entry(cell, "fmt", int, 0), entry(cell, "mfmt", int, 0)))
    if is_cut:
        source.remark(
            "EViews keeps two characters of a table's short texts in a .wf2. A .wf1 has them whole."
        )
    widths = wf2.numbers({"data": entry(record, "column widths", list, [])}).tolist()
    return _table(rows, columns, cells, entry(record, "title", str, ""), widths)


def _cell(kind: int, value: float | str, flags: int, number_format: int) -> _Cell:
    if kind not in (_EMPTY, _LONG_TEXT, _NUMBER, _BAR, _SHORT_TEXT):  # a correlogram's bar has no value
        raise Unreadable("it has a cell of an unknown kind")
    if isinstance(value, float) and (value == blocks.NA or math.isinf(value)):
        value = math.nan
    return _Cell(value, flags, number_format)


def _table(rows: int, columns: int, cells: Iterable[_Cell], title: str, widths: Sequence[float]) -> Table:
    table = Table(title=title)
    table.grow(rows, columns)
    table.widths = {column: width / 10 for column, width in enumerate(widths[:columns], start=1) if width > 0}
    for index, cell in enumerate(cells):
        place = index // columns + 1, index % columns + 1
        if cell.value != "":
            table.cells[place] = cell.value
        if cell.value != "" or cell.flags & _UNDERLINED:
            table.styles[place] = _style(cell)
        if cell.flags & _RULE and place[0] not in table.rules[-1:]:
            table.rules.append(place[0])
    return table


def _style(cell: _Cell) -> CellStyle:
    style = CellStyle(justify=_SIDES.get(cell.flags & 7, ""), borders="b" if cell.flags & _UNDERLINED else "")
    if isinstance(cell.value, float):
        kind, count = divmod(cell.number_format, 16)
        # EViews' count of characters includes a place for the sign.
        style.format = f"f.{count}" if kind == 3 else f"c{count - 1}" if kind == 1 and count > 1 else ""
        style.prefix, style.suffix = ("(", ")") if cell.flags & _BRACKETED else ("", "")
    return style
