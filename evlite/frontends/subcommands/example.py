"""`evlite example`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Any

from evlite.errors import did_you_mean
from evlite.frontends.subcommands import BAD_USAGE
from evlite.frontends.subcommands.run import add_run_options, run


def add_parser(choices: Any) -> None:
    parser = choices.add_parser("example", help="list or run the bundled programs")
    parser.add_argument("name", metavar="NAME", nargs="?")
    add_run_options(parser)
    parser.set_defaults(handler=example)


def bundled_programs() -> dict[str, Path]:
    """A wheel carries them inside the package. A checkout has them beside it."""
    package = Path(__file__).parents[2]
    folder = package / "bundled" / "programs"
    folder = folder if folder.is_dir() else package.parent / "programs"
    return {path.stem: path for path in sorted(folder.glob("[!_]*.prg"))}


def summary_of(program: Path) -> str:
    return program.read_text(encoding="utf-8").partition("\n")[0].lstrip("' ")


def example(options: argparse.Namespace) -> int:
    programs = bundled_programs()
    if options.name is None:
        for name, path in programs.items():
            print(f"{name:{max(map(len, programs))}}  {summary_of(path)}")
        return 0
    name = options.name.lower().removesuffix(".prg")
    if name not in programs:
        hint = did_you_mean(name, programs) or f"The examples are {', '.join(programs)}."
        print(f"error: There is no example {name}. {hint}", file=sys.stderr)
        return BAD_USAGE
    return run(str(programs[name]), options)
