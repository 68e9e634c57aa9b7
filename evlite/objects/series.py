"""Series and alpha series: one value for each observation of a page."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, cast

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
from evlite.runtime.deferred import defer
from evlite.runtime.registry import command
from evlite.workfile.calendar import LONG_PAGE
from evlite.workfile.page import WorkfileObject


@dataclass(frozen=True)
class Link:
    """What a series follows: a formula on its own page, or a series of another. See `commands.links`."""

    stored_as = "Link"

    formula: str = ""
    sample: str = ""  # for the statistics in the formula
    workfile: str = ""  # none for the series' own
    page: str = ""
    source: str = ""
    options: str = ""  # as for copy
    matching: str = ""  # the identifiers or indicators, as they follow copy's names


@dataclass(eq=False)
class Column(WorkfileObject):
    """What series and alphas share. `values` covers the page's whole range."""

    default_view = "sheet"

    values: NDArray[Any]
    link: Link | None = field(default=None, kw_only=True)
    basis = cast(object, None)  # what a link last read; no field, since it is neither saved nor compared

    def check_page(self, length: int) -> None:
        """`length` is that of the active page."""
        if len(self.values) != length:
            raise EvliteError(
                "The series belongs to another page.", "Select that page first, with pageselect."
            )

    def check_editable(self) -> None:
        if self.link is not None:
            raise EvliteError(
                f"The {self.kind} follows {self.link.formula or 'a link'}, so its values cannot be changed.",
                "To make it an ordinary one first, write: unlink name",
            )

    def element(self, indices: Sequence[int]) -> float | str:
        row = self._row(indices)
        return self.values.item(row)

    def set_element(self, indices: Sequence[int], value: float | str) -> None:
        self.check_editable()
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

    @classmethod
    def spread(cls, length: int, rows: NDArray[np.intp] | slice, values: Floats | float) -> Series:
        """NA but for some rows. On a long page it is filled when read, which most residuals never are."""

        def filled() -> Floats:
            whole = np.empty(length)
            whole.fill(math.nan)
            whole[rows] = values
            return whole

        if length <= LONG_PAGE:
            return cls(filled())
        defer(series := cls(np.empty(0)), values=filled)
        return series


@dataclass(eq=False)
class Alpha(Column):
    """An object array of str, with "" for missing."""

    kind = "alpha"

    @classmethod
    def missing(cls, length: int) -> Alpha:
        return cls(np.full(length, "", dtype=object))


def column_of(values: NDArray[Any]) -> Column:
    return Alpha(values) if values.dtype == object else Series(values)


def store_series(context: Context, name: str, values: Floats) -> None:
    """Create a series, or replace all the values of one, as procs that make series do."""
    old = context.existing(name, Series)
    if old is not None:
        old.check_editable()
    context.store(name, Series(values, labels=dict(old.labels) if old else {}))


@command(
    "series",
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


@command(
    "genr", syntax="genr name = expression", example="genr gap = y - trend", declares="series", free_text=True
)
def generate(context: Context, call: Call) -> None:
    """As series, or as alpha if the expression gives strings."""
    sides = split_equation(call.raw)
    if sides and sides[0].isidentifier() and isinstance(context.find(sides[0]), Alpha | None):
        context.assign(*sides)
    else:
        declare_series(context, call)


@command(
    "alpha",
    syntax="alpha name [= expression]",
    example='alpha code = "UK"',
    declares="alpha",
    positional=True,
)
def declare_alpha(context: Context, call: Call) -> None:
    """Declare a series of strings, and assign to it within the current sample. A size has no effect."""
    length = len(context.page)
    declare_and_assign(
        context, call, lambda name: declare(context, name, Alpha, lambda: Alpha.missing(length))
    )
