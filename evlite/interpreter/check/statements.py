"""Checking one statement against the registry, without a workfile and without running it."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

from evlite.errors import EvliteError, UnsupportedError, did_you_mean, unsupported
from evlite.interpreter import calls
from evlite.interpreter.dispatch import command_entry, read_statement
from evlite.language import tree
from evlite.language.parser import parse_with_warnings
from evlite.language.statements import Assignment, Command, parse_proc
from evlite.language.substitution import GLUED_VARIABLE
from evlite.language.words import (
    STRING,
    has_wildcard,
    split_commas,
    split_equation,
    split_keyword,
    split_terms,
    split_words,
    take_brackets,
    unquote,
)
from evlite.runtime import registry
from evlite.runtime.call import options_and_arguments, parse_options
from evlite.runtime.context import add_in_object
from evlite.runtime.registry import ANY_OBJECT, Entry
from evlite.workfile.page import RESERVED_NAMES, check_name

# Stands for text that substitution will supply. It is a letter, so most lines still parse.
UNKNOWN = "\u01c2"

_BRACES = re.compile(STRING + r"|(\{[^{}\"]*\}|" + GLUED_VARIABLE + ")", re.IGNORECASE)
_CALLED = re.compile(STRING + r"|(?<![\w$.])(@\w+)")
_OUTPUTS = {"table", "graph", "text", "spool"}
_ALSO_OF_MODELS = ("makegroup", "merge", "update")  # where they take other options
_LISTS = ("group", "add", "ls")  # their arguments are series expressions


def masked(text: str) -> str:
    """The text with UNKNOWN wherever substitution would change its shape."""
    for _ in range(50):
        before, text = text, _BRACES.sub(lambda match: UNKNOWN if match.group(1) else match.group(), text)
        if text == before:
            break
    return text


@cache
def _all_kinds() -> list[str]:
    owners = {owner for entry in registry.entries() for owner in entry.owners}
    return sorted((owners | {owner for _, owner, _ in registry.missing()}) - {"", ANY_OBJECT})


class Reviewer:
    """Methods raise the first fault that stops them, and pass those that do not to `report`.

    `kinds` holds the types that each name has been declared with. Any other name may be anything.
    """

    def __init__(self, report: Callable[[EvliteError], None], warn: Callable[[str], None]) -> None:
        self.report = report
        self.warn = warn
        self.kinds: dict[str, set[str]] = {"c": {"coef"}, "resid": {"series"}}

    def statement(self, text: str) -> None:
        try:
            statement = read_statement(text)
        except EvliteError:
            if UNKNOWN not in text:
                raise
            return
        if isinstance(statement, Assignment):
            for side in (statement.target, statement.expression)[not statement.target :]:  # `=x` shows x
                self.expression(side)
        elif statement.owner:
            self._proc(statement)
        elif UNKNOWN not in statement.name:
            self._command(statement)

    def expression(self, text: str) -> None:
        try:
            node, warnings = parse_with_warnings(text)
        except EvliteError:
            if UNKNOWN not in text:  # which may be an operator, a date or a list
                raise
            self._unsupported_functions(text)
            return
        for warning in warnings:
            self.warn(warning)
        pending = [node]
        while pending:
            try:
                pending += reversed(self._node(pending.pop()))
            except EvliteError as error:
                self.report(error)

    def _node(self, node: tree.Node) -> tuple[tree.Node, ...]:
        """Check a node, and return the parts of it that are expressions too."""
        target, arguments = (node.target, node.arguments) if isinstance(node, tree.Apply) else (node, ())
        if isinstance(target, tree.Member):
            owner = target.owner.name if isinstance(target.owner, tree.Name) else ""
            self._for_any_kind(owner, "member", target.name, lambda entry: _count(entry, arguments))
            return arguments if owner else (target.owner, *arguments)
        if not isinstance(target, tree.Name):
            return tree.children(node)
        name = target.name
        if name == "_this":
            raise add_in_object()
        is_called = node is not target and name in RESERVED_NAMES - {"c", "resid", "na"}
        if UNKNOWN in name or not (name[0] == "@" or is_called):
            return arguments
        kinds = _count(registry.lookup("function", name), arguments)
        return tuple(argument for argument, kind in zip(arguments, kinds, strict=True) if kind != "Node")

    def _unsupported_functions(self, text: str) -> None:
        """In text of unknown shape an @word may be a keyword, so only what is known to be missing counts."""
        for name in filter(None, _CALLED.findall(text.lower())):
            try:
                registry.lookup("function", name)
            except UnsupportedError as error:
                self.report(error)
            except EvliteError:
                continue

    def _for_any_kind(
        self, owner: str, what: str, name: str, test: Callable[[Entry], object]
    ) -> Entry | None:
        """The proc or member that passes the test for some type that the owner may have."""
        if owner.lower() == "_this":
            raise add_in_object()
        if UNKNOWN in name:
            return None
        # Two names built by substitution look alike here, so a declaration of one says nothing of the other.
        declared = [] if UNKNOWN in owner else sorted(self.kinds.get(owner.lower(), ()))
        misused, missing, unknown = (list[EvliteError]() for _ in range(3))
        for kind in declared or _all_kinds():
            entry = None
            try:
                entry = registry.lookup(what, name, kind)
                test(entry)
                return entry
            except EvliteError as error:
                is_missing = isinstance(error, UnsupportedError)
                (misused if entry else missing if is_missing else unknown).append(error)
        if misused and not (missing and name in _ALSO_OF_MODELS):
            raise misused[0]
        if missing:
            raise missing[0] if len(missing) == 1 else unsupported(f".{name}")
        if left_out := [kind for kind in declared if registry.find("command", kind) is None]:
            raise unsupported(f"{left_out[0]}.{name}")
        if len(unknown) == 1:
            raise unknown[0]
        known = [each for kind in declared or _all_kinds() for each in registry.names(what, kind)]
        described = "proc or view" if what == "proc" else what
        raise EvliteError(
            f"{name.upper()} is not a {described} of any such object.", did_you_mean(name, known)
        )

    def _proc(self, command: Command) -> None:
        entry = self._for_any_kind(command.owner, "proc", command.name, lambda e: _options(e, command))
        for warning in _options(entry, command) if entry else ():
            self.warn(warning)
        if entry is not None and entry.name != "append":  # appended lines are read when they are used
            self._arguments(entry, command)

    def _command(self, command: Command) -> None:
        first = re.match(r"[\w$]+", command.arguments)
        if first and command.name in _all_kinds():
            self.kinds.setdefault(first.group().lower(), set()).add(command.name)
        entry = command_entry(command.name, self.kinds.get)
        for warning in _options(entry, command):
            self.warn(warning)
        if entry.declares:
            self._declaration(entry, command)
        elif entry.name in ("show", "print", "freeze", "do"):
            self._view(command.arguments)
        else:
            self._arguments(entry, command)
        self._follow_names(entry, command)

    def _declaration(self, entry: Entry, command: Command) -> None:
        text = command.tail if entry.free_text else command.arguments
        for size in split_commas(command.options) if entry.positional and entry.declares != "graph" else []:
            self.expression(size)
        name = re.match(r"[\w$]+(?=$|[\s=.])", text)
        if name and UNKNOWN not in name.group():
            if name.group().lower() not in ("c", "resid"):
                check_name(name.group())
            self.kinds.setdefault(name.group().lower(), set()).add(entry.declares)
        if combined := parse_proc(text):
            outer = self.kinds.get(combined.owner.lower())
            self.kinds[combined.owner.lower()] = {entry.declares}
            try:
                self._proc(combined)
            finally:
                self.kinds[combined.owner.lower()] = outer or set()
        elif entry.declares in ("group", "sample"):
            self._arguments(entry, command, " ".join(split_words(text)[1:]).removeprefix("="))
        elif entry.declares == "equation" and name and (rest := text[name.end() :].strip(" =")):
            self._terms(rest, is_formula=True)
        elif sides := split_equation(text):
            for side in sides:
                self.expression(side)
        elif not text:
            raise EvliteError(f"{entry.name} needs a name.", f"Write: {entry.syntax}")

    def _view(self, text: str) -> None:
        words = split_words(text)
        first = words[0].partition("(")[0].lower() if words else ""
        if command := parse_proc(text):
            self._proc(command)
        elif len(words) > 1 and first not in ("d", *self.kinds) and registry.find("command", first):
            self._unsupported_functions(text)  # a command, or a series of that name
        else:
            self._terms(text)

    def _arguments(self, entry: Entry, command: Command, text: str | None = None) -> None:
        text = (command.tail if entry.free_text else command.arguments) if text is None else text
        if entry.name in _LISTS:
            self._terms(text, is_formula=entry.name == "ls")
        elif entry.name in ("smpl", "sample"):
            if parts := split_keyword(text, "if"):
                self.expression(parts[1])
        elif entry.name in ("setmaxerrs", "seterrcount", "@uiprompt"):
            self.expression(entry.name + text if entry.name[0] == "@" else text)
        elif entry.name == "mode" and "ver4" in text.lower():
            raise unsupported("Version 4 substitution")
        elif entry.name == "shell":
            self.warn("shell runs only under --allow-shell.")
        elif not entry.free_text:
            self._unsupported_functions(text)

    def _terms(self, text: str, is_formula: bool = False) -> None:
        sides = split_equation(text)
        if sides and len(split_terms(sides[0])) == 1 and is_formula:
            self.expression(text)
            return
        for term in split_terms(" ".join(split_commas(text))):
            if term != "@" and not (has_wildcard(term) and re.fullmatch(r"[\w$*?\\:]+", term)):
                self.expression(term)

    def _follow_names(self, entry: Entry, command: Command) -> None:
        words = [unquote(word).lower() for word in split_words(command.arguments)]
        if entry.name == "freeze":
            for name in (item.lower() for item in split_commas(command.options) if "=" not in item):
                self.kinds.setdefault(name, set()).update(_OUTPUTS)
        elif entry.name in ("delete", "rename", "copy"):
            for word in words[entry.name == "copy" :]:
                self.kinds.pop(word, None)


def _count(entry: Entry, arguments: tuple[tree.Node, ...]) -> list[str]:
    """How each argument is read, or an error if there are too few or too many."""
    signature = calls.signature(entry)
    is_indexed = entry.kind == "member" and not signature.written
    if is_indexed or any(UNKNOWN in str(argument) for argument in arguments):  # it may hold commas
        return ["Node" if "Node" in signature.written else "Value"] * len(arguments)
    return signature.kinds(entry, len(arguments))


def _options(entry: Entry, command: Command) -> tuple[str, ...]:
    if entry.free_text:
        return ()
    if command.arguments.startswith("(") and not command.options and not take_brackets(command.arguments):
        raise EvliteError("Syntax error: the bracket round the options is not closed.")
    items = split_commas(options_and_arguments(entry, command, lambda _: False)[0])
    return parse_options(
        ",".join(i for i in items if not re.search(f"[{UNKNOWN}!%]", i.partition("=")[0])), entry
    ).warnings
