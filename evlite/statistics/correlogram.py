"""Correlograms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.numerics.arrays import Floats
from evlite.numerics.residual_tests import autocorrelations, ljung_box, partial_autocorrelations
from evlite.objects.group import Group, checked_list, data_matrix
from evlite.objects.series import Series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, view
from evlite.statistics.headings import PRINT_OPTION, add_formatted_row, date_line, headed_table, sample_lines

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


def correlogram(
    context: Context, values: Floats, lags: int, lines: Sequence[str] = (), fitted: int = 0, title: str = ""
) -> Table:
    """`values` covers the page's range, and is NA outside the sample. `fitted` counts ARMA terms.

    For residuals, `lines` stand in place of the count of observations, and a rule follows them.
    """
    rows = np.flatnonzero(~np.isnan(values))
    starts = [start for start, _ in context.page.calendar.section_bounds[1:]]
    values = np.insert(values, np.repeat(starts, lags).astype(int), np.nan)  # no lag spans two cross-sections
    correlations = autocorrelations(values, lags)
    columns = (correlations, partial_autocorrelations(correlations), *ljung_box(values, lags, fitted))

    if fitted and not lines:
        lines = [f"Q-statistic probabilities adjusted for {plural(fitted, 'ARMA term')}"]
    sample, count = sample_lines(context, rows)
    table = Table(title=title)
    for line in (date_line(), sample, *(lines or [count])):
        table.add_row(line)
    if lines:
        table.add_rule()
    table.add_row("Autocorrelation", "Partial Correlation", "", "AC ", " PAC", " Q-Stat", " Prob")
    table.add_rule()
    for lag, numbers in enumerate(zip(*columns, strict=True), start=1):
        bars = [_bar(number, len(rows)) for number in numbers[:2]]
        add_formatted_row(
            table, bars, [lag, *numbers[: 3 + (lag > fitted)]], ("i", "f.3", "f.3", "c6", "f.3")
        )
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

    Frozen, lag 1 is in row 6, with AC, PAC, Q and its p-value in columns 4 to 7.
    """
    values = data.values if isinstance(data, Series) else context.series(data.member_at(1))
    name = call.name.upper() if isinstance(data, Series) else data.member_at(1)
    if order := call.integer("d", 0):
        name = f"D({name})" if order == 1 else f"D({name},{order})"
    for _ in range(min(order, len(values))):
        values = values - context.page.calendar.shift(values, -1)
    values = np.where(context.mask(), values, np.nan)
    return correlogram(
        context, values, lag_count(call, int(np.sum(~np.isnan(values)))), title=f"Correlogram of {name}"
    )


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
        bars = [_bar(value, len(rows)) for value in correlations]
        add_formatted_row(table, bars, [lag, *correlations], ("i", "f.4", "f.4"))
    table.add_rule()
    return table


@command(
    "cross",
    syntax="cross[(lags)] series series",
    example="cross(4) y x",
    options=PRINT_OPTION,
    positional=True,
)
def cross_command(context: Context, call: Call) -> Table:
    """The correlations of a series with lags and leads of another."""
    group = Group(checked_list(context, call.text))
    with context.true_names():
        return cross_correlogram(context, group, replace(call, raw=""))
