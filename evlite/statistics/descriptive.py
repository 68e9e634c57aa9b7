"""Descriptive statistics, and the data behind a distribution graph."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, unsupported
from evlite.graphs.data import Data
from evlite.graphs.distributions import SHAPES, add_shape, quantiles
from evlite.graphs.settings import Setting
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import ratio
from evlite.numerics.residual_tests import jarque_bera
from evlite.objects.graph import Domain, Panel
from evlite.objects.group import Group, checked_list, data_matrix
from evlite.objects.matrix import MATRIX_KINDS, Matrix
from evlite.objects.series import Series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc, view
from evlite.statistics.headings import PRINT_OPTION, date_line, headed_table, sample_lines

STATS_OPTIONS = {"i": "each series over its own observations, not only those that all have", **PRINT_OPTION}
SHAPE_OPTIONS = {
    "scale=": "for hist and freqpoly: freq (default), relfreq or dens",
    "binw=": "eviews (default), or user with binval=",
    "binval=": "the width of the bins",
    "anchor=": "an edge of a bin",
    "k=": "the kernel: e (Epanechnikov, default), r, u, n, b, t or c",
    "b=": "its bandwidth; Silverman's by default",
    "ngrid=": "its number of points; 100 by default",
    "x": "exact evaluation, which is always used",
    "dist=": "for theory and theoryqq: normal (default), or another as in distplot",
    "p1=": "its first parameter",
    "p2=": "its second",
    "p3=": "its third",
    "noci": "no confidence limits, which are never saved",
}


@dataclass
class Columns:
    """Series over the current sample, or the columns of a matrix."""

    names: list[str]
    values: Floats  # (rows, names)
    rows: NDArray[np.intp] | None = None  # of the page; None for a matrix

    @classmethod
    def of(cls, context: Context, item: Series | Group | Matrix, name: str) -> Columns:
        if isinstance(item, Matrix):
            count = item.values.shape[1]
            labelled = len(item.column_labels) == count
            return cls(item.column_labels if labelled else [f"C{n + 1}" for n in range(count)], item.values)
        rows = np.flatnonzero(context.mask())
        if isinstance(item, Series):
            return cls([name.upper()], item.values[rows, None], rows)
        if not item.members:
            raise EvliteError("There are no series to describe.", "List some, or add them to the group.")
        return cls(list(item.members), data_matrix(context, item.members)[rows], rows)

    def complete(self) -> Columns:
        kept = ~np.isnan(self.values).any(axis=1)
        return Columns(self.names, self.values[kept], None if self.rows is None else self.rows[kept])

    def sample_lines(self, context: Context) -> list[str]:
        if self.rows is None:
            return [f"Sample: 1 {len(self.values)}", f"Included observations: {len(self.values)}"]
        return sample_lines(context, self.rows)


@view(
    f"series group {MATRIX_KINDS}",
    "stats",
    syntax="name.stats[(i)]",
    example="y.stats",
    options=STATS_OPTIONS,
)
def statistics(context: Context, item: Series | Group | Matrix, call: Call) -> Table:
    """Descriptive statistics. Frozen, the first mean is in cell (6,2)."""
    call.expect_no_arguments()
    return _statistics_table(context, Columns.of(context, item, call.name), call)


@command("stats", syntax="stats[(i)] series ...", example="stats y log(x)", options=STATS_OPTIONS)
def statistics_command(context: Context, call: Call) -> Table:
    """Descriptive statistics of some series."""
    return _statistics_table(context, Columns.of(context, Group(checked_list(context, call.text)), ""), call)


def _statistics_table(context: Context, columns: Columns, call: Call) -> Table:
    table = headed_table(date_line(), columns.sample_lines(context)[0])
    table.add_row("", *columns.names)
    table.add_rule()
    values = columns.values if call.flag("i") else columns.complete().values
    described = [_described(column[~np.isnan(column)]) for column in values.T]
    for label in described[0]:
        if label in ("Jarque-Bera", "Sum", "Observations"):
            table.add_row()
        table.add_row(f" {label}", *(each[label] for each in described))
        if style := {"Probability": "f.6", "Observations": "i"}.get(label):
            for column in range(2, len(described) + 2):
                table.style(table.rows, column).format = style
    return table


def _described(values: Floats) -> dict[str, float]:
    count, normality = len(values), jarque_bera(values)
    values = values if count else np.array([math.nan])
    squares = float(np.sum((values - values.mean()) ** 2))
    return {
        "Mean": values.mean(),
        "Median": float(np.median(values)),
        "Maximum": values.max(),
        "Minimum": values.min(),
        "Std. Dev.": math.sqrt(ratio(squares, count - 1)),
        "Skewness": normality.skewness,
        "Kurtosis": normality.kurtosis,
        "Jarque-Bera": normality.statistic,
        "Probability": normality.probability,
        "Sum": values.sum(),
        "Sum Sq. Dev.": squares,
        "Observations": count,
    }


@proc(
    "series group vector coef matrix",
    "distdata",
    syntax="name.distdata[(dtype=, options)] matrix",
    example="y.distdata(dtype=kernel, ngrid=50) density",
    options={
        "dtype=": "hist (default), freqpoly, kernel, theory, cdf, survivor, logsurvivor, quantile, theoryqq",
        **SHAPE_OPTIONS,
        "mult=": "no effect on these types",
    },
    missing_options=("rightclosed", "nshifts=", "ci=", "q=", "bracket"),
)
def distribution_data(context: Context, item: Series | Group | Matrix, call: Call) -> None:
    """Save what distplot would draw, as a matrix of horizontal and vertical values.

    A histogram has three columns: each bin's lower edge, its upper edge and its height. The results
    for several series or columns stand side by side.
    """
    if len(call.words) != 1:
        raise call.usage_error("distdata needs one name, for the matrix.")
    samples = [np.sort(column[~np.isnan(column)]) for column in Columns.of(context, item, call.name).values.T]
    if not all(map(len, samples)):
        raise EvliteError(f"{call.name.upper()} is NA throughout the sample.", "Widen the sample with smpl.")
    if call.option("dtype").lower() in ("kernfit", "nnfit", "empqq"):
        raise unsupported(f"Saving the data of {call.option('dtype')}")
    shape = call.choice("dtype", [*SHAPES.split(), "theoryqq"])
    options = ", ".join(
        key + value for key, value in call.options.given.items() if key not in ("dtype=", "mult=")
    )
    setting = Setting(
        context, "theory" if shape == "theoryqq" else shape, True, options, f"{shape}({options})"
    )
    context.existing(call.words[0], Matrix)
    blocks = [_points(call, shape, setting, values) for values in samples]
    rows = max(map(len, blocks))
    padded = [np.pad(block, ((0, rows - len(block)), (0, 0)), constant_values=np.nan) for block in blocks]
    context.store(call.words[0], Matrix(np.hstack(padded)))


def _points(call: Call, shape: str, setting: Setting, values: Floats) -> Floats:
    panel = Panel()
    if shape == "theoryqq":
        (panel,) = quantiles(call, Data([call.name], values[:, None], Domain()), [setting])
    else:
        add_shape(panel, setting, values, densities=False)
    x, y = np.asarray(panel.traces[0].x), panel.traces[0].y
    if shape == "hist":
        return np.column_stack([x[:-1], x[1:], y])
    points = np.column_stack([x, y])
    if shape in ("cdf", "survivor", "logsurvivor", "quantile"):  # drawn as steps: keep where each one ends
        return points[1::2][(np.diff(values, append=np.inf) > 0)[: len(points) // 2]]
    return points
