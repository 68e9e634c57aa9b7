"""Deciding how the first state is set: from priors, from the steady state, or diffuse."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.binding.priors import Priors, ordinary_states
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.sspace import Initialisation
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.kalman.dynamics import Matrices, stable_states
from evlite.numerics.kalman.model import Model
from evlite.numerics.kalman.system import LOADING, NOISE, Start


def kernel_start(start: Initialisation, states: int) -> Start:
    """The stored description in the engine's terms."""
    may_turn = not start.exact and start.covariance is None and 0 < len(start.steady) == states
    return Start(
        tuple(start.diffuse),
        tuple(start.steady),
        start.exact,
        start.mean,
        start.covariance,
        start.whole,
        may_turn,
    )


def bound_model(data: Data, start: Initialisation) -> Model:
    return data.model(kernel_start(start, len(data.compiled.states)))


def from_priors(priors: Priors, states: range, exact: bool) -> Initialisation:
    """Place the priors of `states` among all the states. NA makes a state diffuse."""
    mean, covariance = priors
    start = Initialisation(exact, whole=states.start == 0 and covariance is not None)
    unknown = np.zeros(len(states), dtype=bool)
    if mean is not None:
        start.mean = np.concatenate([np.zeros(states.start), np.nan_to_num(mean)])
    if covariance is not None:
        unknown = np.isnan(np.diag(covariance)) | (mean is not None and np.isnan(mean))
        unknown |= np.isnan(covariance[:, ~unknown]).any(axis=1)
        start.covariance = np.pad(np.where(unknown | unknown[:, None], 0.0, covariance), (states.start, 0))
    start.diffuse = (states.start + np.flatnonzero(unknown)).tolist()
    return start


def choose_start(data: Data, priors: Priors, theta: Floats, exact: bool) -> Initialisation:
    compiled, states = data.compiled, ordinary_states(data.compiled)
    start = from_priors(priors, states, exact)
    start.diffuse += [
        compiled.states.index(name) for expansion in compiled.expansions for name in expansion.diffuse
    ]
    if not states or (start.covariance is not None and (start.mean is not None or start.diffuse)):
        return start
    if exact or compiled.expansions:
        start.steady = _stationary_part(data, theta, start.diffuse)
    elif _may_be_stationary(compiled, tuple(x if isinstance(x, float) else None for x in data.inputs)):
        start.steady = list(states)  # the kernel decides afresh at each trial point
    if start.covariance is None:
        start.diffuse += [state for state in states if state not in start.steady]
    return start


def _moving_states(compiled: Compiled, moving: set[int]) -> Mask:
    """(m,): whose transition or variance changes over time."""
    result = np.zeros(len(compiled.states), dtype=bool)
    for (matrix, row, column), register in compiled.system.entries.items():
        if matrix in (LOADING, NOISE) and max(row, column) < len(result) and register in moving:
            result[row] = True
    return result


def transition(model: Model, theta: Floats) -> Floats:
    """(m, m): T in the first period."""
    return Matrices(model.during(slice(1)), theta).loading[0, : model.system.states]


@lru_cache(maxsize=64)
def _may_be_stationary(compiled: Compiled, numbers: tuple[float | None, ...]) -> bool:
    """EViews solves for all states or none. One unit root that no coefficient can move settles it.
    `numbers` are the inputs, with None for a series."""
    inputs = [np.ones(1) if number is None else number for number in numbers]
    model = Model(compiled.system, np.zeros((1, len(compiled.signals))), inputs, Start())
    stable = stable_states(transition(model, np.zeros(len(compiled.names))), *compiled.transition_pattern)
    return bool((stable & ~_moving_states(compiled, model.layout().moving)).all())


def _stationary_part(data: Data, theta: Floats, diffuse: list[int]) -> list[int]:
    """The ordinary states that are stationary at `theta`, with the block states that they depend on."""
    compiled, pattern = data.compiled, data.compiled.transition_pattern[0]
    excluded = _moving_states(compiled, data.moving)
    excluded[diffuse] = True
    for expansion in compiled.expansions:
        if not expansion.block.type:  # a free form says how it starts
            excluded[[compiled.states.index(name) for name in expansion.equations]] = True
    wanted = stable_states(transition(data.model(Start()), theta), pattern, excluded=excluded)
    wanted[: ordinary_states(compiled).start] = False
    for _ in wanted:
        wanted |= pattern[wanted].any(axis=0)
    return np.flatnonzero(wanted).tolist()
