"""Running a model through the filter and smoother at given coefficients."""

from __future__ import annotations

import math
from dataclasses import dataclass

from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.fit.faults import explained
from evlite.models.sspace.fit.initialisation import bound_model
from evlite.models.sspace.sspace import Initialisation
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.moments import Moments
from evlite.numerics.kalman.paths import Paths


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
        return signals.unless(self.data.undefined[self.paths.first :, len(self.compiled.states) :])


def run_paths(data: Data, start: Initialisation, theta: Floats, first: int = 0) -> Filtered:
    """The paths keep nothing of the periods before `first`."""
    paths = Paths(bound_model(data, start), theta, first)
    if math.isnan(paths.log_likelihood):
        raise explained(data, paths.fault)
    return Filtered(data, paths, theta)
