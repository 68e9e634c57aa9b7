"""A column of dates: the order of their parts, their days and their frequency."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.formats.tabular.date_spellings import Written, take_apart
from evlite.numerics.arrays import Floats
from evlite.workfile.calendar import Calendar
from evlite.workfile.frequency import PER_YEAR, UNIX_EPOCH, Integers, day_number, periods_of

EXCEL_EPOCH = day_number(1899, 12, 30)

_TWO_YEARS = re.compile(r"(?:FY ?)?([0-9]{4})[-/–]((?:[0-9]{2}){1,2})", re.IGNORECASE)
_OPEN = ("either", "dotted")


@dataclass
class Dates:
    """Day numbers, with NaN where there is no date. `frequency` is set if the spelling shows it."""

    days: Floats
    frequency: str = ""
    parts: Integers | None = None  # where frequencies are mixed, each date's periods in a year
    remark: str = ""  # what the user must be told of the reading


class AmbiguousDates(EvliteError):
    """Dates that could have the day or the month first."""


def text_dates(texts: Sequence[str], order: str = "", frequency: str = "") -> Dates:
    """`order` is "dmy", "mdy", "ymd" or "". `frequency` settles what 1990:1 means, if it can."""
    if _look_like_iso(texts):
        try:
            return Dates(np.array(texts, dtype="datetime64[D]").astype(np.float64) + UNIX_EPOCH)
        except ValueError:
            pass  # a 30th of February, which the long way finds
    apart = {text: take_apart(text) for text in dict.fromkeys(texts)}
    apart |= _fiscal_years([text for text, date in apart.items() if date or _TWO_YEARS.fullmatch(text)])
    found = {text: date for text, date in apart.items() if date}
    order = order or _order(found, frequency)
    written, remark = _unswapped(_in_order(found, order), found)
    per_year = _parts_in_year(list(written.values()), frequency)
    days = {text: _day(date, per_year) for text, date in written.items()}
    parts = {text: date.second or per_year if date.form == "part" else 0 for text, date in written.items()}
    counts = set(parts.values())
    shown = next((code for code, count in PER_YEAR.items() if counts == {count}), "")
    mixed = np.array([parts.get(text, 0) for text in texts]) if len(counts) > 1 and all(counts) else None
    return Dates(np.array([days.get(text, np.nan) for text in texts], dtype=float), shown, mixed, remark)


def _look_like_iso(texts: Sequence[str]) -> bool:
    """Whether all are shaped like 1990-01-31. Slices are far quicker than a pattern, on a large file."""
    joined, count = "\n".join(texts) + "\n", len(texts)
    has_dashes = joined[4::11] == joined[7::11] == "-" * count
    return has_dashes and joined[10::11] == "\n" * count and set(joined[::11]) <= {"1", "2"}


def _fiscal_years(texts: list[str]) -> dict[str, Written]:
    """2009/10, 2010/11 and so on, by their first year. One alone could be a month."""
    spans = [match for text in texts if (match := _TWO_YEARS.fullmatch(text))]
    if len(spans) < max(len(texts), 2) or any((int(span[1]) + 1 - int(span[2])) % 100 for span in spans):
        return {}
    return {span[0]: Written("part", int(span[1]), 1, 1) for span in spans}


def _in_order(written: dict[str, Written], order: str) -> dict[str, Written]:
    """With the three numbers of dates such as 01/02/03 given their meanings."""

    def settled(date: Written) -> Written:
        form, last, first, second = date
        if form not in _OPEN:
            return date
        return Written(
            "day", *{"dmy": (last, second, first), "mdy": date[1:], "ymd": (first, second, last)}[order]
        )

    return _with_centuries({text: settled(date) for text, date in written.items()})


def _with_centuries(written: dict[str, Written]) -> dict[str, Written]:
    """Two-digit years run from 1930 to 2029, as in EViews, unless that would break an unbroken run."""
    short = [text for text, date in written.items() if date.year < 100]
    if not short:
        return written
    given = np.array([written[text].year for text in short])
    years = given + np.where(given < 30, 2000, 1900)
    steps = (np.diff(given) + 50) % 100 - 50
    if set(steps.tolist()) in ({1}, {-1}, {0, 1}, {0, -1}):
        years = years[0] + np.concatenate([[0], np.cumsum(steps)])
        years -= 100 * (years.max() > 2075)
    return written | {
        text: written[text]._replace(year=year) for text, year in zip(short, years.tolist(), strict=True)
    }


def _parts_in_year(dates: list[Written], frequency: str) -> int:
    """How many parts the year has in dates such as 1990:1."""
    bare = [date for date in dates if date.form == "part" and date.second in (0, 12)]
    highest = max((date.first for date in bare), default=12)
    if len({date.year for date in bare}) > 1 and highest in (2, 4):
        return highest
    if frequency in ("s", "q", "m") and highest <= PER_YEAR[frequency]:
        return PER_YEAR[frequency]
    return 4 if highest <= 4 else 12


def _day(date: Written, per_year: int = 12) -> float:
    form, year, first, second = date
    try:
        if form == "week":
            return datetime.date.fromisocalendar(year, first, 1).toordinal() - 1
        if form == "part":
            return day_number(year, (first - 1) * (12 // (second or per_year)) + 1, 1)
        return day_number(year, first, second)
    except ValueError:
        return np.nan


def _order(written: dict[str, Written], frequency: str) -> str:
    """Each order of day, month and year is scored by the dates that it gives. A tie is an error."""
    unsettled = {text: date for text, date in written.items() if date.form in _OPEN}
    if not unsettled:
        return "dmy"
    orders = ["dmy", "mdy", "ymd"] if all(date.year < 100 for date in unsettled.values()) else ["dmy", "mdy"]
    days = {order: np.array(list(map(_day, _in_order(written, order).values()))) for order in orders}
    scores = {order: _fitness(days[order], frequency) for order in orders}
    if "ymd" in scores:
        _weigh_year_first(scores, days, has_dashes="-" in next(iter(unsettled)))
    best, *others = (order for order in scores if scores[order] == max(scores.values()))
    others = [order for order in others if not np.array_equal(days[order], days[best], equal_nan=True)]
    is_usual = all(date.form == "dotted" for date in unsettled.values()) and best == "dmy"
    if others and not is_usual and scores[best][0] == len(written):
        example = next(
            (text for text, date in unsettled.items() if date.first != date.second), min(unsettled)
        )
        doubt = (
            "the year could come first or last"
            if "ymd" in others
            else "the day or the month could come first"
        )
        raise AmbiguousDates(
            f'The date "{example}" is ambiguous: {doubt}.',
            f"After the file's name, add {' or '.join(f'dateorder={order}' for order in (best, *others))}.",
        )
    return best


def _fitness(days: Floats, frequency: str) -> tuple[int, ...]:
    """How many dates are valid, whether they are an unbroken run, and whether of the expected frequency.

    1/2/1990 ... 1/12/1990, 1/1/1991 is an unbroken run of months one way, and nonsense the other.
    """
    run = _unbroken_run(days.tolist())
    return int((~np.isnan(days)).sum()), bool(run), bool(run) and run == frequency


def _weigh_year_first(
    scores: dict[str, tuple[int, ...]], days: dict[str, Floats], *, has_dashes: bool
) -> None:
    """A short year is seldom written first. That reading stays only where the others are odd."""
    usual = max(("dmy", "mdy"), key=scores.__getitem__)
    if scores["ymd"][0] > scores[usual][0] or scores["ymd"][2] > scores[usual][2]:
        return
    if _is_ordered(days["ymd"]) and not any(_is_ordered(days[order]) for order in ("dmy", "mdy")):
        scores["ymd"] += (1,)
        return
    known = days[usual][~np.isnan(days[usual])].astype(np.int64)
    at_edges = (periods_of("m", known - 1) != periods_of("m", known + 1)).all()  # of their months
    if at_edges or not (has_dashes and len(known) > 2 and _is_ordered(days["ymd"])):
        del scores["ymd"]
    elif scores["ymd"] == scores[usual]:
        scores["ymd"] = scores["ymd"] if np.ptp(days["ymd"]) < np.ptp(known) else ()


def _is_ordered(days: Floats) -> bool:
    steps = np.diff(days)
    return bool((steps > 0).all() or (steps < 0).all())


def _unswapped(written: dict[str, Written], found: dict[str, Written]) -> tuple[dict[str, Written], str]:
    """Excel takes 06/01/2020 for a date in its own order, and leaves 13/01/2020 as text if it cannot."""
    left = [date for date in found.values() if date.form in _OPEN]
    taken = {text: date for text, date in found.items() if date.form == "day" and _look_like_iso([text])}
    if (
        not left
        or any(max(d.first, d.second) <= 12 for d in left)
        or any(d.second > 12 for d in taken.values())
    ):
        return written, ""
    swapped = written | {text: Written("day", d.year, d.second, d.first) for text, d in taken.items()}
    before, after = (np.array(list(map(_day, each.values()))) for each in (written, swapped))
    if not (_is_ordered(after), -np.ptp(after)) > (_is_ordered(before), -np.ptp(before)):  # or NaN
        return written, ""
    example = next(text for text, date in taken.items() if date.first != date.second)
    return (
        swapped,
        f"Excel seems to have swapped the day and the month in dates such as {example}. They were put back.",
    )


def _unbroken_run(days: list[float]) -> str:
    """The frequency at which the days have no gap, or ""."""
    known = np.unique([day for day in days if day == day]).astype(np.int64)
    if not len(known):
        return ""
    frequency = frequency_of(known)
    return frequency if Calendar(frequency, periods_of(frequency, known)).is_regular else ""


def number_dates(values: Floats, frequency: str = "") -> Dates:
    """Years, 19901, 199001, 19900131, 1990.1, 1990.25, and the day numbers of Excel and EViews."""
    known = values[~np.isnan(values)]
    if not len(known):
        return Dates(values)
    low, high, whole = known.min(), known.max(), bool((known % 1 == 0).all())
    if not whole and low >= 1000 and high < 3000:
        return _fractional_years(values, frequency)
    if whole and low > 18000 and high < 21000 and _are_quarter_codes(known):
        return part_dates(values // 10, values % 10, 4)
    if low >= 10000 and high < 80000:
        return Dates(np.floor(values) + EXCEL_EPOCH)
    if low >= 500_000 and high < 900_000:
        return Dates(np.floor(values))
    if whole and (1000 <= low <= high < 3000 or 1e5 <= low <= high < 3e5 or 1e7 <= low <= high < 3e7):
        return text_dates([f"{value:.0f}" for value in values.tolist()])
    return Dates(np.full(len(values), np.nan))


def _are_quarter_codes(numbers: Floats) -> bool:
    """19901 is also Excel's number for a day in 1954, but days do not all end in 1 to 4."""
    return len(np.unique(numbers)) >= 4 and set((numbers % 10).tolist()) == {1, 2, 3, 4}


