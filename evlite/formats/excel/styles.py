"""The formats of cells. A workbook stores a date as a number, so only its format makes it a date."""

from __future__ import annotations

import re

from evlite.formats.excel.markup import Element, attribute, elements, extended, first, needed, with_attributes
from evlite.formats.excel.package import Package

_GENERAL, _SHORT_DATE = 0, 14  # numbers of Excel's own formats
_OWN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


class Styles:
    """A style is an index into the workbook's list of them."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._part = next(iter(package.related(package.book, "styles").values()), "")
        text = package[self._part] if self._part else ""
        listed = first("numFmts", text)
        codes = {
            int(attribute(f, "numFmtId")): attribute(f, "formatCode")
            for f in elements("numFmt", listed and listed[0])
        }
        dated = {key for key, code in codes.items() if re.search("[dmyhs]", _LITERAL.sub("", code).lower())}
        self._dates = dated | (_OWN_DATES - codes.keys())
        self._known: dict[tuple[int, bool], int | None] = {}

    def showing(self, style: int, *, date: bool) -> int | None:
        """The style, or one that differs only in showing a date or a number. None if there can be none."""
        if (style, date) not in self._known:
            self._known[style, date] = self._find(style, date) if self._part else None if date else style
        return self._known[style, date]

    def _find(self, style: int, date: bool) -> int:
        text = self._package[self._part]
        styles = list(elements("xf", needed("cellXfs", text)["content"]))
        old = styles[style]
        for index in (style, *range(len(styles))):
            is_date = int(attribute(styles[index], "numFmtId") or 0) in self._dates
            is_plain = index == style or is_date or attribute(styles[index], "numFmtId") in ("", "0")
            if is_date == date and is_plain and _looks(styles[index]) == _looks(old):
                return index
        attributes = with_attributes(
            old["attributes"], numFmtId=_SHORT_DATE if date else _GENERAL, applyNumberFormat=1
        )
        self._package[self._part] = extended(text, "cellXfs", "xf", attributes, old["content"])
        return len(styles)


def _looks(style: Element) -> tuple[str, str | None]:
    return with_attributes(style["attributes"], numFmtId=None, applyNumberFormat=None), style["content"]
