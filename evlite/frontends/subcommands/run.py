"""`evlite run`."""

from __future__ import annotations

import argparse
import os
import sys
from typing import Any

from evlite.errors import EvliteError
from evlite.frontends.subcommands import FAILED
from evlite.frontends.terminal import TerminalConsole
from evlite.interpreter.session import Session
from evlite.language import encoding
from evlite.language.tree import quote
from evlite.runtime.console import Console
from evlite.runtime.context import ErrorCount


def add_parser(choices: Any) -> None:
    parser = choices.add_parser("run", help="run a program file")
    parser.add_argument("program", metavar="PROG.prg")
    add_run_options(parser)
    parser.set_defaults(handler=lambda options: run(options.program, options))


def add_session_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workfile", metavar="FILE", help="open this first")
    parser.add_argument("--seed", metavar="N", type=_seed, help="make random draws repeatable")
    parser.add_argument("--encoding", metavar="NAME", help="of files that are not Unicode, such as cp1251")
    parser.add_argument("--quiet", action="store_true", help="no progress or notes")
    parser.add_argument("--allow-shell", action="store_true", help="let programs start other programs")
    parser.add_argument("--cluster", metavar="ADDRESS", help="a Dask scheduler for multi-start estimation")


def add_run_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("arguments", metavar="ARG", nargs="*", default=[], help="become %%0, %%1, ...")
    add_session_options(parser)
    parser.add_argument("--save", metavar="FILE", help="save the workfile at the end")
    parser.add_argument("--report", metavar="FILE", help="write everything shown to one HTML page")
    parser.add_argument("--trace", action="store_true", help="print each line, substituted, as it runs")
    parser.add_argument(
        "-i",
        "--interactive",
        action="store_true",
        help="open the command window at the end, or at the first error",
    )


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("give a whole number, 0 or more")
    return int(text)


def new_session(options: argparse.Namespace, console: Console) -> Session:
    if options.encoding:
        os.environ[encoding.SETTING] = encoding.checked(options.encoding)
    return Session(
        seed=options.seed, allow_shell=options.allow_shell, cluster=options.cluster, console=console
    )


def run(program: str, options: argparse.Namespace) -> int:
    if options.report and options.seed is None:  # a report says how to repeat its run
        options.seed = int.from_bytes(os.urandom(3))
    if options.interactive:
        return _run_then_converse(program, options)
    _run(new_session(options, TerminalConsole(quiet=options.quiet)), program, options)
    return 0


def _run_then_converse(program: str, options: argparse.Namespace) -> int:
    from evlite.frontends.window.loop import CommandWindow
    from evlite.frontends.window.output import WindowConsole
    from evlite.interpreter.interrupts import careful_interrupts

    console = WindowConsole(quiet=options.quiet)
    session = new_session(options, console)
    finished = False
    try:
        with careful_interrupts():
            _run(session, program, options)
        finished = True
    except EvliteError as error:
        console.error(error)
    except KeyboardInterrupt:
        console.warn("interrupted")
    session.interpreter.errors = ErrorCount()
    return 0 if CommandWindow(session.interpreter, console).open() and finished else FAILED


def _run(session: Session, program: str, options: argparse.Namespace) -> None:
    (_run_with_report if options.report else _run_steps)(session, program, options)


def _run_steps(session: Session, program: str, options: argparse.Namespace) -> None:
    interpreter = session.interpreter
    start = interpreter.directory
    if options.save:  # a mistyped folder should not come to light after an hour's work
        interpreter.output_path(options.save)
    if options.workfile:
        session.run(f"wfopen {quote(options.workfile)}", name="--workfile")
    interpreter.runner.trace = options.trace
    try:
        session.run_file(program, *options.arguments, keep_variables=options.interactive)
    finally:
        interpreter.runner.trace = False
    if options.save:  # relative to where the user stood, wherever the program has moved
        session.run(f"wfsave {quote(str(start / os.path.expanduser(options.save)))}", name="--save")


def _run_with_report(session: Session, program: str, options: argparse.Namespace) -> None:
    """A run that fails or is interrupted still leaves its report, which says so."""
    from evlite.frontends.report import Report

    interpreter, console = session.interpreter, session.interpreter.console
    path = interpreter.output_path(options.report, ".html")
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise EvliteError(f"The report cannot be written to {path.name}.", "Name a file that ends in .html.")
    report = interpreter.console = Report(console, interpreter.input_path(program, (".prg",)))
    failure = ""
    try:
        _run_steps(session, program, options)
    except (EvliteError, KeyboardInterrupt) as error:
        failure = str(error) or "interrupted"
        raise
    finally:
        interpreter.console = console
        report.save(path, command=_command_line(options), seed=options.seed, failure=failure)
        console.note(f"Wrote the report to {path}.")


def _command_line(options: argparse.Namespace) -> str:
    """The command that gives the same results, quoted for this system's shell."""
    import shlex
    import subprocess

    words = ["evlite", *(["run", options.program] if "program" in options else ["example", options.name])]
    words += [*options.arguments, "--seed", str(options.seed)]
    if options.workfile:
        words += ["--workfile", options.workfile]
    if options.encoding:
        words += ["--encoding", options.encoding]
    if options.allow_shell:
        words.append("--allow-shell")
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
