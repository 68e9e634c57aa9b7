"""The one table of commands, procs, views, members and functions.

Dispatch, option checking, help, completion, `evlite check` and the reference pages all read it.
An entry's help text is its function's docstring.

Importing every module would triple the start-up time, so `index.txt` says which module declares each
name. `python -m tools.make_reference` writes it. A name that it lacks is still found by `lookup`.
"""

from __future__ import annotations

import importlib
import pkgutil
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar

from evlite.errors import EvliteError, did_you_mean, unsupported
from evlite.runtime import vocabulary
from evlite.workfile.page import OBJECT_TYPES, WorkfileObject

F = TypeVar("F", bound=Callable[..., Any])

ANY_OBJECT = "*"
SHORTEST_ABBREVIATION = 3
INDEX = Path(__file__).with_name("index.txt")
_PACKAGES = tuple(
    f"evlite.{name}" for name in ("objects", "graphs", "functions", "statistics", "models", "commands")
)


@dataclass(frozen=True, eq=False)
class Entry:
    kind: str  # command, proc, view, member or function
    names: tuple[str, ...]  # the usual name first, then its aliases
    owners: tuple[str, ...]  # the object types of a proc, view or member
    run: Callable[..., Any]
    syntax: str = ""
    example: str = ""
    # Help by option: "m=" takes a value, "showopts" is a flag.
    options: Mapping[str, str] = field(default_factory=dict)
    # Options to refuse, beside those that `vocabulary` knows and `options` lacks.
    missing_options: tuple[str, ...] = ()
    # Other words may stand among the options: freeze(name), vector(3).
    positional: bool = False
    # Only looks are at stake, so an option that evlite lacks is a warning.
    cosmetic: bool = False
    # Turns the argument text into a plain value or raises, without a workfile. `run` calls it, and so does
    # `evlite check`, which then checks each expression tree in the value.
    reads: Callable[[str], object] | None = None
    # No options: a leading bracket belongs to the arguments.
    free_text: bool = False
    # A command that makes an object of this type, and so allows `type name.proc ...`.
    declares: str = ""
    # The view of its object that an estimation proc stands for in `show`, `freeze` and the command window.
    shows: str = ""
    # A function applied number by number. It gets floats or arrays, and numpy broadcasts them.
    elementwise: bool = False
    # An elementwise function that also takes strings.
    takes_strings: bool = False
    # The error when an elementwise function of a scalar is undefined. Without one the result is NA.
    domain_error: str = ""
    # A function that reads earlier observations of its argument, which makes `x = f(x)` recursive.
    # It reads no further either way than a year and its numbers together, and its series come first.
    window: bool = False
    # A statistic that gives the same for a series as for a vector of its observations in the sample.
    summarises: bool = False

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def help(self) -> str:
        import inspect

        return inspect.cleandoc(self.run.__doc__ or "")


# Keyed by (namespace, owner, name). Procs and views are written alike, so they share a namespace.
_entries: dict[tuple[str, str, str], Entry] = {}
_modules: dict[tuple[str, str, str], str] = {}
_missing: dict[tuple[str, str, str], str] = {}


def _namespace(kind: str) -> str:
    return "proc" if kind == "view" else kind


def _module_being_imported() -> str:
    """Not always the function's own: some modules declare entries through another's helper."""
    frame = sys._getframe()
    while frame.f_code.co_name != "<module>" and frame.f_back is not None:
        frame = frame.f_back
    return str(frame.f_globals["__name__"])


def _register(kind: str, owners: str, names: tuple[str, ...], details: dict[str, Any]) -> Callable[[F], F]:
    def decorate(run: F) -> F:
        entry = Entry(kind, names, tuple(owners.split()), run, **details)
        for key in ((_namespace(kind), owner, name) for owner in entry.owners or ("",) for name in names):
            if key in _entries:
                raise RuntimeError(f"{key} is registered twice")
            _entries[key] = entry
            _modules[key] = _module_being_imported()
        return run

    return decorate


def command(*names: str, **details: Any) -> Callable[[F], F]:
    """Declare `run(context, call)`. If it returns a table, graph or text, that is shown."""
    return _register("command", "", names, details)


def proc(owners: str, *names: str, **details: Any) -> Callable[[F], F]:
    """Declare `run(context, object, call)` for the blank-separated object types in `owners`."""
    return _register("proc", owners, names, details)


def view(owners: str, *names: str, **details: Any) -> Callable[[F], F]:
    """Declare `run(context, object, call)`, which returns a table, graph or text."""
    return _register("view", owners, names, details)


def member(owners: str, *names: str, **details: Any) -> Callable[[F], F]:
    """Declare `run([context,] object, *arguments)`. Arguments are converted as for `function`."""
    return _register("member", owners, names, details)


