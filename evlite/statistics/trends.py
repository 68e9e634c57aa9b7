"""Procs that make a smoother or fuller series from another: hpf and ipolate."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.language.words import split_words, unquote
from evlite.numerics import trends
from evlite.numerics.arrays import Floats
from evlite.objects.graph import Graph, Panel, observations
from evlite.objects.series import Series, store_series
from evlite.objects.sheet import PERIODS_A_YEAR
from evlite.objects.values import without_infinities
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc

FILTER_OPTIONS = {
    "lambda=": "the smoothing parameter",
    "power=": "sets it to 1600 (periods a year / 4)^power; 2 by default",
    "m=": "how many times to filter, each time the cycle of the last; 1 by default",
    "p": "show a graph of the series, its trend and its cycle",
}
BOOSTING = ("ic", "ic=", "adf", "maxit=")


def _sampled_sections(context: Context) -> Iterator[NDArray[np.intp]]:
    """The rows in the sample, for each cross-section."""
    mask = context.mask()
    return (start + np.flatnonzero(mask[start:stop]) for start, stop in context.page.calendar.section_bounds)


@proc(
    "series",
    "hpf",
    syntax="name.hpf[(options)] trend [@ cycle]",
    example="y.hpf(lambda=1600) trend @ cycle",
    options=FILTER_OPTIONS,
    missing_options=BOOSTING,
    positional=True,
)
def hodrick_prescott(context: Context, series: Series, call: Call) -> Graph | None:
    """The Hodrick-Prescott filter's trend and cycle. Both are NA outside the sample."""
    return _filter(call, call.name, series.values, call.text)


@command(
    "hpf",
    syntax="hpf[(options)] series trend [@ cycle]",
    example="hpf y trend",
    options=FILTER_OPTIONS,
    missing_options=BOOSTING,
    positional=True,
)
def hodrick_prescott_command(context: Context, call: Call) -> Graph | None:
    """The Hodrick-Prescott filter of a series or expression. See the series' hpf."""
    source, *names = split_words(call.text) or [""]
    if not names:
        raise call.usage_error("hpf needs a series, and a name for its trend.")
    return _filter(call, source, context.series(source), " ".join(names))


def _filter(call: Call, label: str, values: Floats, outputs: str) -> Graph | None:
    context, calendar = call.context, call.context.page.calendar
    names = [[unquote(name) for name in part.split()] for part in outputs.partition("@")[::2]]
    if max(map(len, names)) > 1:
        raise call.usage_error("hpf needs one name for the trend, and takes one after @ for the cycle.")
    weight = _smoothing_weight(call)
    trend = np.full(len(values), np.nan)
    for rows in _sampled_sections(context):
        rows = rows[~np.isnan(values[rows])]
        if len(gaps := rows[:-1][np.diff(rows) > 1]):
            raise EvliteError(
                f"hpf needs continuous data, but {calendar.label(int(gaps[0]) + 1)} is NA or not sampled.",
                f"Shorten the sample, or fill the gaps first: {label}.ipolate filled",
            )
        trend[rows] = trends.boosted(values[rows], weight, call.integer("m", 1, least=1))
    if np.isnan(trend).all():
        raise EvliteError(f"{label.upper()} is NA throughout the sample.", "Check the sample and the data.")
    for name, result in zip(names, (trend, values - trend), strict=True):
        if name:
            store_series(context, name[0], result)
    is_shown = call.flag("p") or call.wants_output or not any(names)
    return _filter_graph(context, label, values, trend, weight) if is_shown else None


def _smoothing_weight(call: Call) -> float:
    """lambda=, or the older form hpf(1600), or else the rule for the page's frequency."""
    periods = PERIODS_A_YEAR.get(call.context.page.calendar.frequency, 1)
    weight = float(1600 * np.float64(periods / 4) ** call.number("power", 2))
    for text in call.options.positional:
        if text.isidentifier() and call.context.find(text) is None:
            call.pass_over(text)
        else:
            weight = call.context.number(text)
    weight = call.number("lambda", weight)
    if not weight >= 0:
        raise EvliteError("lambda= cannot be negative or NA.", "The usual value for quarterly data is 1600.")
    return weight


def _filter_graph(context: Context, label: str, values: Floats, trend: Floats, weight: float) -> Graph:
    rows = ~np.isnan(trend)
    panel = Panel(
        observations(context.page.calendar, rows), f"Hodrick-Prescott Filter (lambda={weight:.10g})"
    )
    panel.line(values[rows], label.upper(), axis="right")
    panel.line(trend[rows], "Trend", axis="right")
    panel.line((values - trend)[rows], "Cycle")
    panel.overlap, panel.left.zero_line = False, True
    return Graph([panel])


@proc(
    "series",
    "ipolate",
    syntax="name.ipolate[(options)] filled",
    example="y.ipolate(type=log) filled",
    options={
        "type=": "lin (default), cs (cardinal spline), cr (Catmull-Rom), cb (cubic spline); "
        "log, lcs, lcr and lcb are the same in logs",
        "tension=": "of the cardinal spline, from 0 (default) to 1",
        "f=": "outside the sample: actual (default) or na",
    },
)
def interpolate(context: Context, series: Series, call: Call) -> None:
    """Fill the gaps between known values in the sample. NA before the first or after the last stays NA."""
    if len(call.words) != 1:
        raise call.usage_error("ipolate needs one name, for the new series.")
    kind = call.choice("type", ["lin", "log", "cs", "cr", "cb", "lcs", "lcr", "lcb"])
    tension = call.number("tension", 0.0)
    if not 0 <= tension <= 1:
        raise EvliteError("tension= must be from 0 to 1.")
    splines: dict[str, trends.Curve] = {
        "cs": partial(trends.cardinal, tension=tension),
        "cr": trends.cardinal,
        "cb": trends.natural_cubic,
    }
    curve, in_logs = splines.get(kind[-2:], trends.linear), kind in ("log", "lcs", "lcr", "lcb")

    keeps_actual = call.choice("f", ["actual", "na"]) == "actual"
    filled = series.values.copy() if keeps_actual else np.full(len(series.values), np.nan)
    for rows in _sampled_sections(context):
        filled[rows] = trends.interpolated(rows.astype(float), series.values[rows], curve, in_logs)
    store_series(context, call.words[0], without_infinities(filled))
