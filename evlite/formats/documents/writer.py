"""Tables, texts and graphs as a document to read: text, HTML, LaTeX, Markdown, RTF or PDF."""

from __future__ import annotations

import base64
import html
import re
from collections.abc import Sequence
from pathlib import Path

from evlite.formats.atomic import atomic_write, write_text
from evlite.formats.documents.table_markup import latex_text, table_html, table_latex
from evlite.graphs.drawing.pdf import write_pdf
from evlite.graphs.drawing.render import graph_bytes
from evlite.objects.graph import Graph
from evlite.objects.table import Table
from evlite.workfile.page import WorkfileObject

_STYLE = "<style>table {border-collapse: collapse} td {padding: 0 0.5em}</style>"


def write_document(path: Path, kind: str, items: Sequence[WorkfileObject], *, whole: bool = False) -> None:
    """`whole` makes LaTeX a document of its own, rather than something to `\\input`."""
    if kind == "pdf":
        with atomic_write(path) as file:
            write_pdf(file, items)
        return
    render = {"html": _html, "tex": _latex, "md": _markdown, "rtf": _rtf}.get(
        kind, lambda item: item.as_text()
    )
    text = "\n\n".join(map(render, items))
    if kind == "html":
        head = f'<meta charset="utf-8">\n<title>{html.escape(path.stem)}</title>\n{_STYLE}'
        text = f"<!DOCTYPE html>\n<html>\n<head>\n{head}\n</head>\n<body>\n{text}\n</body>\n</html>"
    elif kind == "tex" and whole:
        text = f"\\documentclass{{article}}\n\\begin{{document}}\n{text}\n\\end{{document}}"
    elif kind == "rtf":
        text = f"{{\\rtf1\\ansi\\deff0{{\\fonttbl{{\\f0 Arial;}}{{\\f1 Courier New;}}}}\\fs18\n{text}\n}}"
    write_text(path, text)


def _html(item: WorkfileObject) -> str:
    if isinstance(item, Graph):
        picture = base64.b64encode(graph_bytes(item, "png")).decode()
        return f'<img alt="{html.escape(item.summary)}" src="data:image/png;base64,{picture}">'
    return table_html(item) if isinstance(item, Table) else f"<pre>{html.escape(item.as_text())}</pre>"


def _latex(item: WorkfileObject) -> str:
    if isinstance(item, Table):
        return table_latex(item)
    lines = (latex_text(line).replace(" ", "~") or "~" for line in item.as_text().split("\n"))
    return "\\begin{flushleft}\\ttfamily\n" + " \\\\\n".join(lines) + "\n\\end{flushleft}"


def _shown_rows(table: Table) -> list[list[str]]:
    rules, columns = set(table.rules), range(1, table.columns + 1)
    return [
        [table.text(row, column) for column in columns]
        for row in range(1, table.rows + 1)
        if row not in rules
    ]


def _markdown(item: WorkfileObject) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|&#~$]", r"\\\g<0>", text).replace("\n", " ")

    if not isinstance(item, Table):
        return "\n".join(f"    {line}" for line in item.as_text().split("\n"))
    lines = [f"| {' | '.join(map(escaped, row))} |" for row in _shown_rows(item)]
    lines.insert(1, "|---" * item.columns + "|")
    return "\n\n".join(filter(None, [escaped(item.title), "\n".join(lines), *map(escaped, item.notes)]))


def _rtf(item: WorkfileObject) -> str:
    if not isinstance(item, Table):
        return f"{{\\pard\\f1 {_rtf_text(item.as_text())}\\par}}"
    edges = "".join(f"\\cellx{1500 * column}" for column in range(1, item.columns + 1))
    lines = [f"\\pard {_rtf_text(item.title)}\\par"] if item.title else []
    for row in _shown_rows(item):
        cells = "".join(f"\\pard\\intbl {_rtf_text(text)}\\cell" for text in row)
        lines.append(f"\\trowd\\trgaph70{edges}{cells}\\row")
    return "\n".join([*lines, *(f"\\pard {_rtf_text(note)}\\par" for note in item.notes or [""])])


def _rtf_text(text: str) -> str:
    """All but plain ASCII is written as signed UTF-16 units."""
    units = memoryview(text.encode("utf-16", errors="replace")).cast("h")[1:]
    return "".join(
        "\\line "
        if unit == 10
        else chr(unit)
        if 32 <= unit < 127 and chr(unit) not in "\\{}"
        else f"\\u{unit}?"
        for unit in units
    )
