"""Graphs by category: within(), across() and contract=."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError, unsupported
from evlite.graphs.data import Data
from evlite.graphs.settings import Setting
from evlite.numerics.arrays import Mask, is_missing
from evlite.objects.graph.domain import categories, observations
from evlite.objects.graph.parts import Panel
from evlite.objects.graph.style import PALETTE
from evlite.objects.page_building import column_values
from evlite.runtime.call import Call
from evlite.workfile.categories import classify
from evlite.workfile.contraction import STATISTICS, contract

FACTORS = ("within", "across")
MOST_CATEGORIES = 400

Parts = list[tuple[str, Mask]]  # each category's name and observations


def by_category(
    call: Call, data: Data, factors: list[Setting], build: Callable[[Data], list[Panel]], is_xy: bool
) -> list[Panel]:
    """A frame for each category across, and in it a trace or contracted value for each one within."""
    within, across = (_parts(data, [each for each in factors if each.name == side]) for side in FACTORS)
    panels = []
    for title, outer in across:
        part = _subset(replace(data, title=title), outer)
        inner = [(name, rows[outer]) for name, rows in within if rows[outer].any()]
        if call.option("contract"):
            built = build(_contracted(call, part, inner))
        elif not inner[0][0]:
            built = build(part)
        else:
            built = _overlaid(part, inner, build) if is_xy else build(_spread(part, inner))
        for panel in built:
            panel.title = ", ".join(dict.fromkeys(filter(None, [panel.title, title])))
        panels += built
    return panels


def _parts(data: Data, factors: list[Setting]) -> Parts:
    parts: Parts = [("", np.ones(len(data.values), dtype=bool))]
    for factor in factors:
        if factor.word.startswith("@series"):
            continue
        own = list(_levels(data, factor))
        parts = [(f"{a}, {b}" if a else b, x & y) for a, x in parts for b, y in own if (x & y).any()]
        if not 0 < len(parts) <= MOST_CATEGORIES:
            raise EvliteError(f"A graph needs from 1 to {MOST_CATEGORIES} categories.")
    return parts


def _levels(data: Data, factor: Setting) -> Iterator[tuple[str, Mask]]:
    if data.calendar is None or not factor.parts:
        raise EvliteError(f"{factor.name}() needs a series, in a graph of series.")
    name, form = factor.parts[0].upper(), factor.options.get("bintype", "auto")
    if form not in ("auto", "value", "none"):
        raise unsupported(f"bintype={form}", "Classify by a series of quantile classes.")
    values = column_values(factor.context, name)[data.rows]
    most, bins = {"auto": 100, "value": 0, "none": math.inf}[form], int(factor.option("bincount", 5, 1, 1000))
    found = classify(name, values, most, 0, bins)
    for index, label in enumerate(found.labels):
        if "incna" in factor.options or not is_missing(values[found.codes == index]).all():
            text = label if isinstance(label, str) else f"{label:.10g}"
            yield text if values.dtype == object else f"{name}={text}", found.codes == index
    if "inctot" in factor.options:
        yield "Total", np.ones(len(values), dtype=bool)


def _subset(data: Data, kept: Mask) -> Data:
    if kept.all() or data.calendar is None:
        return data
    return replace(
        data, values=data.values[kept], rows=data.rows[kept], x=observations(data.calendar, data.rows[kept])
    )


def _contracted(call: Call, data: Data, parts: Parts) -> Data:
    word = call.option("contract").lower()
    quantile = re.fullmatch(r"quant\((.*)\)", word)
    statistic = "quant" if quantile else "med" if word == "median" else call.choice("contract", STATISTICS)
    probability = call.context.number(quantile.group(1)) if quantile else 0.5
    if not 0 <= probability <= 1:
        raise EvliteError("A quantile needs a probability from 0 to 1.")
    groups = [np.where(rows, 0, -1) for _, rows in parts]
    values = np.array(
        [[contract(c, g, 1, statistic, probability=probability)[0] for c in data.values.T] for g in groups]
    )
    if parts[0][0]:
        return Data(data.names, values, categories([name for name, _ in parts]), title=data.title)
    return Data([word.title()], values.T, categories(data.names), title=data.title)


def _spread(data: Data, parts: Parts) -> Data:
    """A column for each series and category, NA outside the category."""
    names = [f"{series}: {name}" if len(data) > 1 else name for series in data.names for name, _ in parts]
    columns = [np.where(rows, column, np.nan) for column in data.values.T for _, rows in parts]
    title = data.names[0] if len(data) == 1 else ""
    return replace(data, names=names, values=np.column_stack(columns), title=title, together=True)


def _overlaid(data: Data, parts: Parts, build: Callable[[Data], list[Panel]]) -> list[Panel]:
    """Each category's scatter, in the frames of the first."""
    built = [build(_subset(data, rows)) for _, rows in parts]
    for frames in zip(*built, strict=False):
        first, traces = frames[0], []
        first.bottom.label, first.left.label = first.names[0], ", ".join(first.names[1:])
        for index, ((name, _), frame) in enumerate(zip(parts, frames, strict=True)):
            for trace in frame.traces:
                label = f"{frame.names[trace.series[1]]}: " if len(frame.names) > 2 and trace.series else ""
                color = list(PALETTE)[index % len(PALETTE)] if len(frame.names) == 2 else ""
                traces.append(
                    replace(trace, label=label + name if trace.series else "", series=[], color=color)
                )
        first.traces = traces
    return built[0]
