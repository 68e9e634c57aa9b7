"""A compiled model with its data. From here on nothing needs the workfile."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evlite.models.sspace.compilation.compiler import Compiled
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.kalman.model import Model, signal_scales
from evlite.numerics.kalman.system import Start
from evlite.workfile.calendar import Calendar


@dataclass(eq=False)
class Data:
    """For n rows of a page. The arrays are copies, so later changes to the series do not reach them."""

    compiled: Compiled
    calendar: Calendar
    rows: slice
    y: Floats  # (n, p), NaN also where a regressor is missing
    inputs: list[float | Floats]  # with stand-ins for NA
    undefined: Mask  # (n, m + p): rows of the system that rest on a stand-in

    def model(self, start: Start) -> Model:
        return Model(self.compiled.system, self.y, self.inputs, start, self._scales)

    @cached_property
    def _scales(self) -> Floats:
        return signal_scales(self.y)

    def during(self, first: int, stop: int) -> Data:
        periods = slice(first, min(stop, len(self.y)))
        rows = slice(self.rows.start + first, self.rows.start + periods.stop)
        part = self.model(Start()).during(periods)
        return Data(self.compiled, self.calendar, rows, part.y, part.inputs, self.undefined[periods])

    @property
    def varies(self) -> bool:
        return not all(isinstance(values, float) for values in self.inputs)

    @cached_property
    def moving(self) -> set[int]:
        """The registers that change over time."""
        return self.model(Start()).layout().moving

    def date(self, period: int) -> str:
        return self.calendar.label(self.rows.start + period)

    @property
    def sample(self) -> str:
        calendar, rows = self.calendar, self.rows
        dates = f"{calendar.date_label(rows.start)} {calendar.date_label(rows.stop - 1)}"
        return (
            dates
            if calendar.sections is None
            else f"{dates} if @crossid = {calendar.sections[rows.start] + 1}"
        )

    def equals(self, other: Data) -> bool:
        arrays = ([each.y, each.undefined, *each.inputs] for each in (self, other))
        is_same_model = self.compiled is other.compiled and self.rows == other.rows
        return is_same_model and all(
            np.array_equal(a, b, equal_nan=True) for a, b in zip(*arrays, strict=True)
        )
