"""What every object has: a name, a type, and labels such as its description and units."""

from __future__ import annotations

import time

from evlite.errors import EvliteError
from evlite.language.words import unquote
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import ANY_OBJECT, member, proc, view
from evlite.workfile.page import WorkfileObject

DISPLAY_NAME, LAST_UPDATE = "display name", "last update"

_FIELDS = {"d": "description", "s": "source", "u": "units", "r": "remarks"}
_SYNONYMS = {"displayname": DISPLAY_NAME, "display_name": DISPLAY_NAME, "last_update": LAST_UPDATE}


def _key(name: str) -> str:
    name = unquote(name).lower()
    return _SYNONYMS.get(name, name)


def _set(item: WorkfileObject, key: str, text: str) -> None:
    if text:
        item.labels[key] = text
    else:
        item.labels.pop(key, None)


@view(
    ANY_OBJECT,
    "label",
    syntax="name.label(options) [text]",
    example="gdp.label(d) Real GDP, chained",
    options={
        "d": "set the description",
        "s": "set the source",
        "u": "set the units",
        "r": "add a line to the remarks",
        "c": "clear all labels first",
    },
    positional=True,
)
def label(context: Context, item: WorkfileObject, call: Call) -> Table | None:
    """Show the labels, or set one. Any other word in the brackets names an attribute of your own."""
    keys = [key for flag, key in _FIELDS.items() if call.flag(flag)] + [*map(_key, call.options.positional)]
    if not (keys or call.raw or call.flag("c")):
        return _label_table(context, item)
    text = call.sentence
    if call.flag("c"):
        item.labels.clear()
    for key in keys or ["remarks"]:
        earlier = item.labels.get(key, "") if key == "remarks" else ""
        _set(item, key, "\n".join(filter(None, [earlier, text])))
    return None


def _label_table(context: Context, item: WorkfileObject) -> Table:
    table = Table()
    table.add_row("Name:", name(context, item))
    for key in dict.fromkeys([DISPLAY_NAME, LAST_UPDATE, *_FIELDS.values(), *item.labels]):
        for index, line in enumerate(attribute(context, item, key).split("\n")):
            table.add_row("" if index else f"{key.title()}:", line)
    return table


@proc(
    ANY_OBJECT,
    "displayname",
    syntax="name.displayname text",
    example="gap.displayname Output gap, per cent",
    free_text=True,
)
def set_display_name(context: Context, item: WorkfileObject, call: Call) -> None:
    """Set the name that graphs and tables show."""
    _set(item, DISPLAY_NAME, call.sentence)


@proc(
    ANY_OBJECT,
    "setattr",
    syntax="name.setattr(attribute) text",
    example="gdp.setattr(vintage) March 2024",
    positional=True,
)
def set_attribute(context: Context, item: WorkfileObject, call: Call) -> None:
    """Set a label of any name, or with no text remove it. `@attr` reads it."""
    if len(call.options.positional) != 1:
        raise call.usage_error("setattr needs the attribute's name in brackets.")
    _set(item, _key(call.options.positional[0]), call.sentence)


@proc(ANY_OBJECT, "clearhist", syntax="name.clearhist", example="gdp.clearhist")
def clear_history(context: Context, item: WorkfileObject, call: Call) -> None:
    """Remove the history label."""
    _set(item, "history", "")


@proc(ANY_OBJECT, "clearremarks", syntax="name.clearremarks", example="gdp.clearremarks")
def clear_remarks(context: Context, item: WorkfileObject, call: Call) -> None:
    """Remove the remarks."""
    _set(item, "remarks", "")


@proc(ANY_OBJECT, "copy", syntax="name.copy new_name", example="gdp.copy gdp_old")
def copy(context: Context, item: WorkfileObject, call: Call) -> None:
    """Make a copy under another name."""
    if len(call.words) > 1:
        raise call.usage_error("copy takes one name.")
    if call.words:
        context.execute(f"copy {name(context, item, as_written=True)} {call.words[0]}")


@view(ANY_OBJECT, "display", syntax="name.display [object]", example="report.display", cosmetic=True)
def display(context: Context, item: WorkfileObject, call: Call) -> WorkfileObject:
    """Show this object, or the table, graph or spool that is named."""
    return context.view_of(call.raw or name(context, item, as_written=True))


@member(ANY_OBJECT, "@name")
def stored_name(context: Context, item: WorkfileObject) -> str:
    """The name, in upper case. For a subroutine's parameter, that of the object passed."""
    return name(context, item)


def name(context: Context, item: WorkfileObject, *, as_written: bool = False) -> str:
    """The object's own name, or `as_written` one that leads to it from the running subroutine."""
    if context.scope is not None:
        for parameter, slot in context.scope.parameters.items():
            if slot.get() is item:
                return (parameter if as_written else slot.key).upper()
    places = [("", context.scope.own_objects or {})] if context.scope else []
    places += [("", workfile.active.objects) for workfile in context.workfiles[-1:]]
    places += [(f"{w.name}::{page.name}\\", page.objects) for w in context.workfiles for page in w.pages]
    for prefix, objects in places:
        for key, other in objects.items():
            if other is item:
                return (prefix + key if as_written else key).upper()
    raise EvliteError(
        "This is the value of an expression, so it has no name.", "For a group, use @seriesname."
    )


@member(ANY_OBJECT, "@type", "@detailedtype")
def kind(item: WorkfileObject) -> str:
    """The type in upper case, such as "SERIES"."""
    return item.kind.upper()


@member(ANY_OBJECT, "@displayname")
def display_name(context: Context, item: WorkfileObject) -> str:
    """The display name, or else the name."""
    return item.labels.get(DISPLAY_NAME) or name(context, item)


@member(ANY_OBJECT, "@description")
def description(item: WorkfileObject) -> str:
    """The description label."""
    return item.labels.get("description", "")


@member(ANY_OBJECT, "@remarks")
def remarks(item: WorkfileObject) -> str:
    """The remarks label."""
    return item.labels.get("remarks", "")


@member(ANY_OBJECT, "@source")
def source(item: WorkfileObject) -> str:
    """The source label."""
    return item.labels.get("source", "")


@member(ANY_OBJECT, "@units")
def units(item: WorkfileObject) -> str:
    """The units label."""
    return item.labels.get("units", "")


@member(ANY_OBJECT, "@updatetime")
def update_time(context: Context, item: WorkfileObject) -> str:
    """When the object was made, or a series last assigned to. Otherwise what its file says, or ""."""
    stamp = item.updated
    return (
        time.strftime("%m/%d/%y - %H:%M", time.localtime(stamp))
        if stamp
        else item.labels.get(LAST_UPDATE, "")
    )


@member(ANY_OBJECT, "@attr")
def attribute(context: Context, item: WorkfileObject, label: str) -> str:
    """A label by its name, or "" if it is not set."""
    derived = {"name": name, LAST_UPDATE: update_time, "type": lambda _, item: kind(item)}.get(_key(label))
    return derived(context, item) if derived else item.labels.get(_key(label), "")
