"""Procs that put text, lines and shading on a graph."""

from __future__ import annotations

import copy
import re
from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError
from evlite.graphs.settings import (
    Handlers,
    NotDrawn,
    Setting,
    apply_settings,
    parse_color,
    parse_settings,
    pick,
    plain_text,
    sets,
    switches,
)
from evlite.language.words import split_keyword, split_terms, take_brackets, unquote
from evlite.objects.graph.graph import Graph
from evlite.objects.graph.parts import Guide, Note, Panel
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc
from evlite.workfile.frequency import parse_periods
from evlite.workfile.sample import runs

_PLACES = {
    "t top ac": ("top", ""),
    "al": ("top", "left"),
    "ar": ("top", "right"),
    "b bottom bc": ("bottom", ""),
    "bl": ("bottom", "left"),
    "br": ("bottom", "right"),
    "l left": ("left", ""),
    "r right": ("right", ""),
    "itl ul": ("ul", ""),
    "itr ur": ("ur", ""),
    "ibl ll": ("ll", ""),
    "ibr lr": ("lr", ""),
}
_NUMERIC = re.compile(r"[-+(]*[\d.]")


def _place(note: Note, setting: Setting) -> None:
    note.position, side = pick(setting.name, _PLACES)
    note.justify = side or note.justify


_TEXT_LOOK: Handlers[Note] = {
    "font": lambda note, setting: setting.change_font(note.font),
    "textcolor": lambda note, setting: setattr(note.font, "color", setting.color()),
    "fillcolor": sets("fill", Setting.color),
    "x lb sb inbox": switches("boxed"),
    "just": sets(
        "justify",
        lambda s: s.pick({"auto a": "", "left l": "left", "center c": "center", "right r": "right"}),
    ),
}


@proc(
    "graph",
    "addtext",
    syntax='name.addtext[(place, settings)] "text"',
    example='fig.addtext(t, font(14, +b)) "Output gap"',
    positional=True,
    cosmetic=True,
)
def add_text(context: Context, graph: Graph, call: Call) -> None:
    r"""Add text, in which \n starts a new line.

    The place is t, b, l or r, outside the frame, where it replaces earlier text unless keep is given; al,
    ar, bl or br, above or below it and to one side; itl, itr, ibl or ibr, in a corner; or x, y in virtual
    inches from the top left corner. Settings: font(face, size, +b, +i), textcolor, fillcolor,
    just(l, c or r) and x, for a box.
    """
    note = replace(copy.deepcopy(graph.note_default), text=plain_text(call.sentence))
    given = call.options.positional
    numbers = [item for item in given if _NUMERIC.match(item) or _is_scalar(context, item)]
    if numbers:
        written = ", ".join(numbers)
        place = Setting(context, "", True, written, f"The place ({written})")
        note.position, (note.x, note.y) = "at", place.numbers(2, -100, 100)
    settings = parse_settings(context, " ".join(unquote(item) for item in given if item not in numbers))
    apply_settings(call, settings, {**_TEXT_LOOK, " ".join(_PLACES): _place, "keep": lambda *_: None}, [note])
    holder, names = (
        graph.panels[0] if len(graph.panels) == 1 else graph,
        {setting.name for setting in settings},
    )
    if names & {"t", "ac", "b", "bc", "l", "r"} and "keep" not in names:
        sides = ("", "center", note.justify)
        holder.notes = [
            old for old in holder.notes if old.position != note.position or old.justify not in sides
        ]
    holder.notes.append(note)


def _is_scalar(context: Context, text: str) -> bool:
    found = (
        context.find(text)
        if text.isidentifier() and text.lower() not in f"{' '.join(_PLACES)} x".split()
        else None
    )
    return found is not None and found.kind == "scalar"


