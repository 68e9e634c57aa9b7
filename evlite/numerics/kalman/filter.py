"""The Kalman filter, one signal at a time (DK 4.3 and 6.4). `structs` explains the working vector."""

from __future__ import annotations

import math

from evlite.numerics.compiled.algebra import add_row, symmetrise
from evlite.numerics.compiled.kernels import call_at, inlined, kernel
from evlite.numerics.compiled.lanes import add_scaled, load, store
from evlite.numerics.compiled.structs import LANES, Vector
from evlite.numerics.kalman import diffuse
from evlite.numerics.kalman.sparse import premultiply, row_dot, row_product, sandwich
from evlite.numerics.kalman.structs import (
    AFTER_UPDATES,
    BEFORE_UPDATES,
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
SYMMETRISE_EVERY = 8  # periods; an explosive transition would magnify round-off's asymmetry


@kernel
def enter_period(work: Work, t: int, first_operation: int, first_entry: int) -> None:
    """Evaluate the system's entries."""
    equations, noise = work.equations, work.equations.noise
    run_forward(
        equations.operations, first_operation, len(equations.operations), work.series[t], work.registers
    )
    for k in range(first_entry, len(noise)):
        work.noise[noise[k, 0], noise[k, 1]] = work.registers.shifted[noise[k, 2]]


@inlined
def tell_recorder(work: Work, t: int, moment: int) -> None:
    if work.record.kind != NOTHING and t >= work.record.first:
        call_at(work.record.recorder, (work, t, moment))


@kernel
def _keep_states(work: Work, t: int, step: int) -> None:
    """Keep what the derivatives by this step's loadings will need."""
    equations, m = work.equations, work.equations.states
    for slot in range(equations.kept_starts[step], equations.kept_starts[step + 1]):
        state, cross = equations.kept_states[slot], work.kept_cross[t, slot]
        work.kept_means[t, slot] = work.mean[state]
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
        _keep_states(work, t, signal)


@inlined
def predict(work: Work, t: int) -> None:
    """Replace the state by the stack: a <- b + A a and P <- A P A' + noise (DK 4.23)."""
    equations, values, q = work.equations, work.registers.shifted, work.equations.stack
    sandwich(work, equations.loading, q, equations.states, work.covariance, work.noise)
    if len(work.kept_means) > 0:
        _keep_states(work, t, equations.separate)
    for i in range(q):
        work.scratch[i] = values[equations.intercepts[i]] + row_dot(equations.loading, values, i, work.mean)
    for i in range(q):
        work.mean[i] = work.scratch[i]
    if work.diffuse.is_carried:
        premultiply(work, equations.loading, q, work.diffuse.columns)


@inlined
def _condition(work: Work, j: int, error: float, precision: float, gain: Vector) -> None:
    """K = P[j] / F, a <- a + K v and P <- P - K P[j] (DK 6.13)."""
    covariance = work.covariance
    for i in range(j):
        gain[i] = covariance[j, i] * precision
        work.mean[i] += gain[i] * error
    for i in range(j):
        for block in range(0, j, LANES):
            store(
                covariance,
                i,
                block,
                add_scaled(load(covariance, i, block), -gain[i], load(covariance, j, block)),
            )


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


@inlined
def _note_variances(work: Work) -> None:
    is_watched = work.diffuse.count > 0 and not work.diffuse.is_carried
    for i in range(work.equations.states):
        work.start_variances[i] = abs(work.covariance[i, i])
        work.peak_variances[i] = max(work.peak_variances[i], work.start_variances[i]) if is_watched else 0.0


@inlined
def _filter_period(work: Work, t: int) -> bool:
    equations, m, q = work.equations, work.equations.states, work.equations.stack
    if equations.fixed_operations < len(equations.operations):
        enter_period(work, t, equations.fixed_operations, equations.fixed_noise)
    if t % SYMMETRISE_EVERY == 0:
        symmetrise(work.covariance, m)
    _note_variances(work)
    if work.diffuse.is_carried:
        diffuse.note_largest(work)
    tell_recorder(work, t, BEFORE_UPDATES)
    for signal in range(work.y.shape[1] + 1):
        if signal == equations.separate:
            predict(work, t)
        if signal == work.y.shape[1] or math.isnan(work.y[t, signal]):
            continue
        row = j = q - 1 - (signal - equations.separate)
        if signal < equations.separate:
            row, j = q + signal, m
            add_signal(work, t, signal)
        if not update(work, t, signal, row, j):
            return False
    tell_recorder(work, t, AFTER_UPDATES)
    return True


@kernel
def run_filter(work: Work, terms: Vector, wants_terms: bool) -> float:
    """The log likelihood from the start that `set_start` left, or NaN with the cause in `work.fault`."""
    work.deviance, work.variance_product, finished, last = 0.0, 1.0, 0.0, len(work.y) - 1
    for t in range(last + 1):
        if not _filter_period(work, t):
            return math.nan
        if wants_terms:
            terms[t] = 0.0
            if t == last or not (work.diffuse.is_carried and diffuse.is_faint(work.diffuse)):
                terms[t] = -0.5 * (work.deviance + math.log(work.variance_product))
                work.deviance, work.variance_product, finished = 0.0, 1.0, finished + terms[t]
        if work.diffuse.is_carried and (t == last or diffuse.may_fold(work, t)):
            diffuse.fold(work, t)
    return finished - 0.5 * (work.deviance + math.log(work.variance_product))
