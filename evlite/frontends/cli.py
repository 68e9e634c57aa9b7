"""The `evlite` command. Each module in `subcommands` adds one subcommand."""

from __future__ import annotations

import argparse
import atexit
import gc
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence

from evlite import __version__
from evlite.frontends import subcommands
from evlite.frontends.subcommands import FAILED, INTERRUPTED
from evlite.interpreter.control import as_user_error


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="evlite", description="Run EViews programs. With no arguments, open the command window."
    )
    parser.add_argument("--version", action="version", version=f"evlite {__version__}")
    choices = parser.add_subparsers(title="subcommands", metavar="COMMAND")
    for module in pkgutil.iter_modules(subcommands.__path__):
        importlib.import_module(f"{subcommands.__name__}.{module.name}").add_parser(choices)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would give a file or pipe its own code page
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    # Importing numba makes many lasting objects, and the collector would walk them over and over.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    parser = build_parser()
    options, extra = parser.parse_known_args(argv)
    # argparse stops filling a list of arguments at the first flag: `run a.prg --quiet 5`.
    if extra and (not hasattr(options, "arguments") or any(word.startswith("--") for word in extra)):
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    if extra:
        options.arguments += extra
    if not hasattr(options, "handler"):
        options = parser.parse_args(["window"])
    try:
        return options.handler(options) or 0
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    except Exception as error:
        if isinstance(error, BrokenPipeError) or isinstance(error.__cause__, BrokenPipeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # the reader left, as `head` does
        elif os.environ.get("EVLITE_TRACEBACK"):
            raise
        else:
            print(as_user_error(error), file=sys.stderr)
        return FAILED
