"""An estimated var written out as equations."""

from __future__ import annotations

from collections.abc import Iterable

from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.tree import Binary, Node, Number
from evlite.models.equation.specification import CONSTANT
from evlite.models.var.var import Var
from evlite.numerics.arrays import Floats
from evlite.objects.text import Text
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION


def equations(var: Var) -> tuple[list[tuple[Node, Node]], Floats]:
    """The left and right side of each equation, with numbers for coefficients, and the errors' covariance."""
    fit, terms = var.estimated, regressors(var)
    rights = [_weighted_sum(column, terms) for column in fit.coefficients.T]
    return list(
        zip(_parsed(fit.specification.dependent), rights, strict=True)
    ), fit.residual_covariance.copy()


def regressors(var: Var) -> list[Node]:
    """In the order of the output. A VEC's relations come first, with their coefficients written in."""
    fit = var.estimated
    given = fit.specification
    terms: list[Node] = []
    if fit.relations:
        levels = [_lagged(term, 1) for term in given.endogenous] + _parsed(given.long_run + given.both)
        terms = [_weighted_sum(vector, levels) for vector in fit.relations.vectors.T]
    lags = [_lagged(term, lag) for term in given.endogenous for lag in given.lags]
    return terms + [tree.call("d", lag) if fit.relations else lag for lag in lags] + _parsed(given.exogenous)


def _parsed(terms: Iterable[str]) -> list[Node]:
    return [tree.ONE if term == CONSTANT else parse_expression(term) for term in terms]


def _lagged(term: str, lag: int) -> Node:
    node = parse_expression(term)
    return parse_expression(f"{term}(-{lag})") if term.isidentifier() else tree.Shift(node, -lag)


def _weighted_sum(weights: Floats, terms: list[Node]) -> Node:
    """A balanced tree, which stays shallow with hundreds of lags."""
    if half := len(terms) // 2:
        return Binary(
            "+", _weighted_sum(weights[:half], terms[:half]), _weighted_sum(weights[half:], terms[half:])
        )
    weight = Number(float(weights[0]))
    return weight if terms[0] == tree.ONE else Binary("*", weight, terms[0])


@view(
    "var", "representations", syntax="name.representations", example="v.representations", options=PRINT_OPTION
)
def representations(context: Context, var: Var, call: Call) -> Text:
    """The estimation command, and the equations with their coefficients written in."""
    call.expect_no_arguments()
    lines = [
        "Estimation Proc:",
        "=" * 31,
        command_line(var),
        "",
        "VAR Model - Substituted Coefficients:",
        "=" * 31,
    ]
    for left, right in equations(var)[0]:
        lines += [f"{left} = {_written(right)}".replace("+ -", "- ").upper(), ""]
    return Text(lines)


def command_line(var: Var) -> str:
    return f"{var.method}({var.options}) {var.text}".replace("() ", " ", 1)


def _written(node: Node) -> str:
    if isinstance(node, Binary) and node.operator == "+":
        return f"{_written(node.left)} + {_written(node.right)}"
    if isinstance(node, Binary) and node.operator == "*" and isinstance(node.right, Binary):
        return f"{node.left}*({_written(node.right)})"
    return str(node)
