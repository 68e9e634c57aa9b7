"""Reading a file of any kind. Its content says which kind, and failing that its name."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from evlite.errors import EvliteError, unsupported
from evlite.formats import workfile_reader
from evlite.formats.delimited.large_reader import large_file_dataset
from evlite.formats.delimited.reader import text_grid, warn_of_code_page
from evlite.formats.evwf import stand_in
from evlite.formats.excel.ranges import parse_range
from evlite.formats.excel.reader import OLD_EXCEL_MARK, ZIP_MARK, Workbook
from evlite.formats.excel.sheets import data_sheets
from evlite.formats.limits import check_file_size
from evlite.formats.stata import reader as stata
from evlite.formats.tabular.columns import Dataset, Field, Grid, Layout, Warn, legal_name, series_names
from evlite.formats.tabular.date_columns import Structure
from evlite.formats.tabular.fields import grid_fields
from evlite.formats.tabular.structure import fields_page, summary
from evlite.language import paths
from evlite.language.encoding import decode
from evlite.workfile.page import Page, Workfile, free_page_name

WORKFILE_SUFFIXES = (".wf1", ".wf2", ".evwf")
EXCEL_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

OTHER_PROGRAMS = (
    *(".sav", ".por", ".sas7bdat", ".xpt", ".rds", ".rdata"),  # statistics packages
    *(".mdb", ".accdb", ".dbf", ".edb"),  # databases
    *(".wk1", ".wk3"),  # Lotus
)
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"[^"]*"\s*:')
_MARKUP = re.compile(r"\s*<(!doctype|html|\?xml|table|head|meta)", re.IGNORECASE)


def find_source(text: str, folders: list[Path], warn: Warn, *, exact: str = "") -> Path:
    """The file that a name stands for: `a.wf1` may be `a.evwf`, and `a` any kind of workfile.

    `exact` is a suffix. A file that has it is taken, however new its stand-in is.
    """
    stem, suffix = os.path.splitext(text.strip())
    is_eviews = suffix.lower() in (".wf1", ".wf2")
    names = [stem + suffix, stem + ".evwf"] if is_eviews else [text.strip() + s for s in WORKFILE_SUFFIXES]
    for folder in folders:
        if not is_eviews and os.path.isfile(named := paths.resolve(text, folder)):
            return named
        found = [path for name in names if os.path.isfile(path := paths.resolve(name, folder))]
        found = [path for path in found if path.suffix.lower() == exact.lower()] or found
        if len(found) == 1:
            return found[0]
        if found and is_eviews:
            return stand_in.newer_of(found[0], found[1], warn)
        if found:
            newest = max(reversed(found), key=lambda path: path.stat().st_mtime_ns)
            others = " and ".join(path.name for path in found if path != newest)
            warn(f"Opening {newest.name}, which is newer than {others}.")
            return newest
    return paths.find_file(text, folders, (".xlsx", ".xls", ".csv", ".txt", ".dta"))


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Name the file in whatever goes wrong."""
    try:
        yield
    except OSError as error:
        raise EvliteError(f"Cannot read {path}: {error.strerror or error}.") from None
    except EvliteError as error:
        if path.name not in error.problem:
            error.problem = f"{path.name}: {error.problem}"
        raise


def is_workfile(path: Path) -> bool:
    """A damaged workfile counts too, so that it gets the right reader's message."""
    with reading(path):
        return workfile_reader.is_workfile(path) or path.suffix.lower() in WORKFILE_SUFFIXES


def is_workbook(path: Path) -> bool:
    with reading(path):
        return _kind(path) == "excel"


