"""Small matrix kernels. Sizes are passed, because the arrays are padded."""

from __future__ import annotations

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.compiled.lanes import add_scaled, load, store, transpose_tile, zero_lanes
from evlite.numerics.kalman.layout import LANES, Indices


@inlined
def _sparse_product(
    a: Floats, sparsity: Indices, rows: int, x: Floats, width: int, base: Floats, out: Floats
) -> None:
    """out <- base + a x. Two sets of lanes go together where they can, which halves the indexing."""
    paired = (width + LANES - 1) // (2 * LANES) * (2 * LANES)
    for block in range(0, paired, 2 * LANES):
        for i in range(rows):
            first, second = load(base, i, block), load(base, i, block + LANES)
            for k in range(sparsity[i], sparsity[i + 1]):
                j = sparsity[k]
                first = add_scaled(first, a[i, j], load(x, j, block))
                second = add_scaled(second, a[i, j], load(x, j, block + LANES))
            store(out, i, block, first)
            store(out, i, block + LANES, second)
    for i in range(rows if paired < width else 0):
        total = load(base, i, paired)
        for k in range(sparsity[i], sparsity[i + 1]):
            total = add_scaled(total, a[i, sparsity[k]], load(x, sparsity[k], paired))
        store(out, i, paired, total)


@inlined
def sandwich(
    a: Floats,
    sparsity: Indices,
    rows: int,
    columns: int,
    x: Floats,
    base: Floats,
    zeros: Floats,
    loaded: Floats,
    cross: Floats,
) -> None:
    """x <- base + a x a', for a sparse (rows, columns) matrix a. Leaves x a' in `cross`."""
    _sparse_product(a, sparsity, rows, x, columns, zeros, loaded)
    for row in range(0, rows, LANES):
        for column in range(0, columns, LANES):
            transpose_tile(loaded, row, column, cross)
    _sparse_product(a, sparsity, rows, cross, rows, base, x)


@inlined
def sparse_dot(a: Floats, sparsity: Indices, row: int, x: Floats) -> float:
    total = 0.0
    for k in range(sparsity[row], sparsity[row + 1]):
        total += a[row, sparsity[k]] * x[sparsity[k]]
    return total


@inlined
def dot(x: Floats, y: Floats, size: int) -> float:
    total = 0.0
    for i in range(size):
        total += x[i] * y[i]
    return total


@kernel
def copy_block(source: Floats, target: Floats, rows: int, columns: int) -> None:
    for i in range(rows):
        for j in range(columns):
            target[i, j] = source[i, j]


@kernel
def record_plane(plane: Floats, matrix: Floats, rows: int, vector: Floats) -> None:
    """Keep a matrix and a vector in one plane of `Work.record`."""
    size = plane.shape[1]
    copy_block(matrix, plane, rows, size)
    for j in range(size):
        plane[size, j] = vector[j]


@kernel
def multiply(a: Floats, b: Floats, product: Floats, size: int) -> None:
    """product <- a b, for (size, size) matrices."""
    for block in range(0, size, LANES):
        for i in range(size):
            total = zero_lanes()
            for k in range(size):
                total = add_scaled(total, a[i, k], load(b, k, block))
            store(product, i, block, total)
