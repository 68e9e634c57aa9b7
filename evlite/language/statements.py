"""The shape of one line after substitution. Arguments stay text: each command reads its own."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from evlite.errors import EvliteError, shorten
from evlite.language.words import split_equation, take_brackets

_HEAD = re.compile(r"[@!%]?[\w$]+(?:::[\w$]*)?(?:\\[\w$]+)?")
_PATH = re.compile(r"\s*(?:\([^()]*\))?\s+/[\w.]")
_PROC = re.compile(r"\.([\w$]+)")


@dataclass(frozen=True)
class Assignment:
    """`target = expression`, where the target is a variable, an object, an element or a formula."""

    target: str
    expression: str


@dataclass(frozen=True)
class Command:
    """`name(options) arguments`, or `owner.name(options) arguments` for a proc or view.

    `tail` is everything after the name, for commands that take no options.
    """

    owner: str
    name: str
    options: str
    arguments: str
    tail: str


@lru_cache(maxsize=8192)
def parse_statement(text: str) -> Assignment | Command:
    head = _HEAD.match(text)
    rest = text[head.end() :].lstrip() if head else text
    if head and (command := parse_proc(text)):
        return command
    after_brackets = _options(rest)[1] if head else rest
    has_path = head is not None and _PATH.match(text, head.end())  # `import /data/a.csv colhead=1`
    may_assign = head is None or (after_brackets[:1] in tuple("=+-*/^(") and not has_path)
    if may_assign and (sides := split_equation(text)):
        return Assignment(*sides)
    if head is None or head.group()[0] in "!%" or head.group()[0].isdigit():
        raise EvliteError(
            f'Syntax error: "{shorten(text)}" is neither a command nor an assignment.',
            "To use a string variable as a command or a name, put it in braces: {%x}.",
        )
    return Command("", head.group().lower(), *_options_and_arguments(text[head.end() :]), rest)


def parse_proc(text: str) -> Command | None:
    """`owner.name(options) arguments`, or None if the text has another shape."""
    head = _HEAD.match(text)
    if head is None or head.group()[0] in "!%" or head.group()[0].isdigit():
        return None
    owner, rest = head.group(), text[head.end() :]
    if rest.startswith("(") and (parts := take_brackets(rest)):  # a group's member: g(1).line
        owner, rest = f"{owner}({parts[0]})", parts[1]
    proc = _PROC.match(rest)
    if proc is None:
        return None
    rest = rest[proc.end() :]
    return Command(owner, proc.group(1).lower(), *_options_and_arguments(rest), rest.lstrip())


def _options_and_arguments(text: str) -> tuple[str, str]:
    """Brackets after a blank are still options, unless they open an expression: `show (a + b)/2`."""
    options, arguments = _options(text.lstrip())
    is_operand = text[:1].isspace() and "=" not in options and re.match(r"[/^]|[-+*]\s*[\w(@!.]", arguments)
    return ("", text.lstrip()) if options and is_operand else (options, arguments)


def _options(text: str) -> tuple[str, str]:
    parts = take_brackets(text) if text.startswith("(") else None
    return (parts[0], parts[1].strip()) if parts else ("", text)
