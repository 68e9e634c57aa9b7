"""Why the filter stopped, in the model's own names."""

from __future__ import annotations

import math

from evlite.errors import EvliteError, listed
from evlite.models.sspace.binding.bound_data import Data
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.model import Fault, Model
from evlite.numerics.kalman.structs import NEGATIVE, NOT_A_NUMBER, NOT_STATIONARY
from evlite.numerics.maximiser.likelihood import Evaluator


def fault_at(data: Data, model: Model, theta: Floats) -> tuple[int, EvliteError] | None:
    """The kind of fault and its explanation, or None where the likelihood is defined."""
    evaluator = Evaluator(model)
    if not math.isnan(evaluator.value(theta)):
        return None
    return evaluator.work.fault, explained(data, model.fault(evaluator.work))


def explained(data: Data, fault: Fault) -> EvliteError:
    if fault.kind == NOT_STATIONARY:
        return EvliteError(
            "The stationary states have no steady state at these coefficients.", "Try other values."
        )
    names = data.compiled.signal_names
    place = f"signal {names[fault.signal]} at {data.date(fault.period)}"
    if fault.kind == NEGATIVE:
        return EvliteError(
            f"The prediction variance of {place} is negative.",
            "A variance is negative or a correlation is beyond 1. Start from other values, "
            "or write variances as exp(c(1)) or c(1)^2.",
        )
    if fault.kind == NOT_A_NUMBER:
        return EvliteError(
            f"The prediction of {place} is not a number.",
            "An expression is undefined or overflows at these coefficients, as log(0) or exp(1000) would. "
            "Set starting values with param.",
        )
    given = (
        f"the past and {listed([names[signal] for signal in fault.earlier])}" if fault.earlier else "the past"
    )
    return EvliteError(
        f"Near singular matrix: the prediction variance of {place} is zero.",
        f"The model says that this signal is known exactly from {given}. An equation without an error term "
        "has no noise: add one, such as + [var = exp(c(1))], drop a redundant signal, "
        "or start variances above zero.",
    )
