"""Pages made from others: copies, and pages of the distinct values of identifiers."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.commands.links import link_to, refresh_all
from evlite.commands.page_structure import structure_by_identifiers
from evlite.commands.transfer import clauses_of
from evlite.commands.wfcreate import NAME_OPTIONS, add_page, described_page, page_name
from evlite.errors import EvliteError, unsupported
from evlite.language.words import split_commas, unquote, wildcard
from evlite.objects.page_building import column_values, keep_rows, new_page, new_workfile, on_page
from evlite.objects.series import Column, column_of
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.calendar import Calendar, check_length
from evlite.workfile.contraction import match_groups
from evlite.workfile.frequency import Integers
from evlite.workfile.page import Page

Identifiers = dict[str, NDArray[Any]]  # values by name, all of one length

_BY_VALUES = {
    "id": "an observation for each distinct value of some series",
    "idunion": "likewise, for the values on any of the pages after @srcpage",
    "idintersect": "likewise, for those on all of them",
    "idcross": "an observation for each pair of values of two series, or of one and @range(q, start, end)",
}


@command(
    "pagecreate",
    syntax="pagecreate(options) frequency start end [cross_sections]",
    example="pagecreate(page=annual) a 1990 2020",
    options={**NAME_OPTIONS, **_BY_VALUES, "smpl=": "the observations whose identifiers count"},
)
def create_page(context: Context, call: Call) -> None:
    """Add a page and make it the active one. The arguments are those of wfcreate.

    A name that is taken gets a number added. `pagecreate(id) country @date @srcpage panel` makes a page
    from the values of identifiers.
    """
    add_page(
        call, _page_of_values(context, call) if call.flag(*_BY_VALUES) else described_page(call, call.words)
    )


def sample_rows(context: Context, sample: str) -> Integers:
    rows = np.flatnonzero(context.mask(sample or "@all"))
    if not len(rows):
        raise EvliteError(f"The sample {sample} holds no observation.", "A page needs at least one.")
    return rows


def _page_of_values(context: Context, call: Call) -> Page:
    clauses = clauses_of(call.text, "@srcpage", "@smpl")
    terms, sample = clauses[""], call.option("smpl") or " ".join(clauses.get("@smpl", []))
    pages = [context.workfile.page(unquote(name)) for name in clauses.get("@srcpage", [])] or [context.page]
    if not terms or (call.flag("idcross") and len(terms) != 2):
        raise call.usage_error("pagecreate needs the names of series: two for idcross.")
    frequency = pages[-1].calendar.frequency if "@date" in map(str.lower, terms) else ""
    if call.flag("idcross"):
        first = distinct(identifier_values(context, pages[0], terms[:1], sample))
        if span := re.fullmatch(r"(?i)@range\((.*)\)", terms[1]):
            calendar = described_page(call, [*map(unquote, split_commas(span.group(1)))]).calendar
            second, terms[1], frequency = {"dateid": calendar.days.astype(float)}, "@date", calendar.frequency
        else:
            second = distinct(identifier_values(context, pages[-1], terms[1:], sample))
        check_length(_count(first) * _count(second))
        values = {name: np.repeat(each, _count(second)) for name, each in first.items()}
        values |= {name: np.tile(each, _count(first)) for name, each in second.items()}
    else:
        parts = [distinct(identifier_values(context, page, terms, sample)) for page in pages]
        stacked = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        values = distinct(stacked, least=len(pages) if call.flag("idintersect") else 1)
    return page_of(call, values, terms, frequency)


def identifier_values(context: Context, page: Page, terms: list[str], sample: str = "") -> Identifiers:
    """The series in some terms. A bare @date is the page's own dates, under the name DATEID."""
    values = {}
    with on_page(context, page):
        rows = sample_rows(context, sample)
        for name in re.findall(r"@date(?!\s*\()|(?<![@\w])[\w$]+", " ".join(terms).lower()):
            if name == "@date":
                values["dateid"] = page.calendar.days[rows].astype(float)
            elif isinstance(context.get(name), Column):
                values[name] = column_values(context, name)[rows]
            else:
                raise EvliteError("Identifiers must be series or alphas.")
    if not values:
        raise EvliteError("Identifiers must be series or alphas.")
    return values


