"""Date numbers: reading and writing them, and arithmetic in calendar units."""

from __future__ import annotations

import calendar
import math
from datetime import datetime

import numpy as np

from evlite.errors import EvliteError, shorten
from evlite.functions.arguments import at_least, one_of
from evlite.objects.matrix import Matrix
from evlite.objects.series import Series
from evlite.objects.values import array_operands, shaped_like, to_number, to_string
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function
from evlite.workfile import date_formats
from evlite.workfile.date_formats import MILLISECONDS_IN_DAY, NUMBERS, date_number, to_moment

NA = math.nan
_SAME_PARTS = {"y": "yyyy", "a": "yyyy", "m": "mm", "d": "dd", "h": "hh"} | {
    word: number for word, (_, number) in date_formats.SPELLED.items()
}
_BASE = datetime(2001, 1, 1)

# A unit is a number of months, a number of milliseconds, or "b", the business day.
_MONTHS = {
    "a": 12,
    "y": 12,
    "yy": 12,
    "yyyy": 12,
    "year": 12,
    "s": 6,
    "q": 3,
    "qq": 3,
    "m": 1,
    "mm": 1,
    "mon": 1,
    "month": 1,
}
_DAY = MILLISECONDS_IN_DAY
_MILLISECONDS = {
    "w": 7 * _DAY,
    "ww": 7 * _DAY,
    "d": _DAY,
    "dd": _DAY,
    "h": 3_600_000,
    "hh": 3_600_000,
    "mi": 60_000,
    "ss": 1000,
}


def _frequency(context: Context) -> str:
    return context.page.calendar.frequency if context.workfiles else "u"


def _unit(context: Context, unit: str | None) -> str:
    if unit is None:
        if _frequency(context) == "u":
            raise EvliteError("A time unit is needed, since no dated page is open.", 'Add one, such as "q".')
        unit = {"d5": "b", "d7": "d"}.get(_frequency(context), _frequency(context))
    if unit.lower() not in (*_MONTHS, *_MILLISECONDS, "b"):
        hint = 'Use "y", "s", "q", "mm", "ww", "dd", "b" (business days), "hh", "mi" or "ss".'
        raise EvliteError(f'"{shorten(unit)}" is not a time unit.', hint)
    return unit.lower()


def _number(moment: datetime | None) -> float:
    return NA if moment is None else date_number(moment)


@function("@dateval", example='@dateval("12/1/1999", "mm/dd/yyyy")')
def date_value(context: Context, text: str, format: str | None = None) -> float:
    """The date number of a string, or NA. Without a format the usual forms are tried, month before day."""
    if format is None:
        return date_formats.guess_date(text, _frequency(context))
    return _number(date_formats.read_date(text, format))


@function("@datestr", example='@datestr(730088, "yyyy[q]q")')
def date_string(context: Context, date: float, format: str | None = None) -> str:
    """A date number as a string.

    The codes are yyyy, yy, s (half-year), q, mm, mon, month, ww, ddd, bbb (business day), dd, day (1st), w,
    wdy, weekday, hh, hm, am, a, mi, ss and f (the page's frequency). Capitals give leading zeros or
    capital letters. Text in square brackets is copied.
    """
    moment = to_moment(date)
    if moment is None:
        return ""
    if format is None:
        parts = (moment.hour, moment.minute, moment.second, moment.microsecond)
        needed = max((place for place, part in enumerate(parts, 1) if part), default=0)
        format = "mm/dd/yyyy" + "".join((" hh", ":mi", ":ss", ".sss")[:needed])
    return date_formats.write_date(moment, format, _frequency(context))


@function("@datepart", example='@datepart(730088, "mm")')
def date_part(date: float, part: str) -> float:
    """One part of a date, by its code in @datestr."""
    code = _SAME_PARTS.get(part.lower(), part)
    value, moment = NUMBERS[one_of(code, NUMBERS, "a part of a date")][1], to_moment(date)
    return NA if moment is None else value(moment)


def _from_numbers(numbers: tuple[float, ...], format: str) -> float:
    """One number for each code, or numbers that pack several, as 19991201 does for "yyyymmdd"."""
    codes = [token.lower() for token in date_formats.tokens(format) if token.lower() in NUMBERS]
    if len(codes) == len(numbers):
        return _number(date_formats.from_fields(dict(zip(codes, numbers, strict=True))))
    packs = format.replace(",", " ").split()
    if len(packs) != len(numbers) or not codes:
        raise EvliteError(f'The format "{shorten(format)}" does not describe {len(numbers)} numbers.')
    texts = []
    for number, pack in zip(numbers, packs, strict=True):
        whole, _, decimals = date_formats.write_date(datetime(2000, 1, 1), pack.upper()).partition(".")
        texts.append(f"{number:0{len(whole) + len(decimals) + bool(decimals)}.{len(decimals)}f}")
    return _number(date_formats.read_date(" ".join(texts), " ".join(packs)))


