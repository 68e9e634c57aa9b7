"""The lines that open an estimation output."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from evlite.runtime.context import Context
from evlite.statistics.headings import date_line, described_sample
from evlite.workfile.calendar import Calendar

INDENT = " " * 8
# EViews breaks a line by its printed width. These are Arial's widths, in thousandths of the font's size.
_WIDTHS = {
    character: width
    for width, characters in {
        222: "ijl'",
        278: " ftI.,:/[]",
        333: "r()-",
        389: "*",
        500: "cksvxyzJ^",
        584: "+=<>",
        611: "FTZ",
        667: "ABEKPSVXY&",
        722: "wCDHNRU",
        778: "GOQ",
        833: "mM",
        980: "W@",
    }.items()
    for character in characters
}
_USUAL_WIDTH, _LINE_WIDTH = 556, 33_100
_PIECES = re.compile(r"[-+*/^]?[^-+*/^ ]* *")


def wrapped(lines: Iterable[str]) -> list[str]:
    """Long lines run on, indented. They break after a blank or before an operator."""
    rows: list[str] = []
    for line in lines:
        rows.append("")
        used = 0
        for piece in _PIECES.findall(line):
            if rows[-1].strip() and used + _width(piece.rstrip()) > _LINE_WIDTH:
                rows[-1:], used = [rows[-1].rstrip(), INDENT], _width(INDENT)
            rows[-1] += piece
            used += _width(piece)
    return rows


def _width(text: str) -> int:
    return sum(_WIDTHS.get(character, _USUAL_WIDTH) for character in text)


def heading(context: Context, dependent: str, method: str, rows: NDArray[np.intp]) -> Callable[[], list[str]]:
    """The dependent variable, method, date, sample and observations, as they are now but written later."""
    calendar, sample, mask, when = context.page.calendar, context.page.sample, context.mask(), time.time()

    def lines() -> list[str]:
        described, panel = described_sample(calendar, sample, mask, rows), ""
        if calendar.sections is not None:
            periods, sections = panel_size(calendar, rows)
            balance = "balanced" if periods * sections == len(rows) else "unbalanced"
            panel = "Panel " if "Least Squares" in method else ""
            described[1:] = [
                f"Periods included: {periods}",
                f"Cross-sections included: {sections}",
                f"Total panel ({balance}) observations: {len(rows)}",
            ]
        return [f"Dependent Variable: {dependent}", f"Method: {panel}{method}", date_line(when), *described]

    return lines


def panel_size(calendar: Calendar, rows: NDArray[np.intp]) -> tuple[int, int]:
    """The numbers of periods and of cross-sections."""
    assert calendar.sections is not None
    return len(np.unique(calendar.periods[rows])), len(np.unique(calendar.sections[rows]))
