"""Where the labels of a dated axis go, and what they say."""

from __future__ import annotations

import datetime
import math
import re

import numpy as np

from evlite.workfile.frequency import (
    LAST_DAY,
    MONTH_NAMES,
    PER_YEAR,
    WEEKDAY_NAMES,
    first_days,
    periods_of,
    to_date,
)

Ticks = list[tuple[float, str]]

_YEAR_STEPS = (1, 2, 5, 10, 20, 25, 50, 100, 200, 500, 1000, 2000, 5000)
_WITHIN_YEAR = {"s": "YYYY[S]S", "q": "YYYY[Q]Q"}
_FIELD = re.compile(r"\[[^\]]*\]|yyyy|yy|year|month|mon|mm|m|qr|q|s|dd|day|d|weekday|wdy", re.IGNORECASE)
_GAP = 2.5  # between labels, in characters


def date_ticks(
    frequency: str, low: float, high: float, room: float, form: str = "", months: int = 0
) -> Ticks:
    """The finest round dates whose labels fit in `room` characters, unless `months` gives their step."""
    first, last = _days(frequency, low, high)
    months_apart = 12 // PER_YEAR.get(frequency, 12)
    choices = [] if frequency in PER_YEAR else [("day", 1), ("day", 2), ("day", 7), ("day", 14)]
    choices += [("month", step) for step in (1, 2, 3, 6) if step % months_apart == 0]
    choices += [("month", 12 * step) for step in _YEAR_STEPS]
    if months:
        choices, room = [("month", months)], math.inf
    ticks: Ticks = []
    for unit, step in choices:
        if (last - first) / (step if unit == "day" else 30.5 * step) > room / 2:
            continue
        days = _round_days(first, last, unit, step)
        if not len(days):
            break
        labels = _labels(days.tolist(), frequency, unit, step, form)
        ticks = list(zip(periods_of(frequency, days).astype(float).tolist(), labels, strict=True))
        widest = max(len(line) for label in labels for line in label.split("\n"))
        if len(ticks) * (widest + _GAP) <= room:
            break
    return ticks or stepped_ticks(frequency, low, high, math.ceil(high - low) + 1, math.ceil(low), form)


def stepped_ticks(frequency: str, low: float, high: float, step: int, anchor: float, form: str) -> Ticks:
    """A label every `step` periods, counted from `anchor`."""
    start = anchor + math.ceil((low - anchor) / step) * step
    periods = np.arange(start, math.floor(high) + 1, step).astype(np.int64)
    yearly = frequency in PER_YEAR and not (periods % PER_YEAR[frequency]).any()
    usual = _WITHIN_YEAR.get(frequency, "YYYY[M]MM" if frequency == "m" else "YYYY-MM-DD")
    days = np.clip(first_days(frequency, periods), 0, LAST_DAY).tolist()
    labels = [format_date(to_date(day), form or ("YYYY" if yearly else usual)) for day in days]
    return list(zip(periods.astype(float).tolist(), labels, strict=True))


def format_date(date: datetime.date, form: str) -> str:
    """A date in one of EViews' formats. Text in square brackets is kept as it is."""
    month, weekday, quarter = (
        MONTH_NAMES[date.month - 1],
        WEEKDAY_NAMES[date.weekday()],
        (date.month + 2) // 3,
    )
    numbers = {"yyyy": date.year, "year": date.year, "q": quarter, "s": (quarter + 1) // 2}
    numbers |= {"mm": date.month, "m": date.month, "dd": date.day, "d": date.day, "day": date.day}
    words = {"month": month, "mon": month[:3], "weekday": weekday, "wdy": weekday[:3]}
    words |= {"qr": ("I", "II", "III", "IV")[quarter - 1], "yy": f"{date.year % 100:02}"}

    def field(match: re.Match[str]) -> str:
        code = match.group()
        if code[0] == "[":
            return code[1:-1]
        if code.lower() in numbers:
            return f"{numbers[code.lower()]:0{2 if code in ('MM', 'DD') else 1}}"
        word = words[code.lower()]
        return word.upper() if code.isupper() else word.lower() if code.islower() else word

    return _FIELD.sub(field, form)


def _days(frequency: str, low: float, high: float) -> tuple[int, int]:
    periods = np.array([math.ceil(low), math.floor(high)], dtype=np.int64)
    first, last = np.clip(first_days(frequency, periods), 0, LAST_DAY).tolist()
    return first, last


def _round_days(first: int, last: int, unit: str, step: int) -> np.ndarray:
    if unit == "day":  # day 0 was a Monday
        return np.arange(first + -first % step, last + 1, step)
    start, stop = periods_of("m", np.array([first, last])).tolist()
    days = first_days("m", np.arange(start + -start % step, stop + 1, step))
    return days[days >= first]


def _labels(days: list[int], frequency: str, unit: str, step: int, form: str) -> list[str]:
    """Within a year the year goes on a second line, where it changes."""
    dates = [to_date(day) for day in days]
    if form or (unit == "month" and step >= 12):
        return [format_date(date, form or "YYYY") for date in dates]
    short = "dd Mon" if unit == "day" else {"s": "[S]S", "q": "[Q]Q"}.get(frequency, "Mon")
    years = [None, *(date.year for date in dates)]
    return [
        format_date(date, short if date.year == before else short + "\nYYYY")
        for date, before in zip(dates, years, strict=False)
    ]
