"""A specification on the observations that it can use: n of them, and k coefficients."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from evlite.errors import EvliteError
from evlite.language.parser import parse_expression
from evlite.models.coefficients import Formula
from evlite.models.equation.regression import Observations, Rows, check_size
from evlite.models.equation.specification import CONSTANT, Specification
from evlite.numerics.arrays import Floats, any_of
from evlite.numerics.regression.arma import innovation_slopes, innovations
from evlite.numerics.regression.least_squares import independent_columns
from evlite.runtime.context import Context


@dataclass
class Weights:
    """The data are multiplied by scale * series^power."""

    stored_as = "Weights"

    series: str = "1"
    power: float = 1.0
    scale: float = 1.0
    signed: bool = False  # whether negative weights count

    def at(self, context: Context, rows: Rows) -> Floats:
        """NaN where the weight leaves the observation out."""
        if self.series == "1":
            return np.ones(len(rows))
        raw = context.series_at(self.series, rows)
        return self.scale * np.where((raw != 0) if self.signed else (raw > 0), raw, np.nan) ** self.power


def gathered(context: Context, terms: list[str], rows: Rows) -> Floats:
    """(*rows.shape, terms): a copy of some rows of a list of series."""
    table = np.empty((len(terms), *rows.shape))
    for index, term in enumerate(terms):
        table[index] = 1.0 if term == CONSTANT else context.series_at(term, rows)
    return table.T if rows.ndim == 1 else table.transpose(*range(1, table.ndim), 0)


class Mean:
    """The right side, without ARMA and ARCH terms, at some rows of the page. They may have any shape."""

    def __init__(self, context: Context, specification: Specification, rows: Rows) -> None:
        self.rows, self.positions = rows, specification.regressor_positions
        self.regressors = gathered(context, specification.regressors, rows)
        self.formula: Formula | None = None
        if not specification.is_listed:
            node = parse_expression(specification.right_side)
            span = slice(int(rows.min()), int(rows.max()) + 1) if rows.size else slice(0, len(context.page))
            self.first = span.start  # the row at which the formula's arrays begin
            self.formula = Formula(node, specification.coefficients, lambda x: context.series_on(x, span))

    @property
    def is_linear(self) -> bool:
        return self.formula is None or self.formula.is_linear

    def value(self, values: Floats) -> Floats:
        if self.formula is None:
            return self.regressors @ values[self.positions]
        return self.formula.value(values)[self.rows - self.first]

    def gradients(self, values: Floats) -> Floats:
        """(*rows.shape, k)."""
        if self.formula is not None:
            return self.formula.jacobian(values)[self.rows - self.first]
        if self.regressors.shape[-1] == len(values):
            return self.regressors
        gradients = np.zeros((*self.rows.shape, len(values)))
        gradients[..., self.positions] = self.regressors
        return gradients

    def gaps(self, values: Floats) -> Floats:
        """NaN where the data leave the value NA, as opposed to these values of the coefficients."""
        formula = self.formula
        if formula is None:
            return self.regressors.sum(axis=-1)
        if formula.is_analytic:
            data = sum(formula.evaluate(part)[self.rows - self.first] for part in formula.data_parts)
        else:  # the NA may come from a lag inside any function: try another point
            data = self.value(np.linspace(0.3, 0.4, len(values)))
        return np.fmax(data, self.value(values))


class Bound:
    """The observations in the current sample that have all their data.

    Conditional AR terms need earlier data too, so `dependent` and `mean` are (lags, n), the present first.
    """

    def __init__(
        self, context: Context, specification: Specification, weights: Weights, values: Floats
    ) -> None:
        self.specification, self.calendar = specification, context.page.calendar
        arma, variance = specification.arma, specification.variance
        self.arma = None if arma is None or arma.is_exact else arma
        self.lags = self.arma.lags("ar") if self.arma else [0]
        rows = context.rows()
        if self.arma and self.calendar.sections is None:
            rows = rows[rows >= self.lags[-1]]
        elif self.arma:
            rows = rows[np.isfinite(self.calendar.shift(np.zeros(len(self.calendar)), -self.lags[-1])[rows])]
        index = rows - np.array(self.lags)[:, None] if self.arma else rows[None]
        dependent, mean = (
            context.series_at(specification.dependent, index),
            Mean(context, specification, index),
        )
        if specification.link:  # EViews leaves out what is neither outcome
            dependent = np.where((dependent == 0) | (dependent == 1), dependent, np.nan)
        extras = gathered(context, variance.regressors if variance else specification.instruments, rows)
        scales = weights.at(context, rows)
        gaps = dependent + mean.gaps(values)
        gaps = gaps.sum(axis=0) if self.arma else gaps[0]
        missing = np.isnan(gaps + extras.sum(axis=1) + scales if extras.size else gaps + scales)
        if any_of(missing):
            kept = ~missing
            rows, dependent, extras, scales = rows[kept], dependent[:, kept], extras[kept], scales[kept]
            mean.rows, mean.regressors = index[:, kept], mean.regressors[:, kept]
        check_size(len(rows), len(values))
        self.rows, self.dependent, self.mean, self.weights = rows, dependent, mean, scales
        self.extras = extras  # (n, any): the instruments, or the regressors of the variance
        if specification.instruments:
            self.extras = extras[:, independent_columns(extras)]
        if self.arma and self.arma.lags("ma")[-1]:
            self._check_unbroken("MA")
        if variance:
            self._check_unbroken("ARCH")

    def _check_unbroken(self, process: str) -> None:
        if self.calendar.sections is not None:
            raise EvliteError(f"{process} terms need a single time series, and this page is a panel.")
        if len(breaks := np.flatnonzero(np.diff(self.rows) > 1)):
            date = self.calendar.label(int(self.rows[breaks[0]]) + 1)
            raise EvliteError(
                f"{process} estimation requires a continuous sample, and {date} is missing from it.",
                "Fill the gap, or set a sample on one side of it.",
            )

    def residuals(self, values: Floats) -> Floats:
        """(n,): with conditional ARMA terms, the innovations."""
        errors = self.dependent - self.mean.value(values)
        if self.arma is None:
            return errors[0]
        filtered = self.arma.polynomial("ar", values)[self.lags] @ errors
        return innovations(filtered, self.arma.polynomial("ma", values), self.arma.backcasts)[
            -len(self.rows) :
        ]

    def gradients(self, values: Floats) -> Floats:
        """(n, k): minus the derivatives of the residuals."""
        arma, gradients = self.arma, self.mean.gradients(values)
        if arma is None:
            return gradients[0]
        errors, ar = self.dependent - self.mean.value(values), arma.polynomial("ar", values)[self.lags]
        slopes = errors.T @ arma.slopes("ar", values)[self.lags] - np.tensordot(ar, gradients, 1)
        ma = arma.polynomial("ma", values)
        return -innovation_slopes(ar @ errors, slopes, ma, arma.slopes("ma", values), arma.backcasts)

    def at(self, values: Floats) -> Observations:
        instruments = self.extras if self.specification.instruments else None
        return Observations(self.rows, self.dependent[0], self.gradients(values), self.weights, instruments)
