"""Importing a file's series into an existing page."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.commands.files.file_arguments import TYPE_OPTION, Description, describe
from evlite.commands.files.wfopen import (
    KEYWORDS,
    add_pages,
    date_columns,
    generate,
    matches_by_key,
    open_workfile,
    page_fields,
    select_objects,
    source_workfile,
    temporarily_active,
    undone_on_failure,
)
from evlite.errors import EvliteError, unsupported
from evlite.formats.tabular.columns import field_named, series_names
from evlite.formats.tabular.date_columns import Structure, named_dates
from evlite.language.words import unquote
from evlite.numerics.arrays import Mask, is_missing
from evlite.objects.page_building import resize, restructure
from evlite.objects.series import Alpha, Column
from evlite.objects.values import to_series
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.calendar import Calendar
from evlite.workfile.contraction import FOR_STRINGS, STATISTICS, contract, match_groups, pick
from evlite.workfile.conversion import convert, periods_holding
from evlite.workfile.frequency import PER_YEAR, first_days
from evlite.workfile.page import Page, Workfile

Values = NDArray[Any]
# Moves a column of the source onto the page, and says which observations the source covers.
Transfer = tuple[Callable[[Values], Values], Mask]

MODES = ("o", "u", "ms", "md", "r", "p")
_SPELLED_OUT = {"overwrite": "o", "update": "u", "rename": "r", "protect": "p"}


@command(
    "import",
    syntax="import(options) file [layout] [@freq frequency start] [@id key @destid key] [@smpl sample]",
    example="import nile.csv @rename volume flow",
    options={
        **TYPE_OPTION,
        "resize": "extend the page to hold all the data",
        "mode=": "for a series that exists: o replace (default), u update within the file's span, "
        "ms update except with NAs, md fill its NAs, r import under a new name, p leave it",
        "c=": "how to convert frequencies, as in copy, or to combine rows with one @id: mean, sum, first",
        "quant=": "the probability for c=quant",
        "propnas": "an NA among the rows that are combined gives NA",
        "nacat": "an @id that is NA matches a @destid that is NA",
        "tr=": "cut names to this many characters",
        "tr": "cut them to 24",
        "page=": "the page to import into, which is made if need be",
        "wf=": "the workfile to import into, which is made if need be",
        "link": "read the file now; evlite keeps no link to it",
    },
)
def import_file(context: Context, call: Call) -> None:
    """Read series from a text, Excel, Stata or EViews file into the active page, or into a new workfile.

    Rows are matched by date (a column of dates, or `@freq q 1990q1`), by `@id key @destid key`, or
    else in order into the current sample. `@append` adds them at the end. The layout options are
    those of wfopen; @keep, @drop, @rename, @selectif and @genr choose and change what is read.
    """
    description = describe(call, f"{KEYWORDS} @append")
    if call.flag("link"):
        context.warn("The data are imported, but not linked: import again after the file changes.")
    wanted = call.option("wf").lower()
    with undone_on_failure(context):
        if not any(wanted in ("", workfile.name.lower()) for workfile in context.workfiles):
            open_workfile(context, call, description)
            return
        if wanted:
            context.activate(context.workfile_named(wanted))
        page = context.workfile.find_page(call.option("page", default=context.page.name))
        if page is None:
            add_pages(context, call, description)
            return
        context.workfile.active = page
        _merge(context, call, description)


def _merge(context: Context, call: Call, description: Description) -> None:
    page, mode = context.page, _SPELLED_OUT.get(call.option("mode").lower()) or call.choice("mode", MODES)
    source = source_workfile(context, call, description, page.calendar).active
    if longest := call.integer("tr", 24 * call.flag("tr")):
        _shorten_names(source, longest)
    _generate_keys(context, description, source)
    appending = "@append" in description.lists
    with _page_restored_on_failure(context, call.flag("resize") or appending or bool(description.generated)):
        if appending:
            mode, length = "u" if mode == "o" else mode, len(page)
            _lengthen(page, len(source))
            move, covered = _in_order(len(source), np.arange(len(page)) >= length)
        else:
            move, covered = _transfer(context, call, description, source)
        inside = _import_sample(context, description)
        if matches_by_key(description):  # the page has its own identifiers, for more rows than the file's
            for name in set(description.names("@id")) & set(description.names("@destid")):
                source.objects.pop(name, None)
        select_objects(source, description, context.warn)
        for column in page_fields(source):
            if column.name not in page.identifiers or appending or call.flag("resize"):
                keeps_old = column.name in page.identifiers
                item = replace(column, values=move(column.values)).as_object()
                store_column(context, column.name, item, inside, covered, "md" if keeps_old else mode)
        generate(context, description)


def _shorten_names(source: Page, longest: int) -> None:
    names = [column.name for column in page_fields(source)]
    items = [source.objects.pop(name) for name in names]
    source.objects |= zip(series_names(name[:longest] for name in names), items, strict=True)


def _generate_keys(context: Context, description: Description, source: Page) -> None:
    """@genr may supply an @id that the file lacks, such as the one country that all its rows are about."""
    for assignment in list(description.generated):
        name, _, expression = (part.strip() for part in unquote(assignment).partition("="))
        if name.lower() in description.names("@id") and name.lower() not in source.objects:
            with temporarily_active(context, Workfile("", [source], source)):
                value = context.evaluate(expression, series=True)
            is_text = isinstance(value, str)
            column = Alpha(np.full(len(source), value, dtype=object)) if is_text else value
            source.objects[name.lower()] = (
                column if isinstance(column, Column) else to_series(value, len(source))
            )
            description.generated.remove(assignment)


def _import_sample(context: Context, description: Description) -> Mask:
    if "@smpl" in description.lists:
        return context.mask(description.text("@smpl") or None)
    return np.ones(len(context.page), dtype=bool)


def store_column(context: Context, name: str, new: Column, inside: Mask, covered: Mask, mode: str) -> None:
    """Store the observations `inside` the sample. `mode` says what happens to a series of that name."""
    old = context.find(name)
    if old is not None and mode == "p":
        return
    if old is not None and mode == "r":
        name, old = series_names([*context.page.objects, name])[-1], None
    if old is not None and not isinstance(old, Column if mode == "o" else type(new)):
        raise EvliteError(
            f"{name.upper()} already exists, as a {old.kind}.",
            f"Delete it first, or import under another name: @rename {name} {name}1",
        )
    if isinstance(old, Column) and old.kind == new.kind:
        base, labels = old.values, old.labels | new.labels
        if mode != "o":
            blocked = {"ms": is_missing(new.values), "md": ~is_missing(base)}.get(mode, np.False_)
            inside = inside & covered & ~blocked
    else:
        base, labels = pick(new.values, np.full(len(inside), -1)), new.labels
    context.store(name, type(new)(np.where(inside, new.values, base), labels=labels))


def _transfer(context: Context, call: Call, description: Description, source: Page) -> Transfer:
    page = context.page
    if matches_by_key(description):
        if call.flag("resize"):
            raise unsupported("resize with @destid", "Extend the page first, with pagestruct.")
        return _by_key(context, call, description, source)
    dated = source.calendar.is_dated and page.calendar.is_dated
    panels = source.calendar.sections is not None and page.calendar.sections is not None
    if dated or (panels and source.calendar.is_dated == page.calendar.is_dated):
        if dated and call.flag("resize"):
            _widen(page, source.calendar)
        covered = ~np.isnan(convert(np.ones(len(source)), source.calendar, page.calendar))
        if covered.any():
            return _by_date(source.calendar, page.calendar, call.option("c")), covered
        theirs, ours = source.calendar.range_text, page.calendar.range_text
        problem = f"The file's observations, {theirs}, match none of the page's, {ours}"
        if description.text("@freq") or description.text("@id"):
            raise EvliteError(f"{problem}.", "Correct the dates, or use import(resize) to extend the page.")
        context.warn(f"{problem}, so its rows were read in order.")
    mask = context.mask(description.text("@smpl") or None)
    if (extra := len(source) - int(mask.sum())) > 0:
        if call.flag("resize") and mask[-1]:
            _lengthen(page, extra)
            mask = np.append(mask, np.ones(extra, dtype=bool))
        elif mask.all():
            context.warn(
                f"The file has {len(source)} rows and the page {len(page)}. import(resize) reads them all."
            )
    return _in_order(len(source), mask)


def _by_date(source: Calendar, target: Calendar, method: str) -> Callable[[Values], Values]:
    def move(values: Values) -> Values:
        if values.dtype == object and source.sections is not None and target.sections is None:
            values = contract(values, source.positions, len(source.grid), "first")
            return convert(values, Calendar(source.frequency, source.grid), target, method)
        return convert(values, source, target, method)

    return move


def _in_order(count: int, mask: Mask) -> Transfer:
    rows = np.cumsum(mask) - 1
    rows[~mask | (rows >= count)] = -1
    return (lambda values: pick(values, rows)), rows >= 0


def _by_key(context: Context, call: Call, description: Description, source: Page) -> Transfer:
    theirs, ours = description.lists.get("@id", []), description.names("@destid")
    if len(theirs) != len(ours):
        raise EvliteError("@id and @destid must name equally many series.", "Write: @id code @destid code")
    pairs = [_keys(context, source, *names) for names in zip(theirs, ours, strict=True)]
    their_keys, our_keys = zip(*pairs, strict=True)
    groups, targets = match_groups(their_keys, our_keys, match_missing=call.flag("nacat"))
    covered = (targets >= 0) & np.isin(targets, groups)
    if not covered.any():
        raise EvliteError("No value of @id occurs in @destid.", "Check that both are spelled alike.")
    count, statistic = int(max(groups.max(), targets.max())) + 1, call.choice("c", STATISTICS)

    settings: Any = {"keep_na": call.flag("propnas"), "probability": call.number("quant", 0.5)}

    def move(values: Values) -> Values:
        chosen = statistic if values.dtype != object or statistic in FOR_STRINGS else "unique"
        return pick(contract(values, groups, count, chosen, **settings), targets)

    return move, covered


def _keys(context: Context, source: Page, theirs: str, ours: str) -> tuple[Values, Values]:
    """One identifier's values in the file and on the page."""
    fields, calendar = page_fields(source), context.page.calendar
    if ours == "@date":
        days = named_dates(fields, date_columns(theirs) or [theirs], Structure(calendar.frequency)).days
        periods = periods_holding(calendar, np.nan_to_num(days).astype(np.int64))
        return np.where(np.isnan(days), np.nan, periods), calendar.periods.astype(float)
    own = context.evaluate(ours, series=True)
    if not isinstance(own, Column):
        raise EvliteError(f"@destid needs a series or an alpha, and {ours.upper()} is neither.")
    if date_columns(theirs):
        return named_dates(fields, date_columns(theirs), Structure()).days, own.values
    return field_named(fields, theirs.strip('"')).values, own.values


