"""Decompositions that give several matrices, the sweep operator, and regression on a matrix."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError
from evlite.functions.algebra import column_signs, inverse, mirrored, store_matrix
from evlite.functions.special import special
from evlite.language.tree import Name, Node
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Matrix, Sym, check_size
from evlite.objects.values import describe
from evlite.runtime.context import Context
from evlite.runtime.registry import function


def _known(x: Matrix) -> Floats:
    """Values to decompose. With an NA among them only the factors' shapes matter."""
    return np.eye(*x.values.shape) if np.isnan(x.values).any() else x.values


def _factors(context: Context, x: Matrix, returned: Floats, *stored: tuple[Node | None, Floats]) -> Matrix:
    """Put factors of x in the objects named. They are all NA if x holds one."""
    spread = np.nan if np.isnan(x.values).any() else 1.0
    for name, values in stored:
        if isinstance(name, Name):
            store_matrix(context, name.name, values * spread)
        elif name is not None:
            raise EvliteError(f"{name} cannot receive a result.", "Give the name of a matrix or vector.")
    return Matrix(returned * spread)


@function("@svd", example="@svd(m, w, v)")
def singular_values(context: Context, x: Matrix, w: Node, v: Node) -> Matrix:
    """The U of x = U*diag(w)*V'. The singular values, largest first, and V go into the objects named."""
    u, values, vt = np.linalg.svd(_known(x), full_matrices=False)
    signs = column_signs(vt.T)
    return _factors(context, x, u * signs, (w, values[:, None]), (v, vt.T * signs))


@function("@svdfull", example="@svdfull(m, w, v)")
def all_singular_vectors(context: Context, x: Matrix, w: Node, v: Node) -> Matrix:
    """The square U of x = U*W*V'. W, which has the shape of x, and the square V go into the objects named."""
    check_size(max(x.values.shape), max(x.values.shape))
    u, values, vt = np.linalg.svd(_known(x))
    signs, diagonal = column_signs(vt.T), np.zeros(x.values.shape)
    np.fill_diagonal(diagonal, values)
    u[:, : len(values)] *= signs[: len(values)]
    return _factors(context, x, u, (w, diagonal), (v, vt.T * signs))


@function("@qr", example="@qr(m, r)")
def qr(context: Context, x: Matrix, r: Node, p: Node | None = None) -> Matrix:
    """The square orthogonal Q of x = Q*R, or of x*P = Q*R. R and the permutation P go into those named."""
    import scipy.linalg

    check_size(max(x.values.shape), max(x.values.shape))
    q, upper, *pivots = scipy.linalg.qr(_known(x), pivoting=p is not None)
    permutation = np.eye(x.values.shape[1])[:, pivots[0] if pivots else slice(None)]
    return _factors(context, x, q, (r, upper), (p, permutation))


@function("@lu", example="@lu(m, l, u)")
def lu(context: Context, x: Matrix, lower: Node, upper: Node) -> Matrix:
    """The permutation P of x = P*L*U. The triangular L and U go into the objects named."""
    import scipy.linalg

    check_size(len(x.values), len(x.values))
    permutation, left, right = scipy.linalg.lu(_known(x))
    return _factors(context, x, permutation, (lower, left), (upper, right))


def _swept(values: Floats, row: int, column: int, sign: float) -> Floats:
    """`sign` is -1 for the symmetric operator and 1 for the general one."""
    pivot = values[row, column]
    if pivot == 0:
        raise EvliteError(f"Cannot sweep on element ({row + 1},{column + 1}), which is 0.")
    result = values - np.outer(values[:, column], values[row]) / pivot
    result[:, column], result[row] = values[:, column] / pivot, -sign * values[row] / pivot
    result[row, column] = sign / pivot
    return result


@function("@sweep", "@rsweep", example="@sweep(s, 2, 3)")
def sweep(x: Matrix, first: int, second: int | None = None) -> Matrix:
    """Sweep a sym on its diagonal from one element to another, or a matrix on the element (first, second)."""
    second = first if second is None else second
    x.element([first, second])  # for its test of the indices
    if not isinstance(x, Sym):
        return Matrix(_swept(x.values, first - 1, second - 1, 1.0))
    values = x.values
    for index in range(min(first, second) - 1, max(first, second)):
        values = _swept(values, index, index, -1.0)
    return mirrored(values)


@function("@regress", example="@regress(m)")
def regress(context: Context, x: Matrix, residuals: Node | None = None) -> Matrix:
    """Least squares of the first column on the others: coefficients, standard errors, t and p-values.

    The residuals go into the vector named.
    """
    rows, columns = x.values.shape
    if not 2 <= columns <= rows:
        raise EvliteError(f"Cannot regress {describe(x)}.", "It needs more rows than regressors, and one.")
    y, regressors, freedom = x.values[:, 0], x.values[:, 1:], rows - columns + 1
    q, r = np.linalg.qr(regressors)
    root = inverse(Matrix(r)).values
    estimates = root @ (q.T @ y)
    errors = y - regressors @ estimates
    deviations = np.sqrt(errors @ errors / freedom * np.sum(root**2, axis=1))
    t = estimates / deviations
    table = np.column_stack([estimates, deviations, t, 2 * special().stdtr(freedom, -np.abs(t))])
    return _factors(context, x, table, (residuals, errors[:, None]))
