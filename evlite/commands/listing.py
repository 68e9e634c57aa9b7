"""Looking over a session: the objects on a page, and the commands typed so far."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError, plural, shorten
from evlite.language.words import wildcard
from evlite.objects.graph import Graph
from evlite.objects.group import Group
from evlite.objects.matrix import Grid
from evlite.objects.scalar import Scalar, String
from evlite.objects.series import Column, Series
from evlite.objects.table import Table
from evlite.objects.text import Text
from evlite.runtime import registry
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.page import WorkfileObject


@command("dir", syntax="dir [pattern | type ...]", example="dir series", free_text=True)
def list_objects(context: Context, call: Call) -> Table:
    """List the objects on the page, or those that fit a pattern such as gdp* or a type such as series."""
    page, words = context.page, [word.lower() for word in call.words] or ["*"]
    names = {name for word in words for name in context.matching(word)}
    names |= {name for name, item in page.objects.items() if item.kind in words}
    unloaded = {
        name: item.kind
        for name, item in page.still_unloaded().items()
        if item.kind in words or any(wildcard(word).fullmatch(name) for word in words)
    }
    if not names and not unloaded and not set(words) <= set(registry.object_types()):
        raise EvliteError(f"No object fits {call.text}.", "dir on its own lists them all.")
    table = Table(title=f"Workfile: {context.workfile.name.upper()}   Page: {page.name}")
    table.add_row("Name", "Type", "Contents")
    table.add_rule()
    for name in sorted(names):
        item = context.get(name)
        label = item.labels.get("description") or item.labels.get("displayname")
        table.add_row(name, item.kind, shorten("; ".join(filter(None, [_contents(context, item), label]))))
    for name, kind in sorted(unloaded.items()):
        table.add_row(name, f"{kind} (not loaded)")
    return table


def _contents(context: Context, item: WorkfileObject) -> str:
    if isinstance(item, Column):
        rows = np.flatnonzero(~np.isnan(item.values) if isinstance(item, Series) else item.values != "")
        if len(rows) == 0:
            return "no values"
        calendar = context.page.calendar
        on_this_page = any(item is other for other in context.page.objects.values())
        span = f", {calendar.date_label(rows[0])} to {calendar.date_label(rows[-1])}" if on_this_page else ""
        return plural(len(rows), "value") + span
    if isinstance(item, Scalar | String):
        return item.as_text()
    if isinstance(item, Grid):
        return "{} by {}".format(*item.values.shape)
    if isinstance(item, Table):
        return f"{item.rows} by {item.columns}"
    if isinstance(item, Graph):
        return item.summary
    return " ".join(item.members) if isinstance(item, Group) else ""


@command(
    "history",
    syntax="history[(mode=overwrite)] [file]",
    example="history nile.prg",
    options={"mode=": "overwrite replaces a file of that name"},
)
def history(context: Context, call: Call) -> Text | None:
    """List the typed commands that succeeded, or save them as a program."""
    overwrite = call.choice("mode", ("protect", "overwrite")) == "overwrite"
    lines = context.history
    if not call.raw:
        return Text(list(lines))
    path = context.output_path(" ".join(call.words), ".prg")
    if path.exists() and not overwrite:
        raise EvliteError(
            f"{path.name} already exists.", f"To replace it: history(mode=overwrite) {call.text}"
        )
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    context.console.note(f"Saved {plural(len(lines), 'line')} to {path}.")
    return None
