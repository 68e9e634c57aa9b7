"""evlite's own workfile format: a zip archive of one JSON document and the bytes of its arrays.

docs/workfiles.md specifies it.
"""

from __future__ import annotations

import io
import json
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.formats import limits
from evlite.formats.atomic import atomic_write
from evlite.formats.damage import Damaged, PageLoader, check_object, entry, parse_json, printable, require
from evlite.formats.evwf.codec import Decoder, Encoder
from evlite.workfile.calendar import Calendar
from evlite.workfile.frequency import NAMES
from evlite.workfile.page import Page, Unloaded, Workfile, WorkfileObject
from evlite.workfile.sample import Sample

VERSION = 2
DOCUMENT, ARRAYS = "workfile.json", "arrays.bin"
# What zipfile raises. RuntimeError is for a member marked as encrypted.
_BAD_ARCHIVE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    KeyError,
    ValueError,
    EOFError,
    RuntimeError,
    OverflowError,
)


def is_evwf(head: bytes) -> bool:
    """The document is the archive's first member, so its name stands at a fixed place."""
    return head.startswith(b"PK\x03\x04") and head.startswith(DOCUMENT.encode(), 30)


def write_workfile(
    workfile: Workfile,
    path: Path | str,
    stands_for: str = "",
    before_replacing: Callable[[Path], None] | None = None,
) -> None:
    """Save atomically. What could not be opened again is refused before anything is written."""
    encoder = Encoder()
    document = {
        "format": "evlite workfile",
        "version": VERSION,
        "stands for": stands_for.lower(),
        "active": workfile.pages.index(workfile.active),
        "pages": [_page_record(page, encoder) for page in workfile.pages],
    }
    text = json.dumps(document, allow_nan=False, separators=(",", ":")).encode("ascii")
    limits.check_size("The text in the workfile", len(text), limits.LARGEST_JSON)
    limits.check_size("The workfile", len(text) + encoder.size + limits.MEGABYTE, limits.LARGEST_FILE)
    limits.check_pages(len(workfile.pages))
    # Members carry no time, so the same workfile always gives the same bytes.
    with atomic_write(path, before_replacing) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(DOCUMENT), text, zipfile.ZIP_DEFLATED)
        with archive.open(zipfile.ZipInfo(ARRAYS), "w", force_zip64=encoder.size >= 2**30) as member:
            for array in encoder.arrays.values():
                member.write(array.ravel().view(np.uint8).data)


def _page_record(page: Page, encoder: Encoder) -> dict[str, Any]:
    checker = Decoder(lambda offset, dtype, count: encoder.arrays[offset] if count else np.empty(0, dtype))
    objects = {}
    for name, item in page.objects.items():
        try:
            size_before = encoder.size
            objects[name] = encoder.encode(item)
            limits.check_size("It", encoder.size - size_before, limits.LARGEST_OBJECT)
            check_object(checker.decode(objects[name], WorkfileObject), len(page))
        except EvliteError as error:
            raise EvliteError(
                f"Cannot save {name.upper()}, on page {page.name}: {error.problem.rstrip('.')}.",
                f"Nothing was written. To save the rest: delete {name}",
            ) from None
    unloaded = page.still_unloaded()
    objects |= {name: encoder.verbatim(item.record) for name, item in unloaded.items() if item.record}
    return {
        "name": page.name,
        "calendar": encoder.encode(page.calendar),
        "identifiers": page.identifiers,
        "sample": encoder.encode(page.sample),
        "objects": objects,
        "unloaded": {name: [item.kind, item.reason] for name, item in unloaded.items() if not item.record},
    }


def stands_for(path: Path) -> str | None:
    """The lower-case name of the EViews file that this one was saved as, or "". Version 1 does not say."""
    with suppress(EvliteError):  # a damaged file gets its message when it is opened
        limits.check_file_size(path)
        return str(entry(_document(path), "stands for", str))
    return None


def _document(source: Path | io.BytesIO) -> Any:
    return parse_json(_member(source, DOCUMENT, limits.LARGEST_JSON).decode("utf-8", errors="replace"))


def read_pages(data: bytes) -> tuple[Iterator[tuple[Page, list[str]]], int]:
    """The pages, each with its messages, and the index of the active one."""
    document = _document(io.BytesIO(data))
    if entry(document, "version", int) > VERSION:
        raise limits.LimitError("It was saved by a newer evlite.", "Upgrade evlite to open it.")
    decoder = Decoder(
        partial(_fetch, _member(io.BytesIO(data), ARRAYS, limits.LARGEST_UNPACKED), limits.Budget())
    )
    pages = (_read_page(record, decoder) for record in entry(document, "pages", list))
    return pages, entry(document, "active", int)


def _member(source: Path | io.BytesIO, name: str, limit: int) -> bytes:
    try:
        with zipfile.ZipFile(source) as archive:
            details = archive.getinfo(name)
            limits.check_size("The unpacked workfile", details.file_size, limit)
            require(
                details.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "it cannot be unpacked"
            )
            with archive.open(details) as member:
                # With a size given, no more than that is unpacked. The extra byte reaches the checksum.
                return member.read(details.file_size + 1)
    except _BAD_ARCHIVE:
        raise Damaged("it cannot be unpacked") from None


def _fetch(
    arrays: bytes, budget: limits.Budget, offset: int, dtype: np.dtype[Any], count: int
) -> NDArray[Any]:
    require(0 <= offset <= len(arrays) - count * dtype.itemsize, "an array lies past the end of the data")
    budget.spend(count * dtype.itemsize)
    return np.frombuffer(arrays, dtype, count, offset).astype(dtype.newbyteorder("="))


def _read_page(record: Any, decoder: Decoder) -> tuple[Page, list[str]]:
    calendar = decoder.decode(entry(record, "calendar", dict), Calendar)
    numbering = [array for array in (calendar.periods, calendar.sections) if array is not None]
    is_numbered = all(array.ndim == 1 and array.dtype.kind == "i" for array in numbering)
    require(calendar.frequency in NAMES and is_numbered, "a page's calendar is not valid")
    calendar.check()
    sample = decoder.decode(entry(record, "sample", dict), Sample)
    require(
        sample.dates.dtype == bool and sample.dates.shape == (len(calendar),), "a page's sample is not valid"
    )
    page = Page(printable(entry(record, "name", str)), calendar, sample)
    page.identifiers = decoder.decode(entry(record, "identifiers", list, []), list[str])
    loader = PageLoader(len(page))
    for name, item in entry(record, "objects", dict).items():
        loader.load(name, entry(item, "object", str), partial(decoder.decode, item, WorkfileObject))
        if left := loader.unloaded.get(name):
            with suppress(Damaged):  # its arrays are missing, so there is no whole to keep
                loader.unloaded[name] = replace(left, record=decoder.verbatim(item))
    for name, about in entry(record, "unloaded", dict, {}).items():
        kind, reason = decoder.decode(about, tuple[str, str])
        loader.unloaded[printable(name)] = Unloaded(printable(kind), printable(reason))
    return page, loader.finish(page)
