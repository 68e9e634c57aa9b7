"""What freq and statby share: categories from the options, and two-way tables and lists of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.numerics.arrays import Mask, is_missing
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.statistics.headings import add_formatted_row
from evlite.workfile.categories import Categories, classify

MOST_CELLS = 200_000
BINNING_OPTIONS = {
    "dropna": "leave out observations whose category is NA (default)",
    "keepna": "make NA a category",
    "v=": "use intervals if there are more distinct values than this (1000)",
    "nov": "never for that reason",
    "a=": "use intervals if the values have fewer observations each than this",
    "noa": "never for that reason",
    "b=": "the largest number of intervals",
    "nolimit": "no effect",
}

# An index for each classification, or None for all its categories together.
Place = tuple[int | None, ...]
# The numbers of a cell, in the order of the names in a `Formats`.
Cell = Callable[[Place], Sequence[float]]
Formats = dict[str, str]


def categories(
    call: Call, names: list[str], columns: list[NDArray[Any]], least_average: float, bins: int
) -> tuple[list[Categories], Mask]:
    """The classifications, and the observations they cover. The numbers are the defaults of a= and b=."""
    kept = ~np.any([is_missing(values) for values in columns], axis=0) | call.flag("keepna")
    if not kept.any():
        raise EvliteError("No observation has a category.", "Check the sample, or add keepna.")
    most = call.number("v", math.inf if call.flag("nov") else 1000)
    least, bins = call.number("a", 0 if call.flag("noa") else least_average), call.integer("b", bins, least=1)
    found = [
        classify(name, values[kept], most, least, bins) for name, values in zip(names, columns, strict=True)
    ]
    if len(found) > 1 and (len(found) > 16 or math.prod(len(each.labels) + 1 for each in found) > MOST_CELLS):
        raise EvliteError(f"The table would have over {MOST_CELLS:,} cells.", "Use intervals: v=20, b=5")
    return found, kept


def places(classes: Sequence[Categories], margins: Sequence[bool]) -> Iterator[Place]:
    """Every combination, the first classification varying fastest."""
    choices = [
        [*range(len(each.labels)), *[None] * margin] for each, margin in zip(classes, margins, strict=True)
    ]
    return (place[::-1] for place in product(*choices[::-1]))


def label(each: Categories, index: int | None, whole: str) -> str:
    value = whole if index is None else each.labels[index]
    return value if isinstance(value, str) else f"{value:.10g}"


def add_list(
    table: Table, classes: list[Categories], rows: Sequence[Place], formats: Formats, cell: Cell, whole: str
) -> None:
    """A row for each place. The last classification is in the first column."""
    table.add_row(*(each.name for each in classes[::-1]), *formats)
    for place in rows:
        labels = [label(each, index, whole) for each, index in zip(classes, place, strict=True)]
        add_formatted_row(table, labels[::-1], cell(place), list(formats.values()))


def add_two_way(
    table: Table,
    classes: list[Categories],
    rest: Place,
    margins: Sequence[bool],
    formats: Formats,
    cell: Cell,
    whole: str,
) -> None:
    """The first classification down and the second across, at the place `rest` of any others."""
    down, across = classes[:2]
    rows, columns = ([place[0] for place in places([classes[axis]], [margins[axis]])] for axis in (0, 1))
    corner = ["", *formats][-max(len(formats), 2) :]
    for name in corner[:-2]:
        table.add_row(name)
    table.add_row(corner[-2], "", *[""] * ((len(columns) - 1) // 2), across.name)
    table.add_row(corner[-1], "", *(label(across, column, whole) for column in columns))
    for position, row in enumerate(rows):
        cells = [cell((row, column, *rest)) for column in columns]
        if position and len(formats) > 1:
            table.add_row()
        heads = [down.name if position == (len(rows) - 1) // 2 else "", label(down, row, whole)]
        for index, style in enumerate(formats.values()):
            add_formatted_row(
                table, ["", ""] if index else heads, [each[index] for each in cells], [style] * len(cells)
            )


def add_table_title(table: Table, number: int, classes: list[Categories], rest: Place) -> None:
    """With over two classifications, say which of the two-way tables follows."""
    if number > 1:
        table.add_rule()
    if rest:
        given = [
            f"{c.name}={label(c, i, '')}" for c, i in zip(classes[2:], rest, strict=True) if i is not None
        ]
        kind = f"Conditional table for {', '.join(given)}" if given else "Unconditional table"
        table.add_row(f"Table {number}: {kind}:")
        table.add_row()


def other_places(classes: list[Categories], with_whole: bool) -> list[Place]:
    """The places of the classifications after the second, each of which gets a two-way table."""
    others = classes[2:]
    return [*places(others, [False] * len(others)), *[(None,) * len(others)] * (with_whole and bool(others))]
