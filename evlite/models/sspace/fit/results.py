"""What an sspace keeps of an estimation. All that is costly is worked out when it is first read."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from evlite.models.estimates import Estimates
from evlite.models.likelihood.diagnosis import Assessment
from evlite.models.likelihood.status import covariance_lines, method_name, status_lines
from evlite.models.sspace.fit.block_estimates import derived_estimates
from evlite.models.sspace.fit.diagnosis import Diagnosis
from evlite.models.sspace.fit.estimation import Estimation
from evlite.models.sspace.sspace import Results
from evlite.numerics.kalman.dynamics import State, first_state, last_state
from evlite.numerics.kalman.structs import Work
from evlite.numerics.maximiser.likelihood import Evaluator
from evlite.numerics.maximiser.search import CONVERGED
from evlite.runtime.deferred import defer
from evlite.statistics.headings import date_line

_UNREAD = np.empty(0)


def results_of(estimation: Estimation, options: str) -> Results:
    data, fit, compiled, parts = (
        estimation.data,
        estimation.found.fit,
        estimation.data.compiled,
        _Parts(estimation),
    )
    estimates = Estimates(list(compiled.names), fit.theta, _UNREAD)
    defer(estimates, covariance=lambda: parts.assessment.covariance.matrix)
    results = Results(
        sample=data.sample,
        estimates=estimates,
        log_likelihood=fit.log_likelihood,
        converged=fit.outcome == CONVERGED,
        header=[],
        states=compiled.row_names[: len(compiled.states)],
        signals=list(compiled.signal_names),
        periods=int(parts.observed.any(axis=1).sum()),
        initialisation=estimation.start,
        initial_state=_UNREAD,
        initial_covariance=_UNREAD,
        final_state=_UNREAD,
        final_covariance=_UNREAD,
        options=options,
        allocated=list(compiled.allocated),
        starts=estimation.found.rows,
    )
    defer(
        results,
        header=parts.header,
        initial_state=lambda: parts.ends[0].mean,
        initial_covariance=lambda: parts.ends[0].covariance,
        final_state=lambda: parts.ends[1].mean,
        final_covariance=lambda: parts.ends[1].covariance,
        notes=lambda: Diagnosis(estimation, parts.assessment, *parts.ends).notes(),
        derived=lambda: derived_estimates(compiled, estimates),
    )
    return results


class _Parts:
    def __init__(self, estimation: Estimation) -> None:
        self.estimation, self.date, self.observed = estimation, date_line(), ~np.isnan(estimation.data.y)
        method, names = estimation.request.method, estimation.data.compiled.names
        self.assessment = Assessment(estimation.model, estimation.settings, method, estimation.found, names)

    @cached_property
    def ends(self) -> tuple[State, State, Work]:
        """The first and the final state, and the filter's arrays after its run."""
        model, theta = self.estimation.model, self.estimation.found.fit.theta
        evaluator = Evaluator(model)
        first, value = first_state(model, theta, evaluator), evaluator.value(theta)
        final = last_state(evaluator.work)
        unknown = self.estimation.data.undefined[-1, : len(final.mean)] | math.isnan(value)
        final.mean[unknown] = final.covariance[unknown] = final.covariance[:, unknown] = np.nan
        return first, final, evaluator.work

    def header(self) -> list[str]:
        """Programs read these lines by position."""
        data, method, observed = self.estimation.data, self.estimation.request.method, self.observed
        names, priors = data.compiled.names, data.compiled.specification.priors
        title = f"Maximum likelihood{' ' if method.legacy else '  '}({method_name(method)})"
        valid, complete = int(observed.any(axis=1).sum()), int(observed.all(axis=1).sum())
        lines = [f"Method: {title if names else 'Kalman filter'}", self.date, f"Sample: {data.sample}"]
        lines.append(f"Included observations: {len(observed)}")
        lines += [f"Valid observations: {valid}"] * (valid < len(observed))
        lines += [f"Partial observations: {valid - complete}"] * (complete < valid)
        for keyword, label in (("@mprior", "mean"), ("@vprior", "variance")):
            if keyword in priors:
                lines.append(f"User prior {label}: {priors[keyword][0].upper()}")
        if names:
            singular = bool(self.assessment.covariance.tied)
            lines += status_lines(method, names, self.estimation.found, singular) + covariance_lines(method)
        return lines
