"""Series that follow others: formulas (`frml`) on a page, and links between pages.

Such a series is an ordinary one with a `link`. `Context.find` refreshes it before handing it out, and
it is worked out again only if something that it reads has changed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from numpy.typing import NDArray

from evlite.commands import transfer
from evlite.errors import EvliteError, UnsupportedError
from evlite.language.parser import parse_expression
from evlite.language.tree import Node
from evlite.language.words import STRING, split_equation, split_words
from evlite.objects.declaration import declare, declared_names
from evlite.objects.group import Group
from evlite.objects.matrix import Grid
from evlite.objects.page_building import column_values, on_page, workfile_of
from evlite.objects.scalar import Scalar, String
from evlite.objects.series import Alpha, Column, Link, Series, column_of
from evlite.runtime import registry
from evlite.runtime.call import Call, parse_options
from evlite.runtime.context import Context
from evlite.runtime.registry import command, member, proc
from evlite.workfile.page import Page, Workfile, WorkfileObject

_NAME = re.compile(STRING + r"|(?<![\w$@.])((?!\d)(?:[\w$]+::)?(?:[\w$]+\\)?[\w$]+)")
# The series that a refresh under way has met. Each is visited once, however many formulas read it.
_visited: WeakKeyDictionary[Context, set[Column]] = WeakKeyDictionary()


def refresh(context: Context, name: str) -> None:
    """Bring a formula or linked series up to date."""
    slot = context.slot(name)
    pages = (
        page for workfile in context.workfiles for page in workfile.pages if page.objects is slot.objects
    )
    if isinstance(column := slot.get(), Column):
        _refresh(context, column, slot.key, next(pages, None))


def refresh_all(context: Context) -> None:
    """For what reads whole pages, and not names."""
    for page in [page for workfile in context.workfiles for page in workfile.pages]:
        for name, item in page.objects.items():
            if isinstance(item, Column) and item.link:
                _refresh(context, item, name, page)


def _refresh(context: Context, column: Column, name: str, page: Page | None) -> None:
    link, is_outermost = column.link, context not in _visited
    visited = _visited.setdefault(context, set())
    try:
        if link is not None and column not in visited:
            visited.add(column)
            with _at_home(context, page):
                _update(context, column, link, name)
    finally:
        if is_outermost:
            del _visited[context]


@contextmanager
def _at_home(context: Context, page: Page | None) -> Iterator[None]:
    """Read names as the series' own page does. One that is local to a subroutine has no page."""
    scope = context.scope
    context.scope = scope if page is None else None
    try:
        with on_page(context, page or context.page):
            yield
    finally:
        context.scope = scope


def _update(context: Context, column: Column, link: Link, name: str) -> None:
    if link.workfile and all(each.name.lower() != link.workfile for each in context.workfiles):
        return  # its last values stand until that workfile is open
    try:
        inputs = (link, context.page.calendar, *_inputs(context, link))
        if column.basis == (inputs, _state(column)):
            return
        values = _values(context, link)
        if (values.dtype == object) != isinstance(column, Alpha):
            raise EvliteError("One holds numbers and the other strings.")
    except EvliteError as error:
        if isinstance(error, UnsupportedError) or "::" in link.formula:  # as in a workfile that EViews saved
            context.warn(
                f"{name.upper()} cannot follow {link.formula}, and keeps its values. {error.problem}"
            )
            return
        context.warn(
            f"{name.upper()} cannot follow {link.formula or link.source}, and is NA. {error.problem}"
        )
        inputs, values = (
            None,
            (Alpha if isinstance(column, Alpha) else Series).missing(len(context.page)).values,
        )
    column.values = values
    column.basis = (inputs, _state(column))


def _source_page(context: Context, link: Link) -> Page:
    return (context.workfile_named(link.workfile) if link.workfile else context.workfile).page(link.page)


def _values(context: Context, link: Link) -> NDArray[Any]:
    if link.formula:
        with context.sampled(context.parse_sample(link.sample or "@all")):
            return column_values(context, link.formula).copy()
    if not link.source:
        return Series.missing(len(context.page)).values
    page, entry = _source_page(context, link), registry.lookup("command", "copy")
    with on_page(context, page):
        source = context.get(link.source)
    if not isinstance(source, Column):
        raise EvliteError(f"{link.source.upper()} is not a series or an alpha, so it cannot be linked.")
    call = Call(context, entry, parse_options(link.options, entry), "")
    return transfer.transfer(call, link.matching, page, context.page)(source)


def _inputs(context: Context, link: Link) -> list[object]:
    """What the values depend on, in a form that compares equal for as long as none of it changes."""
    states = [_state(item) for _, item in _read_by(context, f"{link.formula} {link.sample} {link.matching}")]
    if link.source:
        with on_page(context, page := _source_page(context, link)):
            text = f"{link.source} {link.matching} " + link.options.replace('"', " ")
            states += [
                page.calendar,
                *((_state(item), dict(item.labels)) for _, item in _read_by(context, text)),
            ]
    return states


def _read_by(context: Context, text: str) -> Iterator[tuple[str, WorkfileObject]]:
    """The objects that a text names, and the members of the groups among them."""
    names = list(dict.fromkeys(filter(None, _NAME.findall(text.lower()))))
    for name in names:  # grows as it goes
        if (item := context.find(name)) is not None:
            inner = " ".join(item.members) if isinstance(item, Group) else ""
            names += [new for new in _NAME.findall(inner.lower()) if new and new not in names]
            yield name, item


def _state(item: WorkfileObject) -> object:
    if isinstance(item, Column | Grid):
        return hash(tuple(item.values.flat) if item.values.dtype == object else item.values.tobytes())
    if isinstance(item, Scalar | String):
        return repr(item.value)
    return tuple(item.members) if isinstance(item, Group) else object()  # anything else may have changed


