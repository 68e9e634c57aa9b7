"""Graphs: plain data that views return. `graphs.drawing` turns them into pictures.

panel = Panel(observations(calendar, rows), title="Level")
panel.band(level - 2 * se, level + 2 * se, "± 2 S.E.")
panel.line(level, "LEVEL")
graph = Graph([panel])
"""

from importlib import import_module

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


def __getattr__(name: str) -> object:
    """`figure` and `graph_bytes` were first published here. They belong to a higher layer."""
    if name in ("figure", "graph_bytes"):
        return getattr(import_module("evlite.graphs.drawing.render"), name)
    raise AttributeError(name)
