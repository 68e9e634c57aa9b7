"""How precisely an equation's coefficients are known."""

from __future__ import annotations

import numpy as np

from evlite.models.equation.equation import Equation
from evlite.models.equation.observed import observed
from evlite.objects.matrix import Matrix
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION, date_line, headed_table, sample_lines


@view("equation", "varinf", syntax="name.varinf", example="eq.varinf", options=PRINT_OPTION)
def variance_inflation(context: Context, equation: Equation, call: Call) -> Table:
    """Variance inflation factors: how much collinearity multiplies the variance of each coefficient."""
    call.expect_no_arguments()
    fit = equation.usable
    with observed(context, fit) as (data, _):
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
    syntax="name.cinterval [level ... | vector]",
    example="eq.cinterval .9 .95",
    options={"nopair": "nest the intervals round the estimate", **PRINT_OPTION},
)
def confidence_intervals(context: Context, equation: Equation, call: Call) -> Table:
    """Confidence intervals for the coefficients, by default at 90, 95 and 99 per cent."""
    from scipy.special import stdtrit

    given = [context.evaluate(word) for word in call.words]
    levels = [
        level
        for word, value in zip(call.words, given, strict=True)
        for level in (value.values.ravel().tolist() if isinstance(value, Matrix) else [context.number(word)])
    ] or [0.9, 0.95, 0.99]
    if not all(0 < level < 1 for level in levels):
        raise call.usage_error("A confidence level lies between 0 and 1.")
    fit, estimates = equation.usable, equation.estimates()
    with observed(context, fit) as (data, _):
        table = headed_table(
            "Coefficient Confidence Intervals", date_line(), *sample_lines(context, data.rows)
        )
    # Each column: its two headings, and the standard errors by which it lies above the estimate.
    columns = [("", "Coefficient", 0.0)]
    for level in sorted(levels) if call.flag("nopair") else levels:
        title, width = (
            f"{100 * level:g}% CI",
            stdtrit(estimates.degrees_of_freedom or np.inf, (1 + level) / 2),
        )
        if call.flag("nopair"):
            columns = [(title, "Low", -width), *columns, (title, "High", width)]
        else:
            columns += [("", "", 0.0), (title, "Low", -width), ("", "High", width)]
    table.add_row("", *(column[0] for column in columns))
    table.add_row("Variable", *(column[1] for column in columns))
    table.add_rule()
    for label, value, error in zip(fit.labels, estimates.values, estimates.standard_errors, strict=True):
        table.add_row(
            label, *(name and (value + width * error if width else value) for _, name, width in columns)
        )
    table.add_rule()
    return table
