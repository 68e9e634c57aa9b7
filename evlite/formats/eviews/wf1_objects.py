"""The objects of a .wf1 file, each from its block."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable

import numpy as np

from evlite.formats.damage import Unreadable, require
from evlite.formats.eviews import blocks
from evlite.formats.eviews.blocks import DESCRIPTOR_SIZE, Block, terminated, with_nan
from evlite.formats.eviews.common import lines_of, unknown_type
from evlite.language.words import split_terms
from evlite.objects.group import Group
from evlite.objects.matrix import Coef, Matrix, RowVector, SVector, Sym, Vector
from evlite.objects.sample import NamedSample
from evlite.objects.scalar import Scalar, String
from evlite.objects.series import Alpha, Series
from evlite.objects.table import Table
from evlite.objects.text import Text
from evlite.workfile.page import WorkfileObject

SERIES = 44
TYPE_NAMES = {
    1: "sample",
    2: "svector",
    3: "equation",
    4: "graph",
    5: "table",
    6: "text",
    8: "model",
    9: "system",
    10: "var",
    11: "string",
    12: "pool",
    13: "sspace",
    14: "logl",
    15: "alpha",
    18: "spool",
    19: "graph",
    35: "scalar",
    38: "group",
    40: "sym",
    41: "matrix",
    42: "vector",
    43: "coef",
    SERIES: "series",
}
_LABEL_TAG = re.compile(r"\[([A-Za-z ]+)\] ?(.*)", re.DOTALL)
_CELL = struct.Struct("<H6xB3xBx10s")  # justification, content type, number format, content
_LONG_TEXT, _NUMBER, _SHORT_TEXT = 1, 3, 5
_RULE = 12


def read_object(block: Block, kind: str) -> WorkfileObject:
    # The storage kind says more than the type code: a formula series, say, has the code of a series.
    if block.kind not in _READERS:
        known = kind in ("series", "alpha")
        raise Unreadable("it is a formula or a link, not values") if known else unknown_type()
    require(block.size, "it is empty")
    return _READERS[block.kind](block)


def read_labels(text: str) -> dict[str, str]:
    """Parts are tagged, as in `[Description] ...`. A part without a tag continues the one before."""
    parts: dict[str, list[str]] = {}
    key = "remarks"
    for part in filter(None, text.split("\t")):
        if tagged := _LABEL_TAG.fullmatch(part):
            key, part = tagged.group(1).lower(), tagged.group(2)
        parts.setdefault(key, []).append(part)
    return {key: "\n".join(lines) for key, lines in parts.items()}


def _vector(block: Block) -> Matrix:
    values = blocks.matrix(block)
    return Vector(values) if values.shape[1] == 1 else RowVector(values)


def _scalar(block: Block) -> Scalar:
    return Scalar(with_nan(np.array([block.read("d", 0)])).item())


def _text(block: Block) -> Text:
    block.budget.spend(block.payload_size)
    return Text(lines_of(terminated(block.payload)))


def _table(block: Block) -> Table:
    columns, rows = block.unpack("II", 20)
    require(rows * columns * _CELL.size <= block.payload_size, "its size does not match its cells")
    block.budget.spend(10 * block.payload_size)
    table = Table()
    table.grow(rows, columns)
    cells = list(_CELL.iter_unpack(block.payload[: rows * columns * _CELL.size]))
    long_texts = iter(_long_texts(block, sum(cell[1] == _LONG_TEXT for cell in cells)))
    for index, (justify, content_type, number_format, content) in enumerate(cells):
        row, column = index // columns + 1, index % columns + 1
        if content_type == _NUMBER:
            table.cells[row, column] = with_nan(np.frombuffer(content[2:], "<f8")).item()
            if number_format >> 4 == 3:
                table.style(row, column).format = f"f.{number_format & 15}"
        elif content_type in (_LONG_TEXT, _SHORT_TEXT):
            if text := next(long_texts) if content_type == _LONG_TEXT else terminated(content):
                table.cells[row, column] = text
        elif content_type:
            raise Unreadable("it has a cell of an unknown kind")
        if justify == _RULE and column == 1:
            table.rules.append(row)
    return table


def _long_texts(block: Block, count: int) -> list[str]:
    """Text that does not fit its cell is listed in the head, as a run of descriptors in the cells' order.

    Where the run starts varies, but its last text ends where the table's block begins.
    """
    if not count:
        return []
    span = DESCRIPTOR_SIZE * (count - 1)
    for last in range(span + 28, block.size - block.payload_size - DESCRIPTOR_SIZE + 1):
        kind, size, payload_size, start = block.unpack("HIII", last)
        if kind == blocks.TEXT and size == payload_size > 0 and start + size == block.start:
            offsets = range(last - span, last + 1, DESCRIPTOR_SIZE)
            if all(block.read("H", offset) == blocks.TEXT for offset in offsets):
                return [block.text(offset) for offset in offsets]
            break
    raise Unreadable("its text is stored in an unknown way")


_READERS: dict[int, Callable[[Block], WorkfileObject]] = {
    11: lambda block: Series(blocks.numbers(block)),
    blocks.COMPRESSED: lambda block: Series(blocks.numbers(block)),
    12: lambda block: Coef(blocks.matrix(block)),
    13: lambda block: Matrix(blocks.matrix(block)),
    14: _vector,
    blocks.SYMMETRIC: lambda block: Sym(blocks.matrix(block)),
    30: lambda block: Group(split_terms(block.text(0))),
    32: _scalar,
    33: _text,
    57: _table,
    65: lambda block: NamedSample(block.text(0).strip() or "@all"),
    66: lambda block: Alpha(blocks.strings(block, block.read("i", 0), block.read("H", 20))),
    114: lambda block: String(block.text(0)),
    115: lambda block: SVector(blocks.strings(block, block.read("I", 2), block.read("H", 0))[:, None]),
}
