"""The table object."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from evlite.errors import EvliteError
from evlite.objects.declaration import declare, declared_names, declared_size
from evlite.objects.table.fixed_width import table_text
from evlite.objects.table.grid import Grid
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command


class CellText(str):
    """A numeric cell as a program reads it: the text shown, which still counts as its exact number."""

    number: float

    @classmethod
    def of(cls, text: str, number: float) -> CellText:
        cell = cls(text)
        cell.number = number
        return cell


@dataclass(eq=False)
class Table(Grid):
    kind = "table"

    # The first rows' text, while the rest is still to be made: see `deferred_table`.
    opening: Sequence[str] = field(default=(), init=False)

    def element(self, indices: Sequence[int]) -> str:
        cell = _cell(indices)
        if cell[0] <= len(self.opening) and "cells" not in vars(self):
            return self.opening[cell[0] - 1] if cell[1] == 1 else ""
        value = self.cells.get(cell, "")
        return value if isinstance(value, str) else CellText.of(self.text(*cell), value)

    def set_element(self, indices: Sequence[int], value: float | str) -> None:
        cell = _cell(indices)
        if cell[0] > self.rows or cell[1] > self.columns:
            self.grow(*cell)
        self.cells[cell] = value.number if isinstance(value, CellText) else value

    def as_text(self) -> str:
        return table_text(self)


def _cell(indices: Sequence[int]) -> tuple[int, int]:
    if len(indices) != 2 or min(indices) < 1:
        raise EvliteError(
            "A table cell needs a row and a column, both 1 or more.", "Write: name(row, column)"
        )
    return indices[0], indices[1]


@command(
    "table",
    syntax="table[(rows, columns)] name",
    example="table(10, 3) results",
    declares="table",
    positional=True,
)
def declare_table(context: Context, call: Call) -> None:
    """Declare a table. It grows when a cell past its edge is written. Redeclaring keeps the cells."""
    size = declared_size(context, call, 2)
    rows, columns = [*size, 1, 1][:2]
    name, equals, source = call.raw.partition("=")
    for each in [name.strip()] if equals else declared_names(call):
        table = declare(context, each, Table, Table)
        table.grow(rows, columns)
        if size:  # it may shrink, but never past a cell that holds something
            table.rows = max([rows, *table.rules, *(row for row, _ in table.cells)])
            table.columns = max([columns, *(column for _, column in table.cells)])
    if equals:
        context.assign(name.strip(), source)
