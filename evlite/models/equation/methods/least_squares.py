"""Minimising a sum of squares: directly if the residuals are linear in the coefficients, or else by steps."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.models.coefficients import current_values
from evlite.models.equation.binding import Bound, Weights, gathered
from evlite.models.equation.covariance import ORDINARY, covariance_options
from evlite.models.equation.equation import Fit
from evlite.models.equation.headings import heading, wrapped
from evlite.models.equation.methods import weighting
from evlite.models.equation.methods.estimator import Estimation, adjusted_sample, dependent_label
from evlite.models.equation.output import INSTABILITIES
from evlite.models.equation.parser import upper_case
from evlite.models.equation.regression import (
    Observations,
    check_size,
    checked_design,
    constant_columns,
    joint_test,
    least_squares_results,
    solved,
)
from evlite.models.equation.results import Results
from evlite.models.equation.specification import CONSTANT, Specification
from evlite.numerics.arrays import Floats, any_of
from evlite.numerics.regression.arma import hannan_rissanen
from evlite.numerics.regression.least_squares import Design, Iterated, gauss_newton
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.deferred import defer
from evlite.statistics.headings import SINGULAR_LINE, convergence_line
from evlite.workfile.frequency import period_label, step

OPTIONS = {
    **weighting.OPTIONS,
    "m=": "the most iterations; 500 by default",
    "c=": "the convergence criterion; 1e-8 by default",
    "optmethod=": "opg, bfgs, newton, kohn or legacy; least squares always takes Gauss-Newton steps",
    "optstep=": "marquardt, dogleg or linesearch; least squares always takes Marquardt steps",
    "z": "do not backcast conditional MA terms",
    **dict.fromkeys(["showopts", "-showopts"], "show the settings and starting values, or do not"),
}
ARMA_STARTS = {"ar": 0.0025, "ma": 0.0025, "sar": 0.01, "sma": 0.01}


def estimate(context: Context, call: Call, specification: Specification, text: str) -> Estimation:
    names, arma, weights = specification.coefficients, specification.arma, weighting.unscaled(call)
    refuse_many_starts(call)
    if arma:
        arma.backcasts = not call.flag("z")
        weighting.refuse(call)
    start = np.zeros(len(names)) if specification.is_listed else current_values(context, names)
    bound = Bound(context, specification, weights, start)
    lines = weighting.scale(call, weights, bound)
    if specification.instruments and bound.extras.shape[1] < len(names):
        raise EvliteError(
            f"Order condition violated - Insufficient instruments: {bound.extras.shape[1]} for "
            f"{plural(len(names), 'coefficient')}.",
            "List the exogenous regressors among the instruments too. Collinear instruments count once.",
        )
    is_direct = arma is None and bound.mean.is_linear
    results, data, residuals = _direct(call, bound) if is_direct else _iterated(call, bound, start)

    lines += results.header
    lines += backcast_lines(bound)
    if specification.is_listed:
        results.labels = specification.row_labels
    else:
        lines.append(upper_case(text))
    method = _method(call, specification)
    opening = heading(context, dependent_label(specification), method, data.rows)
    defer(results, header=lambda: opening() + wrapped(lines))
    fit = Fit(specification, results, weights, context.page.sample.text)
    if arma:
        fit.adjusted = adjusted_sample(context, data.rows)
        results.notes += instabilities(specification, results.estimates.values)
    return Estimation(fit, data, residuals)


def estimate_plainly(context: Context, specification: Specification) -> Estimation:
    """What `estimate` gives for a list without options or ARMA terms, which is what simulations repeat."""
    rows, labels = context.rows(), specification.row_labels
    table = gathered(context, [specification.dependent, *specification.regressors], rows)
    if any_of(missing := np.isnan(table)):
        kept = ~missing.any(axis=1)
        rows, table = rows[kept], table.T.compress(kept, axis=1).T  # each series stays in one piece
    dependent, regressors = table[:, 0], table[:, 1:]
    data = Observations(rows, dependent, regressors, np.ones(len(rows)))
    check_size(len(rows), len(labels))
    if (design := Design(regressors)).collinear_columns():
        checked_design(data, labels)
    values, residuals = design.solve(dependent), design.residuals(dependent)
    results = least_squares_results(context, data, design, specification.coefficients, values, residuals)
    results.labels = labels
    defer(results, header=heading(context, specification.dependent, "Least Squares", rows))
    return Estimation(Fit(specification, results, Weights(), context.page.sample.text), data, residuals)


def _direct(call: Call, bound: Bound) -> tuple[Results, Observations, Floats]:
    specification = bound.specification
    origin = np.zeros(len(specification.coefficients))
    data = bound.at(origin)
    design = checked_design(data, specification.row_labels)
    # A formula may have terms without a coefficient.
    values, residuals = solved(
        data, design, data.dependent if specification.is_listed else bound.residuals(origin)
    )
    results = results_with_options(call, specification, data, design, values, residuals)
    if call.flag("showopts") and not specification.is_listed:
        results.header.insert(0, _settings(call))
    return results, data, residuals


def _iterated(call: Call, bound: Bound, start: Floats) -> tuple[Results, Observations, Floats]:
    specification, formula = bound.specification, bound.mean.formula
    start = starting_values(call, bound) if formula is None else start * _fraction(call)
    outcome = iterate(call, bound, start)
    if (
        bound.arma
        and formula is None
        and not (outcome.converged or bound.arma.is_stable("ma", outcome.values))
    ):
        # Beyond the unit circle the backcast explodes, and a search that strays there seldom returns.
        other = hannan_rissanen(bound.arma, bound.dependent[0] - bound.mean.value(start)[0], start)
        if (again := iterate(call, bound, other)).converged:
            start, outcome = other, again
    data, residuals = bound.at(outcome.values), bound.residuals(outcome.values)
    design = data.design()
    results = results_with_options(call, specification, data, design, outcome.values, residuals)
    if formula is None:
        results.has_constant = CONSTANT in specification.regressors
    else:  # EViews reports F only if the constant is a term of its own, which it is not in c(1)*(x + c(2))
        constants = constant_columns(bound.mean.gradients(outcome.values)[0])
        results.has_constant = bool(set(np.flatnonzero(constants).tolist()) - formula.nonlinear)
    if not results.has_constant:
        results.wald_statistic = math.nan
    add_status(call, results, design, start, outcome, formula is None or formula.is_analytic)
    return results, data, residuals


def add_status(
    call: Call, results: Results, design: Design, start: Floats, outcome: Iterated, analytic: bool
) -> None:
    names = results.estimates.names
    status = convergence_line(outcome.converged, outcome.iterations)
    lines = [status]
    if call.flag("showopts"):
        derivatives = "analytic" if analytic else "accurate numeric"
        lines[:0] = [f"{_settings(call)}, derivs={derivatives}", f"Initial Values: {_listed(names, start)}"]
    if not results.header and call.option("optmethod").lower() != "legacy" and call.entry.name != "tsls":
        lines.append("Coefficient covariance computed using outer product of gradients")
    results.header[:0], results.given["converged"] = lines, float(outcome.converged)
    if not outcome.converged:
        results.notes.append(f"{status}. Raise m=, or try other starting values.")
    if collinear := [names[column] for column in design.collinear_columns()]:
        results.header.append(SINGULAR_LINE)
        results.notes.append(
            f"The data do not identify {', '.join(collinear)} at these values, so there are no standard "
            "errors. Try starting values other than zero, or remove a coefficient."
        )


def iterate(call: Call, bound: Bound, start: Floats) -> Iterated:
    data = bound.at(start)
    undefined = np.isnan(bound.residuals(start) + data.regressors.sum(axis=1))
    if undefined.any():
        date = bound.calendar.label(int(bound.rows[undefined][0]))
        raise EvliteError(
            f"The formula or its derivative is NA at the starting values, first in {date}.",
            f"They are {_listed(bound.specification.coefficients, start)}. Look for the log of a number that "
            "is not positive, or a division by zero, and set others with param.",
        )
    return gauss_newton(
        lambda values: data.projected(data.weights * bound.residuals(values)),
        lambda values: data.projected(data.weights[:, None] * bound.gradients(values)),
        start,
        call.integer("m", 500),
        tolerance(call),
    )


def starting_values(call: Call, bound: Bound) -> Floats:
    """For a list: least squares for the regressors, and small numbers for the ARMA terms."""
    specification = bound.specification
    start = np.zeros(len(specification.coefficients))
    if specification.regressors:
        instruments = bound.extras if specification.instruments else None
        data = Observations(
            bound.rows, bound.dependent[0], bound.mean.regressors[0], bound.weights, instruments
        )
        design = checked_design(data, specification.row_labels[specification.regressor_positions])
        start[specification.regressor_positions] = design.solve(data.dependent) * _fraction(call)
    for term in specification.arma.terms if specification.arma else ():
        start[term.position] = ARMA_STARTS[term.kind]
    return current_values(call.context, specification.coefficients) if call.flag("s") else start


def results_with_options(
    call: Call,
    specification: Specification,
    data: Observations,
    design: Design,
    values: Floats,
    residuals: Floats,
) -> Results:
    """With the covariance and weights that the options ask for. The header has the covariance's lines."""
    context, method = call.context, covariance_options(call)
    results = least_squares_results(context, data, design, specification.coefficients, values, residuals)
    if method is not ORDINARY and not design.collinear_columns():
        matrix, results.header, statistics = method.estimate(design, residuals * data.weights, data.rows)
        results.estimates.covariance, results.is_robust = matrix, method.method != "ordinary"
        results.given |= statistics
        if specification.instruments and method.method in ("hc0", "hc1"):
            results.header = ["White heteroskedasticity-consistent standard errors & covariance"]
        elif results.is_robust and not specification.instruments:
            constants = constant_columns(data.regressors)
            if specification.is_listed and specification.arma:
                constants = np.array(specification.row_labels) == CONSTANT
            results.wald_statistic = (
                joint_test(results.estimates, ~constants) if constants.any() else math.nan
            )
    if call.option("w"):
        plain = replace(data, weights=np.ones(len(residuals)))
        results.unweighted = plain.summary(context.page.calendar, residuals)
        results.weighted_mean = float(np.average(data.dependent, weights=data.weights**2))
    return results


