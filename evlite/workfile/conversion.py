"""Moving a series from one calendar to another: frequency conversion."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, did_you_mean, unsupported
from evlite.workfile.calendar import Calendar
from evlite.workfile.contraction import contract, pick
from evlite.workfile.frequency import LAST_DAY, PER_YEAR, Integers, first_days, periods_of
from evlite.workfile.interpolation import Floats, interpolate

_RANK = {"a": 0, "s": 1, "q": 2, "m": 3, "w": 4, "d5": 5, "d7": 5}
_STATISTICS = {"a": "mean", "s": "sum", "f": "first", "l": "last", "x": "max", "m": "min"}
DOWN_METHODS = {
    **{letter: letter for letter in _STATISTICS},
    **{code: f"{letter}n" for letter in _STATISTICS for code in (f"{letter}n", f"n{letter}")},
}
_LETTERS = {"r": "repeata", "d": "repeats", "q": "quada", "t": "quads", "i": "linearl", "c": "cubicl"}
# A family, then what must match the source: the average, sum, first or last value of each period.
UP_METHODS = {
    **_LETTERS,
    **{family + match: family + match for family in ("repeat", "quad") for match in "as"},
    **{family + match: family + match for family in ("linear", "cubic", "point") for match in "fl"},
    **{family + match: family + match for family in ("denton", "chowlin", "litman") for match in "asfl"},
}
_KEEP_VALUES = ("f", "l", "fn", "ln", "repeata", "pointf", "pointl")  # these suit strings too


@dataclass(frozen=True)
class Method:
    """How to go `down` to a lower frequency and `up` to a higher one. "" is the default."""

    down: str = ""
    up: str = ""
    indicators: Floats | None = None  # (observations of the target, indicators)
    rho: float | None = None  # None: estimated

    @classmethod
    def named(cls, codes: Iterable[str]) -> Method:
        """From the values of `c=` options. A later one replaces an earlier one of the same direction."""
        method = cls()
        for code in filter(None, map(str.lower, codes)):
            if code in DOWN_METHODS:
                method = replace(method, down=DOWN_METHODS[code])
            elif code in UP_METHODS:
                method = replace(method, up=UP_METHODS[code])
            elif code == "split":
                raise unsupported("c=split", "c=d divides each value evenly among its periods.")
            else:
                raise EvliteError(
                    f"c={code} is not a method of frequency conversion.",
                    did_you_mean(code, UP_METHODS if len(code) > 2 else ())
                    or "To a lower frequency use a, s, f, l, x or m; to a higher one r, d, q, t, i or c.",
                )
        return method


def convert(
    values: NDArray[Any], source: Calendar, target: Calendar, method: Method | str = ""
) -> NDArray[Any]:
    """A new array with a value for each observation of `target`. `method` may be the value of a `c=`.

    Dated pages are matched by date, and others by position. Panels are matched by cross-section;
    a plain page is repeated in each one, and gets their mean.
    """
    method = Method.named([method]) if isinstance(method, str) else method
    if values.dtype == object:
        return _convert_strings(values, source, target, method)
    if source.sections is not None and target.sections is not None and source.is_dated and target.is_dated:
        return _by_section(values, source, target, method)
    if not (source.is_dated and target.is_dated):
        rows = np.arange(len(target))
        return pick(values, np.where(rows < len(source), rows, -1))
    if source.sections is not None:
        means = contract(values, source.positions, len(source.grid), "mean")
        return convert(means, Calendar(source.frequency, source.grid), target, method)
    if target.sections is not None:
        if method.indicators is not None:
            raise unsupported("An indicator for a plain series that is copied into a panel")
        return convert(values, source, Calendar(target.frequency, target.grid), method)[target.positions]
    return _by_date(values, source, target, method)


def coarser(first: Calendar, second: Calendar) -> Calendar:
    """Of two dated calendars, the one with the lower frequency."""
    return min(first, second, key=lambda calendar: _RANK[calendar.frequency])


def periods_holding(calendar: Calendar, days: Integers) -> Integers:
    """The period that holds each day. Weeks begin on the weekday on which the calendar's do."""
    if calendar.frequency == "w":
        return days - (days - calendar.periods[0]) % 7
    return periods_of(calendar.frequency, days)


