"""The table of arguments."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.formats.any_reader import is_workbook, read_grid, reading
from evlite.formats.tabular.cells import cell_text, is_number
from evlite.formats.tabular.columns import Layout
from evlite.frontends.sweep.job import Row
from evlite.language.encoding import decode, is_guessed
from evlite.runtime.console import Console

SEED_BITS = 48  # too many for two rows to share a seed, and few enough for a spreadsheet to keep


@dataclass
class Arguments:
    headings: list[str]
    rows: list[Row]


def read_arguments(path: Path, has_header: bool | None, seed: int | None, console: Console) -> Arguments:
    """By default the first row names the columns, unless it holds a number."""
    grid = read_grid(
        path, Layout(delimiters="" if is_workbook(path) else _delimiter(path, console)), console.warn
    )
    rows = [texts for row in grid.rows if any(texts := [cell_text(cell) for cell in row])]
    if has_header is None:
        has_header = bool(rows) and not any(map(is_number, rows[0]))
        if rows:
            role, option = (
                ("names the columns", "--no-header") if has_header else ("is arguments", "--header")
            )
            console.note(f"The first row of {path.name} {role}. If that is wrong, add {option}.")
    if len(rows) <= has_header:
        raise EvliteError(
            f"{path.name} has no row of arguments.",
            "Its first row names the columns, unless you add --no-header.",
        )
    width = max(max(index for index, text in enumerate(row) if text) for row in rows) + 1
    names = rows.pop(0)[:width] if has_header else [""] * width
    for number, row in enumerate(rows, start=1):
        if has_header and not names[-1] and row[width - 1]:
            raise EvliteError(
                f"Row {number} of {path.name} has {plural(width, 'cell')}, but the last has no heading.",
                "Name every column in the first row, with no title above. Quote values that hold a comma.",
            )
    if comma := next((text for row in rows for text in row if "," in text and is_number(text)), None):
        console.warn(
            f'warning: {path.name} has "{comma}", which is passed as written. '
            "If it is a number, write it with a decimal point and no separators."
        )
    return Arguments(
        [name or f"%{index}" for index, name in enumerate(names)],
        [Row(number, tuple(row[:width]), row_seed(seed, number)) for number, row in enumerate(rows, start=1)],
    )


def row_seed(seed: int | None, number: int) -> int | None:
    """It depends on the sweep's seed and the row's number alone."""
    if seed is None:
        return None
    bits = np.random.SeedSequence(seed, spawn_key=(number,)).generate_state(1, np.uint64)
    return int(bits[0]) >> (64 - SEED_BITS)


def _delimiter(path: Path, console: Console) -> str:
    """The commonest in the first row. Blanks never separate arguments: "1990q1 2019q4" is one."""
    with reading(path), open(path, "rb") as file:
        head = b"".join(file.readlines(100_000))
    if is_guessed(head):
        console.warn(f"warning: {path.name} is not UTF-8, and was read as Windows-1252. Check its accents.")
    lines = decode(head).strip().splitlines()
    first = lines[0] if lines else ""
    if first.lstrip('"').lower().startswith("sep="):  # Excel's declaration, which the reader knows
        return ""
    return max(",;\t", key="".join(first.split('"')[::2]).count)
