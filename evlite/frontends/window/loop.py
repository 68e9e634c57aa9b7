"""Reading commands and running them, from a terminal or from a pipe."""

from __future__ import annotations

import sys

from evlite import __version__
from evlite.errors import EvliteError, plural
from evlite.frontends.window.editor import Cancelled, Status, ask, make_editor, read_command
from evlite.frontends.window.output import WindowConsole
from evlite.interpreter.interpreter import Interpreter
from evlite.interpreter.prompt import Prompt
from evlite.language.encoding import decode
from evlite.language.tree import quote
from evlite.workfile.page import Workfile

BANNER = f"evlite {__version__}. Type help for help, Tab to complete, exit to leave."
INTERRUPTED = "\rInterrupted. The workfile is kept."  # over the ^C that the terminal printed


def _no_console() -> EvliteError:
    return EvliteError(
        "The command window needs a console, and there is none.",
        "Start evlite from PowerShell, cmd or a terminal. To run a program without one: evlite run PROG.prg",
    )


class CommandWindow:
    def __init__(self, interpreter: Interpreter, console: WindowConsole) -> None:
        self.interpreter = interpreter
        self.console = console
        self.prompt = Prompt(interpreter)

    def open(self) -> bool:
        """Run until the user leaves. False if input was piped and a command in it failed."""
        if sys.stdin is None:
            raise _no_console()
        if not sys.stdin.isatty():
            return self._run_piped()
        self._converse()
        return True

    def _run_piped(self) -> bool:
        """The whole text is read first, since a program may define a subroutine after calling it."""
        failures = []

        def report(error: EvliteError) -> None:
            if isinstance(error.__cause__, BrokenPipeError):  # nobody is reading any more
                raise error
            failures.append(error)
            self.console.error(error)

        self.prompt.run(decode(sys.stdin.buffer.read()), "<stdin>", on_error=report)
        return not failures

    def _converse(self) -> None:
        status: Status = []  # worked out once for each prompt, not on every key
        try:
            editor = make_editor(self.interpreter, lambda: status)
        except Exception as error:  # the class can be imported on Windows only
            if type(error).__name__ == "NoConsoleScreenBufferError":
                raise _no_console() from None
            raise
        self.console.note(BANNER)
        while True:
            try:
                status[:] = self._status()
                try:
                    leaving = self._run(read_command(editor))
                except EOFError:
                    leaving = True
                if leaving and self._may_leave():
                    return
            except Cancelled:
                self.console.warn(INTERRUPTED)
            except KeyboardInterrupt:  # drops the line being typed, or the question being asked
                continue

    def _run(self, text: str) -> bool:
        """Whether the text asked to leave."""
        try:
            self.prompt.run(text)
        except EvliteError as error:
            self.console.error(error, text)
        except KeyboardInterrupt:
            self.console.warn(INTERRUPTED)
        return self.prompt.wants_to_leave

    def _status(self) -> Status:
        if not self.interpreter.workfiles:
            return [("", "No workfile."), ("Start with wfopen or wfcreate.", "")]
        page = self.interpreter.page
        return [
            ("Workfile", self.interpreter.workfile.name.upper()),
            ("Page", page.name),
            ("Range", page.calendar.range_text),
            ("Sample", f"{page.sample.text} ({self._observations()})"),
        ]

    def _observations(self) -> str:
        random = self.interpreter.random.bit_generator
        state = random.state  # counting `smpl if rnd < 0.5` must not use up draws
        try:
            with self.interpreter.running():
                count = int(self.interpreter.mask().sum())
        except EvliteError:
            return "its condition fails"
        finally:
            random.state = state
        return f"{count:,} obs"

    def _may_leave(self) -> bool:
        unsaved = self.console.changes.unsaved(reversed(self.interpreter.workfiles))
        try:
            return all(self._settle(workfile) for workfile in unsaved)
        except EOFError:  # Ctrl-D again, or the terminal has gone
            self.console.warn(f"Left {plural(len(unsaved), 'workfile')} unsaved.")
            return True

    def _settle(self, workfile: Workfile) -> bool:
        """Whether the workfile has been saved or given up."""
        answer = ""
        while answer not in ("y", "yes", "n", "no", "c", "cancel"):
            question = f"{workfile.name.upper()} has unsaved changes. Save it? [y]es, [n]o, [c]ancel: "
            answer = ask(question).lower()
        if answer[0] != "y":
            return answer[0] == "n"
        own = workfile.path if workfile.path and workfile.path.suffix.lower() == ".evwf" else None
        name = ask("File: ", str(own or self._free_name(workfile.name)))
        self.interpreter.activate(workfile)
        self._run(f"wfsave {quote(name)}")
        return not self.console.changes.unsaved([workfile])

    def _free_name(self, stem: str) -> str:
        names = (f"{stem.lower()}{number if number > 1 else ''}.evwf" for number in range(1, sys.maxsize))
        return next(name for name in names if not (self.interpreter.directory / name).exists())
