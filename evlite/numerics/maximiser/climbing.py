"""Maximum likelihood, with the whole loop in compiled code.

The search climbs until its own model promises no more. That is never taken on trust: the Hessian is
then measured, and every direction in which it is flat or bends upward is probed for higher ground.
"""

from __future__ import annotations

import math

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.algebra import dot
from evlite.numerics.compiled.kernels import entry_point, kernel
from evlite.numerics.kalman.layout import KAPPA_GAP, SOFTNESS, Model, Work
from evlite.numerics.kalman.likelihood import VALUE_ONLY, WITH_GRADIENT
from evlite.numerics.maximiser import search as at
from evlite.numerics.maximiser.curvature import (
    evaluate,
    measure_hessian,
    measure_scores,
    outer_product_of_scores,
)
from evlite.numerics.maximiser.search import Search
from evlite.numerics.maximiser.steps import propose_step, update_bfgs

WORTHWHILE = 1e-7  # the least gain that counts as finding higher ground
ROUND_OFF_GAIN = 1e-6  # a promise this small that no step can collect is round-off
FLAT = 1e-4
MOST_REFUSALS = 25


@kernel
def _value_at_step(
    model: Model, work: Work, search: Search, theta: Floats, length: float, wanted: int
) -> float:
    vectors = search.vectors
    for i in range(len(theta)):
        vectors[at.TRIAL, i] = theta[i] + length * vectors[at.STEP, i]
    value = evaluate(model, work, search, vectors[at.TRIAL], vectors[at.TRIAL_GRADIENT], wanted)
    for i in range(len(theta) if wanted == WITH_GRADIENT else 0):
        value += 0 * vectors[at.TRIAL_GRADIENT, i]  # an undefined gradient makes the point undefined
    return value


@kernel
def _move_to_trial(search: Search, theta: Floats, value: float) -> None:
    vectors = search.vectors
    search.state[at.VALUE] = value
    for i in range(len(theta)):
        theta[i], vectors[at.GRADIENT, i] = vectors[at.TRIAL, i], vectors[at.TRIAL_GRADIENT, i]
        vectors[at.CAP, i] = search.reach[0, i] + search.reach[1, i] * abs(theta[i])


@kernel
def _probe(model: Model, work: Work, search: Search, theta: Floats, length: float) -> float:
    """How far along STEP the likelihood is clearly higher, or 0.

    Lengths grow from `length` while the ground is level or rising. A plateau's rim may lie between
    the last level point and the first lower one, so that gap is then halved a few times.
    """
    level, lower, best, best_gain = 0.0, math.nan, 0.0, WORTHWHILE
    for _ in range(24):
        gain = _value_at_step(model, work, search, theta, length, VALUE_ONLY) - search.state[at.VALUE]
        if gain > best_gain:
            best, best_gain = length, gain
        elif best != 0:
            break
        if gain > -WORTHWHILE:
            level = length
        else:
            lower = length
        if abs(lower - level) < 0.3 or abs(length) > 1e3:
            break
        length = 3 * length if math.isnan(lower) else 0.5 * (level + lower)
    return best


@kernel
def _leave_plateau(model: Model, work: Work, search: Search, theta: Floats) -> bool:
    """Move to higher ground along a flat coefficient, or a flat or rising eigenvector, if there is any."""
    vectors, k = search.vectors, len(theta)
    for direction in range(2 * k):
        e, is_axis = direction % k, direction < k
        if (vectors[at.FLATNESS, e] if is_axis else vectors[at.EIGENVALUES, e]) > FLAT:
            continue
        size = 0.0
        for i in range(k):
            vectors[at.STEP, i] = (
                (i == e) * 1.0 if is_axis else search.matrices[at.AXES, e, i] / vectors[at.SCALE, i]
            )
            size = max(size, abs(vectors[at.STEP, i]) / vectors[at.CAP, i])
        for i in range(k):
            vectors[at.STEP, i] /= size
        # Start where the measured curvature would change the likelihood by a little more than round-off.
        bend = abs(vectors[at.FLATNESS, e]) if is_axis else abs(vectors[at.EIGENVALUES, e]) / size**2
        first = min(math.sqrt(100 * WORTHWHILE / max(bend, 1e-300)), 0.1)
        for sign in (1.0, -1.0):
            length = _probe(model, work, search, theta, sign * first)
            value = (
                _value_at_step(model, work, search, theta, length, WITH_GRADIENT) if length != 0 else math.nan
            )
            if not math.isnan(value):
                _move_to_trial(search, theta, value)
                return True
    return False


