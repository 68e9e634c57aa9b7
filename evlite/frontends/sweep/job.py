"""Running one row of a sweep, in whichever process it lands."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from evlite.errors import EvliteError
from evlite.interpreter.interpreter import Interpreter
from evlite.language.blocks import parse_program
from evlite.language.source import Line
from evlite.objects.group import Group
from evlite.objects.matrix import Grid
from evlite.objects.series import Column
from evlite.objects.table import CellText, Table
from evlite.objects.values import describe
from evlite.runtime.console import Console
from evlite.runtime.context import ProgramRun, Value
from evlite.workfile.page import Workfile, WorkfileObject

Cells = dict[str, float | str]  # by the heading of their column
MOST_CELLS = 100_000  # from one name in one row
MOST_WARNINGS = 20


@dataclass(frozen=True)
class Row:
    number: int  # from 1
    arguments: tuple[str, ...]
    seed: int | None = None


@dataclass
class Outcome:
    results: list[Cells] = field(default_factory=list)  # for each collected name
    error: str = ""  # in one line, for the table
    report: str = ""  # in full, for the terminal
    warnings: list[str] = field(default_factory=list)


def crashed(row: Row) -> Outcome:
    error = "The process that ran this row died. It may have run out of memory."
    return Outcome(error=error, report=error)


@dataclass(frozen=True)
class Job:
    """What all rows share. It holds the program's text and the data, so a worker needs neither file."""

    program: Path
    lines: list[Line]  # with the includes spliced in
    workfile: Workfile | None
    collect: list[str]
    directory: Path
    allow_shell: bool = False
    cores: int = 1  # for the starts of one row's estimations

    def __call__(self, row: Row) -> Outcome:
        console = _Muted()
        interpreter = Interpreter(console, row.seed, self.allow_shell)
        interpreter.cores = self.cores
        try:
            self._run(interpreter, row)
            results = [_collected(interpreter, name) for name in self.collect]
        except EvliteError as error:
            place = f"{error.file}:{error.line}: " if error.line is not None else ""
            return Outcome(error=place + error.problem, report=str(error), warnings=console.warnings)
        return Outcome(results, warnings=console.warnings)

    def _run(self, interpreter: Interpreter, row: Row) -> None:
        with interpreter.running():
            if self.directory.is_dir():  # on another machine, the worker's own folder stands in
                interpreter.directory = self.directory
            if self.workfile is not None:
                interpreter.activate(copy.deepcopy(self.workfile))
            interpreter.variables.update({f"%{index}": text for index, text in enumerate(row.arguments)})
            interpreter.variables["%args"] = " ".join(row.arguments)
            interpreter.programs.append(ProgramRun(self.program))
            interpreter.runner.run_program(parse_program(self.lines))


class _Muted(Console):
    """What rows would show is dropped: only the collected names and the warnings come back."""

    def __init__(self) -> None:
        super().__init__(quiet=True)
        self.warnings: list[str] = []

    def show(self, view: WorkfileObject, name: str = "") -> None:
        pass

    def write(self, text: str) -> None:
        pass

    def warn(self, text: str) -> None:
        if len(self.warnings) < MOST_WARNINGS:
            self.warnings.append(text)


def _collected(interpreter: Interpreter, name: str) -> Cells:
    try:
        with interpreter.running():
            value = interpreter.evaluate_either_way(interpreter.runner.expand(name))
            cells = _cells(interpreter, name, value)
    except EvliteError as error:
        raise EvliteError(f"Cannot collect {name}: {error.problem}", error.hint) from None
    return {key: cell.number if isinstance(cell, CellText) else cell for key, cell in cells.items()}


def _cells(interpreter: Interpreter, name: str, value: Value) -> Cells:
    if isinstance(value, float | str):
        return {name: value}
    if isinstance(value, Table):
        _check_count(len(value.cells))
        return {f"{name}({row},{column})": value.cells[row, column] for row, column in sorted(value.cells)}
    if isinstance(value, Grid):
        _check_count(value.values.size)
        shape = (value.values.size,) if 1 in value.values.shape else value.values.shape
        places = (",".join(str(index + 1) for index in place) for place in np.ndindex(shape))
        return {
            f"{name}({place})": cell
            for place, cell in zip(places, value.values.ravel().tolist(), strict=True)
        }
    if isinstance(value, Column) and len(value.values) == len(interpreter.page):
        rows, calendar = np.flatnonzero(interpreter.mask()).tolist(), interpreter.page.calendar
        _check_count(len(rows))
        return {f"{name}({calendar.label(row)})": value.values.item(row) for row in rows}
    hint = "Name its series." if isinstance(value, Group | Column) else f"Name a member, as in {name}.@logl."
    raise EvliteError(f"it is {describe(value)}, which has no values for a table.", hint)


def _check_count(count: int) -> None:
    if count > MOST_CELLS:
        raise EvliteError(
            f"its {count:,} values would each need a column.", "Have the program save them to a file instead."
        )
