"""A model at its estimates or, if it has none, at its starting values."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evlite.models.sspace.binding.data import Data, check_blocks, compiled_model, given_values, read_data
from evlite.models.sspace.fit.filtering import estimated_values
from evlite.models.sspace.fit.initialisation import choose_start, read_priors
from evlite.models.sspace.fit.starts import with_block_values
from evlite.models.sspace.sspace import Initialisation, StateSpace
from evlite.numerics.arrays import Floats
from evlite.runtime.context import Context


class Current(NamedTuple):
    data: Data
    theta: Floats
    start: Initialisation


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
