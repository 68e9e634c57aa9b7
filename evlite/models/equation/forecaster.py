"""Solving an equation forward in time, with the standard errors of the result."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.formula import dependent_name, growth_written_out, solve
from evlite.language.parser import parse_expression
from evlite.language.tree import Binary, Node
from evlite.models.coefficients import Formula
from evlite.models.equation import error_forecasts
from evlite.models.equation.binding import Mean
from evlite.models.equation.equation import Fit
from evlite.models.equation.error_forecasts import ErrorForecast
from evlite.models.equation.specification import IMPLICIT, series_in
from evlite.models.named_series import standing_in
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.regression.forecast_errors import Linearised, Response, lag_slopes
from evlite.objects.series import Series
from evlite.runtime.context import Context
from evlite.workfile.frequency import PER_YEAR

SHOCK = "_$shock(1)"  # stands for the equation's error term
EXPECTED_ERROR = "_$error"  # a series that holds its forecast, for a while


class Request(NamedTuple):
    dynamic: bool
    whole: bool = False  # the left side as it stands, and not the series in it
    latent: bool = False  # a binary model's index, and not its probability
    structural: bool = False  # without the ARMA terms
    uncertain: bool = True  # the standard errors count the uncertainty of the coefficients
    available: bool = False  # see `error_forecasts.conditional`
    with_errors: bool = False


class Forecast(NamedTuple):
    """Over the page's range, and NA outside the sample."""

    values: Floats
    standard_errors: Floats
    variances: Floats  # of the innovations
    inside: Mask  # the sample, less a start that had to be skipped


