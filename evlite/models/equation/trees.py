"""An estimated equation as syntax trees and as text: for models, and for its own representations."""

from __future__ import annotations

from typing import NamedTuple

from evlite.errors import unsupported
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.tree import Node
from evlite.models.equation.equation import Equation
from evlite.models.equation.parser import upper_case
from evlite.models.equation.specification import CONSTANT, FACTOR, Specification, Variance
from evlite.numerics.arrays import Floats
from evlite.runtime.numbers import format_number

IN_MEAN = {"sd": "@SQRT(GARCH)", "var": "GARCH", "log": "LOG(GARCH)"}
# The terms of a variance equation at a lag, in GARCH and in EGARCH.
_VARIANCE_TERMS = {
    "constant": (CONSTANT, CONSTANT),
    "size": ("RESID(-{0})^2", "ABS(RESID(-{0})/@SQRT(GARCH(-{0})))"),
    "sign": ("RESID(-{0})^2*(RESID(-{0})<0)", "RESID(-{0})/@SQRT(GARCH(-{0}))"),
    "level": ("GARCH(-{0})", "LOG(GARCH(-{0}))"),
}


class Trees(NamedTuple):
    """left = right + u, where u[t] = sum ar[j] u[t-j] + e[t] + sum ma[j] e[t-j]."""

    left: Node
    right: Node  # with numbers for the coefficients; of a binary model, the probability
    ar: dict[int, float]  # by lag, with the seasonal factor multiplied in
    ma: dict[int, float]
    standard_error: float  # of e


def equation_trees(equation: Equation, values: Floats | None = None) -> Trees:
    """`values` stand in for the estimates."""
    fit = equation.usable
    specification, arma = fit.specification, fit.specification.arma
    values = fit.results.estimates.values if values is None else values
    if specification.variance and specification.variance.in_mean:
        raise unsupported("Linking an equation with ARCH in its mean", "Forecast it on its own.")
    ar, ma = (
        {lag: sign * float(arma.polynomial(side, values)[lag]) for lag in arma.lags(side)[1:]} if arma else {}
        for side, sign in (("ar", -1), ("ma", 1))
    )
    right = specification.prediction(specification.right_node(values))
    return Trees(parse_expression(specification.dependent), right, ar, ma, fit.results["se"])


def coefficient_texts(equation: Equation, digits: int | None) -> list[str]:
    estimates = equation.estimates()
    if digits is None:
        return estimates.names
    return [format_number(value, f"g.{digits}") for value in estimates.values.tolist()]


def written(equation: Equation, digits: int | None = 15) -> str:
    """The equation with its estimates, or without `digits` the names of its coefficients."""
    fit, texts = equation.estimated, coefficient_texts(equation, digits)
    specification = fit.specification
    right = _right_side(specification, texts)
    if specification.link:
        right = str(specification.prediction(parse_expression(right)))
    if arma := specification.arma:
        items = [f"{term.kind}({term.lag})={texts[term.position]}" for term in arma.terms]
        if arma.is_exact:
            items += ["UNCOND", f"ESTSMPL={tree.quote(fit.adjusted)}"]
        elif arma.lags("ma")[-1]:
            items += [f"{'BACKCAST' if arma.backcasts else 'INITMA'}={fit.adjusted.partition(' ')[0]}"]
        right += f" + [{','.join(items)}]"
    return upper_case(f"{specification.dependent} = {right}")


def _as_factor(term: str) -> str:
    """As it was written, in brackets if it needs them after a *."""
    node = parse_expression(term)
    return term if tree.unparse(node, FACTOR) == str(node) else f"({term})"


def _right_side(specification: Specification, texts: list[str]) -> str:
    if specification.is_listed:
        terms = [
            text if term == CONSTANT else f"{text}*{_as_factor(term)}"
            for text, term in zip(
                texts[specification.regressor_positions], specification.regressors, strict=True
            )
        ]
    else:
        nodes = dict(
            zip(*(map(parse_expression, each) for each in (specification.coefficients, texts)), strict=True)
        )
        terms = [str(tree.rewrite(parse_expression(specification.right_side), nodes.get))]
    if (variance := specification.variance) and variance.in_mean:
        position = next(term.position for term in variance.terms if term.kind == "mean")
        terms.insert(0, f"{texts[position]}*{IN_MEAN[variance.in_mean]}")
    return " + ".join(terms).replace(" + -", " - ") or "0"


def variance_label(variance: Variance, kind: str, lag: int) -> str:
    return (
        variance.regressors[lag]
        if kind == "regressor"
        else _VARIANCE_TERMS[kind][variance.exponential].format(lag)
    )


def variance_equation(variance: Variance, texts: list[str]) -> str:
    """With these texts for the equation's coefficients."""
    terms = []
    for term in variance.terms:
        if term.kind not in ("mean", "shape"):
            label = variance_label(variance, term.kind, term.lag)
            factor = _as_factor(label) if term.kind == "regressor" else label
            terms.append(texts[term.position] + ("" if label == CONSTANT else f"*{upper_case(factor)}"))
    return f"{'LOG(GARCH)' if variance.exponential else 'GARCH'} = {' + '.join(terms)}".replace(" + -", " - ")
