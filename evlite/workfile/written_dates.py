"""Dates written with no format given: "1990q2", "2/15/2003", "June 2nd, 1987", "1988-Jul-04T06:00"."""

from __future__ import annotations

import datetime
import re

MONTH_NAMES = "January February March April May June July August September October November December".split()  # noqa: SIM905
WEEKDAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
PER_YEAR = {"a": 1, "s": 2, "q": 4, "m": 12}
ROMAN_QUARTERS = ("i", "ii", "iii", "iv")

_IN_YEAR = re.compile(r"(\d{1,4})(?:a|[- ]?([qmshwbdtf])(\d{1,3}|i{1,3}|iv)|[:. ](\d{1,2}))?")
_PACKED = re.compile(r"(\d\d)(\d\d)(\d\d|\d{4})")
_TIME = re.compile(r"(?:^|\s+|t)(\d\d?)(?=:|\s*[ap]m)(?::(\d\d)(?::(\d\d(?:\.\d+)?))?)?\s*([ap]m)?$")
_DAYS_IN = {"d": 1, "w": 7, "f": 14}


def day_number(year: int, month: int, day: int) -> int:
    return datetime.date(year, month, day).toordinal() - 1


def days_covered(text: str, frequency: str) -> tuple[int, int]:
    """The first and last day of a date, or ValueError. `frequency` says what "1990:2" means."""
    text = text.strip().lower()
    if match := _IN_YEAR.fullmatch(text):
        digits, letter, part, implied = match.groups()
        year = int(digits) if len(digits) == 1 and frequency == "a" else _full_year(digits)
        if implied:
            return _part_of_year(year, frequency if frequency in PER_YEAR else "m", int(implied))
        index = ROMAN_QUARTERS.index(part) + 1 if part in ROMAN_QUARTERS else int(part or 1)
        return _part_of_year(year, {None: "a", "h": "s"}.get(letter, letter), index)
    packed = _PACKED.fullmatch(text)
    fields = list(packed.groups()) if packed else re.split(r"[-/:,\s]+", text)
    return _from_fields([re.sub(r"(?<=\d)(st|nd|rd|th)$", "", field) for field in fields])


def split_time(text: str) -> tuple[str, float]:
    """The text before any time of day, and that time as a fraction of a day."""
    match = _TIME.search(text := text.strip().lower())
    if match is None:
        return text, 0.0
    hour, minute, second = (float(part or 0) for part in match.groups()[:3])
    if hour > (12 if match[4] else 23) or minute > 59 or second >= 60:
        return text, 0.0
    hour = hour % 12 + 12 * (match[4] == "pm") if match[4] else hour
    return text[: match.start()], (3600 * hour + 60 * minute + second) / 86400


def name_number(word: str, names: list[str] | tuple[str, ...]) -> int:
    """The number, from 1, of the month or weekday that begins with these three or more letters; else 0."""
    fits = (i for i, name in enumerate(names, 1) if len(word) > 2 and name.lower().startswith(word.lower()))
    return next(fits, 0)


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (1900 if year >= 30 else 2000)


def _from_fields(fields: list[str]) -> tuple[int, int]:
    """A year, a month and perhaps a day. A month in digits comes before its day."""
    fields = [field for field in fields if not name_number(field, WEEKDAY_NAMES)]
    spelled = [field for field in fields if name_number(field, MONTH_NAMES)]
    numbers = [field for field in fields if field not in spelled[:1]]
    if len(fields) not in (2, 3) or not all(re.fullmatch(r"\d{1,4}", field) for field in numbers):
        raise ValueError(fields)
    if not spelled and len(fields) == 2 and max(map(len, fields)) < 4:
        raise ValueError(fields)
    year = _full_year(numbers.pop(0 if len(numbers[0]) > 2 else -1))
    month = name_number(spelled[0], MONTH_NAMES) if spelled else int(numbers.pop(0))
    if not numbers:
        return _part_of_year(year, "m", month)
    day = day_number(year, month, int(numbers[0]))
    return day, day


def _part_of_year(year: int, letter: str, index: int) -> tuple[int, int]:
    start, end = day_number(year, 1, 1), day_number(year, 12, 31)
    if letter in PER_YEAR and 1 <= index <= PER_YEAR[letter]:
        months = 12 // PER_YEAR[letter]
        last = end if index == PER_YEAR[letter] else day_number(year, index * months + 1, 1) - 1
        return day_number(year, (index - 1) * months + 1, 1), last
    if letter == "t" and 1 <= index <= 36:  # thirds of a month
        month, third = divmod(index - 1, 3)
        first, last = _part_of_year(year, "m", month + 1)
        return first + 10 * third, last if third == 2 else first + 10 * third + 9
    days = [day for day in range(start, end + 1) if letter != "b" or day % 7 < 5]
    length = _DAYS_IN.get(letter, 1)
    covered = days[(index - 1) * length : index * length] if index and letter in "bdwf" else []
    if not covered:
        raise ValueError(index)
    return covered[0], covered[-1]
