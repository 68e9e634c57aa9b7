"""The arrays that the kernels work on.

The model, with p signals and m states, is

    y[t]   = c[t] + Z[t] a[t] + e[t]
    a[t+1] = d[t] + T[t] a[t] + v[t]

The kernels stack the two lines into one vector w[t] = b[t] + A[t] a[t] + noise, with covariance
Omega[t], which holds H, Q and their cross-covariance alike. A period is then: form the mean and
covariance of w, and condition on its observed entries one at a time. What is left is the next state.

w has q = m + p rows: the states first, then the signals in reverse. Conditioning runs from the last
row down, so what remains is always a leading block.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evlite.numerics.arrays import Floats

Indices = NDArray[np.uint32]

LANES = 8  # matrix rows are padded to a multiple of this, and processed this many numbers at a time

# Planes of Work.matrices and Work.adjoints that the tape fills. INTERCEPT and PRIOR_MEAN use row 0.
LOADING, LOADING_TRANSPOSED, NOISE, INTERCEPT, PRIOR_COVARIANCE, PRIOR_MEAN = range(6)
SYSTEM_PLANES = 6
# Planes of Work.matrices for the recursions.
COVARIANCE, LOADED, CROSS, INFORMATION, BACK_LOADED, BACK_CROSS, ZEROS = range(6, 13)
DIFFUSE, DIFFUSE_ADJOINT, DIFFUSE_VARIANCE, POWER, PRODUCT, SUM, STEADY_COVARIANCE = range(13, 20)
PLANES = 20

# Rows of Work.vectors.
MEAN, SCORE, SCRATCH, DIFFUSE_MEAN, SMOOTHED, STEADY_MEAN, SERIES_SUM, KAPPA_SLOPES = range(8)
VECTORS = 8

# Rows of Work.registers. ENTRY is VALUE + TANGENT: what the matrices are filled from.
VALUE, TANGENT, ENTRY, ADJOINT, LEFT_PARTIAL, RIGHT_PARTIAL = range(6)

# Columns of Work.pivots: the prediction error, the inverse of its variance, whether the signal
# was missing, ordinary or used up a diffuse column, and from GAIN on the gain.
ERROR, PRECISION, KIND, GAIN = range(4)
MISSING, ORDINARY, INFORMATIVE = 0.0, 1.0, 2.0

# Rows of Work.collapses, for each diffuse column: see `diffuse`.
CORRECTION, COSINES, SINES, SCALARS = range(4)

# Entries of Work.status. The kernels report the first eight. The caller may set UNSEEN, the prior
# variance of diffuse columns left at the end, and SOFTNESS: see `start`.
FAULT, FAULT_PERIOD, FAULT_SIGNAL, EPSILON, KAPPA_GAP, COLUMNS_AT_START, COLUMNS_LEFT, SOLVED = range(8)
UNSEEN, SOFTNESS = 8, 9
NO_FAULT, SINGULAR, NEGATIVE, NOT_A_NUMBER, NOT_STATIONARY = range(5)

# Model.prior_kind: the variance kappa of the diffuse states.
EVIEWS_KAPPA, INFINITE_KAPPA, UNIT_KAPPA = range(3)
KAPPA_FACTOR = 1e6


class Model(NamedTuple):
    """A model bound to data. Read-only, so threads share it."""

    y: Floats  # (n, p); NaN where missing
    series: Floats  # (n, s): the columns that the tape loads
    constants: Floats  # (registers,): the coefficients come first
    operations: Indices  # (ops, 4): code, result, left, right; those free of series first
    entries: Indices  # (entries, 4): plane, row, column, register; those free of series first
    sparsity: Indices  # (2, *): A and A' in compressed rows: q + 1 offsets into the same row, then columns
    sloped: Indices  # (*, 2): the entries of A that depend on coefficients
    diffuse_size: Floats  # (m,): the prior standard deviation over sqrt(kappa); 0 unless diffuse
    steady: Indices  # (*,): the states whose start is solved from the steady state
    states: int
    coefficients: int
    fixed_operations: int
    fixed_entries: int
    prior_kind: int
    solves_mean: bool
    solves_covariance: bool


class Work(NamedTuple):
    """One thread's scratch space. Q is q padded. An array with no rows is not recorded."""

    matrices: Floats  # (PLANES, Q, Q)
    adjoints: Floats  # (SYSTEM_PLANES, Q, Q): derivatives of the log likelihood
    vectors: Floats  # (VECTORS, Q)
    registers: Floats  # (6, registers)
    status: Floats
    terms: Floats  # (n,): each period's log likelihood, when asked for
    pivots: Floats  # (n, p, GAIN + q)
    collapses: Floats  # (m, 4, Q)
    trail: Floats  # (n, 2m + 1, q): P A', the diffuse columns, the state's mean; only if `sloped`
    record: Floats  # (n, RECORDS, q + 1, q)


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that no row of lanes straddles two."""
    size = math.prod(shape)
    raw = np.zeros(size + LANES)
    start = -raw.ctypes.data % (8 * LANES) // 8
    return raw[start : start + size].reshape(shape)


def new_work(model: Model, *, backward: bool = True, record: bool = False) -> Work:
    (n, p), m = model.y.shape, model.states
    q = m + p
    padded = -(-q // LANES) * LANES
    return Work(
        matrices=aligned_zeros(PLANES, padded, padded),
        adjoints=aligned_zeros(SYSTEM_PLANES, padded, padded),
        vectors=aligned_zeros(VECTORS, padded),
        registers=np.zeros((6, len(model.constants))),
        status=np.zeros(10),
        terms=np.zeros(n),
        pivots=np.zeros((n if backward else 1, p, GAIN + q)),
        collapses=np.zeros((m, 4, padded)),
        trail=np.zeros((n if backward and len(model.sloped) else 0, 2 * m + 1, q)),
        record=np.zeros((n if record else 0, RECORDS, q + 1, q)),
    )


# Planes of Work.record, each (q + 1, q): a matrix, with a vector in the last row.
# BEFORE and AFTER conditioning: the covariance and mean of w, and its diffuse columns as rows.
# BACKWARD: N and r. BACKWARD_DIFFUSE: Y as rows, and rho. DIFFUSE_POSTERIOR: W.
BEFORE, BEFORE_DIFFUSE, AFTER, AFTER_DIFFUSE, BACKWARD, BACKWARD_DIFFUSE, DIFFUSE_POSTERIOR = range(7)
RECORDED_LOADING, RECORDED_NOISE = 7, 8  # the second with the intercept
RECORDS = 9


def signal_rows(states: int, signals: int) -> Any:
    """The row of w for each signal."""
    return states + signals - 1 - np.arange(signals)
