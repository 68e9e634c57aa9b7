"""The state of a session, as commands, procs and functions see it."""

from __future__ import annotations

import re
import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, did_you_mean, with_article
from evlite.language import paths
from evlite.language.parser import as_condition
from evlite.language.source import Line
from evlite.language.tree import Node
from evlite.language.words import has_wildcard, replace_names, split_keyword, unquote, wildcard
from evlite.numerics.arrays import Floats, Mask
from evlite.runtime.console import Console
from evlite.runtime.records import AddIns, Log, Printer
from evlite.runtime.records import ErrorCount as ErrorCount
from evlite.runtime.records import ProgramRun as ProgramRun
from evlite.runtime.scope import Scope, Slot
from evlite.workfile.calendar import LONG_PAGE
from evlite.workfile.page import Page, Workfile, WorkfileObject, check_name
from evlite.workfile.sample import Sample, parse_pairs

Value = float | str | WorkfileObject
T = TypeVar("T", bound=WorkfileObject)

THIS = "_this"

_AS_IT_IS = nullcontext()
_PLAIN_NAME = re.compile(r"(?<![\w@!%.(])[A-Za-z_]\w*(?![\w.(])")


class Signal(BaseException):
    """Control flow that unwinds the interpreter. It is no error, so no error handler sees it."""


class StopProgram(Signal):
    """End every running program."""


