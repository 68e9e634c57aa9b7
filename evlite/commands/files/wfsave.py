"""Saving workfiles and pages, and exporting their series."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from evlite.commands.files.file_arguments import Description, count_of, delimiter_of, describe
from evlite.commands.files.wfopen import keep_observations
from evlite.commands.links import refresh_all
from evlite.errors import EvliteError, did_you_mean, unsupported
from evlite.formats.any_writer import file_name, kind_of, stood_for, write_rows
from evlite.formats.evwf import stand_in
from evlite.formats.tabular.rows import Target, page_rows
from evlite.language.words import unquote
from evlite.numerics.arrays import Mask
from evlite.objects.group import Group, checked_list
from evlite.objects.series import Column
from evlite.objects.values import to_series
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.page import Page, Workfile

WORKBOOK_OPTIONS = {
    "mode=": "overwrite (default), create (refuse an existing file) or update (keep the other cells)",
    "cellfmt=": "preserve (default) or clear the formats of the cells that an update writes",
    "strlen=": "the most characters of a text in a workbook",
}

_KEYWORDS = "@keep @drop @smpl"
_SYNTAX = "(options) file [range=cells] [byrow] [@keep names] [@drop names] [@smpl sample]"
_OPTIONS = {
    "type=": "text, excelxml, stata, html or tex; by default the suffix decides",
    "t=": "the same",
    **WORKBOOK_OPTIONS,
    "noid": "leave out the dates",
    "nonames": "leave out the row of names",
    "na=": "the text for a missing value",
    "nomapval": "write numbers rather than their labels, as evlite always does",
    "maptype=": "n, c or b; no effect, as no labels are written",
    "1": "single precision in EViews; evlite keeps every digit",
    "2": "double precision",
    "c": "compress, as evlite always does",
    **dict.fromkeys(("jf", "nojf", "gzip", "nogzip"), "the layout of a .wf2 file in EViews; no effect"),
}
_AFTER_FILE = (
    "range",
    "byrow",
    "bycol",
    "na",
    "delim",
    "noid",
    "nonames",
    "nomapval",
    "mode",
    "cellfmt",
    "strlen",
)


@command(
    "wfsave",
    "save",
    syntax=f"wfsave{_SYNTAX}",
    example="wfsave results",
    options=_OPTIONS,
    missing_options=("attr",),
)
def save_workfile(context: Context, call: Call) -> None:
    """Save the workfile as .evwf, or export the active page's series as CSV, text, xlsx or Stata.

    A name that ends in .wf1 is saved as .evwf, and wfopen finds it under either name. With no
    name, the workfile is saved where it came from. A failed save leaves the earlier file whole.
    """
    workfile, description = context.workfile, describe(call, _KEYWORDS)
    description.file = description.file or str(workfile.path or _own_name(call, workfile))
    path = _save(context, call, description, workfile.pages)
    if path is not None and not description.lists:
        workfile.name, workfile.path = path.stem, path
        context.console.matches_file(workfile)


@command(
    "pagesave",
    syntax=f"pagesave{_SYNTAX}",
    example="pagesave data.csv @keep x y",
    options=_OPTIONS,
    missing_options=("attr",),
)
def save_page(context: Context, call: Call) -> None:
    """Save the active page as a workfile of its own, or export its series. The options are wfsave's."""
    _save(context, call, describe(call, _KEYWORDS), [context.page])


def _own_name(call: Call, workfile: Workfile) -> str:
    """With no name given, nobody asked to replace EViews' file of the same name."""
    return workfile.name if call.option("type", "t") else f"{workfile.name}.evwf"


def output_file(context: Context, call: Call, name: str, default: str, mode: str) -> tuple[Path, str]:
    """The path to write, and the kind of file."""
    if not name:
        raise call.usage_error(f"{call.entry.name} needs the name of a file.")
    if mode not in ("", "overwrite", "o", "create", "update"):
        raise EvliteError(
            f"mode={mode} is not an option of {call.entry.name}.", "Use overwrite, create or update."
        )
    kind = kind_of(name, call.option("type", "t"), default)
    path = context.output_path(file_name(name, kind, context.warn))
    if mode == "create" and path.exists():
        raise EvliteError(f"{path.name} already exists.", "Use mode=overwrite to replace it.")
    return path, kind


