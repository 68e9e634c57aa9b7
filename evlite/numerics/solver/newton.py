"""Newton's and Broyden's methods on the k feedback variables x of one block.

The block's other variables follow from x, which leaves the residual r(x) = F(x) - x. H is the inverse of
its Jacobian. A step is accepted if it shortens H r (Deuflhard 2004, section 3.3), a test that the units
of the equations do not affect.
"""

from __future__ import annotations

import math

from evlite.numerics.compiled.kernels import kernel
from evlite.numerics.compiled.structs import Indices, Matrix, Vector
from evlite.numerics.solver.program import (
    FIRST_FEEDBACK,
    FIRST_OPERATION,
    FIRST_STEP,
    HAS_IMPLICIT,
    IMPLICIT,
    LAST_OPERATION,
    LAST_STEP,
    NEWTON,
    NOISE,
    RESULT,
    STORE,
    TINY,
    VARIABLE,
    Work,
)
from evlite.numerics.solver.sweeps import evaluate, follow, record
from evlite.numerics.tape.kernels import run_backward, run_forward

MOST_STEPS = 200  # after so many, another start is the better use of the iterations that are left
SHORTEST_STEP = 1e-6
SLOW = 0.7  # a step that leaves this share of the error calls for fresh derivatives


@kernel
def newton(work: Work, block: int) -> bool:
    """False if it gives up."""
    bounds = work.layout.blocks[block]
    updates = work.method != NEWTON and not bounds[HAS_IMPLICIT]
    if not _residuals(work, block):
        return False
    for _ in range(min(MOST_STEPS, work.limit - work.spent)):
        work.spent += 1
        is_fresh = not work.has_inverse[block]
        if is_fresh and not _invert_jacobian(work, block):
            return False
        for j in range(bounds[LAST_STEP] - bounds[FIRST_FEEDBACK]):
            work.origin[j] = work.registers.value[work.layout.steps[bounds[FIRST_FEEDBACK] + j, VARIABLE]]
        length = _correct(work, block, work.step)
        is_tight = _is_within(work, block, work.tolerance, TINY)
        is_near = _is_within(work, block, max(work.tolerance, NOISE), 1.0)
        share, left = 1.0, _try(work, block, 1.0) / length
        while not left < 1 and is_fresh and not is_near and share > SHORTEST_STEP:
            share /= 2
            left = _try(work, block, share) / length
        if not left < 1:
            _try(work, block, 0.0)
        record(work, bounds[FIRST_STEP], bounds[LAST_STEP])
        # A variable whose solution is zero ends in rounding error, which no relative test can pass.
        if is_tight or (is_near and is_fresh and not left < SLOW):
            work.has_inverse[block] = updates
            return True
        work.has_inverse[block] = updates and left < SLOW
        if work.has_inverse[block]:
            _update(work, block, share)
        elif is_fresh and not left < 1:
            return False
    return False


@kernel
def _residuals(work: Work, block: int) -> bool:
    bounds, steps, value = work.layout.blocks[block], work.layout.steps, work.registers.value
    defined = follow(work, bounds[FIRST_STEP], bounds[FIRST_FEEDBACK])
    for step in range(bounds[FIRST_FEEDBACK], bounds[LAST_STEP]):
        i, result = steps[step, VARIABLE], evaluate(work.layout, step, value)
        residual = (
            0.0 if work.excluded[work.row, i] else result if steps[step, IMPLICIT] else result - value[i]
        )
        work.residual[step - bounds[FIRST_FEEDBACK]] = residual
        defined &= residual == residual
    return defined


@kernel
def _correct(work: Work, block: int, into: Vector) -> float:
    """Set `into` to -H r, and give its length relative to the variables."""
    bounds, total = work.layout.blocks[block], 0.0
    count = bounds[LAST_STEP] - bounds[FIRST_FEEDBACK]
    for j in range(count):
        change = 0.0
        if not work.excluded[work.row, work.layout.steps[bounds[FIRST_FEEDBACK] + j, VARIABLE]]:
            for m in range(count):
                change -= work.inverses[bounds[STORE] + j, m] * work.residual[m]
        into[j] = change
        total += (change / (1 + abs(work.origin[j]))) ** 2
    return math.sqrt(total)


@kernel
def _try(work: Work, block: int, share: float) -> float:
    """Take a share of the step. Gives the length of the correction that is left, or NaN."""
    bounds = work.layout.blocks[block]
    for j in range(bounds[LAST_STEP] - bounds[FIRST_FEEDBACK]):
        i = work.layout.steps[bounds[FIRST_FEEDBACK] + j, VARIABLE]
        work.registers.value[i] = work.origin[j] + (share * work.step[j] if share else 0.0)
    return _correct(work, block, work.correction) if _residuals(work, block) else math.nan


