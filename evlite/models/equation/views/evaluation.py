"""forceval: comparing forecasts of one series."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.language.words import split_terms
from evlite.models.equation.equation import Equation
from evlite.models.equation.forecaster import Forecaster, Request
from evlite.models.equation.parser import regressor_list
from evlite.models.equation.regression import Observations, Rows, check_size, regress
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.forecast_errors import accuracy
from evlite.numerics.regression.least_squares import ratio
from evlite.numerics.residual_tests import two_sided_tail
from evlite.objects.series import Series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION, date_line, headed_table, sample_lines

_MEASURES = {
    "RMSE": "Root Mean Squared Error",
    "MAE": "Mean Absolute Error",
    "MAPE": "Mean Absolute Percentage Error",
    "SMAPE": "Symmetric MAPE",
    "Theil U1": "Theil Inequality Coefficient",
    "Theil U2": "Theil U2 Coefficient",
}


@view(
    "series",
    "forceval",
    "fcasteval",
    syntax="name.forceval forecast ...",
    example="y.forceval y(-1) eq",
    options={**dict.fromkeys(["trim=", "msepwr="], "no effect, as no averages are formed"), **PRINT_OPTION},
)
def evaluate_forecasts(context: Context, actual: Series, call: Call) -> Table:
    """Compare forecasts over the current sample. Each is a series, or an equation to forecast dynamically.

    It gives encompassing tests, for two forecasts Diebold and Mariano's test, and measures of accuracy.
    """
    if not (forecasts := _forecasts(context, call.text)):
        raise call.usage_error("forceval needs a forecast.")
    columns = np.column_stack(list(forecasts.values()))
    rows = np.flatnonzero(context.mask() & ~np.isnan(actual.values + columns.sum(axis=1)))
    check_size(len(rows), len(forecasts) + 1)
    values, columns = actual.values[rows], columns[rows]
    lines = [
        "Forecast Evaluation",
        date_line(),
        *sample_lines(context, rows),
        f"Number of forecasts: {len(forecasts)}",
    ]
    table = headed_table(*lines)
    if len(forecasts) > 1:
        tests = [
            (name, *_encompassing(context, rows, values, columns, i)) for i, name in enumerate(forecasts)
        ]
        null = "Null hypothesis: Forecast i includes all information contained in others"
        _add_block(table, ["Combination tests", null], ("Forecast", "F-stat", "F-prob"), tests)
    if len(forecasts) == 2:
        errors = np.abs(columns - values[:, None])
        tests = [
            (name, *_diebold_mariano(errors**power)) for name, power in (("Abs Error", 1), ("Sq Error", 2))
        ]
        titles = [
            "Diebold-Mariano test (HLN adjusted)",
            "Null hypothesis: Both forecasts have the same accuracy",
        ]
        _add_block(table, titles, ("Accuracy", "Statistic", "Prob."), tests)
    previous = context.page.calendar.shift(actual.values, -1)[rows]
    measured = [
        (name, *map(accuracy(column, values, previous).__getitem__, _MEASURES.values()))
        for name, column in zip(forecasts, columns.T, strict=True)
    ]
    _add_block(table, ["Evaluation statistics"], ("Forecast", *_MEASURES), measured)
    return table


def _forecasts(context: Context, text: str) -> dict[str, Floats]:
    forecasts: dict[str, Floats] = {}
    for word in split_terms(text):
        equation = context.find(word) if word.isidentifier() else None
        terms = [] if isinstance(equation, Equation) else regressor_list(context, word)
        with context.true_names():
            forecasts |= {term: context.series(term) for term in terms}
            if isinstance(equation, Equation):
                forecasts[word.upper()] = (
                    Forecaster.of(context, equation.usable, Request(dynamic=True)).run().values
                )
    return forecasts


def _encompassing(
    context: Context, rows: Rows, actual: Floats, columns: Floats, index: int
) -> tuple[float, ...]:
    """Whether the other forecasts explain this one's errors (Chong and Hendry, 1986)."""
    ones = np.ones(len(rows))
    others = np.column_stack([ones, np.delete(columns, index, axis=1)])
    with suppress(EvliteError):  # they may be collinear
        test = regress(
            context, "", [""] * others.shape[1], Observations(rows, actual - columns[:, index], others, ones)
        )
        return test["f"], test["fprob"]
    return math.nan, math.nan


def _diebold_mariano(losses: Floats) -> tuple[float, ...]:
    """One step ahead, and corrected as by Harvey, Leybourne and Newbold (1997), it is a paired t test."""
    gaps = losses[:, 0] - losses[:, 1]
    statistic = ratio(gaps.mean(), gaps.std(ddof=1) / math.sqrt(len(gaps)))
    return statistic, two_sided_tail(statistic, len(gaps) - 1)


def _add_block(table: Table, titles: list[str], headings: tuple[str, ...], rows: list[Any]) -> None:
    for part in ([(title,) for title in titles], [headings], rows):
        for row in part:
            table.add_row(*row)
        table.add_rule()
