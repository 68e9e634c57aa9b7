"""A tape that runs over n periods, and keeps its values so that one backward pass gives the gradient."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.entries import Entry
from evlite.numerics.compiled.structs import Struct, Table, Vector
from evlite.numerics.maximiser.likelihood import Evaluator
from evlite.numerics.tape.tape import Tape

# Operations across periods, beside the tape's own. SHIFT reads its left register in the period that its
# right one names. Where that is -1, outside the sample, its result keeps the value that it was given.
SHIFT, SUM, MEDIAN = range(100, 103)


class Work(Struct):
    # Each row: the code, and for the result, left and right, the offset in `values` and the step per period.
    operations: Table
    blocks: Table  # first operation, last, periods: each period runs all of a block's operations
    values: Vector  # the k coefficients first
    adjoints: Vector
    terms: int  # the offset of the log likelihood's terms
    terms_step: int


class Layout(NamedTuple):
    operations: NDArray[np.uint32]
    blocks: NDArray[np.uint32]
    offsets: list[int]  # of each register, and then the total
    steps: list[int]  # 1 for a register that has a value in each period, or else 0


@dataclass(eq=False)
class Program:
    """The operations are in the order of evaluation, except that a SHIFT may read a later one's result."""

    tape: Tape
    periods: int
    given: dict[int, float | Floats] = field(default_factory=dict)  # inputs, and the results of SHIFT
    result: int = 0  # the register of each period's log likelihood

    entry = Entry("evlite.numerics.logl.kernels", "evaluate", "likelihood")

    @property
    def coefficients(self) -> int:
        return self.tape.variables

    @property
    def cost(self) -> float:
        return 10.0 * self.periods * len(self.tape.operations)

    @cached_property
    def loops(self) -> list[range]:
        """The stretches of operations that feed back, and so must run period by period."""
        places = {result: place for place, (_, result, _, _) in enumerate(self.tape.operations)}
        loops: list[range] = []
        for first, (code, _, source, _) in enumerate(self.tape.operations):
            if code == SHIFT and (stop := places.get(source, -1) + 1) > first:
                if loops and first < loops[-1].stop:
                    first, stop = loops[-1].start, max(loops.pop().stop, stop)
                loops.append(range(first, stop))
        return loops

    @cached_property
    def layout(self) -> Layout:
        steps = [int(np.ndim(self.given.get(register, 0.0))) for register in range(len(self.tape.constants))]
        for code, result, left, right in self.tape.operations:
            steps[result] = 0 if code in (SUM, MEDIAN) else steps[left] | steps[right]
        offsets = np.cumsum([0, *(self.periods if step else 1 for step in steps)]).tolist()
        rows = [
            (code, *(number for register in registers for number in (offsets[register], steps[register])))
            for code, *registers in self.tape.operations
        ]
        loops, blocks, first = {loop.start: loop.stop for loop in self.loops}, [], 0
        while first < len(rows):
            stop = loops.get(first, first + 1)
            blocks.append((first, stop, self.periods if rows[first][2] else 1))
            first = stop
        tables = (
            np.array(each, dtype=np.uint32).reshape(-1, width) for each, width in ((rows, 7), (blocks, 3))
        )
        return Layout(next(tables), next(tables), offsets, steps)

    def new_work(self, gradient: bool) -> Work:
        operations, blocks, offsets, steps = self.layout
        values = np.repeat(self.tape.constants, np.diff(offsets))
        for register, given in self.given.items():
            values[offsets[register] : offsets[register + 1]] = given
        return Work(
            operations=operations,
            blocks=blocks,
            values=values,
            adjoints=(len(values) * gradient,),
            terms=offsets[self.result],
            terms_step=steps[self.result],
        )

    def paths(self, theta: Floats, registers: list[int]) -> Floats:
        """(registers, n): their values at these coefficients, with NaN for what is undefined."""
        evaluator, offsets = Evaluator(self), self.layout.offsets
        evaluator.value(theta)
        paths = np.empty((len(registers), self.periods))
        for path, register in zip(paths, registers, strict=True):
            path[:] = evaluator.work.values[offsets[register] : offsets[register + 1]]
        return np.where(np.isfinite(paths), paths, math.nan)
