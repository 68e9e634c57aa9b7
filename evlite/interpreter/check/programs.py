"""`evlite check`: everything that can be said against a program without running it."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from evlite.commands.addins import program_file
from evlite.commands.program import parse_invocation
from evlite.errors import EvliteError, UnsupportedError
from evlite.interpreter import subroutines
from evlite.interpreter.check.expressions import UNKNOWN, masked
from evlite.interpreter.check.neighbours import Neighbours
from evlite.interpreter.check.statements import Reviewer
from evlite.interpreter.control import CALL, as_user_error, stray_exitloop
from evlite.interpreter.loops import split_list_header, split_numeric_header
from evlite.language.blocks import Block, Program, flat_program, parse_program
from evlite.language.encoding import program_doubt
from evlite.language.source import Line, program_lines, read_program
from evlite.objects.matrix import MATRIX_KINDS

_RUNS_ANOTHER = re.compile(r"(exec|run)(?:\s+(?![\s=])|(?=\([^=]*\)\s*[^\s=]))(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Finding:
    level: str  # "error", "unsupported", or "warning" for what need not stop the program
    line: Line
    problem: str
    hint: str = ""
    origin: int = field(default=0, compare=False)  # the line's number, or that of the include that brought it


def check_program(path: Path, text: str | None = None, neighbours: Neighbours | None = None) -> list[Finding]:
    """The findings for a program and for the files that it includes or runs, file by file in line order.

    An editor gives the `text`, and the programs that this one runs are then left out.
    """
    checker = _Checker(path, neighbours or Neighbours(path.absolute().parent), is_on_disk=text is None)
    checker.file(path, read_program(path) if text is None else text)
    findings = list(dict.fromkeys(checker.findings))
    files = list(dict.fromkeys([str(path), *(finding.line.file for finding in findings)]))
    return sorted(findings, key=lambda finding: (files.index(finding.line.file), finding.line.number))


class _Checker:
    def __init__(self, path: Path, neighbours: Neighbours, is_on_disk: bool) -> None:
        self.path, self.neighbours, self.is_on_disk = path, neighbours, is_on_disk
        self.findings: list[Finding] = []
        self.reviewer = Reviewer(self._report, self._warn, lambda name: neighbours.addins.get(name))
        self.headers: dict[str, subroutines.Header] = {}
        self.folders: list[Path] = []
        self.seen: set[Path] = set()
        self.line = Line("", "", 0)
        self.is_library = False  # the file only defines subroutines
        self.lacks_include = False  # which may hold any subroutine

    def file(self, path: Path, text: str) -> None:
        self.seen.add(path.resolve())
        outer = (self.folders, dict(self.headers), self.is_library, self.lacks_include)
        self.folders = [path.absolute().parent, *self.folders]
        lines = program_lines(text, str(path), [self.folders[0], Path.cwd()])
        self.lacks_include = any(line.fault is not None for line in lines)
        if lines and self.is_on_disk and (doubt := program_doubt(path)):  # an editor decodes its own text
            self.line = lines[0]
            self._warn(doubt)
        program = self._nested(lines)
        defined = [(block, self._header(block)) for block in program.subroutines]
        self.is_library = not program.body
        self._body(program.body, in_loop=False)
        for block, header in defined:
            self._subroutine(block, header)
        self.folders, self.headers, self.is_library, self.lacks_include = outer

    def _nested(self, lines: list[Line]) -> Program:
        try:
            return parse_program(lines)
        except EvliteError as error:
            self.line = next(
                (each for each in lines if (each.file, each.number) == (error.file, error.line)), lines[0]
            )
            self._report(error)
            return flat_program(lines)

    def _report(self, error: EvliteError) -> None:
        self._add(
            "unsupported" if isinstance(error, UnsupportedError) else "error", error.problem, error.hint
        )

    def _warn(self, text: str) -> None:
        self._add("warning", text, "")

    def _add(self, level: str, problem: str, hint: str) -> None:
        line = origin = self.line
        while origin.included_from is not None:
            origin = origin.included_from
        problem, hint = (text.replace(UNKNOWN, "{...}") for text in (problem, hint))
        # Without its include, the line of a file that is included twice is reported once.
        self.findings.append(
            Finding(level, Line(line.text, line.file, line.number), problem, hint, origin.number)
        )

    def _attempt(self, line: Line, check: Callable[[], object]) -> None:
        self.line = line
        try:
            if line.fault is not None:
                raise line.fault
            check()
        except (EvliteError, RecursionError) as error:
            self._report(as_user_error(error))

    def _header(self, block: Block) -> subroutines.Header | None:
        self.line = block.line
        try:
            header = subroutines.parse_header(block.header)
        except EvliteError as error:
            self._report(error)
            return None
        self.headers[header.name] = header
        return header

    def _subroutine(self, block: Block, header: subroutines.Header | None) -> None:
        outer = self.reviewer.kinds
        matrices = frozenset(MATRIX_KINDS.split())  # any of them may be passed for another
        self.reviewer.forget()
        for kind, name in header.parameters if header else ():
            self.reviewer.kinds[name] = matrices if kind in matrices else frozenset([kind])
        self._body(block.body, in_loop=False)
        self.reviewer.kinds = outer

    def _body(self, items: list[Line | Block], in_loop: bool) -> None:
        for item in items:
            if isinstance(item, Block):
                self._block(item, in_loop)
                continue
            self._attempt(item, lambda: self._statement(masked(self.line.text), in_loop))
            if item.text.lower() in ("stop", "return", "exit"):  # what follows is never reached
                return

    def _block(self, block: Block, in_loop: bool) -> None:
        header = masked(block.header)
        self._attempt(
            block.line, lambda: (self._loop if block.keyword == "for" else self.reviewer.expression)(header)
        )
        if not re.fullmatch(r"\(?\s*(0|1\s*=\s*0|0\s*=\s*1)\s*\)?", header):  # how people switch text off
            self._body(block.body, in_loop or block.keyword != "if")
        self._body(block.otherwise or [], in_loop)

    def _loop(self, header: str) -> None:
        if header.startswith("%"):
            split_list_header(header)
        elif UNKNOWN not in header or re.search(r"=.*\bto\b", header, re.IGNORECASE):
            for text in split_numeric_header(header)[1:]:
                self.reviewer.expression(text)

    def _statement(self, text: str, in_loop: bool) -> None:
        if text.lower() == "exitloop" and not in_loop:
            raise stray_exitloop()
        if call := CALL.fullmatch(text):
            self._call(call.group(1))
        elif other := _RUNS_ANOTHER.fullmatch(text):
            self._other_program(other.group(2))
        elif text.lower() not in ("exitloop", "return"):
            self.reviewer.statement(text)

    def _call(self, text: str) -> None:
        if UNKNOWN in text.partition("(")[0]:
            return
        name, arguments = subroutines.parse_call(text)
        if name in self.headers:
            if UNKNOWN not in text:
                subroutines.check_count(self.headers[name], arguments)
        elif not self.lacks_include:
            self._undefined(name)
        for argument in arguments:
            self.reviewer.expression(argument)

    def _undefined(self, name: str) -> None:
        """A file that others include or run may call the subroutines that they bring."""
        if name in self.neighbours.subroutines and self.neighbours.use(self.path):
            return
        if not self.is_library:
            raise subroutines.undefined(name, self.headers)
        self._warn(f"The program that includes this file must define the subroutine {name.upper()}.")

    def _other_program(self, text: str) -> None:
        is_sum = re.match(r'("[^"]*"|[%@][\w$]+)\s*\+', text)  # exec %folder + "step1.prg"
        name = UNKNOWN + text.rstrip('"').rpartition('"')[2] if is_sum else parse_invocation(text).file
        last = re.split(rf"[\\/]|^{UNKNOWN}+", name)[-1]
        if not self.is_on_disk or not last or re.search(f"[{UNKNOWN}%!@]", last):
            return
        try:
            path: Path | None = program_file(name, [Path(self.line.file).parent, *self.folders, Path.cwd()])
        except EvliteError:  # it may lie where a cd or a variable leads, or be written first
            path = self.neighbours.named(last)
        if path is None and UNKNOWN not in name:
            self._warn(f"{name} was not found from here, so it is not checked.")
        elif path is not None and path.resolve() not in self.seen:
            self.file(path, read_program(path))
