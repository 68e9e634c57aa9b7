"""The types of graph. Each is a command, a view of data objects, and a proc that fills a graph."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from evlite.errors import EvliteError, unsupported
from evlite.graphs import categorical, charts, distributions, pairs
from evlite.graphs.data import Data, label_traces, read_data
from evlite.graphs.settings import Setting, parse_settings
from evlite.graphs.templates import apply_template
from evlite.language.words import split_terms, unquote
from evlite.objects.graph.graph import Graph, Source
from evlite.objects.graph.parts import Panel
from evlite.objects.group import Group, checked_list
from evlite.objects.matrix import MATRIX_KINDS, Matrix
from evlite.runtime import registry
from evlite.runtime.call import Call, parse_options
from evlite.runtime.context import Context
from evlite.workfile.page import WorkfileObject

MOST_PANELS = 400
_DATA_OBJECTS = f"series group {MATRIX_KINDS}"

_COMMON = {
    "o=": "take the look of a template: a graph, or default, classic, modern, spartan or monochrome",
    "t=": "take the look, text, lines and shading of a graph",
    "contract=": "draw a statistic, such as mean, of each series or of each category in within()",
    "p": "print it, which shows it",
}
_SCALES = {
    "a": "one scale (the default)",
    "d": "the first series on the left scale and the rest on the right, kept apart",
    "x": "as d, but they may cross",
    "n": "normalise each series to mean 0 and standard deviation 1",
    "panel=": "on a panel page: stack, individual, combine, mean, median, mean2sd, mean2se, med25, ...",
}
_SEVERAL = {"m": "a frame for each series", "s": "stack the series", **_SCALES}
_FILLED = {**_SEVERAL, "l": "draw all but the first series as lines"}
_DISTRIBUTION = {"s": "all the series in one frame", "m": "a frame for each (default)"}
_XY = {
    **_SEVERAL,
    "mult=": "a frame for each pair: first (against the rest), pairs, mat or lower",
    "r": "add the regression line",
    "b": "take the series in pairs",
    "panel=": "on a panel page: stack or individual",
}


@dataclass(frozen=True)
class Kind:
    build: Callable[[Call, Data, list[Setting]], list[Panel]]
    help: str
    example: str = "x y"
    options: dict[str, str] = field(default_factory=dict)
    specs: str = ""  # the keywords that may follow the series


_KINDS = {
    "line plot": Kind(charts.simple, "Draw series as lines.", options=_SEVERAL),
    "bar": Kind(charts.simple, "Draw series as bars.", options=_FILLED),
    "area": Kind(charts.simple, "Draw series as filled areas.", options=_FILLED),
    "spike": Kind(charts.simple, "Draw series as spikes from zero.", options=_FILLED),
    "dot": Kind(charts.simple, "Draw series as dots.", options=_SEVERAL),
    "band": Kind(
        charts.band, "Fill between pairs of series. One left over is a line.", "low high y", _SCALES
    ),
    "errbar hilo": Kind(
        charts.error_bars,
        "Join the first two series by upright lines. Any others are dots.",
        "high low y",
        _SCALES,
    ),
    "mixed": Kind(
        charts.mixed,
        "Draw each series in a way of its own: line, bar, area, spike, dot, band, stackedbar, stackedarea,\n"
        "stackedline or stackedspike, each with names or numbers of series in brackets.",
        "stackedbar(x, y) line(z)",
        {**_SCALES, "llast": "draw lines on top (always so)"},
        charts.MIXED_TYPES,
    ),
    "seasplot": Kind(
        charts.seasonal, "Draw a series season by season.", "y", {"m": "a line for each season"}
    ),
    "scat": Kind(
        pairs.against,
        "Scatter each later series against the first. linefit, kernfit, nnfit, orthreg,\n"
        "cellipse and user add lines.",
        "x y linefit",
        _XY,
        pairs.FITS,
    ),
    "scatpair": Kind(
        pairs.against, "Scatter the second series of each pair against the first.", "x y", _XY, pairs.FITS
    ),
    "scatmat": Kind(
        pairs.against,
        "Scatter every series against every other.",
        "x y z",
        {"l": "each pair once"},
        pairs.FITS,
    ),
    "xyline xy": Kind(
        pairs.against, "Draw each later series against the first, as lines.", "x y", _XY, pairs.FITS
    ),
    "xypair": Kind(
        pairs.against,
        "Draw the second series of each pair against the first, as lines.",
        "x y",
        _XY,
        pairs.FITS,
    ),
    "xyarea": Kind(pairs.against, "Draw each later series against the first, as areas.", "x y", _XY),
    "hist": Kind(distributions.histograms, "Draw a histogram, with moments and the Jarque-Bera test.", "y"),
    "distplot": Kind(
        distributions.distribution,
        "Draw a distribution: any of hist (the default), freqpoly, kernel, theory, cdf,\n"
        "survivor, logsurvivor and quantile.",
        "y hist kernel",
        _DISTRIBUTION,
        distributions.SHAPES,
    ),
    "qqplot": Kind(
        distributions.quantiles,
        "Draw quantiles against those of a distribution (theory) or of the first series (empirical).",
        "y",
        _DISTRIBUTION,
        "theory empirical symmetry",
    ),
    "boxplot": Kind(
        distributions.boxes, "Draw a box plot of each series.", options={"m": "a frame for each"}
    ),
}
_BY_NAME = {names.split()[0]: kind for names, kind in _KINDS.items()}


def make_graph(call: Call, series: list[str], text: str) -> Graph:
    """The graph of `series`, or if there are none of those that `text` lists. `text` may hold specs."""
    context = call.context
    listed, specs = _split_arguments(call, text)
    if series and listed:
        raise call.usage_error(f'{call.entry.name} does not know "{listed[0]}".')
    series = [*series, *(expression for term in listed for expression in expand(context, term))]
    if call.entry.name == "mixed":
        written = [
            spec.written
            if spec.name in categorical.FACTORS
            else charts.number_members(spec, series, lambda word: expand(context, word))
            for spec in specs
        ]
    else:
        written = [spec.written for spec in specs]
    if not series:
        raise call.usage_error(f"{call.entry.name} has no series to draw.")
    sample = "" if _is_matrix(context, series[0]) else context.page.sample.text
    source = Source(0, call.entry.name, call.options.text, series, written, sample)
    graph = Graph(build_panels(context, source))
    graph.sources = [replace(source, panels=len(graph.panels))]
    if call.entry.name == "scatmat" and not call.flag("l"):
        graph.columns = round(len(graph.panels) ** 0.5)
    if template := call.option("t", "o"):
        apply_template(call, graph, template, with_marks=bool(call.option("t")))
    return graph


def build_panels(context: Context, source: Source) -> list[Panel]:
    entry = registry.lookup("command", source.command)
    call = Call(context, entry, parse_options(source.options, entry), "")
    data = read_data(context, source.series, source.sample)
    if source.command == "scatmat" or call.option("mult")[:1].lower() in ("m", "l"):
        _check_panels(len(data) ** 2)
    kind, settings = _BY_NAME[source.command], parse_settings(context, " ".join(source.specs))
    factors = [spec for spec in settings if spec.name in categorical.FACTORS]
    specs = [spec for spec in settings if spec not in factors]
    panels = categorical.by_category(
        call, data, factors, lambda part: kind.build(call, part, specs), kind.build is pairs.against
    )
    _check_panels(len(panels))
    for panel in panels:
        label_traces(panel)
    return panels


def expand(context: Context, term: str) -> list[str]:
    """The series in a term, or the matrix that it names."""
    term = unquote(term)
    return (
        [context.with_true_names(term).upper()] if _is_matrix(context, term) else checked_list(context, term)
    )


def _check_panels(count: int) -> None:
    if count > MOST_PANELS:
        raise EvliteError(f"A graph of {count:,} frames is too large.", f"The limit is {MOST_PANELS}.")


def _is_matrix(context: Context, term: str) -> bool:
    return term.isidentifier() and isinstance(context.find(term), Matrix)


def _split_arguments(call: Call, text: str) -> tuple[list[str], list[Setting]]:
    context, keywords = call.context, [*_BY_NAME[call.entry.name].specs.split(), *categorical.FACTORS]
    listed, specs = [], []
    for term in filter(None, (term.strip(",") for term in split_terms(text))):
        head, bracket, _ = term.lower().partition("(")
        is_object = head.isidentifier() and context.find(head) is not None
        if head in keywords and (not is_object or (bracket and "(-" not in term)):
            specs += parse_settings(context, term)
        elif term.startswith("(") and specs and not specs[-1].argument:  # `line (1, 2)`
            specs[-1:] = parse_settings(context, specs[-1].written + term)
        else:
            listed.append(term)
    return listed, specs


def _as_command(context: Context, call: Call) -> Graph:
    return make_graph(call, [], call.text)


def _as_view(context: Context, owner: WorkfileObject, call: Call) -> Graph:
    if isinstance(owner, Group):
        return make_graph(call, list(owner.members), call.text)
    # A local subroutine knows an object only by the name of its parameter.
    parameters = context.scope.parameters if context.scope else {}
    names = [call.name, *parameters]
    name = next((name for name in names if context.find(name) is owner), None)
    if name is None:
        raise EvliteError(
            f"{call.name.upper()} is on another page.", "Select its page first: pageselect name"
        )
    return make_graph(call, [name.upper()], call.text)


def _as_proc(context: Context, graph: Graph, call: Call) -> None:
    """With series it starts afresh. Without, it draws its own data in the new way and keeps its text."""
    listed, specs = _split_arguments(call, call.text)
    if listed or not graph.panels:
        graph.become(make_graph(call, [], call.text))
        return
    if len(graph.sources) != 1 or not graph.sources[0].command:
        raise unsupported("Changing the type of a merged graph or of an estimate's view", "Name the series.")
    old = graph.sources[0]
    with context.sampled(context.parse_sample(old.sample)):
        new = make_graph(call, list(old.series), call.text)
    new.sources[0].sample, new.sources[0].updating = old.sample, old.updating
    new.notes = graph.notes
    for before, after in zip(graph.panels, new.panels, strict=False):
        after.notes, after.legend, after.size = copy.deepcopy((before.notes, before.legend, before.size))
        if before.x.frequency == after.x.frequency:
            after.guides = before.guides
        if len(before.names) == len(after.names):
            after.names = before.names
            label_traces(after)
    graph.become(new)


def _register(names: list[str], kind: Kind) -> None:
    name = names[0]
    after = " [spec ...]" if kind.specs else ""
    shared: dict[str, Any] = {
        "options": kind.options | _COMMON,
        "missing_options": ("q=", "panel=", "s", "n", "mult=", "ci="),
        "cosmetic": True,
    }

    def documented(run: Callable[..., Any]) -> Callable[..., Any]:
        def entry(*arguments: Any) -> Any:
            return run(*arguments)

        entry.__doc__ = kind.help
        return entry

    syntax = f"{name}[(options)] series ...{after}"
    registry.command(*names, syntax=syntax, example=f"{name} {kind.example}", **shared)(
        documented(_as_command)
    )
    example = "g.mixed bar(1) line(2)" if name == "mixed" else f"g.{name}"
    as_view = registry.view(
        _DATA_OBJECTS, *names, syntax=f"name.{name}[(options)]{after}", example=example, **shared
    )
    as_view(documented(_as_view))
    example = f"graph fig.{name} {kind.example}"
    as_proc = registry.proc(
        "graph", *names, syntax=f"graph name.{syntax}", example=example, shows="graph", **shared
    )
    as_proc(documented(_as_proc))


for _names, _kind in _KINDS.items():
    _register(_names.split(), _kind)

_MISSING = "pie xybar xyerrbar bubble bubbletrip"
registry.not_supported("command", _MISSING, hint="bar and scat draw the same data.")
registry.not_supported(
    "view", _MISSING, owners=f"graph {_DATA_OBJECTS}", hint="bar and scat draw the same data."
)
