"""Procs for the series in a graph and its legend: setelem, name and legend."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from evlite.graphs.data import label_traces
from evlite.graphs.settings import (
    Handlers,
    Setting,
    apply_settings,
    parse_settings,
    plain_text,
    sets,
    switches,
)
from evlite.objects.graph.graph import Graph
from evlite.objects.graph.parts import Legend, Panel, Trace
from evlite.objects.graph.style import PALETTE, SYMBOLS
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc

_LINES, _FILLS = ("line", "scatter", "spike"), ("bar", "area", "band", "histogram")
_SYMBOLS = {name: name for name in SYMBOLS} | {str(n): name for n, name in enumerate(list(SYMBOLS)[:12], 1)}
_SYMBOL_SIZES = {
    "xs xxs 1": 2.0,
    "s 2": 3.0,
    "m 3": 4.0,
    "l 4": 5.0,
    "xl 5": 6.5,
    "2xl xxl 6": 8.0,
    "3xl 7": 10.0,
    "4xl 8": 13.0,
}
_HATCHES = {
    "none 1": "",
    "diagonal 2": "///",
    "fdiagonal 3": "\\\\\\",
    "horizontal 4": "---",
    "vertical 5": "|||",
    "cross 6": "+++",
    "diagcross 7": "xxx",
}


@dataclass
class Element:
    """What `setelem(number)` addresses in one panel."""

    panel: Panel
    number: int

    def of_series(self) -> list[Trace]:
        if not any(trace.series for trace in self.panel.traces):
            return self.panel.traces[self.number - 1 : self.number]
        fitted = [trace for trace in self.panel.traces if not trace.series]  # they count on from the series
        beyond = self.number - len(self.panel.names)
        own = [trace for trace in self.panel.traces if self.number - 1 in trace.series]
        return fitted[beyond - 1 : beyond] if beyond > 0 else own

    def among(self, kinds: tuple[str, ...]) -> list[Trace]:
        """Lines and fills are counted apart. A number beyond those of its sort is a series' number."""
        alike = [trace for trace in self.panel.traces if trace.kind in kinds]
        return alike[self.number - 1 : self.number] or [trace for trace in self.of_series() if trace in alike]

    def rename(self, text: str) -> None:
        if self.number <= len(self.panel.names):
            self.panel.names[self.number - 1] = text
            label_traces(self.panel)
        elif len(self.panel.traces) == self.number == 1 and self.panel.title:
            self.panel.title = text
        else:
            for trace in self.of_series():
                trace.label = text


def _styles(
    kinds: tuple[str, ...], field: str, value: Callable[[Setting], object]
) -> Callable[[Element, Setting], None]:
    def change(element: Element, setting: Setting) -> None:
        chosen = value(setting)
        for trace in element.among(kinds):
            setattr(trace, field, chosen)

    return change


def _set_pattern(element: Element, setting: Setting) -> None:
    """A scatter is a line graph whose lines are off, so a pattern joins its points."""
    pattern = setting.pattern()
    for trace in element.among(_LINES):
        trace.pattern = pattern
        if trace.kind == "scatter" and pattern != "none":
            trace.kind, trace.symbol = "line", trace.symbol or "filledcircle"


def _set_axis(element: Element, setting: Setting) -> None:
    side = setting.pick({"left l": "left", "right r": "right", "bottom b": ""})
    for trace in element.of_series() if side else []:
        trace.axis = side


def _preset(setting: Setting) -> str:
    return list(PALETTE)[(int(setting.number(1, 30)) - 1) % len(PALETTE)]


def _gray(setting: Setting) -> str:
    return "#" + 3 * f"{255 - 16 * int(setting.number(1, 15)):02x}"


_ELEMENT: Handlers[Element] = {
    "linecolor lcolor": _styles(_LINES, "color", Setting.color),
    "linewidth lwidth": _styles(_LINES, "width", lambda setting: max(setting.number(0, 100), 0.1)),
    "linepattern lpattern": _set_pattern,
    "symbol": _styles(_LINES, "symbol", lambda setting: setting.pick(_SYMBOLS)),
    "symbolsize symsize": _styles(_LINES, "symbol_size", lambda setting: setting.pick(_SYMBOL_SIZES)),
    "fillcolor fcolor": _styles(_FILLS, "fill", Setting.color),
    "fillgray gray": _styles(_FILLS, "fill", _gray),
    "fillhatch hatch": _styles(_FILLS, "hatch", lambda setting: setting.pick(_HATCHES)),
    "fillopacity": _styles(_FILLS, "opacity", lambda setting: setting.number(0, 1)),
    "preset default": _styles(_LINES + _FILLS, "color", _preset),
    "axis scale axisscale": _set_axis,
    "legend": lambda element, setting: None,  # done apart, since it may count the frames instead
}