@kernel
def _is_within(work: Work, block: int, tolerance: float, smallest: float) -> bool:
    """Whether the step and the residual are both small. An implicit residual has units of its own."""
    bounds = work.layout.blocks[block]
    for j in range(bounds[LAST_STEP] - bounds[FIRST_FEEDBACK]):
        allowed = tolerance * max(abs(work.origin[j]), smallest)
        is_implicit = work.layout.steps[bounds[FIRST_FEEDBACK] + j, IMPLICIT]
        if not (abs(work.step[j]) <= allowed and (is_implicit or abs(work.residual[j]) <= allowed)):
            return False
    return True


@kernel
def _update(work: Work, block: int, share: float) -> None:
    """Broyden (1965): H += (s - H y) s'W H / (s'W H y), for the move s and the change y in the residual.
    W scales each variable by its size. H y is the step less the correction."""
    bounds, inverse = work.layout.blocks[block], work.inverses[work.layout.blocks[block, STORE] :]
    count, divisor = bounds[LAST_STEP] - bounds[FIRST_FEEDBACK], 0.0
    for m in range(count):
        work.scratch[m] = 0.0
    for j in range(count):
        weight = work.step[j] / (1 + abs(work.origin[j])) ** 2
        divisor += weight * (work.step[j] - work.correction[j])
        for m in range(count):
            work.scratch[m] += weight * inverse[j, m]
    for j in range(count):
        factor = ((share - 1) * work.step[j] + work.correction[j]) / divisor
        for m in range(count):
            inverse[j, m] += factor * work.scratch[m]


@kernel
def _invert_jacobian(work: Work, block: int) -> bool:
    """One backward pass through the block for each feedback equation."""
    layout, bounds, adjoint = work.layout, work.layout.blocks[block], work.registers.adjoint
    steps, feedback, jacobian = layout.steps, bounds[FIRST_FEEDBACK], work.inverses[bounds[STORE] :]
    first, last = steps[bounds[FIRST_STEP], FIRST_OPERATION], steps[bounds[LAST_STEP] - 1, LAST_OPERATION]
    run_forward(layout.operations, first, last, work.registers.value, work.registers)
    for k in range(first, last):  # other blocks leave their adjoints behind
        adjoint[layout.operations[k, 1]] = 0.0
    count = bounds[LAST_STEP] - feedback
    for j in range(count):
        for step in range(bounds[FIRST_STEP], bounds[LAST_STEP]):
            adjoint[steps[step, VARIABLE]] = 0.0
        is_solved = not work.excluded[work.row, steps[feedback + j, VARIABLE]]
        adjoint[steps[feedback + j, RESULT]] = 1.0 if is_solved else 0.0
        for step in range(feedback + j, bounds[FIRST_STEP] - 1, -1):
            if step < feedback and not work.excluded[work.row, steps[step, VARIABLE]]:
                adjoint[steps[step, RESULT]] += adjoint[steps[step, VARIABLE]]
            run_backward(
                layout.operations, steps[step, FIRST_OPERATION], steps[step, LAST_OPERATION], work.registers
            )
        for m in range(count):
            slope = adjoint[steps[feedback + m, VARIABLE]]
            jacobian[j, m] = slope if abs(slope) < math.inf else 0.0
        if not (is_solved and steps[feedback + j, IMPLICIT]):
            jacobian[j, j] -= 1.0
    return _invert(jacobian, count, work.pivots)


@kernel
def _invert(matrix: Matrix, size: int, pivots: Indices) -> bool:
    """In place, by Gauss-Jordan elimination with row exchanges. False if the matrix is singular."""
    for column in range(size):
        best = column
        for j in range(column + 1, size):
            best = j if abs(matrix[j, column]) > abs(matrix[best, column]) else best
        pivots[column], pivot = best, matrix[best, column]
        if not abs(pivot) > 0:
            return False
        matrix[best, column] = 1.0
        for m in range(size):
            matrix[best, m], matrix[column, m] = matrix[column, m], matrix[best, m] / pivot
        for j in range(size):
            factor = matrix[j, column]
            if j != column and factor != 0:
                matrix[j, column] = 0.0
                for m in range(size):
                    matrix[j, m] -= factor * matrix[column, m]
    for column in range(size - 1, -1, -1):
        for j in range(size):
            matrix[j, column], matrix[j, pivots[column]] = matrix[j, pivots[column]], matrix[j, column]
    return True
