"""Series and alpha series: one value for each observation of a page."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.language.formula import dependent_name
from evlite.language.parser import parse_expression
from evlite.language.words import split_equation
from evlite.numerics.arrays import Floats
from evlite.objects.declaration import declare, declare_and_assign, declared_names
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.page import WorkfileObject


@dataclass(eq=False)
class Column(WorkfileObject):
    """What series and alphas share. `values` covers the page's whole range."""

    default_view = "sheet"

    values: NDArray[Any]

    def element(self, indices: Sequence[int]) -> float | str:
        row = self._row(indices)
        return self.values.item(row)

    def set_element(self, indices: Sequence[int], value: float | str) -> None:
        self.values[self._row(indices)] = value

    def _row(self, indices: Sequence[int]) -> int:
        if len(indices) != 1 or not 1 <= indices[0] <= len(self.values):
            raise EvliteError(
                f"A {self.kind} here takes one observation number, from 1 to {len(self.values)}.",
                "Outside a series assignment x(i) is observation i, not a lag. "
                'For a lag at a date, use @elem(x(-1), "date").',
            )
        return indices[0] - 1


@dataclass(eq=False)
class Series(Column):
    """float64 values, with NaN for NA."""

    kind = "series"

    @classmethod
    def missing(cls, length: int) -> Series:
        return cls(np.full(length, math.nan))


@dataclass(eq=False)
class Alpha(Column):
    """An object array of str, with "" for missing."""

    kind = "alpha"

    @classmethod
    def missing(cls, length: int) -> Alpha:
        return cls(np.full(length, "", dtype=object))


def store_series(context: Context, name: str, values: Floats) -> None:
    """Create a series, or replace all the values of one, as procs that make series do."""
    old = context.existing(name, Series)
    context.store(name, Series(values, labels=dict(old.labels) if old else {}))


@command(
    "series",
    "genr",
    syntax="series name [= expression]",
    example="series growth = 100*dlog(gdp)",
    declares="series",
    free_text=True,
)
def declare_series(context: Context, call: Call) -> None:
    """Declare a series, and assign to it within the current sample.

    The assignment runs forward in time, so `k = 0.9*k(-1) + inv` is a recursion. The left side may
    be a formula, which is solved for its first series: `dlog(p) = infl`.
    """
    sides = split_equation(call.raw)
    names = [dependent_name(parse_expression(sides[0]))] if sides else declared_names(call)
    for name in names:
        declare(context, name, Series, lambda: Series.missing(len(context.page)))
    if sides:
        context.assign(*sides)


@command("alpha", syntax="alpha name [= expression]", example='alpha code = "UK"', declares="alpha")
def declare_alpha(context: Context, call: Call) -> None:
    """Declare a series of strings, and assign to it within the current sample."""
    length = len(context.page)
    declare_and_assign(
        context, call, lambda name: declare(context, name, Alpha, lambda: Alpha.missing(length))
    )
