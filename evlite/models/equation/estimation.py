"""ls: linear and nonlinear least squares."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.models.coefficients import Formula, current_values, write_values
from evlite.models.equation import covariance
from evlite.models.equation.equation import Equation, Fit, Weights, output_table
from evlite.models.equation.regression import (
    Observations,
    Results,
    check_size,
    checked_design,
    heading,
    results_at,
    unfinished,
)
from evlite.models.equation.specification import IMPLICIT, Specification, parse_specification, upper_case
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Iterated, gauss_newton
from evlite.objects.series import Series
from evlite.objects.table import Table
from evlite.runtime.call import Call, parse_options
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc

# The power of the weight series that multiplies the data, and its name in the output.
WEIGHT_TYPES = {
    "istdev": (1.0, "Inverse standard deviation"),
    "ivar": (0.5, "Inverse variance"),
    "stdev": (-1.0, "Standard deviation"),
    "var": (-0.5, "Variance"),
}
WEIGHT_SCALES = {"eviews": "EViews default", "avg": "average", "none": "no"}
OPTIONS = {
    **covariance.OPTIONS,
    "w=": "a weight series; observations where it is not positive are left out",
    "wtype=": "what the weights are: istdev (default), ivar, stdev or var",
    "wscale=": "eviews (default for istdev), avg (default for the others) or none",
    "coef=": "the coef vector for a list of regressors; c by default",
    "m=": "the most iterations of a nonlinear estimation; 500 by default",
    "c=": "its convergence criterion, a relative change in the coefficients; 1e-8 by default",
    "optmethod=": "opg, bfgs, newton or legacy; all use Gauss-Newton with Marquardt steps",
    "optstep=": "marquardt, dogleg or linesearch; all use Marquardt steps",
    "s": "start from the coef vectors, as nonlinear estimation always does",
    "s=": "start from this fraction of them",
    **dict.fromkeys(["showopts", "-showopts"], "show the settings and starting values, or do not"),
    **dict.fromkeys(
        ["deriv=", "numericderiv", "-numericderiv", "fastderiv", "-fastderiv"],
        "no effect: derivatives are analytic wherever possible",
    ),
    **dict.fromkeys(["arma=", "armastart=", "z"], "no effect without ARMA terms"),
    "p": "print the output",
}
NAMING_OPTIONS = ("w=", "crname=", "coef=", "m=", "c=", "s=", "covbw=", "covlag=", "covnwlag=")
MISSING_OPTIONS = tuple(
    "cx= per= wgt= keepwgts rancalc= iter= indicator covinfosel= covmaxlag= covbwoffset= hck= userwt=".split()  # noqa: SIM905
)


@proc(
    "equation",
    "ls",
    syntax="name.ls(options) y x1 [x2 ...] | formula",
    example="equation eq.ls(cov=hac) dlog(y) c x x(-1)",
    options=OPTIONS,
    missing_options=MISSING_OPTIONS,
    positional=True,
    shows="output",
)
def least_squares(context: Context, equation: Equation, call: Call) -> None:
    """Estimate by least squares, over the observations in the sample that have no NA.

    In a list, c is the constant. A formula such as `y = c(1)*x^c(2)` may be nonlinear, and then starts
    from the values in the coef vectors. The estimates go to the coef vectors and the residuals to RESID.
    With no specification, the equation's last one is estimated again.
    """
    call = _with_bracketed_start(call)
    text = context.with_true_names(call.text)
    given = call.options.given
    renamed = {key: context.with_true_names(given[key]) for key in NAMING_OPTIONS if key in given}
    call = replace(call, options=replace(call.options, given=given | renamed))
    if not text and not equation.text:
        raise call.usage_error("ls needs a specification.")
    if not text and not call.options.text:
        call = replace(call, options=parse_options(equation.options, call.entry))
    text = text or equation.text
    with context.true_names():
        fit, residuals = _estimate(context, call, text)
        write_values(context, fit.results.estimates.names, fit.results.estimates.values)
    context.store("resid", Series(residuals))
    equation.text, equation.options, equation.fit = upper_case(text), upper_case(call.options.text), fit
    context.last_equation = equation
    for note in fit.results.notes:
        context.warn(note)


@command(
    "ls",
    syntax="ls(options) y x1 [x2 ...] | formula",
    example="ls y c x",
    options=OPTIONS,
    missing_options=MISSING_OPTIONS,
    positional=True,
)
def unnamed_least_squares(context: Context, call: Call) -> Table:
    """Estimate an equation without naming it, and show the output. See the equation's ls."""
    equation = Equation()
    least_squares(context, equation, call)
    return output_table(equation)


