"""Copying objects: within a page, and between pages with frequency conversion or match merging."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.commands.rename_delete import PERMANENT, name_pairs
from evlite.commands.wfcreate import clauses_of, workfile_name
from evlite.errors import EvliteError, unsupported
from evlite.language.words import split_commas, split_equation, unquote
from evlite.objects.group import Group, data_matrix, expand_list
from evlite.objects.page_building import column_values, on_page
from evlite.objects.series import Column, Series
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc
from evlite.workfile import contraction, conversion
from evlite.workfile.page import Page, WorkfileObject

# A series' values on the destination page.
Transfer = Callable[[Column], NDArray[Any]]

_DOWN_LABEL, _UP_LABEL = "convert_hilo", "convert_lohi"


@command(
    "copy",
    syntax="copy(options) [workfile::][page\\]source [workfile::][page\\]destination",
    example="copy(c=s) monthly\\sales quarterly\\",
    options={
        "c=": "how to convert the frequency, or to combine matched observations",
        "rho=": "the autocorrelation for Chow-Lin and Litterman; by default it is estimated",
        "smpl=": "the observations of the source to use; by default all",
        "o": "overwrite (default)",
        "overwrite": "the same",
        "m": "keep a destination series' values where the source has none",
        "merge": "the same",
        "p": "skip names that exist",
        "protect": "the same",
        "g=": "of a group, copy the definition (l), the series (d) or both (b)",
        "noerr": "no error if the source is missing",
    },
    missing_options=("link", "nacat"),
)
def copy(context: Context, call: Call) -> None:
    """Copy objects. Both names may hold wildcards, and a destination that ends at its page keeps the names.

    Series that move between pages are matched by date. To a lower frequency, `c=` is a (average, the
    default), s (sum), f (first), l (last), x (maximum) or m (minimum); with n added, as in `an`, an
    incomplete period is NA. To a higher one it is r (repeat, the default), d (divide), q or t (quadratic,
    matching the average or sum), linear, cubic or point with f or l added, or denton, chowlin or litman
    with a, s, f or l added; `@indicator x` after the names gives the last three a series to follow.
    `@src id @dest id` after the names matches observations by identifiers, and not by date.
    """
    clauses = clauses_of(call, "@src", "@dest", "@indicator")
    words = [word.replace('"', "") for word in clauses[""]]
    if len(words) == 4:
        clauses |= {"@src": [words[2]], "@dest": [words[3]]}
    elif len(words) == 1 and ("\\" in words[0] or "::" in words[0]):
        words.append("")
    elif len(words) != 2:
        raise call.usage_error("copy needs a source and a destination.")
    (source, pattern), (target, new_names) = _place(context, words[0]), _place(context, words[1])
    with on_page(context, source):
        if call.flag("noerr") and not context.matching(pattern or "*"):
            return
        pairs = name_pairs(context, pattern or "*", new_names or "*")
        pairs = pairs if new_names else [(old, old) for old, _ in pairs]
        items = {new: context.get(old) for old, new in pairs}
    if source is not target:
        items = _with_members(call, items, source, target)
    transfer = _transfer(context, call, clauses, source, target)
    with on_page(context, target):
        for name, item in items.items():
            present = context.find(name)
            if present is None or not call.flag("p", "protect"):
                context.store(name, _copied(call, name, item, present, transfer))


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
    call: Call, items: dict[str, WorkfileObject], source: Page, target: Page
) -> dict[str, WorkfileObject]:
    """A group is of no use on another page without its series. Unless `g=` asks, none there is replaced."""
    how = call.choice("g", ("b", "s", "d", "l"))
    groups = {name: item for name, item in items.items() if isinstance(item, Group)}
    names = [member.lower() for group in groups.values() for member in group.members if how != "l"]
    members = {
        name: source.objects[name]
        for name in names
        if name in source.objects
        and name not in PERMANENT
        and (call.option("g") or name not in target.objects)
    }
    return members | {name: item for name, item in items.items() if how != "d" or name not in groups}


def _copied(
    call: Call, name: str, item: WorkfileObject, present: WorkfileObject | None, transfer: Transfer
) -> WorkfileObject:
    if not isinstance(item, Column):
        return item.copy()
    try:
        values = transfer(item)
    except EvliteError as error:
        raise type(error)(f"Cannot copy to {name.upper()}. {error.problem}", error.hint) from None
    if call.flag("m", "merge") and isinstance(present, type(item)):
        values = np.where(contraction.is_missing(values), present.values, values)
    return replace(item, values=values, labels=dict(item.labels))


def _transfer(
    context: Context, call: Call, clauses: dict[str, list[str]], source: Page, target: Page
) -> Transfer:
    rows = np.arange(len(source))
    if sample := call.option("smpl"):
        with on_page(context, source):
            rows[~context.mask(sample)] = -1
    if "@src" in clauses or "@dest" in clauses:
        return _match_merge(context, call, clauses, (source, target), rows >= 0)
    options = filter(None, map(split_equation, split_commas(call.options.text)))
    codes = [unquote(value) for key, value in options if key.lower() == "c"]  # one for each direction
    if source.calendar.sections is not None and set(map(str.lower, codes)) & set(contraction.STATISTICS):
        return _match_merge(
            context, call, {"@src": ["@date"], "@dest": ["@date"]}, (source, target), rows >= 0
        )
    conversion.Method.named(codes)  # a wrong one is an error even if nothing needs converting
    rho = call.number("rho", 0.0) if call.option("rho") else None
    if rho is not None and not -1 < rho < 1:
        raise EvliteError("rho= must lie between -1 and 1.")
    indicators = _indicators(context, clauses["@indicator"], target) if "@indicator" in clauses else None

    def convert(column: Column) -> NDArray[Any]:
        values = contraction.pick(column.values, rows)
        if source is target:
            return values
        own = [column.labels.get(label, "") for label in (_DOWN_LABEL, _UP_LABEL)]
        method = replace(conversion.Method.named([*own, *codes]), indicators=indicators, rho=rho)
        if indicators is not None and not method.up.startswith(("denton", "chowlin", "litman")):
            raise EvliteError("Only Denton, Chow-Lin and Litterman use an indicator.", "Add c=dentona, say.")
        return conversion.convert(values, source.calendar, target.calendar, method)

    return convert


def _indicators(context: Context, words: list[str], target: Page) -> NDArray[Any]:
    prefix = f"{target.name.lower()}\\"
    with on_page(context, target):
        terms = expand_list(context, " ".join(word.lower().removeprefix(prefix) for word in words))
        if not terms:
            raise EvliteError("@indicator needs a series of the destination page.")
        return data_matrix(context, terms)


def _match_merge(
    context: Context,
    call: Call,
    clauses: dict[str, list[str]],
    pages: tuple[Page, Page],
    used: NDArray[np.bool_],
) -> Transfer:
    terms = clauses.get("@src", []), clauses.get("@dest", [])
    if not terms[0] or len(terms[0]) != len(terms[1]):
        raise EvliteError("@src and @dest must list the same number of identifiers.")
    source_ids, target_ids = (
        [_identifier(context, term, page, pages) for term in side]
        for side, page in zip(terms, pages, strict=True)
    )
    source_groups, target_groups = contraction.match_groups(source_ids, target_ids)
    source_groups, count = np.where(used, source_groups, -1), len(pages[0]) + len(pages[1])
    if call.option("c").lower() in ("skew", "kurt", "quant"):
        raise unsupported(f"c={call.option('c')}")

    def merge(column: Column) -> NDArray[Any]:
        is_text = not isinstance(column, Series)
        statistic = call.choice("c", contraction.FOR_STRINGS if is_text else contraction.STATISTICS)
        return contraction.pick(
            contraction.contract(column.values, source_groups, count, statistic), target_groups
        )

    return merge


def _identifier(context: Context, term: str, page: Page, pages: tuple[Page, Page]) -> NDArray[Any]:
    calendars = [each.calendar for each in pages]
    if term.lower() == "@date" and all(calendar.is_dated for calendar in calendars):
        return conversion.periods_holding(conversion.coarser(*calendars), page.calendar.days).astype(float)
    with on_page(context, page):
        return column_values(context, term)


@proc("series", "setconvert", syntax="name.setconvert [method] [method]", example="sales.setconvert s d")
def set_conversion(context: Context, series: Series, call: Call) -> None:
    """Set how copy converts this series when it is given no `c=`: a method for each direction, or none."""
    method = conversion.Method.named(call.words)
    for label, code in ((_DOWN_LABEL, method.down), (_UP_LABEL, method.up)):
        series.labels.pop(label, None)
        if code:
            series.labels[label] = code
