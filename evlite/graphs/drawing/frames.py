"""Drawing one panel: its traces, guides, legend and notes."""

from __future__ import annotations

import math
import re
import textwrap
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from evlite.graphs.drawing.lettering import letter, printable, text_style
from evlite.graphs.drawing.scales import CHARACTER_WIDTH, set_horizontal, set_vertical
from evlite.graphs.drawing.traces import draw_trace, place_traces
from evlite.objects.graph import style
from evlite.objects.graph.parts import Font, Guide, Note, Panel, Trace

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

    Entries = list[tuple[Artist, str]]

MOST_LEGEND_ENTRIES = 40
_NAMES_SIDE = re.compile(r"\b(right|left|[lr]hs?|[lr]s|axis|scale)\b| \(.*\)$", re.IGNORECASE)
_CORNERS = {"ul": (0, 1), "ur": (1, 1), "ll": (0, 0), "lr": (1, 0)}


def draw_panel(axes: Axes, panel: Panel, inches: float, monochrome: bool) -> None:
    """`inches` is roughly the frame's width."""
    scales = _scales(axes, panel)
    entries: Entries = []
    for placed in place_traces(panel, monochrome):
        artist = draw_trace(scales[placed.trace.axis], panel, placed)
        entries.append((artist, _legend_label(panel, placed.trace)))
    for guide in panel.guides:
        artist = _draw_guide(scales.get(guide.axis, axes), guide, bool(panel.x.frequency))
        entries.append((artist, guide.label))
    apart = len(scales) == 2 and not panel.overlap
    for side, scale in scales.items():
        scale.autoscale_view()
        share = {"left": (0.0, 0.55), "right": (0.45, 1.0)}[side] if apart else (0.0, 1.0)
        set_vertical(scale, panel, getattr(panel, side), share)
    set_horizontal(axes, panel, inches)
    _draw_frame(scales, panel)
    _raise_lines(scales)
    _divide_sections(axes, panel)
    front = scales.get("right", axes)
    legend = _draw_legend(front, panel, [entry for entry in entries if entry[1]], inches)
    _draw_notes(axes, front, panel, legend, inches)
    if panel.side_text:
        _draw_side_text(axes, panel.side_text)


def legend_shape(panel: Panel, inches: float) -> tuple[int, int]:
    """(rows, columns) of the legend; (0, 0) if there is none."""
    legend, labels = panel.legend, panel.legend_labels
    named = len(labels) == 1 and (panel.heading or panel.left.label)  # a lone series is named elsewhere
    wanted = not named and len(labels) <= MOST_LEGEND_ENTRIES if legend.shown is None else legend.shown
    if not wanted or not labels:
        return 0, 0
    entry = (max(map(len, labels)) + 6) * CHARACTER_WIDTH * (legend.font.size or style.TEXT_SIZE)
    fitting = 1 if legend.position in ("left", "right", "at") else max(int(inches / entry), 1)
    rows = math.ceil(len(labels) / (legend.columns or fitting))
    return rows, legend.columns or math.ceil(len(labels) / rows)


def note_style(note: Note, size: float = style.TEXT_SIZE) -> dict[str, Any]:
    look = text_style(note.font, size) | {"multialignment": note.justify or None}
    if note.boxed or note.fill:
        edge = style.AXIS_INK if note.boxed else "none"
        look["bbox"] = {"facecolor": style.paint(note.fill, "white"), "edgecolor": edge, "linewidth": 0.6}
    return {key: value for key, value in look.items() if value is not None}


def fitted_note(note: Note, inches: float, size: float) -> Note:
    """A title with its size settled, made smaller and then wrapped until it is no wider than `inches`.

    Programs choose sizes for EViews, which shrinks a whole picture to fit its window.
    """
    if note.position not in ("top", "bottom", *_CORNERS):
        return note
    lines, per_point = note.text.split("\n"), CHARACTER_WIDTH * (1.08 if note.font.bold else 0.95)
    wanted = min(note.font.size or size, 3.5 * inches if note.position in _CORNERS else math.inf)
    size = min(wanted, max(inches / (per_point * max(1, *map(len, lines))), size, min(wanted, 2 * inches)))
    room = max(int(inches / (per_point * size) + 1e-6), 12)
    text = "\n".join(line if len(line) <= room else textwrap.fill(line, room) for line in lines)
    return replace(note, text=text, font=replace(note.font, size=size))


def note_height(notes: list[Note], inches: float, size: float) -> float:
    """The inches that titles above and below take."""
    fitted = [fitted_note(note, inches, size) for note in notes if note.position in ("top", "bottom")]
    return sum(1.3 / 72 * note.font.size * (note.text.count("\n") + 1) + 0.04 for note in fitted)


