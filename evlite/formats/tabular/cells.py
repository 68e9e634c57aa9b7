"""Numbers and missing values as people write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, shorten
from evlite.formats.tabular.columns import Cell, Layout, Warn
from evlite.formats.tabular.date_spellings import take_apart
from evlite.language.tree import number_text

MISSING = frozenset(
    ["", "#n/a n/a", "not available"]
    + "na n/a n.a. n.a nan -nan null none nil missing nd n.d. n/d . .. ... … - -- --- – — : ? * \\n <na> nat "  # noqa: SIM905
    "(na) #na #n/a #nv #n/d #n/b #value! #div/0! #ref! #num! #name? #null! "
    "inf -inf +inf infinity -infinity".split()
    + [
        f":{blank}{flag}"
        for blank in ("", " ")
        for flag in ("b", "c", "d", "e", "m", "n", "p", "u", "z", "@c")
    ]
)
# What offices print for a value that they withhold. Unlike those above, these may also be names.
SUPPRESSED = frozenset("x c s f np n.p. ..c [x] [c] [z] [u] [w] (d) (s) (x) (z) (c)".split())  # noqa: SIM905
FLAGS = re.compile(r"[bcdefinprsuz]{1,3}|[BEPR]")  # break, estimate, provisional and so on

_FLAGGED = re.compile(
    rf"(.*\d)(?: (?:{FLAGS.pattern})| ?[(\[](?:{FLAGS.pattern})[)\]]| ?[*†])|((?:19|20)\d\d)[pref]", re.ASCII
)
_CODE = re.compile(r"0[0-9]{2,}")
_TO_ASCII = str.maketrans("−–－０１２３４５６７８９．，％", "---0123456789.,%")
_TRUTH = {"true": 1.0, "false": 0.0}
_SPACES = " \xa0\u202f\u2009'’"
_CURRENCY = re.compile(r"^([-+]?)[$€£¥]\s?|\s?[$€£¥]$")
_PLAIN_CHARACTERS = re.compile(r"[-+0-9.eE]*")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    in_threes = rf"[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+"
    grouped = rf"{in_threes}|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"  # or India's 12,34,567
    return re.compile(
        rf"[-+]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][-+]?\d+)?", re.ASCII
    )


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("dD", "ee", "," + _SPACES),
    ",": str.maketrans(",dD", ".ee", "." + _SPACES),
}


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return "" if math.isnan(cell) else number_text(float(cell))


def read_cell(text: str, decimal: str) -> float | None:
    """The number in `1,234.5`, `$4`, `(4)`, `50%` and the like, or None."""
    if _NUMBER[decimal].fullmatch(text):
        return float(text.translate(_TO_PLAIN[decimal]))
    plain = text.translate(_TO_ASCII)
    sign, scale = 1, 1
    if plain[:1] + plain[-1:] == "()":
        plain, sign = plain[1:-1], -1
    elif plain.endswith("-"):
        plain, sign = plain[:-1], -1
    if plain.endswith("%"):
        plain, scale = plain[:-1].rstrip(), 100
    plain = _CURRENCY.sub(r"\1", plain)
    if _NUMBER[decimal].fullmatch(plain):
        digits = plain.translate(_TO_PLAIN[decimal]).lower()
        # Moving the point gives the float nearest to 0.35%, which dividing does not.
        return sign * (float(digits) / scale if scale == 1 or "e" in digits else float(f"{digits}e-2"))
    return _TRUTH.get(text.lower())


def is_number(cell: Cell) -> bool:
    """In either style of decimal mark."""
    if not isinstance(cell, str) or _NUMBER["."].fullmatch(cell):
        return True
    cell = unflagged(cell)
    return read_cell(cell, ".") is not None or read_cell(cell, ",") is not None


def unflagged(text: str) -> str:
    """101.5 for "101.5 p", "101.5(P)" and "101.5*"."""
    match = _FLAGGED.fullmatch(text)
    return match[1] or match[2] if match else text


def decimal_mark(cells: Iterable[Cell]) -> str:
    """The mark that most of the telling cells use, or "" if all of them fit both."""
    lead = 0
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            text = unflagged(cell)
            lead += (read_cell(text, ".") is not None) - (read_cell(text, ",") is not None)
            if abs(lead) >= 10:
                break
    return "" if lead == 0 else "." if lead > 0 else ","


def _has_dates(cells: Sequence[Cell]) -> bool:
    return any(not is_number(cell) and take_apart(str(cell)) for cell in set(cells))


class CellReader:
    """Reads the columns of one file, which share their missing values and usually their decimal mark."""

    def __init__(self, layout: Layout, delimiter: str, columns: Sequence[Sequence[Cell]], warn: Warn) -> None:
        self.layout, self.delimiter, self.columns, self.warn = layout, delimiter, columns, warn
        self.stated_missing = {text.strip().lower() for text in layout.missing}
        self.missing = MISSING | self.stated_missing
        self._file_mark: str | None = None
        self._told_of_flags = False

    def is_missing(self, cell: Cell) -> bool:
        return cell.lower() in self.missing if isinstance(cell, str) else math.isnan(cell)

    def values(self, name: str, cells: Sequence[Cell], lines: Sequence[int], wanted: str) -> NDArray[Any]:
        """Numbers, unless the type `wanted` is "a" or at least half of the cells are other text."""
        if wanted == "a" or (wanted != "f" and self._are_codes(name, cells)):
            return self._texts(cells)
        if (plain := self._plain(cells)) is not None:
            return self.without_codes(plain)
        if wanted != "f" and not self._mostly_numbers(cells):
            return self._texts(cells)
        cells = [self._without_currency(cell) for cell in cells] if self.layout.currency else cells
        cells = self._without_flags(cells)
        mark = self._mark(name, cells, lines)
        known = {cell: self._number(cell, mark) for cell in set(cells)}
        numbers = [known[cell] for cell in cells]
        if count := numbers.count(None):
            row = numbers.index(None)
            text = shorten(str(cells[row]), 30)
            self.warn(
                f'{name.upper()} has "{text}" in row {lines[row]}, which is no number and is read as NA'
                + (f" ({count} such cells)" if count > 1 else "")
                + f'. If it marks a missing value, add na="{text}".'
            )
        return self.without_codes(np.array(numbers, dtype=float))

    def without_codes(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Set infinities, and numbers such as -999 that were named as missing, to NA in place."""
        values[np.isinf(values)] = np.nan
        for text in self.stated_missing:
            if (code := read_cell(text, ".")) is not None:
                values[values == code] = np.nan
        return values

    def _are_codes(self, name: str, cells: Sequence[Cell]) -> bool:
        """Digits that a number would not keep: a worksheet's text "007", or an identifier of 17 digits."""
        if not all(
            isinstance(cell, str) and (cell.isascii() and cell.isdigit() or not cell) for cell in cells
        ):
            return False
        texts = {str(cell) for cell in cells if cell}
        if not self.delimiter and any(map(_CODE.fullmatch, texts)):
            return True
        if not any(
            len(text.strip("0")) > 15 and len(text) < 300 and float(text) != int(text) for text in texts
        ):
            return False
        if len(set(map(len, texts))) > 1 and len(set(map(float, texts))) == len(texts):
            return False
        self.warn(f"{name.upper()} has more digits than a number holds, so it is an alpha. See types=.")
        return True

    def _without_flags(self, cells: Sequence[Cell]) -> Sequence[Cell]:
        texts = (cell for cell in dict.fromkeys(cells) if isinstance(cell, str) and not cell[-1:].isdigit())
        bare: dict[Cell, str] = {
            text: unflagged(text) for text in texts if unflagged(text) != text and is_number(text)
        }
        if bare and not self._told_of_flags:
            self._told_of_flags = True
            self.warn(f'Values such as "{next(iter(bare))}" are read without their flags.')
        return [bare.get(cell, cell) for cell in cells] if bare else cells

    def _plain(self, cells: Sequence[Cell]) -> NDArray[np.float64] | None:
        """The quick way, for a column of bare numbers whose points can only be decimal points."""
        if not is_number(cells[0]) and cells[0] != "":
            return None
        joined = "".join(cell for cell in cells if isinstance(cell, str))
        if not _PLAIN_CHARACTERS.fullmatch(joined) or ("." in joined and not self._points_are_decimal()):
            return None
        try:
            return np.array([math.nan if cell == "" else float(cell) for cell in cells])
        except ValueError:
            return None

    def _points_are_decimal(self) -> bool:
        if self.layout.decimal:
            return self.layout.decimal == "."
        return self.delimiter == "," and self.mark_of_file() != ","

    def _mostly_numbers(self, cells: Sequence[Cell]) -> bool:
        sample = [cell for cell in cells[:: len(cells) // 200 + 1] if not self.is_missing(cell)]
        if len(sample) < 20:  # a sparse column
            sample = [cell for cell in cells if not self.is_missing(cell)]
        numbers = [cell for cell in sample if is_number(self._without_currency(cell))]
        words = [text for cell in sample if not is_number(text := cell_text(self._without_currency(cell)))]
        if numbers and all(len(cell_text(cell)) == 4 for cell in numbers) and _has_dates(cells):
            return False  # years, and then quarters
        withheld = sum(text.lower() in SUPPRESSED for text in words) if numbers else 0
        return not sample or len(numbers) > len(words) - withheld

    def _texts(self, cells: Sequence[Cell]) -> NDArray[Any]:
        # "NA" and "None" are proper values of a text column: Namibia's code, say.
        texts: Any = cells if set(map(type, cells)) == {str} else list(map(cell_text, cells))
        if self.stated_missing:
            texts = ["" if text.lower() in self.stated_missing else text for text in texts]
        return np.array(texts, dtype=object)

    def _without_currency(self, cell: Cell) -> Cell:
        symbol = self.layout.currency
        return cell.replace(symbol, "").strip() if symbol and isinstance(cell, str) else cell

    def _number(self, cell: Cell, mark: str) -> float | None:
        if not isinstance(cell, str):
            return cell
        return math.nan if self.is_missing(cell) else read_cell(cell, mark)

    def mark_of_file(self) -> str:
        if self._file_mark is None:
            marks = [decimal_mark(column) for column in self.columns]
            self._file_mark = "," if marks.count(",") > marks.count(".") else "." if "." in marks else ""
        return self._file_mark

    def _mark(self, name: str, cells: Sequence[Cell], lines: Sequence[int]) -> str:
        if mark := self.layout.decimal or decimal_mark(cells) or self.mark_of_file():
            return mark
        # Semicolons come from countries that write 1.234 for a thousand and more.
        doubtful = {",": "", ";": ".,"}.get(self.delimiter, ",")
        for cell, line in zip(cells, lines, strict=True):
            if isinstance(cell, str) and any(char in cell for char in doubtful):
                point, comma = read_cell(cell, "."), read_cell(cell, ",")
                if point is not None and comma is not None and point != comma:
                    raise EvliteError(
                        f'"{cell}" in row {line} of {name.upper()} is ambiguous: its mark could be a decimal '
                        "mark or a thousands separator.",
                        f"After the file's name, add decimal=point for {point:g} "
                        f"or decimal=comma for {comma:g}.",
                    )
        return "."
