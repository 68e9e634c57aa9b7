"""The one translator from syntax trees to the tape."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache

from evlite.errors import EvliteError, unsupported
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.tree import Apply, Binary, Name, Node, Unary, applied_name
from evlite.numerics.tape import operations as op
from evlite.numerics.tape.tape import Tape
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
    "@gammalog": op.LOG_GAMMA,
    "@floor": op.FLOOR,
    "@isna": op.IS_MISSING,
}
# Everything else in terms of those, for arguments a, b and e.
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
    "@between": "(a >= b)*(a <= e)",
    "@ceiling": "-@floor(-a)",
    "@round": "@sign(a)*@floor(abs(a) + 0.5)",
    "@gamma": "exp(@gammalog(a))",
    "@factlog": "@gammalog(a + 1)",
    "@nan": "@recode(@isna(a), b, a)",
    "@clogistic": "@logit(a)",
    "@fact": "@gamma(a + 1)",
    "@betalog": "@gammalog(a) + @gammalog(b) - @gammalog(a + b)",
    "@cextreme": "1 - exp(-exp(a))",
    "@dextreme": "exp(a - exp(a))",
    "@dlogistic": "@logit(a)*@logit(-a)",
    "@dlaplace": "exp(-abs(a))/2",
    "@dtdist": "(1 + a^2/b)^(-(b + 1)/2)/@sqrt(b)/exp(@betalog(b/2, 0.5))",
    "@dged": "b/2*exp(@gammalog(3/b)/2 - 1.5*@gammalog(1/b) - (a^2*@gamma(3/b)/@gamma(1/b))^(b/2))",
    "@dgamma": "@recode(a > 0, exp((e - 1)*log(a/b) - a/b - @gammalog(e))/b, 0)",
    "@dchisq": "@dgamma(a, 2, b/2)",
    "@dexp": "(a >= 0)*exp(-a/b)/b",
    "@dweib": "@recode(a > 0, e/b*(a/b)^(e - 1)*exp(-(a/b)^e), 0)",
    "@dlognorm": "@recode(a > 0, @dnorm((log(a) - b)/e)/(a*e), 0)",
    "@dpoisson": "exp(a*log(b) - b - @factlog(a))",
}

_CHOICES = ("@recode", "@iff")
_ARGUMENTS = (Name("a"), Name("b"), Name("e"))


@cache
def argument_count(function: str) -> int:
    """How many arguments the tape takes for a function, given by its usual name. 0 if it lacks the
    function."""
    if function in _DEFINED:
        return len(set(_ARGUMENTS).intersection(tree.walk(parse_expression(_DEFINED[function]))))
    return 3 if function in _CHOICES else int(function in _FUNCTIONS)


class Translator:
    """`variables` are the nodes that change while the tape runs, such as c(1), each with its register.
    Whatever holds none of them becomes an input, which the interpreter evaluates once for all.

    Lags of expressions that hold variables must have been pushed down: see `language.lags`.
    """

    def __init__(self, tape: Tape, variables: Mapping[Node, int], noun: str = "coefficient") -> None:
        self.tape, self.variables, self.noun = tape, variables, noun
        self.inputs: list[tuple[Node, str]] = []  # in the order of `tape.inputs`, each with its first `line`
        self.line = ""
        self.registers: dict[Node, int] = dict(variables)  # of all that has been translated

    def register(self, node: Node) -> int:
        if node not in self.registers:
            self.registers[node] = self._new(node)
        return self.registers[node]

    def _new(self, node: Node) -> int:
        tape, register = self.tape, self.register
        if isinstance(node, tree.Number):
            return tape.constant(node.value)
        if isinstance(node, Unary) and isinstance(node.operand, tree.Number) and node.operator == "-":
            return tape.constant(-node.operand.value)
        if not any(
            not isinstance(part, Binary | Unary) and part in self.variables for part in tree.walk(node)
        ):
            self.inputs.append((node, self.line))
            return tape.new_input()
        match node:
            case Unary(sign, operand):
                return tape.apply(
                    op.SUBTRACT if sign == "-" else op.EQUAL, tape.constant(0.0), register(operand)
                )
            case Binary("^", base, tree.Number(2.0)):
                return tape.apply(op.MULTIPLY, register(base), register(base))
            case Binary(symbol, left, right) if symbol in _OPERATORS:
                return tape.apply(_OPERATORS[symbol], register(left), register(right))
            case Binary(symbol, left, right):
                return self._defined(symbol, (left, right))
            case Apply(_, arguments) if applied_name(node):
                return self._function(registry.lookup("function", applied_name(node)).name, arguments)
        raise EvliteError(f"{self.noun.capitalize()}s cannot be used as in {node}.")

    def _function(self, name: str, arguments: tuple[Node, ...]) -> int:
        tape = self.tape
        if not argument_count(name):
            known = ", ".join(each for each in (*_FUNCTIONS, *_DEFINED) if each[0] == "@")
            hint = f"{self.noun.capitalize()}s may stand inside {known} and @recode."
            raise unsupported(f"{name} of a {self.noun}", hint)
        if len(arguments) != argument_count(name):
            raise EvliteError(f"{name} has the wrong number of arguments.")
        if name in _FUNCTIONS:
            return tape.apply(_FUNCTIONS[name], self.register(arguments[0]))
        if name in _DEFINED:
            return self._defined(name, arguments)
        test, if_true, if_false = map(self.register, arguments)
        otherwise = tape.apply(op.WHEN, tape.apply(op.EQUAL, test, tape.constant(0.0)), if_false)
        return tape.apply(op.ADD, tape.apply(op.WHEN, test, if_true), otherwise)

    def _defined(self, name: str, arguments: tuple[Node, ...]) -> int:
        given: dict[Node, Node] = dict(zip(_ARGUMENTS, arguments, strict=False))
        return self.register(tree.rewrite(parse_expression(_DEFINED[name]), given.get))


def joined(terms: Sequence[Node], join: Callable[[Node, Node], Node] | None = None) -> Node:
    """A balanced tree of sums, or of another operation. It stays shallow with hundreds of terms."""
    if not (half := len(terms) // 2):
        return terms[0] if terms else tree.ZERO
    first, second = joined(terms[:half], join), joined(terms[half:], join)
    return join(first, second) if join else Binary("+", first, second)
