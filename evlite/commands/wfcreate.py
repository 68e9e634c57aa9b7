"""Creating workfiles and pages."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import PureWindowsPath

import numpy as np

from evlite.commands.page_structure import structure_by_identifiers
from evlite.errors import EvliteError, unsupported
from evlite.language.words import split_words, unquote, wildcard
from evlite.objects.page_building import keep_rows, new_page, new_panel, new_workfile, on_page
from evlite.objects.series import Column
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.calendar import Calendar
from evlite.workfile.contraction import match_groups
from evlite.workfile.frequency import Integers, parse_frequency
from evlite.workfile.page import Page, check_page_name, free_page_name
from evlite.workfile.sample import parse_endpoint

_NAMES = {"wf=": "the workfile's name", "page=": "the page's name"}


def _described_page(context: Context, call: Call, words: list[str]) -> Page:
    """The page of `q 1990 2020`, `m 1990m1 +24`, `u 200` or, with ten cross-sections, `a 1990 2020 10`."""
    if len(words) == 1 and words[0].isdigit():
        words = ["u", *words]
    frequency = parse_frequency(words[0]) if words else ""
    if frequency == "u" and len(words) == 2:
        words = ["u", "1", words[1]]
    if len(words) not in (3, 4):
        raise call.usage_error(f"{call.entry.name} needs a frequency, a start and an end.")
    if any(word.lower().startswith(("@first", "@last")) for word in words):
        raise EvliteError("A new page has no @first or @last yet.", "Give its dates, as in: q 1990 2020")
    blank = Calendar(frequency, np.zeros(1, dtype=np.int64))
    first = parse_endpoint(words[1], blank, context.number)
    if words[2].startswith("+"):
        calendar = Calendar.regular(frequency, first, _count(context, words[2]) + 1)
    else:
        calendar = Calendar.spanning(
            frequency, first, parse_endpoint(words[2], blank, context.number, end=True)
        )
    if len(words) == 4:
        return new_panel(_page_name(call), calendar, _count(context, words[3]))
    return new_page(_page_name(call), calendar)


def _page_name(call: Call) -> str:
    name = call.option("page") or "Untitled"
    check_page_name(name)
    return name


def _count(context: Context, text: str) -> int:
    number = context.number(text)
    if not abs(number) < 1e15:
        raise EvliteError(f"{text} is not a number of observations.")
    return int(number)


def workfile_name(text: str) -> str:
    """A workfile may be named by its file: `out\\run1.wf1` is RUN1."""
    return re.sub(r"(?i)\.(wf[12]|evwf)$", "", PureWindowsPath(text).name)


@command(
    "wfcreate",
    "create",
    "workfile",
    "wf",
    syntax="wfcreate(options) frequency start end [cross_sections]",
    example="wfcreate(wf=demo) q 1990 2020",
    options=_NAMES,
)
def create_workfile(context: Context, call: Call) -> None:
    """Create a workfile and make it the active one.

    The frequency is a, s, q, m, w, d5 or d7; `u 200` makes 200 undated observations. The end may be
    `+n`, for n periods after the start. A number of cross-sections makes a panel. The older forms
    work too: `workfile name q 1990 2020`, and `workfile name` to select or open one.
    """
    words, name = call.words, call.option("wf")
    if len(words) == 1 and len(words[0]) > 2 and not words[0].isdigit():
        is_open = any(each.name.lower() == workfile_name(words[0]).lower() for each in context.workfiles)
        context.execute(f"{'wfselect' if is_open else 'wfopen'} {call.raw}")
        return
    if len(words) > 2 and re.fullmatch(r"[a-z][\w(),-]*|[57]", words[1].lower()) and words[0].lower() != "u":
        name = words.pop(0)
    context.activate(new_workfile(workfile_name(name) or "untitled", _described_page(context, call, words)))


def _add_page(context: Context, call: Call, page: Page) -> None:
    """To the workfile that `wf=` names, which is made if need be, or else to the active one."""
    name = workfile_name(call.option("wf"))
    candidates = [each for each in context.workfiles if name.lower() in ("", each.name.lower())]
    if not candidates:
        context.activate(new_workfile(name or "untitled", page))
        return
    workfile = candidates[-1]
    page.name = free_page_name(page.name, workfile.pages)
    workfile.pages.append(page)
    workfile.active = page
    context.activate(workfile)


@command(
    "pagecreate",
    syntax="pagecreate(options) frequency start end [cross_sections]",
    example="pagecreate(page=annual) a 1990 2020",
    options={**_NAMES, "id": "follow with identifier series, and optionally @srcpage and @smpl"},
    missing_options=("idunion", "idintersect", "idcross"),
)
def create_page(context: Context, call: Call) -> None:
    """Add a page and make it the active one. The arguments are those of wfcreate.

    A name that is taken gets a number added. `pagecreate(id) country` makes a page with one
    observation for each distinct value of some series.
    """
    page = _page_of_values(context, call) if call.flag("id") else _described_page(context, call, call.words)
    _add_page(context, call, page)


def clauses_of(call: Call, *keywords: str) -> dict[str, list[str]]:
    """The words after each keyword. Those before any are under ""."""
    clauses: dict[str, list[str]] = {"": []}
    current = clauses[""]
    for word in split_words(call.text):
        if word.lower() in keywords:
            current = clauses.setdefault(word.lower(), [])
        else:
            current.append(word)
    return clauses


def _sample_rows(context: Context, sample: str) -> Integers:
    rows = np.flatnonzero(context.mask(sample or "@all"))
    if not len(rows):
        raise EvliteError(f"The sample {sample} holds no observation.", "A page needs at least one.")
    return rows


def _page_of_values(context: Context, call: Call) -> Page:
    clauses = clauses_of(call, "@srcpage", "@smpl")
    sources = clauses.get("@srcpage") or [context.page.name]
    if len(sources) > 1:
        raise unsupported("pagecreate(id) with several source pages")
    names = [name.lower() for name in re.findall(r"(?<![@\w])[\w$]+", " ".join(clauses[""]))]
    if not names:
        raise call.usage_error("pagecreate(id) needs the names of series.")
    with on_page(context, context.workfile.page(unquote(sources[0]))):
        rows = _sample_rows(context, " ".join(clauses.get("@smpl", [])))
        columns = [context.get(name) for name in names]
    series = [column for column in columns if isinstance(column, Column)]
    if len(series) < len(names):
        raise EvliteError("Identifiers must be series or alphas.")
    values = [column.values[rows] for column in series]
    groups, firsts = np.unique(match_groups(values, [each[:0] for each in values])[0], return_index=True)
    rows = rows[firsts[groups >= 0]]
    page = new_page(_page_name(call), Calendar.regular("u", 1, len(rows)))
    for name, column in zip(names, series, strict=True):
        page.objects[name] = replace(column, values=column.values[rows], labels=dict(column.labels))
    structure_by_identifiers(page, clauses[""])
    return page


@command(
    "pagecopy",
    syntax="pagecopy(options) [names] [@keep names] [@drop names]",
    example='pagecopy(page=early, smpl="1990 2000") gdp*',
    options={
        **_NAMES,
        "smpl=": "the observations to copy; by default all",
        "dataonly": "copy only series and alphas",
        "nolinks": "no effect: evlite has no links",
    },
    missing_options=("rndobs=", "rndpct=", "link"),
)
def copy_page(context: Context, call: Call) -> None:
    """Copy the active page, or some of its objects and observations, to a new page.

    With `page=` the copy is added to this workfile. With `wf=`, or with neither, it is a workfile of its own.
    """
    source, clauses = context.page, clauses_of(call, "@keep", "@drop")
    rows = _sample_rows(context, call.option("smpl"))
    kept, dropped = clauses[""] + clauses.get("@keep", []) or ["*"], clauses.get("@drop", [])

    def is_wanted(name: str) -> bool:
        listed = [any(wildcard(unquote(word)).fullmatch(name) for word in words) for words in (kept, dropped)]
        is_data = isinstance(source.objects[name], Column)
        return listed == [True, False] and (is_data or not call.flag("dataonly"))

    page = new_page(_page_name(call), source.calendar)
    page.identifiers = list(source.identifiers)
    for name, item in source.objects.items():
        if is_wanted(name) or name in source.identifiers:
            page.objects[name] = item.copy()
    if len(rows) < len(page):
        keep_rows(page, rows)
    if call.option("wf", "page"):
        _add_page(context, call, page)
    else:
        context.activate(new_workfile("untitled", page))
