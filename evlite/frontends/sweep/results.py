"""The table that a sweep gives."""

from __future__ import annotations

import io
import math
import sys
from collections.abc import Iterable

from evlite.formats.any_writer import rows_table
from evlite.formats.delimited.writer import print_delimited
from evlite.formats.tabular.cells import cell_text
from evlite.formats.tabular.rows import Target, Value
from evlite.frontends.sweep.arguments import Arguments
from evlite.frontends.sweep.job import Outcome
from evlite.runtime.numbers import read_number


def result_rows(arguments: Arguments, collect: list[str], outcomes: dict[int, Outcome]) -> list[list[Value]]:
    """Headings, then for each row its arguments, its seed if it has one, its results, and any error."""
    ordered = [outcomes[row.number] for row in arguments.rows]
    headings = list(arguments.headings)
    rows: list[list[Value]] = [list(map(_typed, row.arguments)) for row in arguments.rows]

    def add_column(heading: str, values: Iterable[Value]) -> None:
        headings.append(heading)
        for row, value in zip(rows, values, strict=True):
            row.append(value)

    if seeds := [float(row.seed) for row in arguments.rows if row.seed is not None]:
        add_column("seed", seeds)
    for index, name in enumerate(collect):
        found = [each.results[index] if each.results else {} for each in ordered]
        # Rows may differ in what a name holds: its columns are all that any row has.
        for heading in dict.fromkeys(key for cells in found for key in cells) or [name]:
            add_column(heading, (cells.get(heading, math.nan) for cells in found))
    if any(each.error for each in ordered):
        add_column("error", (each.error for each in ordered))
    return [list(_distinct(headings)), *rows]


def _typed(text: str) -> Value:
    """A number, if that loses nothing: the code 007 stays text."""
    number = read_number(text)
    return number if number == number and cell_text(number) == text else text


def _distinct(headings: list[str]) -> list[str]:
    taken: dict[str, str] = {}
    for heading in headings:
        name, copies = heading, 1
        while name.lower() in taken:
            copies += 1
            name = f"{heading}_{copies}"
        taken[name.lower()] = name
    return list(taken.values())


def print_rows(rows: list[list[Value]]) -> None:
    """Aligned for a person at a terminal, and CSV for a file or a pipe."""
    if sys.stdout.isatty():
        table = rows_table(rows)
        for cell in table.cells:
            table.style(*cell).format = "g.15" if rows[0][cell[1] - 1] == "seed" else "g.8"
        print(table.as_text())
        return
    if isinstance(sys.stdout, io.TextIOWrapper):  # Windows would use a code page, and lose characters
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    print_delimited(sys.stdout, rows, Target(), "\n")
    sys.stdout.flush()
