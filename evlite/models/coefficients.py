"""Expressions in coefficients such as c(1): their values and derivatives at any point."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from evlite.language import tree
from evlite.language.calculus import derivative
from evlite.language.parser import parse_expression
from evlite.language.tree import Node
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Coef
from evlite.objects.values import to_integer
from evlite.runtime.context import Context

RELATIVE_STEP = 6e-6  # the cube root of the machine's precision, which suits a central difference
SMALLEST_SCALE = 1e-3


def with_plain_indices(context: Context, node: Node) -> tuple[Node, list[str]]:
    """The tree with c(1+1) written as c(2), and the coefficients in it, in order of appearance."""
    names: dict[str, None] = {}

    def plain(part: Node) -> Node | None:
        name = tree.applied_name(part)
        if not (isinstance(part, tree.Apply) and len(part.arguments) == 1 and name[:1] not in ("", "@")):
            return None
        if not isinstance(context.find(name), Coef):
            return None
        index = to_integer(context.evaluate(part.arguments[0]))
        names[f"{name.upper()}({index})"] = None
        return tree.call(name, tree.Number(float(index)))

    return tree.rewrite(node, plain), list(names)


def _element(context: Context, name: str) -> tuple[Coef, list[int]]:
    vector, _, index = name[:-1].rpartition("(")
    return context.get_as(vector, Coef), [int(index)]


def current_values(context: Context, names: Sequence[str]) -> Floats:
    """What the coef vectors hold for names like C(1)."""
    elements = [_element(context, name) for name in names]
    return np.array([vector.element(index) for vector, index in elements], dtype=float)


def write_values(context: Context, names: Sequence[str], values: Floats) -> None:
    """Set names like C(1) in their coef vectors: all of them, or none if one is out of reach."""
    elements = [_element(context, name) for name in names]
    for vector, index in elements:
        vector.element(index)
    for (vector, index), value in zip(elements, values.tolist(), strict=True):
        vector.set_element(index, value)


class Formula:
    """An expression as a function of k coefficients. It never touches the coef vectors.

    `evaluate` turns a tree without coefficients into an array of n values.
    """

    def __init__(self, node: Node, names: Sequence[str], evaluate: Callable[[Node], Floats]) -> None:
        self.node = node
        self.coefficients = [parse_expression(name) for name in names]
        self.evaluate = evaluate

    @cached_property
    def slopes(self) -> list[Node | None]:
        return [derivative(self.node, coefficient) for coefficient in self.coefficients]

    @property
    def is_analytic(self) -> bool:
        return None not in self.slopes

    @cached_property
    def is_linear(self) -> bool:
        return not any(slope is None or self.holds_coefficient(slope) for slope in self.slopes)

    def holds_coefficient(self, node: Node) -> bool:
        return any(isinstance(part, tree.Apply) and part in self.coefficients for part in tree.walk(node))

    def at(self, values: Floats, node: Node | None = None) -> Node:
        """The tree, or another one, with numbers in place of the coefficients."""
        numbers = dict(zip(self.coefficients, map(tree.Number, values.tolist()), strict=True))
        return tree.rewrite(
            node or self.node, lambda part: numbers.get(part) if isinstance(part, tree.Apply) else None
        )

    def value(self, values: Floats) -> Floats:
        """(n,)."""
        return self.evaluate(self.at(values))

    def jacobian(self, values: Floats) -> Floats:
        """(n, k)."""
        return np.column_stack(
            [
                self._difference(values, index) if slope is None else self.evaluate(self.at(values, slope))
                for index, slope in enumerate(self.slopes)
            ]
        )

    def _difference(self, values: Floats, index: int) -> Floats:
        step = np.zeros(len(values))
        step[index] = RELATIVE_STEP * max(abs(values[index]), SMALLEST_SCALE)
        return (self.value(values + step) - self.value(values - step)) / (2 * step[index])
