"""One value for each group of observations, and matching the groups of two pages by identifiers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.numerics.arrays import is_missing
from evlite.workfile.frequency import Integers

FOR_STRINGS = ("unique", "none", "first", "last", "max", "min", "obs", "nas")
STATISTICS = ("mean", "med", "quant", "sum", "sumsq", "var", "sd", "skew", "kurt", *FOR_STRINGS)


def pick(values: NDArray[Any], rows: Integers) -> NDArray[Any]:
    """`values[rows]`, and missing where a row is -1."""
    result = np.full((len(rows), *values.shape[1:]), "" if values.dtype == object else np.nan, values.dtype)
    result[rows >= 0] = values[rows[rows >= 0]]
    return result


def contract(
    values: NDArray[Any],
    groups: Integers,
    count: int,
    statistic: str,
    *,
    keep_na: bool = False,
    probability: float = 0.5,
) -> NDArray[Any]:
    """The statistic of each of `count` groups. `groups[i]` is the group of `values[i]`, or -1 for none.

    Missing values are skipped, unless `keep_na` lets them spoil whatever they enter.
    """
    missing = is_missing(values)
    if statistic in ("obs", "nas"):
        counted = groups[(groups >= 0) & (missing == (statistic == "nas"))]
        return np.bincount(counted, minlength=count).astype(float)
    rows = np.flatnonzero((groups >= 0) & (~missing | keep_na))
    rows = rows[np.argsort(groups[rows], kind="stable")]
    present, starts, sizes = np.unique(groups[rows], return_index=True, return_counts=True)
    place = np.full(count, -1)
    place[present] = np.arange(len(present))
    return pick(
        _reduce(values[rows], starts, sizes, statistic, probability) if len(rows) else values[:0], place
    )


def _reduce(
    values: NDArray[Any], starts: Integers, sizes: Integers, statistic: str, probability: float
) -> NDArray[Any]:
    if statistic in ("first", "last"):
        return values[starts if statistic == "first" else starts + sizes - 1]
    if statistic in ("max", "min"):
        return (np.maximum if statistic == "max" else np.minimum).reduceat(values, starts)
    if statistic == "none" and sizes.max() > 1:
        raise EvliteError(
            "Several observations of the source have the same identifiers.",
            "Say how to combine them, as in c=first, c=mean or c=sum.",
        )
    if statistic in ("unique", "none"):
        differ = np.logical_or.reduceat(values != np.repeat(values[starts], sizes), starts)
        return pick(values, np.where(differ, -1, starts))
    if statistic in ("med", "quant"):  # the i-th of n values stands at (i - 1/2) / n
        ordered = values[np.lexsort((values, np.repeat(starts, sizes)))]
        place = np.clip(sizes * (probability if statistic == "quant" else 0.5) - 0.5, 0, sizes - 1)
        below, above = (ordered[starts + end(place).astype(int)] for end in (np.floor, np.ceil))
        return below + place % 1 * (above - below)
    sums = np.add.reduceat(values**2 if statistic == "sumsq" else values, starts)
    if statistic in ("sum", "sumsq"):
        return sums
    if statistic == "mean":
        return sums / sizes
    deviations = values - np.repeat(sums / sizes, sizes)
    variances = np.add.reduceat(deviations**2, starts) / sizes
    if statistic in ("skew", "kurt"):
        order = 3 if statistic == "skew" else 4
        scales = np.where(variances > 0, variances, np.nan) ** (order / 2)
        return np.add.reduceat(deviations**order, starts) / sizes / scales
    return (
        variances
        if statistic == "var"
        else np.sqrt(variances * sizes / np.where(sizes > 1, sizes - 1, np.nan))
    )


def match_groups(
    source_ids: Sequence[NDArray[Any]], target_ids: Sequence[NDArray[Any]], *, match_missing: bool = False
) -> tuple[Integers, Integers]:
    """A group for each row of the source and the target: the same for equal identifiers, -1 for missing."""
    codes, missing = [], []
    for source, target in zip(source_ids, target_ids, strict=True):
        if (source.dtype == object) != (target.dtype == object):
            raise EvliteError(
                "A numeric identifier cannot be matched with an alpha.", "Convert one with @str."
            )
        both = np.concatenate([source, target])
        codes.append(np.unique(both, return_inverse=True)[1])
        missing.append(is_missing(both))
    groups = np.unique(np.column_stack(codes), axis=0, return_inverse=True)[1].ravel()
    groups[np.any(missing, axis=0) & (not match_missing)] = -1
    return groups[: len(source_ids[0])], groups[len(source_ids[0]) :]
