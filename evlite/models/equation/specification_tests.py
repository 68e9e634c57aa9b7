"""Tests that compare an equation with a larger or smaller one, and descriptions of its coefficients."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError, did_you_mean, unsupported
from evlite.language.parser import parse_expression
from evlite.models.equation.equation import Equation, Fit
from evlite.models.equation.regression import Observations, Results, add_results, check_size, regress
from evlite.models.equation.residual_tests import add_tests
from evlite.models.equation.specification import regressor_list, regressor_matrix
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Summary, ratio
from evlite.numerics.residual_tests import chi_square_tail, f_tail, two_sided_tail
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.correlogram import whole_option
from evlite.statistics.headings import (
    PRINT_OPTION,
    PROBABILITY_FORMAT,
    date_line,
    dates_used,
    headed_table,
    sample_lines,
)


def _listed_fit(equation: Equation, call: Call) -> Fit:
    """These tests re-estimate by ordinary least squares, and compare sums of squares."""
    fit = equation.estimated
    if not fit.specification.regressors:
        raise EvliteError(f"{call.entry.name} needs an equation specified by a list.", "Write: ls y c x")
    if fit.results.is_robust:
        call.context.warn(
            f"{call.entry.name} compares sums of squares, and so ignores the robust covariance."
        )
    return fit


def _comparison(lines: list[str], small: Summary, large: Summary) -> Table:
    count, freedom = large.coefficients - small.coefficients, large.degrees_of_freedom
    f = max(ratio((small.squared_residuals - large.squared_residuals) / count, large.standard_error**2), 0)
    likelihood_ratio = 2 * (large.log_likelihood - small.log_likelihood)
    rows: list[tuple[float | str, ...]] = [
        ("t-statistic", f**0.5, freedom, two_sided_tail(f**0.5, freedom)),
        ("F-statistic", f, f"({count}, {freedom})", f_tail(f, count, freedom)),
        ("Likelihood ratio", likelihood_ratio, count, chi_square_tail(likelihood_ratio, count)),
    ]
    table = headed_table(*lines)
    table.add_row("", "Value", "df", "Probability")
    for row in rows[count > 1 :]:
        table.add_row(*row)
        table.style(table.rows, 3).format, table.style(table.rows, 4).format = "i", PROBABILITY_FORMAT
    table.add_rule()
    return table


def _with_equation(table: Table, title: str, results: Results) -> Table:
    table.add_row()
    table.add_row(f"{title} Test Equation:")
    add_results(table, results)
    return table


def _identity(equation: Equation, call: Call) -> list[str]:
    return [f"Equation: {call.name.upper()}", f"Specification: {equation.text}"]


def _added(context: Context, fit: Fit, data: Observations, labels: list[str], columns: Floats) -> Results:
    wider = replace(data, regressors=np.hstack([data.regressors, columns]))
    return regress(context, fit.specification.dependent, fit.labels + labels, wider)


@view(
    "equation",
    "reset",
    syntax="name.reset[(terms)]",
    example="eq.reset(1)",
    options=PRINT_OPTION,
    positional=True,
)
def reset(context: Context, equation: Equation, call: Call) -> Table:
    """Ramsey's RESET: whether the square and higher powers of the fitted values belong in the equation."""
    terms, fit = whole_option(call, default=1), _listed_fit(equation, call)
    with fit.observed(context) as (data, residuals):
        check_size(len(residuals), len(fit.labels) + terms)
        powers = np.arange(2, terms + 2)
        columns = np.power.outer(data.dependent - residuals, powers)
        if not np.isfinite(columns).all():
            raise EvliteError("The powers of the fitted values overflow.", "Use fewer terms.")
        small = data.summary(context, residuals)
        large = _added(context, fit, data, [f"FITTED^{power}" for power in powers], columns)
    name, specification = _identity(equation, call)
    omitted = "Squares of fitted values" if terms == 1 else f"Powers of fitted values from 2 to {terms + 1}"
    lines = ["Ramsey RESET Test", name, f"Omitted Variables: {omitted}", specification]
    return _with_equation(_comparison(lines, small, large.summary), "Unrestricted", large)


@view(
    "equation", "testadd", syntax="name.testadd series ...", example="eq.testadd x(-1)", options=PRINT_OPTION
)
def omitted_variables(context: Context, equation: Equation, call: Call) -> Table:
    """Test whether some further series belong in the equation."""
    fit, terms = _listed_fit(equation, call), regressor_list(context, call.text)
    if not terms:
        raise call.usage_error("testadd needs a series.")
    with fit.observed(context) as (data, residuals):
        columns = regressor_matrix(context, terms)[data.rows]
        if np.isnan(columns).any():
            raise EvliteError(
                "The added series are NA in part of the estimation sample.",
                "Estimate the equation again, over a sample where they have values.",
            )
        small, large = data.summary(context, residuals), _added(context, fit, data, terms, columns)
    lines = ["Omitted Variable Test", *_identity(equation, call), f"Omitted Variables: {' '.join(terms)}"]
    return _with_equation(_comparison(lines, small, large.summary), "Unrestricted", large)