def _widen(page: Page, source: Calendar) -> None:
    """Extend the page over the source's dates."""
    calendar = page.calendar
    after = (
        first_days(source.frequency, source.grid[-1:] + 1)
        if source.frequency in PER_YEAR
        else source.grid[-1:] + 1
    )
    first, last = periods_holding(calendar, np.array([source.days.min(), after[0] - 1])).tolist()
    first, last = min(first, int(calendar.grid[0])), max(last, int(calendar.grid[-1]))
    if calendar.sections is None and not calendar.is_regular:  # it gains just the dates that the source has
        periods = np.union1d(calendar.periods, periods_holding(calendar, source.days))
        rows = np.where(np.isin(periods, calendar.periods), np.searchsorted(calendar.periods, periods), -1)
        restructure(page, Calendar(calendar.frequency, periods), rows)
    elif (first, last) != (calendar.grid[0], calendar.grid[-1]):
        resize(page, first, last)


def _lengthen(page: Page, count: int) -> None:
    calendar = page.calendar
    if calendar.sections is not None or not calendar.is_regular:
        raise unsupported(
            "Adding rows in order to a panel or irregular page", "Match them by date, with resize."
        )
    longer = Calendar.regular(calendar.frequency, int(calendar.periods[0]), len(calendar) + count)
    resize(page, int(longer.periods[0]), int(longer.periods[-1]))


@contextmanager
def _page_restored_on_failure(context: Context, changes_in_place: bool) -> Iterator[None]:
    """Storing an object is undone anyway. Resizing the page and assigning to a series are not."""
    page = context.page
    before = replace(page, objects={n: item.copy() for n, item in page.objects.items() if changes_in_place})
    try:
        yield
    except BaseException:
        if changes_in_place:
            context.roll_back()
            page.calendar, page.sample = before.calendar, before.sample
            page.objects.update(before.objects)
        raise
