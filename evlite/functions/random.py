"""Random numbers, vectors and matrices. Draws from other univariate families are in `distributions`."""

from __future__ import annotations

from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.functions.algebra import cholesky, inverse, square
from evlite.functions.arguments import at_least, register
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Matrix, Sym, Vector, checked_shape
from evlite.objects.series import Series
from evlite.objects.values import Draws, matrix_of
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function


def drawn(values: Any, draws: Draws) -> Value:
    return float(values) if draws is None else Series(values)


@function("@rnd", "rnd", example="series u = rnd")
def uniform(context: Context, draws: Draws) -> Value:
    """A uniform draw between 0 and 1."""
    return drawn(context.random.random(draws), draws)


@function("@rnorm", "@nrnd", "nrnd", example="series e = nrnd")
def normal(context: Context, draws: Draws) -> Value:
    """A standard normal draw."""
    return drawn(context.random.standard_normal(draws), draws)


@function("@mrnd", example="@mrnd(3, 2)")
def uniform_matrix(context: Context, rows: int, columns: int = 1) -> Matrix:
    """A matrix of uniform draws between 0 and 1."""
    return matrix_of(context.random.random(checked_shape(rows, columns)))


@function("@mnrnd", example="@mnrnd(3, 2)")
def normal_matrix(context: Context, rows: int, columns: int = 1) -> Matrix:
    """A matrix of standard normal draws."""
    return matrix_of(context.random.standard_normal(checked_shape(rows, columns)))


def _covariance_root(matrix: Matrix, form: str) -> Floats:
    """(k, k) R with R R' the covariance. `form` has "i" for its inverse and "c" for a Cholesky factor."""
    factor = square(matrix) if "c" in form else cholesky(matrix).values
    return inverse(Matrix(factor)).values.T if "i" in form else factor


def _wishart_root(context: Context, root: Floats, degrees: float) -> Floats:
    """Bartlett's decomposition: B with B B' a Wishart draw of scale `root` `root`'."""
    size = len(root)
    if not degrees > size - 1:
        raise EvliteError(f"A Wishart matrix of size {size} needs more than {size - 1} degrees of freedom.")
    lower = np.tril(context.random.standard_normal((size, size)), -1)
    return root @ (lower + np.diag(np.sqrt(context.random.chisquare(degrees - np.arange(size)))))


def _declare_multivariate(form: str, given: str) -> None:
    def normal(context: Context, matrix: Matrix, count: int | None = None) -> Matrix:
        root = _covariance_root(matrix, form)
        values = (
            context.random.standard_normal(checked_shape(1 if count is None else count, len(root))) @ root.T
        )
        return Vector.of(values) if count is None else Matrix(values)

    def density(x: Matrix, matrix: Matrix) -> Value:
        root = _covariance_root(matrix, form)
        points = x.values.T if isinstance(x, Vector) else x.values
        if points.shape[1] != len(root):
            raise EvliteError(f"A point needs {len(root)} elements, to match the covariance.")
        distances = np.sum((points @ inverse(Matrix(root)).values.T) ** 2, axis=1)
        heights = np.exp(-(distances + len(root) * np.log(2 * np.pi)) / 2 - np.linalg.slogdet(root)[1])
        return float(heights[0]) if len(heights) == 1 else Vector.of(heights)

    def wishart(context: Context, matrix: Matrix, degrees: float) -> Matrix:
        root = _wishart_root(context, _covariance_root(matrix, form), degrees)
        return Sym(root @ root.T)

    def inverse_wishart(context: Context, matrix: Matrix, degrees: float) -> Matrix:
        precision_root = inverse(Matrix(_covariance_root(matrix, form))).values.T
        root = inverse(Matrix(_wishart_root(context, precision_root, degrees))).values
        return Sym(root.T @ root)

    normal_text = f"the normal distribution with mean 0, given {given} covariance."
    register(
        f"@rmvnorm{form}", normal, f"A vector, or a matrix with so many rows, drawn from {normal_text}", "s"
    )
    register(f"@dmvnorm{form}", density, f"The density at a vector, or at each row, of {normal_text}", "v, s")
    register(f"@rwish{form}", wishart, f"A Wishart draw, given {given} scale matrix.", "s, 10")
    register(
        f"@riwish{form}", inverse_wishart, f"An inverse Wishart draw, given {given} scale matrix.", "s, 10"
    )


_declare_multivariate("", "its")
_declare_multivariate("c", "the Cholesky factor of its")
_declare_multivariate("i", "the inverse of its")
_declare_multivariate("ic", "the Cholesky factor of the inverse of its")


@function("@permute", example="@permute(m)")
def permute(context: Context, x: Matrix) -> Matrix:
    """The rows of a matrix in random order."""
    return matrix_of(context.random.permutation(x.values))


@function("@resample", example="@resample(m)")
def resample(
    context: Context, x: Matrix, extra: int = 0, block: int = 1, weights: Matrix | None = None
) -> Matrix:
    """Rows drawn with replacement: as many as the matrix has, plus `extra`, in blocks of adjacent rows.

    `weights` are proportional to each row's chance of starting a block.
    """
    count, _ = checked_shape(len(x.values) + extra, x.values.shape[1])
    starts = len(x.values) - at_least(1, block, "The block length") + 1
    if starts < 1:
        raise EvliteError(f"A block of {block} rows is longer than the matrix.")
    chances = None
    if weights is not None:
        chances = weights.values.ravel()[:starts]
        if weights.values.size != len(x.values) or not ((chances >= 0).all() and 0 < chances.sum() < np.inf):
            raise EvliteError("@resample needs a weight for each row: none negative or NA, and not all 0.")
        chances = chances / chances.sum()
    firsts = context.random.choice(starts, -(-count // block), p=chances)
    return matrix_of(x.values[(firsts[:, None] + np.arange(block)).ravel()[:count]])
