"""Linear algebra: products, inverses, norms and decompositions."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError
from evlite.language.tree import Name, Node
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Matrix, Sym, Vector, check_size
from evlite.objects.matrix_parts import transposed
from evlite.objects.values import describe, matrix_of
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function

_EPSILON = float(np.finfo(float).eps)
_ASYMMETRY = 1e-8  # relative to the largest element; products such as A*S*A' are not exactly symmetric


def complete(x: Matrix) -> Floats:
    if not np.isfinite(x.values).all():
        raise EvliteError("NA found in matrix.", "Replace the missing elements first, for example with @nan.")
    return x.values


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
def inverse(x: Matrix) -> Matrix:
    """The inverse of a square matrix."""
    inverted = _inverted(square(x))
    if inverted is None:
        raise EvliteError("Near singular matrix.", "Look for collinear rows or columns, or use @pinverse.")
    return mirrored(inverted) if isinstance(x, Sym) else Matrix(inverted)


@function("@issingular", example="@issingular(m)")
def is_singular(x: Matrix) -> float:
    """1 if a square matrix has no inverse, and otherwise 0."""
    return _inverted(square(x)) is None


@function("@pinverse", example="@pinverse(m)")
def pseudo_inverse(x: Matrix) -> Matrix:
    """The Moore-Penrose inverse."""
    inverted = np.asarray(np.linalg.pinv(complete(x)), dtype=float)
    return mirrored(inverted) if isinstance(x, Sym) else matrix_of(inverted)


@function("@solvesystem", example="@solvesystem(m, v)")
def solve(a: Matrix, b: Matrix) -> Matrix:
    """The x with a*x = b."""
    if len(a.values) != len(b.values):
        raise EvliteError(f"Cannot solve {describe(a)} for {describe(b)}.", "They need equally many rows.")
    inverse(a)  # for its test of singularity; solving is more accurate than multiplying by it
    return matrix_of(np.linalg.solve(a.values, complete(b)))


@function("@det", example="@det(m)")
def determinant(x: Matrix) -> float:
    """The determinant."""
    return np.linalg.det(square(x))


@function("@trace", example="@trace(m)")
def trace(x: Matrix) -> float:
    """The sum of the diagonal."""
    _require_square(x)
    return np.trace(x.values)


@function("@rank", example="@rank(m)")
def rank(x: Matrix, tolerance: float | None = None) -> float:
    """The number of singular values above the tolerance, which by default allows for rounding."""
    return np.linalg.matrix_rank(complete(x), tolerance)


@function("@norm", example="@norm(v, 2)")
def norm(x: Matrix, order: int = -1) -> float:
    """The infinity norm (order -1, the default), the Frobenius norm (0), or the norm of another order."""
    values = complete(x)
    if order < -1 or (order > 2 and values.shape[1] > 1):
        raise EvliteError(f"There is no norm of order {order:g} for {describe(x)}.", "Use -1, 0, 1 or 2.")
    if order == 0:
        return float(np.linalg.norm(values))
    return float(
        np.linalg.norm(values.ravel() if order > 2 else values, np.inf if order == -1 else float(order))
    )


@function("@cond", example="@cond(m)")
def condition_number(x: Matrix, order: int = -1) -> float:
    """The norm of a square matrix times that of its inverse. The orders are those of @norm."""
    return norm(x, order) * norm(inverse(x), order)


@function("@transpose", example="@transpose(m)")
def transpose(x: Matrix) -> Matrix:
    """Rows as columns."""
    return transposed(x)


@function("@outer", example="@outer(v, v)")
def outer(x: Matrix, y: Matrix | None = None) -> Matrix:
    """The outer product of two vectors, x*y'. For one matrix, x*x'."""
    if y is None:
        check_size(len(x.values), len(x.values))
        return mirrored(x.values @ x.values.T)
    if 1 not in x.values.shape or 1 not in y.values.shape:
        raise EvliteError(f"@outer needs two vectors, not {describe(x)} and {describe(y)}.")
    check_size(x.values.size, y.values.size)
    return Matrix(np.outer(x.values, y.values))


@function("@kronecker", example="@kronecker(@identity(2), m)")
def kronecker(x: Matrix, y: Matrix) -> Matrix:
    """The Kronecker product."""
    check_size(len(x.values) * len(y.values), x.values.shape[1] * y.values.shape[1])
    return matrix_of(np.kron(x.values, y.values))


@function("@qform", example="@qform(s, v)")
def quadratic_form(s: Matrix, x: Matrix) -> Value:
    """x'*s*x, for a symmetric s."""
    if len(_symmetric(s)) != len(x.values):
        raise EvliteError(f"Cannot combine {describe(s)} with {describe(x)}.", "They need equally many rows.")
    check_size(x.values.shape[1], x.values.shape[1])
    product = x.values.T @ s.values @ x.values
    return float(product.item()) if product.size == 1 else mirrored(product)


