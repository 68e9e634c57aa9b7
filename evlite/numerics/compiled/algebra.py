"""Small dense matrix kernels. Sizes are passed, because rows are padded to whole lanes."""

from __future__ import annotations

from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.compiled.lanes import add_scaled, load, store, transpose_tile, with_lane, zero_lanes
from evlite.numerics.compiled.structs import LANES, Matrix, Vector


@inlined
def dot(x: Vector, y: Vector, size: int) -> float:
    even = odd = 0.0  # two sums, so that each addition need not wait for the last
    for i in range(0, size - 1, 2):
        even += x[i] * y[i]
        odd += x[i + 1] * y[i + 1]
    return even + odd + (x[size - 1] * y[size - 1] if size % 2 else 0.0)


@inlined
def add_row(target: Matrix, row: int, factor: float, source: Matrix, other: int, width: int) -> None:
    """target[row] += factor * source[other]."""
    for block in range(0, width, LANES):
        store(target, row, block, add_scaled(load(target, row, block), factor, load(source, other, block)))


@inlined
def put(target: Matrix, row: int, column: int, value: float) -> None:
    """target[row, column] = value. A processor stalls if it loads lanes just after one number was stored
    among them, so all are stored."""
    block = column & -LANES
    store(target, row, block, with_lane(load(target, row, block), column - block, value))


@inlined
def clear_row(matrix: Matrix, row: int, width: int) -> None:
    for block in range(0, width, LANES):
        store(matrix, row, block, zero_lanes())


@kernel
def clear(matrix: Matrix) -> None:
    for row in range(len(matrix)):
        clear_row(matrix, row, matrix.shape[1])


@kernel
def copy_rows(source: Matrix, target: Matrix, rows: int, width: int) -> None:
    for row in range(rows):
        for block in range(0, width, LANES):
            store(target, row, block, load(source, row, block))


@inlined
def transpose(source: Matrix, target: Matrix, rows: int, columns: int) -> None:
    """Both matrices must be padded in both directions."""
    for row in range(0, rows, LANES):
        for column in range(0, columns, LANES):
            transpose_tile(source, row, column, target)


@kernel
def multiply(a: Matrix, b: Matrix, product: Matrix, rows: int, inner: int, width: int) -> None:
    """product <- a b, for (rows, inner) and (inner, width). Zeros in a cost next to nothing."""
    for i in range(rows):
        clear_row(product, i, width)
        for k in range(inner):
            if a[i, k] != 0:
                add_row(product, i, a[i, k], b, k, width)


@kernel
def symmetrise(matrix: Matrix, size: int) -> None:
    for i in range(size):
        for j in range(i):
            matrix[i, j] = matrix[j, i] = 0.5 * (matrix[i, j] + matrix[j, i])
