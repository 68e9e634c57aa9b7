"""The entry point: the log likelihood, its gradient, and its terms period by period."""

from __future__ import annotations

import math

from evlite.numerics.compiled.kernels import call_at, kernel
from evlite.numerics.kalman.filter import run_filter
from evlite.numerics.kalman.start import set_start
from evlite.numerics.kalman.steps import enter_period
from evlite.numerics.kalman.structs import (
    FOLDED_TOO_SOON,
    NO_FAULT,
    NOT_STATIONARY,
    START_ONLY,
    WITH_SMOOTHER,
    Work,
)
from evlite.numerics.maximiser.likelihood import WITH_GRADIENT, WITH_TERMS, Point
from evlite.numerics.tape.kernels import set_registers


@kernel
def _filter_from_start(work: Work, point: Point, wanted: int) -> float:
    enter_period(work, 0, 0, 0)
    work.fault = NO_FAULT if set_start(work, point) else NOT_STATIONARY
    if work.fault != NO_FAULT:
        return math.nan
    return 0.0 if wanted == START_ONLY else run_filter(work, point.terms, wanted == WITH_TERMS)


@kernel
def evaluate(work: Work, point: Point, wanted: int) -> float:
    """See `maximiser.likelihood`. Where it gives NaN, `work.fault` has the cause."""
    delta, earliest = work.diffuse, work.diffuse.earliest_fold
    set_registers(work.registers, work.constants, point.theta, point.tangent)
    for i in range(len(delta.largest)):
        delta.largest[i] = 0.0
    while True:
        value = _filter_from_start(work, point, wanted)
        if work.fault != FOLDED_TOO_SOON:
            break
        delta.earliest_fold = max(2 * delta.fold_period + 1, work.fault_period)
    delta.earliest_fold = earliest
    if math.isnan(value) or (wanted != WITH_GRADIENT and wanted != WITH_SMOOTHER):
        return value
    call_at(work.smoother, (work, wanted))
    for i in range(len(point.theta)):
        point.gradient[i] = work.registers.adjoint[i]
    return value
