"""Random numbers, vectors and matrices. Draws from other univariate families are in `distributions`."""

from __future__ import annotations

from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.functions.algebra import cholesky, inverse, square
from evlite.functions.arguments import register
from evlite.functions.special import special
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


def covariance_root(matrix: Matrix, form: str) -> Floats:
    """(k, k) R with R R' the covariance. `form` has "i" for its inverse and "c" for a Cholesky factor."""
    factor = square(matrix if "c" in form else cholesky(matrix))
    return inverse(Matrix(factor)).values.T if "i" in form else factor


def _wishart_root(context: Context, root: Floats, degrees: float) -> Floats:
    """Bartlett's decomposition: B with B B' a Wishart draw of scale `root` `root`'."""
    size = len(root)
    if not degrees > size - 1:
        raise EvliteError(f"A Wishart matrix of size {size} needs more than {size - 1} degrees of freedom.")
    lower = np.tril(context.random.standard_normal((size, size)), -1)
    return root @ (lower + np.diag(np.sqrt(context.random.chisquare(degrees - np.arange(size)))))


def _log_wishart_density(x: Floats, root: Floats, degrees: float) -> float:
    """At a (k, k) x, for the scale `root` `root`'."""
    size = len(root)
    if len(x) != size:
        raise EvliteError(f"The matrix must be {size}x{size}, to match the scale.")
    if not degrees > size - 1:
        return np.nan
    if np.linalg.eigvalsh(x)[0] <= 0:
        return -np.inf
    whitening = inverse(Matrix(root)).values
    kernel = (degrees - size - 1) * np.linalg.slogdet(x)[1] - np.trace(whitening @ x @ whitening.T)
    scale = degrees * (size * np.log(2) / 2 + np.linalg.slogdet(root)[1])
    return float(kernel / 2 - scale - special().multigammaln(degrees / 2, size))


def _declare_multivariate(form: str, given: str) -> None:
    def normal(context: Context, matrix: Matrix, count: int | None = None) -> Matrix:
        root = covariance_root(matrix, form)
        values = (
            context.random.standard_normal(checked_shape(1 if count is None else count, len(root))) @ root.T
        )
        return Vector.of(values) if count is None else Matrix(values)

    def density(x: Matrix, matrix: Matrix) -> Value:
        root = covariance_root(matrix, form)
        points = x.values.T if isinstance(x, Vector) else x.values
        if points.shape[1] != len(root):
            raise EvliteError(f"A point needs {len(root)} elements, to match the covariance.")
        distances = np.sum((points @ inverse(Matrix(root)).values.T) ** 2, axis=1)
        heights = np.exp(-(distances + len(root) * np.log(2 * np.pi)) / 2 - np.linalg.slogdet(root)[1])
        return float(heights[0]) if len(heights) == 1 else Vector.of(heights)

    def wishart(context: Context, matrix: Matrix, degrees: float) -> Matrix:
        root = _wishart_root(context, covariance_root(matrix, form), degrees)
        return Sym(root @ root.T)

    def inverse_wishart(context: Context, matrix: Matrix, degrees: float) -> Matrix:
        precision_root = inverse(Matrix(covariance_root(matrix, form))).values.T
        root = inverse(Matrix(_wishart_root(context, precision_root, degrees))).values
        return Sym(root.T @ root)

    def wishart_density(x: Matrix, matrix: Matrix, degrees: float) -> float:
        return np.exp(_log_wishart_density(square(x), covariance_root(matrix, form), degrees))

    def inverse_wishart_density(x: Matrix, matrix: Matrix, degrees: float) -> float:
        root = inverse(Matrix(covariance_root(matrix, form))).values.T
        jacobian = (len(root) + 1) * np.linalg.slogdet(square(x))[1]
        return np.exp(_log_wishart_density(inverse(x).values, root, degrees) - jacobian)

    for stem, run, what in (("dwish", wishart_density, ""), ("diwish", inverse_wishart_density, "inverse ")):
        register(f"@{stem}{form}", run, f"The {what}Wishart density, given {given} scale matrix.", "x, s, 10")
    normal_text = f"the normal distribution with mean 0, given {given} covariance."
    register(
        f"@rmvnorm{form}", normal, f"A vector, or a matrix with so many rows, drawn from {normal_text}", "s"
    )
    register(f"@dmvnorm{form}", density, f"The density at a vector, or at each row, of {normal_text}", "v, s")
    register(f"@rwish{form}", wishart, f"A Wishart draw, given {given} scale matrix.", "s, 10")
    register(
        f"@riwish{form}", inverse_wishart, f"An inverse Wishart draw, given {given} scale matrix.", "s, 10"
    )


# What each ending of a name says about the matrix that is given.
FORMS = {
    "": "its",
    "c": "the Cholesky factor of its",
    "i": "the inverse of its",
    "ic": "the Cholesky factor of the inverse of its",
}
for _form, _given in FORMS.items():
    _declare_multivariate(_form, _given)
