"""Assignments: to variables, objects, elements and series formulas."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.interpreter import fast_arithmetic
from evlite.interpreter.expressions import Code, is_cell, with_today
from evlite.interpreter.recursion import Recursion
from evlite.interpreter.rows import PageCompiler
from evlite.language import tree
from evlite.language.formula import dependent_name, growth_written_out, solve
from evlite.language.tree import Node
from evlite.objects.group import Group
from evlite.objects.matrix import Coef, Matrix, RowVector, SVector, Vector
from evlite.objects.scalar import Scalar, String
from evlite.objects.series import Alpha, Column, Series
from evlite.objects.table import Table
from evlite.objects.values import (
    cell_number,
    describe,
    to_integer,
    to_matrix,
    to_number,
    to_series,
    to_string,
)
from evlite.runtime.context import Context, Value
from evlite.workfile.frequency import PER_YEAR
from evlite.workfile.page import RESERVED_NAMES, WorkfileObject


class _RightSide:
    """Only the target's type tells how to read the expression, so each reading compiles on first use."""

    def __init__(self, compiler: PageCompiler, expression: Node) -> None:
        self.compiler = compiler
        self.expression = expression

    @cached_property
    def value(self) -> Code:
        return self.compiler.code(self.expression, False)

    @cached_property
    def text(self) -> Code:
        return self.compiler.code(with_today(self.expression), False)

    @cached_property
    def as_series(self) -> Code:
        return self.compiler.code(self.expression, True)

    @cached_property
    def on_rows(self) -> Callable[[slice], Value]:
        return self.compiler.on_rows(self.expression)

    @cached_property
    def names(self) -> set[str]:
        """Those that may be objects."""
        names = {node.name for node in tree.walk(self.expression) if isinstance(node, tree.Name)}
        return {name for name in names if name[0] != "@" and (name == "resid" or name not in RESERVED_NAMES)}

    def in_sample(self, rows: slice | None) -> Value:
        """On the rows of a short sample, or else on all."""
        return self.as_series() if rows is None else self.on_rows(rows)


def compile_assignment(compiler: PageCompiler, target_text: str, expression_text: str) -> Code:
    target, expression = compiler.parse(target_text), compiler.parse(expression_text)
    if isinstance(target, tree.Variable):
        return _variable_assignment(compiler, target.name, expression)
    context, name, right = compiler.context, dependent_name(target), _RightSide(compiler, expression)
    if isinstance(target, tree.Name):
        return _object_assignment(context, name, right)
    if isinstance(target, tree.Apply) and tree.applied_name(target) == name:
        return _element_assignment(compiler, name, target.arguments, right)

    solutions: dict[Node, _RightSide] = {}

    def assign_formula() -> None:
        left = growth_written_out(target, PER_YEAR.get(context.page.calendar.frequency))
        solved = solve(left, expression, name, context.number)
        if solved not in solutions:
            solutions[solved] = _RightSide(compiler, solved)
        _assign_column(context, context.get_as(name, Series), solutions[solved])

    return assign_formula


def _as_number(context: Context, expression: Node, result: Value) -> float:
    """A finite number or NA. Callers in loops first test for a finite float, which spares them the call."""
    if type(result) is not float:
        result = to_number(cell_number(result) if is_cell(context, expression) else result)
    return result if math.isfinite(result) else math.nan


def _variable_assignment(compiler: PageCompiler, name: str, expression: Node) -> Code:
    variables, as_number = compiler.context.variables, partial(_as_number, compiler.context, expression)
    value = compiler.code(with_today(expression) if name[0] == "%" else expression, False)

    def assign_number() -> None:
        x = value()
        variables[name] = x if type(x) is float and x - x == 0.0 else as_number(x)

    def assign_string() -> None:
        variables[name] = _string(value())

    return assign_number if name[0] == "!" else assign_string


def _string(value: Value) -> str:
    # EViews lets `%s = !n` through, and programs rely on it.
    return tree.number_text(value) if isinstance(value, float) else to_string(value)


def _object_assignment(context: Context, name: str, right: _RightSide) -> Code:
    find = context.find

    def assign() -> None:
        target = find(name)
        if type(target) is Scalar:
            x = right.value()
            target.value = (
                x if type(x) is float and x - x == 0.0 else _as_number(context, right.expression, x)
            )
        elif isinstance(target, Column):
            _assign_column(context, target, right)
        else:
            _assign_object(context, name, target, right)

    return assign


