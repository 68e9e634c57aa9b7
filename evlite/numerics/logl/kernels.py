"""Running a `program` forward for its log likelihood, and backward for the gradient."""

from __future__ import annotations

import math

from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.compiled.structs import Vector
from evlite.numerics.logl.program import MEDIAN, SHIFT, SUM, Work
from evlite.numerics.maximiser.likelihood import WITH_GRADIENT, WITH_TERMS, Point
from evlite.numerics.tape.kernels import apply


@inlined
def _places(work: Work, k: int, t: int) -> tuple[int, int, int]:
    """Of the result and the two arguments of operation k, in period t."""
    row = work.operations[k]
    return row[1] + row[2] * t, row[3] + row[4] * t, row[5] + row[6] * t


@kernel
def _ranked(values: Vector, first: int, count: int, rank: int) -> int:
    """Where the value of that rank, from 0, lies among `count`. Hoare's selection, without moving any."""
    low, high, chosen = -math.inf, math.inf, first
    for attempt in range(count):
        for i in range(count):  # a candidate from a scattered place, so that sorted data are no worse
            place = first + (i + 7919 * (attempt + 1) ** 2) % count
            if low < values[place] < high:
                chosen = place
                break
        below = equal = 0
        for place in range(first, first + count):
            below, equal = below + (values[place] < values[chosen]), equal + (values[place] == values[chosen])
        if below <= rank < below + equal or equal == 0:
            break
        low, high = (low, values[chosen]) if below > rank else (values[chosen], high)
    return chosen


@kernel
def _across_periods(work: Work, k: int, count: int, backward: bool) -> None:
    """A sum or a median, or its derivative."""
    values, adjoints, step = work.values, work.adjoints, work.operations[k, 4]
    result, first, _ = _places(work, k, 0)
    total = 0.0
    for t in range(count):
        total += values[first + step * t]
        if backward and work.operations[k, 0] == SUM:
            adjoints[first + step * t] += adjoints[result]
    if work.operations[k, 0] == MEDIAN and abs(total) < math.inf:
        size, total = max(step * count, 1), 0.0
        for rank in ((size - 1) // 2, size // 2):
            middle = _ranked(values, first, size, rank)
            total += 0.5 * values[middle]
            if backward:
                adjoints[middle] += 0.5 * adjoints[result]
    values[result] = total


@kernel
def _forward(work: Work, count: int) -> None:
    values = work.values
    for block in range(len(work.blocks)):
        for t in range(work.blocks[block, 2]):
            for k in range(work.blocks[block, 0], work.blocks[block, 1]):
                code = work.operations[k, 0]
                result, left, right = _places(work, k, t)
                if code < SHIFT:
                    values[result] = apply(code, values[left], values[right])[0]
                elif code > SHIFT:
                    _across_periods(work, k, count, False)
                elif values[right] >= 0:
                    values[result] = values[_places(work, k, int(values[right]))[1]]


@kernel
def _backward(work: Work, count: int) -> None:
    values, adjoints = work.values, work.adjoints
    for block in range(len(work.blocks) - 1, -1, -1):
        for t in range(work.blocks[block, 2] - 1, -1, -1):
            for k in range(work.blocks[block, 1] - 1, work.blocks[block, 0] - 1, -1):
                code = work.operations[k, 0]
                result, left, right = _places(work, k, t)
                moved = adjoints[result]
                if moved == 0:  # a branch that is not taken may be undefined
                    continue
                if code < SHIFT:
                    _, by_left, by_right = apply(code, values[left], values[right])
                    adjoints[left] += moved * by_left
                    adjoints[right] += moved * by_right
                elif code > SHIFT:
                    _across_periods(work, k, count, True)
                elif values[right] >= 0:
                    adjoints[_places(work, k, int(values[right]))[1]] += moved
                adjoints[result] = 0.0


@kernel
def evaluate(work: Work, point: Point, wanted: int) -> float:
    """See `maximiser.likelihood`."""
    count, total = len(point.terms), 0.0
    for i in range(len(point.theta)):
        work.values[i] = point.theta[i] + point.tangent[i]
    _forward(work, count)
    for t in range(count):
        term = work.values[work.terms + work.terms_step * t]
        total += term
        if wanted == WITH_TERMS:
            point.terms[t] = term
    if not abs(total) < math.inf:
        return math.nan
    if wanted == WITH_GRADIENT:
        for i in range(len(point.theta)):
            work.adjoints[i] = 0.0
        for t in range(count):
            work.adjoints[work.terms + work.terms_step * t] += 1.0
        _backward(work, count)
        for i in range(len(point.theta)):
            point.gradient[i] = work.adjoints[i]
    return total
