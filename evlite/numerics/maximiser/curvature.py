"""Second-order information: the Hessian, each period's score, and their outer product."""

from __future__ import annotations

import math

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.algebra import dot
from evlite.numerics.compiled.kernels import call_at, kernel
from evlite.numerics.kalman.layout import TANGENT, Model, Work
from evlite.numerics.kalman.likelihood import WITH_GRADIENT, WITH_TERMS
from evlite.numerics.maximiser import search as at
from evlite.numerics.maximiser.search import Search
from evlite.numerics.maximiser.steps import diagonalise

SMALLEST_EIGENVALUE = 1e-8  # of the Hessian scaled to a unit diagonal
SCORE_CHANGE = 1e-5  # how far a difference should move the period that it moves most


@kernel
def evaluate(model: Model, work: Work, search: Search, theta: Floats, gradient: Floats, wanted: int) -> float:
    """See `statespace.likelihood.evaluate`."""
    return call_at(search.likelihood, (model, work, theta, gradient, wanted))


@kernel
def measure_hessian(model: Model, work: Work, search: Search, theta: Floats) -> None:
    """Difference the gradient. Leaves the eigensystem of minus the scaled Hessian in AXES and
    EIGENVALUES, and in CURVATURE the same matrix with each eigenvalue made positive."""
    vectors, hessian, curvature = search.vectors, search.matrices[at.FACTOR], search.matrices[at.CURVATURE]
    gradient, moved, scale = vectors[at.GRADIENT], vectors[at.TRIAL_GRADIENT], vectors[at.SCALE]
    k = len(theta)
    for i in range(k):
        held = theta[i]
        # Uphill, so that at a kink, such as the one in kappa, the difference sees the far side.
        step = math.copysign(1e-7 * max(abs(held), 1e-3 * search.reach[0, i]), gradient[i])
        for _ in range(2):
            theta[i] = held + step
            defined = not math.isnan(evaluate(model, work, search, theta, moved, WITH_GRADIENT))
            if defined:
                break
            step = -step
        for j in range(k):
            entry = (gradient[j] - moved[j]) / (theta[i] - held)
            hessian[i, j] = entry if defined and abs(entry) < 1e300 else 0.0
        theta[i] = held
        vectors[at.FLATNESS, i] = hessian[i, i] * vectors[at.CAP, i] ** 2
        scale[i] = math.sqrt(max(abs(vectors[at.FLATNESS, i]), 1e-12)) / vectors[at.CAP, i]
    for i in range(k):
        for j in range(i + 1):
            hessian[i, j] = hessian[j, i] = 0.5 * (hessian[i, j] + hessian[j, i]) / (scale[i] * scale[j])
    axes, values = search.matrices[at.AXES], vectors[at.EIGENVALUES]
    diagonalise(hessian, axes, values)
    for i in range(k):
        for j in range(k):
            total = 0.0
            for e in range(k):
                total += axes[e, i] * max(abs(values[e]), SMALLEST_EIGENVALUE) * axes[e, j]
            curvature[i, j] = total * scale[i] * scale[j]


@kernel
def _terms_along(model: Model, work: Work, search: Search, theta: Floats, i: int, step: float) -> bool:
    """Fill `work.terms` with the matrices moved along coefficient i's tangent. False if undefined."""
    work.registers[TANGENT, i] = step
    value = evaluate(model, work, search, theta, search.vectors[at.TRIAL_GRADIENT], WITH_TERMS)
    work.registers[TANGENT, i] = 0.0
    return not math.isnan(value)


@kernel
def _scores_repeat(model: Model, work: Work, search: Search, theta: Floats, i: int, step: float) -> bool:
    """Whether central differences with another step give much the same scores, as round-off would not."""
    scores, ahead, terms = search.scores[i], search.scores[len(theta) + 1], work.terms
    defined = _terms_along(model, work, search, theta, i, step)
    for t in range(len(terms)):
        ahead[t] = terms[t]
    defined &= _terms_along(model, work, search, theta, i, -step)
    gap = size = 0.0
    for t in range(len(terms)):
        gap, size = gap + abs((ahead[t] - terms[t]) / (2 * step) - scores[t]), size + abs(scores[t])
    return defined and gap < 0.3 * size


@kernel
def measure_scores(model: Model, work: Work, search: Search, theta: Floats) -> None:
    """Each period's gradient, by central differences.

    The matrices move along their tangent rather than through the coefficient, and the step adapts.
    So a variance of exp(-40) still gets an accurate score, which no step in the coefficient could give.
    """
    terms, n, base, target = work.terms, len(work.terms), search.scores[len(theta)], SCORE_CHANGE
    evaluate(model, work, search, theta, search.vectors[at.TRIAL_GRADIENT], WITH_TERMS)
    for t in range(n):
        base[t] = terms[t]
        target = max(target, 0.01 * SCORE_CHANGE * abs(terms[t]))  # huge terms would swallow a small change
    for i in range(len(theta)):
        scores, step, found = search.scores[i], 1e-5 * max(abs(theta[i]), 1e-3), False
        for _ in range(40):
            defined = _terms_along(model, work, search, theta, i, step)
            change = 0.0 if defined else 1e5 * target
            for t in range(n if defined else 0):
                scores[t] = terms[t] - base[t]
                change = max(change, abs(scores[t]))
            found = 0.1 * target < change < 10 * target
            if found or step > 1e100:
                break
            step *= target / max(change, 1e-10 * target)
        two_sided = found and _terms_along(model, work, search, theta, i, -step)
        odd = even = 0.0
        for t in range(n):
            back = terms[t] - base[t] if two_sided else -scores[t]
            odd, even = odd + abs(scores[t] - back), even + abs(scores[t] + back)
            scores[t] = (scores[t] - back) / (2 * step)
        # A change that does not reverse with the step is curvature or round-off. It may hold no score.
        if not (found and (even < 0.7 * odd or _scores_repeat(model, work, search, theta, i, 2 * step))):
            for t in range(n):
                scores[t] = 0.0


@kernel
def outer_product_of_scores(search: Search, weight: float) -> None:
    curvature, scores = search.matrices[at.CURVATURE], search.scores
    for i in range(len(curvature)):
        for j in range(i + 1):
            curvature[i, j] = curvature[j, i] = weight * dot(scores[i], scores[j], scores.shape[1])
        curvature[i, i] += 1e-12 / search.vectors[at.CAP, i] ** 2
