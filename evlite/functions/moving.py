"""Statistics over a moving window. They read the whole range, whatever the sample."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from evlite.functions import reductions
from evlite.functions.arguments import as_numbers, at_least, register
from evlite.functions.reductions import Statistic
from evlite.numerics.arrays import Floats
from evlite.objects.series import Series
from evlite.objects.values import Data, to_series
from evlite.runtime.context import Context
from evlite.runtime.registry import function

_BLOCK = 1 << 18  # window elements reduced at once, which bounds the temporary arrays
_STEMS = "sum sumsq mean median max min var varp vars stdev stdevs stdevp skew kurt obs nas"


def _over_windows(
    context: Context, reduce: Callable[..., Any], width: int, ahead: int, *data: Floats
) -> Floats:
    """Reduce windows that end `ahead` observations after each one. Beyond a cross-section they hold NA."""
    result = np.empty(len(data[0]))
    for start, stop in context.page.calendar.section_bounds:
        padding = (width - 1 - ahead, ahead)
        padded = [np.pad(values[start:stop], padding, constant_values=np.nan) for values in data]
        windows = [sliding_window_view(values, width) for values in padded]
        step = max(_BLOCK // width, 1)
        for row in range(0, stop - start, step):
            result[start:stop][row : row + step] = reduce(*(part[row : row + step] for part in windows))
    return result


def _moving(
    context: Context, reduce: Callable[..., Any], periods: int, strict: bool, *data: Series
) -> Series:
    # Any longer window holds the same values and at least one NA.
    width = min(at_least(1, periods, "The length of a moving window"), len(context.page) + 1)

    def complete(*windows: Floats) -> Any:
        return np.where(np.isnan(sum(windows)).any(axis=-1), np.nan, reduce(*windows))

    return Series(_over_windows(context, complete if strict else reduce, width, 0, *(x.values for x in data)))


def _declare(prefix: str, stem: str, statistic: Statistic) -> None:
    strict = prefix == "@mov" and stem not in ("obs", "nas")

    def of_one(context: Context, x: Data, periods: int) -> Series:
        numbers = as_numbers(x)[0] if stem in ("obs", "nas") else x
        return _moving(context, statistic.reduce, periods, strict, to_series(numbers, len(context.page)))

    def of_two(context: Context, x: Series, y: Series, periods: int) -> Series:
        return _moving(context, statistic.reduce, periods, strict, x, y)

    rule = "It is NA if any of them is." if strict else "NAs are skipped." * (stem not in ("obs", "nas"))
    text = f"The {statistic.what} over so many periods, up to and including the current one. {rule}"
    name = prefix + ("av" if stem == "mean" else stem)
    if stem in reductions.OF_TWO:
        register(name, of_two, text, "x, y, 8", window=True)
    else:
        register(name, of_one, text, "x, 4", window=True)


for _prefix in ("@mov", "@m"):
    for _stem in (*_STEMS.split(), *reductions.OF_TWO):
        _declare(_prefix, _stem, (reductions.OF_ONE | reductions.OF_TWO)[_stem])


def _centred_average(context: Context, x: Series, periods: int, strict: bool) -> Series:
    half = min(at_least(1, periods, "The length of a moving window") // 2, len(x.values))
    weights = np.ones(2 * half + 1)
    if periods % 2 == 0:
        weights[[0, -1]] = 0.5

    def average(windows: Floats) -> Any:
        return (windows if strict else np.nan_to_num(windows)) @ weights / (~np.isnan(windows) @ weights)

    return Series(_over_windows(context, average, len(weights), half, x.values))


@function("@movavc", example="@movavc(x, 4)", window=True)
def centred_average(context: Context, x: Series, periods: int) -> Series:
    """The centred moving average, NA if any value is. An even window gains a period and halves its ends."""
    return _centred_average(context, x, periods, strict=True)


@function("@mavc", example="@mavc(x, 4)", window=True)
def centred_average_of_present(context: Context, x: Series, periods: int) -> Series:
    """The centred moving average, as @movavc, but NAs are skipped."""
    return _centred_average(context, x, periods, strict=False)
