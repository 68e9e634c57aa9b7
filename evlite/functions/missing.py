"""Testing for NA and replacing it. The empty string is the NA of strings."""

from __future__ import annotations

from functools import reduce
from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.numerics.arrays import is_missing
from evlite.runtime.registry import elementwise


def is_text(x: Any) -> bool:
    return bool(np.asarray(x).dtype == object)


def unless_missing(result: Any, *arguments: Any) -> Any:
    """`result`, with NA wherever an argument is NA."""
    return np.where(reduce(np.logical_or, map(np.isnan, arguments)), np.nan, result)


def alike(name: str, x: Any, y: Any) -> tuple[Any, Any]:
    """Two numeric values or two strings. Next to a string, a bare NA is the empty string."""
    if is_text(x) == is_text(y):
        return x, y
    number = y if is_text(x) else x
    if np.ndim(number) or not np.isnan(number):
        raise EvliteError(f"{name} cannot mix numbers and strings.", "Convert one with @str or @val.")
    empty = np.array("", dtype=object)
    return (x, empty) if is_text(x) else (empty, y)


@elementwise("@nan", "@enan", example="@nan(x, 0)", takes_strings=True)
def replace_na(x: Any, replacement: Any) -> Any:
    """x, or the replacement where x is NA."""
    x, replacement = alike("@nan", x, replacement)
    return np.where(is_missing(x), replacement, x)


def _of_whole(tests: Any) -> Any:
    """Only matrices have two dimensions."""
    return tests.all() if np.ndim(tests) == 2 else tests


@elementwise("@eisna", example="@eisna(m)", takes_strings=True)
def each_is_na(x: Any) -> Any:
    """1 for each element that is NA or empty, and otherwise 0."""
    return is_missing(x)


@elementwise("@enisna", example="@enisna(m)", takes_strings=True)
def each_is_present(x: Any) -> Any:
    """0 for each element that is NA or empty, and otherwise 1."""
    return np.logical_not(is_missing(x))


@elementwise("@isna", "@isempty", example="@isna(x)", takes_strings=True)
def is_na(x: Any) -> Any:
    """1 where x is NA or an empty string, and otherwise 0. For a matrix, 1 if every element is."""
    return _of_whole(is_missing(x))


@elementwise("@eeqna", example="@eeqna(m1, m2)", takes_strings=True)
def each_equal(x: Any, y: Any) -> Any:
    """1 for each pair of elements that are equal, and otherwise 0. NA counts as an ordinary value."""
    x, y = alike("A test of equality", x, y)
    return (x == y) | (is_missing(x) & is_missing(y))


@elementwise("@eneqna", example="@eneqna(m1, m2)", takes_strings=True)
def each_unequal(x: Any, y: Any) -> Any:
    """1 for each pair of elements that differ, and otherwise 0. NA counts as an ordinary value."""
    return np.logical_not(each_equal(x, y))


@elementwise("@eqna", example="@eqna(x, y)", takes_strings=True)
def equal(x: Any, y: Any) -> Any:
    """1 where the two are equal, with NA as an ordinary value. For a matrix, 1 if every element is."""
    return _of_whole(each_equal(x, y))


@elementwise("@neqna", example="@neqna(x, y)", takes_strings=True)
def unequal(x: Any, y: Any) -> Any:
    """1 where the two differ, with NA as an ordinary value. For a matrix, 1 if every element does."""
    return _of_whole(each_unequal(x, y))
