"""Where a session's output goes. Front ends subclass this."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from evlite.workfile.page import Workfile, WorkfileObject


class Console:
    """Results go to standard output, everything else to standard error."""

    shows_progress = False  # loops skip all bookkeeping when this is off
    can_ask = False  # a person is there to answer a dialog

    def __init__(self, *, quiet: bool = False) -> None:
        self.quiet = quiet

    def show(self, view: WorkfileObject, name: str = "") -> None:
        """Present a table, graph or text."""
        described = getattr(view, "described", None)  # a graph, which text can only name
        self.write(described(name) if described else view.as_text())

    def write(self, text: str) -> None:
        """A result in plain text."""
        print(text)

    def note(self, text: str) -> None:
        """News of what the program is doing."""
        if not self.quiet:
            print(text, file=sys.stderr)

    def warn(self, text: str) -> None:
        print(text, file=sys.stderr)

    def trace(self, text: str) -> None:
        """A line that is about to run."""
        print(text, file=sys.stderr)

    def tell(self, text: str) -> None:
        """Part of a dialog."""
        print(text, file=sys.stderr)

    def ask(self, question: str) -> str:
        """The line that a person types, if `can_ask`. EOFError if they cancel."""
        print(question, end="", file=sys.stderr, flush=True)
        return input().strip()

    def matches_file(self, workfile: Workfile) -> None:
        """The workfile has just been opened or saved, so closing it now would lose nothing."""

    @contextmanager
    def progress(self, label: str, total: int) -> Iterator[Callable[[int], None]]:
        """Yield a function to call with the amount done so far."""
        yield lambda done: None
