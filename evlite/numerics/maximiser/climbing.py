"""Maximum likelihood, with the whole loop in compiled code.

The search climbs until its own model promises no more. That is never taken on trust: the Hessian is
then measured, and every direction in which it is flat or bends upward is probed for higher ground.
"""

from __future__ import annotations

import math

from evlite.numerics.compiled.algebra import dot
from evlite.numerics.compiled.kernels import kernel
from evlite.numerics.maximiser.curvature import (
    FLAT,
    estimate_diagonal,
    evaluate,
    measure_hessian,
    measure_outer_product,
    measure_scores,
)
from evlite.numerics.maximiser.likelihood import VALUE_ONLY, WITH_GRADIENT
from evlite.numerics.maximiser.search import (
    BFGS,
    CONVERGED,
    INTERRUPTED,
    LINE_SEARCH,
    MARQUARDT,
    NEWTON,
    NO_IMPROVEMENT,
    OPG,
    OUT_OF_ITERATIONS,
    UNDEFINED_START,
    Search,
)
from evlite.numerics.maximiser.steps import propose_step, update_bfgs

WORTHWHILE = 1e-7  # the least gain that counts as finding higher ground
ROUND_OFF_GAIN = 1e-6  # a promise this small that no step can collect is round-off
MOST_REFUSALS = 25
MANY_COEFFICIENTS = 50  # from here on, updates find the curvature sooner than a first Hessian does


@kernel
def _value_at_step(search: Search, length: float, wanted: int) -> float:
    trial, k = search.trial, len(search.theta)
    for i in range(k):
        moved = search.theta[i] + length * search.step[i]
        trial.theta[i] = min(max(moved, search.bounds[0, i]), search.bounds[1, i])
    value = evaluate(search, wanted)
    for i in range(k if wanted == WITH_GRADIENT else 0):
        value += 0 * trial.gradient[i]  # an undefined gradient makes the point undefined
    return value


@kernel
def _move_to_trial(search: Search, value: float) -> None:
    search.value = value
    for i in range(len(search.theta)):
        search.theta[i], search.gradient[i] = search.trial.theta[i], search.trial.gradient[i]
        search.cap[i] = search.reach[0, i] + search.reach[1, i] * abs(search.theta[i])


@kernel
def _probe(search: Search, length: float) -> float:
    """How far along `step` the likelihood is clearly higher, or 0.

    Lengths grow from `length` while the ground is level or rising. A plateau's rim may lie between
    the last level point and the first lower one, so that gap is then halved a few times.
    """
    level, lower, best, best_gain = 0.0, math.nan, 0.0, WORTHWHILE
    for _ in range(24):
        gain = _value_at_step(search, length, VALUE_ONLY) - search.value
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
def _leave_plateau(search: Search) -> bool:
    """Move to higher ground along a flat coefficient, or a flat or rising eigenvector, if there is any."""
    step, k = search.step, len(search.theta)
    for direction in range(2 * k):
        e, is_axis = direction % k, direction < k
        if (search.flatness[e] if is_axis else search.eigenvalues[e]) > FLAT:
            continue
        size = 0.0
        for i in range(k):
            step[i] = (i == e) * 1.0 if is_axis else search.axes[e, i] / search.scale[i]
            size = max(size, abs(step[i]) / search.cap[i])
        for i in range(k):
            step[i] /= size
        # Start where the measured curvature would change the likelihood by a little more than round-off.
        bend = abs(search.flatness[e]) if is_axis else abs(search.eigenvalues[e]) / size**2
        first = min(math.sqrt(100 * WORTHWHILE / max(bend, 1e-300)), 0.1)
        for sign in (1.0, -1.0):
            length = _probe(search, sign * first)
            value = _value_at_step(search, length, WITH_GRADIENT) if length != 0 else math.nan
            if not math.isnan(value):
                _move_to_trial(search, value)
                return True
    return False


