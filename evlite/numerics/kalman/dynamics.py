"""What the system matrices say without a smoother: their values, the first and last state, and draws."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.model import Model
from evlite.numerics.kalman.moments import Moments
from evlite.numerics.kalman.structs import START_ONLY, Work
from evlite.numerics.kalman.system import INTERCEPT, LOADING, NOISE
from evlite.numerics.maximiser.likelihood import Evaluator

STABLE_RADIUS = 1 - 1e-7  # a repeated unit root is computed only to about this


class Matrices:
    """The stacked system of n periods, states first. The arrays are read-only, and one that does not change
    takes the memory of one period."""

    def __init__(self, model: Model, theta: Floats) -> None:
        self._system, self._periods, tape = model.system, model.periods, model.system.tape
        self._rows = self._system.states + self._system.signals
        self._values = tape.run(
            dict(enumerate(theta)) | dict(zip(tape.inputs, model.inputs, strict=True))
        ).values

    def filled(self, entries: dict[tuple[int, ...], int], *shape: int) -> Floats:
        """(n, *shape), from the register of each entry that is not zero."""
        varies = any(self._values[register].ndim for register in entries.values())
        values = np.zeros((self._periods if varies else 1, *shape))
        for place, register in entries.items():
            np.moveaxis(values, 0, -1)[place] = self._values[register]
        return np.broadcast_to(values, (self._periods, *shape))

    def _entries(self, wanted: str) -> dict[tuple[int, ...], int]:
        return {
            place[1:]: register for place, register in self._system.entries.items() if place.matrix == wanted
        }

    @cached_property
    def loading(self) -> Floats:
        """(n, m + p, m): T above Z."""
        return self.filled(self._entries(LOADING), self._rows, self._system.states)

    @cached_property
    def intercept(self) -> Floats:
        """(n, m + p): d above c."""
        return self.filled(self._entries(INTERCEPT), self._rows, 1)[:, :, 0]

    @cached_property
    def noise(self) -> Floats:
        """(n, m + p, m + p): the joint covariance of v and e."""
        return self.filled(self._entries(NOISE), self._rows, self._rows)

    @cached_property
    def variances(self) -> Floats:
        """(n, m + p): its diagonal."""
        return self.filled(
            {(i,): register for (i, j), register in self._entries(NOISE).items() if i == j}, self._rows
        )


class State(NamedTuple):
    mean: Floats  # (m,)
    covariance: Floats  # (m, m)


def first_state(model: Model, theta: Floats, evaluator: Evaluator[Work] | None = None) -> State:
    """A diffuse state has NaN on the diagonal."""
    evaluator = evaluator or Evaluator(model)
    evaluator.value(theta, START_ONLY)
    work, m, start = evaluator.work, model.system.states, model.start
    has_turned = start.may_turn_diffuse and not work.steady.is_solved
    diffuse = list(range(m) if has_turned else start.diffuse)
    large = slice(len(diffuse), work.diffuse.count)
    columns = work.diffuse.columns[:m, large]
    covariance = work.covariance[:m, :m] + (columns * work.diffuse.priors[large]) @ columns.T
    covariance[diffuse, diffuse] = np.nan
    return State(work.mean[:m].copy(), covariance)


def last_state(work: Work) -> State:
    """The state after the last period, just after a run of the filter. An infinite variance is NaN."""
    m, delta = work.equations.states, work.diffuse
    covariance = (work.covariance[:m, :m] + work.covariance[:m, :m].T) / 2
    if delta.unseen_count:
        columns, unseen = (
            delta.columns[:m, : delta.count],
            delta.unseen[: delta.unseen_count, : delta.count].T,
        )
        parts = columns @ unseen
        parts[np.abs(parts) <= 1e-9 * (np.abs(columns) + 1e-4 * (columns != 0)) @ np.abs(unseen)] = 0.0
        covariance[parts @ parts.T != 0] = np.nan
    return State(work.mean[:m].copy(), covariance)


def _reaches(pattern: Any) -> Any:
    """(m, m): whether each state depends on each other, through any number of periods."""
    reaches = pattern | np.eye(len(pattern), dtype=bool)
    for _ in range(len(pattern).bit_length()):
        reaches = reaches.astype(np.float32) @ reaches.astype(np.float32) > 0
    return reaches


def feedback_sets(pattern: Any) -> Any:
    """A mask (m,) for each set of states that all feed each other."""
    reaches = _reaches(pattern)
    return np.unique(reaches & reaches.T, axis=0)


def stable_states(transition: Floats, pattern: Any, free: Any = None, excluded: Any = None) -> Any:
    """(m,): the states that depend on no unstable root and no `excluded` state.

    `pattern` marks the entries that may be non-zero. A set of states with a `free` entry among them
    counts as stable, since a coefficient could make it so.
    """
    unstable = np.zeros(len(transition), dtype=bool) if excluded is None else excluded.copy()
    for members in feedback_sets(pattern):
        block = np.ix_(members, members)
        if free is None or not free[block].any():
            roots = np.linalg.eigvals(np.nan_to_num(transition[block], nan=1.0))
            unstable[members] |= np.abs(roots).max() > STABLE_RADIUS
    return ~_reaches(pattern)[:, unstable].any(axis=1)


def steps_ahead(predicted: Moments, matrices: Matrices, horizon: int) -> Moments:
    """Each period's state given the data `horizon` periods earlier. Early ones get no data."""
    state, m = predicted, predicted.mean.shape[1]
    for _ in range(min(horizon, len(predicted.mean)) - 1):
        moved = state.through(matrices.loading[:, :m], matrices.intercept[:, :m], matrices.noise[:, :m, :m])
        state = Moments.of(
            np.concatenate([predicted.mean[:1], moved.mean[:-1]]),
            np.concatenate([predicted.covariance[:1], moved.covariance[:-1]]),
        )
    return state


def square_roots(covariances: Floats) -> Floats:
    """R with R R' equal to each covariance, singular or not. NaN if one is not positive semidefinite."""
    scale = np.sqrt(np.abs(np.diagonal(covariances, axis1=-2, axis2=-1)))[..., None]
    safe = np.where(scale > 0, scale, 1.0)
    values, vectors = np.linalg.eigh(np.nan_to_num(covariances / safe / np.swapaxes(safe, -1, -2)))
    values = np.where(values < -1e-8, np.nan, np.where(values < 1e-14, 0.0, values))
    return scale * vectors * np.sqrt(values)[..., None, :]


def simulate(matrices: Matrices, first: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
    """States (n + 1, m) from `first`, and signals (n, p)."""
    (n, q, m), noise = matrices.loading.shape, matrices.noise
    roots = square_roots(noise if noise.strides[0] else noise[:1])
    stacked = matrices.intercept + (roots @ random.standard_normal((n, q, 1)))[..., 0]
    state = first
    for t in range(n):
        stacked[t] += matrices.loading[t] @ state
        state = stacked[t, :m]
    return np.vstack([first, stacked[:, :m]]), stacked[:, m:]
