"""ls with ARMA terms, by exact maximum likelihood or generalised least squares."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from evlite.errors import EvliteError
from evlite.models.coefficients import current_values, differences
from evlite.models.equation.binding import Bound, Mean, Weights
from evlite.models.equation.equation import Fit
from evlite.models.equation.error_forecasts import ErrorForecast, white_noise
from evlite.models.equation.headings import heading, wrapped
from evlite.models.equation.methods import least_squares, weighting
from evlite.models.equation.methods.estimator import Estimation, adjusted_sample
from evlite.models.equation.methods.likelihood import estimation_at, natural_steps
from evlite.models.equation.observed import rebound
from evlite.models.equation.regression import Observations
from evlite.models.equation.specification import CONSTANT, Specification
from evlite.models.likelihood.maximum import maximise
from evlite.models.likelihood.options import compiling, read_method
from evlite.models.likelihood.status import method_name
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.compiled.entries import prepare
from evlite.numerics.kalman.model import EVALUATE, SMOOTH
from evlite.numerics.kalman.paths import Paths
from evlite.numerics.kalman.structs import Work
from evlite.numerics.maximiser.fitting import MAXIMISE, fitter_for
from evlite.numerics.maximiser.likelihood import Evaluator
from evlite.numerics.regression.arma import Arma, hannan_rissanen
from evlite.numerics.regression.exact_arma import exact_model, invertible, scaled_errors
from evlite.numerics.regression.least_squares import gauss_newton
from evlite.runtime.call import Call
from evlite.runtime.context import Context

MOST_STATES = 400


class Exact:
    """The state space model from the first observation used to the last. The filter skips any gaps."""

    def __init__(self, context: Context, bound: Bound) -> None:
        specification = bound.specification
        assert specification.arma is not None
        self.bound, self.arma, self.used = bound, specification.arma, bound.rows - bound.rows[0]
        if max(self.arma.lags("ar") + self.arma.lags("ma")) > MOST_STATES:
            raise EvliteError(f"Exact ARMA takes lags up to {MOST_STATES}.", "Use arma=cls.")
        dependent = np.full(self.used[-1] + 1, np.nan)
        regressors = np.tile(bound.mean.regressors[0, 0], (len(dependent), 1))
        dependent[self.used], regressors[self.used] = bound.dependent[0], bound.mean.regressors[0]
        count = len(specification.coefficients) + (self.arma.method == "gls")
        self.model = exact_model(self.arma, count, dependent, regressors)
        with compiling(context):
            prepare(EVALUATE, SMOOTH, MAXIMISE)  # side by side, if they must be compiled

    @property
    def evaluator(self) -> Evaluator[Work]:
        return fitter_for(self.model).evaluator

    def residuals(self, values: Floats) -> Floats:
        return scaled_errors(self.evaluator, _with_variance(self.arma, values))[self.used]

    def gradients(self, values: Floats) -> Floats:
        """Minus the derivatives of the residuals, which SIGMASQ does not move."""
        gradients = -differences(self.residuals, values)
        gradients[:, self.model.coefficients - 1 :] = 0.0
        return gradients

    def paths(self, values: Floats) -> tuple[Observations, Floats]:
        return replace(self.bound.at(values), regressors=self.gradients(values)), self.residuals(values)


def _with_variance(arma: Arma, values: Floats, variance: float = 1.0) -> Floats:
    return np.append(values, variance) if arma.method == "gls" else values


def estimate_exactly(context: Context, call: Call, specification: Specification) -> Estimation:
    assert specification.arma is not None
    weighting.refuse(call)
    if call.flag("h", "n") or call.option("cov", default="ordinary").lower() != "ordinary":
        context.warn("Robust standard errors for ARMA terms need arma=cls, so these are the ordinary ones.")
    dropped = {"h", "n", "cov="} | (
        {"optmethod="} if call.option("optmethod").lower() in ("kohn", "legacy") else set()
    )
    given = {key: value for key, value in call.options.given.items() if key not in dropped}
    call = call.with_options(given)
    if specification.arma.method == "ml":
        specification.add_coefficient("SIGMASQ", call.option("coef", default="c"))
    exact = Exact(
        context, Bound(context, specification, Weights(), np.zeros(len(specification.coefficients)))
    )
    with compiling(context):
        estimation = (_by_likelihood if specification.arma.method == "ml" else _by_squares)(call, exact)
    results = estimation.fit.results
    results.has_constant = CONSTANT in specification.regressors
    results.notes += least_squares.instabilities(specification, results.estimates.values)
    return estimation


def _starting_values(call: Call, exact: Exact) -> Floats:
    bound, arma = exact.bound, exact.arma
    kind = "user" if call.flag("s") else call.choice("armastart", ["auto", "fixed", "random", "user"])
    start = least_squares.starting_values(call, bound)
    errors = bound.residuals(start)
    if not errors @ errors > 1e-24 * (bound.dependent[0] @ bound.dependent[0]):
        raise EvliteError("The regressors fit the data exactly, which leaves nothing for ARMA terms.")
    if kind == "user":
        start = current_values(call.context, bound.specification.coefficients)
        if not arma.is_stable("ar", start):
            raise EvliteError(
                "The starting values of the AR terms are not stationary.", "Set others with param."
            )
    elif kind == "auto":
        start = hannan_rissanen(arma, errors, start)
    elif kind == "random":
        start = arma.stabilised(start, call.context.random.uniform(-1, 1, len(arma.terms)))
    if arma.method == "ml" and not start[-1] > 0:
        start[-1] = 1.0
        start[-1] = np.mean(exact.residuals(start) ** 2)
    return start


def _by_likelihood(call: Call, exact: Exact) -> Estimation:
    bound, method, start = exact.bound, read_method(call), _starting_values(call, exact)
    names, data = bound.specification.coefficients, bound.at(start)
    reach = np.array([natural_steps(data.regressors, np.sqrt(start[-1])), np.ones(len(names))])
    reach[:, [term.position for term in exact.arma.terms]] = [[0.4], [0.0]]
    reach[:, -1] = 1e-3 * start[-1], 0.7
    maximum = maximise(call, method, exact.model, names, start, reach, partial(invertible, exact.arma))
    estimates, count, lines = maximum.estimates, len(bound.rows), []
    estimates.degrees_of_freedom = count - len(names)
    if call.flag("df") and count > len(names):
        estimates.covariance *= count / (count - len(names))
        lines.append("d.f. adjustment for standard errors & covariance")
    title = f"ARMA Maximum Likelihood ({method_name(method).partition(' / ')[0]})"
    return estimation_at(call.context, bound, maximum, data, exact.residuals(estimates.values), title, lines)


def _by_squares(call: Call, exact: Exact) -> Estimation:
    context, bound, start = call.context, exact.bound, _starting_values(call, exact)
    least_squares.refuse_many_starts(call)
    specification, limits = bound.specification, (call.integer("m", 500), least_squares.tolerance(call))
    outcome = gauss_newton(exact.residuals, exact.gradients, start, *limits)
    data, residuals = exact.paths(outcome.values)
    design = data.design()
    results = least_squares.results_with_options(call, specification, data, design, outcome.values, residuals)
    least_squares.add_status(call, results, design, start, outcome, analytic=False)
    title = "ARMA Generalized Least Squares (Gauss-Newton)"
    results.header = heading(context, specification.dependent, title, data.rows)() + wrapped(results.header)
    results.labels = specification.labels
    theta = _with_variance(exact.arma, outcome.values, float(np.mean(residuals**2)))
    results.given["logl"] = exact.evaluator.value(theta)
    fit = Fit(
        specification, results, Weights(), context.page.sample.text, adjusted_sample(context, data.rows)
    )
    return Estimation(fit, data, residuals)


def expected_errors(context: Context, fit: Fit, wanted: Mask, dynamic: bool) -> ErrorForecast:
    """The Kalman filter's predictions of u, from the start of the estimation sample or earlier."""
    specification, estimates, rows = fit.specification, fit.results.estimates, np.flatnonzero(wanted)
    arma = specification.arma
    assert arma is not None
    with rebound(context, fit) as bound:
        first = min(bound.rows[0], max(rows[0] - arma.lags("ar")[-1], 0))
    span = np.arange(first, rows[-1] + 1)
    mean = Mean(context, specification, span)
    dependent = np.where(wanted & dynamic, np.nan, context.series(specification.dependent))[span]

    def predictions(values: Floats) -> Floats:
        theta, spread = _with_variance(arma, values), np.full(len(wanted), np.nan)
        model = exact_model(arma, len(theta), dependent - mean.value(values), np.empty((len(span), 0)))
        with compiling(context):
            paths = Paths(model, theta)
            if not np.isnan(paths.log_likelihood):
                spread[span] = paths.predicted_state.mean[:, 0]
        return spread

    return replace(
        white_noise(context, fit),
        values=predictions(estimates.values),
        slopes=lambda gradients: gradients + differences(predictions, estimates.values),
    )
