"""Johansen's reduced rank regression, for r relations among m levels: Johansen (1995), chapter 6."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from evlite.errors import EvliteError
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Design, Iterated
from evlite.numerics.var.constraints import Affine, null_space, whitener


def log_likelihood(covariance: Floats, observations: int) -> float:
    """Of normal errors with this covariance, which divides by T."""
    size = len(covariance) * (1 + math.log(2 * math.pi))
    return -observations / 2 * (size + float(np.linalg.slogdet(covariance)[1]))


class Restrictions(NamedTuple):
    vectors: Affine  # beta (m, r), relation after relation
    adjustments: Affine  # alpha (k, r), equation after equation

    @classmethod
    def normalising(cls, series: int, levels: int, rank: int) -> Restrictions:
        """Beta starts with an identity matrix."""
        free = np.kron(np.eye(rank), np.eye(levels)[:, rank:]).astype(float)
        return cls(
            Affine(np.eye(rank, levels).ravel(), free), Affine.solving(np.empty((0, series * rank + 1)))
        )

    def slopes(self, adjustments: Floats, vectors: Floats) -> Floats:
        """(k m, free): of alpha beta'. Its rank counts the parameters that the data can tell apart."""
        series, levels = len(adjustments), len(vectors)
        by_vectors = np.kron(adjustments, np.eye(levels)) @ self.vectors.basis
        return np.hstack([by_vectors, np.kron(np.eye(series), vectors) @ self.adjustments.basis])


class ReducedRank:
    """`changes` (T, k) and `levels` (T, m) are residuals from the short-run regressors."""

    def __init__(self, changes: Floats, levels: Floats) -> None:
        self.changes, self.levels, count = changes, levels, len(changes)
        design = Design(levels)
        self.factor, self.projected = design.r * design.lengths, design.q.T @ changes
        left, correlations, _ = np.linalg.svd(design.q.T @ Design(changes).q, full_matrices=False)
        self.eigenvalues = correlations**2  # (k,), falling
        vectors = design.root() @ left * math.sqrt(count)  # (m, k), with b' S11 b = I
        self.vectors = vectors * np.where(vectors[0] < 0, -1, 1)
        self.maximum = -count * np.log1p(-self.eigenvalues)
        self.trace = np.cumsum(self.maximum[::-1])[::-1]
        without = log_likelihood(changes.T @ changes / count, count)
        self.log_likelihoods = without + np.append(0, np.cumsum(self.maximum)) / 2  # (k + 1,), by rank

    def normalised(self, rank: int) -> Floats:
        """(m, r)."""
        vectors = self.vectors[:, :rank] @ np.linalg.inv(self.vectors[:rank, :rank])
        vectors[:rank] = np.eye(rank)
        return vectors

    def adjustments(self, vectors: Floats) -> Floats:
        """(k, r), by least squares."""
        return np.asarray(np.linalg.lstsq(self.factor @ vectors, self.projected)[0].T, np.float64)

    def residuals(self, adjustments: Floats, vectors: Floats) -> Floats:
        return self.changes - self.levels @ vectors @ adjustments.T

    def vector_errors(self, adjustments: Floats, vectors: Floats, allowed: Affine, freedom: int) -> Floats:
        """(m, r): standard errors, with the residual covariance divided by `freedom`."""
        weights = np.kron(whitener(self.residuals(adjustments, vectors)) @ adjustments, self.factor)
        variances = np.diag(allowed.covariance(weights)) * len(self.changes) / freedom
        return np.sqrt(variances).reshape(-1, len(vectors)).T

    def adjustment_errors(self, vectors: Floats, freedom: int) -> Floats:
        """(k, r), likewise."""
        squares = np.sum(self.residuals(self.adjustments(vectors), vectors) ** 2, axis=0)
        return np.sqrt(np.outer(squares / freedom, np.sum(Design(self.factor @ vectors).root() ** 2, axis=1)))

    def restricted(
        self, rank: int, allowed: Restrictions, most_iterations: int, tolerance: float
    ) -> tuple[Floats, Iterated]:
        """Alpha and beta by the switching algorithm of Boswijk and Doornik (2004), section 4.4."""
        vectors = self._start(rank, allowed.vectors)
        adjustments, before = self.adjustments(vectors), np.nan * vectors
        white = whitener(self.residuals(adjustments, vectors))
        for iteration in range(1, most_iterations + 1):
            target = (white @ self.projected.T).ravel()
            free = allowed.vectors.nearest(np.kron(white @ adjustments, self.factor), target)
            vectors = allowed.vectors.at(free).reshape(rank, -1).T
            free = allowed.adjustments.nearest(np.kron(white, self.factor @ vectors), target)
            adjustments = allowed.adjustments.at(free).reshape(-1, rank)
            if null_space(vectors).size or null_space(adjustments).size:
                raise EvliteError(
                    f"The restrictions leave fewer than {rank} independent cointegrating relations.",
                    "Lower the rank, or restrict each relation differently.",
                )
            white, fitted = whitener(self.residuals(adjustments, vectors)), self.factor @ vectors
            if np.linalg.norm(fitted - before) <= tolerance * np.linalg.norm(fitted):
                return adjustments, Iterated(vectors, iteration, True)
            before = fitted
        return adjustments, Iterated(vectors, most_iterations, False)

    def _start(self, rank: int, allowed: Affine) -> Floats:
        """The combinations of the unrestricted vectors that come nearest to the restrictions."""
        vectors, eye = self.vectors[:, :rank], np.eye(rank)
        weights, span = np.kron(eye, self.factor), np.kron(eye, self.factor @ vectors)
        outside = weights - span @ np.linalg.lstsq(span, weights)[0]
        # A faint pull towards the unrestricted vectors gives a scale to those that have none.
        pull, unrestricted = 1e-4 * weights, vectors.T.ravel()
        free = allowed.nearest(np.vstack([outside, pull]), np.append(0 * unrestricted, pull @ unrestricted))
        return allowed.at(free).reshape(rank, -1).T
