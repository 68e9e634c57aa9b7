"""Making vectors and matrices from numbers."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from evlite.objects.matrix import Matrix, RowVector, SVector, Sym, Vector, checked_shape
from evlite.objects.values import matrix_of, to_number, to_string
from evlite.runtime.context import Value
from evlite.runtime.registry import function


@function("@identity", example="@identity(3)")
def identity(size: int) -> Matrix:
    """The identity matrix."""
    return Matrix(np.eye(*checked_shape(size, size)))


@function("@ones", example="@ones(3, 2)")
def ones(rows: int, columns: int = 1) -> Matrix:
    """A vector or matrix of ones."""
    return matrix_of(np.ones(checked_shape(rows, columns)))


@function("@zeros", example="@zeros(3, 2)")
def zeros(rows: int, columns: int = 1) -> Matrix:
    """A vector or matrix of zeros."""
    return matrix_of(np.zeros(checked_shape(rows, columns)))


@function("@filledmatrix", example="@filledmatrix(3, 2, na)")
def filled_matrix(rows: int, columns: int, value: float) -> Matrix:
    """A matrix with one value throughout."""
    return Matrix(np.full(checked_shape(rows, columns), value))


@function("@filledvector", example="@filledvector(3, 0.5)")
def filled_vector(size: int, value: float) -> Matrix:
    """A vector with one value throughout."""
    return Vector(np.full(checked_shape(size), value))


@function("@filledrowvector", example="@filledrowvector(3, 0.5)")
def filled_row_vector(size: int, value: float) -> Matrix:
    """A rowvector with one value throughout."""
    return RowVector(np.full(checked_shape(1, size), value))


@function("@filledsym", example="@filledsym(3, 0.5)")
def filled_sym(size: int, value: float) -> Matrix:
    """A sym with one value throughout."""
    return Sym(np.full(checked_shape(size, size), value))


@function("@unitvector", example="@unitvector(4, 2)")
def unit_vector(size: int, position: int) -> Matrix:
    """A vector of zeros with a 1 at one position."""
    vector = Vector(np.zeros(checked_shape(size)))
    vector.set_element([position], 1.0)
    return vector


@function("@fill", example="@fill(1, 0.5, 2)")
def fill(first: Value, *others: Value) -> Matrix | SVector:
    """A vector of the numbers given, or an svector of the strings."""
    if all(type(value) is str for value in (first, *others)):
        return fill_strings(first, *others)
    return Vector.of([to_number(value) for value in (first, *others)])


@function("@sfill", example='@sfill("north", "south")')
def fill_strings(first: Value, *others: Value) -> SVector:
    """An svector of the strings given."""
    return SVector.of([to_string(value) for value in (first, *others)])


def _counting(count: int) -> NDArray[np.float64]:
    return np.arange(float(checked_shape(count)[0]))


@function("@range", example="@range(1, 10)")
def whole_numbers(first: int, last: int) -> Matrix:
    """A vector of the whole numbers from one to another, upward or downward."""
    return Vector.of(float(first) + (1 if last >= first else -1) * _counting(abs(last - first) + 1))


@function("@seq", example="@seq(0, 0.25, 5)")
def sequence(start: float, step: float, count: int) -> Matrix:
    """A vector that rises by equal steps."""
    return Vector.of(start + step * _counting(count))


@function("@seqm", example="@seqm(1, 2, 5)")
def geometric_sequence(start: float, factor: float, count: int) -> Matrix:
    """A vector in which each element is a multiple of the one before."""
    return Vector.of(start * factor ** _counting(count))


@function("@grid", example="@grid(0, 1, 11)")
def grid(first: float, last: float, count: int) -> Matrix:
    """A vector of equally spaced points from one number to another."""
    return Vector.of(np.linspace(first, last, checked_shape(count)[0]))


@function("@commute", example="@commute(2, 3)")
def commutation(rows: int, columns: int) -> Matrix:
    """The matrix that turns @vec(m) into @vec(@transpose(m)), for m of this size."""
    size = int(np.prod(checked_shape(rows, columns)))
    return Matrix(identity(size).values[np.arange(size).reshape(columns, rows).T.ravel()])


@function("@duplic", example="@duplic(3)")
def duplication(size: int) -> Matrix:
    """The matrix that turns @vech(s) into @vec(s), for a sym of this size."""
    lower = elimination(size).values.T
    return Matrix(np.maximum(lower, lower.reshape(size, size, -1).swapaxes(0, 1).reshape(lower.shape)))


@function("@duplicinv", example="@duplicinv(3)")
def inverse_duplication(size: int) -> Matrix:
    """The Moore-Penrose inverse of @duplic."""
    values = duplication(size).values
    return Matrix((values / values.sum(axis=0)).T)


@function("@elimin", example="@elimin(3)")
def elimination(size: int) -> Matrix:
    """The matrix that turns @vec(m) into @vech(m), for a square m of this size."""
    checked_shape(size, size)
    values = np.zeros(checked_shape(size * (size + 1) // 2, size * size))
    columns, rows = np.triu_indices(size)
    values[np.arange(len(values)), columns * size + rows] = 1.0
    return Matrix(values)