def _assign_object(context: Context, name: str, target: WorkfileObject | None, right: _RightSide) -> None:
    if target is None:
        _assign_new(context, name, right)
    elif isinstance(target, String):
        target.value = _string(right.text())
    elif isinstance(target, Matrix):
        _assign_matrix(context, name, target, right.value())
    else:
        _assign_whole(context, name, target, right.value())


def _assign_new(context: Context, name: str, right: _RightSide) -> None:
    """As in EViews, an undeclared name becomes a series, or an alpha if it is given strings."""
    target: Column = Series.missing(len(context.page))
    context.store(name, target)
    value = None if name in right.names else right.in_sample(context.short_sample())
    if type(value) is str or isinstance(value, Alpha):
        target = Alpha.missing(len(context.page))
        context.store(name, target)
    _assign_column(context, target, right, value)


def _assign_column(context: Context, target: Column, right: _RightSide, value: Value | None = None) -> None:
    """`value` is the right side's, if that is worked out already."""
    target.check_editable()
    sample = context.page.sample
    target.check_page(len(sample.dates))
    short = None if sample.is_everything else context.short_sample()
    mask, rows = context.mask(sample), short or slice(0, len(sample.dates))
    reads_itself = target in map(context.find, right.names)
    if reads_itself and (recursion := Recursion(context, target, rows)).reads_past(right.expression):
        recursion.run(right.expression, mask, lambda: _values_for(target, right.in_sample(short), rows))
    else:
        values = _values_for(target, right.in_sample(short) if value is None else value, rows)
        if sample.is_everything:
            target.values[:] = values
        else:
            np.copyto(target.values[rows], values, where=mask[rows])
    context.touch(target)


def _values_for(target: Column, value: Value, rows: slice) -> NDArray[Any]:
    length = rows.stop - rows.start
    if isinstance(target, Series):
        return to_series(value, length).values
    return value.values if isinstance(value, Alpha) else np.full(length, _text(value), dtype=object)


def _text(value: Value) -> str:
    return "" if isinstance(value, float) and math.isnan(value) else to_string(value)


def _assign_matrix(context: Context, name: str, target: Matrix, value: Value) -> None:
    if isinstance(value, float | str):
        target.values = np.full(target.values.shape, to_number(value))
        return
    source = to_matrix(context, value)
    lines = {type(target), Vector if type(source) is Coef else type(source)}
    if lines == {Vector, RowVector} and source.values.size > 1:  # the one case in which a type changes
        (turned,) = lines - {type(target)}
        context.store(name, turned(source.values.copy(), labels=target.labels))
        return
    values = target.fitted(source.values)
    if target is context.find("c") and len(values) < len(target.values):  # C never shrinks
        values = np.vstack([values, target.values[len(values) :]])
    target.values = values


def _assign_whole(context: Context, name: str, target: WorkfileObject, value: Value) -> None:
    if isinstance(target, SVector) and isinstance(value, str):
        target.values = np.full(target.values.shape, str(value), dtype=object)
    elif isinstance(target, SVector) and isinstance(value, Alpha):
        target.values = value.values[context.mask() & (value.values != "")].reshape(-1, 1)
    elif isinstance(value, WorkfileObject) and value.kind == target.kind:
        context.store(name, value.copy())
    else:
        raise EvliteError(f"Cannot assign {describe(value)} to the {target.kind} {name.upper()}.")


def _element_assignment(
    compiler: PageCompiler, name: str, nodes: tuple[Node, ...], right: _RightSide
) -> Code:
    context, indices = compiler.context, [compiler.code(node, False) for node in nodes]

    def assign() -> None:
        _assign_element(context, name, [to_integer(index()) for index in indices], right)

    places = fast_arithmetic.places(nodes, indices, context.variables)
    as_number = partial(_as_number, context, right.expression)
    return fast_arithmetic.element_assignment(context, name, places, right.value, as_number, assign)


def _assign_element(context: Context, name: str, indices: list[int], right: _RightSide) -> None:
    target = context.get(name)
    if isinstance(target, Table):
        result = right.text()
        target.set_element(indices, result if isinstance(result, (str, float)) else to_number(result))
    elif isinstance(target, Group) and len(indices) == 1:
        source = context.with_true_names(str(right.expression))
        with context.true_names():
            context.assign(target.member_at(indices[0]), source)
    elif isinstance(target, Alpha | SVector):
        target.set_element(indices, _text(right.text()))
    else:
        target.set_element(indices, _as_number(context, right.expression, right.value()))
