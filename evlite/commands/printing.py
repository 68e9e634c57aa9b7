"""Where `print`, the `p` option and `pon` send a view. There is no printer: see the `output` command."""

from __future__ import annotations

from itertools import count

from evlite.objects.declaration import declare
from evlite.objects.spool import Spool
from evlite.runtime.context import Context
from evlite.workfile.page import WorkfileObject


def redirected(context: Context, view: WorkfileObject) -> bool:
    """Send a view where `output` said. False if it belongs on the console."""
    printer = context.printer
    if printer.spool:
        declare(context, printer.spool, Spool, Spool).add(view.copy())
    elif printer.base_name:
        names = (f"{printer.base_name}{number:02}" for number in count(1))
        context.store(next(name for name in names if context.find(name) is None), view.copy())
    elif printer.file is not None and view.kind != "graph":
        with printer.file.open("a", encoding="utf-8") as file:
            file.write(view.as_text() + "\n\n")
    else:
        return False
    return True


def present(context: Context, view: WorkfileObject, name: str = "", *, printed: bool = False) -> None:
    if not ((printed or context.printer.prints_all) and redirected(context, view)):
        owner = context.find(name) if name.isidentifier() else None
        is_view_of_data = view.kind == "graph" and owner is not None and owner.kind != "graph"
        context.console.show(view, "" if is_view_of_data else name)  # such a graph has no name to save it by
        if not printed and owner is not None:
            context.last_shown = context.slot(name)
