"""Whether the coefficients stay the same over the sample: Chow's tests and recursive least squares."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError
from evlite.language.parser import parse_expression
from evlite.language.words import split_words, unquote
from evlite.models.coefficients import with_plain_indices
from evlite.models.equation.equation import Equation, Fit
from evlite.models.equation.methods.estimator import estimate_again
from evlite.models.equation.observed import observed
from evlite.models.equation.parser import regressor_list, split_at_signs
from evlite.models.equation.regression import Observations, Rows, regress
from evlite.models.equation.results import Results
from evlite.models.equation.views.residual_tests import add_tests
from evlite.models.equation.views.specification_tests import (
    comparison,
    f_statistic,
    identity,
    listed_fit,
    positions_of,
    warn_if_robust,
)
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.regression.recursive import Recursion, cusum_of_squares_bound, recursive_least_squares
from evlite.numerics.residual_tests import f_tail
from evlite.objects.graph import Graph, Panel, observations
from evlite.objects.series import store_series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION, dates_used, headed_table

CUSUM_BOUND = 0.948  # at 5%, in roots of the number of residuals


@view(
    "equation",
    "chow",
    syntax="name.chow[(f)] date [date ...] [@ regressor ...]",
    example="eq.chow 2005q1",
    options={"f": "the forecast test, from one date on", **PRINT_OPTION},
)
def chow(context: Context, equation: Equation, call: Call) -> Table:
    """Chow's test that the coefficients, or some of them, stay the same. Each date starts a regime."""
    fit, calendar = equation.usable, context.page.calendar
    dates, *varying = split_at_signs(call.text)
    breaks = sorted({calendar.position(unquote(date)) for date in split_words(dates)})
    if not breaks or (call.flag("f") and len(breaks) > 1):
        raise call.usage_error("Give a date." if not breaks else "The forecast test takes one date.")
    if fit.results.method not in ("ls", "tsls"):
        raise EvliteError("chow needs an equation estimated by ls or tsls.")
    warn_if_robust(fit, call)
    with observed(context, fit) as (data, _):
        regimes = np.searchsorted(breaks, calendar.positions[data.rows], side="right")
        if len(set(regimes.tolist())) <= len(breaks):
            raise EvliteError(
                "Insufficient number of observations: a regime is empty.",
                "Each date must lie inside the sample.",
            )
        whole, sample = _on_rows(context, equation, data, data.rows), dates_used(context, data.rows)
        if call.flag("f"):
            return _forecast_test(context, equation, call, whole, data, regimes == 0)
        if varying:
            terms = regressor_list(context, varying[0])
            broken = _partly_broken(context, listed_fit(equation, call), data, regimes, terms)
        else:
            parts = [data.rows[regimes == regime] for regime in range(len(breaks) + 1)]
            broken = _pooled(whole, [_on_rows(context, equation, data, rows) for rows in parts])
    table = headed_table(
        f"Chow Breakpoint Test: {dates.upper()}",
        "Null Hypothesis: No breaks at specified breakpoints",
        f"Varying regressors: {varying[0].upper() if varying else 'All equation variables'}",
        f"Equation Sample: {sample}",
    )
    count = int(whole["df"] - broken["df"])
    f = f_statistic(whole, broken, count)
    statistics = (
        {"Log likelihood ratio": 2 * (broken["logl"] - whole["logl"])} if whole.method == "ls" else {}
    )
    add_tests(table, f, count, int(broken["df"]), statistics | {"Wald Statistic": f * count})
    return table


def _on_rows(context: Context, equation: Equation, data: Observations, rows: Rows) -> Results:
    fit = equation.estimated
    if fit.results.method == "ls" and fit.specification.is_listed and not fit.specification.arma:
        return regress(context, "", fit.labels, data.only(np.isin(data.rows, rows)))  # with the same weights
    return estimate_again(context, equation, equation.text, rows).results


def _pooled(whole: Results, parts: list[Results]) -> Results:
    squares, count = sum(part["ssr"] for part in parts), whole.summary.coefficients * len(parts)
    given = {"ssr2": sum(part["ssr2"] for part in parts)}
    if "logl" in whole.given:  # an exact likelihood is no function of the squares
        given["logl"] = sum(part["logl"] for part in parts)
    return replace(
        whole, summary=replace(whole.summary, coefficients=count, squared_residuals=squares), given=given
    )


def _partly_broken(
    context: Context, fit: Fit, data: Observations, regimes: Rows, terms: list[str]
) -> Results:
    if fit.results.method != "ls" or fit.specification.arma or not terms:
        raise EvliteError(
            "Only a linear ls equation can break in some of its regressors, listed after the @."
        )
    columns = data.regressors[:, positions_of(terms, fit.labels)]
    later = [columns * (regimes == regime)[:, None] for regime in range(1, regimes.max() + 1)]
    labels = fit.labels + [f"{term} in regime {number + 2}" for number in range(len(later)) for term in terms]
    return regress(context, "", labels, replace(data, regressors=np.hstack([data.regressors, *later])))


def _forecast_test(
    context: Context, equation: Equation, call: Call, whole: Results, data: Observations, early: Mask
) -> Table:
    first = _on_rows(context, equation, data, data.rows[early])
    # As if each later observation had a dummy of its own.
    likelihood = replace(whole.summary, squared_residuals=first["ssr"]).log_likelihood
    dates = [context.page.calendar.label(int(row)) for row in data.rows[~early][[0, -1]]]
    lines = [
        "Chow Forecast Test",
        *identity(equation, call),
        "Test predictions for observations from {} to {}".format(*dates),
    ]
    return comparison(lines, whole, first, int(np.sum(~early)), likelihood)