def _save(context: Context, call: Call, description: Description, pages: list[Page]) -> Path | None:
    """Returns the path if a workfile was written."""
    options = {key.rstrip("="): value for key, value in call.options.given.items()}
    options |= after_file(call, description)
    path, kind = output_file(context, call, description.file, "evwf", options.get("mode", "").lower())
    refresh_all(context)
    page = context.page
    mask = context.mask(description.text("@smpl") or ("@all" if "@smpl" not in description.lists else None))
    if kind == "evwf":
        part = page
        if description.lists:
            part = _part(page, description.chosen([*page.objects, *page.unloaded], context.warn), mask)
        saved = Workfile(path.stem, [part if each is page else each for each in pages], part)
        stands_for = stood_for(description.file, path, context.workfile, call.option("type", "t"))
        stand_in.save(saved, path, stands_for, context.workfile, context.warn)
        return path
    columns = _columns(context, description)
    names = "nonames" not in options or kind == "dta"
    rows = page_rows(page.calendar, columns, np.flatnonzero(mask), ids="noid" not in options, names=names)
    if not mask.any():
        raise EvliteError("The sample holds no observation to save.")
    write_rows(path, kind, rows, target_of(context, options), page.name)
    return None


def after_file(call: Call, description: Description) -> dict[str, str]:
    for key in description.options:
        if key == "attr":
            raise unsupported("The option attr")
        if key not in _AFTER_FILE:
            problem, hint = f"{call.entry.name} has no option {key}", did_you_mean(key, _AFTER_FILE)
            if not description.options[key]:  # more likely the rest of the file's name
                raise EvliteError(f"{problem}.", hint or "Put a name with blanks in quotes.")
            call.context.warn(f"{problem}, so it is ignored. {hint}".strip())
    return {key: unquote(value) for key, value in description.options.items()}


def target_of(context: Context, options: dict[str, str]) -> Target:
    if options.get("cellfmt", "").lower() == "eviews":
        context.warn("cellfmt=eviews is ignored: the values are written without colours and fonts.")
    return Target(
        missing=options.get("na"),
        delimiter=delimiter_of(options["delim"])[0] if "delim" in options else "",
        range=options.get("range", ""),
        update=options.get("mode", "").lower() == "update",
        by_row="byrow" in options,
        clear_formats=options.get("cellfmt", "").lower() == "clear",
        longest_text=count_of(context, "strlen", options.get("strlen", "0")),
    )


def _part(page: Page, chosen: list[str], mask: Mask) -> Page:
    names = [*chosen, "c", "resid"]
    part = replace(page, objects={name: page.objects[name].copy() for name in names if name in page.objects})
    part.unloaded = {name: item for name, item in page.still_unloaded().items() if name in names}
    part.identifiers = page.identifiers if set(page.identifiers).issubset(names) else []
    keep_observations(part, mask)
    return part


def _columns(context: Context, description: Description) -> dict[str, Column]:
    """The series to export. A group in @keep stands for its members."""
    columns = {}
    for name in description.chosen(sorted(context.page.objects), context.warn):
        item = context.page.objects[name]
        is_named = name in description.names("@keep")
        if isinstance(item, Column) and (name != "resid" or is_named):
            columns[name] = item
        elif isinstance(item, Group) and is_named:
            columns |= _evaluated(context, item.members)
    if not columns:
        raise EvliteError(
            "There is no series to export.", "Tables and matrices have a save of their own: name.save file"
        )
    return columns


def _evaluated(context: Context, expressions: list[str]) -> dict[str, Column]:
    values = {text.lower(): context.evaluate(text, series=True) for text in expressions}
    return {
        text: v if isinstance(v, Column) else to_series(v, len(context.page)) for text, v in values.items()
    }


@command(
    "write",
    syntax="write(options, first_cell) file names",
    example="write data.csv x y",
    options={
        "t=": "txt or xls; by default the suffix decides",
        "t": "a series in each row",
        "na=": "the text for a missing value",
        "d=": "the delimiter: t tab, c comma, s space",
        **dict.fromkeys(
            ("dates", "id", "names"), "write these (default, but in text with t there are no dates)"
        ),
        "dates=": "first (default) or last: the day that stands for each period",
        **dict.fromkeys(("nodates", "noid", "nonames"), "leave these out"),
    },
    positional=True,
)
def write_series(context: Context, call: Call) -> None:
    """Export series over the current sample. pagesave does more."""
    file, *names = call.words or [""]
    if not names:
        raise call.usage_error("write needs a file and the series to put in it.")
    path, kind = output_file(context, call, file, "txt", "")
    columns = _evaluated(context, checked_list(context, " ".join(names)))
    ids, headings = not call.flag("nodates", "noid"), not call.flag("nonames")
    if call.flag("t") and kind != "xlsx" and not call.flag("dates", "id"):
        ids = False
    at_end, chosen = call.choice("dates", ("first", "last")) == "last", np.flatnonzero(context.mask())
    rows = page_rows(context.page.calendar, columns, chosen, ids=ids, names=headings, at_end=at_end)
    write_rows(path, kind, rows, written_target(call), context.page.name)


def written_target(call: Call) -> Target:
    """From the options of the older `write`."""
    return Target(
        missing=call.options.given.get("na="),
        delimiter={"t": "\t", "c": ",", "s": " "}.get(call.option("d").lower(), call.option("d")[:1]),
        range="".join(call.options.positional[:1]),
        by_row=call.flag("t"),
    )
