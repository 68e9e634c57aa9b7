"""Running an estimated model through the filter and smoother again."""

from __future__ import annotations

import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from evlite.errors import EvliteError
from evlite.models.sspace.binding.data import Data, compiled_model, read_data, sample_rows, working_on
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.fit.diagnosis import undefined_likelihood
from evlite.models.sspace.sspace import Initialisation, StateSpace
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.paths import Moments, Paths
from evlite.runtime.context import Context


@dataclass(eq=False)
class Filtered:
    data: Data
    paths: Paths
    theta: Floats

    @property
    def compiled(self) -> Compiled:
        return self.data.compiled

    def defined(self, signals: Moments) -> Moments:
        """Signal moments with NA where a regressor is missing."""
        unknown = self.data.undefined[:, len(self.compiled.states) :]
        covariance = np.where(unknown[:, :, None] | unknown[:, None, :], np.nan, signals.covariance)
        return Moments(np.where(unknown, np.nan, signals.mean), covariance)


_LAST: WeakKeyDictionary[object, Filtered] = WeakKeyDictionary()


def estimated_values(model: StateSpace, compiled: Compiled) -> Floats:
    results = model.estimated()
    values = dict(zip(results.estimates.names, results.estimates.values, strict=True))
    if set(values) != set(compiled.names) or len(compiled.states) != len(results.states):
        raise EvliteError(
            "The names in the sspace no longer mean what they did when it was estimated.",
            "Estimate it again.",
        )
    return np.array([values[name] for name in compiled.names])


def run_paths(context: Context, data: Data, start: Initialisation, theta: Floats) -> Filtered:
    paths = Paths(data.model(start, watch_states=True), theta)
    if math.isnan(paths.log_likelihood):
        raise undefined_likelihood(context, data, paths.status)
    return Filtered(data, paths, theta)


def filtered(context: Context, model: StateSpace) -> Filtered:
    """The paths over the estimation sample, from the workfile's data as they are now."""
    results = model.estimated()
    with working_on(context, model), context.sampled(context.parse_sample(results.sample)):
        compiled = compiled_model(context, model)
        data = read_data(context, compiled, sample_rows(context))
        last = _LAST.get(results)
        if last is None or not _same_data(last.data, data):
            last = run_paths(context, data, results.initialisation, estimated_values(model, compiled))
            _LAST.clear()
            _LAST[results] = last
    if abs(last.paths.log_likelihood - results.log_likelihood) > 1e-3:
        context.warn("The data have changed since the sspace was estimated. Its results use the new data.")
    return last


def _same_data(first: Data, second: Data) -> bool:
    pairs = zip(
        [first.y, first.undefined, *first.inputs], [second.y, second.undefined, *second.inputs], strict=False
    )
    same_model = first.compiled is second.compiled and first.rows == second.rows
    return same_model and all(np.array_equal(a, b, equal_nan=True) for a, b in pairs)
