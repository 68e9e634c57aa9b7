"""One version of a program that is being edited, and the answers about it. Nothing in it is ever run.

Rows and columns count from 0, and columns count characters.
"""

from __future__ import annotations

import re
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from evlite.commands.addins import program_file
from evlite.commands.help import help_text
from evlite.commands.program import parse_invocation
from evlite.errors import EvliteError, UnsupportedError
from evlite.frontends.completion import Choice, complete
from evlite.frontends.editor.outline import Symbol, outline
from evlite.frontends.highlighting import tokens
from evlite.interpreter.check.expressions import all_kinds
from evlite.interpreter.check.neighbours import Neighbours
from evlite.interpreter.check.programs import Finding, check_program
from evlite.interpreter.interpreter import Interpreter
from evlite.language.source import program_lines, read_program, strip_comment
from evlite.language.words import unquote
from evlite.runtime.console import Console

_NAMES_PROGRAM = re.compile(r"(include|exec|run)\b\s*(.+)", re.IGNORECASE)
_OWNER = re.compile(r"([\w$]+|[})])\.@?[\w$]*$")


class Document:
    def __init__(self, path: Path, text: str, neighbours: Neighbours) -> None:
        self.path, self.text, self.neighbours = path, text, neighbours
        self.rows = re.split(r"\r\n|\r|\n", text)

    def row(self, index: int) -> str:
        return self.rows[index] if 0 <= index < len(self.rows) else ""

    def findings(self) -> list[Finding]:
        try:
            return check_program(self.path, self.text, self.neighbours)
        except EvliteError:  # too long even to read
            return []

    def span(self, finding: Finding) -> tuple[int, int, int]:
        """The row and columns to mark: the name that the finding starts with, or else the statement."""
        index = finding.origin - 1
        row, name = self.row(index), finding.problem.split()[0].rpartition(".")[2]
        found = (
            re.search(rf"(?i)(?<![\w@]){re.escape(name)}(?!\w)", row) if name and not name.istitle() else None
        )
        start = len(row) - len(row.lstrip())
        return (index, *found.span()) if found else (index, start, start + len(strip_comment(row)))

    @cached_property
    def symbols(self) -> list[Symbol]:
        """Those of included files too."""
        with suppress(EvliteError):
            return outline(program_lines(self.text, str(self.path), [self.path.parent]))
        return []

    def _visible(self, row: int) -> list[Symbol]:
        """Nearest first: what the subroutine around the row defines, the program, other subroutines."""
        around = [s for s in self.symbols if s.is_in_main_file and s.line.number <= row + 1 <= s.last]
        inner = [[each for symbol in group for each in symbol.inside] for group in (around, self.symbols)]
        return [*inner[0], *self.symbols, *inner[1]]

    def _stand_in(self, row: int) -> Interpreter:
        """A session with the program's names and nothing behind them, for the command window's code."""
        interpreter = Interpreter(Console(quiet=True))
        interpreter.execute("wfcreate u 1")
        interpreter.directory = self.path.parent
        for symbol in reversed(self._visible(row)):
            name, nothing = symbol.name.lower(), _nothing(symbol.kind)
            if symbol.kind == "variable":
                interpreter.variables[name] = ""
            else:
                subroutines, objects = interpreter.runner.subroutines, interpreter.page.objects
                (subroutines if symbol.kind == "subroutine" else objects)[name] = nothing
        return interpreter

    def completions(self, row: int, column: int) -> tuple[int, list[Choice]]:
        """How many characters before the cursor to replace, and with what."""
        interpreter, before = self._stand_in(row), self.row(row)[:column]
        before = re.sub(r"[\w$]*(\{[^{}]*\}[\w$]*)+(?=\.)", "_built", before)
        replaced, choices = complete(interpreter, before)
        owner = _OWNER.search(before)
        if owner and not choices and not getattr(interpreter.find(owner.group(1)), "kind", ""):
            for kind in sorted(all_kinds()):  # it may come from a file, and be anything
                interpreter.page.objects[owner.group(1).lower()] = _nothing(kind)
                replaced, more = complete(interpreter, before)
                choices += more
        return replaced, list({choice.text: choice for choice in choices}.values())

    def _word(self, row: int, column: int) -> tuple[str, str, str]:
        """The kind of word at the cursor, as `tokens` gives it, the word, and the text before it."""
        before = ""
        for kind, text in tokens(self.row(row)):
            if len(before) <= column <= len(before) + len(text) and re.match(r"[@!%]?[\w$]", text):
                return kind, text.lower(), before
            before += text
        return "", "", ""

    def _symbol(self, row: int, column: int) -> Symbol | None:
        kind, word, before = self._word(row, column)
        is_called = bool(re.search(r"(?i)\b(call|subroutine|local)\s+$", before))
        named = (each for each in self._visible(row) if each.name.lower() == word and kind != "command")
        return next((each for each in named if (each.kind == "subroutine") == is_called), None)

    def help(self, row: int, column: int) -> str:
        kind, word, before = self._word(row, column)
        if symbol := self._symbol(row, column):
            return f"{symbol.line.text}\n\n{Path(symbol.line.file).name}, line {symbol.line.number}"
        interpreter = self._stand_in(row)
        if not kind and word and before.rstrip().endswith(("(", ",")):
            options = complete(interpreter, before)[1]
            return next((f"{c.text}  {c.about}" for c in options if c.text.rstrip("=") == word), "")
        owner = _OWNER.search(before)
        owner_kind = getattr(owner and interpreter.find(owner.group(1)), "kind", "")
        for topic in [f"{owner_kind}.{word}"] * bool(owner_kind) + [word] * bool(kind):
            try:
                return help_text(interpreter, topic)
            except UnsupportedError as error:
                return error.message
            except EvliteError:
                continue
        return ""

    def definition(self, row: int, column: int) -> tuple[Path, int] | None:
        """The file and row of a name's first definition, or of the program that the row includes or runs."""
        if symbol := self._symbol(row, column):
            return Path(symbol.line.file), symbol.line.number - 1
        if named := _NAMES_PROGRAM.fullmatch(strip_comment(self.row(row))):
            with suppress(EvliteError):
                is_include = named.group(1).lower() == "include"
                name = unquote(named.group(2)) if is_include else parse_invocation(named.group(2)).file
                return program_file(name, [self.path.parent]), 0
        _, word, before = self._word(row, column)
        if re.search(r"(?i)\bcall\s+$", before) and (path := self.neighbours.subroutines.get(word)):
            other = Document(path, read_program(path), self.neighbours)
            defined = (s for s in other.symbols if s.kind == "subroutine" and s.name.lower() == word)
            return next(((Path(each.line.file), each.line.number - 1) for each in defined), None)
        return None


def _nothing(kind: str) -> Any:
    return SimpleNamespace(kind=kind, link=None)
