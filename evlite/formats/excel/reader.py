"""Reading worksheets: xlsx, xlsm, xlsb, xls and ods."""

from __future__ import annotations

import datetime
import html
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from evlite.errors import EvliteError, did_you_mean
from evlite.formats.limits import LARGEST_UNPACKED, check_size
from evlite.formats.tabular.columns import Cell, Grid, Layout, check_extent

ZIP_MARK, OLD_EXCEL_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384  # of a worksheet

_CORNER = r"\$?([a-z]{1,3})?\$?([1-9][0-9]{0,6})?"
_CELLS = re.compile(rf"{_CORNER}(:{_CORNER})?", re.IGNORECASE)
_DEFINED_NAME = re.compile(r'<definedName\b[^<>]*?\bname="([^"<>]*)"[^<>]*>([^<]*)<')
_REFERENCE = re.compile(rb"""\sr=["']([A-Za-z]*)([0-9]+)["']""")


@dataclass(frozen=True)
class Range:
    """Counted from 0. `bottom` and `right` are exclusive, and None if open."""

    sheet: str = ""
    top: int = 0
    left: int = 0
    bottom: int | None = None
    right: int | None = None
    has_cells: bool = False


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


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """The libraries report a damaged file by many kinds of exception, a Rust panic among them."""
    try:
        yield
    except (EvliteError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise EvliteError(
            f"The file cannot be read as {kind}: {str(error)[:200] or type(error).__name__}.",
            "It may be cut off, damaged or protected by a password. Save it again from its own program.",
        ) from None


class Workbook:
    """`sheets` names the worksheets, the visible ones first."""

    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        with refusing_damage("a workbook"):
            if data.startswith(ZIP_MARK):
                check_archive(data)
            self._data, self._book = data, CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        self.sheets = [sheet.name for sheet in sheets]

    def grid(self, layout: Layout) -> Grid:
        """The cells in the layout's range. With no range, those of the first sheet that holds any."""
        with refusing_damage("a workbook"):
            area = self._area(layout.range)
            names = [_sheet(area.sheet, self.sheets)] if area.sheet else self.sheets
            sheet = next((each for each in map(self._book.get_sheet_by_name, names) if each.start), None)
            if sheet is None or sheet.start is None or sheet.end is None:
                return Grid([], [])
            check_extent(sheet.end[0] + 1, sheet.end[1] + 1)
            cells = sheet.to_python(skip_empty_area=not area.has_cells)
        first = (area.top if area.has_cells else sheet.start[0]) + layout.skip + 1
        inside = (row[area.left : area.right] for row in cells[area.top + layout.skip : area.bottom])
        rows = [list(map(_cell, row)) for row in inside if row]
        return Grid(rows, list(range(first, first + len(rows))))

    def _area(self, text: str) -> Range:
        """A name that is no sheet's may be one that the workbook gives to some cells."""
        area = parse_range(text, self.sheets)
        if area.has_cells or area.sheet.lower() in ("", *map(str.lower, self.sheets)):
            return area
        cells = _named_ranges(self._data).get(area.sheet.lower())
        return parse_range(cells) if cells else area


def _named_ranges(data: bytes) -> dict[str, str]:
    """Only xlsx and xlsm files are searched for them."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            text = archive.read("xl/workbook.xml").decode(errors="replace")
    except (zipfile.BadZipFile, KeyError):
        return {}
    return {html.unescape(name).lower(): html.unescape(cells) for name, cells in _DEFINED_NAME.findall(text)}


def check_archive(data: bytes) -> None:
    """Refuse what unpacks to too much, fails its checksums, or has cells too far apart to hold."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(
            "The unpacked workbook", sum(item.file_size for item in archive.infolist()), LARGEST_UNPACKED
        )
        for item in archive.infolist():
            rows, columns, rest = 0, 0, b""
            with archive.open(item) as part:
                while chunk := part.read(1 << 22):
                    if "sheet" in item.filename and (found := _REFERENCE.findall(rest + chunk)):
                        rows = max(rows, max(int(row[:12]) for letters, row in found))
                        columns = max(
                            columns, *(column_number(c[:9].decode()) for c in {c for c, _ in found})
                        )
                        check_extent(rows, columns)
                    rest = chunk[-40:]


def _sheet(wanted: str, names: list[str]) -> str:
    for name in names:
        if name.strip().lower() == wanted.strip().lower():
            return name
    hint = f"{did_you_mean(wanted, names)} Its sheets are {', '.join(names)}."
    raise EvliteError(f'The workbook has no sheet "{wanted}".', hint.strip())


def _cell(value: Any) -> Cell:
    if isinstance(value, float | int):
        return float(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value).strip()
