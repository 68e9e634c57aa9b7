"""Renaming and deleting objects."""

from __future__ import annotations

import operator
import re
from dataclasses import replace

from evlite.errors import EvliteError
from evlite.language.words import has_wildcard, replace_names, wildcard
from evlite.objects.group import Group
from evlite.objects.series import Column
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.page import check_name

PERMANENT = ("c", "resid")


def name_pairs(context: Context, source: str, destination: str) -> list[tuple[str, str]]:
    """(old, new) for each object that `source` matches. `new_*` takes what the `*` of `old_*` matched."""
    if not has_wildcard(source):
        context.get(source)
        return [(source, destination.replace("*", source))]
    names = [name for name in context.matching(source) if name not in PERMANENT]
    wanted = re.findall(r"\*+|\?", source)
    # In a destination `**` is two wildcards if the source has two, and otherwise one.
    marks = r"[*?]" if re.findall(r"[*?]", destination) == wanted else r"\*+|\?"
    if [mark[0] for mark in wanted] == [mark[0] for mark in re.findall(marks, destination)]:
        matches = filter(None, map(wildcard(source).fullmatch, names))
        pieces = re.split(marks, destination)
        return [
            (match.group(), "".join(map(operator.add, pieces, (*match.groups(), "")))) for match in matches
        ]
    if destination == "*":
        return [(name, name) for name in names]
    raise EvliteError(
        f"{source} and {destination} must have the same wildcards in the same order.",
        "For example: old_* new_*",
    )


@command("rename", "r", syntax="rename old new [old new ...]", example="rename old_* new_*")
def rename(context: Context, call: Call) -> None:
    """Rename objects. Groups, formulas and links follow the new names."""
    words = call.words
    if not words or len(words) % 2:
        raise call.usage_error("rename needs pairs of names.")
    renamed = {}
    for source, destination in zip(words[::2], words[1::2], strict=True):
        if source.lower() in context.page.still_unloaded() and context.find(destination) is None:
            check_name(destination)
            context.page.unloaded[destination.lower()] = context.page.unloaded.pop(source.lower())
            continue
        for old, new in name_pairs(context, source, destination):
            item = context.get(old)
            _remove(context, old)
            if context.find(new) is not None:
                raise EvliteError(f"{new.upper()} already exists.", f"Delete it first: delete {new}")
            context.store(new, item)
            renamed[old.lower()] = new.upper()
    context.page.identifiers = [renamed.get(name, name).lower() for name in context.page.identifiers]
    for page in context.workfile.pages:
        for item in page.objects.values():
            if isinstance(item, Group) and page is context.page:
                item.members = [replace_names(member, renamed) for member in item.members]
            elif isinstance(item, Column) and (link := item.link):
                if page is context.page:
                    link = replace(link, formula=replace_names(link.formula, renamed))
                if not link.workfile and link.page.lower() == context.page.name.lower():
                    link = replace(link, source=replace_names(link.source, renamed).lower())
                item.link = link


@command(
    "delete",
    "d",
    syntax="delete(options) name ...",
    example="delete(noerr) tmp*",
    options={"noerr": "no error if an object is missing"},
)
def delete(context: Context, call: Call) -> None:
    """Delete objects. Names may hold the wildcards `*` and `?`."""
    if not call.raw and not call.flag("noerr"):
        raise call.usage_error("delete needs a name.")
    doomed, unloaded = [], []
    for word in " ".join(call.words).replace(",", " ").split():
        names = context.matching(word)
        absent = (
            [name for name in context.page.unloaded if wildcard(word).fullmatch(name)]
            if context.workfiles
            else []
        )
        unloaded += absent
        if has_wildcard(word):
            names = [name for name in names if context.slot(name).key not in PERMANENT]
        elif not names and not absent and not call.flag("noerr"):
            raise EvliteError(
                f"{word.upper()} is not defined.", "To delete it only if it exists: delete(noerr)"
            )
        doomed += names
    for name in doomed:
        _remove(context, name)
    for name in unloaded:
        context.page.unloaded.pop(name, None)


def _remove(context: Context, name: str) -> None:
    slot = context.slot(name)
    if slot.key in PERMANENT:
        raise EvliteError(f"{slot.key.upper()} belongs to the page, and cannot be deleted or renamed.")
    context.put(slot, None)
