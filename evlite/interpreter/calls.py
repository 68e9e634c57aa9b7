"""Calling registered functions and members. A parameter's annotation says what it is given:

| Annotation | Gets |
|---|---|
| `Context` | the session, with no argument written |
| `Draws` | the number of observations being generated, or None; no argument is written |
| `float`, `int`, `str` | one of these, or of a union. Given a series, alpha or matrix, it is mapped over |
| `Series` | a series over the whole range; a number is spread out |
| `Matrix` | any numeric matrix; a series or group gives its complete rows in the sample |
| `Value` | whatever the argument is |
| `Data` | the same, but read as in a series assignment, so that x(-1) is a lag |
| `Node` | the syntax tree, not evaluated |
| any other object class | an object of that class |
"""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.objects.matrix import SVector
from evlite.objects.series import Alpha, Column
from evlite.objects.values import (
    ARRAYS,
    array_operands,
    describe,
    shaped_like,
    to_integer,
    to_matrix,
    to_number,
    to_series,
    to_string,
    without_infinities,
)
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import Entry
from evlite.workfile.page import WorkfileObject

READ_AS_SERIES = ("Series", "Data")
_AS_GIVEN = ("Value", "Data", "Node")
_ONE_AT_A_TIME: dict[str, Callable[[Value], Any]] = {
    "float": to_number,
    "int": to_integer,
    "str": to_string,
    "float | str": lambda value: value if type(value) is str else to_number(value),
}


@dataclass(frozen=True)
class Signature:
    supplied: tuple[str, ...]  # leading "Context" and "Draws" parameters
    written: tuple[str, ...]  # the annotation of each argument that a program writes
    required: int
    variadic: bool
    returns_text: bool
    is_series: bool  # it has no arguments and stands for a series, so it may take a lag

    def kinds(self, entry: Entry, count: int) -> list[str]:
        """The annotation for each of `count` arguments, or an error if that is too few or too many."""
        if count < self.required or (count > len(self.written) and not self.variadic):
            raise EvliteError(
                f"{entry.name} takes {self._expected()}, but was given {count}.", f"Write: {usage(entry)}"
            )
        return [self.written[min(index, len(self.written) - 1)] for index in range(count)]

    def _expected(self) -> str:
        if self.variadic:
            return f"at least {plural(self.required, 'argument')}"
        most = plural(len(self.written), "argument")
        return most if self.required == len(self.written) else f"{self.required} to {most}"


def _annotation(parameter: inspect.Parameter) -> str:
    return str(parameter.annotation).removesuffix(" | None")


def _written_parameters(entry: Entry) -> list[inspect.Parameter]:
    parameters = inspect.signature(entry.run).parameters.values()
    written = [parameter for parameter in parameters if _annotation(parameter) not in ("Context", "Draws")]
    return written[1:] if entry.kind == "member" else written


@cache
def signature(entry: Entry) -> Signature:
    full = inspect.signature(entry.run)
    written = _written_parameters(entry)
    return Signature(
        supplied=tuple(
            kind for kind in map(_annotation, full.parameters.values()) if kind in ("Context", "Draws")
        ),
        written=tuple("Value" if entry.elementwise else _annotation(parameter) for parameter in written),
        required=sum(p.default is p.empty and p.kind is not p.VAR_POSITIONAL for p in written),
        variadic=any(parameter.kind is parameter.VAR_POSITIONAL for parameter in written),
        returns_text=full.return_annotation == "str",
        is_series=not written and full.return_annotation == "Series",
    )


def usage(entry: Entry) -> str:
    """How any entry is written: its declared syntax, or else one made from its parameters."""
    if entry.syntax or entry.kind not in ("function", "member"):
        return entry.syntax or entry.name
    names = [
        f"{p.name}..." if p.kind is p.VAR_POSITIONAL else p.name if p.default is p.empty else f"[{p.name}]"
        for p in _written_parameters(entry)
    ]
    return (
        ("name." if entry.kind == "member" else "") + entry.name + (f"({', '.join(names)})" if names else "")
    )


