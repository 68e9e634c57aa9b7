"""The steps of the Kalman filter, one signal at a time (DK 4.3 and 6.4). `structs` has the notation."""

from __future__ import annotations

import math

from evlite.numerics.compiled.algebra import add_row
from evlite.numerics.compiled.kernels import call_at, inlined, kernel
from evlite.numerics.compiled.lanes import add_scaled, load, store, zero_lanes
from evlite.numerics.compiled.structs import LANES, Vector
from evlite.numerics.kalman import diffuse
from evlite.numerics.kalman.sparse import premultiply, row_dot, row_product, sandwich, transform
from evlite.numerics.kalman.structs import (
    FOLDED_TOO_SOON,
    NEGATIVE,
    NOT_A_NUMBER,
    NOTHING,
    SINGULAR,
    Work,
)
from evlite.numerics.tape.kernels import run_forward

LOG_2PI = math.log(2 * math.pi)
SINGULAR_RATIO = 1e-13  # a prediction variance this small beside its terms is zero
# A variance that shrinks by a factor loses that many digits. See `diffuse` for what is done about it.
LARGEST_SHRINKAGE = 1e5


@kernel
def enter_period(work: Work, t: int, first_operation: int, first_entry: int) -> None:
    """Evaluate the system's entries."""
    equations, values, noise, loading = (
        work.equations,
        work.registers.shifted,
        work.equations.noise,
        work.equations.loading,
    )
    run_forward(
        equations.operations, first_operation, len(equations.operations), work.series[t], work.registers
    )
    for k in range(first_entry, len(noise)):
        work.noise[noise[k, 0], noise[k, 1]] = values[noise[k, 2]]
    for i in range(equations.stack):
        work.intercept[i] = values[equations.intercepts[i]]
    for i in range(equations.stack if len(work.tile) > 0 else 0):
        for k in range(loading.starts[i], loading.starts[i + 1]):
            work.tile[i, loading.columns[k]] = work.transposed_tile[loading.columns[k], i] = values[
                loading.registers[k]
            ]


@inlined
def tell_recorder(work: Work, t: int, moment: int) -> None:
    if work.record.kind != NOTHING and t >= work.record.first:
        call_at(work.record.recorder, (work, t, moment))


@inlined
def keep_means(work: Work, t: int, step: int) -> None:
    """This and the next keep what the derivatives by a step's loadings will need."""
    for slot in range(work.equations.kept_starts[step], work.equations.kept_starts[step + 1]):
        work.kept_means[t, slot] = work.mean[work.equations.kept_states[slot]]


@kernel
def _keep_covariances(work: Work, t: int, step: int) -> None:
    equations, m = work.equations, work.equations.states
    for slot in range(equations.kept_starts[step], equations.kept_starts[step + 1]):
        state, cross = equations.kept_states[slot], work.kept_cross[t, slot]
        if step == equations.separate:
            for j in range(equations.stack):
                cross[j] = work.cross[state, j]
        else:
            for j in range(m):
                cross[j] = work.covariance[state, j]
            cross[m] = work.covariance[m, state]
        for j in range(work.diffuse.count if work.diffuse.is_carried else 0):
            work.kept_columns[t, slot, j] = work.diffuse.columns[state, j]


@inlined
def add_signal(work: Work, t: int, signal: int) -> None:
    """Make a separate signal row m of the working vector: mean c + z a, covariance z P, variance z P z' +
    h."""
    equations, values, covariance = work.equations, work.registers.shifted, work.covariance
    m, row, loading = equations.states, equations.stack + signal, equations.loading
    row_product(loading, values, row, covariance, m, covariance, m)
    covariance[m, m] = values[equations.variances[row]] + row_dot(loading, values, row, covariance[m])
    work.mean[m] = values[equations.intercepts[row]] + row_dot(loading, values, row, work.mean)
    if work.diffuse.is_carried:
        row_product(loading, values, row, work.diffuse.columns, work.diffuse.count, work.diffuse.columns, m)
    if len(work.kept_means) > 0:
        keep_means(work, t, signal)
        _keep_covariances(work, t, signal)


@inlined
def predict(work: Work, t: int) -> None:
    """Replace the state by the stack: a <- b + A a and P <- A P A' + noise (DK 4.23)."""
    equations, q = work.equations, work.equations.stack
    if len(work.kept_means) > 0:
        keep_means(work, t, equations.separate)
    transform(work, True, work.mean, work.intercept)
    sandwich(work, True, work.covariance, work.noise)
    if len(work.kept_means) > 0:
        _keep_covariances(work, t, equations.separate)
    if work.diffuse.is_carried:
        premultiply(work, equations.loading, q, work.diffuse.columns)


@inlined
def _condition(work: Work, j: int, error: float, precision: float, gain: Vector) -> None:
    """K = P[j] / F, a <- a + K v and P <- P - K P[j] (DK 6.13)."""
    covariance = work.covariance
    for block in range(0, j, LANES):
        gains = add_scaled(zero_lanes(), precision, load(covariance, j, block))
        store(gain, 0, block, gains)
        store(work.mean, 0, block, add_scaled(load(work.mean, 0, block), error, gains))
        for i in range(j):
            store(covariance, i, block, add_scaled(load(covariance, i, block), -covariance[j, i], gains))


@inlined
def _term_sizes(work: Work, row: int) -> tuple[float, float]:
    """How large the terms of a signal's variance are, at the states' present variances and at their peaks."""
    loading, values = work.equations.loading, work.registers.shifted
    size, peak = abs(values[work.equations.variances[row]]), 0.0
    for k in range(loading.starts[row], loading.starts[row + 1]):
        square = values[loading.registers[k]] ** 2
        size += square * work.start_variances[loading.columns[k]]
        peak += square * work.peak_variances[loading.columns[k]]
    return size, peak


@inlined
def update(work: Work, t: int, signal: int, row: int, j: int) -> bool:
    """Condition on a signal, which is `row` of the system and row j of the working vector. False on a
    fault."""
    kept = min(t, len(work.errors) - 1)
    error, variance, gain = work.y[t, signal] - work.mean[j], work.covariance[j, j], work.gains[kept, signal]
    size, peak = _term_sizes(work, row)
    is_spoilt = peak > LARGEST_SHRINKAGE * abs(variance)
    variance = 0.0 if abs(variance) <= SINGULAR_RATIO * size else variance
    precision = 1 / variance if variance != 0 else 0.0
    _condition(work, j, error, precision, gain)
    is_used_up = False
    if work.diffuse.is_carried:
        for i in range(j):
            add_row(work.diffuse.columns, i, -gain[i], work.diffuse.columns, j, work.diffuse.count)
        error, variance, is_used_up = diffuse.absorb(work, kept, signal, j, error, variance)
        precision = 0.0 if is_used_up else 1 / variance
    work.errors[kept, signal], work.precisions[kept, signal] = error, precision
    # The exact diffuse likelihood leaves out log(kappa) and, as SAS and KFAS do, log(2 pi).
    work.deviance += error * error * precision + (0.0 if is_used_up else LOG_2PI)
    if is_spoilt or not (variance > 0 and abs(work.deviance) + variance < math.inf):
        work.fault, work.fault_period, work.fault_signal = NEGATIVE if variance < 0 else SINGULAR, t, signal
        if not abs(variance + error) < 1e150:
            work.fault = NOT_A_NUMBER
        elif is_spoilt:
            work.fault = FOLDED_TOO_SOON
        return False
    product = work.variance_product * variance
    if not 1e-100 < product < 1e100:
        work.deviance, product = work.deviance + math.log(work.variance_product) + math.log(variance), 1.0
    work.variance_product = product
    return True
