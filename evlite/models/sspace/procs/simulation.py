"""Drawing data from a model, and drawing its states given the data."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError
from evlite.language.formula import dependent_name, solve
from evlite.language.tree import Number
from evlite.models.named_series import standing_in
from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.binding.coefficients import working_on
from evlite.models.sspace.binding.data import read_data, sample_rows
from evlite.models.sspace.fit.filtering import run_paths
from evlite.models.sspace.procs.output_series import (
    GROUP_OPTION,
    keyword_lists,
    output_names,
    signal_output_names,
    store_columns,
    store_output,
)
from evlite.models.sspace.procs.stored import Current, current_model, filtered
from evlite.models.sspace.sspace import StateSpace
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman import dynamics
from evlite.numerics.kalman.dynamics import Matrices
from evlite.numerics.kalman.system import Start
from evlite.objects.series import Series
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc


@proc(
    "sspace", "simulate", syntax="name.simulate [@signal] names [@state names]", example="ss.simulate *_sim"
)
def simulate(context: Context, model: StateSpace, call: Call) -> None:
    """Draw signals and states over the current sample, at the estimates or else the starting values.

    The first state is drawn from its prior. Diffuse states start at their smoothed first values, or at
    zero before estimation. Lagged signals on the right side take the drawn values. `rndseed` repeats a draw.
    """
    lists, rows = keyword_lists(call, ("@signal", "@state"), first="@signal"), sample_rows(context)
    with working_on(context, model):
        current = current_model(context, model, rows)
        compiled = current.data.compiled
        first = current.first
        anchor = filtered(context, model).paths.smoothed_state.mean[0] if model.results else first.mean
        mean = np.where(np.isnan(np.diag(first.covariance)), anchor, first.mean)
        state = _drawn(context, mean, np.nan_to_num(first.covariance))
        states, signals = (_with_feedback if compiled.lags_signals else _draw)(context, current, state)
    if "@signal" in lists:
        store_columns(
            context, signal_output_names(lists["@signal"], compiled, may_overwrite=True), signals, rows
        )
    if "@state" in lists:
        store_columns(context, output_names(lists["@state"], compiled.states, "state"), states[:-1], rows)


def _drawn(context: Context, mean: Floats, covariance: Floats) -> Floats:
    return mean + dynamics.square_roots(covariance) @ context.random.standard_normal(len(mean))


def _checked_draw(context: Context, matrices: Matrices, first: Floats) -> tuple[Floats, Floats]:
    states, signals = dynamics.simulate(matrices, first, context.random)
    if np.isnan(states).any() or np.isnan(signals).any():
        raise EvliteError(
            "Cannot draw from this model: a covariance is not positive semidefinite, "
            "or an entry is undefined.",
            "Check the coefficients' values. name.structure(c, v) shows the covariance.",
        )
    return states, signals


def _draw(context: Context, current: Current, first: Floats) -> tuple[Floats, Floats]:
    data = current.data
    states, signals = _checked_draw(context, Matrices(data.model(Start()), current.theta), first)
    return states, np.where(data.undefined[:, len(first) :], np.nan, signals)


def _with_feedback(context: Context, current: Current, first: Floats) -> tuple[Floats, Floats]:
    """A period at a time, since each draw is a regressor of the next."""
    compiled, rows = current.data.compiled, current.data.rows
    names, states, signals = [dependent_name(signal.left) for signal in compiled.signals], [first], []
    scratch = {name: context.get_as(name, Series).copy() for name in names}
    with standing_in(context, scratch):
        for row in range(rows.start, rows.stop):
            data = read_data(context, compiled, slice(row, row + 1), observed=False)
            if data.undefined[0, len(first) :].any():
                problem = f"A regressor or lagged signal is NA at {context.page.calendar.label(row)}."
                raise EvliteError(problem, "Start the sample where the lags have values.")
            both, drawn = _draw(context, current._replace(data=data), states[-1])
            states.append(both[1])
            signals.append(drawn[0])
            for column, signal in enumerate(compiled.signals):
                level = solve(signal.left, Number(float(drawn[0, column])), names[column], context.number)
                scratch[names[column]].values[row] = context.series(level)[row]
    return np.array(states), np.array(signals)


@proc(
    "sspace",
    "drawstates",
    syntax="name.drawstates(options) names | pattern",
    example="ss.drawstates *_draw",
    options=GROUP_OPTION,
)
def draw_states(context: Context, model: StateSpace, call: Call) -> None:
    """Draw one path of the states given all the data: the simulation smoother. `rndseed` repeats it."""
    run, results = filtered(context, model), model.estimated()
    names, paths = output_names(call.words, run.compiled.states, "state"), run.paths
    # Durbin and Koopman (2002): an artificial sample's smoothing error has the distribution wanted.
    covariance = np.nan_to_num(results.initial_covariance, nan=paths.kappa if paths.kappa < np.inf else 0.0)
    states, signals = _checked_draw(
        context, paths.matrices, _drawn(context, results.initial_state, covariance)
    )
    artificial: Data = replace(run.data, y=np.where(np.isnan(run.data.y), np.nan, signals))
    smoothed = run_paths(artificial, results.initialisation, run.theta).paths.smoothed_means
    store_output(
        context,
        call,
        names,
        (paths.smoothed_means - smoothed)[:, : paths.states] + states[:-1],
        run.data.rows,
    )
