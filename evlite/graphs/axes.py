"""Procs for the frame and its axes: axis, datelabel, options and setfont."""

from __future__ import annotations

from collections.abc import Callable

from evlite.errors import EvliteError
from evlite.graphs.settings import (
    Handlers,
    NotDrawn,
    Setting,
    apply_settings,
    drawn_only,
    parse_settings,
    pick,
    plain_text,
    sets,
    switches,
    warn_not_drawn,
)
from evlite.language.words import unquote
from evlite.objects.graph.graph import Graph
from evlite.objects.graph.parts import Axis, Panel
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc
from evlite.workfile.frequency import PER_YEAR, parse_periods

Change = Callable[[Panel, Setting], None]

_SIDES = {
    "left l": ("left",),
    "right r": ("right",),
    "bottom b": ("bottom",),
    "all a": ("left", "right", "bottom"),
}
_UNITS = {"n": 1.0, "p": 0.01, "k": 1e3, "m": 1e6, "b": 1e9, "t": 1e12}
_SCALINGS = "linear linearzero log norm"
_MONTHS = {"year": 12, "q": 3, "m": 1}


def _set_scaling(axis: Axis, setting: Setting) -> None:
    name = setting.name if setting.on else "linear"
    axis.log, axis.normalized = name == "log", name.startswith("nor")
    axis.fit = "zero" if name.startswith("linearz") else "" if axis.fit == "zero" else axis.fit


def _set_range(axis: Axis, setting: Setting) -> None:
    if setting.word in ("auto", "minmax", ""):
        axis.low, axis.high, axis.fit = None, None, "minmax" if setting.word == "minmax" else ""
        return
    low, high = setting.numbers(2, -1e300, 1e300)
    if low >= high:
        raise EvliteError(
            f"In {setting.written} the first number must be below the second.",
            "To turn an axis over, use invert.",
        )
    axis.low, axis.high = low, high


def _set_format(axis: Axis, setting: Setting) -> None:
    for part in setting.parts:
        key, _, value = (side.strip() for side in part.partition("="))
        on, key, value = not key.startswith("-"), key.lower().lstrip("+-"), unquote(value)
        if key in ("prefix", "suffix"):
            setattr(axis, key, value)
        elif key == "dec":
            axis.decimals = min(int(value), 15) if value.isdecimal() else None
        elif key in ("ksep", "commadec"):
            setattr(axis, "thousands" if key == "ksep" else "decimal_comma", on)
        elif key != "leadzero" or not on:
            setting.context.warn(f"{part} in an axis format only changes looks, and is ignored.")


_AXIS: Handlers[Axis] = {
    _SCALINGS: _set_scaling,
    "range": _set_range,
    "invert": switches("inverted"),
    "grid": switches("grid"),
    "zeroline": switches("zero_line"),
    "label": switches("labelled"),
    "units": sets("units", lambda setting: setting.pick(_UNITS)),
    "format": _set_format,
    "ticksout": sets("ticks", lambda _: "out"),
    "ticksin": sets("ticks", lambda _: "in"),
    "ticksboth": sets("ticks", lambda _: "inout"),
    "ticksnone": sets("ticks", lambda _: "none"),
    "ticksauto": sets("ticks", lambda _: ""),
    "angle": sets(
        "angle", lambda setting: None if setting.word in ("a", "auto") else setting.number(-90, 90)
    ),
    "font": lambda axis, setting: setting.change_font(axis.font),
    "textcolor": lambda axis, setting: setattr(axis.font, "color", setting.color()),
    "minor mirror": drawn_only(False),
}


