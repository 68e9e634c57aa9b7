"""Procs that only arrange EViews' windows. Each gives one warning, and the program carries on."""

from __future__ import annotations

from evlite.objects.matrix import MATRIX_KINDS
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import ANY_OBJECT, proc
from evlite.workfile.page import WorkfileObject

_WINDOW_PROCS = {
    f"series alpha group svector {MATRIX_KINDS}": "setwidth setindent setjust",
    "series group": "setfillcolor settextcolor",
    "table": "fixcol fixrow fixrowcol",
    "spool": "options graphmode tablemode horizindent vertindent vertspacing leftmargin topmargin "
    "width setfont setzoom hide show",
    ANY_OBJECT: "olepush",
}


def ignore(context: Context, item: WorkfileObject, call: Call) -> None:
    """Accepted and ignored, with a warning: it only changes how a window of EViews looks."""
    context.warn(f"{item.kind}.{call.entry.name} only changes how a window looks, and is ignored.")


for _owners, _names in _WINDOW_PROCS.items():
    for _name in _names.split():
        proc(_owners, _name, syntax=f"name.{_name} ...", example=f"x.{_name}", free_text=True)(ignore)
