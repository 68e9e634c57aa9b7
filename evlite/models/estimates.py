"""Coefficients and their covariance: the members, views and procs that all estimated objects share."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from evlite.errors import EvliteError
from evlite.models.coefficients import write_values
from evlite.numerics.arrays import Floats
from evlite.numerics.residual_tests import two_sided_tail
from evlite.objects.matrix import Sym, Vector
from evlite.objects.sheet import labelled_table
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import member, proc, view
from evlite.statistics.headings import PRINT_OPTION, PROBABILITY_FORMAT

ESTIMATED_KINDS = "equation logl sspace"


@dataclass(eq=False)
class Estimates:
    """k coefficients, in the order of the output. What could not be computed is NaN."""

    stored_as = "Estimates"

    names: list[str]  # like "C(1)"
    values: Floats  # (k,)
    covariance: Floats  # (k, k)
    degrees_of_freedom: int | None = None  # None: the tests are asymptotic, normal and chi-square

    def is_sound(self) -> bool:
        count, is_named = len(self.names), all(re.fullmatch(r"[\w$]+\(\d+\)", name) for name in self.names)
        return is_named and (self.values.shape, self.covariance.shape) == ((count,), (count, count))

    @property
    def standard_errors(self) -> Floats:
        variances = np.diag(self.covariance)
        return np.sqrt(np.where(variances >= 0, variances, np.nan))

    @property
    def statistics(self) -> Floats:
        errors = self.standard_errors
        return self.values / np.where(errors > 0, errors, np.nan)

    @property
    def probabilities(self) -> Floats:
        return two_sided_tail(self.statistics, self.degrees_of_freedom)

    def add_rows(
        self, table: Table, labels: list[str] | None = None, titles: dict[int, str] | None = None
    ) -> None:
        """A row for each coefficient: label, estimate, standard error, statistic and p-value."""
        statistics = self.statistics
        columns = (
            self.values,
            self.standard_errors,
            statistics,
            two_sided_tail(statistics, self.degrees_of_freedom),
        )
        rows = zip(labels or self.names, *(column.tolist() for column in columns), strict=True)
        for position, row in enumerate(rows):
            if titles and position in titles:
                table.add_rule()
                if titles[position]:
                    table.add_row("", titles[position])
                    table.add_rule()
            table.add_row(*row)
            table.style(table.rows, 5).format = PROBABILITY_FORMAT

    def add_block(self, table: Table, labels: list[str], titles: dict[int, str] | None = None) -> None:
        """Column headings, the rows and a rule. `titles` start new blocks at their positions."""
        statistic = "z-Statistic" if self.degrees_of_freedom is None else "t-Statistic"
        table.add_row("Variable" if labels else "", "Coefficient", "Std. Error", statistic, "Prob.  ")
        table.add_rule()
        self.add_rows(table, labels, titles)
        table.add_rule()


class Estimated(Protocol):
    @property
    def kind(self) -> str: ...

    def estimates(self) -> Estimates:
        """Raises an EvliteError if the object has not been estimated."""


@member(ESTIMATED_KINDS, "@coefs", "@coef")
def coefficients(model: Estimated) -> Vector:
    """The estimates, in the order of the output. @coefs(i) is one of them."""
    return Vector.of(model.estimates().values)


@member(ESTIMATED_KINDS, "@c")
def default_coefficient(model: Estimated, index: int) -> float:
    """The estimate of C(index), whatever C holds now. Usually written without the @: eq.c(2)."""
    estimates, name = model.estimates(), f"C({index})"
    if name not in estimates.names:
        raise EvliteError(f"This {model.kind} has no {name}.", "@coefs(i) counts in the order of the output.")
    return float(estimates.values[estimates.names.index(name)])


@member(ESTIMATED_KINDS, "@stderrs", "@stderr")
def standard_errors(model: Estimated) -> Vector:
    """The standard errors of the coefficients. @stderrs(i) is one of them."""
    return Vector.of(model.estimates().standard_errors)


@member(ESTIMATED_KINDS, "@tstats", "@tstat")
def statistics(model: Estimated) -> Vector:
    """Each coefficient divided by its standard error. @tstats(i) is one of them."""
    return Vector.of(model.estimates().statistics)


@member(ESTIMATED_KINDS, "@pvals", "@pval")
def probabilities(model: Estimated) -> Vector:
    """The two-sided p-values of the coefficients. @pvals(i) is one of them."""
    return Vector.of(model.estimates().probabilities)


@member(ESTIMATED_KINDS, "@coefcov", "@cov")
def covariance(model: Estimated) -> Sym:
    """The covariance matrix of the coefficients. @coefcov(i,j) is one element."""
    return Sym(model.estimates().covariance.copy())


@member(ESTIMATED_KINDS, "@ncoefs", "@ncoef")
def coefficient_count(model: Estimated) -> int:
    """The number of estimated coefficients."""
    return len(model.estimates().names)


@view(ESTIMATED_KINDS, "coefcov", syntax="name.coefcov", example="eq.coefcov", options=PRINT_OPTION)
def covariance_table(context: Context, model: Estimated, call: Call) -> Table:
    """The covariance matrix of the coefficients. Frozen, its first number is in cell (3,2)."""
    call.expect_no_arguments()
    estimates = model.estimates()
    labels = getattr(model, "coefficient_labels", estimates.names)
    return labelled_table(labels, labels, estimates.covariance.tolist())


@proc(ESTIMATED_KINDS, "updatecoefs", syntax="name.updatecoefs", example="eq.updatecoefs")
def update_coefficients(context: Context, model: Estimated, call: Call) -> None:
    """Copy the estimates into their coef vectors, which a later estimation may have overwritten."""
    call.expect_no_arguments()
    estimates = model.estimates()
    count = len(estimates.names) - len(getattr(model, "own_coefficients", ()))  # those of blocks come last
    write_values(context, estimates.names[:count], estimates.values[:count])