@function("@makedate", syntax="@makedate(number, ..., format)", example='@makedate(1999, 12, "yyyy mm")')
def make_date(first: Value, second: Value, *others: Value) -> Value:
    """The date number for numbers that a format such as "yyyy q" or "yyyymmdd" describes, or NA."""
    parts = [first, second, *others]
    text = to_string(parts.pop())
    arrays = array_operands(parts)
    columns = [part.values if isinstance(part, Series | Matrix) else to_number(part) for part in parts]
    tenths = 10 * np.asarray(columns[0])
    if text.lower().endswith("y.mm") and not (np.abs(tenths - tenths.round()) > 1e-6).any():
        columns[0] = tenths.round() // 10 + tenths.round() % 10 / 100  # 2004.7 is July, as 2004.07 is
    dates = np.vectorize(lambda *numbers: _from_numbers(numbers, text), otypes=[float])(*columns)
    return shaped_like(dates, arrays) if arrays else float(dates)


def _month_number(moment: datetime) -> int:
    return 12 * moment.year + moment.month - 1


def _in_month(moment: datetime, month_number: int) -> float:
    """The same day and time in another month, or that month's last day."""
    year, month = divmod(month_number, 12)
    if not 1 <= year <= 9999:
        return NA
    return date_number(
        moment.replace(year, month + 1, min(moment.day, calendar.monthrange(year, month + 1)[1]))
    )


def _business_number(date: float) -> int:
    """Weekdays since day 0, a Monday. A weekend counts as its Friday."""
    weeks, weekday = divmod(int(date), 7)
    return 5 * weeks + min(weekday, 4)


def _on_business_day(date: float) -> float:
    """A weekend becomes the Monday after it."""
    return date + 7 - int(date) % 7 if int(date) % 7 > 4 else date


def _business_day(number: int) -> float:
    return 7.0 * (number // 5) + number % 5


@function("@dateadd", example='@dateadd(730088, 2, "q")')
def add(context: Context, date: float, offset: float, unit: str | None = None, stay: float = 0) -> float:
    """A date so many units later. The default unit is the page's frequency.

    Business days are counted from the Monday after a weekend, or with `stay` from the weekend itself.
    """
    unit, moment = _unit(context, unit), to_moment(date)
    if moment is None or not abs(offset) < 1e15:
        return NA
    if unit in _MONTHS:
        return _in_month(moment, _month_number(moment) + int(offset) * _MONTHS[unit])
    if unit == "b":
        date = date if stay else _on_business_day(date)
        if not int(offset):
            return date
        back_from_weekend = offset < 0 and int(date) % 7 > 4
        return _business_day(_business_number(date) + int(offset) + back_from_weekend) + date % 1
    return _number(to_moment(date + offset * _MILLISECONDS[unit] / _DAY))


@function("@datediff", example='@datediff(730088, 729754, "mm")')
def difference(
    context: Context, later: float, earlier: float, unit: str | None = None, stay: float = 0
) -> float:
    """The number of whole units from the second date to the first. `stay` is as in @dateadd."""
    unit, end, start = _unit(context, unit), to_moment(later), to_moment(earlier)
    if end is None or start is None:
        return NA
    if end < start:
        return 0 - difference(context, earlier, later, unit, stay)
    if unit in _MONTHS:
        unfinished = _in_month(start, _month_number(end)) > date_number(end)
        return (_month_number(end) - _month_number(start) - unfinished) // _MONTHS[unit]
    if unit == "b":
        later, earlier = (later, earlier) if stay else (_on_business_day(later), _on_business_day(earlier))
        return _business_number(later) - _business_number(earlier)
    return round((later - earlier) * _DAY) // _MILLISECONDS[unit]


@function("@datefloor", example='@datefloor(730110.5, "q")')
def floor(context: Context, date: float, unit: str | None = None, step: int = 1) -> float:
    """The start of the unit, or run of `step` units, that holds a date. Runs start on 1 January 2001."""
    unit, moment, step = _unit(context, unit), to_moment(date), at_least(1, step, "The step")
    if moment is None:
        return NA
    if unit in _MONTHS:
        month = _month_number(moment)
        return _in_month(_BASE, month - (month - _month_number(_BASE)) % (_MONTHS[unit] * step))
    if unit == "b":
        day = _business_number(date)
        return _business_day(day - (day - _business_number(date_number(_BASE))) % step)
    instant = round(date * _DAY)
    return (instant - (instant - int(date_number(_BASE)) * _DAY) % (_MILLISECONDS[unit] * step)) / _DAY


@function("@datenext", example='@datenext(730110.5, "q")')
def following(context: Context, date: float, unit: str | None = None, step: int = 1) -> float:
    """The start of the unit after the one that holds a date."""
    return add(context, floor(context, date, unit, step), step, unit)


@function("@dateceil", example='@dateceil(730110.5, "q")')
def ceiling(context: Context, date: float, unit: str | None = None, step: int = 1) -> float:
    """The last millisecond of the unit that holds a date."""
    return following(context, date, unit, step) - 1 / _DAY


@function("@now", example="@now")
def now() -> float:
    """The date number of this moment, in local time."""
    return date_number(datetime.now())


@function("@strnow", example='@strnow("YYYY-MM-DD")')
def now_string(context: Context, format: str | None = None) -> str:
    """This moment as a string, in a format of @datestr."""
    return date_string(context, now(), format)


@function("@time", example="@time")
def time_string(context: Context) -> str:
    """The time of day, as hours and minutes."""
    return now_string(context, "HH:MI")
