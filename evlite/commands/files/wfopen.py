"""Opening a file as a new workfile or page."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from evlite.commands.files.file_arguments import TYPE_OPTION, Description, describe, layout_of, source_path
from evlite.errors import EvliteError, shorten
from evlite.formats import any_reader
from evlite.formats.tabular.columns import Dataset, Field, Warn, field_named
from evlite.formats.tabular.date_columns import Structure, column_dates
from evlite.formats.tabular.structure import fields_page, summary
from evlite.language import paths
from evlite.language.words import split_commas, split_words, unquote, wildcard
from evlite.numerics.arrays import Mask
from evlite.objects.page_building import default_objects, keep_rows, new_workfile
from evlite.objects.series import Column
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.calendar import Calendar
from evlite.workfile.frequency import parse_frequency
from evlite.workfile.page import Page, Workfile, check_name, free_page_name

KEYWORDS = "@freq @id @destid @smpl @selectif @keep @drop @rename @genr"

_OPTIONS = {**TYPE_OPTION, "wf=": "the new workfile's name", "page=": "the page's name"}


@command(
    "wfopen",
    "load",
    "open",
    syntax="wfopen(options) file [layout] [@freq frequency start] [@id columns] [@keep names] [@drop names]",
    example="wfopen nile.csv",
    options=_OPTIONS,
    missing_options=("link",),
)
def open_file(context: Context, call: Call) -> None:
    """Open a workfile (.wf1, .wf2, .evwf), or make one from a text, Excel or Stata file.

    Headings, dates and the spelling of numbers are detected. To state them, follow the file's name
    with range=, byrow, skip=, colhead=, namepos=, names=, types=, na=, delim=, decimal=, dateorder=
    or encoding=, and with `@freq q 1990q1` or `@id @date(column)`.
    """
    description = describe(call, KEYWORDS)
    if description.file.lower().endswith(".prg"):
        context.warn("evlite has no editor, so opening a program does nothing. Use exec to run it.")
        return
    with undone_on_failure(context):
        open_workfile(context, call, description)


@command("wfuse", syntax="wfuse file[\\page]", example="wfuse nile.csv")
def use_workfile(context: Context, call: Call) -> None:
    """Make a workfile the active one, opening it first if it is not open."""
    file, _, page = describe(call, "").file.partition("::")
    before, _, last = file.rpartition("\\")
    is_open = any(
        workfile.name.lower() == before.lower() and workfile.find_page(last) for workfile in context.workfiles
    )
    if not page and (is_open or _names_a_workfile(context, before)):
        file, page = before, last
    name = Path(file.replace("\\", "/")).stem.lower()
    with undone_on_failure(context):
        if any(workfile.name.lower() == name for workfile in context.workfiles):
            context.activate(context.workfile_named(name))
        else:
            open_workfile(context, call, Description(file))
        if page:
            context.workfile.active = context.workfile.page(page)


def _names_a_workfile(context: Context, before: str) -> bool:
    """Whether what comes before a backslash is a workfile, and not a folder."""
    if not before or any(paths.resolve(before, folder).is_dir() for folder in context.input_folders):
        return False
    try:
        return any_reader.is_workfile(
            any_reader.find_source(before, context.input_folders, lambda text: None)
        )
    except EvliteError:
        return False


@command(
    "pageload",
    syntax="pageload(options) file [pages] [layout] [@freq frequency start] [@id columns]",
    example="pageload(page=river) nile.csv",
    options={**TYPE_OPTION, "page=": "the new page's name"},
)
def load_page(context: Context, call: Call) -> None:
    """Add a file's data to the workfile as a new page, or another workfile's pages: those named, or all."""
    with undone_on_failure(context):
        add_pages(context, call, describe(call, KEYWORDS))


def open_workfile(context: Context, call: Call, description: Description) -> None:
    workfile = source_workfile(context, call, description)
    workfile.name = call.option("wf", default=workfile.name)
    if name := call.option("page"):
        if named := workfile.find_page(name):
            workfile.active = named
        else:
            workfile.active.name = name
    context.activate(workfile)
    _finish(context, description)
    context.console.matches_file(workfile)


def add_pages(context: Context, call: Call, description: Description) -> None:
    workfile, source = context.workfile, source_workfile(context, call, description)
    source.active.name = call.option("page", default=source.active.name)
    for page in source.pages:
        page.name = free_page_name(page.name, workfile.pages)
        workfile.pages.append(page)
    workfile.active = source.active
    _finish(context, description)


def _finish(context: Context, description: Description) -> None:
    if description.text("@smpl"):
        keep_observations(context.page, context.mask(description.text("@smpl")))
    select_objects(context.page, description, context.warn)
    generate(context, description)


def generate(context: Context, description: Description) -> None:
    for assignment in description.generated:
        context.execute(f"series {unquote(assignment)}")


def source_workfile(
    context: Context, call: Call, description: Description, into: Calendar | None = None
) -> Workfile:
    """The file's contents, not yet open. `into` is the calendar that they are to be imported into."""
    file, _, page_name = description.file.partition("::")
    path = source_path(context, call, file)
    options = dict(description.options)
    page_name = unquote(options.pop("page", page_name))
    is_workfile = any_reader.is_workfile(path)
    pages = (
        [key for key, value in options.items() if not value]
        if is_workfile and call.entry.name == "pageload"
        else []
    )
    layout = layout_of(context, {key: value for key, value in options.items() if key not in pages})
    if is_workfile:
        workfile = any_reader.read_any(path, layout, context.warn, page_name)
        if pages:
            workfile.pages = [workfile.page(unquote(name)) for name in pages]
            workfile.active = workfile.pages[-1]
        restated = description.text("@id") or len(description.names("@freq")) > 1
        dataset = Dataset(page_fields(workfile.active) if restated and into is not None else [])
    else:
        dataset = any_reader.read_dataset(path, layout, context.warn)
    if dataset.fields or not is_workfile:
        with any_reader.reading(path):
            structure = _structure(description, dataset.fields, into, layout.date_order)
            name = any_reader.default_name(path)
            workfile = new_workfile(name, fields_page(name, dataset, structure, context.warn))
        if line := summary(dataset, workfile.active):
            context.console.note(f"{path.name}: {line}")
    if condition := re.sub(r"(?i)^if\b", "", unquote(description.text("@selectif"))):
        with temporarily_active(context, workfile):
            keep_observations(workfile.active, context.mask(f"@all if {condition}"))
    return workfile


