"""From columns to a page: finding the dates and cross-sections, and putting the rows in order."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, plural, shorten, unsupported
from evlite.formats.tabular.cells import MISSING, cell_text
from evlite.formats.tabular.columns import DATE_HEADING, Field, Warn, field_named
from evlite.formats.tabular.dates import (
    MONTHS,
    ROMAN,
    AmbiguousDates,
    Dates,
    frequency_of,
    number_dates,
    part_dates,
    take_apart,
    text_dates,
    times_of_day,
)
from evlite.objects.page_building import new_page
from evlite.objects.series import Column
from evlite.workfile.calendar import Calendar
from evlite.workfile.frequency import NAMES, PER_YEAR, Integers, parse_periods, period_label, periods_of
from evlite.workfile.page import Page
from evlite.workfile.structure import arranged

_YEAR = r"years?|yr|jahr|ann[ée]e|a[nñ]n?o|jaar"
_PARTS = {12: r"months?|mon|mth|monat|mois|mes", 4: r"quarters?|qtr|quartal|trimestre", 2: r"half|semester"}
_DATE_NAME = re.compile(
    rf"(?:\w*_)?(?:{_YEAR}|{_PARTS[12]}|{_PARTS[4]}|dates?|dateid|datetime|timestamp|datum|fecha|time|period[eo]?"
    r"|obs|day|week|yearmon(?:th)?|yyyy\w*)(?:\d\d|_+)?|t"
)


@dataclass
class Structure:
    """What a command says about the observations of a file. What it leaves out is detected."""

    frequency: str = ""
    start: str = ""
    date: list[str] = field(default_factory=list)  # one column, or the year's, the month's and the day's
    sections: list[str] = field(default_factory=list)
    date_order: str = ""
    likely_frequency: str = ""  # that of the page being imported into


def is_date_name(name: str) -> bool:
    return _DATE_NAME.fullmatch(name) is not None


def fields_page(name: str, fields: list[Field], structure: Structure, warn: Warn) -> Page:
    """A page with a series or alpha for each field. Columns of dates become day numbers."""
    if not fields or not len(fields[0].values):
        raise EvliteError("The file holds no data.")
    calendar, rows, dates = _arrangement(fields, structure, warn)
    calendar.check()
    page = new_page(name, calendar)
    for each in fields:
        if each.name == DATE_HEADING and calendar.is_dated:
            continue
        values = as_values(each, structure, dates.get(each.name))
        page.objects[each.name] = replace(each, values=values if rows is None else values[rows]).as_object()
    if calendar.sections is not None:
        page.identifiers = _identifiers(page, list(dates))
    return page


def _identifiers(page: Page, dates: list[str]) -> list[str]:
    """The names of a panel's cross-section and date series, if it has both."""
    section = section_series(
        page.calendar, {n: c.values for n, c in page.objects.items() if isinstance(c, Column)}
    )
    return [section, *dates] if section and dates and dates[0] in page.objects else []


def section_series(calendar: Calendar, columns: dict[str, NDArray[Any]]) -> str:
    """The name of the column that holds a panel's cross-sections, or ""."""
    starts = [start for start, _ in calendar.section_bounds]
    for name, values in columns.items():
        heads = values[starts]
        if (
            list(map(cell_text, heads.tolist())) == calendar.section_names
            and (values == heads[calendar.sections]).all()
        ):
            return name
    return ""


def as_values(column: Field, structure: Structure, dates: Dates | None = None) -> NDArray[Any]:
    """The column's values, with text as day numbers if all of it is dates."""
    if not column.is_text:
        return column.values
    if dates is None:
        present = [text for text in column.values[:50] if text.lower() not in MISSING]
        if not present or not all(
            re.search(r"\d{4}|\d\W\w+\W\d", text) and take_apart(text) for text in present
        ):
            return column.values
        try:
            dates = column_dates(column, structure)
        except AmbiguousDates:
            return column.values
        if len(_unread(column, dates)):
            return column.values
    texts = column.values.tolist()
    return dates.days + times_of_day(texts) if ":" in "".join(texts) else dates.days


def column_dates(column: Field, structure: Structure) -> Dates:
    frequency = structure.frequency or structure.likely_frequency
    if column.is_text:
        return text_dates(column.values.tolist(), structure.date_order, frequency)
    return number_dates(column.values, frequency)


def named_dates(fields: list[Field], names: list[str], structure: Structure) -> Dates:
    """The dates in `@date(column)`, `@date(year, month)` or `@date(year, month, day)`."""
    columns = [field_named(fields, name) for name in names]
    if len(columns) > 3:
        raise EvliteError("@date takes one column, or those of the year, the month and the day.")
    dates = column_dates(columns[0], structure) if len(columns) == 1 else _from_parts(columns, structure)
    if np.isnan(dates.days).all():
        first = shorten(cell_text(columns[0].values[0]))
        raise EvliteError(
            f'{names[0].upper()} holds no dates: its first value is "{first}".',
            "Name the right column in @date(), or give the first date, as in @freq q 1990q1.",
        )
    return dates


