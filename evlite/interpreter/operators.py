"""The operators on every kind of value, with EViews' rules for NA."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.language.collation import coded
from evlite.language.tree import COMPARISONS, number_text
from evlite.objects.matrix import Grid, Matrix, SVector, check_size
from evlite.objects.series import Alpha, Column, Series
from evlite.objects.table import CellText
from evlite.objects.values import (
    ARRAYS,
    array_operands,
    check_length,
    describe,
    matrix_of,
    shaped_like,
    to_number,
    without_infinities,
)
from evlite.runtime.context import Value
from evlite.runtime.numbers import read_number

NA = math.nan
_OPERANDS = (float, str, *ARRAYS)

_PLAIN: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "and": lambda a, b: (a != 0) & (b != 0),
    "or": lambda a, b: (a != 0) | (b != 0),
}


def _divide(a: float, b: float) -> float:
    if b == 0 and a == a:
        raise EvliteError("Division by zero.", "Test the divisor first, with if.")
    return a / b if b else NA


def _power(a: float, b: float) -> float:
    try:
        return math.pow(a, b) if a == a and b == b else NA
    except OverflowError:
        return NA
    except ValueError:
        raise EvliteError(f"{a:g} cannot be raised to the power {b:g}.") from None


def _test(plain: Callable[[Any, Any], Any]) -> Callable[[float, float], float]:
    return lambda a, b: NA if a != a or b != b else 1.0 if plain(a, b) else 0.0


ON_NUMBERS: dict[str, Callable[[float, float], float]] = {
    **{symbol: _PLAIN[symbol] for symbol in "+-*"},
    "/": _divide,
    "^": _power,
    **{symbol: _test(_PLAIN[symbol]) for symbol in (*COMPARISONS, "and", "or")},
}


def forgiving(symbol: str) -> Callable[[float, float], float]:
    """The operator on numbers inside a series expression, where what is undefined is NA."""
    strict = ON_NUMBERS[symbol]

    def apply(a: float, b: float) -> float:
        try:
            return strict(a, b)
        except EvliteError:
            return NA

    return apply if symbol in "/^" else strict


def combine(symbol: str, a: Value, b: Value) -> Value:
    """`a symbol b`, for operands that are not both plain numbers."""
    if type(a) is str and type(b) is str and symbol in ("+", "=", "<>"):  # what loops over lists do
        check_length(len(a) + len(b) if symbol == "+" else 0)
        return a + b if symbol == "+" else float(_PLAIN[symbol](a, b))
    a, b = _cells_resolved(symbol, a, b)
    if isinstance(a, float) and isinstance(b, float):
        return ON_NUMBERS[symbol](a, b)
    if not (isinstance(a, _OPERANDS) and isinstance(b, _OPERANDS)):
        raise _mismatch(symbol, a, b)
    if _is_text(a) or _is_text(b):
        return _combine_text(symbol, a, b)
    if isinstance(a, Matrix) and isinstance(b, Matrix) and symbol == "*" and _conform(a, b):
        check_size(len(a.values), b.values.shape[1])
        return matrix_of(a.values @ b.values)
    if isinstance(a, Matrix) or isinstance(b, Matrix):
        a, b = _matrix_operands(symbol, a, b)
    arrays = array_operands([a, b])
    result = shaped_like(_on_arrays(symbol, _raw(a), _raw(b)), arrays)
    if symbol in COMPARISONS and isinstance(result, Matrix):  # matrices compare as wholes
        return float(result.values.min())
    return result


def on_series(symbol: str, a: Any, b: Any) -> Series | None:
    """What `combine` gives for the commonest operands, a series with a number or another. Or else None."""
    x, y = a.values if type(a) is Series else a, b.values if type(b) is Series else b
    if (type(x) is float) == (type(y) is float):
        is_plain = type(a) is type(b) is Series and len(x) == len(y)
    else:
        is_plain = type(a) is Series or type(b) is Series
    return Series(without_infinities(_on_arrays(symbol, x, y))) if is_plain else None


def is_missing(value: Value) -> Value:
    """`value = na`, with the literal NA."""
    if isinstance(value, ARRAYS):
        result = shaped_like(value.values == "" if _is_text(value) else np.isnan(value.values), [value])
        return float(result.values.min()) if isinstance(result, Matrix) else result
    if isinstance(value, str) and not isinstance(value, CellText):
        return float(value == "")
    return float(math.isnan(to_number(value)))


def _cells_resolved(symbol: str, a: Value, b: Value) -> tuple[Value, Value]:
    """A numeric table cell is its number, except next to a string."""
    if type(a) is str or type(b) is str:
        return a, b
    return (a.number if isinstance(a, CellText) else a), (b.number if isinstance(b, CellText) else b)


def _is_text(value: Value) -> bool:
    return isinstance(value, (str, Alpha, SVector))


def _raw(value: Value) -> Any:
    return value.values if isinstance(value, ARRAYS) else value


def _combine_text(symbol: str, a: Value, b: Value) -> Value:
    if symbol in COMPARISONS and {type(a), type(b)} == {str, float}:
        return _compare_with_number(symbol, a, b)
    if not (_is_text(a) and _is_text(b)) or symbol not in ("+", *COMPARISONS):
        raise _mismatch(symbol, a, b)
    arrays = array_operands([a, b])
    if symbol == "+":
        check_length(_characters(a, arrays) + _characters(b, arrays))
    sides = (_raw(a), _raw(b))
    result = _PLAIN[symbol](*(sides if symbol in ("+", "=", "<>") else coded(*sides, blank=-1)[1]))
    if symbol != "+" and arrays and isinstance(arrays[0], SVector):  # svectors compare as wholes
        return float(result.all())
    if not arrays:
        return result if symbol == "+" else float(result)
    if symbol != "+" and isinstance(arrays[0], Alpha) and "" not in (a, b):
        for array in arrays:
            result = np.where(array.values == "", NA, result)
    return shaped_like(result, arrays)


def _compare_with_number(symbol: str, a: Any, b: Any) -> Value:
    """Published programs test `%k = 4`. A string that holds no number is compared with the number's text."""
    numbers = [read_number(side) if isinstance(side, str) else side for side in (a, b)]
    if not math.isnan(numbers[isinstance(b, str)]):
        return ON_NUMBERS[symbol](*numbers)
    return _combine_text(symbol, *(side if isinstance(side, str) else number_text(side) for side in (a, b)))


