"""Cholesky factors and eigenvectors of small symmetric matrices."""

from __future__ import annotations

import math

from evlite.numerics.compiled.algebra import dot
from evlite.numerics.compiled.kernels import kernel
from evlite.numerics.compiled.structs import Matrix, Vector


@kernel
def factorise(matrix: Matrix, shift: Vector, factor: Matrix) -> bool:
    """The Cholesky factor of matrix + diag(shift), with its diagonal inverted. False if a pivot had to be
    raised above zero."""
    is_definite = True
    for i in range(len(shift)):
        for j in range(i):
            factor[i, j] = (matrix[i, j] - dot(factor[i], factor[j], j)) * factor[j, j]
        diagonal = matrix[i, i] + shift[i]
        pivot = diagonal - dot(factor[i], factor[i], i)
        is_definite &= pivot > 0
        factor[i, i] = 1 / math.sqrt(max(pivot, 1e-13 * diagonal, 1e-300))
    return is_definite


@kernel
def solve_factorised(factor: Matrix, x: Vector) -> None:
    """Replace the right side x by the solution."""
    for i in range(len(x)):
        x[i] = (x[i] - dot(factor[i], x, i)) * factor[i, i]
    for i in range(len(x) - 1, -1, -1):
        x[i] *= factor[i, i]
        for j in range(i):
            x[j] -= factor[i, j] * x[i]


@kernel
def diagonalise(matrix: Matrix, axes: Matrix, values: Vector) -> None:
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
