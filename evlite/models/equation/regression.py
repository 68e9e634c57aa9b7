"""One regression on a page's rows: an equation's own, or the auxiliary regression of a test."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, plural
from evlite.models.equation.covariance import ORDINARY
from evlite.models.equation.headings import heading, panel_size
from evlite.models.equation.results import Results
from evlite.models.estimates import Estimates
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.regression.least_squares import Design, Summary, ratio
from evlite.runtime.context import Context
from evlite.runtime.deferred import defer
from evlite.workfile.calendar import Calendar

Rows = NDArray[np.intp]

_UNREAD: Any = None  # stands in for a field until it is deferred


@dataclass(eq=False)
class Observations:
    """The n rows that a regression uses. The data are copies, and not yet weighted."""

    rows: Rows
    dependent: Floats  # (n,)
    regressors: Floats  # (n, k): for a formula or ARMA terms, the derivatives
    weights: Floats  # (n,)
    instruments: Floats | None = None  # (n, rank)

    @cached_property
    def _first_stage(self) -> Floats:
        assert self.instruments is not None
        return Design(self.instruments * self.weights[:, None]).q

    def projected(self, weighted: Floats) -> Floats:
        """What the instruments explain, if there are any."""
        return weighted if self.instruments is None else self._first_stage @ (self._first_stage.T @ weighted)

    def design(self) -> Design:
        return Design(self.projected(self.regressors * self.weights[:, None]))

    def only(self, kept: Mask) -> Observations:
        instruments = None if self.instruments is None else self.instruments[kept]
        return Observations(
            self.rows[kept], self.dependent[kept], self.regressors[kept], self.weights[kept], instruments
        )

    def complete(self) -> Observations:
        return self.only(np.isfinite(self.dependent) & np.isfinite(self.regressors).all(axis=1))

    def summary(self, calendar: Calendar, residuals: Floats) -> Summary:
        follows = np.diff(self.rows) == 1
        if calendar.sections is not None:
            follows &= np.diff(calendar.sections[self.rows]) == 0
        return Summary.of(self.dependent, residuals, self.weights, follows, self.regressors.shape[1])

    def over_page(self, context: Context, values: Floats) -> Floats:
        """One value for each observation, spread over the page's range with NA elsewhere."""
        spread = np.full(len(context.page), np.nan)
        spread[self.rows] = values
        return spread


def check_size(observations: int, coefficients: int) -> None:
    if observations < coefficients:
        raise EvliteError(
            f"Insufficient number of observations: {observations} for {plural(coefficients, 'coefficient')}.",
            "An observation is dropped if any variable is NA there. Check the sample, the lags and the data.",
        )


def checked_design(data: Observations, labels: list[str]) -> Design:
    check_size(*data.regressors.shape)
    design = data.design()
    if not (collinear := [labels[column] for column in design.collinear_columns()]):
        return design
    *others, last = collinear
    if data.instruments is not None:
        checked_design(replace(data, instruments=None), labels)
        raise EvliteError(
            f"Near singular matrix: the instruments do not identify the coefficient of {last}.",
            "Add an instrument that is correlated with it.",
        )
    cause = f"a linear combination of {', '.join(others)}" if others else "zero throughout the sample"
    raise EvliteError(
        f"Near singular matrix: the regressor for {last} is {cause}.",
        "Drop one of them, or widen the sample." if others else "Drop it, or widen the sample.",
    )


def constant_columns(regressors: Floats) -> Mask:
    return (np.ptp(regressors, axis=0) == 0) & (regressors[0] != 0)


def results_at(context: Context, data: Observations, estimates: Estimates, residuals: Floats) -> Results:
    """The usual statistics of these residuals, worked out when they are read. The method adds the header."""
    calendar, results = context.page.calendar, Results([], [], estimates, _UNREAD, False)
    defer(
        results,
        summary=lambda: data.summary(calendar, residuals),
        has_constant=lambda: bool(constant_columns(data.regressors).any()),
    )
    if calendar.sections is not None:
        results.given["npers"], results.given["ncross"] = map(float, panel_size(calendar, data.rows))
    return results


def least_squares_results(
    context: Context, data: Observations, design: Design, names: list[str], values: Floats, residuals: Floats
) -> Results:
    """The same, with the ordinary covariance."""
    count, width = data.regressors.shape

    def covariance() -> Floats:
        if design.collinear_columns():
            return np.full((width, width), math.nan)
        return ORDINARY.estimate(design, residuals * data.weights, data.rows).matrix

    estimates = Estimates(names, values, _UNREAD, count - width)
    defer(estimates, covariance=covariance)
    return results_at(context, data, estimates, residuals)


def solved(data: Observations, design: Design, target: Floats) -> tuple[Floats, Floats]:
    """The coefficients that fit a target, (n,), and its residuals."""
    values = design.solve(target * data.weights)
    if data.instruments is not None:
        return values, target - data.regressors @ values
    return values, design.residuals(target * data.weights) / data.weights


def regress(context: Context, dependent: str, labels: list[str], data: Observations) -> Results:
    """Ordinary least squares, or two-stage if the data have instruments, for a test."""
    design = checked_design(data, labels)
    values, residuals = solved(data, design, data.dependent)
    results = least_squares_results(context, data, design, labels, values, residuals)
    method = "Least Squares" if data.instruments is None else "Two-Stage Least Squares"
    results.labels = labels
    defer(results, header=heading(context, dependent, method, data.rows))
    return results


def joint_test(estimates: Estimates, tested: Mask) -> float:
    """The Wald F statistic that these coefficients are zero, from t ratios so that units do not matter."""
    errors, ratios = estimates.standard_errors[tested], estimates.statistics[tested]
    correlations = estimates.covariance[np.ix_(tested, tested)] / np.outer(errors, errors)
    if not len(ratios) or np.isnan(ratios).any() or np.linalg.matrix_rank(correlations) < len(ratios):
        return math.nan
    return ratio(ratios @ np.linalg.solve(correlations, ratios), len(ratios))
