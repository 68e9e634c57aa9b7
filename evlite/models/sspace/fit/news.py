"""The change in a nowcast between two vintages of the data (Banbura and Modugno, 2014)."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evlite.errors import EvliteError
from evlite.models.sspace.fit.filtering import Filtered, run_paths
from evlite.models.sspace.sspace import Initialisation
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.structs import SMOOTHED
from evlite.numerics.kalman.weights import observation_weights


class News(NamedTuple):
    """The arrays have an entry for each release: each value that only the new vintage has."""

    old: float
    revised: float  # the nowcast from the new values of what the old vintage had
    new: float
    periods: list[int]
    signals: list[int]
    actual: Floats
    expected: Floats
    weights: Floats

    @property
    def impacts(self) -> Floats:
        """They add up to new - revised."""
        return self.weights * (self.actual - self.expected)


def news_between(old: Filtered, new: Filtered, start: Initialisation, row: int, period: int) -> News:
    """For the smoothed value of one row, counting states and then signals, in one period."""
    released, m = np.isnan(old.data.y) & ~np.isnan(new.data.y), new.paths.states
    revised = run_paths(replace(new.data, y=np.where(released, np.nan, new.data.y)), start, new.theta)
    for run in (old, revised, new):
        is_undefined = row >= m and run.data.undefined[period, row]
        if is_undefined or np.isnan(run.paths.moments(SMOOTHED, [run.paths.row(row)]).variance[period, 0]):
            raise EvliteError(
                f"One vintage does not determine {new.compiled.row_names[row]} at {new.data.date(period)}.",
                "Check that its regressors have values there, and that the diffuse phase ends.",
            )
    # A signal's own error can be foreseen too, if it is correlated with that of another.
    expected = revised.paths.smoothed_means[:, m:] + revised.paths.disturbances.mean[:, m:]
    periods, signals = (indices.tolist() for indices in np.nonzero(released))
    before, between, after = (float(run.paths.smoothed_mean(row)[period]) for run in (old, revised, new))
    weights = observation_weights(new.paths, row, period)
    return News(
        before, between, after, periods, signals, new.data.y[released], expected[released], weights[released]
    )
