"""Taking a stored sspace through its stages again, at its estimates or else its starting values."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from evlite.errors import EvliteError
from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.binding.coefficients import compiled_model, given_values, working_on
from evlite.models.sspace.binding.data import check_blocks, read_data, sample_rows
from evlite.models.sspace.binding.priors import read_priors
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.fit.filtering import Filtered, run_paths
from evlite.models.sspace.fit.initialisation import bound_model, choose_start
from evlite.models.sspace.fit.starts import with_block_values
from evlite.models.sspace.sspace import Initialisation, Results, StateSpace
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.dynamics import State, first_state
from evlite.runtime.context import Context

# Each session's latest run, because a program usually asks one model for several series in a row.
_latest: WeakKeyDictionary[Context, tuple[Results, Filtered]] = WeakKeyDictionary()


def estimated_values(model: StateSpace, compiled: Compiled) -> Floats:
    results = model.estimated()
    values = dict(zip(results.estimates.names, results.estimates.values, strict=True))
    if set(values) != set(compiled.names) or len(compiled.states) != len(results.states):
        raise EvliteError(
            "The names in the sspace no longer mean what they did when it was estimated.",
            "Estimate it again.",
        )
    return np.array([values[name] for name in compiled.names])


def filtered(context: Context, model: StateSpace) -> Filtered:
    """The paths over the estimation sample, from the workfile's data as they are now."""
    results = model.estimated()
    with working_on(context, model), context.sampled(context.parse_sample(results.sample)):
        compiled = compiled_model(context, model)
        data = read_data(context, compiled, sample_rows(context))
        owner, run = _latest.get(context, (None, None))
        if run is None or owner is not results or not run.data.equals(data):
            run = run_paths(data, results.initialisation, estimated_values(model, compiled))
            _latest[context] = results, run
    if abs(run.paths.log_likelihood - results.log_likelihood) > 1e-3:
        context.warn("The data have changed since the sspace was estimated. Its results use the new data.")
    return run


class Current(NamedTuple):
    data: Data
    theta: Floats
    start: Initialisation

    @property
    def first(self) -> State:
        return first_state(bound_model(self.data, self.start), self.theta)


def current_model(context: Context, model: StateSpace, rows: slice) -> Current:
    """The signals' series need not exist, unless blocks must take starting values from them."""
    compiled = compiled_model(context, model)
    if model.results is not None:
        data = read_data(context, compiled, rows, observed=False)
        return Current(data, estimated_values(model, compiled), model.results.initialisation)
    theta = given_values(context, compiled)
    check_blocks(context, compiled, rows, theta)
    data = read_data(context, compiled, rows, observed=bool(np.isnan(theta).any()))
    theta = with_block_values(data, theta)
    return Current(
        data, theta, choose_start(data, read_priors(context, compiled), theta, bool(compiled.expansions))
    )
