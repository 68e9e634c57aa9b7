"""A whole estimation in one call, for models that need no diagnosis of their own."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.models.estimates import Estimates
from evlite.models.likelihood.diagnosis import Assessment
from evlite.models.likelihood.options import Method, compiling, read_starts
from evlite.models.likelihood.searching import Found, search_from_many, search_from_one
from evlite.models.likelihood.status import covariance_lines, status_lines
from evlite.numerics.arrays import Floats
from evlite.numerics.maximiser.fitting import fitter_for
from evlite.numerics.maximiser.likelihood import Likelihood
from evlite.numerics.maximiser.search import CONVERGED, Settings
from evlite.runtime.call import Call
from evlite.runtime.context import Context

COVARIANCE_OPTIONS = {
    "cov=": "ordinary (default), or huber or white for the sandwich",
    "covinfo=": "opg or hessian",
}


@dataclass
class Maximum:
    estimates: Estimates
    found: Found
    scores: Floats | None  # (n, k)
    status: list[str]  # heading lines
    covariance_lines: list[str]
    warnings: list[str]

    @property
    def log_likelihood(self) -> float:
        return self.found.fit.log_likelihood

    @property
    def converged(self) -> bool:
        return self.found.fit.outcome == CONVERGED


def maximise(
    call: Call,
    method: Method,
    likelihood: Likelihood[Any],
    names: list[str],
    start: Floats,
    reach: Floats,
    equivalent: Callable[[Floats], Floats] | None = None,
) -> Maximum:
    """`reach` is that of `Settings`, and also spreads the draws of `starts=` round `start`.

    `equivalent` turns a maximum into the one that is wanted, among several of the same height.
    """
    settings, many = method.settings(reach), read_starts(call.context, call, names)
    spreads = reach[0] + reach[1] * np.abs(start) / 2
    if many is None:
        found = search_from_one(likelihood, settings, start)
    else:
        found = search_from_many(
            likelihood,
            settings,
            start,
            many,
            lambda i, count, random: random.normal(start[i], spreads[i], count),
        )
    if math.isnan(found.fit.log_likelihood):
        listed = ", ".join(f"{name}={value:.5g}" for name, value in zip(names, start, strict=True))
        raise EvliteError(
            "The likelihood, or its gradient, is undefined at the starting values.", f"They are {listed}."
        )
    if equivalent and method.most_iterations:
        found = replace(found, fit=found.fit._replace(theta=equivalent(found.fit.theta)))
    assessment = Assessment(likelihood, settings, method, found, names, call.entry.name)
    matrix, tied = assessment.covariance
    return Maximum(
        Estimates(names, found.fit.theta, matrix),
        found,
        assessment.scores,
        status_lines(method, names, found, bool(tied)),
        covariance_lines(method),
        assessment.search_notes() + assessment.identification_notes(),
    )


def scores_at(context: Context, likelihood: Likelihood[Any], theta: Floats) -> Floats:
    """(n, k): each period's gradient."""
    with compiling(context):
        scores = fitter_for(likelihood, Settings(np.ones((2, len(theta))))).scores(theta)
    if scores is None:
        raise EvliteError("The likelihood, or its gradient, is undefined at these coefficients.")
    return scores
