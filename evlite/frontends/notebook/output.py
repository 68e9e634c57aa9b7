"""Output as Jupyter's messages, for both the kernel and the cell magic."""

from __future__ import annotations

import time
import uuid
from abc import ABC, abstractmethod
from base64 import b64encode
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

from evlite.frontends.markup import TABLE_STYLE, view_html
from evlite.frontends.spools import unfolded
from evlite.graphs.drawing.render import graph_bytes
from evlite.interpreter.prompt import without_place
from evlite.objects.graph import Graph
from evlite.objects.table import Table
from evlite.runtime.console import Console
from evlite.workfile.page import WorkfileObject

SCREEN_DPI = 96
SHARPNESS = 2  # pixels drawn for each one shown, for dense screens
REDRAW_EVERY = 0.5  # seconds between updates of a progress bar, and before the first

Bundle = dict[str, Any]


class NotebookConsole(Console, ABC):
    shows_progress = True
    _busy = False

    @abstractmethod
    def stream(self, name: str, text: str) -> None:
        """Send text to stdout or stderr."""

    @abstractmethod
    def display(self, data: Bundle, metadata: Bundle, handle: str = "", update: bool = False) -> None:
        """Send one output in several formats. With `update` it replaces the one of that handle."""

    def show(self, view: WorkfileObject, name: str = "") -> None:
        for part, _ in unfolded(view):
            self._show_part(part)

    def _show_part(self, view: WorkfileObject) -> None:
        if isinstance(view, Graph):
            picture = graph_bytes(view, "png", dpi=SCREEN_DPI * SHARPNESS)
            width = int.from_bytes(picture[16:20]) // SHARPNESS  # from the PNG header
            data = {"image/png": b64encode(picture).decode("ascii"), "text/plain": f"Graph: {view.summary}"}
            self.display(data, {"image/png": {"width": width}})
        elif isinstance(view, Table):
            # The classes keep MathJax from reading the text between two $ signs as a formula.
            table = f'<div class="tex2jax_ignore mathjax_ignore">{view_html(view)}</div>'
            self.display(
                {"text/html": f"<style>{TABLE_STYLE}</style>{table}", "text/plain": view.as_text()}, {}
            )
        else:
            self.write(view.as_text())

    def write(self, text: str) -> None:
        self.stream("stdout", text + "\n")

    def note(self, text: str) -> None:
        """On standard error a notebook would paint it red."""
        self.write(without_place(text))

    def warn(self, text: str) -> None:
        self.stream("stderr", without_place(text) + "\n")

    @contextmanager
    def progress(self, label: str, total: int) -> Iterator[Callable[[int], None]]:
        handle, shown, due = uuid.uuid4().hex, False, time.monotonic() + REDRAW_EVERY

        def report(done: int) -> None:
            nonlocal shown, due
            if is_outermost and time.monotonic() >= due:
                bar = f'{escape(label)} <progress value="{done}" max="{total}"></progress> {done}/{total}'
                self.display({"text/html": bar}, {}, handle, update=shown)
                shown, due = True, time.monotonic() + REDRAW_EVERY

        is_outermost, self._busy = not self._busy, True
        try:
            yield report
        finally:
            self._busy = not is_outermost
            if shown:
                self.display({"text/plain": ""}, {}, handle, update=True)
