"""Output for a person at a terminal."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, TextIO, cast

from evlite.frontends.spools import unfolded
from evlite.runtime.console import Console
from evlite.workfile.page import WorkfileObject

if TYPE_CHECKING:  # most runs draw nothing, and start sooner without it
    from evlite.objects.graph import Graph

PATIENCE = 0.5  # seconds before a bar appears; quick work shows none, and never imports rich


class TerminalConsole(Console):
    def __init__(self, *, quiet: bool = False) -> None:
        super().__init__(quiet=quiet)
        self.shows_progress = not quiet and sys.stderr.isatty()
        self.draws_graphs = sys.stdout.isatty()
        self.can_ask = sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()
        self._busy = False
        self._bars: list[Any] = []  # the one that is showing, if any

    def show(self, view: WorkfileObject, name: str = "") -> None:
        if not self.draws_graphs:  # a file of results gets a line that names the graph
            super().show(view, name)
            return
        for part, label in unfolded(view, name):
            if part.kind == "graph":
                self.show_graph(cast("Graph", part), label)
            else:
                super().show(part, label)

    def show_graph(self, graph: Graph, name: str) -> None:
        import shutil

        from evlite.frontends.text_graphs import sketch

        self.write(sketch(graph, *shutil.get_terminal_size(), color=wants_color(sys.stdout)))

    def write(self, text: str) -> None:
        print(text, flush=True)

    def tell(self, text: str) -> None:
        with self._without_bar():
            super().tell(text)

    def ask(self, question: str) -> str:
        with self._without_bar():
            return super().ask(question)

    @contextmanager
    def _without_bar(self) -> Iterator[None]:
        """It would draw itself over a dialog."""
        for bar in self._bars:
            bar.stop()
        try:
            yield
        finally:
            for bar in self._bars:
                bar.start()

    @contextmanager
    def progress(self, label: str, total: int) -> Iterator[Callable[[int], None]]:
        if not self.shows_progress or self._busy:
            yield lambda done: None
            return
        due = time.monotonic() + PATIENCE
        bars = self._bars

        def report(done: int) -> None:
            if not bars and time.monotonic() >= due:
                bars.append(stack.enter_context(_bar()))
                bars[0].add_task(label, total=total)
            if bars:
                bars[0].update(bars[0].task_ids[0], completed=done)

        self._busy = True
        with ExitStack() as stack:
            stack.callback(bars.clear)
            stack.callback(setattr, self, "_busy", False)
            yield report


def wants_color(stream: TextIO) -> bool:
    """Windows' old console would print the codes, so there only terminals that say what they are get them."""
    terminal = os.environ.get("TERM") or os.environ.get("WT_SESSION") or os.environ.get("TERM_PROGRAM")
    return stream.isatty() and terminal not in (None, "dumb") and not os.environ.get("NO_COLOR")


def _bar() -> Any:
    from rich import console, progress

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=console.Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),  # results sent to a file must stay there
    )