def _convert_strings(
    values: NDArray[Any], source: Calendar, target: Calendar, method: Method
) -> NDArray[Any]:
    """Strings cannot be averaged, so only methods that choose among them apply. Their rows are converted."""
    if source.sections is not None and target.sections is None and source.is_dated and target.is_dated:
        raise EvliteError(
            "An alpha series cannot be averaged over cross-sections.", "Match by @date, with c=first."
        )
    down = method.down if method.down in _KEEP_VALUES else "f"
    choosing = Method(down, method.up if method.up in _KEEP_VALUES else "")
    rows = convert(np.where(values == "", np.nan, np.arange(len(values))), source, target, choosing)
    return pick(values, np.nan_to_num(rows, nan=-1).astype(np.int64))


def _by_section(values: Floats, source: Calendar, target: Calendar, method: Method) -> Floats:
    result = np.full(len(target), np.nan)
    sources = dict(zip(source.section_names, source.section_bounds, strict=True))
    for name, bounds in zip(target.section_names, target.section_bounds, strict=True):
        if name in sources:
            given, wanted = slice(*sources[name]), slice(*bounds)
            result[wanted] = _by_date(
                values[given],
                Calendar(source.frequency, source.periods[given]),
                Calendar(target.frequency, target.periods[wanted]),
                method
                if method.indicators is None
                else replace(method, indicators=method.indicators[wanted]),
            )
    return result


def _by_date(values: Floats, source: Calendar, target: Calendar, method: Method) -> Floats:
    if not source.is_dated or _RANK[source.frequency] == _RANK[target.frequency]:
        return pick(values, _rows_holding(source, target.days))
    if _RANK[source.frequency] > _RANK[target.frequency]:
        return _down(values, source, target, method.down or "a")
    return _up(values, source, target, method)


def _rows_holding(calendar: Calendar, days: Integers) -> Integers:
    """The row whose period holds each day, or -1."""
    if calendar.frequency == "w":  # the weeks of an irregular page need not be seven days apart
        rows = np.searchsorted(calendar.periods, days, side="right") - 1
        return np.where(days - calendar.periods[rows] < 7, rows, -1)
    periods = periods_of(calendar.frequency, days)
    rows = np.minimum(np.searchsorted(calendar.periods, periods), len(calendar) - 1)
    return np.where(calendar.periods[rows] == periods, rows, -1)


def _whole_periods(fine: Calendar, coarse: Calendar, days: Integers) -> Calendar:
    """`fine`, widened to the start and end of the `coarse` periods that hold the first and last day.

    An irregular calendar stays as it is: there is no telling which dates it would have.
    """
    if not fine.is_regular:
        return fine
    first, last = periods_holding(coarse, np.array([days.min(), days.max()])).tolist()
    after = last + (1 if coarse.frequency in PER_YEAR else 7)
    start, end = np.clip(first_days(coarse.frequency, np.array([first, after])) - [0, 1], 0, LAST_DAY)
    first, last = periods_holding(fine, np.array([start, end])).tolist()
    # A week belongs to the period in which it begins.
    return Calendar.spanning(fine.frequency, first + 7 * (fine.frequency == "w" and first < start), last)


def _down(values: Floats, source: Calendar, target: Calendar, code: str) -> Floats:
    whole = _whole_periods(source, target, source.days)
    values = pick(values, _rows_holding(source, whole.days))
    groups = _rows_holding(target, whole.days)
    return contract(values, groups, len(target), _STATISTICS[code[0]], keep_na=code.endswith("n"))


def _up(values: Floats, source: Calendar, target: Calendar, method: Method) -> Floats:
    """Works on whole periods of the source, so that the result does not depend on the target's range."""
    whole = _whole_periods(target, source, np.concatenate([source.days, target.days]))
    indicators = method.indicators
    if indicators is not None:
        indicators = pick(indicators, _rows_holding(target, whole.days))
    groups = _rows_holding(source, whole.days)
    result = interpolate(values, groups, method.up or "repeata", indicators, method.rho)
    return pick(result, _rows_holding(whole, target.days))
