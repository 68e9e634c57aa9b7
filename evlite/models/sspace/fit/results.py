"""What an sspace keeps of an estimation. All that is costly is worked out when it is first read."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from evlite.models.estimates import Estimates
from evlite.models.likelihood.diagnosis import Assessment
from evlite.models.likelihood.status import covariance_lines, method_name, status_lines
from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.fit.block_estimates import derived_estimates
from evlite.models.sspace.fit.diagnosis import Diagnosis
from evlite.models.sspace.fit.estimation import Estimation
from evlite.models.sspace.fit.faults import explained
from evlite.models.sspace.fit.initialisation import bound_model
from evlite.models.sspace.sspace import Results
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.dynamics import State, first_state, last_state
from evlite.numerics.kalman.model import Model
from evlite.numerics.kalman.structs import Work
from evlite.numerics.maximiser.likelihood import Evaluator
from evlite.numerics.maximiser.search import CONVERGED
from evlite.runtime.deferred import defer
from evlite.statistics.headings import SINGULAR_LINE, date_line

_UNREAD = np.empty(0)
_ESTIMATED_ON = "Coefficients estimated on the sample "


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
        periods=int(np.isfinite(data.y).any(axis=1).sum()),
        initialisation=estimation.start,
        initial_state=_UNREAD,
        initial_covariance=_UNREAD,
        final_state=_UNREAD,
        final_covariance=_UNREAD,
        options=options,
        allocated=list(compiled.allocated),
        starts=estimation.found.rows,
        on_bounds=[compiled.names[index] for index in np.flatnonzero(parts.assessment.held)],
    )
    defer(
        results,
        opening=parts.opening,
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
        self.estimation, self.date = estimation, date_line()
        method, names = estimation.request.method, estimation.data.compiled.names
        self.assessment = Assessment(estimation.model, estimation.settings, method, estimation.found, names)

    @cached_property
    def ends(self) -> tuple[State, State]:
        """The first and the final state."""
        estimation = self.estimation
        return _ends(
            estimation.data, estimation.model, estimation.found.fit.theta, self.assessment.evaluator
        )[:2]

    def opening(self) -> list[str]:
        """The header as far as the status line. Programs read these lines by position."""
        data, method = self.estimation.data, self.estimation.request.method
        names, priors = data.compiled.names, data.compiled.specification.priors
        title = f"Maximum likelihood{' ' if method.legacy else '  '}({method_name(method)})"
        lines = [f"Method: {title if names else 'Kalman filter'}", self.date, *_sample_lines(data)]
        for keyword, label in (("@mprior", "mean"), ("@vprior", "variance")):
            if keyword in priors:
                lines.append(f"User prior {label}: {priors[keyword][0].upper()}")
        return lines + (status_lines(method, names, self.estimation.found) if names else [])

    def header(self) -> list[str]:
        if not self.assessment.names:
            return self.opening()
        singular = [SINGULAR_LINE] * bool(self.assessment.covariance.tied)
        return self.opening() + singular + covariance_lines(self.estimation.request.method)


def _ends(data: Data, model: Model, theta: Floats, evaluator: Evaluator[Work]) -> tuple[State, State, float]:
    first, value = first_state(model, theta, evaluator), evaluator.value(theta)
    final = last_state(evaluator.work)
    unknown = data.undefined[-1, : len(final.mean)] | math.isnan(value)
    final.mean[unknown] = final.covariance[unknown] = final.covariance[:, unknown] = np.nan
    return first, final, value


def _sample_lines(data: Data) -> list[str]:
    observed = ~np.isnan(data.y)
    valid, complete = int(observed.any(axis=1).sum()), int(observed.all(axis=1).sum())
    lines = [f"Sample: {data.sample}", f"Included observations: {len(observed)}"]
    lines += [f"Valid observations: {valid}"] * (valid < len(observed))
    return lines + [f"Partial observations: {valid - complete}"] * (complete < valid)


def refiltered(results: Results, data: Data, theta: Floats) -> Results:
    """The same estimates on other data."""
    model = bound_model(data, results.initialisation)
    evaluator = Evaluator(model)
    first, final, value = _ends(data, model, theta, evaluator)
    if math.isnan(value):
        raise explained(data, model.fault(evaluator.work))
    estimated_on = next(
        (line for line in results.header if line.startswith(_ESTIMATED_ON)), _ESTIMATED_ON + results.sample
    )
    return replace(
        results,
        sample=data.sample,
        log_likelihood=value,
        header=["Method: Kalman filter", date_line(), *_sample_lines(data), estimated_on],
        periods=int(np.isfinite(data.y).any(axis=1).sum()),
        initial_state=first.mean,
        initial_covariance=first.covariance,
        final_state=final.mean,
        final_covariance=final.covariance,
        notes=[],
        starts=None,
    )
