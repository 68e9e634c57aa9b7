"""Workfiles, their pages, and the base class of the objects that pages hold."""

from __future__ import annotations

import copy
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Self, cast

from evlite.errors import EvliteError, did_you_mean, with_article
from evlite.workfile.calendar import Calendar
from evlite.workfile.sample import Sample

RESERVED_NAMES = frozenset(
    "abs acos and ar asin c con cnorm coef cos d dlog dnorm else endif exp log logit lpt1 lpt2 ma na not "  # noqa: SIM905
    "nrnd or pdl resid rnd sar sin sma sqr then".split()
)
LONGEST_NAME = 300
_NAME = re.compile(r"(?!\d)[\w$]+")
OBJECT_TYPES: dict[str, type[WorkfileObject]] = {}


@dataclass(eq=False)
class WorkfileObject:
    """Anything with a name in a workfile.

    Subclasses are dataclasses of plain data (numbers, strings, lists, tuples, dicts, arrays and
    other such dataclasses), so copying and saving need no code per type. Setting `kind` registers one.
    """

    kind: ClassVar[str] = ""
    default_view: ClassVar[str] = ""  # what `show` and `freeze` use; none for tables, graphs and text

    link = cast(Any, None)  # a field only of series and alphas: see `objects.series.Link`
    updated = cast(float | None, None)  # when this session last changed it; no field, since it is not saved
    # Display name, description, units and the like, by lower-case key.
    labels: dict[str, str] = field(default_factory=dict, kw_only=True)

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            OBJECT_TYPES[cls.kind] = cls

    def copy(self) -> Self:
        return copy.deepcopy(self)

    def is_sound(self) -> bool:
        """Whether the fields agree with each other. A reader asks, having checked each field's type."""
        return True

    def as_text(self) -> str:
        """The object as a terminal shows it. Only what a view can return needs this."""
        return f"<{self.kind}>"

    def element(self, indices: Sequence[int]) -> float | str:
        """`name(i)` or `name(i, j)`, counted from 1."""
        raise EvliteError(f"A {self.kind} has no elements, so it cannot take an index.")

    def set_element(self, indices: Sequence[int], value: float | str) -> None:
        raise EvliteError(f"A {self.kind} has no elements to assign to.")


@dataclass(frozen=True)
class Unloaded:
    """An object in a file that evlite could not load."""

    kind: str
    reason: str  # a clause
    record: Any = None  # all that an .evwf held of it, to be saved again as it was

    def error(self, name: str) -> EvliteError:
        return EvliteError(
            f"{name.upper()} is {with_article(self.kind)} that was not loaded from its file: {self.reason}.",
            "Make it again under that name, or leave out the lines that use it.",
        )


@dataclass(eq=False)
class Page:
    """Objects that share a calendar, by lower-case name."""

    name: str
    calendar: Calendar
    sample: Sample
    objects: dict[str, WorkfileObject] = field(default_factory=dict)
    # The lower-case names of the series that the calendar came from: the cross-section's, then the date's.
    identifiers: list[str] = field(default_factory=list)
    # Apart from `objects`, so that no command meets one unawares. A new object of its name replaces it.
    unloaded: dict[str, Unloaded] = field(default_factory=dict)

    def still_unloaded(self) -> dict[str, Unloaded]:
        return {name: item for name, item in self.unloaded.items() if name not in self.objects}

    def __len__(self) -> int:
        return len(self.calendar.periods)


@dataclass(eq=False)
class Workfile:
    name: str
    pages: list[Page]
    active: Page
    path: Path | None = None
    # The files that it was read from or saved to, each with its size and time as they were then.
    files: dict[Path, tuple[int, int]] = field(default_factory=dict)

    def remember(self, path: Path) -> None:
        self.files[path.resolve()] = _stamp(path)

    def knows(self, path: Path) -> bool:
        """Whether the file is still as this workfile read or wrote it."""
        return self.files.get(path.resolve()) == _stamp(path)

    def find_page(self, name: str) -> Page | None:
        return next((page for page in self.pages if page.name.lower() == name.lower()), None)

    def page(self, name: str) -> Page:
        page = self.find_page(name)
        if page is None:
            names = [page.name for page in self.pages]
            hint = did_you_mean(name, names) or f"Its pages are {', '.join(names)}."
            raise EvliteError(f"Workfile {self.name.upper()} has no page {name.upper()}.", hint)
        return page


def _stamp(path: Path) -> tuple[int, int]:
    details = path.stat()
    return details.st_size, details.st_mtime_ns


def free_page_name(name: str, pages: Sequence[Page]) -> str:
    """The name, with a number added if one of the pages has it."""
    taken = {page.name.lower() for page in pages}
    candidates = (f"{name}{number or ''}" for number in range(len(taken) + 1))
    return next(candidate for candidate in candidates if candidate.lower() not in taken)


def check_page_name(name: str) -> None:
    if not re.fullmatch(r"[\w$]+", name) or len(name) > LONGEST_NAME:
        raise EvliteError(
            f'"{name[:LONGEST_NAME]}" is not a valid page name.', "Use letters, digits and underscores."
        )


def check_name(name: str) -> None:
    """Refuse what cannot name a new object."""
    if name.lower() in RESERVED_NAMES:
        raise EvliteError(f"{name.upper()} is a reserved name.", f"Choose another, such as {name}1.")
    if name[:1] in ("%", '"'):
        raise EvliteError(f"{name} is a string, not a name.", "To use a string as a name, write {%x}.")
    if not _NAME.fullmatch(name) or len(name) > LONGEST_NAME:
        raise EvliteError(
            f'"{name[:LONGEST_NAME]}" is not a valid name.',
            f"A name is up to {LONGEST_NAME} letters, digits and underscores, with no digit first.",
        )
