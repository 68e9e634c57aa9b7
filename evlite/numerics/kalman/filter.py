"""The Kalman filter: for each period update by the separate signals, predict, and update by the others."""

from __future__ import annotations

import math

from evlite.numerics.compiled.algebra import copy_rows, symmetrise
from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.compiled.lanes import add_scaled, load, store
from evlite.numerics.compiled.structs import LANES, Vector
from evlite.numerics.kalman import diffuse
from evlite.numerics.kalman.sparse import row_dot, transform
from evlite.numerics.kalman.steps import (
    LOG_2PI,
    add_signal,
    enter_period,
    keep_means,
    predict,
    tell_recorder,
    update,
)
from evlite.numerics.kalman.structs import (
    AFTER_UPDATES,
    BEFORE_UPDATES,
    NOT_A_NUMBER,
    NOTHING,
    Work,
)

SYMMETRISE_EVERY = 8  # periods; an explosive transition would magnify round-off's asymmetry
SETTLED, SETTLED_TEST_EVERY = 1e-15, 8  # a relative change in P this small is round-off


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


@inlined
def _is_complete(work: Work, t: int) -> bool:
    total = 0.0
    for signal in range(work.y.shape[1]):
        total += work.y[t, signal]
    return not math.isnan(total)


@kernel
def _has_settled(work: Work, t: int) -> bool:
    """Whether period t - 1 left P as it found it, so that complete periods will repeat its gains (DK
    4.3.4)."""
    if not work.equations.is_invariant or work.diffuse.is_carried or work.record.kind != NOTHING:
        return False
    now, before, m = work.covariance, work.earlier_covariance, work.equations.states
    if t % SETTLED_TEST_EVERY != 0:
        copy_rows(now, before, m, m)
        work.earlier_period = t
        return False
    for i in range(m):
        for j in range(i + 1):
            if not (now[i, j] - before[i, j]) ** 2 <= SETTLED**2 * abs(now[i, i] * now[j, j]):
                return False
    return work.earlier_period == t - 1 and _is_complete(work, t - 1)


@inlined
def _repeat_period(work: Work, t: int) -> None:
    """The filter for the mean alone, with the gains of the period before."""
    equations, values, p = work.equations, work.registers.shifted, work.y.shape[1]
    kept, last = min(t, len(work.errors) - 1), min(t - 1, len(work.errors) - 1)
    if equations.fixed_operations < len(equations.operations):
        enter_period(work, t, equations.fixed_operations, equations.fixed_noise)
    for slot in range(work.kept_cross.shape[1] if len(work.kept_cross) > 0 else 0):
        for j in range(work.kept_cross.shape[2]):
            work.kept_cross[t, slot, j] = work.kept_cross[t - 1, slot, j]
    for signal in range(p + 1):
        if len(work.kept_means) > 0 and signal <= equations.separate:
            keep_means(work, t, signal)
        if signal == equations.separate:
            transform(work, True, work.mean, work.intercept)
        if signal == p:
            break
        row, j = equations.stack + signal, equations.stack - 1 - (signal - equations.separate)
        if signal < equations.separate:
            j, mean = equations.states, row_dot(equations.loading, values, row, work.mean)
            error = work.y[t, signal] - (values[equations.intercepts[row]] + mean)
        else:
            error = work.y[t, signal] - work.mean[j]
        for block in range(0, j, LANES):
            gains = load(work.gains[last], signal, block)
            store(work.gains[kept], signal, block, gains)
            store(work.mean, 0, block, add_scaled(load(work.mean, 0, block), error, gains))
        work.errors[kept, signal], work.precisions[kept, signal] = error, work.precisions[last, signal]
        work.deviance += error * error * work.precisions[kept, signal]


@kernel
def run_filter(work: Work, terms: Vector, wants_terms: bool) -> float:
    """The log likelihood from the start that `set_start` left, or NaN with the cause in `work.fault`."""
    work.deviance, work.variance_product, work.earlier_period = 0.0, 1.0, -2
    finished, last, repeated = 0.0, len(work.y) - 1, math.nan  # `repeated` is what settled variances add
    for t in range(last + 1):
        if math.isnan(repeated) and (t + 1) % SETTLED_TEST_EVERY < 2 and _has_settled(work, t):
            repeated = 0.0
            for precision in work.precisions[min(t, len(work.errors)) - 1]:
                repeated += LOG_2PI - math.log(precision)
        if not math.isnan(repeated) and _is_complete(work, t):
            _repeat_period(work, t)
            work.deviance += repeated
            if not work.deviance < math.inf:
                work.fault, work.fault_period, work.fault_signal = NOT_A_NUMBER, t, 0
                return math.nan
        elif _filter_period(work, t):
            repeated = math.nan
        else:
            return math.nan
        if wants_terms:
            terms[t] = 0.0
            if t == last or not (work.diffuse.is_carried and diffuse.is_faint(work.diffuse)):
                terms[t] = -0.5 * (work.deviance + math.log(work.variance_product))
                work.deviance, work.variance_product, finished = 0.0, 1.0, finished + terms[t]
        if work.diffuse.is_carried and (t == last or diffuse.may_fold(work, t)):
            diffuse.fold(work, t)
    return finished - 0.5 * (work.deviance + math.log(work.variance_product))
