"""What the estimators by maximum likelihood share."""

from __future__ import annotations

import numpy as np

from evlite.models.equation.binding import Bound, Weights
from evlite.models.equation.equation import Fit
from evlite.models.equation.headings import heading, wrapped
from evlite.models.equation.methods.estimator import Estimation, adjusted_sample, dependent_label
from evlite.models.equation.regression import Observations, results_at
from evlite.models.likelihood.maximum import Maximum
from evlite.numerics.arrays import Floats
from evlite.runtime.context import Context
from evlite.runtime.deferred import defer


def natural_steps(gradients: Floats, size: float) -> Floats:
    """(k,): the change in each coefficient that would move the fitted values, (n, k), by about `size`."""
    lengths = np.sqrt(np.einsum("ij,ij->j", gradients, gradients) / len(gradients))
    return np.where(lengths > 0, size / lengths, 1.0)


def estimation_at(
    context: Context,
    bound: Bound,
    maximum: Maximum,
    data: Observations,
    residuals: Floats,
    title: str,
    lines: list[str],
) -> Estimation:
    """`title` names the method in the heading, and `lines` follow those on the search and the covariance."""
    specification = bound.specification
    results = results_at(context, data, maximum.estimates, residuals)
    results.labels = specification.labels or specification.regressors
    results.notes, results.starts = maximum.warnings, maximum.found.rows
    results.given |= {"logl": maximum.log_likelihood, "converged": float(maximum.converged)}
    is_exact = specification.arma is not None and specification.arma.is_exact
    opening = heading(context, dependent_label(specification), title, bound.rows)

    def header() -> list[str]:
        first = opening()
        if is_exact:  # EViews then shows the dates used without a word of adjustment
            first = [line.replace(" (adjusted)", "").removesuffix(" after adjustments") for line in first]
        return first + maximum.status + wrapped(maximum.covariance_lines + lines)

    defer(results, header=header)
    fit = Fit(
        specification, results, Weights(), context.page.sample.text, adjusted_sample(context, bound.rows)
    )
    return Estimation(fit, data, residuals, maximum.found.interrupted)