def _from_parts(columns: list[Field], structure: Structure) -> Dates:
    years, parts, *days = (_part_numbers(column) for column in columns)
    stated = PER_YEAR.get(structure.frequency) if structure.frequency != "a" else None
    per_year = 12 if days else _parts_shown(columns[1]) or stated or (12 if (parts > 4).any() else 4)
    # Printed tables give the year on its first row only.
    years = years[np.maximum.accumulate(np.where(np.isnan(years), 0, np.arange(len(years))))]
    return part_dates(np.where(np.isnan(parts), np.nan, years), parts, per_year, *days)


def _parts_shown(column: Field) -> int | None:
    """How many parts the year has, if the heading or values such as M01, Q1 and Jan show it."""
    first = next((text.lower() for text in column.values if text), "") if column.is_text else ""
    if first.rstrip(".") in MONTHS or re.fullmatch(r"[qmhs][0-9]+", first):
        return {"q": 4, "h": 2, "s": 2}.get(first.rstrip("0123456789"), 12)
    return next((count for count, names in _PARTS.items() if re.fullmatch(names, column.name)), None)


def _part_numbers(column: Field) -> NDArray[np.float64]:
    if not column.is_text:
        return np.where(column.values % 1 == 0, column.values, np.nan)

    def number(text: str) -> float:
        digits = re.fullmatch(r"[qmhs]?([0-9]{1,4})", text)
        return int(digits[1]) if digits else MONTHS.get(text.rstrip(".")) or ROMAN.get(text, np.nan)

    return np.array([number(text.lower()) for text in column.values], dtype=float)


def _detected_dates(fields: list[Field], structure: Structure) -> tuple[list[str], Dates] | None:
    def called(pattern: str) -> list[str]:
        return [each.name for each in fields if re.fullmatch(pattern, each.name)][:1]

    def mostly_read(dates: Dates) -> bool:
        return 2 * int(np.isnan(dates.days).sum()) <= len(dates.days) and not np.isnan(dates.days).all()

    if (year := called(_YEAR)) and (part := called("|".join([*_PARTS.values(), "[qm]|period"]))):
        names = year + part + called("day")
        columns = [field_named(fields, name) for name in names]
        years_repeat = len(np.unique(columns[0].values)) < len(columns[0].values)
        if years_repeat and mostly_read(dates := _from_parts(columns, structure)):
            return names, dates
    # A year is the last resort, since a finer date may stand beside it.
    ranked = sorted(fields, key=lambda each: (not each.is_text, bool(re.fullmatch(_YEAR, each.name))))
    for each in ranked:
        if _may_hold_dates(each, each is fields[0]) and mostly_read(dates := column_dates(each, structure)):
            return [each.name], dates
    return None


def _may_hold_dates(column: Field, is_first: bool) -> bool:
    if column.is_text:
        texts = [text for text in column.values[:20] if text]
        return (is_first or is_date_name(column.name) or not column.named) and any(map(take_apart, texts))
    if re.fullmatch(rf"{_YEAR}|\w*date\w*|datum|fecha|yyyy\w*", column.name) and is_date_name(column.name):
        return True
    # Under a vaguer heading (T may be taxes), numbers are dates only if they are an unbroken run of them.
    values = column.values[~np.isnan(column.values)]
    is_steady = is_first and abs(np.sign(np.diff(values)).sum()) == len(values) - 1
    if not (is_steady or is_date_name(column.name)) or len(values) < 3 or values.min() < 1500:
        return False
    dates = number_dates(np.unique(values))
    if not dates.frequency or len(dates.days) < 2 or np.isnan(dates.days).any():
        return False
    return bool((np.diff(periods_of(dates.frequency, dates.days.astype(np.int64))) == 1).all())


def _unread(column: Field, dates: Dates) -> list[int]:
    rows = np.flatnonzero(np.isnan(dates.days)).tolist()
    return [row for row in rows if cell_text(column.values[row]).lower() not in MISSING]


def _arrangement(
    fields: list[Field], structure: Structure, warn: Warn
) -> tuple[Calendar, Integers | None, dict[str, Dates]]:
    """The calendar, the row of the file for each observation, and the dates by the name of their column."""
    count, frequency = len(fields[0].values), structure.frequency
    if structure.sections and not structure.date:
        return (*_panel_without_dates(fields, structure), {})
    if not structure.date and (structure.start or frequency == "u"):
        first = parse_periods(structure.start or "1", frequency)[0]
        return Calendar.regular(frequency, first, count), None, {}
    if structure.date:
        found = structure.date, named_dates(fields, structure.date, structure)
    elif detected := _detected_dates(fields, structure):
        found = detected
    elif frequency:
        raise EvliteError(
            "The file has no column of dates.",
            f"Give the first date too (@freq {frequency} 1990), or name the column: @id @date(name)",
        )
    else:
        return Calendar.regular("u", 1, count), None, {}
    names, dates = found
    by_name = {field_named(fields, names[0]).name: dates} if len(names) == 1 else {}
    rows = _dated_rows(fields, names, dates, warn)
    days = dates.days[rows].astype(np.int64)
    frequency = frequency if frequency not in ("", "u") else _frequency(days, dates.frequency, structure)
    periods = periods_of(frequency, days)
    kept = slice(None) if len(rows) == count else rows
    others = [replace(each, values=each.values[kept]) for each in fields if each.name not in names]
    sections, section_names = _sections(others, periods, structure)
    order = np.lexsort((periods, sections))
    periods, sections = periods[order], sections[order]
    repeated = np.flatnonzero((np.diff(periods) == 0) & (np.diff(sections) == 0))
    if len(repeated):
        _report_repeat(period_label(frequency, int(periods[repeated[0]])), frequency, structure, warn)
        return Calendar.regular("u", 1, count), None, by_name
    calendar = Calendar(frequency, periods, sections if section_names else None, section_names)
    if frequency in PER_YEAR and not calendar.is_regular and not structure.likely_frequency:
        gap = period_label(frequency, int(calendar.grid[np.argmax(np.diff(calendar.grid) > 1)]) + 1)
        warn(f"The file has no row for {gap}, so the page is irregular: lags skip the gap.")
    in_order = len(rows) == count and bool((np.diff(order) == 1).all())
    return calendar, None if in_order else rows[order], by_name


