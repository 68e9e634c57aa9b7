"""Copying objects, within a page and between pages."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from itertools import takewhile

import numpy as np

from evlite.commands import transfer
from evlite.commands.links import link_to
from evlite.commands.rename_delete import PERMANENT, name_pairs
from evlite.commands.wfcreate import workfile_name
from evlite.errors import EvliteError, unsupported
from evlite.language.words import split_words
from evlite.numerics.arrays import is_missing
from evlite.objects.group import Group
from evlite.objects.page_building import on_page
from evlite.objects.series import Column, Link, column_of
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.page import Page, WorkfileObject


@command(
    "copy",
    syntax="copy(options) [workfile::][page\\]source [workfile::][page\\]destination",
    example="copy(c=s) monthly\\sales quarterly\\",
    options={
        **transfer.OPTIONS,
        "link": "make series follow their source from now on",
        "o": "overwrite (default)",
        "overwrite": "the same",
        "m": "keep a destination series' values where the source has none",
        "merge": "the same",
        "p": "skip names that exist",
        "protect": "the same",
        "g=": "of a group, copy the definition (l), the series (d) or both (b)",
        "noerr": "pass over what is missing or cannot be copied",
    },
)
def copy(context: Context, call: Call) -> None:
    """Copy objects. Both names may hold wildcards, and a destination that ends at its page keeps the names.

    Series that move between pages are matched by date. To a lower frequency, `c=` is a (average, the
    default), s (sum), f (first), l (last), x (maximum) or m (minimum); with n added, as in `an`, an
    incomplete period is NA. To a higher one it is r (repeat, the default), d (divide), q or t (quadratic,
    matching the average or sum), linear, cubic or point with f or l added, or denton, chowlin or litman
    with a, s, f or l added; `@indicator x` after the names gives the last three a series to follow.
    `@src id @dest id` after the names matches observations by identifiers, and not by date. Then `c=`
    is mean (the default), med, quant, sum, sumsq, var, sd, skew, kurt, max, min, first, last, obs, nas,
    unique or none. Without identifiers these match by date.
    """
    given = split_words(call.text)
    words = [word.replace('"', "") for word in takewhile(lambda w: w.lower() not in transfer.KEYWORDS, given)]
    if len(words) not in (2, 4) and not (len(words) == 1 and ("\\" in words[0] or "::" in words[0])):
        raise call.usage_error("copy needs a source and a destination.")
    matching = " ".join(given[len(words[:2]) :])
    (source, pattern), (target, new_names) = (_place(context, word) for word in [*words, ""][:2])
    with on_page(context, source):
        if call.flag("noerr") and not context.matching(pattern or "*"):
            return
        pairs = name_pairs(context, pattern or "*", new_names or "*")
        pairs = pairs if new_names else [(old, old) for old, _ in pairs]
        pairs = _with_members(call, pairs, source, target) if source is not target else pairs
        items = {new: (context.slot(old).key, context.get(old)) for old, new in pairs}
    carry = transfer.transfer(call, matching, source, target)
    with on_page(context, target):
        for name, (old, item) in items.items():
            present = context.find(name)
            if present is not None and call.flag("p", "protect"):
                continue
            if not isinstance(item, Column):
                context.store(name, item.copy())
                continue
            link = item.link if source is target else None
            if call.flag("link") and present is not item:
                link = link_to(context, source, old, target, call.options.text, matching)
            with suppress(*[EvliteError] * call.flag("noerr")):
                context.store(name, _copied(call, name, item, present, carry, link))


def _place(context: Context, text: str) -> tuple[Page, str]:
    """The page and the name. A bare name may be a subroutine's parameter, which can be on any page."""
    container, separator, rest = text.rpartition("::")
    if separator and not container.strip(":"):
        raise unsupported("Copying to or from a database")
    if separator or "\\" in rest:
        return context.split_name(workfile_name(container.lstrip(":")) + separator + rest)
    objects = context.slot(text).objects
    pages = (page for workfile in context.workfiles for page in workfile.pages if page.objects is objects)
    return next(pages, context.page), text


def _with_members(
    call: Call, pairs: list[tuple[str, str]], source: Page, target: Page
) -> list[tuple[str, str]]:
    """A group is of no use on another page without its series. Unless `g=` asks, none there is replaced."""
    how = call.choice("g", ("b", "s", "t", "d", "l"))
    groups = {old: item for old, _ in pairs if isinstance(item := call.context.get(old), Group)}
    names = [member.lower() for group in groups.values() for member in group.members if how != "l"]
    members = [
        (name, name)
        for name in names
        if name in source.objects
        and name not in PERMANENT
        and (call.option("g") or name not in target.objects)
    ]
    return members + [pair for pair in pairs if how != "d" or pair[0] not in groups]


def _copied(
    call: Call,
    name: str,
    item: Column,
    present: WorkfileObject | None,
    carry: transfer.Transfer,
    link: Link | None,
) -> Column:
    try:
        column = column_of(carry(item))
        if call.flag("m", "merge") and isinstance(present, type(column)):
            present.check_editable()
            column.values = np.where(is_missing(column.values), present.values, column.values)
    except EvliteError as error:
        raise type(error)(f"Cannot copy to {name.upper()}. {error.problem}", error.hint) from None
    return replace(column, link=link, labels=dict(item.labels))
