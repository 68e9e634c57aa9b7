"""The tape laid out for solving, and the structs that the kernels work in.

There are n equations. Equation i determines variable i, which is register i of the tape and column i of
the data. The tape's inputs are read from the data, each from some column at some offset in time.
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from evlite.numerics.compiled.structs import Cube, Indices, Matrix, Struct, Table, Vector
from evlite.numerics.solver.ordering import Block, blocks_of
from evlite.numerics.tape.tape import Registers, Tape

Records = Annotated[NDArray[np.int64], "int64", 2]

SOLVED, UNDEFINED, MOVING, SINGULAR = range(4)
GAUSS_SEIDEL, NEWTON, BROYDEN = range(3)
# The columns of `steps`, `blocks` and `reads`.
VARIABLE, FIRST_OPERATION, LAST_OPERATION, RESULT, IMPLICIT = range(5)
PRELUDE, FIRST_STEP, FIRST_FEEDBACK, LAST_STEP, STORE, HAS_IMPLICIT = range(6)
REGISTER, COLUMN, OFFSET = range(3)

TINY = 1e-12  # a variable that is smaller counts as this large in a relative change
NOISE = 1e-13  # relative changes below this may be rounding


class Layout(Struct):
    """A step evaluates one equation. Its result is the variable's value, or if it is implicit, a gap that
    must be zero. A block's prelude holds what does not change while it is iterated. Ranges exclude "last"."""

    operations: Table
    steps: Records
    blocks: Records
    reads: Records
    terms: Records  # for `stacked` alone: an equation, and a register of the data that it depends on


class Work(Struct):
    """One thread's state, for p paths and b blocks, which have f feedback variables and at most k each."""

    layout: Layout
    registers: Registers
    data: Cube  # (p, rows, columns): starting values, replaced by the solution
    source: Cube  # where lags are read: `data` itself in a dynamic solve
    periods: Indices  # the rows to solve
    excluded: Table  # (rows, n)
    method: int
    limit: int
    tolerance: float
    prefers_previous: bool
    skips_undefined: bool

    outcomes: Records  # (p, 3): the status, and where it is a failure the row and the variable
    changes: Vector  # (n,): the last relative change of each variable
    iterations: Table  # (periods, b)
    traced: Indices  # (n,), or empty
    trace: Matrix  # (some, 4): row, variable, iteration, value
    trace_length: int

    path: int
    row: int
    spent: int  # iterations on the block at hand
    culprit: int  # the first variable whose equation was undefined
    inverses: Matrix  # (f, k): each block's inverse Jacobian, from its row STORE on
    has_inverse: Indices  # (b,)
    pivots: Indices  # (k,), as are the rest
    origin: Vector
    residual: Vector
    step: Vector
    correction: Vector
    scratch: Vector


class Linearisation(Struct):
    """The equations and their derivatives in all periods, at given data."""

    layout: Layout
    registers: Registers
    data: Matrix  # (rows, columns)
    periods: Indices
    results: Matrix  # (periods, n)
    slopes: Matrix  # (periods, terms)


@dataclass(eq=False)
class Program:
    tape: Tape
    results: list[int]  # (n,): registers
    implicit: list[bool]  # (n,)
    reads: list[tuple[int, int, int]]  # register, column, offset

    @cached_property
    def makers(self) -> dict[int, int]:
        """For a register, the number of the operation that fills it."""
        return {operation[1]: number for number, operation in enumerate(self.tape.operations)}

    @cached_property
    def parts(self) -> list[tuple[list[int], set[int]]]:
        """For each equation, the numbers of its operations, and the registers that they start from."""
        operations, makers, parts = self.tape.operations, self.makers, []
        for result in self.results:
            seen, pending = set(), [result]
            while pending:
                if (register := pending.pop()) not in seen:
                    seen.add(register)
                    pending += operations[makers[register]][2:] if register in makers else ()
            parts.append((sorted(makers[each] for each in seen if each in makers), seen - makers.keys()))
        return parts

    @cached_property
    def blocks(self) -> list[Block]:
        count = len(self.results)
        return blocks_of([{leaf for leaf in leaves if leaf < count} for _, leaves in self.parts])

    @cached_property
    def by_blocks(self) -> Layout:
        order: list[int] = []
        steps, blocks, store = list[tuple[int, ...]](), [], 0
        done: set[int] = set()
        for block in self.blocks:
            needed = sorted({number for i in block.members for number in self.parts[i][0]} - done)
            iterated = self._reached(block.members, needed) if block.feedback else set(needed)
            place = (
                len(order),
                len(steps),
                len(steps) + len(block.recursive),
                len(steps) + len(block.members),
            )
            blocks.append((*place, store, any(self.implicit[i] for i in block.members)))
            store += len(block.feedback)
            order += [number for number in needed if number not in iterated]
            # What was iterated is worked out again if a later block wants it, from the final values.
            done.update(set(needed) - iterated if block.feedback else needed)
            for i in block.members:
                steps.append(self._step(i, order, iterated))
                iterated.difference_update(self.parts[i][0])
        return self._layout(order, steps, blocks=np.reshape(blocks, (-1, 6)))

    @cached_property
    def by_equations(self) -> Layout:
        """Each step stands alone, so that it can be differentiated by every lag and lead."""
        order: list[int] = []
        steps = [self._step(i, order, range(len(self.tape.operations))) for i in range(len(self.results))]
        terms = [
            (i, leaf)
            for i, (_, leaves) in enumerate(self.parts)
            for leaf in sorted(leaves)
            if leaf in self.places
        ]
        return self._layout(order, steps, terms=np.reshape(terms, (-1, 2)))

    @cached_property
    def places(self) -> dict[int, tuple[int, int]]:
        """The column and offset of each register that holds data."""
        current = {i: (i, 0) for i in range(len(self.results))}
        return current | {register: (column, offset) for register, column, offset in self.reads}

    @cached_property
    def leads(self) -> dict[int, int]:
        """The longest lead of each variable that has one."""
        ordered = sorted(self.reads, key=lambda read: read[OFFSET])
        return {column: offset for _, column, offset in ordered if offset > 0 and column < len(self.results)}

    def new_registers(self) -> Registers:
        registers = Registers.of(len(self.tape.constants))
        registers.value[:] = self.tape.constants
        return registers

    def _reached(self, variables: list[int], numbers: list[int]) -> set[int]:
        """Those of the operations that depend on the variables."""
        registers = set(variables)
        for number in numbers:
            _, result, left, right = self.tape.operations[number]
            if left in registers or right in registers:
                registers.add(result)
        return {self.makers[register] for register in registers.difference(variables)}

    def _step(self, i: int, order: list[int], wanted: Container[int]) -> tuple[int, ...]:
        first = len(order)
        order += [number for number in self.parts[i][0] if number in wanted]
        return i, first, len(order), self.results[i], self.implicit[i]

    def _layout(self, order: list[int], steps: list[tuple[int, ...]], **tables: Any) -> Layout:
        operations = np.array(self.tape.operations, dtype=np.uint32).reshape(-1, 4)[order]
        reads = np.reshape(self.reads, (-1, 3))
        return Layout(operations=operations, steps=np.reshape(steps, (-1, 5)), reads=reads, **tables)
