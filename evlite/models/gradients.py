"""Derivatives by each coefficient at each observation: as series, tables and graphs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evlite.models.named_series import free_names
from evlite.numerics.arrays import Floats
from evlite.objects.graph import Graph, Panel, observations
from evlite.objects.group import store_group
from evlite.objects.series import store_series
from evlite.objects.sheet import labelled_table
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.statistics.headings import PRINT_OPTION, headed_table

VIEW_OPTIONS = {"t": "a table of each observation's", "g": "graphs of them", **PRINT_OPTION}
PROC_OPTIONS = {"n=": "a group to hold the series"}


class Derivatives(NamedTuple):
    names: list[str]  # of the k coefficients
    rows: NDArray[np.intp]  # (n,), in the page
    values: Floats  # (n, k)

    def store(self, call: Call, stem: str) -> None:
        """As series, under the names given or else numbered."""
        context, wanted = call.context, len(self.names)
        names = call.words or free_names(context, [stem] * wanted)
        if len(names) != wanted:
            raise call.usage_error(f"{call.entry.name} needs {wanted} names, one for each coefficient.")
        for name, column in zip(names, self.values.T, strict=True):
            spread = np.full(len(context.page), np.nan)
            spread[self.rows] = column
            store_series(context, name, spread)
        if call.option("n"):
            store_group(context, call.option("n"), [name.upper() for name in names])

    def shown(self, call: Call, title: str) -> Graph | Table:
        """By default, their sums."""
        call.expect_no_arguments()
        context = call.context
        if call.flag("g"):
            return series_graph(context, self.rows, dict(zip(self.names, self.values.T, strict=True)))
        if call.flag("t"):
            dates = [context.page.calendar.label(row) for row in self.rows.tolist()]
            return labelled_table(dates, self.names, self.values.tolist())
        table = headed_table(title, "at the estimated parameters", call.name.upper())
        table.add_row("Coefficient", "Sum", "Mean")
        table.add_rule()
        for row in zip(self.names, self.values.sum(axis=0), self.values.mean(axis=0), strict=True):
            table.add_row(*row)
        table.add_rule()
        return table


def series_graph(context: Context, rows: NDArray[np.intp], lines: dict[str, Floats]) -> Graph:
    """A panel for each line, which has a value for each of the rows."""
    panels = [Panel(observations(context.page.calendar, rows)) for _ in lines]
    for panel, (label, values) in zip(panels, lines.items(), strict=True):
        panel.line(values, label)
    return Graph(panels)
