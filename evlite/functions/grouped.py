"""Statistics of each row of a group, each column of a matrix, and each category of a series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.functions import reductions
from evlite.functions.arguments import as_numbers, group_data, mask_of, register, series_or_sample
from evlite.functions.reductions import Statistic
from evlite.language.collation import coded, decoded
from evlite.language.tree import Node
from evlite.numerics.arrays import Floats, Mask
from evlite.objects.group import Group
from evlite.objects.matrix import Grid, Matrix, Vector
from evlite.objects.sample import NamedSample
from evlite.objects.series import Alpha, Series
from evlite.objects.values import Data, to_matrix, to_number, to_series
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

    plural = " @{}means" * (stem == "mean")
    register(
        f"@r{stem}{plural.format('r')}",
        of_rows,
        f"The {statistic.what}, for each row of a group or matrix.",
        "g",
    )
    register(
        f"@c{stem}{plural.format('c')}",
        of_columns,
        f"The {statistic.what}, for each column of a matrix.",
        "m",
    )


for _stem, _statistic in (reductions.OF_ONE | reductions.POSITIONS).items():
    if _stem not in ("gmean", "hmean", "skew", "kurt"):
        _declare_rows_and_columns(_stem, _statistic)


@function("@rquantile", example="@rquantile(g, 0.9)")
def row_quantile(context: Context, x: Value, probability: float) -> Value:
    """The quantile of each row of a group or matrix."""
    return _of_rows(context, x, lambda rows: reductions.quantile(rows, probability))


@function("@cquantile", example="@cquantile(m, 0.9)")
def column_quantile(x: Matrix, probability: Value) -> Matrix:
    """The quantile of each column of a matrix."""
    return Vector.of(reductions.quantile(x.values.T, to_number(probability)))


@function("@rvalcount", example="@rvalcount(g, 0)")
def row_matches(context: Context, x: Value, value: Data) -> Value:
    """The number of values in each row of a group or matrix that equal a number, or a series."""
    is_series = isinstance(value, Series) and isinstance(x, Group | Series)
    wanted = to_series(value, len(context.page)).values[:, None] if is_series else to_number(value)
    return _of_rows(context, x, lambda rows: np.sum(rows == wanted, axis=1, dtype=float))


def key_values(context: Context, key: Value) -> NDArray[Any]:
    """A series or alpha over the page's range."""
    if isinstance(key, Alpha) and len(key.values) == len(context.page):
        return key.values
    return to_series(key, len(context.page)).values


def _combined(columns: Sequence[NDArray[Any]]) -> NDArray[np.intp]:
    """A number for each row, equal where all the columns are and rising with them. NA is a value too."""
    codes = np.zeros(len(columns[0]), dtype=np.intp)
    for column in columns:
        numbers = coded(column, blank=-1)[1][0] if column.dtype == object else column
        levels, inverse = np.unique(numbers, return_inverse=True)
        codes = np.unique(codes * len(levels) + inverse, return_inverse=True)[1]
    return codes


def _categories(context: Context, values: list[Value]) -> tuple[NDArray[np.intp], Mask]:
    """The category of each observation, and the sample. `values` are the keys, and perhaps a sample."""
    has_sample = isinstance(values[-1], str | NamedSample)
    mask = mask_of(context, values[-1]) if has_sample else context.mask()
    columns = []
    for key in values[: len(values) - has_sample]:
        parts = [context.evaluate(m, series=True) for m in key.members] if isinstance(key, Group) else [key]
        columns += [key_values(context, part) for part in parts]
    if not columns:
        raise EvliteError("The series that defines the categories is missing.", "Write: @meansby(x, region)")
    return _combined(columns), mask


def _by_category(context: Context, x: Series, values: list[Value], reduce: Callable[[Floats], Any]) -> Series:
    """`values` are the keys, and perhaps a sample after them."""
    codes, mask = _categories(context, values)
    inside = codes[mask]
    ends = np.cumsum(np.bincount(inside, minlength=codes.max() + 1))
    parts = np.split(x.values[mask][np.argsort(inside, kind="stable")], ends[:-1])
    return Series(np.array([reduce(part) for part in parts], dtype=float)[codes])


_BY = "for each category of the keys, within the current sample or one given last."


def _declare_by(stem: str) -> None:
    statistic = reductions.OF_ONE["vars" if stem == "var" else stem]  # unlike @var, @varsby divides by n-1

    def run(context: Context, x: Data, key: Node, *more: Node) -> Value:
        numbers, levels = as_numbers(x) if stem in reductions.OF_STRINGS else (x, None)
        keys = [series_or_sample(context, node) for node in (key, *more)]
        result = _by_category(context, to_series(numbers, len(context.page)), keys, statistic.reduce)
        return (
            Alpha(decoded(levels, result.values))
            if levels is not None and stem in reductions.PICKING
            else result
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


def _declare_duplicates(name: str, text: str, measure: Callable[[NDArray[np.intp]], Any]) -> None:
    """`measure` takes the rows' categories, numbered from 0 without gaps."""

    def run(context: Context, key: Node, *more: Node) -> Value:
        values = [series_or_sample(context, node) for node in (key, *more)]
        grids = [value for value in values if isinstance(value, Grid)]
        if len(grids) == len(values) and len({len(grid.values) for grid in grids}) == 1:
            return Vector.of(measure(_combined([column for grid in grids for column in grid.values.T])))
        codes, mask = _categories(context, values)
        result = Series.missing(len(mask))
        result.values[mask] = measure(_combined([codes[mask]]))
        return result

    register(name, run, f"{text} The keys are series or groups, and perhaps a sample; or matrices.", "x, y")


def _place_among_equals(codes: NDArray[np.intp]) -> Any:
    counts = np.bincount(codes)
    return np.argsort(np.argsort(codes, kind="stable")) - (np.cumsum(counts) - counts)[codes] + 1


_declare_duplicates("@dupsid @groupid", "The number of each row's category, from 1.", lambda codes: codes + 1)
_declare_duplicates(
    "@dupsobs", "How many rows share each row's keys.", lambda codes: np.bincount(codes)[codes]
)
_declare_duplicates("@dupselem", "Each row's place among those with its keys.", _place_among_equals)


@function("@ngroups", example="@ngroups(region)")
def category_count(context: Context, key: Node, *more: Node) -> float:
    """The number of categories of the keys, within the current sample or one given last."""
    codes, mask = _categories(context, [series_or_sample(context, node) for node in (key, *more)])
    return len(np.unique(codes[mask]))
