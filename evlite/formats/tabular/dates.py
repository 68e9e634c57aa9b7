"""Dates as people write them, and the frequency that a run of them has."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.numerics.arrays import Floats
from evlite.workfile.calendar import Calendar
from evlite.workfile.frequency import PER_YEAR, UNIX_EPOCH, Integers, day_number, periods_of

EXCEL_EPOCH = day_number(1899, 12, 30)

# English, German, French, Spanish, Italian, Portuguese and Dutch. Any unambiguous start of a name will do.
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz maerz mrz mär mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_PARTS = {"q": 4, "qtr": 4, "quarter": 4, "t": 4, "m": 12, "s": 2, "h": 2}
ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_TIME = re.compile(
    r"(?<=\d)(?:t|,? )(?P<hours>\d\d?):(?P<minutes>\d\d)(?::(?P<seconds>\d\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[ap])m)? ?(?:z|utc|gmt|[-+]\d\d:?\d\d)?$"
)
_NOISE = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(?:st|nd|rd|th)\b|[月日]$")
_TOKENS = re.compile(r"[0-9]+|[^\W\d_]+")
_SHAPE = re.compile(r"[^\W_]+(?:[-/.,:_'\s]{1,2}[^\W_]+){0,3}\.?")
_TWO_YEARS = re.compile(r"([0-9]{4})[-/–]((?:[0-9]{2}){1,2})")


class Written(NamedTuple):
    """A date taken apart. `form` says what `first` and `second` are:

    "day": month and day. "either": these in an unknown order. "dotted": the same, as in 31.01.1990.
    "part": the index in the year, and the parts that a year has, or 0 if that is not written.
    "week": the ISO week.
    """

    form: str
    year: int  # under 100 if written with two digits
    first: int
    second: int = 0


@dataclass
class Dates:
    """Day numbers, with NaN where there is no date. `frequency` is set if the spelling shows it."""

    days: Floats
    frequency: str = ""


class AmbiguousDates(EvliteError):
    """Dates that could have the day or the month first."""


def take_apart(text: str) -> Written | None:
    if len(text) > 50:
        return None
    text = re.sub("[年月]", "-", _NOISE.sub("", _TIME.sub("", text.lower())))
    if not _SHAPE.fullmatch(text):
        return None
    tokens = _TOKENS.findall(text)
    digits, words = [t for t in tokens if t.isdigit()], [t for t in tokens if not t.isdigit()]
    if not digits or len(words) > 1 or not all(token.isascii() for token in digits):
        return None
    return _with_word(digits, words[0], tokens.index(words[0])) if words else _digits_only(digits, text)


def _digits_only(digits: list[str], text: str) -> Written | None:
    lengths, numbers = tuple(map(len, digits)), [int(token) for token in digits]
    match lengths:
        case (4,):
            return Written("part", numbers[0], 1, 1)
        case (6,):
            return Written("part", *divmod(numbers[0], 100), 12)
        case (8,):
            return Written("day", numbers[0] // 10000, *divmod(numbers[0] % 10000, 100))
        case (4, 1 | 2):
            return Written("part", numbers[0], numbers[1], 12 if "-" in text and lengths[1] == 2 else 0)
        case (1 | 2, 4):
            return Written("part", numbers[1], numbers[0])
        case (4, 1 | 2, 1 | 2):
            return Written("day", *numbers)
        case (1 | 2, 1 | 2, 2 | 4) if ":" not in text or lengths[2] == 4:
            return Written("dotted" if "." in text else "either", numbers[2], numbers[0], numbers[1])
    return None


def _with_word(digits: list[str], word: str, place: int) -> Written | None:
    if len(digits) == 1 and len(digits[0]) in (2, 4):
        if word in MONTHS:
            return Written("part", int(digits[0]), MONTHS[word], 12)
        is_quarter = word in ROMAN and len(digits[0]) == 4
        return Written("part", int(digits[0]), ROMAN[word], 4) if is_quarter else None
    if len(digits) != 2:
        return None
    year_first = len(digits[0]) == 4 or (
        word in _PARTS and place == 1 and len(digits[0]) == 2 >= len(digits[1])
    )
    year, other = digits if year_first else digits[::-1]
    if len(year) not in (2, 4) or len(other) > 2:
        return None
    if word in MONTHS:
        return Written("day", int(year), MONTHS[word], int(other))
    if word in _PARTS:
        return Written("part", int(year), int(other), _PARTS[word])
    return Written("week", int(year), int(other)) if word == "w" and len(year) == 4 else None


def text_dates(texts: Sequence[str], order: str = "", frequency: str = "") -> Dates:
    """`order` is "dmy", "mdy", "ymd" or "". `frequency` settles what 1990:1 means, if it can."""
    if _look_like_iso(texts):
        try:
            return Dates(np.array(texts, dtype="datetime64[D]").astype(np.float64) + UNIX_EPOCH)
        except ValueError:
            pass  # a 30th of February, which the long way finds
    apart = {text: take_apart(text) for text in dict.fromkeys(texts)}
    apart |= _fiscal_years([text for text, date in apart.items() if date or _TWO_YEARS.fullmatch(text)])
    if order == "ymd":
        apart = {text: _year_first(date) for text, date in apart.items()}
    written = _with_centuries({text: date for text, date in apart.items() if date})
    per_year = _parts_in_year(list(written.values()), frequency)
    day_first = order == "dmy" if order else _is_day_first(written, frequency)
    days = {text: _day(date, per_year, day_first) for text, date in written.items()}
    parts = {date.second or per_year if date.form == "part" else 0 for date in written.values()}
    shown = next((code for code, count in PER_YEAR.items() if parts == {count}), "")
    return Dates(np.array([days.get(text, np.nan) for text in texts], dtype=float), shown)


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


def times_of_day(texts: Sequence[str]) -> Floats:
    """The share of the day that has passed at the time written after each date, or 0."""
    shares = np.zeros(len(texts))
    for row, text in enumerate(texts):
        if ":" in text and (time := _TIME.search(text.lower())):
            hours = (
                int(time["hours"]) % 12 + 12 * (time["half"] == "p") if time["half"] else int(time["hours"])
            )
            seconds = float((time["seconds"] or "0").replace(",", "."))
            shares[row] = (hours + int(time["minutes"]) / 60 + seconds / 3600) / 24
    return shares


def _year_first(date: Written | None) -> Written | None:
    if date and date.form in ("either", "dotted"):
        return Written("day", date.first, date.second, date.year)
    return date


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


def _day(date: Written, per_year: int, day_first: bool) -> float:
    form, year, first, second = date
    try:
        if form == "week":
            return datetime.date.fromisocalendar(year, first, 1).toordinal() - 1
        if form == "part":
            return day_number(year, (first - 1) * (12 // (second or per_year)) + 1, 1)
        month, day = (second, first) if form != "day" and day_first else (first, second)
        return day_number(year, month, day)
    except ValueError:
        return np.nan


def _is_day_first(written: dict[str, Written], frequency: str) -> bool:
    open_dates = {t: d for t, d in written.items() if d.form in ("either", "dotted") and d.first != d.second}
    day_first = sum(date.first > 12 >= date.second for date in open_dates.values())
    month_first = sum(date.second > 12 >= date.first for date in open_dates.values())
    if day_first or month_first or all(date.form == "dotted" for date in open_dates.values()):
        return day_first >= month_first
    # 1/2/1990 ... 1/12/1990, 1/1/1991 is an unbroken run of months one way, and nonsense the other.
    runs = [_unbroken_run([_day(date, 12, way) for date in written.values()]) for way in (True, False)]
    fits = [run == frequency for run in runs] if all(runs) else list(map(bool, runs))
    if fits[0] != fits[1]:
        return fits[0]
    raise AmbiguousDates(
        f'The date "{next(iter(open_dates))}" is ambiguous: the day or the month could come first.',
        "After the file's name, add dateorder=dmy or dateorder=mdy.",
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
        _day(Written("day", *map(int, row)), 12, False) if all(0 < part < 1e4 for part in row) else np.nan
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
    if len(gaps) and not (gaps % 7).any():
        return "w"
    return "d7" if (days % 7 >= 5).any() else "d5"  # day 0 was a Monday


def iso_dates(days: NDArray[Any]) -> list[str]:
    texts: list[str] = (days.astype(np.int64) - UNIX_EPOCH).astype("datetime64[D]").astype(str).tolist()
    return texts
