"""Where a table lies among titles, rows of metadata and notes.

The lower rows show the table's shape: which columns hold values, and which one the dates. Against that
shape each row gets a role, and each role a weight. Every row is a candidate for the first observation,
scored by the weights from there on and by whether a heading comes before it. The best one is taken.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import accumulate, pairwise

from evlite.formats.tabular.cells import MISSING, SUPPRESSED, cell_text, is_number
from evlite.formats.tabular.columns import Cell, Layout, Row
from evlite.formats.tabular.date_spellings import take_apart

_SAMPLE_ROWS, _SAMPLE_COLUMNS = 200, 24
_YEAR = re.compile(r"(?:1[89]|2[01])[0-9]{2}")
_AXIS_LABEL = re.compile(r".*\((?:labels|codes)\)", re.IGNORECASE)  # Eurostat heads its first column apart

Kind = Enum("Kind", "EMPTY MISSING SUPPRESSED NUMBER DATE WORD")


class Role(Enum):
    """The values are weights. One observation outweighs the stray words that may follow it."""

    OBSERVATION = 1.0
    SPARSE = 0.02  # a date, marks of missing values or a few numbers: perhaps a title
    BLANK = 0.0
    TITLE = -0.03
    HEADING = -0.1


_HEADED = 1.5  # for a heading above, which so outweighs one line of numbers among the titles


@dataclass(frozen=True)
class Place:
    start: int  # the index of the first row of data
    key: int | None  # the first column, if it holds dates
    periods: int | None  # the index of a heading that has a period for each column


def is_blank(row: Sequence[Cell]) -> bool:
    return row.count("") == len(row)


def is_value(cell: Cell) -> bool:
    return is_number(cell) or take_apart(str(cell)) is not None


def filled(row: Sequence[Cell]) -> int:
    return len(row) - row.count("")


class Shape:
    """What the observations of a table look like. Of a wide one, only the outer columns are looked at."""

    def __init__(self, rows: list[Row], layout: Layout) -> None:
        self._missing = MISSING | {text.lower() for text in layout.missing}
        self._rows = [_outer(row) for row in rows[:_SAMPLE_ROWS]]
        self._kinds = [list(map(self._kind, row)) for row in self._rows]
        self._periods = [index for index in range(len(self._rows)) if self._heads_periods(index)]
        valued = [i for i, row in enumerate(self._kinds) if Kind.NUMBER in row or Kind.DATE in row]
        if self._periods:  # what lies under such a heading is data, though all of it be missing
            marked = (i for i, row in enumerate(self._kinds) if row.count(Kind.MISSING) > 1)
            valued = sorted({*valued, *marked} - set(self._periods))
            valued = [index for index in valued if index > self._periods[0]] or valued
        lower = valued[len(valued) // 2 :]
        counts = [Counter(column) for column in zip(*(self._kinds[index] for index in lower), strict=True)]
        self._valued = [i for i, n in enumerate(counts) if _holds_values(n)]
        if self._periods:  # a column between two periods holds flags
            heading = self._rows[self._periods[0]]
            self._valued = [
                i for i in self._valued if not (i and heading[i] == "" and is_value(heading[i - 1]))
            ]
        self._has_labels = 0 not in self._valued
        self._numeric = {i for i, n in enumerate(counts) if n[Kind.NUMBER] and not n[Kind.DATE]}
        used = [i for i, n in enumerate(counts) if 2 * n[Kind.EMPTY] <= len(lower)]
        dates = sum(take_apart(cell_text(self._rows[i][used[0]])) is not None for i in lower) if used else 0
        self.key = used[0] if 2 * dates > len(lower) else None
        self._width = len(used)
        self._values = len(set(used) & set(self._valued) - {self.key})  # in a usual row

    def place(self) -> Place:
        if not self._valued:  # nothing but words
            return Place(
                next((i + 1 for i, row in enumerate(self._rows) if not is_blank(row)), 0), None, None
            )
        roles, periods, headed = [], [], [False]
        for index, row in enumerate(self._rows):
            # Above dated rows, dates under another heading are metadata: each series' start, say.
            if index in self._periods and not (headed[-1] and self.key is not None):
                periods.append(index)
            roles.append(
                Role.HEADING if index in periods else self._role(row, self._kinds[index], headed[-1])
            )
            headed.append(roles[-1] is Role.HEADING or (headed[-1] and roles[-1] is not Role.OBSERVATION))
        below = list(accumulate(role.value for role in reversed(roles)))[::-1]
        # In one column, any stray word looks like a heading.
        bonus = _HEADED if self._width > 1 else _HEADED / 2
        candidates = [index for index, role in enumerate(roles) if role.value > 0] or [0]
        start = max(candidates, key=lambda index: below[index] + bonus * headed[index])
        return Place(start, self.key, next((index for index in periods[::-1] if index < start), None))

    def second_table(self, rows: list[Row], heading: Row) -> int | None:
        """The index of the blank row of the body after which another table begins.

        The same heading again, over dates that carry on, is only a new page.
        """
        blank = list(map(is_blank, rows))
        for gap in (index for index in range(1, len(rows) - 1) if blank[index] and not blank[index + 1]):
            for index in range(gap + 1, min(gap + 6, len(rows) - 1)):
                role = self.role(rows[index])
                if role is Role.OBSERVATION:
                    break
                are_names = len(set(rows[index]) - {""}) == filled(rows[index]) > 1
                if role is Role.HEADING and are_names and self.role(rows[index + 1]) is Role.OBSERVATION:
                    if rows[index] != heading or self._starts_again(rows[:gap], rows[index + 1]):
                        return gap
                    break
        return None

    def are_notes(self, rows: list[Row]) -> bool:
        """Whether the rows after a blank one at the end are words, with no date and no number among them."""
        kinds = [list(map(self._kind, _outer(row))) for row in rows[:_SAMPLE_ROWS]]
        for row in kinds:  # a note may have a number of its own
            if row[0] is Kind.NUMBER and any(row[i] is Kind.WORD for i in self._valued):
                row[0] = Kind.WORD
        has_numbers = any(row[i] is Kind.NUMBER for row in kinds for i in self._valued if i != self.key)
        has_dates = self.key is not None and any(take_apart(cell_text(row[self.key])) for row in rows)
        return (
            bool(self._values) and not (has_numbers or has_dates) and any(Kind.WORD in row for row in kinds)
        )

    def role(self, row: Row) -> Role:
        return self._role(_outer(row), list(map(self._kind, _outer(row))), headed=True)

    def _starts_again(self, earlier: list[Row], row: Row) -> bool:
        if self.key is None:
            return False
        dates = [cell_text(each[self.key]) for each in earlier]
        return (date := cell_text(row[self.key])) in dates or len(date) not in set(map(len, dates))

    def _role(self, row: Row, kinds: list[Kind], headed: bool) -> Role:
        if is_blank(row):
            return Role.BLANK
        n = Counter(
            Kind.WORD if kinds[i] is Kind.DATE and i in self._numeric else kinds[i]
            for i in self._valued
            if i != self.key
        )
        values, words = n[Kind.NUMBER] + n[Kind.DATE], n[Kind.WORD]
        texts = [cell_text(cell) for cell in row if cell != ""]
        could_be_names = len(set(texts)) == len(texts) and all(map(str.isidentifier, texts))
        if words or could_be_names or not headed:  # x and c are names as well as marks
            words += n[Kind.SUPPRESSED]
        is_full = 2 * values >= self._values and (values > 0 or not self._values)
        key = Kind.EMPTY if self.key is None else kinds[self.key]
        if key in (Kind.NUMBER, Kind.DATE):
            return Role.OBSERVATION if is_full else Role.SPARSE
        if values > words or (values == words and n[Kind.NUMBER] and headed):
            return Role.OBSERVATION if is_full and self.key is None else Role.SPARSE
        if self.key is not None and not self._values and self._width > 1 and filled(row[self.key + 1 :]):
            return Role.HEADING  # beside the dates there is only text, and here is no date
        if words or key in (Kind.WORD, Kind.SUPPRESSED):
            is_whole = len(texts) > 1 or (self._width <= 2 and words == self._values)
            spans = is_whole and 2 * words >= self._values
            return Role.HEADING if spans else Role.TITLE
        if self._has_labels and row[0] == "" and set(texts) == {"-"}:  # a row of units, for columns with none
            return Role.TITLE
        is_label = headed and not _AXIS_LABEL.fullmatch(texts[0])
        return Role.SPARSE if is_label or n[Kind.MISSING] or key is Kind.MISSING else Role.TITLE

    def _kind(self, cell: Cell) -> Kind:
        if not isinstance(cell, str):
            return Kind.NUMBER
        if cell.lower() in self._missing:
            return Kind.MISSING if cell else Kind.EMPTY
        if is_number(cell):
            return Kind.NUMBER
        return Kind.SUPPRESSED if cell.lower() in SUPPRESSED else Kind.DATE if take_apart(cell) else Kind.WORD

    def _heads_periods(self, index: int) -> bool:
        """Whether a row has a period, or pandas' number, for each of the columns of other values below it."""
        row, kinds = self._rows[index], self._kinds[index]
        columns = [i for i, kind in enumerate(kinds) if kind in (Kind.NUMBER, Kind.DATE)]
        if index == 0 and row[:2] in (["", "0"], ["", 0.0]) and self._rows[1:] and self._rows[1][0] != "":
            return all(cell_text(cell) == str(i) for i, cell in enumerate(row[1 : _SAMPLE_COLUMNS // 2]))
        if (
            len(columns) < 2
            or Kind.MISSING in kinds
            or not all(_is_period(row[i], kinds[i]) for i in columns)
        ):
            return False
        if all(kinds[i] is Kind.NUMBER for i in columns):
            steps = [b - a for a, b in pairwise(int(cell_text(row[i])[:4]) for i in columns)]
            has_names_above = index > 0 and filled(self._rows[index - 1]) >= filled(row)
            is_ordered = len(steps) > 1 and (min(steps) >= 0 < max(steps) or max(steps) <= 0 > min(steps))
            if set(steps) not in ({1}, {-1}) and not (is_ordered and columns[0] > 0 and not has_names_above):
                return False
        below = zip(self._rows[index + 1 : index + 6], self._kinds[index + 1 : index + 6], strict=True)
        under = [(cells[i], kinds[i]) for cells, kinds in below for i in columns]
        under = [cell for cell in under if cell[1] in (Kind.NUMBER, Kind.DATE, Kind.MISSING)]
        return 3 * sum(_is_period(*cell) for cell in under) < len(under)


def _holds_values(column: Counter[Kind]) -> bool:
    values = column[Kind.NUMBER] + column[Kind.DATE]
    return values >= column[Kind.WORD] and (values > 0 or not column[Kind.SUPPRESSED])


def _is_period(cell: Cell, kind: Kind) -> bool:
    return kind is Kind.DATE or (
        kind is Kind.NUMBER and bool(_YEAR.fullmatch(cell_text(cell).rstrip("pref*() ")))
    )


def _outer(row: Row) -> Row:
    half = _SAMPLE_COLUMNS // 2
    return row[:half] + row[half:][-half:]