def _count(values: Identifiers) -> int:
    return len(next(iter(values.values())))


def distinct(values: Identifiers, least: int = 1) -> Identifiers:
    """The combinations that occur at least so often, in order, without the missing ones."""
    columns = list(values.values())
    groups = match_groups(columns, [each[:0] for each in columns])[0]
    groups, firsts, counts = np.unique(groups, return_index=True, return_counts=True)
    return {name: each[firsts[(groups >= 0) & (counts >= least)]] for name, each in values.items()}


def page_of(call: Call, values: Identifiers, terms: list[str], frequency: str) -> Page:
    """A new page that holds the identifiers, and is structured by them."""
    page = new_page(page_name(call), Calendar.regular("u", 1, _count(values)))
    page.objects |= {name: column_of(each) for name, each in values.items()}
    structure_by_identifiers(page, ["@date(dateid)" if t.lower() == "@date" else t for t in terms], frequency)
    return page


@command(
    "pagecopy",
    syntax="pagecopy(options) [names] [@keep names] [@drop names]",
    example='pagecopy(page=early, smpl="1990 2000") gdp*',
    options={
        **NAME_OPTIONS,
        "smpl=": "the observations to copy; by default all",
        "rndobs=": "copy so many of them, drawn at random",
        "rndpct=": "copy this percentage of them, drawn at random",
        "prob=": "copy each with this chance, in per cent",
        "dataonly": "copy only series and alphas",
        "bylink": "copy only series and alphas, as links",
        "nolinks": "leave out links, which otherwise become ordinary series",
    },
)
def copy_page(context: Context, call: Call) -> None:
    """Copy the active page, or some of its objects and observations, to a new page.

    With `page=` the copy is added to this workfile. With `wf=`, or with neither, it is a workfile of its own.
    """
    source, clauses = context.page, clauses_of(call.text, "@keep", "@drop")
    rows = _drawn(call, sample_rows(context, call.option("smpl")))
    kept, dropped = clauses[""] + clauses.get("@keep", []) or ["*"], clauses.get("@drop", [])
    if call.flag("bylink") and call.option("wf", "rndobs", "rndpct", "prob"):
        raise call.usage_error("bylink cannot go with wf= or a random subsample.")
    if call.flag("bylink") and len(rows) < len(source) and not source.calendar.is_dated:
        raise unsupported("Linking part of an undated page", "Copy the values: leave out bylink.")
    refresh_all(context)
    page = new_page(page_name(call), source.calendar)
    page.identifiers = list(source.identifiers)
    for name, item in source.objects.items():
        listed = [any(wildcard(unquote(word)).fullmatch(name) for word in words) for words in (kept, dropped)]
        if name not in source.identifiers and listed != [True, False]:
            continue
        if isinstance(item, Column):
            is_link = item.link is not None and not item.link.formula
            link = None if is_link or kept != ["*"] or dropped else item.link  # a formula needs its inputs
            if call.flag("bylink") and name not in (*source.identifiers, "resid"):
                link = link_to(context, source, name, source)
            if not (is_link and call.flag("nolinks")):
                page.objects[name] = replace(
                    item, values=item.values.copy(), link=link, labels=dict(item.labels)
                )
        elif not call.flag("dataonly", "bylink"):
            page.objects[name] = item.copy()
    if kept == ["*"] and not dropped and not call.flag("dataonly", "bylink"):
        page.unloaded = source.still_unloaded()
    if len(rows) < len(page):
        keep_rows(page, rows)
    if call.option("wf", "page") or call.flag("bylink"):
        add_page(call, page)
    else:
        context.activate(new_workfile("untitled", page))


def _drawn(call: Call, rows: Integers) -> Integers:
    """The random subsample that the options ask for, in order."""
    if not call.option("rndobs", "rndpct", "prob"):
        return rows
    share, random = call.number("rndpct", call.number("prob", 100)) / 100, call.context.random
    count = call.integer("rndobs", 0, least=1)
    if not 0 <= share <= 1 or count > len(rows):
        raise EvliteError(f"The subsample must be a part of the {len(rows)} observations.")
    count = count or (random.binomial(len(rows), share) if call.option("prob") else round(share * len(rows)))
    check_length(count)
    return np.sort(random.choice(rows, count, replace=False))
