"""Splitting an equation into terms that are linear in states and errors, and checking EViews' rules."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.lags import literal
from evlite.language.tree import ONE, ZERO, Apply, Binary, Name, Node, Shift, Unary, applied_name
from evlite.runtime import registry

# The coefficient on each (name, lag) of a state or error. The key None holds what is left over.
Terms = dict[tuple[str, int] | None, Node]


def split_linear(node: Node, unknowns: Collection[str], what: str) -> Terms:
    """`node` must have had its lags pushed down. `what` is "Signal" or "State", for the message."""

    def split(part: Node) -> Terms:
        match part:
            case Name(name) if name in unknowns:
                return {(name, 0): ONE}
            case Shift(Name(name), periods) if name in unknowns:
                return {(name, periods): ONE}
            case Unary("-", operand):
                return {key: Unary("-", value) for key, value in split(operand).items()}
            case Binary("+" | "-" as sign, left, right):
                return _summed(split(left), split(right), sign)
        inside = [leaf.name for leaf in tree.walk(part) if isinstance(leaf, Name) and leaf.name in unknowns]
        if not inside:
            return {None: part}
        pieces = [split(child) for child in tree.children(part)]
        known = [list(piece) == [None] for piece in pieces]
        if isinstance(part, Binary) and part.operator in "*/" and known[1]:
            return {key: _scaled(value, part.operator, part.right) for key, value in pieces[0].items()}
        if isinstance(part, Binary) and part.operator == "*" and known[0]:
            return {key: _scaled(value, "*", part.left) for key, value in pieces[1].items()}
        if (
            isinstance(part, Apply)
            and applied_name(part) in ("@recode", "@iff")
            and known[1]
            and len(known) == 4
        ):
            branches = pieces[2:]
            return {
                key: Apply(part.target, (part.arguments[0], *(branch.get(key, ZERO) for branch in branches)))
                for key in branches[0] | branches[1]
            }
        names = ", ".join(dict.fromkeys(name.upper() if "$" not in name else "an error" for name in inside))
        raise EvliteError(
            f"{what} equations must be linear in states and errors, "
            f"but there is a nonlinear term in {names}.",
            "A state may be multiplied by coefficients and series, but not by another state, and it cannot "
            "stand inside a function. Linearise the term: the Kalman filter handles only linear models.",
        )

    return split(node)


def _summed(left: Terms, right: Terms, sign: str) -> Terms:
    for key, value in right.items():
        left[key] = (
            Binary(sign, left[key], value) if key in left else value if sign == "+" else Unary("-", value)
        )
    return left


def _scaled(value: Node, operator: str, factor: Node) -> Node:
    return factor if value == ONE and operator == "*" else Binary(operator, value, factor)


def dated_names(node: Node, periods: int = 0) -> Iterator[tuple[str, int]]:
    """Each name in an expression, with the latest period at which it is read. Statistics are skipped."""
    name = applied_name(node)
    entry = registry.find("function", name) if name else None
    if isinstance(node, Name):
        yield node.name, periods
    elif isinstance(node, Shift):
        yield from dated_names(node.operand, periods + node.periods)
    elif isinstance(node, Apply) and (entry is None or name == "@lag") and node.arguments:
        try:
            lag = int(literal(node.arguments[-1]))
        except EvliteError:
            return
        yield from dated_names(
            *((node.arguments[0], periods - lag) if entry else (node.target, periods + lag))
        )
    elif entry is None or entry.elementwise or entry.window:
        for child in node.arguments if isinstance(node, Apply) else tree.children(node):
            yield from dated_names(child, periods)


def check_state_lag(name: str, lag: int, *, in_state: bool) -> None:
    """States enter signals in the same period, and other states one period back."""
    if lag == (-1 if in_state else 0):
        return
    term = f"{name}({lag})" if lag else name
    where = (
        "State equations take states lagged exactly once" if in_state else "Signals take only current states"
    )
    if lag > 0:
        hint = "A lead of a state is not allowed: shift the other variables back instead."
    elif lag == 0:
        hint = f"Write {name}(-1), or replace {name} by the right side of its own equation."
    else:
        depth = -lag - in_state
        chain = [name, *(f"{name}_lag{step}" for step in range(1, min(depth, 24) + 1))]
        added = "".join(f"\n    @state {new} = {old}(-1)" for old, new in zip(chain, chain[1:], strict=False))
        hint = f"Carry the lag as a state of its own. Add:{added}\nand write {name}_lag{depth}"
        hint += f"{'(-1)' if in_state else ''} in place of {term}."
    raise EvliteError(
        f"Invalid lags or leads for state variables. {where}, but {term.upper()} appears.", hint
    )
