"""Text whose columns are lined up with blanks, where an empty cell shows only by its place."""

from __future__ import annotations

import re
from collections import Counter

from evlite.formats.tabular.cells import is_number
from evlite.formats.tabular.columns import Row, Warn
from evlite.formats.tabular.layouts import is_value


def aligned(lines: list[str], rows: list[Row], skipped: int, warn: Warn) -> list[Row]:
    """`rows` are the `lines` split at blanks. Where that gives uneven rows, they are split by position."""
    data = [index for index, row in enumerate(rows) if row and _is_data(row, lines[index])]
    if not data:
        return rows
    above = next((index for index in reversed(range(data[0])) if rows[index]), None)
    lengths = Counter(len(rows[index]) for index in data)
    if len(lengths) == 1 and (above is None or len(rows[above]) in lengths):
        return rows
    for table in ([] if above is None else [[above, *data]]) + [data]:
        spans = _spans([lines[index] for index in table], has_heading=table is not data)
        cells: dict[int, Row] = {index: [lines[index][a:b].strip() for a, b in spans] for index in table}
        if len(spans) > 1 and not any(_holds_several(cell) for index in data for cell in cells[index]):
            return [cells.get(index, row) for index, row in enumerate(rows)]
    if short := [index for index in data if len(rows[index]) < lengths.most_common(1)[0][0]]:
        warn(f"Row {short[0] + skipped + 1} has too few values. They were put in the first columns.")
    return rows


def _is_data(row: Row, line: str) -> bool:
    is_spread = "  " in line.strip() and (is_value(row[0]) or is_number(row[-1]))
    return is_spread or 2 * sum(map(is_value, row[:8])) > len(row[:8])


def _spans(lines: list[str], *, has_heading: bool) -> list[tuple[int, int]]:
    """The columns, which are parted where every line has a blank."""
    marks = bytearray(max(map(len, lines)))
    for line in lines:
        for word in re.finditer(r"\S+", line):
            marks[word.start() : word.end()] = b"x" * len(word[0])
    spans: list[tuple[int, int]] = []
    for run in re.finditer(b"x+", marks):
        start, end = run.span()
        is_nameless = has_heading and not lines[0][start:end].strip()
        is_only_a_name = has_heading and not any(line[start:end].strip() for line in lines[1:])
        if spans and start - spans[-1][1] == 1 and (is_nameless or is_only_a_name):  # 2019 Q1, or GDP growth
            start = spans.pop()[0]
        spans.append((start, end))
    return spans


def _holds_several(cell: float | str) -> bool:
    words = str(cell).split()
    return (
        len(words) > 1
        and any(map(is_number, words))
        and (all(map(is_number, words)) or not is_value(cell))
        or '"' in str(cell)
    )
