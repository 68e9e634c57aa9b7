"""Graphs drawn in characters, with plotext, for a terminal. Panels stand one under another."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotext

from evlite.graphs.drawing.date_ticks import date_ticks
from evlite.graphs.drawing.traces import Placed, place_traces
from evlite.numerics.arrays import Floats
from evlite.objects.graph import Axis, Graph, Panel

WIDEST, TALLEST, SHORTEST = 110, 20, 11  # in characters
MARGIN = 10  # what the frame and the vertical axis' labels take from the width
MOST_POINTS = 4000

# Numbers in the terminal's own palette, which is made to be read on its background.
_COLORS = (4, 1, 2, 5, 3, 6)
_GRAY = 8
# Without colour, only their characters tell traces apart.
_PLAIN_MARKERS = ("braille", "*", "o", "+", "x", "#")
_SAMPLES = {"braille": "⠒⠒", "hd": "██"}


def sketch(graph: Graph, columns: int, rows: int, *, color: bool) -> str:
    width = max(min(columns - 1, WIDEST), 3 * MARGIN)
    height = max(min((rows - 6) // max(len(graph.panels), 1), TALLEST), SHORTEST)
    lines = _above(graph, width)
    for panel in graph.panels:
        lines += _panel_lines(panel, width, height, color)
    lines += _below(graph)
    return "\n".join(line.rstrip() for line in lines) or "The graph is empty."


def _panel_lines(panel: Panel, width: int, height: int, color: bool) -> list[str]:
    traces = [placed for placed in place_traces(panel) if len(_known_rows(placed))]
    heading = _above(panel, width)
    if not traces:
        return [*heading, "There are no values to draw."]
    figure = plotext.figure
    figure.clear()
    plotext.terminal.limit(False, False)
    figure.theme("simple").plot_size(width, height)
    _set_across(figure, panel, traces, width - MARGIN)
    _set_upward(figure, panel, traces)
    _draw_guides(figure, panel)
    looks = _looks(traces, color)
    for index in sorted(range(len(traces)), key=lambda index: traces[index].trace.kind != "band"):
        _draw(figure, panel, traces[index], plotext.marker(*looks[index]))
    keys = [_key(placed, *look, color) for placed, look in zip(traces, looks, strict=True)]
    legend = " " * (MARGIN // 2) + "   ".join(filter(None, keys))
    beside = [f"{' ' * (MARGIN // 2)}{name:14}{value:>12}" for name, value in panel.side_text]
    picture = figure.build().string(colorless=not color).rstrip("\n").split("\n")
    return [*heading, *picture, legend, *beside, *_below(panel)]


def _above(owner: Graph | Panel, width: int) -> list[str]:
    texts = [owner.title, *(note.text for note in owner.notes if note.position == "top")]
    return [_one_line(text).center(width) for text in texts if text]


def _below(owner: Graph | Panel) -> list[str]:
    return [note.text for note in owner.notes if note.position != "top"]


def _looks(traces: list[Placed], color: bool) -> list[tuple[str, int]]:
    """The marker and colour of each trace."""
    looks: list[tuple[str, int]] = []
    count = 0
    for placed in traces:
        if placed.trace.kind == "band":
            looks.append(("braille" if color else ".", _GRAY))
            continue
        is_solid = placed.trace.kind in ("bar", "area", "histogram")
        marker = _PLAIN_MARKERS[0 if color else count % len(_PLAIN_MARKERS)]
        looks.append(("hd" if is_solid and marker == "braille" else marker, _COLORS[count % len(_COLORS)]))
        count += 1
    return looks


def _key(placed: Placed, marker: str, shade: int, color: bool) -> str:
    sample = _SAMPLES.get(marker, 2 * marker)
    label = _one_line(placed.trace.label) + (" (right)" if placed.trace.axis == "right" else "")
    return (f"\x1b[38;5;{shade}m{sample}\x1b[0m" if color else sample) + f" {label}" if label else ""


def _set_across(figure: Any, panel: Panel, traces: list[Placed], room: int) -> None:
    domain = panel.x
    low, high = _extent([x for placed in traces for x in (placed.x, *_edges(placed))], panel.bottom)
    if domain.is_dated and len(domain.values) and low < domain.values[-1] and high > domain.values[0]:
        ticks = [(x, _one_line(text)) for x, text in date_ticks(domain.frequency, low, high, 0.7 * room)]
    elif domain.names:  # each name where it first appears
        ticks = [
            (float(domain.values[domain.names.index(name)]), name) for name in dict.fromkeys(domain.names)
        ]
    else:
        ticks = _round_ticks(low, high, room // 10)
    _set_ruler(figure.ruler("x"), low, high, ticks)
    if panel.bottom.label:
        figure.label(_one_line(panel.bottom.label), "x")


def _set_upward(figure: Any, panel: Panel, traces: list[Placed]) -> None:
    """Scales that may not overlap take half the height each, with the left one below."""
    apart = not panel.overlap and len({placed.trace.axis for placed in traces}) == 2
    for side, axis in (("left", panel.left), ("right", panel.right)):
        if values := [y for placed in traces if placed.trace.axis == side for y in _heights(placed)]:
            levels = np.array([guide.value for guide in panel.guides if guide.axis == side])
            low, high = _extent([*values, levels], axis)
            ticks, spare = _round_ticks(low, high, 4 if apart else 6), (high - low) * apart
            limits = (low, high + spare) if side == "left" else (low - spare, high)
            _set_ruler(figure.ruler("y", side), *limits, ticks)


def _extent(values: list[Floats], axis: Axis) -> tuple[float, float]:
    joined = np.concatenate(values)
    low = float(np.nanmin(joined)) if axis.low is None else axis.low
    high = float(np.nanmax(joined)) if axis.high is None else axis.high
    return (low, high) if low < high else (low - (abs(low) / 1000 or 1), low + (abs(low) / 1000 or 1))


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _draw_guides(figure: Any, panel: Panel) -> None:
    for guide in panel.guides:
        direction = "vertical" if guide.axis == "bottom" else "horizontal"
        side = "right" if guide.axis == "right" else "left"
        for value in [guide.value] if guide.end is None else [guide.value, guide.end]:
            if np.isfinite(value):
                figure.line(value, direction, pixel=_GRAY, style="dotted", yside=side)


def _heights(placed: Placed) -> list[Floats]:
    return [placed.top] if placed.trace.kind in ("line", "scatter") else [placed.top, placed.base]


def _round_ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    """Multiples of 1, 2 or 5 times a power of ten."""
    rough = (high / most - low / most) or 1.0
    power = 10.0 ** np.floor(np.log10(rough))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= rough)
    values = step * (np.ceil(low / step) + np.arange(most + 1))
    return [(value, f"{value + 0.0:.10g}") for value in values[values <= high].tolist()]


def _set_ruler(ruler: Any, low: float, high: float, ticks: list[tuple[float, str]]) -> None:
    ruler.lim(low, high)
    if ticks:
        ruler.ticks(*map(list, zip(*ticks, strict=True)))


def _draw(figure: Any, panel: Panel, placed: Placed, marker: Any) -> None:
    kind, side = placed.trace.kind, placed.trace.axis

    def signal(x: Floats, y: Floats) -> Any:
        return figure.signal(x.tolist(), y.tolist(), marker=marker, yside=side)

    if kind in ("bar", "histogram") and len(placed.top) <= WIDEST:
        for left, right, base, top in zip(*_edges(placed), placed.base, placed.top, strict=True):
            if np.isfinite(left + base + top) and top != base:
                figure.draw(figure.rectangle((left, right), (base, top), marker=marker, yside=side))
        return
    x = placed.x[: len(placed.top)]
    breaks = panel.x.breaks if placed.trace.x is None else []
    for rows in _stretches(placed, breaks, joined=kind in ("line", "band", "area")):
        top = signal(x[rows], placed.top[rows]).lines(kind in ("line", "band", "area"))
        if kind == "band":  # only its edges, since a filling would hide the lines inside it
            figure.draw(signal(x[rows], placed.base[rows]).lines())
        elif kind not in ("line", "scatter"):
            top.fill(signal(x[rows], placed.base[rows]))
        figure.draw(top)


def _edges(placed: Placed) -> tuple[Floats, Floats]:
    if placed.trace.kind == "histogram":
        return placed.x[:-1], placed.x[1:]
    if placed.trace.kind != "bar":
        return placed.x, placed.x
    steps = np.diff(np.unique(placed.x))
    width = 0.6 * (steps.min() if len(steps) else 1.0) / placed.slots
    left = placed.x + (placed.slot - placed.slots / 2) * width
    return left, left + width


def _known_rows(placed: Placed) -> Any:
    return np.flatnonzero(np.isfinite(placed.x[: len(placed.top)] + placed.top + placed.base))


def _stretches(placed: Placed, breaks: list[int], *, joined: bool) -> list[Any]:
    """The rows of each run of values that a line may join, thinned to what a terminal can show."""
    rows = _known_rows(placed)
    run = np.cumsum((np.diff(rows, prepend=-1) > 1) | np.isin(rows, breaks)) * joined
    if len(rows) > MOST_POINTS:  # keep the highest and lowest of each handful, so that no peak is lost
        handfuls = np.array_split(np.arange(len(rows)), MOST_POINTS // 2)
        heights = placed.top[rows]
        kept = np.unique([part[pick(heights[part])] for part in handfuls for pick in (np.argmin, np.argmax)])
        rows, run = rows[kept], run[kept]
    return np.split(rows, np.flatnonzero(np.diff(run)) + 1)
