"""The older `read`, and reading a file into a matrix or a table."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from evlite.commands.files.file_arguments import TYPE_OPTION, describe, layout_of, lettered, source_path
from evlite.commands.files.import_series import store_column
from evlite.errors import EvliteError, plural
from evlite.formats.any_reader import default_name, is_workbook, read_dataset, read_grid, reading
from evlite.formats.excel.ranges import parse_range
from evlite.formats.tabular.cells import CellReader, cell_text, decimal_mark, is_number, read_cell
from evlite.formats.tabular.columns import Field, Grid, Layout, Row, series_names
from evlite.formats.tabular.layouts import is_blank
from evlite.objects.matrix import MATRIX_KINDS, Matrix, SVector
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc
from evlite.workfile.contraction import pick

_READ_OPTIONS = {
    "t=": "the kind of file; its content decides anyway",
    "t": "the series, or the matrix's columns, run along the file's rows",
    "s=": "the worksheet",
    "na=": "the text for a missing value",
    "d=": "the delimiter: t tab, c comma, s space, a any letter",
    "custom=": "other delimiters",
    "mult": "several delimiters count as one",
    "name": "the file has a row of names",
    "label=": "rows between the names and the data",
    "rect": "one observation in each row (default)",
    "norect": "the numbers flow over the lines",
    "skipcol=": "columns to skip",
    "skiprow=": "rows to skip",
    "comment=": "the character that starts a comment line",
    "singlequote": "strings are in single quotes",
    "negparen": "(4) is -4, as it is anyway",
    "allowcomma": "commas in numbers separate thousands",
    "currency=": "a symbol to drop from numbers",
}
_NEW_OBJECT_OPTIONS = {
    **TYPE_OPTION,
    "name=": "the new object's name",
    "display=": "its display name",
    "page=": "the page to put it on",
    "mode=": "o replaces an object of that name",
}


@command(
    "read",
    syntax="read(options, first_cell) file names | count",
    example="read(skipcol=1) nile.csv flow",
    options=_READ_OPTIONS,
    missing_options=("dropstrings",),
    positional=True,
)
def read_series(context: Context, call: Call) -> None:
    """Read series into the current sample, in order. import does more.

    Give the names, with `$` after that of an alpha, or a count to take them from the file. In a
    workbook the data start at B2, unless another cell is among the options.
    """
    mask = context.mask()
    path, layout, words = _read_arguments(context, call)
    if not words:
        raise call.usage_error("read needs the names of the series, or their number.")
    counted = len(words) == 1 and words[0].isdecimal()
    names = [] if counted else [word for word in words if word != "$"]
    alphas = {name for name, after in zip(words, words[1:], strict=False) if after == "$"}
    count = int(words[0]) if counted else len(names)
    headings, grid = _block(call, path, layout, has_text=bool(alphas))
    widths = {len(row) - row.count("") for row in grid.rows}
    is_table = len(grid.rows) > 1 and len(widths) == 1 and count <= min(widths) and not call.flag("norect")
    if not (call.flag("t", "rect") or is_table) and grid.delimiter and count and not call.option("skipcol"):
        grid = _streamed(grid, count)
    if not 1 <= count <= len(grid.rows[0]):
        raise EvliteError(f"{path.name} has {plural(len(grid.rows[0]), 'column')} of data, not {count}.")
    given = (headings + [""] * count)[:count]
    names = names or series_names(text or f"ser{index:02}" for index, text in enumerate(given, start=1))
    rows = np.where(mask, np.cumsum(mask) - 1, -1)
    rows[rows >= len(grid.rows)] = -1
    columns = list(zip(*grid.rows[: int(mask.sum())], strict=True))
    reader = CellReader(layout, grid.delimiter, columns, context.warn)
    for name, cells in zip(names, columns, strict=False):
        with reading(path):
            values = reader.values(name, cells, grid.lines[: len(cells)], "a" if name in alphas else "f")
        store_column(context, name, Field(name, pick(values, rows)).as_object(), mask, rows >= 0, "u")


@proc(
    MATRIX_KINDS,
    "read",
    syntax="name.read(options, first_cell) file",
    example="m.read(skiprow=1) nile.csv",
    options=_READ_OPTIONS,
    missing_options=("dropstrings",),
    positional=True,
)
def read_matrix(context: Context, matrix: Matrix, call: Call) -> None:
    """Fill the object from a file, keeping its size. In a workbook the data start at B2 by default."""
    path, layout, words = _read_arguments(context, call)
    if words and not (len(words) == 1 and words[0].isdecimal()):  # programs give a count, as to the command
        raise call.usage_error(f'"{words[0]}" follows the name of the file.')
    grid = _block(call, path, layout, has_text=False)[1]
    rows, columns = matrix.values.shape
    fits = len(grid.rows) >= rows and len(grid.rows[0]) >= columns
    if grid.delimiter and (not fits or call.flag("norect")) and not call.flag("rect", "t"):
        grid = _streamed(grid, columns)
    cells = list(zip(*grid.rows[:rows], strict=True))[:columns]
    reader = CellReader(layout, grid.delimiter, cells, context.warn)
    values = np.full((rows, columns), np.nan)
    with reading(path):
        for index, column in enumerate(cells):
            values[: len(column), index] = reader.values(call.name, column, grid.lines[: len(column)], "f")
    matrix.values = matrix.fitted(values)


def _read_arguments(context: Context, call: Call) -> tuple[Path, Layout, list[str]]:
    file, *words = call.words or [""]
    path = source_path(context, call, file.replace('"', ""))
    letters = re.findall(r"\bd\s*=\s*(\w)", call.options.text.lower())  # d= may be given several times
    layout = Layout(
        range=f"{call.option('s')}!",
        skip=call.integer("skiprow", 0),
        missing=[call.option("na")],
        delimiters=lettered("".join(letter for letter in letters if letter in "tsca").replace("c", ","))
        + call.option("custom"),
        merge_delimiters=call.flag("mult"),
        quote="'" if call.flag("singlequote") else None,
        comment=call.option("comment"),
        currency=call.option("currency"),
        decimal="." if call.flag("allowcomma") else "",
        by_row=True,  # rows may be of any length
    )
    return path, layout, " ".join(words).replace(",", " ").split()


def _block(call: Call, path: Path, layout: Layout, has_text: bool) -> tuple[list[str], Grid]:
    """The headings, and the cells from the first value on, with a series in each column."""
    workbook = is_workbook(path)
    corner = parse_range("!" + "".join(call.options.positional[:1] or ["b2" if workbook else "a1"]))
    grid = read_grid(path, replace(layout, range=layout.range + "a1"), call.context.warn)
    top, left = corner.top, corner.left + call.integer("skipcol", 0)
    if not workbook:
        grid = grid.take([index for index, row in enumerate(grid.rows) if not is_blank(row)])
    if call.flag("t"):
        grid, top, left = grid.transposed(), left, top
    rows, names_row = [row[left:] for row in grid.rows], top - 1
    if not workbook and rows[top:] and (call.flag("name") or _is_heading(rows[top], layout, has_text)):
        names_row, top = top, top + 1
    top += call.integer("label", 0)
    if not rows[top:] or not rows[0]:
        raise EvliteError(f"{path.name} holds no data there.", "Check the sheet and the first cell.")
    headings = [cell if isinstance(cell, str) else "" for cell in rows[names_row]] if names_row >= 0 else []
    return headings, Grid(rows[top:], grid.lines[top:], grid.delimiter)


def _is_heading(row: Row, layout: Layout, has_text: bool) -> bool:
    reader = CellReader(layout, "", [], print)
    cells = [cell for cell in row if not reader.is_missing(cell)]
    return bool(cells) and not any(map(is_number, cells)) and not (has_text and len(row) == 1)


def _streamed(grid: Grid, width: int) -> Grid:
    """Numbers that flow over the lines with no regard to observations, in rows of `width`."""
    cells = [
        (cell, line) for row, line in zip(grid.rows, grid.lines, strict=True) for cell in row if cell != ""
    ]
    if len(grid.rows[0]) == width or width > len(cells):
        return grid
    cells += [("", 0)] * (-len(cells) % width)
    rows = [[cell for cell, _ in cells[start : start + width]] for start in range(0, len(cells), width)]
    return Grid(rows, [line for _, line in cells[::width]], grid.delimiter)


@proc(
    MATRIX_KINDS,
    "import",
    syntax="name.import file [layout]",
    example="m.import nile.csv",
    options=TYPE_OPTION,
)
def import_into_matrix(context: Context, matrix: Matrix, call: Call) -> None:
    """Replace the object by the numbers in a file, resizing it. The layout options are those of wfopen."""
    found = _file_matrix(context, call)[1]
    matrix.values = matrix.fitted(found.values)
    same_shape = matrix.values.shape == found.values.shape
    matrix.row_labels = found.row_labels if same_shape else []
    matrix.column_labels = found.column_labels if same_shape else []


@proc(
    "svector",
    "import",
    syntax="name.import file [layout]",
    example="words.import nile.csv",
    options=TYPE_OPTION,
)
def import_into_svector(context: Context, strings: SVector, call: Call) -> None:
    """Replace the strings by the first column of a file. The layout options are those of wfopen."""
    description = describe(call, "")
    path, layout = source_path(context, call, description.file), layout_of(context, description.options)
    strings.values = read_dataset(path, replace(layout, types=["a"]), context.warn).fields[0].values[:, None]
    strings.row_labels = []


@command(
    "importmat",
    syntax="importmat(options) file [layout]",
    example="importmat(name=river) nile.csv",
    options=_NEW_OBJECT_OPTIONS,
)
def import_matrix(context: Context, call: Call) -> None:
    """Make a matrix from the numbers in a file. The layout options are those of wfopen."""
    _store(context, call, *_file_matrix(context, call))


def _file_matrix(context: Context, call: Call) -> tuple[Path, Matrix]:
    description = describe(call, "")
    path = source_path(context, call, description.file)
    fields = read_dataset(path, layout_of(context, description.options), context.warn).fields
    labels = fields.pop(0).values.tolist() if len(fields) > 1 and fields[0].is_text else []
    if text := next((each for each in fields if each.is_text), None):
        raise EvliteError(f"{text.name.upper()} in {path.name} holds text.", "Leave it out with range=.")
    is_named = any(each.named for each in fields)
    names = [each.labels.get("display name", each.name) for each in fields] if is_named else []
    values = np.column_stack([each.values for each in fields])
    return path, Matrix(values, row_labels=labels, column_labels=names)


@command(
    "importtbl",
    syntax="importtbl(options) file [layout]",
    example="importtbl(name=river) nile.csv",
    options=_NEW_OBJECT_OPTIONS,
)
def import_table(context: Context, call: Call) -> None:
    """Make a table from the cells of a text or Excel file, headings included."""
    description = describe(call, "")
    path, layout = source_path(context, call, description.file), layout_of(context, description.options)
    grid = read_grid(path, replace(layout, by_row=True), context.warn)
    rows = (grid.transposed() if layout.by_row else grid).rows[layout.observations]
    mark = layout.decimal or decimal_mark(cell for row in rows for cell in row) or "."
    table = Table()
    table.grow(len(rows), len(rows[0]) if rows else 0)
    for row_number, row in enumerate(rows, start=1):
        for column, cell in enumerate(row, start=1):
            if cell != "":
                number = np.nan if cell_text(cell) in layout.missing else _plain_number(cell, mark)
                table.cells[row_number, column] = cell if number is None else number
    _store(context, call, path, table)


def _plain_number(cell: float | str, mark: str) -> float | None:
    """Only a bare number: a table keeps "(0.12)", "5%" and "007" as they are written."""
    if not isinstance(cell, str):
        return cell
    number = read_cell(cell, mark) if re.fullmatch(r"(?!0\d)[-+\d.,eE]*\d", cell) else None
    return number if number is not None and np.isfinite(number) else None


def _store(context: Context, call: Call, path: Path, item: Matrix | Table) -> None:
    page = context.workfile.page(call.option("page", default=context.page.name))
    name = call.option("name") or series_names([*page.objects, default_name(path)])[-1]
    name = name if page is context.page else f"{page.name}\\{name}"
    if context.find(name) is not None and call.option("mode").lower() not in ("o", "overwrite"):
        raise EvliteError(f"{name.upper()} already exists.", "Add mode=o to replace it.")
    if call.option("display"):
        item.labels["display name"] = call.option("display")
    context.store(name, item)
