"""Finding the column or columns that hold a file's dates."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, shorten
from evlite.formats.tabular.cells import MISSING, cell_text
from evlite.formats.tabular.columns import Field, field_named
from evlite.formats.tabular.date_spellings import MONTHS, ROMAN, take_apart, times_of_day
from evlite.formats.tabular.dates import (
    EXCEL_EPOCH,
    AmbiguousDates,
    Dates,
    number_dates,
    part_dates,
    text_dates,
)
from evlite.workfile.frequency import PER_YEAR, periods_of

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


def as_values(column: Field, structure: Structure, dates: Dates | None = None) -> NDArray[Any]:
    """The column's values, with text as day numbers if all of it is dates."""
    if not column.is_text:
        is_excel = dates is not None and np.array_equal(
            dates.days, column.values // 1 + EXCEL_EPOCH, equal_nan=True
        )
        return column.values + EXCEL_EPOCH if is_excel else column.values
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
    # The BLS puts each year's average after its periods, as M13 or Q05.
    is_average = (parts == per_year + 1) & columns[1].is_text & (not days)
    dates = part_dates(
        np.where(np.isnan(parts), np.nan, years), np.where(is_average, 1, parts), per_year, *days
    )
    return replace(dates, parts=np.where(is_average, 1, per_year)) if is_average.any() else dates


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


def detected_dates(fields: list[Field], structure: Structure) -> tuple[list[str], Dates] | None:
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
