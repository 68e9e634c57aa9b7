"""coint for a group or a list: Engle and Granger's test here, and Johansen's from the var package."""

from __future__ import annotations

from typing import Any

import numpy as np

from evlite.errors import EvliteError, unsupported
from evlite.models.equation.parser import regressor_list
from evlite.models.equation.specification import CONSTANT
from evlite.models.unit_roots.dickey_fuller import (
    LAG_OPTIONS,
    RULE_HELP,
    Tested,
    null_distribution,
    refuse_panel,
)
from evlite.models.var import johansen
from evlite.models.var.output import add_row, add_texts
from evlite.models.var.specification import LIST_KEYWORDS, TREND, Specification, columns, design_of, sections
from evlite.numerics.unit_roots.distributions import MOST_SERIES
from evlite.objects.group import Group, checked_list
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, view
from evlite.statistics.headings import PROBABILITY_FORMAT, date_line, sample_lines

_TRENDS = ["none", "const", "linear", "quadratic"]
_POWERS = [CONSTANT, TREND, f"{TREND}^2"]
_DETERMINISTIC = ("@determ", "@regdeterm")
_INTERMEDIATE = (
    "Rho - 1",
    "Rho S.E.",
    "Residual variance",
    "Long-run residual variance",
    "Number of lags",
    "Number of observations",
    "Number of stochastic trends**",
)
_DETAILS: dict[str, Any] = {
    "options": {
        "method=": "eg for Engle and Granger's test; Johansen's by default",
        **LAG_OPTIONS,
        **johansen.OPTIONS,
        "trend=": f"for eg, the terms of the relation: {', '.join(_TRENDS)}; const by default",
        "regtrend=": "for eg, the trends that the regressors have besides; none by default",
        "lagtype=": f"for eg, {RULE_HELP}",
        "nodf": "for eg: no correction for degrees of freedom",
    },
    "positional": True,
}


@view(
    "group",
    "coint",
    syntax="name.coint(options) [lag_pairs] [@ short_run] [@exoglr long_run] [@exogboth both]",
    example="g.coint(determ=cbtl) 1 2",
    **_DETAILS,
)
def group_cointegration(context: Context, group: Group, call: Call) -> Table:
    """Test for cointegration. Frozen, Johansen's trace statistic for rank r is in cell (14+r, 3).

    Lags count differences, and are 1 2 by default. With method=eg, further terms follow @determ.
    """
    return _run(context, call, group.members, call.text)


@command(
    "coint", syntax="coint(options) series ... [@ exogenous]", example="coint(c,2) cons income", **_DETAILS
)
def cointegration(context: Context, call: Call) -> Table:
    """Test a list of series for cointegration."""
    names = sections(call.text, (*LIST_KEYWORDS, *_DETERMINISTIC))[0][1]
    return _run(context, call, checked_list(context, names), call.text.removeprefix(names))


def _run(context: Context, call: Call, series: list[str], text: str) -> Table:
    refuse_panel(context, "cointegration")
    if len(series) < 2:
        raise EvliteError("A cointegration test needs at least two series.")
    if (method := call.choice("method", ["johansen", "eg", "po"])) == "po":
        raise unsupported("The Phillips-Ouliaris test", "Use method=eg.")
    if method == "eg":
        return _engle_granger(context, call, series, sections(text, _DETERMINISTIC))
    return johansen.johansen_test(context, call, Specification(list(series), [1, 2], []), text)


def _engle_granger(context: Context, call: Call, series: list[str], pieces: list[tuple[str, str]]) -> Table:
    if pieces[0][1] or "@" in dict(pieces) or call.options.positional:
        raise call.usage_error("With method=eg, give the lags as lag=, and further terms after @determ.")
    own, drift = (
        _TRENDS.index(call.choice(*option)) for option in (("trend", _TRENDS, "const"), ("regtrend", _TRENDS))
    )
    inside, outside = (regressor_list(context, dict(pieces).get(word, "")) for word in _DETERMINISTIC)
    terms, powers = _POWERS[:own] + inside, max(own, drift)
    # A regressor's drift swamps its random walk, and then acts as a trend in the relation (Hansen, 1992).
    trends = max(len(series) - max(powers - max(own, 1), 0), 1)
    data = columns(context, series + terms)
    rows = np.flatnonzero(context.mask() & np.isfinite(data).all(axis=1))
    design_of(data[rows], series + terms)
    table, results, details = Table(), [], []
    for index, name in enumerate(series):
        residuals, others = np.full(len(data), np.nan), np.delete(data[rows], index, axis=1)
        residuals[rows] = design_of(others, []).residuals(data[rows, index])
        tested = Tested(context, residuals, "RESID", 0, {})
        lags, how = tested.chosen_lags(call, "lagtype", others.shape[1])
        tau, z, count, numbers = _residual_test(tested, lags, call.flag("nodf"))
        laws = [null_distribution(context, kind, trends, powers, count) for kind in ("tau", "z")]
        results.append((name, tau, laws[0].p_value(tau), z, laws[1].p_value(z)))
        details.append((*numbers, lags, count, trends))
    lines = [date_line(), f"Series: {' '.join(series)} ", *sample_lines(context, rows)]
    lines += ["Null hypothesis: Series are not cointegrated"]
    lines += [f"Cointegrating equation deterministics: {' '.join(terms)} "] * bool(terms)
    further = _POWERS[own:drift] + outside
    lines += [f"Additional regressor deterministics: {' '.join(further)} "] * bool(further)
    lines += [f"Fixed lag specification (lag={lags})" if how == "Fixed" else f"Lags: {how}"]
    for line in lines + ["No d.f. adjustment for variances"] * call.flag("nodf"):
        table.add_row(line)
    _add_tests(table, results, details)
    if inside or outside or trends > MOST_SERIES:
        table.add_row(
            f"Warning: p-values allow only for powers of time, and for {MOST_SERIES} stochastic trends."
        )
    return table


def _residual_test(tested: Tested, lags: int, nodf: bool) -> tuple[float, float, int, tuple[float, ...]]:
    """Tau, z, the number of observations, and the first rows of _INTERMEDIATE."""
    results, residuals = tested.regression(lags)
    count, (slope, *others) = len(residuals), results.estimates.values
    share = results.summary.degrees_of_freedom / count if nodf else 1.0
    error, variance = (
        results.estimates.standard_errors[0] * share**0.5,
        results.summary.standard_error**2 * share,
    )
    persistence = 1 - sum(others)
    return (
        slope / error,
        count * slope / persistence,
        count,
        (slope, error, variance, variance / persistence**2),
    )


def _add_tests(table: Table, results: list[Any], details: list[Any]) -> None:
    table.add_rule()
    table.add_row()
    add_texts(table, "Dependent", "tau-statistic", "Prob.*", "z-statistic", "Prob.*")
    for row in results:
        add_row(table, *row, formats={3: PROBABILITY_FORMAT, 5: PROBABILITY_FORMAT})
    table.add_rule()
    for line in ("*P-values simulated as in MacKinnon (1996).", "", "Intermediate Results:"):
        table.add_row(line)
    add_texts(table, "", "", *(row[0] for row in results))
    for label, values in zip(_INTERMEDIATE, zip(*details, strict=True), strict=True):
        whole = range(3, 3 + len(values)) if label.startswith("Number") else ()
        add_row(table, label, "", *values, formats=dict.fromkeys(whole, "f.0"))
    table.add_rule()
    table.add_row("**Number of stochastic trends in asymptotic distribution")
