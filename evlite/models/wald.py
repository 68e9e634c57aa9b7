"""The Wald test of restrictions on estimated coefficients."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.words import split_commas
from evlite.models.coefficients import Formula, with_plain_indices
from evlite.models.estimates import ESTIMATED_KINDS, Estimated, Estimates
from evlite.numerics.arrays import Floats
from evlite.numerics.residual_tests import chi_square_tail, f_tail, two_sided_tail
from evlite.objects.table import Table
from evlite.runtime import registry
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.numbers import format_number
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION, PROBABILITY_FORMAT

SMALLEST_EIGENVALUE = 1e-13  # of the restrictions' correlation matrix


@view(
    ESTIMATED_KINDS,
    "wald",
    syntax="name.wald restriction[, restriction ...]",
    example="eq.wald c(2)=0, c(3)=c(1)^2",
    options=PRINT_OPTION,
    reads=lambda text: [parse_expression(part) for part in split_commas(text)],
)
def wald(context: Context, model: Estimated, call: Call) -> Table:
    """Test restrictions on the coefficients jointly. They may be nonlinear, or chained: c(2)=c(3)=0.

    Frozen, the first test statistic is in cell (6,2) and its p-value in (6,4).
    """
    estimates = model.estimates()
    if not call.raw:
        raise call.usage_error("wald needs a restriction.")
    restrictions = [
        coefficient_formula(context, node, estimates)
        for text in split_commas(call.text)
        for node in _differences(call, text)
    ]
    values, covariance = delta_method(restrictions, estimates)

    table = Table()
    table.add_row("Wald Test:")
    table.add_row(f"{model.kind.capitalize().replace('Logl', 'LogL')}: {call.name.upper()}")
    table.add_rule()
    table.add_row("Test Statistic", "Value", "df", "Probability")
    table.add_rule()
    freedom = estimates.degrees_of_freedom
    if freedom is None and model.kind == "equation":  # EViews gives F for these too
        freedom = residual_freedom(model)
    for row in _tests(values, covariance, freedom):
        table.add_row(*row)
        table.style(table.rows, 3).format = "i"
        table.style(table.rows, 4).format = PROBABILITY_FORMAT
    table.add_rule()
    table.add_row()
    table.add_row(f"Null Hypothesis: {call.text.upper()}")
    _add_summary(table, restrictions, values, np.sqrt(np.diag(covariance)))
    return table


def residual_freedom(model: Estimated) -> int:
    """The observations less the coefficients."""
    observations = registry.lookup("member", "@regobs", model.kind).run(model)
    return int(observations) - len(model.estimates().names)


def coefficient_formula(context: Context, node: tree.Node, estimates: Estimates) -> Formula:
    """A scalar expression in the estimated coefficients, and in no others."""
    node, names = with_plain_indices(context, node)
    hint = f"The estimated coefficients are {', '.join(estimates.names) or 'none'}."
    if unknown := [name for name in names if name not in estimates.names]:
        raise EvliteError(f"{unknown[0]} is not a coefficient of this model.", hint)
    formula = Formula(node, estimates.names, lambda part: np.array([context.number(part)]))
    if not formula.holds_coefficient(node):
        raise EvliteError(f"{str(node).upper()} holds no coefficient.", hint)
    return formula


def delta_method(formulas: list[Formula], estimates: Estimates) -> tuple[Floats, Floats]:
    """g(b), (q,), and its covariance G V G', (q, q), where G = dg/db' must have full rank."""
    values = np.concatenate([formula.value(estimates.values) for formula in formulas])
    slopes = np.vstack([formula.jacobian(estimates.values) for formula in formulas])
    if not (np.isfinite(values).all() and np.isfinite(slopes).all()):
        raise EvliteError("An expression in the coefficients, or its derivative, is NA at the estimates.")
    used = slopes.any(axis=0)
    covariance = slopes[:, used] @ estimates.covariance[np.ix_(used, used)] @ slopes[:, used].T
    if np.isnan(covariance).any():
        raise EvliteError(
            "The coefficients have no standard errors.", "See the estimation output for the reason."
        )
    scale = np.sqrt(np.abs(np.diag(covariance)))
    if not scale.all() or np.linalg.eigvalsh(covariance / np.outer(scale, scale))[0] < SMALLEST_EIGENVALUE:
        raise EvliteError(
            "Restriction variance cannot be computed. Restrictions may not be unique.",
            "Drop any restriction that follows from the others or contradicts them.",
        )
    return values, covariance


def _differences(call: Call, text: str) -> list[tree.Node]:
    """Expressions that are zero under `a = b`, or under `a = b = c`."""
    node = parse_expression(text)
    sides: list[tree.Node] = []
    while isinstance(node, tree.Binary) and node.operator == "=":
        sides.insert(0, node.right)
        node = node.left
    if not sides:
        raise call.usage_error(f"The restriction {text} has no equals sign.")
    last = sides.pop()
    return [side if last == tree.ZERO else tree.Binary("-", side, last) for side in (node, *sides)]


def _tests(values: Floats, covariance: Floats, freedom: int | None) -> list[tuple[float | str, ...]]:
    """W = g' (G V G')^-1 g is chi-square with q degrees of freedom, and W/q is F."""
    count, statistic = len(values), float(values @ np.linalg.solve(covariance, values))
    rows: list[tuple[float | str, ...]] = []
    if freedom is not None:
        if count == 1:
            t = values[0] / np.sqrt(covariance[0, 0])
            rows.append(("t-statistic", t, freedom, two_sided_tail(t, freedom)))
        f = statistic / count
        rows.append(("F-statistic", f, f"({count}, {freedom})", f_tail(f, count, freedom)))
    return [*rows, ("Chi-square", statistic, count, chi_square_tail(statistic, count))]


def _add_summary(table: Table, restrictions: list[Formula], values: Floats, errors: Floats) -> None:
    table.add_row("Null Hypothesis Summary:")
    table.add_rule()
    table.add_row("Normalized Restriction (= 0)", "", "Value", "Std. Err.")
    table.add_rule()
    for restriction, value, error in zip(restrictions, values, errors, strict=True):
        table.add_row(_normalized(restriction), "", value, error)
    table.add_rule()
    if all(restriction.is_linear for restriction in restrictions):
        table.add_row("Restrictions are linear in coefficients.")
    else:
        method = "analytic" if all(restriction.is_analytic for restriction in restrictions) else "numeric"
        table.add_row(f"Delta method computed using {method} derivatives.")


def _normalized(restriction: Formula) -> str:
    """A linear restriction is written constant first, as in -1 + C(2) + 2*C(3)."""
    if not restriction.is_linear:
        return str(restriction.node).upper()
    origin = np.zeros(len(restriction.coefficients))
    constant = restriction.value(origin)[0]
    text = format_number(constant) if constant else ""
    for weight, coefficient in zip(restriction.jacobian(origin)[0], restriction.coefficients, strict=True):
        if weight:
            sign = (" - " if weight < 0 else " + ") if text else "-" * bool(weight < 0)
            text += sign + ("" if abs(weight) == 1 else f"{format_number(abs(weight))}*") + str(coefficient)
    return text.upper()
