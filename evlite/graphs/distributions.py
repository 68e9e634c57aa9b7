"""Graphs of a distribution: hist, distplot, qqplot and boxplot."""

from __future__ import annotations

import math

import numpy as np

from evlite.errors import EvliteError, unsupported
from evlite.graphs import theory
from evlite.graphs.charts import cleveland, need_series
from evlite.graphs.data import Data
from evlite.graphs.settings import Setting
from evlite.numerics.arrays import Floats
from evlite.numerics.curve_fits import KERNELS, polynomial_fit
from evlite.numerics.residual_tests import jarque_bera
from evlite.objects.graph.domain import categories
from evlite.objects.graph.parts import Panel
from evlite.runtime.call import Call
from evlite.runtime.numbers import TABLE_FORMAT, format_number
from evlite.workfile.frequency import period_label

SHAPES = "hist freqpoly edgefreqpoly ash kernel theory cdf survivor logsurvivor quantile"
MOST_BINS = 10_000

_OPTIONS = {
    "hist": ("scale", "binw", "binval", "anchor"),
    "freqpoly": ("scale", "binw", "binval", "anchor"),
    "kernel": ("k", "b", "ngrid", "x"),
    "theory": ("dist", "p1", "p2", "p3", "noline", "m", "c"),
    "empirical": ("noline",),
    **dict.fromkeys(("cdf", "survivor", "logsurvivor", "quantile"), ("noci", "n")),
}


def histogram_panel(values: Floats, name: str, sample: str = "") -> Panel:
    """A histogram with EViews' statistics beside it."""
    values = _known(values, name)
    panel = Panel(title=name)
    panel.histogram(*np.histogram(values, bin_edges(values)))
    normality = jarque_bera(values)
    described = {
        "Mean": values.mean(),
        "Median": np.median(values),
        "Maximum": values.max(),
        "Minimum": values.min(),
        "Std. Dev.": values.std(ddof=1) if len(values) > 1 else math.nan,
        "Skewness": normality.skewness,
        "Kurtosis": normality.kurtosis,
    }
    tested = {"Jarque-Bera": normality.statistic, "Probability": round(normality.probability, 6)}
    panel.side_text = [(f"Sample {sample}", "")] if sample else []
    panel.side_text.append(("Observations", str(len(values))))
    for block in (described, tested):
        panel.side_text += [("", ""), *((k, format_number(float(v), TABLE_FORMAT)) for k, v in block.items())]
    return panel


def bin_edges(values: Floats, width: float = 0.0, anchor: float = 0.0) -> Floats:
    """Bins that are closed on the left. By default their width is a round number, near Rice's rule."""
    low, high = values.min(), values.max()
    if not width:
        rough = (high - low) / min(max(2 * len(values) ** (1 / 3), 5) * 1.5, 60)
        rough = max(rough, 1e-9 * abs(high)) if high > low else abs(high) / 10 or 1.0
        power = 10.0 ** math.floor(math.log10(rough))
        width = power * next(step for step in (1, 2, 2.5, 5, 10) if step * power >= rough * (1 - 1e-12))
    if not (high - low) / width <= MOST_BINS or not abs(high - anchor) / width < 1e15:
        raise EvliteError(f"A bin width of {width:g} gives too many bins.", "Choose a wider one.")
    steps = np.arange(math.floor((low - anchor) / width) - 1, math.floor((high - anchor) / width) + 3)
    edges = np.array([float(f"{edge:.15g}") for edge in anchor + width * steps])  # 3 * 0.1 is not 0.3
    return edges[np.searchsorted(edges, low, "right") - 1 : np.searchsorted(edges, high, "right") + 1]


def histograms(call: Call, data: Data, specs: list[Setting]) -> list[Panel]:
    sample = ""
    if data.calendar is not None:
        periods = data.calendar.periods[data.rows]
        sample = " ".join(
            period_label(data.calendar.frequency, int(p)) for p in (periods.min(), periods.max())
        )
    return [histogram_panel(v, name, sample) for name, v in zip(data.names, data.values.T, strict=True)]


