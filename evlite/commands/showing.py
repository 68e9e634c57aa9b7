"""Showing and freezing views."""

from __future__ import annotations

from evlite.commands.printing import present
from evlite.errors import EvliteError
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc
from evlite.workfile.page import WorkfileObject


@command("show", syntax="show name[.view] | series ...", example="show ss.output", cosmetic=True)
def show(context: Context, call: Call) -> None:
    """Show an object, one of its views, an expression, or a list of series side by side."""
    _present_each(context, call.raw, printed=False)


@command("print", syntax="print name[.view] ...", example="print ss.output", cosmetic=True)
def print_views(context: Context, call: Call) -> None:
    """Show objects or a view, or send them to the file or spool that `output` named."""
    _present_each(context, call.raw, printed=True)


def _present_each(context: Context, listed: str, printed: bool) -> None:
    """Series make one table and graphs one picture. Other objects come one after another."""
    names = listed.split()
    kinds = {getattr(name.isidentifier() and context.find(name), "kind", "") for name in names}
    together = "" in kinds or kinds <= {"series", "alpha", "group"} or kinds == {"graph"}
    for text in [listed] if together else names:
        present(context, context.view_of(text), text if text.isidentifier() else "", printed=printed)


@proc("spool table graph text", "print", syntax="name.print", example="report.print", cosmetic=True)
def print_object(context: Context, item: WorkfileObject, call: Call) -> None:
    """Show the object, or send it to the file or spool that `output` named."""
    present(context, item, call.name, printed=True)


@command(
    "freeze",
    syntax="freeze(name[, mode=overwrite]) object[.view]",
    example="freeze(out) ss.output",
    options={"mode=": "overwrite replaces an object of that name"},
    positional=True,
)
def freeze(context: Context, call: Call) -> None:
    """Keep a view as a table, graph or text. Without a name it is shown. Several graphs are merged."""
    overwrite = call.choice("mode", ("protect", "overwrite")) == "overwrite"
    if len(call.options.positional) > 1:
        raise call.usage_error("freeze takes one name.")
    name = "".join(call.options.positional).strip('"')
    if name and not overwrite and context.find(name) is not None:
        raise EvliteError(f"{name.upper()} already exists.", f"To replace it: freeze(mode=overwrite, {name})")
    frozen = context.view_of(call.raw)
    if not name:
        context.console.show(frozen)
        return
    context.store(name, frozen.copy() if _is_stored(context, frozen) else frozen)


def _is_stored(context: Context, view: WorkfileObject) -> bool:
    """A table or graph is its own view. Any other view is new, and copying it would only cost time."""
    places = [page.objects for workfile in context.workfiles for page in workfile.pages]
    if context.scope is not None:
        places += [context.scope.own_objects or {}, *(s.objects for s in context.scope.parameters.values())]
    return any(view is item for objects in places for item in objects.values())


@command("do", syntax="do name.proc", example="do ss.ml", free_text=True)
def do(context: Context, call: Call) -> None:
    """Run a proc without showing its output."""
    interactive, context.interactive = context.interactive, False
    try:
        context.execute(call.raw)
    finally:
        context.interactive = interactive
