"""Checking one statement with the code that would run it, but without a workfile."""

from __future__ import annotations

import re
from collections.abc import Callable
from difflib import get_close_matches
from functools import cached_property, lru_cache
from pathlib import Path

from evlite.commands import addins
from evlite.errors import EvliteError, UnsupportedError, unsupported
from evlite.interpreter import dispatch
from evlite.interpreter.check.expressions import (
    UNKNOWN,
    Expressions,
    absence,
    all_kinds,
    candidates,
    trees_in,
)
from evlite.language.statements import Assignment, Command, parse_proc
from evlite.language.words import (
    STRING,
    has_wildcard,
    split_commas,
    split_equation,
    split_terms,
    split_words,
    take_brackets,
    unquote,
)
from evlite.objects.group import listed_expressions
from evlite.runtime import registry
from evlite.runtime.call import Options, options_and_arguments, parse_options
from evlite.runtime.records import AddIns
from evlite.runtime.registry import Entry
from evlite.workfile.page import check_name

MISSPELT = 0.8  # how like a known name an unknown one must be, to count as a typing error and not an add-in

_OUTPUTS = frozenset(["table", "graph", "text", "spool"])
_VARIABLE = re.compile(STRING + r"|([!%][\w$]+)")
# After these, a name may stand for another object than the one declared.
_OTHER_OBJECTS = re.compile(r"(wf|page)(open|load|select|create|use|close|copy|delete)")