def distribution(call: Call, data: Data, specs: list[Setting]) -> list[Panel]:
    specs = specs or [Setting(call.context, "hist", True, "", "hist")]
    together = (call.flag("s") or data.together) and len(data) > 1
    densities = any(spec.name in ("kernel", "theory") for spec in specs)
    panels = [Panel(title=data.title)] if together else [Panel(title=name) for name in data.names]
    for index, (name, column) in enumerate(zip(data.names, data.values.T, strict=True)):
        panel, values = panels[0 if together else index], np.sort(_known(column, name))
        for spec in specs:
            add_shape(panel, spec, values, densities)
            trace = panel.traces[-1]
            if together:
                trace.label, trace.opacity = f"{name} {trace.label}" if len(specs) > 1 else name, 0.55
            elif densities and trace.kind == "histogram":
                trace.opacity = 0.55
    return panels


def quantiles(call: Call, data: Data, specs: list[Setting]) -> list[Panel]:
    """The quantiles of fitted distributions against the data's, or the later series' against the first's."""
    specs = specs or [Setting(call.context, "theory", True, "", "theory")]
    options = _spec_options(specs[0])
    columns = [np.sort(_known(column, name)) for name, column in zip(data.names, data.values.T, strict=True)]
    plots = []  # for each frame: the two axes' subjects, and its (label, x, y)
    if specs[0].name == "empirical":
        need_series(call, data, 2)
        for name, values in zip(data.names[1:], columns[1:], strict=True):
            chances = _chances(min(len(values), len(columns[0])))
            x, y = (np.quantile(each, chances, method="hazen") for each in (columns[0], values))
            plots.append((data.names[0], name, [("", x, y)]))
    for name, values in zip(data.names, columns, strict=True) if not plots else []:
        laws = [theory.fitted(spec, values) for spec in specs]
        points = [(law.name if laws[1:] else "", values, law.quantile(_chances(len(values)))) for law in laws]
        plots.append((name, " and ".join(law.name.lower() for law in laws), points))
    if (call.flag("s") or data.together) and specs[0].name == "theory" and plots[1:]:
        joined = [(f"{name} {label}".strip(), x, y) for name, _, points in plots for label, x, y in points]
        plots = [(data.title or "the series", plots[0][1], joined)]
    panels = []
    for across, up, points in plots:
        panels.append(panel := Panel())
        for label, x, y in points:
            panel.scatter(y, label, x=x)
        ends = np.array([min(x[0] for _, x, _ in points), max(x[-1] for _, x, _ in points)])
        if "noline" not in options:
            line = polynomial_fit(*points[0][1:], ends, 1) if specs[0].name == "empirical" else ends
            panel.line(line, x=ends, width=1.0)
        panel.bottom.label, panel.left.label = f"Quantiles of {across}", f"Quantiles of {up}"
    return panels


