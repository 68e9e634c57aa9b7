"""Views as HTML, for the report and for notebooks. Users' text is always escaped."""

from __future__ import annotations

from base64 import b64encode
from html import escape

from evlite.formats.documents.table_markup import table_html
from evlite.graphs.drawing.render import graph_bytes
from evlite.objects.graph import Graph
from evlite.objects.table import Table
from evlite.workfile.page import WorkfileObject

# Colours are left to the page, so that a dark notebook stays readable.
TABLE_STYLE = """\
div.evlite { overflow-x: auto; }
div.evlite table { border-collapse: collapse; font-variant-numeric: tabular-nums; table-layout: auto;
  margin: 0; }
div.evlite caption { caption-side: top; text-align: left; font-weight: 600; padding: 0 .6em .3em;
  white-space: pre; color: inherit; }
div.evlite table tbody tr, div.evlite table tbody tr:nth-child(n) { background: none; }
div.evlite table td { padding: .12em .6em; white-space: pre; }
div.evlite table td:empty { height: .5em; }
div.evlite table tr.rule td { height: 0; }
div.evlite table tr.note td { white-space: pre-wrap; max-width: 0; opacity: .8; padding-top: .4em; }
"""


def view_html(view: WorkfileObject) -> str:
    if isinstance(view, Table):
        return f'<div class="evlite">{table_html(view)}</div>'
    if isinstance(view, Graph):
        # As an image a picture can run no script, and its ids cannot clash with another's.
        data = b64encode(graph_bytes(view, "svg")).decode("ascii")
        return f'<img alt="{escape(view.summary)}" src="data:image/svg+xml;base64,{data}">'
    return text_html(view.as_text())


def text_html(text: str, style: str = "") -> str:
    return f'<pre class="{style}">{escape(text)}</pre>' if style else f"<pre>{escape(text)}</pre>"
