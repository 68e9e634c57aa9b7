"""The dates of a page's observations. One design serves regular, irregular and panel pages."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.workfile.frequency import (
    PER_YEAR,
    Integers,
    check_periods,
    first_days,
    parse_periods,
    period_label,
    step,
    steps_between,
)

MOST_OBSERVATIONS = 120_000_000
LONG_PAGE = 2000  # below this, work on all the rows costs little more than work on some


@dataclass(frozen=True, eq=False)
class Calendar:
    """`periods[i]` is the period of observation i (see `frequency`), rising within a cross-section.

    On a panel page `sections[i]` indexes `section_names`, and each cross-section's rows are together.
    """

    stored_as = "Calendar"

    frequency: str
    periods: Integers
    sections: Integers | None = None
    section_names: list[str] = field(default_factory=list)

    @classmethod
    def regular(cls, frequency: str, first: int, count: int) -> Calendar:
        """`count` observations without gaps, from the period `first`."""
        check_length(count)
        check_periods(frequency, first, step(frequency, first, count - 1))
        return cls(frequency, step(frequency, first, np.arange(count, dtype=np.int64)))

    @classmethod
    def spanning(cls, frequency: str, first: int, last: int) -> Calendar:
        """Every period from `first` to `last`."""
        return cls.regular(frequency, first, steps_between(frequency, first, last) + 1)

    @classmethod
    def balanced(cls, dates: Calendar, section_names: list[str]) -> Calendar:
        """A panel in which every cross-section has all of `dates`."""
        check_length(len(dates) * len(section_names))
        sections = np.repeat(np.arange(len(section_names)), len(dates))
        return cls(dates.frequency, np.tile(dates.periods, len(section_names)), sections, section_names)

    def __len__(self) -> int:
        return len(self.periods)

    @property
    def is_dated(self) -> bool:
        return self.frequency != "u"

    @cached_property
    def grid(self) -> Integers:
        """The distinct periods, in order."""
        return self.periods if self.sections is None else np.unique(self.periods)

    @cached_property
    def positions(self) -> Integers:
        """Each observation's index in `grid`."""
        return np.arange(len(self)) if self.sections is None else np.searchsorted(self.grid, self.periods)

    @cached_property
    def is_regular(self) -> bool:
        expected = step(self.frequency, int(self.grid[0]), np.arange(len(self.grid)))
        return bool(np.array_equal(expected, self.grid))

    def take(self, rows: Integers) -> Calendar:
        """The calendar of some rows, in rising order. A cross-section that loses every row is dropped."""
        if self.sections is None:
            return Calendar(self.frequency, self.periods[rows])
        kept, sections = np.unique(self.sections[rows], return_inverse=True)
        return Calendar(self.frequency, self.periods[rows], sections, [self.section_names[i] for i in kept])

    def check(self) -> None:
        """Refuse a calendar that was built from data and breaks the rules above."""
        check_length(len(self))
        check_periods(self.frequency, int(self.periods.min()), int(self.periods.max()))
        rises = np.diff(self.periods) > 0
        if self.sections is not None:
            steps = np.diff(self.sections, prepend=-1, append=len(self.section_names))
            if len(self.sections) != len(self) or not (np.isin(steps, (0, 1)).all() and steps[[0, -1]].all()):
                raise EvliteError("The rows of each cross-section are not together.")
            rises |= steps[1:-1] == 1
        if not rises.all():
            raise EvliteError(f"{self.label(int(np.argmin(rises)) + 1)} is repeated or out of order.")

    @cached_property
    def days(self) -> Integers:
        """The day number on which each observation begins."""
        return first_days(self.frequency, self.periods)

    @cached_property
    def section_bounds(self) -> list[tuple[int, int]]:
        """(start, stop) rows of each cross-section. A page that is no panel has one."""
        cuts = [] if self.sections is None else (np.flatnonzero(np.diff(self.sections)) + 1).tolist()
        return list(zip([0, *cuts], [*cuts, len(self)], strict=True))

    def is_short(self, rows: slice) -> bool:
        """Whether these rows are so few that it pays to leave the rest of the page alone."""
        return self.sections is None and 0 < 2 * (rows.stop - rows.start) <= len(self.periods) - LONG_PAGE

    def date_label(self, row: int) -> str:
        return period_label(self.frequency, int(self.periods[row]))

    def label(self, row: int) -> str:
        """The date, and on a panel page the cross-section before it."""
        if self.sections is None:
            return self.date_label(row)
        return f"{self.section_names[self.sections[row]]} - {self.date_label(row)}"

    def periods_covered(self, date: str) -> tuple[int, int]:
        """The first and last period of a date. A short year is meant as it stands if the page's are short."""
        if self.frequency == "a" and date.strip().isdigit() and self.grid[0]:  # year 0 is a page to be
            date = date.strip().zfill(4 if self.grid[0] < 100 else 2)
        return parse_periods(date, self.frequency)

    def position(self, date: str, *, end: bool = False) -> int:
        """The index in `grid` where a date starts or ends. It may lie outside the grid."""
        first, last = self.periods_covered(date)
        if self.is_regular and (self.frequency in PER_YEAR or not self.is_dated):
            return (last if end else first) - int(self.grid[0])
        if end:
            return int(np.searchsorted(self.grid, last, side="right")) - 1
        if self.frequency == "w" and first == last:  # a day stands for the week that holds it
            first -= 6
        return -1 if last < self.grid[0] else int(np.searchsorted(self.grid, first))

    def row(self, date: str) -> int:
        """The first observation with this date, which must be on the page."""
        position = self.position(date)
        if not 0 <= position < len(self.grid):
            raise EvliteError(f"{date} is outside the workfile range, {self.range_text}.")
        if not self.is_regular and self.grid[position] > self.periods_covered(date)[1]:
            raise EvliteError(f"This page has no observation for {date}.", "Its dates are irregular.")
        return position if self.sections is None else int(np.argmax(self.positions == position))

    @property
    def range_text(self) -> str:
        return " ".join(period_label(self.frequency, int(self.grid[end])) for end in (0, -1))

    def shift(self, values: NDArray[Any], periods: int) -> NDArray[Any]:
        """`result[i] = values[i + periods]`: missing beyond the range and across cross-sections."""
        if periods == 0:
            return values
        if self.sections is None and len(values) == len(self.periods):
            return stretch(values, periods, len(values) + periods)
        result = np.full(len(values), "" if values.dtype == object else np.nan, dtype=values.dtype)
        for start, stop in self.section_bounds:
            if 0 < periods < stop - start:
                result[start : stop - periods] = values[start + periods : stop]
            elif 0 < -periods < stop - start:
                result[start - periods : stop] = values[start : stop + periods]
        return result


def stretch(values: NDArray[Any], start: int, stop: int) -> NDArray[Any]:
    """`values[start:stop]`, missing beyond either end. It may share their memory."""
    if start >= 0 and stop <= len(values):
        return values[start:stop]
    result = np.full(stop - start, "" if values.dtype == object else np.nan, dtype=values.dtype)
    first, last = max(start, 0), min(stop, len(values))
    if first < last:
        result[first - start : last - start] = values[first:last]
    return result


def check_length(count: int) -> None:
    if not 1 <= count <= MOST_OBSERVATIONS:
        raise EvliteError(
            f"A page cannot have {count:,} observations.",
            f"It needs from 1 to {MOST_OBSERVATIONS:,}, and its start cannot be after its end.",
        )
