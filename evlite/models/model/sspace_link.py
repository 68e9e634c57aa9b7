"""An estimated sspace as the equations of a model.

Each state and each signal is an endogenous variable, and the errors become the equations' own. A state
that has no series on the page has its filtered estimates for a history, so a solve that starts just
after the estimation sample continues as the sspace's forecast does.
"""

from __future__ import annotations

import numpy as np

from evlite.errors import unsupported
from evlite.language import tree
from evlite.language.formula import dependent_name
from evlite.language.tree import Binary, Name, Node, Number, Shift
from evlite.models.model.specification import Link
from evlite.models.model.statements import written
from evlite.models.sspace.procs.stored import filtered
from evlite.models.sspace.sspace import StateSpace
from evlite.models.translation import joined
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.system import INTERCEPT, LOADING, NOISE, Place
from evlite.runtime.context import Context


def sspace_link(context: Context, model: StateSpace) -> Link:
    run = filtered(context, model)
    compiled, rows, states = run.compiled, run.data.rows, run.compiled.states
    if any(expansion.block.continuous for expansion in compiled.expansions):
        raise unsupported("Linking a continuous-time block", "Use the sspace's own forecast.")
    estimates = dict(zip(compiled.coefficients, map(Number, run.theta.tolist()), strict=True))
    formulas, varying = {}, set()
    lefts = [*map(Name, states), *(signal.left for signal in compiled.signals)]
    covariance = np.zeros((len(lefts), len(lefts)))
    for place, node in compiled.formulas.items():
        formulas[place] = tree.rewrite(node, estimates.get)
        if isinstance(value := context.evaluate(formulas[place], series=True), float):
            formulas[place] = Number(value)
        if place.matrix == NOISE:
            last = context.series(formulas[place])[rows][-1]
            covariance[place.row, place.column] = covariance[place.column, place.row] = last
            varying |= set() if isinstance(value, float) else {place.row}
        if place.row < len(states) and not isinstance(value, float):  # series act on states a period later
            formulas[place] = Shift(formulas[place], -1)
    rights = [_right_side(formulas, states, row) for row in range(len(lefts))]
    if covariance[: len(states), len(states) :].any():
        if varying:
            raise unsupported("Linking an sspace whose errors are correlated and vary in size")
        _pass_on_errors(lefts, rights, covariance, len(states))
    link, scale = Link([]), np.sqrt(np.maximum(np.diag(covariance), 0.0))
    noisy = [row for row in range(len(lefts)) if scale[row] != 0 or row in varying]
    for row, (left, right) in enumerate(zip(lefts, rights, strict=True)):
        deviation = scale[row] if row in noisy and row not in varying else np.nan
        link.equations.append(written(left, right, identity=row not in noisy, deviation=float(deviation)))
        if row in varying:
            link.deviations[dependent_name(left)] = f"@sqrt({formulas[Place(NOISE, row, row)]})"
    link.error_correlation = np.nan_to_num(covariance / np.outer(scale, scale))[np.ix_(noisy, noisy)]
    for state, path in zip(states, run.paths.filtered_state.mean.T, strict=True):
        link.history[state] = np.full(len(context.page), np.nan)
        link.history[state][rows] = path
    return link


def _right_side(formulas: dict[Place, Node], states: list[str], row: int) -> Node:
    terms = [formulas[place] for place in [Place(INTERCEPT, row)] if place in formulas]
    for column, state in enumerate(states):
        if (loading := formulas.get(Place(LOADING, row, column))) is not None:
            term = tree.call(state, Number(-1.0)) if row < len(states) else Name(state)
            terms.append(term if loading == tree.ONE else Binary("*", loading, term))
    return joined(terms or [tree.ZERO])


def _pass_on_errors(lefts: list[Node], rights: list[Node], covariance: Floats, m: int) -> None:
    """A signal's error e is correlated with the m states' next errors v. So v = K e(-1) + w,
    with K = cov(v, e) var(e)^-1. The states' equations gain K e(-1), and `covariance` is now of w, e."""
    gain = covariance[:m, m:] @ np.linalg.pinv(covariance[m:, m:])
    errors = [
        tree.call("@nan", Binary("-", *sides), tree.ZERO) for sides in zip(lefts[m:], rights[m:], strict=True)
    ]
    for row, column in np.argwhere(gain):
        rights[row] = Binary(
            "+", rights[row], Binary("*", Number(float(gain[row, column])), Shift(errors[column], -1))
        )
    covariance[:m, :m] -= gain @ covariance[m:, :m]
    covariance[:m, m:] = covariance[m:, :m] = 0.0
