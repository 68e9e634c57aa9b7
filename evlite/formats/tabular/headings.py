"""Finding the data among titles, headings and footnotes, and naming its columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.formats.tabular.cells import MISSING, CellReader, cell_text, is_number
from evlite.formats.tabular.columns import Cell, Field, Grid, Layout, Row, Warn, series_names
from evlite.formats.tabular.dates import take_apart
from evlite.formats.tabular.structure import is_date_name

_SAMPLE_ROWS, _SAMPLE_COLUMNS = 200, 24


@dataclass
class Heading:
    text: str  # as in the file, or as the user named the column
    labels: dict[str, str]
    name: str = ""

    def field(self, values: NDArray[Any]) -> Field:
        return Field(self.name, values, self.labels, bool(self.text))


def is_blank(row: Sequence[Cell]) -> bool:
    return all(cell == "" for cell in row)


def is_value(cell: Cell) -> bool:
    return is_number(cell) or take_apart(str(cell)) is not None


def transposed(grid: Grid) -> Grid:
    rows = [list(column) for column in zip(*grid.rows, strict=True)]
    return Grid(rows, list(range(1, len(rows) + 1)), grid.delimiter)


def grid_fields(grid: Grid, layout: Layout, warn: Warn) -> list[Field]:
    if layout.by_row:
        grid = transposed(_without_titles(grid))
    start, headings = find_headings(grid, layout, warn)
    while start and layout.heading_rows is None and is_blank(grid.rows[start - 1]):
        start -= 1  # these may be observations of series that begin later
    dated = any(is_date_name(heading.name) for heading in headings)
    body = _observations(Grid(grid.rows[start:], grid.lines[start:], grid.delimiter), layout, dated, warn)
    if not body.rows:
        raise EvliteError("The file holds no data.", "Check range=, skip= and colhead=, if you gave them.")
    columns = list(zip(*body.rows, strict=True))
    reader = CellReader(layout, grid.delimiter, columns, warn)
    return [
        heading.field(reader.values(heading.name, cells, body.lines, wanted))
        for heading, cells, wanted in zip(headings, columns, column_types(layout, len(columns)), strict=True)
        if heading.text or not is_blank(cells)
    ]


def column_types(layout: Layout, count: int) -> list[str]:
    return (layout.types + ["w"] * count)[:count]


def find_headings(grid: Grid, layout: Layout, warn: Warn) -> tuple[int, list[Heading]]:
    """The index of the first row of data, and each column's heading."""
    if layout.heading_rows is None:
        start = _first_data_row(grid.rows[:_SAMPLE_ROWS], layout)
        above = _heading_block(grid.rows[:start], max(map(_filled, grid.rows[start : start + 20]), default=0))
    else:
        start = layout.heading_rows
        above = grid.rows[:start]
    roles = _roles(above, layout)
    if layout.heading_rows is None and not layout.name_position and len(above) > 1 and len(above[0]) > 1:
        chosen = ", ".join(cell_text(cell) for cell in above[roles.index("name")][:3])
        warn(f"The file has several heading rows. The names are from the one with {chosen}; see namepos=.")
    width = len(grid.rows[0]) if grid.rows else 0
    headings = [_heading([cell_text(row[column]) for row in above], roles) for column in range(width)]
    for heading, name in zip(headings, layout.names, strict=False):
        heading.text = name or heading.text
    for heading, description in zip(headings, layout.descriptions, strict=False):
        heading.labels["description"] = description
    for heading, name in zip(headings, series_names(heading.text for heading in headings), strict=True):
        heading.name = name
        if heading.text and heading.text.lower() != name:
            heading.labels.setdefault("display name", heading.text)
    return start, headings


def _heading(texts: list[str], roles: list[str]) -> Heading:
    by_role: dict[str, list[str]] = {}
    for text, role in zip(texts, roles, strict=True):
        if text and role:
            by_role.setdefault(role, []).append(text)
    labels = {role: " ".join(parts) for role, parts in by_role.items()}
    return Heading(labels.pop("name", ""), labels)


def _roles(above: list[Row], layout: Layout) -> list[str]:
    """What each heading row holds: "name", the key of a label, or nothing."""
    count, position = len(above), layout.name_position
    if layout.heading_roles:
        return ([role.lower() for role in layout.heading_roles] + [""] * count)[:count]
    if position == "all" or not count or (not position and layout.heading_rows is not None):
        return ["name"] * count
    roles = ["" if position == "discard" else "description"] * count
    if position.startswith(("first", "last")):
        roles[0 if position.startswith("first") else -1] = "name"
    elif not position:
        roles[max(range(count), key=lambda index: _likeness_to_names(above[index]))] = "name"
    return roles


def _likeness_to_names(row: Row) -> tuple[bool, int, int]:
    texts = {cell_text(cell) for cell in row} - {""}
    dated = any(is_date_name(text.lower()) for text in texts)
    return dated, len(texts), sum(text.isidentifier() for text in texts)


