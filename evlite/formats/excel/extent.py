"""How much room a sheet would take, found before the Excel library sees it.

The library holds the whole rectangle round a sheet's values, at 32 bytes a cell, and ends the process
if memory runs out. One note in the last row makes that rectangle a million rows long.
"""

from __future__ import annotations

import re
from itertools import pairwise

from evlite.formats.excel import markup
from evlite.formats.excel.markup import PREFIX, attribute, elements, tag_like, written
from evlite.formats.excel.ranges import Range, cell_name, column_number
from evlite.formats.limits import LimitError
from evlite.formats.tabular.columns import Warn

MOST_CELLS = 100_000_000  # python-calamine's own limit
SMALL = 500_000  # a rectangle that may be as empty as it likes
MOST_SPARSE_CELLS, SPARSE = 5_000_000, 20  # a larger one needs a value in every so many cells
FAR = 1000  # empty rows or columns that part a stray cell from the table

_VALUE = re.compile(rf"<{PREFIX}(?:v|is)\b[^<>/]*>(?!</)")
_ODS_VALUE = re.compile(r"value-type=|<text:p")

Place = tuple[int, int]  # row and column, from 1


def trimmed(text: str, area: Range, warn: Warn) -> str | None:
    """A mostly empty xlsx sheet with only the values in `area`, less any strays. None for any other."""
    if _is_compact(text) or not (data := markup.first("sheetData", text)):
        return None
    cells = {
        (row, column): cell
        for row, element in markup.numbered_rows(data["content"])
        for column, cell in markup.numbered_cells(element)
        if area.holds(row, column) and _VALUE.search(cell[0])
    }
    kept = list(cells)
    if _size(kept) > max(SMALL, SPARSE * len(kept)):
        kept = _main_cluster(_main_cluster(kept, 0), 1)
    if strays := sorted(cells.keys() - set(kept)):
        others = f", with {len(strays) - 1} more" if strays[1:] else ""
        warn(f"Left out {cell_name(*strays[0])}{others}, which lies far from the table. See range=.")
    check_room(_size(kept), len(kept))
    row_tag, cell_tag = tag_like(data, "row"), tag_like(data, "c")
    by_row: dict[int, list[str]] = {}
    for place in sorted(kept):
        attributes = markup.with_attributes(cells[place]["attributes"], r=cell_name(*place))
        by_row.setdefault(place[0], []).append(written(cell_tag, attributes, cells[place]["content"]))
    content = "".join(written(row_tag, f' r="{row}"', "".join(each)) for row, each in by_row.items())
    return markup.replaced(data, written(tag_like(data, "sheetData"), "", content))


def _is_compact(text: str) -> bool:
    """A quick look, which settles it for the sheets that Excel itself writes."""
    references = re.findall(r'<c r="([A-Z]{1,3})([0-9]{1,7})"', text)
    if not references or len(references) != sum(text.count(f"<c{after}") for after in " />\n\r\t"):
        return False
    rows, columns = max(int(row) for _, row in references), {letters for letters, _ in references}
    values = text.count("</v>") + text.count("</is>")
    return rows * max(map(column_number, columns)) <= max(SMALL, min(SPARSE * values, MOST_CELLS))


def _size(places: list[Place]) -> int:
    if not places:
        return 0
    rows, columns = zip(*places, strict=True)
    return int((max(rows) - min(rows) + 1) * (max(columns) - min(columns) + 1))


def _main_cluster(places: list[Place], axis: int) -> list[Place]:
    ordered = sorted(places, key=lambda place: place[axis])
    cuts = [index for index, (a, b) in enumerate(pairwise(ordered), start=1) if b[axis] - a[axis] > FAR]
    return max((ordered[start:end] for start, end in pairwise([0, *cuts, len(ordered)])), key=len)


def check_ods(content: str) -> None:
    """OpenDocument says how often each row and cell repeats. Those after the last value cost nothing."""
    for table in elements("table", content):
        rows = bottom = right = values = 0
        for row in elements("table-row", table["content"]):
            rows, columns = rows + int(attribute(row, "table:number-rows-repeated") or 1), 0
            for cell in elements("(?:covered-)?table-cell", row["content"]):
                columns += int(attribute(cell, "table:number-columns-repeated") or 1)
                if _ODS_VALUE.search(cell[0]):
                    bottom, right, values = rows, max(right, columns), values + 1
        check_room(bottom * right, values)


def check_room(size: int, values: int) -> None:
    if size > MOST_CELLS:
        raise LimitError(
            f"A sheet of {size:,} cells is too large: the limit is {MOST_CELLS:,}.",
            "Read part of it with range=, or save it as CSV.",
        )
    if size > max(MOST_SPARSE_CELLS, SPARSE * values):
        raise LimitError(
            f"A sheet has {values:,} values scattered over {size:,} cells, which would fill the memory.",
            "Delete the stray cells, or in an xlsx file name the table's cells with range=.",
        )
