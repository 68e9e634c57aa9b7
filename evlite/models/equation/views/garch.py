"""The conditional variance of an ARCH equation."""

from __future__ import annotations

from evlite.errors import EvliteError
from evlite.models.equation.equation import Equation, Fit
from evlite.models.equation.observed import observed
from evlite.models.gradients import series_graph
from evlite.models.named_series import free_names
from evlite.objects.graph import Graph
from evlite.objects.series import store_series
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc, view
from evlite.statistics.headings import PRINT_OPTION


def _arch_fit(equation: Equation, call: Call) -> Fit:
    if equation.usable.specification.variance is None:
        raise EvliteError(f"{call.entry.name} needs an equation estimated by arch.", "Write: eq.arch y c")
    return equation.usable


@proc(
    "equation",
    "makegarch",
    syntax="name.makegarch [series]",
    example="equation v.arch(1, 0) y c\nv.makegarch h",
)
def make_variance(context: Context, equation: Equation, call: Call) -> None:
    """Save the conditional variance over the estimation sample. The default name is GARCH01."""
    names = call.words or free_names(context, ["garch"])
    if len(names) > 1:
        raise call.usage_error("makegarch takes one name.")
    with observed(context, _arch_fit(equation, call)) as (data, _):
        store_series(context, names[0], data.over_page(context, data.weights**-2))


@view(
    "equation",
    "garch",
    syntax="name.garch[(v)]",
    example="equation v.arch(1, 0) y c\nv.garch",
    options={"v": "the variance", **PRINT_OPTION},
)
def variance_graph(context: Context, equation: Equation, call: Call) -> Graph:
    """A graph of the conditional standard deviation."""
    call.expect_no_arguments()
    label, power = ("variance", -2) if call.flag("v") else ("standard deviation", -1)
    with observed(context, _arch_fit(equation, call)) as (data, _):
        return series_graph(context, data.rows, {f"Conditional {label}": data.weights**power})
