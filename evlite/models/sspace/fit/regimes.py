"""Searches under EViews' start, whose likelihood jumps where a root passes 1.

Below 1 the states start from their steady state, and above it they are diffuse. A diffuse start costs about 7
for each state but fits the first observations freely, so the two sides' likelihoods are not comparable. The
rule here is that a stationary optimum is taken if it is higher. Among many starts it is also taken if the
user's own start is stationary, unless it only presses against a unit root.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from evlite.models.likelihood import optima
from evlite.models.likelihood.searching import Found, search_from_one
from evlite.models.sspace.fit.initialisation import transition
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.kalman.model import Model
from evlite.numerics.kalman.structs import START_ONLY
from evlite.numerics.maximiser.likelihood import Evaluator
from evlite.numerics.maximiser.multistart import LOG_LIKELIHOOD, OUTCOME
from evlite.numerics.maximiser.search import CONVERGED, Settings


def _kept_stationary(model: Model) -> Model:
    return replace(model, start=model.start._replace(may_turn_diffuse=False))


def _is_stationary(model: Model, points: Floats) -> Mask:
    """For each row, whose last columns are coefficients."""
    evaluator = Evaluator(_kept_stationary(model))
    return ~np.isnan([evaluator.value(row[-model.coefficients :], START_ONLY) for row in points])


def with_stationary_search(model: Model, settings: Settings, found: Found) -> tuple[Found, list[str]]:
    """A search that crossed to the diffuse side is run again with that side closed. Gives notes too."""
    if not (model.start.may_turn_diffuse and settings.most_iterations and model.coefficients):
        return found, []
    began, ended = _is_stationary(model, np.array([found.start, found.fit.theta]))
    if ended or not began:
        return found, []
    other = search_from_one(_kept_stationary(model), settings, found.start)
    if other.fit.beats(found.fit):
        return other, []
    note = (
        f"There is also a stationary optimum, with a log likelihood of {other.fit.log_likelihood:.4f}. "
        "ml(init=exact) from the same starting values keeps to that side."
    )
    return found, [note] * (other.fit.outcome == CONVERGED)


def preferred_rows(model: Model, own: Floats, reached: Floats) -> Mask:
    """Of the results of many starts, the first of which began at the user's `own`."""
    everything = np.ones(len(reached), dtype=bool)
    if not model.start.may_turn_diffuse:
        return everything
    stationary = _is_stationary(model, reached) & (reached[:, OUTCOME] == CONVERGED)
    if stationary[0]:
        return stationary
    if not (stationary.any() and _is_stationary(model, own[None])[0]):
        return everything
    best = max(reached[stationary], key=lambda row: row[LOG_LIKELIHOOD])
    root = np.abs(np.linalg.eigvals(transition(model, best[-model.coefficients :]))).max()
    # Explosive data have a stationary optimum too, but it is only the search pressing against the edge.
    return stationary if root < 1 - 1 / model.periods else everything


def starts_note(model: Model, found: Found) -> list[str]:
    if not model.start.may_turn_diffuse or found.rows is None:
        return []
    rows, kept = (
        found.rows[found.rows[:, optima.CONVERGED] == 1],
        _is_stationary(model, found.fit.theta[None])[0],
    )
    others = rows[_is_stationary(model, rows) != kept]
    if not len(others):
        return []
    side = "not stationary, and so start diffuse" if kept else "stationary"
    return [
        f"{len(others)} of the starts ended where the states are {side}. Their log likelihood, at best "
        f"{others[:, optima.LOGL].max():.4f}, is of another kind and cannot be compared with this one."
        + ("" if kept else " ml(init=exact) from stationary starting values keeps to that side.")
    ]
