"""ec: a VEC by Johansen's method, with or without restrictions. Also varest, which stands for ls or ec."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError
from evlite.models.var.estimation import (
    ITERATION_OPTIONS,
    LS_OPTIONS,
    keep,
    least_squares,
    limits,
    read_specification,
    restricted_fit,
    solved,
    status_line,
    unrestricted_fit,
)
from evlite.models.var.output import output, whole_number
from evlite.models.var.restrictions import Unknowns, statements
from evlite.models.var.specification import (
    CASE_OPTIONS,
    LIST_KEYWORDS,
    Data,
    Specification,
    check_residuals,
    chosen_case,
    sections,
    written_terms,
)
from evlite.models.var.var import Relations, Var
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Design, Iterated
from evlite.numerics.residual_tests import chi_square_tail
from evlite.numerics.var.cointegration import ReducedRank, Restrictions, log_likelihood
from evlite.numerics.var.constraints import Affine, iterated_gls, null_space
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc
from evlite.statistics.headings import PRINT_OPTION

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


@proc(
    "var",
    "ec",
    syntax="name.ec(options) lag_pairs series [@ short_run] [@exoglr long_run] [@exogboth both]",
    example="v.ec(c,1) 1 2 cons income",
    options=_EC_OPTIONS,
    reads=written_terms,
    positional=True,
    shows="output",
)
def error_correction(context: Context, var: Var, call: Call) -> None:
    """Estimate a vector error correction model by Johansen's method. The lags count differences."""
    text = call.text or var.text
    given = read_specification(context, call, sections(text, LIST_KEYWORDS)).with_case(chosen_case(call))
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
    fit = unrestricted_fit(context, "Vector Error Correction Estimates", given, data, design, relations)
    if allowed.adjustments.basis.shape[1] < size * rank:
        end, covariance = iterated_gls(
            design, data.dependent, _widened(allowed.adjustments, given), 500, 1e-12
        )
        fit = restricted_fit(fit, data, end.values, covariance * len(data.rows) / freedom, binding)
    keep(context, var, call, text, replace(fit, restrictions=binding))


@command(
    "varest",
    syntax="varest(options) lag_pairs series [@ exogenous]",
    example="varest 1 4 gdp m1",
    options={"method=": "ls (default) or ec", **_EC_OPTIONS, **LS_OPTIONS},
    positional=True,
    reads=written_terms,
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