def _with_bracketed_start(call: Call) -> Call:
    """In `ls (y/x) c`, what looks like options is the dependent variable."""
    if not call.options.positional:
        return call
    try:
        call.context.series(call.options.text)
    except EvliteError:
        if call.options.given or call.options.positional[1:] or call.options.text.isidentifier():
            parse_options(call.options.text, replace(call.entry, positional=False))  # names the unknown one
        raise
    gap = "" if call.raw[:1] in "+-*/^" else " "
    return replace(call, options=parse_options("", call.entry), raw=f"({call.options.text}){gap}{call.raw}")


@dataclass
class Problem:
    """A specification on the observations that it can use."""

    context: Context
    specification: Specification
    data: Observations

    def residuals(self, values: Floats) -> Floats:
        return self.data.dependent - self.specification.fitted(self.context, values)[self.data.rows]

    def at(self, values: Floats) -> Observations:
        return replace(
            self.data, regressors=self.specification.gradients(self.context, values)[self.data.rows]
        )

    def iterate(self, start: Floats, most_iterations: int, tolerance: float) -> Iterated:
        weights = self.data.weights
        undefined = np.isnan(self.residuals(start) + self.at(start).regressors.sum(axis=1))
        if undefined.any():
            date = self.context.page.calendar.label(int(self.data.rows[undefined][0]))
            raise EvliteError(
                f"The formula or its derivative is NA at the starting values, first in {date}.",
                f"They are {_listed(self.specification, start)}. Look for the log of a number that is not "
                "positive, or a division by zero, and set others with param.",
            )
        return gauss_newton(
            lambda values: weights * self.residuals(values),
            lambda values: weights[:, None] * self.at(values).regressors,
            start,
            most_iterations,
            tolerance,
        )


def _estimate(context: Context, call: Call, text: str) -> tuple[Fit, Floats]:
    """The fit, and the residuals over the page's range."""
    specification = parse_specification(context, text, call.option("coef", default="c"))
    start = current_values(context, specification.coefficients) * call.number("s", 1.0)
    is_linear = specification.is_linear(context)
    start = np.zeros(len(start)) if is_linear else start

    dependent, weights = context.series(specification.dependent), _unscaled_weights(call)
    missing = np.isnan(dependent + weights.values(context)) | specification.missing_data(context, start)
    rows = np.flatnonzero(context.mask() & ~missing)
    check_size(len(rows), len(start))
    weight_lines = _scale_weights(call, weights, weights.values(context)[rows])
    data = Observations(rows, dependent[rows], np.empty((len(rows), 0)), weights.values(context)[rows])
    problem = Problem(context, specification, data)

    results, residuals = (_linear if is_linear else _nonlinear)(call, problem, start)
    method = "" if specification.regressors else _method(call)
    name = "Implicit Equation" if specification.dependent == IMPLICIT else specification.dependent
    formula = [] if specification.regressors else [upper_case(text)]
    results.header = [*heading(context, name, data, method), *weight_lines, *results.header, *formula]
    results.labels = specification.regressors
    everywhere = np.full(len(context.page), np.nan)
    everywhere[rows] = residuals
    return Fit(specification, results, weights, context.page.sample.text), everywhere


