"""The arrays that the kernels work on.

The filter keeps the mean and covariance of one working vector. At the start of a period that is the state.
A signal is added to it as a last row, the vector is conditioned on that row, and the row is dropped.

A signal whose error is independent of all others is *separate*: it is added, and dropped, before the next
(DK 6.4). The other signals are *stacked*: they are added below the next state by the prediction step, last
signal first, which carries their errors' covariances. So the kernels' rows are

    m states | rows carried for the recorder | stacked signals, reversed | separate signals

and the first q of them form the stack. Signals are taken in the order separate, stacked. Below, Q is the
working vector's length and D the number d of diffuse columns, each padded to whole lanes.
"""

from __future__ import annotations

from evlite.numerics.compiled.structs import Cube, Indices, Matrix, Struct, Table, Vector
from evlite.numerics.tape.tape import Registers

# What `likelihood.evaluate` can be asked for, besides what the maximiser asks.
START_ONLY, WITH_SMOOTHER = 3, 4
NO_FAULT, SINGULAR, NEGATIVE, NOT_A_NUMBER, NOT_STATIONARY, FOLDED_TOO_SOON = range(6)

# What a record holds: see `recorder`.
NOTHING, PREDICTED, UPDATED, SMOOTHED, DISTURBANCES, SCORES = range(6)
# When the recorder is called. A moment from 0 up is that of a separate signal, going backward.
BEFORE_UPDATES, AFTER_UPDATES, BACK_AT_STACK, BACK_AT_START = range(-4, 0)


class Sparse(Struct):
    """A matrix in compressed rows, whose values are in registers."""

    starts: Indices  # (rows + 1,): where each row's entries begin
    columns: Indices
    registers: Indices


class Equations(Struct):
    """The system, in the kernels' order of rows. Read-only."""

    states: int
    stack: int  # q
    separate: int
    is_invariant: bool  # only intercepts change over time
    operations: Table
    fixed_operations: int  # these come first, and hold no series
    loading: Sparse
    transposed: Sparse  # of the stack's loading
    intercepts: Indices  # a register for each row
    variances: Indices  # likewise
    estimated_intercepts: Indices  # the rows of the stack whose intercepts hold coefficients
    noise: Table  # row, column and register of each entry within the stack
    fixed_noise: int
    estimated_noise: Table  # those that hold coefficients, on and below the diagonal
    prior_covariance: Table
    # The loadings that hold coefficients. A step is a separate signal or, last, the prediction. For each,
    # the filter keeps what it knew of the states that those loadings multiply.
    kept_starts: Indices  # (steps + 1,)
    kept_states: Indices
    estimated_loading: Sparse  # for each kept state, the working vector's rows that load on it


class FirstState(Struct):
    """See `system.Start`. Read-only."""

    mean: Vector  # (m,)
    covariance: Matrix  # (m, m), without the diffuse part
    columns: Matrix  # (m, d): B
    variances: Vector  # (d,): of delta; infinite, finite, or NaN for kappa
    steady: Indices
    steady_places: Indices  # (m,): where each state is in `steady`, or m
    solves_mean: bool
    solves_covariance: bool
    may_turn_diffuse: bool
    exact: bool


class Diffuse(Struct):
    """The unknown part delta of the first state: see `diffuse`."""

    count: int  # d
    is_carried: bool
    fold_period: int  # after which it was folded in
    earliest_fold: int
    priors: Vector  # (D,): its prior variances
    columns: Matrix  # (Q, D): B, the working vector's response to delta
    moved_columns: Matrix
    triangle: Matrix  # (D, D): U
    values: Vector  # (D,): theta
    variances: Vector  # (D,): sigma
    largest: Vector  # (D,): the most information that one signal could have given on each element
    unseen: Matrix  # (D, D): orthonormal rows that span the directions still of infinite variance
    unseen_count: int
    unseen_volume: float
    # What each observation did to each slot, (n, p, d).
    loads: Cube
    keeps: Cube
    takes: Cube
    # The fold.
    basis: Matrix  # (D, D): delta = basis phi, where phi = U delta
    resolved: Matrix  # (Q, D): B basis
    scratch: Matrix  # square, for Q and D alike
    # Going backward: r and N extended to theta, and the derivatives of the smoothed delta.
    score: Vector  # (D,)
    information: Matrix  # (D, D)
    mixed_information: Matrix  # (Q, D)
    smoothed: Vector  # (D,)
    posterior: Matrix  # (D, D): the covariance of phi given all the data
    response_to_values: Matrix  # (D, D)
    response_to_mean: Matrix  # (Q, D)


class Steady(Struct):
    """The stationary distribution of s states. Each matrix is (S, S), with S padded."""

    is_solved: bool
    transition: Matrix
    mean: Vector
    covariance: Matrix
    power: Matrix
    product: Matrix
    flipped: Matrix
    matrix_sum: Matrix
    vector_sum: Vector


class Record(Struct):
    """The moments of r linear combinations of the working vector, from period `first` on."""

    kind: int
    recorder: int  # the address of `recorder.record`
    first: int
    rows: Sparse
    mean: Matrix  # (periods, r)
    covariance: Cube  # (periods, r, r), or (periods, r, 1) for the variances alone
    cross: Cube  # (periods or 1, r, Q): their covariance with the working vector
    columns: Cube  # (periods or 1, r, D): their response to delta
    peaks: Matrix  # (r, D): the largest that the terms of that response have been
    product: Matrix  # (r, Q), and two of (r, D): scratch
    left: Matrix
    right: Matrix


class Work(Struct):
    """A model on its data, with one thread's scratch space. Without a backward pass, n is 1 in what the
    filter keeps."""

    equations: Equations
    first: FirstState
    y: Matrix  # (n, p), in the order in which signals are taken; NaN where missing
    scales: Vector  # (p,): a variance typical of each signal
    series: Matrix  # (n, s): the tape's inputs
    constants: Vector
    registers: Registers
    diffuse: Diffuse
    steady: Steady
    record: Record

    # The filter.
    mean: Vector  # (Q,): a
    covariance: Matrix  # (Q, Q): P
    noise: Matrix  # (Q, Q)
    intercept: Vector  # (Q,)
    tile: Matrix  # A and A', dense; empty unless Q is one set of lanes
    transposed_tile: Matrix
    loaded: Matrix  # (Q, Q): scratch for A P
    cross: Matrix  # and P A'
    scratch: Vector
    earlier_covariance: Matrix  # P at the start of `earlier_period`
    earlier_period: int
    start_variances: Vector  # (m,): the diagonal of P at the start of this period
    peak_variances: Vector  # the largest of those since the fold
    deviance: float  # -2 logl is this plus the log of `variance_product`, which saves logarithms
    variance_product: float
    kappa_slopes: Vector  # the derivative of kappa by each row's variance
    fault: int
    fault_period: int
    fault_signal: int

    # What the filter keeps of each observation, (n, p), and of each kept state.
    errors: Matrix  # v
    precisions: Matrix  # 1/F
    gains: Cube  # K
    kept_means: Matrix
    kept_cross: Cube  # its covariance with the working vector
    kept_columns: Cube  # its response to delta

    # The smoother.
    smoother: int  # the address of `smoother.run_smoother`, which is compiled beside the filter
    score: Vector  # (Q,): r
    information: Matrix  # (Q, Q): N
    zeros: Matrix
