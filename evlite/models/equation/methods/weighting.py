"""The options of weighted least squares."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError
from evlite.models.equation.binding import Bound, Weights
from evlite.models.equation.parser import upper_case
from evlite.runtime.call import Call

# The power of the weight series that multiplies the data, and its name in the output.
WEIGHT_TYPES = {
    "istdev": (1.0, "Inverse standard deviation"),
    "ivar": (0.5, "Inverse variance"),
    "stdev": (-1.0, "Standard deviation"),
    "var": (-0.5, "Variance"),
}
WEIGHT_SCALES = {"eviews": "EViews default", "avg": "average", "none": "no"}
OPTIONS = {
    "w=": "a weight series; observations where it is zero are left out",
    "wtype=": "what the weights are: istdev (default), ivar, stdev or var",
    "wscale=": "eviews (default for istdev), avg (default for the others) or none",
}


def refuse(call: Call) -> None:
    if call.option("w"):
        raise EvliteError("An equation with ARMA terms cannot be weighted.", "Remove w=, or the ARMA terms.")


def _scaling(call: Call) -> str:
    is_plain = call.choice("wtype", list(WEIGHT_TYPES)) == "istdev"
    return call.choice("wscale", list(WEIGHT_SCALES), "eviews" if is_plain else "avg")


def unscaled(call: Call) -> Weights:
    if not call.option("w"):
        return Weights()
    power = WEIGHT_TYPES[call.choice("wtype", list(WEIGHT_TYPES))][0]
    return Weights(upper_case(call.option("w")), power, signed=_scaling(call) == "eviews")


def scale(call: Call, weights: Weights, bound: Bound) -> list[str]:
    """Set the scale, and return the lines that describe the weights."""
    if not call.option("w"):
        return []
    scaling = _scaling(call)
    if scaling != "none":  # the weights average one: as inverse standard deviations, or as inverse variances
        size = bound.weights.mean() if scaling == "eviews" else np.sqrt(np.mean(bound.weights**2))
        weights.scale = 1 / float(size or 1)
        bound.weights = bound.weights * weights.scale
    kind = WEIGHT_TYPES[call.choice("wtype", list(WEIGHT_TYPES))][1]
    return [f"Weighting series: {weights.series}", f"Weight type: {kind} ({WEIGHT_SCALES[scaling]} scaling)"]
