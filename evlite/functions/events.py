"""The share of an event, single or yearly, that falls in each observation."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evlite.errors import EvliteError, shorten
from evlite.functions.holiday_dates import BANK_HOLIDAYS, holiday_day
from evlite.functions.lags import date_text
from evlite.functions.periods import count_days, days_after, start_days, weekday_range
from evlite.numerics.arrays import Floats
from evlite.objects.series import Series
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function
from evlite.workfile.frequency import parse_days, to_date

_HOLIDAY = re.compile(r"\s*([a-z][\w.-]*)([~!]?)(?:\(\s*([-+]?\d{1,4})\s*\))?(?:\[([^\]]*)\])?\s*")
_RAMP = re.compile(r"ramp(up|down)?\((\d{1,3})\)")
_FLAGS = ("binary", "denorm")


class _Holiday(NamedTuple):
    name: str
    modifier: str
    offset: int
    weights: list[float]  # of the days around it

    def day(self, year: int) -> int | None:
        day = holiday_day(self.name, self.modifier, year) if 1 <= year <= 9999 else None
        return None if day is None else day + self.offset


def _basis(text: str) -> list[int]:
    """Hours of the day are the same on every day, so they change no share of whole days."""
    return weekday_range(text.partition(",")[0])


@function("@event", example='@event("3/23/2020 5/10/2020", "mon-fri")')
def event(context: Context, dates: Value, basis: str = "mon-sun") -> Series:
    """The share of a date, or of the days from one date to another, that falls in each observation.

    Only the weekdays of the basis count.
    """
    start, stop, words = start_days(context), days_after(context), date_text(dates).split()
    if not 1 <= len(words) <= 2:
        raise EvliteError("@event needs one date, or a first and a last.")
    frequency, weekdays = context.page.calendar.frequency, _basis(basis)
    first, end = parse_days(words[0], frequency)[0], parse_days(words[-1], frequency)[1] + 1
    if end <= first:
        raise EvliteError(f'The dates "{dates}" are in the wrong order.')
    inside = count_days(np.clip(start, first, end), np.clip(stop, first, end), weekdays)
    return Series(inside / max(count_days(first, end, weekdays), 1))


def _weights(text: str) -> list[float]:
    if ramp := _RAMP.fullmatch(text.strip()):
        rising = [float(step) for step in range(1, int(ramp[2]))]
        before, after = [w * (ramp[1] != "down") for w in rising], [w * (ramp[1] != "up") for w in rising]
        return [*before, float(ramp[2]), *reversed(after)]
    words = text.replace(",", " ").split()
    if len(words) % 2 == 0 or not all(re.fullmatch(r"\d+\.?\d*|\.\d+", word) for word in words):
        raise EvliteError(f"[{shorten(text)}] is not a list of weights.", "Give an odd number of them.")
    return [float(word) for word in words]


def _parse(text: str) -> list[list[_Holiday]]:
    """For each name that is written, its holiday or the members of its group."""
    if not text.strip() or _HOLIDAY.sub("", text.lower()):
        raise EvliteError(f'"{shorten(text)}" is not a holiday.', 'Write, say, "christmas~(-1)[1,2,1]".')
    found = []
    for name, modifier, offset, weights in _HOLIDAY.findall(text.lower()):
        members = BANK_HOLIDAYS.get(name.removeprefix("bank."), "") if name.startswith("bank.") else ""
        names = [f"{member}.{name[5:]}" for member in members.split()] or [name]
        found.append([_Holiday(each, modifier, int(offset or 0), _weights(weights or "1")) for each in names])
    return found


def _occurrences(first: _Holiday, last: _Holiday | None, years: range) -> Iterator[tuple[int, list[float]]]:
    """For each year, the first day and the weights of the days from it on."""
    for year in years:
        if (start := first.day(year)) is None:
            continue
        if last is None:
            yield start - len(first.weights) // 2, first.weights
        elif ends := [day for day in map(last.day, (year, year + 1)) if day is not None and day >= start]:
            yield start, [1.0] * (ends[0] - start + 1)


def _shares(context: Context, spans: list[tuple[_Holiday, _Holiday | None]], settings: list[str]) -> Floats:
    start, stop = start_days(context), days_after(context)
    weekdays = _basis(next((each for each in settings if each not in _FLAGS), "mon-sun"))
    origin, years = int(start.min()), range(to_date(start.min()).year - 2, to_date(start.max()).year + 2)
    daily = np.zeros(int(stop.max()) - origin + 1)
    for first, last in spans:
        for day, given in _occurrences(first, last, years):
            days = day + np.arange(len(given))
            weights = np.array(given) * np.isin(days % 7, weekdays)
            inside = (days >= origin) & (days < origin + len(daily))
            daily[days[inside] - origin] += weights[inside] / (
                1 if "denorm" in settings else weights.sum() or 1
            )
    return np.add.reduceat(daily, np.column_stack([start, stop]).ravel() - origin)[::2]


@function("@holiday", example='@holiday("easter(-2) eastermonday", "mon-fri")')
def holiday(context: Context, days: str, *settings: str) -> Series:
    """The share of a yearly holiday, or of the days from one to another, that falls in each observation.

    A holiday is a date ("Dec25", "Nov4Thu", "May-1Mon"), a name ("easter", "labor.us") or a group
    ("bank.uk"). After it may come ~ (the nearest weekday) or ! (as the country observes it), an offset
    in days ("(-1)"), and weights for the days around it ("[1,2,1]", "[rampup(5)]"). The settings are a
    basis of weekdays ("mon-fri"), "binary" for 0 or 1, and "denorm" to leave weights undivided.
    """
    written, chosen = _parse(days), [setting.lower() for setting in settings]
    spans: list[tuple[_Holiday, _Holiday | None]] = [(each, None) for each in written[0]]
    if len(written) > 1:
        ends = [each for group in written for each in group]
        if len(ends) > 2 or "[" in days:
            raise EvliteError(
                "A range is two single holidays, without weights.", "For more, use @holidayset."
            )
        spans = [(ends[0], ends[1])]
    shares = _shares(context, spans, chosen)
    return Series(np.sign(shares) if "binary" in chosen else shares)


@function("@holidayset", example='@holidayset("nyd easter christmas")')
def holiday_set(context: Context, days: str, *settings: str) -> Series:
    """As @holiday, for several separate holidays that share a yearly total of 1."""
    members, chosen = [each for group in _parse(days) for each in group], [each.lower() for each in settings]
    shares = _shares(context, [(each, None) for each in members], chosen)
    return Series(
        np.sign(shares) if "binary" in chosen else shares / (1 if "denorm" in chosen else len(members))
    )
