"""The option `draws=`, which the procs and views that give standard errors share."""

from __future__ import annotations

from functools import partial

import numpy as np

from evlite.errors import EvliteError, listed
from evlite.models.sspace.binding.coefficients import read_bounds
from evlite.models.sspace.fit.filtering import Filtered
from evlite.models.sspace.fit.uncertainty import Draws, holding, unknowable
from evlite.models.sspace.sspace import StateSpace
from evlite.runtime.call import Call
from evlite.runtime.context import Context

DRAWS_OPTION = {
    "draws=": "let standard errors allow for the coefficients' uncertainty, by this many draws (0)"
}


def read_draws(
    context: Context, call: Call, model: StateSpace, run: Filtered, is_used: bool = True
) -> Draws | None:
    """`is_used` says whether the call asks for any standard error."""
    count, names = call.integer("draws", 0), run.compiled.names
    if not count or not names:
        return None
    if not is_used:
        raise EvliteError(
            "draws= changes only standard errors, and none is asked for.", "Drop it, or ask for one."
        )
    estimates = model.estimates()
    order = [estimates.names.index(name) for name in names]
    covariance = estimates.covariance[np.ix_(order, order)]
    if np.isnan(covariance).all() and len(model.estimated().on_bounds) < len(names):
        raise EvliteError(
            "draws= needs standard errors of the coefficients.", f"See why there are none: show {call.name}"
        )
    held = unknowable(run.compiled, run.theta, covariance)
    if held.any():
        context.warn(
            f"The draws keep {listed([names[i] for i in np.flatnonzero(held)])} fixed: the data hardly "
            "limit it."
        )
    progress = partial(context.console.progress, f"{call.name}.{call.entry.name} draws")
    return Draws(
        count, holding(covariance, held), read_bounds(context, run.compiled), context.random, progress
    )