def _linear(call: Call, problem: Problem, origin: Floats) -> tuple[Results, Floats]:
    specification, data = problem.specification, problem.at(origin)
    design = checked_design(data, specification.regressors or specification.coefficients)
    target = problem.residuals(origin) * data.weights  # less any terms that have no coefficient
    estimates = unfinished(specification.coefficients, design.solve(target))
    residuals = design.residuals(target) / data.weights
    results = results_at(
        call.context, data, design, estimates, residuals, covariance.covariance_options(call)
    )
    if call.flag("showopts") and not specification.regressors:
        results.header.insert(0, f"Estimation settings: tol= {_tolerance(call):.5g}")
    return results, residuals


def _nonlinear(call: Call, problem: Problem, start: Floats) -> tuple[Results, Floats]:
    specification, method = problem.specification, covariance.covariance_options(call)
    values, iterations, converged = problem.iterate(start, call.integer("m", 500), _tolerance(call))
    data, residuals = problem.at(values), problem.residuals(values)
    design = data.design()
    estimates = unfinished(specification.coefficients, values)
    results = results_at(call.context, data, design, estimates, residuals, method)

    if not _has_separate_constant(specification.formula(call.context), data):
        results.has_constant, results.wald_statistic = False, math.nan

    status = f"Convergence {'' if converged else 'not '}achieved after {plural(iterations, 'iteration')}"
    lines = [status]
    if call.flag("showopts"):
        derivatives = "analytic" if specification.formula(call.context).is_analytic else "accurate numeric"
        lines[:0] = [
            f"Estimation settings: tol= {_tolerance(call):.5g}, derivs={derivatives}",
            f"Initial Values: {_listed(specification, start)}",
        ]
    if not results.header and call.option("optmethod").lower() != "legacy":
        lines.append("Coefficient covariance computed using outer product of gradients")
    results.header[:0] = lines
    if not converged:
        results.notes.append(f"{status}. Raise m=, or try other starting values.")
    if collinear := [specification.coefficients[column] for column in design.collinear_columns()]:
        results.notes.append(
            f"The data do not identify {', '.join(collinear)} at these values, so there are no standard "
            "errors. Try starting values other than zero, or remove a coefficient."
        )
    return results, residuals


def _has_separate_constant(formula: Formula, data: Observations) -> bool:
    """EViews reports F only if the constant is a term of its own, which it is not in c(1)*(x + c(2))."""
    return any(
        slope is not None and not formula.holds_coefficient(slope) and not np.ptp(column)
        for slope, column in zip(formula.slopes, data.regressors.T, strict=True)
    )


def _tolerance(call: Call) -> float:
    tolerance = call.number("c", 1e-8)
    if not 0 <= tolerance < 1:
        raise EvliteError(f"c={call.option('c')} must be between 0 and 1.", "A usual value is c=1e-8.")
    return tolerance


def _method(call: Call) -> str:
    call.choice("optstep", ["marquardt", "dogleg", "linesearch"])
    call.choice("optmethod", ["opg", "bhhh", "bfgs", "newton", "legacy"])
    return " (Gauss-Newton / Marquardt steps)"


def _listed(specification: Specification, values: Floats) -> str:
    pairs = zip(specification.coefficients, values.tolist(), strict=True)
    return ", ".join(f"{name}={'NA' if value != value else f'{value:.5f}'}" for name, value in pairs)


def _unscaled_weights(call: Call) -> Weights:
    if not call.option("w"):
        return Weights()
    power = WEIGHT_TYPES[call.choice("wtype", list(WEIGHT_TYPES))][0]
    return Weights(upper_case(call.option("w")), power)


def _scale_weights(call: Call, weights: Weights, values: Floats) -> list[str]:
    """Set the scale, and return the lines that describe the weights."""
    if not call.option("w"):
        return []
    kind = call.choice("wtype", list(WEIGHT_TYPES))
    scaling = call.choice("wscale", list(WEIGHT_SCALES), "eviews" if kind == "istdev" else "avg")
    if scaling != "none":  # the weights average one: as inverse standard deviations, or as inverse variances
        weights.scale = 1 / float(values.mean() if scaling == "eviews" else np.sqrt(np.mean(values**2)))
    return [
        f"Weighting series: {weights.series}",
        f"Weight type: {WEIGHT_TYPES[kind][1]} ({WEIGHT_SCALES[scaling]} scaling)",
    ]
