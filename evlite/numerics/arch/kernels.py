"""The ARCH likelihood, and its gradient by one backward pass. `model` has the notation."""

from __future__ import annotations

import math

from numba import uint64

from evlite.numerics.arch import model as at
from evlite.numerics.arch.model import Work
from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.maximiser.likelihood import WITH_GRADIENT, WITH_TERMS, Point
from evlite.numerics.tape.kernels import run_backward, run_forward, set_registers

VARIANCE_SUM, FED_SUM = range(2)


@inlined
def _margin(work: Work) -> int:
    """From shapes, which unlike numbers the compiler knows never to change."""
    return (work.rows.shape[1] - len(work.hidden)) >> 1


@inlined
def _place(work: Work, row: int, t: int) -> int:
    return uint64(row * work.rows.shape[1] + _margin(work) + t)


@inlined
def _named(work: Work, name: int) -> float:
    return work.registers.shifted[work.named[name]]


@inlined
def _sum(work: Work, which: int, t: int) -> float:
    total, products = 0.0, work.products
    for k in range(work.sums[which, 0], work.sums[which, 1]):
        total += work.registers.shifted[products[k, 0]] * work.values[uint64(products[k, 1] + t)]
    return total


@inlined
def _spread(work: Work, which: int, t: int, adjoint: float) -> None:
    """The reverse of `_sum`."""
    for k in range(work.sums[which, 0], work.sums[which, 1]):
        register, place = work.products[k, 0], uint64(work.products[k, 1] + t)
        work.registers.adjoint[register] += adjoint * work.values[place]
        work.adjoints[place] += adjoint * work.registers.shifted[register]


@kernel
def _run_formula(work: Work, backward: bool) -> None:
    """STRUCTURAL from the tape, or the reverse."""
    count, registers = len(work.operations), work.registers
    for i in range(len(work.inputs)):
        place = _place(work, at.STRUCTURAL, i + len(work.hidden) - len(work.inputs))
        run_forward(work.operations, work.once, count, work.inputs[i], registers)
        work.values[place] = registers.shifted[work.formula]
        if backward:
            registers.adjoint[work.formula] += work.adjoints[place]
            run_backward(work.operations, work.once, count, registers)


@kernel
def _run_sums(work: Work) -> None:
    values = work.values
    for which in range(FED_SUM + 1, len(work.sums)):
        first, count, order = work.sums[which, 2], work.sums[which, 3], work.sums[which, 4]
        if order != at.ANY_ORDER:
            for i in range(count):
                t = count - 1 - i if order == at.BACKWARDS else i
                values[uint64(first + t)] = _sum(work, which, t)
            continue
        for t in range(count):
            values[first + t] = 0.0
        for k in range(work.sums[which, 0], work.sums[which, 1]):
            weight, source = work.registers.shifted[work.products[k, 0]], work.products[k, 1]
            for t in range(count):
                values[first + t] += weight * values[source + t]


@kernel
def _reverse_sums(work: Work) -> None:
    values, adjoints = work.values, work.adjoints
    for which in range(len(work.sums) - 1, FED_SUM, -1):
        first, count, order = work.sums[which, 2], work.sums[which, 3], work.sums[which, 4]
        if order != at.ANY_ORDER:
            for i in range(count):
                t = i if order == at.BACKWARDS else count - 1 - i
                _spread(work, which, t, adjoints[uint64(first + t)])
            continue
        for k in range(work.sums[which, 0], work.sums[which, 1]):
            register, source, total = work.products[k, 0], work.products[k, 1], 0.0
            weight = work.registers.shifted[register]
            for t in range(count):
                total += adjoints[first + t] * values[source + t]
                adjoints[source + t] += weight * adjoints[first + t]
            work.registers.adjoint[register] += total


@inlined
def _in_mean(work: Work, variance: float) -> tuple[float, float]:
    """The function of h in the mean, and its derivative."""
    if work.in_mean == at.ROOT_IN_MEAN:
        return math.sqrt(variance), 0.5 / math.sqrt(variance)
    return (math.log(variance), 1 / variance) if work.in_mean == at.LOG_IN_MEAN else (variance, 1.0)


@inlined
def _penalty(work: Work, q: float) -> tuple[float, float, float]:
    """f(q), and its derivatives by q and by POWER."""
    if work.distribution == at.NORMAL:
        return q, 1.0, 0.0
    power = _named(work, at.POWER)
    if work.distribution == at.STUDENT:
        return power * math.log(1 + q), power / (1 + q), math.log(1 + q)
    return (q**power, power * q**power / q, q**power * math.log(q)) if q > 0 else (0.0, 0.0, 0.0)


@kernel
def _start(work: Work) -> float:
    """Fill the presample, where e^2 and h are the backcast variance and e has no sign."""
    values, variance = work.values, 0.0
    for t in range(len(work.backcast)):
        variance += work.backcast[t] * values[_place(work, at.PLAIN, t)] ** 2
    for t in range(-_margin(work), 0):
        values[_place(work, at.SIZE, t)] = _named(work, at.MEAN_SIZE) if work.exponential else variance
        values[_place(work, at.LEVEL, t)] = math.log(variance) if work.exponential else variance
        values[_place(work, at.IN_MEAN, t)] = _in_mean(work, variance)[0]
    return variance


