"""Tests of a var's lags and residuals."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.models.var.output import add_headings, add_row, add_texts, heading, save, signed
from evlite.models.var.specification import design_of
from evlite.models.var.var import Fit, Var
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Design
from evlite.numerics.residual_tests import chi_square_tail, f_tail
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.numbers import fixed
from evlite.runtime.registry import view
from evlite.statistics.correlogram import whole_option
from evlite.statistics.headings import PRINT_OPTION, PROBABILITY_FORMAT

SAVING = {"name=": "save the statistics in this matrix", **PRINT_OPTION}


def _wald(fit: Fit, rows: NDArray[np.intp], equations: NDArray[np.intp]) -> float:
    """That these coefficients are zero. NaN if restrictions bear on them."""
    covariance, errors = fit.covariance_of(rows, equations), fit.errors[np.ix_(rows, equations)].T.ravel()
    if not (len(errors) and errors.all()):
        return math.nan
    correlations = covariance / np.outer(errors, errors)
    tolerance = 1e-12 if fit.restrictions else None
    if not np.isfinite(correlations).all() or np.linalg.matrix_rank(correlations, tolerance) < len(errors):
        return math.nan
    ratios = fit.coefficients[np.ix_(rows, equations)].T.ravel() / errors
    return float(ratios @ np.linalg.solve(correlations, ratios))


@view("var", "testexog", syntax="name.testexog(options)", example="v.testexog(name=w)", options=SAVING)
def exogeneity(context: Context, var: Var, call: Call) -> Table:
    """Granger causality: Wald tests that the lags of each other series can leave each equation."""
    call.expect_no_arguments()
    fit = var.estimated
    names, rows = fit.specification.dependent, fit.specification.lag_rows
    table, columns = heading(fit, "Granger Causality/Block Exogeneity Wald Tests"), []
    for equation, name in enumerate(names):
        tested = [*rows, np.delete(rows, equation, axis=0).ravel()]
        columns.append([_wald(fit, each, np.array([equation])) for each in tested])
        table.add_row()
        table.add_row(f"Dependent variable: {name}")
        add_headings(table, "Excluded", "Chi-sq", "df", "Prob.")
        for index, (label, each, statistic) in enumerate(
            zip([*names, "All"], tested, columns[-1], strict=True)
        ):
            if index == len(names):
                table.add_rule()
            if index != equation:
                add_texts(table, label, statistic, str(len(each)), chi_square_tail(statistic, len(each)))
                table.style(table.rows, 4).format = PROBABILITY_FORMAT
        table.add_rule()
    save(call, "name", np.array(columns).T)
    return table


@view("var", "testlags", syntax="name.testlags(options)", example="v.testlags(name=w)", options=SAVING)
def lag_exclusion(context: Context, var: Var, call: Call) -> Table:
    """Wald tests that each lag can leave each equation, and all of them at once."""
    call.expect_no_arguments()
    fit = var.estimated
    given, table, found = fit.specification, heading(fit, "Lag Exclusion Wald Tests"), list[list[float]]()
    if not given.lags:
        raise EvliteError("The var has no lags to test.")
    every = np.arange(len(given.endogenous))
    freedom = [*[len(every)] * len(every), len(every) ** 2]
    table.add_row("Chi-squared test statistics for lag exclusion:")
    table.add_row("Numbers in [ ] are p-values")
    add_headings(table, "", *given.dependent, "Joint")
    for lag, rows in zip(given.lags, given.lag_rows.T, strict=True):
        if found:
            table.add_row()
        found.append([_wald(fit, rows, equations) for equations in (*every[:, None], every)])
        table.add_row(f"{'DLag' if fit.relations else 'Lag'} {lag}", *found[-1])
        chances = 1 - (1 - chi_square_tail(found[-1], freedom))  # EViews' p-values have no digits below 1e-16
        add_texts(table, "", *(f"[{signed(chance)}]" for chance in chances))
    add_headings(table, "df", *map(str, freedom))
    save(call, "name", np.array(found))
    return table


@view("var", "arlm", syntax="name.arlm(lags, options)", example="v.arlm(4)", options=SAVING, positional=True)
def serial_correlation(context: Context, var: Var, call: Call) -> Table:
    """LM tests for serial correlation in the residuals: at each lag, then at all lags up to each."""
    fit = var.estimated
    fit.check_covariance()
    data, residuals = fit.observed(context)
    regressors, longest = data.with_relations(fit.vectors), whole_option(call, fit.specification.order + 1)
    if longest >= len(residuals):
        raise EvliteError(f"Insufficient number of observations for {longest} lags.")
    padded = np.pad(residuals, ((longest, 0), (0, 0)))
    past = [padded[longest - lag : -lag] for lag in range(1, longest + 1)]
    table = heading(fit, "Residual Serial Correlation LM Tests")
    for span, cumulates in (("lag h", False), ("lags 1 to h", True)):
        added = [np.hstack(past[: lag + 1]) if cumulates else past[lag] for lag in range(longest)]
        rows = [_lm_test(regressors, each, residuals, fit.labels) for each in added]
        table.add_row(f"Null hypothesis: No serial correlation at {span}")
        add_headings(table, "Lag", "LRE* stat", "df", "Prob.", "Rao F-stat", "df", "Prob.")
        for lag, (statistic, freedom, rao, second) in enumerate(rows, 1):
            chances = chi_square_tail(statistic, freedom), f_tail(rao, freedom, second)
            cells = statistic, freedom, chances[0], rao, f"({freedom}, {fixed(second, 1)})", chances[1]
            add_row(table, str(lag), *cells, formats={3: "f.0", 4: PROBABILITY_FORMAT, 7: PROBABILITY_FORMAT})
        table.add_rule()
        table.add_row()
        if not cumulates:
            save(call, "name", np.array(rows)[:, :1])
    table.add_row("*Edgeworth expansion corrected likelihood ratio statistic.")
    return table


def _lm_test(
    regressors: Floats, added: Floats, residuals: Floats, labels: list[str]
) -> tuple[float, int, float, float]:
    """LRE, its degrees of freedom, Rao's F and its second degrees. Edgerton and Shukur (1999)."""
    (count, size), extra = residuals.shape, added.shape[1]
    freedom, left = size * extra, count - len(labels) - extra
    if left < size:
        return math.nan, freedom, math.nan, 0.0
    after = design_of(np.hstack([regressors, added]), labels + ["a lagged residual"] * extra).residuals(
        residuals
    )
    before = Design(regressors).residuals(residuals)
    gain = np.linalg.slogdet(before.T @ before)[1] - np.linalg.slogdet(after.T @ after)[1]
    effective = left - (size - extra + 1) / 2
    power = math.sqrt((freedom**2 - 4) / (size**2 + extra**2 - 5)) if freedom > 2 else 1.0
    second = effective * power - freedom / 2 + 1
    return effective * gain, freedom, math.expm1(gain / power) * second / freedom, second
