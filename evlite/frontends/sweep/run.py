"""A sweep from start to end."""

from __future__ import annotations

import argparse
import hashlib
import os
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from evlite import __version__
from evlite.errors import EvliteError, plural
from evlite.formats.any_reader import find_source
from evlite.formats.any_writer import kind_of, write_rows
from evlite.formats.tabular.rows import Target
from evlite.frontends.sweep.arguments import read_arguments
from evlite.frontends.sweep.job import Job, Outcome, Row, crashed
from evlite.frontends.sweep.journal import Journal
from evlite.frontends.sweep.results import print_rows, result_rows
from evlite.frontends.terminal import TerminalConsole
from evlite.interpreter.session import Session
from evlite.language.blocks import parse_program
from evlite.language.parser import parse_expression
from evlite.language.source import program_lines, read_program
from evlite.language.tree import quote
from evlite.parallel.cluster import available_cores, cluster_map
from evlite.parallel.processes import process_map
from evlite.runtime.console import Console

MOST_REPORTS = 10  # failed rows shown in full; the table has them all


def sweep(options: argparse.Namespace) -> int:
    """The exit status: 1 if any row failed."""
    console = TerminalConsole(quiet=options.quiet)
    session = Session(console=console)
    context = session.interpreter
    source = context.input_path(options.table, (".csv",))
    arguments = read_arguments(source, options.header, options.seed, console)
    job, data = _job(session, options)
    output = context.output_path(options.output, ".csv") if options.output else None
    kind = _output_kind(output, [source, job.program, data])

    default = f"{output}.journal" if output else f"{job.program.stem}.{source.stem}.journal"
    journal = Journal(context.output_path(options.journal or default), _basis(job, data, options.seed))
    outcomes = journal.open(arguments.rows, len(job.collect), options.restart, console.note)
    pending = [row for row in arguments.rows if row.number not in outcomes]
    if outcomes:
        console.note(f"Resuming: {len(outcomes)} of {plural(len(arguments.rows), 'row')} done already.")
    try:
        _run_rows(console, job, pending, outcomes, journal, options)
    except (KeyboardInterrupt, EvliteError):
        if finished := sum(not outcome.error for outcome in outcomes.values()):
            console.warn(
                f"{finished} of {len(arguments.rows)} rows are done. Give the same command to resume."
            )
        else:
            journal.close(is_complete=True)
        raise

    rows = result_rows(arguments, job.collect, outcomes)
    if output is None:
        print_rows(rows)
    else:
        write_rows(output, kind, rows, Target(), "sweep")
        console.note(f"Wrote {plural(len(outcomes), 'row')} to {output}.")
    failed = sum(bool(outcome.error) for outcome in outcomes.values())
    journal.close(is_complete=failed in (0, len(outcomes)))
    if failed:
        console.warn(
            f"{failed} of {plural(len(outcomes), 'row')} failed. The same command tries only those again."
        )
    return int(failed > 0)


def _job(session: Session, options: argparse.Namespace) -> tuple[Job, Path | None]:
    """The job, and the file of its workfile. What would fail every row fails here, once."""
    context = session.interpreter
    program = context.input_path(options.program, (".prg",))
    lines = program_lines(read_program(program), _short(program), [program.parent, context.directory])
    parse_program(lines)
    for name in options.collect:
        try:
            parse_expression("0" if "{" in name else name)  # braces are filled in when the row has run
        except EvliteError as error:
            raise EvliteError(f"Cannot collect {name}: {error.problem}", error.hint) from None
    data = find_source(options.workfile, [context.directory], lambda note: None) if options.workfile else None
    if data is not None:
        session.run(f"wfopen {quote(options.workfile)}", name="--workfile")
    workfile = context.workfile if data else None
    collect = list(dict.fromkeys(options.collect))
    return Job(program, lines, workfile, collect, context.directory, options.allow_shell), data


def _short(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _output_kind(output: Path | None, inputs: list[Path | None]) -> str:
    if output is None:
        return "csv"
    if output.exists() and any(path and os.path.samefile(output, path) for path in inputs):
        raise EvliteError(
            f"--output would overwrite {output.name}, which the sweep reads.", "Choose another name."
        )
    kind = kind_of(output.name, "", "csv")
    if kind in ("evwf", "dta") or output.is_dir():
        raise EvliteError(f"A sweep cannot write its table to {output.name}.", "Name a .csv or .xlsx file.")
    return kind


def _basis(job: Job, data: Path | None, seed: int | None) -> dict[str, object]:
    """Comments and layout are no part of the program here, so editing them loses no rows."""
    return {
        "the program": _digest(f"{line.text}\n".encode(errors="replace") for line in job.lines),
        "the workfile": _digest([data.read_bytes()]) if data else "",
        "--collect": job.collect,
        "--seed": seed,
        "the version of evlite": __version__,
    }


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()


def _run_rows(
    console: Console,
    job: Job,
    pending: list[Row],
    outcomes: dict[int, Outcome],
    journal: Journal,
    options: argparse.Namespace,
) -> None:
    """Add each row's outcome as it arrives."""
    if not pending:
        return
    if options.cluster is not None:
        results = cluster_map(options.cluster, job, pending, crashed)
    else:
        jobs = options.jobs or available_cores()
        share = max(1, jobs // len(pending))  # with few rows, each may use several cores
        results = process_map(jobs, replace(job, cores=share), pending, crashed)
    warned: set[str] = set()
    failures = 0
    with closing(results), console.progress("Rows", len(outcomes) + len(pending)) as report:
        for index, outcome in results:
            row = pending[index]
            outcomes[row.number] = outcome
            if not outcome.error:
                journal.record(row, outcome)
            for warning in outcome.warnings:
                if warning not in warned:
                    warned.add(warning)
                    console.warn(f"row {row.number}: {warning}")
            failures += bool(outcome.error)
            if outcome.error and failures <= MOST_REPORTS:
                console.warn(f"row {row.number} ({', '.join(row.arguments)}) failed:\n{outcome.report}")
            elif outcome.error and failures == MOST_REPORTS + 1:
                console.warn("More rows have failed. The table gives the error of each.")
            report(len(outcomes))