@kernel
def _reverse_start(work: Work, variance: float) -> None:
    adjoints, moved = work.adjoints, 0.0
    for t in range(-_margin(work), 0):
        size, level = adjoints[_place(work, at.SIZE, t)], adjoints[_place(work, at.LEVEL, t)]
        moved += level / variance if work.exponential else size + level
        moved += adjoints[_place(work, at.IN_MEAN, t)] * _in_mean(work, variance)[1]
        work.registers.adjoint[work.named[at.MEAN_SIZE]] += size * work.exponential
    for t in range(len(work.backcast)):
        place = _place(work, at.PLAIN, t)
        adjoints[place] += 2 * moved * work.backcast[t] * work.values[place]


@inlined
def _advance(work: Work, t: int) -> tuple[float, float]:
    """Fill period t of the rows that feed back, and give e and h."""
    values, level, error = work.values, _sum(work, VARIANCE_SUM, t), work.values[_place(work, at.PLAIN, t)]
    variance = math.exp(level) if work.exponential else level
    if work.in_mean:
        values[_place(work, at.IN_MEAN, t)] = _in_mean(work, variance)[0]
        values[_place(work, at.FED, t)] = _sum(work, FED_SUM, t)
        error -= _named(work, at.PREMIUM) * values[_place(work, at.FED, t)]
    if work.hidden[uint64(t)]:
        size, sign = (_named(work, at.MEAN_SIZE), 0.0) if work.exponential else (variance, variance / 2)
    elif work.exponential:
        size, sign = abs(error) / math.sqrt(variance), error / math.sqrt(variance)
    else:
        size, sign = error * error, error * min(error, 0.0)
    values[_place(work, at.SIZE, t)], values[_place(work, at.SIGN, t)] = size, sign
    values[_place(work, at.LEVEL, t)] = level
    values[_place(work, at.ERROR, t)], values[_place(work, at.VARIANCE, t)] = error, variance
    return error, variance


@kernel
def _forward(work: Work, point: Point, with_terms: bool) -> float:
    constant, scale = _named(work, at.CONSTANT), _named(work, at.SCALE)
    total, product = 0.0, 1.0  # one logarithm serves the variances of many periods
    for t in range(len(work.hidden)):
        error, variance = _advance(work, t)
        term = constant - _penalty(work, scale * error * error / variance)[0] if variance > 0 else math.nan
        total, product = total + term, product * variance
        if with_terms:
            point.terms[t] = term - 0.5 * math.log(variance)
        if not 1e-100 < product < 1e100:
            total, product = total - 0.5 * math.log(product), 1.0
    return total - 0.5 * math.log(product)


@kernel
def _backward(work: Work) -> None:
    values, adjoints, scale = work.values, work.adjoints, _named(work, at.SCALE)
    by_scale = by_power = by_premium = 0.0
    for t in range(len(work.hidden) - 1, -1, -1):
        error, variance = values[_place(work, at.ERROR, t)], values[_place(work, at.VARIANCE, t)]
        size, sign = adjoints[_place(work, at.SIZE, t)], adjoints[_place(work, at.SIGN, t)]
        precision = 1 / variance
        _, slope, power_slope = _penalty(work, scale * error * error * precision)
        pull = slope * error * precision
        by_scale, by_power = by_scale - pull * error, by_power - power_slope
        by_error, by_variance = -2 * scale * pull, (scale * pull * error - 0.5) * precision
        if work.exponential:
            by_standardised = (sign + (size if error >= 0 else -size)) * math.sqrt(precision)
            by_error += by_standardised
            by_variance -= 0.5 * by_standardised * error * precision
        else:
            by_error += 2 * (size * error + sign * min(error, 0.0))
        adjoints[_place(work, at.PLAIN, t)] = by_error
        if work.in_mean:
            by_premium -= by_error * values[_place(work, at.FED, t)]
            _spread(work, FED_SUM, t, adjoints[_place(work, at.FED, t)] - by_error * _named(work, at.PREMIUM))
            by_variance += adjoints[_place(work, at.IN_MEAN, t)] * _in_mean(work, variance)[1]
        by_level = by_variance * variance if work.exponential else by_variance
        _spread(work, VARIANCE_SUM, t, by_level + adjoints[_place(work, at.LEVEL, t)])
    totals = (float(len(work.hidden)), by_scale, by_power, 0.0, by_premium)
    for name in range(len(totals)):
        work.registers.adjoint[work.named[name]] += totals[name]


@kernel
def evaluate(work: Work, point: Point, wanted: int) -> float:
    """See `maximiser.likelihood`."""
    set_registers(work.registers, work.constants, point.theta, point.tangent)
    run_forward(work.operations, 0, work.once, work.constants, work.registers)
    _run_formula(work, False)
    _run_sums(work)
    presample = _start(work)
    value = _forward(work, point, wanted == WITH_TERMS)
    if not abs(value) < math.inf:
        return math.nan
    if wanted == WITH_GRADIENT:
        for i in range(len(work.adjoints)):
            work.adjoints[i] = 0.0
        _backward(work)
        _reverse_start(work, presample)
        _reverse_sums(work)
        _run_formula(work, True)
        run_backward(work.operations, 0, work.once, work.registers)
        for i in range(len(point.theta)):
            point.gradient[i] = work.registers.adjoint[i]
    return value
