"""How a smoothed value is made up of the observations (Koopman and Harvey, 2003).

The smoother is linear in the data, so all this comes from runs of the model without its constants.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.layout import Row
from evlite.numerics.kalman.model import Model
from evlite.numerics.kalman.paths import Paths
from evlite.numerics.kalman.structs import SMOOTHED
from evlite.numerics.kalman.system import INTERCEPT, NOISE, System


def _without_constants(model: Model, signals: int) -> Model:
    system, start = model.system, model.start
    entries = {place: register for place, register in system.entries.items() if place.matrix != INTERCEPT}
    start = start._replace(mean=None if start.mean is None else 0 * start.mean)
    return replace(model, system=System(system.states, signals, system.tape.copy(), entries), start=start)


def observation_weights(paths: Paths, row: int, period: int) -> Floats:
    """(n, p): the derivative of one smoothed value by each observation; NaN where that is missing.

    `row` counts the states and then the signals. The value is added as one more signal, seen once. With all
    other data zero, the scores r of the observations are then minus their weights times the score of that
    one.
    """
    model, m, p = paths.model, paths.states, paths.model.system.signals
    variance = paths.moments(SMOOTHED, [paths.row(row)]).variance[period, 0]
    wider = _without_constants(model, p + 1)
    system = wider.system
    entries: Row = paths.row(row) if row >= m else ((row, system.tape.constant(1.0)),)
    for state, register in entries:
        system.set_loading(m + p, state, register)
    # Noise of the value's own size loses no digits. At most 1, it leaves EViews' kappa as it is.
    noise = min(max(variance, 1e-6 * model.scales.min()), 1.0)
    system.set_covariance(NOISE, m + p, m + p, system.tape.constant(float(noise)))
    y = np.column_stack([0 * model.y, np.where(np.arange(model.periods) == period, 1.0, np.nan)])
    scaled = replace(wider, y=y, scales=np.append(model.scales, noise))
    scores = Paths(scaled, paths.theta).scores[:, m:]
    return -scores[:, :p] / scores[period, p] + 0 * model.y


def contributions(paths: Paths, row: int) -> Floats:
    """(n, p + 1): each signal's part in one smoothed series, and last the part of the prior and constants.
    A signal's part is that of its distance from its own intercept."""
    model, p = paths.model, paths.model.system.signals
    plain, gaps = _without_constants(model, p), model.y - paths.matrices.intercept[:, paths.states :]
    runs = [Paths(replace(plain, y=gaps * (np.arange(p) == signal)), paths.theta) for signal in range(p)]
    parts = np.column_stack([run.smoothed_mean(row) for run in runs])
    return np.column_stack([parts, paths.smoothed_mean(row) - parts.sum(axis=1)])
