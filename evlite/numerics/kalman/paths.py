"""Everything the filter and smoother say about each period, as dense arrays."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.kalman import augmented
from evlite.numerics.kalman import layout as at
from evlite.numerics.kalman.layout import Model, new_work
from evlite.numerics.kalman.system import started_at

# P - P N P loses twice the digits by which a variance later shrinks. Beyond this ratio, see `augmented`.
LARGEST_SHRINKAGE = 1e3


class Moments(NamedTuple):
    """A mean (n, r) and a covariance (n, r, r) for each period. An infinite variance is NaN."""

    mean: Floats
    covariance: Floats

    @property
    def variance(self) -> Floats:
        return np.diagonal(self.covariance, axis1=1, axis2=2)

    @property
    def se(self) -> Floats:
        return np.sqrt(np.maximum(self.variance, 0.0))

    @property
    def standardised(self) -> Floats:
        se = self.se
        return np.divide(self.mean, se, out=np.full_like(se, np.nan), where=se > 0)

    def part(self, rows: Any) -> Moments:
        return Moments(self.mean[:, rows], self.covariance[:, rows][:, :, rows])

    def through(self, loading: Floats, intercept: Floats | float = 0.0) -> Moments:
        """The moments of intercept + loading x, for a loading of shape (n, rows, r) or (rows, r)."""
        unknown = np.isnan(self.covariance)
        covariance = loading @ np.where(unknown, 0.0, self.covariance) @ transposed(loading)
        if unknown.any():
            covariance[np.abs(loading) @ unknown @ transposed(np.abs(loading)) > 0] = np.nan
        return Moments(intercept + times(loading, self.mean), covariance)


class Matrices(NamedTuple):
    """The stacked system of each period, with the m states first and then the p signals in order."""

    loading: Floats  # (n, m + p, m): T above Z
    intercept: Floats  # (n, m + p): d above c
    noise: Floats  # (n, m + p, m + p): the joint covariance of v and e


def transposed(matrices: Floats) -> Floats:
    return np.swapaxes(matrices, -1, -2)


def times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]


class Paths:
    """Runs the filter and smoother on a model bound with `watch_states`.

    Check `log_likelihood` first: if it is NaN, `status` has the cause and the paths mean nothing.
    """

    def __init__(self, model: Model, theta: Floats) -> None:
        self._model, self._theta = model, theta
        m = self.states = model.states
        rows = at.signal_rows(m, model.y.shape[1])
        self.y = model.y[:, : len(rows) - m]
        self._signals, self._watched = rows[: len(rows) - m], rows[len(rows) - m :]
        self._stacked = np.concatenate([np.arange(m), self._signals])
        self.log_likelihood, work = self._run(unseen=0.0)
        self.status, self._record, self._pivots = work.status, work.record, work.pivots
        self._epsilon = float(work.status[at.EPSILON])
        self._is_prior = model.prior_kind == at.UNIT_KAPPA

    def _run(self, unseen: float) -> tuple[float, at.Work]:
        from evlite.numerics.kalman.likelihood import WITH_GRADIENT, evaluate

        work = new_work(self._model, record=True)
        work.status[at.UNSEEN] = unseen
        return evaluate(self._model, work, self._theta, np.empty_like(self._theta), WITH_GRADIENT), work

    def _plane(self, plane: int, rows: Any, columns: Any) -> tuple[Floats, Floats]:
        recorded = self._record[:, plane]
        return recorded[:, -1, columns], recorded[:, rows][:, :, columns]

    def _columns(self, plane: int, rows: Any) -> Floats:
        """(n, rows, m): diffuse columns, or their adjoints."""
        return transposed(self._record[:, plane, : self.states][:, :, rows])

    def _with_diffuse(self, moments: tuple[Floats, Floats], outer: Floats) -> Moments:
        """Add kappa times `outer` to a covariance."""
        mean, covariance = moments
        if self._epsilon > 0:
            return Moments(mean, covariance + outer / self._epsilon)
        return Moments(mean, np.where(outer != 0, np.nan, covariance))

    def _filtered(self, plane: int, rows: Any) -> Moments:
        columns = self._columns(plane + 1, rows)
        return self._with_diffuse(self._plane(plane, rows, rows), columns @ transposed(columns))

    @cached_property
    def matrices(self) -> Matrices:
        intercept, noise = self._plane(at.RECORDED_NOISE, self._stacked, self._stacked)
        return Matrices(
            self._plane(at.RECORDED_LOADING, self._stacked, slice(self.states))[1], intercept, noise
        )

    @cached_property
    def predicted_state(self) -> Moments:
        """a[t] given the data up to t-1."""
        return self._filtered(at.BEFORE, self._watched)

    @cached_property
    def filtered_state(self) -> Moments:
        return self._filtered(at.AFTER, self._watched)

    @cached_property
    def next_state(self) -> Moments:
        """a[t+1] given the data up to t."""
        return self._filtered(at.AFTER, np.arange(self.states))

    @cached_property
    def predicted_signal(self) -> Moments:
        return self._filtered(at.BEFORE, self._signals)

    @cached_property
    def prediction_error(self) -> Moments:
        return Moments(self.y - self.predicted_signal.mean, self.predicted_signal.covariance)

    @cached_property
    def is_diffuse(self) -> Any:
        """(n, p): whether a signal's prediction still rests on a diffuse prior."""
        return self._columns(at.BEFORE_DIFFUSE, self._signals).any(axis=2) & (not self._is_prior)

    def _loses_digits(self) -> bool:
        if not self.status[at.COLUMNS_AT_START] or (self.status[at.COLUMNS_LEFT] and not self._epsilon):
            return False
        variances = self._record[:, at.BEFORE, self._watched, self._watched]
        shrunk = variances.max(axis=0) > LARGEST_SHRINKAGE * variances[-1]
        return bool((shrunk & (variances[-1] > 0)).any())

    @cached_property
    def _augmented(self) -> tuple[Moments, Floats, Floats] | None:
        """The smoothed state, r and N by the augmented smoother, if the kernels' own are not good enough."""
        if not self._loses_digits():
            return None
        watched, stacked, epsilon = self._watched, self._stacked, self._epsilon
        columns = self._record[0, at.BEFORE_DIFFUSE, : int(self.status[at.COLUMNS_AT_START])][:, watched].T
        usual = np.median(self._record[:, at.BEFORE, self._signals, self._signals], axis=0)
        usual = np.where(usual > 0, usual, np.inf)
        carried = augmented.moderate_variances(columns, self.matrices.loading, usual, epsilon)
        first = self._record[0, at.BEFORE]
        covariance = first[np.ix_(watched, watched)] + (columns * carried) @ columns.T
        plain = Paths(started_at(self._model, first[-1, watched], covariance), self._theta)
        if np.isnan(plain.log_likelihood):
            return None
        loading = self._record[:, at.RECORDED_LOADING, :-1, : self.states]
        found = augmented.correction(columns, epsilon / (1 - epsilon * carried), loading, plain._pivots)
        state, (r, n), score = plain.smoothed_state, plain._scores(), found.score[:, stacked]
        response = found.predicted + plain._plane(at.BEFORE, watched, stacked)[1] @ score
        state = Moments(
            state.mean + response @ found.mean, state.covariance + response @ transposed(response)
        )
        return state, r + score @ found.mean, n - score @ transposed(score)

    def _scores(self) -> tuple[Floats, Floats]:
        """r (n, m + p) and N (n, m + p, m + p): see `backward`."""
        if self._augmented is not None:
            return self._augmented[1:]
        return self._plane(at.BACKWARD, self._stacked, self._stacked)

    @cached_property
    def smoothed_state(self) -> Moments:
        """a + P r and P - P N P, with P = S + kappa B B' multiplied out: see `diffuse`."""
        if self._augmented is not None:
            return self._augmented[0]
        stacked, watched, m = self._stacked, self._watched, self.states
        r, n = self._scores()
        mean, covariance = self._plane(at.BEFORE, watched, watched)
        cross = self._plane(at.BEFORE, watched, stacked)[1]
        columns, y = self._columns(at.BEFORE_DIFFUSE, watched), self._columns(at.BACKWARD_DIFFUSE, stacked)
        rho, w = self._plane(at.DIFFUSE_POSTERIOR, slice(m), slice(m))
        mixed = cross @ y @ transposed(columns)
        mean = mean + times(cross, r) + times(columns, rho)
        covariance = covariance - cross @ n @ transposed(cross) - mixed - transposed(mixed)
        covariance += columns @ w @ transposed(columns)
        if not self.status[at.COLUMNS_LEFT]:
            return Moments(mean, covariance)
        # Directions that the data never reveal keep their prior. A second run finds them in W.
        scale = 1 + np.abs(w).max()
        unseen = (self._run(unseen=scale)[1].record[:, at.DIFFUSE_POSTERIOR, :m, :m] - w) / scale
        outer = columns @ unseen @ transposed(columns)
        size = np.linalg.norm(columns, axis=2)
        outer[np.abs(outer) <= 1e-13 * size[:, :, None] * size[:, None, :]] = 0.0
        return self._with_diffuse((mean, covariance), outer)

    @cached_property
    def smoothed_signal(self) -> Moments:
        """c + Z a[t], without the signal's own error."""
        m, matrices = self.states, self.matrices
        return self.smoothed_state.through(matrices.loading[:, m:], matrices.intercept[:, m:])

    @cached_property
    def disturbances(self) -> Moments:
        """The smoothed (v[t], e[t]), Omega r, and the variance of that estimate, Omega N Omega.

        Their ratio is the auxiliary residual of Harvey and Koopman (1992).
        """
        (r, n), noise = self._scores(), self.matrices.noise
        return Moments(times(noise, r), noise @ n @ noise)

    @cached_property
    def conditional_disturbances(self) -> Moments:
        """The smoothed (v[t], e[t]) with their variance given the data, Omega - Omega N Omega."""
        return Moments(self.disturbances.mean, self.matrices.noise - self.disturbances.covariance)
