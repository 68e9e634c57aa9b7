"""Statistics of each row of a group, each column of a matrix, and each category of a series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.functions import reductions
from evlite.functions.arguments import group_data, mask_of, register, series_or_sample
from evlite.functions.reductions import Statistic
from evlite.language.tree import Node
from evlite.numerics.arrays import Floats
from evlite.objects.group import Group
from evlite.objects.matrix import Matrix, Vector
from evlite.objects.sample import NamedSample
from evlite.objects.series import Alpha, Series
from evlite.objects.values import to_matrix, to_number, to_series
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function


def _of_rows(context: Context, x: Value, reduce: Callable[[Floats], Any]) -> Value:
    if isinstance(x, Group | Series):
        return Series(reduce(group_data(context, x) if isinstance(x, Group) else x.values[:, None]))
    return Vector.of(reduce(to_matrix(context, x).values))


def _declare_rows_and_columns(stem: str, statistic: Statistic) -> None:
    def of_rows(context: Context, x: Value) -> Value:
        return _of_rows(context, x, statistic.reduce)

    def of_columns(x: Matrix) -> Matrix:
        return Vector.of(statistic.reduce(x.values.T))

    register(f"@r{stem}", of_rows, f"The {statistic.what}, for each row of a group or matrix.", "g")
    register(f"@c{stem}", of_columns, f"The {statistic.what}, for each column of a matrix.", "m")


for _stem, _statistic in (reductions.OF_ONE | reductions.POSITIONS).items():
    if _stem not in ("gmean", "hmean", "skew", "kurt"):
        _declare_rows_and_columns(_stem, _statistic)


@function("@rquantile", example="@rquantile(g, 0.9)")
def row_quantile(context: Context, x: Value, probability: Value) -> Value:
    """The quantile of each row of a group or matrix."""
    return _of_rows(context, x, lambda rows: reductions.quantile(rows, to_number(probability)))


@function("@cquantile", example="@cquantile(m, 0.9)")
def column_quantile(x: Matrix, probability: Value) -> Matrix:
    """The quantile of each column of a matrix."""
    return Vector.of(reductions.quantile(x.values.T, to_number(probability)))


@function("@rvalcount", example="@rvalcount(g, 0)")
def row_matches(context: Context, x: Value, value: Value) -> Value:
    """The number of values in each row of a group or matrix that equal a number."""
    return _of_rows(context, x, lambda rows: np.sum(rows == to_number(value), axis=1, dtype=float))


def key_values(context: Context, key: Value) -> NDArray[Any]:
    """A series or alpha over the page's range."""
    if isinstance(key, Alpha) and len(key.values) == len(context.page):
        return key.values
    return to_series(key, len(context.page)).values


def _categories(context: Context, keys: Sequence[Value]) -> NDArray[np.intp]:
    """A number for each observation, equal where all the keys are. NA is a category too."""
    codes = np.zeros(len(context.page), dtype=np.intp)
    for key in keys:
        parts = [context.evaluate(m, series=True) for m in key.members] if isinstance(key, Group) else [key]
        for part in parts:
            levels, inverse = np.unique(key_values(context, part), return_inverse=True)
            codes = np.unique(codes * len(levels) + inverse, return_inverse=True)[1]
    return codes


def _by_category(context: Context, x: Series, values: list[Value], reduce: Callable[[Floats], Any]) -> Series:
    """`values` are the keys, and perhaps a sample after them."""
    has_sample = isinstance(values[-1], str | NamedSample)
    mask = mask_of(context, values.pop()) if has_sample else context.mask()
    if not values:
        raise EvliteError("The series that defines the categories is missing.", "Write: @meansby(x, region)")
    codes = _categories(context, values)
    inside = codes[mask]
    ends = np.cumsum(np.bincount(inside, minlength=codes.max() + 1))
    parts = np.split(x.values[mask][np.argsort(inside, kind="stable")], ends[:-1])
    return Series(np.array([reduce(part) for part in parts], dtype=float)[codes])


_BY = "for each category of the keys, within the current sample or one given last."


def _declare_by(stem: str) -> None:
    statistic = reductions.OF_ONE[stem]

    def run(context: Context, x: Series, key: Node, *more: Node) -> Series:
        return _by_category(
            context, x, [series_or_sample(context, n) for n in (key, *more)], statistic.reduce
        )

    name = f"@{stem}by" if stem in ("obs", "nas") else f"@{stem}sby"
    register(name, run, f"The {statistic.what}, {_BY}", "x, @year")


for _stem in reductions.OF_ONE:
    if _stem not in ("prod", "gmean", "hmean"):
        _declare_by(_stem)


@function("@demeanby", example="@demeanby(x, @year)")
def demean_by(context: Context, x: Series, key: Node, *more: Node) -> Series:
    """A series less its mean in each category of the keys, within the current sample or one given last."""
    values = [series_or_sample(context, node) for node in (key, *more)]
    return Series(x.values - _by_category(context, x, values, reductions.mean).values)


@function("@quantilesby", example="@quantilesby(x, @year, 0.9)")
def quantiles_by(context: Context, x: Series, key: Node, probability: Node, *more: Node) -> Series:
    """The quantile for each category of the keys. The probability follows them, and then any sample."""
    values = [series_or_sample(context, node) for node in (key, probability, *more)]
    chance = to_number(values.pop(-2 if isinstance(values[-1], str | NamedSample) else -1))
    return _by_category(context, x, values, lambda part: reductions.quantile(part, chance))
