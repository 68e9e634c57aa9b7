"""ls and ec."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.language.parser import parse_expression
from evlite.models.equation.parser import regressor_list, upper_case
from evlite.models.equation.specification import CONSTANT
from evlite.models.var.output import output, whole_number
from evlite.models.var.restrictions import Unknowns, statements
from evlite.models.var.specification import (
    CASE_OPTIONS,
    LIST_KEYWORDS,
    Data,
    Specification,
    check_residuals,
    chosen_case,
    design_of,
    sections,
    take_lags,
    with_lists,
)
from evlite.models.var.var import Fit, Relations, Var
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Design, Iterated, Summary
from evlite.numerics.residual_tests import chi_square_tail
from evlite.numerics.var.cointegration import ReducedRank, Restrictions, log_likelihood
from evlite.numerics.var.constraints import Affine, iterated_gls, null_space
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc
from evlite.statistics.headings import PRINT_OPTION, date_line, sample_lines

ITERATION_OPTIONS = {"m=": "the most iterations (500)", "c=": "the convergence criterion (1e-8)"}


_LS_OPTIONS = {
    "noconst": "add no constant",
    "noiter": "with restrictions: one step of GLS",
    **ITERATION_OPTIONS,
    "showopts": "show the iteration settings",
    "-showopts": "do not show them (default)",
    **PRINT_OPTION,
}
_EC_OPTIONS = {
    **CASE_OPTIONS,
    "rank=": "the number of cointegrating relations (1); also given as a bare number",
    "restrict": "impose the restrictions from append(coint) or restspec=",
    "restspec=": 'restrictions, such as "b(1,1)=1, a(2,1)=0"',
    **ITERATION_OPTIONS,
    "maxit=": "the same as m=",
    "cvg=": "the same as c=",
    "noconst": "no effect: determ= decides",
    **PRINT_OPTION,
}
_FEW_STEPS = ("Estimation by OLS", "Estimation by GLS after one-step weighting matrix")


def limits(call: Call, most: str = "m", criterion: str = "c") -> tuple[int, float]:
    """The most iterations and the tolerance. The arguments are other names of the options."""
    return call.integer("m", call.integer(most, 500)), call.number("c", call.number(criterion, 1e-8))


def status_line(context: Context, end: Iterated) -> str:
    line = (
        f"Convergence {'' if end.converged else 'not '}achieved after {plural(end.iterations, 'iteration')}"
    )
    if not end.converged:
        context.warn(f"{line}. Raise m=.")
    return line


@proc(
    "var",
    "ls",
    syntax="name.ls(options) lag_pairs series [@ exogenous] [@restrict restrictions]",
    example="v.ls 1 4 gdp m1 @ @trend",
    options=_LS_OPTIONS,
    reads=take_lags,
    shows="output",
)
def least_squares(context: Context, var: Var, call: Call) -> None:
    """Estimate a VAR. An @ with nothing after it leaves out the constant.

    Restrictions such as @l1(1,2)=0, for lag 1 of series 2 in equation 1, are imposed by iterated GLS.
    """
    text = call.text or var.text
    pieces = sections(text, ("@", "@restrict"))
    given = _specification(context, call, pieces)
    is_bare = any(word == "@" for word, _ in pieces) and not given.exogenous
    if CONSTANT not in given.exogenous and not (is_bare or call.flag("noconst")):
        given.exogenous.insert(0, CONSTANT)
    if not given.width:
        raise call.usage_error("The VAR has no regressors.")
    data, labels = Data.of_sample(context, given), given.labels(context)
    design = design_of(data.regressors, labels)
    fit = _fit(context, "Vector Autoregression Estimates", given, data, design)
    if lines := [piece.strip() for word, piece in pieces if word == "@restrict"]:
        allowed = Affine.solving(_coefficient_unknowns(context, given).read(lines))
        most, tolerance = limits(call)
        most = 1 if call.flag("noiter") else most
        check_residuals(data.regressors[:, :0], data.dependent, [], given.dependent)
        end, covariance = iterated_gls(design, data.dependent, allowed, most, tolerance)
        fit = _restricted(fit, data, end.values, covariance, len(covariance) - allowed.basis.shape[1])
        status = f"Iterated GLS {status_line(context, end).lower()}" if most > 1 else _FEW_STEPS[most]
        fit.header[0] += " (with restrictions)"
        fit.header += [f"Restrictions: {', '.join(lines).upper()}", status]
        fit.header += [f"Estimation settings: tol= {tolerance:g}"] * call.flag("showopts")
    _keep(context, var, call, text, fit)


@proc(
    "var",
    "ec",
    syntax="name.ec(options) lag_pairs series [@ short_run] [@exoglr long_run] [@exogboth both]",
    example="v.ec(c,1) 1 2 cons income",
    options=_EC_OPTIONS,
    reads=take_lags,
    positional=True,
    shows="output",
)
def error_correction(context: Context, var: Var, call: Call) -> None:
    """Estimate a vector error correction model by Johansen's method. The lags count differences."""
    text = call.text or var.text
    given = _specification(context, call, sections(text, LIST_KEYWORDS)).with_case(chosen_case(call))
    rank, size = whole_number(call, call.integer("rank", 1), least=0), len(given.endogenous)
    if not 0 < rank < size:
        raise call.usage_error("The rank must be 1 or more, and less than the number of series.")
    data = Data.of_sample(context, given)
    problem = reduced_rank(context, given, data)
    given, freedom = replace(given, rank=rank), len(data.rows) - given.width - rank
    allowed, binding = Restrictions.normalising(size, len(problem.vectors), rank), 0
    notes: list[list[float | str]] = []
    vectors = problem.normalised(rank)
    adjustments = problem.adjustments(vectors)
    if call.flag("restrict", "restspec="):
        allowed, lines = _relation_restrictions(context, var, call, size, *vectors.shape)
        most, tolerance = limits(call, "maxit", "cvg")
        adjustments, end = problem.restricted(rank, allowed, max(most, 1), tolerance)
        vectors = end.values
        notes, binding = _restriction_notes(context, problem, allowed, lines, adjustments, end)
    errors = np.zeros_like(vectors)
    if not null_space(allowed.slopes(adjustments, vectors)).size:
        errors = problem.vector_errors(adjustments, vectors, allowed.vectors, freedom)
    vectors = centred(data, vectors)
    errors = np.pad(errors, ((0, len(given.both)), (0, 0)))
    relations = Relations(given.relation_labels(context), vectors, errors, notes)
    design = Design(data.with_relations(vectors))
    fit = _fit(context, "Vector Error Correction Estimates", given, data, design, relations)
    if allowed.adjustments.basis.shape[1] < size * rank:
        end, covariance = iterated_gls(
            design, data.dependent, _widened(allowed.adjustments, given), 500, 1e-12
        )
        fit = _restricted(fit, data, end.values, covariance * len(data.rows) / freedom, binding)
    _keep(context, var, call, text, replace(fit, restrictions=binding))


