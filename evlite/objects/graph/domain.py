"""What runs along a panel's horizontal axis: dates, numbers or named places."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from evlite.numerics.arrays import Floats
from evlite.workfile.calendar import Calendar


@dataclass(eq=False)
class Domain:
    """`values` are periods (see `workfile.frequency`) if there is a frequency, or else plain numbers.

    Stacked cross-sections repeat their dates, so there `values` count from 0 and `periods` has the dates.
    """

    stored_as = "Domain"

    values: Floats = field(default_factory=lambda: np.empty(0))
    frequency: str = ""
    breaks: list[int] = field(default_factory=list)  # indices that no line joins to the one before
    names: list[str] = field(default_factory=list)  # a label for each value
    periods: Floats | None = None

    @property
    def is_dated(self) -> bool:
        return self.frequency not in ("", "u") and self.periods is None


def observations(calendar: Calendar, rows: ArrayLike | slice | None = None) -> Domain:
    """The dates of some rows, given as indices, a mask or a slice. By default the whole page."""
    chosen = np.arange(len(calendar))[slice(None) if rows is None else rows]  # type: ignore[index]
    periods = calendar.periods[chosen].astype(float)
    skips = np.diff(chosen) != 1
    if calendar.sections is None or len(np.unique(calendar.sections[chosen])) < 2:
        return Domain(periods, calendar.frequency, _after(skips))
    sections = calendar.sections[chosen]
    names = [calendar.section_names[section] for section in sections.tolist()]
    breaks = _after(skips | (np.diff(sections) != 0))
    return Domain(np.arange(len(chosen), dtype=float), calendar.frequency, breaks, names, periods)


def numbers(values: ArrayLike) -> Domain:
    """Plain numbers, such as the lags of a correlogram."""
    return Domain(np.array(values, dtype=float).ravel())


def categories(names: Sequence[str]) -> Domain:
    """The places 1, 2, ..., each with a name."""
    return Domain(np.arange(1.0, len(names) + 1), names=list(names))


def _after(steps: ArrayLike) -> list[int]:
    return (np.flatnonzero(steps) + 1).tolist()
