"""Ranges of cells as Excel writes them: Sheet1!B2:F100."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache

from evlite.errors import EvliteError

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384  # of a worksheet

_CORNER = r"\$?([a-z]{1,3})?\$?([1-9][0-9]{0,6})?"
_CELLS = re.compile(rf"{_CORNER}(:{_CORNER})?", re.IGNORECASE)


@dataclass(frozen=True)
class Range:
    """Counted from 0. `bottom` and `right` are exclusive, and None if open."""

    sheet: str = ""
    top: int = 0
    left: int = 0
    bottom: int | None = None
    right: int | None = None
    has_cells: bool = False

    def holds(self, row: int, column: int) -> bool:
        """`row` and `column` are counted from 1."""
        return self.top < row <= (self.bottom or row) and self.left < column <= (self.right or column)


@cache
def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


@cache
def column_number(letters: str) -> int:
    """A is 1."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def parse_range(text: str, sheets: list[str] | None = None) -> Range:
    """`sheet!A1:C9`, or any part of that. A name such as Q1 is a sheet if it is in `sheets`."""
    sheet, mark, cells = text.replace('"', "").strip().rpartition("!")
    match = _CELLS.fullmatch(cells)
    is_cell = match is not None and (bool(match[3]) or bool(match[1] and match[2]))
    if not mark and (not is_cell or cells.lower() in [name.lower() for name in sheets or []]):
        return Range(cells.strip("'"))
    if match is None or (cells and not is_cell):
        raise EvliteError(f'"{cells}" is not a range of cells.', 'Write it like range="Sheet1!B2:F100".')
    left, top, _, right, bottom = match.groups()
    found = Range(
        sheet.strip("'").replace("''", "'"),
        int(top or 1) - 1,
        column_number(left or "a") - 1,
        int(bottom) if bottom else None,
        column_number(right) if right else None,
        bool(cells),
    )
    if found.top >= (found.bottom or MOST_ROWS) or found.left >= (found.right or MOST_COLUMNS):
        raise EvliteError(f"The range {cells} holds no cell.", "Give its top left corner first.")
    return found
