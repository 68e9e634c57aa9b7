"""From a grid of cells to named columns of values."""

from __future__ import annotations

from dataclasses import replace

from evlite.errors import EvliteError, plural
from evlite.formats.tabular.cells import FLAGS, MISSING, CellReader, cell_text, is_number
from evlite.formats.tabular.columns import Dataset, Grid, Layout, Row, Warn
from evlite.formats.tabular.date_columns import is_date_name
from evlite.formats.tabular.headings import find_headings
from evlite.formats.tabular.layouts import Place, Shape, filled, is_blank, is_value


def grid_fields(grid: Grid, layout: Layout, warn: Warn) -> Dataset:
    taken = [f"sheet {grid.sheet}"] if grid.sheet else []
    if layout.by_row:
        grid = _table_only(grid, layout, warn).transposed()
    shape = Shape(grid.rows, layout)
    place = place_of(shape, layout)
    headings, names_row = find_headings(grid, place, layout, warn)
    start = place.start
    while start and layout.heading_rows is None and is_blank(grid.rows[start - 1]):
        start -= 1  # these may be observations of series that begin later
    body = grid.part(slice(start, None))
    if layout.heading_rows is None:
        body = _first_table(body, shape, [] if names_row is None else grid.rows[names_row], warn)
        taken.append(names_taken(grid, place, names_row, layout))
    body = _observations(body, layout, any(is_date_name(heading.name) for heading in headings), warn)
    if not body.rows:
        raise EvliteError("The file holds no data.", "Check range=, skip= and colhead=, if you gave them.")
    columns = list(zip(*body.rows, strict=True))
    flags = _flag_columns(grid, place, names_row, warn)
    reader = CellReader(layout, grid.delimiter, columns, warn)
    fields = [
        heading.field(reader.values(heading.name, columns[index], body.lines, layout.type_of(index)))
        for index, heading in enumerate(headings)
        if heading.text or not (is_blank(columns[index]) or index in flags)
    ]
    return Dataset(fields, taken, has_periods_across(grid, place))


def has_periods_across(grid: Grid, place: Place) -> bool:
    """pandas' numbers for columns are no periods."""
    return place.periods is not None and cell_text(grid.rows[place.periods][1]) != "0"


def place_of(shape: Shape, layout: Layout) -> Place:
    return shape.place() if layout.heading_rows is None else Place(layout.heading_rows, None, None)


def names_taken(grid: Grid, place: Place, names_row: int | None, layout: Layout) -> str:
    line = "column" if layout.by_row else "row"
    if names_row is not None:
        return f"names from {line} {grid.lines[names_row]}"
    return f"data from {line} {grid.lines[place.start]}" if place.start < len(grid.rows) else ""


def _table_only(grid: Grid, layout: Layout, warn: Warn) -> Grid:
    """For series in rows: without the titles, notes and flags, which would become series and dates."""
    shape = Shape(grid.rows, layout)
    place = shape.place()
    if place.periods is not None and layout.heading_rows != 0:
        heading, flags = grid.rows[place.periods], _flag_columns(grid, place, place.periods, warn)
        body = _first_table(grid.part(slice(place.start, None)), shape, heading, warn)
        rows = [
            [cell for index, cell in enumerate(row) if index not in flags] for row in (heading, *body.rows)
        ]
        grid = replace(grid, rows=rows, lines=[grid.lines[place.periods], *body.lines])
    full = [i for i, row in enumerate(grid.rows) if filled(row) > 1 or any(map(is_number, row))]
    return grid.part(slice(full[0], full[-1] + 1)) if full else grid


def _flag_columns(grid: Grid, place: Place, names_row: int | None, warn: Warn) -> set[int]:
    """Under a heading of periods, Eurostat follows each column of values with a nameless one of flags."""
    if names_row is None or names_row != place.periods:
        return set()
    heading = grid.rows[names_row]
    nameless = [i for i in range(1, len(heading)) if heading[i] == "" and is_value(heading[i - 1])]
    rows = [row for row in grid.rows[place.start :] if any(is_number(row[index - 1]) for index in nameless)]
    marks = {index: {cell_text(row[index]) for row in rows} - {""} for index in nameless}
    flags = {index for index, texts in marks.items() if all(map(FLAGS.fullmatch, texts))}
    if used := [index for index in sorted(flags) if marks[index]]:
        warn(f'Left out {plural(len(used), "column")} of flags, such as "{min(marks[used[0]])}".')
    return flags


def _first_table(body: Grid, shape: Shape, heading: Row, warn: Warn) -> Grid:
    """Without a second table, and without the blocks of notes at the end."""
    end = shape.second_table(body.rows, heading)
    if end is not None:
        line = body.lines[end + 1]
        warn(f"Another table starts in row {line}, and was left out. To read it, add skip={line - 1}.")
    end = len(body.rows) if end is None else end
    for index in reversed(range(1, end)):
        if is_blank(body.rows[index]) and not is_blank(body.rows[min(index + 1, end - 1)]):
            if not shape.are_notes(body.rows[index:end]) or all(map(is_blank, body.rows[:index])):
                break
            end = index
    return body.part(slice(end))


def _observations(body: Grid, layout: Layout, has_date_heading: bool, warn: Warn) -> Grid:
    """The rows without footnotes, and without blank rows unless those may stand for observations."""
    rows, end = body.rows, len(body.rows)
    first = next((row for row in rows if not is_blank(row)), [])
    has_values = any(is_value(cell) for row in rows[:20] for cell in row[:20])
    while end and (is_blank(rows[end - 1]) or (has_values and _is_footnote(rows[end - 1], first, layout))):
        end -= 1
    kept = list(range(end))
    blank = {index for index in kept if rows[index][0] == "" and is_blank(rows[index])}
    dated = any(not is_number(row[0]) and is_value(row[0]) for row in rows[:20])
    is_stated = layout.heading_rows is not None or layout.keep_empty_lines
    if blank and (dated or (body.delimiter and not is_stated)):
        kept = [index for index in kept if index not in blank]
        if not (dated or has_date_heading):
            warn(f"Row {body.lines[min(blank)]} is empty and was skipped. To read it as NA, give colhead=.")
    kept = kept[layout.observations]
    if len(kept) > 2 and not (dated or has_date_heading) and cell_text(rows[kept[-1]][0]).lower() == "total":
        line = body.lines[kept[-1]]
        warn(f"The total in row {line} is an observation. To drop it, add lastobs={len(kept) - 1}.")
    return body.take(kept)


def _is_footnote(row: Row, first: Row, layout: Layout) -> bool:
    """Only words, and in a column that holds values."""
    missing = MISSING | {text.lower() for text in layout.missing}
    words = [index for index, cell in enumerate(row) if cell != ""]
    if any(is_value(row[index]) or cell_text(row[index]).lower() in missing for index in words):
        return False
    return any(is_value(first[i]) and layout.type_of(i) != "a" for i in words) or " " in cell_text(
        row[words[0]]
    )