@kernel
def _climb(search: Search) -> None:
    """Take steps until they promise next to nothing, keep failing, or want a fresh Hessian."""
    k = len(search.theta)
    # A Hessian costs k gradients. The first soon goes stale, but later the updates learn more than another.
    patience = k + 4 * search.iterations
    # Where the likelihood bends upward its quadratic model is poor, and a full step can leave the basin.
    caution, refusals, steps, weight = 1.0 if search.bends_upward else 0.0, 0, 0, 1.0
    while search.iterations < search.most_iterations and refusals < MOST_REFUSALS and search.stop[0] == 0:
        promised = propose_step(search, caution)
        if steps > 0 and not promised > 0.1 * search.tolerance and not search.meets_bound:
            return
        value = _value_at_step(search, 1.0, WITH_GRADIENT)
        gain = value - search.value
        if abs(gain) < 1e-13 * (1 + abs(value)):  # lost in round-off, but the slopes at both ends still tell
            gain = 0.5 * (dot(search.gradient, search.step, k) + dot(search.trial.gradient, search.step, k))
        informs = gain > 0 or (search.step_kind != LINE_SEARCH and gain > -10 * promised)
        if search.method == BFGS and informs:
            update_bfgs(search)
        if not gain > 0:
            caution, refusals = max(4 * caution, 0.3 if search.step_kind == MARQUARDT else 1.0), refusals + 1
            continue
        _move_to_trial(search, value)
        search.iterations += 1
        caution = 2 * caution if gain < 0.25 * promised else 0.2 * caution if caution > 1e-3 else 0.0
        refusals, steps = 0, steps + 1
        if search.method == NEWTON:
            measure_hessian(search)
        elif search.method == OPG:
            if gain < 1e-4 and steps > 10:  # outer products crawl at a boundary; the Hessian's check moves on
                return
            # Far from the maximum the outer product overstates the curvature: steps beat their promise.
            if gain > 1.5 * promised:
                weight *= 0.3
            elif gain < promised:
                weight = min(2 * weight, 1.0)
            measure_outer_product(search, weight)
        elif steps >= patience:
            return


@kernel
def _search(search: Search) -> int:
    stalled = False
    if search.method == OPG:
        measure_outer_product(search, 1.0)
        _climb(search)
    elif search.method == BFGS and len(search.theta) >= MANY_COEFFICIENTS and estimate_diagonal(search):
        _climb(search)
    while search.stop[0] == 0:
        measure_hessian(search)
        promised, spent = propose_step(search, 0.0), search.iterations >= search.most_iterations
        enough = max(ROUND_OFF_GAIN, search.tolerance) if stalled else search.tolerance
        if promised < enough and (stalled or not search.meets_bound):
            if not spent:  # one Newton step makes the last digits good
                value = _value_at_step(search, 1.0, WITH_GRADIENT)
                if value >= search.value - 1e-14 * abs(value):
                    _move_to_trial(search, value)
            if not _leave_plateau(search):
                return CONVERGED
            if spent:
                return OUT_OF_ITERATIONS
            search.iterations += 1
            stalled = False
        elif spent:
            return OUT_OF_ITERATIONS
        elif stalled:
            return NO_IMPROVEMENT
        else:
            before = search.value
            _climb(search)
            stalled = not search.value - before > min(1e-3 * promised, WORTHWHILE)
    return INTERRUPTED


@kernel
def _stand(search: Search, softness: float) -> bool:
    """Take the value and gradient at `theta`. False if they are undefined."""
    search.trial.softness = softness
    for i in range(len(search.theta)):
        search.step[i] = 0.0
    _move_to_trial(search, _value_at_step(search, 0.0, WITH_GRADIENT))
    return not math.isnan(search.value)


@kernel
def maximise(search: Search) -> float:
    """Move `theta` to a maximum, and return the outcome. With no iterations allowed, take the scores
    there."""
    search.iterations, search.bends_upward, outcome = 0, False, OUT_OF_ITERATIONS
    if not _stand(search, 0.0):
        return UNDEFINED_START
    if search.most_iterations == 0:
        # On a kink, a difference must see the mean of the two slopes.
        search.trial.softness = 1e-2 if search.trial.kink_distance < 1e-4 else 0.0
        measure_scores(search)
        return outcome
    # A maximum may lie on a kink. It is then approached through ever sharper smooth forms.
    for softness in (0.0, 1e-2, 1e-4, 1e-6):
        if softness > 0 and not _stand(search, softness):
            break
        outcome = _search(search)
        _stand(search, 0.0)
        distance = search.trial.kink_distance
        if distance == math.inf or (outcome != NO_IMPROVEMENT and distance > max(20 * softness, 1e-4)):
            break
    return outcome
