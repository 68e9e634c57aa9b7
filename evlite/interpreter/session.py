"""The Python interface."""

from __future__ import annotations

import os
from typing import Any, Self

from evlite.interpreter.exchange import from_python, to_python
from evlite.interpreter.interpreter import Interpreter
from evlite.language.tree import number_text
from evlite.runtime.console import Console
from evlite.runtime.context import ErrorCount


class Session:
    """Workfiles, variables and a random generator. Sessions share nothing.

    `seed` makes random draws repeatable, `quiet` drops progress notes, and `allow_shell` lets
    programs start other programs. `cluster` is the address of a Dask scheduler, whose workers share
    the starts of a multi-start estimation. Every failure is an `EvliteError`.
    """

    def __init__(
        self,
        *,
        seed: int | None = None,
        quiet: bool = False,
        allow_shell: bool = False,
        cluster: str | None = None,
        console: Console | None = None,
    ) -> None:
        self.interpreter = Interpreter(console or Console(quiet=quiet), seed, allow_shell)
        if cluster:
            self.interpreter.cluster = cluster

    @classmethod
    def from_frame(cls, frame: Any, name: str = "untitled", **settings: Any) -> Self:
        """A session whose workfile holds a pandas DataFrame. `settings` are those of `Session`."""
        session = cls(**settings)
        session.open_frame(frame, name)
        return session

    def open_frame(self, frame: Any, name: str = "untitled") -> None:
        """Make a DataFrame the active workfile, in place of any of that name. Its index gives the dates."""
        from evlite.formats.frames import workfile_from_frame

        interpreter = self.interpreter
        with interpreter.running():
            workfile = workfile_from_frame(frame, name)
            interpreter.workfiles = [
                w for w in interpreter.workfiles if w.name.lower() != workfile.name.lower()
            ]
            interpreter.activate(workfile)

    def run(self, text: str, *, name: str = "<input>") -> None:
        """Run program text. `!` and `%` variables carry over to later calls. Errors cite `name`."""
        errors = self.interpreter.errors
        if errors.count >= errors.limit:  # the last call failed, and this one starts afresh
            errors.count = 0
        with self.interpreter.running():
            self.interpreter.run_text(text, name)

    def run_file(self, path: str | os.PathLike[str], *args: object, keep_variables: bool = False) -> None:
        """Run a program file. The arguments become %0, %1 and so on."""
        interpreter = self.interpreter
        texts = [number_text(arg) if isinstance(arg, float) else str(arg) for arg in args]
        interpreter.errors = ErrorCount()
        with interpreter.running():
            found = interpreter.input_path(os.fspath(path), (".prg",))
            interpreter.run_program(found, texts, keep=keep_variables)

    def eval(self, expression: str) -> Any:
        """The value of an expression, converted as by `session[name]`."""
        with self.interpreter.running():
            value = self.interpreter.evaluate_either_way(self.interpreter.runner.expand(expression))
            return to_python(self.interpreter, value, expression)

    def __getitem__(self, name: str) -> Any:
        if name[:1] in ("!", "%"):
            return self.eval(name)
        with self.interpreter.running():
            return to_python(self.interpreter, self.interpreter.get(name), name)

    def __setitem__(self, name: str, value: Any) -> None:
        with self.interpreter.running():
            item = from_python(self.interpreter, name, value)
            self.interpreter.existing(name, type(item))
            self.interpreter.store(name, item)

    def __contains__(self, name: str) -> bool:
        return self.interpreter.find(name) is not None
