"""The components of a model with blocks, as series and as a graph."""

from __future__ import annotations

from evlite.errors import EvliteError
from evlite.models.sspace.fit.filtering import Filtered
from evlite.models.sspace.fit.uncertainty import with_uncertainty
from evlite.models.sspace.procs.draws import DRAWS_OPTION, read_draws
from evlite.models.sspace.procs.output_series import GROUP_OPTION, output_names, store_columns, store_output
from evlite.models.sspace.procs.stored import filtered
from evlite.models.sspace.sspace import StateSpace
from evlite.models.sspace.views.graphs import BAND_OPTION, add_estimate, band_width, dated_panel
from evlite.numerics.kalman.moments import Moments
from evlite.numerics.kalman.structs import PREDICTED, SMOOTHED, UPDATED
from evlite.objects.graph import Graph
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc, view
from evlite.statistics.headings import PRINT_OPTION

_KINDS = {"smooth": SMOOTHED, "filt": UPDATED, "pred": PREDICTED}
_TYPE = {"t=": "smooth (default), filt or pred", **DRAWS_OPTION}


def _components(context: Context, model: StateSpace, run: Filtered, call: Call) -> tuple[list[str], Moments]:
    """Their names, such as `trend`, or `trend1` in a block of several series, and their moments."""
    compiled, names, rows = run.compiled, [], []
    if not compiled.expansions:
        raise EvliteError(
            f"{call.name.upper()} has no @block lines.", "Use makestates or stategraphs for its states."
        )
    for expansion in compiled.expansions:
        block = expansion.block
        parts = [(block.name, expansion.components)]
        if block.type == "ll":
            parts.append((f"{block.name}_slope", [[name] for name in expansion.names("slope")]))
        for stem, sums in parts:
            names += [stem + (str(index + 1) if block.dim > 1 else "") for index in range(block.dim)]
            rows += [[compiled.states.index(state) for state in states] for states in sums]
    kind, draws = _KINDS[call.choice("t", list(_KINDS))], read_draws(context, call, model, run)
    return names, with_uncertainty(run, lambda each: each.paths.sums(kind, rows), draws)


@proc(
    "sspace",
    "makecomponents",
    syntax="name.makecomponents(options) [names | pattern]",
    example="ss.makecomponents *_hat",
    options={**_TYPE, **GROUP_OPTION},
)
def make_components(context: Context, model: StateSpace, call: Call) -> None:
    """Make a series for each component of each block, and one ending in _se for its standard error.

    A component is named after its block, with the series' number if the block has several: trend, or
    trend1 and trend2. A local linear trend also gives trend_slope. The default pattern is `*`.
    """
    run = filtered(context, model)
    originals, moments = _components(context, model, run, call)
    names = output_names(call.words or ["*"], originals, "component")
    if clash := next((name for name in names if name.lower() in run.compiled.dependents), None):
        raise EvliteError(f"A component would overwrite the signal {clash.upper()}.", "Give a pattern: *_hat")
    store_output(context, call, names, moments.mean, run.data.rows)
    store_columns(context, [f"{name}_se" for name in names], moments.se, run.data.rows)


@view(
    "sspace",
    "components",
    "decomposition",
    syntax="name.components(options)",
    example="ss.components",
    options={**_TYPE, **BAND_OPTION, **PRINT_OPTION},
)
def component_graphs(context: Context, model: StateSpace, call: Call) -> Graph:
    """Draw the decomposition: the signals, then each component with its band."""
    call.expect_no_arguments()
    run, panels = filtered(context, model), []
    names, moments = _components(context, model, run, call)
    for name, values in zip(run.compiled.signal_names, run.data.y.T, strict=True):
        panels.append(dated_panel(context, run.data.rows, name))
        panels[-1].line(values, color="black")
    for column, name in enumerate(names):
        panels.append(dated_panel(context, run.data.rows, name.upper()))
        add_estimate(panels[-1], moments, column, "Estimate", band_width(call))
        panels[-1].legend.shown = False
    return Graph(
        panels, title=f"Components of {call.name.upper()}", columns=min(max(len(run.compiled.signals), 2), 4)
    )