def _legend_label(panel: Panel, trace: Trace) -> str:
    """With two scales a reader must be told which is whose, unless the label already says."""
    dual = len({other.axis for other in panel.traces}) == 2
    told = any(_NAMES_SIDE.search(label) for label in panel.legend_labels)
    return (
        f"{trace.label} (right)"
        if trace.label and trace.axis == "right" and dual and not told
        else trace.label
    )


def _scales(axes: Axes, panel: Panel) -> dict[str, Axes]:
    scales = {"left": axes}
    if any(trace.axis == "right" for trace in panel.traces):
        scales["right"] = axes.twinx()
    for side, scale in scales.items():
        scale.set_axisbelow(True)
        scale.margins(0.03, 0.1 if panel.bar_labels else 0.05)
        if getattr(panel, side).log and any((t.y > 0).any() for t in panel.traces if t.axis == side):
            scale.set_yscale("log")
    if panel.bottom.log and any(t.x is not None and (t.x > 0).any() for t in panel.traces):
        axes.set_xscale("log", nonpositive="mask")
    return scales


def _draw_guide(axes: Axes, guide: Guide, dated: bool) -> Artist:
    """Shading and dates never widen the range: a list of recessions may reach beyond the sample."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Rectangle

    upright = guide.axis == "bottom"
    order = slice(None, None, 1 if upright else -1)
    across = axes.get_xaxis_transform() if upright else axes.get_yaxis_transform()
    if guide.end is not None:
        corner: Any = (guide.value, 0)[order]
        width, height = [guide.end - guide.value, 1][order]
        shade = Rectangle(corner, width, height, transform=across, linewidth=0)
        shade.set(color=style.paint(guide.color, style.SHADE), zorder=4 if guide.on_top else 0.3)
        shade.set_alpha(0.5 if guide.on_top else None)
        return axes.add_artist(shade)
    if not (upright and dated):
        axes.update_datalim([(guide.value, guide.value)], updatex=upright, updatey=not upright)
    x, y = ([guide.value] * 2, [0, 1])[order]
    line = Line2D(x, y, transform=across, color=style.paint(guide.color, style.GUIDE_INK))
    line.set(linestyle=style.PATTERNS[guide.pattern or "solid"], linewidth=guide.width or 0.8)
    line.set_zorder(4 if guide.on_top else 2.2)
    return axes.add_artist(line)


def _divide_sections(axes: Axes, panel: Panel) -> None:
    names = panel.x.names if panel.x.periods is not None else []
    cuts = [index - 0.5 for index in range(1, len(names)) if names[index] != names[index - 1]]
    for cut in cuts if len(cuts) < MOST_LEGEND_ENTRIES else []:
        axes.axvline(cut, color=style.GRID_INK, linewidth=0.9, zorder=0.5)


def _raise_lines(scales: dict[str, Axes]) -> None:
    """The right scale is drawn last, so its bars and areas would hide the lines of the left."""
    if "right" in scales and scales["right"].collections:
        for line in list(scales["left"].lines):
            line.remove()
            scales["right"].add_artist(line)


def _draw_frame(scales: dict[str, Axes], panel: Panel) -> None:
    axes = scales["left"]
    used = {trace.axis for trace in panel.traces} or {"left"}
    sides = {"all": {"top", "bottom", "left", "right"}, "none": set()}.get(panel.frame, {"bottom", *used})
    axes.set_facecolor(style.paint(panel.fill, "none"))
    if "left" not in used:
        axes.yaxis.set_visible(False)
    for scale in scales.values():
        for side, spine in scale.spines.items():
            spine.set(visible=scale is axes and side in sides, color=style.AXIS_INK, linewidth=0.7)


def _draw_legend(axes: Axes, panel: Panel, entries: Entries, inches: float) -> Artist | None:
    from matplotlib.transforms import offset_copy

    legend = panel.legend
    rows, columns = legend_shape(panel, inches)
    if not rows:
        return None
    lines = max((label.get_text().count("\n") + 1 for label in _bottom(axes).get_xticklabels()), default=1)
    below = -(10 + 11 * (lines + bool(panel.bottom.label)) + _slant_height(_bottom(axes)))
    beside = 8 + 34 * any(trace.axis == "right" for trace in panel.traces)
    places: dict[str, Any] = {
        "bottom": ("upper center", (0.5, 0), (0, below)),
        "botleft": ("upper left", (0, 0), (0, below)),
        "botright": ("upper right", (1, 0), (0, below)),
        "top": ("lower center", (0.5, 1), (0, 2)),
        "left": ("center right", (0, 0.5), (-44, 0)),
        "right": ("center left", (1, 0.5), (beside, 0)),
        "at": ("upper left", _fraction(panel, legend.x, legend.y), (0, 0)),
    }
    corner, anchor, (right, up) = places[legend.position]
    across = [entry for column in range(columns) for entry in entries[column::columns]]  # read by rows
    drawn = axes.legend(
        [artist for artist, _ in across],
        ["x"] * len(across),  # the true labels follow: matplotlib drops those with a leading underscore
        loc=corner,
        bbox_to_anchor=anchor,
        bbox_transform=offset_copy(axes.transAxes, axes.figure, right, up, "points"),  # type: ignore[arg-type]
        ncols=columns,
        frameon=legend.boxed or legend.position == "at",  # inside the frame it needs a background
        edgecolor=style.AXIS_INK if legend.boxed else "none",
        framealpha=0.9,
        fancybox=False,
        fontsize=legend.font.size or style.TEXT_SIZE,
        borderaxespad=0,
        columnspacing=1.4,
        handlelength=1.8,
        handletextpad=0.5,
    )
    for text, (_, label) in zip(drawn.get_texts(), across, strict=True):
        letter(text, label, legend.font)
    return drawn


def _bottom(axes: Axes) -> Axes:
    """Of twinned axes, the one that shows the horizontal labels."""
    return next(one for one in axes.get_shared_x_axes().get_siblings(axes) if one.xaxis.get_visible())


def _slant_height(axes: Axes) -> float:
    """The points that slanted labels take beyond one line."""
    heights = [
        72
        * CHARACTER_WIDTH
        * float(label.get_fontsize())
        * len(label.get_text())
        * abs(math.sin(math.radians(label.get_rotation())))
        for label in axes.get_xticklabels()
    ]
    return max(heights, default=0.0)


def _fraction(panel: Panel, x: float, y: float) -> tuple[float, float]:
    width, height = panel.size or style.FRAME
    return x / width, 1 - y / height


def _draw_notes(axes: Axes, front: Axes, panel: Panel, legend: Artist | None, inches: float) -> None:
    """Notes outside the frame pile up outwards, each placed against the one before."""
    where = panel.legend.position if legend else ""
    edges: dict[str, Any] = {
        "top": legend if where == "top" else axes,
        "bottom": legend if where.startswith("bot") else axes.xaxis.get_tightbbox,
        "left": legend if where == "left" else axes.yaxis.get_tightbbox,
        "right": legend if where == "right" else axes if front is axes else front.yaxis.get_tightbbox,
    }
    titles = [Note(panel.heading)] if panel.heading else []
    above = [note for note in reversed(panel.notes) if note.position == "top"]
    for note in [*titles, *above, *(note for note in panel.notes if note.position != "top")]:
        size = style.PANEL_TITLE_SIZE if note.position == "top" else style.TEXT_SIZE
        note = fitted_note(note, inches, size)
        place = _note_place(axes, panel, note, edges.get(note.position))
        edges[note.position] = front.annotate(
            printable(note.text),
            textcoords="offset points",
            annotation_clip=False,
            zorder=6,
            **place | note_style(note, size),
        )


def _note_place(axes: Axes, panel: Panel, note: Note, edge: Any) -> dict[str, Any]:
    if note.position == "at":
        at = _fraction(panel, note.x, note.y)
        return {"xy": at, "xycoords": axes, "xytext": (0, 0), "ha": "left", "va": "top"}
    if note.position in _CORNERS:
        x, y = _CORNERS[note.position]
        align = {"ha": ("left", "right")[x], "va": ("bottom", "top")[y]}
        return {"xy": (x, y), "xycoords": axes, "xytext": (7 - 14 * x, 7 - 14 * y), **align}
    if callable(edge):  # an axis without labels has no extent
        measure = edge

        def edge(renderer: Any) -> Any:
            return measure(renderer) or axes.bbox

    outward = note.position in ("top", "right")
    gap = 5 if outward else -5
    if note.position in ("top", "bottom"):
        side = note.justify or "center"
        xy = ({"left": 0, "center": 0.5, "right": 1}[side], int(outward))
        align = {"ha": side, "va": "bottom" if outward else "top"}
        return {"xy": xy, "xycoords": (axes, edge), "xytext": (0, gap), **align}
    turned = {"ha": "left" if outward else "right", "va": "center", "rotation": -90 if outward else 90}
    return {"xy": (int(outward), 0.5), "xycoords": (edge, axes), "xytext": (gap, 0), **turned}


def _draw_side_text(axes: Axes, rows: list[tuple[str, str]]) -> None:
    """Names on the left and values on the right. A row without a value may run across both."""
    width = max(len(name) + len(value) + 3 * bool(value) for name, value in rows)
    points = 72 * CHARACTER_WIDTH * style.TEXT_SIZE * width * 0.95
    for index, (name, value) in enumerate(rows):
        for text, shift, align in ((name, 14.0, "left"), (value, 14 + points, "right")):
            if text:
                look: dict[str, Any] = text_style(Font()) | {
                    "xycoords": axes,
                    "textcoords": "offset points",
                    "ha": align,
                    "va": "top",
                }
                axes.annotate(printable(text), (1, 1), (shift, -13 * index), **look)
