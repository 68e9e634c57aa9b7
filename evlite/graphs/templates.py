"""Templates: giving one graph the look of another, or a named look."""

from __future__ import annotations

import copy

from evlite.graphs.settings import warn_not_drawn
from evlite.language.words import unquote
from evlite.objects.graph.graph import Graph
from evlite.objects.graph.parts import Axis, Guide, Panel, Trace
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc

_GRAPH_LOOK = ("background", "monochrome", "note_default", "line_default", "shade_color", "spacing")
_PANEL_LOOK = (
    "legend",
    "size",
    "frame",
    "fill",
    "bar_gaps",
    "bar_labels",
    "grid_color",
    "grid_pattern",
    "grid_width",
)
_AXIS_LOOK = ("grid", "ticks", "font", "angle", "date_format")
_AXIS_SCALE = ("low", "high", "fit", "log", "inverted", "zero_line", "decimals", "prefix", "suffix", "units")
_TRACE_LOOK = ("color", "fill", "opacity", "hatch", "pattern", "width", "symbol", "symbol_size")


@proc(
    "graph",
    "template",
    syntax="name.template[(options)] template",
    example="fig.template monochrome",
    options={
        "t": "also copy its text, lines and shading",
        "axis": "also copy the ranges and formats of its axes",
    },
    cosmetic=True,
)
def template(context: Context, graph: Graph, call: Call) -> None:
    """Take the look of another graph, or one of default, classic, modern, spartan and monochrome."""
    if len(call.words) != 1:
        raise call.usage_error("template takes one name.")
    apply_template(call, graph, call.words[0], with_marks=call.flag("t"), with_scales=call.flag("axis"))


def apply_template(call: Call, graph: Graph, name: str, with_marks: bool, with_scales: bool = False) -> None:
    name = unquote(name)
    found = call.context.find(name)
    model = found if isinstance(found, Graph) else _named_look(name.lower())
    if model is None:
        warn_not_drawn(call, f"The template {name}")
        return
    model = model.copy()
    _copy(model, graph, _GRAPH_LOOK)
    if with_marks:
        graph.notes = model.notes
    for panel in graph.panels if model.panels else []:
        source = model.panels[0]
        _copy(source, panel, _PANEL_LOOK)
        for side in ("left", "right", "bottom"):
            _copy(getattr(source, side), getattr(panel, side), _AXIS_LOOK + _AXIS_SCALE * with_scales)
        for old, new in zip(source.traces, panel.traces, strict=False):
            _copy(old, new, _TRACE_LOOK)
        if with_marks:
            panel.notes = copy.deepcopy(source.notes)
            panel.guides = [copy.copy(guide) for guide in source.guides if _fits(guide, source, panel)]


def _named_look(name: str) -> Graph | None:
    looks = {
        "default": Panel(),
        "modern": Panel(),
        "monochrome": Panel(),
        "classic": Panel(frame="all", left=Axis(grid=False), size=(4.0, 3.0)),
        "spartan": Panel(left=Axis(grid=False)),
    }
    return Graph([looks[name]], monochrome=name == "monochrome") if name in looks else None


def _fits(guide: Guide, source: Panel, target: Panel) -> bool:
    """A date means something else at another frequency."""
    return guide.axis != "bottom" or (source.x.frequency, source.x.is_dated) == (
        target.x.frequency,
        target.x.is_dated,
    )


def _copy(source: Graph | Panel | Axis | Trace, target: object, fields: tuple[str, ...]) -> None:
    for name in fields:
        setattr(target, name, copy.deepcopy(getattr(source, name)))
