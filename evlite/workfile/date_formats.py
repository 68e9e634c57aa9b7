"""Dates to text and back, in EViews' format language: "yyyy[q]q", "DD/MM/YYYY", "Month dd, yyyy".

A date number counts days from 1 January of the year 1, and its fraction is the time of day.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np

from evlite.workfile.frequency import period_label, periods_of, step, steps_between
from evlite.workfile.written_dates import (
    MONTH_NAMES,
    PER_YEAR,
    ROMAN_QUARTERS,
    WEEKDAY_NAMES,
    day_number,
    days_covered,
    split_time,
)

MILLISECONDS_IN_DAY = 86_400_000
_ORIGIN = datetime(1, 1, 1)
_ENDINGS = {1: "st", 2: "nd", 3: "rd"}
_MONTHS = [name.lower() for name in MONTH_NAMES]
_WEEKDAYS = [name.lower() for name in WEEKDAY_NAMES]

# Each numeric code's number of digits, and its value.
NUMBERS: dict[str, tuple[int, Callable[[datetime], int]]] = {
    "yyyy": (4, lambda t: t.year),
    "year": (4, lambda t: t.year),
    "yy": (2, lambda t: t.year % 100),
    "s": (1, lambda t: (t.month + 5) // 6),
    "q": (1, lambda t: (t.month + 2) // 3),
    "mm": (2, lambda t: t.month),
    "ww": (2, lambda t: (t.timetuple().tm_yday + 6) // 7),
    "ddd": (3, lambda t: t.timetuple().tm_yday),
    "bbb": (3, lambda t: steps_between("d5", day_number(t.year, 1, 1), t.toordinal() - 1) + 1),
    "dd": (2, lambda t: t.day),
    "w": (1, datetime.isoweekday),
    "b": (1, lambda t: min(t.isoweekday(), 5)),
    "hh": (2, lambda t: t.hour),
    "hm": (2, lambda t: (t.hour - 1) % 12 + 1),
    "mi": (2, lambda t: t.minute),
    "ss": (2, lambda t: t.second),
}
# Each spelled code's words, and the numeric code that picks one.
SPELLED = {
    "month": (_MONTHS, "mm"),
    "mon": ([month[:3] for month in _MONTHS], "mm"),
    "weekday": (_WEEKDAYS, "w"),
    "wdy": ([day[:3] for day in _WEEKDAYS], "w"),
    "qr": (list(ROMAN_QUARTERS), "q"),
    "day": ([f"{day}{_ENDINGS.get(day % 20 if day < 30 else day % 10, 'th')}" for day in range(1, 32)], "dd"),
}
_CODES = sorted([*NUMBERS, *SPELLED, "am", "pm", "a", "f"], key=len, reverse=True)
_TOKEN = rf"(?is)\[[^\]]*\]|ss\.s{{1,3}}|{'|'.join(_CODES)}|."


def to_moment(number: float) -> datetime | None:
    """None for NA and for what lies outside the years 1 to 9999."""
    try:
        return _ORIGIN + timedelta(milliseconds=round(number * MILLISECONDS_IN_DAY))
    except (OverflowError, ValueError):
        return None


def date_number(moment: datetime) -> float:
    return (moment - _ORIGIN) / timedelta(days=1)


@lru_cache(maxsize=256)
def tokens(format: str) -> list[str]:
    return re.findall(_TOKEN, format)


def _literal(token: str) -> str:
    return token[1:-1] if len(token) > 1 else token


def _in_case_of(token: str, word: str) -> str:
    return word.upper() if token.isupper() else word.capitalize() if token[0].isupper() else word


def _written(token: str, moment: datetime, frequency: str) -> str:
    code = token.lower()
    if code in NUMBERS:
        digits, value = NUMBERS[code]
        return str(value(moment)).zfill(digits if token.isupper() or code in ("mi", "ss") else 0)
    if code in SPELLED:
        words, number = SPELLED[code]
        return _in_case_of(token, words[NUMBERS[number][1](moment) - 1])
    if code.startswith("ss."):
        return f"{_written(token[:2], moment, frequency)}.{f'{moment.microsecond:06}'[: len(code) - 3]}"
    if code in ("am", "pm", "a"):
        return _in_case_of(token, ("am" if moment.hour < 12 else "pm")[: len(code)])
    if code == "f":
        return _in_case_of(token, frequency if frequency in PER_YEAR else ":")
    return _literal(token)


def write_date(moment: datetime, format: str, frequency: str = "") -> str:
    """`frequency` is the letter that the code f stands for. The format "WF" is that of its page."""
    if format.upper() == "WF":
        frequency = frequency if frequency in PER_YEAR else "d7"
        return period_label(frequency, int(periods_of(frequency, np.array([moment.toordinal() - 1]))[0]))
    return "".join(_written(token, moment, frequency) for token in tokens(format))


def _expression(token: str) -> str:
    code = token.lower()
    if code in NUMBERS:
        return rf"(\d{{1,{NUMBERS[code][0]}}})"
    if code in SPELLED:
        return f"({'|'.join(reversed(SPELLED[code][0]))})"
    if code.startswith("ss."):
        return r"(\d\d?(?:\.\d+)?)"
    if code in ("am", "pm", "a"):
        return "([ap]m?)"
    special = {"f": "([a-z:.])", "?": "(.)", "*": r"(\D*+)", " ": r"(\s*+)"}
    return special.get(code) or f"({re.escape(_literal(token))})"


def read_date(text: str, format: str) -> datetime | None:
    """None if the text does not fit the format, or names no real date."""
    match = re.fullmatch("".join(map(_expression, tokens(format))), text.strip(), re.IGNORECASE | re.ASCII)
    if match is None:
        return None
    fields: dict[str, float] = {}
    for code, found in zip(map(str.lower, tokens(format)), match.groups(), strict=True):
        if code in NUMBERS or code.startswith("ss."):
            fields[code.partition(".")[0]] = float(found)
        elif code in SPELLED:
            words, number = SPELLED[code]
            fields[number] = words.index(found.lower()) + 1
        elif code in ("am", "pm", "a"):
            fields["pm"] = found[0] in "pP"
    return from_fields(fields)


def from_fields(fields: dict[str, float]) -> datetime | None:
    """The first moment with these values of the numeric codes, or None if there is none."""
    get = fields.get
    year = (
        get("yyyy", get("year", 1))
        if "yy" not in fields
        else fields["yy"] + (1900 if fields["yy"] >= 30 else 2000)
    )
    month = get("mm", 3 * get("q", 2 * get("s", 1) - 1) - 2)
    hour = get("hh", get("hm", 0))
    if "pm" in fields:
        hour = hour % 12 + 12 * fields["pm"]
    try:
        start = datetime(int(year), int(month), int(get("dd", 1)), int(hour), int(get("mi", 0)))
        moment = start + timedelta(days=get("ddd", 7 * get("ww", 1) - 6) - 1, seconds=get("ss", 0))
        if "bbb" in fields:
            first = start.toordinal() - 1
            moment += timedelta(days=step("d5", first, int(fields["bbb"]) - 1) - first)
    except (OverflowError, ValueError):
        return None
    return moment if moment.year == start.year and 0 <= get("ss", 0) < 60 else None


def guess_date(text: str, frequency: str) -> float:
    """The date number of any usual form, or NA. Months come before days, unless that names no date."""
    day, time = split_time(text)
    if text.strip() and not day and (text.strip()[-1] in "mM" or frequency not in PER_YEAR):
        return time  # on other pages "02:04" is a year and a period
    day, time = (day, time) if day else (text, 0.0)
    for form in (day, re.sub(r"^(\d\d?)/(\d\d?)/", r"\2/\1/", day)):
        with suppress(ValueError):
            return days_covered(form, frequency if frequency != "a" else "m")[0] + time
    return math.nan