class Context(ABC):
    """Workfiles, variables and names. The interpreter supplies the abstract methods."""

    def __init__(self, console: Console, seed: int | None = None, allow_shell: bool = False) -> None:
        self.console = console
        self.allow_shell = allow_shell
        self.interactive = False  # in the command window, estimation shows its output
        self.directory = Path.cwd()
        self.workfiles: list[Workfile] = []  # the active one is last
        self.variables: dict[str, float | str] = {}  # compiled code holds this dict: never rebind it
        self.scope: Scope | None = None
        self.programs: list[ProgramRun] = []
        self.line: Line | None = None
        self.errors = ErrorCount()
        self.log = Log()
        self.printer = Printer()
        self.timer_start = time.perf_counter()
        self.seed = seed
        self.history: list[str] = []  # the statements that succeeded at a prompt
        self.cluster: str | None = None  # the address of a Dask scheduler
        self.cores: int | None = None  # how many one command may use; None for all
        self.last_equation: WorkfileObject | None = None  # what a bare @r2 refers to
        self.addins: AddIns = {}
        self.displays: list[WorkfileObject | None] = []  # the view of each add-in that is running
        self.last_shown: Slot | None = None  # what `_this` is outside a program
        self.unanswered: Counter[str] = Counter()  # how often each dialog has kept its defaults
        self.undo: list[tuple[Slot, WorkfileObject | None]] = []  # never rebound, like `variables`
        self.changes = 0  # how often a slot has been filled or emptied
        self._warned: set[str] = set()
        self._conditions: set[str] = set()  # of the samples being worked out

    @abstractmethod
    def evaluate(self, expression: str | Node, *, series: bool = False) -> Value:
        """With `series`, `x(2)` is a lead and `nrnd` a whole series; without, an element and one draw."""

    @abstractmethod
    def number(self, expression: str | Node) -> float: ...

    @abstractmethod
    def string(self, expression: str | Node) -> str: ...

    @abstractmethod
    def series(self, expression: str | Node) -> Floats:
        """The values over the page's whole range. The array may be an object's own: do not write to it."""

    @abstractmethod
    def series_on(self, expression: str | Node, rows: slice) -> Floats:
        """The same for a run of rows. On a long page, only those are worked out."""

    def series_at(self, expression: str | Node, rows: NDArray[np.intp]) -> Floats:
        """A copy of the values at some rows, which may have any shape."""
        if len(self.page.calendar.periods) <= LONG_PAGE or not rows.size or (first := int(rows.min())) < 0:
            return self.series(expression)[rows]
        return self.series_on(expression, slice(first, int(rows.max()) + 1))[rows - first]

    @abstractmethod
    def execute(self, statement: str) -> None:
        """Run one statement as part of the current one."""

    @abstractmethod
    def assign(self, target: str, expression: str) -> None: ...

    @abstractmethod
    def view_of(self, text: str) -> WorkfileObject:
        """The table, graph or text for `name`, `name.view(options) ...`, a command or a list of series."""

    @abstractmethod
    def run_program(
        self, path: Path, arguments: Sequence[str] = (), options: Sequence[str] = (), this: str = ""
    ) -> None:
        """Run a file with variables of its own. `this` names its `_this`, if that is not the caller's."""

    @abstractmethod
    def refresh(self, name: str) -> None:
        """Bring a formula or linked series up to date."""

    @cached_property
    def random(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    def warn(self, text: str) -> None:
        """Warn, with the current line's place, once a session."""
        if text not in self._warned:
            self._warned.add(text)
            self.console.warn(f"{self.line.place}: warning: {text}" if self.line else f"warning: {text}")

    # Workfiles and files

    @property
    def workfile(self) -> Workfile:
        if not self.workfiles:
            raise EvliteError(
                "No workfile is open.", "Create one (wfcreate q 1990 2020) or open a file (wfopen data.csv)."
            )
        return self.workfiles[-1]

    @property
    def page(self) -> Page:
        return (self.workfiles[-1] if self.workfiles else self.workfile).active

    def activate(self, workfile: Workfile) -> None:
        self.workfiles = [other for other in self.workfiles if other is not workfile] + [workfile]

    def workfile_named(self, name: str) -> Workfile:
        for workfile in reversed(self.workfiles):
            if workfile.name.lower() == name.lower():
                return workfile
        names = ", ".join(workfile.name for workfile in self.workfiles) or "none"
        raise EvliteError(f"No workfile named {name.upper()} is open.", f"Open workfiles: {names}.")

    def split_name(self, name: str) -> tuple[Page, str]:
        """The page and the bare name in `[workfile::][page\\]name`."""
        workfile_name, _, rest = name.rpartition("::")
        workfile = self.workfile_named(workfile_name) if workfile_name else self.workfile
        page_name, _, bare = rest.rpartition("\\")
        return workfile.page(page_name) if page_name else workfile.active, bare

    @property
    def input_folders(self) -> list[Path]:
        """Where files are sought: in the default directory, then beside the running programs."""
        return [self.directory, *(program.path.parent for program in reversed(self.programs))]

    def input_path(self, text: str, suffixes: Sequence[str] = ()) -> Path:
        """An existing file in one of `input_folders`."""
        return paths.find_file(text, self.input_folders, suffixes)

    def output_path(self, text: str, suffix: str = "") -> Path:
        """A file to write, in a folder that exists. `suffix` is added if the name has none."""
        path = paths.resolve(text if Path(text).suffix else text + suffix, self.directory)
        if paths.is_foreign(text) or not path.parent.is_dir():
            raise EvliteError(
                f"Cannot write {text}: its folder does not exist.", "Create it, or fix the path."
            )
        return path

    # Objects by name

    @property
    def this(self) -> Slot | None:
        """The place of the object that `_this` stands for."""
        return self.programs[-1].this if self.programs else self.last_shown

    def slot(self, name: str) -> Slot:
        key = name.lower()
        if key == THIS and self.this is not None:
            return self.this
        if self.scope is not None:
            if key in self.scope.parameters:
                return self.scope.parameters[key]
            if self.scope.own_objects is not None:
                return Slot(self.scope.own_objects, key)
        if "\\" in key or "::" in key:
            page, key = self.split_name(key)
            return Slot(page.objects, key)
        return Slot(self.page.objects, key)

    def find(self, name: str) -> WorkfileObject | None:
        # Loops live here, so a name in lower case that is there gets by without a slot.
        scope, found = self.scope, None
        if scope is not None and name in scope.parameters:
            slot = scope.parameters[name]
            found = slot.objects.get(slot.key)
        elif scope is not None and scope.own_objects is not None:
            found = scope.own_objects.get(name) or self.slot(name).get()
        elif self.workfiles:
            found = self.workfiles[-1].active.objects.get(name) or self.slot(name).get()
        elif scope is not None and name.lower() in scope.parameters:
            found = self.slot(name).get()
        if found is not None and found.link is not None:
            self.refresh(name)
        return found

    def get(self, name: str) -> WorkfileObject:
        found = self.find(name)
        if found is None:
            raise self.undefined(name)
        return found

    def get_as(self, name: str, wanted: type[T]) -> T:
        found = self.get(name)
        if not isinstance(found, wanted):
            actual, needed = with_article(found.kind), with_article(wanted.kind)
            raise EvliteError(f"{name.upper()} is {actual}, but {needed} is needed here.")
        return found

    def undefined(self, name: str) -> EvliteError:
        if name.lower() == THIS:
            hint = "Run the program as an add-in's proc, or name the object: exec(this=x) program."
            return EvliteError("_THIS stands for no object here.", hint)
        if self.workfiles:
            page, bare = self.split_name(name.lower())
            if bare in page.unloaded:
                return page.unloaded[bare].error(bare)
        if not self.workfiles:
            hint = "No workfile is open. Create one with wfcreate, or open one with wfopen."
        elif self.scope and self.scope.own_objects is not None and name.lower() in self.page.objects:
            hint = "A local subroutine sees only its arguments: pass it as one."
        elif elsewhere := [page.name for page in self.workfile.pages if name.lower() in page.objects]:
            hint = f"It is on page {elsewhere[0]}: pageselect {elsewhere[0]}, or copy it here."
        else:
            new = {slot.key for slot, old in self.undo if old is None}  # what this very statement declares
            hint = (
                did_you_mean(name, set(self.page.objects) - new) or "Check the spelling, or create it first."
            )
        return EvliteError(f"{name.upper()} is not defined.", hint)

    def matching(self, pattern: str) -> list[str]:
        """The names that fit a pattern with `*` and `?`, in order. A plain name is returned if it exists."""
        if not has_wildcard(pattern):
            return [pattern.lower()] if self.find(pattern) is not None else []
        slot = self.slot(pattern)
        objects, key = slot.objects, slot.key
        prefix, fits = pattern[: len(pattern) - len(key)].lower(), wildcard(key).fullmatch
        return [prefix + name for name in sorted(objects) if fits(name)]

    def store(self, name: str, item: WorkfileObject) -> None:
        """Create or replace an object. Undone if the statement goes on to fail."""
        slot = self.slot(name)
        old = slot.get()
        if old is None or (slot.key in ("c", "resid") and old.kind != item.kind):
            check_name(slot.key)
        self.put(slot, item)
        self.touch(item)

    def touch(self, item: WorkfileObject) -> None:
        """Note the time for `@updatetime`."""
        item.updated = time.time()

    def put(self, slot: Slot, item: WorkfileObject | None) -> None:
        """Fill or empty a slot on any page. Undone if the statement goes on to fail."""
        self.undo.append((slot, slot.get()))
        self.changes += 1
        slot.fill(item)

    def existing(self, name: str, wanted: type[T]) -> T | None:
        """The object that a declaration would redeclare, which must be of the same type."""
        found = self.find(name)
        if found is not None and not (isinstance(found, wanted) and found.kind == wanted.kind):
            raise EvliteError(
                f"{name.upper()} already exists, as {with_article(found.kind)}.",
                f"Choose another name for the {wanted.kind}, or delete {name} first.",
            )
        return found

    def with_true_names(self, text: str) -> str:
        """Text to be kept beyond a subroutine, with parameters replaced by the objects they stand for."""
        if THIS in text.lower() and self.this is not None and self.find(self.this.key) is self.this.get():
            text = replace_names(text, {THIS: self.this.key})
        if self.scope is None or self.scope.own_objects is not None:
            return text
        return replace_names(text, {name: slot.key for name, slot in self.scope.parameters.items()})

    def true_names(self) -> AbstractContextManager[None]:
        """Read text from `with_true_names`, where x is the page's x even if a parameter is called x."""
        scope = self.scope
        return _AS_IT_IS if scope is None or scope.own_objects is not None else self._without_renaming(scope)

    @contextmanager
    def _without_renaming(self, scope: Scope) -> Iterator[None]:
        kept = {name: slot for name, slot in scope.parameters.items() if slot.key == name}
        self.scope = Scope(kept, None, scope.saved_sample)
        try:
            yield
        finally:
            self.scope = scope

    def commit(self) -> None:
        self.undo.clear()

    def roll_back(self) -> None:
        while self.undo:
            slot, item = self.undo.pop()
            slot.fill(item)

    # Samples

    def parse_sample(self, text: str) -> Sample:
        """A sample from `dates [if condition]` or a sample object's name. No dates keeps the current ones."""
        dates, condition = split_keyword(unquote(text), "if") or (text, "")
        name = unquote(dates)
        named = self.find(name) if name.isidentifier() else None
        if named is not None and named.kind in ("sample", "string"):
            sample = self.parse_sample(named.as_text())
            if sample.condition:
                condition = f"({sample.condition}) and ({condition})" if condition else sample.condition
        elif dates.strip():
            dates = _PLAIN_NAME.sub(self._string_contents, dates)
            sample = parse_pairs(dates, self.page.calendar, self.number)
        else:
            sample = self.page.sample
        return sample.where(condition and self.with_true_names(condition))

    def _string_contents(self, name: re.Match[str]) -> str:
        """A string object may stand for a date."""
        found = self.find(name.group())
        return found.as_text() if found is not None and found.kind == "string" else name.group()

    def mask(self, sample: Sample | str | None = None) -> Mask:
        """Which observations are in a sample, by default the current one. Do not write to the array."""
        sample = self.parse_sample(sample) if isinstance(sample, str) else sample or self.page.sample
        # `smpl if x > @mean(x)` must not chase its tail.
        if not sample.condition or sample.condition in self._conditions:
            return sample.dates
        self._conditions.add(sample.condition)
        try:
            with self.sampled(sample), self.true_names():
                condition = self.series_on(as_condition(sample.condition), sample.span)
        finally:
            self._conditions.remove(sample.condition)
        mask = np.zeros(len(sample.dates), dtype=bool)
        mask[sample.span] = sample.dates[sample.span] & (np.abs(condition) > 0)  # which NA is not
        return mask

    def rows(self) -> NDArray[np.intp]:
        """The observations of the current sample, counted from 0."""
        sample = self.page.sample
        span, rows = sample.span, self.mask(sample)[sample.span].nonzero()[0]
        return rows + span.start if span.start else rows

    def short_sample(self) -> slice | None:
        """The rows that the current sample spans, if they are a small part of a long page."""
        page = self.page
        is_short = len(page.calendar.periods) > LONG_PAGE and page.calendar.is_short(page.sample.span)
        return page.sample.span if is_short else None

    @contextmanager
    def sampled(self, sample: Sample) -> Iterator[None]:
        """Use another sample for a while."""
        page, before = self.page, self.page.sample
        page.sample = sample
        try:
            yield
        finally:
            page.sample = before
