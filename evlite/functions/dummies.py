"""Dummy variables: for dates, seasons and the values of a series."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from evlite.errors import EvliteError
from evlite.functions.arguments import sample_mask, series_or_sample
from evlite.functions.grouped import key_values
from evlite.functions.lags import date_text
from evlite.functions.periods import by_text, days_after, start_days
from evlite.language import tree
from evlite.language.collation import sort_key
from evlite.language.substitution import substitute
from evlite.language.tree import Node, applied_name
from evlite.numerics.arrays import Floats, Mask
from evlite.objects.group import Group
from evlite.objects.sample import NamedSample
from evlite.objects.series import Series
from evlite.objects.values import to_integer
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function
from evlite.workfile.frequency import PER_YEAR, parse_days

MOST_DUMMIES = 10_000


def _share(context: Context, first: str, last: str | None) -> Floats:
    """How much of each observation lies from the start of one date to the end of another, or onward."""
    calendar = context.page.calendar
    if calendar.is_dated and not (calendar.frequency == "a" and (first + (last or "")).isdigit()):
        start, stop = start_days(context), days_after(context)
        low = parse_days(first, calendar.frequency)[0]
        high = np.inf if last is None else parse_days(last, calendar.frequency)[1] + 1
    else:
        start, stop, low = calendar.periods, calendar.periods + 1, calendar.periods_covered(first)[0]
        high = np.inf if last is None else calendar.periods_covered(last)[0] + 1
    if high <= low:
        raise EvliteError(f'The dates "{first} {last}" are in the wrong order.')
    return np.maximum(np.minimum(stop, high) - np.maximum(start, low), 0) / (stop - start)


@function("@during", example='@during("2008q3 2009q2")')
def during(context: Context, dates: Node) -> Series:
    """The share of each observation from the first date of a pair to the second, or in a sample."""

    def inside(text: str) -> Floats:
        if 1 <= len(words := text.split()) <= 2:
            with suppress(EvliteError):  # it may be a sample, such as "@first+4 @last"
                return _share(context, words[0], words[-1])
        return context.mask(text).astype(float)

    given = series_or_sample(context, dates)
    if isinstance(given, NamedSample):
        return Series(context.mask(given.text).astype(float))
    return by_text(context, given, inside)


@function("@after", example='@after("1983m02")')
def after(context: Context, date: Value) -> Series:
    """1 at a date and after it, and 0 before. An observation that the date divides gets its share."""
    return by_text(context, date, lambda text: _share(context, text, None))


@function("@before", example='@before("1983m02")')
def before(context: Context, date: Value) -> Series:
    """1 less @after."""
    return Series(1 - after(context, date).values)


@function("@isperiod", example='@isperiod("2020q2")')
def is_period(context: Context, date: Value) -> Series:
    """1 at the first observation of a date, and otherwise 0."""
    calendar, text = context.page.calendar, date_text(date)
    position = calendar.position(text)
    on_page = position <= calendar.position(text, end=True)
    return Series(np.asarray((calendar.positions == position) & on_page, dtype=float))


@function("@seas", example="@seas(1)")
def season(context: Context, season: Value) -> Series:
    """1 in one quarter, month or half of each year, and otherwise 0."""
    calendar, number = context.page.calendar, to_integer(season)
    seasons = PER_YEAR.get(calendar.frequency)
    if seasons is None:
        raise EvliteError(
            "@seas needs monthly, quarterly or half-yearly data.", "Try @month = 1 or @weekday = 1."
        )
    if not 1 <= number <= seasons:
        raise EvliteError(f"There is no season {number:g}: a year on this page has {seasons}.")
    return Series(np.asarray(calendar.periods % seasons == number - 1, dtype=float))


def _term(context: Context, key: Node, level: float | str) -> str:
    text = context.with_true_names(substitute(str(key), context.variables))
    text = text if '"' in text else text.upper()
    text = f"({text})" if isinstance(key, tree.Binary | tree.Unary) else text
    return f"{text}={tree.quote(level) if isinstance(level, str) else tree.number_text(level)}"


def _cells(context: Context, keys: list[Node], mask: Mask) -> list[tuple[float | str, ...]]:
    """The combinations of values that occur in the sample, in order, without those that hold an NA."""
    columns = [key_values(context, context.evaluate(key, series=True))[mask].tolist() for key in keys]
    cells = {cell for cell in zip(*columns, strict=True) if all(v == v and v != "" for v in cell)}
    if len(cells) > MOST_DUMMIES:
        raise EvliteError(f"@expand would make {len(cells):,} dummies.", "It needs a series of categories.")
    return sorted(cells, key=lambda cell: [sort_key(v) if isinstance(v, str) else v for v in cell])


def _dummies(context: Context, arguments: list[Node], mask: Mask) -> list[list[str]]:
    """For each dummy, its test of each key."""
    drops = [n for n in arguments[1:] if applied_name(n) == "@drop" or str(n) in ("@dropfirst", "@droplast")]
    keys = [arguments[0], *(node for node in arguments[1:] if node not in drops)]
    cells = _cells(context, keys, mask)
    dropped = []
    for drop in drops:
        if not isinstance(drop, tree.Apply):
            dropped += cells[:1] if str(drop) == "@dropfirst" else cells[-1:]
            continue
        if len(drop.arguments) != len(keys):
            raise EvliteError(f"{drop} needs a value, or *, for each series of @expand.")
        wanted = {i: context.evaluate(node) for i, node in enumerate(drop.arguments) if node != tree.ANYTHING}
        dropped += [cell for cell in cells if all(cell[i] == value for i, value in wanted.items())]
    kept = [cell for cell in cells if cell not in dropped]
    return [[_term(context, key, level) for key, level in zip(keys, cell, strict=True)] for cell in kept]


@function("@expand", syntax="@expand(series, ...[, drop])", example="@expand(@quarter, @dropfirst)")
def expand(context: Context, first: Node, *others: Node) -> Group:
    """A dummy for each value, or combination of values, in the current sample.

    To leave some out, add @dropfirst, @droplast or @drop(value, ...), in which * is any value.
    """
    dummies = _dummies(context, [first, *others], context.mask())
    return Group([tests[0] if len(tests) == 1 else "*".join(f"({t})" for t in tests) for tests in dummies])


@function("@wexpand", syntax="@wexpand(series, ...[, sample])", example="@wexpand(@quarter)")
def expand_to_words(context: Context, first: Node, *others: Node) -> str:
    """The conditions of @expand, as a list of words. One that holds blanks is quoted."""
    is_sample = (
        others
        and not str(others[-1]).startswith("@drop")
        and isinstance(series_or_sample(context, others[-1]), str | NamedSample)
    )
    keys, mask = (others[:-1], sample_mask(context, others[-1])) if is_sample else (others, context.mask())
    dummies = _dummies(context, [first, *keys], mask)
    conditions = (" AND ".join(tests) for tests in dummies)
    return " ".join(tree.quote(text) if " " in text else text for text in conditions)