def function(*names: str, **details: Any) -> Callable[[F], F]:
    """Declare `run([context,] *arguments)`. Each annotation says what to pass: see `interpreter.calls`."""
    return _register("function", "", names, details)


def elementwise(*names: str, **details: Any) -> Callable[[F], F]:
    """Declare a function that works alike on numbers, series and matrices."""
    return function(*names, elementwise=True, **details)


def not_supported(kind: str, names: str, *, owners: str = "", hint: str = "") -> None:
    """Give a hint for what evlite lacks, or name something of EViews' that `vocabulary` does not."""
    for owner in owners.split() or [""]:
        for name in names.split():
            _missing[_namespace(kind), owner, name] = hint


@cache
def load() -> None:
    """Import every module that declares entries."""
    for package in _PACKAGES:
        path = importlib.import_module(package).__path__
        for module in pkgutil.walk_packages(path, f"{package}."):
            importlib.import_module(module.name)


@cache
def _index() -> dict[str, str]:
    lines = (line.split("\t") for line in INDEX.read_text(encoding="utf-8").splitlines())
    return {key: module for module, *keys in lines for key in keys}


def index_text() -> str:
    """What `index.txt` should hold: on each line a module, then the keys of its entries."""
    load()
    keys: dict[str, list[str]] = {}
    for key, module in _modules.items():
        if module.startswith(_PACKAGES):
            keys.setdefault(module, []).append(" ".join(key))
    return "".join("\t".join([module, *sorted(keys[module])]) + "\n" for module in sorted(keys))


def object_types() -> dict[str, type[WorkfileObject]]:
    load()
    return OBJECT_TYPES


def entries() -> list[Entry]:
    load()
    return list(dict.fromkeys(_entries.values()))


def missing() -> list[vocabulary.Key]:
    """(kind, owner, name) of everything that EViews has and evlite lacks."""
    load()
    known = dict.fromkeys([*vocabulary.documented(), *_missing])
    return [(kind, owner, name) for kind, owner, name in known if not find(kind, name, owner)]


def names(kind: str, owner: str = "") -> Iterator[str]:
    load()
    owners = (owner, ANY_OBJECT) if owner else ("",)
    return (key[2] for key in _entries if key[0] == _namespace(kind) and key[1] in owners)


def find(kind: str, name: str, owner: str = "") -> Entry | None:
    key = (_namespace(kind), owner, name)
    if key not in _entries and (module := _index().get(" ".join(key))):
        importlib.import_module(module)
    entry = _entries.get(key)
    return entry if entry or owner in ("", ANY_OBJECT) else find(kind, name, ANY_OBJECT)


def lookup(kind: str, name: str, owner: str = "") -> Entry:
    """The entry, also by an unambiguous abbreviation of a proc, or the error that says why not."""
    if entry := resolve(kind, name, owner):
        return entry
    raise unknown(kind, name, owner)


def resolve(kind: str, name: str, owner: str = "") -> Entry | None:
    """As `lookup`, but None for a name that EViews lacks too."""
    if entry := find(kind, name, owner):
        return entry
    load()
    if entry := find(kind, name, owner):
        return entry
    kind = _namespace(kind)
    lacking = _lacking(kind, owner)
    if name not in lacking and kind == "proc" and len(name) >= SHORTEST_ABBREVIATION:
        longer = {find(kind, full, owner): full for full in known_names(kind, owner) if full.startswith(name)}
        working = list(filter(None, longer))
        if len(working) == 1 and (len(longer) == 1 or len(name) > SHORTEST_ABBREVIATION):
            return working[0]
        name = longer[None] if list(longer) == [None] else name
    if name in lacking:
        raise unsupported(f"{owner}.{name}" if owner else name, lacking[name])
    return None


def unknown(kind: str, name: str, owner: str = "") -> EvliteError:
    what = "proc or view" if _namespace(kind) == "proc" else kind
    problem = f"{name.upper()} is not a {what}" + (f" of {owner} objects." if owner else ".")
    return EvliteError(problem, _nearest(name, frozenset(known_names(kind, owner))))


_nearest = lru_cache(maxsize=1024)(did_you_mean)  # an editor asks again at every keystroke


def known_names(kind: str, owner: str = "") -> list[str]:
    """Whether evlite has them or not."""
    return [*names(kind, owner), *_lacking(_namespace(kind), owner)]


@cache
def _lacking(kind: str, owner: str) -> dict[str, str]:
    """EViews' names, each with its hint, for when the registry has no entry."""
    keys = (
        key for key in (*vocabulary.documented(), *_missing) if key[:2] in ((kind, owner), (kind, ANY_OBJECT))
    )
    return {key[2]: _missing.get(key, "") for key in keys}
