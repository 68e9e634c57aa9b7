"""Means and covariances through time."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from evlite.numerics.arrays import Floats


def transposed(matrices: Floats) -> Floats:
    return np.swapaxes(matrices, -1, -2)


def times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]


class Moments:
    """For n periods of r quantities. An infinite variance is NaN.

    Covariances can be far larger and slower than all else, so they are worked out only if they are read.
    """

    def __init__(self, mean: Floats, variance: Floats, covariance: Callable[[], Floats]) -> None:
        self.mean, self.variance, self._covariance = mean, variance, covariance  # the arrays are (n, r)

    @cached_property
    def covariance(self) -> Floats:
        """(n, r, r)."""
        return self._covariance()

    @property
    def se(self) -> Floats:
        return np.sqrt(np.maximum(self.variance, 0.0))

    @property
    def standardised(self) -> Floats:
        se = self.se
        return np.divide(self.mean, se, out=np.full_like(se, np.nan), where=se > 0)

    def part(self, rows: Any) -> Moments:
        return Moments(
            self.mean[:, rows], self.variance[:, rows], lambda: self.covariance[:, rows][:, :, rows]
        )

    @classmethod
    def of(cls, mean: Floats, covariance: Floats) -> Moments:
        return cls(mean, np.diagonal(covariance, axis1=1, axis2=2), lambda: covariance)

    def through(self, loading: Floats, intercept: Floats, noise: Floats) -> Moments:
        """The moments of intercept + loading x + noise, for a loading of shape (n, rows, r)."""
        unknown = np.isnan(self.covariance)
        covariance = loading @ np.where(unknown, 0.0, self.covariance) @ transposed(loading) + noise
        if unknown.any():
            covariance[np.abs(loading) @ unknown @ transposed(np.abs(loading)) > 0] = np.nan
        return Moments.of(intercept + times(loading, self.mean), covariance)

    def about(self, mean: Floats) -> Moments:
        return Moments(mean, self.variance, lambda: self.covariance)

    def unless(self, unknown: Any) -> Moments:
        """NaN for the quantities marked in `unknown` (n, r)."""

        def covariance() -> Floats:
            return np.where(unknown[:, :, None] | unknown[:, None, :], np.nan, self.covariance)

        return Moments(
            np.where(unknown, np.nan, self.mean), np.where(unknown, np.nan, self.variance), covariance
        )
