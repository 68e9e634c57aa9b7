"""The backward pass, which gives the smoother and the whole gradient at once.

With x and S the mean and covariance of w (see `layout`), the derivative of the log likelihood is r by
x and (r r' - N) / 2 by S, where r and N follow Durbin and Koopman (2012, section 6.4). So it is

    by b:  r        by Omega:  (r r' - N) / 2        by A:  r smoothed_state' - N A P
"""

from __future__ import annotations

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.algebra import dot, record_plane, sandwich, sparse_dot
from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.compiled.lanes import add_scaled, load, store, zero_lanes
from evlite.numerics.kalman import layout as at
from evlite.numerics.kalman.diffuse import restore_column
from evlite.numerics.kalman.layout import LANES, Indices, Model, Work
from evlite.numerics.tape.kernels import fill_system, pull_back

SYMMETRISE_EVERY = 8  # periods; an explosive transition would magnify round-off's asymmetry in N


@inlined
def _uncondition(n: Floats, r: Floats, j: int, pivot: Floats) -> None:
    """Extend r and N by row j: r[j] = v/F - K'r, N[j, :] = -K'N, N[j, j] = 1/F + K'N K."""
    observed = j if pivot[at.KIND] != at.MISSING else 0
    gain = pivot[at.GAIN :]
    for block in range(0, j, LANES):
        total = zero_lanes()
        for i in range(observed):
            total = add_scaled(total, -gain[i], load(n, i, block))
        store(n, j, block, total)
    score = information = 0.0
    if pivot[at.KIND] != at.MISSING:
        score = pivot[at.ERROR] * pivot[at.PRECISION] - dot(gain, r, j)
        information = pivot[at.PRECISION] - dot(gain, n[j], j)
    for i in range(j):
        n[i, j] = n[j, i]
    r[j], n[j, j] = score, information


@kernel
def _pull_back_loadings(
    sloped: Indices, trail: Floats, count: int, matrices: Floats, vectors: Floats, out: Floats
) -> None:
    m, q = len(trail) // 2, trail.shape[1]
    r, smoothed = vectors[at.SCORE], vectors[at.SMOOTHED]
    for j in range(m):
        smoothed[j] = trail[2 * m, j] + dot(trail[j], r, q)
        for c in range(count):
            smoothed[j] += trail[m + c, j] * vectors[at.DIFFUSE_MEAN, c]
    for k in range(len(sloped)):
        i, j = sloped[k, 0], sloped[k, 1]
        out[i, j] += r[i] * smoothed[j] - dot(matrices[at.INFORMATION, i], trail[j], q)
        for c in range(count):
            out[i, j] -= matrices[at.DIFFUSE_ADJOINT, c, i] * trail[m + c, j]


@inlined
def _through_loading(transposed: Floats, sparsity: Indices, m: int, x: Floats, scratch: Floats) -> None:
    """x <- A'x."""
    for i in range(m):
        scratch[i] = sparse_dot(transposed, sparsity, i, x)
    for i in range(m):
        x[i] = scratch[i]


@kernel
def run_backward(model: Model, work: Work) -> None:
    """Follow `run_filter`. Leaves the first period's tape still to be pulled back, after the start."""
    matrices, vectors, adjoints, record = work.matrices, work.vectors, work.adjoints, work.record
    m, (periods, p) = model.states, model.y.shape
    q, sparsity, transposed = m + p, model.sparsity[1], matrices[at.LOADING_TRANSPOSED]
    n, r, scratch = matrices[at.INFORMATION], vectors[at.SCORE], vectors[at.SCRATCH]
    y, rho, w = matrices[at.DIFFUSE_ADJOINT], vectors[at.DIFFUSE_MEAN], matrices[at.DIFFUSE_VARIANCE]
    operations, entries = model.operations[model.fixed_operations :], model.entries[model.fixed_entries :]
    count, by_noise = int(work.status[at.COLUMNS_LEFT]), adjoints[at.NOISE]
    for i in range(q):
        r[i] = rho[i] = 0.0
        for block in range(0, q, LANES):
            store(n, i, block, zero_lanes())
            store(y, i, block, zero_lanes())
            store(w, i, block, zero_lanes())
        w[i, i] = work.status[at.UNSEEN]

    for t in range(periods - 1, -1, -1):
        if len(entries) > 0:
            fill_system(operations, entries, model.series[t], work.registers, matrices)
        for signal in range(p - 1, -1, -1):
            j, pivot = q - 1 - signal, work.pivots[t, signal]
            for c in range(count):
                y[c, j] = 0.0
            if pivot[at.KIND] == at.INFORMATIVE:
                restore_column(n, r, y, rho, w, count, j, pivot[at.ERROR], work.collapses[count])
                count += 1
            for c in range(count if pivot[at.KIND] != at.MISSING else 0):
                y[c, j] -= dot(pivot[at.GAIN :], y[c], j)
            _uncondition(n, r, j, pivot)
        if len(record) > 0:
            record_plane(record[t, at.BACKWARD], n, q, r)
            record_plane(record[t, at.BACKWARD_DIFFUSE], y, count, rho)
            record_plane(record[t, at.DIFFUSE_POSTERIOR], w, count, rho)

        for block in range(0, q, LANES):
            scores = load(vectors, at.SCORE, block)
            by_intercept = adjoints[at.INTERCEPT]
            store(by_intercept, 0, block, add_scaled(load(by_intercept, 0, block), 1.0, scores))
            for i in range(q):
                row = add_scaled(load(by_noise, i, block), 0.5 * r[i], scores)
                store(by_noise, i, block, add_scaled(row, -0.5, load(n, i, block)))
        if len(work.trail) > 0:
            _pull_back_loadings(model.sloped, work.trail[t], count, matrices, vectors, adjoints[at.LOADING])
        if len(entries) > 0 and t > 0:
            pull_back(operations, entries, work.registers, adjoints)

        zeros, loaded, cross = matrices[at.ZEROS], matrices[at.BACK_LOADED], matrices[at.BACK_CROSS]
        sandwich(transposed, sparsity, m, q, n, zeros, zeros, loaded, cross)
        _through_loading(transposed, sparsity, m, r, scratch)
        for c in range(count):
            _through_loading(transposed, sparsity, m, y[c], scratch)
        for i in range(m if t % SYMMETRISE_EVERY == 0 else 0):
            for j in range(i):
                n[i, j] = n[j, i] = 0.5 * (n[i, j] + n[j, i])
