"""CSV and other delimited text."""

from __future__ import annotations

import csv
import re
import string
from collections import Counter
from dataclasses import replace
from itertools import islice
from typing import Any

from evlite.errors import EvliteError, shorten
from evlite.formats.delimited.aligned import aligned
from evlite.formats.tabular.cells import MISSING, is_number
from evlite.formats.tabular.columns import Grid, Layout, Row, Warn, check_extent
from evlite.formats.tabular.date_spellings import take_apart
from evlite.formats.tabular.layouts import filled, is_blank, is_value
from evlite.language.encoding import decode, may_be_garbled

ONE_COLUMN = "\x1f"  # a delimiter that no file holds
LETTERS = string.ascii_letters
WHITE = " \t"

_SAMPLE_LINES = 100
_MERGED = "\x1e"  # stands in for any of several delimiters
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)  # Excel's way to name the delimiter
_SIZE_LINE = re.compile(r" *\d+[ \t]+\d+[ \t]*//")  # Ox and SsfPack files open with "rows columns // note"
_SINGLE_QUOTED = re.compile(r"(?<![^,;|\s])'[^'\n]*'(?![^,;|\s])")
_AS_TEXT = re.compile(r"""="(.*)"|'([-+=@].*)""", re.DOTALL)  # and its two ways to keep text as text


def warn_of_code_page(head: bytes, layout: Layout, warn: Warn) -> None:
    if not layout.encoding and may_be_garbled(head.rpartition(b"\n")[0]):
        warn("The text was read as Windows-1252. If it looks wrong, add encoding=cp1251, gbk or the like.")


def text_grid(data: bytes, layout: Layout, warn: Warn) -> Grid:
    text = decode(data, layout.encoding)
    if "\0" in text:
        raise EvliteError(
            "The file is not text, nor any other kind that evlite reads.",
            "It reads CSV and other text, Excel, Stata and EViews files.",
        )
    declared = _DECLARED.match(text)
    lines = text.split("\n")
    skipped = layout.skip or int(bool(declared or (layout.heading_rows is None and _SIZE_LINE.match(text))))
    lines = lines[skipped : -1 if lines[-1] == "" else None]
    layout = replace(layout, quote=quote_of(text, layout))
    if layout.comment:
        code = re.compile(rf'(?:"[^"]*"|(?!{re.escape(layout.comment)}).)*+')
        lines = [match[0] for match in map(code.match, lines) if match]
    delimiters = layout.delimiters or (declared and declared.group(1)) or _detected(lines, layout)
    if layout.quote and layout.quote in delimiters:
        raise EvliteError("The quote cannot be a delimiter too.", "Add quotes=none after the file's name.")
    rows, numbers = _split(lines, delimiters, layout)
    if delimiters == WHITE and not (layout.delimiters or layout.by_row):
        rows = aligned(
            [lines[number - 1].expandtabs(min(layout.tab_width, 100)) for number in numbers],
            rows,
            skipped,
            warn,
        )
    return _squared(Grid(rows, [number + skipped for number in numbers], delimiters), layout)


def quote_of(text: str, layout: Layout) -> str:
    """EViews takes either kind. Single quotes count only if they enclose cells, unlike apostrophes."""
    if layout.quote is not None:
        return layout.quote
    top = "\n".join(text[:100_000].split("\n")[:_SAMPLE_LINES])
    enclosing = 2 * len(_SINGLE_QUOTED.findall(top)) if "'" in top else 0
    return "'" if enclosing and enclosing == top.count("'") and '"' not in top else '"'


def _split(
    lines: list[str], delimiters: str, layout: Layout, whole: bool = True
) -> tuple[list[Row], list[int]]:
    """The cells of each row, and the line on which it ends."""
    if len(delimiters) > 1 or delimiters == " " or layout.merge_delimiters:
        lines, delimiters = [_one_delimiter(line, delimiters, layout) for line in lines], _MERGED
    quoting: Any = {"quotechar": layout.quote} if layout.quote else {"quoting": csv.QUOTE_NONE}
    # The last line is a sentinel, which only an unclosed quote can swallow.
    reader = csv.reader(
        (f"{line}\n" for line in (*lines, "")), delimiter=delimiters, skipinitialspace=True, **quoting
    )
    rows: list[Row] = []
    numbers = [0]
    try:
        for row in reader:
            rows.append([unwrapped(cell) if cell[:1] in "='" else cell.strip() for cell in row])
            numbers.append(reader.line_num)
    except csv.Error:
        rows.append([""])
        numbers.append(0)
    if rows.pop() and whole:
        raise EvliteError(
            f"Row {numbers[-2] + 1 + layout.skip} has a quote that is never closed, or too long a cell.",
            "If its quotes are ordinary characters, add quotes=none after the file's name.",
        )
    return rows, numbers[1:-1]


