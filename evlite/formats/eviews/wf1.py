"""The pages of a .wf1 file. Each is a header, a directory of objects, their data and a closing record."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.formats import limits
from evlite.formats.damage import Damaged, PageLoader, printable, require
from evlite.formats.eviews import common, readers
from evlite.formats.eviews.blocks import DESCRIPTOR_SIZE, Block, terminated
from evlite.formats.eviews.wf1_objects import SERIES, TYPE_NAMES, read_labels, read_object
from evlite.workfile.calendar import Calendar
from evlite.workfile.frequency import PER_YEAR, day_number
from evlite.workfile.page import Page, WorkfileObject

SIGNATURES = (b"New MicroTSP Workfile", b"EViews File V01")

_OLDEST_HEADER = 144
_ENTRY_SIZE = 70
_LONG_NAME_SIZE = 360
_HAS_LONG_NAMES = 430
_DATE_ROLE = 2
# A frequency by its code and periods per year or week, with the second code that newer headers add.
_FREQUENCIES = {
    (0, 1): ("a", 1),
    (1, 4): ("q", 3),
    (2, 12): ("m", 4),
    (3, 5): ("w", 9),
    (4, 5): ("d5", 10),
    (5, 7): ("d7", 11),
    (6, 1): ("u", 17),
}


@dataclass
class _Closing:
    name: str = ""
    resolved_sample: str = ""
    typed_sample: str = ""
    identifiers: list[tuple[str, int]] = field(default_factory=list)  # (series, role)


def read_pages(data: bytes) -> Iterator[tuple[Page, list[str]]]:
    file = Block(memoryview(data), limits.Budget(), 0, len(data))
    start = 0
    while True:
        require(data.startswith(SIGNATURES, start), "a page is missing")
        size = file.read("I", start + 80) - start
        require(_OLDEST_HEADER <= size <= len(data) - start, "a page's header is cut short")
        header = Block(file.file, file.budget, start, size)
        yield _read_page(file, header)
        start = header.read("I", 144) if size > _OLDEST_HEADER else 0
        if start == 0:
            return
        require(start > header.start, "its pages go round in a circle")


def active_page(data: bytes, count: int) -> int:
    """The index of the page that was active at the save. The oldest files have other bytes there."""
    index = int.from_bytes(data[48:52], "little")
    return index if index < count else 0


def _read_page(file: Block, header: Block) -> tuple[Page, list[str]]:
    entries = list(_directory(file, header))
    require(entries and entries[-1][1].read("H", 62) == 0, "a page has no closing record")
    closing = _read_closing(entries.pop()[1].child(4))
    loader = PageLoader(header.read("i", 140))
    # A wrong count would allocate in vain, so it must agree with a series. RESID is always there.
    series = (entry.child(4) for _, entry in entries if entry.read("H", 62) == SERIES)
    lengths = (block.read("i", 0) for block in series if block.size)
    require(loader.observations > 0 and loader.observations in lengths, "a page's length is wrong")
    file.budget.spend(8 * loader.observations)
    waiting = []
    for name, entry in entries:
        kind = TYPE_NAMES.get(entry.read("H", 62), "other")
        if reader := readers.find("wf1", kind):
            waiting.append((name, kind, partial(_read_entry, file, entry, reader)))
        else:
            loader.load(name, kind, partial(_read_entry, file, entry, read_object, kind))
    calendar, identifiers = _calendar(header, closing, loader)
    # A page with identifiers resolves its sample to row numbers, which are not its dates.
    spellings = [closing.typed_sample] if identifiers else [closing.resolved_sample, closing.typed_sample]
    sample = common.stored_sample(loader, calendar, spellings)
    page = Page(printable(closing.name) or "Untitled", calendar, sample, identifiers=identifiers)
    readers.load_all(loader, page, waiting)
    return page, loader.finish(page)


def _directory(file: Block, header: Block) -> Iterator[tuple[str, Block]]:
    start, count = header.start + header.size, header.read("i", 114)
    capacity, layout = file.unpack("IH", start + 4)
    require(0 <= count * _ENTRY_SIZE <= file.size - start - 26, "a page's directory is cut short")
    file.budget.spend(count * _LONG_NAME_SIZE)
    for index in range(count):
        entry = Block(file.file, file.budget, start + 26 + _ENTRY_SIZE * index, _ENTRY_SIZE)
        name = terminated(entry.part(22, 32))
        if layout == _HAS_LONG_NAMES and len(name) >= 24:
            offset = start + 84 + _ENTRY_SIZE * capacity + _LONG_NAME_SIZE * index
            full = terminated(file.part(offset, min(_LONG_NAME_SIZE, file.size - offset)))
            name = full if len(full) > len(name) else name
        yield name, entry


def _read_entry(file: Block, entry: Block, read: readers.Reader, about: Any) -> WorkfileObject:
    item = read(entry.child(4), about)
    if label := entry.read("I", 54):
        item.labels = read_labels(file.text(label))
    return item


def _read_closing(block: Block) -> _Closing:
    """After a list of numbers come descriptors: the sample, two labels, the name, the sample as typed
    and the structure. The oldest files stop after the third."""
    slots = range(4 + 4 * block.read("I", 0), block.size - DESCRIPTOR_SIZE + 1, DESCRIPTOR_SIZE)
    require(len(slots) >= 3, "a page's closing record is cut short")
    closing = _Closing(block.text(slots[3]) if len(slots) > 3 else "")
    if (resolved := block.child(slots[0])).size:
        closing.resolved_sample = resolved.text(0)
    if len(slots) > 4 and (typed := block.child(slots[4])).size:
        closing.typed_sample = typed.text(0)
    if len(slots) > 5 and (structure := block.child(slots[5])).size:
        for offset in range(24, 24 + 22 * structure.read("h", 20), 22):
            closing.identifiers.append((structure.text(offset), structure.read("h", offset + 18)))
    return closing


def _calendar(header: Block, closing: _Closing, loader: PageLoader) -> tuple[Calendar, list[str]]:
    frequency, second_code = _FREQUENCIES.get(header.unpack("Hh", 122), ("", 0))
    if not frequency or (header.size >= 180 and header.read("H", 156) != second_code):
        return common.undated(loader, "evlite does not know its frequency"), []
    dates = [name for name, role in closing.identifiers if role == _DATE_ROLE]
    others = [name for name, role in closing.identifiers if role != _DATE_ROLE]
    if not dates and len(others) < 2:
        return Calendar.regular(frequency, _first_period(header, frequency), loader.observations), []
    try:
        if len(dates) > 1 or len(closing.identifiers) > 2 or (dates and frequency == "u"):
            raise EvliteError("Its identifiers are of an unknown kind.")
        # Of an undated panel's two identifiers, the cross-section is the one that changes less often.
        others.sort(key=lambda name: _changes(loader, name))
        calendar = common.identified_calendar(
            frequency,
            common.identifier(loader, dates[0]) if dates else None,
            common.identifier(loader, others[0]) if others else None,
        )
    except EvliteError as error:
        return common.undated(loader, f"its structure is unclear ({error.problem.rstrip('.')})"), []
    return calendar, [name.lower() for name in (*others, *dates)]


def _changes(loader: PageLoader, name: str) -> int:
    values = common.identifier(loader, name)
    return int(np.count_nonzero(values[1:] != values[:-1]))


def _first_period(header: Block, frequency: str) -> int:
    year, part, day = header.unpack("ih2xh", 128)
    if frequency in ("u", "a"):
        return year
    if frequency in PER_YEAR:
        require(1 <= part <= PER_YEAR[frequency], "a page's start is no date")
        return year * PER_YEAR[frequency] + part - 1
    try:
        return day_number(year, part, day)
    except ValueError:
        raise Damaged("a page's start is no date") from None
