"""Spools: named tables, graphs, texts and other spools, kept in order."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

from evlite.errors import EvliteError, did_you_mean
from evlite.language.statements import parse_proc
from evlite.language.words import split_words, unquote
from evlite.objects.declaration import declare, declared_names
from evlite.objects.labels import DISPLAY_NAME
from evlite.objects.text import Text
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, member, proc
from evlite.workfile.page import WorkfileObject

MOST_ITEMS = 10_000  # a spool appended to itself doubles each time

_PLACE_OPTIONS = {
    "loc=": "the name or position of an item to go by",
    "offset=": "before (default) or after it; first or last inside it, if it is a spool",
}
_NAME_OPTIONS = {"name=": "names for the new items", "mode=": "overwrite replaces items of those names"}


@dataclass
class SpoolItem:
    stored_as = "SpoolItem"

    name: str
    content: WorkfileObject
    display_name: str = ""
    comment: str = ""

    @property
    def heading(self) -> str:
        return self.display_name or ("" if self.name.startswith("untitled") else self.name.upper())


@dataclass(eq=False)
class Spool(WorkfileObject):
    kind = "spool"

    items: list[SpoolItem] = field(default_factory=list)
    title: str = ""

    def leaves(self) -> Iterator[SpoolItem]:
        """The tables, graphs and texts, with those of inner spools in their place."""
        for item in self.items:
            yield from item.content.leaves() if isinstance(item.content, Spool) else [item]

    def add(self, content: WorkfileObject, name: str = "", index: int | None = None) -> None:
        taken = {item.name for item in self.items}
        name = name.lower() or next(new for n in count(1) if (new := f"untitled{n:02}") not in taken)
        self.items.insert(len(self.items) if index is None else index, SpoolItem(name, content))

    def as_text(self) -> str:
        parts = [self.title]
        for item in self.items:
            parts.append("\n".join(filter(None, [item.heading, item.comment, item.content.as_text()])))
        return "\n\n".join(filter(None, parts))


def _locate(spool: Spool, path: str) -> tuple[Spool, int]:
    """The spool that holds an item, and its index there. A path is a position, a name, or `inner/name`."""
    first, _, rest = unquote(path).lower().replace("\\", "/").partition("/")
    names = [item.name for item in spool.items]
    if first in names:
        index = names.index(first)
    elif first.isdecimal() and len(first) < 10 and 1 <= int(first) <= len(names):
        index = int(first) - 1
    else:
        hint = did_you_mean(first, names) or f"It holds: {' '.join(names[:20]) or 'nothing'}."
        raise EvliteError(f"The spool has no item {first.upper()}.", hint)
    inner = spool.items[index].content
    if rest and not isinstance(inner, Spool):
        raise EvliteError(f"{first.upper()} is a {inner.kind}, so it holds no {rest.upper()}.")
    return _locate(inner, rest) if rest and isinstance(inner, Spool) else (spool, index)


def _item(spool: Spool, path: str) -> SpoolItem:
    holder, index = _locate(spool, path)
    return holder.items[index]


def _item_and_text(spool: Spool, call: Call) -> tuple[SpoolItem, str]:
    words = split_words(call.raw)
    if not words:
        raise call.usage_error(f"{call.entry.name} needs an item's name or position.")
    item = _item(spool, call.words[0])
    call.raw = call.raw[len(words[0]) :].strip()
    return item, call.sentence


def _destination(spool: Spool, call: Call) -> tuple[Spool, int]:
    offset = call.choice("offset", ("before", "after", "first", "last"))
    if not call.option("loc"):
        return spool, 0 if call.option("offset") and offset in ("before", "first") else len(spool.items)
    holder, index = _locate(spool, call.option("loc"))
    inner = holder.items[index].content
    if offset in ("first", "last") and isinstance(inner, Spool):
        return inner, 0 if offset == "first" else len(inner.items)
    return holder, index + (offset in ("after", "last"))


def _contents(context: Context, call: Call) -> list[WorkfileObject]:
    """A copy of each view in a list. Words after a view that name no object are its arguments."""
    texts: list[str] = []
    for word in split_words(call.text):
        is_argument = (
            texts and parse_proc(texts[-1]) and not parse_proc(word) and not _is_output(context, word)
        )
        texts.append(f"{texts.pop()} {word}" if is_argument else word)
    if not texts:
        raise call.usage_error(f"{call.entry.name} needs an object or a view.")
    views = [Text([unquote(text)]) if text[0] == '"' else context.view_of(text) for text in texts]
    if sum(map(_size, views)) > MOST_ITEMS:
        raise EvliteError(f"The spool would hold over {MOST_ITEMS:,} items.", "Is it being added to itself?")
    return [view.copy() for view in views]


def _size(view: WorkfileObject) -> int:
    return 1 + sum(_size(item.content) for item in view.items) if isinstance(view, Spool) else 1


def _is_output(context: Context, word: str) -> bool:
    found = context.find(word) if word.isidentifier() else None
    return found is not None and found.kind in ("table", "graph", "text", "spool", "equation", "sspace")


@command("spool", syntax="spool name", example="spool report", declares="spool")
def declare_spool(context: Context, call: Call) -> None:
    """Declare a spool, which collects tables, graphs and texts."""
    for name in declared_names(call):
        declare(context, name, Spool, Spool)


@proc(
    "spool",
    "append",
    "insert",
    syntax="name.append(options) object[.view] ...",
    example="report.append(name=fit) ss.output",
    options={**_NAME_OPTIONS, **_PLACE_OPTIONS},
)
def append(context: Context, spool: Spool, call: Call) -> None:
    """Add copies of objects or views, or a quoted text. They go at the end unless `loc=` says where."""
    contents, names = _contents(context, call), call.option("name").lower().split()
    holder, index = _destination(spool, call)
    clashes = [item for item in holder.items if item.name in names]
    if clashes and call.choice("mode", ("protect", "overwrite")) != "overwrite":
        raise EvliteError(f"The spool already has an item {clashes[0].name.upper()}.", "Add mode=overwrite.")
    for offset, content in enumerate(contents):
        holder.add(content, names[offset] if offset < len(names) else "", index + offset)
    holder.items = [item for item in holder.items if not any(item is old for old in clashes)]


@proc(
    "spool",
    "addfolder",
    syntax="name.addfolder[(options)] folder",
    example="report.addfolder tests",
    options=_PLACE_OPTIONS,
)
def add_folder(context: Context, spool: Spool, call: Call) -> None:
    """Add an empty spool, into which `loc=folder, offset=last` puts items. A taken name gets a number."""
    if len(call.words) != 1:
        raise call.usage_error("addfolder needs one name.")
    (holder, index), name = _destination(spool, call), call.words[0].lower()
    taken = {item.name for item in holder.items}
    holder.add(Spool(), next(new for n in count() if (new := f"{name}{n or ''}") not in taken), index)


@proc("spool", "name", syntax="name.name item new_name", example="report.name 1 summary")
def rename(context: Context, spool: Spool, call: Call) -> None:
    """Rename an item, given by its name or its position."""
    if len(call.words) != 2:
        raise call.usage_error("name needs an item and its new name.")
    _item(spool, call.words[0]).name = call.words[1].lower()


@proc(
    "spool",
    "displayname",
    syntax="name.displayname item text",
    example='report.displayname 1 "First fit"',
    options={"d": "name the spool itself"},
)
def set_display_name(context: Context, spool: Spool, call: Call) -> None:
    """Give an item a heading."""
    if call.flag("d"):
        spool.labels[DISPLAY_NAME] = call.sentence
        return
    item, text = _item_and_text(spool, call)
    item.display_name = text


@proc("spool", "comment", syntax="name.comment item text", example='report.comment 1 "To 2019 only"')
def set_comment(context: Context, spool: Spool, call: Call) -> None:
    """Give an item a comment."""
    item, text = _item_and_text(spool, call)
    item.comment = text


@proc("spool", "title", syntax="name.title text", example="report.title Results", free_text=True)
def set_title(context: Context, spool: Spool, call: Call) -> None:
    """Set the title."""
    spool.title = call.sentence


@proc("spool", "remove", syntax="name.remove item ...", example="report.remove untitled01")
def remove(context: Context, spool: Spool, call: Call) -> None:
    """Remove items."""
    places = [_locate(spool, word) for word in call.words]
    for holder, doomed in [(holder, holder.items[index]) for holder, index in places]:
        holder.items = [item for item in holder.items if item is not doomed]


@proc(
    "spool",
    "move",
    syntax="name.move(options) item",
    example="report.move(loc=1) summary",
    options=_PLACE_OPTIONS,
)
def move(context: Context, spool: Spool, call: Call) -> None:
    """Move an item, by default to the end."""
    (source, index), (target, place) = _locate(spool, call.text), _destination(spool, call)
    if _contains(source.items[index].content, target):
        raise EvliteError("A spool cannot be moved into itself.")
    target.items.insert(place - (source is target and index < place), source.items.pop(index))


def _contains(outer: WorkfileObject, inner: Spool) -> bool:
    return outer is inner or (
        isinstance(outer, Spool) and any(_contains(i.content, inner) for i in outer.items)
    )


@proc(
    "spool",
    "extract",
    syntax="name.extract(new_name) item",
    example="report.extract(t) summary",
    positional=True,
)
def extract(context: Context, spool: Spool, call: Call) -> None:
    """Copy an item into the workfile, under its own name unless another is given."""
    item = _item(spool, call.text)
    name = unquote("".join(call.options.positional)) or item.name
    context.existing(name, type(item.content))
    context.store(name, item.content.copy())


@proc("spool", "flatten", syntax="name.flatten [inner_spool ...]", example="report.flatten")
def flatten(context: Context, spool: Spool, call: Call) -> None:
    """Replace the spools inside a spool by their items."""
    for target in [_item(spool, word).content for word in call.words] or [spool]:
        if isinstance(target, Spool):
            target.items = list(target.leaves())


@member("spool", "@count")
def item_count(spool: Spool) -> int:
    """The number of items. An inner spool counts as one."""
    return len(spool.items)


@member("spool", "@totalcount")
def total_count(spool: Spool) -> int:
    """The number of tables, graphs and texts, those of inner spools included."""
    return len(list(spool.leaves()))


@member("spool", "@objname")
def item_name(spool: Spool, position: int) -> str:
    """The name of an item."""
    return _item(spool, str(position)).name.upper()


@member("spool", "@objtype")
def item_type(spool: Spool, position: int) -> str:
    """The type of an item: "table", "graph", "text" or "spool"."""
    return _item(spool, str(position)).content.kind
