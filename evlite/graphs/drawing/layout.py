"""Arranging a graph's panels and its overall titles on a figure."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from evlite.graphs.drawing.frames import draw_panel, fitted_note, legend_shape, note_height, note_style
from evlite.graphs.drawing.lettering import printable
from evlite.graphs.drawing.scales import CHARACTER_WIDTH
from evlite.objects.graph import style
from evlite.objects.graph.graph import Graph
from evlite.objects.graph.parts import Font, Note, Panel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARGIN = 0.7  # inches that the labels of a frame take, across and down
_SIDE_TEXT = 1.9


def grid(graph: Graph) -> tuple[int, int, list[tuple[int, int, int]]]:
    """The numbers of rows and columns, and each panel's (row, first column, columns)."""
    cells = sum(panel.span for panel in graph.panels)
    usual = 1 if cells <= 3 else 2 if cells <= 8 else max(3, round(math.sqrt(cells * 0.75)))
    columns = max(min(graph.columns or usual, cells), 1)
    places, row, column = [], 0, 0
    for panel in graph.panels:
        span = min(panel.span, columns)
        if column + span > columns:
            row, column = row + 1, 0
        places.append((row, column, span))
        column += span
    return row + 1, columns, places


def natural_size(graph: Graph) -> tuple[float, float]:
    """Inches, so that the type is of a readable size when the graph is as wide as a page."""
    rows, columns, _ = grid(graph)
    usual = style.FRAME if rows * columns == 1 else (6.0, 1.9) if columns == 1 else (3.5, 1.9)
    if rows * columns > 1 and columns == 1 and all(not len(panel.x.values) for panel in graph.panels):
        usual = (6.0, 2.4)  # scatters and distributions need more height than paths in time
    frames = [_frame_inches(panel, usual) for panel in graph.panels] or [usual]
    width, height = max(frame[0] for frame in frames), max(frame[1] for frame in frames)
    height = max([height, *(13 / 72 * len(panel.side_text) for panel in graph.panels)])
    extra = max((_text_height(panel, width) for panel in graph.panels), default=0.0)
    beside = max((_side_width(panel) for panel in graph.panels), default=0.0)
    across = columns * (width + _MARGIN) + beside
    return across, rows * (height + 0.4 + extra) + note_height(_notes(graph), across - 0.2, style.TITLE_SIZE)


def draw_graph(target: Figure, graph: Graph) -> None:
    rows, columns, places = grid(graph)
    across, down = (gap / 20 for gap in graph.spacing or (0.8, 0.8))
    target.set_layout_engine("constrained", w_pad=0.06, h_pad=0.06, wspace=across, hspace=down)
    target.set_facecolor(style.paint(graph.background, "white"))
    cells = target.add_gridspec(rows, columns)
    for panel, (row, column, span) in zip(graph.panels, places, strict=True):
        inches = target.get_figwidth() * span / columns - _MARGIN - _side_width(panel)
        axes = target.add_subplot(cells[row, column : column + span])
        draw_panel(axes, panel, max(inches, 0.5), graph.monochrome)
    _draw_notes(target, graph)


def _frame_inches(panel: Panel, usual: tuple[float, float]) -> tuple[float, float]:
    """A size that a program sets gives the shape. Its area stays readable, whatever the numbers."""
    if panel.size is None:
        return usual
    width, height = panel.size
    scale = min(max(1.0, math.sqrt(6 / (width * height))), 12 / max(width, height))
    return width * scale, height * scale


def _side_width(panel: Panel) -> float:
    """The inches that statistics and a legend take beside the frame."""
    beside = panel.legend.position in ("left", "right") and legend_shape(panel, 0)[0]
    characters = min(max(map(len, panel.legend_labels)), 60) + 6 if beside else 0
    return _SIDE_TEXT * bool(panel.side_text) + characters * CHARACTER_WIDTH * style.TEXT_SIZE


def _text_height(panel: Panel, inches: float) -> float:
    legend = legend_shape(panel, inches)[0] * (panel.legend.position not in ("left", "right", "at"))
    titles = [Note(panel.heading)] * bool(panel.heading) + panel.notes
    return 0.22 * (legend + bool(panel.bottom.label)) + note_height(titles, inches, style.PANEL_TITLE_SIZE)


def _notes(graph: Graph) -> list[Note]:
    """Text that a program puts above the first frame is a title, and is given room as one."""
    notes = [
        replace(note, position="top") if note.position == "at" and note.y < 0 else note
        for note in graph.notes
    ]
    return [Note(graph.title, font=Font(bold=True)), *notes] if graph.title else notes


def _draw_notes(target: Figure, graph: Graph) -> None:
    """Each side of a figure has room for one text, so the notes of a side share the first one's font."""
    notes = _notes(graph)
    sides = {"top": target.suptitle, "bottom": target.supxlabel, "left": target.supylabel}
    for side, write in sides.items():
        if here := [note for note in notes if note.position == side]:
            size = style.TITLE_SIZE if side == "top" else style.TEXT_SIZE
            joined = replace(here[0], text="\n".join(note.text for note in here))
            joined = fitted_note(joined, target.get_figwidth() - 0.2, size)
            look = note_style(joined, size)
            if side != "left" and here[0].justify in ("left", "right"):
                look |= {"ha": here[0].justify, "x": 0.01 if here[0].justify == "left" else 0.99}
            write(printable(joined.text), **look)
    rows, columns, _ = grid(graph)
    width, height = (graph.panels[0].size if graph.panels else None) or style.FRAME
    across, down = graph.spacing or (1.0, 1.0)
    for note in (note for note in notes if note.position not in sides):
        at = (0.05 + 0.95 * note.x / (columns * (width + across)), 0.95 - note.y / (rows * (height + down)))
        spots = {"ul": (0, 1), "ur": (1, 1), "ll": (0, 0), "lr": (1, 0), "right": (1, 0.5)}
        x, y = (min(max(share, 0.005), 0.995) for share in spots.get(note.position, at))
        align = {"ha": "right" if x > 0.99 else "left", "va": "bottom" if y < 0.01 else "top"}
        turn = {"rotation": -90, "va": "center"} if note.position == "right" else {}
        target.text(x, y, printable(note.text), **align | turn | note_style(note))  # type: ignore[arg-type]
