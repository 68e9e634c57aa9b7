"""The `fill` proc of series and matrices."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, plural
from evlite.language.words import split_commas, split_terms, split_words, unquote
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import MATRIX_KINDS, Matrix, SVector, Sym
from evlite.objects.series import Series
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc

_BLANK_BETWEEN_NUMBERS = re.compile(r"[\d)]\s+[\d.!]")  # `1 -2` is still one value
_LOOP = {"l": "repeat the list until the object is full"}


@proc(
    MATRIX_KINDS,
    "fill",
    syntax="name.fill(options) value, value, ...",
    example="v.fill 1, 0.5, 2",
    options={**_LOOP, "o=": "the element to start at", "b=": "c fills by column (default), r by row"},
)
def fill_matrix(context: Context, matrix: Matrix, call: Call) -> None:
    """Set elements from a list. A sym takes its lower triangle."""
    by_row = call.choice("b", ("c", "r")) == "r"
    rows, columns = np.indices(matrix.values.shape).reshape(2, -1)
    order = np.arange(rows.size) if by_row else np.lexsort((rows, columns))
    if isinstance(matrix, Sym):
        order = order[rows[order] >= columns[order]]
    order = order[call.integer("o", 1, least=1) - 1 :]
    values = _values(context, call, len(order))
    rows, columns = rows[order[: len(values)]], columns[order[: len(values)]]
    matrix.values[rows, columns] = values
    if isinstance(matrix, Sym):
        matrix.values[columns, rows] = values


@proc(
    "series",
    "fill",
    syntax="name.fill(options) value, value, ...",
    example="x.fill(o=1990q1) 1, 2, 3",
    options={**_LOOP, "o=": "the date to start at", "s": "fill the current sample", "s=": "fill this sample"},
)
def fill_series(context: Context, series: Series, call: Call) -> None:
    """Set observations from a list. The sample is ignored unless an option names one."""
    series.check_editable()
    rows = np.arange(len(series.values))
    if call.flag("s") or call.option("s"):
        rows = rows[context.mask(call.option("s") or None)]
    elif start := call.option("o"):
        rows = rows[rows >= context.page.calendar.row(start)]
    values = _values(context, call, len(rows))
    series.values[rows[: len(values)]] = values


@proc(
    "svector",
    "fill",
    syntax="name.fill(options) word word ...",
    example='sv.fill north "south east"',
    options={**_LOOP, "o=": "the element to start at"},
)
def fill_strings(context: Context, vector: SVector, call: Call) -> None:
    """Set elements from a list of words. Quote one that holds blanks."""
    words = [unquote(word) for item in split_commas(call.text) for word in split_words(item)]
    if not words:
        raise call.usage_error("fill needs words.")
    rest = vector.values[call.integer("o", 1, least=1) - 1 :, 0]
    values = _fitted(np.array(words, dtype=object), call, len(rest))
    rest[: len(values)] = values


def _values(context: Context, call: Call, room: int) -> Floats:
    texts = split_commas(call.raw.rstrip(", "))
    if len(texts) == 1 and _BLANK_BETWEEN_NUMBERS.search(texts[0]):
        texts = split_terms(texts[0])
    if not texts:
        raise call.usage_error("fill needs values, separated by commas.")
    return _fitted(np.array([context.number(text) for text in texts]), call, room)


def _fitted(values: NDArray[Any], call: Call, room: int) -> NDArray[Any]:
    if len(values) > room:
        raise EvliteError(
            f"fill was given {plural(len(values), 'value')}, but there is room for {room}.",
            "Remove some values, or declare the object with a larger size.",
        )
    return np.resize(values, room) if call.flag("l") else values
