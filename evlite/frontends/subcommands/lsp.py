"""`evlite lsp`."""

from __future__ import annotations

import argparse
from importlib.util import find_spec
from typing import Any

from evlite.errors import EvliteError


def add_parser(choices: Any) -> None:
    parser = choices.add_parser("lsp", help="serve an editor, on standard input and output")
    parser.add_argument("--stdio", action="store_true", help="no effect: some editors always pass it")
    parser.set_defaults(handler=serve)


def serve(options: argparse.Namespace) -> None:
    if find_spec("pygls") is None:
        raise EvliteError("The language server needs pygls.", "Install evlite[editor], or: pip install pygls")
    from evlite.frontends.editor.server import server

    server.start_io()
