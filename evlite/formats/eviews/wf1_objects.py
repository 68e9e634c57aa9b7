"""The objects of a .wf1 file, each from its block."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from evlite.formats.damage import Unreadable, require
from evlite.formats.eviews import blocks
from evlite.formats.eviews.blocks import Block, terminated, with_nan
from evlite.formats.eviews.common import lines_of, unknown_type
from evlite.language.words import split_terms
from evlite.objects.group import Group
from evlite.objects.matrix import Coef, Matrix, RowVector, SVector, Sym, Vector
from evlite.objects.sample import NamedSample
from evlite.objects.scalar import Scalar, String
from evlite.objects.series import Alpha, Series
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


_READERS: dict[int, Callable[[Block], WorkfileObject]] = {
    **dict.fromkeys((blocks.SINGLE, 11, blocks.COMPRESSED), lambda block: Series(blocks.numbers(block))),
    12: lambda block: Coef(blocks.matrix(block)),
    13: lambda block: Matrix(blocks.matrix(block)),
    14: _vector,
    blocks.SYMMETRIC: lambda block: Sym(blocks.matrix(block)),
    30: lambda block: Group(split_terms(block.text(0))),
    32: _scalar,
    33: _text,
    65: lambda block: NamedSample(block.text(0).strip() or "@all"),
    66: lambda block: Alpha(blocks.strings(block, block.read("i", 0), block.read("H", 20))),
    114: lambda block: String(block.text(0)),
    115: lambda block: SVector(blocks.strings(block, block.read("I", 2), block.read("H", 0))[:, None]),
}
