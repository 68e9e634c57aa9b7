"""Linear and nonlinear least squares. Arrays in, arrays out: n observations and k coefficients."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evlite.numerics.arrays import Floats
from evlite.numerics.criteria import Criteria, information_criteria

# A column whose distance from the span of the earlier ones is this small, relative to its own length,
# holds nothing but rounding error.
COLLINEAR = 1e-11
FEW_COLUMNS = 5
FIRST_DAMPING, LEAST_DAMPING, MOST_DAMPING = 1e-3, 1e-15, 1e16
PATIENCE, LEAP_STEPS = 25, 4


class Design:
    """X = Q R D, where D holds the lengths of X's columns.

    Forming X'X would square the condition number and lose half the digits on data like Longley's.
    """

    def __init__(self, regressors: Floats) -> None:
        factors = _gram_schmidt(regressors) if 0 < regressors.shape[1] <= FEW_COLUMNS else None
        self._is_small = self._is_regular = factors is not None
        if factors is not None:
            self.q, self.r, self.lengths = factors
            return
        self.lengths = _column_lengths(regressors)
        self.q, self.r = np.linalg.qr(regressors / self.lengths)  # (n, k) and (k, k)
        pivots = self.r.diagonal().tolist()
        self._is_regular = len(pivots) == len(self.lengths) and all(abs(x) >= COLLINEAR for x in pivots)

    def collinear_columns(self) -> list[int]:
        """The first set of linearly dependent columns, or none."""
        if self._is_regular:
            return []
        pivots = np.zeros(len(self.lengths))
        pivots[: len(self.r)] = np.abs(np.diag(self.r))
        for last in np.flatnonzero(pivots < COLLINEAR).tolist():
            weights = np.linalg.solve(self.r[:last, :last], self.r[:last, last])
            return [*np.flatnonzero(np.abs(weights) > math.sqrt(COLLINEAR)).tolist(), last]
        return []

    def solve(self, dependent: Floats) -> Floats:
        """(k,): the b that minimises |y - X b|."""
        projected = self.q.T.dot(dependent)
        if not self._is_small or projected.ndim > 1:
            return np.linalg.solve(self.r, projected) / self.lengths
        values, r = projected.tolist(), self.r.tolist()
        for j in reversed(range(len(r))):
            values[j] /= r[j][j]
            for i in range(j):
                values[i] -= r[i][j] * values[j]
        return np.array(values) / self.lengths

    def residuals(self, dependent: Floats) -> Floats:
        return dependent - self.q.dot(self.q.T.dot(dependent))

    def root(self) -> Floats:
        """(k, k): B = (R D)^-1, so that (X'X)^-1 = B B' and X B = Q."""
        return np.linalg.inv(self.r) / self.lengths[:, None]


def _gram_schmidt(regressors: Floats) -> tuple[Floats, Floats, Floats] | None:
    """Q, R and D in less time than it takes to call LAPACK. None if nearly collinear or of extreme scale.

    A column that has lost digits is projected twice, which leaves it as orthogonal as Householder's
    method would (Daniel, Gragg, Kaufman and Stewart, 1976).
    """
    columns, count = regressors.T.astype(float, order="C"), regressors.shape[1]  # (k, n)
    r, lengths = np.zeros((count, count)), np.empty(count)
    for j in range(count):
        column = columns[j]
        lengths[j] = whole = left = math.sqrt(column.dot(column))
        if not 1e-100 < whole < 1e100:
            return None
        for _ in range(2 if j else 0):
            earlier = columns[:j]
            weights = earlier.dot(column)
            column -= weights.dot(earlier)
            for i, weight in enumerate(weights.tolist()):
                r[i, j] += weight / whole
            if (left := math.sqrt(column.dot(column))) > 0.7 * whole:
                break
        if left < 1e-4 * whole:
            return None
        column /= left
        r[j, j] = left / whole
    return columns.T, r, lengths


def independent_columns(regressors: Floats) -> list[int]:
    """The columns that are left when each one that depends on earlier ones is dropped."""
    kept = list(range(regressors.shape[1]))
    while collinear := Design(regressors[:, kept]).collinear_columns():
        del kept[collinear[-1]]
    return kept


def _column_lengths(matrix: Floats) -> Floats:
    """Safe from overflow, and 1 for a column of zeros."""
    squares = np.einsum("ij,ij->j", matrix, matrix)
    if all(1e-200 < square < 1e200 for square in squares.tolist()):
        return np.sqrt(squares)
    largest = np.abs(matrix).max(axis=0)
    largest[largest == 0] = 1
    return largest * np.maximum(np.linalg.norm(matrix / largest, axis=0), 1)


class Iterated(NamedTuple):
    values: Floats
    iterations: int
    converged: bool


def gauss_newton(
    residuals: Callable[[Floats], Floats],
    gradients: Callable[[Floats], Floats],
    start: Floats,
    most_iterations: int,
    tolerance: float,
) -> Iterated:
    """Minimise |e(b)|^2 with Marquardt's steps, (G'G + m D^2)^-1 G'e, where G = -de/db' is (n, k).

    D is the greatest length that each column of G has had (More, 1978). A trial point where e or G
    is NaN counts as no improvement. Both must be finite at the start.
    """
    values, errors, slopes = start, residuals(start), gradients(start)
    damping, lengths = FIRST_DAMPING, np.zeros(len(start))
    for iteration in range(1, most_iterations + 1):
        if iteration % PATIENCE == 0 and (leap := _leap(residuals, gradients, values)) is not None:
            values, errors, slopes = leap, residuals(leap), gradients(leap)
            damping, lengths = FIRST_DAMPING, np.zeros(len(start))
        lengths = np.maximum(lengths, np.linalg.norm(slopes, axis=0))
        scale = np.where(lengths > 0, lengths, 1.0)
        left, singular, right = np.linalg.svd(slopes / scale, full_matrices=False)
        projected = left.T @ errors
        while True:
            step = right.T @ (singular / (singular**2 + damping) * projected) / scale
            trial = residuals(values + step)
            if trial @ trial < errors @ errors and np.isfinite(slopes := gradients(values + step)).all():
                break
            damping *= 10
            if damping > MOST_DAMPING:  # not even a tiny step downhill helps: a minimum, to rounding
                return Iterated(values, iteration - 1, True)
        # Where residuals are large, G'G misses much of the curvature, and steps swing to and fro or crawl.
        descent = float(projected @ (singular**2 / (singular**2 + damping) * projected))
        length = descent / max(float(trial @ trial - errors @ errors) + 2 * descent, descent / 4, 1e-300)
        if not 0.8 < length < 1.25 and descent > 1e-13 * (errors @ errors):
            other = residuals(values + length * step)
            if (
                other @ other < trial @ trial
                and np.isfinite(fresh := gradients(values + length * step)).all()
            ):
                step, trial, slopes = length * step, other, fresh
        values, errors = values + step, trial
        # Heavy damping makes steps short far from the minimum too, so it proves nothing.
        if damping <= singular[-1] ** 2 and np.all(np.abs(step) <= tolerance * np.abs(values)):
            return Iterated(values, iteration, True)
        damping = max(damping / 10, LEAST_DAMPING)
    return Iterated(values, most_iterations, False)


def _leap(
    residuals: Callable[[Floats], Floats], gradients: Callable[[Floats], Floats], values: Floats
) -> Floats | None:
    """A better point within a few full steps, which may first go uphill (Chamberlain and others, 1982).

    In a (x - b z), damped steps cannot take a through zero, and follow a valley to b = infinity instead.
    Two full steps solve it exactly.
    """
    errors = residuals(values)
    to_beat, slopes = errors @ errors, gradients(values)
    for _ in range(LEAP_STEPS):
        lengths = _column_lengths(slopes)
        values = values + np.linalg.lstsq(slopes / lengths, errors, rcond=None)[0] / lengths
        errors = residuals(values)
        if not (np.isfinite(errors @ errors) and np.isfinite(slopes := gradients(values)).all()):
            return None
        if errors @ errors < to_beat:
            return values
    return None


@dataclass
class Summary:
    """The statistics beneath a regression's coefficients. What is undefined is NaN."""

    stored_as = "Summary"

    observations: int
    coefficients: int
    squared_residuals: float
    total_squares: float  # about the mean
    dependent_mean: float
    dependent_deviation: float
    durbin_watson: float

    @classmethod
    def of(
        cls, dependent: Floats, residuals: Floats, weights: Floats, follows: NDArray[np.bool_], count: int
    ) -> Summary:
        """`weights` multiply the data. `follows[t]` says that row t + 1 is the period after row t."""
        scaled, errors = weights * dependent, weights * residuals
        centred = weights * (dependent - np.average(dependent, weights=weights**2))
        squares = float(errors @ errors)
        return cls(
            observations=len(dependent),
            coefficients=count,
            squared_residuals=squares,
            total_squares=float(centred @ centred) if np.ptp(dependent) else 0.0,
            dependent_mean=float(scaled.mean()),
            dependent_deviation=math.sqrt(ratio(np.sum((scaled - scaled.mean()) ** 2), len(scaled) - 1)),
            durbin_watson=ratio(np.sum(np.diff(errors)[follows] ** 2), squares),
        )

    @property
    def degrees_of_freedom(self) -> int:
        return self.observations - self.coefficients

    @property
    def r_squared(self) -> float:
        share = 1 - ratio(self.squared_residuals, self.total_squares)
        return 0.0 if abs(share) < 1e-14 else share  # a constant alone leaves only rounding error

    @property
    def adjusted_r_squared(self) -> float:
        return 1 - (1 - self.r_squared) * ratio(self.observations - 1, self.degrees_of_freedom)

    @property
    def standard_error(self) -> float:
        return math.sqrt(ratio(self.squared_residuals, self.degrees_of_freedom))

    @property
    def log_likelihood(self) -> float:
        variance = self.squared_residuals / self.observations
        return -self.observations / 2 * (1 + math.log(2 * math.pi * variance)) if variance else math.nan

    @property
    def criteria(self) -> Criteria:
        return information_criteria(self.log_likelihood, self.coefficients, self.observations)

    @property
    def f_statistic(self) -> float:
        """Against a model with only a constant."""
        explained = ratio(self.total_squares - self.squared_residuals, self.coefficients - 1)
        return ratio(explained, self.standard_error**2) if explained >= 0 else math.nan


def ratio(numerator: Any, denominator: Any) -> float:
    """NaN where the denominator is zero."""
    return float(numerator / denominator) if denominator else math.nan
