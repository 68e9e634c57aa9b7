"""The `forecast` proc."""

from __future__ import annotations

from functools import partial

import numpy as np

from evlite.errors import EvliteError
from evlite.models.sspace.binding.coefficients import working_on
from evlite.models.sspace.binding.data import read_data, sample_rows
from evlite.models.sspace.binding.priors import mean_prior, variance_prior
from evlite.models.sspace.compilation.linear_terms import dated_names
from evlite.models.sspace.fit.filtering import Filtered, run_paths
from evlite.models.sspace.fit.initialisation import choose_start, from_priors
from evlite.models.sspace.fit.quantities import forecast_moments
from evlite.models.sspace.fit.uncertainty import with_uncertainty
from evlite.models.sspace.procs.draws import DRAWS_OPTION, read_draws
from evlite.models.sspace.procs.output_series import (
    keyword_lists,
    output_names,
    signal_output_names,
    store_columns,
)
from evlite.models.sspace.procs.stored import filtered
from evlite.models.sspace.sspace import Initialisation, StateSpace
from evlite.numerics.arrays import Mask
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc

KEYWORDS = ("@state", "@statese", "@signal", "@signalse")
ORIGINS = ("o", "s", "e", "u")


@proc(
    "sspace",
    "forecast",
    syntax="name.forecast(options) [@state names] [@statese names] [@signal names] [@signalse names]",
    example="ss.forecast @signal *_f @signalse *_se",
    options={
        "m=": "d for dynamic (default), n for n steps ahead, s for smoothed",
        "n=": "the number of steps, with m=n (1)",
        "i=": "start from the estimation's one-step state (o, default) or smoothed state (s), "
        "afresh as in estimation (e), or from your own prior (u)",
        "mprior=": "with i=u: a vector, the mean of the first state",
        "vprior=": "with i=u: a sym, its covariance",
        **DRAWS_OPTION,
        "p": "accepted; no effect",
        "prompt": "accepted; no effect",
    },
)
def forecast(context: Context, model: StateSpace, call: Call) -> None:
    """Forecast states and signals over the current sample. Each keyword takes names or a pattern.

    Lagged signals on the right side keep their actual values. Standard errors take the coefficients as
    known, unless draws= is given.
    """
    lists, rows, estimation = keyword_lists(call, KEYWORDS), sample_rows(context), filtered(context, model)
    method, horizon = call.choice("m", ("d", "n", "s")), call.integer("n", 1, least=1)
    if horizon > 1 and method != "n":
        raise EvliteError(
            "n= is the horizon of n-step forecasts, and needs m=n.", f"Write: forecast(m=n, n={horizon})"
        )
    with working_on(context, model), context.sampled(context.parse_sample(model.estimated().sample)):
        first, start = _origin(context, call, model, estimation, rows, method, horizon)
        span = slice(first, max(rows.stop, first + 1))
        seen = np.arange(span.start, span.stop) < (rows.start if method == "d" else rows.stop)
        data = read_data(context, estimation.compiled, span, observed=seen)
        if call.choice("i", ORIGINS) == "s" and start is not model.estimated().initialisation:
            data.y[0, _noiseless_signals(estimation, first)] = np.nan
    # A start from the estimation has nothing to go on before it, nor for its first n - 1 periods.
    earliest = estimation.data.rows.start + horizon - 1 if call.choice("i", ORIGINS) in "os" else 0
    kept = slice(min(max(rows.start, first, earliest), rows.stop), rows.stop)
    skipped = min(max(kept.start - first - horizon + 1, 0), len(data.y) - 1)
    run = run_paths(data, start, estimation.theta, skipped)
    if lists.keys() & {"@signal", "@signalse"}:
        _warn_of_missing_regressors(context, run, kept)
    draws = read_draws(context, call, model, run, any(keyword.endswith("se") for keyword in lists))
    for keyword, words in lists.items():
        of_states = keyword.startswith("@state")
        names = (
            output_names(words, run.compiled.states, "state")
            if of_states
            else signal_output_names(words, run.compiled)
        )
        quantity = partial(forecast_moments, smoothed=method == "s", horizon=horizon, of_states=of_states)
        moments = with_uncertainty(run, quantity, draws if keyword.endswith("se") else None)
        values = moments.se if keyword.endswith("se") else moments.mean
        store_columns(context, names, values[len(values) - (kept.stop - kept.start) :], kept)


def _origin(
    context: Context,
    call: Call,
    model: StateSpace,
    estimation: Filtered,
    rows: slice,
    method: str,
    horizon: int,
) -> tuple[int, Initialisation]:
    """The row where the filter starts, and its first state."""
    how, sample, results = call.choice("i", ORIGINS), estimation.data.rows, model.estimated()
    states, exact = range(len(results.states)), results.initialisation.exact
    if (how == "u") != bool(call.option("mprior", "vprior")):
        raise EvliteError(
            "i=u goes with mprior= or vprior=.", "Write: forecast(i=u, mprior=vector, vprior=sym)"
        )
    if how == "u":
        mean = mean_prior(context, call.option("mprior"), len(states)) if call.option("mprior") else None
        given = variance_prior(context, call.option("vprior"), len(states)) if call.option("vprior") else None
        return rows.start, from_priors(
            (mean, np.diag([np.nan] * len(states)) if given is None else given), states, exact
        )
    if how == "e":
        data = read_data(context, estimation.compiled, rows, observed=False)
        return rows.start, choose_start(data, (None, None), estimation.theta, exact)
    if method != "n" and not sample.start <= rows.start <= sample.stop:
        raise EvliteError(
            f"The forecast must start inside the estimation sample, {results.sample}, or right after it.",
            "Move the start of smpl there, or start afresh with i=e or i=u.",
        )
    first = min(max(rows.start - horizon + 1, sample.start), sample.stop)
    if how == "o" or first == sample.stop:  # after the last period, smoothing adds nothing
        return sample.start, results.initialisation
    smoothed = run_paths(
        estimation.data, results.initialisation, estimation.theta, first - sample.start
    ).paths.smoothed_state
    return first, from_priors((smoothed.mean[0], smoothed.covariance[0]), states, exact)


def _noiseless_signals(estimation: Filtered, row: int) -> Mask:
    """(p,). The smoothed state fits these exactly, so it cannot be conditioned on them again."""
    variances = estimation.paths.matrices.variances[row - estimation.data.rows.start]
    return variances[len(estimation.compiled.states) :] == 0


def _warn_of_missing_regressors(context: Context, run: Filtered, kept: slice) -> None:
    compiled, offset = run.compiled, kept.start - run.data.rows.start
    periods, signals = np.nonzero(run.data.undefined[offset:, len(compiled.states) :])
    if not len(periods):
        return
    signal, dependents = (
        compiled.signals[signals[0]],
        compiled.dependents,
    )
    cause = "a regressor is NA there. Extend it over the forecast sample."
    if lagged := next((name for name, _ in dated_names(signal.right) if name in dependents), None):
        cause = (
            f"its equation has a lag of the signal {lagged.upper()}, and forecasts use the actual values "
            "of such "
            "lags. To feed forecasts back, carry the lag as a state, or solve the result of makemodel."
        )
    context.warn(
        f"The forecast of {compiled.signal_names[signals[0]]} is NA at "
        f"{run.data.date(offset + int(periods[0]))}: {cause}"
    )
