"""Whether a graph that was read from a file can be drawn."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from evlite.objects.graph.domain import Domain
from evlite.objects.graph.parts import Guide, Legend, Note, Panel, Trace
from evlite.objects.graph.style import PALETTE, PATTERNS, SYMBOLS
from evlite.workfile.frequency import NAMES

_COLOR_FIELDS = ("color", "fill", "background", "grid_color", "shade_color")
_SIZE_FIELDS = ("width", "grid_width", "symbol_size", "columns", "date_step", "date_months", "decimals")
_WORDS: dict[tuple[type, str], Any] = {
    (Trace, "kind"): ("line", "bar", "area", "scatter", "spike", "histogram", "band"),
    (Trace, "axis"): ("left", "right"),
    (Trace, "pattern"): ("", *PATTERNS),
    (Trace, "symbol"): ("", *SYMBOLS),
    (Guide, "axis"): ("left", "right", "bottom"),
    (Guide, "pattern"): ("", *PATTERNS),
    (Panel, "grid_pattern"): ("", *PATTERNS),
    (Domain, "frequency"): ("", *NAMES),
    (Legend, "position"): ("bottom", "top", "left", "right", "botleft", "botright", "at"),
    (Note, "position"): ("top", "bottom", "left", "right", "ul", "ur", "ll", "lr", "at"),
    (Note, "justify"): ("", "left", "center", "right"),
}


def has_allowed_values(part: Any) -> bool:
    return all(_allowed(*item) for item in _fields(part))


def _fields(part: Any) -> Iterator[tuple[type, str, Any]]:
    """(class, name, value) of each field, at every depth."""
    for field in fields(part):
        value = getattr(part, field.name)
        yield type(part), field.name, value
        for inner in value if isinstance(value, list) else [value]:
            if is_dataclass(inner):
                yield from _fields(inner)


def _allowed(owner: type, name: str, value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1 and value.dtype == np.float64
    if name in _COLOR_FIELDS:
        return value in ("", *PALETTE) or re.fullmatch("#[0-9a-fA-F]{6}", value) is not None
    if name in _SIZE_FIELDS:
        return value is None or 0 <= value < 1e9
    if (owner, name) in _WORDS:
        return value in _WORDS[owner, name]
    return not isinstance(value, float) or math.isfinite(value)


def traces_fit(panel: Panel) -> bool:
    domain, count = panel.x, len(panel.x.values)
    lengths = {len(domain.names) or count, count if domain.periods is None else len(domain.periods)}
    stacked = {len(trace.y) for trace in panel.traces if trace.stacked}
    return (
        lengths == {count}
        and len(stacked) <= 1
        and panel.span >= 1
        and min(panel.size or (1, 1)) > 0
        and all(_trace_fits(trace, count, len(panel.names)) for trace in panel.traces)
    )


def _trace_fits(trace: Trace, places: int, names: int) -> bool:
    count = len(trace.y)
    across = (places or count) if trace.x is None else len(trace.x)
    return (
        across == count + (trace.kind == "histogram")
        and (trace.kind != "band" if trace.lower is None else len(trace.lower) == count)
        and all(0 <= index < names for index in trace.series)
    )
