"""The cells of a table, and their styles."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from evlite.errors import EvliteError
from evlite.runtime.numbers import TABLE_FORMAT, format_number
from evlite.workfile.date_formats import to_moment, write_date
from evlite.workfile.page import WorkfileObject

MOST_ROWS, MOST_COLUMNS = 5_000_000, 50_000
MOST_CELLS = 100_000_000
DATE_FORMAT = "date "  # starts a style's format if the rest is one of a date


@dataclass
class CellStyle:
    stored_as = "CellStyle"

    format: str = ""  # see runtime.numbers.format_number
    justify: str = ""  # "left", "center" or "right"; by default text goes left and numbers right
    vertical: str = ""  # "top", "middle" or "bottom"
    indent: float = 0.0  # in fifths of a character
    font: str = ""
    font_size: float = 0.0  # points; 0 is the default size
    bold: bool = False
    italic: bool = False
    underline: bool = False
    strikeout: bool = False
    text_color: str = ""  # "#rrggbb"
    fill_color: str = ""
    borders: str = ""  # some of "tblr": top, bottom, left, right
    span: int = 1  # this cell is merged with the span - 1 cells to its right
    prefix: str = ""  # shown round a number
    suffix: str = ""
    comment: str = ""


@dataclass(eq=False)
class Grid(WorkfileObject):
    """Cells are keyed by (row, column) from 1, and only those that hold something are kept."""

    rows: int = 0
    columns: int = 0
    cells: dict[tuple[int, int], float | str] = field(default_factory=dict)
    styles: dict[tuple[int, int], CellStyle] = field(default_factory=dict)
    rules: list[int] = field(default_factory=list)  # rows drawn as a line
    title: str = ""
    notes: list[str] = field(default_factory=list)  # shown beneath, so that no cell moves
    widths: dict[int, float] = field(default_factory=dict)  # by column, in characters; EViews' default is 10
    heights: dict[int, float] = field(default_factory=dict)  # by row, in lines

    def grow(self, rows: int, columns: int) -> None:
        rows, columns = max(self.rows, rows), max(self.columns, columns)
        if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
            raise EvliteError(f"A table of {rows:,} by {columns:,} is too large.", "Check the indices.")
        self.rows, self.columns = rows, columns

    def is_sound(self) -> bool:
        fits = 0 <= self.rows <= MOST_ROWS and 0 <= self.columns <= MOST_COLUMNS
        aligned = all(style.justify in ("", "left", "center", "right") for style in self.styles.values())
        return fits and aligned and all(0 < r <= self.rows and 0 < c <= self.columns for r, c in self.cells)

    def add_row(self, *values: float | str) -> None:
        self.rows += 1
        self.columns = max(self.columns, len(values))
        for column, value in enumerate(values, start=1):
            if not isinstance(value, str):
                self.cells[self.rows, column] = float(value)
            elif value:
                self.cells[self.rows, column] = value

    def add_rule(self) -> None:
        self.rows += 1
        self.rules.append(self.rows)

    def style(self, row: int, column: int) -> CellStyle:
        """The cell's style, to read or change."""
        return self.styles.setdefault((row, column), CellStyle())

    def text(self, row: int, column: int) -> str:
        """The cell as displayed."""
        value = self.cells.get((row, column), "")
        if isinstance(value, str):
            return value
        style = self.styles.get((row, column))
        if style is None:
            return format_number(value, TABLE_FORMAT)
        if style.format.startswith(DATE_FORMAT):
            moment = to_moment(value)
            return write_date(moment, style.format.removeprefix(DATE_FORMAT)) if moment else "NA"
        text = format_number(value, style.format or TABLE_FORMAT)
        if re.fullmatch(r"c\.[1-6]", style.format) and len(text) > int(style.format[-1]):
            return "*" * int(style.format[-1])  # there is no room even for scientific notation
        return style.prefix + text + style.suffix
