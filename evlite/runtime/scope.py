"""Where names lead inside a subroutine."""

from __future__ import annotations

from dataclasses import dataclass, field

from evlite.workfile.page import Page, WorkfileObject
from evlite.workfile.sample import Sample


@dataclass(slots=True)
class Slot:
    """The place of a name, filled or not: a page's objects or a subroutine's own, and the key there."""

    objects: dict[str, WorkfileObject]
    key: str

    def get(self) -> WorkfileObject | None:
        return self.objects.get(self.key)

    def fill(self, item: WorkfileObject | None) -> None:
        """None empties it. This cannot be undone: commands use `Context.put`."""
        if item is None:
            self.objects.pop(self.key, None)
        else:
            self.objects[self.key] = item


@dataclass(slots=True)
class Scope:
    """A running subroutine. Parameters are slots, so replacing one replaces the caller's object."""

    parameters: dict[str, Slot] = field(default_factory=dict)
    own_objects: dict[str, WorkfileObject] | None = None  # a local subroutine's; None in a global one
    saved_sample: tuple[Page, Sample] | None = None  # what `local smpl` is to put back
