"""Faster closures for the arithmetic and the elements that loops are made of.

Most of a closure's time goes on calling the closures of its operands. A `!x` or a literal needs no
call: it is read in place. Anything unusual, such as a variable that is not set, takes the general path.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from math import ceil, floor, fmod, isfinite, trunc
from typing import Any

import numpy as np

from evlite.interpreter.calls import call_elementwise
from evlite.language import tree
from evlite.objects.matrix import Coef, Matrix, RowVector, Sym, Vector
from evlite.objects.scalar import Scalar
from evlite.objects.series import Series
from evlite.runtime.context import Context
from evlite.runtime.registry import Entry

Code = Callable[[], Any]
Operation = Callable[[Any, Any], Any]
Place = tuple[Any, str]  # a dictionary, and the key under which it holds a number

_COMPARISONS = {"=": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SETTABLE = frozenset({Matrix, Vector, RowVector, Coef})  # an element of a sym has a twin
_READABLE = _SETTABLE | {Sym}
_FROM_ZERO = {column + 1.0: column for column in range(4096)}  # quicker than rounding
# A name or variable that is not there, or an index that is no number or is out of range.
_UNUSUAL = (LookupError, TypeError, OverflowError, ValueError)

# The functions that loops use most and numpy is slowest at, on so many finite numbers.
PLAIN_FUNCTIONS: dict[tuple[str, int], Callable[..., float]] = {
    ("@mod", 2): lambda x, y: fmod(x, y) if y else 0.0,
    ("@floor", 1): lambda x: float(floor(x)),
    ("@ceiling", 1): lambda x: float(ceil(x)),
    ("@round", 1): lambda x: float(trunc(x) + trunc(2 * (x - trunc(x)))),
    ("@recode", 3): lambda condition, x, y: x if condition else y,
    ("@isna", 1): lambda x: 0.0,
}


def binary(
    node: tree.Binary,
    variables: dict[str, Any],
    operations: tuple[Operation, Operation],
    operands: tuple[Code, Code],
    general: Code,
) -> Code:
    """`operations` are the operator on two numbers, and on anything else."""
    (on_numbers, combine), (left, right) = operations, operands
    first, second = place_of(node.left, variables), place_of(node.right, variables)
    (left_store, left_key), (right_store, right_key) = first or ({}, ""), second or ({}, "")

    def both_in_place() -> Any:
        try:
            return on_numbers(left_store[left_key], right_store[right_key])
        except KeyError:
            return general()

    def left_in_place() -> Any:
        if left_key not in left_store:
            return general()
        a, b = left_store[left_key], right()
        return on_numbers(a, b) if type(b) is float else combine(a, b)

    def right_in_place() -> Any:
        if right_key not in right_store:
            return general()
        a, b = left(), right_store[right_key]
        return on_numbers(a, b) if type(a) is float else combine(a, b)

    if first and second:
        return both_in_place
    if node.operator in ("+", "*") and isinstance(node.right, tree.Number) and second:
        b = node.right.value
        if node.operator == "+":
            return lambda: a + b if type(a := left()) is float else combine(a, b)
        return lambda: a * b if type(a := left()) is float else combine(a, b)
    return left_in_place if first else right_in_place if second else general


def comparison(node: tree.Node, variables: dict[str, Any], general: Callable[[], bool]) -> Callable[[], bool]:
    """The test of an `if`. Python too holds these comparisons false if a side is NA."""
    if not isinstance(node, tree.Binary) or node.operator not in _COMPARISONS:
        return general
    first, second = place_of(node.left, variables), place_of(node.right, variables)
    if not (first and second):
        return general
    compare, (left, left_key), (right, right_key) = _COMPARISONS[node.operator], first, second

    def test() -> Any:
        try:
            return compare(left[left_key], right[right_key])
        except KeyError:
            return general()

    return test


def elementwise(entry: Entry, arguments: list[Code], series: bool) -> Code:
    """An elementwise function, which on finite numbers needs none of the handling of arrays."""
    run, plain = entry.run, PLAIN_FUNCTIONS.get((entry.name, len(arguments)))
    first, on_number = arguments[0], plain or (lambda x: float(run(np.float64(x))))

    def of_one() -> Any:
        value = first()
        if type(value) is float and isfinite(value) and isfinite(result := on_number(value)):
            return result
        return call_elementwise(entry, [value], series)

    def of_several() -> Any:
        values = [argument() for argument in arguments]
        if plain and set(map(type, values)) == {float} and isfinite(sum(values)):
            return plain(*values)
        return call_elementwise(entry, values, series)

    return of_one if len(arguments) == 1 and (plain or not entry.takes_strings) else of_several


def parameter(context: Context, name: str, general: Code) -> Code:
    """A name that is a scalar parameter where it is first met is likely to stay one."""

    def read() -> Any:
        try:
            slot = context.scope.parameters[name]  # type: ignore[union-attr]
            return slot.objects[slot.key].value  # type: ignore[union-attr]
        except (AttributeError, KeyError):
            return general()

    slot = context.scope.parameters.get(name) if context.scope else None
    return read if slot and type(slot.get()) is Scalar else general


def element(context: Context, name: str, indices: list[Place], series: bool, general: Code) -> Code:
    """`name(i)` or `name(i, j)`. With `series`, the index of a series is a lag and no element."""
    find, (rows, row_key), (columns, column_key) = context.find, indices[0], indices[-1]
    fixed = _literal_column(columns)

    def in_line() -> Any:
        found: Any = find(name)
        try:
            if type(found) in _READABLE or (type(found) is Series and not series):
                index, values = rows[row_key], found.values
                if index >= 1.0 and len(values) in (values.size, 1):
                    return values.item(floor(index) - 1)
        except _UNUSUAL:
            pass
        return general()

    def in_grid() -> Any:
        try:
            found: Any = find(name) if context.scope else context.workfiles[-1].active.objects[name]
            if type(found) in _READABLE:
                row, column = rows[row_key], _FROM_ZERO[columns[column_key]] if fixed is None else fixed
                if row >= 1.0:
                    return found.values.item(floor(row) - 1, column)
        except _UNUSUAL:
            pass
        return general()

    return {1: in_line, 2: in_grid}.get(len(indices), general)


def element_assignment(
    context: Context,
    name: str,
    indices: list[Place],
    value: Code,
    as_number: Callable[[Any], float],
    general: Code,
) -> Code:
    """`as_number` is for any value but a finite number."""
    find, (rows, row_key), (columns, column_key) = context.find, indices[0], indices[-1]
    fixed = _literal_column(columns)

    def in_line() -> Any:
        found: Any = find(name)
        try:
            if type(found) in _SETTABLE or (type(found) is Series and found.link is None):
                index, values = rows[row_key], found.values
                if index >= 1.0 and len(values) in (values.size, 1):
                    x = value()
                    values.flat[floor(index) - 1] = x if type(x) is float and x - x == 0.0 else as_number(x)
                    return None
        except _UNUSUAL:
            pass
        return general()

    def in_grid() -> Any:
        try:
            found: Any = find(name) if context.scope else context.workfiles[-1].active.objects[name]
            if type(found) in _SETTABLE:
                row, column = rows[row_key], _FROM_ZERO[columns[column_key]] if fixed is None else fixed
                if row >= 1.0:
                    x = value()
                    x = x if type(x) is float and x - x == 0.0 else as_number(x)
                    found.values[floor(row) - 1, column] = x
                    return None
        except _UNUSUAL:
            pass
        return general()

    return {1: in_line, 2: in_grid}.get(len(indices), general)


def _literal_column(store: Any) -> int | None:
    return _FROM_ZERO.get(store.get("", 0.0)) if isinstance(store, dict) else None


class _Computed:
    """Stands in for the dictionary of a place, where the number must be worked out."""

    def __init__(self, code: Code) -> None:
        self.code = code

    def __getitem__(self, key: str) -> Any:
        return self.code()


def places(nodes: tuple[tree.Node, ...], codes: list[Code], variables: dict[str, Any]) -> list[Place]:
    """Of the indices in brackets. With none, a place that is empty."""
    pairs = zip(nodes, codes, strict=True)
    return [place_of(node, variables) or (_Computed(code), "") for node, code in pairs] or [({}, "")]


def place_of(node: tree.Node, variables: dict[str, Any]) -> Place | None:
    if isinstance(node, tree.Variable) and node.name[0] == "!":
        return variables, node.name
    if isinstance(node, tree.Number) and isfinite(node.value):
        return {"": node.value}, ""
    return None
