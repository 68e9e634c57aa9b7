"""Drawing each kind of trace."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from evlite.graphs.drawing.lettering import text_style
from evlite.numerics.arrays import Floats
from evlite.objects.graph import style
from evlite.objects.graph.parts import Font, Panel, Trace

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

MOST_BAR_LABELS = 200


@dataclass
class Placed:
    """A trace with its defaults filled in, and the numbers to draw: it runs from `base` to `top`."""

    trace: Trace
    x: Floats
    base: Floats
    top: Floats
    slot: int = 0  # among bars that stand side by side
    slots: int = 1


def place_traces(panel: Panel, monochrome: bool = False) -> list[Placed]:
    """Apply the default colours, normalisation and stacking."""
    placed: list[Placed] = []
    seen: Counter[bool] = Counter()
    piles: dict[tuple[str, str], Floats] = {}
    slots: dict[object, int] = {}
    for trace in panel.traces:
        seen[trace.kind == "band"] += not (placed and _is_within(trace, placed[-1].trace))
        index = seen[trace.kind == "band"] - 1
        top = _plotted(panel, trace, trace.y)
        base = np.zeros(len(top)) if trace.lower is None else _plotted(panel, trace, trace.lower)
        if trace.stacked:
            pile = piles.setdefault((trace.kind, trace.axis), np.zeros((2, len(top))))
            base, top = _stack(
                pile, top, by_sign=panel.stack_by_sign and trace.kind not in ("line", "scatter")
            )
        x = panel.x.values if trace.x is None else trace.x
        if trace.x is not None and panel.bottom.normalized:
            x = _normalized(x)
        if not len(x):
            x = np.arange(1.0, len(top) + 1)
        placed.append(Placed(_with_defaults(trace, index, monochrome), x, base, top))
        if trace.kind in ("bar", "spike") and trace.lower is None:
            placed[-1].slot = slots.setdefault(trace.axis if trace.stacked else id(trace), len(slots))
    return [replace(one, slots=max(len(slots), 1)) for one in placed]


def draw_trace(axes: Axes, panel: Panel, placed: Placed) -> Artist:
    """Returns the artist that stands for it in a legend."""
    return _DRAWERS[placed.trace.kind](axes, panel, placed)


def _is_within(inner: Trace, outer: Trace) -> bool:
    """Nested bands, as in a fan chart, share a colour and so darken towards the middle."""
    if not inner.kind == outer.kind == "band" or len(inner.y) != len(outer.y):
        return False
    assert inner.lower is not None and outer.lower is not None
    return not ((inner.lower < outer.lower) | (inner.y > outer.y)).any()


def _plotted(panel: Panel, trace: Trace, values: Floats) -> Floats:
    axis = panel.right if trace.axis == "right" else panel.left
    values = np.where(np.isfinite(values), values, np.nan)
    values = _normalized(values) if axis.normalized else values
    return np.where(values > 0, values, np.nan) if axis.log and not trace.stacked else values


def _normalized(values: Floats) -> Floats:
    known = values[np.isfinite(values)]
    return (values - known.mean()) / (known.std(ddof=1) or 1.0) if len(known) > 1 else values * 0


def _stack(pile: Floats, values: Floats, by_sign: bool) -> tuple[Floats, Floats]:
    """`pile` is (2, n): the totals so far above and below zero. It is updated."""
    side, columns = ((values < 0) & by_sign).astype(int), np.arange(len(values))
    base = pile[side, columns]
    pile[side, columns] += np.nan_to_num(values)
    return base, base + values


def _with_defaults(trace: Trace, index: int, monochrome: bool) -> Trace:
    default = style.nth_color(index, monochrome)
    color = default if monochrome else style.paint(trace.color, default)
    see_through = {"band": 0.22, "area": 0.9 if trace.stacked else 0.6}.get(trace.kind, 1.0)
    opacity = 1.0 if trace.fill and not monochrome else see_through
    return replace(
        trace,
        color=style.INK if monochrome and trace.kind == "line" else color,
        fill=color if monochrome else style.paint(trace.fill, color),
        opacity=opacity if trace.opacity is None else trace.opacity,
        pattern=trace.pattern or style.nth_pattern(index, monochrome),
    )


def _broken(panel: Panel, placed: Placed) -> list[Floats]:
    """x, base and top, with NaN put in wherever the sample or the cross-section breaks."""
    breaks = np.array(panel.x.breaks if placed.trace.x is None else [], dtype=int)
    kept = np.arange(len(placed.top))
    if panel.join_gaps:
        kept = kept[~np.isnan(placed.top + placed.base)]
    cuts = np.searchsorted(kept, breaks)
    return [np.insert(values[kept], cuts, np.nan) for values in (placed.x, placed.base, placed.top)]


def _symbol(trace: Trace, name: str, size: float) -> dict[str, Any]:
    marker, filled = style.SYMBOLS[name]
    return {
        "marker": marker,
        "markersize": trace.symbol_size or size,
        "markerfacecolor": trace.color if filled else "none",
        "markeredgewidth": 0.9,
    }


def _line(axes: Axes, panel: Panel, placed: Placed) -> Artist:
    trace = placed.trace
    x, _, y = _broken(panel, placed)
    width = trace.width or (style.LINE_WIDTH if len(y) < 800 else 0.8)
    (line,) = axes.plot(x, y, color=trace.color, linewidth=width, linestyle=style.PATTERNS[trace.pattern])
    line.set(zorder=3, **_symbol(trace, trace.symbol or "none", 4.5))
    known = np.pad(~np.isnan(x + y), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    if alone.any() and not trace.symbol and trace.pattern != "none":  # no segment would show these
        axes.plot(x[alone], y[alone], color=trace.color, linestyle="none", marker="o", markersize=width + 1)
    return line


def _scatter(axes: Axes, panel: Panel, placed: Placed) -> Artist:
    trace, many = placed.trace, len(placed.top) > 500
    (points,) = axes.plot(placed.x, placed.top, color=trace.color, linestyle="none", zorder=3)
    points.set(
        alpha=0.5 if many else 0.85, **_symbol(trace, trace.symbol or "filledcircle", 2 if many else 3.5)
    )
    return points


def _filled(axes: Axes, panel: Panel, placed: Placed) -> Artist:
    x, base, top = _broken(panel, placed)
    shape = axes.fill_between(x, base, top, zorder=1.5, **_fill_style(placed.trace))
    if placed.trace.kind == "area":
        shape.sticky_edges.y.append(0)
    return shape


def _fill_style(trace: Trace) -> dict[str, Any]:
    from matplotlib.colors import to_rgba

    look = {"facecolor": to_rgba(trace.fill, trace.opacity), "linewidth": 0, "edgecolor": "none"}
    return look | {"hatch": trace.hatch, "edgecolor": style.INK, "linewidth": 0.6} if trace.hatch else look


def _slot_places(panel: Panel, placed: Placed) -> tuple[Floats, float]:
    """The middle of each bar, and their width."""
    steps = np.diff(np.unique(placed.x[~np.isnan(placed.x)]))
    room = (steps.min() if len(steps) else 1.0) * (0.8 if panel.bar_gaps else 1.0)
    width = room / placed.slots
    return placed.x - room / 2 + (placed.slot + 0.5) * width, width


def _bar(axes: Axes, panel: Panel, placed: Placed) -> Artist:
    middle, width = _slot_places(panel, placed)
    if panel.bar_labels and len(middle) <= MOST_BAR_LABELS:
        _label_bars(axes, panel.bar_labels == "inside", middle, placed)
    return _boxes(axes, middle - width / 2, middle + width / 2, placed)


def _histogram(axes: Axes, panel: Panel, placed: Placed) -> Artist:
    boxes = _boxes(axes, placed.x[:-1], placed.x[1:], placed)
    if not placed.trace.hatch and len(placed.top) <= 100:
        boxes.set(edgecolor="white", linewidth=0.6)
    return boxes


def _boxes(axes: Axes, left: Floats, right: Floats, placed: Placed) -> Artist:
    """One collection, since an artist for each bar takes seconds on daily data."""
    from matplotlib.collections import PolyCollection

    base, top = placed.base, placed.top
    corners = np.array([[left, base], [left, top], [right, top], [right, base]]).transpose(2, 0, 1)
    corners = corners[~np.isnan(corners).any(axis=(1, 2))]
    boxes = PolyCollection(corners, zorder=2, snap=False, **_fill_style(placed.trace))
    boxes.sticky_edges.y.extend([0] if placed.trace.lower is None else [])
    axes.add_collection(boxes)
    return boxes


def _label_bars(axes: Axes, inside: bool, middle: Floats, placed: Placed) -> None:
    look = text_style(Font(size=7.5, color="#ffffff" if inside else ""))
    largest = np.nanmax(np.abs(np.append(placed.top - placed.base, 0.0)))
    decimals = min(max(1 - math.floor(math.log10(largest or 1)), 0), 12)
    for x, base, top in zip(middle, placed.base, placed.top, strict=True):
        if not np.isnan(top):
            text, up = f"{top - base:z,.{decimals}f}".replace("-", "−"), top >= base
            where, rise = ((base + top) / 2, 0) if inside else (top, 2 if up else -2)
            align = "center" if inside else "bottom" if up else "top"
            axes.annotate(
                text, (x, where), (0, rise), textcoords="offset points", ha="center", va=align, **look
            )


def _spike(axes: Axes, panel: Panel, placed: Placed) -> Artist:
    middle, _ = _slot_places(panel, placed)
    trace = placed.trace
    spikes = axes.vlines(middle, placed.base, placed.top, colors=trace.color, linewidth=trace.width or 1.1)
    spikes.sticky_edges.y.extend([0] if trace.lower is None else [])
    return spikes


_DRAWERS = {
    "line": _line,
    "scatter": _scatter,
    "area": _filled,
    "band": _filled,
    "bar": _bar,
    "spike": _spike,
    "histogram": _histogram,
}
