"""The var object."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.language.substitution import substitute
from evlite.models.estimates import Estimates
from evlite.models.var.specification import CASES, LONGEST_LAG, Data, Specification, design_of
from evlite.numerics.arrays import Floats
from evlite.numerics.criteria import Criteria, information_criteria
from evlite.numerics.regression.least_squares import Summary
from evlite.numerics.var.cointegration import log_likelihood
from evlite.objects.declaration import declare, declare_and_assign
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc
from evlite.workfile.page import WorkfileObject

CONVERGED, NOT_A_PEAK, OUT_OF_ITERATIONS, NOT_ESTIMATED = 0, 1, 3, 4  # the values of @svarcvgtype
TEXT_OPTIONS = {
    "svar": "the restrictions of a structural VAR",
    "coint": "the restrictions of a VEC",
}


@dataclass(eq=False)
class Relations:
    stored_as = "VarRelations"

    labels: list[str]
    vectors: Floats  # (m, r)
    errors: Floats  # (m, r): 0 for what was not estimated
    notes: list[list[float | str]] = field(default_factory=list)  # rows of the output, on the restrictions


@dataclass(eq=False)
class Structure:
    """A e = B u."""

    stored_as = "VarStructure"

    a: Floats  # (k, k)
    b: Floats
    estimates: Estimates
    covariance: Floats  # (2 k k, 2 k k): of A then B, each by columns
    header: list[str]
    patterns: list[list[str]]  # rows of the output
    surplus: int = 0  # how many restrictions over-identify it
    status: int = CONVERGED
    is_long_run: bool = False
    is_old: bool = False  # given in the syntax before EViews 10, which had another table

    @property
    def impact(self) -> Floats:
        """S. Programs compare its zeros with 0, so they must be exact."""
        impact = np.linalg.solve(self.a, self.b)
        return np.where(np.abs(impact) > 1e-12 * np.abs(impact).max(axis=1, keepdims=True), impact, 0.0)


@dataclass(eq=False)
class Fit:
    """An estimation. As in EViews it keeps no data: residuals are worked out afresh from the page."""

    stored_as = "VarFit"

    specification: Specification
    sample: str
    header: list[str]  # title, date, sample, observations, then any further lines
    labels: list[str]
    coefficients: Floats  # (n, k)
    errors: Floats  # (n, k)
    residual_covariance: Floats  # (k, k), divided by T - n
    summaries: list[Summary]
    inverse_moments: Floats | None = None  # (n, n): (X'X)^-1, without restrictions
    covariance: Floats | None = None  # (k n, k n), equation after equation, with restrictions
    restrictions: int = 0
    relations: Relations | None = None
    structure: Structure | None = None

    @property
    def observations(self) -> int:
        return self.summaries[0].observations

    @property
    def vectors(self) -> Floats | None:
        return self.relations.vectors if self.relations else None

    @property
    def likelihood_covariance(self) -> Floats:
        """Divided by T."""
        return self.residual_covariance * (1 - len(self.labels) / self.observations)

    @property
    def log_likelihood(self) -> float:
        return log_likelihood(self.likelihood_covariance, self.observations)

    @property
    def coefficient_count(self) -> int:
        given = self.specification
        return (
            self.coefficients.size + given.rank * len(given.endogenous + given.long_run) - self.restrictions
        )

    @property
    def criteria(self) -> Criteria:
        return information_criteria(self.log_likelihood, self.coefficient_count, self.observations)

    @property
    def lag_matrices(self) -> Floats:
        """(p, k, k), of the system in levels."""
        return self.specification.lag_matrices(self.coefficients, self.vectors)

    @property
    def multiplier(self) -> Floats:
        """(k, k): the accumulated response to each residual. NaN if there are unit roots."""
        total = np.eye(len(self.summaries)) - self.lag_matrices.sum(axis=0)
        return total * math.nan if self.relations or not np.linalg.det(total) else np.linalg.inv(total)

    @property
    def structural(self) -> Structure:
        if self.structure is None:
            raise EvliteError("The var has no structural factorization.", "Estimate one with svar.")
        return self.structure

    def covariance_of(self, rows: NDArray[np.intp], equations: NDArray[np.intp]) -> Floats:
        """Of the coefficients of these regressors in these equations, equation after equation."""
        if self.covariance is not None:
            chosen = np.add.outer(equations * len(self.labels), rows).ravel()
            return self.covariance[np.ix_(chosen, chosen)]
        if self.inverse_moments is None:
            raise EvliteError(
                "EViews saved this var without its coefficients' covariance.", "Estimate it again."
            )
        variances = self.residual_covariance[np.ix_(equations, equations)]
        return np.kron(variances, self.inverse_moments[np.ix_(rows, rows)]).astype(float)

    def check_covariance(self) -> None:
        """An error unless the residual covariance can be factored."""
        scale = np.sqrt(np.diag(self.residual_covariance))
        exact = [not summary.squared_residuals > 1e-20 * summary.total_squares for summary in self.summaries]
        if any(exact) or np.linalg.eigvalsh(self.residual_covariance / np.outer(scale, scale))[0] < 1e-15:
            raise EvliteError(
                "Near singular matrix: the residuals of the equations are linearly dependent.",
                "Drop a series that is an identity in the others, or use fewer lags or more observations.",
            )

    @contextmanager
    def in_sample(self, context: Context) -> Iterator[None]:
        with context.true_names():
            sample = context.parse_sample(self.sample)
        with context.sampled(sample):
            yield

    def observed(self, context: Context) -> tuple[Data, Floats]:
        """The usable rows of the estimation sample, and their residuals (T, k)."""
        with self.in_sample(context):
            data = Data.of_sample(context, self.specification)
        design_of(regressors := data.with_relations(self.vectors), self.labels)
        return data, data.dependent - regressors @ self.coefficients

    def is_sound(self) -> bool:
        given, relations, structure = self.specification, self.relations, self.structure
        k, n, m = len(given.endogenous), given.width, len(given.endogenous + given.long_run + given.both)
        shapes: list[tuple[Floats, tuple[int, ...]]] = [(self.residual_covariance, (k, k))]
        shapes += [(self.coefficients, (n, k)), (self.errors, (n, k))]
        shapes += [(part, (n, n)) for part in [self.inverse_moments] if part is not None]
        shapes += [(part, (k * n, k * n)) for part in [self.covariance] if part is not None]
        if relations:
            shapes += [(relations.vectors, (m, given.rank)), (relations.errors, (m, given.rank))]
        if structure:
            free, estimates = len(structure.estimates.names), structure.estimates
            shapes += [(structure.a, (k, k)), (structure.b, (k, k)), (structure.covariance, (2 * k * k,) * 2)]
            shapes += [(estimates.values, (free,)), (estimates.covariance, (free, free))]
        return (
            all(array.shape == shape for array, shape in shapes)
            and (len(self.summaries), len(self.labels)) == (k, n)
            and (given.case in CASES and len(relations.labels) == m if relations else not given.case)
            and bool(relations) == (given.rank > 0)
            and all(0 < lag <= LONGEST_LAG for lag in given.lags)
            and len(self.header) >= 4
            and k > 0
            and self.observations > n
        )


@dataclass(eq=False)
class Var(WorkfileObject):
    kind = "var"
    default_view = "output"

    method: str = ""  # LS or EC, with its options and arguments as they were written
    options: str = ""
    text: str = ""
    fit: Fit | None = None
    appended: dict[str, list[str]] = field(default_factory=dict)  # lines, by the keys of TEXT_OPTIONS
    impact: Floats | None = None  # of the last impulse view

    @property
    def estimated(self) -> Fit:
        if self.fit is None:
            raise EvliteError("The var does not have estimates.", "Estimate it first, as in v.ls 1 4 x y.")
        return self.fit

    def is_sound(self) -> bool:
        return self.fit is None or self.fit.is_sound()


@command("var", syntax="var name[.ls lag_pairs series]", example="var v.ls 1 4 gdp m1", declares="var")
def declare_var(context: Context, call: Call) -> None:
    """Declare a vector autoregression, and optionally estimate it with ls or ec."""
    declare_and_assign(context, call, lambda name: declare(context, name, Var, Var))


@proc(
    "var", "append", syntax="name.append(svar) text", example="v.append(svar) @lower(s)", options=TEXT_OPTIONS
)
def append(context: Context, var: Var, call: Call) -> None:
    """Add a line of restrictions, for svar or for ec(restrict)."""
    line = substitute(call.raw, context.variables, strict=False, quoted=False)
    var.appended.setdefault(_kind_of_text(call), []).append(context.with_true_names(line))


@proc("var", "cleartext", syntax="name.cleartext(svar)", example="v.cleartext(svar)", options=TEXT_OPTIONS)
def clear_text(context: Context, var: Var, call: Call) -> None:
    """Remove the restrictions that append added."""
    call.expect_no_arguments()
    var.appended.pop(_kind_of_text(call), None)


def _kind_of_text(call: Call) -> str:
    if call.flag("svar") == call.flag("coint"):
        raise call.usage_error("Say which restrictions are meant: svar or coint.")
    return "svar" if call.flag("svar") else "coint"