@proc(
    "graph",
    "axis",
    "scale",
    syntax="name.axis[(left | right | bottom | all)] setting ...",
    example="fig.axis(left) range(-4, 4) zeroline",
    positional=True,
)
def axis(context: Context, graph: Graph, call: Call) -> None:
    """Set an axis: range(low, high), range(minmax), linear, linearzero, log, norm, invert, overlap,
    zeroline, grid, label, units(p, k, m, b or t), format(dec=, prefix=, suffix=, ksep, commadec),
    ticksout, ticksin, ticksboth, ticksnone, angle, font and textcolor. A minus turns a switch off."""
    try:
        given = [unquote(word).lower() for word in call.options.positional] or ["all"]
        sides = {side for word in given for side in pick(word, _SIDES)}
    except NotDrawn as reason:
        warn_not_drawn(call, f"The axis ({call.options.text})", str(reason))
        return
    edited = graph.copy()
    handlers = {names: _on_axes(change, sides, names) for names, change in _AXIS.items()}
    apply_settings(
        call, parse_settings(context, call.text), handlers | {"overlap": switches("overlap")}, edited.panels
    )
    graph.become(edited)


def _on_axes(change: Callable[[Axis, Setting], object], sides: set[str], names: str = "") -> Change:
    """Observations along the bottom are no data, so scales and ranges leave them alone."""
    for_data = names in (_SCALINGS, "range", "invert", "units", "format", "zeroline")

    def each(panel: Panel, setting: Setting) -> None:
        for side in sides - {"bottom"} if for_data and len(panel.x.values) else sides:
            change(getattr(panel, side), setting)

    return each


