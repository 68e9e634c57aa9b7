"""The pictures of an equation."""

from __future__ import annotations

import numpy as np

from evlite.models.equation.regression import Observations
from evlite.numerics.arrays import Floats
from evlite.objects.graph import Graph, Panel, observations
from evlite.runtime.context import Context


def forecast_graph(
    context: Context, name: str, values: Floats, errors: Floats, actuals: dict[str, Floats]
) -> Graph:
    """The arrays cover the page's range, and the graph the current sample."""
    rows = np.flatnonzero(context.mask())
    panel = Panel(observations(context.page.calendar, rows))
    if not np.isnan(errors).all():
        panel.band((values - 2 * errors)[rows], (values + 2 * errors)[rows], "± 2 S.E.")
    panel.line(values[rows], name)
    for label, actual in actuals.items():
        panel.line(actual[rows], label)
    return Graph([panel])


def residual_graph(
    context: Context, data: Observations, residuals: Floats, standard_error: float, alone: bool
) -> Graph:
    """Residuals within one standard error, beneath the actual and fitted values."""
    panel = Panel(observations(context.page.calendar, data.rows), overlap=False)
    panel.line(residuals, "Residual")
    if not alone:
        panel.line(data.dependent, "Actual", axis="right")
        panel.line(data.dependent - residuals, "Fitted", axis="right")
    panel.left.zero_line = True
    if np.isfinite(standard_error):
        panel.horizontal(-standard_error, standard_error, pattern="dash")
    return Graph([panel])
