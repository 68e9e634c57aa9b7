"""The derivatives of the log likelihood by the system's entries, from the smoother's r and N (DK 7.3.3).

For a step that makes rows b + A a + noise, they are

    by b:  r        by the noise:  (r r' - N) / 2        by A:  r smoothed_state' - N A P

The last has one more term while delta is carried. Each goes to its entry's adjoint on the tape.
"""

from __future__ import annotations

from evlite.numerics.compiled.algebra import dot
from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.kalman.structs import Work


@kernel
def _add_loading_slopes(work: Work, t: int, step: int, size: int) -> None:
    equations, delta, r, loading = work.equations, work.diffuse, work.score, work.equations.estimated_loading
    carried = delta.count if delta.is_carried else 0
    for slot in range(equations.kept_starts[step], equations.kept_starts[step + 1]):
        cross, columns = work.kept_cross[t, slot], work.kept_columns[t, slot]
        smoothed = work.kept_means[t, slot] + dot(cross, r, size) + dot(columns, delta.smoothed, carried)
        for k in range(loading.starts[slot], loading.starts[slot + 1]):
            i = loading.columns[k]
            slope = r[i] * smoothed - dot(work.information[i], cross, size)
            work.registers.adjoint[loading.registers[k]] += slope + dot(
                delta.response_to_mean[i], columns, carried
            )


@inlined
def add_signal_slopes(work: Work, t: int, signal: int) -> None:
    equations, adjoint, m = work.equations, work.registers.adjoint, work.equations.states
    adjoint[equations.intercepts[equations.stack + signal]] += work.score[m]
    adjoint[equations.variances[equations.stack + signal]] += 0.5 * (
        work.score[m] ** 2 - work.information[m, m]
    )
    if len(work.kept_means) > 0:
        _add_loading_slopes(work, t, signal, m + 1)


@inlined
def add_stack_slopes(work: Work, t: int) -> None:
    equations, adjoint, r, noise = (
        work.equations,
        work.registers.adjoint,
        work.score,
        work.equations.estimated_noise,
    )
    for i in equations.estimated_intercepts:
        adjoint[equations.intercepts[i]] += r[i]
    for k in range(len(noise)):
        i, j = noise[k, 0], noise[k, 1]
        adjoint[noise[k, 2]] += (0.5 if i == j else 1.0) * (r[i] * r[j] - work.information[i, j])
    if len(work.kept_means) > 0:
        _add_loading_slopes(work, t, equations.separate, equations.stack)
