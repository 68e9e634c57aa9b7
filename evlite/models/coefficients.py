"""Expressions in coefficients such as c(1): their values and derivatives at any point."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.lags import lags_pushed_down
from evlite.language.parser import parse_expression
from evlite.language.tree import Node
from evlite.models.translation import Translator
from evlite.numerics.arrays import Floats
from evlite.numerics.tape.tape import Tape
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


@lru_cache(maxsize=4096)
def _vector_and_index(name: str) -> tuple[str, int]:
    vector, _, index = name[:-1].rpartition("(")
    return vector.lower(), int(index)


def _elements(context: Context, names: Sequence[str]) -> list[tuple[Floats, int]]:
    """The array and the row of each name, which are checked to be there."""
    elements, last = [], ""
    for name, index in map(_vector_and_index, names):
        if name != last:
            vector, last = context.get_as(name, Coef), name
        if not 1 <= index <= len(vector.values):
            vector.element([index])  # which says what is wrong
        elements.append((vector.values, index - 1))
    return elements


def current_values(context: Context, names: Sequence[str]) -> Floats:
    """What the coef vectors hold for names like C(1)."""
    return np.array([vector.item(row) for vector, row in _elements(context, names)], dtype=float)


def write_values(context: Context, names: Sequence[str], values: Floats) -> None:
    """Set names like C(1) in their coef vectors: all of them, or none if one is out of reach."""
    for (vector, row), value in zip(_elements(context, names), values.tolist(), strict=True):
        vector[row, 0] = value


def differences(function: Callable[[Floats], Floats], values: Floats, scales: Floats | None = None) -> Floats:
    """(n, k): the derivatives of a function with n values, by central differences on some scales."""
    steps = RELATIVE_STEP * np.fmax(np.abs(values), SMALLEST_SCALE if scales is None else scales)
    return np.column_stack([function(values + step) - function(values - step) for step in np.diag(steps)]) / (
        2 * steps
    )


@lru_cache(maxsize=256)
def _translated(node: Node, coefficients: tuple[Node, ...]) -> tuple[Translator, int] | None:
    """With the register of the result. None if a coefficient stands inside something that the tape lacks."""
    translator = Translator(Tape(len(coefficients)), {each: index for index, each in enumerate(coefficients)})
    try:
        plain = lags_pushed_down(
            node, lambda part: isinstance(part, tree.Apply) and part in translator.variables
        )
        return translator, translator.register(plain)
    except EvliteError:
        return None


class Formula:
    """An expression as a function of k coefficients. It never touches the coef vectors.

    `evaluate` turns a tree without coefficients into an array of n values.
    """

    def __init__(self, node: Node, names: Sequence[str], evaluate: Callable[[Node], Floats]) -> None:
        self.node = node
        self.coefficients = [parse_expression(name) for name in names]
        self.evaluate = evaluate

    @cached_property
    def _taped(self) -> tuple[Translator, int] | None:
        return _translated(self.node, tuple(self.coefficients))

    @property
    def is_analytic(self) -> bool:
        return self._taped is not None

    @cached_property
    def nonlinear(self) -> set[int]:
        """The coefficients by which the derivative still holds a coefficient."""
        if self._taped is None:
            return set(range(len(self.coefficients)))
        return self._taped[0].tape.nonlinear_variables(self._taped[1:])

    @property
    def is_linear(self) -> bool:
        return not self.nonlinear

    @property
    def data_parts(self) -> list[Node]:
        """Of an analytic formula: its largest parts that hold no coefficient."""
        return [node for node, _ in self._taped[0].inputs] if self._taped else []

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
        if self._taped is None:
            return differences(self.value, values)
        tape, data = self._taped[0].tape, [self.evaluate(part) for part in self.data_parts or [tree.ZERO]]
        run = tape.run(dict(enumerate(values)) | dict(zip(tape.inputs, data, strict=False)))
        slopes = np.empty((len(data[0]), len(values)))
        for index, column in enumerate(run.derivatives(self._taped[1])):
            slopes[:, index] = column
        return np.where(np.isfinite(slopes), slopes, np.nan)
