"""The backward pass (DK 4.4 and 6.4), which undoes each of `steps` in turn.

r is the derivative of the log likelihood by the working vector's mean, and N is minus the second
derivative. The smoothed mean is then a + P r and the smoothed covariance P - P N P.
"""

from __future__ import annotations

import math

from evlite.numerics.compiled.algebra import add_row, clear, clear_row, dot, put, symmetrise
from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.compiled.lanes import add_scaled, load, store, zero_lanes
from evlite.numerics.compiled.structs import LANES
from evlite.numerics.kalman.diffuse_smoother import spread_row, unabsorb, unfold
from evlite.numerics.kalman.filter import SYMMETRISE_EVERY
from evlite.numerics.kalman.gradient import add_signal_slopes, add_stack_slopes
from evlite.numerics.kalman.sparse import premultiply, sandwich, transform
from evlite.numerics.kalman.start import add_start_slopes
from evlite.numerics.kalman.steps import enter_period, tell_recorder
from evlite.numerics.kalman.structs import BACK_AT_STACK, BACK_AT_START, Work
from evlite.numerics.maximiser.likelihood import WITH_GRADIENT
from evlite.numerics.tape.kernels import run_backward


@inlined
def undo_update(work: Work, t: int, signal: int, j: int) -> None:
    """Extend r and N by row j: r[j] = v/F - K'r, N[j] = -K'N and N[j, j] = 1/F + K'N K."""
    r, n, gain, precision = work.score, work.information, work.gains[t, signal], work.precisions[t, signal]
    scaled_error = work.errors[t, signal] * precision
    for block in range(0, j, LANES):
        even = odd = zero_lanes()  # two sums, so that each addition need not wait for the last
        for i in range(0, j - 1, 2):
            even = add_scaled(even, -gain[i], load(n, i, block))
            odd = add_scaled(odd, -gain[i + 1], load(n, i + 1, block))
        if j % 2:
            even = add_scaled(even, -gain[j - 1], load(n, j - 1, block))
        store(n, j, block, add_scaled(even, 1.0, odd))
    if work.diffuse.is_carried:
        scaled_error, precision = unabsorb(work, t, signal, j)
        precision += dot(gain, work.scratch, j)
        for i in range(j):
            n[j, i] -= work.scratch[i]
    put(r, 0, j, scaled_error - dot(gain, r, j))
    for i in range(j):
        put(n, i, j, n[j, i])
    put(n, j, j, precision - dot(gain, n[j], j))


@kernel
def _undo_missing(work: Work, j: int) -> None:
    work.score[j] = 0.0
    for i in range(j + 1):
        work.information[i, j] = work.information[j, i] = 0.0
    clear_row(work.diffuse.mixed_information, j, work.diffuse.count)
    clear_row(work.diffuse.response_to_mean, j, work.diffuse.count)


@inlined
def undo_add_signal(work: Work, signal: int) -> None:
    """With L = [I; z]: r <- L'r and N <- L'N L."""
    loading, values, n = work.equations.loading, work.registers.shifted, work.information
    m, row = work.equations.states, work.equations.stack + signal
    for k in range(loading.starts[row], loading.starts[row + 1]):
        state, entry = loading.columns[k], values[loading.registers[k]]
        work.score[state] += entry * work.score[m]
        add_row(n, state, entry, n, m, m + 1)
        if work.diffuse.is_carried:
            spread_row(work.diffuse, state, entry, m)
    for k in range(loading.starts[row], loading.starts[row + 1]):
        state, entry = loading.columns[k], values[loading.registers[k]]
        for i in range(m):
            n[i, state] += entry * n[i, m]


@inlined
def undo_predict(work: Work) -> None:
    """r <- A'r and N <- A'N A."""
    transposed, m = work.equations.transposed, work.equations.states
    transform(work, False, work.score, work.zeros[0])
    sandwich(work, False, work.information, work.zeros)
    if work.diffuse.is_carried:
        premultiply(work, transposed, m, work.diffuse.mixed_information)
        premultiply(work, transposed, m, work.diffuse.response_to_mean)


@inlined
def _smooth_period(work: Work, t: int, wants_gradient: bool) -> None:
    equations = work.equations
    for signal in range(work.y.shape[1] - 1, -2, -1):
        if signal == equations.separate - 1:
            tell_recorder(work, t, BACK_AT_STACK)
            if wants_gradient:
                add_stack_slopes(work, t)
            undo_predict(work)
        is_separate = signal < equations.separate
        j = equations.states if is_separate else equations.stack - 1 - (signal - equations.separate)
        if signal < 0 or math.isnan(work.y[t, signal]):
            if not is_separate:
                _undo_missing(work, j)
            continue
        undo_update(work, t, signal, j)
        if is_separate:
            tell_recorder(work, t, signal)
            if wants_gradient:
                add_signal_slopes(work, t, signal)
            undo_add_signal(work, signal)
    tell_recorder(work, t, BACK_AT_START)


@kernel
def run_smoother(work: Work, wanted: int) -> float:
    """Follow `run_filter`. WITH_GRADIENT leaves the derivatives in the adjoints of the coefficients."""
    wants_gradient = wanted == WITH_GRADIENT
    equations, fixed = work.equations, work.equations.fixed_operations
    clear(work.information)
    for i in range(len(work.score)):
        work.score[i] = 0.0
    for t in range(len(work.y) - 1, -1, -1):
        if fixed < len(equations.operations):
            enter_period(work, t, fixed, equations.fixed_noise)
        if work.diffuse.count > 0 and t == work.diffuse.fold_period:
            unfold(work)
        _smooth_period(work, t, wants_gradient)
        if fixed < len(equations.operations) and t > 0:
            run_backward(equations.operations, fixed, len(equations.operations), work.registers)
        if t % SYMMETRISE_EVERY == 0:
            symmetrise(work.information, equations.states)
    if wants_gradient:
        add_start_slopes(work)
        run_backward(equations.operations, 0, len(equations.operations), work.registers)
    return 0.0
