"""The names that EViews 14 documents, whether or not evlite has them.

Each line of `vocabulary.txt` holds a kind, object types, names, and the options of those names.
`python -m tools.make_vocabulary` writes it. It is read only when a name or option is not in the registry.
"""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

TABLE = Path(__file__).with_name("vocabulary.txt")

Key = tuple[str, str, str]  # command, proc, member or function; the object type or ""; the name

# Marks among the options.
ANY_WORD = "*"  # a bare word may stand there, such as a cell or an object's name
ANY_NUMBER = "#"
UNLISTED = "..."  # there are options, but the help does not say which
HARMLESS = "~"  # before an option that only prints or opens a dialog


@cache
def documented() -> dict[Key, frozenset[str]]:
    rows = ((line + "\t").split("\t") for line in TABLE.read_text(encoding="utf-8").splitlines())
    return {
        (kind, owner, name): frozenset(options.split())
        for kind, owners, names, options, *_ in rows
        for owner in owners.split(" ")
        for name in names.split()
    }


@cache
def options_of(names: tuple[str, ...], owners: tuple[str, ...]) -> frozenset[str]:
    """The options of a command, or of a proc of these types. Each form is taken to have the other's too."""
    found = [
        options
        for (kind, owner, name), options in documented().items()
        if name in names and kind != "function" and (not owner or owner in owners or owners in ((), ("*",)))
    ]
    options = frozenset[str]().union(*found)
    return options - {UNLISTED} or (options if found else frozenset([UNLISTED]))


def option_name(item: str) -> str:
    """`m=` for `M = 5`, `font` for `font(12)`, `legend` for `-legend`. "" for any other shape."""
    match = re.fullmatch(r'[-+]?\s*([\w?$]+)\s*(?:(=).*|\(.*\))?|"(\w+)"', item.lower(), re.DOTALL)
    return "".join(match.groups("")) if match else ""
