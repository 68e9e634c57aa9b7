"""Lags, differences, percentage changes and single observations of series."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError
from evlite.functions.arguments import at_least, register
from evlite.language.formula import difference_weights
from evlite.language.tree import number_text
from evlite.objects.matrix import Grid, SVector
from evlite.objects.series import Alpha, Column, Series
from evlite.objects.values import Data, describe, matrix_of, to_series, to_string
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function
from evlite.workfile.frequency import PER_YEAR

_IN_YEAR = {**PER_YEAR, "w": 52, "d5": 260, "d7": 365}


def date_text(date: Value) -> str:
    """A date argument. A year or an observation number may come without quotes."""
    return number_text(date) if isinstance(date, float) else to_string(date)


@function("d", "@d", example="d(gdp, 1, 4)", window=True)
def difference(context: Context, x: Series, order: int = 1, season: int = 0) -> Series:
    """The difference of a given order, (1-L)^order, times (1-L^season) if a season is given."""
    shift = context.page.calendar.shift
    terms = [weight * shift(x.values, -lag) for lag, weight in difference_weights(order, season).items()]
    return Series(np.add.reduce(terms))


@function("dlog", "@dlog", example="100*dlog(gdp)", window=True)
def log_difference(context: Context, x: Series, order: int = 1, season: int = 0) -> Series:
    """The difference of the logarithm."""
    return difference(context, Series(np.log(x.values)), order, season)


@function("@lag", example="@lag(log(x), 4)", window=True)
def lag(context: Context, x: Data, periods: int) -> Value:
    """An expression some periods earlier, or a matrix with its rows moved down."""
    if isinstance(x, Grid):
        rows = np.arange(len(x.values))[:, None] - np.clip(
            float(periods), -len(x.values), len(x.values)
        ).astype(int)
        is_inside = (rows >= 0) & (rows < len(x.values))
        moved = x.values[np.where(is_inside, rows, 0).ravel()]
        return (
            SVector(np.where(is_inside, moved, ""))
            if isinstance(x, SVector)
            else matrix_of(np.where(is_inside, moved, np.nan))
        )
    column = x if isinstance(x, Alpha) else to_series(x, len(context.page))
    return type(column)(context.page.calendar.shift(column.values, -periods))


@function("@cagr", example="@cagr(gdp, 5)", window=True)
def compound_growth(context: Context, x: Series, periods: int) -> Series:
    """The growth per period over so many periods, as a fraction."""
    ratio = x.values / context.page.calendar.shift(x.values, -at_least(1, periods, "The number of periods"))
    return Series(ratio ** (1 / periods) - 1)


@function("@pccagr", example="@pccagr(gdp, 5)", window=True)
def compound_growth_percent(context: Context, x: Series, periods: int) -> Series:
    """The growth per period over so many periods, in per cent."""
    return Series(100 * compound_growth(context, x, periods).values)


@function("@elem", example='@elem(gdp, "2001q3")')
def element(context: Context, x: Data, date: Value) -> Value:
    """The value of a series at a date."""
    if not isinstance(x, Column):
        raise EvliteError(f"@elem needs a series, not {describe(x)}.")
    return x.element([context.page.calendar.row(date_text(date)) + 1])


def periods_in_year(context: Context) -> int:
    frequency = context.page.calendar.frequency
    if frequency not in _IN_YEAR:
        raise EvliteError("This page has no number of periods in a year.", "Write it out: 100*(x/x(-4) - 1).")
    return _IN_YEAR[frequency]


def _declare_change(name: str, scale: float, span: str, text: str) -> None:
    def run(context: Context, x: Series) -> Series:
        lag = periods_in_year(context) if span == "year" else 1
        power = periods_in_year(context) if span == "annualised" else 1
        return Series(scale * ((x.values / context.page.calendar.shift(x.values, -lag)) ** power - 1))

    register(name, run, text, "gdp", window=True)


for _suffix, _span, _what in (
    ("", "period", "The change over one period"),
    ("a", "annualised", "The change over one period, compounded to an annual rate"),
    ("y", "year", "The change over one year"),
):
    _declare_change(f"@pc{_suffix}", 100.0, _span, f"{_what}, in per cent.")
    _declare_change(f"@pch{_suffix}", 1.0, _span, f"{_what}, as a fraction.")


@function("@trend", example='@trend("1990q1")')
def trend(context: Context, date: Value | None = None) -> Series:
    """A count of observations that is 0 at the first one, or at the date given."""
    calendar = context.page.calendar
    return Series(calendar.positions - float(0 if date is None else calendar.position(date_text(date))))
