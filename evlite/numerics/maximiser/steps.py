"""Proposing a step, and learning from it."""

from __future__ import annotations

import math

from evlite.numerics.compiled.algebra import dot
from evlite.numerics.compiled.kernels import kernel
from evlite.numerics.maximiser.curvature import is_held
from evlite.numerics.maximiser.factorisations import factorise, solve_factorised
from evlite.numerics.maximiser.search import DOGLEG, LINE_SEARCH, MARQUARDT, Search


@kernel
def _bend_to_dogleg(search: Search, fraction: float) -> None:
    """Powell's dogleg: go to the Cauchy point, then towards `step`, for `fraction` of the step's length."""
    curvature, gradient, step, cauchy = search.curvature, search.gradient, search.step, search.shift
    k, bend, radius = len(step), 0.0, 0.0
    for i in range(k):
        cauchy[i] = 0.0 if search.held[i] else gradient[i] / curvature[i, i]
        radius += curvature[i, i] * (fraction * step[i]) ** 2
    for i in range(k):
        bend += cauchy[i] * dot(curvature[i], cauchy, k)
    length = dot(gradient, cauchy, k) / bend
    near = across = far = 0.0  # squared lengths, in the norm scaled by the curvature's diagonal
    for i in range(k):
        cauchy[i] *= length
        near += curvature[i, i] * cauchy[i] ** 2
        across += curvature[i, i] * cauchy[i] * (step[i] - cauchy[i])
        far += curvature[i, i] * (step[i] - cauchy[i]) ** 2
    for i in range(k):
        if near >= radius:
            step[i] = cauchy[i] * math.sqrt(radius / near)
        else:
            step[i] = (
                cauchy[i]
                + (step[i] - cauchy[i]) * (math.sqrt(across**2 + far * (radius - near)) - across) / far
            )


@kernel
def _solve_for_step(search: Search, caution: float) -> bool:
    """False if the step would take a coefficient from its bound outward. That one is then held too."""
    step, shift, theta, is_inside = search.step, search.shift, search.theta, True
    for i in range(len(step)):
        # The first term holds a flat direction within its cap, and fades as the gradient does. Without
        # it a log variance leaps onto a plateau from which nothing can be seen.
        step[i], shift[i] = search.gradient[i], 0.3 * abs(search.gradient[i]) / search.cap[i]
        if search.step_kind == MARQUARDT:
            shift[i] += caution * (shift[i] + search.curvature[i, i])
        if search.held[i]:
            shift[i] = math.inf
    factorise(search.curvature, shift, search.factor)
    solve_factorised(search.factor, step)
    if search.step_kind == DOGLEG and caution > 0:
        _bend_to_dogleg(search, 1 / (1 + caution))
    for i in range(len(step)):
        if abs(step[i]) > 0 and theta[i] == search.bounds[int(step[i] > 0), i]:
            search.held[i], is_inside = 1.0, False
    return is_inside


@kernel
def propose_step(search: Search, caution: float) -> float:
    """Fill `step`, shorter the larger `caution` is, and return the gain that the quadratic model promises."""
    step, k = search.step, len(search.step)
    for i in range(k):
        search.held[i] = is_held(search, i)
    for _ in range(k + 1):
        if _solve_for_step(search, caution):
            break
    excess, beyond = 1 + caution if search.step_kind == LINE_SEARCH else 1.0, 0.0
    for i in range(k):
        excess = max(excess, abs(step[i]) / search.cap[i])
        if step[i] != 0:
            beyond = max(beyond, step[i] / (search.bounds[int(step[i] > 0), i] - search.theta[i]))
    search.meets_bound = beyond > excess
    for i in range(k):
        step[i] /= max(excess, beyond * (1 - 1e-12))  # a hair too far, so that it is clipped onto the bound
    for i in range(k):
        search.bent[i] = dot(search.curvature[i], step, k)
    return dot(search.gradient, step, k) - 0.5 * dot(search.bent, step, k)


@kernel
def update_bfgs(search: Search) -> None:
    """The BFGS update with Powell's damping (Nocedal and Wright, 2006, procedure 18.2)."""
    curvature, step, bent, change = search.curvature, search.step, search.bent, search.shift
    k = len(step)
    for i in range(k):
        change[i] = bent[i] if search.held[i] else search.gradient[i] - search.trial.gradient[i]
    expected, found = dot(bent, step, k), dot(change, step, k)
    if not (expected > 0 and abs(found) < 1e300):
        return
    if found < 0.2 * expected:
        weight = 0.8 * expected / (expected - found)
        for i in range(k):
            change[i] = weight * change[i] + (1 - weight) * bent[i]
        found = 0.2 * expected
    for i in range(k):
        new, old = change[i] / found, bent[i] / expected
        for j in range(k):
            curvature[i, j] += new * change[j] - old * bent[j]