def _heading_block(rows: list[Row], width: int) -> list[Row]:
    """The rows above data of this width that are not titles. A heading may lack its first cell."""
    runs = [list(run) for blank, run in groupby(rows, is_blank) if not blank]
    wanted = min(width, max(map(_filled, rows), default=0))
    run = next((run for run in reversed(runs) if any(_spans(row, wanted) for row in run)), [])
    most = max(map(_filled, run), default=0)
    return [row for row in run if _spans(row, most)]


def _spans(row: Row, width: int) -> bool:
    return _filled(row) >= width or (_filled(row[1:]) > 0 and 2 * _filled(row) >= width)


def _filled(row: Row) -> int:
    return len(row) - row.count("")


def _first_data_row(rows: list[Row], layout: Layout) -> int:
    """Lower rows show which columns hold values. Data begin where those columns stop holding words."""
    missing = MISSING | {text.lower() for text in layout.missing}
    half = _SAMPLE_COLUMNS // 2
    rows = [row[:half] + row[half:][-half:] for row in rows]
    # 1 for a number or date, -1 for words, 0 for nothing.
    kinds = [
        [0 if cell_text(c).lower() in missing else 1 if is_value(c) else -1 for c in row] for row in rows
    ]
    with_values = [row for row in kinds if 1 in row]
    lower = with_values[len(with_values) // 2 :]
    valued = [index for index, column in enumerate(zip(*lower, strict=True)) if sum(column) >= 0]
    named, full = False, float(np.median([_filled(row) for row in rows[len(rows) // 2 :]] or 0))
    for index, (row, kind) in enumerate(zip(rows, kinds, strict=True)):
        values, words = (sum(kind[column] == sign for column in valued) for sign in (1, -1))
        if not named and _is_row_of_periods(row, rows[index + 1 : index + 2]):
            return index + 1
        is_mostly_values = values > words or (values == words and any(map(is_number, row)))
        marked_missing = named and any(row[column] != "" for column in valued)
        if not named and -1 in kind and 2 * _filled(row) <= full and not any(map(is_number, row)):
            continue  # a line such as "Updated, 2024-06-28"
        if (words == 0 and (values or marked_missing)) or (named and values > 0 and is_mostly_values):
            return _first_of_missing(rows[:index], kinds)
        named = named or (words > 0 and _filled(row) >= full)
    return next((index + 1 for index, row in enumerate(rows) if not is_blank(row)), 0)


def _first_of_missing(above: list[Row], kinds: list[list[int]]) -> int:
    """Rows such as "NA,NA" just above the first values are observations, though no heading precedes them."""
    start = len(above)
    for index in reversed(range(len(above))):
        if any(kinds[index]):
            break
        start = start if is_blank(above[index]) else index
    return start


def _is_row_of_periods(row: Row, below: list[Row]) -> bool:
    """Whether this is the heading of a table with a column for each year or date."""

    def periods(cells: Row) -> bool:
        texts = [cell_text(cell) for cell in cells if cell != ""][-3:]
        if all(re.fullmatch(r"(?:1[89]|2[01])[0-9]{2}", text) for text in texts):
            return [int(text) - int(texts[0]) for text in texts] == [0, 1, 2]
        return all(not is_number(text) and take_apart(text) for text in texts)

    return _filled(row[1:]) >= 3 and not is_value(row[0]) and periods(row) and not any(map(periods, below))


def _without_titles(grid: Grid) -> Grid:
    """For series in rows: drop the lines above and below that hold one piece of text at most."""
    full = [i for i, row in enumerate(grid.rows) if _filled(row) > 1 or any(map(is_number, row))]
    rows = slice(full[0], full[-1] + 1) if full else slice(None)
    return Grid(grid.rows[rows], grid.lines[rows], grid.delimiter)


def _observations(body: Grid, layout: Layout, has_date_heading: bool, warn: Warn) -> Grid:
    """The rows without footnotes, and without blank rows unless those may stand for observations."""
    rows, end = body.rows, len(body.rows)
    first = next((row for row in rows if not is_blank(row)), [])
    has_values = any(is_value(cell) for row in rows[:20] for cell in row[:20])
    while end and (is_blank(rows[end - 1]) or (has_values and _is_footnote(rows[end - 1], first, layout))):
        end -= 1
    kept = list(range(end))
    blank = {index for index in kept if rows[index][0] == "" and is_blank(rows[index])}
    dated = any(not is_number(row[0]) and is_value(row[0]) for row in rows[:20])
    if blank and (dated or (body.delimiter and layout.heading_rows is None)):
        kept = [index for index in kept if index not in blank]
        if not (dated or has_date_heading):
            warn(f"Row {body.lines[min(blank)]} is empty and was skipped. To read it as NA, give colhead=.")
    kept = kept[layout.observations]
    return Grid([rows[index] for index in kept], [body.lines[index] for index in kept], body.delimiter)


def _is_footnote(row: Row, first: Row, layout: Layout) -> bool:
    """Only words, and in a column that holds values."""
    missing = MISSING | {text.lower() for text in layout.missing}
    words = [index for index, cell in enumerate(row) if cell != ""]
    if any(is_value(row[index]) or cell_text(row[index]).lower() in missing for index in words):
        return False
    return any(is_value(first[index]) for index in words) or " " in cell_text(row[words[0]])
