"""Samples: pairs of dates and an optional condition."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.language.words import split_terms
from evlite.numerics.arrays import Mask
from evlite.workfile.calendar import LONG_PAGE, Calendar
from evlite.workfile.frequency import period_label, step, steps_between
from evlite.workfile.written_dates import days_covered

_RANGE_ENDS = ("@first", "@last", "@firstmin", "@firstmax", "@lastmin", "@lastmax")
# A date in words is one term once its blanks, commas and dashes have become slashes.
_IN_WORDS = re.compile(r'"([\w\s,/-]*[A-Za-z]{3}[\w\s,/-]*)"')
_ENDPOINT = re.compile(r"(@\w+|\d{4}-\d\d-\d\d|\d{4}-\d\d(?![\d*/])|[^-+]+)(.*)")
_PLAIN_OFFSET = re.compile(r"(?:[-+][0-9]{1,12}){0,99}")


@dataclass(frozen=True, eq=False)
class Sample:
    """`dates` marks the observations inside the pairs, which `pairs` spells out.

    The condition stays text because EViews applies it afresh each time the sample is used.
    """

    stored_as = "Sample"

    dates: Mask
    pairs: str
    condition: str = ""

    @classmethod
    def everything(cls, calendar: Calendar) -> Sample:
        is_numbered = calendar.sections is not None and not calendar.is_dated
        pairs = f"1 {len(calendar)}" if is_numbered else calendar.range_text
        return cls(np.ones(len(calendar), dtype=bool), pairs)

    @property
    def text(self) -> str:
        return f"{self.pairs} if {self.condition}" if self.condition else self.pairs

    @cached_property
    def span(self) -> slice:
        """From the first row inside the pairs to the last."""
        return slice(int(self.dates.argmax()), len(self.dates) - int(self.dates[::-1].argmax()))

    @cached_property
    def is_everything(self) -> bool:
        return not self.condition and self.span == slice(0, len(self.dates)) and bool(self.dates.all())

    def where(self, condition: str) -> Sample:
        """The same dates under another condition."""
        return (
            self if condition == self.condition else _spanning(self.span, self.dates, self.pairs, condition)
        )


def _spanning(span: slice, dates: Mask, pairs: str, condition: str = "") -> Sample:
    """A sample that need not search a long page for its ends."""
    sample = Sample(dates, pairs, condition)
    vars(sample)["span"] = span
    return sample


def parse_pairs(text: str, calendar: Calendar, number: Callable[[str], float]) -> Sample:
    """Read `1990q1 @last-4 ...`. `number` evaluates an offset. Dates beyond the range are cut to it."""
    if len(calendar) <= LONG_PAGE and (sample := _fixed_pairs(text, calendar)):
        return sample
    return _read_pairs(text, calendar, number)


@lru_cache(maxsize=256)
def _fixed_pairs(text: str, calendar: Calendar) -> Sample | None:
    """Dates that need nothing evaluated mean the same on each pass of a loop. None for any others."""
    try:
        return _read_pairs(text, calendar, lambda offset: math.nan)
    except EvliteError:
        return None


def _read_pairs(text: str, calendar: Calendar, number: Callable[[str], float]) -> Sample:
    words = _endpoints(text)
    if calendar.sections is not None and not calendar.is_dated:  # its pairs number the whole page's rows
        calendar = Calendar.regular("u", 1, len(calendar))
    if len(words) % 2:
        raise EvliteError(
            f'The sample "{text.strip()}" has a start without an end.',
            "Give dates in pairs: smpl 1990 2000. For one period, repeat its date.",
        )
    dates = np.zeros(len(calendar), dtype=bool)
    ends: list[int] = []
    for first_word, last_word in zip(words[::2], words[1::2], strict=True):
        first = _position(first_word, calendar, number, end=False)
        last = _position(last_word, calendar, number, end=True)
        earliest = first if isinstance(first, int) else int(first.min())
        latest = last if isinstance(last, int) else int(last.max())
        if earliest > latest or latest < 0 or earliest >= len(calendar.grid):
            raise EvliteError(
                f"The sample {first_word} {last_word} holds no observation.",
                f"Its start cannot be after its end, and the workfile range is {calendar.range_text}.",
            )
        start, stop = max(earliest, 0), min(latest + 1, len(calendar.grid))
        if calendar.sections is None:
            dates[start:stop] = True
        else:
            dates |= (calendar.positions >= first) & (calendar.positions <= last)
        ends += start, stop - 1
    pairs = " ".join([period_label(calendar.frequency, calendar.grid.item(end)) for end in ends])
    if ends and calendar.sections is None:
        return _spanning(slice(min(ends), max(ends) + 1), dates, pairs)
    return Sample(dates, pairs)


def parse_endpoint(
    word: str, calendar: Calendar, number: Callable[[str], float], *, end: bool = False
) -> int:
    """The period of `2030q4` or `@last+8`, which unlike a sample's date may lie outside the range."""
    date, steps = _date_and_offset(
        _without_outer_quotes(_IN_WORDS.sub(_as_one_word, word)).replace(" ", ""), calendar, number
    )
    if date.lower() in _RANGE_ENDS:
        period = int(calendar.grid[0 if date.lower().startswith("@first") else -1])
    else:
        period = calendar.periods_covered(date)[end]
    if end and calendar.frequency == "d5":  # a weekend ends with the Friday before
        period -= max(period % 7 - 4, 0)
    return int(step(calendar.frequency, period, steps))


