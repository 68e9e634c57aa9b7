"""Selecting, renaming and closing pages and workfiles."""

from __future__ import annotations

from evlite.commands.links import follow_page
from evlite.commands.wfcreate import workfile_name
from evlite.errors import EvliteError
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.frequency import NAMES
from evlite.workfile.page import Page, Workfile, check_page_name


def _one_name(call: Call, what: str) -> str:
    if not call.words:
        raise call.usage_error(f"{call.entry.name} needs the name of a {what}.")
    return " ".join(call.words)


def _open_workfile(context: Context, text: str) -> Workfile | None:
    name = workfile_name(text).lower()
    return next((each for each in reversed(context.workfiles) if each.name.lower() == name), None)


@command("pageselect", syntax="pageselect name", example="pageselect annual")
def select_page(context: Context, call: Call) -> None:
    """Make a page of the active workfile the active one."""
    context.workfile.active = context.workfile.page(_one_name(call, "page").rstrip("\\"))


@command("pagerename", syntax="pagerename old new", example="pagerename untitled quarterly")
def rename_page(context: Context, call: Call) -> None:
    """Rename a page. With one name, the active page is renamed."""
    words = call.words
    if len(words) not in (1, 2):
        raise call.usage_error("pagerename needs the old name and the new one.")
    page = context.workfile.page(words[0]) if len(words) == 2 else context.page
    check_page_name(words[-1])
    if context.workfile.find_page(words[-1]) not in (None, page):
        raise EvliteError(
            f"There is a page {words[-1].upper()} already.", "Delete it, or choose another name."
        )
    follow_page(context.workfile, page.name, words[-1])
    page.name = words[-1]


@command(
    "pagedelete",
    syntax="pagedelete name ...",
    example="pagedelete annual",
    options={"noerr": "no error if a page is missing"},
)
def delete_pages(context: Context, call: Call) -> None:
    """Delete pages and all that they hold. With no name, the active page goes."""
    workfile, names = context.workfile, call.words or [context.page.name]
    doomed = [workfile.page(name) for name in names if not call.flag("noerr") or workfile.find_page(name)]
    kept = [page for page in workfile.pages if page not in doomed]
    if not kept:
        raise EvliteError("A workfile cannot lose its only page.", "To discard the workfile: wfclose")
    if workfile.active in doomed:
        earlier = [page for page in workfile.pages[: workfile.pages.index(workfile.active)] if page in kept]
        workfile.active = earlier[-1] if earlier else kept[0]
    workfile.pages = kept


@command("wfselect", syntax="wfselect name[\\page]", example="wfselect demo")
def select_workfile(context: Context, call: Call) -> None:
    """Make an open workfile, and optionally one of its pages, the active one."""
    text = _one_name(call, "workfile").replace("::", "\\").rstrip("\\")
    name, _, page_name = text.rpartition("\\")
    workfile = _open_workfile(context, name)
    if workfile is not None and (workfile.find_page(page_name) or not _open_workfile(context, text)):
        workfile.active = workfile.page(page_name)
    else:
        workfile = context.workfile_named(workfile_name(text))
    context.activate(workfile)


@command(
    "wfclose", syntax="wfclose [name]", example="wfclose", options={"noerr": "no error if it is not open"}
)
def close_workfile(context: Context, call: Call) -> None:
    """Close a workfile without saving it: by default the active one. The one active before takes over."""
    name = workfile_name(" ".join(call.words))
    if call.flag("noerr") and not (_open_workfile(context, name) if name else context.workfiles):
        return
    context.workfiles.remove(context.workfile_named(name) if name else context.workfile)


@command("close", syntax="close name ... | @all | @wf", example="close @objects", cosmetic=True)
def close(context: Context, call: Call) -> None:
    """Close workfiles by name, or all of them with @all or @wf, without saving.

    In EViews it also closes the windows of objects. evlite has none, so other names have no effect.
    """
    for word in call.words:
        if word.lower() in ("@all", "@wf"):
            context.workfiles.clear()
        elif (workfile := _open_workfile(context, word)) and word.lower() not in context.page.objects:
            context.workfiles.remove(workfile)


@command("wfdetails", syntax="wfdetails", example="wfdetails", cosmetic=True)
def details(context: Context, call: Call) -> Table | None:
    """In the command window, list the page's objects. In a program it has no effect: use wfstats."""
    if context.interactive:
        return _contents(context.workfile, [context.page])
    context.warn("wfdetails only changes the look of EViews' workfile window, and is ignored.")
    return None


@command("wfstats", "wfdir", syntax="wfstats [name]", example="wfstats", cosmetic=True)
def statistics(context: Context, call: Call) -> Table:
    """List the pages of a workfile, by default the active one, with their ranges and objects."""
    workfile = context.workfile_named(workfile_name(" ".join(call.words))) if call.words else context.workfile
    return _contents(workfile, workfile.pages)


def _contents(workfile: Workfile, pages: list[Page]) -> Table:
    table = Table()
    table.add_row(f"Workfile: {workfile.name.upper()}")
    for page in pages:
        calendar = page.calendar
        panel = f", {len(calendar.section_names)} cross-sections" if calendar.sections is not None else ""
        table.add_rule()
        table.add_row(f"Page: {page.name}")
        table.add_row(f"Range: {calendar.range_text} ({NAMES[calendar.frequency]}{panel}, {len(page)} obs)")
        table.add_row(f"Sample: {page.sample.text}")
        table.add_rule()
        for name, item in sorted(page.objects.items()):
            table.add_row(name.upper(), item.kind, item.labels.get("description", ""))
        for name, left in sorted(page.still_unloaded().items()):
            table.add_row(name.upper(), left.kind, f"not loaded: {left.reason}")
    return table
