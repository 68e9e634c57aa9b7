"""Pairwise tests of Granger causality."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np

from evlite.errors import EvliteError
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Design, ratio
from evlite.numerics.residual_tests import f_tail
from evlite.objects.group import Group, checked_list, data_matrix
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, view
from evlite.statistics.correlogram import whole_option
from evlite.statistics.headings import PRINT_OPTION, PROBABILITY_FORMAT, date_line, headed_table


@view(
    "group", "cause", syntax="name.cause(lags)", example="g.cause(4)", options=PRINT_OPTION, positional=True
)
def group_causality(context: Context, group: Group, call: Call) -> Table:
    """For each pair, F tests that the lags of one series add nothing to those of the other. 2 by default."""
    return _table(context, group.members, whole_option(call, 2))


@command(
    "cause", syntax="cause(lags) series ...", example="cause(4) gdp m1", options=PRINT_OPTION, positional=True
)
def causality(context: Context, call: Call) -> Table:
    """Test each pair in a list of series for Granger causality."""
    return _table(context, checked_list(context, call.text), whole_option(replace(call, raw=""), 2))


def _table(context: Context, names: list[str], lags: int) -> Table:
    if len(names) < 2:
        raise EvliteError("A causality test needs at least two series.")
    if 3 * lags + 1 >= len(context.page):
        raise EvliteError(f"Insufficient number of observations for {lags} lags.")
    shift, sample = context.page.calendar.shift, context.page.sample.text
    pasts = [
        np.column_stack([shift(x, -lag) for lag in range(lags + 1)]) for x in data_matrix(context, names).T
    ]
    table = headed_table(
        "Pairwise Granger Causality Tests", date_line(), f"Sample: {sample}", f"Lags: {lags}"
    )
    table.add_row(" Null Hypothesis:", "Obs", "F-Statistic", "Prob. ")
    for pair in combinations(range(len(names)), 2):
        table.add_rule()
        rows = context.mask() & np.isfinite(pasts[pair[0]] + pasts[pair[1]]).all(axis=1)
        for (own, other), count in ((pair, rows.sum()), (pair[::-1], "")):
            label = f" {names[other]} does not Granger Cause {names[own]}"
            table.add_row(label, count, *_f_test(pasts[own][rows], pasts[other][rows, 1:]))
            table.style(table.rows, 2).format = "f.0"
            table.style(table.rows, 3).format = "c7"
            table.style(table.rows, 4).format = PROBABILITY_FORMAT
    table.add_rule()
    return table


def _f_test(own: Floats, other: Floats) -> tuple[float, float]:
    """`own` is the series and then its lags. NaN with too few observations or collinear lags."""
    count, lags = other.shape
    if (freedom := count - 2 * lags - 1) < 1:
        return np.nan, np.nan
    design = Design(np.column_stack([np.ones(count), own[:, 1:], other]))
    if design.collinear_columns():
        return np.nan, np.nan
    gain, left = design.q[:, -lags:].T @ own[:, 0], design.residuals(own[:, 0])
    statistic = ratio(gain @ gain / lags, left @ left / freedom)
    return statistic, f_tail(statistic, lags, freedom)
