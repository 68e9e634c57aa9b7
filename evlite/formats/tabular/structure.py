"""From columns to a page: its frequency and cross-sections, and the order of its rows."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, plural, shorten, unsupported
from evlite.formats.tabular.cells import cell_text
from evlite.formats.tabular.columns import DATE_HEADING, Dataset, Field, Warn, field_named
from evlite.formats.tabular.date_columns import Structure, as_values, detected_dates, named_dates
from evlite.formats.tabular.dates import (
    Dates,
    frequency_of,
    on_usual_weekday,
)
from evlite.formats.tabular.year_tables import frequency_across, stacked
from evlite.objects.page_building import new_page
from evlite.objects.series import Column
from evlite.workfile.calendar import Calendar
from evlite.workfile.frequency import NAMES, PER_YEAR, Integers, parse_periods, period_label, periods_of
from evlite.workfile.page import Page
from evlite.workfile.structure import arranged


def fields_page(name: str, dataset: Dataset, structure: Structure, warn: Warn) -> Page:
    """A page with a series or alpha for each field. Columns of dates become day numbers.

    What was guessed about the dates is added to `dataset.taken`.
    """
    if (
        structure.frequency
        and not structure.start
        and structure.frequency == frequency_across(dataset.fields)
    ):
        dataset.fields = stacked(dataset.fields, structure.frequency)
    fields = dataset.fields
    if not fields or not len(fields[0].values):
        raise EvliteError("The file holds no data.")
    calendar, rows, dates = _arrangement(dataset, structure, warn)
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


def _arrangement(
    dataset: Dataset, structure: Structure, warn: Warn
) -> tuple[Calendar, Integers | None, dict[str, Dates]]:
    """The calendar, the row of the file for each observation, and the dates by the name of their column."""
    fields = dataset.fields
    count, frequency = len(fields[0].values), structure.frequency
    if structure.sections and not structure.date:
        return (*_panel_without_dates(fields, structure), {})
    if not structure.date and (structure.start or frequency == "u"):
        first = parse_periods(structure.start or "1", frequency)[0]
        return Calendar.regular(frequency, first, count), None, {}
    if structure.date:
        found = structure.date, named_dates(fields, structure.date, structure)
    elif detected := detected_dates(fields, structure):
        found = detected
        dataset.taken.append(f"dates from {' and '.join(detected[0]).upper()}")
    elif frequency:
        raise EvliteError(
            "The file has no column of dates.",
            f"Give the first date too (@freq {frequency} 1990), or name the column: @id @date(name)",
        )
    else:
        return Calendar.regular("u", 1, count), None, {}
    return _dated_arrangement(fields, *found, structure, warn)


def _dated_arrangement(
    fields: list[Field], names: list[str], dates: Dates, structure: Structure, warn: Warn
) -> tuple[Calendar, Integers | None, dict[str, Dates]]:
    count, frequency = len(fields[0].values), structure.frequency
    if dates.remark:
        warn(dates.remark)
    by_name = {field_named(fields, names[0]).name: dates} if len(names) == 1 else {}
    rows = _dated_rows(fields, names, dates, warn)
    rows, written = _of_one_frequency(rows, dates, structure, warn)
    days = dates.days[rows].astype(np.int64)
    frequency = frequency if frequency not in ("", "u") else _frequency(days, written, structure)
    periods = on_usual_weekday(days) if frequency == "w" else periods_of(frequency, days)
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


def _of_one_frequency(rows: Integers, dates: Dates, structure: Structure, warn: Warn) -> tuple[Integers, str]:
    """Of years, quarters and months in one column: the frequency that is asked for, or else the highest."""
    if dates.parts is None:
        return rows, dates.frequency
    present = [code for code, count in PER_YEAR.items() if count in dates.parts[rows]]
    asked = [code for code in (structure.frequency, structure.likely_frequency) if code in present]
    chosen = asked[0] if asked else max(present, key=PER_YEAR.__getitem__)
    if (others := [code for code in present if code != chosen]) and not asked:
        warn(
            f"The file mixes frequencies, and its {NAMES[chosen]} rows were read. "
            + " ".join(f"For the {NAMES[code]} ones, add @freq {code}." for code in others)
        )
    return rows[dates.parts[rows] == PER_YEAR[chosen]], chosen


def _frequency(days: Integers, written: str, structure: Structure) -> str:
    distinct = _distinct(days)
    if len(distinct) == 1 and not written:
        return structure.likely_frequency or frequency_of(distinct)
    # 1990-03, 1990-06 and so on are quarters.
    return frequency_of(distinct) if not written or (written == "m" and len(distinct) > 2) else written


def _sections(fields: list[Field], periods: Integers, structure: Structure) -> tuple[Integers, list[str]]:
    """Each row's cross-section, and their names. There are none unless dates repeat or an id is named."""
    if structure.sections:
        return _jointly_coded([field_named(fields, name) for name in structure.sections])
    distinct = _distinct(periods)
    if 1 < len(distinct) <= len(periods) / 1.5:  # a few repeats are mistakes, not a panel
        positions = np.searchsorted(distinct, periods)

        def distinguished(codes: Integers) -> int:
            return len(_distinct(codes * len(distinct) + positions))

        labels = [each for each in fields if each.is_text and (each.values != "").all()]
        whole = [each for each in fields[:10] if not each.is_text and (each.values % 1 == 0).all()]
        for each in (each for each in fields if any(each is other for other in (*labels, *whole))):
            codes, names = _coded(each)
            if distinguished(codes) == len(periods) and 2 * len(names) <= len(periods):
                return codes, names
        # A download of several measures for several countries needs a column for each.
        chosen: list[Field] = []
        told_apart = len(distinct)
        for each in labels:
            codes, names = _jointly_coded([*chosen, each])
            if distinguished(codes) > told_apart and 2 * len(names) <= len(periods):
                chosen, told_apart = [*chosen, each], distinguished(codes)
            if told_apart == len(periods):
                return codes, names
    return np.zeros(len(periods), dtype=np.int64), []


