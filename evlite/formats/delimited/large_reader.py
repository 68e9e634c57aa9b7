"""Large text files: the layout is detected from the top, and pandas reads the rest."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from evlite.formats.delimited.reader import ONE_COLUMN, quote_of, text_grid, unwrapped
from evlite.formats.tabular.cells import CellReader, decimal_mark, is_number
from evlite.formats.tabular.columns import Cell, Dataset, Grid, Layout, Warn, check_extent
from evlite.formats.tabular.fields import has_periods_across, names_taken, place_of
from evlite.formats.tabular.headings import find_headings
from evlite.formats.tabular.layouts import Shape, is_blank, is_value
from evlite.language.encoding import decode, is_guessed

LARGE_FILE = 1_000_000  # bytes. Below this, importing pandas takes longer than reading without it.

_TOP_LINES = 100
_WIDE = 100
_TYPE_ROWS = 10  # a column that is wrongly taken for numbers is only slower to read
_COMMON_MISSING = ["", "NA", "#N/A", "NaN", "nan", "."]


def large_file_dataset(path: Path, layout: Layout, warn: Warn) -> Dataset | None:
    """None if the file is small, or needs the careful reader."""
    limited = layout.first_observation > 1 or layout.last_observation is not None
    unusual = layout.by_row or layout.comment or layout.merge_delimiters or layout.quote not in (None, '"')
    unusual = unusual or layout.keep_empty_lines
    if path.stat().st_size <= LARGE_FILE or limited or unusual:
        return None
    with path.open("rb") as file:
        top = _top(file, layout)
    if not (layout.encoding or is_guessed(b"".join(top)) or b"\0" in top[0] or _has_stray_returns(top)):
        try:
            return _fields(path, top, layout, warn)  # given a path, pandas can use every core
        except UnicodeError:
            pass
    data = decode(path.read_bytes(), layout.encoding).encode(errors="replace")
    return _fields(io.BytesIO(data), _top(io.BytesIO(data), layout), layout, warn)


def _top(file: BinaryIO, layout: Layout) -> list[bytes]:
    return [line for line, _ in zip(file, range(_TOP_LINES + layout.skip), strict=False)] or [b""]


def _has_stray_returns(lines: list[bytes]) -> bool:
    return any(b"\r" in line.removesuffix(b"\r\n") for line in lines)


def _fields(source: Path | io.BytesIO, top: list[bytes], layout: Layout, warn: Warn) -> Dataset | None:
    if any(line.count(b'"') % 2 for line in top) or quote_of(decode(b"".join(top)), layout) != '"':
        return None
    remarks: list[str] = []  # held back, since the careful reader may yet take over
    head = text_grid(b"".join(top), replace(layout, encoding="utf-8"), remarks.append)
    place = place_of(Shape(head.rows, layout), layout)
    headings, names_row = find_headings(head, place, layout, remarks.append)
    body = head.part(slice(place.start, None))
    if head.delimiter not in (",", ";", "\t", "|", ONE_COLUMN) or not body.rows:
        return None
    has_flags = place.periods is not None and not all(each.text for each in headings[1:-1])
    if has_flags or (layout.heading_rows is None and any(map(is_blank, body.rows))):
        return None
    arrays = _arrays(source, top, body, layout)
    if arrays is None or _has_untidy_rows(arrays, layout):
        return None
    # The decimal mark is decided by the whole of every column that pandas has left as text.
    columns = [
        _cells(array) if array.dtype == object else cells
        for array, cells in zip(arrays, zip(*body.rows, strict=True), strict=True)
    ]
    reader = CellReader(layout, head.delimiter, columns, warn)
    for remark in remarks:
        warn(remark)
    lines, fields = range(body.lines[0], body.lines[0] + len(arrays[0])), []
    for index, (heading, array) in enumerate(zip(headings, arrays, strict=True)):
        if array.dtype.kind in "fiub":
            values = np.ascontiguousarray(array, dtype=float)
            values.setflags(write=True)  # the frame is thrown away, so its memory need not be copied
            values = reader.without_codes(values)
        else:
            values = reader.values(heading.name, columns[index], lines, layout.type_of(index))
        if heading.text or values.dtype == object or not np.isnan(values).all():
            fields.append(heading.field(values))
    taken = [names_taken(head, place, names_row, layout)] if layout.heading_rows is None else []
    return Dataset(fields, taken, has_periods_across(head, place))


def _arrays(
    source: Path | io.BytesIO, top: list[bytes], body: Grid, layout: Layout
) -> list[NDArray[Any]] | None:
    """A column for each of `body`, or None if the rest of the file belies what its top showed."""
    columns = list(zip(*body.rows, strict=True))
    if len(columns) > _WIDE:  # short rows are padded, so a small file could fill the memory
        data = source.read_bytes() if isinstance(source, Path) else source.getvalue()
        check_extent(data.count(b"\n"), len(columns))
    reader = CellReader(layout, body.delimiter, columns, print)
    mark = layout.decimal or reader.mark_of_file() or ("." if body.delimiter == "," else "")
    numeric = [
        bool(mark) and layout.type_of(index) != "a" and _looks_numeric(column, reader)
        for index, column in enumerate(columns)
    ]
    skip = body.lines[0] - 1
    is_padded = any(b" " in line or b'"' in line for line in top[skip:])
    frame = _frame(
        source, numeric, skiprows=skip, sep=body.delimiter, decimal=mark or ".", skipinitialspace=is_padded
    )
    if frame is None:
        return None
    arrays = [column.to_numpy() for _, column in frame.items()]
    stated = mark if not layout.decimal else ""
    belied = any(
        _belies(array, is_numeric, stated, reader) for array, is_numeric in zip(arrays, numeric, strict=True)
    )
    return None if belied else arrays


def _belies(array: NDArray[Any], is_numeric: bool, mark: str, reader: CellReader) -> bool:
    """Whether a column goes against the guesses that it holds numbers, and that `mark` is the decimal one."""
    if array.dtype != object:  # long integers may be identifiers, which floats would merge
        return array.dtype.kind in "iu" and bool(array.max() > 2**53)
    if is_numeric and not all(is_number(cell) or reader.is_missing(cell) for cell in set(_cells(array))):
        return True
    other = {".": ",", ",": "."}.get(mark, "")
    return bool(other) and decimal_mark(cell for cell in array.tolist() if other in str(cell)) == other


def _looks_numeric(column: Sequence[Cell], reader: CellReader) -> bool:
    present = [cell for cell in column[:_TYPE_ROWS] if not reader.is_missing(cell)]
    return all(map(is_number, present))


def _frame(source: Path | io.BytesIO, numeric: list[bool], **settings: Any) -> Any:
    """`settings` are those of read_csv. It is slower with skipinitialspace."""
    import pandas as pd

    # Before 3.1, pandas' quickest parser could be wrong in the last digit.
    is_exact = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # columns of mixed types are read by cell
        try:
            frame = pd.read_csv(
                source,
                header=None,
                compression=None,
                dtype={index: object for index, is_numeric in enumerate(numeric) if not is_numeric},
                keep_default_na=False,
                na_values={index: _COMMON_MISSING for index, is_numeric in enumerate(numeric) if is_numeric},
                skip_blank_lines=len(numeric) > 1,
                **settings,
                **({} if is_exact else {"float_precision": "round_trip"}),
            )
        except (pd.errors.ParserError, pd.errors.EmptyDataError, OverflowError):
            return None
    return frame if frame.shape[1] == len(numeric) else None


def _cells(array: NDArray[Any]) -> list[Cell]:
    cells: list[Any] = array.tolist()
    try:
        joined = "".join(cells)
    except TypeError:  # some are numbers
        joined = " "
    if joined.isascii() and not any(char in joined for char in " \t='"):
        return cells
    return [unwrapped(cell) if isinstance(cell, str) else float(cell) for cell in cells]


def _has_untidy_rows(arrays: list[NDArray[Any]], layout: Layout) -> bool:
    """Whether there may be footnotes or blank rows, which the careful reader tells from missing values."""
    if str(arrays[0][-1]).lower() == "total":
        return True
    if not any(is_value(cell) for array in arrays for cell in _cells(array[-1:]) if cell == cell):
        return True
    blank = np.arange(len(arrays[0]) if layout.heading_rows is None else 0)
    for array in sorted(arrays, key=lambda array: array.dtype == object):
        values = array[blank]
        blank = blank[(values != values) | (values == "")]
    return len(blank) > 0
