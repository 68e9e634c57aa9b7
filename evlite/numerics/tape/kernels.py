"""Running a table of operations in compiled code, forward for values and backward for derivatives."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from numba.extending import overload

from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.compiled.structs import Table, Vector
from evlite.numerics.tape import operations as op
from evlite.numerics.tape.tape import Registers

apply = inlined(op.apply)


@kernel
def digamma(x: float) -> float:
    """For x > 0: Abramowitz and Stegun's 6.3.5 up to 12, and their series 6.3.18 from there."""
    total = 0.0
    while 0 < x < 12:
        total, x = total - 1 / x, x + 1
    s = 1 / (x * x)
    series = s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s * (1 / 132 - s * 691 / 32760)))))
    return total + math.log(x) - 0.5 / x - series


def _twin(for_arrays: Callable[..., Any], for_numbers: Callable[..., Any]) -> None:
    options: Any = {"_nrt": False, "no_cfunc_wrapper": True}
    overload(for_arrays, strict=False, jit_options=options)(lambda *_: for_numbers)


_twin(op.choose, lambda condition, if_true, if_false: if_true if condition else if_false)
_twin(op.erfc, lambda x: math.erfc(x))
_twin(op.log_gamma, lambda x: math.lgamma(x) if x > 0 else math.nan)
_twin(op.digamma, lambda x: digamma(x))


@kernel
def run_forward(operations: Table, first: int, last: int, inputs: Vector, registers: Registers) -> None:
    """Run operations[first:last] on one row of `inputs`, keeping each one's derivatives and tangent."""
    value, tangent = registers.value, registers.tangent
    for k in range(first, last):
        code, result, left, right = operations[k, 0], operations[k, 1], operations[k, 2], operations[k, 3]
        if code == op.INPUT:
            value[result] = registers.shifted[result] = inputs[left]
            continue
        value[result], by_left, by_right = apply(code, value[left], value[right])
        change = 0.0
        # An infinite derivative, as of sqrt(0), does no harm while nothing moves along it.
        if tangent[left] != 0 and by_left != 0:
            change += by_left * tangent[left]
        if tangent[right] != 0 and by_right != 0:
            change += by_right * tangent[right]
        tangent[result], registers.shifted[result] = change, value[result] + change
        registers.by_left[result], registers.by_right[result] = by_left, by_right


@kernel
def run_backward(operations: Table, first: int, last: int, registers: Registers) -> None:
    """The reverse of `run_forward`: move the adjoints of results to their arguments, and clear them."""
    adjoint = registers.adjoint
    for k in range(last - 1, first - 1, -1):
        result = operations[k, 1]
        moved, adjoint[result] = adjoint[result], 0.0
        if moved != 0 and operations[k, 0] != op.INPUT:
            adjoint[operations[k, 2]] += moved * registers.by_left[result]
            adjoint[operations[k, 3]] += moved * registers.by_right[result]


@kernel
def set_registers(registers: Registers, constants: Vector, variables: Vector, tangent: Vector) -> None:
    """Prepare for `run_forward`. The variables come first."""
    for i in range(len(constants)):
        is_variable = i < len(variables)
        registers.value[i] = variables[i] if is_variable else constants[i]
        registers.tangent[i] = tangent[i] if is_variable else 0.0
        registers.shifted[i], registers.adjoint[i] = registers.value[i] + registers.tangent[i], 0.0