@kernel
def _climb(model: Model, work: Work, search: Search, theta: Floats) -> None:
    """Take steps until they promise next to nothing, keep failing, or want a fresh Hessian."""
    vectors, state, k = search.vectors, search.state, len(theta)
    # A Hessian costs k gradients. A long search is an ill-conditioned one, where updates learn more.
    patience = 6 + k + state[at.ITERATIONS] * (state[at.ITERATIONS] > 4 * k)
    caution, refusals, steps, weight = 0.0, 0, 0, 1.0
    while state[at.ITERATIONS] < search.most_iterations and refusals < MOST_REFUSALS and search.stop[0] == 0:
        promised = propose_step(search, caution)
        if steps > 0 and not promised > 0.1 * search.tolerance:
            return
        value = _value_at_step(model, work, search, theta, 1.0, WITH_GRADIENT)
        gain = value - state[at.VALUE]
        if abs(gain) < 1e-13 * (1 + abs(value)):  # lost in round-off, but the slopes at both ends still tell
            gain = 0.5 * (
                dot(vectors[at.GRADIENT], vectors[at.STEP], k)
                + dot(vectors[at.TRIAL_GRADIENT], vectors[at.STEP], k)
            )
        if search.method == at.BFGS and (
            gain > 0 or (search.step != at.LINE_SEARCH and gain > -10 * promised)
        ):
            update_bfgs(search)
        if not gain > 0:
            caution, refusals = max(4 * caution, 0.1 if search.step == at.MARQUARDT else 1.0), refusals + 1
            continue
        _move_to_trial(search, theta, value)
        state[at.ITERATIONS] += 1
        caution = 2 * caution if gain < 0.25 * promised else 0.2 * caution if caution > 1e-3 else 0.0
        refusals, steps = 0, steps + 1
        if search.method == at.NEWTON:
            measure_hessian(model, work, search, theta)
        elif search.method == at.OPG:
            if gain < 1e-4 and steps > 10:  # outer products crawl at a boundary; the Hessian's check moves on
                return
            # Far from the maximum the outer product overstates the curvature: steps beat their promise.
            weight = (
                0.3 * weight if gain > 1.5 * promised else min(2 * weight, 1.0) if gain < promised else weight
            )
            measure_scores(model, work, search, theta)
            outer_product_of_scores(search, weight)
        elif steps >= patience:
            return


@kernel
def _search(model: Model, work: Work, search: Search, theta: Floats) -> int:
    state, stalled = search.state, False
    if search.method == at.OPG and search.most_iterations > 0:
        measure_scores(model, work, search, theta)
        outer_product_of_scores(search, 1.0)
        _climb(model, work, search, theta)
    while search.stop[0] == 0:
        measure_hessian(model, work, search, theta)
        promised, spent = propose_step(search, 0.0), state[at.ITERATIONS] >= search.most_iterations
        if promised < (max(ROUND_OFF_GAIN, search.tolerance) if stalled else search.tolerance):
            if not spent:  # one Newton step makes the last digits good
                value = _value_at_step(model, work, search, theta, 1.0, WITH_GRADIENT)
                if value >= state[at.VALUE] - 1e-14 * abs(value):
                    _move_to_trial(search, theta, value)
            if not _leave_plateau(model, work, search, theta):
                return at.CONVERGED
            if spent:
                return at.OUT_OF_ITERATIONS
            state[at.ITERATIONS] += 1
            stalled = False
        elif spent:
            return at.OUT_OF_ITERATIONS
        elif stalled:
            return at.NO_IMPROVEMENT
        else:
            before = state[at.VALUE]
            _climb(model, work, search, theta)
            stalled = not state[at.VALUE] - before > min(1e-3 * promised, WORTHWHILE)
    return at.INTERRUPTED


@kernel
def _stand_at(model: Model, work: Work, search: Search, theta: Floats) -> bool:
    """Take the value and gradient at `theta`. False if they are undefined."""
    for i in range(len(theta)):
        search.vectors[at.STEP, i] = 0.0
    _move_to_trial(search, theta, _value_at_step(model, work, search, theta, 0.0, WITH_GRADIENT))
    return not math.isnan(search.state[at.VALUE])


@entry_point
def maximise(model: Model, work: Work, search: Search, theta: Floats) -> int:
    """Move `theta` (k,) to a maximum, and return the outcome.

    With no iterations allowed, `theta` stays. Scores at the end are filled if there is room for them.
    """
    search.state[at.ITERATIONS] = 0
    outcome, work.status[SOFTNESS] = at.OUT_OF_ITERATIONS, 0.0
    if not _stand_at(model, work, search, theta):
        return at.UNDEFINED_START
    # A maximum may lie on a kink of EViews' kappa. It is then approached through ever sharper smooth forms.
    for softness in (0.0, 1e-2, 1e-4, 1e-6):
        work.status[SOFTNESS] = softness
        if search.most_iterations == 0 or (softness > 0 and not _stand_at(model, work, search, theta)):
            break
        outcome = _search(model, work, search, theta)
        work.status[SOFTNESS] = 0.0
        _stand_at(model, work, search, theta)
        if outcome != at.NO_IMPROVEMENT and work.status[KAPPA_GAP] > max(20 * softness, 1e-4):
            break
    if search.scores.shape[1] > 0 and outcome != at.INTERRUPTED:
        # On a kink, a difference must see the mean of the two slopes.
        work.status[SOFTNESS] = 1e-2 if work.status[KAPPA_GAP] < 1e-4 else 0.0
        measure_scores(model, work, search, theta)
    return outcome