@proc(
    "graph",
    "setelem",
    syntax="name.setelem(number) setting ...",
    example="fig.setelem(1) lcolor(@rgb(0, 70, 140)) lwidth(2) legend(Output gap)",
    positional=True,
)
def set_element(context: Context, graph: Graph, call: Call) -> None:
    """Set how one series is drawn, in every frame.

    Settings: lcolor, lwidth, lpattern, symbol, symbolsize, fcolor, fillopacity, gray, hatch, preset,
    axis(left or right) and legend(text). A colour is a name, @rgb(r, g, b) or @hex(rrggbb).
    """
    number, settings, edited = _number(call, graph), parse_settings(context, call.text), graph.copy()
    apply_settings(call, settings, _ELEMENT, [Element(panel, number) for panel in edited.panels])
    for setting in settings:
        if len(setting.name) >= 3 and "legend".startswith(setting.name):
            _rename(edited, number, plain_text(setting.argument))
    graph.become(edited)


@proc("graph", "name", syntax="name.name(number) text", example="fig.name(1) Output gap", positional=True)
def name(context: Context, graph: Graph, call: Call) -> None:
    """Set what a series is called in the legend or on an axis. No text takes it out of the legend."""
    _rename(graph, _number(call, graph), plain_text(call.sentence))


def _number(call: Call, graph: Graph) -> int:
    given = [call.context.number(text) for text in call.options.positional]
    if len(given) != 1 or not 1 <= given[0] < 1e9:
        raise call.usage_error(f"{call.entry.name} needs the number of a series, 1 or more.")
    most = max(
        (
            max(
                len(panel.names) + sum(not trace.series for trace in panel.traces),
                len(panel.traces),
                len(graph.panels),
            )
            for panel in graph.panels
        ),
        default=0,
    )
    if given[0] > most:
        call.context.warn(
            f"{call.name.upper()} has no series {given[0]:.0f}, so {call.entry.name} changes nothing."
        )
    return int(given[0])


def _rename(graph: Graph, number: int, text: str) -> None:
    """Where each frame has one series, the number counts the frames."""
    if all(max(len(panel.names), len(panel.traces)) == 1 for panel in graph.panels):
        elements = [Element(panel, 1) for panel in graph.panels[number - 1 : number]]
    else:
        elements = [Element(panel, number) for panel in graph.panels]
    for element in elements:
        element.rename(text)


def _place_legend(legend: Legend, setting: Setting) -> None:
    if "," in setting.argument:
        setting.argument = (
            setting.argument.removeprefix("(").removesuffix(")")
            if setting.argument[0] == "("
            else setting.argument
        )
        legend.position, (legend.x, legend.y) = "at", setting.numbers(2, -50, 50)
        return
    legend.position = setting.pick(
        {
            "botcenter bc bottom b": "bottom",
            "botleft bl": "botleft",
            "botright br": "botright",
            "left l": "left",
            "right r": "right",
            "top t topcenter tc": "top",
        }
    )


_LEGEND: Handlers[Legend] = {
    "display": switches("shown"),
    "inbox": switches("boxed"),
    "position": _place_legend,
    "columns": sets(
        "columns", lambda setting: 0 if setting.word in ("auto", "a") else int(setting.number(0, 1000))
    ),
    "font": lambda legend, setting: setting.change_font(legend.font),
    "textcolor": lambda legend, setting: setattr(legend.font, "color", setting.color()),
}


@proc(
    "graph",
    "legend",
    syntax="name.legend setting ...",
    example="fig.legend position(botleft) columns(2) -inbox",
    positional=True,
    cosmetic=True,
)
def legend(context: Context, graph: Graph, call: Call) -> None:
    """Set the legend: display, -display, inbox, columns(n), font(face, size, +b, +i), textcolor, and
    position(left, right, top, botleft, botcenter or botright; or x, y in virtual inches)."""
    edited = graph.copy()
    settings = parse_settings(context, f"{' '.join(call.options.positional)} {call.text}")
    apply_settings(call, settings, _LEGEND, [panel.legend for panel in edited.panels])
    graph.become(edited)
