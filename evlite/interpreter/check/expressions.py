"""Checking the functions and members of expression trees, whose owners' types may be unsure."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import cache, lru_cache

from evlite.errors import EvliteError, UnsupportedError, did_you_mean, unsupported
from evlite.interpreter import calls
from evlite.language import tree
from evlite.language.parser import parse_with_warnings
from evlite.language.substitution import GLUED_VARIABLE
from evlite.language.words import STRING
from evlite.runtime import registry
from evlite.runtime.registry import ANY_OBJECT, Entry
from evlite.workfile.page import RESERVED_NAMES

# Stands for text that substitution will supply. It is a letter, so most lines still parse.
UNKNOWN = "\u01c2"

_BRACES = re.compile(STRING + r"|(\{[^{}\"]*\}|" + GLUED_VARIABLE + ")", re.IGNORECASE)
_CALLED = re.compile(STRING + r"|(?<![\w$.])(@\w+)")
_FUNCTIONS_WITHOUT_AT = RESERVED_NAMES - {"c", "resid", "na"}


def masked(text: str) -> str:
    """The text with UNKNOWN wherever substitution would change its shape."""
    for _ in range(50 if "{" in text or "!" in text else 0):
        before, text = text, _BRACES.sub(lambda match: UNKNOWN if match.group(1) else match.group(), text)
        if text == before:
            break
    return text


@cache
def all_kinds() -> frozenset[str]:
    owners = {owner for entry in registry.entries() for owner in entry.owners}
    return frozenset(owners | {owner for _, owner, _ in registry.missing()}) - {"", ANY_OBJECT}


@lru_cache(maxsize=4096)
def candidates(what: str, name: str, kinds: frozenset[str]) -> tuple[dict[Entry, str], list[EvliteError]]:
    """What a proc or member may be for an owner of one of these types: each entry with a type that has it,
    and a refusal for each type that lacks it only in evlite."""
    entries, refusals = dict[Entry, str](), list[EvliteError]()
    for kind in sorted(kinds):
        try:
            if entry := registry.resolve(what, name, kind):
                entries.setdefault(entry, kind)
        except UnsupportedError as error:
            refusals.append(error)
    return entries, refusals


@lru_cache(maxsize=1024)
def absence(what: str, name: str, kinds: frozenset[str]) -> EvliteError:
    """Why `candidates` has no entry."""
    refusals = candidates(what, name, kinds)[1]
    if refusals:
        return refusals[0] if len(refusals) == 1 else unsupported(f".{name}")
    if len(kinds) == 1:
        return registry.unknown(what, name, *kinds)
    known = {each for kind in kinds for each in registry.known_names(what, kind)}
    described = "proc or view" if what == "proc" else what
    return EvliteError(f"{name.upper()} is not a {described} of any such object.", did_you_mean(name, known))


def trees_in(value: object) -> Iterator[tree.Node]:
    """The expression trees in whatever an entry's `reads` returned."""
    if isinstance(value, tree.Node):
        yield value
        return
    if is_dataclass(value) and not isinstance(value, type):
        value = [getattr(value, each.name) for each in fields(value)]
    if isinstance(value, Mapping | list | tuple):
        for part in value.values() if isinstance(value, Mapping) else value:
            yield from trees_in(part)


class Expressions:
    """Methods raise the first fault that stops them, and pass those that do not to `report`.

    `kinds` holds the types that each name has been declared with. Any other name may be anything.
    """

    def __init__(self, report: Callable[[EvliteError], None], warn: Callable[[str], None]) -> None:
        self.report = report
        self.warn = warn
        self.kinds: dict[str, frozenset[str]] = {}
        self.forget()

    def forget(self) -> None:
        self.kinds = {"c": frozenset(["coef"]), "resid": frozenset(["series"])}

    def kinds_of(self, name: str) -> frozenset[str]:
        return self.kinds.get(name.lower()) or all_kinds()

    def expression(self, text: str) -> None:
        try:
            node, warnings = parse_with_warnings(text)
        except EvliteError:
            if UNKNOWN not in text:  # which may be an operator, a date or a list
                raise
            self.unsupported_functions(text)
            return
        for warning in warnings:
            self.warn(warning)
        self.walk(node)

    def walk(self, node: tree.Node) -> None:
        pending = [node]
        while pending:
            try:
                pending += reversed(self._node(pending.pop()))
            except EvliteError as error:
                self.report(error)

    def unsupported_functions(self, text: str) -> None:
        """In text of unknown shape an @word may be a keyword, so only what is known to be missing counts."""
        for name in filter(None, _CALLED.findall(text.lower()) if "@" in text else ()):
            try:
                registry.resolve("function", name)
            except UnsupportedError as error:
                self.report(error)

    def _node(self, node: tree.Node) -> tuple[tree.Node, ...]:
        """Check a node, and return the parts of it that are expressions too."""
        target, arguments = (node.target, node.arguments) if isinstance(node, tree.Apply) else (node, ())
        if isinstance(target, tree.Member):
            owner = target.owner.name if isinstance(target.owner, tree.Name) else ""
            if UNKNOWN not in target.name:
                self._member(target.name, self.kinds_of(owner), arguments)
            return arguments if owner else (target.owner, *arguments)
        if not isinstance(target, tree.Name):
            return tree.children(node)
        name = target.name
        if name.startswith("::"):
            raise unsupported(
                f"{name}, a name in the default database,", "Import the data into the workfile."
            )
        if UNKNOWN in name or not (name[0] == "@" or (node is not target and name in _FUNCTIONS_WITHOUT_AT)):
            return arguments
        kinds = _count(registry.lookup("function", name), arguments)
        return tuple(argument for argument, kind in zip(arguments, kinds, strict=True) if kind != "Node")

    def _member(self, name: str, kinds: frozenset[str], arguments: tuple[tree.Node, ...]) -> None:
        entries, refusals = candidates("member", name, kinds)
        misuses = []
        for entry in entries:
            try:
                _count(entry, arguments)
                return
            except EvliteError as error:
                misuses.append(error)
        self.report(misuses[0] if misuses and not refusals else absence("member", name, kinds))


def _count(entry: Entry, arguments: tuple[tree.Node, ...]) -> list[str]:
    """How each argument is read, or an error if there are too few or too many."""
    signature = calls.signature(entry)
    try:
        return signature.kinds(entry, len(arguments))
    except EvliteError:
        is_indexed = entry.kind == "member" and not signature.written
        if not is_indexed and not any(UNKNOWN in str(each) for each in arguments):  # it may hold commas
            raise
    return ["Node" if "Node" in signature.written else "Value"] * len(arguments)
