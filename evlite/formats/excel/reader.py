"""Reading worksheets: xlsx, xlsm, xlsb, xls and ods."""

from __future__ import annotations

import datetime
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from evlite.errors import EvliteError, did_you_mean
from evlite.formats.excel import extent, markup
from evlite.formats.excel.package import Package
from evlite.formats.excel.ranges import Range, cell_name, parse_range
from evlite.formats.tabular.columns import Cell, Grid, Layout, Warn

ZIP_MARK, OLD_EXCEL_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

# The end of a formula with no value after it. An empty string is a value, so `_unsolved` looks closer.
_NO_VALUE = re.compile(
    r"(?:f>|<(?:\w+:)?f\b[^<>]*/>)\s*(?:<(?:\w+:)?v\s*(?:/>|></(?:\w+:)?v>)\s*)?</(?:\w+:)?c>"
)


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """The libraries report a damaged file by many kinds of exception, a Rust panic among them."""
    try:
        yield
    except (EvliteError, KeyboardInterrupt, SystemExit):
        raise
    except MemoryError:
        raise EvliteError(
            "There is not enough memory for the file.", "Read part of it with range=."
        ) from None
    except BaseException as error:
        raise EvliteError(
            f"The file cannot be read as {kind}: {str(error)[:200] or type(error).__name__}.",
            "It may be cut off, damaged or protected by a password. Save it again from its own program.",
        ) from None


class Workbook:
    """`sheets` names the worksheets, the visible ones first. `active` was in front at the last save."""

    def __init__(self, data: bytes) -> None:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        self._data, self._xlsx = data, None
        with refusing_damage("a workbook"):
            if data.startswith(ZIP_MARK):
                package = Package(data)
                if not package.is_sound():
                    raise ValueError("it fails its checksum")
                if "content.xml" in package:
                    extent.check_ods(package["content.xml"])
                elif package.book.endswith(".xml"):
                    self._xlsx = package
            self._book = _opened(data)
            self.active = self._xlsx.active_sheet() if self._xlsx else ""
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        self.sheets = [sheet.name for sheet in sheets]

    @property
    def active_first(self) -> list[str]:
        return sorted(self.sheets, key=lambda name: name != self.active)

    def grid(self, layout: Layout, warn: Warn) -> Grid:
        """The cells in the layout's range. The sheet is by default the active one, unless that is empty."""
        with refusing_damage("a workbook"):
            area = self._area(layout.range)
            for name in [_sheet(area.sheet, self.sheets)] if area.sheet else self.active_first:
                sheet = self._loaded(name, area, warn)
                if sheet.start:
                    return replace(_cells_in(sheet, area), sheet=name).part(slice(layout.skip, None))
        return Grid([], [])

    def _loaded(self, name: str, area: Range, warn: Warn) -> Any:
        book = self._book
        if self._xlsx and (part := self._xlsx.sheets().get(name)):
            text = self._xlsx[part]
            if unsolved := _unsolved(text, area):
                others = f" and {len(unsolved) - 1} more" if unsolved[1:] else ""
                warn(
                    f"A formula with no stored value is read as NA: {name}!{unsolved[0]}{others}. "
                    "Open the workbook in Excel and save it, to have them worked out."
                )
            if smaller := extent.trimmed(text, area, warn):
                package, data = Package(self._data), io.BytesIO()
                package[part] = smaller
                package.save(data)
                book = _opened(data.getvalue())
        return book.get_sheet_by_name(name)

    def _area(self, text: str) -> Range:
        """A name that is no sheet's may be one that an xlsx file gives to some cells."""
        area = parse_range(text, self.sheets)
        if area.has_cells or area.sheet.lower() in ("", *map(str.lower, self.sheets)) or not self._xlsx:
            return area
        cells = self._xlsx.named_ranges().get(area.sheet.lower())
        return parse_range(cells) if cells else area


def _opened(data: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(data))


def _cells_in(sheet: Any, area: Range) -> Grid:
    """From the area's corner, or if it names none, from the first value."""
    (top, left), (bottom, right) = sheet.start, sheet.end
    first_row, first_column = (area.top, area.left) if area.has_cells else (top, left)
    height = min(bottom + 1, area.bottom or bottom + 1) - first_row
    width = min(right + 1, area.right or right + 1) - first_column
    if min(height, width) <= 0:
        return Grid([], [])
    if height * width > extent.MOST_SPARSE_CELLS:
        extent.check_room(height * width, sum(len(row) - row.count("") for row in sheet.iter_rows()))
    stored = sheet.to_python(nrows=max(first_row + height - top, 0))[max(first_row - top, 0) :]
    margin: list[Cell] = [""] * (left - first_column)
    rows = [(margin + list(map(_cell, row[max(first_column - left, 0) :])))[:width] for row in stored]
    blank: list[list[Cell]] = [[""] * width for _ in range(height - len(rows))]
    return Grid(blank + rows, list(range(first_row + 1, first_row + height + 1)))


def _unsolved(text: str, area: Range) -> list[str]:
    """The cells whose formulas have never been worked out, as when a script wrote the workbook."""
    if "f>" not in text or not _NO_VALUE.search(text):
        return []
    return [
        cell_name(row, column)
        for row, element in markup.numbered_rows(text)
        for column, cell in markup.numbered_cells(element)
        if area.holds(row, column) and _NO_VALUE.search(cell[0]) and markup.attribute(cell, "t") != "str"
    ]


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