@view(
    "equation", "testdrop", syntax="name.testdrop series ...", example="eq.testdrop x", options=PRINT_OPTION
)
def redundant_variables(context: Context, equation: Equation, call: Call) -> Table:
    """Test whether some of the regressors can be dropped."""
    fit, terms = _listed_fit(equation, call), regressor_list(context, call.text)
    regressors = [parse_expression(label) for label in fit.labels]
    for term in terms:
        if parse_expression(term) not in regressors:
            raise EvliteError(f"{term} is not a regressor of the equation.", did_you_mean(term, fit.labels))
    dropped = set(map(parse_expression, terms))
    kept = [index for index, node in enumerate(regressors) if node not in dropped]
    if not terms or not kept:
        raise call.usage_error("testdrop needs some of the regressors, but not all of them.")
    with fit.observed(context) as (data, residuals):
        narrower = replace(data, regressors=data.regressors[:, kept])
        small = regress(context, fit.specification.dependent, [fit.labels[index] for index in kept], narrower)
        large = data.summary(context, residuals)
    lines = ["Redundant Variable Test", *_identity(equation, call), f"Redundant Variables: {' '.join(terms)}"]
    return _with_equation(_comparison(lines, small.summary, large), "Restricted", small)


@view(
    "equation",
    "chow",
    syntax="name.chow date [date ...]",
    example="eq.chow 2005q1",
    options=PRINT_OPTION,
    missing_options=("f",),
)
def chow(context: Context, equation: Equation, call: Call) -> Table:
    """Chow's test that all the coefficients stay the same. Each date starts a new regime."""
    fit, calendar = _listed_fit(equation, call), context.page.calendar
    if not call.words or "@" in call.words:
        raise unsupported("A list of breaking regressors") if call.words else call.usage_error("Give a date.")
    breaks = sorted({calendar.position(date) for date in call.words})
    with fit.observed(context) as (data, residuals):
        regimes = np.searchsorted(breaks, calendar.positions[data.rows], side="right")
        parts = [data.only(regimes == regime) for regime in range(len(breaks) + 1)]
        squares = sum(regress(context, "", fit.labels, part).summary.squared_residuals for part in parts)
        small, sample = data.summary(context, residuals), dates_used(context, data.rows)
    large = replace(small, coefficients=small.coefficients * len(parts), squared_residuals=squares)
    count, freedom = large.coefficients - small.coefficients, large.degrees_of_freedom
    wald = ratio(small.squared_residuals - squares, large.standard_error**2)
    table = headed_table(
        f"Chow Breakpoint Test: {' '.join(call.words).upper()}",
        "Null Hypothesis: No breaks at specified breakpoints",
        "Varying regressors: All equation variables",
        f"Equation Sample: {sample}",
    )
    likelihood_ratio = 2 * (large.log_likelihood - small.log_likelihood)
    add_tests(
        table,
        wald / count,
        count,
        freedom,
        {"Log likelihood ratio": likelihood_ratio, "Wald Statistic": wald},
    )
    return table


@view("equation", "varinf", syntax="name.varinf", example="eq.varinf", options=PRINT_OPTION)
def variance_inflation(context: Context, equation: Equation, call: Call) -> Table:
    """Variance inflation factors: how much collinearity multiplies the variance of each coefficient."""
    call.expect_no_arguments()
    fit = equation.estimated
    with fit.observed(context) as (data, _):
        table = headed_table("Variance Inflation Factors", date_line(), *sample_lines(context, data.rows))
    centred = data.regressors - np.average(data.regressors, axis=0, weights=data.weights**2)
    centred[:, (np.ptp(data.regressors, axis=0) == 0) | (not fit.results.has_constant)] = np.nan
    variances = np.diag(fit.results.estimates.covariance)
    # Each variance, over what it would be in a regression on that regressor alone.
    factors = [
        variances * (data.weights**2 @ values**2) / fit.results.summary.standard_error**2
        for values in (data.regressors, centred)
    ]
    table.add_row("", "Coefficient", "Uncentered", "Centered")
    table.add_row("Variable", "Variance", "VIF", "VIF")
    table.add_rule()
    for row in zip(fit.labels, variances, *factors, strict=True):
        table.add_row(*row)
    table.add_rule()
    return table


@view(
    "equation",
    "cinterval",
    syntax="name.cinterval [level ...]",
    example="eq.cinterval .9 .95",
    options=PRINT_OPTION,
    missing_options=("nopair",),
)
def confidence_intervals(context: Context, equation: Equation, call: Call) -> Table:
    """Confidence intervals for the coefficients, by default at 90, 95 and 99 per cent."""
    from scipy.special import stdtrit

    fit, levels = equation.estimated, [context.number(word) for word in call.words] or [0.9, 0.95, 0.99]
    if not all(0 < level < 1 for level in levels):
        raise call.usage_error("A confidence level lies between 0 and 1.")
    estimates = fit.results.estimates
    with fit.observed(context) as (data, _):
        table = headed_table(
            "Coefficient Confidence Intervals", date_line(), *sample_lines(context, data.rows)
        )
    table.add_row("", "", *(cell for level in levels for cell in ("", f"{100 * level:g}% CI", "")))
    table.add_row("Variable", "Coefficient", *("", "Low", "High") * len(levels))
    table.add_rule()
    quantiles = stdtrit(fit.results.summary.degrees_of_freedom, (1 + np.array(levels)) / 2)
    for label, value, error in zip(fit.labels, estimates.values, estimates.standard_errors, strict=True):
        table.add_row(
            label, value, *(cell for t in quantiles for cell in ("", value - t * error, value + t * error))
        )
    table.add_rule()
    return table