@command(
    "varest",
    syntax="varest(options) lag_pairs series [@ exogenous]",
    example="varest 1 4 gdp m1",
    options={"method=": "ls (default) or ec", **_EC_OPTIONS, **_LS_OPTIONS},
    positional=True,
    reads=take_lags,
)
def estimate_unnamed(context: Context, call: Call) -> Table:
    """Estimate a VAR or VEC without keeping it, and show the output."""
    estimate = least_squares if call.choice("method", ["ls", "ec"]) == "ls" else error_correction
    estimate(context, var := Var(), call)
    return output(context, var, replace(call, raw=""))


def reduced_rank(context: Context, given: Specification, data: Data) -> ReducedRank:
    """For a specification of rank 0."""
    size = len(given.endogenous + given.long_run)
    levels, labels = data.levels[:, :size], given.labels(context) + given.relation_labels(context)[:size]
    check_residuals(np.hstack([data.regressors, levels]), data.dependent, labels, given.dependent)
    return concentrated(data, size)


def concentrated(data: Data, size: int) -> ReducedRank:
    short_run = Design(data.regressors)
    return ReducedRank(short_run.residuals(data.dependent), short_run.residuals(data.levels[:, :size]))


def centred(data: Data, vectors: Floats) -> Floats:
    """With rows for the terms of both kinds, which make the relations orthogonal to those terms."""
    free, both = np.hsplit(data.levels, [len(vectors)])
    return np.vstack([vectors, -solved(Design(both), free @ vectors)])


def solved(design: Design, dependent: Floats) -> Floats:
    return design.root() @ (design.q.T @ dependent)


def _specification(context: Context, call: Call, pieces: list[tuple[str, str]]) -> Specification:
    lags, rest = take_lags(pieces[0][1])
    endogenous = regressor_list(context, rest)
    if lags is None or not set(endogenous) - {CONSTANT}:
        raise call.usage_error(f"{call.entry.name} needs pairs of lags, then the series.")
    given = with_lists(
        context, Specification([term for term in endogenous if term != CONSTANT], lags, []), pieces
    )
    return replace(given, exogenous=[CONSTANT] * (CONSTANT in endogenous) + given.exogenous)


