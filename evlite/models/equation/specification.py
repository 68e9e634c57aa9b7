"""What an equation says: a list of regressors, or a formula in coefficients."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evlite.errors import EvliteError, unsupported
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.tree import Binary, Node
from evlite.language.words import STRING, split_equation, split_terms, take_brackets
from evlite.models.coefficients import Formula, with_plain_indices
from evlite.numerics.arrays import Floats, Mask
from evlite.objects.group import checked_list, data_matrix
from evlite.runtime.context import Context

CONSTANT = "C"
IMPLICIT = "0"  # the dependent variable of a formula with coefficients on its left side

_SPECIAL_TERM = re.compile(r"(?<![\w$@.])(s?ar|s?ma|pdl)\s*\(", re.IGNORECASE)


@dataclass
class Specification:
    """n is the length of the page, and k the number of coefficients."""

    stored_as = "Specification"

    dependent: str
    coefficients: list[str]  # like "C(1)", in order of appearance
    regressors: list[str]  # one for each coefficient; empty for a formula
    right_side: str = ""  # of a formula

    def formula(self, context: Context) -> Formula:
        return Formula(parse_expression(self.right_side), self.coefficients, context.series)

    def is_linear(self, context: Context) -> bool:
        return bool(self.regressors) or self.formula(context).is_linear

    def fitted(self, context: Context, values: Floats) -> Floats:
        """(n,)."""
        if self.regressors:
            return self.gradients(context, values) @ values
        return self.formula(context).value(values)

    def gradients(self, context: Context, values: Floats) -> Floats:
        """(n, k): the regressors, or for a formula its derivatives."""
        if self.regressors:
            return regressor_matrix(context, self.regressors)
        return self.formula(context).jacobian(values)

    def right_node(self, context: Context, values: Floats) -> Node:
        """The right side with numbers for its coefficients."""
        if not self.regressors:
            return self.formula(context).at(values)
        terms: list[Node] = [
            tree.Number(value)
            if term == CONSTANT
            else Binary("*", tree.Number(value), parse_expression(term))
            for value, term in zip(values.tolist(), self.regressors, strict=True)
        ]
        return _sum(terms)

    def missing_data(self, context: Context, values: Floats) -> Mask:
        """Where the data leave the right side NA, as opposed to these values of the coefficients."""
        missing = np.isnan(self.fitted(context, values))
        if self.regressors:
            return missing
        formula = self.formula(context)
        if not formula.is_analytic:  # the NA may come from a lag inside any function: try another point
            return missing & np.isnan(formula.value(np.linspace(0.3, 0.4, len(values))))
        gaps = [np.isnan(context.series(part)) for part in _data_parts(formula, formula.node)]
        return missing & np.any(gaps, axis=0)


def regressor_matrix(context: Context, regressors: list[str]) -> Floats:
    return data_matrix(context, ["1" if term == CONSTANT else term for term in regressors])


def regressor_list(context: Context, text: str) -> list[str]:
    """A list of series in which C is the constant."""
    terms = [
        term
        for word in split_terms(text)
        for term in ([CONSTANT] if word.upper() == CONSTANT else checked_list(context, word))
    ]
    return [_without_outer_brackets(term) for term in terms]


def parse_specification(context: Context, text: str, vector: str) -> Specification:
    """`vector` is the coef vector for a list of regressors."""
    _refuse_special_terms(text)
    words = split_terms(text)
    sides = split_equation(text)
    if sides is None and len(words) == 1 and with_plain_indices(context, parse_expression(text))[1]:
        sides = text, IMPLICIT
    if sides is not None and _is_expression(sides[0]):
        return _parse_formula(context, *sides)
    dependent, *regressors = regressor_list(context, text) or [CONSTANT]
    if dependent == CONSTANT or not regressors:
        raise EvliteError(
            "An equation needs a dependent variable and at least one regressor.",
            "Write a list, as in ls y c x, or a formula, as in ls y = c(1) + c(2)*x.",
        )
    names = [f"{vector.upper()}({index + 1})" for index in range(len(regressors))]
    return Specification(dependent, names, regressors)


def upper_case(text: str) -> str:
    """Strings keep their case, since comparing them respects it."""
    return re.sub(rf'({STRING})|[^"]+', lambda part: part.group(1) or part.group().upper(), text)


def _is_expression(text: str) -> bool:
    """The = in `y c x>=1 z=2` belongs to a regressor, since what precedes it is a list."""
    try:
        parse_expression(text)
    except EvliteError:
        return len(split_terms(text)) <= 1
    return True


def _parse_formula(context: Context, left: str, right: str) -> Specification:
    is_implicit = bool(with_plain_indices(context, parse_expression(left))[1])
    node = parse_expression(right)
    if is_implicit:
        node, left = Binary("+", tree.Unary("-", parse_expression(left)), node), IMPLICIT
    node, names = with_plain_indices(context, node)
    context.series(node)  # an undefined name is the likelier mistake, so it is reported first
    if not names:
        raise EvliteError(
            "The formula has no coefficient to estimate.",
            "Write them as c(1), c(2), or as elements of a vector declared with coef.",
        )
    return Specification(_without_outer_brackets(upper_case(left)), names, [], str(node))


def _refuse_special_terms(text: str) -> None:
    if special := _SPECIAL_TERM.search(re.sub(STRING, "", text)):
        name = special.group(1).lower()
        hint = "List the lags themselves, as in x(0 to -4)." if name == "pdl" else ""
        raise unsupported(f"The {name}() term", hint or "Write ARMA errors as states of an sspace.")
    if "d" in split_terms(text.lower())[1:] and "=" not in text:
        raise unsupported("The fractional difference term D")


def _without_outer_brackets(term: str) -> str:
    inside, rest = (take_brackets(term) if term.startswith("(") else None) or (term, "")
    return term if rest else inside.strip()


def _sum(terms: list[Node]) -> Node:
    """A balanced tree, which stays shallow with hundreds of dummies."""
    half = len(terms) // 2
    return Binary("+", _sum(terms[:half]), _sum(terms[half:])) if half else terms[0]


def _data_parts(formula: Formula, node: Node) -> Iterator[Node]:
    """The largest subtrees that hold no coefficient."""
    if not formula.holds_coefficient(node):
        yield node
    elif node not in formula.coefficients:
        for child in node.arguments if isinstance(node, tree.Apply) else tree.children(node):
            yield from _data_parts(formula, child)
