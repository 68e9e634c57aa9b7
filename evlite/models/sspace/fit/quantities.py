"""The kinds of state and signal series, which procs, graphs and members all draw on."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evlite.models.sspace.fit.filtering import Filtered
from evlite.models.sspace.fit.uncertainty import Draws, with_uncertainty
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.dynamics import steps_ahead
from evlite.numerics.kalman.moments import Moments


class Quantity(NamedTuple):
    title: str
    moments: Callable[[Filtered], Moments]


def _state_update(run: Filtered) -> Moments:
    before, after = run.paths.predicted_state, run.paths.filtered_state
    variance = before.variance - after.variance
    return Moments(after.mean - before.mean, variance, lambda: before.covariance - after.covariance)


def _states(run: Filtered) -> slice:
    return slice(len(run.compiled.states))


def _signals(run: Filtered) -> slice:
    return slice(len(run.compiled.states), None)


STATE_QUANTITIES = {
    "pred": Quantity("one-step-ahead state", lambda run: run.paths.predicted_state),
    "filt": Quantity("filtered state", lambda run: run.paths.filtered_state),
    "smooth": Quantity("smoothed state", lambda run: run.paths.smoothed_state),
    "resid": Quantity("one-step-ahead state residual", _state_update),
    "disturb": Quantity("smoothed state disturbance", lambda run: run.paths.disturbances.part(_states(run))),
    "error": Quantity("state disturbance", lambda run: run.paths.conditional_disturbances.part(_states(run))),
}
SIGNAL_QUANTITIES = {
    "pred": Quantity("one-step-ahead signal", lambda run: run.defined(run.paths.predicted_signal)),
    "smooth": Quantity("smoothed signal", lambda run: run.defined(run.paths.smoothed_signal)),
    "resid": Quantity("one-step-ahead residual", lambda run: run.defined(run.paths.prediction_error)),
    "disturb": Quantity(
        "smoothed signal disturbance", lambda run: run.paths.disturbances.part(_signals(run))
    ),
    "error": Quantity(
        "signal disturbance", lambda run: run.paths.conditional_disturbances.part(_signals(run))
    ),
}


def series_types(quantities: dict[str, Quantity]) -> dict[str, tuple[str, str]]:
    """Each value of t=, with its quantity and which of "mean", "se" and "standardised" it is."""
    types: dict[str, tuple[str, str]] = {}
    for name in (name for name in quantities if name != "error"):
        types |= {name: (name, "mean"), f"{name}se": (name, "se")}
    return types | {
        "stdresid": ("resid", "standardised"),
        "stddisturb": ("disturb", "standardised"),
        "disturbrmse": ("error", "se"),
    }


def series_values(
    run: Filtered, quantities: dict[str, Quantity], kind: str, draws: Draws | None = None
) -> Floats:
    """(n, states or signals)."""
    name, statistic = series_types(quantities)[kind]
    return np.array(getattr(with_uncertainty(run, quantities[name].moments, draws), statistic))


def forecast_moments(run: Filtered, smoothed: bool, horizon: int, of_states: bool) -> Moments:
    """Given all the data, or those up to `horizon` periods earlier."""
    paths = run.paths
    if smoothed or horizon == 1:
        quantities = STATE_QUANTITIES if of_states else SIGNAL_QUANTITIES
        return quantities["smooth" if smoothed else "pred"].moments(run)
    states, m, matrices = (
        steps_ahead(paths.predicted_state, paths.matrices, horizon),
        paths.states,
        paths.matrices,
    )
    if of_states:
        return states
    return run.defined(
        states.through(matrices.loading[:, m:], matrices.intercept[:, m:], matrices.noise[:, m:, m:])
    )
