"""How a module declares itself the reader of one type of object in EViews' files.

    @wf1_reader("var")
    def read_var(block: Block, source: Source) -> Var: ...

The module lies in this package and has the type in its name. It is imported when a file first holds
such an object, so a workfile of series never pays for the estimators.

A reader that raises `EvliteError` costs only that object. Its problem should be a clause, as those of
`damage.require` and `damage.Unreadable` are.
"""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

from evlite.formats.damage import PageLoader
from evlite.workfile.page import Page, WorkfileObject


@dataclass(frozen=True)
class Source:
    """Where a stored object comes from."""

    name: str
    page: Page  # with its calendar, its sample and its data objects; for a model, its equations too
    remark: Callable[[str], None]  # tells the user something, in a sentence that follows "Page NAME: "


Reader = Callable[[Any, Any], WorkfileObject]
R = TypeVar("R", bound=Reader)

_readers: dict[tuple[str, str], Reader] = {}


def wf1_reader(kind: str) -> Callable[[R], R]:
    """Declare `read(block, source)`. Labels are read elsewhere."""
    return partial(_declare, "wf1", kind)


def wf2_reader(kind: str) -> Callable[[R], R]:
    """Declare `read(record, source)`, where the record is the object's JSON."""
    return partial(_declare, "wf2", kind)


def _declare(file_format: str, kind: str, read: R) -> R:
    _readers[file_format, kind] = read
    return read


@cache
def _modules() -> list[str]:
    return [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]


def find(file_format: str, kind: str) -> Reader | None:
    for module in _modules():
        if kind in module.removesuffix("s").split("_"):
            importlib.import_module(f"{__package__}.{module}")
    return _readers.get((file_format, kind))


def load_all(
    loader: PageLoader, page: Page, waiting: Iterable[tuple[str, str, Callable[[Source], Any]]]
) -> None:
    """Load each (name, kind, read) once the page stands. Models come last, as they link to the others."""
    page.objects = loader.objects
    for name, kind, read in sorted(waiting, key=lambda each: each[1] == "model"):
        loader.load(name, kind, partial(read, Source(name, page, loader.remark)))
