"""The dates of the page's observations, and the numbers of its dates."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from evlite.errors import EvliteError, shorten
from evlite.functions import dates
from evlite.functions.lags import date_text, trend
from evlite.language.words import split_words, unquote
from evlite.objects.matrix import Matrix, SVector, Vector
from evlite.objects.series import Alpha, Series
from evlite.objects.values import shaped_like, to_matrix, to_string
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function
from evlite.workfile.date_formats import MILLISECONDS_IN_DAY
from evlite.workfile.frequency import PER_YEAR, Integers, first_days, parse_periods, periods_of
from evlite.workfile.written_dates import WEEKDAY_NAMES, name_number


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
        calendar = context.page.calendar
        is_known = calendar.is_dated or name == "@date"
        values = part(start_days(context)) if is_known else np.full(len(calendar), -1)
        return Series(calendar.shift(values.astype(float), lead))

    run.__doc__ = f"The {what} at the start of each observation. Like a series, it takes a lag or lead."
    run.__doc__ += " On an undated page it is -1." * (name != "@date")
    function(name, example=f"series x = {name}")(run)


_declare_part("@date", "date number", lambda days: days)
_declare_part("@year", "year", lambda days: periods_of("a", days))
_declare_part("@quarter", "quarter", lambda days: periods_of("q", days) % 4 + 1)
_declare_part("@month", "month", lambda days: periods_of("m", days) % 12 + 1)
_declare_part("@day", "day of the month", lambda days: days - first_days("m", periods_of("m", days)) + 1)
_declare_part("@weekday", "day of the week, from 1 for Monday,", lambda days: days % 7 + 1)
for _name, _what in (("@hour", "hour"), ("@hourf", "hour"), ("@minute", "minute"), ("@second", "second")):
    _declare_part(_name, f"{_what}, which is 0 in data of a day or longer,", np.zeros_like)


@function("@enddate", example="series x = @enddate")
def end_date(context: Context) -> Series:
    """The date number of the last millisecond of each observation."""
    return Series(days_after(context) - 1 / MILLISECONDS_IN_DAY)


def weekday_range(text: str) -> list[int]:
    """The weekdays of "Sat", "Mon-Fri" or "1 5", with Monday as 0."""
    words = re.split(r"[-,\s]+", text.strip())
    ends = [int(word) if re.fullmatch("[1-7]", word) else name_number(word, WEEKDAY_NAMES) for word in words]
    if len(ends) > 2 or not all(ends):
        raise EvliteError(f'"{shorten(text)}" is not a weekday or a range of them.', 'Write, say, "Mon-Fri".')
    return [(ends[0] - 1 + day) % 7 for day in range((ends[-1] - ends[0]) % 7 + 1)]


def count_days(start: Any, stop: Any, weekdays: list[int]) -> Any:
    """How many days from `start` up to `stop` are one of these weekdays."""
    return np.sum([(stop - 1 - day) // 7 - (start - 1 - day) // 7 for day in weekdays], axis=0, dtype=float)


@function("@daycount", example='@daycount("Mon-Fri")')
def day_count(context: Context, weekdays: Value = "1-7") -> Series:
    """The number of days in each observation, or of those in a range of weekdays. NA on an undated page."""

    def counted(text: str) -> Any:
        days = weekday_range(text)
        is_dated = context.page.calendar.is_dated
        return count_days(start_days(context), days_after(context), days) if is_dated else np.nan

    return by_text(context, weekdays, counted)


def by_text(context: Context, given: Value, compute: Callable[[str], Any]) -> Series:
    """A series from a date or the like. If that is an alpha, each observation has its own."""
    result = Series.missing(len(context.page))
    if not isinstance(given, Alpha) or len(given.values) != len(result.values):
        result.values[:] = compute(date_text(given))
        return result
    for text in set(given.values) - {""}:
        np.copyto(result.values, compute(text), where=given.values == text)
    return result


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
def broken_trend(context: Context, date: Value | None = None) -> Series:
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
    if isinstance(date, Alpha | SVector):
        numbers = [row(text) + 1.0 if text else np.nan for text in date.values.flat]
        return shaped_like(np.reshape(numbers, date.values.shape), [date])
    return row(date_text(date)) + 1.0


@function("@pageidx", example='@pageidx("1990q1 2008q4")')
def page_indices(context: Context, dates: Value) -> Matrix:
    """The observation numbers of a list or svector of dates, or a vector of date numbers.

    Dates that the page lacks are left out.
    """
    calendar = context.page.calendar
    if isinstance(dates, Matrix | float):
        days = to_matrix(context, dates).values.ravel()[:, None]
        rows = np.nonzero((days >= start_days(context)) & (days < days_after(context)))[1].tolist()
    else:
        texts = (
            dates.values.flat if isinstance(dates, SVector) else map(unquote, split_words(to_string(dates)))
        )
        spans = [(calendar.position(text), calendar.position(text, end=True)) for text in texts]
        rows = [
            row
            for a, b in spans
            for row in np.flatnonzero((calendar.positions >= a) & (calendar.positions <= b)).tolist()
        ]
    if not rows:
        raise EvliteError(f"None of these dates is in the workfile range, {calendar.range_text}.")
    return Vector.of(np.add(rows, 1))


@function("@pageinidx", example="@pageinidx(@fill(1, 4))")
def page_indicators(context: Context, indices: Matrix) -> Matrix:
    """A vector as long as the page, with 1 at these observation numbers and 0 elsewhere."""
    numbers = np.arange(1, len(context.page) + 1)
    if not np.isin(indices.values, numbers).all():
        raise EvliteError(f"Observation numbers must be whole, and from 1 to {len(numbers)}.")
    return Vector.of(np.isin(numbers, indices.values))
