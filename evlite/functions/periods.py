"""The dates of the page's observations, and the numbers of its dates."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.functions import dates
from evlite.functions.lags import date_text, trend
from evlite.objects.series import Alpha, Series
from evlite.objects.values import to_string
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function
from evlite.workfile.date_formats import MILLISECONDS_IN_DAY
from evlite.workfile.frequency import PER_YEAR, Integers, first_days, parse_periods, periods_of


def start_days(context: Context) -> Integers:
    if not context.page.calendar.is_dated:
        raise EvliteError("This page is undated.", "Give it dates first: pagestruct(freq=q, start=1990q1).")
    return context.page.calendar.days


def days_after(context: Context) -> Integers:
    """The day after the last one of each observation."""
    days, calendar = start_days(context), context.page.calendar
    if calendar.frequency in PER_YEAR:
        return first_days(calendar.frequency, calendar.periods + 1)
    return days + (7 if calendar.frequency == "w" else 1)


def _declare_part(name: str, what: str, part: Callable[[Integers], Any]) -> None:
    def run(context: Context, lead: int = 0) -> Series:
        return Series(context.page.calendar.shift(part(start_days(context)).astype(float), lead))

    run.__doc__ = f"The {what} at the start of each observation. Like a series, it takes a lag or lead."
    function(name, example=f"series x = {name}")(run)


_declare_part("@date", "date number", lambda days: days)
_declare_part("@year", "year", lambda days: periods_of("a", days))
_declare_part("@quarter", "quarter", lambda days: periods_of("q", days) % 4 + 1)
_declare_part("@month", "month", lambda days: periods_of("m", days) % 12 + 1)
_declare_part("@day", "day of the month", lambda days: days - first_days("m", periods_of("m", days)) + 1)
_declare_part("@weekday", "day of the week, from 1 for Monday,", lambda days: days % 7 + 1)


@function("@enddate", example="series x = @enddate")
def end_date(context: Context) -> Series:
    """The date number of the last millisecond of each observation."""
    return Series(days_after(context) - 1 / MILLISECONDS_IN_DAY)


@function("@daycount", example='@daycount("1-5")')
def day_count(context: Context, weekdays: Value = "1-7") -> Series:
    """The number of days in each observation, or of those in a range of weekdays, with Monday as 1."""
    match = re.fullmatch(r"\s*([1-7])(?:[-, ]+([1-7]))?\s*", date_text(weekdays))
    if match is None:
        raise EvliteError(
            "@daycount needs a weekday or a range of them.", 'For Monday to Friday, write "1-5".'
        )
    first, last = int(match[1]) - 1, int(match[2] or match[1]) - 1
    start, stop = start_days(context), days_after(context)
    counted = range(first, first + (last - first) % 7 + 1)
    return Series(
        np.sum([(stop - 1 - day) // 7 - (start - 1 - day) // 7 for day in counted], axis=0, dtype=float)
    )


@function("@strdate", example='alpha label = @strdate("yyyy[Q]q")')
def date_strings(context: Context, format: Value | None = None) -> Alpha:
    """The date of each observation as a string, in a format of @datestr or else as the page labels it."""
    if format is None:
        texts = [context.page.calendar.date_label(row) for row in range(len(context.page))]
    else:
        texts = [dates.date_string(context, day, to_string(format)) for day in start_days(context).tolist()]
    return Alpha(np.array(texts, dtype=object))


@function("@trendc", example='@trendc("1/2/2020")')
def calendar_trend(context: Context, date: Value | None = None) -> Series:
    """As @trend, but it counts calendar periods, so it jumps where the page has a gap."""
    calendar = context.page.calendar
    origin = calendar.grid[0] if date is None else parse_periods(date_text(date), calendar.frequency)[0]
    return Series(np.ceil((calendar.periods - origin) / (7 if calendar.frequency == "w" else 1)))


@function("@trendbr", example='@trendbr("2008q3")')
def broken_trend(context: Context, date: Value) -> Series:
    """A trend that is 0 up to and including a date, and rises by 1 each period after it."""
    return Series(np.maximum(trend(context, date).values, 0))


@function("@otod", example="@otod(1)")
def observation_date(context: Context, observation: float) -> str:
    """The date of an observation, counted from the start of the workfile range. Empty if there is none."""
    calendar = context.page.calendar
    return calendar.date_label(int(observation) - 1) if 1 <= observation < len(calendar) + 1 else ""


@function("@otods", example="@otods(1)")
def sample_date(context: Context, observation: float) -> str:
    """The date of an observation, counted from the start of the current sample. Empty if there is none."""
    rows = np.flatnonzero(context.mask())
    return (
        observation_date(context, rows[int(observation) - 1] + 1) if 1 <= observation < len(rows) + 1 else ""
    )


@function("@dtoo", example='@dtoo("1990q1")')
def date_observation(context: Context, date: Value) -> Value:
    """The observation number of a date, counted from the start of the workfile range."""
    row = context.page.calendar.row
    if isinstance(date, Alpha):
        return Series(np.array([row(text) + 1.0 if text else np.nan for text in date.values]))
    return row(date_text(date)) + 1.0