def _panel_without_dates(fields: list[Field], structure: Structure) -> tuple[Calendar, Integers]:
    """`@id firm` numbers each firm's rows in order, and `@id firm wave` by the second column."""
    first, *others = (field_named(fields, name) for name in structure.sections)
    if len(others) > 1:
        raise unsupported("A panel with several cross-section identifiers")
    calendar, rows = arranged("u", _coded(others[0])[0] + 1 if others else None, first.values)
    is_key = len(calendar.section_names) == len(rows)
    return Calendar.regular("u", 1, len(rows)) if is_key else calendar, rows


def _dated_rows(fields: list[Field], names: list[str], dates: Dates, warn: Warn) -> Integers:
    """The rows that have a date. Others may be blank, or follow the data, as totals do."""
    has_date = ~np.isnan(dates.days)
    rows = np.flatnonzero(has_date)
    if has_date.all():
        return rows
    column = field_named(fields, names[-1])
    has_numbers = np.zeros(len(has_date), dtype=bool)
    for each in fields:
        if not each.is_text and each.name not in names:
            has_numbers |= ~np.isnan(each.values)
    lost = np.flatnonzero(has_numbers & ~has_date)
    if inside := [row for row in lost.tolist() if rows[0] < row < rows[-1]]:
        text = shorten(cell_text(column.values[inside[0]]))
        raise EvliteError(
            f"Observation {inside[0] + 1} has no valid date in {column.name.upper()}"
            + (f': "{text}".' if text else "."),
            "Correct the file, or give the dates in the command, as in @freq q 1990q1.",
        )
    if len(lost):
        text = shorten(cell_text(column.values[lost[0]]))
        warn(
            f"Left out {plural(len(lost), 'row')} with no date in {column.name.upper()}"
            + (f': "{text}".' if text else ".")
        )
    return rows


def _frequency(days: Integers, written: str, structure: Structure) -> str:
    distinct = _distinct(days)
    if len(distinct) == 1 and not written:
        return structure.likely_frequency or frequency_of(distinct)
    # 1990-03, 1990-06 and so on are quarters.
    return frequency_of(distinct) if not written or (written == "m" and len(distinct) > 2) else written


def _sections(fields: list[Field], periods: Integers, structure: Structure) -> tuple[Integers, list[str]]:
    """Each row's cross-section, and their names. There are none unless dates repeat or an id is named."""
    if len(structure.sections) > 1:
        raise unsupported("A panel with several cross-section identifiers")
    if structure.sections:
        return _coded(field_named(fields, structure.sections[0]))
    distinct = _distinct(periods)
    if 1 < len(distinct) <= len(periods) / 1.5:  # a few repeats are mistakes, not a panel
        positions = np.searchsorted(distinct, periods)
        for each in fields[:10]:
            if (each.values != "").all() if each.is_text else (each.values % 1 == 0).all():
                codes, names = _coded(each)
                is_key = len(np.unique(codes * len(distinct) + positions)) == len(periods)
                if is_key and 2 * len(names) <= len(periods):
                    return codes, names
    return np.zeros(len(periods), dtype=np.int64), []


def _distinct(numbers: Integers) -> Integers:
    """np.unique, but far quicker on what is already in order."""
    ordered = np.sort(numbers, kind="stable")
    return ordered[np.diff(ordered, prepend=ordered[0] - 1) > 0]


def _coded(column: Field) -> tuple[Integers, list[str]]:
    names, codes = np.unique(column.values, return_inverse=True)
    return codes.astype(np.int64), [cell_text(name) for name in names.tolist()]


def _report_repeat(date: str, frequency: str, structure: Structure, warn: Warn) -> None:
    problem = f"The file has more than one row for {date}"
    hint = "For a panel, name its identifiers: @id country @date(year)"
    if structure.date or structure.frequency or structure.likely_frequency:
        raise EvliteError(
            f"{problem}, read as {NAMES[frequency]} data.", f"{hint}. To read the rows in order, add @freq u."
        )
    warn(f"{problem}, so the page is undated. {hint}")
