"""Graphs: plain data that views return. `graphs.drawing` turns them into pictures.

panel = Panel(observations(calendar, rows), title="Level")
panel.band(level - 2 * se, level + 2 * se, "± 2 S.E.")
panel.line(level, "LEVEL")
graph = Graph([panel])
"""

from evlite.objects.graph.domain import Domain, categories, numbers, observations
from evlite.objects.graph.graph import Graph
from evlite.objects.graph.parts import Axis, Font, Guide, Legend, Note, Panel, Trace

__all__ = [
    "Axis",
    "Domain",
    "Font",
    "Graph",
    "Guide",
    "Legend",
    "Note",
    "Panel",
    "Trace",
    "categories",
    "numbers",
    "observations",
]
