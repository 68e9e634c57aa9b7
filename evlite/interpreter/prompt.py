"""Running what a person types, in the command window or a notebook."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from evlite.errors import EvliteError, UnsupportedError, did_you_mean
from evlite.interpreter.interpreter import Interpreter
from evlite.interpreter.interrupts import careful_interrupts
from evlite.language.blocks import CLOSERS, Block, Program, UnfinishedBlock, parse_program
from evlite.language.source import Line, logical_lines, program_lines
from evlite.runtime import registry
from evlite.runtime.context import StopProgram

TYPED = "<typed>"  # the file that typed lines are said to come from
INDENT = "    "

_ONE_LINE_IF = re.compile(r"if\b.*\bthen\s+\S", re.IGNORECASE)
_NOT_KEPT = ("help", "dir", "history")  # they are about the session, and do nothing for a program


class Prompt:
    """Unlike a program, a prompt shows an object that is named, shows the output of an estimation
    and keeps the statements that succeeded, for the `history` command."""

    def __init__(self, interpreter: Interpreter) -> None:
        self.interpreter = interpreter
        self.history = interpreter.history
        self.wants_to_leave = False

    def run(
        self, text: str, name: str = TYPED, on_error: Callable[[EvliteError], None] | None = None
    ) -> None:
        """Stop at the first statement that fails, or with `on_error` report it and go on to the next."""
        interpreter, self.wants_to_leave = self.interpreter, False
        includes: set[Line] = set()
        with careful_interrupts(), interpreter.running():
            program = parse_program(program_lines(text, name, [interpreter.directory]))
            interpreter.runner.run_program(replace(program, body=[]))
            self.history += _source(program.subroutines, includes)
            for item in map(self._spelt_out, program.body):
                text = item.text.lower() if isinstance(item, Line) else ""
                if text in ("exit", "quit", "stop", "return"):
                    self.wants_to_leave = text in ("exit", "quit")
                    return
                lines = [] if self._is_about_session(text) else list(_source([item], includes))
                try:
                    if self._attempt(item, replace(program, body=[item], subroutines=[])):
                        self.history += lines
                except StopProgram:  # `run` ends so, and has succeeded
                    self.history += lines
                    return
                except EvliteError as error:
                    if on_error is None:
                        raise
                    on_error(error)

    def _attempt(self, item: Line | Block, program: Program) -> bool:
        """False for a line whose error was only counted, as it is after `setmaxerrs`."""
        interpreter, errors = self.interpreter, self.interpreter.errors
        if errors.count >= errors.limit:
            errors.count = 0
        # A loop or subroutine may estimate a thousand times, so only a single command shows its output.
        interpreter.interactive = isinstance(item, Line) and _first_word(item.text) != "call"
        try:
            interpreter.runner.run_program(program)
        except EvliteError as error:
            if isinstance(item, Line) and item.text.isidentifier() and interpreter.workfiles:
                self._suggest_object(item.text, error)
            raise
        finally:
            interpreter.interactive = False
        return isinstance(item, Block) or errors.last is None

    def _spelt_out(self, item: Line | Block) -> Line | Block:
        """A name on its own asks to see the object or variable."""
        if not isinstance(item, Line):
            return item
        if item.text.lower() in self.interpreter.variables:
            return replace(item, text=f"={item.text}")
        if item.text.isidentifier() and self.interpreter.find(item.text) is not None:
            return replace(item, text=f"show {item.text}")
        return item

    def _suggest_object(self, word: str, error: EvliteError) -> None:
        """A word on its own may be a misspelt object as well as a misspelt command."""
        objects = self.interpreter.page.objects
        hint = did_you_mean(word, objects)
        is_closest = hint and hint == did_you_mean(word, [*objects, *registry.names("command")])
        if (
            is_closest
            and not isinstance(error, UnsupportedError)
            and not registry.find("command", word.lower())
        ):
            error.problem, error.hint = f"{word.upper()} is not defined.", hint

    def _is_about_session(self, text: str) -> bool:
        word = _first_word(text)
        return (
            word in _NOT_KEPT and "=" not in text.rpartition(")")[2] and self.interpreter.find(word) is None
        )


def open_block(text: str) -> str:
    """The keyword of the innermost block that the text leaves open, "_" after a continued line, or ""."""
    probe = list(logical_lines(text + "\nend_of_text", TYPED))
    if not probe or probe[-1].text != "end_of_text":
        return "_"
    lines = probe[:-1]
    # Whether `if c then x` needs an endif may only show later, so the text is also tried without it.
    for reading in (lines, [line for line in lines if not _ONE_LINE_IF.match(line.text)]):
        try:
            parse_program(reading)
            return ""
        except UnfinishedBlock as error:
            return next(keyword for keyword, closer in CLOSERS.items() if f"no {closer}" in error.problem)
        except EvliteError:
            continue
    return ""  # more lines cannot mend it, and running it will say what is wrong


def without_place(message: str) -> str:
    """A message about one typed line, which needs no file and number."""
    return message.removeprefix(f"{TYPED}:1: ").replace(f"{TYPED}:", "line ")


def error_text(error: EvliteError, typed: str) -> str:
    """The error, without repeating a line that stands alone just above it."""
    if error.file != TYPED or "\n" in typed.strip():
        return str(error).replace(f"{TYPED}:", "line ")
    lines = without_place(str(error)).split("\n")
    return "\n".join(line for line in lines if line.strip() != typed.strip())


def _first_word(text: str) -> str:
    return "".join(text.lower().replace("(", " ").split()[:1])


def _source(items: Sequence[Line | Block], includes: set[Line]) -> Iterator[str]:
    """Statements as the lines of a program. An include is written once, in place of what it brought."""
    for item in items:
        line = item if isinstance(item, Line) else item.line
        if line.included_from is not None:
            while line.included_from is not None:
                line = line.included_from
            if line not in includes:
                includes.add(line)
                yield line.text
        elif isinstance(item, Line):
            yield item.text
        else:
            yield f"{item.keyword} {item.header}" + (" then" if item.keyword == "if" else "")
            yield from (INDENT + text for text in _source(item.body, includes))
            if item.otherwise is not None:
                yield "else"
                yield from (INDENT + text for text in _source(item.otherwise, includes))
            yield CLOSERS[item.keyword]
