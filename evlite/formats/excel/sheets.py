"""Which sheets of a workbook hold data, and which only a cover, contents or notes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from evlite.formats.excel.reader import Workbook
from evlite.formats.tabular.cells import cell_text, is_number
from evlite.formats.tabular.columns import Grid, Layout, Warn
from evlite.formats.tabular.date_columns import is_date_name
from evlite.formats.tabular.layouts import Shape, filled

_FRONT_MATTER = re.compile(
    r"\b(?:index|contents?|toc|cover|summary|notes?|read ?me|about|info(?:rmation)?|metadata|structure"
    r"|inhalt\w*|sommaire|[ií]ndice)\b",
    re.IGNORECASE,
)
_NOTHING, _FRONT, _WORDY, _DATA = range(4)


def data_sheets(book: Workbook, names: list[str], layout: Layout, warn: Warn) -> Iterator[Grid]:
    """Those of `names` that hold data. If none does, the one that comes closest."""
    passed: list[tuple[int, Grid, list[str]]] = []
    found = False
    for name in names:
        remarks: list[str] = []
        grid = book.grid(replace(layout, range=f"{name}!"), remarks.append)
        if (score := _score(grid, book.sheets, layout)) == _DATA:
            found = True
            yield _told(grid, remarks, warn)
        elif grid.rows:
            passed.append((score, grid, remarks))
    if not found:
        yield _told(*max(passed, key=lambda each: each[0])[1:], warn) if passed else Grid([], [])


def _told(grid: Grid, remarks: list[str], warn: Warn) -> Grid:
    for remark in remarks:
        warn(remark)
    return grid


def _score(grid: Grid, sheets: list[str], layout: Layout) -> int:
    top = grid.rows[:200]
    place = Shape(top, layout).place()
    numbered = sum(any(map(is_number, row)) for row in top)
    if place.periods is not None or (place.key is not None and numbered > 1):
        return _DATA
    if numbered <= (len(top) > 2):
        return _NOTHING
    body = [row[:50] for row in top[place.start :]]
    is_wordy = 4 * sum(is_number(cell) for row in body for cell in row) < sum(map(filled, body))
    others = {name.lower() for name in sheets if name != grid.sheet and not is_number(name)}
    lists_sheets = any(cell_text(cell).lower() in others for row in body for cell in row)
    if lists_sheets or _FRONT_MATTER.search(grid.sheet):
        return _FRONT
    has_dates = any(is_date_name(cell_text(cell).lower()) for row in top[: place.start] for cell in row)
    return _WORDY if is_wordy and not has_dates else _DATA
