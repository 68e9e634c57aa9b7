"""What .wf1 and .wf2 pages have in common: their text, their structure and their sample."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.formats.damage import PageLoader, Unreadable, printable, require
from evlite.language.words import split_keyword
from evlite.numerics.arrays import Floats
from evlite.objects.series import Column
from evlite.workfile.calendar import Calendar
from evlite.workfile.frequency import periods_of
from evlite.workfile.sample import Sample, parse_pairs
from evlite.workfile.structure import count_within, number_sections, whole_days

_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}


def decode(text: bytes) -> str:
    """Files do not name their code page. Bytes that are not UTF-8 are taken as Western European."""
    try:
        return text.decode("utf-8")
    except UnicodeDecodeError:
        return text.decode("utf-8", errors="surrogateescape").translate(_WESTERN)


def lines_of(text: str) -> list[str]:
    return re.split(r"\r\n|\r|\n", text.removesuffix("\n").removesuffix("\r")) if text else []


def unknown_type() -> Unreadable:
    return Unreadable("evlite does not read this type from EViews' files")


def unpack_triangle(packed: Floats, size: int) -> Floats:
    """A symmetric matrix from its lower triangle, stored column by column."""
    require(len(packed) == size * (size + 1) // 2, "its size does not match its values")
    values = np.empty((size, size))
    columns, rows = np.triu_indices(size)
    values[rows, columns] = values[columns, rows] = packed
    return values


def undated(loader: PageLoader, reason: str) -> Calendar:
    """The data are worth more than their dates, so a page whose dates are in doubt opens without them."""
    loader.remark(f"opened as undated, since {reason}. Give it dates with pagestruct.")
    return Calendar.regular("u", 1, loader.observations)


def identifier(loader: PageLoader, name: str) -> NDArray[Any]:
    series = loader.objects.get(name.lower())
    if not isinstance(series, Column):
        raise EvliteError(f"The identifier {printable(name).upper()} is missing.")
    return series.values


def identified_calendar(frequency: str, dates: NDArray[Any] | None, ids: NDArray[Any] | None) -> Calendar:
    """An irregular or panel calendar from date numbers and cross-section identifiers: one or both."""
    sections, names = (None, []) if ids is None else number_sections(ids)
    if dates is not None:
        calendar = Calendar(frequency, periods_of(frequency, whole_days(dates)), sections, names)
    else:
        assert sections is not None
        calendar = Calendar("u", count_within(sections), sections, names)
    calendar.check()
    return calendar


def stored_sample(loader: PageLoader, calendar: Calendar, spellings: Sequence[str]) -> Sample:
    """The sample from the first spelling whose dates can be read, with the first condition in any."""
    parts = [split_keyword(text, "if") or (text, "") for text in spellings if text.strip()]
    condition = next((condition for _, condition in parts if condition), "")
    for dates, _ in parts:
        try:
            return replace(parse_pairs(dates.strip() or "@all", calendar, _offset), condition=condition)
        except EvliteError:
            continue
    if parts:
        loader.remark(f"the sample {printable(spellings[0])} could not be read, so it is now @all.")
    return Sample.everything(calendar)


def _offset(text: str) -> float:
    if not re.fullmatch(r"0(\+?[+-]\d{1,9})+", text):
        raise EvliteError("The offset is no plain number.")
    return float(sum(int(term) for term in re.findall(r"[+-]\d+", text)))
