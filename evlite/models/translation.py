"""Expressions in coefficients and data, as operations on a system's registers."""

from __future__ import annotations

import math

from evlite.errors import EvliteError, unsupported
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.tree import Apply, Binary, Node, Unary, applied_name
from evlite.numerics.kalman.system import System
from evlite.numerics.tape import operations as op
from evlite.runtime import registry

_OPERATORS = {"+": op.ADD, "-": op.SUBTRACT, "*": op.MULTIPLY, "/": op.DIVIDE, "^": op.POWER}
_OPERATORS |= {">": op.GREATER, "=": op.EQUAL}
_FUNCTIONS = {
    "@exp": op.EXP,
    "@log": op.LOG,
    "@sqrt": op.SQRT,
    "@abs": op.ABS,
    "@sin": op.SIN,
    "@cos": op.COS,
    "@atan": op.ATAN,
    "@logit": op.LOGISTIC,
    "@cnorm": op.NORMAL_CDF,
}
# Everything else in terms of those, for arguments a and b.
_DEFINED = {
    "<": "b > a",
    "<=": "1 - (a > b)",
    ">=": "1 - (b > a)",
    "<>": "1 - (a = b)",
    "and": "(a <> 0)*(b <> 0)",
    "or": "1 - (a = 0)*(b = 0)",
    "@inv": "1/a",
    "@pow": "a^b",
    "@tan": "@sin(a)/@cos(a)",
    "@tanh": "2*@logit(2*a) - 1",
    "@sinh": "(exp(a) - exp(-a))/2",
    "@cosh": "(exp(a) + exp(-a))/2",
    "@asin": "@atan(a/@sqrt(1 - a^2))",
    "@acos": "2*@atan(@sqrt((1 - a)/(1 + a)))",
    "@log10": "log(a)/log(10)",
    "@logx": "log(a)/log(b)",
    "@log1p": "log(1 + a)",
    "@expm1": "exp(a) - 1",
    "@dnorm": f"exp(-a^2/2)/{math.sqrt(2 * math.pi)!r}",
    "@sign": "(a > 0) - (0 > a)",
    "@pmax": "@recode(a > b, a, b)",
    "@pmin": "@recode(a > b, b, a)",
    "@clogistic": "@logit(a)",
}


class Registers:
    """Whatever holds no coefficient becomes an input, which the interpreter evaluates once for all."""

    def __init__(self, system: System, coefficients: list[Node]) -> None:
        self.system = system
        self.coefficients = {node: index for index, node in enumerate(coefficients)}
        self.inputs: list[tuple[Node, str]] = []  # with the first line that each came from
        self.line = ""
        self._known: dict[Node, int] = dict(self.coefficients)

    def of(self, node: Node) -> int:
        if node not in self._known:
            self._known[node] = self._new(node)
        return self._known[node]

    def _new(self, node: Node) -> int:
        system = self.system
        if isinstance(node, tree.Number):
            return system.constant(node.value)
        if isinstance(node, Unary) and isinstance(node.operand, tree.Number) and node.operator == "-":
            return system.constant(-node.operand.value)
        if not any(isinstance(part, Apply) and part in self.coefficients for part in tree.walk(node)):
            self.inputs.append((node, self.line))
            return system.new_input()
        match node:
            case Unary(sign, operand):
                return system.apply(
                    op.SUBTRACT if sign == "-" else op.EQUAL, system.constant(0.0), self.of(operand)
                )
            case Binary("^", base, tree.Number(2.0)):
                return system.apply(op.MULTIPLY, self.of(base), self.of(base))
            case Binary(symbol, left, right) if symbol in _OPERATORS:
                return system.apply(_OPERATORS[symbol], self.of(left), self.of(right))
            case Binary(symbol, left, right):
                return self._defined(symbol, (left, right))
            case Apply(_, arguments) if applied_name(node):
                return self._function(registry.lookup("function", applied_name(node)).name, arguments)
        raise EvliteError(f"Coefficients cannot be used as in {node}.")

    def _function(self, name: str, arguments: tuple[Node, ...]) -> int:
        system = self.system
        if name in _FUNCTIONS and len(arguments) == 1:
            return system.apply(_FUNCTIONS[name], self.of(arguments[0]))
        if name == "@recode" and len(arguments) == 3:
            test, if_true, if_false = map(self.of, arguments)
            otherwise = system.apply(op.WHEN, system.apply(op.EQUAL, test, system.constant(0.0)), if_false)
            return system.apply(op.ADD, system.apply(op.WHEN, test, if_true), otherwise)
        if name in _DEFINED and len(arguments) == (2 if tree.Name("b") in _parts(name) else 1):
            return self._defined(name, arguments)
        if name in _FUNCTIONS or name in _DEFINED or name == "@recode":
            raise EvliteError(f"{name} has the wrong number of arguments.")
        hint = "Coefficients may stand inside " + ", ".join(
            n for n in (*_FUNCTIONS, *_DEFINED) if n[0] == "@"
        )
        raise unsupported(f"{name} of a coefficient", f"{hint} and @recode.")

    def _defined(self, name: str, arguments: tuple[Node, ...]) -> int:
        given: dict[Node, Node] = dict(zip(map(tree.Name, "ab"), arguments, strict=False))
        return self.of(tree.rewrite(parse_expression(_DEFINED[name]), given.get))


def _parts(name: str) -> list[Node]:
    return list(tree.walk(parse_expression(_DEFINED[name])))