def _fit(
    context: Context,
    title: str,
    given: Specification,
    data: Data,
    design: Design,
    relations: Relations | None = None,
) -> Fit:
    """By least squares."""
    inverse = design.root() @ design.root().T
    covariance, summaries = _statistics(data, design.residuals(data.dependent), given.width)
    errors = np.sqrt(np.outer(np.diag(inverse), np.diag(covariance)))
    header = [title, date_line(), *sample_lines(context, data.rows)]
    estimates = solved(design, data.dependent), errors, covariance, summaries, inverse
    return Fit(
        given, context.page.sample.text, header, given.labels(context), *estimates, relations=relations
    )


def _restricted(fit: Fit, data: Data, coefficients: Floats, covariance: Floats, restrictions: int) -> Fit:
    residuals = data.dependent - data.with_relations(fit.vectors) @ coefficients
    fit.residual_covariance, fit.summaries = _statistics(data, residuals, len(coefficients))
    fit.coefficients, fit.errors = coefficients, np.sqrt(np.diag(covariance)).reshape(-1, len(coefficients)).T
    return replace(fit, inverse_moments=None, covariance=covariance, restrictions=restrictions)


def _statistics(data: Data, residuals: Floats, width: int) -> tuple[Floats, list[Summary]]:
    ones, follows = np.ones(len(residuals)), np.diff(data.rows) == 1
    pairs = zip(data.dependent.T, residuals.T, strict=True)
    summaries = [Summary.of(*pair, ones, follows, width) for pair in pairs]
    return residuals.T @ residuals / (len(residuals) - width), summaries


def _keep(context: Context, var: Var, call: Call, text: str, fit: Fit) -> None:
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


def _relation_restrictions(
    context: Context, var: Var, call: Call, series: int, levels: int, rank: int
) -> tuple[Restrictions, list[str]]:
    lines = var.appended.get("coint", [])
    if call.option("restspec"):  # blanks may part these
        lines = re.split(r"(?<=[\w.)])\s+(?=[ab]\()", call.option("restspec"), flags=re.IGNORECASE)
    if not lines:
        raise EvliteError("There are no restrictions to impose.", "Add them: v.append(coint) b(1,1)=1")
    b, a = np.split(np.arange(rank * (levels + series)), [rank * levels])
    rows = Unknowns(context, len(a) + len(b), {"b": b.reshape(rank, -1), "a": a.reshape(-1, rank)}).read(
        lines
    )
    on_a, on_b = rows[:, a].any(axis=1), rows[:, b].any(axis=1)
    if np.any(on_a & on_b):
        raise EvliteError("A restriction cannot hold elements of both A and B.")
    allowed = Restrictions(Affine.solving(rows[on_b][:, [*b, -1]]), Affine.solving(rows[on_a][:, [*a, -1]]))
    return allowed, list(statements(lines))


def _restriction_notes(
    context: Context,
    problem: ReducedRank,
    allowed: Restrictions,
    lines: list[str],
    adjustments: Floats,
    end: Iterated,
) -> tuple[list[list[float | str]], int]:
    """The output's rows on identification and the LR test, and the number of restrictions that bind."""
    slopes, (series, rank) = allowed.slopes(adjustments, end.values), adjustments.shape
    loose = null_space(slopes).shape[1]
    binding = (series + len(end.values) - rank) * rank - (slopes.shape[1] - loose)
    verdict = (
        "Not all cointegrating vectors are identified"
        if loose
        else "Restrictions identify all cointegrating vectors"
    )
    texts = ["Cointegration Restrictions:", *(f"      {line.upper()}" for line in lines)]
    notes: list[list[float | str]] = [[text] for text in (*texts, status_line(context, end) + ".", verdict)]
    if not binding:
        return [*notes, ["Restrictions are not binding (LR test not available)"]], 0
    residuals = problem.residuals(adjustments, end.values)
    reached = log_likelihood(residuals.T @ residuals / len(residuals), len(residuals))
    ratio = max(2 * float(problem.log_likelihoods[rank] - reached), 0.0)
    notes += [[f"LR test for binding restrictions (rank = {rank}):"], [f"Chi-square({binding})", ratio]]
    return [*notes, ["Probability", float(chi_square_tail(ratio, binding))]], binding


def _widened(adjustments: Affine, given: Specification) -> Affine:
    """The same restrictions, on all the coefficients."""
    eye = np.eye(len(given.endogenous) * given.width)
    is_adjustment = np.arange(len(eye)) % given.width < given.rank
    spread = eye[:, is_adjustment]
    return Affine(
        spread @ adjustments.offset, np.hstack([spread @ adjustments.basis, eye[:, ~is_adjustment]])
    )
