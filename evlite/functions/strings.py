"""String functions."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from evlite.objects.matrix import Matrix, SVector
from evlite.objects.series import Alpha
from evlite.objects.values import check_length, to_string
from evlite.runtime.context import Value
from evlite.runtime.numbers import format_number, read_number
from evlite.runtime.registry import function


@function("@left", example='@left("evlite", 2)')
def left(text: str, count: int) -> str:
    """The first characters of a string."""
    return text[: max(count, 0)]


@function("@str", example='@str(3.14159, "f.2")')
def number_to_string(x: float | str, format: str = "g.10") -> str:
    """A number as a string, by default with 10 significant digits.

    A format is `[type][t][+][(][$][#][<|=][0][width][.precision][%][)]`. The types are g and z
    (significant digits), f (decimals), e, c (characters), p (times 100), s (no point), r (a ratio), and
    i, h, o, b (whole, in base 10, 16, 8, 2). t separates thousands, `..` swaps the comma and the point,
    and brackets mark negatives. The width is the least, or after < the most, or after = exact.
    """
    return x if isinstance(x, str) else format_number(x, format)


@function("@val", example='@val("1.5")')
def string_to_number(text: str, format: str = "") -> float:
    """The number in a string, or NA.

    In a format, t allows thousands separators and `..` a decimal comma. Its first letter may be r (a
    ratio), i (whole numbers only), h, o, b (base 16, 8, 2) or s, as in "s.2" for an implied point.
    """
    return read_number(text, format)


@function("@right", example='@right("evlite", 4)')
def right(text: str, count: int) -> str:
    """The last characters of a string."""
    return text[-count:] if count > 0 else ""


@function("@mid", example='@mid("evlite", 3, 2)')
def middle(text: str, start: int, count: int | None = None) -> str:
    """The characters from a position on: so many, or else all the rest."""
    rest = text[max(start - 1, 0) :]
    return rest if count is None else left(rest, count)


@function("@len", "@length", "@strlen", example='@len("evlite")')
def length(text: str) -> float:
    """The number of characters."""
    return len(text)


def _recased(x: Value, change: Callable[[str], str]) -> Value:
    if isinstance(x, Alpha | SVector):
        return type(x)(np.frompyfunc(change, 1, 1)(x.values))
    return change(to_string(x))


def _offset(x: Matrix, diagonal: int) -> int:
    return max(-len(x.values), min(diagonal, x.values.shape[1]))


@function("@upper", example='@upper("gdp")')
def upper(x: Value, diagonal: int = 0) -> Value:
    """A string in upper case. A matrix with zeros below its diagonal, or one so many places above it."""
    return (
        Matrix(np.triu(x.values, _offset(x, diagonal))) if isinstance(x, Matrix) else _recased(x, str.upper)
    )


@function("@lower", example='@lower("GDP")')
def lower(x: Value, diagonal: int = 0) -> Value:
    """A string in lower case. A matrix with zeros above its diagonal, or one so many places above it."""
    return (
        Matrix(np.tril(x.values, _offset(x, diagonal))) if isinstance(x, Matrix) else _recased(x, str.lower)
    )


@function("@trim", example='@trim("  gdp ")')
def trim(text: str) -> str:
    """A string without blanks at either end."""
    return text.strip()


@function("@ltrim", example='@ltrim("  gdp")')
def trim_left(text: str) -> str:
    """A string without blanks at its start."""
    return text.lstrip()


@function("@rtrim", example='@rtrim("gdp  ")')
def trim_right(text: str) -> str:
    """A string without blanks at its end."""
    return text.rstrip()


@function("@instr", example='@instr("gdp_uk", "_")')
def find(text: str, part: str, occurrence: int = 1) -> float:
    """The position where a part first occurs, or occurs for the n-th time. 0 if it does not."""
    position = -1
    for _ in range(occurrence if part else 0):
        position = text.find(part, position + 1)
        if position < 0:
            break
    return position + 1


@function("@rinstr", example='@rinstr("a_b_c", "_")')
def find_from_end(text: str, part: str, occurrence: int = 1) -> float:
    """As @instr, but occurrences are counted from the end."""
    position = find(text[::-1], part[::-1], occurrence)
    return position and len(text) - len(part) + 2 - position


@function("@replace", example='@replace("gdp_uk", "uk", "us")')
def replace(text: str, old: str, new: str, count: int | None = None) -> str:
    """A string with every occurrence of a part replaced, or only the first so many."""
    found = text.count(old) if old else 0
    count = found if count is None else min(max(count, 0), found)
    check_length(len(text) + count * (len(new) - len(old)))
    return text.replace(old, new, count)


@function("@insert", example='@insert("gdpuk", "_", 3)')
def insert(text: str, part: str, position: int) -> str:
    """A string with a part inserted after so many characters."""
    check_length(len(text) + len(part))
    return left(text, position) + part + middle(text, position + 1)


@function("@addquotes", example='@addquotes("my file.csv")')
def add_quotes(text: str) -> str:
    """A string with a quotation mark at each end, unless it has one there."""
    return '"' + text.removeprefix('"').removesuffix('"') + '"'


def _inside(text: str, opening: str, closing: str) -> str:
    core = text.strip()
    return core[1:-1] if len(core) > 1 and core[0] == opening and core[-1] == closing else text


@function("@stripquotes", example="@stripquotes(%path)")
def strip_quotes(text: str) -> str:
    """A string without the quotation marks at its ends, if it has both."""
    return _inside(text, '"', '"')


@function("@stripparens", example='@stripparens("(0.12)")')
def strip_brackets(text: str) -> str:
    """A string without the round brackets at its ends, if it has both."""
    return _inside(text, "(", ")")


@function("@stripcommas", example='@stripcommas(",a, b,")')
def strip_commas(text: str) -> str:
    """A string without the commas at its ends, nor the blanks outside them."""
    text = text.lstrip().lstrip(",") if text.lstrip().startswith(",") else text
    return text.rstrip().rstrip(",") if text.rstrip().endswith(",") else text


@function("@asc", example='@asc("A")')
def character_code(text: str) -> float:
    """The code of the first character, or 0 for an empty string."""
    return (text[0].encode("cp1252", "ignore") or [ord(text[0])])[0] if text else 0


@function("@chr", example="@chr(34)")
def character(code: int) -> str:
    """The character with a Windows code from 1 to 255, or else an empty string."""
    return bytes([code]).decode("cp1252", "ignore") if 0 < code < 256 else ""
