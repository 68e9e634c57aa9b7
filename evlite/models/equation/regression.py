"""One regression on a page's rows: an equation's own, or the auxiliary regression of a test."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, plural
from evlite.models.equation.covariance import Covariance
from evlite.models.estimates import Estimates
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Design, Summary, ratio
from evlite.numerics.residual_tests import f_tail
from evlite.objects.table import Table
from evlite.runtime.context import Context
from evlite.statistics.headings import date_line, sample_lines

ORDINARY = Covariance()


@dataclass(eq=False)
class Observations:
    """The n rows that a regression uses. The data are as they stand, not yet weighted."""

    rows: NDArray[np.intp]
    dependent: Floats  # (n,)
    regressors: Floats  # (n, k): for a formula, its derivatives
    weights: Floats  # (n,)

    def design(self) -> Design:
        return Design(self.regressors * self.weights[:, None])

    def only(self, kept: NDArray[np.bool_]) -> Observations:
        return Observations(self.rows[kept], self.dependent[kept], self.regressors[kept], self.weights[kept])

    def complete(self) -> Observations:
        return self.only(np.isfinite(self.dependent) & np.isfinite(self.regressors).all(axis=1))

    def summary(self, context: Context, residuals: Floats) -> Summary:
        follows = np.diff(self.rows) == 1
        if (sections := context.page.calendar.sections) is not None:
            follows &= np.diff(sections[self.rows]) == 0
        return Summary.of(self.dependent, residuals, self.weights, follows, self.regressors.shape[1])


@dataclass(eq=False)
class Results:
    """What the output table shows."""

    stored_as = "Results"

    header: list[str]
    labels: list[str]  # the regressors; none for a formula, whose rows show the coefficients' names
    estimates: Estimates
    summary: Summary  # of the weighted data
    has_constant: bool
    is_robust: bool = False
    wald_statistic: float = math.nan  # with robust errors: the F test of all but the constant
    unweighted: Summary | None = None
    weighted_mean: float = math.nan
    notes: list[str] = field(default_factory=list)

    @property
    def f_statistic(self) -> float:
        return self.summary.f_statistic if self.has_constant else math.nan

    def f_probability(self, statistic: float) -> float:
        return f_tail(statistic, self.summary.coefficients - 1, self.summary.degrees_of_freedom)


def check_size(observations: int, coefficients: int) -> None:
    if observations < coefficients:
        raise EvliteError(
            f"Insufficient number of observations: {observations} for {plural(coefficients, 'coefficient')}.",
            "An observation is dropped if any variable is NA there. Check the sample, the lags and the data.",
        )


def checked_design(data: Observations, labels: list[str]) -> Design:
    check_size(*data.regressors.shape)
    design = data.design()
    if collinear := [labels[column] for column in design.collinear_columns()]:
        *others, last = collinear
        cause = f"a linear combination of {', '.join(others)}" if others else "zero throughout the sample"
        raise EvliteError(
            f"Near singular matrix: the regressor for {last} is {cause}.",
            "Drop one of them, or widen the sample." if others else "Drop it, or widen the sample.",
        )
    return design


def heading(context: Context, dependent: str, data: Observations, method: str = "") -> list[str]:
    calendar = context.page.calendar
    lines = sample_lines(context, data.rows)
    if calendar.sections is not None:
        periods = len(np.unique(calendar.periods[data.rows]))
        sections = len(np.unique(calendar.sections[data.rows]))
        balance = "balanced" if periods * sections == len(data.rows) else "unbalanced"
        lines[1:] = [
            f"Periods included: {periods}",
            f"Cross-sections included: {sections}",
            f"Total panel ({balance}) observations: {len(data.rows)}",
        ]
    panel = "" if calendar.sections is None else "Panel "
    return [f"Dependent Variable: {dependent}", f"Method: {panel}Least Squares{method}", date_line(), *lines]


def results_at(
    context: Context,
    data: Observations,
    design: Design,
    estimates: Estimates,
    residuals: Floats,
    covariance: Covariance,
) -> Results:
    """Fill in the covariance and the statistics. The header holds only the covariance's own lines."""
    summary = data.summary(context, residuals)
    estimates = replace(estimates, degrees_of_freedom=summary.degrees_of_freedom)
    lines = ["WARNING: Singular covariance - coefficients are not unique"]
    if not design.collinear_columns():
        estimates.covariance, lines = covariance.estimate(design, residuals * data.weights, data.rows)
    varying = np.ptp(data.regressors, axis=0) > 0
    results = Results(lines, [], estimates, summary, bool(data.regressors[0, ~varying].any()))
    results.is_robust = covariance.method != "ordinary"
    if results.is_robust and results.has_constant:
        results.wald_statistic = _joint_test(estimates, varying)
    if np.any(data.weights != 1):
        results.unweighted = replace(data, weights=np.ones(len(residuals))).summary(context, residuals)
        results.weighted_mean = float(np.average(data.dependent, weights=data.weights**2))
    return results