def read_dataset(path: Path, layout: Layout, warn: Warn) -> Dataset:
    """The columns of a text, Excel or Stata file."""
    with reading(path):
        kind = _kind(path)
        if kind == "stata":
            return Dataset(_chosen(stata.stata_fields(path.read_bytes()), layout))
        if kind == "excel" and not layout.range:
            book = Workbook(path.read_bytes())
            return grid_fields(next(data_sheets(book, book.active_first, layout, warn)), layout, warn)
        if kind == "text" and not parse_range(layout.range).has_cells:
            warn_of_code_page(_head(path), layout, warn)
            if dataset := large_file_dataset(path, layout, warn):
                return dataset
        grid = _grid(kind, path.read_bytes(), layout, warn)
        return grid_fields(replace(grid, sheet="") if parse_range(layout.range).sheet else grid, layout, warn)


def read_grid(path: Path, layout: Layout, warn: Warn) -> Grid:
    """The cells of a text or Excel file as they stand."""
    with reading(path):
        return _grid(_kind(path), path.read_bytes(), layout, warn)


def read_any(path: Path, layout: Layout, warn: Warn, page: str = "", note: Warn | None = None) -> Workfile:
    """A workfile from any file, with `page` active. A workbook gives that sheet, or all that hold data.

    `note` is told what was taken from each table.
    """
    if is_workfile(path):
        workfile, messages = workfile_reader.read_workfile(path)
        workfile.active = workfile.page(page) if page else workfile.active
        for message in messages:
            warn(message)
        return workfile
    with reading(path):
        if is_workbook(path):
            book = Workbook(path.read_bytes())
            named = [book.grid(replace(layout, range=f"{page}!"), warn)] if page else []
            grids = named or data_sheets(book, book.sheets, layout, warn)
            datasets = {grid.sheet: grid_fields(grid, layout, warn) for grid in grids}
        else:
            datasets = {default_name(path): read_dataset(path, layout, warn)}
        pages: list[Page] = []
        for name, dataset in datasets.items():
            free_name = free_page_name(re.sub(r"\W", "_", name), pages)
            pages.append(fields_page(free_name, dataset, Structure(date_order=layout.date_order), warn))
            if note and (line := summary(dataset, pages[-1])):
                note(f"{path.name}: {line}")
    return Workfile(default_name(path), pages, pages[0])


def default_name(path: Path) -> str:
    """The name of a workfile or page made from a file."""
    return legal_name(path.stem) or "untitled"


def _kind(path: Path) -> str:
    check_file_size(path)
    head, suffix = _head(path), path.suffix.lower()
    if head.startswith((ZIP_MARK, OLD_EXCEL_MARK)):
        return "excel"
    if head.startswith(stata.MODERN_MARK) or suffix == ".dta":
        return "stata"
    if suffix in OTHER_PROGRAMS:
        raise unsupported(
            f"Reading a {suffix} file", "Export the data as CSV or xlsx from the program that made it."
        )
    if _MARKUP.match(decode(head)):
        raise unsupported("Reading HTML or XML", "Open it in a spreadsheet, and save it as CSV or xlsx.")
    if _JSON.match(decode(head)):
        raise EvliteError(
            "The file holds JSON, but is no .wf2 workfile as EViews saves them.", "Save the data as CSV."
        )
    return "excel" if suffix in EXCEL_SUFFIXES and "\0" in decode(head) else "text"


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16384)


def _grid(kind: str, data: bytes, layout: Layout, warn: Warn) -> Grid:
    if kind == "stata":
        raise EvliteError("A Stata file can only be read into series.", "Use import or wfopen.")
    if kind == "excel":
        return Workbook(data).grid(layout, warn)
    grid, area = text_grid(data, layout, warn), parse_range(layout.range)
    rows = slice(area.top, area.bottom)
    cells = [row[area.left : area.right] for row in grid.rows[rows]]
    return Grid(cells, grid.lines[rows], grid.delimiter) if any(cells) else Grid([], [])


def _chosen(fields: list[Field], layout: Layout) -> list[Field]:
    """Apply the parts of a layout that make sense for a file with named, typed columns."""
    given = layout.names + [""] * len(fields)
    names = series_names(new or each.name for each, new in zip(fields, given, strict=False))
    return [
        replace(each, name=name, values=each.values[layout.observations])
        for each, name in zip(fields, names, strict=True)
    ]