def call_elementwise(entry: Entry, values: list[Value], forgiving: bool) -> Value:
    """With `forgiving`, as in a series expression, an undefined number is NA and no error."""
    arrays = array_operands(values)
    raw = [_elementwise_operand(entry, value) for value in values]
    result = entry.run(*raw)
    if arrays and np.ndim(result):  # @isna and its kin give one answer for a whole matrix
        return shaped_like(np.broadcast_to(result, arrays[0].values.shape).copy(), arrays)
    if entry.takes_strings and isinstance(result := np.asarray(result).item(), str):
        return result
    number = float(result)
    if math.isfinite(number):
        return number
    if entry.domain_error and not forgiving and not any(map(math.isnan, raw)):
        raise EvliteError(entry.domain_error, f"The argument of {entry.name} is {raw[0]:g}.")
    return math.nan


def _elementwise_operand(entry: Entry, value: Value) -> Any:
    if entry.takes_strings and type(value) is str:
        return np.array(value, dtype=object)
    if isinstance(value, ARRAYS) and (entry.takes_strings or not isinstance(value, (Alpha, SVector))):
        return value.values
    return np.float64(to_number(value))


def call_typed(
    context: Context, entry: Entry, leading: list[Any], kinds: list[str], values: list[Any]
) -> Value:
    """`leading` are the supplied parameters and, for a member, its object."""
    arguments: list[Any] = []
    mapped = []
    for value in values:
        kind = kinds[len(arguments)]
        if kind == "Series" or (kind not in _AS_GIVEN and kind != type(value).__name__):
            if kind in _ONE_AT_A_TIME and isinstance(value, ARRAYS) and value.values.size != 1:
                mapped.append(len(arguments))
            else:
                value = _converted(context, entry, kind, len(arguments), value)
        arguments.append(value)
    if mapped:
        return _mapped(entry, leading, kinds, arguments, mapped)
    return _result(entry.run(*leading, *arguments))


def _converted(context: Context, entry: Entry, kind: str, index: int, value: Any) -> Any:
    try:
        if kind in _ONE_AT_A_TIME:
            single = isinstance(value, ARRAYS)
            return _ONE_AT_A_TIME[kind](value.values.item() if single else value)
        if kind == "Series":
            return to_series(value, len(context.page))
        if kind == "Matrix":
            return to_matrix(context, value)
        if any(base.__name__ in kind.split(" | ") for base in type(value).__mro__):
            return value
        raise EvliteError(f"A {kind.lower().replace(' | ', ' or ')} is needed here, not {describe(value)}.")
    except EvliteError as error:
        raise EvliteError(f"Argument {index + 1} of {entry.name}: {error.problem}", error.hint) from None


def _mapped(
    entry: Entry, leading: list[Any], kinds: list[str], arguments: list[Any], mapped: Sequence[int]
) -> Value:
    """One call for each distinct combination. From a series as the result, each row takes its own value."""
    arrays = array_operands([arguments[index] for index in mapped])
    rows: dict[tuple[Any, ...], list[int]] = {}
    for row, items in enumerate(zip(*(array.values.ravel().tolist() for array in arrays), strict=True)):
        if all(item == item for item in items):
            rows.setdefault(items, []).append(row)
    results = np.empty(arrays[0].values.size, dtype=object)
    is_text = signature(entry).returns_text
    for items, where in rows.items():
        for index, item in zip(mapped, items, strict=True):
            arguments[index] = _ONE_AT_A_TIME[kinds[index]](item)
        result = _result(entry.run(*leading, *arguments))
        is_column = isinstance(result, Column) and result.values.shape == arrays[0].values.shape
        if isinstance(result, WorkfileObject) and not is_column:
            raise EvliteError(
                f"Argument {mapped[0] + 1} of {entry.name} must be one value, not {describe(arrays[0])}."
            )
        results[where] = result.values[where] if is_column else result
        is_text = is_text or isinstance(result, str | Alpha)
    filled = [("" if is_text else math.nan) if result is None else result for result in results]
    return shaped_like(
        np.array(filled, dtype=object if is_text else float).reshape(arrays[0].values.shape), arrays
    )


def _result(result: Any) -> Any:
    if isinstance(result, (str, WorkfileObject)):
        if isinstance(result, ARRAYS) and not result.values.dtype.hasobject:
            result.values = without_infinities(np.asarray(result.values, dtype=float))
        return result
    number = float(result)
    return number if math.isfinite(number) else math.nan