def _depends(context: Context, text: str, through_formulas: bool = False) -> list[str]:
    """The series that a text reads."""
    found: dict[str, None] = {}
    texts = [text]
    for each in texts:  # grows as it goes
        for name, item in _read_by(context, each):
            if isinstance(item, Column) and name not in found:
                found[name] = None
                texts += [item.link.formula] if item.link and through_formulas else []
    return list(found)


def _read_formula(text: str) -> Node | None:
    sides = split_equation(text)
    if sides is None or not all(sides):
        raise EvliteError("frml needs a name and a formula.", "Write: frml name = expression")
    return None if sides[1].lower() == "@clear" else parse_expression(sides[1])


@command(
    "frml",
    syntax="frml name = expression | @clear",
    example="frml share = cons / gdp",
    free_text=True,
    reads=_read_formula,
)
def declare_formula(context: Context, call: Call) -> None:
    """Declare a series or alpha that follows a formula over the whole range, whenever its inputs change.

    Statistics such as @mean keep the sample of this moment. `frml name = @clear` fixes the present values.
    """
    name, formula = split_equation(call.text) or ("", "")
    formula = context.with_true_names(formula)
    if _read_formula(call.text) is None:
        context.get(name)
        _unlink(context, [name])
        return
    link = Link(formula, context.page.sample.text)
    with context.true_names():
        column = column_of(_values(context, link))
        if context.slot(name).key in _depends(context, formula, through_formulas=True):
            raise EvliteError(f"The formula of {name.upper()} depends on itself.", "Assign it with series.")
        inputs = (link, context.page.calendar, *_inputs(context, link))
    old = context.existing(name, type(column))
    column.link, column.labels = link, dict(old.labels) if old else {}
    column.basis = (inputs, _state(column))
    context.store(name, column)


def link_to(
    context: Context, source: Page, name: str, target: Page, options: str = "", matching: str = ""
) -> Link:
    """A link for a series of `target`. Within a workfile it does not depend on the workfile's name."""
    workfile = workfile_of(context, source)
    other = "" if target in workfile.pages else workfile.name.lower()
    return Link(workfile=other, page=source.name, source=name.lower(), options=options, matching=matching)


@command("link", syntax="link name[.linkto ...]", example="link gdp", declares="series")
def declare_link(context: Context, call: Call) -> None:
    """Declare a series that is NA until linkto gives it a source."""
    for name in declared_names(call):
        if not isinstance(found := context.find(name), Column) or found.link is None:
            declare(context, name, Series, lambda: Series.missing(len(context.page))).link = Link()


@proc(
    "series alpha",
    "linkto",
    syntax="name.linkto(options) page\\series [source_id destination_id | @src ids @dest ids]",
    example="link total.linkto(c=s) monthly\\sales",
    options=transfer.OPTIONS,
)
def define_link(context: Context, column: Column, call: Call) -> None:
    """Make a link follow a series of another page, converted or matched as by copy."""
    if column.link is None or not call.raw:
        raise call.usage_error("linkto needs a source, and a name that was declared with link.")
    source, *matching = split_words(call.text)
    page, name = context.split_name(source.replace('"', ""))
    link = link_to(context, page, name, context.page, call.options.text, " ".join(matching))
    context.store(call.name, replace(column_of(_values(context, link)), link=link, labels=column.labels))


def _unlink(context: Context, patterns: list[str]) -> None:
    columns = [context.find(name) for pattern in patterns for name in context.matching(pattern)]
    for column in columns:
        if isinstance(column, Column):
            column.link = None


@command("unlink", syntax="unlink name ...", example="unlink gdp*")
def unlink(context: Context, call: Call) -> None:
    """Turn links and formulas into ordinary series, with their present values."""
    if not call.raw:
        raise call.usage_error("unlink needs a name.")
    for word in call.words:
        if word.isidentifier():
            context.get(word)
    _unlink(context, call.words)


@command("pageunlink", syntax="pageunlink", example="pageunlink")
def unlink_page(context: Context, call: Call) -> None:
    """Turn all the page's links and formulas into ordinary series."""
    _unlink(context, ["*"])


@command("wfunlink", syntax="wfunlink", example="wfunlink")
def unlink_workfile(context: Context, call: Call) -> None:
    """Turn all the workfile's links and formulas into ordinary series."""
    for page in context.workfile.pages:
        with on_page(context, page):
            _unlink(context, ["*"])


@command("pagerefresh", "wfrefresh", syntax="pagerefresh", example="pagerefresh")
def refresh_command(context: Context, call: Call) -> None:
    """Update links and formulas. They also update by themselves whenever they are used."""
    refresh_all(context)


def follow_page(workfile: Workfile, old: str, new: str) -> None:
    """Keep the links to a page that has been renamed."""
    for item in (item for page in workfile.pages for item in page.objects.values()):
        link = item.link if isinstance(item, Column) else None
        if isinstance(item, Column) and link and not link.workfile and link.page.lower() == old.lower():
            item.link = replace(link, page=new)


@member("series alpha group", "@depends")
def depends(context: Context, item: Column | Group) -> str:
    """The series that a formula or a group's members read. An ordinary series depends on none."""
    text = " ".join(item.members) if isinstance(item, Group) else item.link.formula if item.link else ""
    return " ".join(_depends(context, text)).upper()


@member("series alpha", "@detailedtype")
def detailed_type(column: Column) -> str:
    """The type in upper case, or "LINK" for a link."""
    return "LINK" if column.link and not column.link.formula else column.kind.upper()
