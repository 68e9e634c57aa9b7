"""Building a list of operations, asking what depends on what, and running it on whole arrays."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from evlite.numerics.compiled.structs import Struct, Table, Vector
from evlite.numerics.tape import operations as op

Operation = tuple[int, int, int, int]  # code, result, left, right


class Registers(Struct):
    """What `kernels` keeps for each register."""

    value: Vector
    tangent: Vector  # a small change in the variables, carried forward to first order
    shifted: Vector  # value + tangent
    adjoint: Vector  # the derivative of the final result by this register
    by_left: Vector  # the derivatives of its own operation
    by_right: Vector

    @classmethod
    def of(cls, count: int) -> Registers:
        shape = (count,)
        return cls(value=shape, tangent=shape, shifted=shape, adjoint=shape, by_left=shape, by_right=shape)


@dataclass(eq=False)
class Tape:
    """A register holds a variable, a constant, an input or an operation's result. The first `variables`
    are those that derivatives are taken by. An input is a number or a series, given later."""

    variables: int = 0
    constants: list[float] = field(default_factory=list)  # for each register; 0 unless it is a constant
    operations: list[Operation] = field(default_factory=list)
    inputs: list[int] = field(default_factory=list)  # their registers
    _known: dict[Any, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.constants += [0.0] * self.variables

    def copy(self) -> Tape:
        copied = Tape(0, list(self.constants), list(self.operations), list(self.inputs), dict(self._known))
        copied.variables = self.variables
        return copied

    def new_register(self, value: float = 0.0) -> int:
        self.constants.append(value)
        return len(self.constants) - 1

    def constant(self, value: float) -> int:
        if value not in self._known:
            self._known[value] = self.new_register(value)
        return self._known[value]

    def new_input(self) -> int:
        self.inputs.append(self.new_register())
        return self.inputs[-1]

    def apply(self, code: int, left: int, right: int | None = None) -> int:
        """The register of the result. The same operation is never listed twice."""
        key = (code, left, left if right is None else right)
        if key not in self._known:
            self._known[key] = self.new_register()
            self.operations.append((code, self._known[key], *key[1:]))
        return self._known[key]

    def reached_from(self, sources: Iterable[int]) -> set[int]:
        """These registers, and all that are computed from them."""
        reached = set(sources)
        for _, result, left, right in self.operations:
            if left in reached or right in reached:
                reached.add(result)
        return reached

    def leading_to(self, results: Iterable[int]) -> set[int]:
        """These registers, and all that they are computed from."""
        needed = set(results)
        for _, result, left, right in reversed(self.operations):
            if result in needed:
                needed.update((left, right))
        return needed

    def by_period(self, series: list[int]) -> tuple[Table, int]:
        """The operations as a table, and how many at its top need run only once. The others start by
        loading the input registers `series` from a row that holds them in that order."""
        moving = self.reached_from(series)
        once = [operation for operation in self.operations if operation[1] not in moving]
        loads = [(op.INPUT, register, column, 0) for column, register in enumerate(series)]
        rest = [operation for operation in self.operations if operation[1] in moving]
        return np.array([*once, *loads, *rest], dtype=np.uint32).reshape(-1, 4), len(once)

    def nonlinear_variables(self, registers: Iterable[int]) -> set[int]:
        """Those by which the derivative of one of these registers still holds a variable."""
        none: frozenset[int] = frozenset()
        held, curved = (
            {index: frozenset([index]) for index in range(self.variables)},
            dict[int, frozenset[int]](),
        )
        for code, result, left, right in self.operations:
            a, b = held.get(left, none), held.get(right, none)
            linear = {op.MULTIPLY: not (a and b), op.DIVIDE: not b, op.WHEN: not a}
            is_linear = linear.get(code, code in (op.ADD, op.SUBTRACT))
            held[result] = a | b
            curved[result] = curved.get(left, none) | curved.get(right, none) if is_linear else a | b
        return {index for register in registers for index in curved.get(register, none)}

    def run(self, given: Mapping[int, Any]) -> Run:
        """With numpy. `given` has a number or an array for the registers of variables and inputs."""
        values: list[Any] = [np.asarray(given.get(i, value), float) for i, value in enumerate(self.constants)]
        slopes = []
        with np.errstate(all="ignore"):
            for code, result, left, right in self.operations:
                values[result], *pair = op.apply(code, values[left], values[right])
                slopes.append(pair)
        return Run(self, values, slopes)


@dataclass
class Run:
    tape: Tape
    values: list[Any]  # of each register
    slopes: list[list[Any]]  # of each operation, by its two arguments

    def derivatives(self, register: int) -> list[Any]:
        """Of one register by each variable, in one backward pass."""
        adjoints: dict[int, Any] = {register: 1.0}
        with np.errstate(all="ignore"):
            for (_, result, *arguments), pair in zip(
                self.tape.operations[::-1], self.slopes[::-1], strict=True
            ):
                if (adjoint := adjoints.pop(result, None)) is None:
                    continue
                for argument, slope in zip(arguments, pair, strict=True):
                    # A branch that is not taken may be undefined.
                    adjoints[argument] = adjoints.get(argument, 0.0) + np.where(
                        adjoint == 0, 0, adjoint * slope
                    )
        return [adjoints.get(index, 0.0) for index in range(self.tape.variables)]
