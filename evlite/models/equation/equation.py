"""The equation object."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from evlite.errors import EvliteError
from evlite.models.equation.regression import Observations, Results, add_results, check_size
from evlite.models.equation.specification import Specification, upper_case
from evlite.models.estimates import Estimates
from evlite.numerics.arrays import Floats
from evlite.objects.declaration import declare
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, view
from evlite.statistics.headings import PRINT_OPTION
from evlite.workfile.page import WorkfileObject


@dataclass
class Weights:
    """The data are multiplied by scale * series^power."""

    stored_as = "Weights"

    series: str = "1"
    power: float = 1.0
    scale: float = 1.0

    def values(self, context: Context) -> Floats:
        """NaN where the series is not positive, which leaves the observation out."""
        raw = context.series(self.series)
        return self.scale * np.where(raw > 0, raw, np.nan) ** self.power


@dataclass(eq=False)
class Fit:
    """An estimation. As in EViews it keeps no data: residuals are worked out afresh from the page."""

    stored_as = "Fit"

    specification: Specification
    results: Results
    weights: Weights
    sample: str

    @contextmanager
    def observed(self, context: Context) -> Iterator[tuple[Observations, Floats]]:
        """Within the estimation sample: the usable observations and their unweighted residuals."""
        specification, values = self.specification, self.results.estimates.values
        with context.true_names():
            sample = context.parse_sample(self.sample)
        with context.sampled(sample):
            with context.true_names():
                dependent, weights = context.series(specification.dependent), self.weights.values(context)
                residuals = dependent - specification.fitted(context, values)
                rows = np.flatnonzero(context.mask() & ~np.isnan(residuals + weights))
                gradients = specification.gradients(context, values)
            check_size(len(rows), len(values))
            yield Observations(rows, dependent[rows], gradients[rows], weights[rows]), residuals[rows]

    @property
    def labels(self) -> list[str]:
        return self.specification.regressors or self.specification.coefficients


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

    def estimates(self) -> Estimates:
        return self.estimated.results.estimates

    def is_sound(self) -> bool:
        if self.fit is None:
            return True
        specification, results = self.fit.specification, self.fit.results
        count = len(specification.coefficients)
        return (
            results.estimates.names == specification.coefficients
            and all(re.fullmatch(r"[\w$]+\(\d+\)", name) for name in specification.coefficients)
            and (results.estimates.values.shape, results.estimates.covariance.shape)
            == ((count,), (count, count))
            and {len(specification.regressors), len(results.labels)} <= {0, count}
            and 0 < count == results.summary.coefficients <= results.summary.observations
        )

    @property
    def coefficient_labels(self) -> list[str]:
        return self.estimated.labels


def last_equation(context: Context) -> Equation:
    if not isinstance(context.last_equation, Equation):
        raise EvliteError("No equation has been estimated yet.", "Estimate one with ls, or name it: eq.@r2.")
    return context.last_equation


@command(
    "equation",
    syntax="equation name[.ls] [specification] | equation name = other",
    example="equation eq.ls y c x",
    declares="equation",
)
def declare_equation(context: Context, call: Call) -> None:
    """Declare an equation, and optionally estimate it. Without .ls, a specification waits for a later ls."""
    name, rest = [*re.split(r"(?=[\s=])", call.text, maxsplit=1), ""][:2]
    if not name:
        raise call.usage_error("equation needs a name.")
    declare(context, name, Equation, Equation)
    rest = rest.strip()
    if rest.startswith("="):
        context.assign(name, rest[1:])
    elif rest:
        context.store(name, Equation(upper_case(context.with_true_names(rest))))


@view(
    "equation", "output", "results", "stats", syntax="name.output", example="eq.output", options=PRINT_OPTION
)
def output(context: Context, equation: Equation, call: Call) -> Table:
    """The estimation output. Frozen, a plain regression has its first coefficient in cell (9,2)."""
    call.expect_no_arguments()
    return output_table(equation)


def output_table(equation: Equation) -> Table:
    table = Table()
    add_results(table, equation.estimated.results)
    return table
