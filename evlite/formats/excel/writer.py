"""Writing worksheets."""

from __future__ import annotations

import datetime
import io
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from evlite.errors import EvliteError, unsupported
from evlite.formats.atomic import atomic_write
from evlite.formats.excel import reader as excel
from evlite.formats.tabular.rows import Target, Value, oriented

_LONGEST_EXCEL_TEXT = 32_767
_FIRST_EXCEL_DATE = datetime.date(1900, 3, 1)  # Excel has no earlier dates but wrong ones
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_workbook(path: Path, sheets: dict[str, Iterable[list[Value]]], target: Target) -> None:
    """A sheet for each entry. The target's range can name another sheet, and says where the cells go."""
    import openpyxl

    updating = target.update and path.is_file()
    book = _existing_workbook(path) if updating else openpyxl.Workbook()
    area = excel.parse_range(target.range, book.sheetnames if updating else None)
    if not updating:
        book.remove(book.active)
    for name, rows in sheets.items():
        is_first_sheet = updating and not area.sheet and len(sheets) == 1 and book.worksheets
        sheet = book.worksheets[0] if is_first_sheet else _sheet(book, area.sheet or name)
        for row_number, row in enumerate(oriented(rows, target), start=area.top + 1):
            _check_room(row_number, area.left + len(row), area)
            for column, value in enumerate(row, start=area.left + 1):
                _fill(sheet.cell(row_number, column), value, target)
    with atomic_write(path) as file:
        book.save(file)


def _existing_workbook(path: Path) -> Any:
    import openpyxl

    with excel.refusing_damage(f"a workbook, so {path.name} was not updated"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        data = path.read_bytes()
        if data.startswith(excel.OLD_EXCEL_MARK):
            raise unsupported(
                "Updating a workbook in the old .xls format", "Save it as .xlsx in Excel first."
            )
        excel.check_archive(data)
        return openpyxl.load_workbook(
            io.BytesIO(data), keep_vba=path.suffix.lower() == ".xlsm", rich_text=True
        )


def _sheet(book: Any, name: str) -> Any:
    title = re.sub(r"[\\/?*\[\]:]", "_", _CONTROL.sub("", name))[:31]
    existing = {sheet.title.lower(): sheet for sheet in book.worksheets}
    return existing.get(title.lower()) or book.create_sheet(title)


def _check_room(row: int, column: int, area: excel.Range) -> None:
    if row > excel.MOST_ROWS or column > excel.MOST_COLUMNS:
        raise EvliteError("The data do not fit on a worksheet.", "Save them as CSV.")
    if row > (area.bottom or row) or column > (area.right or column):
        raise EvliteError("The data do not fit in the range.", 'Give only its first cell: range="Sheet1!A1"')


def _fill(cell: Any, value: Value, target: Target) -> None:
    if type(cell).__name__ == "MergedCell":
        raise EvliteError(
            f"{cell.coordinate} is part of a merged cell.", "Unmerge it, or give another range."
        )
    if isinstance(value, float) and value != value:
        if target.missing is None or target.missing.upper() == "#N/A":
            cell.value = "#N/A"
            return
        value = target.missing
    if isinstance(value, datetime.date) and value < _FIRST_EXCEL_DATE:
        value = value.isoformat()
    if isinstance(value, float):
        cell.value, cell.data_type = repr(value), "n"  # openpyxl would round a float to 16 digits
        if target.update and cell.is_date:  # the format of the date that it replaces would make it one
            cell.number_format = "General"
    elif isinstance(value, str) and value:
        cell.value, cell.data_type = _CONTROL.sub("", value)[:_LONGEST_EXCEL_TEXT], "s"  # never a formula
    else:
        cell.value = value or None
