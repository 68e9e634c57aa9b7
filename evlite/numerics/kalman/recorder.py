"""Keeping the moments of chosen linear combinations C of the working vector, and nothing else.

The filter and the smoother call `record` at each step, by its address, so estimation never compiles it.
"""

from __future__ import annotations

import math

from evlite.numerics.compiled.algebra import add_row, copy_rows, dot, multiply
from evlite.numerics.compiled.kernels import kernel
from evlite.numerics.compiled.structs import Matrix
from evlite.numerics.kalman.diffuse import finite_variance
from evlite.numerics.kalman.sparse import row_dot, row_product
from evlite.numerics.kalman.structs import (
    AFTER_UPDATES,
    BACK_AT_STACK,
    BACK_AT_START,
    BEFORE_UPDATES,
    DISTURBANCES,
    PREDICTED,
    SCORES,
    SMOOTHED,
    UPDATED,
    Work,
)

CANCELLED = 1e-9  # a response to an unseen direction that is this small beside its terms is none


@kernel
def _add_products(covariance: Matrix, rows: int, sign: float, left: Matrix, right: Matrix, size: int) -> None:
    """covariance += sign left right', or only its diagonal."""
    for i in range(rows):
        for k in range(covariance.shape[1]):
            covariance[i, k] += sign * dot(left[i], right[i if covariance.shape[1] == 1 else k], size)


@kernel
def _project(work: Work, t: int, size: int) -> None:
    """C a, C P C', C P and C B, as if delta were zero."""
    record, values, delta, kept = (
        work.record,
        work.registers.shifted,
        work.diffuse,
        min(t, len(work.record.cross) - 1),
    )
    rows, cross, covariance = record.rows, record.cross[kept], record.covariance[t]
    for i in range(len(cross)):
        row_product(rows, values, i, work.covariance, size, cross, i)
        record.mean[t, i] = row_dot(rows, values, i, work.mean)
        for k in range(covariance.shape[1]):
            covariance[i, k] = row_dot(rows, values, i if covariance.shape[1] == 1 else k, cross[i])
        if delta.is_carried:
            row_product(rows, values, i, delta.columns, delta.count, record.columns[kept], i)
        for j in range(delta.count if delta.is_carried and delta.unseen_count > 0 else 0):
            terms = 0.0
            for k in range(rows.starts[i], rows.starts[i + 1]):
                terms += abs(values[rows.registers[k]] * delta.columns[rows.columns[k], j])
            record.peaks[i, j] = max(record.peaks[i, j], terms)


@kernel
def _mark_unseen(work: Work, t: int, columns: Matrix) -> None:
    """NaN for the variances that a direction of infinite variance adds to."""
    record, delta, parts, covariance = work.record, work.diffuse, work.record.left, work.record.covariance[t]
    for i in range(len(columns)):
        for c in range(delta.unseen_count):
            part = terms = 0.0
            for j in range(delta.count):
                part += columns[i, j] * delta.unseen[c, j]
                terms += record.peaks[i, j] * abs(delta.unseen[c, j])
            parts[i, c] = part if abs(part) > CANCELLED * terms else 0.0
    for i in range(len(columns) if delta.unseen_count > 0 else 0):
        for k in range(covariance.shape[1]):
            if dot(parts[i], parts[i if covariance.shape[1] == 1 else k], delta.unseen_count) != 0:
                covariance[i, k] = math.nan


@kernel
def _add_slots(work: Work, t: int) -> None:
    """Add what the slots now say of delta: as `diffuse.fold` does, but solving with U."""
    record, delta, d = work.record, work.diffuse, work.diffuse.count
    columns, resolved, weighted = record.columns[0], record.left, record.right
    copy_rows(columns, resolved, len(columns), d)
    for i in range(len(columns)):
        for c in range(delta.unseen_count):
            add_row(resolved, i, -dot(columns[i], delta.unseen[c], d), delta.unseen, c, d)
        for k in range(d):
            part = resolved[i, k]
            add_row(resolved, i, -part, delta.triangle, k, d)
            resolved[i, k], weighted[i, k] = part, part * finite_variance(delta, k)
        record.mean[t, i] += dot(resolved[i], delta.values, d)
    _add_products(record.covariance[t], len(columns), 1.0, resolved, weighted, d)
    _mark_unseen(work, t, columns)


@kernel
def _smooth(work: Work, t: int) -> None:
    """a + P r and P - P N P (DK 4.44). While delta is carried: B delta, its variance, and the covariance."""
    record, delta, m, d = work.record, work.diffuse, work.equations.states, work.diffuse.count
    cross, columns, covariance, rows = (
        record.cross[t],
        record.columns[t],
        record.covariance[t],
        len(record.left),
    )
    for i in range(rows):
        record.mean[t, i] += dot(cross[i], work.score, m) + dot(
            columns[i], delta.smoothed, d * delta.is_carried
        )
    if covariance.shape[1] == 0:
        return
    multiply(cross, work.information, record.product, rows, m, m)
    _add_products(covariance, rows, -1.0, record.product, cross, m)
    if delta.is_carried:
        multiply(columns, delta.basis, record.left, rows, d, d)
        multiply(record.left, delta.posterior, record.right, rows, d, d)
        _add_products(covariance, rows, 1.0, record.left, record.right, d)
        multiply(cross, delta.response_to_mean, record.left, rows, m, d)
        _add_products(covariance, rows, 1.0, record.left, columns, d)
        _add_products(covariance, rows, 1.0, columns, record.left, d)
        _mark_unseen(work, t, columns)


@kernel
def _smooth_errors(work: Work, t: int, moment: int) -> None:
    """Omega r, and the variance Omega N Omega of that estimate (DK 4.69). Rows are the kernels' own."""
    record, m, q = work.record, work.equations.states, work.equations.stack
    if moment == BACK_AT_STACK:
        for i in range(q):
            record.mean[t, i] = dot(work.noise[i], work.score, q)
        multiply(work.noise, work.information, record.product, q, q, q)
        _add_products(record.covariance[t], q, 1.0, record.product, work.noise, q)
    elif moment >= 0:
        variance = work.registers.shifted[work.equations.variances[q + moment]]
        record.mean[t, q + moment] = variance * work.score[m]
        record.covariance[t, q + moment, 0] = variance * work.information[m, m] * variance


@kernel
def record(work: Work, period: int, moment: int) -> float:
    kind, t = work.record.kind, period - work.record.first
    if kind == DISTURBANCES:
        _smooth_errors(work, t, moment)
    elif kind == SCORES:
        for i in range(work.equations.stack if moment == BACK_AT_STACK else 0):
            work.record.mean[t, i] = work.score[i]
        if moment >= 0:
            work.record.mean[t, work.equations.stack + moment] = work.score[work.equations.states]
    elif moment == (AFTER_UPDATES if kind == UPDATED else BEFORE_UPDATES):
        _project(work, t, work.equations.stack if kind == UPDATED else work.equations.states)
        if work.diffuse.is_carried and kind in (PREDICTED, UPDATED):
            _add_slots(work, t)
    elif moment == BACK_AT_START and kind == SMOOTHED:
        _smooth(work, t)
    return 0.0
