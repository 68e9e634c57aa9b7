"""The syntax tree of an expression. Nodes are immutable and hashable, so they serve as cache keys."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass


class Node:
    """Base of every node. `str(node)` is EViews text that parses back to the same tree."""

    __slots__ = ()

    def __str__(self) -> str:
        return unparse(self)


@dataclass(frozen=True)
class Number(Node):
    value: float


@dataclass(frozen=True)
class Text(Node):
    value: str


@dataclass(frozen=True)
class Name(Node):
    """An object, or a function written without arguments. Always lower case."""

    name: str


@dataclass(frozen=True)
class Variable(Node):
    """`!x` or `%s`, sigil included. `(!x)^2` and `!x^2` differ for negative x, hence `bracketed`."""

    name: str
    bracketed: bool = False


@dataclass(frozen=True)
class Unary(Node):
    operator: str
    operand: Node


@dataclass(frozen=True)
class Binary(Node):
    operator: str
    left: Node
    right: Node


@dataclass(frozen=True)
class Apply(Node):
    """`target(arguments)`: a function call, a lag or an element. Only the workfile can tell which."""

    target: Node
    arguments: tuple[Node, ...]


@dataclass(frozen=True)
class Member(Node):
    """`owner.@name`, with the @ kept in the name."""

    owner: Node
    name: str


@dataclass(frozen=True)
class Shift(Node):
    """An expression read `periods` later. Rewriting makes these; the parser does not."""

    operand: Node
    periods: int


@dataclass(frozen=True)
class Special(Node):
    """Forms with a meaning in one place only: "span" (`-1 to -3`), "error" (`[var=1]`), "component"."""

    form: str
    parts: tuple[Node, ...]


NA = Name("na")
ZERO = Number(0.0)
ONE = Number(1.0)
ANYTHING = Special("any", ())  # the * in @drop(1, *)
COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
_BINDING = {"and": 1, "or": 1, **dict.fromkeys(COMPARISONS, 3), "+": 4, "-": 4, "*": 5, "/": 5, "^": 7}
_SIGNED, _ATOM = 6, 8


def call(name: str, *arguments: Node) -> Apply:
    return Apply(Name(name), arguments)


def applied_name(node: Node) -> str:
    """The `f` of `f(...)`, or "" for any other node."""
    return node.target.name if isinstance(node, Apply) and isinstance(node.target, Name) else ""


def is_logical(node: Node) -> bool:
    return isinstance(node, Binary | Unary) and node.operator in ("and", "or", "not")


def children(node: Node) -> tuple[Node, ...]:
    # Tests of type, since a match statement is several times slower and every walk comes here.
    if type(node) is Binary:
        return (node.left, node.right)
    if type(node) is Apply:
        return (node.target, *node.arguments)
    if type(node) is Unary or type(node) is Shift:
        return (node.operand,)
    if type(node) is Member:
        return (node.owner,)
    return node.parts if type(node) is Special else ()


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, parents first and left to right."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        pending.extend(reversed(children(current)))


def rewrite(node: Node, replace: Callable[[Node], Node | None]) -> Node:
    """A copy in which each node for which `replace` returns a node is replaced, outermost first."""
    replacement = replace(node)
    if replacement is not None:
        return replacement
    if not (parts := children(node)):
        return node
    parts = tuple([rewrite(child, replace) for child in parts])
    if type(node) is Binary:
        return Binary(node.operator, *parts)
    match node:
        case Apply():
            return Apply(parts[0], parts[1:])
        case Unary(operator, _):
            return Unary(operator, parts[0])
        case Member(_, name):
            return Member(parts[0], name)
        case Shift(_, periods):
            return Shift(parts[0], periods)
        case Special(form, _):
            return Special(form, parts)
    return node


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number. Whole numbers have no decimal point."""
    if not math.isfinite(value):
        return "NA"
    return str(int(value)) if value == int(value) and abs(value) < 1e15 else repr(float(value))


def quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def unparse(node: Node, least_binding: int = 0) -> str:
    text, binding = _written(node)
    return f"({text})" if binding < least_binding else text


def _written(node: Node) -> tuple[str, int]:
    match node:
        case Number(value):
            return number_text(value), _SIGNED if value < 0 else _ATOM
        case Text(value):
            return quote(value), _ATOM
        case Name(name):
            return name, _ATOM
        case Variable(name, bracketed):
            return f"({name})" if bracketed else name, _ATOM
        case Unary("not", operand):
            return f"not {unparse(operand, 2)}", 2
        case Unary(operator, operand):
            return operator + unparse(operand, _SIGNED), _SIGNED
        case Binary(operator, left, right):
            binding = _BINDING[operator]
            gap = " " if binding <= 4 else ""
            # Brackets round a left operand keep `(a^b)^c` and `(a or b) and c` free of warnings.
            left_binding = binding + 1 if binding in (1, 7) else binding
            return f"{unparse(left, left_binding)}{gap}{operator}{gap}{unparse(right, binding + 1)}", binding
        case Apply(target, arguments):
            return f"{unparse(target, _ATOM)}({','.join(map(unparse, arguments))})", _ATOM
        case Member(owner, name):
            return f"{unparse(owner, _ATOM)}.{name}", _ATOM
        case Shift(operand, periods):
            return f"@lag({operand},{-periods})", _ATOM
        case Special("span", (first, last)):
            return f"{first} to {last}", 0
        case Special("any", _):
            return "*", _ATOM
        case Special("component", (block, index)):
            return f"{block}[{index}]", _ATOM
    return f"[{', '.join(map(unparse, children(node)))}]", _ATOM
