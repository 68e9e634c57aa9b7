"""A page's series as rows of cells, which is what the writers of tabular formats take."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from evlite.formats.tabular.columns import DATE_HEADING
from evlite.formats.tabular.structure import section_series
from evlite.objects.series import Column
from evlite.workfile.calendar import Calendar
from evlite.workfile.frequency import Integers, first_days, step, to_date

Value = float | str | datetime.date

_BLOCK = 10_000  # rows turned into Python objects at a time


@dataclass
class Target:
    """How to write a block of cells."""

    missing: str | None = None  # NA in text, and the error #N/A in a workbook
    delimiter: str = ""
    range: str = ""
    update: bool = False  # keep the rest of an existing workbook
    by_row: bool = False
    clear_formats: bool = False  # of the workbook's cells that are written
    longest_text: int = 0  # in a workbook; 0 for all that a cell holds


def page_rows(
    calendar: Calendar,
    columns: dict[str, Column],
    rows: Integers,
    *,
    ids: bool = True,
    names: bool = True,
    at_end: bool = False,
) -> Iterator[list[Value]]:
    """Headings, then the chosen observations. The dates, and a panel's cross-sections, come first.

    A period is dated by its first day, or with `at_end` by its last.
    """
    arrays = {name: column.values for name, column in columns.items()}
    dates = {name for name, values in arrays.items() if holds_dates(values, calendar)}
    if ids and calendar.is_dated:
        days = calendar.days
        if at_end:
            days = first_days(calendar.frequency, step(calendar.frequency, 0, 1) + calendar.periods) - 1
        arrays = {DATE_HEADING: days} | {name: v for name, v in arrays.items() if name != DATE_HEADING}
        dates.add(DATE_HEADING)
    if ids and calendar.sections is not None and not section_series(calendar, arrays):
        arrays = {"_id_": np.array(calendar.section_names, dtype=object)[calendar.sections]} | arrays
    if names:
        yield list(arrays)
    for start in range(0, len(rows), _BLOCK):
        block = {name: values[rows[start : start + _BLOCK]].tolist() for name, values in arrays.items()}
        cells = [list(map(to_date, values)) if name in dates else values for name, values in block.items()]
        yield from map(list, zip(*cells, strict=True))


def holds_dates(values: Any, calendar: Calendar) -> bool:
    """Whether a series is the page's own dates, as day numbers."""
    if not calendar.is_dated or values.dtype == object:
        return False
    offsets = values - calendar.days
    longest = {"a": 366, "s": 184, "q": 92, "m": 31}.get(calendar.frequency, 1)
    return bool(((offsets >= 0) & (offsets < longest) & (values % 1 == 0) & (values > 300_000)).all())


def oriented(rows: Iterable[list[Value]], target: Target) -> Iterable[list[Value]]:
    return map(list, zip(*rows, strict=True)) if target.by_row else rows
