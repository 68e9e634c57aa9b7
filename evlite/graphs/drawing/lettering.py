"""Users' text on a figure. It is never read as mathematics or TeX."""

from __future__ import annotations

import re
from functools import cache
from typing import TYPE_CHECKING, Any

from evlite.objects.graph.parts import Font
from evlite.objects.graph.style import TEXT_SIZE, paint

if TYPE_CHECKING:
    from matplotlib.text import Text

_NOT_IN_XML = re.compile("[\x00-\x09\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_OWN_FONT = "DejaVu Sans"  # comes with matplotlib, so a graph looks the same everywhere
# For the scripts that it lacks, on Windows, macOS and Linux.
_FALLBACKS = ("Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS", "Noto Sans CJK JP")


def printable(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def text_style(font: Font, size: float = TEXT_SIZE, bold: bool = False) -> dict[str, Any]:
    """Keyword arguments for any matplotlib text."""
    installed = _installed_fonts()
    wanted = (font.family, _OWN_FONT, *_FALLBACKS)
    return {
        "fontsize": font.size or size,
        "fontweight": "bold" if (bold if font.bold is None else font.bold) else "normal",
        "fontstyle": "italic" if font.italic else "normal",
        "fontfamily": [*(installed[n.lower()] for n in wanted if n.lower() in installed), "sans-serif"],
        "color": paint(font.color),
        "parse_math": False,
        "usetex": False,
    }


def letter(artist: Text, text: str, font: Font) -> None:
    artist.set(text=printable(text), **text_style(font))


@cache
def _installed_fonts() -> dict[str, str]:
    from matplotlib.font_manager import fontManager

    return {font.name.lower(): font.name for font in fontManager.ttflist}
