"""Algebra on syntax trees: writing out differences, and solving `f(x) = e` for x."""

from __future__ import annotations

from collections.abc import Callable
from math import comb

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.tree import ONE, Apply, Binary, Name, Node, Number, Shift, Unary, applied_name, call

DIFFERENCES = {"d": False, "@d": False, "dlog": True, "@dlog": True}  # whether logs are taken first
HIGHEST_DIFFERENCE = 50

_INVERSES: dict[str, Callable[[Node], Node]] = {
    "log": lambda value: call("exp", value),
    "exp": lambda value: call("log", value),
    "sqr": lambda value: Binary("^", value, Number(2.0)),
    "sqrt": lambda value: Binary("^", value, Number(2.0)),
    "inv": lambda value: Binary("/", ONE, value),
}


def difference_weights(order: int, season: int) -> dict[int, float]:
    """The weight on each lag in (1 - L)^order (1 - L^season); season 0 leaves the second factor out."""
    if not 0 <= order <= HIGHEST_DIFFERENCE or season < 0:
        raise EvliteError(
            f"Cannot take a difference of order {order} and season {season}.",
            "d(x, n, s) is the n-th difference with one seasonal difference at lag s.",
        )
    weights = {lag: float((-1) ** lag * comb(order, lag)) for lag in range(order + 1)}
    for lag, weight in list(weights.items()) if season else []:
        weights[lag + season] = weights.get(lag + season, 0.0) - weight
    return weights


def written_out(node: Apply, number: Callable[[Node], float]) -> Node:
    """`d(x, n, s)` or `dlog(x, n, s)` as a sum of lags, with the current value leftmost."""
    operand, *orders = node.arguments
    order, season = [*(int(number(part)) for part in orders), *(1, 0)[len(orders) :]][:2]
    operand = call("log", operand) if DIFFERENCES[applied_name(node)] else operand
    total = operand
    for lag, weight in difference_weights(order, season).items():
        if lag:
            total = Binary("+", total, Binary("*", Number(weight), Shift(operand, -lag)))
    return total


def growth_written_out(node: Node, year: int | None) -> Node:
    """@pc(y) and its kin as ratios, which can be solved for y. `year` is its number of periods."""
    forms = {"@pc": (100.0, 1), "@pch": (1.0, 1), "@pcy": (100.0, year), "@pchy": (1.0, year)}

    def as_ratio(part: Node) -> Node | None:
        scale, lag = forms.get(applied_name(part), (1.0, None))
        if lag is None or not isinstance(part, Apply) or len(part.arguments) != 1:
            return None
        growth = Binary("/", part.arguments[0], Shift(part.arguments[0], -lag))
        return Binary("*", Binary("-", growth, ONE), Number(scale))

    return tree.rewrite(node, as_ratio)


def dependent_name(target: Node) -> str:
    """The first name in the left side of an assignment: the series that it sets."""
    if isinstance(target, Name) and target.name[0] != "@":
        return target.name
    functions = {
        id(node.target) for node in tree.walk(target) if isinstance(node, Apply) and _is_function(node)
    }
    for node in tree.walk(target):
        if isinstance(node, Name) and id(node) not in functions and not node.name.startswith("@"):
            return node.name
    raise EvliteError(
        f"The left side, {target}, names no series.", "To use a string variable as a name, write {%x}."
    )


def solve(target: Node, value: Node, name: str, number: Callable[[Node], float]) -> Node:
    """The expression for the first occurrence of `name` that makes `target` equal `value`."""
    while target != Name(name):
        function = applied_name(target)
        if isinstance(target, Unary) and target.operator == "-":
            target, value = target.operand, Unary("-", value)
        elif isinstance(target, Binary) and target.operator in "+-*/^":
            target, value = _undo(target, value, Name(name) in tree.walk(target.left))
        elif isinstance(target, Apply) and function in DIFFERENCES and target.arguments:
            target = written_out(target, number)
        elif isinstance(target, Apply) and function.lstrip("@") in _INVERSES and len(target.arguments) == 1:
            target, value = target.arguments[0], _INVERSES[function.lstrip("@")](value)
        else:
            raise EvliteError(
                f"Unable to normalize equation: {target} cannot be solved for {name.upper()}.",
                "The left side may use + - * / ^ log exp sqr d dlog @inv @pc and @pcy.",
            )
    return value


def _is_function(node: Apply) -> bool:
    name = applied_name(node)
    return name in DIFFERENCES or name in ("log", "exp", "sqr", "abs", "sin", "cos") or name.startswith("@")


def _undo(target: Binary, value: Node, on_left: bool) -> tuple[Node, Node]:
    operator, left, right = target.operator, target.left, target.right
    if on_left:
        if operator == "^":
            return left, Binary("^", value, Binary("/", ONE, right))
        return left, Binary({"+": "-", "-": "+", "*": "/", "/": "*"}[operator], value, right)
    if operator == "^":
        return right, Binary("/", call("log", value), call("log", left))
    if operator in "+*":
        return right, Binary("-" if operator == "+" else "/", value, left)
    return right, Binary(operator, left, value)