def runs(mask: Mask) -> list[tuple[int, int]]:
    """(start, stop) of each unbroken stretch of a mask."""
    padded = np.zeros(len(mask) + 2, dtype=bool)
    padded[1:-1] = mask
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


@lru_cache(maxsize=256)
def _endpoints(text: str) -> list[str]:
    words: list[str] = []
    for term in split_terms(
        _without_outer_quotes(_IN_WORDS.sub(_as_one_word, text)) if '"' in text else text
    ):
        if term[0] in "+-" and words:  # `@last -4`
            words[-1] += term
        else:
            words += ["@first", "@last"] if term.lower() == "@all" else [term]
    return words


def _as_one_word(quoted: re.Match[str]) -> str:
    try:
        days_covered(quoted[1], "d7")
    except ValueError:
        return quoted[0]
    return re.sub(r"[-\s,]+", "/", quoted[1].strip())


def _without_outer_quotes(text: str) -> str:
    """Dates may be quoted singly or together. Quotes inside an offset's brackets must stay."""
    kept, depth = [], 0
    for char in text:
        depth += (char == "(") - (char == ")")
        if char != '"' or depth:
            kept.append(char)
    return "".join(kept)


def _position(word: str, calendar: Calendar, number: Callable[[str], float], *, end: bool) -> Any:
    """An index into the calendar's grid: one number, or one per observation on a panel page."""
    date, steps = _date_and_offset(word, calendar, number)
    if date.lower() in _RANGE_ENDS:
        return _range_end(date.lower(), calendar) + steps
    if not calendar.is_dated:  # the offset is part of the observation number
        return calendar.position(str(int(date) + steps), end=end)
    if not steps:
        return calendar.position(date, end=end)
    period, first, last = calendar.periods_covered(date)[end], calendar.grid.item(0), calendar.grid.item(-1)
    if period > last:  # beyond the range an offset counts regular periods
        return len(calendar.grid) - 1 + steps_between(calendar.frequency, last, period) + steps
    if period < first:
        return steps - steps_between(calendar.frequency, period, first)
    return calendar.position(date, end=end) + steps


def _date_and_offset(word: str, calendar: Calendar, number: Callable[[str], float]) -> tuple[str, int]:
    match = _ENDPOINT.fullmatch(word)
    date, offset = match.groups() if match else (word, "")
    if not calendar.is_dated and not re.fullmatch(r"@(first|last)(min|max)?|\d{1,15}", date, re.IGNORECASE):
        date, offset = "0", f"+{word}"  # an undated page takes any expression
    if _PLAIN_OFFSET.fullmatch(offset):  # a loop writes a new one on each pass, which needs no parser
        return date, sum(map(int, re.findall(r"[-+]\d+", offset))) if offset else 0
    steps = number("0" + offset)
    if not abs(steps) < 1e15:
        raise EvliteError(f"The offset in {word} is NA.")
    return date, int(steps)


def _range_end(keyword: str, calendar: Calendar) -> Any:
    if calendar.sections is None:
        return 0 if keyword.startswith("@first") else len(calendar) - 1
    bounds = calendar.section_bounds
    ends = calendar.positions[[start if keyword.startswith("@first") else stop - 1 for start, stop in bounds]]
    if keyword.endswith(("min", "max")) or len(bounds) == 1:
        return int(ends.min() if keyword.endswith("min") else ends.max())
    return np.repeat(ends, [stop - start for start, stop in bounds])
