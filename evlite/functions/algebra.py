"""Linear algebra: products, inverses, norms and eigenvalues."""

from __future__ import annotations

from functools import wraps
from typing import Any, cast

import numpy as np

from evlite.errors import EvliteError
from evlite.functions.arguments import whole_range
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Matrix, Sym, Vector, check_size
from evlite.objects.matrix_parts import transposed
from evlite.objects.values import Data, describe, matrix_of
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import F, function

_EPSILON = float(np.finfo(float).eps)
_ASYMMETRY = 1e-8  # relative to the largest element; products such as A*S*A' are not exactly symmetric


def complete(x: Matrix) -> Floats:
    if not np.isfinite(x.values).all():
        raise EvliteError("NA found in matrix.", "Replace the missing elements first, for example with @nan.")
    return x.values


def _spreads_na(run: F) -> F:
    """With an NA in a matrix the whole result is NA. A well-behaved stand-in gives it its shape."""

    @wraps(run)
    def checked(*arguments: Any) -> Any:
        gaps = [isinstance(each, Matrix) and np.isnan(each.values).any() for each in arguments]
        if not any(gaps):
            return run(*arguments)
        result = run(
            *(type(a)(np.eye(*a.values.shape)) if gap else a for a, gap in zip(arguments, gaps, strict=True))
        )
        return type(result)(result.values * np.nan) if isinstance(result, Matrix) else np.nan

    return cast(F, checked)


def _require_square(x: Matrix) -> None:
    if x.values.shape[0] != x.values.shape[1]:
        raise EvliteError(f"A square matrix is needed here, not {describe(x)}.")


def square(x: Matrix) -> Floats:
    _require_square(x)
    return complete(x)


def _symmetric(x: Matrix) -> Floats:
    values = square(x)
    if np.abs(values - values.T).max() > _ASYMMETRY * np.abs(values).max():
        raise EvliteError("The matrix is not symmetric.", "@implode(m) makes a sym from its lower triangle.")
    return values


def mirrored(values: Floats) -> Sym:
    """The sym with this lower triangle."""
    result = Sym(values)
    result.values = result.fitted(values)
    return result


def _inverted(values: Floats) -> Floats | None:
    """None if singular. Rows and columns are scaled first, so that units of measurement do not matter."""
    rows = np.abs(values).max(axis=1, keepdims=True)
    columns = np.abs(values / rows).max(axis=0, keepdims=True)
    scaled = values / rows / columns
    try:
        inverted = np.linalg.inv(scaled)
    except np.linalg.LinAlgError:
        return None
    condition = np.linalg.norm(scaled, 1) * np.linalg.norm(inverted, 1)
    return inverted / columns.T / rows.T if condition < 1 / _EPSILON else None


@function("@inverse", example="@inverse(m)")
@_spreads_na
def inverse(x: Matrix) -> Matrix:
    """The inverse of a square matrix."""
    inverted = _inverted(square(x))
    if inverted is None:
        raise EvliteError("Near singular matrix.", "Look for collinear rows or columns, or use @pinverse.")
    return mirrored(inverted) if isinstance(x, Sym) else Matrix(inverted)


@function("@issingular", example="@issingular(m)")
@_spreads_na
def is_singular(x: Matrix) -> float:
    """1 if a square matrix has no inverse, and otherwise 0."""
    return _inverted(square(x)) is None


@function("@pinverse", example="@pinverse(m)")
@_spreads_na
def pseudo_inverse(x: Matrix) -> Matrix:
    """The Moore-Penrose inverse."""
    inverted = np.asarray(np.linalg.pinv(complete(x)), dtype=float)
    return mirrored(inverted) if isinstance(x, Sym) else matrix_of(inverted)


@function("@solvesystem", example="@solvesystem(m, v)")
@_spreads_na
def solve(a: Matrix, b: Matrix) -> Matrix:
    """The x with a*x = b."""
    if len(a.values) != len(b.values):
        raise EvliteError(f"Cannot solve {describe(a)} for {describe(b)}.", "They need equally many rows.")
    inverse(a)  # for its test of singularity; solving is more accurate than multiplying by it
    return matrix_of(np.linalg.solve(a.values, complete(b)))


@function("@det", example="@det(m)")
@_spreads_na
def determinant(x: Matrix) -> float:
    """The determinant."""
    return np.linalg.det(square(x))


@function("@trace", example="@trace(m)")
def trace(x: Matrix) -> float:
    """The sum of the diagonal."""
    _require_square(x)
    return np.trace(x.values)


@function("@rank", example="@rank(m)")
@_spreads_na
def rank(x: Matrix, tolerance: float | None = None) -> float:
    """The number of singular values above the tolerance, which by default allows for rounding."""
    return np.linalg.matrix_rank(complete(x), tolerance)


@function("@norm", example="@norm(v, 2)")
def norm(context: Context, x: Data, order: int = -1) -> float:
    """The infinity norm (order -1, the default), the Frobenius norm (0), or the norm of another order.

    A series counts whole, whatever the sample.
    """
    return _norm(whole_range(context, x), order)


