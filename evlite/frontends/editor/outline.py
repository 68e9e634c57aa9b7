"""What a program defines, found by the shape of its lines. They need not nest or be finished."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from evlite.interpreter.check.expressions import all_kinds
from evlite.language.source import Line

_NAME = r"(?!\d)[\w$]+(?![\w${!])"
_SUBROUTINE = re.compile(rf"subroutine\s+(?:local\s+)?({_NAME})", re.IGNORECASE)
_PARAMETER = re.compile(r"(\w+)\s+([!%]?[\w$]+)")
_VARIABLES = re.compile(r"(?:for\s+)?(![\w$]+|%[\w$]+)\s*=|for((?:\s+%[\w$]+)+)", re.IGNORECASE)
_DECLARATION = re.compile(rf"(\w+)\s*(?:\((?:[^()]|\([^()]*\))*\)\s*|\s)({_NAME})")
_FROZEN = re.compile(rf"freeze\s*\((?:\s*mode\s*=\s*\w+\s*,)?\s*({_NAME})\s*[,)]", re.IGNORECASE)


@dataclass
class Symbol:
    """`kind` is subroutine, variable, a type of object, or "" for an object of unknown type."""

    name: str
    kind: str
    line: Line
    last: int = 0  # the number of a subroutine's last line
    inside: list[Symbol] = field(default_factory=list)

    @property
    def is_in_main_file(self) -> bool:
        return self.line.included_from is None


def outline(lines: list[Line]) -> list[Symbol]:
    """The first definition of each name. A subroutine holds its parameters and what it defines."""
    symbols, seen = list[Symbol](), set[tuple[int, str]]()
    subroutine: Symbol | None = None
    for line in lines:
        found = list(_defined(line.text))
        if header := _SUBROUTINE.match(line.text):
            symbols.append(subroutine := Symbol(header.group(1), "subroutine", line))
            found = [(name, kind.lower()) for kind, name in _PARAMETER.findall(line.text, header.end())]
        for name, kind in found:
            if (key := (id(subroutine), name.lower())) not in seen:
                seen.add(key)
                symbol = Symbol(name, "variable" if name[0] in "!%" else kind, line)
                (subroutine.inside if subroutine else symbols).append(symbol)
        if subroutine and line.file == subroutine.line.file:
            subroutine.last = line.number
        if line.text.lower() == "endsub":
            subroutine = None
    return symbols


def _defined(text: str) -> Iterator[tuple[str, str]]:
    if variables := _VARIABLES.match(text):
        yield from ((name, "") for name in (variables.group(1) or variables.group(2)).split())
    elif frozen := _FROZEN.match(text):
        yield frozen.group(1), ""
    elif declared := _DECLARATION.match(text):
        kind = declared.group(1).lower()
        if kind in all_kinds() or kind in ("genr", "frml"):
            yield declared.group(2), kind if kind in all_kinds() else "series"
