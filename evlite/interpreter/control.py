"""Running blocks: lines, `if`, loops and subroutine calls, and placing the errors they raise."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass

from evlite.errors import EvliteError, UnsupportedError
from evlite.interpreter import subroutines
from evlite.interpreter.assignment import compile_assignment
from evlite.interpreter.conditions import compile_test
from evlite.interpreter.dispatch import compile_statement
from evlite.interpreter.expressions import CACHE_SIZE, Code
from evlite.interpreter.loops import Loop, start_loop
from evlite.interpreter.rows import PageCompiler
from evlite.language import substitution
from evlite.language.blocks import Block, Program
from evlite.language.source import Line
from evlite.language.tree import number_text
from evlite.language.words import STRING
from evlite.objects.scalar import Scalar, String
from evlite.objects.values import to_string
from evlite.runtime.context import Signal

DEEPEST_CALL = 250

CALL = re.compile(r"call\s+(?![\s=])(.*)", re.IGNORECASE)


class ExitLoop(Signal):
    pass


class Return(Signal):
    pass


class Step:
    """A line or block. `run` starts as the compiler, and replaces itself with what it compiled."""

    __slots__ = ("line", "run")
    run: Code

    def __init__(self, line: Line, compile_step: Callable[[], Code]) -> None:
        def first_run() -> None:
            if line.fault is not None:
                raise EvliteError(line.fault.problem, line.fault.hint)
            self.run = compile_step()
            self.run()

        self.line = line
        self.run = first_run


@dataclass
class Subroutine:
    header: subroutines.Header
    body: list[Step]


class Runner:
    def __init__(self, compiler: PageCompiler) -> None:
        self.compiler = compiler
        self.context = compiler.context
        self.subroutines: dict[str, Subroutine] = {}
        self.trace = False  # print each line as it runs
        self.depth = 0  # of calls and programs
        self.variables_at_error: dict[str, float | str] = {}
        self._statements: dict[str | tuple[str, str], Code] = {}
        self._in_progress = False

    def run_program(self, program: Program) -> None:
        for block in program.subroutines:
            try:
                header = subroutines.parse_header(block.header)
            except EvliteError as error:
                raise block.line.locate(error) from None
            self.subroutines[header.name] = Subroutine(header, self._steps(block.body))
        self.context.commit()  # what came before the program stands, whatever happens in it
        self.depth += 1
        try:
            self._run(self._steps(program.body))
        except (Return, ExitLoop) as signal:
            self._left(signal)
        finally:
            self.depth -= 1

    def check_depth(self) -> None:
        if self.depth >= DEEPEST_CALL:
            raise EvliteError(
                f"Subroutines and programs are nested more than {DEEPEST_CALL} deep.",
                "One of them calls itself without end: check its stopping condition.",
            )

    def statement(self, text: str) -> Code:
        """The code for a line whose braces are already replaced."""
        return self._cached(text, lambda: self._compile_statement(text))

    def assignment(self, target: str, expression: str) -> Code:
        """The code for an assignment that is part of another statement."""
        return self._cached(
            (target, expression), lambda: compile_assignment(self.compiler, target, expression)
        )

    def _cached(self, key: str | tuple[str, str], compile_code: Callable[[], Code]) -> Code:
        code = self._statements.get(key)
        if code is None:
            if len(self._statements) >= CACHE_SIZE:
                self._statements.clear()
            code = self._statements[key] = compile_code()
        return code

    def expand(self, text: str) -> str:
        return substitution.expand(text, self.context.variables, self._object_text).strip()

    def _object_text(self, name: str) -> str:
        if ".@" in name:
            value = self.context.evaluate(name)
            return number_text(value) if isinstance(value, float) else to_string(value)
        found = self.context.get(name)
        if isinstance(found, Scalar):
            return number_text(found.value)
        return self.context.get_as(name, String).value

    def _run(self, steps: list[Step], passes: Iterable[object] = (None,)) -> None:
        """Run the steps once for each of `passes`. Looping here saves a call on every pass."""
        context = self.context
        errors, undo = context.errors, context.undo
        for _ in passes:
            for step in steps:
                context.line = step.line
                run = step.run
                try:
                    run()
                except Exception as error:
                    self._failed(error, step.line)
                else:
                    errors.last = None
                    if undo:
                        context.commit()

    def _left(self, signal: Signal) -> None:
        """`return` leaves a program or subroutine, and `exitloop` may not."""
        if isinstance(signal, ExitLoop):
            error = stray_exitloop()
            raise (self.context.line.locate(error) if self.context.line else error) from None

    def _failed(self, cause: Exception, line: Line) -> None:
        """Count and report the error. Raise it if that reaches the limit."""
        self.context.roll_back()
        error, errors = as_user_error(cause), self.context.errors
        if error is not errors.fatal:
            line.locate(error, self._substituted(line.text))
            error.trace += self._substitution_notes(line.text)
            self.variables_at_error = dict(self.context.variables)
            errors.count, errors.last = errors.count + 1, error
            self.context.log.keep("error", f"{line.place}: {error.problem}")
            # Carrying on past something that evlite lacks would give other numbers than EViews gives.
            if errors.count < errors.limit and not isinstance(error, UnsupportedError):
                self.context.console.note(f"{line.place}: error {errors.count}, continuing: {error.problem}")
                return
            errors.fatal = error
        if error is cause:
            raise error
        raise error from cause

    def _substitution_notes(self, text: str) -> list[str]:
        """What a failed line's braces may have done that its author did not mean."""
        names = dict.fromkeys(re.findall(r"\{(%[\w$]+)\}", text.lower()))
        unset = [name for name in names if name not in self.context.variables]
        notes = [f"{name} has not been set, and was read as empty" for name in unset]
        if any(re.search(r"\{[%!]", string) for string in re.findall(STRING, text)):
            notes.append('braces inside quotes are not replaced: join the parts, as in "a" + %b')
        return notes

    def _substituted(self, text: str) -> str:
        """The line as it ran. The variable that it assigns or loops over keeps its name."""
        try:
            text = self.expand(text)
        except EvliteError:
            return text
        head = re.match(r"(for\s+)?[!%][\w$]+(\s*=|(\s+%[\w$]+)*)", text, re.IGNORECASE)
        start = head.end() if head else 0
        return text[:start] + substitution.substitute(text[start:], self.context.variables, strict=False)

    def _steps(self, items: list[Line | Block]) -> list[Step]:
        return [self._step(item) for item in items]

    def _step(self, item: Line | Block) -> Step:
        line = item if isinstance(item, Line) else item.line

        def compile_step() -> Code:
            if isinstance(item, Line):
                return self._line(item.text)
            return {"if": self._if, "for": self._for, "while": self._while}[item.keyword](item)

        def traced() -> None:
            self.context.console.trace(f"{line.place}: {self._substituted(line.text)}")
            compile_step()()

        return Step(line, (lambda: traced) if self.trace else compile_step)

    def _line(self, text: str) -> Code:
        if substitution.changes_shape(text):
            return lambda: self.statement(self.expand(text))()
        return self.statement(text)

    def _compile_statement(self, text: str) -> Code:
        signal = {"exitloop": ExitLoop, "return": Return}.get(text.lower())
        if signal is not None:
            return lambda: _raise(signal)
        if call := CALL.fullmatch(text):
            name, texts = subroutines.parse_call(call.group(1))
            return self._call(name, [subroutines.Argument(self.compiler, each) for each in texts])
        return compile_statement(self.compiler, text) if text else lambda: None

    def _condition(self, text: str) -> Callable[[], bool]:
        if substitution.changes_shape(text):
            return lambda: self._test(self.expand(text))()
        return self._test(text)

    def _test(self, text: str) -> Code:
        return self._cached(("if", text), lambda: compile_test(self.compiler, self.compiler.parse(text)))

    def _if(self, block: Block) -> Code:
        test, run = self._condition(block.header), self._run
        body, otherwise = self._steps(block.body), self._steps(block.otherwise or [])
        return lambda: run(steps) if (steps := body if test() else otherwise) else None

    def _while(self, block: Block) -> Code:
        test, body = self._condition(block.header), self._steps(block.body)

        def run() -> None:
            with suppress(ExitLoop):
                self._run(body, iter(test, False))

        return run

    def _for(self, block: Block) -> Code:
        body, is_fixed = self._steps(block.body), not substitution.changes_shape(block.header)

        def run() -> None:
            loop = start_loop(self.context, block.header.strip() if is_fixed else self.expand(block.header))
            try:
                # Only the outermost loop gets a bar.
                if self._in_progress or loop.count < 2 or not self.context.console.shows_progress:
                    self._run(body, loop.passes)
                else:
                    self._run_with_progress(body, loop, block.line)
            except ExitLoop:
                pass
            except EvliteError as error:
                error.add_trace(f"in the loop at {block.line.place}{self._loop_values(loop)}")
                raise

        return run

    def _loop_values(self, loop: Loop) -> str:
        variables = self.context.variables
        known = [name for name in loop.names if name in variables]
        return "".join(f", {name} = {substitution.substitute(name, variables)}" for name in known)

    def _run_with_progress(self, body: list[Step], loop: Loop, line: Line) -> None:
        stride = max(1, loop.count // 2000)
        with self.context.console.progress(f"loop at line {line.number}", loop.count) as report:
            self._in_progress = True
            try:
                self._run(body, (done % stride or report(done) for done, _ in enumerate(loop.passes)))
            finally:
                self._in_progress = False

    def _call(self, name: str, arguments: list[subroutines.Argument]) -> Code:
        context, run = self.context, self._run
        spare: subroutines.Frame | None = None  # the frame of the last call, unless that is still running

        def call() -> None:
            nonlocal spare
            subroutine, line, frame = self.subroutines.get(name), context.line, spare
            if subroutine is None:
                raise subroutines.undefined(name, self.subroutines)
            if frame is None or frame.header is not subroutine.header or self.depth >= DEEPEST_CALL:
                self.check_depth()
                frame = subroutines.Frame(context, subroutine.header, arguments)
            spare = None
            self.depth += 1
            try:
                try:
                    frame.call(run, subroutine.body)
                except (Return, ExitLoop) as signal:
                    self._left(signal)
            except EvliteError as error:
                if error.line is not None:  # or else it is an argument's, and the subroutine never began
                    error.add_trace(f"in subroutine {name}, called at {line.place if line else 'the prompt'}")
                raise
            finally:
                self.depth -= 1
                spare = frame

        return call


def stray_exitloop() -> EvliteError:
    return EvliteError("exitloop stands outside any loop.", "Use return or stop.")


def _raise(signal: type[Signal]) -> None:
    raise signal


def as_user_error(error: Exception) -> EvliteError:
    """Users never see a traceback. The original stays attached as the cause."""
    if isinstance(error, EvliteError):
        return error
    if isinstance(error, MemoryError):
        return EvliteError("There is not enough memory for this.", "Check the sizes that the line asks for.")
    if isinstance(error, RecursionError):
        return EvliteError(
            "This is nested too deeply.", "Split it up, or look for something that refers to itself."
        )
    if isinstance(error, OSError):
        return EvliteError(f"{error.strerror or error}" + (f": {error.filename}" if error.filename else "."))
    return EvliteError(
        f"Internal error ({type(error).__name__}: {error}).",
        "This is a fault in evlite. Please report it with the line above.",
    )
