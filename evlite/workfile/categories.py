"""Ordering the values of a series, and sorting them into categories."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.language.collation import sort_key
from evlite.numerics.arrays import Floats, is_missing


@dataclass
class Categories:
    name: str
    codes: NDArray[np.intp]  # for each observation, an index of `labels`
    labels: list[float | str]


def sorting_ranks(values: NDArray[Any]) -> NDArray[np.intp]:
    """Equal values get equal ranks, and missing ones -1. Strings are in EViews' order."""
    distinct, ranks = np.unique(values, return_inverse=True)
    if values.dtype == object:
        ranks = np.argsort(sorted(range(len(distinct)), key=lambda index: sort_key(distinct[index])))[ranks]
    return np.where(is_missing(values), -1, ranks)


def classify(name: str, values: NDArray[Any], most: float, least_average: float, bins: int) -> Categories:
    """A category for each value, or up to `bins` intervals if numbers have over `most` distinct values or too
    few observations of each. Missing values make the last category."""
    missing = is_missing(values)
    known = values[~missing]
    _, firsts, ranks = np.unique(sorting_ranks(known), return_index=True, return_inverse=True)
    labels = known[firsts].tolist()
    if (
        values.dtype != object
        and len(labels) > 1
        and (len(labels) > most or len(known) < least_average * len(labels))
    ):
        edges = _round_edges(labels[0], labels[-1], max(bins, 2))
        used, ranks = np.unique(np.searchsorted(edges, known, side="right") - 1, return_inverse=True)
        labels = [f"[{edges[index]:.10g}, {edges[index + 1]:.10g})" for index in used]
    codes = np.full(len(values), len(labels))
    codes[~missing] = ranks
    return Categories(name, codes, labels + ["NA"] * bool(missing.any()))


def _round_edges(low: float, high: float, bins: int) -> Floats:
    """Of the narrowest intervals, 1, 2 or 5 times a power of ten wide, of which `bins` cover the values."""
    smallest = math.floor(math.log10(max(high / bins - low / bins, 1e-12 * abs(high), 1e-300)))
    widths = (step * 10.0**power for power in count(smallest) for step in (1, 2, 5))
    width = next(w for w in widths if math.floor(high / w + 1e-9) - math.floor(low / w) < bins)
    steps = np.arange(math.floor(low / width) - 1, math.floor(high / width) + 3)
    return np.array([float(f"{edge:.15g}") + 0.0 for edge in width * steps])  # 3 * 0.1 is not 0.3
