"""What an equation's error term is expected to be. Arrays cover the n periods of the page."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from evlite.models.equation.binding import Mean
from evlite.models.equation.equation import Fit
from evlite.models.equation.observed import rebound
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.regression.arma import innovations, lagged, predict
from evlite.runtime.context import Context


@dataclass
class ErrorForecast:
    values: Floats  # (n,): to be added to the right side
    deviations: Floats  # (n,): of the innovations
    # Takes the derivatives of the right side in the coefficients, (n, k), to those of the forecast.
    slopes: Callable[[Floats], Floats] = lambda gradients: gradients
    # Whether those hold the lagged values fixed, so that they add to each period's shock.
    stepwise: bool = False


def structural_errors(context: Context, fit: Fit, values: Floats) -> Floats:
    mean = Mean(context, fit.specification, np.arange(len(context.page)))
    return context.series(fit.specification.dependent) - mean.value(values)


def white_noise(context: Context, fit: Fit) -> ErrorForecast:
    weights = fit.weights.at(context, np.arange(len(context.page)))
    return ErrorForecast(np.zeros(len(weights)), fit.results["se"] / np.abs(weights))


def conditional(
    context: Context, fit: Fit, wanted: Mask, dynamic: bool, available: bool, errors: Floats | None = None
) -> ErrorForecast:
    """The ARMA recursion. With `available`, the backcast uses only the data that the forecast may see.

    `errors` stand in for the structural ones.
    """
    arma, values, calendar = fit.specification.arma, fit.results.estimates.values, context.page.calendar
    assert arma is not None
    ar, ma = arma.polynomial("ar", values), arma.polynomial("ma", values)
    room, degree = len(ar) + len(ma), len(ma) - 1  # periods added before the page, for the lags to reach
    errors = structural_errors(context, fit, values) if errors is None else errors
    errors = np.pad(errors, (room, 0), constant_values=np.nan)
    filtered, shocks, rows = np.convolve(errors, ar)[room:], np.zeros(len(errors)), np.flatnonzero(wanted)
    if degree:
        with rebound(context, fit) as bound:
            first, stop = int(bound.rows[0]), int(bound.rows[-1]) + 1
        start = rows[0] if dynamic else rows[np.argmax(~np.isnan(filtered[rows]))]
        if available:
            stop = min(stop, start) if dynamic else rows[-1] + 1
        if first <= start and first < stop:  # a forecast that starts earlier has no backcast
            early = innovations(filtered[first:stop], ma, arma.backcasts)[:degree]
            shocks[room + first - degree : room + first] = early
        rows = np.arange(min(first, start), rows[-1] + 1)
    rows = rows[np.isfinite(calendar.shift(np.zeros(len(calendar)), 1 - len(ar))[rows])]
    predictions = predict(errors, shocks, (rows + room).tolist(), np.pad(wanted & dynamic, (room, 0)), ar, ma)

    def slopes(gradients: Floats) -> Floats:
        through_mean = sum(ar[lag] * np.roll(gradients, lag, axis=0) for lag in arma.lags("ar"))
        through_ar = np.nan_to_num(lagged(errors, len(ar))) @ arma.slopes("ar", values)
        through_ma = np.nan_to_num(lagged(shocks, len(ma))) @ arma.slopes("ma", values)
        return through_mean + (through_ma - through_ar)[room:]

    return ErrorForecast(predictions[room:], white_noise(context, fit).deviations, slopes, stepwise=True)
