"""What the filter and smoother say of each period. Each request is one run, which keeps only its result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.compiled.entries import Entry, prepare
from evlite.numerics.compiled.structs import padded
from evlite.numerics.kalman.dynamics import Matrices
from evlite.numerics.kalman.layout import Layout, Row, sparse
from evlite.numerics.kalman.model import EVALUATE, SMOOTH, Model
from evlite.numerics.kalman.moments import Moments
from evlite.numerics.kalman.structs import (
    DISTURBANCES,
    PREDICTED,
    SCORES,
    SMOOTHED,
    UPDATED,
    WITH_SMOOTHER,
    Record,
)
from evlite.numerics.maximiser.likelihood import VALUE_ONLY, Evaluator, Point

RECORD = Entry("evlite.numerics.kalman.recorder", "record", "state path")
NEXT = -1  # a[t+1] given the data up to t
MOST_KEPT = 2**24  # numbers; the smoother takes rows a few at a time to stay below this


class Paths:
    """Results start at period `first`. Check `log_likelihood`: if it is NaN, `fault` has the cause."""

    def __init__(self, model: Model, theta: Floats, first: int = 0) -> None:
        prepare(EVALUATE, SMOOTH, RECORD)
        self.model, self.theta, self.first, self.states = model, theta, first, model.system.states
        evaluator = Evaluator(model)
        self.log_likelihood = evaluator.value(theta)
        self.fault = model.fault(evaluator.work)
        self.kappa = float(evaluator.work.diffuse.priors[:1].sum())  # where any state is diffuse
        # Going backward, P - P N P loses twice the digits by which a variance shrinks, so delta is best
        # carried to the end. That fails only where the filter is unstable while delta is taken as known.
        self._carries_to_end = True

    def _run(self, kind: int, layout: Layout, rows: Sequence[Row], width: int) -> tuple[Floats, Floats]:
        """Means (n, r), and covariances (n, r, width)."""
        model, count, backward = self.model, len(rows), kind >= SMOOTHED
        n, size, d = model.periods - self.first, padded(max(layout.stack, 1)), padded(model.most_diffuse)
        kept = n if kind == SMOOTHED else 1
        record = Record(
            kind=kind,
            recorder=RECORD.address,
            first=self.first,
            rows=sparse(rows),
            mean=np.zeros((n, count)),
            covariance=np.zeros((n, count, width)),
            cross=(kept, count, size),
            columns=(kept, count, d),
            product=(count, size),
            **dict.fromkeys(("peaks", "left", "right"), (count, d)),
        )
        work = model.work_for(layout, backward=backward, gradient=False, record=record)
        work.diffuse.earliest_fold = model.periods if backward and self._carries_to_end else 0
        point = Point.of(model.coefficients, 0)
        point.theta[:] = self.theta
        value = EVALUATE(work, point, WITH_SMOOTHER if backward else VALUE_ONLY)
        if work.diffuse.earliest_fold and not math.isclose(
            value, self.log_likelihood, rel_tol=1e-10, abs_tol=1e-8
        ):
            self._carries_to_end = False
            return self._run(kind, layout, rows, width)
        return record.mean, record.covariance

    def _recorded(self, kind: int, rows: Sequence[Row], width: int) -> tuple[Floats, Floats]:
        layout, m = self.model.layout(), self.states
        if kind == UPDATED:
            return self._run(
                kind, self.model.layout(tuple(rows)), self._units(range(m, m + len(rows))), width
            )
        if kind != SMOOTHED or width > 1 or not rows:
            return self._run(UPDATED if kind == NEXT else kind, layout, rows, width)
        step = max(MOST_KEPT // (self.model.periods * (m + self.model.most_diffuse + 1)), 1)
        parts = [self._run(kind, layout, rows[at : at + step], width) for at in range(0, len(rows), step)]
        return np.hstack([mean for mean, _ in parts]), np.hstack([variance for _, variance in parts])

    def moments(self, kind: int, rows: Sequence[Row]) -> Moments:
        mean, variance = self._recorded(kind, rows, 1)
        return Moments(mean, variance[:, :, 0], lambda: self._recorded(kind, rows, len(rows))[1])

    def _units(self, states: Any) -> list[Row]:
        return [((state, self.model.layout().one),) for state in states]

    @cached_property
    def _signal_rows(self) -> list[Row]:
        return [tuple(row) for row in self.model.layout().loadings[self.states :]]

    def row(self, row: int) -> Row:
        """A state, or a signal without its intercept and error. Rows count the states and then the
        signals."""
        return self._units([row])[0] if row < self.states else self._signal_rows[row - self.states]

    def smoothed_mean(self, row: int) -> Floats:
        """(n,): one column of `smoothed_means`."""
        mean = self._recorded(SMOOTHED, [self.row(row)], 0)[0][:, 0]
        return mean + self.matrices.intercept[:, row] * (row >= self.states)

    @cached_property
    def scores(self) -> Floats:
        """(n, m + p): r, the derivative of the log likelihood by each intercept."""
        layout = self.model.layout()
        return self._run(SCORES, layout, [()] * len(layout.rows), 0)[0][:, np.argsort(layout.rows)]

    def sums(self, kind: int, members: Sequence[Sequence[int]]) -> Moments:
        """The PREDICTED, UPDATED or SMOOTHED sum of each set of states."""
        return self.moments(kind, [sum(self._units(states), ()) for states in members])

    @cached_property
    def smoothed_means(self) -> Floats:
        """(n, m + p): the states, and the signals without their errors. Much quicker than their variances."""
        mean = self._recorded(SMOOTHED, self._units(range(self.states)) + self._signal_rows, 0)[0]
        mean[:, self.states :] += self.matrices.intercept[:, self.states :]
        return mean

    @cached_property
    def matrices(self) -> Matrices:
        return Matrices(self.model.during(slice(self.first, None)), self.theta)

    @cached_property
    def predicted_state(self) -> Moments:
        """a[t] given the data up to t-1."""
        return self.moments(PREDICTED, self._units(range(self.states)))

    @cached_property
    def filtered_state(self) -> Moments:
        return self.moments(UPDATED, self._units(range(self.states)))

    @cached_property
    def next_state(self) -> Moments:
        return self.moments(NEXT, self._units(range(self.states)))

    @cached_property
    def smoothed_state(self) -> Moments:
        return self.moments(SMOOTHED, self._units(range(self.states)))

    def _signal(self, kind: int) -> Moments:
        moments = self.moments(kind, self._signal_rows)
        return moments.about(moments.mean + self.matrices.intercept[:, self.states :])

    @cached_property
    def predicted_signal(self) -> Moments:
        signal, m, matrices = self._signal(PREDICTED), self.states, self.matrices
        variance = signal.variance + matrices.variances[:, m:]
        return Moments(signal.mean, variance, lambda: signal.covariance + matrices.noise[:, m:, m:])

    @cached_property
    def smoothed_signal(self) -> Moments:
        """c + Z a[t], without the signal's own error."""
        return self._signal(SMOOTHED)

    @cached_property
    def prediction_error(self) -> Moments:
        return self.predicted_signal.about(self.model.y[self.first :] - self.predicted_signal.mean)

    @cached_property
    def is_diffuse(self) -> Mask:
        """(n, p): whether a signal's prediction still rests on a diffuse prior."""
        exact = replace(self.model, start=self.model.start._replace(exact=True))
        return np.isnan(Paths(exact, self.theta, self.first).predicted_signal.variance)

    @cached_property
    def disturbances(self) -> Moments:
        """The smoothed (v[t], e[t]), and the variance of that estimate.

        Their ratio is the auxiliary residual of Harvey and Koopman (1992).
        """

        def run(whole: bool) -> tuple[Floats, Floats]:
            layout = self.model.layout(stacked=whole)
            order = np.argsort(layout.rows)
            mean, covariance = self._run(DISTURBANCES, layout, [()] * len(order), len(order) if whole else 1)
            return mean[:, order], covariance[:, order][:, :, order if whole else 0]

        return Moments(*run(False), lambda: run(True)[1])

    @cached_property
    def conditional_disturbances(self) -> Moments:
        """The smoothed (v[t], e[t]) with their variance given the data, Omega - Omega N Omega."""
        smoothed, matrices = self.disturbances, self.matrices
        variance = matrices.variances - smoothed.variance
        return Moments(smoothed.mean, variance, lambda: matrices.noise - smoothed.covariance)