@_spreads_na
def _norm(x: Matrix, order: int) -> float:
    values = complete(x)
    if order < -1 or (order > 2 and values.shape[1] > 1):
        raise EvliteError(f"There is no norm of order {order:g} for {describe(x)}.", "Use -1, 0, 1 or 2.")
    if order == 0:
        return float(np.linalg.norm(values))
    return float(
        np.linalg.norm(values.ravel() if order > 2 else values, np.inf if order == -1 else float(order))
    )


@function("@cond", example="@cond(m)")
@_spreads_na
def condition_number(x: Matrix, order: int = -1) -> float:
    """The norm of a square matrix times that of its inverse. The orders are those of @norm."""
    return _norm(x, order) * _norm(inverse(x), order)


@function("@transpose", example="@transpose(m)")
def transpose(x: Matrix) -> Matrix:
    """Rows as columns."""
    return transposed(x)


@function("@outer", example="@outer(v, v)")
def outer(context: Context, x: Data, y: Data | None = None) -> Matrix:
    """x*y' for two vectors or rowvectors, or x*x' for one matrix. A series counts whole."""
    left = whole_range(context, x)
    if y is None:
        check_size(len(left.values), len(left.values))
        return mirrored(left.values @ left.values.T)
    right = whole_range(context, y)
    if 1 not in left.values.shape or 1 not in right.values.shape:
        raise EvliteError(f"@outer needs two vectors, not {describe(left)} and {describe(right)}.")
    if len(left.values) == 1 and left.values.shape == right.values.shape:
        return Matrix(left.values @ right.values.T)
    check_size(left.values.size, right.values.size)
    return Matrix(np.outer(left.values, right.values))


@function("@kronecker", example="@kronecker(@identity(2), m)")
def kronecker(x: Matrix, y: Matrix) -> Matrix:
    """The Kronecker product."""
    check_size(len(x.values) * len(y.values), x.values.shape[1] * y.values.shape[1])
    return matrix_of(np.kron(x.values, y.values))


@function("@qform", example="@qform(s, v)")
@_spreads_na
def quadratic_form(s: Matrix, x: Matrix) -> Value:
    """x'*s*x, for a symmetric s."""
    if len(_symmetric(s)) != len(x.values):
        raise EvliteError(f"Cannot combine {describe(s)} with {describe(x)}.", "They need equally many rows.")
    check_size(x.values.shape[1], x.values.shape[1])
    product = x.values.T @ s.values @ x.values
    return float(product.item()) if product.size == 1 else mirrored(product)


def _along_edge(x: Matrix, line: Matrix) -> Floats:
    if line.values.shape not in ((len(x.values), 1), (1, x.values.shape[1])):
        raise EvliteError(
            f"Cannot combine {describe(x)} with {describe(line)}.",
            "Give a vector with an element for each row, or a rowvector with one for each column.",
        )
    return line.values


@function("@scale", example="@scale(m, v)")
def scale(x: Matrix, factors: Matrix, power: float = 1.0) -> Matrix:
    """Multiply the rows by the elements of a vector, or the columns by those of a rowvector, to a power.

    In a sym both are multiplied.
    """
    line = _along_edge(x, factors) ** power
    return mirrored(x.values * line * line.T) if isinstance(x, Sym) else matrix_of(x.values * line)


@function("@incr", example="@incr(m, v, -1)")
def increment(x: Matrix, line: Matrix, times: float = 1.0) -> Matrix:
    """Add a multiple of a vector to each column, or of a rowvector to each row."""
    return matrix_of(x.values + times * _along_edge(x, line))


@function("@cholesky", example="@cholesky(s)")
@_spreads_na
def cholesky(s: Matrix) -> Matrix:
    """The lower triangular L with L*L' = s."""
    try:
        return Matrix(np.linalg.cholesky(_symmetric(s)))
    except np.linalg.LinAlgError:
        raise EvliteError("The matrix is not positive definite.", "Look at its @eigenvalues.") from None


@function("@eigenvalues", example="@eigenvalues(s)")
@_spreads_na
def eigenvalues(s: Matrix) -> Matrix:
    """The eigenvalues of a symmetric matrix, smallest first."""
    return Vector.of(np.linalg.eigvalsh(_symmetric(s)))


@function("@eigenvectors", example="@eigenvectors(s)")
@_spreads_na
def eigenvectors(s: Matrix) -> Matrix:
    """The eigenvectors of a symmetric matrix, as columns in the order of @eigenvalues."""
    vectors = np.linalg.eigh(_symmetric(s))[1]
    return Matrix(vectors * column_signs(vectors))


def column_signs(vectors: Floats) -> Floats:
    """What makes each column's last clearly non-zero element positive, so that all machines agree."""
    last = len(vectors) - 1 - np.argmax(np.abs(vectors[::-1]) > 1e-8, axis=0)
    return np.sign(vectors[last, np.arange(vectors.shape[1])])


def store_matrix(context: Context, name: str, values: Floats) -> None:
    """Resize and fill a matrix object of any kind, or make one."""
    result = context.get_as(name, Matrix).copy() if context.find(name) else matrix_of(values)
    result.values = result.fitted(values)
    context.store(name, result)
