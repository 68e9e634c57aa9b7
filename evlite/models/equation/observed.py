"""An estimated equation on the page's present data."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from evlite.errors import EvliteError
from evlite.models.equation.binding import Bound
from evlite.models.equation.equation import Fit
from evlite.models.equation.regression import Observations, check_size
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
            data, residuals = _paths(context, bound, values)
        defined = ~np.isnan(residuals)
        check_size(int(defined.sum()), len(values))
        yield data.only(defined), residuals[defined]


def _paths(context: Context, bound: Bound, values: Floats) -> tuple[Observations, Floats]:
    """The likelihoods are imported late, as least squares needs no kernels."""
    specification = bound.specification
    if specification.variance:
        from evlite.models.equation import conditional_variance

        return conditional_variance.paths(context, bound, values)
    if specification.link:
        from evlite.models.equation.methods import binary

        return binary.paths(bound, values)
    if specification.arma and specification.arma.is_exact:
        from evlite.models.equation.methods.exact_arma import Exact

        return Exact(context, bound).paths(values)
    return bound.at(values), bound.residuals(values)


def require_instruments(fit: Fit) -> None:
    """A stored tsls equation is loaded without them, as its residuals do not need them."""
    if fit.results.method == "tsls" and not fit.specification.instruments:
        raise EvliteError(
            "This needs the first stage, which EViews does not store.", "Run the equation's tsls again."
        )


def residual_series(context: Context, fit: Fit) -> Floats:
    """Over the page's range, and NA outside the estimation sample."""
    with observed(context, fit) as (data, residuals):
        return data.over_page(context, residuals)
