"""The Kalman filter, one signal at a time (Koopman and Durbin, 2000). See `layout` for the notation."""

from __future__ import annotations

import math

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.algebra import record_plane, sandwich, sparse_dot
from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.compiled.lanes import add_scaled, load, store
from evlite.numerics.kalman import layout as at
from evlite.numerics.kalman.diffuse import advance_columns, collapse_column
from evlite.numerics.kalman.layout import LANES, Model, Work
from evlite.numerics.tape.kernels import fill_system

LOG_2PI = math.log(2 * math.pi)
# A prediction variance this small, beside what it was before the period's other signals, is zero.
SINGULAR_RATIO = 1e-13


@inlined
def _condition(covariance: Floats, j: int, precision: float, gain: Floats) -> None:
    """S <- S - S[:, j] S[j, :] / F. Using both the row and the column makes asymmetry die out."""
    for i in range(j):
        gain[i] = covariance[i, j] * precision
    for block in range(0, j, LANES):
        pivot_row = load(covariance, j, block)
        for i in range(j):
            store(covariance, i, block, add_scaled(load(covariance, i, block), -gain[i], pivot_row))


@inlined
def _loads_on(columns: Floats, count: int, j: int) -> bool:
    found = False
    for c in range(count):
        found |= columns[c, j] != 0
    return found


@kernel
def _keep_trail(trail: Floats, cross: Floats, columns: Floats, count: int, mean: Floats, m: int) -> None:
    for i in range(m):
        trail[2 * m, i] = mean[i]
        for j in range(trail.shape[1]):
            trail[i, j] = cross[i, j]
        for c in range(count):
            trail[m + c, i] = columns[c, i]


@kernel
def run_filter(model: Model, work: Work, by_period: bool) -> float:
    """The log likelihood from the start that `set_start` left, or NaN with the cause in `work.status`."""
    y, m, matrices, status, record = model.y, model.states, work.matrices, work.status, work.record
    n, p = y.shape
    q, sparsity, loading = m + p, model.sparsity[0], matrices[at.LOADING]
    covariance, columns, cross = matrices[at.COVARIANCE], matrices[at.DIFFUSE], matrices[at.CROSS]
    mean, scratch, intercept = work.vectors[at.MEAN], work.vectors[at.SCRATCH], matrices[at.INTERCEPT, 0]
    operations, entries = model.operations[model.fixed_operations :], model.entries[model.fixed_entries :]
    count, epsilon = int(status[at.COLUMNS_AT_START]), status[at.EPSILON]
    # -2 logl is `total` plus the log of `product`: variances are multiplied up to save logarithms.
    total, product, finished = 0.0, 1.0, 0.0

    for t in range(n):
        if len(entries) > 0:
            fill_system(operations, entries, model.series[t], work.registers, matrices)
        sandwich(
            loading,
            sparsity,
            q,
            m,
            covariance,
            matrices[at.NOISE],
            matrices[at.ZEROS],
            matrices[at.LOADED],
            cross,
        )
        if len(work.trail) > 0:
            _keep_trail(work.trail[t], cross, columns, count, mean, m)
        for i in range(q):
            scratch[i] = intercept[i] + sparse_dot(loading, sparsity, i, mean)
        for i in range(q):
            mean[i], scratch[i] = scratch[i], covariance[i, i]
        if count > 0:
            advance_columns(loading, sparsity, q, columns, count, work.vectors[at.SMOOTHED])
        if len(record) > 0:
            record_plane(record[t, at.RECORDED_LOADING], loading, q, mean)
            record_plane(record[t, at.RECORDED_NOISE], matrices[at.NOISE], q, intercept)
            record_plane(record[t, at.BEFORE], covariance, q, mean)
            record_plane(record[t, at.BEFORE_DIFFUSE], columns, count, mean)

        for signal in range(p):
            j, pivot = q - 1 - signal, work.pivots[min(t, len(work.pivots) - 1), signal]
            if math.isnan(y[t, signal]):
                pivot[at.KIND] = at.MISSING
                continue
            error, variance, gain = y[t, signal] - mean[j], covariance[j, j], pivot[at.GAIN :]
            if count > 0 and _loads_on(columns, count, j):
                phi = collapse_column(covariance, columns, count, j, epsilon, gain, work.collapses[count - 1])
                count, precision, pivot[at.KIND] = count - 1, epsilon * phi, at.INFORMATIVE
                # The exact diffuse likelihood leaves out log(kappa) and, as SAS and KFAS do, log(2 pi).
                total += LOG_2PI - math.log(precision) if epsilon > 0 else -math.log(phi)
            elif variance > SINGULAR_RATIO * abs(scratch[j]):
                precision, pivot[at.KIND] = 1 / variance, at.ORDINARY
                _condition(covariance, j, precision, gain)
                total, product = total + LOG_2PI, product * variance
                if not 1e-100 < product < 1e100:
                    total, product = total + math.log(product), 1.0
            else:
                precision = math.nan
            total += error * error * precision
            if not abs(total) < math.inf:
                negative = variance < -SINGULAR_RATIO * abs(scratch[j])
                status[at.FAULT] = at.NEGATIVE if negative else at.SINGULAR
                if not abs(variance + error) < 1e150:
                    status[at.FAULT] = at.NOT_A_NUMBER
                status[at.FAULT_PERIOD], status[at.FAULT_SIGNAL] = t, signal
                return math.nan
            pivot[at.ERROR], pivot[at.PRECISION] = error, precision
            for i in range(j):
                mean[i] += gain[i] * error

        if len(record) > 0:
            record_plane(record[t, at.AFTER], covariance, q, mean)
            record_plane(record[t, at.AFTER_DIFFUSE], columns, count, mean)
        if by_period:
            work.terms[t] = -0.5 * (total + math.log(product))
            total, product, finished = 0.0, 1.0, finished + work.terms[t]

    status[at.COLUMNS_LEFT] = count
    return finished - 0.5 * (total + math.log(product))
