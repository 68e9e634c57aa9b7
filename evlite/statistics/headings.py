"""The lines that open EViews' tables of statistics."""

from __future__ import annotations

import copy
import time
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import plural
from evlite.numerics.arrays import Mask
from evlite.objects.table import Table
from evlite.runtime.context import Context
from evlite.runtime.deferred import defer
from evlite.workfile.calendar import Calendar
from evlite.workfile.sample import Sample, runs

PRINT_OPTION = {"p": "print the result"}
PROBABILITY_FORMAT = "f.4"
SINGULAR_LINE = "WARNING: Singular covariance - coefficients are not unique"
_MADE = ("rows", "columns", "cells", "styles", "rules", "notes")


def convergence_line(converged: bool, iterations: int) -> str:
    return f"Convergence {'' if converged else 'not '}achieved after {plural(iterations, 'iteration')}"


def date_line(when: float | None = None) -> str:
    """`when` is a `time.time()`; by default now."""
    return time.strftime("Date: %m/%d/%y   Time: %H:%M", time.localtime(when))


def dates_used(context: Context, rows: NDArray[np.intp]) -> str:
    """The current sample's pairs of dates, cut to the first and last of some rows inside it."""
    return _dates(context.page.calendar, context.page.sample, rows)


def _dates(calendar: Calendar, sample: Sample, rows: NDArray[np.intp]) -> str:
    inside = np.zeros(len(calendar.grid), dtype=bool)
    inside[calendar.positions[sample.dates]] = True
    used = calendar.positions[rows]
    inside[: used.min()] = inside[used.max() + 1 :] = False
    edges = [edge for start, stop in runs(inside) for edge in (start, stop - 1)]
    return " ".join(calendar.date_label(int(np.argmax(calendar.positions == edge))) for edge in edges)


def sample_lines(context: Context, rows: NDArray[np.intp]) -> list[str]:
    return described_sample(context.page.calendar, context.page.sample, context.mask(), rows)


def described_sample(calendar: Calendar, sample: Sample, mask: Mask, rows: NDArray[np.intp]) -> list[str]:
    """The sample, whose `mask` is given, and the count of rows. It is "adjusted" if NAs have cut its ends."""
    condition = f" IF {sample.condition.upper()}" if sample.condition else ""
    is_whole = not len(rows) or (len(rows) == np.count_nonzero(mask) and mask[rows].all())
    if is_whole or _dates(calendar, sample, rows) == _dates(calendar, sample, np.flatnonzero(mask)):
        return [f"Sample: {sample.pairs}{condition}", f"Included observations: {len(rows)}"]
    return [
        f"Sample (adjusted): {_dates(calendar, sample, rows)}{condition}",
        f"Included observations: {len(rows)} after adjustments",
    ]


def add_formatted_row(
    table: Table, labels: Sequence[str], values: Sequence[float | str], formats: Sequence[str]
) -> None:
    """Labels, then numbers each in its format. An empty format is the default."""
    table.add_row(*labels, *values)
    for column, style in enumerate(formats, start=len(labels) + 1):
        if style:
            table.style(table.rows, column).format = style


def headed_table(*lines: str) -> Table:
    """A table that starts with these lines and a rule."""
    table = Table()
    for line in lines:
        table.add_row(line)
    table.add_rule()
    return table


def deferred_table(opening: Sequence[str], make: Callable[[], Table]) -> Table:
    """The table that `make` gives, whose first rows are the lines of `opening`. It is made when anything
    else is read: a loop over starting values often freezes an output only to look at its status line."""
    table, made = Table(), cache(make)

    def read(name: str) -> Any:
        return (
            copy.deepcopy(getattr(made(), name)) if name == "styles" else copy.copy(getattr(made(), name))
        )  # copies of an unread table share `made`

    table.opening = opening
    defer(table, **{name: partial(read, name) for name in _MADE})
    return table
