"""The equation object."""

from __future__ import annotations

import re
from dataclasses import dataclass

from evlite.errors import EvliteError, unsupported
from evlite.models.equation.binding import Weights
from evlite.models.equation.parser import upper_case
from evlite.models.equation.results import STATISTICS, Results
from evlite.models.equation.specification import Specification
from evlite.models.estimates import Estimates
from evlite.numerics.arrays import Floats
from evlite.objects.declaration import declare
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.page import WorkfileObject


@dataclass(eq=False)
class Fit:
    """An estimation. As in EViews it keeps no data: residuals are worked out afresh from the page."""

    stored_as = "Fit"

    specification: Specification
    results: Results
    weights: Weights
    sample: str
    adjusted: str = ""  # the sample cut to the observations used, where a recursion depends on its ends
    lacking: str = ""  # of one that EViews stored: what evlite would need, to do more than show it

    @property
    def labels(self) -> list[str]:
        return self.results.labels or self.specification.coefficients


@dataclass(eq=False)
class Equation(WorkfileObject):
    kind = "equation"
    default_view = "output"

    text: str = ""  # the specification as it was written
    options: str = ""
    fit: Fit | None = None

    @property
    def estimated(self) -> Fit:
        if self.fit is None:
            raise EvliteError("Equation does not have estimates.", "Estimate it first, as in eq.ls y c x.")
        return self.fit

    @property
    def usable(self) -> Fit:
        """The fit, for computing residuals or forecasts."""
        if lacking := self.estimated.lacking:
            hint = "Its stored coefficients, statistics and output can still be read."
            raise unsupported(f"Working with an equation that has {lacking}", hint)
        return self.estimated

    def starts(self) -> Floats | None:
        return self.estimated.results.starts

    def estimates(self) -> Estimates:
        return self.estimated.results.estimates

    @property
    def coefficient_labels(self) -> list[str]:
        return self.estimated.labels

    def is_sound(self) -> bool:
        if self.fit is None:
            return True
        specification, results = self.fit.specification, self.fit.results
        count = len(specification.coefficients)
        return (
            specification.is_sound()
            and results.estimates.names == specification.coefficients
            and results.estimates.is_sound()
            and (results.starts is None or results.starts.shape[1:] == (4 + 2 * count,))
            and len(results.labels) in (0, count)
            and 0 <= results.summary.coefficients <= results.summary.observations > 0
            and results.given.keys() <= STATISTICS.keys()
        )


def last_equation(context: Context) -> Equation:
    if not isinstance(context.last_equation, Equation):
        raise EvliteError("No equation has been estimated yet.", "Estimate one with ls, or name it: eq.@r2.")
    return context.last_equation


@command(
    "equation",
    syntax="equation name[.method] [specification] | equation name = other",
    example="equation eq.ls y c x",
    declares="equation",
)
def declare_equation(context: Context, call: Call) -> None:
    """Declare an equation, and optionally estimate it. Without a method, the specification waits for one."""
    name, rest = [*re.split(r"(?=[\s=])", call.text, maxsplit=1), ""][:2]
    if not name:
        raise call.usage_error("equation needs a name.")
    declare(context, name, Equation, Equation)
    rest = rest.strip()
    if rest.startswith("="):
        context.assign(name, rest[1:])
    elif rest:
        context.store(name, Equation(upper_case(context.with_true_names(rest))))
