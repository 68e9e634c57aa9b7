"""Editing a series' values in place: adjust, clearcontents and insertobs."""

from __future__ import annotations

import operator
import re

import numpy as np

from evlite.errors import EvliteError
from evlite.language.words import split_words, unquote
from evlite.numerics import trends
from evlite.numerics.arrays import Floats, Mask
from evlite.objects.group import Group
from evlite.objects.series import Column, Series
from evlite.objects.sheet import PERIODS_A_YEAR, members_in
from evlite.objects.values import to_integer, without_infinities
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc
from evlite.workfile.contraction import pick

_ADJUSTMENT = re.compile(
    r"(?i)(?P<transform>dlog|dy|d|pch[ay]?|log)?\s*(?P<operator>[-+*/][=_]|=[_+*/]?|\\)?"
    r"(?P<values>.*?)(?P<curve>(?<!\w)__?|[~^&]\*?|\*)?"
)
_OPERATIONS = {
    "=": lambda old, new: new,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_CURVES: dict[str, trends.Curve] = {
    "~": trends.natural_cubic,
    "^": trends.linear,
    "*": trends.linear,
    "&": trends.cardinal,
    "_": lambda positions, values, wanted: values[np.searchsorted(positions, wanted) - 1],
}


@proc(
    "series",
    "adjust",
    syntax="name.adjust [transform] [operator] [values] [interpolation]",
    example="y.adjust += 1 .. 4 ^",
    free_text=True,
)
def adjust(context: Context, series: Series, call: Call) -> None:
    r"""Change the values in the sample, or their d, dy, pch, pcha, pchy, log or dlog.

    The operator is =, +=, -=, *= or /=; with _ for =, it starts from the observation before; \ reverses.
    One value serves every observation. In a list, `.` is interpolated, `..` fills the room that is left,
    `#` keeps a value, and R3(2) has the last two values three times. Interpolation is by ~ (cubic
    spline; the default), ^ (linear), & (Catmull-Rom) or __ (the last value); * after it uses logs.
    """
    parts = _ADJUSTMENT.fullmatch(call.text.strip())
    if parts is None or not call.raw:
        raise call.usage_error("adjust needs values or a way to interpolate.")
    series.check_editable()
    transform, symbol = (parts["transform"] or "").lower(), parts["operator"] or "="
    symbol = symbol if symbol == "=_" or symbol[0] != "=" else symbol[::-1]  # =+ is +=
    year = PERIODS_A_YEAR.get(context.page.calendar.frequency, 1)
    values, mask = series.values.copy(), context.mask()
    for start, stop in context.page.calendar.section_bounds:
        levels, rows = values[start:stop], np.flatnonzero(mask[start:stop])
        if not len(rows):
            continue
        shown = _transformed(levels, transform, year)
        if symbol == "\\":
            shown[rows] = shown[rows[::-1]]
        else:
            rows = _apply(call, shown, rows, symbol, parts["values"], parts["curve"] or "~")
        _restore(levels, shown, rows, transform, year)
    series.values = without_infinities(values)
    context.touch(series)


def _transformed(levels: Floats, transform: str, year: int) -> Floats:
    levels = np.log(levels) if "log" in transform else levels.copy()
    before = pick(levels, np.arange(len(levels)) - (year if transform.endswith("y") else 1))
    if transform.startswith("pch"):
        return 100 * ((levels / before) ** (year if transform == "pcha" else 1) - 1)
    return levels - before if transform.startswith("d") else levels


def _restore(levels: Floats, shown: Floats, rows: np.ndarray, transform: str, year: int) -> None:
    """Undo the transformation at some rows, forward in time."""
    lag = year if transform.endswith("y") else 1
    for row in rows:
        before, value = levels[row - lag] if row >= lag else np.nan, shown[row]
        if transform.startswith("pch"):
            levels[row] = before * (1 + value / 100) ** (1 / year if transform == "pcha" else 1)
        elif "log" in transform:
            levels[row] = np.exp(value) * (before if transform == "dlog" else 1)
        else:
            levels[row] = value + (before if transform else 0)


def _apply(call: Call, shown: Floats, rows: np.ndarray, symbol: str, listed: str, curve: str) -> np.ndarray:
    """Change `shown`, and give the rows that were changed."""
    words = _written_out(call, listed, len(rows))
    rows = rows[: len(words)]
    kept = np.array([word == "#" for word in words]) & ~np.isnan(shown[rows]) & (symbol != "=_")
    unknown = np.array([word in ("#", ".") for word in words]) & ~(kept & (symbol == "="))
    given = np.array([np.nan if word in ("#", ".") else call.context.number(word) for word in words])
    given[kept & ~unknown] = shown[rows][kept & ~unknown]
    # An open end reaches for the value beyond the sample.
    ends = pick(shown, np.array([rows[0] - 1, rows[-1] + 1 if rows[-1] + 1 < len(shown) else -1]))
    given = _filled(given, unknown, np.where(unknown[[0, -1]] & (symbol == "="), ends, np.nan), curve)
    for row, value in zip(rows[~kept], given[~kept], strict=True):
        old = shown[row] if "_" not in symbol else shown[row - 1] if row else np.nan
        shown[row] = old if symbol == "=_" else _OPERATIONS[symbol[0]](old, value)
    return rows


def _filled(given: Floats, unknown: Mask, ends: Floats, curve: str) -> Floats:
    padded = np.concatenate([ends[:1], given, ends[1:]])
    if curve[0] == "_" and unknown[-1]:
        padded[-1] = 0.0  # never used, but it closes the gap
    filled = trends.interpolated(np.arange(len(padded), dtype=float), padded, _CURVES[curve[0]], "*" in curve)
    return np.where(unknown, filled[1:-1], given)


def _written_out(call: Call, listed: str, count: int) -> list[str]:
    """A word for each observation that changes, with repeats and `..` expanded."""
    words: list[str] = []
    for word in split_words(listed.replace("..", " .. ")):
        if repeat := re.fullmatch(r"(?i)r(\d{1,7})(?:\((\d+)\))?", word):
            words += words[-int(repeat[2] or 1) :] * min(int(repeat[1]) - 1, count)
        else:
            words.append(word)
    if ".." in words:
        place = words.index("..")
        words[place : place + 1] = ["."] * (count + 1 - len(words))
    if len(words) > count or ".." in words:
        raise EvliteError(f"The values do not fit the {count} observations of the sample.")
    return words if words[1:] else (words or ["#"]) * count


def _edit(context: Context, item: Column | Group, call: Call) -> None:
    """Empty some observations (clearcontents), or move the others to make room (insertobs).

    A negative count ends at the date, and moves the earlier observations. A group may name columns.
    """
    given, calendar = [unquote(word) for word in call.options.positional], context.page.calendar
    if not 1 <= len(given) <= 2 or len(call.words) != 1:
        raise call.usage_error(f"{call.entry.name} needs a date in brackets, and a number of observations.")
    by_date = calendar.is_dated and calendar.sections is None
    first = calendar.row(given[0]) if by_date else to_integer(context.number(given[0])) - 1
    count, rows = to_integer(context.number(call.raw)), np.arange(len(calendar))
    if not 0 <= first < len(rows):
        raise EvliteError(f"The page has no observation {given[0]}.")
    beyond = (rows - first) * np.sign(count)
    moved = np.where(beyond >= 0, rows - count, rows) if call.entry.name == "insertobs" else rows
    columns = [item] if isinstance(item, Column) else _chosen_members(context, item, "".join(given[1:]))
    for column in columns:
        column.check_editable()
    for column in columns:
        column.values = pick(column.values, np.where((beyond >= 0) & (beyond < abs(count)), -1, moved))


def _chosen_members(context: Context, group: Group, columns: str) -> list[Column]:
    members = [context.get(name) for name in dict.fromkeys(members_in(context, group, columns))]
    return [member for member in members if isinstance(member, Column)]


for _name in ("clearcontents", "insertobs"):
    proc(
        "series group",
        _name,
        syntax=f"name.{_name}(date[, columns]) count",
        example=f"y.{_name}(2000) 2",
        positional=True,
    )(_edit)
