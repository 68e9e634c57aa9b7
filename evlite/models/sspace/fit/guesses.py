"""Values that suit each coefficient, given its role and the scale of the data."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.compilation.roles import (
    ANGLE,
    COVARIANCE,
    INTERCEPT,
    LOADING,
    LOG_VARIANCE,
    PERSISTENCE,
    SCALE,
    SQUASHED,
)
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman import system
from evlite.numerics.kalman.structs import START_ONLY
from evlite.numerics.kalman.system import Place, Start
from evlite.numerics.maximiser.likelihood import Evaluator

SMALLEST_SHARE = 1e-4  # starting variances run from this share of a row's scale up to all of it


class Guesses:
    """Starting values for a model on its data. `theta` gives values to hold the other coefficients at."""

    def __init__(self, data: Data, theta: Floats) -> None:
        self.data, self.theta, self.roles = data, theta, data.compiled.roles
        self.names = np.array([role.name for role in self.roles])
        self._model = data.model(Start())
        picks = np.unique(np.linspace(0, len(data.y) - 1, 12 if data.varies else 1).astype(int))
        self._periods = [Evaluator(self._model.during(slice(t, t + 1))) for t in picks]

    def entries(self, places: list[Place], theta: Floats) -> Floats:
        """(periods, places): their values in a few periods spread over the sample."""
        registers = [self._model.system.entries.get(place, self._model.layout().zero) for place in places]
        for period in self._periods:
            period.value(theta, START_ONLY)
        return np.array([period.work.registers.value[registers] for period in self._periods])

    @cached_property
    def row_scales(self) -> Floats:
        """(m + p,): a signal's scale, carried to each state through the loadings that lead to it."""
        m, places = len(self.data.compiled.states), self._model.system.entries
        scales = np.concatenate([np.full(m, np.inf), self._model.scales])
        loadings, weights = (
            [place for place in places if place.matrix == system.LOADING],
            np.zeros((len(scales), m)),
        )
        squares = np.mean(self.entries(loadings, np.where(self.theta == 0, 0.5, self.theta)) ** 2, axis=0)
        for place, square in zip(loadings, np.nan_to_num(squares), strict=True):
            weights[place[1:]] = square
        while (unset := np.isinf(scales[:m]) & (weights[np.isfinite(scales)] > 0).any(axis=0)).any():
            scales[:m][unset] = np.where(
                weights > 0, scales[:, None] / np.maximum(weights, 1e-300), np.inf
            ).min(axis=0)[unset]
        return np.where(np.isfinite(scales), scales, scales[m:].mean())

    def _values(self, index: int, value: float, others: Floats) -> Floats:
        """Of the entry that gives a coefficient its role."""
        theta = others.copy()
        theta[index] = value
        return self.entries([self.roles[index].place], theta)[:, 0]

    def _entry(self, index: int, value: float, others: Floats) -> float:
        return float(np.sqrt(np.mean(self._values(index, value, others) ** 2)))

    def variance_range(self, index: int) -> tuple[float, float]:
        """The coefficient's values that make its variance a small and a full share of its row's scale."""
        low, high = self._for_variances(
            index, self.row_scales[self.roles[index].place.row] * np.array([SMALLEST_SHARE, 1.0])
        )
        return low, high

    def _for_variances(self, index: int, variances: Floats) -> list[float]:
        """The coefficient's values that give its entry these.

        The variance is taken to be exponential or a power in the coefficient, and measured at two points.
        """
        is_log, targets = self.roles[index].name == LOG_VARIANCE, np.log(variances)
        # With the other variances off; or, if they multiply this one, at one.
        for scale, log in ((0.0, -300.0), (1.0, 0.0)):
            others = np.select([self.names == SCALE, self.names == LOG_VARIANCE], [scale, log], self.theta)
            low, high = np.log(
                [max(self._entry(index, x if is_log else np.exp(x), others), 1e-300) for x in (0.0, 3.0)]
            )
            if abs(high - low) > 0.1 and low > -100:
                ends = 3 * (targets - low) / (high - low)
                break
        else:
            ends = targets if is_log else targets / 2
        return (ends if is_log else np.exp(ends)).tolist()

    def value_for(self, index: int, wanted: float, theta: Floats) -> float:
        """About the value at which the coefficient's entry is `wanted`. A loading counts with all the others
        that it moves in its row, as in a sum of lags."""
        name, place = self.roles[index]
        if name in (LOG_VARIANCE, SCALE):
            return self._for_variances(index, np.array([wanted]))[0]
        places = [place]
        if name == LOADING:
            places = [
                Place(system.LOADING, place.row, state)
                for state, _ in self._model.layout().loadings[place.row]
            ]
        moved = theta + 0.5 * (np.arange(len(theta)) == index)
        before, after = (self.entries(places, point).mean(axis=0) for point in (theta, moved))
        slope = 2 * (after - before).sum()
        return float(theta[index] + (wanted - before[places.index(place)]) / slope) if slope else theta[index]

    def moderate_scale(self, index: int) -> float:
        """A single starting value for a standard deviation or a variance."""
        low, high = self.variance_range(index)
        return float(low**0.3 * high**0.7)

    def _spread(self, index: int, size: float) -> float:
        """How far the coefficient must move to change its entry by `size`."""
        others = np.where(np.isin(self.names, (INTERCEPT, COVARIANCE)), 0.0, self.theta)
        slope = abs(self._entry(index, 1.0, others) - self._entry(index, 0.0, others))
        return size / slope if slope > 0 else min(size, 1.0)

    def draw(self, index: int, count: int, random: np.random.Generator) -> Floats:
        role, current, uniform = self.roles[index], self.theta[index], random.uniform(-1, 1, count)
        if role.name in (LOG_VARIANCE, SCALE):
            low, high = self.variance_range(index)
            share = (uniform + 1) / 2
            if role.name == LOG_VARIANCE:
                return low + (high - low) * share
            signs = random.choice([-1.0, 1.0], count) if self._is_squared(index) else 1.0
            return signs * low * (high / low) ** share
        if role.name == ANGLE:
            return current + uniform * max(abs(current), 1.5)
        if role.name == PERSISTENCE:
            in_row = sum(each.name == PERSISTENCE and each.place.row == role.place.row for each in self.roles)
            return 0.95 * uniform / in_row**0.5
        if role.name == COVARIANCE:
            return uniform * self._spread(
                index, 0.01 * np.sqrt(self.row_scales[[role.place.row, role.place.column]].prod())
            )
        if role.name == INTERCEPT:
            centres = random.choice([current, self._fitted_intercept(index)], count, p=[0.3, 0.7])
            return centres + uniform * self._spread(index, np.sqrt(self.row_scales[role.place.row]))
        if role.name == LOADING:
            return current + uniform * max(abs(current), 1.0)
        return 3 * uniform if role.name == SQUASHED else np.full(count, current)

    def _fitted_intercept(self, index: int) -> float:
        """The value that gives a signal its mean, if the coefficient is that signal's constant."""
        signal = self.roles[index].place.row - len(self.data.compiled.states)
        without, with_one = (self._values(index, value, self.theta) for value in (0.0, 1.0))
        slopes = with_one - without
        if signal < 0 or not slopes[0] or not np.allclose(slopes, slopes[0]):
            return float(self.theta[index])
        observed = self.data.y[:, signal]
        return float((np.nansum(observed) / max(np.isfinite(observed).sum(), 1) - without.mean()) / slopes[0])

    def _is_squared(self, index: int) -> bool:
        theta = np.where(self.theta == 0, 0.5, self.theta)
        return bool(
            self._values(index, theta[index], theta)[0] == self._values(index, -theta[index], theta)[0]
        )
