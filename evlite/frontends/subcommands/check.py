"""`evlite check`."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from evlite.errors import LONGEST_QUOTED_LINE, EvliteError, plural, shorten
from evlite.language.paths import find_file

if TYPE_CHECKING:
    from evlite.interpreter.check.neighbours import Neighbours
    from evlite.interpreter.check.programs import Finding


def add_parser(choices: Any) -> None:
    parser = choices.add_parser("check", help="list errors and unsupported features without running")
    parser.add_argument("programs", metavar="PROG.prg", nargs="+")
    parser.set_defaults(handler=check)


def check(options: argparse.Namespace) -> int:
    """1 if any program has an error or needs something unsupported. Warnings do not count."""
    from evlite.interpreter.check.neighbours import Neighbours

    neighbours, shown = cache(Neighbours), set[str]()
    passed = [_check_one(program, neighbours, shown) for program in options.programs]
    return 0 if all(passed) else 1


def _check_one(program: str, neighbours: Callable[[Path], Neighbours], shown: set[str]) -> bool:
    """A finding in a file that several programs share is printed once, and counted for each."""
    from evlite.interpreter.check.programs import check_program

    try:
        path = find_file(program, [Path.cwd()], (".prg",))
        findings = check_program(path, neighbours=neighbours(path.parent))
    except EvliteError as error:
        print(error, file=sys.stderr)
        return False
    for text in map(_describe, findings):
        if text not in shown:
            print(text)
        shown.add(text)
    counts = Counter(finding.level for finding in findings)
    nouns = {"error": "error", "unsupported": "unsupported item", "warning": "warning"}
    summary = ", ".join(plural(counts[level], noun) for level, noun in nouns.items() if counts[level])
    print(f"{program}: {summary or 'no problems found'}")
    return not (counts["error"] or counts["unsupported"])


def _describe(finding: Finding) -> str:
    path = Path(finding.line.file)
    shown = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
    lines = [
        f"{shown}:{finding.line.number}: {finding.level}: {finding.problem}",
        f"    {shorten(finding.line.text, LONGEST_QUOTED_LINE)}",
    ]
    return "\n".join(lines + [f"  {line}" for line in finding.hint.splitlines()])
