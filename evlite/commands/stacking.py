"""Reshaping data: pagestack, pageunstack and pageappend."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.commands.links import link_to, refresh_all
from evlite.commands.page_copies import distinct, identifier_values, page_of, sample_rows
from evlite.commands.transfer import clauses_of
from evlite.commands.wfcreate import NAME_OPTIONS, add_page, page_name, workfile_name
from evlite.errors import EvliteError, unsupported
from evlite.language.tree import number_text
from evlite.language.words import has_wildcard, unquote, wildcard
from evlite.numerics.arrays import is_missing
from evlite.objects.group import Group
from evlite.objects.page_building import new_page, on_page, restructure
from evlite.objects.series import Column, Series, column_of
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.calendar import Calendar, check_length
from evlite.workfile.contraction import match_groups, pick
from evlite.workfile.page import Page, WorkfileObject, check_name

_SECTION_ID, _OBSERVATION_ID = "var01", "id01"


def _columns(context: Context, page: Page) -> dict[str, Column]:
    refresh_all(context)
    return {
        name: item
        for name, item in sorted(page.objects.items())
        if isinstance(item, Column) and name != "resid"
    }


def _listed(patterns: list[str], names: list[str]) -> list[str]:
    for pattern in patterns:
        if not has_wildcard(pattern) and pattern.lower() not in names:
            raise EvliteError(f"{pattern.upper()} is not a series of the page.")
    return [name for name in names if any(wildcard(pattern).fullmatch(name) for pattern in patterns)]


def _put(page: Page, name: str, item: WorkfileObject, hint: str) -> None:
    check_name(name)
    if page.objects.setdefault(name, item) is not item:
        raise EvliteError(f"Two objects of the new page would be called {name.upper()}.", hint)


def _joined(name: str, parts: list[NDArray[Any]]) -> NDArray[Any]:
    if len({part.dtype for part in parts}) > 1:
        raise EvliteError(f"{name.upper()} would hold both numbers and strings.")
    return np.concatenate(parts)


@command(
    "pagestack",
    syntax="pagestack(options) identifier ... | pattern [@ series ...]",
    example="pagestack(page=panel) us uk @ gdp? world",
    options={
        **NAME_OPTIONS,
        "?=": "what stands for the identifier in the new names; by default nothing",
        "idreplace=": "the same",
        "interleave": "order by observation and then identifier, on an undated page",
    },
)
def stack_page(context: Context, call: Call) -> None:
    """Make a panel from series whose names differ by an identifier, for which `?` stands.

    Other series are repeated, as links. VAR01 holds the identifiers and ID01 the dates.
    """
    source, clauses = context.page, clauses_of(call.text.lower().replace('"', ""), "@")
    if source.calendar.sections is not None:
        raise unsupported("Stacking a page that is a panel", "Remove its structure first: pagestruct(none)")
    columns, patterns = _columns(context, source), clauses.get("@") or ["*?", "*"]
    ids = _stack_identifiers(call, clauses[""], list(columns))
    ids = ids if call.flag("interleave") else sorted(ids)  # as every panel is
    sets = _stacked_sets([pattern for pattern in patterns if "?" in pattern], ids, list(columns))
    used = {name for members in sets.values() for name in members.values()}
    simple = _listed([pattern for pattern in patterns if "?" not in pattern], list(columns))

    page = new_page(page_name(call), Calendar.balanced(source.calendar, [each.upper() for each in ids]))
    page.objects[_SECTION_ID] = column_of(
        np.repeat(np.array(page.calendar.section_names, dtype=object), len(source))
    )
    page.objects[_OBSERVATION_ID] = Series(page.calendar.days.astype(float))
    page.identifiers = [_SECTION_ID, _OBSERVATION_ID]
    hint = 'Tell the stacked series apart with an option such as ?="_all".'
    for base, members in sets.items():
        blank = pick(columns[next(iter(members.values()))].values, np.full(len(source), -1))
        values = _joined(base, [columns[members[each]].values if each in members else blank for each in ids])
        _put(page, base.replace("?", call.option("?", "idreplace").lower()), column_of(values), hint)
    is_linked = workfile_name(call.option("wf")).lower() in ("", context.workfile.name.lower())
    own_id = "@date" if source.calendar.is_dated else f"@obsnum{source.calendar.days[0] - 1:+}"
    matching = f"{own_id} {_OBSERVATION_ID}"
    for name in (name for name in simple if name not in used or name in patterns):
        link = link_to(context, source, name, source, matching=matching) if is_linked else None
        repeated = np.tile(columns[name].values, len(ids))
        _put(page, name, replace(column_of(repeated), link=link, labels=dict(columns[name].labels)), hint)
    if call.flag("interleave"):
        order = np.arange(len(page)).reshape(len(ids), -1).T.ravel()
        restructure(page, Calendar.regular("u", 1, len(page)), order, [])
    add_page(call, page)


def _stack_identifiers(call: Call, words: list[str], names: list[str]) -> list[str]:
    """Those listed, or what `?` stands for in the names that fit a pattern."""
    if len(words) == 1 and "?" in words[0]:
        pattern = re.compile(re.escape(words[0]).replace(r"\?", "(.+)", 1))
        words = [match.group(1) for name in names if (match := pattern.fullmatch(name))]
    if not words:
        raise call.usage_error("pagestack needs identifiers, or a pattern that fits some series.")
    return list(dict.fromkeys(words))


def _stacked_sets(patterns: list[str], ids: list[str], names: list[str]) -> dict[str, dict[str, str]]:
    """For each name with `?` in it, the series that each identifier has."""
    sets: dict[str, dict[str, str]] = {}
    either = "|".join(map(re.escape, sorted(ids, key=len, reverse=True)))
    for pattern in patterns:
        fits = re.compile(re.escape(pattern).replace(r"\*", ".*?").replace(r"\?", f"({either})", 1))
        matches = [match for name in names if (match := fits.fullmatch(name)) and match.group(1) != name]
        if not matches and "*" not in pattern:
            raise EvliteError(f"No series fits {pattern} with these identifiers.")
        for match in matches:
            name = match.group()
            sets.setdefault(f"{name[: match.start(1)]}?{name[match.end(1) :]}", {})[match.group(1)] = name
    return sets


@command(
    "pageunstack",
    syntax="pageunstack(options) identifier observation_identifier ... [@ series ...]",
    example="pageunstack(page=wide) country @date @ gdp",
    options={
        **NAME_OPTIONS,
        "namepat=": "the new names, with * for the series and ? for the identifier (*?)",
    },
)
def unstack_page(context: Context, call: Call) -> None:
    """Make a page with a series for each value of an identifier, and a group of them under the old name.

    A series that does not vary with the identifier stays one series.
    """
    source, clauses = context.page, clauses_of(call.text.lower().replace('"', ""), "@")
    pattern = call.option("namepat", default="*?").lower()
    if len(clauses[""]) < 2 or "*" not in pattern or "?" not in pattern:
        raise call.usage_error("pageunstack needs two identifiers, and names with both * and ? in them.")
    by, *terms = clauses[""]
    columns, keys = _columns(context, source), identifier_values(context, source, terms)
    is_by_dates = source.calendar.is_dated and terms[-1] in ("@date", *source.identifiers[-1:])
    page = page_of(call, distinct(keys), terms, source.calendar.frequency if is_by_dates else "")
    rows = _rows_by_identifier(context, by, keys, page)
    skipped = {by, *keys, *(source.identifiers[-1:] if "@date" in clauses[""] else [])}
    hint = 'Choose other names, as with namepat="*_?".'
    for name in _listed(clauses.get("@") or ["*"], list(columns)):
        if name in skipped:
            continue
        parts = [pick(columns[name].values, own) for own in rows.values()]
        common = pick(columns[name].values, np.max(list(rows.values()), axis=0))
        same = [(part == common) | (is_missing(part) & is_missing(common)) for part in parts]
        if len(rows) > 1 and np.all(np.array(same) | (np.array(list(rows.values())) < 0)):
            _put(page, name, column_of(common), hint)
            continue
        names = [pattern.replace("*", name).replace("?", each) for each in rows]
        for new, part in zip(names, parts, strict=True):
            _put(page, new, column_of(part), hint)
        _put(page, name, Group([new.upper() for new in names]), hint)
    add_page(call, page)


def _rows_by_identifier(
    context: Context, by: str, keys: dict[str, NDArray[Any]], page: Page
) -> dict[str, NDArray[np.intp]]:
    """For each value of the identifier, as part of a name: the old row of each new one, or -1."""
    source = context.page
    (ids,) = identifier_values(context, source, [by]).values()
    new_keys = [item.values for name in keys if isinstance(item := page.objects[name], Column)]
    old, new = match_groups(list(keys.values()), new_keys)
    is_date = source.calendar.is_dated and by in ("@date", *source.identifiers[-1:])
    rows = {}
    for value in np.unique(ids[~is_missing(ids)]).tolist():
        own = np.flatnonzero((ids == value) & (old >= 0))
        text = value if isinstance(value, str) else number_text(value)
        text = source.calendar.date_label(int(np.argmax(ids == value))) if is_date else text
        name = re.sub(r"\W", "_", text.lower())
        if len(np.unique(old[own])) < len(own) or name in rows:
            raise EvliteError(f"The identifiers do not tell apart the observations of {text}.")
        place = np.full(len(source), -1)
        place[old[own]] = own
        rows[name] = place[new]
    if not rows:
        raise EvliteError(f"{by.upper()} has no values.")
    return rows


@command(
    "pageappend",
    syntax="pageappend(options) workfile[\\page] [name ...]",
    example="pageappend updates\\quarterly",
    options={
        "smpl=": "the observations to append; by default all",
        "allobj": "also copy the objects that are not series",
        "alltypes": "the same",
        "match": "only the series that both pages have",
        "suffix=": "added to the name of what clashes with an object of another type (_a)",
        "sufix=": "the same",
        "obsid=": "a series to hold each observation's former date or number",
        "wfid=": "a series that is 0 for the old observations and 1 for the new",
    },
)
def append_page(context: Context, call: Call) -> None:
    """Add the observations of an open workfile below those of the active page, which becomes undated."""
    if not call.words:
        raise call.usage_error("pageappend needs the name of an open workfile.")
    name, _, page = call.words[0].replace("::", "\\").partition("\\")
    workfile, target = context.workfile_named(workfile_name(name)), context.page
    source = workfile.page(page) if page else workfile.active
    with on_page(context, source):
        rows = sample_rows(context, call.option("smpl"))
    check_length(len(target) + len(rows))
    old = np.pad(np.arange(len(target)), (0, len(rows)), constant_values=-1)
    new = np.pad(rows, (len(target), 0), constant_values=-1)
    added: dict[str, WorkfileObject] = {}
    for name, item in _appended(call, source, target).items():
        present = target.objects.get(name)
        if isinstance(item, Column) and isinstance(present, type(item)):
            if not (present.link and present.link.formula):  # a formula covers the new rows by itself
                added[name] = replace(
                    present, values=_joined(name, [present.values, item.values[rows]]), link=None
                )
            continue
        name += unquote(call.option("suffix", "sufix", default="_a")).lower() if present else ""
        added[name] = (
            replace(column_of(pick(item.values, new)), labels=dict(item.labels))
            if isinstance(item, Column)
            else item.copy()
        )
        if present and name in target.objects:
            raise EvliteError(f"{name.upper()} already exists.", "Give another suffix=.")
    days = np.concatenate([target.calendar.days, source.calendar.days[rows]])
    for option, values in (("obsid", days), ("wfid", old < 0)):
        if name := call.option(option).lower():
            context.existing(name, Series)
            added[name] = Series(values.astype(float))
    for name in added:
        check_name(name)
    for item in target.objects.values():
        if isinstance(item, Column) and item.link and not item.link.formula:
            item.link = None  # the dates that it matched by are going
    restructure(target, Calendar.regular("u", 1, len(old)), old, [])
    target.objects.update(added)


def _appended(call: Call, source: Page, target: Page) -> dict[str, WorkfileObject]:
    columns, everything = _columns(call.context, source), sorted(source.objects.keys() - {"c", "resid"})
    if call.words[1:] or call.flag("allobj", "alltypes"):
        return {name: source.objects[name] for name in _listed(call.words[1:] or ["*"], everything)}
    return {
        name: item
        for name, item in columns.items()
        if not call.flag("match") or isinstance(target.objects.get(name), type(item))
    }
