"""Graphs, tables and texts as the pages of one PDF."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import BinaryIO

from evlite.graphs.drawing.render import figure
from evlite.objects.graph import Graph
from evlite.workfile.page import WorkfileObject

_PDF_LINES = 70  # on a page
_PDF_POINTS = 8


def write_pdf(file: BinaryIO, items: Sequence[WorkfileObject]) -> None:
    from matplotlib.backends.backend_pdf import PdfPages
    from matplotlib.figure import Figure

    with warnings.catch_warnings(), PdfPages(file) as pages:
        warnings.filterwarnings("ignore", "Glyph")
        for item in items:
            if isinstance(item, Graph):
                pages.savefig(figure(item))
                continue
            lines = item.as_text().split("\n")
            for start in range(0, len(lines), _PDF_LINES):
                page, text = Figure(figsize=(1, 1)), "\n".join(lines[start : start + _PDF_LINES])
                page.text(0, 1, text or " ", family="monospace", size=_PDF_POINTS, va="top", parse_math=False)
                pages.savefig(page, bbox_inches="tight", pad_inches=0.3)
