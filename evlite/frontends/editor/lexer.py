"""The Pygments lexer. Pygments imports every plugin to look up any name, so the rest is imported late."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from pygments.lexer import Lexer
from pygments.token import Comment, Keyword, Name, Number, String, Text

_TYPES = {
    "comment": Comment.Single,
    "string": String.Double,
    "variable": Name.Variable,
    "function": Name.Function,
    "number": Number,
    "keyword": Keyword,
    "command": Name.Builtin,
}
_TELLTALE = re.compile(r"(?im)^\s*(wf\w+|smpl|series|genr|equation|subroutine|for\s+[!%]\w+|[!%]\w+\s*=)\s")


class EViewsLexer(Lexer):
    name = "EViews"
    aliases = ["eviews", "evlite"]
    filenames = ["*.prg"]

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, Any, str]]:
        from evlite.frontends.highlighting import tokens

        for line in re.finditer(r".+|\n", text):
            position = line.start()
            for kind, piece in tokens(line.group()):
                yield position, _TYPES.get(kind, Text), piece
                position += len(piece)

    @staticmethod
    def analyse_text(text: str) -> float:
        """FoxPro's programs end in .prg too."""
        return 0.5 if _TELLTALE.search(text) else 0.0