def _chances(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count


def boxes(call: Call, data: Data, specs: list[Setting]) -> list[Panel]:
    """Quartiles, median and mean. Whiskers reach the last value within 1.5 times the box's height."""
    parts = [data.only([column]) for column in range(len(data))] if call.flag("m") else [data]
    return [_box_panel(part) for part in parts]


def _box_panel(data: Data) -> Panel:
    columns = [_known(column, name) for name, column in zip(data.names, data.values.T, strict=True)]
    low, middle, high = (np.array([cleveland(values, p) for values in columns]) for p in (0.25, 0.5, 0.75))
    near = [
        (v >= a - 1.5 * (b - a)) & (v <= b + 1.5 * (b - a))
        for v, a, b in zip(columns, low, high, strict=True)
    ]
    inside = [values[keep] for values, keep in zip(columns, near, strict=True)]
    outside = [values[~keep] for values, keep in zip(columns, near, strict=True)]
    panel = Panel(categories(data.names), data.title)
    places = panel.x.values
    panel.bottom.low, panel.bottom.high = 0.25, len(data) + 0.75
    panel.spike([v.max() for v in inside], lower=[v.min() for v in inside], color="blue")
    panel.bar(high, lower=low, fill="#a8cfe5")
    across = places[:, None] + [-0.4, 0.4, np.nan]
    panel.line(middle[:, None] + 0 * across, "Median", x=across, color="blue")
    panel.scatter([values.mean() for values in columns], "Mean", color="red", symbol="filleddiamond")
    if any(map(len, outside)):
        x = np.repeat(places, [len(values) for values in outside])
        panel.scatter(np.concatenate(outside), "Outliers", x=x, color="black", symbol="circle")
    return panel


def _known(values: Floats, name: str) -> Floats:
    known = values[np.isfinite(values)]
    if not len(known):
        raise EvliteError(f"{name} is NA throughout the sample.", "Widen the sample with smpl.")
    return known


def _spec_options(spec: Setting) -> dict[str, str]:
    """Those that only change looks are dropped."""
    options = {key: value for key, value in spec.options.items() if key not in ("leg", "fill", "nofill")}
    if spec.name not in _OPTIONS or not set(options) <= set(_OPTIONS[spec.name]):
        raise unsupported(f"The distribution graph {spec.written}")
    return options


def _positive(spec: Setting, key: str, default: float) -> float:
    text = _spec_options(spec).get(key)
    value = spec.context.number(text) if text else default
    if not 0 < value < math.inf:
        problem = (
            f"{key}= in {spec.name} must be above zero."
            if text
            else "A density or a normal distribution needs a series that varies."
        )
        raise EvliteError(problem)
    return value


def _deviation(values: Floats) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else 0.0


def add_shape(panel: Panel, spec: Setting, values: Floats, densities: bool) -> None:
    """Add the trace for a spec such as `kernel(k=n)`. `values` are sorted, with none missing."""
    _spec_options(spec)
    if spec.name in ("hist", "freqpoly"):
        _add_bins(panel, spec, values, densities)
    elif spec.name == "kernel":
        grid, density = _kernel_density(spec, values)
        panel.line(density, "Kernel", x=grid)
        panel.left.label = "Density"
    elif spec.name == "theory":
        law = theory.fitted(spec, values)
        panel.line(law.density(law.grid), law.name, x=law.grid)
        panel.left.label = "Density"
    else:
        _add_cumulative(panel, spec.name, values)


def _add_bins(panel: Panel, spec: Setting, values: Floats, densities: bool) -> None:
    options = _spec_options(spec)
    rule, scale = options.get("binw", "eviews"), options.get("scale", "dens" if densities else "freq")[:4]
    if rule not in ("eviews", "user") or scale not in ("dens", "freq", "relf"):
        raise unsupported(f"The distribution graph {spec.written}", "Give a width: binw=user, binval=0.5")
    anchor = spec.context.number(options.get("anchor") or "0")
    if math.isnan(anchor):
        raise EvliteError(f"anchor= in {spec.name} is NA.")
    edges = bin_edges(values, _positive(spec, "binval", 0) if options.get("binval") else 0.0, anchor)
    width = edges[1] - edges[0]
    divisor, panel.left.label = {
        "freq": (1, "Frequency"),
        "relf": (len(values), "Relative frequency"),
        "dens": (len(values) * width, "Density"),
    }[scale]
    heights = np.histogram(values, edges)[0] / divisor
    if spec.name == "hist":
        panel.histogram(heights, edges, "Histogram")
    else:
        panel.line(np.pad(heights, 1), "Frequency polygon", x=np.append(edges, edges[-1] + width) - width / 2)


def _add_cumulative(panel: Panel, shape: str, values: Floats) -> None:
    """Steps, which rise by 1/n at each value."""
    x, below = np.repeat(values, 2), np.repeat(np.arange(len(values) + 1), 2)[1:-1] / len(values)
    if shape == "quantile":
        panel.line(x, "Quantile", x=below)
        panel.bottom.label = "Probability"
    elif shape == "logsurvivor":
        panel.line(np.log(1 - below[:-1]), "Log survivor", x=x[:-1])
        panel.left.label = "Log probability"
    else:
        panel.line(below if shape == "cdf" else 1 - below, "CDF" if shape == "cdf" else "Survivor", x=x)
        panel.left.label = "Probability"


def _kernel_density(spec: Setting, values: Floats) -> tuple[Floats, Floats]:
    """The normal kernel's default bandwidth is 0.9 n^(-1/5) min(s, IQR / 1.34) (Silverman 1986, 3.31)."""
    name = _spec_options(spec).get("k", "e")
    if name not in KERNELS:
        raise unsupported(f"The kernel k={name}", f"Use one of {', '.join(KERNELS)}.")
    kernel, canonical = KERNELS[name]
    deviation, quartiles = _deviation(values), (cleveland(values, 0.75) - cleveland(values, 0.25)) / 1.34
    silverman = 0.9 * len(values) ** -0.2 * min(deviation, quartiles or deviation)
    bandwidth = _positive(spec, "b", silverman * canonical / KERNELS["n"][1])
    reach = bandwidth * (2 if name == "n" else 1)
    points = int(min(max(_positive(spec, "ngrid", 100), 2), MOST_BINS))
    grid = np.linspace(values[0] - reach, values[-1] + reach, points)
    return grid, np.array([kernel((point - values) / bandwidth).mean() / bandwidth for point in grid])
