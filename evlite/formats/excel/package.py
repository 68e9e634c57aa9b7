"""The parts of an xlsx file, which is a zip archive of XML documents that refer to each other."""

from __future__ import annotations

import html
import io
import posixpath
import shutil
import zipfile
from typing import BinaryIO

from evlite.formats.excel.markup import attribute, elements, extended, first, replaced
from evlite.formats.limits import LARGEST_UNPACKED, check_size

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"
_WITH_MACROS = "application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_TYPES = "[Content_Types].xml"
_STYLES = (
    f'<styleSheet {_MAIN}><numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/></numFmts>'
    '<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2"><fill>'
    '<patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)
# Columns are a little wider than Excel's own, in which a date shows as ####.
_SHEET = (
    f'<worksheet {_MAIN}><dimension ref="A1"/>'
    '<sheetFormatPr baseColWidth="11" defaultRowHeight="15"/><sheetData/></worksheet>'
)


class Package:
    """`package[name]` is a part as text. Parts that are never assigned to are saved as they came."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._names = {item.filename.lower(): item.filename for item in self._archive.infolist()}
        self._changed: dict[str, str | None] = {}  # None for a part that was removed
        unpacked = sum(item.file_size for item in self._archive.infolist())
        check_size("The unpacked workbook", unpacked, LARGEST_UNPACKED)

    @classmethod
    def blank(cls, *, macros: bool) -> Package:
        """With no sheet yet."""
        package = cls(b"PK\x05\x06" + bytes(18))
        relations = f'{_DECLARATION}<Relationships xmlns="{_SCHEMAS}/package/2006/relationships"/>'
        package[_TYPES] = (
            f'{_DECLARATION}<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
            'ContentType="application/vnd.openxmlformats-package.relationships+xml"/></Types>'
        )
        package["_rels/.rels"] = package["xl/_rels/workbook.xml.rels"] = relations
        book = f"<workbook {_MAIN}><bookViews><workbookView/></bookViews><sheets/></workbook>"
        kind = _WITH_MACROS if macros else _TYPE.format("sheet.main")
        package._add("", "officeDocument", "xl/workbook.xml", kind, book)
        package._add(package.book, "styles", "xl/styles.xml", _TYPE.format("styles"), _STYLES)
        return package

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._names

    def __getitem__(self, name: str) -> str:
        name = self._names[name.lower()]
        return self._changed.get(name) or self._archive.read(name).decode(errors="surrogateescape")

    def __setitem__(self, name: str, text: str) -> None:
        self._changed[self._names.setdefault(name.lower(), name)] = text

    def is_sound(self) -> bool:
        """Whether every part passes its checksum."""
        return self._archive.testzip() is None

    @property
    def book(self) -> str:
        """The name of the part that lists the sheets."""
        found = self.related("", "officeDocument") if "_rels/.rels" in self else {}
        return next(iter(found.values()), "xl/workbook.xml")

    def related(self, source: str, kind: str) -> dict[str, str]:
        """The parts of one kind that `source` refers to, by the id of the reference."""
        folder = "/" + posixpath.dirname(source)
        return {
            attribute(link, "Id"): posixpath.normpath(posixpath.join(folder, attribute(link, "Target")))[1:]
            for link in elements("Relationship", self[_relations_of(source)])
            if attribute(link, "Type").endswith(f"/{kind}")
        }

    def sheets(self) -> dict[str, str]:
        """The part for each worksheet's name, in order."""
        parts = self.related(self.book, "worksheet")
        links = {attribute(s, "name"): attribute(s, r"\w+:id") for s in elements("sheet", self[self.book])}
        return {name: parts[link] for name, link in links.items() if link in parts}

    def active_sheet(self) -> str:
        """The name of the sheet that was in front at the last save."""
        book = self[self.book]
        index = int(attribute(first("workbookView", book), "activeTab") or 0)
        return next((attribute(s, "name") for i, s in enumerate(elements("sheet", book)) if i == index), "")

    def named_ranges(self) -> dict[str, str]:
        found = elements("definedName", self[self.book])
        return {attribute(each, "name").lower(): html.unescape(each["content"] or "") for each in found}

    def add_sheet(self, name: str) -> str:
        book, number = self[self.book], 1
        while (part := f"{posixpath.dirname(self.book)}/worksheets/sheet{number}.xml".lstrip("/")) in self:
            number += 1
        link = self._add(self.book, "worksheet", part, _TYPE.format("worksheet"), _SHEET)
        sheet_id = 1 + max((int(attribute(sheet, "sheetId")) for sheet in elements("sheet", book)), default=0)
        attributes = f' xmlns:r="{_RELATIONS}" name="{html.escape(name)}" sheetId="{sheet_id}" r:id="{link}"'
        self[self.book] = extended(book, "sheets", "sheet", attributes)
        return part

    def forget_order_of_formulas(self) -> None:
        """Excel calls it damage if this list has a cell with no formula, but makes a missing list anew."""
        for link, part in self.related(self.book, "calcChain").items():
            self._changed[self._names.get(part.lower(), part)] = None
            self._remove(_relations_of(self.book), "Relationship", "Id", link)
            self._remove(_TYPES, "Override", "PartName", f"/{part}")

    def save(self, file: BinaryIO) -> None:
        with zipfile.ZipFile(file, "w") as archive:
            for name in self._names.values():
                item = zipfile.ZipInfo(name)
                item.compress_type = zipfile.ZIP_DEFLATED
                if name not in self._changed:
                    item.file_size = self._archive.getinfo(name).file_size
                    with self._archive.open(name) as old, archive.open(item, "w") as new:
                        shutil.copyfileobj(old, new)
                elif (text := self._changed[name]) is not None:
                    archive.writestr(item, text.encode(errors="surrogateescape"))

    def _add(self, source: str, kind: str, part: str, content_type: str, text: str) -> str:
        """Returns the id by which `source` refers to the new part."""
        relations = self[_relations_of(source)]
        taken = {attribute(link, "Id") for link in elements("Relationship", relations)}
        link = next(f"rId{number}" for number in range(1, len(taken) + 2) if f"rId{number}" not in taken)
        target = part.removeprefix(posixpath.dirname(source) + "/")
        attributes = f' Id="{link}" Type="{_RELATIONS}/{kind}" Target="{target}"'
        self[_relations_of(source)] = extended(relations, "Relationships", "Relationship", attributes)
        self[_TYPES] = extended(
            self[_TYPES], "Types", "Override", f' PartName="/{part}" ContentType="{content_type}"'
        )
        self[part] = _DECLARATION + text
        return link

    def _remove(self, part: str, tag: str, key: str, value: str) -> None:
        if found := next((each for each in elements(tag, self[part]) if attribute(each, key) == value), None):
            self[part] = replaced(found, "")


def _relations_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")
