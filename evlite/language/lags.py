"""Moving lags and differences down to the leaves of a syntax tree."""

from __future__ import annotations

from collections.abc import Callable

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.formula import DIFFERENCES, written_out
from evlite.language.tree import Apply, Name, Node, Shift, Unary, applied_name


def literal(node: Node) -> float:
    """A lag or an order of differencing, which must be written as a number."""
    if isinstance(node, tree.Number):
        return node.value
    if isinstance(node, Unary) and node.operator == "-":
        return -literal(node.operand)
    raise EvliteError(f"The lag {node} must be written as a number.", "Is a * missing before the bracket?")


def lags_pushed_down(node: Node, is_unknown: Callable[[Node], bool], periods: int = 0) -> Node:
    """Write out differences and lags of expressions that hold unknowns, so that only leaves are shifted."""
    if is_unknown(node) and not isinstance(node, Name):  # a coefficient has no date
        return node
    if isinstance(node, Name) or not any(map(is_unknown, tree.walk(node))):
        return Shift(node, periods) if periods and not isinstance(node, tree.Number) else node
    if isinstance(node, Shift):
        return lags_pushed_down(node.operand, is_unknown, periods + node.periods)
    if isinstance(node, Apply) and (lagged := _as_shift(node, is_unknown)) is not None:
        return lags_pushed_down(lagged, is_unknown, periods)
    function = node.target if isinstance(node, Apply) else None
    return tree.rewrite(
        node,
        lambda part: (
            None if part is node or part is function else lags_pushed_down(part, is_unknown, periods)
        ),
    )


def _as_shift(node: Apply, is_unknown: Callable[[Node], bool]) -> Node | None:
    name = applied_name(node)
    if name in DIFFERENCES and node.arguments:
        return written_out(node, literal)
    if name == "@lag" and len(node.arguments) == 2:
        return Shift(node.arguments[0], -int(literal(node.arguments[1])))
    if (not name or is_unknown(node.target)) and len(node.arguments) == 1:
        return Shift(node.target, int(literal(node.arguments[0])))
    return None
