"""The ranges, ticks and labels of a panel's axes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from evlite.graphs.drawing.date_ticks import Ticks, date_ticks, stepped_ticks
from evlite.graphs.drawing.lettering import printable, text_style
from evlite.objects.graph import style
from evlite.objects.graph.parts import Axis, Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CHARACTER_WIDTH = 0.62 / 72  # inches for each point of the type's size
MOST_LABELS = 400


def set_vertical(axes: Axes, panel: Panel, axis: Axis, share: tuple[float, float] = (0.0, 1.0)) -> None:
    """`share` is the part of the frame's height that the data may take."""
    automatic = axes.get_ylim()
    axes.set_ylim(_limits(axis, automatic, axes.dataLim.intervaly, share))
    _number_ticks(axes.yaxis, axis, whole=_counts(panel))
    if share != (0.0, 1.0) and axis.low is None and not axis.log:
        _keep_ticks_near(axes, *automatic)
    _dress(axes.yaxis, panel, axis, grid=axis is panel.left)
    if _has_zero_line(panel, axis) and min(axes.get_ylim()) < 0 < max(axes.get_ylim()):
        axes.axhline(0, color=style.AXIS_INK, linewidth=0.7, zorder=2.2)


def set_horizontal(axes: Axes, panel: Panel, inches: float) -> None:
    """`inches` is roughly the frame's width, which decides how many labels fit."""
    axis, domain = panel.bottom, panel.x
    if domain.frequency and len(domain.values):
        twins = axes.get_shared_x_axes().get_siblings(axes)
        drawn = [end for twin in twins for end in twin.dataLim.intervalx]
        ends = np.array([*drawn, domain.values.min(), domain.values.max()])
        low, high = ends[np.isfinite(ends)].min(), ends[np.isfinite(ends)].max()
        margin = 0.008 * (high - low) or 1.0
        axes.set_xlim(low - margin, high + margin)
    low, high = _limits(axis, axes.get_xlim(), axes.dataLim.intervalx)
    axes.set_xlim(low, high)
    room = inches / (CHARACTER_WIDTH * (axis.font.size or style.TEXT_SIZE))
    angle = axis.angle
    if domain.names:
        ticks, angle = _named_ticks(panel, room)
        _fixed_ticks(axes.xaxis, ticks)
    elif domain.is_dated:
        _fixed_ticks(axes.xaxis, _dated_ticks(panel, min(low, high), max(low, high), room))
    else:
        whole = len(domain.values) > 0 and bool((domain.values % 1 == 0).all())
        _number_ticks(axes.xaxis, axis, whole=whole)
    _dress(axes.xaxis, panel, axis, grid=False)
    for label in axes.get_xticklabels() if angle else []:
        label.set(rotation=angle, ha="right" if angle and angle > 0 else "left", rotation_mode="anchor")
        label.set_verticalalignment("center" if abs(angle or 0) == 90 else "top")
    if axis.zero_line and not domain.frequency and min(low, high) < 0 < max(low, high):
        axes.axvline(0, color=style.AXIS_INK, linewidth=0.7, zorder=2.2)


def number_labels(values: list[float], axis: Axis) -> list[str]:
    """Tick labels in full, with no common offset or multiplier to overlook."""
    scaled = [value / axis.units for value in values]
    largest = max(map(abs, scaled), default=0.0)
    group = "," if axis.thousands or largest >= 1e4 else ""
    if axis.decimals is not None:
        form = f"z{group}.{axis.decimals}f"
    elif axis.log or not (largest == 0 or 1e-5 <= largest < 1e13):
        form = f"z{group}.10g"
    else:
        tolerance = 1e-6 * (max(scaled) - min(scaled) or largest)
        exact = (n for n in range(16) if all(abs(round(v, n) - v) <= tolerance for v in scaled))
        form = f"z{group}.{next(exact, 15)}f"
    texts = [format(value, form) for value in scaled]
    marks = str.maketrans(",.-", ".,−") if axis.decimal_comma else str.maketrans("-", "−")
    return [printable(axis.prefix + text.translate(marks) + axis.suffix) for text in texts]


def _keep_ticks_near(axes: Axes, low: float, high: float) -> None:
    """Scales that are kept apart are each labelled only beside their own data."""
    from matplotlib.ticker import FixedLocator, MaxNLocator

    ticks = MaxNLocator(4, steps=[1, 2, 5, 10], min_n_ticks=3).tick_values(low, high)
    slack = 0.1 * (high - low)
    axes.yaxis.set_major_locator(
        FixedLocator([tick for tick in ticks if low - slack <= tick <= high + slack])
    )


