"""Graphs of values against observations: line, bar, area, spike, dot, band, mixed and their kin."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError, unsupported
from evlite.graphs.data import Data
from evlite.graphs.settings import Setting
from evlite.language.words import split_words
from evlite.numerics.arrays import Floats
from evlite.objects.graph.domain import Domain, categories
from evlite.objects.graph.parts import Panel
from evlite.runtime.call import Call
from evlite.workfile.frequency import PER_YEAR

# (kind of trace, whether stacked, its columns) for each trace of a panel.
Plan = list[tuple[str, bool, list[int]]]

MIXED_TYPES = "line bar area spike band dot stackedline stackedbar stackedarea stackedspike"
_SPREADS = {f"mean{n}{kind}": (n, kind) for n in (1, 2, 3) for kind in ("se", "sd")}
_QUANTILES = {"med25": 0.25, "med10": 0.1, "med05": 0.05, "med025": 0.025, "med005": 0.005, "medmxmn": 0.0}
_PANEL_FORMS = ("stack", "individual", "combine", "mean", "median", *_SPREADS, *_QUANTILES)


def simple(call: Call, data: Data, specs: list[Setting]) -> list[Panel]:
    kind = "scatter" if call.entry.name == "dot" else call.entry.name
    stacked, then_lines = call.flag("s") and not call.flag("m"), call.flag("l")
    if stacked and call.flag("n"):
        raise EvliteError(
            "A graph cannot be both stacked (s) and normalised (n).", "Drop one of the options."
        )

    def plan(count: int) -> Plan:
        kinds = ["line" if then_lines and column else kind for column in range(count)]
        return [(one, stacked and not then_lines, [column]) for column, one in enumerate(kinds)]

    parts = [data.only([column]) for column in range(len(data))] if call.flag("m") else [data]
    return [panel for part in parts for panel in _panels(call, part, plan)]


def band(call: Call, data: Data, specs: list[Setting]) -> list[Panel]:
    need_series(call, data, 2)
    return _panels(call, data, lambda count: _banded(list(range(count))))


def error_bars(call: Call, data: Data, specs: list[Setting]) -> list[Panel]:
    """High and low make the bar, and any further series are symbols on it."""
    need_series(call, data, 2)
    return _panels(
        call,
        data,
        lambda count: [("spike", False, [0, 1]), *(("scatter", False, [c]) for c in range(2, count))],
    )


def mixed(call: Call, data: Data, specs: list[Setting]) -> list[Panel]:
    """The specs' arguments are series numbers by now: see `number_members`."""
    plan: Plan = []
    for spec in specs:
        columns = [int(part) - 1 for part in spec.parts]
        kind = spec.name.removeprefix("stacked").replace("dot", "scatter")
        plan += _banded(columns) if kind == "band" else [(kind, "stacked" in spec.name, [c]) for c in columns]
    used = {column for _, _, columns in plan for column in columns}
    if max(used, default=0) >= len(data):
        raise EvliteError(f"mixed names series {max(used) + 1}, but there are only {len(data)}.")
    plan += [("line", False, [column]) for column in range(len(data)) if column not in used]
    panels = _panels(call, data, lambda _: plan)
    for panel in panels if any(stacked or kind == "bar" for kind, stacked, _ in plan) else []:
        for trace in [trace for trace in panel.traces if trace.kind == "line" and not trace.stacked][:1]:
            trace.color = "black"  # often a total, which must stand out from its parts
    return panels


def number_members(spec: Setting, series: list[str], expand: Callable[[str], list[str]]) -> str:
    """A spec of `mixed` with numbers for its names. A series that is new joins `series`."""
    places = []
    for word in (word for part in spec.parts for word in split_words(part)):
        if word.isdecimal() and int(word) > 0:
            places.append(word)
            continue
        for expression in expand(word):
            if expression not in series:
                series.append(expression)
            places.append(str(series.index(expression) + 1))
    return f"{spec.name}({','.join(places)})"


def seasonal(call: Call, data: Data, specs: list[Setting]) -> list[Panel]:
    """Each season's values side by side with their mean, or with `m` a line for each season."""
    per_year = PER_YEAR.get(data.x.frequency, 1)
    if per_year == 1 or not data.x.is_dated:
        raise EvliteError(
            "seasplot needs half-yearly, quarterly or monthly series on a page that is no panel."
        )
    years, seasons = np.divmod(data.x.values.astype(int), per_year)
    letter = data.x.frequency.upper()
    names = [f"{letter}{season + 1}" for season in range(per_year)]
    panels = []
    for name, values in zip(data.names, data.values.T, strict=True):
        table = np.full((per_year, np.ptp(years) + 1), np.nan)
        table[seasons, years - years.min()] = values
        if call.flag("m"):
            panel = Panel(Domain(np.arange(years.min(), years.max() + 1.0), "a"), name)
            for season, row in zip(names, table, strict=True):
                panel.line(row, season)
        else:
            panel = Panel(categories(names), name)
            x = np.arange(1, per_year + 1)[:, None] + np.append(
                np.linspace(-0.4, 0.4, table.shape[1]), np.nan
            )
            means = _quietly(np.nanmean, table, axis=1, keepdims=True) + 0 * x
            panel.line(np.pad(table, ((0, 0), (0, 1)), constant_values=np.nan), "By season", x=x)
            panel.line(means, "Mean", x=x)
        panels.append(panel)
    return panels


