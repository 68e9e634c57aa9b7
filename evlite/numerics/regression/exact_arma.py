"""The exact likelihood of a regression with ARMA errors, as a state space model for the Kalman kernels.

The state is that of `arma.companion`, and starts from its stationary distribution. The last of the k
coefficients is the variance of the innovations.
"""

from __future__ import annotations

from functools import lru_cache, reduce

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.model import Model
from evlite.numerics.kalman.structs import Work
from evlite.numerics.kalman.system import NOISE, Start, System
from evlite.numerics.maximiser.likelihood import Evaluator
from evlite.numerics.regression.arma import Arma, Term
from evlite.numerics.tape import operations as op
from evlite.numerics.tape.tape import Tape


def weights_on_tape(tape: Tape, arma: Arma, side: str) -> dict[int, int]:
    """By lag, the register of the weight of u (for "ar") or of e (for "ma") in the prediction of u."""
    plain, seasonal = arma.of_kind(side), arma.of_kind("s" + side)
    weights = [(term.lag, term.position) for term in plain + seasonal]
    for first in plain:
        for second in seasonal:
            product = tape.apply(op.MULTIPLY, first.position, second.position)
            signed = tape.apply(op.SUBTRACT, tape.constant(0.0), product) if side == "ar" else product
            weights.append((first.lag + second.lag, signed))
    return {lag: _total(tape, [register for at, register in weights if at == lag]) for lag, _ in weights}


def _total(tape: Tape, registers: list[int]) -> int:
    return reduce(lambda left, right: tape.apply(op.ADD, left, right), registers)


@lru_cache(maxsize=256)
def _system(terms: tuple[Term, ...], regressors: int, coefficients: int) -> System:
    tape, arma = Tape(coefficients), Arma(list(terms))
    ar, ma = weights_on_tape(tape, arma, "ar"), {0: tape.constant(1.0)} | weights_on_tape(tape, arma, "ma")
    states = max(*ar, 0, max(ma) + 1)
    system = System(states, 1, tape)
    for lag, weight in ar.items():
        system.set_loading(lag - 1, 0, weight)
    for state in range(states):
        system.set_loading(state - 1 if state else states, state, ma[0])  # the signal takes the first
    for row, first in ma.items():
        scaled = tape.apply(op.MULTIPLY, first, coefficients - 1)
        for column in (lag for lag in ma if lag <= row):
            system.set_covariance(NOISE, row, column, tape.apply(op.MULTIPLY, scaled, ma[column]))
    if regressors:
        products = [tape.apply(op.MULTIPLY, index, tape.new_input()) for index in range(regressors)]
        system.set_intercept(states, _total(tape, products))
    return system


def exact_model(arma: Arma, coefficients: int, dependent: Floats, regressors: Floats) -> Model:
    """`dependent` is (n,), with NaN for a gap. `regressors` (n, any) go with the first coefficients."""
    system = _system(tuple(arma.terms), regressors.shape[1], coefficients)
    inputs = [column if np.ptp(column) else float(column[0]) for column in regressors.T]
    return Model(system, dependent[:, None], inputs, Start(steady=tuple(range(system.states))))


def scaled_errors(evaluator: Evaluator[Work], theta: Floats) -> Floats:
    """(n,): the prediction errors, each shrunk to the variance of an innovation. NaN if not stationary."""
    undefined = 0 * evaluator.value(theta)
    return undefined + evaluator.work.errors[:, 0] * np.sqrt(evaluator.work.precisions[:, 0] * theta[-1])


def invertible(arma: Arma, theta: Floats) -> Floats:
    """The same likelihood with the MA roots mirrored into the unit circle, where the lags allow it."""
    theta = theta.copy()
    for kind in () if arma.is_stable("ma", theta) else ("ma", "sma"):
        terms = sorted(arma.of_kind(kind), key=lambda term: term.lag)
        if not terms or any(term.lag != terms[0].lag * count for count, term in enumerate(terms, start=1)):
            continue
        positions = [term.position for term in terms]
        roots = np.roots([1.0, *theta[positions]])
        if (outside := np.abs(roots) > 1).any():
            theta[-1] *= np.prod(np.abs(roots[outside]) ** 2)
            theta[positions] = np.poly(np.where(outside, 1 / roots.conj(), roots)).real[1:]
    return theta
