"""What any estimator leaves behind, and the one table of statistics that outputs and members read."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from evlite.models.estimates import Estimates
from evlite.numerics.arrays import Floats
from evlite.numerics.criteria import Criteria, information_criteria
from evlite.numerics.regression.least_squares import Summary, ratio
from evlite.numerics.residual_tests import chi_square_tail, f_tail


@dataclass(eq=False)
class Results:
    stored_as = "Results"

    header: list[str]
    labels: list[str]  # of the coefficients; none for a formula, whose rows show the coefficients' names
    estimates: Estimates
    summary: Summary  # of the weighted residuals
    has_constant: bool
    is_robust: bool = False
    wald_statistic: float = math.nan  # with robust errors: the F test of all but the constant
    unweighted: Summary | None = None
    weighted_mean: float = math.nan
    notes: list[str] = field(default_factory=list)
    method: str = "ls"  # the name of the proc
    # By their names in STATISTICS: those that the method, or EViews, gave in place of the usual formula.
    given: dict[str, float] = field(default_factory=dict)
    # The titles of the blocks of coefficients after the first, by the position at which each starts.
    blocks: dict[int, str] = field(default_factory=dict)
    starts: Floats | None = None  # see `likelihood.optima`

    def __getitem__(self, name: str) -> float:
        """A statistic, or NaN if the method has none."""
        return self.given[name] if name in self.given else STATISTICS[name].derive(self)

    @property
    def criteria(self) -> Criteria:
        count = max(len(self.estimates.names), self.summary.coefficients)  # the latter counts panel effects
        return information_criteria(self["logl"], count, self.summary.observations)

    def f_probability(self, statistic: float) -> float:
        return f_tail(statistic, self.summary.coefficients - 1, self.summary.degrees_of_freedom)


class Statistic(NamedTuple):
    label: str  # in the output
    meaning: str  # for the help of its member; none if it has no member
    derive: Callable[[Results], float] = lambda results: math.nan
    optional: bool = False  # left out of the output if it is NA


STATISTICS = {
    "r2": Statistic("R-squared", "R-squared", lambda r: r.summary.r_squared),
    "rbar2": Statistic("Adjusted R-squared", "Adjusted R-squared", lambda r: r.summary.adjusted_r_squared),
    "se": Statistic(
        "S.E. of regression", "The residuals' standard error", lambda r: r.summary.standard_error
    ),
    "ssr": Statistic(
        "Sum squared resid", "The sum of squared residuals", lambda r: r.summary.squared_residuals
    ),
    "dw": Statistic("Durbin-Watson stat", "The Durbin-Watson statistic", lambda r: r.summary.durbin_watson),
    "logl": Statistic("Log likelihood", "The log likelihood", lambda r: r.summary.log_likelihood),
    "aic": Statistic("Akaike info criterion", "The Akaike criterion", lambda r: r.criteria.akaike),
    "schwarz": Statistic("Schwarz criterion", "The Schwarz criterion", lambda r: r.criteria.schwarz),
    "hq": Statistic("Hannan-Quinn criter.", "The Hannan-Quinn criterion", lambda r: r.criteria.hannan_quinn),
    "meandep": Statistic(
        "Mean dependent var", "The dependent variable's mean", lambda r: r.summary.dependent_mean
    ),
    "sddep": Statistic(
        "S.D. dependent var", "The dependent variable's s.d.", lambda r: r.summary.dependent_deviation
    ),
    "f": Statistic(
        "F-statistic",
        "The F statistic",
        lambda r: r.summary.f_statistic if r.has_constant else math.nan,
        True,
    ),
    "fprob": Statistic("Prob(F-statistic)", "The p-value of F", lambda r: r.f_probability(r["f"]), True),
    "regobs": Statistic("", "The number of observations", lambda r: r.summary.observations),
    "df": Statistic("", "The degrees of freedom", lambda r: r.summary.degrees_of_freedom),
    "ncases": Statistic("", "The number of cases", lambda r: r["regobs"]),
    "npers": Statistic("", "The number of periods", lambda r: r["regobs"]),
    "ncross": Statistic("", "The number of cross-sections", lambda r: 1),
    "rmse": Statistic(
        "", "The root of the mean squared residual", lambda r: math.sqrt(ratio(r["ssr"], r["regobs"]))
    ),
    "wmeandep": Statistic(
        "Weighted mean dep.", "The dependent variable's weighted mean", lambda r: r.weighted_mean, True
    ),
    "robf": Statistic(
        "Wald F-statistic", "With robust errors, the Wald form of F", lambda r: r.wald_statistic, True
    ),
    "robfprob": Statistic(
        "Prob(Wald F-statistic)", "The p-value of @robf", lambda r: r.f_probability(r["robf"]), True
    ),
    "converged": Statistic("", "1 unless a search failed to converge", lambda r: 1),
    "nclusters": Statistic("", "With cov=cr, the number of clusters"),
    "hacbw": Statistic("", "With cov=hac, the bandwidth"),
    "ssr2": Statistic(
        "Second-Stage SSR", "The second stage's sum of squared residuals", lambda r: r["ssr"], True
    ),
    "instrank": Statistic("Instrument rank", "The rank of the instruments"),
    "jstat": Statistic("J-statistic", "The J statistic of the overidentifying restrictions"),
    "jprob": Statistic(
        "Prob(J-statistic)",
        "The p-value of J",
        lambda r: float(chi_square_tail(r["jstat"], r["instrank"] - r.summary.coefficients)),
        True,
    ),
    "rlogl": Statistic("Restr. log likelihood", "The log likelihood with a constant alone", optional=True),
    "lrstat": Statistic(
        "LR statistic", "The likelihood ratio against @rlogl", lambda r: 2 * (r["logl"] - r["rlogl"]), True
    ),
    "lrprob": Statistic(
        "Prob(LR statistic)",
        "The p-value of @lrstat",
        lambda r: float(chi_square_tail(r["lrstat"], r.summary.coefficients - 1)),
        True,
    ),
    "deviance": Statistic("Deviance", "A binary model's deviance", optional=True),
    "rdeviance": Statistic("Restr. deviance", "The deviance with a constant alone", optional=True),
    "mcfadden": Statistic("McFadden R-squared", "", lambda r: 1 - ratio(r["logl"], r["rlogl"]), True),
    "average": Statistic("Avg. log likelihood", "", lambda r: ratio(r["logl"], r["regobs"])),
}
