"""The page that `evlite run --report` writes: everything a run showed, and how to repeat it."""

from __future__ import annotations

import itertools
import os
import platform
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from html import escape
from importlib import resources
from pathlib import Path

import numpy as np

from evlite import __version__
from evlite.errors import plural
from evlite.formats.atomic import write_text
from evlite.frontends.highlighting import tokens
from evlite.frontends.markup import TABLE_STYLE, text_html, view_html
from evlite.frontends.spools import unfolded
from evlite.language.source import read_program
from evlite.runtime.console import Console
from evlite.workfile.page import Workfile, WorkfileObject

MOST_OPEN_NOTES = 4  # a longer run of notes is folded away

_PAGE = """\
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<header>
<h1>{title}</h1>
<p>{outcome}</p>
</header>
<main>
{results}
</main>
<footer>
<h2>To repeat this run</h2>
{command}
<dl>{facts}</dl>
<details><summary>The program</summary>{listing}</details>
</footer>
</body>
</html>"""


class Report(Console):
    """Passes everything on to another console, and keeps it as HTML.

    Each view is rendered when it is shown, because the program may go on to change it.
    """

    def __init__(self, inner: Console, program: Path) -> None:
        super().__init__(quiet=inner.quiet)
        self.shows_progress = inner.shows_progress
        self.can_ask = inner.can_ask
        self._inner = inner
        self._program = program
        self._source = read_program(program)
        self._items: list[tuple[str, str]] = []  # (kind, HTML for a view and text for the others)
        self._started = datetime.now().astimezone()
        self._clock = time.monotonic()

    def show(self, view: WorkfileObject, name: str = "") -> None:
        self._inner.show(view, name)
        for part, label in unfolded(view, name):
            caption = f"<figcaption>{escape(label.upper())}</figcaption>" if label else ""
            self._items.append(("view", f"<figure>{caption}{view_html(part)}</figure>"))

    def write(self, text: str) -> None:
        self._inner.write(text)
        self._items.append(("text", text))

    def note(self, text: str) -> None:
        self._inner.note(text)
        self._items.append(("note", self._local(text)))

    def warn(self, text: str) -> None:
        self._inner.warn(text)
        self._items.append(("warning", self._local(text)))

    def trace(self, text: str) -> None:
        self._inner.trace(text)

    def matches_file(self, workfile: Workfile) -> None:
        self._inner.matches_file(workfile)

    @contextmanager
    def progress(self, label: str, total: int) -> Iterator[Callable[[int], None]]:
        with self._inner.progress(label, total) as report:
            yield report

    def save(self, path: Path, *, command: str, seed: int, failure: str) -> None:
        """`failure` is the error that ended it, if one did."""
        facts = {
            "Seed": str(seed),
            "Version": f"evlite {__version__}",
            "With": f"Python {platform.python_version()}, numpy {np.__version__}, {platform.system()}",
        }
        page = _PAGE.format(
            title=escape(self._program.name),
            style=resources.files(__package__).joinpath("report.css").read_text("utf-8") + TABLE_STYLE,
            outcome=self._outcome(failure),
            results="\n".join(self._results(self._local(failure))) or "<p>The program showed nothing.</p>",
            command=text_html(command, "command"),
            facts="".join(f"<dt>{name}</dt><dd>{escape(value)}</dd>" for name, value in facts.items()),
            listing=_listing(self._source),
        )
        write_text(path, page)

    def _local(self, message: str) -> str:
        """Readers of the page have no use for the folder that the program was in."""
        folder = self._program.parent
        return message.replace(f"{folder}{os.sep}", "") if folder.name else message

    def _outcome(self, failure: str) -> str:
        parts = [f"Run on {self._started:%Y-%m-%d at %H:%M %Z}", f"{time.monotonic() - self._clock:.1f} s"]
        if warnings := sum(kind == "warning" for kind, _ in self._items):
            parts.append(f'<a class="warned" href="#warning">{plural(warnings, "warning")}</a>')
        if failure:
            parts.append('<a class="failed" href="#error">Stopped before the end</a>')
        return " &middot; ".join(parts)

    def _results(self, failure: str) -> list[str]:
        results = []
        anchor = '<a id="warning"></a>'
        for kind, group in itertools.groupby(self._items, key=lambda item: item[0]):
            contents = [content for _, content in group]
            block = "\n".join(contents) if kind == "view" else text_html("\n".join(contents), kind)
            if kind == "warning":
                block, anchor = anchor + block, ""
            elif kind == "note" and len(contents) > MOST_OPEN_NOTES:
                block = f"<details><summary>{len(contents):,} notes</summary>{block}</details>"
            results.append(block)
        return [*results, '<a id="error"></a>' + text_html(failure, "error")] if failure else results


def _listing(program: str) -> str:
    lines = [
        "".join(
            f'<span class="{kind}">{escape(text)}</span>' if kind else escape(text) for kind, text in line
        )
        for line in map(tokens, program.splitlines())
    ]
    return '<pre class="listing">' + "\n".join(f"<code>{line}</code>" for line in lines) + "</pre>"