def page_fields(page: Page) -> list[Field]:
    columns = ((name, item) for name, item in page.objects.items() if isinstance(item, Column))
    return [Field(name, item.values, item.labels) for name, item in columns if name != "resid"]


def date_columns(identifier: str) -> list[str]:
    """The names in `@date(year, month)`, or none if the identifier is a plain name."""
    match = re.fullmatch(r"@date\((.+)\)", identifier, re.IGNORECASE)
    return [unquote(name) for name in split_commas(match[1])] if match else []


def matches_by_key(description: Description) -> bool:
    """Whether rows are matched by the values of @id and @destid, rather than by date."""
    return description.names("@destid") not in ([], ["@date"])


def _structure(description: Description, fields: list[Field], into: Calendar | None, order: str) -> Structure:
    structure = Structure(date_order=order)
    frequency = split_words(description.text("@freq").replace('"', "").lower())  # d(1,5) is one word
    if "@freq" in description.lists and len(frequency) not in (1, 2, 3):
        raise EvliteError("@freq needs a frequency, and perhaps the first date.", "Write: @freq q 1990q1")
    if frequency:
        structure.frequency, structure.start = parse_frequency(frequency[0]), "".join(frequency[1:2])
    if into is not None:
        if matches_by_key(description) or "@append" in description.lists:
            return Structure("u", date_order=order)
        if not into.is_dated and not frequency and not description.text("@id"):
            return Structure("u", date_order=order)
        structure.likely_frequency = into.frequency if into.is_dated and into.sections is None else ""
    for identifier in description.lists.get("@id", []):
        if date_columns(identifier):
            structure.date = date_columns(identifier)
        elif identifier.lower() != "@date":
            structure.sections += unquote(identifier).split()
    if structure.sections and not structure.date and structure.frequency != "u":
        last = column_dates(field_named(fields, structure.sections[-1]), structure)
        if 2 * np.isnan(last.days).sum() < len(last.days):
            structure.date = [structure.sections.pop()]
    return structure


def select_objects(page: Page, description: Description, warn: Warn) -> None:
    """Apply @keep, @drop and @rename to a page that was just read."""
    permanent = default_objects(0)
    kept = description.chosen([name for name in page.objects if name not in permanent], warn)
    new_names = _new_names(description.names("@rename"), list(page.objects), kept)
    objects = {name: page.objects[name] for name in permanent if name in page.objects}
    for name in kept:
        new = new_names.get(name, name)
        if name in new_names:
            check_name(new)
        if new in objects:
            raise EvliteError(f"@rename gives two series the name {new.upper()}.")
        objects[new] = page.objects[name]
    page.objects = objects
    page.unloaded = {name: item for name, item in page.unloaded.items() if description.keeps(name)}
    has_identifiers = set(page.identifiers).issubset(kept)
    page.identifiers = [new_names.get(name, name) for name in page.identifiers] if has_identifiers else []


def _new_names(pairs: list[str], names: list[str], kept: list[str]) -> dict[str, str]:
    """By old name. The wildcards of a new name stand for what those of the old one matched."""
    if len(pairs) % 2:
        raise EvliteError("@rename needs pairs of names.", "Write: @rename old new old2 new2")
    new_names = {}
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        matches = [match for name in names if (match := wildcard(old).fullmatch(name))]
        if not matches:
            raise EvliteError(
                f"The file has no {old.upper()} to rename.", f"It has {shorten(' '.join(kept), 200)}."
            )
        for match in matches:
            pieces = iter(match.groups())
            new_names[match[0]] = "".join(next(pieces, "") if char in "*?" else char for char in new)
    return new_names


def keep_observations(page: Page, wanted: Mask) -> None:
    if not wanted.any():
        raise EvliteError("No observation is left.", "Check @smpl and @selectif.")
    if not wanted.all():
        keep_rows(page, np.flatnonzero(wanted))


@contextmanager
def temporarily_active(context: Context, workfile: Workfile) -> Iterator[None]:
    before, scope = context.workfiles, context.scope
    context.workfiles, context.scope = [*before, workfile], None
    try:
        yield
    finally:
        context.workfiles, context.scope = before, scope


@contextmanager
def undone_on_failure(context: Context) -> Iterator[None]:
    """Put back which workfiles and pages there are, and which are active, if the block fails."""
    before = [(workfile, list(workfile.pages), workfile.active) for workfile in context.workfiles]
    try:
        yield
    except BaseException:
        context.workfiles = [workfile for workfile, _, _ in before]
        for workfile, pages, active in before:
            workfile.pages, workfile.active = pages, active
        raise
