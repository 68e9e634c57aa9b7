"""Graphs of one series against another: scat, scatpair, scatmat, xyline, xypair and xyarea."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from evlite.errors import unsupported
from evlite.graphs import fits
from evlite.graphs.charts import need_series, panel_form, set_scales
from evlite.graphs.data import Data
from evlite.graphs.settings import Setting
from evlite.objects.graph.domain import Domain
from evlite.objects.graph.parts import Panel
from evlite.objects.graph.style import PALETTE
from evlite.runtime.call import Call

FITS = " ".join(fits.FITS)
Pairs = list[tuple[int, int]]


def against(call: Call, data: Data, specs: list[Setting]) -> list[Panel]:
    need_series(call, data, 2)
    pairs, apart = _pairs(call, len(data))
    specs = specs + [Setting(call.context, "linefit", True, "", "r")] * call.flag("r")
    form = panel_form(call)
    if (
        form not in ("stack", "individual")
        and data.calendar is not None
        and data.calendar.sections is not None
    ):
        raise unsupported(f"panel={form} in {call.entry.name}", "Use within() of the cross-section's series.")
    parts = data.by_section() if form == "individual" else [data]
    groups = [[pair] for pair in pairs] if apart else [pairs]
    return [_panel(call, part, group, specs) for part in parts for group in groups]


def _pairs(call: Call, count: int) -> tuple[Pairs, bool]:
    """The (x, y) columns, and whether each pair has a frame of its own."""
    form = call.choice("mult", ("first", "f", "pairs", "p", "mat", "m", "lower", "l"))[0]
    name, apart = call.entry.name, call.flag("m") or bool(call.option("mult"))
    if name == "scatmat" or form in "ml":
        if form == "l" or call.flag("l"):
            return list(combinations(range(count), 2)), True
        return [(x, y) for y in range(count) for x in range(count)], True
    if name.endswith("pair") or form == "p" or call.flag("b"):
        return [(x, x + 1) for x in range(0, count - 1, 2)], apart
    return [(0, y) for y in range(1, count)], apart


def _panel(call: Call, data: Data, pairs: Pairs, specs: list[Setting]) -> Panel:
    name = call.entry.name
    kind = "scatter" if name.startswith("scat") else "area" if name == "xyarea" else "line"
    used = list(dict.fromkeys(column for pair in pairs for column in pair))
    panel = data.only(used).panel(Domain())
    panel.bottom.grid = True
    stacked = call.flag("s") and len(pairs) > 1
    values = np.insert(data.values, data.x.breaks, np.nan, axis=0) if kind != "scatter" else data.values
    for x, y in pairs:
        panel.add(kind, values[:, y], x=values[:, x], series=[used.index(x), used.index(y)], stacked=stacked)
    set_scales(call, panel)
    if specs and (stacked or call.flag("n")):
        raise unsupported("A fitted line on stacked or normalised data")
    colors = list(PALETTE)
    for index, trace in enumerate(list(panel.traces)):
        assert trace.x is not None
        for order, spec in enumerate(specs):
            is_shared = spec.name == "user"  # which does not depend on the data
            color = colors[(index if len(pairs) > 1 and not is_shared else len(pairs) + order) % len(colors)]
            pattern = "dash" if order and len(pairs) > 1 and not is_shared else "solid"
            label = _fit_label(spec, len(specs) > 1 and len(pairs) == 1)
            for n, (x_line, y_line) in enumerate(
                [] if is_shared and index else fits.curves(spec, trace.x, trace.y)
            ):
                panel.line(
                    y_line, "" if n else label, x=x_line, axis=trace.axis, color=color, pattern=pattern
                )
    return panel


def _fit_label(spec: Setting, needed: bool) -> str:
    """A fit is named in the legend if it must be told from others, or leg= asks."""
    wish = spec.options.get("leg", "def")[:3]
    details = ", ".join(part for part in spec.parts if not part.lower().startswith("leg"))
    if wish.startswith("n") or (wish == "def" and not needed):
        return ""
    return fits.FITS[spec.name][0] + (f" ({details})" if details and spec.name != "user" else "")
