"""smooth: forecasts by exponential smoothing."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, unsupported
from evlite.language.words import split_words, unquote
from evlite.numerics.arrays import Floats
from evlite.numerics.smoothing import WEIGHT_COUNTS, Smoothed, smooth
from evlite.objects.series import Series, store_series
from evlite.objects.table import Table
from evlite.objects.values import to_integer, without_infinities
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc
from evlite.runtime.scope import Slot
from evlite.statistics.headings import PRINT_OPTION, add_formatted_row, date_line, dates_used, headed_table
from evlite.workfile.frequency import PER_YEAR

_METHODS = {
    "s": "Single Exponential",
    "d": "Double Exponential",
    "n": "Holt-Winters No Seasonal",
    "a": "Holt-Winters Additive Seasonal",
    "m": "Holt-Winters Multiplicative Seasonal",
}
_CYCLES = {**PER_YEAR, "w": 52, "d5": 5, "d7": 7, "u": 5}


@proc(
    "series",
    "smooth",
    syntax="name.smooth[(method, weight, ...)] forecast [seasons]",
    example="y.smooth(n, e, 0.1) ysm",
    options=PRINT_OPTION,
    missing_options=("forcsmpl=",),
    positional=True,
)
def smooth_series(context: Context, series: Series, call: Call) -> Table | None:
    """One-step forecasts in the sample, and forecasts from its end to the end of the page.

    The method is s (single), d (double), or Holt-Winters with n (no; the default), a (additive) or
    m (multiplicative) seasonals. The weights of the level, trend and seasonals follow; one that is e or
    left out is estimated. RESID gets the errors.
    """
    return _smooth(call, call.name, series.values, call.words)


@command(
    "smooth",
    syntax="smooth[(method, weight, ...)] series forecast [seasons]",
    example="smooth(s) y ysm",
    options=PRINT_OPTION,
    missing_options=("forcsmpl=",),
    positional=True,
)
def smooth_command(context: Context, call: Call) -> Table | None:
    """Exponential smoothing of a series or expression. See the series' smooth."""
    if not call.words:
        raise call.usage_error("smooth needs a series.")
    source = split_words(call.text)[0]
    return _smooth(call, source, context.series(source), call.words[1:])


def _method_and_weights(call: Call) -> tuple[str, Floats]:
    given = [unquote(word).lower() for word in call.options.positional]
    method = given.pop(0) if given and given[0] in _METHODS else "n"
    if len(given) > WEIGHT_COUNTS[method]:
        raise call.usage_error(f"Too many weights for the method {method}.")
    weights = np.full(WEIGHT_COUNTS[method], np.nan)
    weights[: len(given)] = [math.nan if word == "e" else call.context.number(word) for word in given]
    return method, np.where((weights >= 0) & (weights <= 1), weights, np.nan)  # EViews estimates the others


def _smooth(call: Call, source: str, values: Floats, words: list[str]) -> Table | None:
    context, calendar = call.context, call.context.page.calendar
    if len(words) > 2:
        raise call.usage_error("smooth takes a name for the forecasts, and a number of seasons.")
    if calendar.sections is not None:
        raise unsupported("smooth on a panel page")
    (method, weights), name = _method_and_weights(call), words[0] if words else f"{source}sm"
    cycle = to_integer(context.number(words[1])) if words[1:] else _CYCLES.get(calendar.frequency, 5)
    rows = np.flatnonzero(context.mask() & ~np.isnan(values))
    if len(gaps := rows[:-1][np.diff(rows) > 1]):
        raise EvliteError(
            f"smooth needs continuous data, but {calendar.label(int(gaps[0]) + 1)} is NA or not sampled."
        )
    if method in "am" and not 2 <= cycle <= len(rows) / 2:
        raise EvliteError("Seasonal smoothing needs two or more seasons, and two whole cycles of data.")
    if len(rows) < 2:
        raise EvliteError("Insufficient number of observations.", "Check the sample, and the data for NA.")
    if method == "m" and values[rows].min() <= 0:
        raise EvliteError("Multiplicative seasonals need positive data.", "Use additive ones: smooth(a)")
    result = smooth(values[rows], method, weights, cycle, len(values) - 1 - rows[-1])
    path, errors = np.full((2, len(values)), np.nan)
    path[rows[0] :] = without_infinities(result.path)
    errors[rows] = (values - path)[rows]
    store_series(context, name, path)
    context.put(Slot(context.page.objects, "resid"), Series(errors))
    if not (call.flag("p") or call.wants_output):
        return None
    lines = [
        f"Sample: {dates_used(context, rows)}",
        f"Included observations: {len(rows)}",
        f"Method: {_METHODS[method]}",
    ]
    table = headed_table(
        date_line(), *lines, f"Original Series: {source.upper()}", f"Forecast Series: {name.upper()}"
    )
    _add_results(context, table, method, result, rows, float(errors[rows] @ errors[rows]))
    return table


def _add_results(
    context: Context, table: Table, method: str, result: Smoothed, rows: NDArray[np.intp], squares: float
) -> None:
    for name, weight in zip(("Alpha", "Beta", "Gamma"), result.weights, strict=False):
        add_formatted_row(table, ["Parameters:" if name == "Alpha" else "", name, "", ""], [weight], ["f.4"])
    table.add_row("Sum of Squared Residuals", "", "", "", squares)
    table.add_row("Root Mean Squared Error", "", "", "", math.sqrt(squares / len(rows)))
    table.add_rule()
    table.add_row("End of Period Levels:", "", "Mean", "", result.level)
    if method != "s":
        table.add_row("", "", "Trend", "", result.trend)
    for index, value in enumerate(result.seasonals if method in "am" else []):
        date = context.page.calendar.date_label(int(rows[index - len(result.seasonals)]))
        table.add_row("", "", "" if index else "Seasonals:", date, value)
    table.add_rule()