def _characters(text: Value, arrays: list[Column | Grid]) -> int:
    if isinstance(text, str):
        return len(text) * (arrays[0].values.size if arrays else 1)
    return sum(map(len, _raw(text).flat))


def _conform(a: Matrix, b: Matrix) -> bool:
    return bool(a.values.shape[1] == b.values.shape[0])


def _matrix_operands(symbol: str, a: Value, b: Value) -> tuple[Value, Value]:
    """A 1x1 matrix acts as a number. Between larger ones only sums and comparisons go by element."""
    if isinstance(b, Matrix) and b.values.size == 1 and not isinstance(a, float):
        return a, to_number(b)
    if isinstance(a, Matrix) and a.values.size == 1 and not isinstance(b, float):
        return to_number(a), b
    if isinstance(a, Matrix) and isinstance(b, Matrix) and symbol in "*/^":
        by_element = {"*": "@emult", "/": "@ediv", "^": "@epow"}[symbol]
        product = "For a product, the columns of the first must match the rows of the second. "
        hint = f"{product if symbol == '*' else ''}To go element by element, use {by_element}."
        raise EvliteError(f"Cannot apply {symbol} to {describe(a)} and {describe(b)}.", hint)
    return a, b


def _on_arrays(symbol: str, a: Any, b: Any) -> Any:
    result = _PLAIN[symbol](a, b)
    # The others would lose an NA: NA^0 is 1, and NA > 0 is false.
    return result if symbol in "+-*/" else np.where(np.isnan(a) | np.isnan(b), NA, result)


def _mismatch(symbol: str, a: Value, b: Value) -> EvliteError:
    hint = ""
    if _is_text(a) or _is_text(b):
        hint = "@str(x) turns a number into a string, @val(s) a string into a number, and {%x} is a name."
    return EvliteError(f"Cannot apply {symbol} to {describe(a)} and {describe(b)}.", hint)
