"""Information criteria, per observation as EViews reports them."""

from __future__ import annotations

import math
from typing import NamedTuple


class Criteria(NamedTuple):
    akaike: float
    schwarz: float
    hannan_quinn: float


def information_criteria(log_likelihood: float, coefficients: int, observations: int) -> Criteria:
    """(k penalty - 2 logl) / n, with the penalties 2, log n and 2 log log n."""
    count = max(observations, 1)
    size = math.log(count)
    penalties = (2, size, 2 * math.log(size) if size else math.nan)
    return Criteria(*((penalty * coefficients - 2 * log_likelihood) / count for penalty in penalties))
