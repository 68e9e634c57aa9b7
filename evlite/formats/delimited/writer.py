"""Writing CSV and other delimited text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from evlite.formats.atomic import atomic_write
from evlite.formats.tabular.cells import is_number
from evlite.formats.tabular.rows import Target, Value, oriented

_FORMULA = re.compile(r"\s*(?:=|[-+@].*[^\W\d_]|[-+][^(|]*[(|]|[-+][\d.]+[-+*/^][\d.])", re.DOTALL)


def write_delimited(path: Path, rows: Iterable[list[Value]], target: Target) -> None:
    with atomic_write(path) as file:
        stream = io.TextIOWrapper(file, encoding="utf-8", errors="replace", newline="")
        print_delimited(stream, rows, target, "\r\n")
        stream.detach()


def print_delimited(stream: TextIO, rows: Iterable[list[Value]], target: Target, line_end: str) -> None:
    """With numbers that read back bit for bit."""
    missing = "NA" if target.missing is None else target.missing

    def text(value: Value) -> str:
        if isinstance(value, float):
            return repr(value).removesuffix(".0") if value == value else missing
        if isinstance(value, str):  # an apostrophe stops a spreadsheet from running it
            return "'" + value if _FORMULA.match(value) and not is_number(value) else value
        return str(value)

    writer = csv.writer(stream, delimiter=target.delimiter or ",", lineterminator=line_end)
    writer.writerows(map(text, row) for row in oriented(rows, target))
