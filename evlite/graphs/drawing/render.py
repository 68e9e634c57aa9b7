"""Graphs as matplotlib figures and as files. No screen is needed, and pyplot is never imported."""

from __future__ import annotations

import io
import warnings
from typing import TYPE_CHECKING, Any

from evlite.graphs.drawing.layout import draw_graph, natural_size
from evlite.objects.graph.graph import Graph

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DOTS_PER_INCH = 150
# Type stays text that a publisher can search and edit, and the same graph gives the same file.
_WHILE_WRITING: Any = {
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "evlite",
    "savefig.bbox": None,
    "text.usetex": False,
    "agg.path.chunksize": 20_000,
}
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def figure(graph: Graph, onto: Figure | None = None, size: tuple[float, float] | None = None) -> Figure:
    """Draw on a new figure, of `size` in inches, or on one that is given, which is cleared first."""
    from matplotlib.figure import Figure

    target = Figure(figsize=size or natural_size(graph)) if onto is None else onto
    target.clear()
    draw_graph(target, graph)
    return target


def graph_bytes(
    graph: Graph,
    kind: str = "png",
    *,
    size: tuple[float, float] | None = None,
    dpi: float = DOTS_PER_INCH,
    transparent: bool = False,
) -> bytes:
    """The contents of a png, pdf, svg, eps, jpg or tiff file."""
    import matplotlib

    content = io.BytesIO()
    extra = {"metadata": _UNDATED[kind]} if kind in _UNDATED else {}
    with matplotlib.rc_context(_WHILE_WRITING), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about cramped layouts and rare glyphs, in matplotlib's terms
        drawn = figure(graph, size=size)
        if kind == "eps":
            _make_opaque(drawn)
        drawn.savefig(content, format=kind, dpi=dpi, transparent=transparent, **extra)
    return content.getvalue()


def _make_opaque(drawn: Figure) -> None:
    """PostScript has no transparency, and would give a band the full colour of the line within it."""
    for shape in (shape for axes in drawn.axes for shape in axes.collections):
        fills: Any = shape.get_facecolor()  # (shapes, 4): red, green, blue and opacity
        shape.set_facecolor(1 - fills[:, 3:] * (1 - fills[:, :3]))


def draw_in_window(graph: Graph, window: Any) -> None:
    """Fill a Tk window with the graph and matplotlib's toolbar."""
    from matplotlib.backends import backend_tkagg as tk

    canvas = tk.FigureCanvasTkAgg(figure(graph), window)
    tk.NavigationToolbar2Tk(canvas, window)
    canvas.get_tk_widget().pack(fill="both", expand=True)
    canvas.draw()
