"""Finding the maximum likelihood estimates of a model on its data."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from evlite.errors import EvliteError, listed
from evlite.models.likelihood.options import ManyStarts, Method
from evlite.models.likelihood.searching import Found, search_from_many, search_from_one
from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.binding.priors import Priors
from evlite.models.sspace.fit import regimes, starts
from evlite.models.sspace.fit.factor_starts import with_factor_values
from evlite.models.sspace.fit.faults import fault_at
from evlite.models.sspace.fit.initialisation import bound_model, choose_start
from evlite.models.sspace.sspace import Initialisation
from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.entries import prepare
from evlite.numerics.kalman.model import EVALUATE, SMOOTH, Model
from evlite.numerics.kalman.structs import SINGULAR
from evlite.numerics.maximiser.fitting import MAXIMISE
from evlite.numerics.maximiser.search import CONVERGED, UNDEFINED_START, Settings

SECOND_SEARCH = 1e8  # multiplications; a factor model smaller than this is also searched from its zeros


@dataclass(frozen=True)
class Request:
    theta: Floats  # (k,): the starting values, NaN for those that blocks allocated and nobody has set
    priors: Priors
    exact: bool
    method: Method
    bounds: Floats  # (2, k)
    many: ManyStarts | None = None


@dataclass(frozen=True)
class Estimation:
    data: Data
    request: Request
    start: Initialisation
    model: Model
    settings: Settings
    found: Found
    notes: list[str] = field(default_factory=list)
    warning: str = ""  # for the user at once


def estimate(data: Data, request: Request) -> Estimation:
    """Raises an error if the model is at fault. A poor start is none, so that a loop over starts goes on."""
    if len(request.theta) and request.method.most_iterations:
        prepare(EVALUATE, SMOOTH, MAXIMISE)  # side by side, if they must be compiled
    theta = np.clip(starts.with_block_values(data, request.theta), *request.bounds)
    start = choose_start(data, request.priors, theta, request.exact)
    theta = starts.with_best_periods(data, bound_model(data, start), theta, np.isnan(request.theta))
    estimation = _search(data, request, start, theta)
    if request.exact:  # such a search keeps its diffuse states, but may end where fewer are needed
        first, fewer = (
            estimation.found.fit,
            choose_start(data, request.priors, estimation.found.fit.theta, True),
        )
        if len(fewer.steady) > len(start.steady) and not estimation.found.interrupted:
            estimation = _search(data, request, fewer, first.theta)
            fit = estimation.found.fit._replace(iterations=first.iterations + estimation.found.fit.iterations)
            estimation = replace(estimation, found=replace(estimation.found, fit=fit))
    if math.isnan(estimation.found.fit.log_likelihood):
        estimation.notes.append(_why_undefined(estimation))
    return estimation


def _search(data: Data, request: Request, start: Initialisation, theta: Floats) -> Estimation:
    model, settings = bound_model(data, start), request.method.settings(data.compiled.reach, request.bounds)
    suited = with_factor_values(data, theta) if settings.most_iterations else None
    if request.many is not None and len(theta):
        leading = np.array(
            [theta] if suited is None or not np.isnan(request.many.ranges).all() else [theta, suited]
        )
        draw, preferred = starts.drawing(data, leading[-1]), partial(regimes.preferred_rows, model, theta)
        found = search_from_many(model, settings, leading, request.many, draw, preferred)
        return Estimation(data, request, start, model, settings, found, regimes.starts_note(model, found))

    def from_one(first: Floats) -> Estimation:
        found, notes = regimes.with_stationary_search(
            model, settings, search_from_one(model, settings, first)
        )
        return Estimation(data, request, start, model, settings, found, notes)

    better = None if suited is None else from_one(suited)
    if better is not None:
        better.notes.insert(0, "Loadings left at zero were started from principal components.")
        if better.found.fit.outcome == CONVERGED and model.cost * len(theta) ** 2 > SECOND_SEARCH:
            return better
    own = from_one(theta)
    if better is not None and better.found.fit.beats(own.found.fit):
        return better
    return _without_zeros(own) if own.found.fit.outcome == UNDEFINED_START else own


def _without_zeros(failed: Estimation) -> Estimation:
    data, model, theta = failed.data, failed.model, failed.found.start
    candidates = starts.with_zeros_replaced(data, theta)
    other = next((each for each in candidates if fault_at(data, model, each) is None), theta)
    if not (changed := [data.compiled.names[index] for index in np.flatnonzero(other != theta)]):
        return failed
    warning = (
        f"The search could not start with {listed(changed)} at zero, so it started from values that suit "
        "the data."
    )
    cause = fault_at(data, model, theta)
    note = f"{warning} {cause[1].problem}" if cause else warning
    return replace(
        failed, found=search_from_one(model, failed.settings, other), notes=[note], warning=warning
    )


def _why_undefined(estimation: Estimation) -> str:
    data, model, theta = estimation.data, estimation.model, estimation.found.fit.theta
    kind, error = fault_at(data, model, theta) or (0, EvliteError("The likelihood is undefined."))
    generic = np.linspace(0.11, 0.19, len(theta))
    is_faulty = kind == SINGULAR and fault_at(data, model, theta + generic) and fault_at(data, model, generic)
    if is_faulty or not len(theta) or not estimation.settings.most_iterations:
        raise error
    return f"The likelihood is undefined at the starting values. {error.problem} {error.hint}"
