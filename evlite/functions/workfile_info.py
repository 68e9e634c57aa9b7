"""Facts about the active workfile and page."""

from __future__ import annotations

import os

import numpy as np

from evlite.errors import EvliteError
from evlite.objects.matrix import Vector
from evlite.objects.series import Series
from evlite.runtime.context import Context
from evlite.runtime.registry import function
from evlite.workfile.sample import Sample
from evlite.workfile.structure import count_within


@function("@wfname", example="@wfname")
def workfile_name(context: Context) -> str:
    """The name of the active workfile, in upper case."""
    return context.workfile.name.upper()


@function("@wfpath", example="@wfpath")
def workfile_path(context: Context) -> str:
    """The folder of the active workfile's file, or else the default folder. It ends in a separator."""
    path = context.workfile.path
    return os.path.join(path.absolute().parent if path else context.directory, "")


@function("@pagename", example="@pagename")
def page_name(context: Context) -> str:
    """The name of the active page."""
    return context.page.name


@function("@pagelist", example="@pagelist")
def page_list(context: Context) -> str:
    """The names of the active workfile's pages, separated by blanks."""
    return " ".join(page.name for page in context.workfile.pages)


@function("@pagecount", example="@pagecount")
def page_count(context: Context) -> int:
    """The number of pages in the active workfile."""
    return len(context.workfile.pages) if context.workfiles else 0


@function("@pageexist", example='@pageexist("annual")')
def page_exists(context: Context, name: str) -> int:
    """1 if the active workfile has this page, and otherwise 0."""
    return int(bool(context.workfiles) and context.workfile.find_page(name.strip()) is not None)


@function("@pagefreq", example="@pagefreq")
def page_frequency(context: Context) -> str:
    """The page's frequency: A, S, Q, M, W, D5, D7 or U."""
    return context.page.calendar.frequency.upper()


@function("@pagerange", example="@pagerange")
def page_range(context: Context) -> str:
    """The page's first and last date."""
    return Sample.everything(context.page.calendar).pairs


@function("@pagesmpl", example="@pagesmpl")
def page_sample(context: Context) -> str:
    """The current sample, in a form that smpl accepts."""
    return context.page.sample.text


@function("@pageids", example="@pageids")
def page_identifiers(context: Context) -> str:
    """The series that structure the page: the cross-section, then the date. On a regular page, @DATE."""
    page = context.page
    return " ".join(page.identifiers).upper() or ("@DATE" if page.calendar.is_dated else "")


@function("@ispanel", example="@ispanel")
def is_panel(context: Context) -> int:
    """1 on a panel page, and otherwise 0."""
    return int(bool(context.workfiles) and context.page.calendar.sections is not None)


@function("@obsrange", "@wfrange", example="@obsrange")
def observations_in_range(context: Context) -> int:
    """The number of observations in the page, or 0 if no workfile is open."""
    return len(context.page) if context.workfiles else 0


@function("@obssmpl", example="@obssmpl")
def observations_in_sample(context: Context) -> int:
    """The number of observations in the current sample."""
    return int(np.count_nonzero(context.mask())) if context.workfiles else 0


@function("@pagesmplidx", example="@pagesmplidx")
def sample_rows(context: Context) -> Vector:
    """The numbers of the observations in the current sample, counted from the start of the page."""
    rows = np.flatnonzero(context.mask())
    if not len(rows):
        raise EvliteError("The current sample holds no observation.", "Test @obssmpl first.")
    return Vector.of(rows + 1)


@function("@obsnum", example="@obsnum")
def observation_number(context: Context) -> Series:
    """1, 2, ... down the whole page."""
    return Series(np.arange(1.0, len(context.page) + 1))


@function("@obsid", example="@obsid")
def observation_in_section(context: Context) -> Series:
    """1, 2, ... down each cross-section."""
    sections = context.page.calendar.sections
    return observation_number(context) if sections is None else Series(count_within(sections).astype(float))


@function("@crossid", example="@crossid")
def cross_section(context: Context) -> Series:
    """The number of each observation's cross-section, from 1."""
    sections = context.page.calendar.sections
    return Series(np.ones(len(context.page)) if sections is None else sections + 1.0)


@function("@cellid", example="@cellid")
def cell(context: Context) -> Series:
    """The place of each observation's date among the dates of all cross-sections, from 1."""
    return Series(context.page.calendar.positions + 1.0)