def _fractional_years(values: Floats, frequency: str) -> Dates:
    years, fractions = np.floor(values), values % 1
    known = fractions[~np.isnan(values)]
    # Either the share of the year that has passed, or the period's number after the point.
    for per_year in (2, 4, 12):
        if np.allclose(known * per_year, np.round(known * per_year), rtol=0, atol=0.041):
            return part_dates(years, np.round(fractions * per_year) + 1, per_year)
    if np.allclose(known * 10, np.round(known * 10), rtol=0, atol=1e-6) and known.max() < 0.45:
        return part_dates(years, np.round(fractions * 10), 2 if frequency == "s" else 4)
    parts = np.round(fractions * 100)
    return part_dates(years, parts, 4 if np.nanmax(parts) == 4 and frequency != "m" else 12)


def part_dates(years: Floats, parts: Floats, per_year: int, days: Floats | None = None) -> Dates:
    """From columns of years, of months or quarters, and perhaps of days."""
    months = (parts - 1) * (12 // per_year) + 1
    rows = zip(
        years.tolist(), months.tolist(), [1.0] * len(years) if days is None else days.tolist(), strict=True
    )
    numbers = [
        _day(Written("day", *map(int, row))) if all(0 < part < 1e4 for part in row) else np.nan
        for row in rows
    ]
    frequency = next(code for code, count in PER_YEAR.items() if count == per_year)
    return Dates(np.array(numbers, dtype=float), frequency if days is None else "")


def frequency_of(days: Integers) -> str:
    """The lowest frequency that explains some distinct, rising days."""
    gaps = np.diff(days)
    months = np.diff(periods_of("m", days))
    if len(gaps) and gaps.min() >= 24 and months.min() > 0:
        step = int(np.gcd.reduce(months))
        return next(code for code, count in PER_YEAR.items() if step % (12 // count) == 0)
    if (
        len(gaps)
        and not (gaps % 7).any()
        or (len(gaps) > 2 and 2 * (gaps == 7).sum() >= len(gaps) and gaps.min() > 2)
    ):
        return "w"
    return "d7" if (days % 7 >= 5).any() else "d5"  # day 0 was a Monday


def on_usual_weekday(days: Integers) -> Integers:
    """Weekly dates, with those that a holiday has shifted moved back to the weekday of the rest."""
    usual = np.bincount(days % 7).argmax()
    return days + (usual - days + 3) % 7 - 3


def iso_dates(days: NDArray[Any]) -> list[str]:
    texts: list[str] = (days.astype(np.int64) - UNIX_EPOCH).astype("datetime64[D]").astype(str).tolist()
    return texts
