"""Correlograms."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from evlite.errors import EvliteError
from evlite.numerics.arrays import Floats
from evlite.numerics.residual_tests import autocorrelations, ljung_box, partial_autocorrelations
from evlite.objects.group import Group, data_matrix
from evlite.objects.series import Series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION, date_line, headed_table, sample_lines

BAR_WIDTH = 7  # characters for a correlation of one


def lag_count(call: Call, observations: int) -> int:
    """The number in the brackets, or one that suits the sample. There are fewer lags than observations."""
    if observations < 2:
        raise EvliteError("Insufficient number of observations.", "Check the sample, and the data for NA.")
    given = whole_option(call, default=min(4 * (observations // 10 + 1), 36))
    return min(given, observations - 1)


def whole_option(call: Call, default: int) -> int:
    """The n of `view(n)`."""
    call.expect_no_arguments()
    numbers = [call.context.number(text) for text in call.options.positional] or [default]
    if len(numbers) > 1 or not 1 <= numbers[0] < 1e9 or numbers[0] % 1:
        raise call.usage_error(f"{call.entry.name} takes one whole number, 1 or more.")
    return int(numbers[0])


def correlogram(context: Context, values: Floats, lags: int, lines: Sequence[str] = ()) -> Table:
    """`values` covers the page's range, and is NA outside the sample."""
    rows = np.flatnonzero(~np.isnan(values))
    starts = [start for start, _ in context.page.calendar.section_bounds[1:]]
    values = np.insert(values, np.repeat(starts, lags).astype(int), np.nan)  # no lag spans two cross-sections
    correlations = autocorrelations(values, lags)
    columns = (correlations, partial_autocorrelations(correlations), *ljung_box(values, lags))

    table = headed_table(date_line(), *sample_lines(context, rows), *lines)
    table.add_row("Autocorrelation", "Partial Correlation", "", "AC", "PAC", "Q-Stat", "Prob")
    table.add_rule()
    for lag, numbers in enumerate(zip(*columns, strict=True), start=1):
        table.add_row(_bar(numbers[0], len(rows)), _bar(numbers[1], len(rows)), lag, *numbers)
        for column, style in enumerate(("i", "f.3", "f.3", "c6", "f.3"), start=3):
            table.style(table.rows, column).format = style
    table.add_rule()
    return table


def _bar(correlation: float, observations: int) -> str:
    """Stars for the correlation, between dots at two standard errors."""
    cells = [" "] * BAR_WIDTH + ["|"] + [" "] * BAR_WIDTH
    bound = min(max(round(BAR_WIDTH * 2 / observations**0.5), 1), BAR_WIDTH)
    cells[BAR_WIDTH - bound] = cells[BAR_WIDTH + bound] = "."
    length = round(BAR_WIDTH * float(np.clip(np.nan_to_num(correlation), -1, 1)))
    for step in range(1, abs(length) + 1):
        cells[BAR_WIDTH + (step if length > 0 else -step)] = "*"
    return "".join(cells)


@view(
    "series group",
    "correl",
    syntax="name.correl[(lags, d=n)]",
    example="y.correl(8)",
    options={"d=": "the number of times to difference first", **PRINT_OPTION},
    positional=True,
)
def series_correlogram(context: Context, data: Series | Group, call: Call) -> Table:
    """Autocorrelations, partial autocorrelations and Ljung-Box statistics. A group uses its first member.

    Frozen, lag 1 is in row 7, with AC, PAC, Q and its p-value in columns 4 to 7.
    """
    values = data.values if isinstance(data, Series) else context.series(data.member_at(1))
    for _ in range(min(call.integer("d", 0), len(values))):
        values = values - context.page.calendar.shift(values, -1)
    values = np.where(context.mask(), values, np.nan)
    return correlogram(context, values, lag_count(call, int(np.sum(~np.isnan(values)))))


@view(
    "group", "cross", syntax="name.cross[(lags)]", example="g.cross(4)", options=PRINT_OPTION, positional=True
)
def cross_correlogram(context: Context, group: Group, call: Call) -> Table:
    """The correlations of the first member with lags and leads of the second."""
    names = [group.member_at(1), group.member_at(2)]
    data = data_matrix(context, names)
    used = context.mask() & ~np.isnan(data).any(axis=1)
    rows = np.flatnonzero(used)
    lags = lag_count(call, len(rows))
    first, second = np.where(used[:, None], data - data[rows].mean(axis=0), 0.0).T
    scale = np.sqrt((first @ first) * (second @ second))

    note = "Correlations are asymptotically consistent approximations"
    table = headed_table(date_line(), *sample_lines(context, rows), note)
    table.add_row("{},{}(-i)".format(*names), "{},{}(+i)".format(*names), "i", "lag", "lead")
    table.add_rule()
    for lag in range(lags + 1):
        shifted = [np.nan_to_num(context.page.calendar.shift(second, step)) for step in (-lag, lag)]
        correlations = [first @ other / scale for other in shifted]
        table.add_row(*(_bar(value, len(rows)) for value in correlations), lag, *correlations)
        for column, style in enumerate(("i", "f.4", "f.4"), start=3):
            table.style(table.rows, column).format = style
    table.add_rule()
    return table