def unwrapped(cell: str) -> str:
    match = _AS_TEXT.fullmatch(cell)
    return match[1] or match[2] or "" if match else cell.strip()


def _one_delimiter(line: str, delimiters: str, layout: Layout) -> str:
    merge = layout.merge_delimiters or " " in delimiters
    quoted = f"{layout.quote}[^{layout.quote}]*{layout.quote}|" if layout.quote else ""
    pattern = f"{quoted}([{re.escape(delimiters)}]{'+' if merge else ''})"
    line = line.strip(delimiters) if merge else line
    return re.sub(pattern, lambda match: _MERGED if match.group(1) else match.group(), line)


def _detected(lines: list[str], layout: Layout) -> str:
    """The delimiter that gives rows of one length with the most readable cells."""
    sample = list(islice(filter(str.strip, lines), _SAMPLE_LINES))
    best, best_score = ONE_COLUMN, 0.0
    for delimiter in ("\t", ";", "|", ",", WHITE):
        if not any(char in line for line in sample for char in delimiter):
            continue
        rows = _split(sample, delimiter, layout, whole=False)[0]
        rows = [row for row in rows if any(map(is_value, row[:20]))] or rows
        width, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        if width > 1 and not _is_one_column(sample, delimiter):
            cells = [cell for row in rows for cell in row[:8]]
            readable = sum(str(cell).lower() in MISSING or is_value(cell) for cell in cells) / len(cells)
            score = (count / len(sample) + readable) / (2 if delimiter == WHITE else 1)
            if score > best_score:
                best, best_score = delimiter, score
    return best


def _is_one_column(sample: list[str], delimiter: str) -> bool:
    """Whether the delimiter occurs only inside values such as 1,5 or 1 234, under a single heading."""
    body = [line.strip() for line in sample[1:]]
    whole = all(line.lower() in MISSING or is_value(line) for line in body)
    return whole and not any(char in sample[0].rstrip().lstrip(" ") for char in delimiter)


def _squared(grid: Grid, layout: Layout) -> Grid:
    """Pad short rows. A row with more cells than any heading has lost its columns, and is refused."""
    rows, lines = grid.rows, grid.lines
    lengths = Counter(len(row) for row in rows if not is_blank(row))
    width = max(lengths, default=0)
    if (
        width > 1 and layout.heading_rows is not None and not layout.keep_empty_lines
    ):  # an empty line is no observation, unlike ",,"
        kept = [index for index, row in enumerate(rows) if row or index < layout.heading_rows]
        rows, lines = [rows[index] for index in kept], [lines[index] for index in kept]
    if len(lengths) > 1 and not layout.by_row:
        _check_lengths(Grid(rows, lines), lengths.most_common(1)[0][0])
    check_extent(len(rows), width)
    return Grid(
        [row if len(row) == width else (row + [""] * width)[:width] for row in rows], lines, grid.delimiter
    )


def _check_lengths(grid: Grid, usual: int) -> None:
    start = next((i for i, row in enumerate(grid.rows) if any(map(is_value, row)) and len(row) >= usual), 0)
    heading = next((row for row in reversed(grid.rows[:start]) if not is_blank(row)), None)
    if heading is None:
        return
    body = [row for row in grid.rows[start:] if row]
    if len(heading) == usual - 1 > 0 and all(len(row) == usual and row[-1] != "" for row in body):
        if len({row[0] for row in body}) == len(body) and (len(heading) > 1 or start == 1):
            heading.insert(0, "")  # R writes no heading over its row names
        return
    width = max(len(heading), usual)
    for above, row, line in zip(grid.rows[start - 1 :], grid.rows[start:], grid.lines[start:], strict=False):
        if is_blank(row[width:]):
            continue
        numbers = [cell for cell in row[1:] if is_number(cell)]
        if all(take_apart(str(cell)) for cell in numbers) and not (
            numbers and any(map(is_number, above[1:]))
        ):
            width = (
                max(width, len(row)) if 2 * filled(row) > len(row) and not is_value(row[0]) else width
            )  # a heading
        else:
            raise EvliteError(
                f"Row {line} has {len(row)} cells, but the table has {width} columns: "
                + shorten(" | ".join(map(str, row))),
                "Put quotes round any value that holds the delimiter, or name the right one with delim=.",
            )
