"""Writing cells into worksheets. A new workbook is a blank one that is updated."""

from __future__ import annotations

import datetime
import html
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from evlite.errors import EvliteError, unsupported
from evlite.formats.atomic import atomic_write
from evlite.formats.excel import markup
from evlite.formats.excel.markup import Element, attribute, elements, first, tag_like, written
from evlite.formats.excel.package import Package
from evlite.formats.excel.ranges import MOST_COLUMNS, MOST_ROWS, Range, cell_name, parse_range
from evlite.formats.excel.reader import OLD_EXCEL_MARK, refusing_damage
from evlite.formats.excel.styles import Styles
from evlite.formats.tabular.rows import Target, Value, oriented

_LONGEST_TEXT = 32_767
_FIRST_DATE = datetime.date(1900, 3, 1)  # Excel has no earlier dates but wrong ones
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x2020_ as a dagger
_FORMULA = re.compile(rf"<{markup.PREFIX}f[\s/>]")


def write_workbook(path: Path, sheets: dict[str, Iterable[list[Value]]], target: Target) -> None:
    """A sheet for each entry. The target's range can name another sheet, and says where the cells go."""
    updating = target.update and path.is_file()
    blocks = {name: list(oriented(rows, target)) for name, rows in sheets.items()}
    with refusing_damage(f"a workbook, so {path.name} was not updated"):
        package = _existing(path) if updating else Package.blank(macros=path.suffix.lower() == ".xlsm")
        parts = package.sheets()
        area = parse_range(target.range, list(parts))
        active = package.active_sheet() if package.active_sheet() in parts else next(iter(parts), "")
        has_formulas = any(_FORMULA.search(package[part]) for part in parts.values())
        for name, rows in blocks.items():
            part = _part(package, area.sheet or (active if len(blocks) == 1 else "") or name)
            sheet = _Sheet(package, package[part], _covered(area, rows), target)
            package[part] = sheet.with_rows(rows, recalculate=has_formulas)
    with atomic_write(path) as file:
        package.save(file)


def _existing(path: Path) -> Package:
    data = path.read_bytes()
    if data.startswith(OLD_EXCEL_MARK):
        raise unsupported("Updating a workbook in the old .xls format", "Save it as .xlsx in Excel first.")
    package = Package(data)
    if not package.is_sound() or not package.sheets():
        raise ValueError("its worksheets cannot be found")
    return package


def _part(package: Package, name: str) -> str:
    title = re.sub(r"[\\/?*\[\]:]", "_", _CONTROL.sub("", name)).strip("'")[:31] or "Sheet1"
    existing = {each.lower(): part for each, part in package.sheets().items()}
    return existing.get(title.lower()) or package.add_sheet(title)


def _covered(area: Range, rows: list[list[Value]]) -> Range:
    bottom, right = area.top + len(rows), area.left + max(map(len, rows), default=0)
    if bottom > MOST_ROWS or right > MOST_COLUMNS:
        raise EvliteError("The data do not fit on a worksheet.", "Save them as CSV.")
    if bottom > (area.bottom or bottom) or right > (area.right or right):
        raise EvliteError("The data do not fit in the range.", 'Give only its first cell: range="Sheet1!A1"')
    return replace(area, bottom=max(bottom, area.top + 1), right=max(right, area.left + 1))


