"""Spools taken apart, so that a front end shows each table and graph in its own way."""

from __future__ import annotations

from collections.abc import Iterator

from evlite.objects.spool import Spool
from evlite.objects.text import Text
from evlite.workfile.page import WorkfileObject


def unfolded(view: WorkfileObject, name: str = "") -> Iterator[tuple[WorkfileObject, str]]:
    """(table, graph or text, its name). Anything but a spool comes back as it is."""
    if not isinstance(view, Spool):
        yield view, name
        return
    if view.title:
        yield Text([view.title]), ""
    for item in view.items:
        if item.heading or item.comment:
            yield Text([line for line in (item.heading, item.comment) if line]), ""
        yield from unfolded(item.content)
