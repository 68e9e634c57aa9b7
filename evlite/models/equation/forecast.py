"""fit and forecast."""

from __future__ import annotations

from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.models.equation.equation import Equation, Fit, last_equation
from evlite.models.equation.forecaster import Forecaster, Request
from evlite.models.equation.regression import Rows
from evlite.models.equation.views.graphs import forecast_graph
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.forecast_errors import accuracy
from evlite.objects.series import store_series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc
from evlite.statistics.headings import dates_used, headed_table
from evlite.workfile.page import WorkfileObject

_DETAILS: dict[str, Any] = {
    "options": {
        "d": "forecast the whole left side, such as dlog(y), and not the series y",
        "i": "forecast a binary model's index, and not its probability",
        "s": "structural: leave the ARMA terms out",
        "b=": "fa: backcast conditional MA terms from the data that the forecast may see",
        "f=": "outside the forecast sample: actual (default) or na",
        "forcsmpl=": "the forecast sample; the current one by default",
        "n": "leave the uncertainty of the coefficients out of the standard errors",
        "e": "show the evaluation table",
        "g": "graph the forecast within two standard errors",
        "ga": "graph the actual values too",
        "u": "no effect without auto-updating series",
        "p": "print the result",
    },
    "missing_options": ("f2=",),
}


@proc(
    "equation",
    "forecast",
    syntax="name.forecast(options) yhat [se [variance]]",
    example="eq.forecast yf",
    **_DETAILS,
)
def forecast(context: Context, equation: Equation, call: Call) -> WorkfileObject | None:
    """Forecast dynamically: within the sample, lags of the dependent variable take their forecasts.

    A left side such as dlog(y) is solved for y. Standard errors are a first-order approximation, and
    include the uncertainty of the coefficients if the equation is a list without pdl terms.
    After arch, a third name takes the conditional variance.
    """
    return _run(context, equation.usable, call, dynamic=True)


@proc("equation", "fit", syntax="name.fit(options) yhat [se [variance]]", example="eq.fit yhat", **_DETAILS)
def fit(context: Context, equation: Equation, call: Call) -> WorkfileObject | None:
    """Forecast one step ahead: lags of the dependent variable keep their actual values."""
    return _run(context, equation.usable, call, dynamic=False)


@command("forecast", syntax="forecast(options) yhat [se [variance]]", example="forecast yf", **_DETAILS)
def forecast_last(context: Context, call: Call) -> WorkfileObject | None:
    """Forecast dynamically from the equation estimated last."""
    return forecast(context, last_equation(context), call)


@command("fit", syntax="fit(options) yhat [se [variance]]", example="fit yhat", **_DETAILS)
def fit_last(context: Context, call: Call) -> WorkfileObject | None:
    """Forecast one step ahead from the equation estimated last."""
    return fit(context, last_equation(context), call)


def _request(fit: Fit, call: Call, dynamic: bool) -> Request:
    specification, count = fit.specification, len(call.words)
    if not 1 <= count <= (3 if specification.variance else 2):
        raise call.usage_error("Name the forecast series, and if wanted its standard error.")
    if specification.link and count > 1:
        raise EvliteError("The forecasts of a binary model have no standard errors.", "Give one name.")
    return Request(
        dynamic,
        whole=call.flag("d"),
        latent=call.flag("i") and bool(specification.link),
        structural=call.flag("s"),
        uncertain=not call.flag("n"),
        available=call.choice("b", ["ep", "fa"]) == "fa",
        with_errors=(count > 1 or call.flag("g", "ga")) and not specification.link,
    )


def _run(context: Context, fit: Fit, call: Call, dynamic: bool) -> WorkfileObject | None:
    names, request = call.words, _request(fit, call, dynamic)
    keeps_actual = call.choice("f", ["actual", "na"]) == "actual" and not request.latent
    sample = context.parse_sample(call.option("forcsmpl")) if call.option("forcsmpl") else context.page.sample
    with context.true_names(), context.sampled(sample):
        forecaster = Forecaster.of(context, fit, request)
        actual = context.series(forecaster.left if forecaster.whole else forecaster.name)
        values, errors, variances, started = forecaster.run()
        # EViews documents that a start skipped for AR terms takes the actual values.
        inside = started if fit.specification.arma else context.mask()
    rows = np.flatnonzero(~np.isnan(values))
    if not len(rows):
        raise EvliteError(
            "Unable to compute due to missing data: the forecast is NA throughout its sample.",
            "Give the regressors values there, and the dependent variable values for its lags before it.",
        )

    label = fit.specification.dependent if forecaster.whole else forecaster.name.upper()
    shown: WorkfileObject | None = None
    with context.sampled(sample):
        if call.flag("e"):
            shown = _evaluation(context, names[0], label, values, actual, rows)
        if call.flag("g", "ga"):
            actuals = {label: actual} if call.flag("ga") else {}
            table, shown = shown, forecast_graph(context, names[0].upper(), values, errors, actuals)
            if table is not None:
                context.console.show(table)
    filled = np.where(inside, values, actual) if keeps_actual else values
    for name, series in zip(names, (filled, errors, variances), strict=False):
        store_series(context, name, series)
    return shown


def _evaluation(context: Context, name: str, label: str, values: Floats, actual: Floats, rows: Rows) -> Table:
    compared = rows[~np.isnan(actual[rows])]
    lines = [f"Forecast: {name.upper()}", f"Actual: {label}", f"Forecast sample: {context.page.sample.text}"]
    if len(compared) and dates_used(context, compared) != context.page.sample.pairs:
        lines.append(f"Adjusted sample: {dates_used(context, compared)}")
    table = headed_table(*lines, f"Included observations: {len(compared)}")
    previous = context.page.calendar.shift(actual, -1)
    for row in accuracy(values[compared], actual[compared], previous[compared]).items():
        table.add_row(*row)
    table.add_rule()
    return table
