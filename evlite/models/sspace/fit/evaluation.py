"""Forecasts from each of a run of origins, made only with the data up to it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from evlite.errors import EvliteError
from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.fit.estimation import Request, estimate
from evlite.models.sspace.fit.filtering import run_paths
from evlite.models.sspace.sspace import Initialisation
from evlite.numerics.arrays import Floats
from evlite.numerics.maximiser.search import CONVERGED


@dataclass(frozen=True)
class Plan:
    origins: range  # periods of the data
    horizon: int
    window: int  # 0 for an expanding one
    every: int  # origins between estimations; 0 for never


class Accuracy(NamedTuple):
    forecasts: int
    rmse: float
    mae: float
    coverage: float
    walk_rmse: float
    walk_mae: float


@dataclass
class Evaluation:
    """The first four are (origins, horizon, p), and NaN beyond the data."""

    forecasts: Floats
    standard_errors: Floats
    actual: Floats
    walk: Floats  # the last value seen at the origin
    states: Floats  # (origins, m): filtered at the origin
    failures: int = 0  # estimations that did not converge

    def accuracy(self, signal: int, step: int, level: float) -> Accuracy:
        """Over the origins where both forecasts and the outcome exist."""
        actual, se = self.actual[:, step, signal], self.standard_errors[:, step, signal]
        errors = actual - np.array([self.forecasts[:, step, signal], self.walk[:, step, signal]])
        known = ~np.isnan(errors.sum(axis=0) + se)
        if not known.any():
            return Accuracy(0, *[np.nan] * 5)
        errors = np.abs(errors[:, known])
        rmse, mae = np.sqrt((errors**2).mean(axis=1)), errors.mean(axis=1)
        covered = errors[0] <= NormalDist().inv_cdf((1 + level) / 2) * se[known]
        return Accuracy(int(known.sum()), rmse[0], mae[0], covered.mean(), rmse[1], mae[1])


def evaluate(
    data: Data, start: Initialisation, request: Request, plan: Plan, report: Callable[[int], None]
) -> Evaluation:
    """Each estimation starts from the last one's estimates, and the first from `request.theta`."""
    shape, theta = (len(plan.origins), plan.horizon, data.y.shape[1]), request.theta
    result = Evaluation(*np.full((4, *shape), np.nan), np.empty((shape[0], len(data.compiled.states))))  # type: ignore[call-arg]
    for index, origin in enumerate(plan.origins):
        first = max(origin + 1 - plan.window, 0) if plan.window else 0
        known, ahead = data.during(first, origin + 1), data.during(first, origin + 1 + plan.horizon)
        try:
            if plan.every and index % plan.every == 0:
                estimation = estimate(known, replace(request, theta=theta))
                start, theta = estimation.start, estimation.found.fit.theta
                result.failures += estimation.found.fit.outcome != CONVERGED
            hidden = np.vstack([known.y, np.nan * ahead.y[len(known.y) :]])
            run = run_paths(replace(ahead, y=hidden), start, theta, origin - first)
        except EvliteError as error:
            raise EvliteError(f"At the origin {data.date(origin)}: {error.problem}", error.hint) from None
        signals, steps = run.defined(run.paths.predicted_signal), len(ahead.y) - len(known.y)
        result.forecasts[index, :steps], result.standard_errors[index, :steps] = (
            signals.mean[1:],
            signals.se[1:],
        )
        result.actual[index, :steps], result.states[index] = (
            ahead.y[len(known.y) :],
            run.paths.filtered_state.mean[0],
        )
        latest = origin - np.argmax(~np.isnan(data.y[origin::-1]), axis=0)
        result.walk[index] = data.y[latest, np.arange(shape[2])]
        report(index + 1)
    return result