def _set_interval(panel: Panel, setting: Setting) -> None:
    """`interval(unit[, steps][, date])`."""
    unit, *rest = [part.lower() for part in setting.parts] or ["auto"]
    unit = pick(
        unit,
        {
            "auto a": "",
            "ends e": "ends",
            "all": "all",
            "obs o": "obs",
            "year y": "year",
            "q quarter": "q",
            "m month": "m",
        },
    )
    frequency, axis = panel.x.frequency, panel.bottom
    if not panel.x.is_dated:
        return
    steps = int(rest.pop(0)) if rest and rest[0].isdecimal() and len(rest[0]) < 4 else 1
    axis.date_anchor = float(parse_periods(rest[-1], frequency)[0]) if rest and rest[-1] else None
    axis.date_months = 0
    if unit == "ends":
        axis.date_step, axis.date_anchor = (
            int(panel.x.values[-1] - panel.x.values[0]),
            float(panel.x.values[0]),
        )
    elif unit in _MONTHS and frequency not in PER_YEAR:
        axis.date_step, axis.date_months = 0, steps * _MONTHS[unit]
    elif unit in _MONTHS:
        axis.date_step = max(steps * _MONTHS[unit] * PER_YEAR[frequency] // 12, 1)
        axis.date_anchor = axis.date_anchor or 0.0
    else:
        axis.date_step = steps * (7 if frequency == "w" else 1) if unit else 0
        axis.date_anchor = axis.date_anchor or float(panel.x.values[0])


_DATES: Handlers[Panel] = {
    "format": lambda panel, setting: setattr(
        panel.bottom, "date_format", plain_text(setting.argument).strip().replace("auto", "")
    ),
    "interval": _set_interval,
    "end duallevel minor": drawn_only(False),
    "span": lambda panel, setting: setting.pick({"auto off": None}),
}


@proc(
    "graph",
    "datelabel",
    "dates",
    syntax="name.datelabel setting ...",
    example='fig.datelabel format("YYYY[Q]Q") interval(year, 5)',
    cosmetic=True,
)
def date_label(context: Context, graph: Graph, call: Call) -> None:
    """Set the labels of dates: format("YYYY:MM"), and interval(year, q, m or obs[, steps][, date to label]),
    interval(ends), interval(all) or interval(auto)."""
    edited = graph.copy()
    apply_settings(call, parse_settings(context, call.text), _DATES, edited.panels)
    graph.become(edited)


def _set_grids(panel: Panel, setting: Setting) -> None:
    for axis in (panel.left, panel.right, panel.bottom):
        axis.grid = False if setting.name == "gridnone" else None


def _set_patterns(panel: Panel, setting: Setting) -> None:
    for index, trace in enumerate(trace for trace in panel.traces if trace.kind == "line"):
        if setting.name == "linesolid":
            trace.pattern = "solid"
        elif setting.name.startswith("linep") and index:
            trace.pattern = trace.pattern or f"dash{(index - 1) % 10 + 1}"


def _bar_labels(where: str) -> Change:
    return sets("bar_labels", lambda setting: where if setting.on else "")


_FRAME: Handlers[Panel] = {
    _SCALINGS: _on_axes(_set_scaling, {"left", "right"}),
    "legend": lambda panel, setting: setattr(panel.legend, "shown", setting.on),
    "dual": switches("overlap"),
    "disconnect": sets("join_gaps", lambda _: False),
    "size": sets("size", lambda setting: tuple(setting.numbers(2, 0.1, 100))),
    "gridl": _on_axes(switches("grid"), {"left"}),
    "gridr": _on_axes(switches("grid"), {"right"}),
    "gridb gridt": _on_axes(switches("grid"), {"bottom"}),
    "gridnone gridauto": _set_grids,
    "gridcolor": sets("grid_color", Setting.color),
    "gridpat gridpattern": sets("grid_pattern", Setting.pattern),
    "gridwidth": sets("grid_width", lambda setting: setting.number(0, 100)),
    "inbox": sets("frame", lambda setting: "all" if setting.on else "axes"),
    "frameaxes": sets(
        "frame",
        lambda setting: (
            "all"
            if set(setting.word) == set("lrtb")
            else setting.pick({"all a": "all", "none n": "none", "labeled l lb bl": "axes"})
        ),
    ),
    "fillcolor": sets("fill", lambda setting: setting.color() if setting.on else ""),
    "lineauto linesolid linepat": _set_patterns,
    "barlabelabove": _bar_labels("above"),
    "barlabelinside": _bar_labels("inside"),
    "barlabelnone": _bar_labels(""),
    "barspace": switches("bar_gaps"),
    "connect": switches("join_gaps"),
    "antialias background": drawn_only(True),
    "stackposneg": lambda panel, setting: setattr(panel, "stack_by_sign", setting.on),
    "3d outlinebars outlinearea outlineareas outlineband gridontop barfade fillfade backfade": drawn_only(
        False
    ),
}


@proc(
    "graph",
    "options",
    syntax="name.options setting ...",
    example="fig.options size(6, 2) gridb -color",
    free_text=True,
)
def options(context: Context, graph: Graph, call: Call) -> None:
    """Set the frame: size(width, height), legend, inbox, frameaxes, fillcolor, backcolor, -color, linepat,
    gridl, gridr, gridb, gridnone, gridcolor, gridpat, gridwidth, barlabelabove, barlabelinside,
    barspace, stackposneg, connect (lines across NA), linear, linearzero, log and norm."""
    edited = graph.copy()
    whole: Handlers[Panel] = {
        "color": lambda _, setting: setattr(edited, "monochrome", not setting.on),
        "backcolor": lambda _, setting: setattr(edited, "background", setting.color() if setting.on else ""),
    }
    text = call.text[1:-1] if call.text.startswith("(") and call.text.endswith(")") else call.text
    apply_settings(call, parse_settings(context, text), {**_FRAME, **whole}, edited.panels)
    graph.become(edited)


@proc(
    "graph",
    "setfont",
    syntax="name.setfont [all | axes | legend | text](face, size, +b, +i) ...",
    example="fig.setfont axes(10) legend(+i)",
    free_text=True,
)
def set_font(context: Context, graph: Graph, call: Call) -> None:
    """Set the font of the axes, the legend, the added text, or all of them."""
    edited = graph.copy()
    panels = edited.panels
    fonts = {
        "axes": [axis.font for panel in panels for axis in (panel.left, panel.right, panel.bottom)],
        "legend": [panel.legend.font for panel in panels],
        "text": [
            note.font for note in (edited.note_default, *edited.notes, *(n for p in panels for n in p.notes))
        ],
    }
    fonts["all"] = [font for group in fonts.values() for font in group]
    text = f"all{call.text}" if call.text.startswith("(") else call.text
    for setting in parse_settings(context, text):
        if setting.name not in fonts:
            warn_not_drawn(call, setting.written)
        for font in fonts.get(setting.name, []):
            setting.change_font(font)
    graph.become(edited)
