"""What the maximiser asks of a model, and evaluating one from Python."""

from __future__ import annotations

import math
from typing import Generic, Protocol, TypeVar

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.entries import Entry
from evlite.numerics.compiled.structs import Struct, Vector

W = TypeVar("W", bound=Struct, covariant=True)

# What a likelihood is asked for besides its value.
VALUE_ONLY, WITH_GRADIENT, WITH_TERMS = range(3)


class Point(Struct):
    """Where a likelihood of k coefficients and n periods is evaluated, and what it gives back."""

    theta: Vector  # (k,)
    # (k,): zero, except WITH_TERMS while scores are taken. The terms are then wanted at theta + tangent,
    # and a model may take that step to first order, as the tape does.
    tangent: Vector
    gradient: Vector  # (k,)
    terms: Vector  # (n,): each period's log likelihood
    # Only for a likelihood with a kink. It sets the relative distance to the kink, and rounds the kink
    # off over a relative width of `softness`.
    kink_distance: float
    softness: float

    @classmethod
    def of(cls, k: int, n: int) -> Point:
        return cls(theta=(k,), tangent=(k,), gradient=(k,), terms=(n,), kink_distance=math.inf)


class Likelihood(Protocol[W]):
    """A model bound to its data. It is read-only, so threads share it, and it must pickle for a cluster."""

    @property
    def entry(self) -> Entry:
        """The kernel `evaluate(work, point, wanted)`, which gives NaN where the likelihood is undefined."""

    @property
    def coefficients(self) -> int: ...

    @property
    def periods(self) -> int: ...

    @property
    def cost(self) -> float:
        """Roughly how many multiplications one evaluation takes."""

    def new_work(self, gradient: bool) -> W:
        """The data and one thread's scratch space."""


class Evaluator(Generic[W]):
    def __init__(self, likelihood: Likelihood[W], *, gradient: bool = False) -> None:
        self.entry, self.work = likelihood.entry, likelihood.new_work(gradient)
        self.point = Point.of(likelihood.coefficients, likelihood.periods)

    def value(self, theta: Floats, wanted: int = VALUE_ONLY) -> float:
        self.point.theta[:] = theta
        return self.entry(self.work, self.point, wanted)

    def gradient(self, theta: Floats) -> Floats:
        """(k,), or NaN where the likelihood is undefined."""
        return 0 * self.value(theta, WITH_GRADIENT) + self.point.gradient
