"""Graphs of one series against another: scat, scatpair, scatmat, xyline, xypair and xyarea."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from evlite.errors import EvliteError, unsupported
from evlite.graphs.charts import need_series, set_scales
from evlite.graphs.data import Data
from evlite.graphs.settings import Setting, warn_not_drawn
from evlite.numerics.arrays import Floats
from evlite.objects.graph.domain import Domain
from evlite.objects.graph.parts import Panel
from evlite.objects.graph.style import PALETTE
from evlite.runtime.call import Call

FITS = "linefit orthreg kernfit nnfit cellipse user"
Pairs = list[tuple[int, int]]


def against(call: Call, data: Data, specs: list[Setting]) -> list[Panel]:
    need_series(call, data, 2)
    pairs, apart = _pairs(call, len(data))
    fits = [spec.name for spec in specs if _is_drawn(call, spec)] + ["linefit"] * call.flag("r")
    form = call.choice("panel", ("stack", "s", "individual", "i"))
    parts = data.by_section() if form in ("individual", "i") else [data]
    groups = [[pair] for pair in pairs] if apart else [pairs]
    return [_panel(call, part, group, fits) for part in parts for group in groups]


def _pairs(call: Call, count: int) -> tuple[Pairs, bool]:
    """The (x, y) columns, and whether each pair has a frame of its own."""
    form = call.choice("mult", ("first", "f", "pairs", "p", "mat", "m", "lower", "l"))[0]
    name, apart = call.entry.name, call.flag("m") or bool(call.option("mult"))
    if name == "scatmat" or form in "ml":
        if form == "l" or call.flag("l"):
            return list(combinations(range(count), 2)), True
        return [(x, y) for y in range(count) for x in range(count)], True
    if name.endswith("pair") or form == "p":
        return [(x, x + 1) for x in range(0, count - 1, 2)], apart
    return [(0, y) for y in range(1, count)], apart


def _is_drawn(call: Call, spec: Setting) -> bool:
    """A fit that evlite lacks is left out, since another line in its place would mislead."""
    if spec.name in ("linefit", "orthreg") and all(part.lower().startswith("leg") for part in spec.parts):
        return True
    warn_not_drawn(call, spec.written, "linefit and orthreg are drawn, without options.")
    return False


def _panel(call: Call, data: Data, pairs: Pairs, fits: list[str]) -> Panel:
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
    if fits and (stacked or call.flag("n")):
        raise unsupported("A fitted line on stacked or normalised data")
    colors = list(PALETTE)
    for index, trace in enumerate(list(panel.traces)):
        assert trace.x is not None
        for order, fit in enumerate(fits):
            x_ends, y_ends = _fitted(fit, trace.x, trace.y)
            color = colors[(index if len(pairs) > 1 else 1 + order) % len(colors)]
            panel.line(y_ends, x=x_ends, axis=trace.axis, color=color, pattern="dash" if order else "solid")
    return panel


def _fitted(fit: str, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Points on the least squares line, or on the first principal axis for orthogonal regression."""
    known = ~np.isnan(x + y)
    x, y = x[known], y[known]
    if len(x) < 2 or np.ptp(x) == 0:
        raise EvliteError(f"{fit} needs two observations with different values on the horizontal axis.")
    (xx, xy), (_, yy) = np.cov(x, y)
    slope = xy / xx if fit == "linefit" else np.tan(np.arctan2(2 * xy, xx - yy) / 2)
    grid = np.linspace(x.min(), x.max(), 50)  # more than its ends, since an axis may become logarithmic
    return grid, y.mean() + slope * (grid - x.mean())