def need_series(call: Call, data: Data, least: int) -> None:
    if len(data) < least:
        raise call.usage_error(f"{call.entry.name} needs at least {least} series, and has {len(data)}.")


def panel_form(call: Call) -> str:
    """The value of panel=, whose first three forms may be cut short or drawn out: i, stacked."""
    word = call.option("panel", default="stack").lower()
    spelled = (form for form in _PANEL_FORMS[:3] if form.startswith(word) or word.startswith(form))
    return next(spelled, "") or call.choice("panel", _PANEL_FORMS)


def set_scales(call: Call, panel: Panel) -> Panel:
    """The options d, x and n."""
    panel.left.normalized = call.flag("n")
    if call.flag("d", "x") and not call.flag("n"):
        panel.overlap = call.flag("x")
        for trace in panel.traces[1:]:
            trace.axis = "right"
    return panel


def _banded(columns: list[int]) -> Plan:
    """Pairs are bands, and one left over is a line."""
    pairs = [columns[start : start + 2] for start in range(0, len(columns), 2)]
    return [("band" if len(pair) == 2 else "line", False, pair) for pair in pairs]


def _panels(call: Call, data: Data, plan: Callable[[int], Plan]) -> list[Panel]:
    form = panel_form(call)
    if data.calendar is None or data.calendar.sections is None or form == "stack":
        return [_panel(call, data, plan(len(data)))]
    if form == "individual":
        titled = [
            replace(part, title=f"{data.names[0]}: {part.title}") if len(data) == 1 else part
            for part in data.by_section()
        ]
        return [_panel(call, part, plan(len(data))) for part in titled]
    sections = [part.title for part in data.by_section()]
    x, cube = _by_date(data)
    if form in ("mean", "median"):
        middle = _quietly(np.nanmean if form == "mean" else np.nanmedian, cube, axis=1)
        return [
            _panel(
                call, Data([f"{form.title()} of {name}" for name in data.names], middle, x), plan(len(data))
            )
        ]
    if call.entry.name in ("band", "mixed", "errbar"):
        raise unsupported(f"panel={form} in {call.entry.name}")
    if form == "combine":
        parts = [Data(sections, cube[:, :, i], x, title=name) for i, name in enumerate(data.names)]
        return [_panel(call, part, plan(len(part))) for part in parts]
    return [_summary(form, name, x, cube[:, :, i]) for i, name in enumerate(data.names)]


def _panel(call: Call, data: Data, plan: Plan) -> Panel:
    panel = data.panel()
    for kind, stacked, columns in plan:
        lower = data.values[:, columns[0]] if len(columns) == 2 else None
        panel.add(kind, data.values[:, columns[-1]], lower=lower, stacked=stacked, series=list(columns))
    return set_scales(call, panel)


def _by_date(data: Data) -> tuple[Domain, Floats]:
    """The distinct dates, and the values as (dates, cross-sections, series)."""
    assert data.calendar is not None
    parts = data.by_section()
    periods = np.unique(data.calendar.periods[data.rows])
    cube = np.full((len(periods), len(parts), len(data)), np.nan)
    for index, part in enumerate(parts):
        cube[np.searchsorted(periods, part.x.values), index] = part.values
    skips = np.flatnonzero(np.diff(np.searchsorted(data.calendar.grid, periods)) > 1) + 1
    return Domain(periods.astype(float), data.calendar.frequency, skips.tolist()), cube


def _summary(form: str, name: str, x: Domain, table: Floats) -> Panel:
    """The middle of the cross-sections at each date, in a band. `table` is (dates, cross-sections)."""
    panel = Panel(x, name)
    if form in _SPREADS:
        times, kind = _SPREADS[form]
        middle, spread = _quietly(np.nanmean, table, axis=1), _quietly(np.nanstd, table, axis=1, ddof=1)
        spread = (
            times * spread / (np.sqrt(np.maximum((~np.isnan(table)).sum(axis=1), 1)) if kind == "se" else 1)
        )
        panel.band(middle - spread, middle + spread, f"± {times} S.{kind[1].upper()}.")
        panel.line(middle, "Mean")
    else:
        tail = _QUANTILES[form]
        low, middle, high = (np.array([cleveland(row, p) for row in table]) for p in (tail, 0.5, 1 - tail))
        panel.band(low, high, f"{100 * tail:g}% to {100 - 100 * tail:g}%" if tail else "Minimum to maximum")
        panel.line(middle, "Median")
    return panel


def cleveland(values: Floats, probability: float) -> float:
    """EViews' default quantile, which puts the i-th of n values at (i - 1/2) / n."""
    known = values[~np.isnan(values)]
    return float(np.quantile(known, probability, method="hazen")) if len(known) else np.nan


def _quietly(reduce: Callable[..., Floats], values: Floats, **options: int) -> Floats:
    """A date without any value gives NA, which needs no warning from numpy."""
    with warnings.catch_warnings(action="ignore"):
        return reduce(values, **options)
