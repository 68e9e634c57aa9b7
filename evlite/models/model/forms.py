"""Equations in single lags, solved for their variables.

After `Lowering`, every leaf is a number or `Shift(x, k)`: x read k periods later. x is a variable, or
a term that only the interpreter can work out, such as a scalar, @trend or @elem(y, "2010").
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, replace

from evlite.errors import EvliteError
from evlite.language import formula, tree
from evlite.language.tree import ONE, Apply, Binary, Name, Node, Number, Shift, Unary, applied_name, call
from evlite.models.model.statements import Equation, names_in, quoting
from evlite.models.translation import argument_count, joined
from evlite.runtime import registry

LONGEST_LAG = 10_000
LONGEST_CHAIN = 8  # of additions: the later stages take time in proportion to a tree's depth
YEAR = Name("@periods_in_year")  # what `number` is asked for annual changes
_UNKNOWN = Name("?")
_WINDOWS = ("@movsum", "@movav", "@movmax", "@movmin")
_RANDOM = ("nrnd", "rnd", "@nrnd", "@rnd", "@rnorm", "@runif", "@rtdist", "@rchisq", "@rlognorm", "@rbinom")
_CHANGES = ("@pc", "@pca", "@pcy", "@pch", "@pcha", "@pchy")


def now(name: str) -> Shift:
    return Shift(Name(name), 0)


def innovation_name(variable: str) -> str:
    return f"{variable}$innovation"


def with_arma(equation: Equation) -> list[Equation]:
    """The equation with its ARMA terms written out, and for MA terms an identity that gives e."""
    if (arma := equation.arma) is None:
        return [equation]
    error, name = Binary("-", equation.left, equation.right), innovation_name(equation.variable)
    terms = [Binary("*", Number(weight), Shift(error, -lag)) for lag, weight in arma.ar.items()]
    terms += [Binary("*", Number(weight), Shift(Name(name), -lag)) for lag, weight in arma.ma.items()]
    right = joined([equation.right, *terms])
    innovation = Equation(Name(name), Binary("-", equation.left, right), equation.text, True, variable=name)
    return [replace(equation, right=right), innovation][: 2 if arma.ma else 1]


@dataclass(frozen=True, eq=False)
class Form:
    """An equation's lowered sides. The methods put in its add factor, and `extras` join the right side."""

    equation: Equation
    left: Node
    right: Node

    def gap(self, extras: Sequence[Node] = ()) -> Node:
        """The left side less the right."""
        own, (shift, intercept) = now(self.equation.variable), self._factors()
        left = substituted(self.left, own, Binary("-", own, shift[0])) if shift else self.left
        return Binary("-", left, joined([self.right, *intercept, *extras]))

    def solved(self, extras: Sequence[Node] = ()) -> Node | None:
        """The variable's value, or None if it cannot be isolated on the left."""
        shift, intercept = self._factors()
        left = substituted(self.left, now(self.equation.variable), _UNKNOWN)
        parts = list(tree.walk(left))
        powers = [
            p.right
            for p in parts
            if isinstance(p, Binary) and p.operator == "^" and _UNKNOWN in tree.walk(p.left)
        ]
        # An odd power has negative roots, which a fractional one cannot give.
        if parts.count(_UNKNOWN) != 1 or any(isinstance(p, Number) and p.value % 2 == 1 for p in powers):
            return None
        try:
            value = formula.solve(
                left, joined([self.right, *intercept, *extras]), _UNKNOWN.name, lambda _: 0.0
            )
        except EvliteError:
            return None
        return joined([value, *shift])

    def _factors(self) -> tuple[list[Node], list[Node]]:
        factor: list[Node] = [now(self.equation.add_factor)] if self.equation.add_factor else []
        return (factor, []) if self.equation.shifts_variable else ([], factor)


def substituted(node: Node, leaf: Node, replacement: Node) -> Node:
    return tree.rewrite(node, lambda n: (replacement if n == leaf else n) if isinstance(n, Shift) else None)


def leaves(node: Node) -> Iterator[Shift]:
    pending = [node]
    while pending:
        if isinstance(node := pending.pop(), Shift):
            yield node
        else:
            pending += tree.children(node)


def is_random(node: Node) -> bool:
    return any(isinstance(part, Name) and part.name in _RANDOM for part in tree.walk(node))