def unfinished(names: list[str], values: Floats) -> Estimates:
    """Estimates whose covariance is still to come."""
    return Estimates(names, values, np.full((len(names), len(names)), math.nan))


def regress(context: Context, dependent: str, labels: list[str], data: Observations) -> Results:
    """Ordinary least squares, for a test."""
    design = checked_design(data, labels)
    values = design.solve(data.dependent * data.weights)
    residuals = data.dependent - data.regressors @ values
    results = results_at(context, data, design, unfinished(labels, values), residuals, ORDINARY)
    results.header, results.labels = heading(context, dependent, data), labels
    return results


def _joint_test(estimates: Estimates, tested: NDArray[np.bool_]) -> float:
    """The Wald F statistic that these coefficients are zero, from t ratios so that units do not matter."""
    errors, ratios = estimates.standard_errors[tested], estimates.statistics[tested]
    correlations = estimates.covariance[np.ix_(tested, tested)] / np.outer(errors, errors)
    if not len(ratios) or np.isnan(ratios).any() or np.linalg.matrix_rank(correlations) < len(ratios):
        return math.nan
    return ratio(ratios @ np.linalg.solve(correlations, ratios), len(ratios))


def add_results(table: Table, results: Results) -> None:
    """EViews' estimation output. Programs read it by cell position."""
    for line in results.header:
        table.add_row(line)
    table.add_rule()
    table.add_row("Variable" if results.labels else "", "Coefficient", "Std. Error", "t-Statistic", "Prob.  ")
    table.add_rule()
    results.estimates.add_rows(table, results.labels)
    table.add_rule()
    if results.unweighted is None:
        _add_statistics(table, _statistics(results))
    else:
        plain = _pairs(results.unweighted)
        for title, statistics in (
            ("Weighted Statistics", _statistics(results)),
            ("Unweighted Statistics", [*plain[:5], plain[6], plain[-1]]),
        ):
            table.add_row("", title)
            table.add_rule()
            _add_statistics(table, statistics)
    table.notes += results.notes


def _pairs(summary: Summary) -> list[tuple[str, float]]:
    """In reading order: left, right, left, right."""
    return [
        ("R-squared", summary.r_squared),
        ("Mean dependent var", summary.dependent_mean),
        ("Adjusted R-squared", summary.adjusted_r_squared),
        ("S.D. dependent var", summary.dependent_deviation),
        ("S.E. of regression", summary.standard_error),
        ("Akaike info criterion", summary.criteria.akaike),
        ("Sum squared resid", summary.squared_residuals),
        ("Schwarz criterion", summary.criteria.schwarz),
        ("Log likelihood", summary.log_likelihood),
        ("Hannan-Quinn criter.", summary.criteria.hannan_quinn),
        ("Durbin-Watson stat", summary.durbin_watson),
    ]


def _statistics(results: Results) -> list[tuple[str, float]]:
    *usual, durbin_watson = _pairs(results.summary)
    optional = [
        ("F-statistic", results.f_statistic),
        durbin_watson,
        ("Prob(F-statistic)", results.f_probability(results.f_statistic)),
        ("Weighted mean dep.", results.weighted_mean),
        ("Wald F-statistic", results.wald_statistic),
        ("Prob(Wald F-statistic)", results.f_probability(results.wald_statistic)),
    ]
    return usual + [pair for pair in optional if pair is durbin_watson or not math.isnan(pair[1])]


def _add_statistics(table: Table, statistics: list[tuple[str, float]]) -> None:
    for index in range(0, len(statistics), 2):
        left, *right = statistics[index : index + 2]
        table.add_row(*left, *((f"    {right[0][0]}", "", right[0][1]) if right else ()))
        for column, (label, _) in zip((2, 5), (left, *right), strict=False):
            if label.startswith("Prob"):
                table.style(table.rows, column).format = "f.6"
    table.add_rule()
