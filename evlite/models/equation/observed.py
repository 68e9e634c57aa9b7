"""An estimated equation on the page's present data."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from evlite.errors import EvliteError
from evlite.models.equation.binding import Bound
from evlite.models.equation.equation import Fit
from evlite.models.equation.regression import Observations, check_size
from evlite.models.gradients import Derivatives
from evlite.numerics.arrays import Floats
from evlite.runtime.context import Context


@contextmanager
def rebound(context: Context, fit: Fit) -> Iterator[Bound]:
    """Within the estimation sample."""
    with context.true_names():
        sample = context.parse_sample(fit.adjusted or fit.sample)
    with context.sampled(sample):
        with context.true_names():
            bound = Bound(context, fit.specification, fit.weights, fit.results.estimates.values)
        yield bound


@contextmanager
def observed(context: Context, fit: Fit) -> Iterator[tuple[Observations, Floats]]:
    """Within the estimation sample: the usable observations and their residuals.

    Their weights make the residuals alike in variance: for ARCH and binary models, they standardise them.
    """
    values = fit.results.estimates.values
    with rebound(context, fit) as bound:
        with context.true_names():
            data, residuals = bound.at(values), bound.residuals(values)
        defined = ~np.isnan(residuals)
        check_size(int(defined.sum()), len(values))
        yield data.only(defined), residuals[defined]


def residual_series(context: Context, fit: Fit) -> Floats:
    """Over the page's range, and NA outside the estimation sample."""
    with observed(context, fit) as (data, residuals):
        return data.over_page(context, residuals)


def scores(context: Context, fit: Fit) -> Derivatives:
    """The derivatives of each observation's part in the objective function."""
    with observed(context, fit) as (data, residuals):
        weighted = data.projected(data.regressors * data.weights[:, None])
        values = -2 * (data.weights * residuals)[:, None] * weighted
    return Derivatives(fit.specification.coefficients, data.rows, values)


def generalised_residuals(context: Context, fit: Fit) -> Floats:
    raise EvliteError("Only a binary model has generalised residuals.")
