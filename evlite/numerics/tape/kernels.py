"""Matrix entries as a list of operations on registers, with derivatives in both directions.

A model is data to these kernels, so a new model needs no new compilation.
"""

from __future__ import annotations

import math

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.kalman.layout import ADJOINT, ENTRY, LEFT_PARTIAL, RIGHT_PARTIAL, TANGENT, VALUE, Indices
from evlite.numerics.tape import operations as op


@inlined
def _apply(code: int, a: float, b: float) -> tuple[float, float, float]:
    """The result, and its derivatives by a and by b."""
    if code == op.ADD:
        return a + b, 1.0, 1.0
    if code == op.SUBTRACT:
        return a - b, 1.0, -1.0
    if code == op.MULTIPLY:
        return a * b, b, a
    if code == op.DIVIDE:
        return a / b, 1 / b, -a / (b * b)
    if code == op.POWER:
        value = a**b
        return value, b * a ** (b - 1) if b != 0 else 0.0, value * math.log(a) if a > 0 else 0.0
    if code == op.EXP:
        value = math.exp(a)
        return value, value, 0.0
    if code == op.LOG:
        return math.log(a), 1 / a, 0.0
    if code == op.SQRT:
        value = math.sqrt(a)
        return value, 0.5 / value, 0.0
    if code == op.ABS:
        return abs(a), 1.0 if a >= 0 else -1.0, 0.0
    if code == op.SIN:
        return math.sin(a), math.cos(a), 0.0
    if code == op.COS:
        return math.cos(a), -math.sin(a), 0.0
    if code == op.ATAN:
        return math.atan(a), 1 / (1 + a * a), 0.0
    if code == op.LOGISTIC:
        value = 1 / (1 + math.exp(-a))
        return value, value / (1 + math.exp(a)), 0.0
    if code == op.NORMAL_CDF:
        return 0.5 * math.erfc(-a / math.sqrt(2.0)), math.exp(-0.5 * a * a) / math.sqrt(2 * math.pi), 0.0
    if code == op.WHEN:
        return (b, 0.0, 1.0) if a != 0 else (0.0, 0.0, 0.0)
    return 1.0 if (a > b if code == op.GREATER else a == b) else 0.0, 0.0, 0.0


@kernel
def fill_system(
    operations: Indices, entries: Indices, series: Floats, registers: Floats, matrices: Floats
) -> None:
    """Run some operations on one period's `series`, and write some entries into their matrices."""
    for k in range(len(operations)):
        code, result, left, right = operations[k, 0], operations[k, 1], operations[k, 2], operations[k, 3]
        if code == op.SERIES:
            registers[VALUE, result] = registers[ENTRY, result] = series[left]
            continue
        value, by_left, by_right = _apply(code, registers[VALUE, left], registers[VALUE, right])
        tangent = 0.0
        # An infinite derivative, as of sqrt(0), does no harm while nothing moves along it.
        if registers[TANGENT, left] != 0 and by_left != 0:
            tangent += by_left * registers[TANGENT, left]
        if registers[TANGENT, right] != 0 and by_right != 0:
            tangent += by_right * registers[TANGENT, right]
        registers[VALUE, result], registers[TANGENT, result] = value, tangent
        registers[ENTRY, result] = value + tangent
        registers[LEFT_PARTIAL, result], registers[RIGHT_PARTIAL, result] = by_left, by_right
    for k in range(len(entries)):
        matrices[entries[k, 0], entries[k, 1], entries[k, 2]] = registers[ENTRY, entries[k, 3]]


@kernel
def pull_back(operations: Indices, entries: Indices, registers: Floats, adjoints: Floats) -> None:
    """The reverse of `fill_system`: move derivatives by entries to the registers they came from."""
    for k in range(len(entries)):
        plane, row, column = entries[k, 0], entries[k, 1], entries[k, 2]
        registers[ADJOINT, entries[k, 3]] += adjoints[plane, row, column]
        adjoints[plane, row, column] = 0.0
    for k in range(len(operations) - 1, -1, -1):
        result = operations[k, 1]
        adjoint = registers[ADJOINT, result]
        registers[ADJOINT, result] = 0.0
        if adjoint != 0 and operations[k, 0] != op.SERIES:
            registers[ADJOINT, operations[k, 2]] += adjoint * registers[LEFT_PARTIAL, result]
            registers[ADJOINT, operations[k, 3]] += adjoint * registers[RIGHT_PARTIAL, result]
