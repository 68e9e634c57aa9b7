"""Lists of words separated by blanks. A quoted phrase is one word, and letter case matters."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, zip_longest

import numpy as np

from evlite.errors import EvliteError
from evlite.functions.arguments import at_least, one_of
from evlite.functions.strings import strip_quotes
from evlite.language.collation import sort_key
from evlite.language.encoding import decode
from evlite.language.tree import number_text, quote
from evlite.language.words import STRING, quote_if_needed, unquote
from evlite.objects.matrix import SVector
from evlite.objects.series import Alpha
from evlite.objects.values import Data, array_operands, check_length, shaped_like, to_number, to_string
from evlite.runtime.context import Context, Value
from evlite.runtime.numbers import read_number
from evlite.runtime.registry import function

_WORD = re.compile(r'(?:"[^"]*"|\S)+')


def words_of(text: str) -> list[str]:
    """With their quotes."""
    return _WORD.findall(text) if '"' in text else text.split()


# A loop takes one word after another from the same list. What this gives must not be changed.
_remembered_words = lru_cache(maxsize=16)(words_of)


def _bare(text: str) -> list[str]:
    return [unquote(word) for word in words_of(text)] if '"' in text else text.split()


def _joined(words: Iterable[str]) -> str:
    text = " ".join(filter(None, words))
    check_length(len(text))
    return text


@function("@wcount", example='@wcount("uk us jp")')
def count(words: str) -> float:
    """The number of words."""
    return len(_remembered_words(words))


def _nth(words: Sequence[str], position: int) -> str:
    return words[position - 1] if 1 <= position <= len(words) else ""


@function("@word", example='@word("uk us jp", 2)')
def word(words: str, position: int) -> str:
    """One word, without its quotes. Beyond the list it is empty."""
    return unquote(quoted_word(words, position))


@function("@wordq", example='@wordq("uk us jp", 2)')
def quoted_word(words: str, position: int) -> str:
    """One word, with any quotes that it has."""
    return _nth(_remembered_words(words), position)


@function("@wleft", example='@wleft("uk us jp", 2)')
def left(words: str, count: int) -> str:
    """The first words."""
    return _joined(words_of(words)[: max(count, 0)])


@function("@wright", example='@wright("uk us jp", 2)')
def right(words: str, count: int) -> str:
    """The last words."""
    return _joined(words_of(words)[-count:]) if count > 0 else ""


@function("@wmid", example='@wmid("uk us jp", 2, 1)')
def middle(words: str, start: int, count: int | None = None) -> str:
    """The words from a position on: so many, or else all the rest."""
    return _joined(words_of(words)[max(start - 1, 0) :][: None if count is None else max(count, 0)])


def _positions(words: str, word: str) -> list[int]:
    return [index for index, each in enumerate(_bare(words), 1) if each == strip_quotes(word)]


@function("@wfind", example='@wfind("uk us jp", "us")')
def find(words: str, word: str) -> float:
    """The position of a word, or 0."""
    return min(_positions(words, word), default=0)


@function("@wfindnc", example='@wfindnc("UK US JP", "us")')
def find_caseless(words: str, word: str) -> float:
    """The position of a word in any letter case, or 0."""
    return find(words.lower(), word.lower())


@function("@wrfind", example='@wrfind("a b a", "a")')
def find_last(words: str, word: str) -> float:
    """The last position of a word, or 0."""
    return max(_positions(words, word), default=0)


@function("@wrfindnc", example='@wrfindnc("A B A", "a")')
def find_last_caseless(words: str, word: str) -> float:
    """The last position of a word in any letter case, or 0."""
    return find_last(words.lower(), word.lower())


@function("@wunique", example='@wunique("a b a")')
def unique(words: str) -> str:
    """The list without repeats."""
    return _joined(dict.fromkeys(words_of(words)))


@function("@wunion", example='@wunion("a b", "b c")')
def union(first: str, second: str) -> str:
    """The words in either list, each once."""
    return unique(f"{first} {second}")


@function("@wintersect", example='@wintersect("a b", "b c")')
def intersection(first: str, second: str) -> str:
    """The words in both lists, each once, in the order of the second."""
    others = set(words_of(first))
    return _joined(word for word in dict.fromkeys(words_of(second)) if word in others)


@function("@wnotin", example='@wnotin("a b", "b c")')
def difference(first: str, second: str) -> str:
    """The words of the first list that are not in the second."""
    others = set(words_of(second))
    return _joined(word for word in words_of(first) if word not in others)


@function("@wsort", example='@wsort("us jp uk")')
def sort(words: str, order: str = "a") -> str:
    """The words in "a" (ascending) or "d" (descending) alphabetical order."""
    descending = one_of(order, ("a", "d"), "an order: ascending or descending") == "d"
    return _joined(sorted(words_of(words), key=lambda word: sort_key(unquote(word)), reverse=descending))


def _pattern(pattern: str) -> re.Pattern[str]:
    """A group for each wildcard. Every `*` but the last takes as little as it can and is never retried,
    so that matching takes linear time."""
    first, *rest = (re.escape(part).replace(r"\?", "(.)") for part in pattern.split("*"))
    middle = "".join(f"(?>(.*?){part})" for part in rest[:-1])
    return re.compile(first + middle + (f"(.*){rest[-1]}" if rest else ""))


def _filtered(words: str, patterns: str, keep: bool) -> str:
    compiled = [_pattern(pattern) for pattern in _bare(patterns)]
    pairs = zip(words_of(words), _bare(words), strict=True)
    return _joined(word for word, bare in pairs if any(p.fullmatch(bare) for p in compiled) == keep)


@function("@wkeep", example='@wkeep("gdp_uk gdp_us cpi_uk", "gdp*")')
def keep(words: str, patterns: str) -> str:
    """The words that fit any of some patterns with * and ?."""
    return _filtered(words, patterns, keep=True)


@function("@wdrop", example='@wdrop("gdp_uk gdp_us cpi_uk", "*_us")')
def drop(words: str, patterns: str) -> str:
    """The words that fit none of some patterns with * and ?."""
    return _filtered(words, patterns, keep=False)


def _filled(template: str, wildcards: str, parts: Sequence[str]) -> str:
    """The template with its wildcards replaced, in order, by the parts."""
    remaining = iter(parts)
    return re.sub(wildcards, lambda _: next(remaining, ""), template)


@function("@wreplace", example='@wreplace("gdp_uk cpi_uk", "*_uk", "*_us")')
def replace_words(words: str, pattern: str, replacement: str, which: str = "first") -> str:
    """Rewrite the words that fit a pattern. Each * or ? in the replacement stands for that in the pattern.

    With "all", a pattern such as "*a*" is applied again to the rest of the word.
    """
    compiled = _pattern(pattern)
    again = one_of(which, ("first", "all"), "a choice of occurrences") == "all"
    again = again and pattern[:1] == pattern[-1:] == replacement[-1:] == "*" and bool(pattern.strip("*"))
    check_length(len(words) * (len(replacement) + 1) if again else len(words_of(words)) * len(replacement))

    def rewrite(word: str) -> str:
        done = []
        while again and (match := compiled.fullmatch(word)):
            done.append(_filled(replacement[:-1], r"[*?]", match.groups()[:-1]))
            word = match.groups()[-1]
        match = compiled.fullmatch(word)
        return "".join(done) + (_filled(replacement, r"[*?]", match.groups()) if match else word)

    return _joined(map(rewrite, words_of(words)))


@function("@wcross", example='@wcross("gdp cpi", "uk us", "?_?")')
def cross(first: str, second: str, pattern: str = "??") -> str:
    """Each word of the first list joined to each of the second. They replace the two ? of the pattern."""
    lefts, rights = words_of(first), words_of(second)
    check_length(len(first) * len(rights) + (len(second) + len(pattern) * len(rights)) * len(lefts))
    before, between, after = [*pattern.split("?", 2), "", ""][:3]
    if pattern.count("?") != 2:
        raise EvliteError("The pattern of @wcross needs one ? for each list.", 'For example: "?_?".')
    return _joined(before + left + between + right + after for left in lefts for right in rights)


@function("@winterleave", example='@winterleave("a b", "1 2")')
def interleave(first: str, second: str, first_count: int = 1, second_count: int = 1) -> str:
    """Words from two lists in turn, so many at a time from each. A list that runs out gives `""`."""

    def runs(words: list[str], size: int) -> list[str]:
        return [_joined(words[i : i + size]) for i in range(0, len(words), at_least(1, size, "A count"))]

    pairs = zip_longest(
        runs(words_of(first), first_count), runs(words_of(second), second_count), fillvalue='""'
    )
    return _joined(chain.from_iterable(pairs))


@function("@wdelim", example='@wdelim("a,b,c", ",", " ")')
def change_delimiter(words: str, old: str, new: str) -> str:
    """A list with another separator, and no blanks beside it."""
    items = words_of(words) if old == " " else [item.strip() for item in words.split(old)] if old else [words]
    check_length(len(words) + len(items) * len(new))
    return new.join(items)


@function("@winsert", example='@winsert("uk jp", "us", 1)')
def insert(words: str, others: str, position: int) -> str:
    """A list with others inserted after so many words."""
    return _joined([left(words, position), others, middle(words, position + 1)])


@function("@wsplit", example='@wsplit("uk us jp")')
def split(words: str) -> SVector:
    """The words as an svector. With no words it has one empty element."""
    return SVector.of(_bare(words) or [""])


@function("@wjoin", example="@wjoin(sv)")
def join(words: SVector) -> str:
    """An svector as a list. An element with blanks is quoted."""
    return _joined(quote_if_needed(word) if " " in word else word for word in words.values.ravel())


_DELIMITERS = {"t": "\t", "tabs": "\t", ",": ",", "c": ",", "comma": ",", "cr": "\n", "nl": "\n"}


@function("@wread", example='@wread("countries.txt")')
def read(context: Context, file: str, mode: str = "") -> str:
    """The fields of a text file, separated by blanks. A field that holds quotes is quoted.

    The mode says what ends a field: "tabs", "comma" or "nl" (the end of a line). With none, the file
    decides. "raw" gives the text as it is.
    """
    text = decode(context.input_path(file, (".txt",)).read_bytes())
    if mode and one_of(mode, [*_DELIMITERS, "raw"], "a mode of @wread") == "raw":
        return text
    unquoted = re.sub(STRING, "", text)
    delimiter = _DELIMITERS.get(mode.lower()) or next((mark for mark in "\t," if mark in unquoted), "")
    if not delimiter:
        return _joined(words_of(text))
    fields = (re.sub(r"[\0-\x1f]", " ", field).strip() for field in re.split(f"[\r\n{delimiter}]", text))
    return _joined(quote(field) if '"' in field else field for field in fields)


@function("@inlist", example='@inlist(code, "uk us")')
def in_list(x: Data, words: Value) -> Value:
    """1 where a number or string is among the words of a list, and otherwise 0."""
    listed, arrays = (
        _bare(number_text(words) if isinstance(words, float) else to_string(words)),
        array_operands([x]),
    )
    if isinstance(x, str | Alpha | SVector):
        found = np.isin(arrays[0].values if arrays else str(x), listed)
    else:
        found = np.isin(arrays[0].values if arrays else to_number(x), [read_number(word) for word in listed])
    return shaped_like(found, arrays) if arrays else float(found)
