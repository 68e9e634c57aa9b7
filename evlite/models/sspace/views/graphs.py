"""Graph views of an sspace."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError
from evlite.models.sspace.fit.quantities import (
    SIGNAL_QUANTITIES,
    STATE_QUANTITIES,
    Quantity,
    series_types,
    series_values,
)
from evlite.models.sspace.fit.uncertainty import with_uncertainty
from evlite.models.sspace.procs.draws import DRAWS_OPTION, read_draws
from evlite.models.sspace.procs.stored import filtered
from evlite.models.sspace.sspace import StateSpace
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.moments import Moments
from evlite.objects.graph import Graph, Panel, observations
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION

BAND_OPTION = {"band=": "the half-width of the bands, in standard errors (2); 0 for none"}
# A standard error this many times the typical one belongs to the diffuse start, and would flatten the plot.
OFF_THE_SCALE = 100


def dated_panel(context: Context, rows: slice, title: str) -> Panel:
    return Panel(observations(context.page.calendar, rows), title)


def separate_lines(context: Context, names: list[str], values: Floats, rows: slice) -> Graph:
    panels = [dated_panel(context, rows, name) for name in names]
    for panel, name, column in zip(panels, names, values.T, strict=True):
        panel.line(column, name)
    return Graph(panels)


def band_width(call: Call) -> float:
    width = call.number("band", 2.0)
    if width < 0:
        raise EvliteError("band= cannot be negative.")
    return width


def add_estimate(panel: Panel, moments: Moments, column: int, label: str, width: float) -> None:
    """A line with its band. Periods whose variance is still diffuse are left out."""
    mean, se = moments.mean[:, column].copy(), moments.se[:, column]
    known = se[~np.isnan(se)]
    typical = np.quantile(known, 0.25) if len(known) else 0.0
    mean[np.isnan(se) | ((se > OFF_THE_SCALE * typical) & (se > 100))] = np.nan
    if width:
        panel.band(mean - width * se, mean + width * se, f"± {width:g} S.E.")
    panel.line(mean, label)


def _graph(
    context: Context, call: Call, model: StateSpace, quantities: dict[str, Quantity], names: list[str]
) -> Graph:
    call.expect_no_arguments()
    kind = call.choice("t", list(series_types(quantities)))
    name, statistic = series_types(quantities)[kind]
    title, run = quantities[name].title, filtered(context, model)
    draws = read_draws(context, call, model, run, statistic != "standardised")
    if statistic != "mean":
        graph = separate_lines(context, names, series_values(run, quantities, kind, draws), run.data.rows)
        for panel in graph.panels if statistic == "standardised" else []:
            panel.horizontal(-1.96, 1.96, pattern="dash")
        graph.title = (
            f"Standardised {title}s" if statistic == "standardised" else f"Standard errors of {title}s"
        )
        return graph
    panels = [dated_panel(context, run.data.rows, each) for each in names]
    moments = with_uncertainty(run, quantities[name].moments, draws)
    for column, panel in enumerate(panels):
        add_estimate(panel, moments, column, "Estimate", band_width(call))
        if quantities is SIGNAL_QUANTITIES and name in ("pred", "smooth"):
            panel.line(run.data.y[:, column], "Actual", color="gray", width=0.8)
    return Graph(panels, title=f"{title.capitalize()}s")


def _options(quantities: dict[str, Quantity]) -> dict[str, str]:
    return {"t=": ", ".join(series_types(quantities)), **BAND_OPTION, **DRAWS_OPTION, **PRINT_OPTION}


@view(
    "sspace",
    "stategraphs",
    syntax="name.stategraphs(options)",
    example="ss.stategraphs(t=smooth)",
    options=_options(STATE_QUANTITIES),
)
def state_graphs(context: Context, model: StateSpace, call: Call) -> Graph:
    """A panel for each state, with standard error bands. The types are those of makestates."""
    return _graph(context, call, model, STATE_QUANTITIES, model.estimated().states)


@view(
    "sspace",
    "signalgraphs",
    syntax="name.signalgraphs(options)",
    example="ss.signalgraphs(t=pred)",
    options=_options(SIGNAL_QUANTITIES),
)
def signal_graphs(context: Context, model: StateSpace, call: Call) -> Graph:
    """A panel for each signal, with standard error bands. The types are those of makesignals."""
    return _graph(context, call, model, SIGNAL_QUANTITIES, model.estimated().signals)


@view(
    "sspace",
    "resids",
    syntax="name.resids",
    example="ss.resids",
    options={"g": "as a graph (default)", **PRINT_OPTION},
)
def residual_graphs(context: Context, model: StateSpace, call: Call) -> Graph:
    """For each signal: its values, its one-step predictions and the standardised residuals."""
    call.expect_no_arguments()
    run, panels = filtered(context, model), []
    predicted, residuals = (series_values(run, SIGNAL_QUANTITIES, kind) for kind in ("pred", "stdresid"))
    predicted[run.paths.is_diffuse] = np.nan
    for column, name in enumerate(run.compiled.signal_names):
        panel = dated_panel(context, run.data.rows, name)
        panel.line(residuals[:, column], "Std. residual")
        panel.line(run.data.y[:, column], "Actual", axis="right")
        panel.line(predicted[:, column], "Predicted", axis="right")
        panel.overlap, panel.left.zero_line = False, True
        panels.append(panel)
    return Graph(panels)
