"""Operations on LANES numbers at a time, in which the kernels are written.

State space matrices are small, so a compiler's own vectorised loops spend longer on their set-up than
on the work. Each of these is one instruction, or a few where the processor is narrower.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model

from evlite.numerics.compiled.structs import LANES


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="lanes")


_lanes = _Lanes()
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(context: Any, builder: Any, kind: Any, matrix: Any, row: Any, column: Any) -> Any:
    array = context.make_array(kind)(context, builder, matrix)
    address = cgutils.get_item_pointer(context, builder, kind, array, [row, column][-kind.ndim :])
    return builder.bitcast(address, _VECTOR.as_pointer())


def _spread(builder: Any, number: Any) -> Any:
    empty = ir.Constant(ir.VectorType(number.type, LANES), ir.Undefined)
    first = builder.insert_element(empty, number, ir.IntType(32)(0))
    return builder.shuffle_vector(
        first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), [0] * LANES)
    )


def _scaled_sum(builder: Any, total: Any, factor: Any, lanes: Any) -> Any:
    product = builder.fmul(_spread(builder, factor), lanes, flags=["contract"])
    return builder.fadd(total, product, flags=["contract"])


@intrinsic
def _load(typing: Any, matrix: Any, row: Any, column: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, matrix, *arguments), align=8)

    return _lanes(matrix, types.intp, types.intp), generate


@intrinsic
def _transpose_tile(typing: Any, source: Any, row: Any, column: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def rows(kind: Any, matrix: Any, top: Any, left: Any) -> list[Any]:
            return [
                _address(context, builder, kind, matrix, builder.add(top, top.type(i)), left)
                for i in range(LANES)
            ]

        matrix, top, left, other = arguments
        tile = [builder.load(address, align=8) for address in rows(source, matrix, top, left)]
        for bit in (1 << power for power in range(LANES.bit_length() - 1)):  # swap this bit of row and lane
            for i in (i for i in range(LANES) if not i & bit):
                low = [LANES + (lane ^ bit) if lane & bit else lane for lane in range(LANES)]
                high = [LANES + lane if lane & bit else lane | bit for lane in range(LANES)]
                masks = [ir.Constant(ir.VectorType(ir.IntType(32), LANES), mask) for mask in (low, high)]
                tile[i], tile[i | bit] = [
                    builder.shuffle_vector(tile[i], tile[i | bit], mask) for mask in masks
                ]
        for lanes, address in zip(tile, rows(target, other, left, top), strict=True):
            builder.store(lanes, address, align=8)
        return context.get_dummy_value()

    return types.none(source, types.intp, types.intp, target), generate


@intrinsic
def _multiply_tiles(typing: Any, a: Any, b: Any, base: Any, out: Any, rows: Any, inner: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        *tiles, height, depth = arguments
        left, right, start, target = (
            builder.bitcast(context.make_array(a)(context, builder, tile).data, _VECTOR.as_pointer())
            for tile in tiles
        )
        done = builder.append_basic_block()
        choice = builder.switch(depth, done)
        for count in range(LANES + 1):  # a loop of its own for each, with those rows of b in registers
            choice.add_case(depth.type(count), block := builder.append_basic_block())
            builder.position_at_end(block)
            lanes = [builder.load(builder.gep(right, [depth.type(k)]), align=8) for k in range(count)]
            with cgutils.for_range(builder, height) as loop:
                total = builder.load(builder.gep(start, [loop.index]), align=8)
                numbers = builder.bitcast(builder.gep(left, [loop.index]), ir.DoubleType().as_pointer())
                for k, other in enumerate(lanes):
                    factor = builder.load(builder.gep(numbers, [depth.type(k)]))
                    total = _scaled_sum(builder, total, factor, other)
                builder.store(total, builder.gep(target, [loop.index]), align=8)
            builder.branch(done)
        builder.position_at_end(done)
        return context.get_dummy_value()

    return types.none(a, b, base, out, types.intp, types.intp), generate


@intrinsic
def _with_lane(typing: Any, lanes: Any, lane: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wanted = _spread(builder, arguments[1])
        is_wanted = builder.icmp_signed("==", wanted, ir.Constant(wanted.type, list(range(LANES))))
        return builder.select(is_wanted, _spread(builder, arguments[2]), arguments[0])

    return _lanes(_lanes, types.intp, types.float64), generate


@intrinsic
def _store(typing: Any, matrix: Any, row: Any, column: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[3], _address(context, builder, matrix, *arguments[:3]), align=8)
        return context.get_dummy_value()

    return types.none(matrix, types.intp, types.intp, _lanes), generate


@intrinsic
def _zero_lanes(typing: Any) -> Any:
    return _lanes(), lambda *_: ir.Constant(_VECTOR, [0.0] * LANES)


@intrinsic
def _add_scaled(typing: Any, total: Any, factor: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _scaled_sum(builder, *arguments)

    return _lanes(_lanes, types.float64, _lanes), generate


# load(matrix, row, column) is matrix[row, column : column + LANES]. A vector has only row 0.
load: Any = _load
transpose_tile: Any = _transpose_tile  # (source, row, column, target): a square of LANES, to its mirror place
store: Any = _store  # store(matrix, row, column, lanes)
zero_lanes: Any = _zero_lanes
add_scaled: Any = _add_scaled  # add_scaled(total, factor, lanes): total + factor * lanes
with_lane: Any = _with_lane  # with_lane(lanes, lane, value): the lanes with that one replaced
# (a, b, base, out, rows, inner): out[:rows] <- base + a[:, :inner] b[:inner], for matrices of exactly
# (LANES, LANES).
multiply_tiles: Any = _multiply_tiles
