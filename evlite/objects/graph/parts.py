"""The parts of a graph: panels of traces, with their axes, legends, guides and notes.

Colours are "#rrggbb", or the name of one of the palette's (see `style`). Sizes of lines, symbols and
type are in points. An empty string, a zero size or None leaves a setting to the default.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evlite.numerics.arrays import Floats
from evlite.objects.graph.domain import Domain


@dataclass
class Font:
    stored_as = "Font"

    size: float = 0.0
    bold: bool | None = None
    italic: bool = False
    color: str = ""
    family: str = ""


@dataclass(eq=False)
class Trace:
    """One set of numbers. NaN leaves a gap."""

    stored_as = "Trace"

    kind: str  # line, bar, area, scatter, spike, histogram or band
    y: Floats  # a band's upper edge; a histogram's heights
    label: str = ""  # none keeps it out of the legend
    x: Floats | None = None  # in place of the panel's values; a histogram's len(y) + 1 edges
    lower: Floats | None = None  # a band's lower edge; where a bar or spike starts, if not at zero
    axis: str = "left"  # or "right"
    stacked: bool = False  # on top of the earlier stacked traces of its kind
    color: str = ""  # of its line and symbols, and of its fill unless `fill` is set
    fill: str = ""
    opacity: float | None = None  # of its fill
    hatch: str = ""  # in matplotlib's notation
    pattern: str = ""  # solid, dash, dot, dashdot, none, or dash1 to dash10
    width: float = 0.0
    symbol: str = ""  # see style.SYMBOLS
    symbol_size: float = 0.0
    series: list[int] = field(default_factory=list)  # what it is drawn from, as indices of the panel's names


@dataclass
class Guide:
    """A reference line, or with `end` a shaded stretch, at a value of the bottom, left or right axis."""

    stored_as = "Guide"

    axis: str
    value: float
    end: float | None = None
    color: str = ""
    pattern: str = ""
    width: float = 0.0
    label: str = ""
    on_top: bool = False


@dataclass
class Axis:
    stored_as = "Axis"

    label: str = ""
    low: float | None = None
    high: float | None = None
    fit: str = ""  # "zero" takes in zero; "minmax" leaves no margin round the data
    log: bool = False
    normalized: bool = False  # each trace less its mean, over its standard deviation
    inverted: bool = False
    grid: bool | None = None
    zero_line: bool | None = None  # by default, where bars, spikes or areas start from it
    labelled: bool = True
    ticks: str = ""  # out, in, inout or none
    angle: float | None = None
    units: float = 1.0  # labels show the value over this
    decimals: int | None = None
    prefix: str = ""
    suffix: str = ""
    thousands: bool = False
    decimal_comma: bool = False
    date_format: str = ""  # as in "YYYY[Q]Q"
    date_step: int = 0  # between labels, in the units of the domain
    date_months: int = 0  # between labels of weekly and daily data, whose months differ in length
    date_anchor: float | None = None  # a value that gets a label
    font: Font = field(default_factory=Font)


@dataclass
class Legend:
    stored_as = "Legend"

    shown: bool | None = None  # by default, when more than one trace has a label
    position: str = "bottom"  # or top, left, right, botleft, botright; or "at", with x and y as for a note
    x: float = 0.0
    y: float = 0.0
    columns: int = 0
    boxed: bool = False
    font: Font = field(default_factory=Font)


@dataclass
class Note:
    """Text outside the frame (top, bottom, left, right), in a corner of it (ul, ur, ll, lr), or "at" x, y.

    x and y are EViews' virtual inches, right and down from the frame's top left corner.
    """

    stored_as = "Note"

    text: str
    position: str = "top"
    x: float = 0.0
    y: float = 0.0
    justify: str = ""  # left, center or right
    boxed: bool = False
    fill: str = ""
    font: Font = field(default_factory=Font)


@dataclass(eq=False)
class Panel:
    """One frame. The methods add a trace or guide; `style` is any of its other fields."""

    stored_as = "Panel"

    x: Domain = field(default_factory=Domain)
    title: str = ""
    traces: list[Trace] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # of the series, which programs address by number
    guides: list[Guide] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    bottom: Axis = field(default_factory=Axis)
    left: Axis = field(default_factory=Axis)
    right: Axis = field(default_factory=Axis)
    legend: Legend = field(default_factory=Legend)
    side_text: list[tuple[str, str]] = field(default_factory=list)  # (name, value) rows beside the frame
    span: int = 1  # columns of the graph that it takes
    size: tuple[float, float] | None = None  # of the frame, in virtual inches
    frame: str = "axes"  # or all, none
    fill: str = ""
    overlap: bool = True  # whether traces on the left and right scales may cross
    join_gaps: bool = False  # lines run across NA
    stack_by_sign: bool = True  # negative bars and areas pile downwards from zero
    bar_gaps: bool = True
    bar_labels: str = ""  # above or inside
    grid_color: str = ""
    grid_pattern: str = ""
    grid_width: float = 0.0

    @property
    def legend_labels(self) -> list[str]:
        return [*filter(None, (t.label for t in self.traces)), *filter(None, (g.label for g in self.guides))]

    @property
    def heading(self) -> str:
        """The title. Without any, the name of a lone series serves, in place of a legend."""
        titled = self.title or self.left.label or any(note.position == "top" for note in self.notes)
        lone = len(self.legend_labels) == 1 and self.legend.shown is None
        return self.legend_labels[0] if lone and not titled else self.title

    def add(self, kind: str, y: ArrayLike, label: str = "", **style: Any) -> Trace:
        style |= {key: _floats(style[key]) for key in ("x", "lower") if style.get(key) is not None}
        self.traces.append(Trace(kind, _floats(y), label, **style))
        return self.traces[-1]

    def line(self, y: ArrayLike, label: str = "", **style: Any) -> Trace:
        return self.add("line", y, label, **style)

    def bar(self, y: ArrayLike, label: str = "", **style: Any) -> Trace:
        return self.add("bar", y, label, **style)

    def area(self, y: ArrayLike, label: str = "", **style: Any) -> Trace:
        return self.add("area", y, label, **style)

    def spike(self, y: ArrayLike, label: str = "", **style: Any) -> Trace:
        return self.add("spike", y, label, **style)

    def scatter(self, y: ArrayLike, label: str = "", **style: Any) -> Trace:
        return self.add("scatter", y, label, **style)

    def band(self, lower: ArrayLike, upper: ArrayLike, label: str = "", **style: Any) -> Trace:
        """The first band takes the colour of the first other trace, and so on."""
        return self.add("band", upper, label, lower=lower, **style)

    def histogram(self, heights: ArrayLike, edges: ArrayLike, label: str = "", **style: Any) -> Trace:
        """Takes what `numpy.histogram` returns."""
        return self.add("histogram", heights, label, x=edges, **style)

    def horizontal(self, *values: float, **style: Any) -> None:
        self.guides += [Guide("left", float(value), **style) for value in values]

    def vertical(self, *values: float, **style: Any) -> None:
        """For a date, pass its element of `panel.x.values`."""
        self.guides += [Guide("bottom", float(value), **style) for value in values]


def _floats(values: ArrayLike) -> Floats:
    """A copy, so that the graph stays as it is when its series change."""
    return np.array(values, dtype=float).ravel()