class _Sheet:
    """One worksheet's text, and the cells of it that are to be written."""

    def __init__(self, package: Package, text: str, area: Range, target: Target) -> None:
        self.package, self.text, self.area, self.target = package, text, area, target
        self.data = markup.needed("sheetData", text)
        self.prefix = tag_like(self.data, "")
        self.styles = Styles(package)
        from_1904 = attribute(first("workbookPr", package[package.book]), "date1904") in ("1", "true")
        self.epoch = datetime.date(1904, 1, 1) if from_1904 else datetime.date(1899, 12, 30)
        self.column_styles = {
            column: int(attribute(each, "style") or 0)
            for each in elements("col", text[: self.data.start()])
            for column in range(
                int(attribute(each, "min")), min(int(attribute(each, "max")), MOST_COLUMNS) + 1
            )
        }
        self.lost_formulas: dict[str, tuple[str, str]] = {}  # shared ones by number: their text and cell

    def with_rows(self, rows: list[list[Value]], *, recalculate: bool) -> str:
        before, after = self.text[: self.data.start()], self.text[self.data.end() :]
        self._check_merged(after, rows)
        if recalculate:  # Excel trusts the stored values of formulas unless it is told otherwise
            after = markup.replaced(old, "") if (old := first("sheetCalcPr", after)) else after
            after = written(f"{self.prefix}sheetCalcPr", ' fullCalcOnLoad="1"') + after
        new = dict(enumerate(rows, start=self.area.top + 1))
        data = written(f"{self.prefix}sheetData", self.data["attributes"], "".join(self._rows(new)))
        return self._with_dimension(before) + data + after

    def _rows(self, new: dict[int, list[Value]]) -> Iterator[str]:
        old = dict(markup.numbered_rows(self.data["content"]))
        for number in sorted(old.keys() | new.keys()):
            row = old.get(number)
            if row and _FORMULA.search(row[0]):
                self._check_arrays(row)
            is_kept = number not in new and not (row and self.lost_formulas and _FORMULA.search(row[0]))
            yield (
                row[0]
                if row and is_kept and attribute(row, "r")
                else self._row(number, row, new.get(number, []))
            )

    def _row(self, number: int, row: Element | None, values: list[Value]) -> str:
        old = dict(markup.numbered_cells(row)) if row else {}
        new = dict(enumerate(values, start=self.area.left + 1))
        row_style = attribute(row, "s") if attribute(row, "customFormat") in ("1", "true") else ""
        cells = []
        for column in sorted(old.keys() | new.keys()):
            name, cell = cell_name(number, column), old.get(column)
            if cell is None:
                cells.append(
                    self._cell(name, new[column], int(row_style or self.column_styles.get(column, 0)))
                )
            elif column in new:
                self._drop_formula(name, cell)
                cells.append(self._cell(name, new[column], int(attribute(cell, "s") or 0)))
            else:
                cells.append(self._kept(name, cell))
        attributes = markup.with_attributes(row["attributes"] if row else "", spans=None, r=number)
        return written(f"{self.prefix}row", attributes, "".join(cells))

    def _cell(self, name: str, value: Value, style: int) -> str:
        """Text is stored in the cell, so it is never a formula and the workbook's list of strings stays."""
        p, missing = self.prefix, self.target.missing
        style = 0 if self.target.clear_formats else style
        if isinstance(value, datetime.date):
            dated = self.styles.showing(style, date=True) if value >= max(_FIRST_DATE, self.epoch) else None
            if dated is not None:
                return f'<{p}c r="{name}" s="{dated}"><{p}v>{(value - self.epoch).days}</{p}v></{p}c>'
        elif not isinstance(value, str) and value == value:
            style = self.styles.showing(style, date=False) or 0
        start = f'<{p}c r="{name}" s="{style}"' if style else f'<{p}c r="{name}"'
        if isinstance(value, float | int) and value == value:
            return f"{start}><{p}v>{float(value)!r}</{p}v></{p}c>"
        if value != value and (missing is None or missing.upper() == "#N/A"):
            return f'{start} t="e"><{p}v>#N/A</{p}v></{p}c>'
        text = _CONTROL.sub("", str(missing if value != value else value))
        text = text[: min(self.target.longest_text or _LONGEST_TEXT, _LONGEST_TEXT)]
        text = html.escape(_LIKE_AN_ESCAPE.sub("_x005F_", text), quote=False)
        inline = f'<{p}is><{p}t xml:space="preserve">{text}</{p}t></{p}is>'
        return f'{start} t="inlineStr">{inline}</{p}c>' if text else f"{start}/>"

    def _drop_formula(self, name: str, cell: Element) -> None:
        if formula := first("f", cell["content"]):
            self.package.forget_order_of_formulas()
            if attribute(formula, "t") == "shared" and formula["content"]:
                self.lost_formulas[attribute(formula, "si")] = html.unescape(formula["content"]), name

    def _kept(self, name: str, cell: Element) -> str:
        """A formula that was filled down is stored in its first cell. If that goes, the rest need it."""
        content, formula = cell["content"], first("f", cell["content"])
        if formula and (lost := self.lost_formulas.get(attribute(formula, "si"))):
            from openpyxl.formula.translate import Translator

            own = Translator(f"={lost[0]}", lost[1]).translate_formula(name)[1:]
            content = markup.replaced(formula, written(f"{self.prefix}f", "", html.escape(own, quote=False)))
        elif attribute(cell, "r"):
            return cell[0]
        return written(f"{self.prefix}c", markup.with_attributes(cell["attributes"], r=name), content)

    def _overlap(self, reference: str) -> list[tuple[int, int]]:
        """The (row, column) of each cell that both a range and the target have."""
        ours, theirs = self.area, _closed(reference)
        rows = range(max(ours.top, theirs.top), min(ours.bottom or 0, theirs.bottom or 0))
        columns = range(max(ours.left, theirs.left), min(ours.right or 0, theirs.right or 0))
        return [(row + 1, column + 1) for column in columns for row in rows]

    def _check_merged(self, text: str, rows: list[list[Value]]) -> None:
        for merged in elements("mergeCell", text):
            corner = _closed(attribute(merged, "ref"))
            for row, column in self._overlap(attribute(merged, "ref")):
                value = rows[row - self.area.top - 1][column - self.area.left - 1 :][:1] if rows else []
                if value not in ([], [""]) and (row - 1, column - 1) != (corner.top, corner.left):
                    raise EvliteError(
                        f"{cell_name(row, column)} is part of a merged cell.",
                        "Unmerge it, or give another range.",
                    )

    def _check_arrays(self, row: Element) -> None:
        for formula in elements("f", row["content"]):
            if attribute(formula, "t") in ("array", "dataTable"):
                reference = attribute(formula, "ref")
                whole, inside = _closed(reference), self._overlap(reference)
                if inside and [inside[0], inside[-1]] != [
                    (whole.top + 1, whole.left + 1),
                    (whole.bottom, whole.right),
                ]:
                    raise EvliteError(
                        f"The data would replace part of the array formula in {reference}.",
                        "Give another range.",
                    )

    def _with_dimension(self, text: str) -> str:
        """Some readers stop at the edge that the sheet states."""
        if not (stated := first("dimension", text)):
            return text
        areas = [self.area, _closed(attribute(stated, "ref") or "A1")]
        start = cell_name(min(each.top for each in areas) + 1, min(each.left for each in areas) + 1)
        end = cell_name(max(each.bottom or 1 for each in areas), max(each.right or 1 for each in areas))
        return markup.replaced(stated, written(f"{self.prefix}dimension", f' ref="{start}:{end}"'))


def _closed(reference: str) -> Range:
    """In a file, a lone A1 is one cell and not a corner."""
    return parse_range(f"!{reference}" if ":" in reference else f"!{reference}:{reference}")
