"""Names for a model's series: borrowed for a while, or made up for a result."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from evlite.objects.series import Series
from evlite.runtime.context import Context


@contextmanager
def standing_in(context: Context, others: Mapping[str, Series]) -> Iterator[None]:
    """For a while, let these names stand for these series, whatever they meant before."""
    before = [(slot := context.slot(name), slot.get()) for name in others]
    try:
        for (slot, _), series in zip(before, others.values(), strict=True):
            slot.fill(series)
        yield
    finally:
        for slot, item in before:
            slot.fill(item)


def free_names(context: Context, stems: list[str]) -> list[str]:
    """Each stem with the first two-digit number that no object has."""
    names: list[str] = []
    for stem in stems:
        numbered = (f"{stem}{number:02}" for number in itertools.count(1))
        names.append(next(name for name in numbered if name not in names and context.find(name) is None))
    return names
