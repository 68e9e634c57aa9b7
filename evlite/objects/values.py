"""What an expression can evaluate to, and the conversions between those kinds.

A value is a float, a str, or a workfile object. A Series or Matrix that an expression returns may
be the stored object itself, so whoever keeps or changes one copies it first.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, shorten, with_article
from evlite.numerics.arrays import Floats, any_of
from evlite.objects.group import Group
from evlite.objects.matrix import Coef, Grid, Matrix, RowVector, SVector, Sym, Vector
from evlite.objects.series import Alpha, Column, Series
from evlite.objects.table import CellText
from evlite.runtime.context import Context, Value
from evlite.runtime.numbers import read_number

# A function parameter of this type takes any value, read as in a series assignment: x(-1) is a lag.
Data = Value
# A function parameter of this type is filled in by the interpreter: how many observations are being
# generated, or None in a scalar expression.
Draws = int | None

ARRAYS = (Column, Grid)  # a tuple, since `Column | Grid` would be built anew for each test
LONGEST_STRING = 100_000_000


def check_length(characters: float) -> None:
    """Refuse a string that could only exhaust the memory."""
    if characters > LONGEST_STRING:
        raise EvliteError(
            f"A string of {characters:,.0f} characters is too long.",
            f"The limit is {LONGEST_STRING:,}. Look for a loop that keeps adding a string to itself.",
        )


def describe(value: Value) -> str:
    if isinstance(value, str):
        return f'the string "{shorten(value, 40)}"'
    if isinstance(value, Grid):
        return f"a {value.shape_text} {value.kind}"
    return with_article("number" if isinstance(value, float) else value.kind)


def to_number(value: Value) -> float:
    if isinstance(value, float):
        return value
    if isinstance(value, CellText):
        return value.number
    if isinstance(value, Matrix) and value.values.size == 1:
        return float(value.values.item())
    if isinstance(value, Series):
        hint = 'Pick one observation with @elem(x, "date") or x(i), or summarise it, as in @mean(x).'
    elif isinstance(value, str):
        hint = "@val(s) reads a number from a string, and {%x} uses a string variable as a name."
    else:
        hint = "Pick one element, as in m(1,1)." if isinstance(value, Grid) else ""
    raise EvliteError(f"A number is needed here, not {describe(value)}.", hint)


def to_integer(value: Value) -> int:
    """Truncated, as EViews does with indices and counts."""
    number = value if type(value) is float else to_number(value)
    if not math.isfinite(number):
        raise EvliteError("A whole number is needed here, but the value is NA.")
    return int(number)


def to_string(value: Value) -> str:
    if isinstance(value, str):
        return str(value)
    hint = "@str(x) turns a number into a string." if isinstance(value, float) else ""
    raise EvliteError(f"A string is needed here, not {describe(value)}.", hint)


def check_on_page(column: Column, length: int) -> None:
    if len(column.values) != length:
        raise EvliteError("The series belongs to a page of another length.", "Copy it to this page first.")


def to_series(value: Value, length: int) -> Series:
    """A number becomes a constant series."""
    if isinstance(value, Series):
        check_on_page(value, length)
        return value
    if isinstance(value, Grid) and value.values.size > 1:
        raise EvliteError(f"A series is needed here, not {describe(value)}.", "Convert it with mtos(v, x).")
    if isinstance(value, Alpha):
        raise EvliteError("A numeric series is needed here, not an alpha.", "@val(a) reads numbers from it.")
    return Series(np.full(length, to_number(value)))


def to_matrix(context: Context, value: Value) -> Matrix:
    """A series or group gives the rows of the current sample that hold no NA."""
    if isinstance(value, Matrix):
        return value
    if isinstance(value, Series) or (isinstance(value, Group) and value.members):
        rows = context.rows()
        if isinstance(value, Group):
            with context.true_names():
                data = np.column_stack([context.series_at(member, rows) for member in value.members])
        else:
            data = to_series(value, len(context.page)).values[rows, None]
        data = data[~np.isnan(data).any(axis=1)]
        if not len(data):
            raise EvliteError(
                "The sample holds no observation with data.", "Check the sample, and look for NAs."
            )
        return Vector(data) if isinstance(value, Series) else Matrix(data)
    if isinstance(value, float | CellText):
        return Matrix(np.array([[to_number(value)]]))
    raise EvliteError(f"A matrix is needed here, not {describe(value)}.")


def cell_number(value: Value) -> Value:
    """A table cell where a number is wanted. A cell that holds text is read as a number if it is one."""
    if isinstance(value, str):
        return value.number if isinstance(value, CellText) else read_number(value)
    return value


def without_infinities(values: Floats) -> Floats:
    infinite = np.isinf(values)
    return np.where(infinite, np.nan, values) if any_of(infinite) else values


def matrix_of(values: Floats) -> Matrix:
    """The kind that a result of this shape has."""
    if values.ndim == 1 or values.shape[1] == 1:
        return Vector(values.reshape(-1, 1))
    return RowVector(values) if values.shape[0] == 1 else Matrix(values)


def shaped_like(values: NDArray[Any], operands: list[Column | Grid]) -> Value:
    """Wrap the result of an element-by-element operation in the kind of its operands."""
    is_text = values.dtype.kind in "OU"
    values = values.astype(object) if is_text else without_infinities(np.asarray(values, dtype=float))
    first = operands[0]
    if isinstance(first, Column):
        return Alpha(values) if is_text else Series(values)
    if is_text:
        if 1 not in values.shape:
            raise EvliteError("A matrix cannot become strings.", "Take one column, with @columnextract.")
        return SVector(values.reshape(-1, 1))
    if all(isinstance(operand, Sym) for operand in operands):
        return Sym(values)
    return Vector(values) if isinstance(first, Coef | SVector) else matrix_of(values)


def array_operands(values: list[Value]) -> list[Column | Grid]:
    """The series and matrices among some operands, which must all have one shape."""
    arrays = [value for value in values if isinstance(value, ARRAYS)]
    for other in arrays[1:]:
        if other.values.shape != arrays[0].values.shape:
            mixed = isinstance(other, Column) != isinstance(arrays[0], Column)
            raise EvliteError(
                f"Cannot combine {describe(arrays[0])} with {describe(other)}.",
                "Convert between series and vectors with stom and mtos."
                if mixed
                else "Their sizes must match.",
            )
    return arrays
