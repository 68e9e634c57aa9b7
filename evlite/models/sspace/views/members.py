"""The data members of an sspace. Those of its coefficients are shared, in `objects.estimates`."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.models.sspace.binding.coefficients import compiled_model
from evlite.models.sspace.fit.filtering import Filtered
from evlite.models.sspace.fit.quantities import SIGNAL_QUANTITIES, STATE_QUANTITIES, Quantity, series_values
from evlite.models.sspace.procs.stored import filtered
from evlite.models.sspace.sspace import Results, StateSpace
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.moments import times, transposed
from evlite.objects.matrix import Matrix, Sym, Vector
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import member


def _stored(names: str, help_text: str, read: Callable[[Results], Value | int]) -> None:
    def run(model: StateSpace) -> Value | int:
        return read(model.estimated())

    run.__doc__ = help_text
    member("sspace", *names.split())(run)


_stored("@logl", "The log likelihood.", lambda results: results.log_likelihood)
_stored("@aic", "Akaike's criterion.", lambda results: results.criteria[0])
_stored("@sc @schwarz", "Schwarz's criterion.", lambda results: results.criteria[1])
_stored("@hq", "Hannan and Quinn's criterion.", lambda results: results.criteria[2])
_stored("@converged", "1 if the estimation converged, and 0 if not.", lambda results: results.converged)
_stored("@neqns", "The number of signals.", lambda results: len(results.signals))
_stored("@regobs", "The number of periods in the likelihood.", lambda results: results.periods)
_stored("@smpl", "The estimation sample.", lambda results: results.sample)
_stored("@options", "The options of the estimation.", lambda results: results.options)
_stored("@command", "The estimation command.", lambda r: f"ML({r.options})" if r.options else "ML")
_stored("@init_state", "The mean of the first state.", lambda results: Vector.of(results.initial_state))
_stored(
    "@init_statecov", "Its covariance, with NA where diffuse.", lambda r: Sym(r.initial_covariance.copy())
)
_stored(
    "@final_state", "The state predicted for the period after the sample.", lambda r: Vector.of(r.final_state)
)
_stored("@final_statecov", "The covariance of that prediction.", lambda r: Sym(r.final_covariance.copy()))


def _signal(model: StateSpace, number: int) -> int:
    count = len(model.estimated().signals)
    if not 1 <= number <= count:
        raise EvliteError(f"There is no signal {number}: the sspace has {plural(count, 'signal')}.")
    return number - 1


@member("sspace", "@totalobs")
def total_observations(context: Context, model: StateSpace) -> int:
    """The number of observations, summed over the signals."""
    return int(np.count_nonzero(~np.isnan(filtered(context, model).data.y)))


@member("sspace", "@eqregobs")
def signal_observations(context: Context, model: StateSpace, signal: int = 1) -> int:
    """The number of observations of one signal."""
    return int(np.count_nonzero(~np.isnan(filtered(context, model).data.y[:, _signal(model, signal)])))


@member("sspace", "@eqncoef")
def signal_coefficients(context: Context, model: StateSpace, signal: int = 1) -> int:
    """The number of coefficients in one signal's equation, its variance included."""
    compiled = compiled_model(context, model)
    return len(compiled.coefficients_of_row(len(compiled.states) + _signal(model, signal)))


@member("sspace", "@sddep")
def signal_deviation(context: Context, model: StateSpace, signal: int = 1) -> float:
    """The standard deviation of one signal."""
    values = filtered(context, model).data.y[:, _signal(model, signal)]
    values = values[~np.isnan(values)]
    return float(values.std(ddof=1)) if len(values) > 1 else np.nan


@member("sspace", "@ssr")
def sum_of_squares(context: Context, model: StateSpace, signal: int = 1) -> float:
    """The sum of one signal's squared standardised one-step residuals."""
    residuals = series_values(filtered(context, model), SIGNAL_QUANTITIES, "stdresid")
    return float(np.nansum(residuals[:, _signal(model, signal)] ** 2))