@function("@scale", example="@scale(m, v)")
def scale(x: Matrix, factors: Matrix, power: float = 1.0) -> Matrix:
    """Multiply the rows by the elements of a vector, or the columns by those of a rowvector, to a power."""
    if factors.values.shape not in ((len(x.values), 1), (1, x.values.shape[1])):
        raise EvliteError(
            f"Cannot scale {describe(x)} by {describe(factors)}.",
            "Give a vector with an element for each row, or a rowvector with one for each column.",
        )
    return matrix_of(x.values * factors.values**power)


@function("@cholesky", example="@cholesky(s)")
def cholesky(s: Matrix) -> Matrix:
    """The lower triangular L with L*L' = s."""
    try:
        return Matrix(np.linalg.cholesky(_symmetric(s)))
    except np.linalg.LinAlgError:
        raise EvliteError("The matrix is not positive definite.", "Look at its @eigenvalues.") from None


@function("@eigenvalues", example="@eigenvalues(s)")
def eigenvalues(s: Matrix) -> Matrix:
    """The eigenvalues of a symmetric matrix, smallest first."""
    return Vector.of(np.linalg.eigvalsh(_symmetric(s)))


@function("@eigenvectors", example="@eigenvectors(s)")
def eigenvectors(s: Matrix) -> Matrix:
    """The eigenvectors of a symmetric matrix, as columns in the order of @eigenvalues."""
    vectors = np.linalg.eigh(_symmetric(s))[1]
    return Matrix(vectors * _signs(vectors))


def _signs(vectors: Floats) -> Floats:
    """What makes each column's last clearly non-zero element positive, so that all machines agree."""
    last = len(vectors) - 1 - np.argmax(np.abs(vectors[::-1]) > 1e-8, axis=0)
    return np.sign(vectors[last, np.arange(vectors.shape[1])])


def _store_factor(context: Context, name: Node, values: Floats) -> None:
    if not isinstance(name, Name):
        raise EvliteError(f"{name} cannot receive a factor.", "Give the name of a matrix or vector.")
    store_matrix(context, name.name, values)


def store_matrix(context: Context, name: str, values: Floats) -> None:
    """Resize and fill a matrix object of any kind, or make one."""
    result = context.get_as(name, Matrix).copy() if context.find(name) else matrix_of(values)
    result.values = result.fitted(values)
    context.store(name, result)


@function("@svd", example="@svd(m, w, v)")
def singular_values(context: Context, x: Matrix, w: Node, v: Node) -> Matrix:
    """The U of x = U*diag(w)*V'. The singular values, largest first, and V go into the objects named."""
    u, values, vt = np.linalg.svd(complete(x), full_matrices=False)
    signs = _signs(vt.T)
    _store_factor(context, w, values[:, None])
    _store_factor(context, v, vt.T * signs)
    return Matrix(u * signs)


@function("@qr", example="@qr(m, r)")
def qr(context: Context, x: Matrix, r: Node) -> Matrix:
    """The orthonormal Q of x = Q*R. The upper triangular R goes into the object named."""
    q, upper = np.linalg.qr(complete(x))
    _store_factor(context, r, upper)
    return Matrix(q)


@function("@lu", example="@lu(m, l, u)")
def lu(context: Context, x: Matrix, lower: Node, upper: Node) -> Matrix:
    """The permutation P of x = P*L*U. The triangular L and U go into the objects named."""
    import scipy.linalg

    check_size(len(x.values), len(x.values))
    permutation, left, right = scipy.linalg.lu(complete(x))
    _store_factor(context, lower, left)
    _store_factor(context, upper, right)
    return Matrix(permutation)
