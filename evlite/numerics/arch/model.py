"""GARCH (Bollerslev, 1986), TARCH (Glosten and others, 1993) and EGARCH (Nelson, 1991), as weighted sums.

Every quantity is a row with a value for each period. All that is linear, from the regression to the ARMA
filters and the variance equation, is a `Sum` of rows at fixed lags. The weights are registers of a tape, so
one short kernel and its reverse serve every variant.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.entries import Entry
from evlite.numerics.compiled.structs import Indices, Matrix, Struct, Table, Vector
from evlite.numerics.maximiser.likelihood import Evaluator
from evlite.numerics.tape.tape import Registers, Tape

# What the variance equation may hold. With z = e / sqrt(h), in GARCH and in EGARCH they are
# SIZE e^2 or |z|; SIGN e^2 (e < 0) or z; LEVEL h or log h.
SIZE, SIGN, LEVEL = range(3)
# ERROR is e and VARIANCE h. IN_MEAN is the function of h in the mean, and FED that through the ARMA filters.
ERROR, VARIANCE, IN_MEAN, FED = range(3, 7)
# The residuals without that term: u, A(L) u, the backcast's reverse pass, and the innovations.
STRUCTURAL, FILTERED, REVERSE, PLAIN = range(7, 11)
ONES, DATA = 11, 12  # the data take the rows from DATA on

NORMAL, STUDENT, GED = range(3)
NO_MEAN, ROOT_IN_MEAN, VARIANCE_IN_MEAN, LOG_IN_MEAN = range(4)
# Registers. A period's log likelihood is CONSTANT - log(h)/2 - f(q), with q = SCALE z^2, and f(q) = q for the
# normal, POWER log(1 + q) for Student's t and q^POWER for the GED. E|z| is MEAN_SIZE.
CONSTANT, SCALE, POWER, MEAN_SIZE, PREMIUM = range(5)  # PREMIUM is the weight of IN_MEAN

FORWARDS, BACKWARDS, ANY_ORDER = range(3)  # the last allows one quick loop for each product

Product = tuple[int, int, int]  # a register times a row at a lag


class Sum(NamedTuple):
    """row[t] = the sum of the products, for these periods in this order. Period 0 starts the sample."""

    row: int
    products: list[Product]
    periods: range = range(0)


class Work(Struct):
    operations: Table  # the tape's, of which the first `once` do not change from period to period
    once: int
    constants: Vector
    registers: Registers
    inputs: Matrix  # (periods, any) for the tape, if the mean is a formula; from the first of STRUCTURAL
    formula: int  # the register of its residual
    named: Indices  # the registers CONSTANT to PREMIUM
    products: Table  # register, and the offset in `values` at period 0
    # First product, last, offset, periods, and their order. The variance's and FED's come first.
    sums: Table
    rows: Matrix  # the periods, between two margins of one width
    values: Vector  # the same memory, in one line
    adjoints: Vector
    backcast: Vector  # (n,): the presample variance is the sum of these times PLAIN^2
    hidden: Vector  # (periods,): 1 where e is unknown, so that its functions take their expected values
    exponential: bool
    distribution: int
    in_mean: int


@dataclass(eq=False)
class Model:
    """It runs over len(hidden) periods. The first `periods` of them are the estimation sample."""

    tape: Tape
    named: list[int]
    sums: list[Sum]  # the variance equation, FED, and then those that give PLAIN
    data: Floats  # (rows, lead + len(hidden)): `lead` periods before the sample serve AR terms
    inputs: Floats | None  # the same for the tape's inputs
    formula: int
    periods: int
    hidden: Floats
    smoothing: float
    exponential: bool
    distribution: int
    in_mean: int

    entry = Entry("evlite.numerics.arch.kernels", "evaluate", "ARCH")

    @property
    def coefficients(self) -> int:
        return self.tape.variables

    @property
    def cost(self) -> float:
        return self.periods * (30.0 + sum(len(each.products) for each in self.sums))

    @cached_property
    def _margin(self) -> int:
        """The backcast starts some lags early, and itself reads lags."""
        return 1 + 2 * max(abs(lag) for each in self.sums for _, _, lag in each.products)

    @cached_property
    def _fixed(self) -> dict[str, Any]:
        origin, count, width = self._margin, self.periods, len(self.hidden) + 2 * self._margin
        products: list[tuple[int, int]] = []
        sums = []
        for row, own, periods in self.sums:
            feeds_back = any(source == row for _, source, _ in own)
            order = ANY_ORDER if not feeds_back else BACKWARDS if periods.step < 0 else FORWARDS
            first = min(periods[0], periods[-1]) if periods else 0
            sums.append(
                (
                    len(products),
                    len(products) + len(own),
                    row * width + origin + first,
                    len(periods),
                    order,
                )
            )
            products += [(register, source * width + origin + first - lag) for register, source, lag in own]
        # h0 = L^n mean(e^2) + (1 - L) (e(1)^2 + L e(2)^2 + ...). Powers too small to count would be slow.
        powers = np.zeros(count + 1)
        counting = min(count + 1, int(46 / (1 - self.smoothing + 1e-300)) + 1)
        powers[:counting] = self.smoothing ** np.arange(counting)
        operations, once = self.tape.by_period(self.tape.inputs)
        return {
            "operations": operations,
            "once": once,
            "constants": np.array(self.tape.constants),
            "inputs": None if self.inputs is None else self.inputs.T,
            "products": np.array(products, dtype=np.uint32),
            "sums": np.array(sums, dtype=np.uint32),
            "backcast": powers[count] / count + (1 - self.smoothing) * powers[:count],
        }

    def new_work(self, gradient: bool) -> Work:
        stop = self._margin + len(self.hidden)
        values = np.zeros((DATA + len(self.data), stop + self._margin))
        values[ONES], values[DATA:, stop - self.data.shape[1] : stop] = 1.0, self.data
        return Work(
            **self._fixed,
            rows=values,
            registers=Registers.of(len(self.tape.constants)),
            formula=self.formula,
            named=self.named,
            values=values.ravel(),
            adjoints=(values.size * gradient,),
            hidden=self.hidden,
            exponential=self.exponential,
            distribution=self.distribution,
            in_mean=self.in_mean,
        )

    def paths(self, theta: Floats, evaluator: Evaluator[Work] | None = None) -> Floats:
        """(rows, periods) at these coefficients. The result lies in the work of the evaluator."""
        evaluator = evaluator or Evaluator(self)
        evaluator.value(theta)
        return evaluator.work.rows[:, self._margin : -self._margin]
