"""Second-order information: the Hessian, each period's score, and their outer product."""

from __future__ import annotations

import math

from evlite.numerics.compiled.algebra import dot
from evlite.numerics.compiled.kernels import call_at, kernel
from evlite.numerics.maximiser.factorisations import diagonalise, factorise
from evlite.numerics.maximiser.likelihood import WITH_GRADIENT, WITH_TERMS
from evlite.numerics.maximiser.search import Search

FLAT = 1e-4  # an eigenvalue of the scaled Hessian below this may hide higher ground
SMALLEST_EIGENVALUE = 1e-8
SCORE_CHANGE = 1e-5  # how far a difference should move the period that it moves most


@kernel
def evaluate(search: Search, wanted: int) -> float:
    """The likelihood at the trial point."""
    return call_at(search.likelihood, (search.work, search.trial, wanted))


@kernel
def _return_to_theta(search: Search) -> None:
    for i in range(len(search.theta)):
        search.trial.theta[i] = search.theta[i]


@kernel
def is_held(search: Search, i: int) -> bool:
    """Whether a coefficient is on a bound, with the likelihood rising beyond it."""
    slope, value = search.gradient[i], search.theta[i]
    return (slope < 0 and value <= search.bounds[0, i]) or (slope > 0 and value >= search.bounds[1, i])


@kernel
def _difference_gradient(search: Search, i: int) -> None:
    """Fill row i of minus the Hessian, in `curvature`."""
    trial, here, gradient, defined = search.trial, search.theta[i], search.gradient, False
    # Uphill, so that at a kink the difference sees the far side.
    step = math.copysign(1e-7 * max(abs(here), 1e-3 * search.reach[0, i]), gradient[i])
    step = step if search.bounds[0, i] <= here + step <= search.bounds[1, i] else -step
    for _ in range(2):
        trial.theta[i], step = here + step, -step
        defined = not math.isnan(evaluate(search, WITH_GRADIENT))
        if defined:
            break
    for j in range(len(gradient)):
        entry = (gradient[j] - trial.gradient[j]) / (trial.theta[i] - here)
        search.curvature[i, j] = entry if defined and abs(entry) < 1e300 else 0.0
    trial.theta[i] = here


@kernel
def measure_hessian(search: Search) -> None:
    """Leaves minus the Hessian in `curvature`, with each eigenvalue made positive."""
    curvature, scaled, scale, k = search.curvature, search.factor, search.scale, len(search.theta)
    _return_to_theta(search)
    for i in range(k):
        _difference_gradient(search, i)
        search.flatness[i] = curvature[i, i] * search.cap[i] ** 2
        scale[i] = math.sqrt(max(abs(search.flatness[i]), 1e-12)) / search.cap[i]
        search.shift[i], search.held[i] = -FLAT * scale[i] ** 2, is_held(search, i)
    for i in range(k):
        for j in range(i):
            free = search.held[i] == 0 and search.held[j] == 0
            curvature[i, j] = curvature[j, i] = 0.5 * (curvature[i, j] + curvature[j, i]) * free
        search.eigenvalues[i] = 1.0
    search.bends_upward = False
    if factorise(curvature, search.shift, search.factor):  # nothing is flat, so eigenvectors are not needed
        return
    for i in range(k):
        for j in range(k):
            scaled[i, j], curvature[i, j] = curvature[i, j] / (scale[i] * scale[j]), 0.0
    diagonalise(scaled, search.axes, search.eigenvalues)
    for e in range(k):
        search.bends_upward |= search.eigenvalues[e] < -0.01
        axis, size = search.axes[e], max(abs(search.eigenvalues[e]), SMALLEST_EIGENVALUE)
        for i in range(k):
            weight = size * axis[i] * scale[i]
            for j in range(k):
                curvature[i, j] += weight * axis[j] * scale[j]