@dataclass
class Forecaster:
    """left = right + error, and the same solved for the series `name`, if it can be."""

    context: Context
    fit: Fit
    request: Request
    left: Node
    right: Node
    name: str = ""

    @classmethod
    def of(cls, context: Context, fit: Fit, request: Request) -> Forecaster:
        specification = fit.specification
        if specification.dependent == IMPLICIT:
            raise EvliteError("An implicit equation cannot be forecast.", "Write it as y = ...")
        with context.sampled(context.parse_sample(fit.sample)):
            left = _with_statistics_fixed(context, parse_expression(specification.dependent))
            left = growth_written_out(left, PER_YEAR.get(context.page.calendar.frequency))
            right = _with_statistics_fixed(context, specification.right_node(fit.results.estimates.values))
        forecaster = cls(
            context, fit, request, left, right if request.latent else specification.prediction(right)
        )
        try:
            name = dependent_name(left)
            solve(left, right, name, context.number)
        except EvliteError:
            return forecaster
        forecaster.name = name if isinstance(context.find(name), Series) and not request.latent else ""
        return forecaster

    @property
    def whole(self) -> bool:
        return self.request.whole or not self.name

    def solved(self, right: Node) -> Node:
        return solve(self.left, right, self.name, self.context.number)

    def run(self) -> Forecast:
        context, dynamic = self.context, self.request.dynamic
        if dynamic and not self.name and not self.request.latent:
            self._check_no_lags()
        # The condition is applied once, since it may name the series that is being forecast.
        with context.sampled(replace(context.page.sample, dates=context.mask(), condition="")):
            if dynamic:
                self._skip_missing_start()
            inside, expected = context.mask(), self._expected_error()
            right = Binary("+", self.right, tree.Name(EXPECTED_ERROR))
            with (
                standing_in(self.context, {EXPECTED_ERROR: Series(expected.values)}),
                self._on_path(right) as path,
            ):
                if self.whole or path is None:
                    values = context.series(right if self.whole else self.solved(right))
                else:
                    values = path
                errors = (
                    self._standard_errors(right, expected, path)
                    if self.request.with_errors
                    else values * np.nan
                )
        known = inside & ~np.isnan(values)
        values, errors, variances = np.where(known, [values, errors, expected.deviations**2], np.nan)
        return Forecast(values, errors, variances, inside)

    def _expected_error(self) -> ErrorForecast:
        context, fit, request, wanted = self.context, self.fit, self.request, self.context.mask()
        arma = fit.specification.arma
        if fit.specification.variance and wanted.any():  # imported late, as least squares needs no kernels
            from evlite.models.equation import conditional_variance

            return conditional_variance.expected_errors(
                context, fit, wanted, request.dynamic, request.structural, request.available
            )
        if arma is None or request.structural or not wanted.any():
            return error_forecasts.white_noise(context, fit)
        if arma.is_exact:
            from evlite.models.equation.methods import exact_arma

            return exact_arma.expected_errors(context, fit, wanted, request.dynamic)
        return error_forecasts.conditional(context, fit, wanted, request.dynamic, request.available)

    @contextmanager
    def _on_path(self, right: Node) -> Iterator[Floats | None]:
        """For a while, let the dependent series hold its dynamic forecasts."""
        if not (self.request.dynamic and self.name):
            yield None
            return
        path = self.context.series(self.name).copy()
        with standing_in(self.context, {self.name: Series(path)}):
            self.context.assign(self.name, str(self.solved(right)))
            yield self.context.series(self.name)

    def _check_no_lags(self) -> None:
        if set(series_in(self.context, str(self.left))) & set(series_in(self.context, str(self.right))):
            raise EvliteError(
                f"Unable to normalize equation: {self.fit.specification.dependent} cannot be solved "
                "for a series, so its lags cannot be forecast.",
                "Use fit, or put the expression in a series and estimate with that.",
            )

    def _skip_missing_start(self) -> None:
        """As in EViews, a dynamic forecast starts at the first period for which its lags exist."""
        context, page, arma = self.context, self.context.page, self.fit.specification.arma
        first_step = context.series(self.solved(self.right) if self.name else self.right)
        if arma and not self.request.structural:
            errors = error_forecasts.structural_errors(context, self.fit, self.fit.results.estimates.values)
            first_step = first_step + sum(page.calendar.shift(errors, -lag) for lag in arma.lags("ar")[1:])
        possible = page.sample.dates & ~np.isnan(first_step)
        started = [np.logical_or.accumulate(possible[a:b]) for a, b in page.calendar.section_bounds]
        page.sample = replace(page.sample, dates=page.sample.dates & np.concatenate(started))

    def _linearised(self, expected: ErrorForecast) -> Linearised:
        context, specification, estimates = self.context, self.fit.specification, self.fit.results.estimates
        arma = None if self.request.structural else specification.arma
        ar, ma = (arma.polynomial(side, estimates.values) if arma else np.ones(1) for side in ("ar", "ma"))
        certain = Linearised(expected.deviations, np.empty((len(context.page), 0)), np.empty((0, 0)), ar, ma)
        if not (self.request.uncertain and specification.is_listed) or specification.distributed_lags:
            return certain
        gradients = Mean(context, specification, np.arange(len(context.page))).gradients(estimates.values)
        system = replace(certain, gradients=expected.slopes(gradients), covariance=estimates.covariance)
        return replace(certain, shocks=system.static()) if expected.stepwise else system

    def _standard_errors(self, right: Node, expected: ErrorForecast, path: Floats | None) -> Floats:
        context, system = self.context, self._linearised(expected)
        count = len(context.page)
        left_side = series = Response(np.empty((count, 0)), np.ones(count))
        if self.name and (path is not None or not self.whole):
            shocked = self.solved(Binary("+", right, parse_expression(SHOCK)))
            series = series._replace(
                shock=Formula(shocked, [SHOCK], context.series).jacobian(np.zeros(1))[:, 0]
            )
        if not self.request.dynamic:
            return np.abs(series.shock) * system.static()
        rows = np.flatnonzero(context.mask() & ~np.isnan(context.series(right) if path is None else path))
        if path is not None:
            solved = self.solved(right)
            series = series._replace(lags=lag_slopes(lambda: context.series(solved), path, rows))
            if self.whole:
                left_side = left_side._replace(lags=lag_slopes(lambda: context.series(right), path, rows))
        return system.dynamic(rows, series, left_side if self.whole else series)


def _with_statistics_fixed(context: Context, node: Node) -> Node:
    """A term such as @mean(y) keeps the value that it had in the estimation."""

    def fixed(part: Node) -> Node | None:
        if not tree.applied_name(part).startswith("@"):
            return None
        try:
            value = context.evaluate(part, series=True)
        except EvliteError:  # an argument that has a meaning only inside its function
            return part
        return tree.Number(value) if isinstance(value, float) else None

    return tree.rewrite(node, fixed)