@proc(
    "graph",
    "textdefault",
    syntax="name.textdefault setting ...",
    example="fig.textdefault font(12) existing",
    free_text=True,
)
def text_default(context: Context, graph: Graph, call: Call) -> None:
    """Set the look of text yet to be added, as in addtext. With `existing`, also of what is there."""
    edited = graph.copy()
    settings, existing = _default_settings(call)
    notes = [*edited.notes, *(note for panel in edited.panels for note in panel.notes)]
    apply_settings(call, settings, _TEXT_LOOK, [edited.note_default, *(notes if existing else [])])
    graph.become(edited)


def _default_settings(call: Call) -> tuple[list[Setting], bool]:
    parts = take_brackets(call.text) if call.text.startswith("(") else None
    settings = parse_settings(call.context, " ".join(parts) if parts else call.text)
    return [s for s in settings if s.name != "existing"], any(s.name == "existing" for s in settings)


_GUIDE_LOOK: Handlers[Guide] = {
    "color linecolor": sets("color", Setting.color),
    "rgb @rgb @hex": sets("color", lambda setting: parse_color(setting.context, setting.written)),
    "gray grey ltgray red ltred blue green black white yellow orange purple": sets(
        "color", lambda setting: parse_color(setting.context, setting.name)
    ),
    "pattern": sets("pattern", Setting.pattern),
    "width linewidth lwidth": sets(
        "width", lambda setting: setting.number(0, 100) if setting.argument else 0.0
    ),
    "top": switches("on_top"),
}


@proc(
    "graph",
    "draw",
    syntax="name.draw(line | dashline | shade, left | right | bottom[, settings]) position ...",
    example="fig.draw(shade, bottom, color(ltgray)) 2008q1 2009q2",
    positional=True,
    cosmetic=True,
)
def draw(context: Context, graph: Graph, call: Call) -> None:
    """Draw lines at values or dates, or shade between pairs of them, in every frame.

    Dates may be any sample, such as `@all if recession = 1`. Settings: color, pattern, width, and top to
    draw over the data.
    """
    settings = parse_settings(context, " ".join(map(unquote, call.options.positional)))
    shape = _take(settings, {"line l": "line", "dashline d": "dashline", "shade s": "shade"}) or "line"
    side = _take(settings, {"left l": "left", "right r": "right", "bottom b": "bottom"})
    side = side or _take(settings, {"top t": "bottom"}) or ("bottom" if shape == "shade" else "left")
    look = (
        Guide(side, 0.0, color=graph.shade_color)
        if shape == "shade"
        else replace(graph.line_default, axis=side)
    )
    look.pattern = "dash" if shape == "dashline" else look.pattern
    apply_settings(call, settings, _GUIDE_LOOK, [look])
    if not call.text:
        raise call.usage_error("draw needs a position.")
    added = [_guides(call, panel, look, shape == "shade") for panel in graph.panels]
    for panel, guides in zip(graph.panels, added, strict=True):
        panel.guides += guides


def _take(settings: list[Setting], choices: dict[str, str]) -> str:
    """Remove the first setting that is one of the choices, and give its value."""
    for setting in settings:
        try:
            chosen = pick(setting.name, choices)
        except NotDrawn:
            continue
        settings.remove(setting)
        return chosen
    return ""


def _guides(call: Call, panel: Panel, look: Guide, shade: bool) -> list[Guide]:
    if look.axis == "bottom" and panel.x.frequency:
        spans = _placed(panel, _periods(call, panel.x.frequency, shade))
        half = (
            3.5 if panel.x.frequency == "w" and panel.x.is_dated else 0.5
        ) * shade  # periods are shaded whole
        spans = [(start - half, end + half) for start, end in spans]
    else:
        values = [call.context.number(unquote(word).strip(",")) for word in call.words]
        if not np.isfinite(values).all():
            raise EvliteError("A position in draw is NA.")
        spans = _paired(call, [(value, value) for value in values], shade)
    return [replace(look, value=start, end=end if shade else None) for start, end in spans]


def _paired(call: Call, covered: list[tuple[float, float]], shade: bool) -> list[tuple[float, float]]:
    """Each position covers a stretch. A line is at its start, and shading runs to the end of the next."""
    if not shade:
        return [(start, start) for start, _ in covered]
    if len(covered) > 1 and len(covered) % 2:
        raise call.usage_error("Shading needs its positions in pairs.")
    return [(a[0], b[1]) for a, b in zip(covered[::2], covered[1::2] or covered, strict=True)]


