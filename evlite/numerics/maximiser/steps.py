"""The optimiser's linear algebra: proposing a step and learning from it."""

from __future__ import annotations

import math

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.algebra import dot
from evlite.numerics.compiled.kernels import kernel
from evlite.numerics.maximiser import search as at
from evlite.numerics.maximiser.search import Search


@kernel
def _solve_shifted(matrix: Floats, shift: Floats, right: Floats, factor: Floats, solution: Floats) -> None:
    """Solve (matrix + diag(shift)) solution = right by Cholesky. Round-off cannot make a pivot negative."""
    k = len(right)
    for i in range(k):
        for j in range(i):
            factor[i, j] = (matrix[i, j] - dot(factor[i], factor[j], j)) * factor[j, j]
        diagonal = matrix[i, i] + shift[i]
        factor[i, i] = 1 / math.sqrt(max(diagonal - dot(factor[i], factor[i], i), 1e-13 * diagonal, 1e-300))
        solution[i] = (right[i] - dot(factor[i], solution, i)) * factor[i, i]
    for i in range(k - 1, -1, -1):
        solution[i] *= factor[i, i]
        for j in range(i):
            solution[j] -= factor[i, j] * solution[i]


@kernel
def _bend_to_dogleg(
    curvature: Floats, gradient: Floats, step: Floats, cauchy: Floats, fraction: float
) -> None:
    """Powell's dogleg: go to the Cauchy point, then towards `step`, for `fraction` of the step's length."""
    k, bend, radius = len(step), 0.0, 0.0
    for i in range(k):
        cauchy[i] = gradient[i] / curvature[i, i]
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
def propose_step(search: Search, caution: float) -> float:
    """Fill STEP, shorter the larger `caution` is, and return the gain that the quadratic model promises."""
    curvature, vectors = search.matrices[at.CURVATURE], search.vectors
    gradient, step, cap, shift = vectors[at.GRADIENT], vectors[at.STEP], vectors[at.CAP], vectors[at.SHIFT]
    k = len(step)
    for i in range(k):
        # The first term holds a flat direction within its cap, and fades as the gradient does. Without
        # it a log variance leaps onto a plateau from which nothing can be seen.
        shift[i] = 0.3 * abs(gradient[i]) / cap[i]
        if search.step == at.MARQUARDT:
            shift[i] += caution * (shift[i] + curvature[i, i])
    _solve_shifted(curvature, shift, gradient, search.matrices[at.FACTOR], step)
    if search.step == at.DOGLEG and caution > 0:
        _bend_to_dogleg(curvature, gradient, step, shift, 1 / (1 + caution))
    excess = 1 + caution if search.step == at.LINE_SEARCH else 1.0
    for i in range(k):
        excess = max(excess, abs(step[i]) / cap[i])
    for i in range(k):
        step[i] /= excess
    for i in range(k):
        vectors[at.BENT, i] = dot(curvature[i], step, k)
    return dot(gradient, step, k) - 0.5 * dot(vectors[at.BENT], step, k)


@kernel
def update_bfgs(search: Search) -> None:
    """The BFGS update with Powell's damping (Nocedal and Wright, 2006, procedure 18.2)."""
    curvature, vectors = search.matrices[at.CURVATURE], search.vectors
    step, bent, change = vectors[at.STEP], vectors[at.BENT], vectors[at.SHIFT]
    k = len(step)
    for i in range(k):
        change[i] = vectors[at.GRADIENT, i] - vectors[at.TRIAL_GRADIENT, i]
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


@kernel
def diagonalise(matrix: Floats, axes: Floats, values: Floats) -> None:
    """Jacobi's method. Destroys the symmetric `matrix`, and leaves eigenvectors in the rows of `axes`."""
    k = len(values)
    for i in range(k):
        for j in range(k):
            axes[i, j] = i == j
    for _ in range(30):
        rotated = False
        for i in range(k):
            for j in range(i):
                if not abs(matrix[i, j]) > 1e-9:  # the matrix is scaled to a unit diagonal
                    continue
                rotated = True
                ratio = (matrix[j, j] - matrix[i, i]) / (2 * matrix[i, j])
                tangent = math.copysign(1.0, ratio) / (abs(ratio) + math.sqrt(1 + ratio * ratio))
                cosine = 1 / math.sqrt(1 + tangent * tangent)
                sine, moved = tangent * cosine, tangent * matrix[i, j]
                first, second = matrix[i, i] - moved, matrix[j, j] + moved
                for c in range(k):
                    x, y = matrix[i, c], matrix[j, c]
                    matrix[i, c] = matrix[c, i] = cosine * x - sine * y
                    matrix[j, c] = matrix[c, j] = sine * x + cosine * y
                    x, y = axes[i, c], axes[j, c]
                    axes[i, c], axes[j, c] = cosine * x - sine * y, sine * x + cosine * y
                matrix[i, i], matrix[j, j], matrix[i, j], matrix[j, i] = first, second, 0.0, 0.0
        if not rotated:
            break
    for i in range(k):
        values[i] = matrix[i, i]
