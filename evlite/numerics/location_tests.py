"""Tests of a median (Conover 1980), from the differences (n,) from its supposed value, none of them zero."""

from __future__ import annotations

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.residual_tests import two_sided_tail


def absolute_ranks(differences: Floats) -> Floats:
    from scipy.stats import rankdata

    return rankdata(np.abs(differences))


def median_tests(differences: Floats) -> list[tuple[float, float]]:
    """(statistic, two-sided p-value) of the exact and normal sign tests, Wilcoxon's and van der Waerden's.

    The normal sign test and Wilcoxon's are corrected for continuity. Using the squares of the ranks
    themselves in the variance corrects for ties.
    """
    from scipy.special import bdtr, ndtri

    n, signs, ranks = len(differences), np.sign(differences), absolute_ranks(differences)
    larger = int(n + abs(signs.sum())) // 2
    scores = ndtri(0.5 + ranks / (2 * (n + 1)))
    normal = [
        max(abs(signs.sum()) - 1, 0) / np.sqrt(n),
        max(abs(signs @ ranks) - 1, 0) / np.sqrt(ranks @ ranks),
        signs @ scores / np.sqrt(scores @ scores),
    ]
    return [(larger, min(2 * bdtr(n - larger, n, 0.5), 1.0)), *((z, two_sided_tail(z, None)) for z in normal)]