def _periods(call: Call, frequency: str, shade: bool) -> list[tuple[float, float]]:
    """Plain dates are read at the graph's own frequency. Anything else is a sample of the page."""
    context, words = call.context, " ".join(call.words).replace(",", " ").split()
    if all(re.fullmatch(r"\d[\w:./]*|\d{4}-\d\d(-\d\d)?", word) for word in words):
        return _paired(call, [parse_periods(word, frequency) for word in words], shade)
    calendar = context.page.calendar
    if calendar.frequency != frequency:
        raise EvliteError("The graph and the page differ in frequency, so draw needs plain dates.")
    terms = split_terms(call.text)
    named = context.find(unquote(terms[0])) if unquote(terms[0]).isidentifier() else None
    whole = (
        split_keyword(call.text, "if")
        or (named is not None and named.kind != "scalar")
        or (shade and len(terms) > 1)
    )
    samples = [call.text] if whole or terms[0].lower() == "@all" else [f"{term} {term}" for term in terms]
    periods = calendar.periods.tolist()
    spans = [(periods[a], periods[b - 1]) for sample in samples for a, b in runs(context.mask(sample))]
    return list(dict.fromkeys(spans if shade else [(end, end) for span in spans for end in span]))


def _placed(panel: Panel, spans: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Stacked cross-sections have each date once for each of them."""
    periods = panel.x.periods
    if periods is None:
        return [(float(start), float(end)) for start, end in spans]
    return [
        (float(a), b - 1.0) for start, end in spans for a, b in runs((periods >= start) & (periods <= end))
    ]


@proc(
    "graph",
    "drawdefault",
    syntax="name.drawdefault setting ...",
    example="fig.drawdefault shadecolor(ltgray)",
    free_text=True,
)
def draw_default(context: Context, graph: Graph, call: Call) -> None:
    """Set linecolor, shadecolor, width and pattern for draw. With `existing`, also of what is there."""
    edited = graph.copy()
    settings, existing = _default_settings(call)
    guides = [guide for panel in edited.panels for guide in panel.guides if existing]
    shade = Guide("bottom", 0.0, 0.0, edited.shade_color)
    of_shades = [setting for setting in settings if setting.name.startswith("shade")]
    shades = [shade, *(guide for guide in guides if guide.end is not None)]
    apply_settings(call, of_shades, {"shadecolor": sets("color", Setting.color)}, shades)
    lines = [edited.line_default, *(guide for guide in guides if guide.end is None)]
    apply_settings(call, [setting for setting in settings if setting not in of_shades], _GUIDE_LOOK, lines)
    edited.shade_color = shade.color
    graph.become(edited)


@proc("graph", "delete", syntax="name.delete text | line | shade ...", example="fig.delete text shade")
def delete_marks(context: Context, graph: Graph, call: Call) -> None:
    """Remove all the added text, lines or shading."""
    sorts = {word.lower() for word in call.words}
    if not sorts or not sorts <= {"text", "line", "shade", "arrow", "rect", "rectangle", "ellipse"}:
        raise call.usage_error("Say what to delete from the graph.")
    for panel in graph.panels:
        panel.guides = [g for g in panel.guides if ("line" if g.end is None else "shade") not in sorts]
    for holder in (graph, *graph.panels) if "text" in sorts else ():
        holder.notes = []  # type: ignore[attr-defined]


def _not_drawn(context: Context, graph: Graph, call: Call) -> None:
    """Accepted so that programs run, but not drawn: it only changes looks."""
    context.warn(f"{call.entry.name} only changes the looks of a graph, and is ignored.")


for _name in ("addarrow", "addrect", "addellipse", "datalabel", "setobslabel", "setbpelem", "bplabel"):
    proc("graph", _name, syntax=f"name.{_name} ...", example=f"fig.{_name}", free_text=True)(_not_drawn)
