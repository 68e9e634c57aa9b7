"""Products with the sparse loading matrix A, whose entries are read from `values`.

A stack that fits in one set of lanes is quicker as a dense tile, with no indices to follow.
"""

from __future__ import annotations

from evlite.numerics.compiled.algebra import transpose
from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.compiled.lanes import add_scaled, load, multiply_tiles, store, zero_lanes
from evlite.numerics.compiled.structs import LANES, Matrix, Vector
from evlite.numerics.kalman.structs import Sparse, Work


@inlined
def row_dot(a: Sparse, values: Vector, row: int, x: Vector) -> float:
    total = 0.0
    for k in range(a.starts[row], a.starts[row + 1]):
        total += values[a.registers[k]] * x[a.columns[k]]
    return total


@inlined
def row_product(a: Sparse, values: Vector, row: int, x: Matrix, width: int, out: Matrix, target: int) -> None:
    """out[target] <- a[row] x."""
    for block in range(0, width, LANES):
        total = zero_lanes()
        for k in range(a.starts[row], a.starts[row + 1]):
            total = add_scaled(total, values[a.registers[k]], load(x, a.columns[k], block))
        store(out, target, block, total)


@inlined
def _product(a: Sparse, values: Vector, rows: int, x: Matrix, width: int, base: Matrix, out: Matrix) -> None:
    """out <- base + a x. Two sets of lanes go together where they can, which halves the indexing."""
    paired = (width + LANES - 1) // (2 * LANES) * (2 * LANES)
    for i in range(rows):
        for block in range(0, paired, 2 * LANES):
            first, second = load(base, i, block), load(base, i, block + LANES)
            for k in range(a.starts[i], a.starts[i + 1]):
                entry, j = values[a.registers[k]], a.columns[k]
                first = add_scaled(first, entry, load(x, j, block))
                second = add_scaled(second, entry, load(x, j, block + LANES))
            store(out, i, block, first)
            store(out, i, block + LANES, second)
        if paired < width:
            total = load(base, i, paired)
            for k in range(a.starts[i], a.starts[i + 1]):
                total = add_scaled(total, values[a.registers[k]], load(x, a.columns[k], paired))
            store(out, i, paired, total)


@kernel
def _sparse_sandwich(work: Work, a: Sparse, rows: int, columns: int, x: Matrix, base: Matrix) -> None:
    _product(a, work.registers.shifted, rows, x, columns, work.zeros, work.loaded)
    transpose(work.loaded, work.cross, rows, columns)
    _product(a, work.registers.shifted, rows, work.cross, rows, base, x)


@inlined
def sandwich(work: Work, forward: bool, x: Matrix, base: Matrix) -> None:
    """x <- base + a x a', where a is the stack's A, or going backward A'. Leaves x a' in `work.cross`."""
    equations = work.equations
    rows, columns = (equations.stack, equations.states) if forward else (equations.states, equations.stack)
    if len(work.tile) == 0:
        _sparse_sandwich(work, equations.loading if forward else equations.transposed, rows, columns, x, base)
    else:
        a, flipped = (work.tile, work.transposed_tile) if forward else (work.transposed_tile, work.tile)
        multiply_tiles(x, flipped, work.zeros, work.cross, columns, columns)
        multiply_tiles(a, work.cross, base, x, rows, columns)


@inlined
def transform(work: Work, forward: bool, x: Vector, base: Vector) -> None:
    """x <- base + a x, for the same a."""
    equations = work.equations
    rows, columns = (equations.stack, equations.states) if forward else (equations.states, equations.stack)
    if len(work.tile) == 0:
        a = equations.loading if forward else equations.transposed
        for i in range(rows):
            work.scratch[i] = base[i] + row_dot(a, work.registers.shifted, i, x)
        for i in range(rows):
            x[i] = work.scratch[i]
    else:
        total, transposed = load(base, 0, 0), work.transposed_tile if forward else work.tile
        for k in range(columns):
            total = add_scaled(total, x[k], load(transposed, k, 0))
        store(x, 0, 0, total)


@kernel
def premultiply(work: Work, a: Sparse, rows: int, x: Matrix) -> None:
    """x <- a x, for the top rows of a and a matrix x with a column for each diffuse element."""
    moved, width = work.diffuse.moved_columns, work.diffuse.count
    for i in range(rows):
        row_product(a, work.registers.shifted, i, x, width, moved, i)
    for i in range(rows):
        for block in range(0, width, LANES):
            store(x, i, block, load(moved, i, block))