def instabilities(specification: Specification, values: Floats) -> list[str]:
    assert specification.arma is not None
    causes = {"ar": "The series may need differencing.", "ma": "The series may be differenced too often."}
    return [
        f"{text}, or all but so: an inverted root reaches the unit circle. {causes[side]}"
        for side, text in INSTABILITIES.items()
        if specification.arma.largest_root(side, values) > 0.9999
    ]


def backcast_lines(bound: Bound) -> list[str]:
    if bound.arma is None or not (degree := bound.arma.lags("ma")[-1]):
        return []
    if not bound.arma.backcasts:
        return ["MA Backcast: OFF"]
    calendar, first = bound.calendar, int(bound.rows[0])
    periods = [
        calendar.periods[row] if row >= 0 else step(calendar.frequency, calendar.periods[0], row)
        for row in (first - degree, first - 1)
    ]
    dates = dict.fromkeys(period_label(calendar.frequency, int(period)) for period in periods)
    return [f"MA Backcast: {' '.join(dates)}"]


def _method(call: Call, specification: Specification) -> str:
    if specification.instruments:
        return "Two-Stage Least Squares"
    if specification.is_listed and not specification.arma:
        return "Least Squares"
    call.choice("optstep", ["marquardt", "dogleg", "linesearch"])
    call.choice("optmethod", ["opg", "bhhh", "bfgs", "newton", "kohn", "legacy"])
    return (
        f"{'ARMA Conditional ' if specification.arma else ''}Least Squares (Gauss-Newton / Marquardt steps)"
    )


def _fraction(call: Call) -> float:
    fraction = call.number("s", 1.0)
    return fraction if 0 <= fraction <= 1 else 1.0


def tolerance(call: Call) -> float:
    value = call.number("c", 1e-8)
    if not 0 <= value < 1:
        raise EvliteError(f"c={call.option('c')} must be between 0 and 1.", "A usual value is c=1e-8.")
    return value


def _settings(call: Call) -> str:
    value = tolerance(call)
    return (
        f"Estimation settings: tol= {value:.5f}"
        if value >= 1e-4
        else f"Estimation settings: tol= {value:.1e}"
    )


def _listed(names: list[str], values: Floats) -> str:
    pairs = zip(names, values.tolist(), strict=True)
    return ", ".join(f"{name}={'NA' if value != value else f'{value:.5f}'}" for name, value in pairs)


def refuse_many_starts(call: Call) -> None:
    if call.option("starts"):
        raise EvliteError("starts= is for a likelihood, and this is least squares.", "It goes with arma=ml.")
