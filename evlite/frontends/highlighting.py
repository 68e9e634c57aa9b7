"""Sorting the text of a line into kinds, for colouring. Any text is accepted, finished or not."""

from __future__ import annotations

import re
from collections.abc import Iterator

from evlite.commands.help import KEYWORDS
from evlite.runtime import registry, vocabulary

_TOKEN = re.compile(
    r"""(?P<comment>['\u2018\u2019].*)
      | (?P<string>"[^"]*"?)
      | (?P<variable>[!%][\w$]+|[{}])
      | (?P<function>@\w+)
      | (?P<number>(?:\d[\w.:]*|\.\d\w*))
      | (?P<word>[\w$]+)
      | (?P<other>\s+|.)""",
    re.VERBOSE | re.DOTALL,
)
_OPERATORS = ("and", "or", "not", "local")


def tokens(line: str) -> Iterator[tuple[str, str]]:
    """(kind, text) pairs that add up to the line.

    The kinds are comment, string, variable, function, number, keyword, command, and "" for the rest.
    """
    starts_statement = True
    for match in _TOKEN.finditer(line):
        kind, text = match.lastgroup or "", match.group()
        if kind == "word":
            follows_dot = line[match.start() - 1 : match.start()] == "."
            kind = _word_kind(text.lower(), line[match.end() :], starts_statement, follows_dot)
        yield "" if kind == "other" else kind, text
        if not text.isspace():
            starts_statement = text.lower() in ("then", "else")


def _is_command(word: str) -> bool:
    return ("command", "", word) in vocabulary.documented() or registry.find("command", word) is not None


def _word_kind(word: str, rest: str, starts_statement: bool, follows_dot: bool) -> str:
    if follows_dot:
        return "command"
    if word in KEYWORDS or word in _OPERATORS:
        return "keyword"
    if starts_statement and rest.lstrip()[:1] not in ("=", ".") and _is_command(word):
        return "command"
    if word == "na":
        return "number"
    return "function" if rest[:1] == "(" and registry.find("function", word) else ""
