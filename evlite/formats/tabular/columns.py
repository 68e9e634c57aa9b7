"""What a reader is told about a file, and what it gives back."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import NDArray

from evlite.errors import EvliteError, did_you_mean
from evlite.formats.limits import LimitError
from evlite.objects.series import Alpha, Column, Series
from evlite.workfile.page import LONGEST_NAME, RESERVED_NAMES

Cell = float | str
Row = list[Cell]
Warn = Callable[[str], None]

MOST_CELLS = 200_000_000
DATE_HEADING = "_date_"  # heads the dates in an exported file


@dataclass
class Layout:
    """Where the data are in a file, and how they are spelled. What is not given is detected."""

    range: str = ""
    by_row: bool = False
    skip: int = 0
    heading_rows: int | None = None
    name_position: str = ""
    heading_roles: list[str] = field(default_factory=list)  # what each heading row holds
    names: list[str] = field(default_factory=list)
    descriptions: list[str] = field(default_factory=list)
    types: list[str] = field(default_factory=list)  # "a" text, "f" number, "d" date, "w" detect
    missing: list[str] = field(default_factory=list)
    first_observation: int = 1
    last_observation: int | None = None
    delimiters: str = ""
    merge_delimiters: bool = False
    quote: str | None = None  # by default double quotes, or single ones where those enclose whole cells
    tab_width: int = 8
    keep_empty_lines: bool = False
    comment: str = ""
    currency: str = ""
    decimal: str = ""
    date_order: str = ""
    encoding: str = ""

    def type_of(self, column: int) -> str:
        return self.types[column] if column < len(self.types) else "w"

    @property
    def observations(self) -> slice:
        """The rows of data that are wanted."""
        return slice(self.first_observation - 1, self.last_observation)


@dataclass
class Grid:
    """Rows of equal length, with the number that each has in the file."""

    rows: list[Row]
    lines: list[int]
    delimiter: str = ""  # none for a worksheet
    sheet: str = ""

    def part(self, rows: slice) -> Grid:
        return replace(self, rows=self.rows[rows], lines=self.lines[rows])

    def take(self, rows: Sequence[int]) -> Grid:
        return replace(self, rows=[self.rows[row] for row in rows], lines=[self.lines[row] for row in rows])

    def transposed(self) -> Grid:
        rows = [list(column) for column in zip(*self.rows, strict=True)]
        return replace(self, rows=rows, lines=list(range(1, len(rows) + 1)))


@dataclass
class Field:
    """One column: float64 with NaN, or an object array of str."""

    name: str
    values: NDArray[Any]
    labels: dict[str, str] = field(default_factory=dict)
    named: bool = True  # by the file or the user

    @property
    def is_text(self) -> bool:
        return bool(self.values.dtype == object)

    def as_object(self) -> Column:
        return (Alpha if self.is_text else Series)(self.values, labels=self.labels)


@dataclass
class Dataset:
    fields: list[Field]
    taken: list[str] = field(default_factory=list)  # each guess, as a phrase: "sheet Data"
    has_periods_across: bool = False


def field_named(fields: list[Field], name: str) -> Field:
    for each in fields:
        if each.name in (name.lower(), legal_name(name)):
            return each
    for each in fields:  # a reserved heading, such as D, has been given another name
        if each.labels.get("display name", "").lower() == name.lower():
            return each
    names = [each.name for each in fields]
    hint = did_you_mean(name, names) or f"Its columns are {', '.join(names[:20])}."
    raise EvliteError(f"The file has no column {name.upper()}.", hint)


def legal_name(heading: str) -> str:
    """As in EViews: `_` for each illegal character, and before a leading digit."""
    name = re.sub(r"[^\w$]", "_", heading.strip().lower())
    return ("_" + name if name[:1].isdigit() else name)[: LONGEST_NAME - 6]


def series_names(headings: Iterable[str]) -> list[str]:
    """Distinct legal names. No heading gives `series01` by position; one that is taken gets `01`."""
    wanted = [legal_name(heading) or f"series{index:02}" for index, heading in enumerate(headings, start=1)]
    taken, used = {*wanted, *RESERVED_NAMES}, set(RESERVED_NAMES)
    counts: dict[str, int] = {}
    names = []
    for stem in wanted:
        name = stem
        while name in (used if name == stem else taken):
            counts[stem] = counts.get(stem, 0) + 1
            name = f"{stem}{counts[stem]:02}"
        taken.add(name)
        used.add(name)
        names.append(name)
    return names


def check_extent(rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise LimitError(
            f"{rows:,} rows by {columns:,} columns are too many: the limit is {MOST_CELLS:,} cells.",
            "If the data are smaller than that, delete the stray cells beyond them.",
        )
