"""Deciding how the first state is set: from priors, from the steady state, or diffuse."""

from __future__ import annotations

from typing import Any

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.models.sspace.binding.data import Data
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.specification.parser import in_line
from evlite.models.sspace.sspace import Initialisation
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman import layout as at
from evlite.numerics.kalman.dynamics import first_period, stable_states
from evlite.numerics.kalman.layout import Model
from evlite.numerics.kalman.system import signal_scales
from evlite.objects.matrix import Matrix, Sym
from evlite.runtime.context import Context

Priors = tuple[Floats | None, Floats | None]


def ordinary_states(compiled: Compiled) -> range:
    """The states with @state lines of their own, which follow those of blocks."""
    return range(sum(expansion.block.size for expansion in compiled.expansions), len(compiled.states))


def read_priors(context: Context, compiled: Compiled) -> Priors:
    """The values of the objects in the @mprior and @vprior lines."""
    found: list[Floats | None] = []
    for keyword, read in (("@mprior", mean_prior), ("@vprior", variance_prior)):
        name, line = compiled.specification.priors.get(keyword, ("", ""))
        with in_line(line):
            found.append(read(context, name, len(ordinary_states(compiled))) if name else None)
    return found[0], found[1]


def mean_prior(context: Context, name: str, size: int) -> Floats:
    found = context.find(name)
    if not isinstance(found, Matrix) or 1 not in found.values.shape:
        problem = f"Initial state mean prior '{name.upper()}' is not defined or is not a vector."
        raise EvliteError(problem, f"Declare it before estimating: vector({size}) {name}")
    _check_size(name, found.values.size, size)
    return found.values.flatten()


def variance_prior(context: Context, name: str, size: int) -> Floats:
    found = context.find(name)
    if not isinstance(found, Sym):
        convert = f"Convert it, and name the sym instead: sym {name}_sym = @implode({name})"
        raise EvliteError(
            f"Initial state variance prior '{name.upper()}' is not defined or is not a Sym object.",
            convert if isinstance(found, Matrix) else f"Declare it before estimating: sym({size}) {name}",
        )
    _check_size(name, len(found.values), size)
    known = ~np.isnan(found.values).any(axis=0)
    values = found.values[np.ix_(known, known)]
    if len(values) and np.linalg.eigvalsh(values)[0] < -1e-8 * np.abs(values).max():
        context.warn(f"The prior {name.upper()} is no covariance matrix: it is not positive semidefinite.")
    return found.values.copy()


def warn_of_lost_digits(context: Context, start: Initialisation, model: Model) -> None:
    """A huge prior that the kernels cannot keep apart cancels in the first periods' variances."""
    if start.covariance is None:
        return
    kept_in = np.diag(start.covariance)[model.diffuse_size == 0]
    if kept_in.max(initial=0) > 1e7 * signal_scales(model.y).max():
        context.warn(
            "A prior variance is so large beside the data that early standard errors may be round-off. "
            "Use NA for a state of which nothing is known."
        )


def _check_size(name: str, found: int, size: int) -> None:
    if found != size:
        problem = f"The prior {name.upper()} has size {found}, but the model has {plural(size, 'state')}."
        raise EvliteError(problem, "It needs one entry for each @state line, in their order.")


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
    elif _may_be_stationary(data, theta):
        start.steady = list(states)  # the kernel decides afresh at each trial point
    if start.covariance is None:
        start.diffuse += [state for state in states if state not in start.steady]
    return start


def _moving_states(data: Data) -> Any:
    """(m,): whose transition or variance changes over time."""
    system = data.compiled.system
    moving, result = system.layout(data.varying).moving, np.zeros(system.states, dtype=bool)
    for (plane, row, column), register in system.entries.items():
        if plane in (at.LOADING, at.NOISE) and max(row, column) < system.states and register in moving:
            result[row] = True
    return result


def _pattern(compiled: Compiled, only_estimated: bool = False) -> Any:
    """(m, m): the entries of T that are not structural zeros, or those that hold coefficients."""
    system = compiled.system
    pattern = np.zeros((system.states, system.states), dtype=bool)
    for (plane, row, column), register in system.entries.items():
        if plane == at.LOADING and row < system.states:
            pattern[row, column] = not only_estimated or register in system.estimated
    return pattern


def _transition(data: Data, theta: Floats) -> Floats:
    m = len(data.compiled.states)
    return first_period(data.model(Initialisation()), theta).loading[:m]


def _may_be_stationary(data: Data, theta: Floats) -> bool:
    """EViews solves for all states or none. One unit root that no coefficient can move settles it."""
    compiled = data.compiled
    numbers = [values if isinstance(values, float) else None for values in data.inputs]
    earlier, answer = compiled.memo.get("may be stationary", (None, False))
    if earlier != numbers:
        stable = stable_states(_transition(data, theta), _pattern(compiled), _pattern(compiled, True))
        answer = (stable & ~_moving_states(data)).all()
        compiled.memo["may be stationary"] = numbers, answer
    return bool(answer)


def _stationary_part(data: Data, theta: Floats, diffuse: list[int]) -> list[int]:
    """The ordinary states that are stationary at `theta`, with the block states that they depend on."""
    compiled, pattern = data.compiled, _pattern(data.compiled)
    excluded = _moving_states(data)
    excluded[diffuse] = True
    for expansion in compiled.expansions:
        if not expansion.block.type:  # a free form says how it starts
            excluded[[compiled.states.index(name) for name in expansion.equations]] = True
    wanted = stable_states(_transition(data, theta), pattern, excluded=excluded)
    wanted[: ordinary_states(compiled).start] = False
    for _ in wanted:
        wanted |= pattern[wanted].any(axis=0)
    return np.flatnonzero(wanted).tolist()
