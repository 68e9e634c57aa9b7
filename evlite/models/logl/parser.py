"""The lines of a logl, read without a workfile."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from evlite.errors import EvliteError, did_you_mean
from evlite.language.formula import dependent_name, solve
from evlite.language.lags import literal
from evlite.language.params import parameter_pairs
from evlite.language.parser import parse_expression
from evlite.language.tree import Node
from evlite.language.words import STRING, split_equation, unquote

KEYWORDS = ("@logl", "@param", "@temp", "@byobs", "@byeqn", "@deriv", "@derivstep")


class Line(NamedTuple):
    """A keyword and its text, or the name of a series and the expression for it. Both empty for a blank."""

    name: str
    text: str = ""
    node: Node | None = None


@dataclass
class Specification:
    assignments: list[tuple[str, Node]] = field(default_factory=list)
    contributions: str = ""
    order: str = ""  # @byobs or @byeqn, if one is given
    starts: list[tuple[str, str, str]] = field(default_factory=list)  # see `parameter_pairs`
    derivatives: list[tuple[str, str, str]] = field(default_factory=list)  # the same, with a series' name
    temporary: list[str] = field(default_factory=list)


@lru_cache(maxsize=1024)
def read_line(line: str) -> Line:
    line = re.sub(rf"({STRING})|'.*", r"\1", unquote(line)).strip()
    keyword = re.match(r"@\w*", line)
    if keyword and keyword.group().lower() in KEYWORDS:
        return Line(keyword.group().lower(), line[keyword.end() :].strip())
    if not line:
        return Line("")
    sides = split_equation(re.sub(r"(?i)^(series|genr)\s+(?=\w)", "", line))
    if sides is None:
        hint = did_you_mean(keyword.group(), KEYWORDS) if keyword else ""
        raise EvliteError(
            f"The line {line} is no assignment.", hint or f"The keywords are {', '.join(KEYWORDS)}."
        )
    left, right = map(parse_expression, sides)
    return Line(dependent_name(left), line, solve(left, right, dependent_name(left), literal))


def parse_lines(lines: list[str]) -> Specification:
    specification = Specification()
    for name, text, node in map(read_line, lines):
        if node is not None:
            specification.assignments.append((name, node))
        elif name == "@logl":
            specification.contributions = text.lower()
        elif name in ("@byobs", "@byeqn"):
            specification.order = name
        elif name in ("@param", "@deriv"):
            (specification.starts if name == "@param" else specification.derivatives).extend(
                parameter_pairs(text)
            )
        elif name == "@temp":
            specification.temporary += text.lower().replace(",", " ").split()
    if not specification.contributions:
        raise EvliteError(
            "The logl has no @logl line.", "Name the series of contributions, as in: @logl terms"
        )
    if specification.contributions not in dict(specification.assignments):
        raise EvliteError(f"No line assigns {specification.contributions.upper()}, which @logl names.")
    return specification
