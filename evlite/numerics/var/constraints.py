"""Linear restrictions, solved for free parameters, and generalised least squares under them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Design, Iterated

NEGLIGIBLE = 1e-11
DEPENDENT = 1e-7  # a singular value this small, among columns of length 1, counts as zero


class Affine(NamedTuple):
    """The vectors offset + basis @ free."""

    offset: Floats  # (m,)
    basis: Floats  # (m, free)

    @classmethod
    def solving(cls, rows: Floats) -> Affine:
        """All x with rows @ (x, 1) = 0. The free parameters are the earliest elements that can be."""
        size = rows.shape[1] - 1
        rows = rows / np.maximum(np.abs(rows[:, :-1]).max(axis=1, keepdims=True), NEGLIGIBLE)
        solved: dict[int, int] = {}  # the row that gives each dependent element
        waiting, scale = np.ones(len(rows)), np.abs(rows[:, -1]).max(initial=0)
        for column in reversed(range(size if len(rows) else 0)):
            sizes = np.abs(rows[:, column]) * waiting
            if sizes[row := int(sizes.argmax())] > NEGLIGIBLE:
                pivot, touched = rows[row] / rows[row, column], np.flatnonzero(rows[:, column])
                rows[touched] -= np.outer(rows[touched, column], pivot)
                rows[row], waiting[row], solved[column] = pivot, 0, row
        if np.any(np.abs(rows[:, -1]) * waiting > NEGLIGIBLE * scale):
            raise EvliteError("The restrictions contradict each other.", "Is an element given two values?")
        whole = np.eye(size, size + 1)
        whole[list(solved)] -= rows[list(solved.values())]
        return cls(whole[:, -1], np.delete(whole[:, :-1], list(solved), axis=1))

    def at(self, free: Floats) -> Floats:
        """(..., m) from (..., free)."""
        return self.offset + free @ self.basis.T

    def nearest(self, weights: NDArray[np.floating], target: Floats) -> Floats:
        """(free,): what minimises |weights @ x - target|. It need not be unique."""
        columns = weights @ self.basis
        lengths = lengths_of(columns)
        return np.linalg.lstsq(columns / lengths, target - weights @ self.offset)[0] / lengths

    def covariance(self, weights: NDArray[np.floating]) -> Floats:
        """(m, m): of the estimate from `nearest`, if the target has unit variance."""
        root = self.basis @ Design(weights @ self.basis).root()
        return root @ root.T


def lengths_of(columns: Floats) -> Floats:
    lengths = np.linalg.norm(columns, axis=0)
    return np.where(lengths > 0, lengths, 1.0)


def null_space(matrix: Floats) -> Floats:
    """Orthonormal directions that the matrix sends to zero, once its columns have length 1."""
    _, singular, right = np.linalg.svd(matrix / lengths_of(matrix))
    return right[np.sum(singular > DEPENDENT) :].T


def whitener(residuals: Floats) -> Floats:
    """(k, k): W, with W'W the inverse of the covariance e'e / T."""
    return Design(residuals).root().T * np.sqrt(len(residuals))


def iterated_gls(
    design: Design, dependent: Floats, allowed: Affine, most_iterations: int, tolerance: float
) -> tuple[Iterated, Floats]:
    """Restricted coefficients (n, k) and their covariance. Both vectors run equation after equation.

    Lütkepohl (2005), section 5.2. With X = Q R, only R and Q'Y matter. The first step is least squares.
    """
    factor, projected = design.r * design.lengths, design.q.T @ dependent
    white, values = np.eye(dependent.shape[1]), np.nan * projected
    for iteration in range(most_iterations + 1):  # noqa: B007
        weights, before = np.kron(white, factor), values
        free = allowed.nearest(weights, (white @ projected.T).ravel())
        values = allowed.at(free).reshape(len(white), -1).T
        white = whitener(dependent - design.q @ (factor @ values))
        if converged := np.linalg.norm(values - before) <= tolerance * np.linalg.norm(values):
            break
    return Iterated(values, iteration, bool(converged)), allowed.covariance(np.kron(white, factor))
