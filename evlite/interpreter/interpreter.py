"""The interpreter: the context that can evaluate expressions and run programs."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from evlite.errors import EvliteError
from evlite.interpreter import dispatch
from evlite.interpreter.control import Runner, as_user_error
from evlite.interpreter.expressions import Code
from evlite.interpreter.rows import PageCompiler
from evlite.language.blocks import parse_program
from evlite.language.encoding import program_doubt
from evlite.language.source import program_lines, read_program
from evlite.language.tree import Node
from evlite.numerics.arrays import Floats
from evlite.objects.scalar import Scalar, String
from evlite.objects.series import Column
from evlite.objects.values import to_number, to_series, to_string
from evlite.runtime.console import Console
from evlite.runtime.context import Context, ProgramRun, StopProgram, Value
from evlite.workfile.page import WorkfileObject

# Room for the deepest expression inside the deepest chain of calls.
PYTHON_STACK = 8000


class _PrintingRunner(Runner):
    """Adds `=expression`, whose value EViews puts on its status line."""

    def __init__(self, interpreter: Interpreter) -> None:
        super().__init__(interpreter.compiler)
        self._print = interpreter.print_value

    def statement(self, text: str) -> Code:
        if text[:1] == "=":
            return lambda: self._print(text[1:].strip())
        if self.depth == 1 and text.lower() == "return":  # a prompt runs each statement as a program
            return super().statement("stop")
        return super().statement(text)


class Interpreter(Context):
    def __init__(self, console: Console, seed: int | None = None, allow_shell: bool = False) -> None:
        super().__init__(console, seed, allow_shell)
        self.compiler = PageCompiler(self)
        self.runner: Runner = _PrintingRunner(self)

    def evaluate(self, expression: str | Node, *, series: bool = False) -> Value:
        value: Value = self.compiler.code(expression, series)()
        return value

    def evaluate_either_way(self, expression: str) -> Value:
        """For a prompt, where nothing says what is wanted: `x(2)` is an element, and `x(-1)` a lag."""
        try:
            value = self.evaluate(expression)
        except EvliteError as error:
            with suppress(EvliteError):
                if isinstance(lagged := self.evaluate(expression, series=True), Column):
                    return lagged
            raise error
        return self.evaluate(expression, series=True) if isinstance(value, Column) else value

    def print_value(self, expression: str) -> None:
        if not expression:
            raise EvliteError("There is nothing after the =.", "To print a value, write: =@sqrt(2)")
        value = self.evaluate_either_way(expression)
        if isinstance(value, Scalar | String):
            value = value.value
        if isinstance(value, WorkfileObject):
            self.console.show(dispatch.default_view(self, value, expression))
        else:
            self.console.write(value if isinstance(value, str) else Scalar(value).as_text())

    def number(self, expression: str | Node) -> float:
        return to_number(self.evaluate(expression))

    def string(self, expression: str | Node) -> str:
        return to_string(self.evaluate(expression))

    def series(self, expression: str | Node) -> Floats:
        return to_series(self.compiler.code(expression, True)(), len(self.page.calendar.periods)).values

    def series_on(self, expression: str | Node, rows: slice) -> Floats:
        if not self.page.calendar.is_short(rows):
            return self.series(expression)[rows]
        return to_series(self.compiler.on_rows(expression)(rows), rows.stop - rows.start).values

    def execute(self, statement: str) -> None:
        dispatch.compile_statement(self.compiler, statement)()

    def assign(self, target: str, expression: str) -> None:
        self.runner.assignment(target, expression)()

    def view_of(self, text: str) -> WorkfileObject:
        return dispatch.view_of(self, text)

    def refresh(self, name: str) -> None:
        from evlite.commands.links import refresh

        refresh(self, name)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Wrap every entry from outside: only EvliteError and KeyboardInterrupt come out."""
        sys.setrecursionlimit(max(sys.getrecursionlimit(), PYTHON_STACK))
        try:
            with np.errstate(all="ignore"), suppress(StopProgram):
                yield
            self.commit()
        except EvliteError:
            raise
        except Exception as error:
            raise as_user_error(error) from error
        finally:
            self.roll_back()
            self.line = None

    def run_text(self, text: str, file: str) -> None:
        """Run program text with the variables as they are."""
        folders = [program.path.parent for program in self.programs[-1:]] + [self.directory]
        self.runner.run_program(parse_program(program_lines(text, file, folders)))

    def run_program(
        self,
        path: Path,
        arguments: Sequence[str] = (),
        options: Sequence[str] = (),
        this: str = "",
        *,
        keep: bool = False,
    ) -> None:
        """With `keep`, the program's variables and subroutines outlive it, for debugging."""
        self.runner.check_depth()
        text, caller = read_program(path), self.line
        if doubt := program_doubt(path):
            self.warn(doubt)
        if this:
            self.get(this)
        run = ProgramRun(path.absolute(), list(options), self.slot(this) if this else self.this)
        outer = (dict(self.variables), dict(self.runner.subroutines), self.scope)
        self._set_variables({f"%{index}": argument for index, argument in enumerate(arguments)})
        self.variables["%args"] = " ".join(arguments)
        self.scope = None
        interactive, self.interactive = self.interactive, False
        self.programs.append(run)
        try:
            self.run_text(text, str(path))
        except EvliteError as error:
            if caller is not None:
                error.add_trace(f"in {path.name}, run from {caller.place}")
            if keep:
                self._set_variables(self.runner.variables_at_error)
            raise
        finally:
            self.programs.pop()
            self.line, self.interactive = caller, interactive
            if not keep:
                self._set_variables(outer[0])
                self.runner.subroutines, self.scope = outer[1:]

    def _set_variables(self, variables: dict[str, float | str]) -> None:
        self.variables.clear()
        self.variables.update(variables)
