"""Starting values for a factor model, from principal components.

With its loadings at zero a factor is unseen, and the first steps decide by chance which signals it will fit.
"""

from __future__ import annotations

import numpy as np

from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.compilation import roles
from evlite.models.sspace.fit.guesses import Guesses
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.system import INTERCEPT, LOADING, NOISE, Place

HIGHEST_ROOT = 0.95


def with_factor_values(data: Data, theta: Floats) -> Floats | None:
    """Only coefficients that are zero change. None if no loading of several signals on a state is."""
    m, compiled = len(data.compiled.states), data.compiled
    unset = {role.place: index for index, role in enumerate(compiled.roles) if theta[index] == 0}
    factors = {
        place.column
        for place, index in unset.items()
        if compiled.roles[index].name == roles.LOADING
        and Place(NOISE, place.column, place.column) in compiled.formulas
    }
    if len(compiled.signals) < 2 or not factors or len(data.y) < 10:
        return None
    starter = _Starter(data, theta, unset)
    loaded = {
        state: [
            row - m
            for matrix, row, column in compiled.formulas
            if (matrix, column) == (LOADING, state) and row >= m
        ]
        for state in range(m)
    }
    shared = [state for state in sorted(factors) if len(loaded[state]) > 1]
    if not shared:
        return None
    for state in sorted(shared, key=lambda state: -len(loaded[state])):
        starter.add_factor(state, loaded[state])
    for signal in range(len(compiled.signals)):
        starter.add_rest(signal, [state for state in range(m) if loaded[state] == [signal]])
    return starter.theta if np.isfinite(starter.theta).all() else None


class _Starter:
    def __init__(self, data: Data, theta: Floats, unset: dict[Place, int]) -> None:
        self.theta, self.unset, self.guesses = theta.copy(), unset, Guesses(data, theta)
        self.compiled, self.m = data.compiled, len(data.compiled.states)
        # Beside a random walk only the changes of the signals have moments.
        self.in_changes = any(self._entry(Place(LOADING, state, state)) >= 1 for state in range(self.m))
        y = np.diff(data.y, axis=0) if self.in_changes else data.y
        self.seen, self.counts = ~np.isnan(y), np.maximum((~np.isnan(y)).sum(axis=0), 1)
        self.means = np.nansum(y, axis=0) / self.counts
        self.rest = np.nan_to_num(y - self.means)  # (n, p): what the factors so far leave unexplained
        self.sizes = np.sqrt((self.rest**2).sum(axis=0) / self.counts)
        self.sizes[self.sizes == 0] = 1.0

    def _entry(self, place: Place) -> float:
        return float(self.guesses.entries([place], self.theta).mean())

    def _set(self, place: Place, wanted: float) -> None:
        if (index := self.unset.pop(place, None)) is not None:
            self.theta[index] = self.guesses.value_for(index, wanted, self.theta)

    def add_factor(self, state: int, signals: list[int]) -> None:
        rest, own, noise = self.rest[:, signals], Place(LOADING, state, state), Place(NOISE, state, state)
        factor = np.linalg.svd(rest / self.sizes[signals], full_matrices=False)[0][:, 0] * np.sqrt(len(rest))
        loadings = factor @ rest / np.maximum(factor**2 @ self.seen[:, signals], 1e-300)
        self.rest[:, signals] -= np.outer(factor, loadings) * self.seen[:, signals]
        persistence = factor[1:] @ factor[:-1] / len(factor)
        self._set(own, min(1 + 2 * persistence if self.in_changes else persistence, HIGHEST_ROOT))
        share = (
            1.0 if self.in_changes else 1 - min(self._entry(own) ** 2, HIGHEST_ROOT**2)
        )  # of shocks in its variance
        places = [Place(LOADING, self.m + signal, state) for signal in signals]
        given = self.guesses.entries(places, self.theta).mean(axis=0)
        # The factor's size is set by a loading that is not zero, or else by the variance of its shocks.
        anchor = int(np.argmax(given != 0))
        size = (
            loadings[anchor] / given[anchor]
            if given[anchor]
            else np.sqrt((self._entry(noise) or 1.0) / share)
        )
        size = size if given[anchor] else np.copysign(size, loadings[0])
        self._set(noise, size**2 * share)
        for place, loading in zip(places, loadings, strict=True):
            self._set(place, loading / size)

    def add_rest(self, signal: int, own_states: list[int]) -> None:
        """What the factors leave of a signal goes to its own error, and to the states that are its alone."""
        rest, row = self.rest[:, signal], self.m + signal
        noises = [
            Place(NOISE, each, each)
            for each in (row, *own_states)
            if Place(NOISE, each, each) in self.compiled.formulas
        ]
        variance = max(rest @ rest / self.counts[signal], 0.05 * self.sizes[signal] ** 2)
        for place in noises:
            self._set(place, variance / len(noises) / (2 if self.in_changes else 1))
        if not self.in_changes:
            self._set(Place(INTERCEPT, row), self.means[signal])
            for state in own_states:
                self._set(
                    Place(LOADING, state, state),
                    min(rest[1:] @ rest[:-1] / (rest @ rest or 1.0), HIGHEST_ROOT),
                )
