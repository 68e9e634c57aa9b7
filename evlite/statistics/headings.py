"""The lines that open EViews' tables of statistics."""

from __future__ import annotations

import time

import numpy as np
from numpy.typing import NDArray

from evlite.objects.table import Table
from evlite.runtime.context import Context
from evlite.workfile.sample import runs

PRINT_OPTION = {"p": "print the result"}
PROBABILITY_FORMAT = "f.4"


def date_line() -> str:
    return time.strftime("Date: %m/%d/%y   Time: %H:%M")


def dates_used(context: Context, rows: NDArray[np.intp]) -> str:
    """The current sample's pairs of dates, cut to the first and last of some rows inside it."""
    calendar, sample = context.page.calendar, context.page.sample
    inside = np.zeros(len(calendar.grid), dtype=bool)
    inside[calendar.positions[sample.dates]] = True
    used = calendar.positions[rows]
    inside[: used.min()] = inside[used.max() + 1 :] = False
    edges = [edge for start, stop in runs(inside) for edge in (start, stop - 1)]
    return " ".join(calendar.date_label(int(np.argmax(calendar.positions == edge))) for edge in edges)


def sample_lines(context: Context, rows: NDArray[np.intp]) -> list[str]:
    """The sample and the count of rows. It is "adjusted" if missing values have cut its ends."""
    sample, wanted = context.page.sample, np.flatnonzero(context.mask())
    condition = f" IF {sample.condition.upper()}" if sample.condition else ""
    if not len(rows) or dates_used(context, rows) == dates_used(context, wanted):
        return [f"Sample: {sample.pairs}{condition}", f"Included observations: {len(rows)}"]
    return [
        f"Sample (adjusted): {dates_used(context, rows)}{condition}",
        f"Included observations: {len(rows)} after adjustments",
    ]


def headed_table(*lines: str) -> Table:
    """A table that starts with these lines and a rule."""
    table = Table()
    for line in lines:
        table.add_row(line)
    table.add_rule()
    return table
