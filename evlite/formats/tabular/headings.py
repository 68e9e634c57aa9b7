"""From the rows above the data to each column's name and labels."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from numpy.typing import NDArray

from evlite.formats.tabular.cells import cell_text, is_number
from evlite.formats.tabular.columns import Field, Grid, Layout, Row, Warn, legal_name, series_names
from evlite.formats.tabular.date_columns import is_date_name
from evlite.formats.tabular.layouts import Place, filled, is_blank

# What statistical offices write before a row of codes, and before the rows that have a label of their own.
_CODES = re.compile(r"(?:(?:series|variable)_)?(?:id|code|key|mnemonic)|cdid|ticker|series")
_LABELS = {"description": r"(?:series_)?(?:title|description)", "units": r"units?(?:_of_measure)?"}


@dataclass
class Heading:
    text: str  # as in the file, or as the user named the column
    labels: dict[str, str]
    name: str = ""

    def field(self, values: NDArray[Any]) -> Field:
        return Field(self.name, values, self.labels, bool(self.text))


def find_headings(grid: Grid, place: Place, layout: Layout, warn: Warn) -> tuple[list[Heading], int | None]:
    """Each column's heading, and the index of the row that was chosen for the names, if one was."""
    chosen = None
    if layout.heading_rows is not None:
        above = list(range(min(place.start, len(grid.rows))))
    else:
        above = _heading_block(grid.rows, place)
    if above and layout.heading_rows is None and not (layout.name_position or layout.heading_roles):
        chosen, is_sure = _names_row(grid.rows, above, place)
        if not is_sure and len(above) > 1 and len(grid.rows[0]) > 1:
            some = ", ".join(cell_text(cell) for cell in grid.rows[chosen][:3])
            warn(f"The file has several heading rows. The names are from the one with {some}; see namepos=.")
        is_labelled = place.key is not None and _CODES.fullmatch(_label(grid.rows[chosen], place))
        if is_labelled:  # blank rows may part the rows of metadata
            above = [index for index in range(place.start) if filled(grid.rows[index]) > 1]
        roles = ["name" if i == chosen else _attribute(grid.rows[i], place, bool(is_labelled)) for i in above]
    else:
        roles = _stated_roles(len(above), layout)
    width = len(grid.rows[0]) if grid.rows else 0
    headings = [_heading([cell_text(grid.rows[i][column]) for i in above], roles) for column in range(width)]
    _name(headings, layout)
    return headings, chosen


def _name(headings: list[Heading], layout: Layout) -> None:
    for heading, name in zip(headings, layout.names, strict=False):
        heading.text = name or heading.text
    for heading, description in zip(headings, layout.descriptions, strict=False):
        heading.labels["description"] = description
    for heading, name in zip(headings, series_names(heading.text for heading in headings), strict=True):
        heading.name = name
        if heading.text and heading.text.lower() != name:
            heading.labels.setdefault("display name", heading.text)


def _heading(texts: list[str], roles: list[str]) -> Heading:
    by_role: dict[str, list[str]] = {}
    for text, role in zip(texts, roles, strict=True):
        if text and role:
            by_role.setdefault(role, []).append(text)
    labels = {role: " ".join(parts) for role, parts in by_role.items()}
    return Heading(labels.pop("name", ""), labels)


def _stated_roles(count: int, layout: Layout) -> list[str]:
    """What each heading row holds: "name", the key of a label, or nothing."""
    position = layout.name_position
    if layout.heading_roles:
        return ([role.lower() for role in layout.heading_roles] + [""] * count)[:count]
    if position in ("", "all") or not count:
        return ["name"] * count
    roles = ["" if position == "discard" else "description"] * count
    if position.startswith(("first", "last")):
        roles[0 if position.startswith("first") else -1] = "name"
    return roles


def _label(row: Row, place: Place) -> str:
    """What stands in the column of dates."""
    return legal_name(cell_text(row[place.key or 0])).strip("_")


def _attribute(row: Row, place: Place, is_labelled: bool) -> str:
    label = _label(row, place) if is_labelled else ""
    known = (key for key, pattern in _LABELS.items() if re.fullmatch(pattern, label))
    return next(known, label.replace("_", " ") or "description")


def _names_row(rows: list[Row], above: list[int], place: Place) -> tuple[int, bool]:
    """The row most like names, and whether the file itself marks it as such."""

    def likeness(index: int) -> tuple[int, int, int]:
        texts = [text for text in map(cell_text, rows[index]) if text]
        if place.key is None:
            mark = any(is_date_name(text.lower()) for text in texts)
        else:
            label = _label(rows[index], place)
            mark = is_date_name(label) or bool(_CODES.fullmatch(label))
        words = [str(c) for i, c in enumerate(rows[index]) if c != "" and i != place.key and not is_number(c)]
        return 2 if index == place.periods else int(mark), len(set(words)), sum(map(str.isidentifier, texts))

    best = max(above, key=likeness)
    return best, likeness(best)[0] > 0 and (place.key is not None or best == place.periods)


def _heading_block(rows: list[Row], place: Place) -> list[int]:
    """The rows just above the data that are not titles. A heading may lack its first cell."""
    above, width = range(place.start), max(map(filled, rows[place.start : place.start + 20]), default=0)
    runs = [list(run) for blank, run in groupby(above, lambda index: is_blank(rows[index])) if not blank]
    wanted = min(width, max((filled(rows[index]) for index in above), default=0))
    run = next((run for run in reversed(runs) if any(_spans(rows[index], wanted) for index in run)), [])
    most = max((filled(rows[index]) for index in run), default=0)
    return [index for index in run if _spans(rows[index], most)]


def _spans(row: Row, width: int) -> bool:
    return filled(row) >= width or (filled(row[1:]) > 0 and 2 * filled(row) >= width)