def _distinct(numbers: Integers) -> Integers:
    """np.unique, but far quicker on what is already in order."""
    ordered = np.sort(numbers, kind="stable")
    return ordered[np.diff(ordered, prepend=ordered[0] - 1) > 0]


def _coded(column: Field) -> tuple[Integers, list[str]]:
    names, codes = np.unique(column.values, return_inverse=True)
    return codes.astype(np.int64), [cell_text(name) for name in names.tolist()]


def _jointly_coded(columns: list[Field]) -> tuple[Integers, list[str]]:
    if len(columns) == 1:
        return _coded(columns[0])
    labels = zip(*(map(cell_text, each.values.tolist()) for each in columns), strict=True)
    return _coded(Field("", np.array([", ".join(each) for each in labels], dtype=object)))


def _report_repeat(date: str, frequency: str, structure: Structure, warn: Warn) -> None:
    problem = f"The file has more than one row for {date}"
    hint = "For a panel, name its identifiers: @id country @date(year)"
    if structure.date or structure.frequency or structure.likely_frequency:
        raise EvliteError(
            f"{problem}, read as {NAMES[frequency]} data.", f"{hint}. To read the rows in order, add @freq u."
        )
    warn(f"{problem}, so the page is undated. {hint}")


def summary(dataset: Dataset, page: Page) -> str:
    """One line on what was taken, or "" if the command left nothing to guess."""
    if not any(dataset.taken):
        return ""
    calendar = page.calendar
    dates = f"{NAMES[calendar.frequency]} {calendar.range_text}" if calendar.is_dated else "undated"
    if calendar.sections is not None:
        dates += f", {plural(len(calendar.section_names), 'cross-section')}"
    count = sum(each.name in page.objects for each in dataset.fields)
    advice = " The columns are periods: add byrow to make a series of each row." * dataset.has_periods_across
    if across := frequency_across(dataset.fields):
        advice = f" The columns are parts of the year: add @freq {across} to join them into one series."
    taken = ", ".join(filter(None, dataset.taken))
    return f"{taken}; {dates}, {plural(len(page), 'observation')}, {count} series.{advice}"