class Reviewer(Expressions):
    """`addin_nearby` gives the file near the program that suggests an add-in of some name."""

    def __init__(
        self,
        report: Callable[[EvliteError], None],
        warn: Callable[[str], None],
        addin_nearby: Callable[[str], Path | None],
    ) -> None:
        super().__init__(report, warn)
        self.addin_nearby = addin_nearby
        self.addins: set[str] = set()  # that the program has registered

    def statement(self, text: str) -> None:
        if dispatch.is_dialog(text):
            self.expression(text)
            return
        try:
            statement = dispatch.read_statement(text, self._is_object)
        except EvliteError:
            if UNKNOWN not in text:
                raise
            return
        if isinstance(statement, Assignment):
            for side in (statement.target, statement.expression)[not statement.target :]:  # `=x` shows x
                self.expression(side)
        elif statement.owner:
            self._proc(statement, self.kinds_of(statement.owner))
        elif UNKNOWN not in statement.name:
            self._command(statement)

    def _is_object(self, name: str) -> bool:
        return name.lower() in self.kinds

    def _declare(self, name: str, kinds: frozenset[str]) -> None:
        if UNKNOWN not in name:  # two names built by substitution look alike here
            self.kinds[name.lower()] = self.kinds.get(name.lower(), frozenset()) | kinds

    # Names that the registry lacks

    @cached_property
    def _installed(self) -> AddIns:
        return addins.installed()

    def _absent(self, name: str, what: str, error: EvliteError, is_sure: bool = True) -> None:
        """It is EViews' own, an add-in, or a typing error. Unless `is_sure`, the owner's type is unknown."""
        is_own = isinstance(error, UnsupportedError)
        if name in self.addins or any(name == key[1] for key in self._installed):
            return
        if not (is_own and is_sure) and (evidence := self.addin_nearby(name)):
            self.warn(f"{name.upper()} seems to be an add-in, which must be registered: see {evidence.name}.")
        elif (
            is_own
            or name in dispatch.FROM_OTHER_LANGUAGES
            or self._is_object(name)
            or _is_misspelt(what, name)
        ):
            self.report(error)
        else:
            problem = f"{name.upper()} is neither part of EViews nor an add-in that is installed here."
            nearest = error.hint.replace(dispatch.ADDIN_HINT, "")
            self.report(UnsupportedError(problem, f"{nearest} {dispatch.ADDIN_HINT}".strip()))

    # Commands and procs

    def _proc(self, command: Command, kinds: frozenset[str]) -> None:
        if UNKNOWN in command.name:
            return
        entries, refusals = candidates("proc", command.name, kinds)
        if not entries:
            self._absent(command.name, "proc", absence("proc", command.name, kinds), len(kinds) == 1)
            return
        outcomes = [(entry, *self._outcome(entry, command)) for entry in entries]
        # The reading that fits best stands for the type that the owner has.
        entry, errors, warnings = min(outcomes, key=lambda each: (len(each[1]), len(each[2])))
        for error in errors:
            if refusals and not isinstance(error, UnsupportedError) and _balances(command.tail):
                self.warn(f"If {command.owner.upper()} is of type {entries[entry]}: {error.problem}")
            else:
                self.report(error)
        for warning in [] if refusals else warnings:  # they may be another type's options
            self.warn(warning)

    def _outcome(self, entry: Entry, command: Command) -> tuple[list[EvliteError], list[str]]:
        errors, warnings = list[EvliteError](), list[str]()
        outer, self.report, self.warn = (self.report, self.warn), errors.append, warnings.append
        try:
            self._arguments(entry, self._options(entry, command)[1])
        except EvliteError as error:
            errors.append(error)
        finally:
            self.report, self.warn = outer
        return errors, warnings

    def _options(self, entry: Entry, command: Command) -> tuple[Options, str]:
        """The options that are written out, and the text of the arguments."""
        text, arguments = options_and_arguments(entry, command, self._is_object)
        if not entry.free_text and command.tail.startswith("(") and not take_brackets(command.tail):
            raise EvliteError("Syntax error: the bracket round the options is not closed.")
        plain = (
            item for item in split_commas(text) if not re.search(f"[{UNKNOWN}!%]", item.partition("=")[0])
        )
        options = parse_options(",".join(plain), entry)
        for warning in options.warnings:
            self.warn(warning)
        return options, arguments

    def _command(self, command: Command) -> None:
        name = re.match(r"[\w$]+(?=$|[\s=.])", command.arguments)
        if name and command.name in all_kinds():
            self._declare(name.group(), frozenset([command.name]))
        try:
            entry = dispatch.command_entry(command.name, self._is_object)
        except EvliteError as error:
            if re.match(r"[-+*/^<>:,]", command.tail):  # no add-in is called so
                raise
            self._absent(command.name, "command", error)
            return
        options, text = self._options(entry, command)
        self._follow_names(entry, options, text)
        if entry.declares:
            self._declaration(entry, command, text)
        elif entry.name in ("show", "print", "freeze"):
            self._view(text)
        elif entry.name == "do":
            self.statement(text)
        else:
            self._arguments(entry, text)

    def _declaration(self, entry: Entry, command: Command, text: str) -> None:
        for size in split_commas(command.options) if entry.positional and entry.declares != "graph" else []:
            self.expression(size)
        name = re.match(r"[\w$]+(?=$|[\s=.])", text)
        if name and UNKNOWN not in name.group() and name.group().lower() not in ("c", "resid"):
            check_name(name.group())
        if name:
            self._declare(name.group(), frozenset([entry.declares]))
        if combined := dispatch.declared_proc(entry, command, self._is_object):
            self._proc(combined, frozenset([entry.declares]))
        elif not text:
            raise EvliteError(f"{entry.name} needs a name.", f"Write: {entry.syntax}")
        elif entry.reads or entry.declares == "equation":
            self._arguments(entry, text)
        else:
            for side in split_equation(text) or ():
                self.expression(side)

    def _view(self, text: str) -> None:
        """As `dispatch.view_of` reads it."""
        terms = split_terms(text)
        if command := parse_proc(text):
            self._proc(command, self.kinds_of(command.owner))
        elif dispatch.starts_with_command(terms, self._is_object):
            self.unsupported_functions(text)  # or with a series of that name, from a file
        else:
            self._read(listed_expressions, text)

    def _arguments(self, entry: Entry, text: str) -> None:
        if entry.name == "mode" and "ver4" in text.lower():
            raise unsupported("Version 4 substitution")
        if entry.name == "shell":
            self.warn("shell runs only under --allow-shell.")
        if entry.reads and text:
            self._read(entry.reads, text)
        elif not entry.free_text and entry.name != "append":
            self.unsupported_functions(text)

    def _read(self, reads: Callable[[str], object], text: str) -> None:
        """When the line runs its variables have values, so a failure counts only if none could mend it."""
        variables = "".join(name[:1] for name in _VARIABLE.findall(text))
        try:
            value = reads(_VARIABLE.sub(lambda m: "1" if m.group()[0] == "!" else m.group(), text))
        except EvliteError as error:
            is_sure = not variables or ("%" not in variables and error.problem.startswith("Syntax error"))
            if is_sure and UNKNOWN not in text:
                raise
            self.unsupported_functions(text)
            return
        for node in trees_in(value):
            self.walk(node)

    def _follow_names(self, entry: Entry, options: Options, text: str) -> None:
        if entry.name == "freeze":
            for name in options.positional:
                self._declare(name, _OUTPUTS)
        elif entry.name == "addin":
            self.addins.add(options.given.get("proc=", "").lower())
        elif _OTHER_OBJECTS.fullmatch(entry.name):
            self.forget()
        elif entry.name in ("delete", "rename", "copy"):
            for word in [unquote(word).lower() for word in split_words(text)][entry.name == "copy" :]:
                self.kinds.pop(word, None)
                if has_wildcard(word) or UNKNOWN in word:
                    self.forget()


def _balances(text: str) -> bool:
    return text.count("(") == text.count(")")


@lru_cache(maxsize=1024)
def _is_misspelt(what: str, name: str) -> bool:
    owners = all_kinds() if what == "proc" else [""]
    known = {each for owner in owners for each in registry.known_names(what, owner)}
    # Add-ins are often named by putting letters before a proc's name.
    known = {each for each in known if each == name or not name.endswith(each)}
    return bool(get_close_matches(name[:100], known, n=1, cutoff=MISSPELT))
