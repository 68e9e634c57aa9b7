"""Add the names that .evwf files now store to the pinned list: python -m tools.stored_names"""

import dataclasses
import typing
from pathlib import Path
from typing import Any

from evlite.formats.evwf.codec import field_hints
from evlite.runtime import registry
from evlite.workfile.calendar import Calendar
from evlite.workfile.page import WorkfileObject
from evlite.workfile.sample import Sample

PINNED = Path(__file__).parents[1] / "tests" / "formats" / "stored_names.txt"


def stored_names() -> set[str]:
    """A line for each field: the object that it is found in, the part's stored name, and its own."""
    roots = {"page": (Calendar, Sample)} | {kind: (cls,) for kind, cls in registry.object_types().items()}
    return {
        f"{root} {'-' if cls in registry.object_types().values() else cls.stored_as} {field}"
        for root, classes in roots.items()
        for cls in _with_parts(list(classes))
        for field in field_hints(cls)
    }


def _with_parts(classes: list[Any]) -> list[Any]:
    hints = [hint for cls in classes for hint in field_hints(cls).values()]
    for hint in hints:  # grows as it goes
        hints += typing.get_args(hint)
        is_part = isinstance(hint, type) and dataclasses.is_dataclass(hint)
        if is_part and not issubclass(hint, WorkfileObject) and hint not in classes:
            classes.append(hint)
            hints += [*field_hints(hint).values(), *hint.__subclasses__()]
    return classes


def pinned_names() -> set[str]:
    return set(PINNED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    PINNED.write_text("".join(f"{name}\n" for name in sorted(pinned_names() | stored_names())), "utf-8")