@member("sspace", "@residcov")
def residual_covariance(context: Context, model: StateSpace) -> Sym:
    """The covariance of the standardised one-step residuals, about their means, with divisor N."""
    residuals = series_values(filtered(context, model), SIGNAL_QUANTITIES, "stdresid")
    present = (~np.isnan(residuals)).astype(float)
    centred = np.nan_to_num(residuals - np.nansum(residuals, axis=0) / present.sum(axis=0))
    return Sym(centred.T @ centred / (present.T @ present))


def _path(name: str, help_text: str, read: Callable[[Filtered], Floats]) -> None:
    def run(context: Context, model: StateSpace) -> Matrix:
        return Matrix(np.array(read(filtered(context, model))))

    run.__doc__ = f"A row for each period: {help_text}."
    member("sspace", name)(run)


def _lower_triangles(matrices: Floats) -> Floats:
    columns, rows = np.triu_indices(matrices.shape[1])
    return matrices[:, rows, columns]


def _stacked(matrices: Floats) -> Floats:
    return transposed(matrices).reshape(len(matrices), -1)


def _family(stem: str, quantity: Quantity, standardised: bool = False) -> None:
    title, moments = quantity
    _path(stem, f"each {title}", lambda run: moments(run).mean)
    _path(f"{stem}se", f"the standard error of each {title}", lambda run: moments(run).se)
    covariance = f"the covariance of each {title}, as a lower triangle stacked by column"
    _path(f"{stem}cov", covariance, lambda run: _lower_triangles(moments(run).covariance))
    if standardised:
        _path(f"{stem}std", f"each {title} over its standard error", lambda run: moments(run).standardised)


def _error_precision(run: Filtered) -> Floats:
    """(n, p, p): the inverse of F among the observed signals, and zero for the others."""
    seen = ~np.isnan(run.data.y)
    both = seen[:, :, None] & seen[:, None, :]
    covariance = np.where(both, run.paths.predicted_signal.covariance, np.eye(seen.shape[1]))
    infinite = np.isnan(covariance.sum(axis=(1, 2)))
    covariance[infinite] = np.eye(seen.shape[1])
    return np.where(infinite[:, None, None], np.nan, np.linalg.inv(covariance) * both)


def _gain(run: Filtered) -> Floats:
    loading = run.paths.matrices.loading[:, len(run.compiled.states) :]
    return _stacked(run.paths.predicted_state.covariance @ transposed(loading) @ _error_precision(run))


def _filtered_error(run: Filtered) -> Floats:
    m, matrices = len(run.compiled.states), run.paths.matrices
    return (
        run.data.y - matrices.intercept[:, m:] - times(matrices.loading[:, m:], run.paths.filtered_state.mean)
    )


def _cross_covariance(run: Filtered) -> Floats:
    m, disturbances = len(run.compiled.states), run.paths.disturbances
    return _stacked(disturbances.covariance[:, m:, :m])


_family("@pred_signal", SIGNAL_QUANTITIES["pred"])
_family("@sm_signal", SIGNAL_QUANTITIES["smooth"])
_family("@pred_err", SIGNAL_QUANTITIES["resid"], standardised=True)
_family("@sm_signalerr", SIGNAL_QUANTITIES["disturb"], standardised=True)
_family("@pred_state", STATE_QUANTITIES["pred"])
_family("@curr_state", STATE_QUANTITIES["filt"])
_family("@sm_state", STATE_QUANTITIES["smooth"])
_family("@sm_stateerr", STATE_QUANTITIES["disturb"], standardised=True)
_path("@pred_errcovinv", "the inverse of @pred_errcov", lambda run: _lower_triangles(_error_precision(run)))
_path(
    "@pred_stateerr",
    "the filtered less the predicted states",
    lambda run: series_values(run, STATE_QUANTITIES, "resid"),
)
_path("@curr_err", "each signal less its value at the filtered states", _filtered_error)
_path("@curr_gain", "the gain P Z' F^-1, states by signals, stacked by column", _gain)
_path(
    "@sm_crosserrcov",
    "the covariance of smoothed signal with state disturbances, by column",
    _cross_covariance,
)
