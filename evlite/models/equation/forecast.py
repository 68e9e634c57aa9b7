"""fit and forecast."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.formula import dependent_name, growth_written_out, solve
from evlite.language.parser import parse_expression
from evlite.language.tree import Binary, Node
from evlite.models.coefficients import Formula
from evlite.models.equation.equation import Equation, Fit, last_equation
from evlite.models.equation.graphs import forecast_graph
from evlite.models.equation.members import series_in
from evlite.models.equation.specification import IMPLICIT
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.forecast_errors import Linearised, Response, accuracy, lag_slopes
from evlite.objects.series import Series, store_series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc
from evlite.statistics.headings import dates_used, headed_table
from evlite.workfile.frequency import PER_YEAR
from evlite.workfile.page import WorkfileObject

SHOCK = "_$shock(1)"  # stands for the equation's error term
OPTIONS = {
    "d": "forecast the whole left side, such as dlog(y), and not the series y",
    "f=": "outside the forecast sample: actual (default) or na",
    "forcsmpl=": "the forecast sample; the current one by default",
    "n": "leave the uncertainty of the coefficients out of the standard errors",
    "e": "show the evaluation table",
    "g": "graph the forecast within two standard errors",
    "ga": "graph the actual values too",
    "s": "no effect without ARMA terms",
    "u": "no effect without auto-updating series",
    "p": "print the result",
}
_DETAILS: dict[str, Any] = {
    "options": OPTIONS,
    "missing_options": ("i", "b=", "stochastic", "streps=", "f2="),
}


@proc("equation", "forecast", syntax="name.forecast(options) yhat [se]", example="eq.forecast yf", **_DETAILS)
def forecast(context: Context, equation: Equation, call: Call) -> WorkfileObject | None:
    """Forecast dynamically: within the sample, lags of the dependent variable take their forecasts.

    A left side such as dlog(y) is solved for y. Standard errors are a first-order approximation, and
    include the uncertainty of the coefficients if the equation is linear in them.
    """
    return _run(context, equation.estimated, call, dynamic=True)


@proc("equation", "fit", syntax="name.fit(options) yhat [se]", example="eq.fit yhat", **_DETAILS)
def fit(context: Context, equation: Equation, call: Call) -> WorkfileObject | None:
    """Forecast one step ahead: lags of the dependent variable keep their actual values."""
    return _run(context, equation.estimated, call, dynamic=False)


@command("forecast", syntax="forecast(options) yhat [se]", example="forecast yf", **_DETAILS)
def forecast_last(context: Context, call: Call) -> WorkfileObject | None:
    """Forecast dynamically from the equation estimated last."""
    return forecast(context, last_equation(context), call)


@command("fit", syntax="fit(options) yhat [se]", example="fit yhat", **_DETAILS)
def fit_last(context: Context, call: Call) -> WorkfileObject | None:
    """Forecast one step ahead from the equation estimated last."""
    return fit(context, last_equation(context), call)


@dataclass
class Forecaster:
    """left = right + shock, and the same solved for the series `name`, if it can be."""

    context: Context
    fit: Fit
    left: Node
    right: Node
    name: str = ""

    @classmethod
    def of(cls, context: Context, fit: Fit) -> Forecaster:
        if fit.specification.dependent == IMPLICIT:
            raise EvliteError("An implicit equation cannot be forecast.", "Write it as y = ...")
        with context.sampled(context.parse_sample(fit.sample)):
            left = _with_statistics_fixed(context, parse_expression(fit.specification.dependent))
            left = growth_written_out(left, PER_YEAR.get(context.page.calendar.frequency))
            right = fit.specification.right_node(context, fit.results.estimates.values)
            forecaster = cls(context, fit, left, _with_statistics_fixed(context, right))
        try:
            name = dependent_name(left)
            solve(left, right, name, context.number)
        except EvliteError:
            return forecaster
        forecaster.name = name if isinstance(context.find(name), Series) else ""
        return forecaster

    def solved(self, right: Node) -> Node:
        return solve(self.left, right, self.name, self.context.number)

    @contextmanager
    def on_forecast_path(self) -> Iterator[Floats]:
        """For a while, let the dependent series hold its dynamic forecasts."""
        slot, actual = self.context.slot(self.name), self.context.get_as(self.name, Series)
        path = Series(actual.values.copy())
        slot.objects[slot.key] = path
        try:
            self.context.assign(self.name, str(self.solved(self.right)))
            yield path.values
        finally:
            slot.objects[slot.key] = actual

    def standard_errors(self, whole: bool, uncertain: bool, path: Floats | None) -> Floats:
        """Of the whole left side or of the series. `path` is from `on_forecast_path`, if dynamic."""
        context, estimates = self.context, self.fit.results.estimates
        count, uncertain = len(context.page), uncertain and self.fit.specification.is_linear(context)
        system = Linearised(
            shocks=self.fit.results.summary.standard_error / self.fit.weights.values(context),
            gradients=self.fit.specification.gradients(context, estimates.values),
            covariance=estimates.covariance if uncertain else np.zeros_like(estimates.covariance),
        )
        if whole and path is None:
            return system.static()
        shocked = self.solved(Binary("+", self.right, parse_expression(SHOCK)))
        responses = Formula(shocked, [SHOCK], context.series).jacobian(np.zeros(1))[:, 0]
        if path is None:
            return np.abs(responses) * system.static()
        rows = np.flatnonzero(context.mask() & ~np.isnan(path))
        solved = self.solved(self.right)
        series = Response(lag_slopes(lambda: context.series(solved), path, rows), responses)
        if not whole:
            return system.dynamic(rows, series, series)
        left_side = Response(lag_slopes(lambda: context.series(self.right), path, rows), np.ones(count))
        return system.dynamic(rows, series, left_side)


def _with_statistics_fixed(context: Context, node: Node) -> Node:
    """A term such as @mean(y) keeps the value that it had in the estimation."""

    def fixed(part: Node) -> Node | None:
        if not tree.applied_name(part).startswith("@"):
            return None
        try:
            value = context.evaluate(part, series=True)
        except EvliteError:  # an argument that has a meaning only inside its function
            return part
        return tree.Number(value) if isinstance(value, float) else None

    return tree.rewrite(node, fixed)


def _run(context: Context, fit: Fit, call: Call, dynamic: bool) -> WorkfileObject | None:
    names = call.words
    if not 1 <= len(names) <= 2:
        raise call.usage_error("Name the forecast series, and if wanted its standard error.")
    keeps_actual = call.choice("f", ["actual", "na"]) == "actual"
    sample = context.parse_sample(call.option("forcsmpl")) if call.option("forcsmpl") else context.page.sample
    with context.true_names():
        forecaster = Forecaster.of(context, fit)
        whole = call.flag("d") or not forecaster.name
        actual = context.series(forecaster.left if whole else forecaster.name)
        inside = context.mask(sample)
        # The condition is applied once, since it may name the series that is being forecast.
        with context.sampled(replace(sample, dates=inside, condition="")):
            wants_errors = len(names) > 1 or call.flag("g", "ga")
            values, errors = _forecasts(forecaster, dynamic, whole, wants_errors, not call.flag("n"))
            values = np.where(context.mask(), values, np.nan)
    errors = np.where(np.isnan(values), np.nan, errors)
    rows = np.flatnonzero(~np.isnan(values))
    if not len(rows):
        raise EvliteError(
            "Unable to compute due to missing data: the forecast is NA throughout its sample.",
            "Give the regressors values there, and the dependent variable values for its lags before it.",
        )

    label = fit.specification.dependent if whole else forecaster.name.upper()
    shown: WorkfileObject | None = None
    with context.sampled(sample):
        if call.flag("e"):
            shown = _evaluation(context, names[0], label, values, actual, rows)
        if call.flag("g", "ga"):
            actuals = {label: actual} if call.flag("ga") else {}
            table, shown = shown, forecast_graph(context, names[0].upper(), values, errors, actuals)
            if table is not None:
                context.console.show(table)
    store_series(context, names[0], np.where(inside, values, actual) if keeps_actual else values)
    if len(names) > 1:
        store_series(context, names[1], errors)
    return shown


def _forecasts(
    forecaster: Forecaster, dynamic: bool, whole: bool, wants_errors: bool, uncertain: bool
) -> tuple[Floats, Floats]:
    context = forecaster.context

    def compute(path: Floats | None) -> tuple[Floats, Floats]:
        if whole:
            values = context.series(forecaster.right)
        else:
            values = context.series(forecaster.solved(forecaster.right)) if path is None else path
        errors = forecaster.standard_errors(whole, uncertain, path) if wants_errors else values * np.nan
        return values, errors

    if not dynamic:
        return compute(None)
    if not forecaster.name:
        if set(series_in(context, str(forecaster.left))) & set(series_in(context, str(forecaster.right))):
            raise EvliteError(
                f"Unable to normalize equation: {forecaster.fit.specification.dependent} cannot be solved "
                "for a series, so its lags cannot be forecast.",
                "Use fit, or put the expression in a series and estimate with that.",
            )
        return compute(None)
    _skip_missing_start(forecaster)
    with forecaster.on_forecast_path() as path:
        return compute(path)


def _skip_missing_start(forecaster: Forecaster) -> None:
    """As in EViews, a dynamic forecast starts at the first period for which its lags exist."""
    context, page = forecaster.context, forecaster.context.page
    possible = page.sample.dates & ~np.isnan(context.series(forecaster.solved(forecaster.right)))
    started = [np.logical_or.accumulate(possible[start:stop]) for start, stop in page.calendar.section_bounds]
    page.sample = replace(page.sample, dates=page.sample.dates & np.concatenate(started))


def _evaluation(
    context: Context, name: str, label: str, values: Floats, actual: Floats, rows: NDArray[np.intp]
) -> Table:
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
