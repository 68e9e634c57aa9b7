"""Kernels that evaluate equations: one step, a run of steps, or all of them with their derivatives."""

from __future__ import annotations

import math

from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.compiled.structs import Matrix, Table, Vector
from evlite.numerics.solver.program import (
    COLUMN,
    FIRST_OPERATION,
    LAST_OPERATION,
    OFFSET,
    REGISTER,
    RESULT,
    VARIABLE,
    Layout,
    Linearisation,
    Work,
)
from evlite.numerics.tape.kernels import apply, run_backward, run_forward


@kernel
def run_values(operations: Table, first: int, last: int, value: Vector) -> None:
    """An infinite result is NA, as in a series assignment. Otherwise exp(log(0) + x) would pass as 0."""
    for k in range(first, last):
        result = apply(operations[k, 0], value[operations[k, 2]], value[operations[k, 3]])[0]
        value[operations[k, 1]] = result if abs(result) < math.inf else math.nan


@inlined
def evaluate(layout: Layout, step: int, value: Vector) -> float:
    run_values(
        layout.operations, layout.steps[step, FIRST_OPERATION], layout.steps[step, LAST_OPERATION], value
    )
    return value[layout.steps[step, RESULT]]


@kernel
def read_period(layout: Layout, source: Matrix, row: int, value: Vector) -> None:
    reads = layout.reads
    for k in range(len(reads)):
        value[reads[k, REGISTER]] = source[row + reads[k, OFFSET], reads[k, COLUMN]]


@kernel
def follow(work: Work, first: int, last: int) -> bool:
    """Give the variables of some steps their values in turn. False if one is undefined."""
    value, defined = work.registers.value, True
    for step in range(first, last):
        i, result = work.layout.steps[step, VARIABLE], evaluate(work.layout, step, value)
        if not work.excluded[work.row, i]:
            value[i] = result
            if defined and result != result:
                work.culprit, defined = i, False
    return defined


@kernel
def record(work: Work, first: int, last: int) -> None:
    """Add the traced variables among some steps to the trace, while it has room."""
    for step in range(first, last if len(work.traced) else first):
        i, line = work.layout.steps[step, VARIABLE], work.trace_length
        if work.traced[i] and line < len(work.trace):
            work.trace[line, 0], work.trace[line, 1] = work.row, i
            work.trace[line, 2], work.trace[line, 3] = work.spent, work.registers.value[i]
            work.trace_length = line + 1


@kernel
def linearise(work: Linearisation, with_slopes: int) -> float:
    layout, value, adjoint = work.layout, work.registers.value, work.registers.adjoint
    for t in range(len(work.periods)):
        row, term = work.periods[t] + 0, 0
        read_period(layout, work.data, row, value)
        for i in range(len(layout.steps)):
            value[i] = work.data[row, i]
        for i in range(len(layout.steps)):
            work.results[t, i] = evaluate(layout, i, value)
            if not with_slopes:
                continue
            first, last = layout.steps[i, FIRST_OPERATION], layout.steps[i, LAST_OPERATION]
            run_forward(layout.operations, first, last, value, work.registers)
            adjoint[layout.steps[i, RESULT]] = 1.0
            run_backward(layout.operations, first, last, work.registers)
            while term < len(layout.terms) and layout.terms[term, 0] == i:
                slope, adjoint[layout.terms[term, 1]] = adjoint[layout.terms[term, 1]], 0.0
                work.slopes[t, term] = slope if abs(slope) < math.inf else 0.0
                term += 1
    return 0.0
