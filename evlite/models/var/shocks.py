"""How shocks are identified, and how uncertain the responses to them are."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from evlite.errors import EvliteError, did_you_mean, unsupported
from evlite.models.var.error_correction import centred, concentrated
from evlite.models.var.estimation import solved
from evlite.models.var.specification import Data, columns
from evlite.models.var.var import Fit
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Design
from evlite.numerics.var.responses import (
    cholesky,
    covariance_directions,
    inverse_wishart_factors,
    propagate,
    root,
)
from evlite.objects.group import expand_list
from evlite.objects.values import to_matrix
from evlite.runtime.call import Call
from evlite.runtime.context import Context

METHODS = {
    "chol": "Cholesky One S.D. (d.f. adjusted) Innovations",
    "mlechol": "Cholesky One S.D. (no d.f. adjustment) Innovations",
    "struct": "Structural VAR Innovations",
    "unit": "Nonfactorized One Unit Innovations",
    "nonort": "Nonfactorized One S.D. Innovations",
    "gen": "Generalized One S.D. Innovations",
    "user": "User Specified Innovations",
}
SHOCK_OPTIONS = {
    "imp=": f"the shocks: {', '.join(METHODS)}; chol by default",
    "fname=": "for imp=user: the matrix of impacts, with a row for each series",
}
STEP = 1e-4  # of central differences, in standard deviations
BATCH = 250  # systems at a time, which bounds the memory

# From lag matrices (..., p, k, k) and impacts (..., k, s) to the numbers that are shown.
Measure = Callable[[Floats, Floats], Floats]


@dataclass
class Shocks:
    fit: Fit
    method: str
    order: list[int]  # of a Cholesky factor
    given: Floats | None = None  # (k, s): impacts that do not depend on the residual covariance

    @classmethod
    def chosen(cls, call: Call, fit: Fit, method: str, ordering: str = "") -> Shocks:
        context, names = call.context, fit.specification.endogenous
        shocks = cls(fit, method, positions(context, ordering, names))
        if sorted(shocks.order) != list(range(len(names))):
            raise EvliteError("The ordering must name every series once.", f"They are {' '.join(names)}.")
        if method == "user":
            if not call.option("fname"):
                raise call.usage_error("imp=user needs the matrix of impacts, as fname=.")
            shocks.given = to_matrix(context, context.get(call.option("fname"))).values.copy()
            if shocks.given.shape not in ((len(names), 1), (len(names), len(names))):
                raise EvliteError(
                    f"The matrix of impacts must have {len(names)} rows, and as many columns or 1."
                )
        elif method in ("struct", "unit"):
            shocks.given = fit.structural.impact if method == "struct" else np.eye(len(names))
        elif "chol" in method:
            fit.check_covariance()
        return shocks

    @property
    def names(self) -> list[str]:
        if self.method in ("struct", "user"):
            return [f"Shock{index + 1}" for index in range(self.impact.shape[1])]
        return self.fit.specification.endogenous

    @property
    def note(self) -> str:
        if "chol" in self.method:
            return f"Cholesky Ordering: {' '.join(self.names[index] for index in self.order)}"
        return "Factorization: Structural" if self.method == "struct" else METHODS[self.method]

    @property
    def impact(self) -> Floats:
        return self.impact_at(self.fit.residual_covariance)

    def impact_at(self, covariance: Floats) -> Floats:
        """(..., k, s) from residual covariances (..., k, k)."""
        if self.given is not None:
            return self.given
        if "chol" in self.method:
            adjustment = 1 - (self.method == "mlechol") * len(self.fit.labels) / self.fit.observations
            return cholesky(covariance * adjustment, self.order)
        deviations = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))[..., None, :]
        return covariance / deviations if self.method == "gen" else deviations * np.eye(len(self.order))

    def analytic_errors(self, measure: Measure) -> Floats:
        """By the delta method (Lütkepohl, 2005, section 3.7), along each independent error of estimation."""
        fit, lags = self.fit, self.fit.specification.lag_matrices

        def moved(step: float) -> Iterator[Floats]:
            for start in range(0, size := fit.coefficients.size, BATCH):
                errors = self._coefficient_errors(np.eye(min(BATCH, size - start), size, start), factor)
                yield measure(lags(fit.coefficients + step * errors), self.impact)
            impacts = self._moved_impacts(step)
            yield measure(np.broadcast_to(fit.lag_matrices, (len(impacts), *fit.lag_matrices.shape)), impacts)

        factor = root(fit.residual_covariance)
        pairs = zip(moved(STEP), moved(-STEP), strict=True)
        return np.sqrt(sum(np.sum((above - below) ** 2, axis=0) for above, below in pairs)) / (2 * STEP)

    def _moved_impacts(self, step: float) -> Floats:
        covariance = self.fit.residual_covariance
        if self.method == "struct":
            structure = self.fit.structural
            changes = step * root(structure.covariance).T.reshape(-1, 2, *covariance.shape).mT
            return np.linalg.inv(structure.a + changes[:, 0]) @ (structure.b + changes[:, 1])
        if self.given is not None:
            return self.given[None]
        return self.impact_at(covariance + step * covariance_directions(covariance, self.fit.observations))

    def _coefficient_errors(self, normals: Floats, factor: Floats) -> Floats:
        """(count, n, k) from independent unit errors (count, n k). `factor` is a root of the covariance."""
        fit, (width, size) = self.fit, self.fit.coefficients.shape
        if fit.inverse_moments is not None:
            return root(fit.inverse_moments) @ normals.reshape(-1, width, size) @ factor.mT
        return (
            (normals @ root(fit.covariance_of(np.arange(width), np.arange(size))).T)
            .reshape(-1, size, width)
            .mT
        )

    def posterior_draws(self, context: Context, measure: Measure, count: int) -> Iterator[Floats]:
        """From the normal and inverse Wishart posterior under a flat prior (Sims and Zha, 1999)."""
        fit, random = self.fit, context.random
        fit.check_covariance()
        freedom = fit.observations - len(fit.labels)
        for start in range(0, count, BATCH):
            size = min(BATCH, count - start)
            factors = inverse_wishart_factors(freedom * fit.residual_covariance, freedom, size, random)
            errors = self._coefficient_errors(random.standard_normal((size, fit.coefficients.size)), factors)
            lags = fit.specification.lag_matrices(fit.coefficients + errors)
            yield measure(lags, self.impact_at(factors @ factors.mT))

    def bootstrap_draws(self, context: Context, measure: Measure, count: int) -> Iterator[Floats]:
        """Estimate again on series rebuilt from resampled residuals (Lütkepohl, 2005, appendix D.3)."""
        fit, given = self.fit, self.fit.specification
        if self.method == "struct" or fit.covariance is not None or (fit.relations and fit.relations.notes):
            raise unsupported("se=boot with restrictions or structural shocks")
        data, residuals = fit.observed(context)
        series, drawn = columns(context, given.endogenous), residuals - residuals.mean(axis=0)
        running = np.isin(np.arange(len(series)), data.rows)
        for start in range(0, count, BATCH):
            changes = np.zeros((*series.shape, min(BATCH, count - start)))
            picks = context.random.integers(len(drawn), size=(len(drawn), changes.shape[-1]))
            changes[data.rows] = drawn[picks].mT - residuals[..., None]
            paths = propagate(fit.lag_matrices, changes, running).transpose(2, 0, 1) + series
            refits = [self._refit(Data.of_page(context, given, path).only(data.rows)) for path in paths]
            lags, covariances = map(np.array, zip(*refits, strict=True))
            yield measure(lags, self.impact_at(covariances))

    def _refit(self, data: Data) -> tuple[Floats, Floats]:
        given, vectors = self.fit.specification, None
        if given.rank:
            problem = concentrated(data, len(given.endogenous + given.long_run))
            vectors = centred(data, problem.vectors[:, : given.rank])
        design = Design(data.with_relations(vectors))
        residuals = design.residuals(data.dependent)
        covariance = residuals.T @ residuals / (len(residuals) - given.width)
        return given.lag_matrices(solved(design, data.dependent), vectors), covariance


def positions(context: Context, text: str, names: list[str], aliases: list[str] | None = None) -> list[int]:
    """Of the terms in a list, or of all if it is empty. Aliases and numbers may stand for the names."""
    lists = names, aliases or [], [str(index + 1) for index in range(len(names))]
    known = {name.upper().replace(" ", ""): index for each in lists[::-1] for index, name in enumerate(each)}
    terms = [term.replace(" ", "") for term in expand_list(context, text)]
    if strange := [term for term in terms if known.get(term, len(names)) >= len(names)]:
        hint = did_you_mean(strange[0], known) or f"It has {' '.join(names)}."
        raise EvliteError(f"{strange[0]} is not in the var.", hint)
    return [known[term] for term in terms] or list(range(len(names)))
