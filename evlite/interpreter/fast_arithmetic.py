"""Faster closures for the arithmetic that loops are made of.

Most of a closure's time goes on calling the closures of its operands. A `!x` or a literal needs no
call: it is read in place. Anything unusual, such as a variable that is not set, takes the general path.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from evlite.interpreter.calls import call_elementwise
from evlite.language import tree
from evlite.objects.matrix import Coef, Matrix, RowVector, Sym, Vector
from evlite.runtime.registry import Entry

Code = Callable[[], Any]
Operation = Callable[[Any, Any], Any]

MATRICES = frozenset({Matrix, Vector, RowVector, Coef, Sym})


def binary(
    node: tree.Binary,
    variables: dict[str, Any],
    operations: tuple[Operation, Operation],
    operands: tuple[Code, Code],
    general: Code,
) -> Code:
    """`operations` are the operator on two numbers, and on anything else."""
    (on_numbers, combine), (left, right) = operations, operands
    first, second = _place(node.left, variables), _place(node.right, variables)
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
    return left_in_place if first else right_in_place if second else general


def function_of_one(entry: Entry, argument: Code, series: bool) -> Code:
    """An elementwise function, which on a plain number needs none of the handling of arrays."""
    run = entry.run

    def apply() -> Any:
        value = argument()
        if type(value) is float and math.isfinite(result := float(run(np.float64(value)))):
            return result
        return call_elementwise(entry, [value], series)

    return apply


def flat_position(indices: list[Code]) -> Callable[[Any], int]:
    """Where `name(i)` or `name(i, j)` lies in an array read by rows, or -1 if anything is unusual."""
    if len(indices) not in (1, 2):
        return lambda _: -1
    first, last = indices[0], indices[-1]

    def in_line(values: Any) -> int:
        index, size = first(), values.size
        is_plain = type(index) is float and 1 <= index <= size and len(values) in (size, 1)
        return int(index) - 1 if is_plain else -1

    def in_grid(values: Any) -> int:
        row, column = first(), last()
        if type(row) is not float or type(column) is not float or values.ndim != 2:
            return -1
        rows, columns = values.shape
        is_inside = 1 <= row <= rows and 1 <= column <= columns
        return (int(row) - 1) * int(columns) + int(column) - 1 if is_inside else -1

    return in_line if len(indices) == 1 else in_grid


def _place(node: tree.Node, variables: dict[str, Any]) -> tuple[dict[str, Any], str] | None:
    """A dictionary and the key under which it holds the node's number."""
    if isinstance(node, tree.Variable) and node.name[0] == "!":
        return variables, node.name
    if isinstance(node, tree.Number) and not math.isinf(node.value):
        return {"": node.value}, ""
    return None
