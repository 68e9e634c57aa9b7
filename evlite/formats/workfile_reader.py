"""Opening a workfile: .wf1, .wf2 or .evwf, told apart by content and not by name."""

from __future__ import annotations

import re
import zlib
from pathlib import Path

from evlite.errors import EvliteError
from evlite.formats import limits
from evlite.formats.damage import require
from evlite.formats.eviews import wf1, wf2
from evlite.formats.evwf import archive as evwf
from evlite.workfile.page import Page, Workfile, free_page_name

_HEAD = 4096
_WF2_START = re.compile(rb'(\xef\xbb\xbf)?\s*\{.*"_pages"', re.DOTALL)


def is_workfile(path: Path | str) -> bool:
    try:
        with open(path, "rb") as file:
            return bool(_format_of(file.read(_HEAD)))
    except OSError:
        return False


def read_workfile(path: Path | str) -> tuple[Workfile, list[str]]:
    """The workfile, named after the file, and messages that name whatever could not be loaded."""
    path = Path(path)
    try:
        limits.check_file_size(path)
        data = path.read_bytes()
    except OSError as error:
        raise EvliteError(f"Cannot read {path}: {error.strerror}.") from None
    stored_as = _format_of(data[:_HEAD])
    if not stored_as:
        raise EvliteError(
            f"{path.name} is {'not a workfile, or its start is damaged' if data else 'empty'}.",
            "If it holds text or a spreadsheet, give it the extension of that format.",
        )
    try:
        pages, active, messages = _read(stored_as, data)
    except limits.LimitError as error:
        raise EvliteError(f"Cannot open {path.name}. {error.problem}", error.hint) from None
    except EvliteError as error:
        raise EvliteError(
            f"{path.name} is damaged or cut off: {error.problem.rstrip('.')}.",
            "Copy or download it again, or go back to an earlier copy.",
        ) from None
    workfile = Workfile(path.stem, pages, pages[active], path)
    workfile.remember(path)
    return workfile, messages


def _read(stored_as: str, data: bytes) -> tuple[list[Page], int, list[str]]:
    if stored_as == "evwf":
        loaded, active = evwf.read_pages(data)
    else:
        loaded, active = wf1.read_pages(data) if stored_as == "wf1" else wf2.read_pages(data), 0
    pages: list[Page] = []
    messages = []
    for page, remarks in loaded:
        limits.check_pages(len(pages) + 1)
        page.name = free_page_name(page.name, pages)
        pages.append(page)
        messages += remarks
    if stored_as == "wf1":
        active = wf1.active_page(data, len(pages))
    require(0 <= active < len(pages), "a page is missing")
    return pages, active, messages


def _format_of(head: bytes) -> str:
    if head.startswith(wf1.SIGNATURES):
        return "wf1"
    if evwf.is_evwf(head):
        return "evwf"
    if head.startswith(wf2.GZIP):
        try:
            head = zlib.decompressobj(wbits=31).decompress(head, _HEAD)
        except zlib.error:
            return ""
    return "wf2" if _WF2_START.match(head) else ""