@kernel
def estimate_diagonal(search: Search) -> bool:
    """A diagonal curvature from a few gradients, each with a group of coefficients moved at once. Twice, with
    other groups, because a neighbour in the group can spoil it. False if a gradient is undefined."""
    trial, curvature, k = search.trial, search.curvature, len(search.theta)
    for i in range(k):
        for j in range(k):
            curvature[i, j] = 1e-6 / search.cap[i] ** 2 if i == j else 0.0
    for groups in (7, 11):
        for group in range(groups):
            _return_to_theta(search)
            for i in range(group, k, groups):
                step = 1e-6 * search.cap[i] * (1 if i // groups % 2 else -1)
                trial.theta[i] += (
                    step if search.bounds[0, i] <= search.theta[i] + step <= search.bounds[1, i] else -step
                )
            if math.isnan(evaluate(search, WITH_GRADIENT)):
                return False
            for i in range(group, k, groups):
                curvature[i, i] += 0.5 * abs(
                    (search.gradient[i] - trial.gradient[i]) / (trial.theta[i] - search.theta[i])
                )
    return True


@kernel
def _terms_along(search: Search, i: int, step: float) -> bool:
    """Fill the trial's terms, moved along coefficient i's tangent. False if they are undefined."""
    search.trial.tangent[i] = step
    value = evaluate(search, WITH_TERMS)
    search.trial.tangent[i] = 0.0
    return not math.isnan(value)


@kernel
def _scores_repeat(search: Search, i: int, step: float) -> bool:
    """Whether central differences with another step give much the same scores, as round-off would not."""
    scores, ahead, terms = search.scores[i], search.other_terms, search.trial.terms
    defined = _terms_along(search, i, step)
    for t in range(len(terms)):
        ahead[t] = terms[t]
    defined &= _terms_along(search, i, -step)
    gap = size = 0.0
    for t in range(len(terms)):
        gap, size = gap + abs((ahead[t] - terms[t]) / (2 * step) - scores[t]), size + abs(scores[t])
    return defined and gap < 0.3 * size


@kernel
def _measure_score(search: Search, i: int, target: float) -> None:
    terms, base, scores = search.trial.terms, search.base_terms, search.scores[i]
    n, step, found = len(terms), 1e-5 * max(abs(search.theta[i]), 1e-3), False
    for _ in range(40):
        defined = _terms_along(search, i, step)
        change = 0.0 if defined else 1e5 * target
        for t in range(n if defined else 0):
            scores[t] = terms[t] - base[t]
            change = max(change, abs(scores[t]))
        found = 0.1 * target < change < 10 * target
        if found or step > 1e100:
            break
        step *= target / max(change, 1e-10 * target)
    two_sided = found and _terms_along(search, i, -step)
    odd = even = 0.0
    for t in range(n):
        back = terms[t] - base[t] if two_sided else -scores[t]
        odd, even = odd + abs(scores[t] - back), even + abs(scores[t] + back)
        scores[t] = (scores[t] - back) / (2 * step)
    # A change that does not reverse with the step is curvature or round-off. It may hold no score.
    if not (found and (even < 0.7 * odd or _scores_repeat(search, i, 2 * step))):
        for t in range(n):
            scores[t] = 0.0


@kernel
def measure_scores(search: Search) -> None:
    """Each period's gradient, by central differences.

    The model moves along its tangent rather than through the coefficient, and the step adapts.
    So a variance of exp(-40) still gets an accurate score, which no step in the coefficient could give.
    """
    terms, target = search.trial.terms, SCORE_CHANGE
    _return_to_theta(search)
    evaluate(search, WITH_TERMS)
    for t in range(len(terms)):
        search.base_terms[t] = terms[t]
        target = max(target, 0.01 * SCORE_CHANGE * abs(terms[t]))  # huge terms would swallow a small change
    for i in range(len(search.theta)):
        if search.stop[0] == 0:
            _measure_score(search, i, target)


@kernel
def measure_outer_product(search: Search, weight: float) -> None:
    curvature, scores = search.curvature, search.scores
    measure_scores(search)
    for i in range(len(curvature)):
        for j in range(i + 1):
            curvature[i, j] = curvature[j, i] = weight * dot(scores[i], scores[j], scores.shape[1])
        curvature[i, i] += 1e-12 / search.cap[i] ** 2
