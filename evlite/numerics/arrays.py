"""The types of array that all the code passes around, and what is missing in them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


def is_missing(values: Any) -> Any:
    """NaN among numbers, and the empty string among strings."""
    return values == "" if np.asarray(values).dtype == object else np.isnan(values)


def any_of(mask: Mask) -> bool:
    """`mask.any()`, whose preparations take ten times as long as the search of a short array."""
    return 1 in mask.tobytes()
