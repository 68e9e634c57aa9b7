"""Syntax trees to closures. Names are looked up when a closure runs, so it can be kept and reused."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from evlite.errors import EvliteError, did_you_mean, unsupported
from evlite.interpreter import calls, fast_arithmetic, operators
from evlite.language import tree
from evlite.language.parser import parse_with_warnings
from evlite.language.substitution import undefined_variable, variable_text
from evlite.language.tree import Node
from evlite.objects.group import Group
from evlite.objects.matrix import Matrix
from evlite.objects.sample import NamedSample
from evlite.objects.scalar import Scalar, String
from evlite.objects.series import Column, Series
from evlite.objects.table import Table
from evlite.objects.values import cell_number, describe, to_integer, to_matrix
from evlite.runtime import registry
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import Entry
from evlite.workfile.page import RESERVED_NAMES, WorkfileObject

Code = Callable[[], Any]

CACHE_SIZE = 20_000  # a loop that builds a new line on each pass must not fill the memory


class Compiler:
    """`series` says whether an expression is read as in a series assignment: see `Context.evaluate`."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self._cache: dict[tuple[str | Node, bool], Code] = {}

    def parse(self, text: str) -> Node:
        node, warnings = parse_with_warnings(text)
        for warning in warnings:
            self.context.warn(warning)
        return node

    def code(self, expression: str | Node, series: bool) -> Code:
        code = self._cache.get((expression, series))
        if code is None:
            if len(self._cache) >= CACHE_SIZE:
                self._cache.clear()
            node = self.parse(expression) if isinstance(expression, str) else expression
            code = self._cache[expression, series] = self._compile(node, series)
        return code

    def function_in(self, node: Node) -> Entry | None:
        """The function that a node calls, unless only the workfile can tell."""
        if isinstance(node, tree.Name):
            is_function = node.name[0] == "@" or node.name in ("rnd", "nrnd")
            return registry.lookup("function", node.name) if is_function else None
        name = tree.applied_name(node)
        is_function = name[:1] == "@" or (name in RESERVED_NAMES and name not in ("c", "resid"))
        return registry.lookup("function", name) if is_function else None

    def _compile(self, node: Node, series: bool) -> Code:
        if entry := self.function_in(node):
            return self._function(entry, node.arguments if isinstance(node, tree.Apply) else (), series)
        match node:
            case tree.Number(value) | tree.Text(value):
                constant = math.nan if value == math.inf else value
                return lambda: constant
            case tree.Variable(name):
                return self._variable(name)
            case tree.Name(name):
                return self._name(name, series)
            case tree.Unary("-", operand):
                return self._binary(tree.Binary("*", tree.Number(-1.0), operand), series)
            case tree.Unary(_, operand):
                return self._binary(tree.Binary("=", operand, tree.ZERO), series)
            case tree.Binary():
                return self._binary(node, series)
            case tree.Shift(operand, periods):
                shifted = self._compile(operand, True)
                return lambda: self._shift(shifted(), periods)
            case tree.Member(owner, name):
                return self._member(owner, name, (), series)
            case tree.Apply(tree.Member(owner, name), arguments):
                return self._member(owner, name, arguments, series)
            case tree.Apply(target, arguments):
                return self._apply(target, arguments, series)
        hint = "A range of lags belongs in a list of series, and square brackets in an sspace."
        raise EvliteError(f"{node} has no value here.", hint)

    def _variable(self, name: str) -> Code:
        variables = self.context.variables

        def read() -> Value:
            try:
                return variables[name]
            except KeyError:
                return self._unset_variable(name)

        return read

    def _unset_variable(self, name: str) -> Value:
        if name[0] == "!":
            try:  # with !k = 4 and no !k2, `!k2` is 42
                return float(variable_text(name, self.context.variables))
            except ValueError:
                raise undefined_variable(name, self.context.variables) from None
        if not name[1:].isdigit() and name != "%args":
            hint = did_you_mean(name, self.context.variables)
            self.context.warn(f'{name} has not been set, and is read as "". {hint}'.strip())
        return ""

    def _name(self, name: str, series: bool) -> Code:
        if name == "na":
            return lambda: math.nan
        if name.startswith("::"):
            raise unsupported(
                f"{name}, a name in the default database,", "Import the data into the workfile."
            )
        context, find = self.context, self.context.find

        def read() -> Value:
            found = find(name)
            if type(found) is Scalar or type(found) is String:
                return found.value
            if found is None:
                raise context.undefined(name)
            if series and isinstance(found, NamedSample):
                return Series(context.mask(found.text).astype(float))
            return found

        return fast_arithmetic.parameter(context, name, read)

    def _binary(self, node: tree.Binary, series: bool) -> Code:
        symbol = node.operator
        if symbol in ("=", "<>") and tree.NA in (node.left, node.right):
            return self._na_test(node, series)
        if not series and tree.Name("@date") in (node.left, node.right) and _is_text(node):
            node = tree.Binary(symbol, with_today(node.left), with_today(node.right))
        left, right = self._compile(node.left, series), self._compile(node.right, series)
        on_numbers = operators.forgiving(symbol) if series else operators.ON_NUMBERS[symbol]
        if symbol == "^" and isinstance(node.left, tree.Variable) and not node.left.bracketed:
            return self._variable_power(node, left, right)
        combine = self._combiner(node, series)

        def apply() -> Value:
            a, b = left(), right()
            return on_numbers(a, b) if type(a) is float and type(b) is float else combine(a, b)

        operations, operands = (on_numbers, combine), (left, right)
        return fast_arithmetic.binary(node, self.context.variables, operations, operands, apply)

    def _combiner(self, node: tree.Binary, series: bool) -> Callable[[Value, Value], Value]:
        """The operator on any values. A table's text counts as a number where only a number will do,
        and beside a matrix a series or group counts as one."""
        symbol = node.operator

        def resolved(side: Node, value: Value, other: Value) -> Value:
            if isinstance(other, Matrix) and isinstance(value, (Series, Group)) and other.values.size > 1:
                return value if series else to_matrix(self.context, value)
            is_numeric = isinstance(value, str) and (symbol in "-*/^" or isinstance(other, float))
            return cell_number(value) if is_numeric and is_cell(self.context, side) else value

        def combine(a: Value, b: Value) -> Value:
            if (result := operators.on_series(symbol, a, b)) is not None:
                return result
            return operators.combine(symbol, resolved(node.left, a, b), resolved(node.right, b, a))

        return combine

    def _na_test(self, node: tree.Binary, series: bool) -> Code:
        operand = self._compile(node.right if node.left == tree.NA else node.left, series)
        if node.operator == "=":
            return lambda: operators.is_missing(operand())
        return lambda: operators.combine("-", 1.0, operators.is_missing(operand()))

    def _variable_power(self, node: tree.Binary, base: Code, exponent: Code) -> Code:
        """EViews pastes the variable in as text, so with !v = -2, `!v^2` reads -2^2 and gives -4."""

        power = operators.ON_NUMBERS["^"]

        def apply() -> Value:
            value, times = base(), exponent()
            if type(value) is not float:
                return operators.combine("^", value, times)
            if not value < 0:
                return power(value, times) if type(times) is float else operators.combine("^", value, times)
            self.context.warn(
                f"{node.left} is negative and is substituted as text, so {node} is read as "
                f"-(|{node.left}|^{node.right}). Write ({node.left})^{node.right} to raise the number itself."
            )
            return operators.combine("*", -1.0, operators.combine("^", -value, times))

        return apply

    def _apply(self, target: Node, arguments: tuple[Node, ...], series: bool) -> Code:
        name = target.name if isinstance(target, tree.Name) else ""
        indices = [self._compile(argument, False) for argument in arguments]
        if not name:
            value = self._compile(target, series)
            return lambda: self._index(value(), [to_integer(index()) for index in indices], series)

        def apply() -> Value:
            found = self.context.find(name)
            if found is None:
                return self._function_without_at(name, arguments, series)()
            return self._index(found, [to_integer(index()) for index in indices], series)

        places = fast_arithmetic.places(arguments, indices, self.context.variables)
        return fast_arithmetic.element(self.context, name, places, series, apply)

    def _function_without_at(self, name: str, arguments: tuple[Node, ...], series: bool) -> Code:
        """`sqrt(x)` and the like, where no object has the name."""
        if registry.find("function", name) is not None:
            return self._function(registry.lookup("function", name), arguments, series)
        if registry.find("function", f"@{name}") is not None:
            raise EvliteError(f"{name.upper()} is not defined.", f"The function is written @{name}.")
        raise self.context.undefined(name)

    def _index(self, value: Value, indices: list[int], series: bool) -> Value:
        if series and isinstance(value, (Column, Scalar, float)) and len(indices) == 1:
            return self._shift(value.value if isinstance(value, Scalar) else value, indices[0])
        if isinstance(value, Group) and len(indices) == 1:
            with self.context.true_names():
                return self.context.evaluate(value.member_at(indices[0]), series=True)
        if not isinstance(value, WorkfileObject):
            raise EvliteError(f"Cannot index {describe(value)}.", "Is a * missing before the bracket?")
        return value.element(indices)

    def _shift(self, value: Value, periods: int) -> Value:
        if not isinstance(value, Column):
            return value
        return type(value)(self.context.page.calendar.shift(value.values, periods))

    def _arguments(self, kinds: list[str], arguments: tuple[Node, ...], series: bool) -> list[Code]:
        def unevaluated(node: Node) -> Code:
            return lambda: node

        return [
            unevaluated(node)
            if kind == "Node"
            else self._compile(node, series or kind in calls.READ_AS_SERIES)
            for kind, node in zip(kinds, arguments, strict=True)
        ]

    def _function(self, entry: Entry, arguments: tuple[Node, ...], series: bool) -> Code:
        if len(arguments) == 1 and calls.signature(entry).is_series:  # @obsnum(-1)
            whole, lag = self._function(entry, (), series), self._compile(arguments[0], False)
            return lambda: self._shift(whole(), to_integer(lag()))
        kinds = calls.signature(entry).kinds(entry, len(arguments))
        codes = self._arguments(kinds, arguments, series)
        if entry.elementwise:
            return fast_arithmetic.elementwise(entry, codes, series)
        context, supplied = self.context, self._supplied(entry, series)
        if entry.name in ("@rnd", "@rnorm"):  # which give nothing that needs checking
            return lambda: entry.run(context, self._draws() if series else None)
        return lambda: calls.call_typed(context, entry, supplied(), kinds, [code() for code in codes])

    def _supplied(self, entry: Entry, series: bool) -> Callable[[], list[Any]]:
        kinds = calls.signature(entry).supplied
        fixed = [self.context if kind == "Context" else None for kind in kinds]
        if series and "Draws" in kinds:
            return lambda: [*fixed[:-1], self._draws()]  # which comes after the context
        return lambda: fixed

    def _draws(self) -> int | None:
        return len(self.context.page.calendar.periods) if self.context.workfiles else None

    def _member(self, owner: Node, name: str, arguments: tuple[Node, ...], series: bool) -> Code:
        value = (
            (lambda: self.context.get(owner.name))
            if isinstance(owner, tree.Name)
            else self._compile(owner, True)
        )
        by_kind: dict[str, Callable[[WorkfileObject], Value]] = {}

        def read() -> Value:
            found = value()
            if not isinstance(found, WorkfileObject):
                raise EvliteError(f"{owner} is {describe(found)}, which has no member {name}.")
            if found.kind not in by_kind:
                entry = registry.lookup("member", name, found.kind)
                by_kind[found.kind] = self._bound_member(entry, arguments, series)
            return by_kind[found.kind](found)

        return read

    def _bound_member(
        self, entry: Entry, arguments: tuple[Node, ...], series: bool
    ) -> Callable[[WorkfileObject], Value]:
        # A member without parameters may still be indexed: eq.@coefs(2).
        indexed = bool(arguments) and not calls.signature(entry).written
        kinds = ["int"] * len(arguments) if indexed else calls.signature(entry).kinds(entry, len(arguments))
        codes, supplied = self._arguments(kinds, arguments, False), self._supplied(entry, series)

        def read(owner: WorkfileObject) -> Value:
            leading, values = [*supplied(), owner], [code() for code in codes]
            if not indexed:
                return calls.call_typed(self.context, entry, leading, kinds, values)
            whole = calls.call_typed(self.context, entry, leading, [], [])
            indices = list(map(to_integer, values))
            return (
                whole.element(indices) if isinstance(whole, Matrix) else self._index(whole, indices, series)
            )

        return read


def is_cell(context: Context, node: Node) -> bool:
    name = tree.applied_name(node)
    return name[:1] not in ("", "@") and isinstance(context.find(name), Table)


def with_today(node: Node) -> Node:
    """Where a string is wanted, @date is today's date and not the page's dates."""
    return tree.call("@strnow", tree.Text("MM/DD/YY")) if node == tree.Name("@date") else node


def _is_text(node: Node) -> bool:
    """Whether an expression is plainly a string, before it is evaluated."""
    if isinstance(node, tree.Binary):
        return node.operator == "+" and (_is_text(node.right) or _is_text(node.left))
    return (
        isinstance(node, tree.Text)
        or node == tree.Name("@time")
        or (isinstance(node, tree.Variable) and node.name[0] == "%")
    )
