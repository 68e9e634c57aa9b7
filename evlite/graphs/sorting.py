"""Sorting the observations that a graph shows."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError, did_you_mean
from evlite.language.words import unquote
from evlite.numerics.arrays import Floats
from evlite.objects.graph.domain import Domain, categories
from evlite.objects.graph.graph import Graph
from evlite.objects.graph.parts import Panel
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc
from evlite.workfile.categories import sorting_ranks
from evlite.workfile.frequency import period_label


@proc("graph", "sort", syntax="name.sort([-]series, ...)", example="fig.sort(-1)", positional=True)
def sort(context: Context, graph: Graph, call: Call) -> None:
    """Order the observations by series of the graph, given by name or number; 0 is the labels.

    A minus reverses the order. NA comes before every number.
    """
    keys = [unquote(word).lower() for word in call.options.positional]
    if not keys or call.raw:
        raise call.usage_error("sort needs the series to sort by, in brackets.")
    edited = graph.copy()
    series = [pair for panel in edited.panels for pair in _series(panel)]
    if len({len(values) for _, values in series}) != 1:
        raise EvliteError(f"{call.name.upper()} does not show series observation by observation.")
    listed = [name.lower() for source in graph.sources for name in source.series]
    by_name = dict(series)
    columns = list(by_name.values())
    known = dict(zip(listed, columns, strict=False)) | by_name | {str(n): v for n, v in enumerate(columns, 1)}
    domain = edited.panels[0].x
    labels = np.array(domain.names, dtype=object) if domain.names else np.arange(float(len(columns[0])))
    known |= dict.fromkeys(("0", "obs label"), labels)
    ranks = []
    for key in keys:
        if (name := unquote(key.removeprefix("-"))) not in known:
            raise EvliteError(f"The graph has no series {name.upper()}.", did_you_mean(name, known))
        ranks.append(sorting_ranks(known[name]) * (-1 if key.startswith("-") else 1))
    order = np.lexsort(ranks[::-1])
    for panel in edited.panels:
        for trace in (trace for trace in panel.traces if trace.series):
            trace.x, trace.lower = (None if v is None else v[order] for v in (trace.x, trace.lower))
            trace.y = trace.y[order]
        if len(panel.x.values):
            names = _labels(panel.x)
            panel.x = categories([names[index] for index in order])
            panel.guides = [guide for guide in panel.guides if guide.axis != "bottom"]
    graph.become(edited)


def _series(panel: Panel) -> list[tuple[str, Floats]]:
    """The values of each of the panel's names that is drawn."""
    found: dict[int, Floats] = {}
    for trace in (trace for trace in panel.traces if trace.series):
        first = trace.lower if trace.x is None else trace.x
        found |= {trace.series[0]: trace.y if first is None else first, trace.series[-1]: trace.y}
    return [(panel.names[index].lower(), found[index]) for index in sorted(found)]


def _labels(domain: Domain) -> list[str]:
    if domain.is_dated:
        return [period_label(domain.frequency, int(period)) for period in domain.values]
    return domain.names or [f"{value:.10g}" for value in domain.values]
