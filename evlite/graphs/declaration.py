"""Declaring, merging, arranging and updating graphs."""

from __future__ import annotations

from dataclasses import replace

from evlite.errors import EvliteError, unsupported
from evlite.graphs.kinds import build_panels
from evlite.language.words import has_wildcard, split_equation, split_words
from evlite.objects.declaration import declare
from evlite.objects.graph.graph import Graph, Source
from evlite.objects.graph.parts import Font, Note, Panel
from evlite.objects.group import store_group
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, member, proc, view


@command(
    "graph",
    syntax="graph name.type[(options)] series ... | graph name graph ...",
    example="graph fig.line x y",
    declares="graph",
    positional=True,
    cosmetic=True,
)
def declare_graph(context: Context, call: Call) -> None:
    """Declare a graph. A list of graphs after the name merges them, and a list of series draws lines."""
    if not call.raw:
        raise call.usage_error("graph needs a name.")
    name, *listed = split_equation(call.text) or split_words(call.text)
    declare(context, name, Graph, Graph)
    if listed:
        first = next(iter(context.matching(split_words(listed[0])[0])), "")
        action = "merge" if isinstance(context.find(first), Graph) else f"line({call.options.text})"
        context.execute(f"{name}.{action} {' '.join(listed)}")


@view("graph", "graph", syntax="name.graph", example="show fig")
def picture(context: Context, graph: Graph, call: Call) -> Graph:
    """The graph itself, with fresh data if it updates automatically."""
    return current(context, graph)


@proc(
    "graph",
    "merge",
    syntax="graph name.merge graph ...",
    example="graph both.merge fig1 fig2",
    shows="graph",
    cosmetic=True,
)
def merge(context: Context, graph: Graph, call: Call) -> None:
    """Replace the graph by copies of others, each in its own frame. Names may have wildcards."""
    names = [name for word in call.words for name in _graph_names(context, word, graph)]
    if not names:
        raise call.usage_error("merge has no graph to merge.")
    graph.become(merged_graphs(context, names))


def merged_graphs(context: Context, names: list[str]) -> Graph:
    parts = [current(context, context.get_as(name, Graph)).copy() for name in names]
    merged = Graph(monochrome=all(part.monochrome for part in parts))
    for part in parts:
        if part.panels:  # the text of a whole part goes with its first frame
            title = [Note(part.title, font=Font(bold=True))] if part.title else []
            part.panels[0].notes[:0] = title + part.notes
        merged.panels += part.panels
        merged.sources += part.sources or [Source(len(part.panels))]
    return merged


@proc(
    "graph",
    "align",
    syntax="name.align(columns, across, down)",
    example="fig.align(2, 1, 1)",
    positional=True,
)
def align(context: Context, graph: Graph, call: Call) -> None:
    """Set the number of columns of frames, and the gaps between frames in virtual inches."""
    given = [context.number(text) for text in call.options.positional]
    if not 1 <= len(given) <= 3 or not all(abs(number) < 1e6 for number in given) or given[0] < 1:
        raise call.usage_error("align needs a number of columns, 1 or more, and then up to two gaps.")
    across, down = (min(max(gap, 0.0), 4.0) for gap in [*given[1:], 1.0, 1.0][:2])
    graph.columns, graph.spacing = int(given[0]), (across, down)


@proc(
    "graph",
    "setupdate",
    syntax="name.setupdate[(options)] [sample]",
    example="fig.setupdate(a) 2000 @last",
    options={
        "a": "read the series again whenever the graph is shown or saved (the default)",
        "m": "read them only at update",
        "off": "keep the data as they are",
        **{
            word: f"as {same}"
            for word, same in (("auto", "a"), ("automatic", "a"), ("manual", "m"), ("o", "off"))
        },
    },
)
def set_update(context: Context, graph: Graph, call: Call) -> None:
    """Make the graph follow its series, over a sample or by default over the workfile's."""
    if call.flag("off", "o"):
        graph.become(current(context, graph))
        graph.sources = [replace(source, updating="") for source in graph.sources]
        return
    _check_updatable(context, graph)
    sample = context.with_true_names(" ".join(call.words) if " if " not in call.text.lower() else call.text)
    updating = "manual" if call.flag("m", "manual") else "auto"
    sources = [replace(source, sample=sample, updating=updating) for source in graph.sources]
    graph.become(_refreshed(context, replace(graph, sources=sources)))


