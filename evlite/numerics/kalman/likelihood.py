"""The log likelihood, its gradient, and its terms period by period."""

from __future__ import annotations

import math

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.kernels import entry_point
from evlite.numerics.compiled.lanes import store, zero_lanes
from evlite.numerics.kalman import layout as at
from evlite.numerics.kalman.backward import run_backward
from evlite.numerics.kalman.forward import run_filter
from evlite.numerics.kalman.layout import LANES, Model, Work
from evlite.numerics.kalman.start import pull_back_start, set_start
from evlite.numerics.tape.kernels import fill_system, pull_back

# What `evaluate` works out besides the log likelihood.
VALUE_ONLY, WITH_GRADIENT, WITH_TERMS, START_ONLY = range(4)


@entry_point
def evaluate(model: Model, work: Work, theta: Floats, gradient: Floats, wanted: int) -> float:
    """The log likelihood at `theta` (k,), or NaN where it is undefined.

    WITH_GRADIENT fills `gradient` (k,) and WITH_TERMS fills `work.terms`. The matrices are first
    moved along the tangent in `work.registers`, which is zero except while scores are taken.
    """
    registers, adjoints = work.registers, work.adjoints
    for i in range(len(model.constants)):
        registers[at.VALUE, i] = theta[i] if i < len(theta) else model.constants[i]
        registers[at.ENTRY, i] = registers[at.VALUE, i] + registers[at.TANGENT, i]
        registers[at.ADJOINT, i] = 0.0
    fill_system(model.operations, model.entries, model.series[0], registers, work.matrices)
    if not set_start(model, work):
        work.status[at.FAULT] = at.NOT_STATIONARY
        return math.nan
    work.status[at.FAULT] = at.NO_FAULT
    if wanted == START_ONLY:
        return 0.0
    value = run_filter(model, work, wanted == WITH_TERMS)
    if wanted != WITH_GRADIENT or math.isnan(value):
        return value

    for plane in range(at.SYSTEM_PLANES):
        for i in range(adjoints.shape[1]):
            for block in range(0, adjoints.shape[2], LANES):
                store(adjoints[plane], i, block, zero_lanes())
    run_backward(model, work)
    pull_back_start(model, work)
    pull_back(model.operations, model.entries, registers, adjoints)
    for i in range(len(theta)):
        gradient[i] = registers[at.ADJOINT, i]
    return value
