"""New pages and workfiles, and moving a page's series onto another calendar."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.objects.matrix import Coef
from evlite.objects.series import Alpha, Column, Series
from evlite.objects.values import to_series
from evlite.runtime.context import Context
from evlite.workfile.calendar import Calendar, check_length
from evlite.workfile.contraction import pick
from evlite.workfile.frequency import Integers
from evlite.workfile.page import Page, Workfile, WorkfileObject
from evlite.workfile.sample import Sample
from evlite.workfile.structure import resized

DEFAULT_COEFFICIENTS = 750


def default_objects(length: int) -> dict[str, WorkfileObject]:
    return {"c": Coef(np.zeros((DEFAULT_COEFFICIENTS, 1))), "resid": Series.spread(length, slice(0), np.nan)}


def new_page(name: str, calendar: Calendar) -> Page:
    return Page(name, calendar, Sample.everything(calendar), default_objects(len(calendar)))


def new_workfile(name: str, page: Page) -> Workfile:
    return Workfile(name, [page], page)


def new_panel(name: str, dates: Calendar, count: int) -> Page:
    """A balanced panel, with the identifiers that EViews gives one."""
    check_length(len(dates) * count)
    calendar = Calendar.balanced(dates, [str(number + 1) for number in range(count)])
    page = new_page(name, calendar)
    page.identifiers = ["crossid", "dateid" if dates.is_dated else "obsid"]
    values = np.repeat(np.arange(1.0, count + 1), len(dates)), calendar.days.astype(float)
    page.objects |= {name: Series(column) for name, column in zip(page.identifiers, values, strict=True)}
    return page


def restructure(page: Page, calendar: Calendar, rows: Integers, identifiers: list[str] | None = None) -> None:
    """Put the page on a new calendar, and reset its sample.

    New row i is old row `rows[i]`, or is empty where that is -1. `identifiers` default to the present ones.
    """
    moved = {
        name: replace(item, values=pick(item.values, rows))
        for name, item in page.objects.items()
        if isinstance(item, Column)
    }
    names = page.identifiers if identifiers is None else identifiers
    _fill_identifiers([moved.get(name) for name in names], calendar, rows)
    page.objects.update(moved)
    page.calendar, page.sample, page.identifiers = calendar, Sample.everything(calendar), names


def _fill_identifiers(columns: list[Column | None], calendar: Calendar, rows: Integers) -> None:
    """Give added rows their cross-section and date."""
    added, kept = rows < 0, np.flatnonzero(rows >= 0)
    if calendar.sections is not None and columns:
        section, *columns = columns
        if section is not None:
            example = np.full(len(calendar.section_names), -1)
            example[calendar.sections[kept]] = kept
            section.values[added] = pick(section.values, example[calendar.sections[added]])
    for date in columns:
        if isinstance(date, Series) and np.array_equal(date.values[kept], calendar.days[kept]):
            date.values[added] = calendar.days[added]


def resize(page: Page, first: int, last: int) -> None:
    """Make the page run from one period to another. Observations keep their dates."""
    restructure(page, *resized(page.calendar, first, last))


def keep_rows(page: Page, rows: Integers) -> None:
    """Drop all other rows. Dates stay with their observations, and observation numbers start again."""
    calendar = page.calendar.take(rows)
    if not calendar.is_dated and calendar.sections is None:
        calendar = Calendar.regular("u", 1, len(rows))
    restructure(page, calendar, rows)


def column_values(context: Context, expression: str) -> NDArray[Any]:
    """The numbers or strings of an expression, over the active page."""
    value = context.evaluate(expression, series=True)
    if isinstance(value, Alpha) and len(value.values) == len(context.page):
        return value.values
    if isinstance(value, str):
        return np.full(len(context.page), str(value), dtype=object)
    return to_series(value, len(context.page)).values


def workfile_of(context: Context, page: Page) -> Workfile:
    return next(workfile for workfile in context.workfiles if page in workfile.pages)


@contextmanager
def on_page(context: Context, page: Page) -> Iterator[None]:
    """Evaluate names and samples on any open page for a while."""
    order = context.workfiles
    workfile = workfile_of(context, page)
    active = workfile.active
    context.activate(workfile)
    workfile.active = page
    try:
        yield
    finally:
        workfile.active, context.workfiles = active, order
