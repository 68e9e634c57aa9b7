"""The spreadsheet view of data objects."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from evlite.objects.group import Group
from evlite.objects.matrix import MATRIX_KINDS, Grid
from evlite.objects.scalar import Scalar
from evlite.objects.series import Column, Series
from evlite.objects.table import Table
from evlite.objects.table.formatting import number_format
from evlite.objects.table.ranges import parse_lines, target_and_setting
from evlite.objects.text import Text
from evlite.runtime.call import Call
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import proc, view
from evlite.workfile.frequency import PER_YEAR
from evlite.workfile.page import WorkfileObject

PERIODS_A_YEAR = {**PER_YEAR, "w": 52, "d5": 261, "d7": 365}  # an undated page counts as annual
FORMAT_LABEL = "display format"
_TRANSFORMS = {
    name: form
    for names, form in {
        "default level": "",
        "d dif": "d({})",
        "dy dify": "d({}, 0, {year})",
        "pc pch": "@pc({})",
        "pca pcha": "@pca({})",
        "pcy pchy": "@pcy({})",
        "log": "log({})",
        "dlog": "dlog({})",
    }.items()
    for name in names.split()
}


def labelled_table(rows: Sequence[str], columns: Sequence[str], values: Any) -> Table:
    """EViews' layout for a block of numbers: headings, a blank row, then the first value at (3, 2)."""
    table = Table()
    table.add_row("", *columns)
    table.add_rule()
    for label, row in zip(rows, values, strict=True):
        table.add_row(label, *row)
    return table


@view(
    "series alpha group",
    "sheet",
    syntax="name.sheet[(options)]",
    example="g.sheet",
    options={
        "a": "all observations, whatever the sample",
        "t": "transpose",
        "nl": "no effect: labels are never shown",
        "tform=": "show the series' d, dy, pc, pca, pcy, log or dlog",
    },
    missing_options=("w", "c"),
    cosmetic=True,
)
def data_sheet(context: Context, data: Column | Group, call: Call) -> Table:
    """The values in the current sample."""
    rows = np.flatnonzero(context.mask("@all" if call.flag("a") else None))
    names = data.members if isinstance(data, Group) else [call.name.upper()]
    sources = [data] if isinstance(data, Column) else [context.evaluate(n, series=True) for n in names]
    year = PERIODS_A_YEAR.get(context.page.calendar.frequency, 1)
    form = _TRANSFORMS[call.choice("tform", list(_TRANSFORMS))]
    values = [
        context.evaluate(form.format(name, year=year), series=True)
        if form and isinstance(source, Series)
        else source
        for name, source in zip(names, sources, strict=True)
    ]
    columns = [v.values[rows].tolist() if isinstance(v, Column) else [v] * len(rows) for v in values]
    labels = [context.page.calendar.label(row) for row in rows.tolist()]
    if call.flag("t"):
        return labelled_table(names, labels, columns)
    table = labelled_table(labels, names, zip(*columns, strict=True) if columns else [()] * len(rows))
    return _formatted(table, sources)


@view("group", "members", syntax="name.members", example="g.members")
def member_list(context: Context, group: Group, call: Call) -> Text:
    """The members, one on each line."""
    return Text(list(group.members))


def members_in(context: Context, group: Group, columns: str) -> list[str]:
    """The members in a range of columns: numbers, letters, names or cells, as in 2:3, B, X:Z or A1:B9."""
    ends = [end.strip().upper() for end in columns.split(":")]
    places = [
        str(group.members.index(end) + 1)
        if end in group.members
        else re.sub(r"^R\d+C(?=\d)|(?<=[A-Z])\d+$", "", end)
        for end in ends
    ]
    return [group.member_at(index) for index in parse_lines(context, ":".join(places), len(group.members))]


@view(f"{MATRIX_KINDS} svector", "sheet", syntax="name.sheet", example="m.sheet", cosmetic=True)
def matrix_sheet(context: Context, matrix: Grid, call: Call) -> Table:
    """The elements."""
    rows, columns = matrix.values.shape
    table = labelled_table(
        _labels(matrix.row_labels, "R", rows),
        _labels(matrix.column_labels, "C", columns),
        matrix.values.tolist(),
    )
    return _formatted(table, [matrix] * columns)


def _formatted(table: Table, sources: Sequence[Value]) -> Table:
    """Give each column of values the format that `setformat` left on the object it came from."""
    for column, source in enumerate(sources, start=2):
        if isinstance(source, WorkfileObject) and FORMAT_LABEL in source.labels:
            for row in range(3, table.rows + 1):
                table.style(row, column).format = source.labels[FORMAT_LABEL]
    return table


@proc(
    f"series group {MATRIX_KINDS}",
    "setformat",
    syntax="name.setformat[(columns)] format",
    example="gdp.setformat f.2",
    free_text=True,
)
def set_format(context: Context, item: WorkfileObject, call: Call) -> None:
    """Set how the sheet shows numbers, in the formats of a table's `setformat`. A group sets its series'."""
    target, setting = target_and_setting(call)
    spec, items = number_format(context, setting), [item]
    if isinstance(item, Group):
        named = (context.find(name) for name in members_in(context, item, target) if name.isidentifier())
        items = [series for series in named if series is not None]
    for each in items if spec else []:
        each.labels[FORMAT_LABEL] = spec


@view("table", "sheet", "table", syntax="name.sheet", example="t.sheet", cosmetic=True)
def table_sheet(context: Context, table: Table, call: Call) -> Table:
    """The table."""
    return table


@view("text", "text", syntax="name.text", example="notes.text", cosmetic=True)
def text_sheet(context: Context, text: WorkfileObject, call: Call) -> WorkfileObject:
    """The text."""
    return text


@view("scalar string sample", "sheet", syntax="name.sheet", example="rho.sheet", cosmetic=True)
def value_sheet(context: Context, item: WorkfileObject, call: Call) -> Table:
    """The value."""
    table = Table()
    table.add_row(call.name.upper(), item.value if isinstance(item, Scalar) else item.as_text())
    table.style(1, 2).format = "g.12"
    return table


def _labels(given: list[str], letter: str, count: int) -> list[str]:
    return given if len(given) == count else [f"{letter}{index + 1}" for index in range(count)]