@proc("graph", "update", syntax="name.update", example="fig.update")
def update(context: Context, graph: Graph, call: Call) -> None:
    """Read the graph's series again, and keep its look."""
    call.expect_no_arguments()
    _check_updatable(context, graph)
    graph.become(_refreshed(context, graph))


@proc("graph", "makegroup", syntax="name.makegroup group", example="fig.makegroup drawn")
def make_group(context: Context, graph: Graph, call: Call) -> None:
    """Make a group of the series that the graph was drawn from."""
    if len(call.words) > 1:
        raise call.usage_error("makegroup takes one name.")
    series = _drawn_series(graph)
    if not series:
        raise EvliteError(f"{call.name.upper()} was not drawn from series in the workfile.")
    for name in call.words:  # without one, EViews only opens a window
        store_group(context, name, series)


def _drawn_series(graph: Graph) -> list[str]:
    return list(dict.fromkeys(name for source in graph.sources for name in source.series))


@member("graph", "@members")
def members(graph: Graph) -> str:
    """The series that the graph was drawn from."""
    return " ".join(_drawn_series(graph))


def _axis_ends(context: Context, graph: Graph, side: str) -> list[float]:
    from evlite.graphs.drawing.render import figure

    side = side.lower()[:1]
    if not graph.panels or side not in ("l", "r", "b", "t"):
        raise EvliteError('The axis must be "l", "r", "b" or "t", of a graph that is not empty.')
    frames = figure(Graph(current(context, graph).panels[:1])).axes
    return sorted(frames[0].get_xlim() if side in "bt" else frames[-1 if side == "r" else 0].get_ylim())


@member("graph", "@axismin")
def axis_minimum(context: Context, graph: Graph, side: str) -> float:
    """The lower end of the first frame's axis "l", "r" or "b", as evlite draws it."""
    return _axis_ends(context, graph, side)[0]


@member("graph", "@axismax")
def axis_maximum(context: Context, graph: Graph, side: str) -> float:
    """The upper end of the first frame's axis "l", "r" or "b", as evlite draws it."""
    return _axis_ends(context, graph, side)[1]


def current(context: Context, graph: Graph) -> Graph:
    """The graph as it should be shown or saved now."""
    if not any(source.updating == "auto" for source in graph.sources):
        return graph
    try:
        _check_page(context, graph)
        return _refreshed(context, graph, only="auto")
    except EvliteError as error:
        context.warn(f"The graph cannot update, and keeps its earlier data. {error.problem}")
        return graph


def _graph_names(context: Context, word: str, target: Graph) -> list[str]:
    if not has_wildcard(word):
        return [word]
    found = ((name, context.find(name)) for name in context.matching(word))
    return [name for name, item in found if isinstance(item, Graph) and item is not target]


def _check_page(context: Context, graph: Graph) -> None:
    """Its series are read by name, and the active page may have others of those names."""
    pages = (page for workfile in context.workfiles for page in workfile.pages if page is not context.page)
    for page in pages:
        if any(item is graph for item in page.objects.values()):
            raise EvliteError(
                f"The graph is on page {page.name}.", f"Select it first: pageselect {page.name}"
            )


def _check_updatable(context: Context, graph: Graph) -> None:
    _check_page(context, graph)
    if not any(source.command for source in graph.sources):
        raise unsupported("Updating a graph that was not drawn from series", "Freeze the view again.")


def _refreshed(context: Context, graph: Graph, only: str = "") -> Graph:
    fresh = graph.copy()
    old, fresh.panels = fresh.panels, []
    for source in fresh.sources:
        panels, old = old[: source.panels], old[source.panels :]
        if source.command and (not only or source.updating == only):
            new = build_panels(context, source)
            panels = list(map(_refilled, panels, new)) if len(new) == len(panels) else new
        fresh.panels += panels
        source.panels = len(panels)
    return fresh


def _refilled(old: Panel, new: Panel) -> Panel:
    """The old look with the new numbers."""
    if len(old.traces) != len(new.traces):
        return new
    traces = [replace(a, y=b.y, x=b.x, lower=b.lower) for a, b in zip(old.traces, new.traces, strict=True)]
    return replace(old, x=new.x, traces=traces, side_text=new.side_text)