def _has_zero_line(panel: Panel, axis: Axis) -> bool:
    own = [trace for trace in panel.traces if getattr(panel, trace.axis) is axis]
    usual = any(trace.kind in ("bar", "spike", "area") and trace.lower is None for trace in own)
    return usual if axis.zero_line is None else axis.zero_line


def _counts(panel: Panel) -> bool:
    return all(trace.kind == "histogram" and (trace.y % 1 == 0).all() for trace in panel.traces)


def _limits(
    axis: Axis, automatic: tuple[float, float], data: Any, share: tuple[float, float] = (0.0, 1.0)
) -> tuple[float, float]:
    low, high = automatic
    if axis.fit == "minmax" and np.isfinite(data).all() and data[0] < data[1]:
        low, high = data
    if not axis.log:
        if axis.fit == "zero":
            low, high = min(low, 0.0), max(high, 0.0)
        whole = (high - low) / (share[1] - share[0])
        low, high = low - share[0] * whole, high + (1 - share[1]) * whole
    if axis.low is not None and (axis.low > 0 or not axis.log):
        low = axis.low
    if axis.high is not None and (axis.high > 0 or not axis.log):
        high = axis.high
    return (high, low) if axis.inverted else (low, high)


def _number_ticks(drawn: Any, axis: Axis, whole: bool) -> None:
    from matplotlib import ticker

    class Labels(ticker.Formatter):
        def __call__(self, x: float, pos: int | None = None) -> str:
            return self.format_ticks([x])[0]

        def format_ticks(self, values: list[float]) -> list[str]:
            return [_literal(text) for text in number_labels(list(values), axis)]

    low, high = sorted(drawn.get_view_interval())
    if axis.log and high > 8 * low:
        drawn.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
    else:
        drawn.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole, min_n_ticks=3))
    drawn.set_major_formatter(Labels())
    drawn.set_minor_locator(ticker.NullLocator())


def _literal(text: str) -> str:
    """Tick labels are made afresh at each drawing, with mathematics on, so dollars are escaped."""
    return text.replace("$", r"\$")


def _fixed_ticks(drawn: Any, ticks: Ticks) -> None:
    drawn.set_ticks([place for place, _ in ticks], [_literal(printable(text)) for _, text in ticks])


def _dated_ticks(panel: Panel, low: float, high: float, room: float) -> Ticks:
    axis, frequency = panel.bottom, panel.x.frequency
    if axis.date_step and (high - low) / axis.date_step <= MOST_LABELS:
        anchor = math.ceil(low) if axis.date_anchor is None else axis.date_anchor
        return stepped_ticks(frequency, low, high, axis.date_step, anchor, axis.date_format)
    return date_ticks(
        frequency, low, high, room * (2 if axis.angle else 1), axis.date_format, axis.date_months
    )


def _named_ticks(panel: Panel, room: float) -> tuple[Ticks, float | None]:
    """A label for each place, or in the middle of each cross-section; slanted, then thinned, to fit."""
    domain = panel.x
    ticks = list(zip(domain.values.tolist(), domain.names, strict=True))
    if domain.periods is not None:
        starts = [i for i, name in enumerate(domain.names) if i == 0 or name != domain.names[i - 1]]
        stops = [*starts[1:], len(ticks)]
        ticks = [((a + b - 1) / 2, domain.names[a]) for a, b in zip(starts, stops, strict=True)]
    needed = len(ticks) * (max(len(name) for _, name in ticks) + 1.5)
    angle = panel.bottom.angle
    if angle is None:
        angle = 45.0 if needed > room else 0.0
    return ticks[:: math.ceil((3 * len(ticks) if angle else needed) / room)], angle


def _dress(drawn: Any, panel: Panel, axis: Axis, grid: bool) -> None:
    look = text_style(axis.font)
    drawn.set_label_text(printable(axis.label), **look)
    drawn.set_tick_params(
        direction=axis.ticks if axis.ticks in ("in", "inout") else "out",
        length=0 if axis.ticks == "none" else 3,
        width=0.7,
        color=style.AXIS_INK,
        labelsize=look["fontsize"],
        labelcolor=look["color"],
        labelfontfamily=look["fontfamily"],
    )
    if not axis.labelled:
        drawn.set_tick_params(label1On=False, label2On=False)
    if axis.font.bold or axis.font.italic:
        for label in drawn.get_ticklabels():
            label.set(fontweight=look["fontweight"], fontstyle=look["fontstyle"])
    drawn.grid(False)
    if grid if axis.grid is None else axis.grid:
        drawn.grid(
            True,
            color=style.paint(panel.grid_color, style.GRID_INK),
            linewidth=panel.grid_width or 0.6,
            linestyle=style.PATTERNS[panel.grid_pattern or "solid"],
        )
