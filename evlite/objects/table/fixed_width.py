"""A table as fixed-width text."""

from __future__ import annotations

import textwrap

from evlite.objects.table.grid import Grid

GAP = "  "
NOTE_WIDTH = 92


def table_text(table: Grid) -> str:
    widths = _column_widths(table)
    numeric = {column for (_, column), value in table.cells.items() if not isinstance(value, str)}
    rule = "=" * (sum(widths) + len(GAP) * (len(widths) - 1))
    rules = set(table.rules)
    bordered = {
        row + (edge == "b") for (row, _), s in table.styles.items() for edge in s.borders if edge in "tb"
    }
    lines = [table.title] if table.title else []
    for row in range(1, table.rows + 1):
        text = _row_text(table, row, widths, numeric)
        if row in bordered:
            lines.append(_border(table, row, widths))
        if text or row not in rules:
            lines.append(text)
        if row in rules:
            lines.append(rule)
    if table.rows + 1 in bordered:
        lines.append(_border(table, table.rows + 1, widths))
    for note in table.notes:
        lines += textwrap.wrap(note, NOTE_WIDTH, subsequent_indent="  ") or [""]
    return "\n".join(lines)


def spills(table: Grid, row: int, column: int) -> bool:
    """Whether a text runs on into the empty cell to its right, as headings do in EViews."""
    is_text = isinstance(table.cells.get((row, column)), str)
    return is_text and column < table.columns and table.cells.get((row, column + 1), "") == ""


def _column_widths(table: Grid) -> list[int]:
    widths = [round(table.widths.get(column + 1, 0)) for column in range(table.columns)]
    for row, column in table.cells:
        if not spills(table, row, column):
            widths[column - 1] = max(widths[column - 1], len(table.text(row, column)))
    # A text that spills must still end before the next cell that holds something.
    for row, column in table.cells:
        if spills(table, row, column):
            later = (other for other in range(column + 1, table.columns + 1) if table.text(row, other))
            if (end := next(later, None)) is not None:
                room = sum(widths[column - 1 : end - 1]) + len(GAP) * (end - column - 1)
                widths[column - 1] += max(0, len(table.text(row, column)) - room)
    return widths


def _border(table: Grid, row: int, widths: list[int]) -> str:
    """The line along the top of a row."""

    def has_edge(cell: tuple[int, int], edge: str) -> bool:
        return cell in table.styles and edge in table.styles[cell].borders

    return "".join(
        ("-" if has_edge((row, column), "t") or has_edge((row - 1, column), "b") else " ")
        * (width + len(GAP))
        for column, width in enumerate(widths, start=1)
    )[: -len(GAP)].rstrip()


def _row_text(table: Grid, row: int, widths: list[int], numeric: set[int]) -> str:
    line, start = "", 0
    for column, width in enumerate(widths, start=1):
        if text := table.text(row, column):
            style = table.styles.get((row, column))
            justify = (style and style.justify) or ("right" if column in numeric else "left")
            span = widths[column - 1 : column - 1 + (style.span if style else 1)]
            room = sum(span) + len(GAP) * (len(span) - 1)
            text = {"left": text.ljust, "right": text.rjust, "center": text.center}[justify](room)
            line = line.ljust(start) + text.rstrip()
        start += width + len(GAP)
    return line
