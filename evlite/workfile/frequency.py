"""Frequencies, and the arithmetic between their periods and days.

A *period* is an integer: `year * per_year + index` for annual to monthly data, a day number for
weekly and daily data, and the observation number on an undated page. A *day number* counts from
1 January of the year 1, which is 0, as EViews' date values do.
"""

from __future__ import annotations

import datetime
import re
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, unsupported
from evlite.workfile.written_dates import MONTH_NAMES as MONTH_NAMES
from evlite.workfile.written_dates import PER_YEAR as PER_YEAR
from evlite.workfile.written_dates import WEEKDAY_NAMES as WEEKDAY_NAMES
from evlite.workfile.written_dates import day_number as day_number
from evlite.workfile.written_dates import days_covered

Integers = NDArray[np.int64]

NAMES = {
    "a": "annual",
    "s": "half-yearly",
    "q": "quarterly",
    "m": "monthly",
    "w": "weekly",
    "d5": "daily (5-day week)",
    "d7": "daily (7-day week)",
    "u": "undated",
}
UNIX_EPOCH = 719162  # the day number of 1970-01-01
LAST_DAY = 3652058  # the day number of 9999-12-31

_ALIASES = {"y": "a", "d": "d5", "5": "d5", "7": "d7", "d(1,5)": "d5", "d(1,7)": "d7", "year": "a"}
_SPELLED_OUT = ("annual", "semi-annual", "semiannual", "quarterly", "monthly", "weekly", "undated")


def parse_frequency(text: str) -> str:
    code = text.lower().replace(" ", "")
    code = code[0] if code in _SPELLED_OUT else _ALIASES.get(code, code)
    if code in NAMES:
        return code
    if re.fullmatch(r"\d+y|bm|f|t|\d*(h|hour|min|sec)(\(.*)?|[dwaq]\(.*", code):
        raise unsupported(f"The frequency {text}")
    raise EvliteError(f'"{text}" is not a frequency.', "Use a, s, q, m, w, d5, d7 or u.")


def to_date(day: float) -> datetime.date:
    return datetime.date.fromordinal(int(day) + 1)


def first_days(frequency: str, periods: Integers) -> Integers:
    """The day number on which each period begins."""
    if frequency not in PER_YEAR:
        return periods
    months = periods * (12 // PER_YEAR[frequency]) - 1970 * 12
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) + UNIX_EPOCH


def periods_of(frequency: str, days: Integers) -> Integers:
    """The period that holds each day. Weekly and daily periods are the days themselves."""
    if frequency not in PER_YEAR:
        return days
    months = (days - UNIX_EPOCH).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return (months + 1970 * 12) // (12 // PER_YEAR[frequency])


def step(frequency: str, first: int, steps: Any) -> Any:
    """The period that lies `steps` (a number or an array) after `first`."""
    if frequency == "d5":  # day 0 was a Monday
        weeks, weekday = divmod(_weekdays_before(first) + steps, 5)
        return 7 * weeks + weekday
    return first + steps * (7 if frequency == "w" else 1)


def steps_between(frequency: str, first: int, last: int) -> int:
    """How many periods after `first` begin no later than `last`."""
    if frequency == "d5":
        return _weekdays_before(last + 1) - _weekdays_before(first) - 1
    return (last - first) // (7 if frequency == "w" else 1)


def _weekdays_before(day: int) -> int:
    return 5 * (day // 7) + min(day % 7, 5)


def check_periods(frequency: str, first: int, last: int) -> None:
    if frequency == "u":
        if max(abs(first), abs(last)) >= 10**15:
            raise EvliteError("An observation number has at most 15 digits.")
        return
    earliest, latest = periods_of(frequency, np.array([0, LAST_DAY])).tolist()
    if first < earliest or last > latest:
        raise EvliteError(
            "Dates must lie in the years 1 to 9999.", "Use fewer observations, or an undated page."
        )


def period_label(frequency: str, period: int) -> str:
    if frequency == "u":
        return str(period)
    if frequency not in PER_YEAR:
        date = to_date(period)
        return f"{date.month}/{date.day:02}/{date.year}"
    year, index = divmod(period, PER_YEAR[frequency])
    if frequency == "a":
        return str(year)
    return f"{year}M{index + 1:02}" if frequency == "m" else f"{year}{frequency.upper()}{index + 1}"


@lru_cache(maxsize=1024)
def parse_periods(text: str, frequency: str) -> tuple[int, int]:
    """The first and last period that a written date covers: "2005" is twelve monthly periods."""
    text = text.strip()
    if frequency == "u":
        if not re.fullmatch(r"-?\d{1,15}", text):
            raise EvliteError(f'"{text}" is not an observation number.', "This page is undated.")
        return int(text), int(text)
    first, last = periods_of(frequency, np.array(parse_days(text, frequency)))
    return int(first), int(last)


def parse_days(text: str, frequency: str) -> tuple[int, int]:
    """The first and last day that a date covers, written for a dated page."""
    try:
        return days_covered(text, frequency)
    except ValueError:
        example = period_label(frequency, int(periods_of(frequency, np.array([day_number(1990, 1, 1)]))[0]))
        raise EvliteError(
            f'"{text}" is not a valid date for {NAMES[frequency]} data.', f"Write dates like {example}."
        ) from None
