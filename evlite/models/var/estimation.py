"""ls, and the steps of estimation that ec shares."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from evlite.language.parser import parse_expression
from evlite.models.equation.parser import regressor_list, upper_case
from evlite.models.equation.specification import CONSTANT
from evlite.models.var.restrictions import Unknowns
from evlite.models.var.specification import (
    Data,
    Specification,
    check_residuals,
    design_of,
    sections,
    take_lags,
    with_lists,
    written_terms,
)
from evlite.models.var.var import Fit, Relations, Var
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Design, Iterated, Summary
from evlite.numerics.var.constraints import Affine, iterated_gls
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc
from evlite.statistics.headings import PRINT_OPTION, convergence_line, date_line, sample_lines

ITERATION_OPTIONS = {"m=": "the most iterations (500)", "c=": "the convergence criterion (1e-8)"}


LS_OPTIONS = {
    "noconst": "add no constant",
    "noiter": "with restrictions: one step of GLS",
    **ITERATION_OPTIONS,
    "showopts": "show the iteration settings",
    "-showopts": "do not show them (default)",
    **PRINT_OPTION,
}
_FEW_STEPS = ("Estimation by OLS", "Estimation by GLS after one-step weighting matrix")


def limits(call: Call, most: str = "m", criterion: str = "c") -> tuple[int, float]:
    """The most iterations and the tolerance. The arguments are other names of the options."""
    return call.integer("m", call.integer(most, 500)), call.number("c", call.number(criterion, 1e-8))


def status_line(context: Context, end: Iterated) -> str:
    line = convergence_line(end.converged, end.iterations)
    if not end.converged:
        context.warn(f"{line}. Raise m=.")
    return line


@proc(
    "var",
    "ls",
    syntax="name.ls(options) lag_pairs series [@ exogenous] [@restrict restrictions]",
    example="v.ls 1 4 gdp m1 @ @trend",
    options=LS_OPTIONS,
    reads=written_terms,
    shows="output",
)
def least_squares(context: Context, var: Var, call: Call) -> None:
    """Estimate a VAR. An @ with nothing after it leaves out the constant.

    Restrictions such as @l1(1,2)=0, for lag 1 of series 2 in equation 1, are imposed by iterated GLS.
    """
    text = call.text or var.text
    pieces = sections(text, ["@restrict"])
    given = read_specification(context, call, pieces)
    is_bare = any(word == "@" for word, _ in pieces) and not given.exogenous
    if CONSTANT not in given.exogenous and not (is_bare or call.flag("noconst")):
        given.exogenous.insert(0, CONSTANT)
    if not given.width:
        raise call.usage_error("The VAR has no regressors.")
    data, labels = Data.of_sample(context, given), given.labels(context)
    design = design_of(data.regressors, labels)
    fit = unrestricted_fit(context, "Vector Autoregression Estimates", given, data, design)
    if lines := [piece.strip() for word, piece in pieces if word == "@restrict"]:
        allowed = Affine.solving(_coefficient_unknowns(context, given).read(lines))
        most, tolerance = limits(call)
        most = 1 if call.flag("noiter") else most
        check_residuals(data.regressors[:, :0], data.dependent, [], given.dependent)
        end, covariance = iterated_gls(design, data.dependent, allowed, most, tolerance)
        fit = restricted_fit(fit, data, end.values, covariance, len(covariance) - allowed.basis.shape[1])
        status = f"Iterated GLS {status_line(context, end).lower()}" if most > 1 else _FEW_STEPS[most]
        fit.header[0] += " (with restrictions)"
        fit.header += [f"Restrictions: {', '.join(lines).upper()}", status]
        fit.header += [f"Estimation settings: tol= {tolerance:g}"] * call.flag("showopts")
    keep(context, var, call, text, fit)


def solved(design: Design, dependent: Floats) -> Floats:
    return design.root() @ (design.q.T @ dependent)


def read_specification(context: Context, call: Call, pieces: list[tuple[str, str]]) -> Specification:
    lags, rest = take_lags(pieces[0][1])
    endogenous = regressor_list(context, rest)
    if lags is None or not set(endogenous) - {CONSTANT}:
        raise call.usage_error(f"{call.entry.name} needs pairs of lags, then the series.")
    given = with_lists(
        context, Specification([term for term in endogenous if term != CONSTANT], lags, []), pieces
    )
    return replace(given, exogenous=[CONSTANT] * (CONSTANT in endogenous) + given.exogenous)


def unrestricted_fit(
    context: Context,
    title: str,
    given: Specification,
    data: Data,
    design: Design,
    relations: Relations | None = None,
) -> Fit:
    """By least squares."""
    root = design.root()
    inverse = root @ root.T
    covariance, summaries = _statistics(data, design.residuals(data.dependent), given.width)
    errors = np.sqrt(np.outer(np.diag(inverse), np.diag(covariance)))
    header = [title, date_line(), *sample_lines(context, data.rows)]
    estimates = solved(design, data.dependent), errors, covariance, summaries, inverse
    return Fit(
        given, context.page.sample.text, header, given.labels(context), *estimates, relations=relations
    )


def restricted_fit(fit: Fit, data: Data, coefficients: Floats, covariance: Floats, restrictions: int) -> Fit:
    residuals = data.dependent - data.with_relations(fit.vectors) @ coefficients
    fit.residual_covariance, fit.summaries = _statistics(data, residuals, len(coefficients))
    fit.coefficients, fit.errors = coefficients, np.sqrt(np.diag(covariance)).reshape(-1, len(coefficients)).T
    return replace(fit, inverse_moments=None, covariance=covariance, restrictions=restrictions)


def _statistics(data: Data, residuals: Floats, width: int) -> tuple[Floats, list[Summary]]:
    ones, follows = np.ones(len(residuals)), np.diff(data.rows) == 1
    pairs = zip(data.dependent.T, residuals.T, strict=True)
    summaries = [Summary.of(*pair, ones, follows, width) for pair in pairs]
    return residuals.T @ residuals / (len(residuals) - width), summaries


def keep(context: Context, var: Var, call: Call, text: str, fit: Fit) -> None:
    var.method, var.options = call.entry.name.upper(), call.options.text.upper()
    var.text, var.fit, var.impact = upper_case(context.with_true_names(text)), fit, None
    context.touch(var)


def _coefficient_unknowns(context: Context, given: Specification) -> Unknowns:
    places = np.arange(len(given.endogenous) * given.width).reshape(-1, given.width)
    matrices = {f"@l{lag}": places[:, rows] for lag, rows in zip(given.lags, given.lag_rows.T, strict=True)}
    for index, term in enumerate(given.exogenous):
        column = places[:, [given.lag_rows.size + index]]
        matrices |= {f"@e{index + 1}": column, f"@e({parse_expression(term)})": column}
    return Unknowns(context, places.size, matrices)
