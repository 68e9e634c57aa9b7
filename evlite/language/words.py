"""Splitting the free text of a command, with quotes and brackets respected."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from evlite.language.tree import quote

STRING = r'"(?:[^"]|"")*"'
_QUOTED = re.compile(STRING)
_PIECES = re.compile(STRING + r'|\s+|[^\s"()\[\]{},=]+|.')
_ENCLOSING = re.compile(r'["(\[{]')
_LAST_NAME = re.compile(r"(?<![\w$@.!])[A-Za-z_][\w$]*$")
_LAG = re.compile(r"\(\s*(-\s*\d+|(-?\d+\s+)?to\s+-?\d+)\s*\)", re.IGNORECASE)
_NEW_TERM = re.compile(r"(?!(and|or)\b)[a-z_@]", re.IGNORECASE)
_NEED_BRACKETS = ("abs", "d", "dlog", "exp", "log", "sqr")
_NAME = re.compile(r"(?<![\w$@!%.\\])(?!\d)[\w$]+|" + STRING)


def top_level(text: str) -> Iterator[tuple[int, str]]:
    """(position, piece) for the pieces outside all brackets. An outermost closing bracket is one."""
    depth = 0
    for match in _PIECES.finditer(text):
        piece = match.group()
        if piece in "([{":
            depth += 1
            continue
        if piece in ")]}":
            depth = max(0, depth - 1)
        if depth == 0:
            yield match.start(), piece


def split_words(text: str) -> list[str]:
    """Split at blanks: `a (b + c) "d e"` is three words. Quotes stay on."""
    if not _ENCLOSING.search(text):
        return text.split()
    words, start = [], 0
    for position, piece in top_level(text):
        if piece.isspace():
            words.append(text[start:position])
            start = position + len(piece)
    return [word for word in (*words, text[start:]) if word]


def split_commas(text: str) -> list[str]:
    if not text.strip():
        return []
    if not _ENCLOSING.search(text):
        return [item.strip() for item in text.split(",")]
    cuts = [-1, *(position for position, piece in top_level(text) if piece == ","), len(text)]
    return [text[start + 1 : end].strip() for start, end in zip(cuts, cuts[1:], strict=False)]


def split_terms(text: str) -> list[str]:
    """Split a list of expressions. Blanks round an operator do not split: `a + b -c` is two terms.

    A `*` at the edge of a longer word is a wildcard.
    """
    terms: list[str] = []
    previous = ""
    for word in (part for whole in split_words(text) for part in _unglued(whole)):
        after_operator = previous == "*" or previous.endswith(("+", "-", "/", "^", "=", "<", ">"))
        is_operator = word in ("+", "-", "*") or word[0] in "/^=<>"
        if terms and (after_operator or is_operator or _is_bracket_of(previous, word)):
            terms[-1] += word
        else:
            terms.append(word)
        previous = word
    return terms


def _unglued(word: str) -> list[str]:
    """`log(x)log(y)` is two terms, since no expression has a name straight after a bracket."""
    if ")" not in word[:-1]:
        return [word]
    cuts = [at + 1 for at, piece in top_level(word) if piece == ")" and _NEW_TERM.match(word, at + 1)]
    return [word[start:end] for start, end in pairwise([0, *cuts, len(word)])]


def _is_bracket_of(name: str, word: str) -> bool:
    """`log (x)` and `x (-1)` are one term each. Any other bracket after a blank starts a new one."""
    if word[0] != "(":
        return False
    last = _LAST_NAME.search(name)
    if last is None:
        return False
    return last.group().lower() in _NEED_BRACKETS or bool(_LAG.fullmatch(word))


@lru_cache(maxsize=4096)  # loops declare the same `scalar a = ...` on every pass
def split_equation(text: str) -> tuple[str, str] | None:
    """The two sides of the first `=` outside brackets, if there is one."""
    for position, piece in top_level(text):
        if piece == "=" and text[position - 1 : position] not in ("<", ">"):
            return text[:position].strip(), text[position + 1 :].strip()
    return None


def take_brackets(text: str) -> tuple[str, str] | None:
    """For `(inside) rest`, the inside and the rest. None if the bracket is never closed."""
    for position, _ in top_level(text):
        return text[1:position], text[position + 1 :]
    return None


def split_keyword(text: str, keyword: str) -> tuple[str, str] | None:
    """The text before and after the first `keyword` that stands as a word outside strings."""
    for match in _keyword_pattern(keyword).finditer(text):
        if match.group(1):
            return text[: match.start()].strip(), text[match.end() :].strip()
    return None


@lru_cache(maxsize=64)
def _keyword_pattern(keyword: str) -> re.Pattern[str]:
    return re.compile(rf"{STRING}|(?<![\w$@!%])({re.escape(keyword)})(?![\w${{])", re.IGNORECASE)


def unquote(text: str) -> str:
    """The contents of one quoted string. Any other text comes back as it is."""
    text = text.strip()
    return text[1:-1].replace('""', '"') if _QUOTED.fullmatch(text) else text


def quote_if_needed(text: str) -> str:
    return quote(text) if not text or re.search(r'[\s"]', text) else text


def replace_names(text: str, replacements: dict[str, str]) -> str:
    """Replace whole object names, given in lower case, outside strings."""
    return _NAME.sub(lambda match: replacements.get(match.group().lower(), match.group()), text)


def wildcard(pattern: str) -> re.Pattern[str]:
    """`*` and `?` as a caseless regular expression with a group for each. Use `fullmatch`."""
    pieces = {"*": "(.*)", "?": "(.)"}
    pattern = re.sub(r"\*+", "*", pattern)
    return re.compile("".join(pieces.get(char) or re.escape(char) for char in pattern), re.IGNORECASE)


def has_wildcard(text: str) -> bool:
    return "*" in text or "?" in text
