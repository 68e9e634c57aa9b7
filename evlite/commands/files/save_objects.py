"""Saving tables, matrices, texts and spools as files."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from evlite.commands.files.file_arguments import describe
from evlite.commands.files.wfsave import WORKBOOK_OPTIONS, after_file, output_file, target_of, written_target
from evlite.errors import EvliteError
from evlite.formats.any_writer import write_rows
from evlite.formats.documents.writer import write_document
from evlite.formats.tabular.rows import Target, Value
from evlite.objects.matrix import MATRIX_KINDS, Grid
from evlite.objects.spool import Spool
from evlite.objects.table import Table
from evlite.objects.table.ranges import parse_range
from evlite.objects.text import Text
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc
from evlite.workfile.page import WorkfileObject

_CELL_KINDS = ("csv", "txt", "xlsx")
_DOCUMENT_OPTIONS = {
    "t=": "csv, txt, xlsx, html, tex, md, rtf or pdf; by default the suffix decides",
    "type=": "the same",
    "texspec": "make LaTeX a whole document",
    "-texspec": "make it something to \\input (default)",
    **WORKBOOK_OPTIONS,
}
_CELL_OPTIONS = {
    **_DOCUMENT_OPTIONS,
    "r=": "the cells to save, such as a1:c5",
    "n=": "the text for a missing value",
    "f": "every digit of each number, rather than those shown",
    "-f": "the digits shown (default for a table)",
    "h": "with a matrix's row and column headings",
    "-h": "without them (default of export)",
}


@proc(
    f"table {MATRIX_KINDS} svector",
    "export",
    syntax="name.export(options) file [range=cells]",
    example="results.export(t=csv) results",
    options=_CELL_OPTIONS,
    cosmetic=True,
)
@proc(
    f"table {MATRIX_KINDS} svector",
    "save",
    syntax="name.save(options) file [range=cells]",
    example="results.save(t=csv) results",
    options=_CELL_OPTIONS,
    cosmetic=True,
)
def save_cells(context: Context, item: Table | Grid, call: Call) -> None:
    """Save as CSV (the default), tab-separated text, xlsx, HTML, LaTeX, Markdown, RTF or PDF.

    With mode=update and range="Sheet!A1", the rest of a workbook is kept. Text stays text: it never
    becomes a formula or markup.
    """
    path, kind, target = _destination(context, call, "csv")
    table = item if isinstance(item, Table) else _matrix_table(item, call)
    if call.option("r"):
        table = _cropped(context, table, call.option("r"))
    target.missing = call.options.given.get("n=", target.missing)
    if kind in _CELL_KINDS:
        exact = kind == "xlsx" or call.flag("f") or isinstance(item, Grid)
        write_rows(path, kind, _rows(table, exact), target, call.name)
    else:
        write_document(
            path, kind, [_respelled(table, call.flag("f"), target.missing)], whole=call.flag("texspec")
        )


@proc(
    f"{MATRIX_KINDS} svector",
    "write",
    syntax="name.write(options, first_cell) file",
    example="m.write(t=txt) numbers.txt",
    options={
        "t=": "txt or xls; by default the suffix decides",
        "t": "transposed",
        "na=": "the text for a missing value",
        "d=": "the delimiter: t tab, c comma, s space",
    },
    positional=True,
)
def write_matrix(context: Context, matrix: Grid, call: Call) -> None:
    """Export the elements, without labels. save does more."""
    path, kind = output_file(context, call, describe(call, "").file, "txt", "")
    write_rows(path, kind, matrix.values.tolist(), written_target(call), call.name)


@proc(
    "text spool",
    "save",
    syntax="name.save(options) file",
    example="notes.save(t=txt) notes",
    options={
        **_DOCUMENT_OPTIONS,
        "dropempty": "leave out a text's empty lines",
        "title": "put each object of a spool under its title",
        "comment": "and under its comment",
    },
    cosmetic=True,
)
def save_document(context: Context, item: Text | Spool, call: Call) -> None:
    """Save as text (the default), CSV, xlsx, HTML, LaTeX, Markdown, RTF or PDF. HTML and PDF keep graphs."""
    path, kind, target = _destination(context, call, "txt")
    parts = _parts(item, call)
    if kind not in ("html", "pdf") and any(part.kind == "graph" for part in parts):
        context.warn(f"{path.name} describes its graphs in words. To keep the pictures, save as html or pdf.")
    if kind not in ("csv", "xlsx"):
        write_document(path, kind, parts or [Text()], whole=call.flag("texspec"))
        return
    rows: list[list[Value]] = []
    for part in parts:
        rows += [[]] if rows else []
        rows += (
            _rows(part, kind == "xlsx")
            if isinstance(part, Table)
            else [[line] for line in part.as_text().split("\n")]
        )
    write_rows(path, kind, rows, target, call.name)


def _parts(item: Text | Spool, call: Call) -> list[WorkfileObject]:
    if isinstance(item, Text):
        return [Text([line for line in item.lines if line.strip()]) if call.flag("dropempty") else item]
    parts: list[WorkfileObject] = []
    for leaf in item.leaves():
        above = {"title": leaf.display_name or leaf.name, "comment": leaf.comment}
        lines = [text for option, text in above.items() if text and call.flag(option)]
        parts += [Text(lines), leaf.content] if lines else [leaf.content]
    return parts


def _destination(context: Context, call: Call, default: str) -> tuple[Path, str, Target]:
    description = describe(call, "")
    options = {key: value for key in ("mode", "cellfmt", "strlen") if (value := call.option(key))}
    options |= after_file(call, description)
    if options.get("mode", "").lower() in ("i", "c", "f"):  # how a spool's objects share the pages of a PDF
        del options["mode"]
    path, kind = output_file(context, call, description.file, default, options.get("mode", "").lower())
    if kind in ("evwf", "dta"):
        raise EvliteError(
            f"{call.name.upper()} cannot be saved alone in that format.", "Use wfsave, or save it as xlsx."
        )
    return path, kind, target_of(context, options)


def _matrix_table(matrix: Grid, call: Call) -> Table:
    """The elements, and with h their headings. Without it, save keeps whichever labels the matrix has."""
    table, (rows, columns) = Table(), matrix.values.shape
    keeps_labels = call.flag("h") or (call.entry.name == "save" and not call.flag("-h"))

    def headings(labels: list[str], count: int, letter: str) -> list[str]:
        if keeps_labels and len(labels) == count:
            return labels
        return [f"{letter}{number + 1}" for number in range(count)] if call.flag("h") else []

    corners = [[label] for label in headings(matrix.row_labels, rows, "R")] or [[]] * rows
    if above := headings(matrix.column_labels, columns, "C"):
        table.add_row(*[""] * len(corners[0]), *above)
    for corner, row in zip(corners, matrix.values.tolist(), strict=True):
        table.add_row(*corner, *row)
    return table


def _cropped(context: Context, table: Table, text: str) -> Table:
    area = parse_range(context, table, text)
    up, left = area.top - 1, area.left - 1
    return Table(
        max(0, min(area.bottom, table.rows) - up),
        max(0, min(area.right, table.columns) - left),
        {
            (row - up, column - left): v
            for (row, column), v in table.cells.items()
            if area.holds((row, column))
        },
        {
            (row - up, column - left): v
            for (row, column), v in table.styles.items()
            if area.holds((row, column))
        },
        [row - up for row in table.rules if row in area.rows],
    )


def _rows(table: Table, exact: bool) -> list[list[Value]]:
    def value(cell: tuple[int, int]) -> Value:
        held = table.cells.get(cell, "")
        return held if exact or held != held else table.text(*cell)

    return [
        [value((row, column)) for column in range(1, table.columns + 1)] for row in range(1, table.rows + 1)
    ]


def _respelled(table: Table, exact: bool, missing: str | None) -> Table:
    """With the options f and n= applied, for formats that show cells as text."""
    table = table.copy()
    for cell, value in table.cells.items():
        if value != value and missing is not None:
            table.cells[cell] = missing
        elif exact and isinstance(value, float):
            table.styles[cell] = replace(table.style(*cell), format="g.15")
    return table