@view(
    "equation",
    "rls",
    syntax="name.rls(options) [c(1) c(2) ...]",
    example="eq.rls(q)",
    options={
        "r": "the recursive residuals (default)",
        "c": "the listed coefficients, or all of them",
        "q": "the CUSUM test",
        "v": "the CUSUM of squares test",
        "o": "one-step forecast tests",
        "n": "n-step forecast tests",
        "s": "save R_RES and R_RESSE, or with c, R_C1, R_C1SE and so on",
        **PRINT_OPTION,
    },
)
def recursive(context: Context, equation: Equation, call: Call) -> Graph:
    """Recursive least squares: the equation estimated on ever longer samples."""
    fit = equation.usable
    if fit.results.method != "ls" or fit.specification.arma or context.page.calendar.sections is not None:
        raise EvliteError("rls needs an equation estimated by ls, without ARMA terms and not on a panel.")
    with observed(context, fit) as (data, residuals):
        # For a nonlinear formula this is the linear approximation at the estimates.
        dependent = residuals + data.regressors @ fit.results.estimates.values
        path = recursive_least_squares(dependent * data.weights, data.regressors * data.weights[:, None])
    if np.isnan(path.residuals[:-1]).all():
        raise EvliteError("Insufficient number of observations: there are under two recursive residuals.")
    freedom = np.arange(1.0, len(residuals) + 1) - len(fit.labels)
    deviations = np.where(np.isnan(path.residuals), np.nan, np.sqrt(path.squares / freedom))
    saved = {"r_res": path.residuals, "r_resse": deviations}
    panels = (
        [_test_panel(context, call, data.rows, path, deviations)]
        if call.flag(*"rqvon") or not call.flag("c")
        else []
    )
    if call.flag("c"):
        panels[:0] = _coefficient_panels(context, call, fit, data.rows, path)
        saved = {f"r_c{index + 1}": column for index, column in enumerate(path.coefficients.T)}
        saved |= {f"r_c{index + 1}se": column for index, column in enumerate(path.standard_errors.T)}
    for name, values in saved.items() if call.flag("s") else ():
        store_series(context, name, data.over_page(context, values))
    return Graph(panels)


def _panel(
    context: Context, rows: Rows, label: str, values: Floats, low: Floats, high: Floats, band: str
) -> Panel:
    shown = ~np.isnan(values + low) if not np.isnan(low).all() else ~np.isnan(values)
    panel = Panel(observations(context.page.calendar, rows[shown]))
    panel.line(values[shown], label)
    for edge, name in ((low, band), (high, "")):
        panel.line(edge[shown], name, color="#d55e00", pattern="dash")
    panel.left.zero_line = True
    return panel


def _coefficient_panels(context: Context, call: Call, fit: Fit, rows: Rows, path: Recursion) -> list[Panel]:
    known = fit.specification.coefficients
    words = split_words(call.text.replace(",", " "))
    names = [str(with_plain_indices(context, parse_expression(word))[0]).upper() for word in words]
    if unknown := [name for name in names if name not in known]:
        raise EvliteError(
            f"{unknown[0]} is not a coefficient of the equation.", f"Its own are {', '.join(known)}."
        )
    panels = []
    for name in names or known:
        values, width = (
            path.coefficients[:, known.index(name)],
            2 * path.standard_errors[:, known.index(name)],
        )
        panels.append(
            _panel(
                context,
                rows,
                f"Recursive {name} Estimates",
                values,
                values - width,
                values + width,
                "± 2 S.E.",
            )
        )
    return panels


def _test_panel(context: Context, call: Call, rows: Rows, path: Recursion, deviations: Floats) -> Panel:
    kept = ~np.isnan(path.residuals)
    rows, errors, deviations, squares = rows[kept], path.residuals[kept], deviations[kept], path.squares[kept]
    count, level = len(errors), "5% Significance"
    share = np.arange(1, count + 1) / count
    if call.flag("q"):
        bound = CUSUM_BOUND * math.sqrt(count) * (1 + 2 * share)
        return _panel(
            context, rows, "CUSUM", np.cumsum(errors) / np.std(errors, ddof=1), -bound, bound, level
        )
    if call.flag("v"):
        width, sums = cusum_of_squares_bound(count), np.cumsum(errors**2)
        return _panel(context, rows, "CUSUM of Squares", sums / sums[-1], share - width, share + width, level)
    panel = _panel(context, rows, "Recursive Residuals", errors, -2 * deviations, 2 * deviations, "± 2 S.E.")
    if call.flag("o", "n"):  # Chow's forecast test from each date on: for that date alone, or to the end
        before, freedom = squares - errors**2, np.flatnonzero(kept) - path.coefficients.shape[1]
        ahead = np.ones(count) if call.flag("o") else np.arange(count, 0, -1)
        statistics = ((squares if call.flag("o") else squares[-1]) - before) / ahead / (before / freedom)
        tails = np.array(list(map(f_tail, statistics, ahead.tolist(), freedom)))
        label = f"{'One' if call.flag('o') else 'N'}-Step Probability"
        panel.scatter(np.where(tails <= 0.15, tails, np.nan), label, axis="right")
        panel.overlap = False
    return panel
