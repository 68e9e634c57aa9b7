"""Creating workfiles, and pages of a given frequency."""

from __future__ import annotations

import re
import time
from pathlib import PureWindowsPath

import numpy as np

from evlite.errors import EvliteError
from evlite.objects.page_building import new_page, new_panel, new_workfile
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.calendar import Calendar
from evlite.workfile.frequency import parse_frequency
from evlite.workfile.page import Page, check_page_name, free_page_name
from evlite.workfile.sample import parse_endpoint

NAME_OPTIONS = {"wf=": "the workfile's name", "page=": "the page's name"}


def described_page(call: Call, words: list[str]) -> Page:
    """The page of `q 1990 2020`, `m 1990m1 +24`, `u 200` or, with ten cross-sections, `a 1990 2020 10`."""
    context = call.context
    words = [time.strftime("%m/%d/%Y") if word.lower() == "@now" else word for word in words]
    if len(words) == 1 and words[0].isdigit():
        words = ["u", *words]
    frequency = parse_frequency(words[0]) if words else ""
    if frequency == "u" and len(words) == 2:
        words = ["u", "1", words[1]]
    if len(words) not in (3, 4):
        raise call.usage_error(f"{call.entry.name} needs a frequency, a start and an end.")
    if any(word.lower().startswith(("@first", "@last")) for word in words):
        raise EvliteError("A new page has no @first or @last yet.", "Give its dates, as in: q 1990 2020")
    # After a start such as 1, an end of 10 is the year 10 and not 2010.
    blank = Calendar(frequency, np.array([int(frequency == "a" and len(words[1]) == 1)]))
    first = parse_endpoint(words[1], blank, context.number)
    if words[2].startswith("+"):
        calendar = Calendar.regular(frequency, first, _count(context, words[2]) + 1)
    else:
        calendar = Calendar.spanning(
            frequency, first, parse_endpoint(words[2], blank, context.number, end=True)
        )
    if len(words) == 4:
        return new_panel(page_name(call), calendar, _count(context, words[3]))
    return new_page(page_name(call), calendar)


def page_name(call: Call) -> str:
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
    options=NAME_OPTIONS,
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
    context.activate(new_workfile(workfile_name(name) or "untitled", described_page(call, words)))


def add_page(call: Call, page: Page) -> None:
    """To the workfile that `wf=` names, which is made if need be, or else to the active one."""
    context, name = call.context, workfile_name(call.option("wf"))
    candidates = [each for each in context.workfiles if name.lower() in ("", each.name.lower())]
    if not candidates:
        context.activate(new_workfile(name or "untitled", page))
        return
    workfile = candidates[-1]
    page.name = free_page_name(page.name, workfile.pages)
    workfile.pages.append(page)
    workfile.active = page
    context.activate(workfile)
