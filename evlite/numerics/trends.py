"""Trends and interpolation of one series. Arrays in, arrays out; NaN marks a missing value."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from evlite.numerics.arrays import Floats

# Given the positions (m,) and values (m,) of what is known, the values at other positions between them.
Curve = Callable[[Floats, Floats, Floats], Floats]


def hodrick_prescott(values: Floats, smoothing: float) -> Floats:
    """(n,): the trend s that minimises |y - s|^2 + smoothing |D s|^2, where D takes second differences.

    The cycle is D' (I / smoothing + D D')^-1 D y. In this form the level of y costs no digits, and the
    matrix stays regular however large the smoothing is.
    """
    from scipy.linalg import solve_banded

    if len(values) < 3 or smoothing < 1e-300:
        return values.copy()
    bands = np.repeat([[1.0], [-4.0], [6 + 1 / smoothing], [-4.0], [1.0]], len(values) - 2, axis=1)
    return values - np.convolve(solve_banded((2, 2), bands, np.diff(values, 2)), [1, -2, 1])


def boosted(values: Floats, smoothing: float, passes: int) -> Floats:
    """(n,): the trend after filtering the cycle again and again (Phillips and Shi 2021)."""
    cycle = values
    for _ in range(passes):
        cycle = cycle - hodrick_prescott(cycle, smoothing)
    return values - cycle


def linear(positions: Floats, values: Floats, wanted: Floats) -> Floats:
    return np.interp(wanted, positions, values)


def natural_cubic(positions: Floats, values: Floats, wanted: Floats) -> Floats:
    from scipy.interpolate import CubicSpline

    known = ~np.isnan(values)
    if known.sum() < 2:
        return np.full(len(wanted), np.nan)
    return CubicSpline(positions[known], values[known], bc_type="natural")(wanted)


def cardinal(positions: Floats, values: Floats, wanted: Floats, tension: float = 0.0) -> Floats:
    """A cubic Hermite curve whose slope at P[i] is (1 - tension) (P[i+1] - P[i-1]) for each gap's length.

    The first and last value stand in for their missing neighbours. EViews calls a tension of 0 Catmull-Rom.
    """
    padded = np.pad(values, 1, mode="edge")
    slopes = (1 - tension) * (padded[2:] - padded[:-2])
    after = np.searchsorted(positions, wanted)
    before = after - 1
    x = (wanted - positions[before]) / (positions[after] - positions[before])
    level = values[before] + x**2 * (3 - 2 * x) * (values[after] - values[before])
    return level + x * (1 - x) * ((1 - x) * slopes[before] - x * slopes[after])


def interpolated(positions: Floats, values: Floats, curve: Curve, in_logs: bool) -> Floats:
    """(n,): the values with the gaps between known ones filled.

    In logs, a gap between negative values is filled with negative ones, and one across a change of sign
    stays missing.
    """
    known, filled = ~np.isnan(values), values.copy()
    gaps = ~known & np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1]
    if not gaps.any():
        return filled
    at, points, wanted = positions[known], values[known], positions[gaps]
    if not in_logs:
        filled[gaps] = curve(at, points, wanted)
        return filled
    after, signs = np.searchsorted(at, wanted), np.sign(points)
    sizes = np.exp(curve(at, np.log(np.where(points != 0, np.abs(points), np.nan)), wanted))
    filled[gaps] = np.where(signs[after - 1] * signs[after] > 0, signs[after] * sizes, np.nan)
    return filled