class Lowering:
    """Moves lags down to the leaves, and writes out differences, changes and moving sums."""

    def __init__(
        self, endogenous: Container[str], constants: Container[str], number: Callable[[Node], float]
    ) -> None:
        self.endogenous, self.constants, self._number = endogenous, constants, number
        self.numbers: dict[Node, float] = {}  # the lags and lengths that were asked for
        self.simultaneous: list[Node] = []  # terms for the interpreter that read the period's own solution
        self._draws = itertools.count(1)

    def form(self, equation: Equation) -> Form:
        with quoting(equation.title):
            form = Form(equation, self.lower(equation.left), self._regrouped(equation.right))
            if now(equation.variable) not in itertools.chain(leaves(form.left), leaves(form.right)):
                problem = f"{equation.variable.upper()} does not appear in the current period"
                raise EvliteError(problem, "An equation determines the first series that it names.")
        return form

    def _regrouped(self, node: Node) -> Node:
        """A lowered sum. The terms that iterations leave alone come first, to be added only once."""
        terms = []
        while isinstance(node, Binary) and node.operator in ("+", "-"):
            terms.append((node.operator, self.lower(node.right)))
            node = node.left
        terms = sorted([("+", self.lower(node)), *terms[::-1]], key=lambda term: self._is_current(term[1]))
        chains: list[Node] = []
        for index, (sign, term) in enumerate(terms):
            if index % LONGEST_CHAIN:
                chains[-1] = Binary(sign, chains[-1], term)
            else:
                chains.append(term if sign == "+" else Unary("-", term))
        return joined(chains)

    def _is_current(self, node: Node) -> bool:
        """Whether a lowered tree reads the period's own solution."""
        current = (leaf.operand for leaf in leaves(node) if not leaf.periods)
        return any(isinstance(each, Name) and each.name in self.endogenous for each in current)

    def lower(self, node: Node, lag: int = 0) -> Node:
        return self._lowered(node, lag) or self._leaf(node, lag)

    def number(self, node: Node) -> float:
        match node:
            case Number(value):
                return value
            case Unary("-", Number(value)):
                return -value
        self.numbers[node] = self._number(node)
        return self.numbers[node]

    def _whole(self, node: Node) -> int:
        value = self.number(node)
        if not abs(value) <= LONGEST_LAG:
            raise EvliteError(f"{node} is NA or too large for a lag")
        return int(value)

    def _leaf(self, node: Node, lag: int) -> Node:
        match node:
            case Number():
                return node
            case Unary("-", Number(value)):
                return Number(-value)
        if is_random(node):  # equal terms are worked out once, but each of these needs its own draws
            node = Binary("+", node, Binary("*", tree.ZERO, Number(float(next(self._draws)))))
        return Shift(node, lag)

    def _lowered(self, node: Node, lag: int) -> Node | None:
        """None if the tape has no part in the node."""
        match node:
            case Name(name) if self._is_variable(name):
                return Shift(node, lag)
            case Shift(operand, periods):
                return self.lower(operand, lag + periods)
            case Binary("=" | "<>", left, right) if tree.NA in (left, right):
                test = call("@isna", right if left == tree.NA else left)
                return self._lowered(test if node.operator == "=" else Binary("-", ONE, test), lag)
            case Unary(operator, operand):
                return Unary(operator, *parts) if (parts := self._parts([operand], lag)) else None
            case Binary(operator, left, right):
                return Binary(operator, *parts) if (parts := self._parts([left, right], lag)) else None
            case Apply(target, arguments) if any(map(self._is_variable, names_in(node))):
                name = applied_name(node)
                if name and not self._is_variable(name):
                    return self._function(node, name, lag)
                if isinstance(target, tree.Member):
                    return None
                if len(arguments) != 1 or any(map(self._is_variable, names_in(arguments[0]))):
                    hint = "A series takes one fixed lag, as in x(-1). Is a * or an @ missing?"
                    raise EvliteError(f"{readable(target).upper()} is not a function", hint)
                return self.lower(target, lag + self._whole(arguments[0]))
        return None

    def _is_variable(self, name: str) -> bool:
        return name[0] != "@" and name not in self.constants

    def _parts(self, nodes: Sequence[Node], lag: int) -> tuple[Node, ...] | None:
        parts = [self._lowered(node, lag) for node in nodes]
        if not any(parts):
            return None
        return tuple(part or self._leaf(node, lag) for part, node in zip(parts, nodes, strict=True))

    def _function(self, node: Apply, name: str, lag: int) -> Node | None:
        entry = registry.lookup("function", name) if name[0] == "@" else registry.find("function", name)
        if entry is None:  # an element of a vector
            return None
        if (written := self._written_out(node, entry.name)) is not None:
            return self._lowered(written, lag)
        if argument_count(entry.name) == len(node.arguments):
            return Apply(node.target, parts) if (parts := self._parts(node.arguments, lag)) else None
        parts = self._parts(node.arguments, lag) if entry.elementwise or entry.window else None
        if any(map(self._is_current, parts or ())):
            self.simultaneous.append(node)
        return None

    def _written_out(self, node: Apply, name: str) -> Node | None:
        operand, *others = node.arguments
        if name in formula.DIFFERENCES and len(others) <= 2:
            return formula.written_out(Apply(Name(name), node.arguments), self._whole)
        if name == "@lag" and len(others) == 1:
            return Shift(operand, -self._whole(others[0]))
        if name in _CHANGES and not others:
            ratio: Node = Binary("/", operand, Shift(operand, -self._whole(YEAR) if name[-1] == "y" else -1))
            ratio = Binary("^", ratio, Number(self.number(YEAR))) if name[-1] == "a" else ratio
            return Binary("*", Binary("-", ratio, ONE), Number(1.0 if name.startswith("@pch") else 100.0))
        if name in _WINDOWS and len(others) == 1 and (length := self._whole(others[0])) > 0:
            terms = [operand, *(Shift(operand, -lag) for lag in range(1, length))]
            if name in ("@movmax", "@movmin"):
                return joined(terms, lambda a, b: call(name.replace("mov", "p"), a, b))
            return joined(terms) if name == "@movsum" else Binary("/", joined(terms), Number(float(length)))
        return None


def readable(node: Node) -> str:
    """A lowered tree as a user would write it."""

    def lagged(part: Node) -> Node | None:
        if not isinstance(part, Shift):
            return None
        return Apply(part.operand, (Number(part.periods),)) if part.periods else part.operand

    return str(tree.rewrite(node, lagged))
