"""The building blocks of a .wf1 file: descriptors, text and arrays. Every read is checked for bounds.

Numbers are little-endian and unaligned, and pointers are offsets from the start of the file. Unused
bytes hold left-over memory, so nothing may be concluded from them.
"""

from __future__ import annotations

import struct
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.formats.damage import Unreadable, require
from evlite.formats.eviews.common import decode, unpack_triangle
from evlite.formats.limits import Budget
from evlite.numerics.arrays import Floats
from evlite.workfile.frequency import Integers

NA = 1e-37
DESCRIPTOR_SIZE = 18
ARRAY_HEAD = 22
TEXT, SINGLE, SYMMETRIC, COMPRESSED = 3, 10, 15, 60  # storage kinds


@dataclass(frozen=True)
class Block:
    """A stretch of the file. Its last `payload_size` bytes are its payload."""

    file: memoryview
    budget: Budget
    start: int
    size: int
    payload_size: int = 0
    kind: int = 0

    def part(self, offset: int, size: int) -> memoryview:
        require(offset >= 0 and 0 <= size <= self.size - offset, "it points past the end of its data")
        return self.file[self.start + offset : self.start + offset + size]

    def unpack(self, layout: str, offset: int) -> tuple[Any, ...]:
        return struct.unpack("<" + layout, self.part(offset, struct.calcsize("<" + layout)))

    def read(self, code: str, offset: int) -> Any:
        return self.unpack(code, offset)[0]

    def child(self, offset: int) -> Block:
        """The block that the descriptor at `offset` leads to."""
        kind, size, payload_size, start = self.unpack("HIII", offset)
        if size == 0:
            return Block(self.file, self.budget, 0, 0, 0, kind)
        require(payload_size <= size <= len(self.file) - start, "it points past the end of the file")
        return Block(self.file, self.budget, start, size, payload_size, kind)

    @property
    def payload(self) -> memoryview:
        return self.part(self.size - self.payload_size, self.payload_size)

    def text(self, offset: int) -> str:
        """The text that the descriptor at `offset` leads to."""
        child = self.child(offset)
        self.budget.spend(child.size)
        return terminated(child.part(0, child.size))


def terminated(raw: memoryview) -> str:
    return decode(bytes(raw).partition(b"\0")[0])


def with_nan(values: NDArray[Any]) -> Floats:
    missing = (values == values.dtype.type(NA)) | ~np.isfinite(values)
    return np.where(missing, np.nan, values).astype(np.float64, copy=False)


def numbers(block: Block) -> Floats:
    """The stored values of an array, in one line."""
    count = block.read("i", 16)
    require(count >= 0, "its size is negative")
    if block.kind == COMPRESSED:
        require(count == block.read("i", 0), "its size does not match its values")
        block.budget.spend(8 * count)
        return with_nan(_decompress(block, count))
    width = 4 if block.kind == SINGLE or block.size - ARRAY_HEAD == 4 * count else 8
    raw = block.part(ARRAY_HEAD, width * count)
    block.budget.spend(8 * count)
    return with_nan(np.frombuffer(raw, f"<f{width}"))


def matrix(block: Block) -> Floats:
    """(rows, columns) values of a vector, matrix or sym."""
    rows, columns = block.unpack("ii", 0)
    values = numbers(block)
    require(min(rows, columns) > 0, "its size is not positive")
    if block.kind == SYMMETRIC:
        return unpack_triangle(values, rows)
    require(rows * columns == len(values), "its size does not match its values")
    return values.reshape(columns, rows).T.copy()


def strings(block: Block, count: int, width: int) -> NDArray[Any]:
    """`count` cells of `width` bytes each."""
    raw = block.payload
    require(count >= 0 and count * width <= len(raw), "its size does not match its values")
    require(count <= len(block.file), "its size is not valid")  # cells of no width take no room
    block.budget.spend(count * (width + 8))
    values = np.full(count, "", dtype=object)
    if width:
        values[:] = [terminated(raw[start : start + width]) for start in range(0, count * width, width)]
    return values


def _decompress(block: Block, count: int) -> Floats:
    """Values are codes of a few bits each: offsets from `base`, or indices into a table of doubles."""
    exponent, flags, base = block.unpack("hHi", ARRAY_HEAD)
    width, run_codes = flags & 63, flags >> 6 & 255
    has_table, has_na = bool(flags & 1 << 14), bool(flags & 1 << 15)
    if width == 0 and has_na:
        return np.full(count, np.nan)
    if width > 32 or not -22 <= exponent <= 0 or (has_na and run_codes) or (has_table and exponent):
        raise Unreadable("its kind of compression is unknown; save it from EViews without compression")
    start = ARRAY_HEAD + 8
    stream = block.part(start, 4 * base if has_table else block.size - start)
    codes = _codes(stream, width) if width else np.zeros(count, dtype=np.int64)
    all_ones = 2**width - 1
    if run_codes and width:
        codes = _expand_runs(codes, count, width, run_codes)
    require(len(codes) >= count, "it has too few values")
    codes = codes[:count]
    missing = (codes == all_ones) & has_na
    if not has_table:
        return np.where(missing, np.nan, (base + codes) / 10.0**-exponent)
    table = np.frombuffer(block.part(start + len(stream), (block.size - start - len(stream)) // 8 * 8), "<f8")
    require(len(table) and (codes[~missing] < len(table)).all(), "its table of values is too short")
    return np.where(missing, np.nan, table[np.where(missing, 0, codes)])


def _codes(stream: memoryview, width: int) -> Integers:
    bits = np.unpackbits(np.frombuffer(stream, np.uint8), bitorder="little")
    codes = np.zeros(len(bits) // width, dtype=np.int64)
    for bit in range(width):
        codes |= bits[bit : len(codes) * width : width].astype(np.int64) << bit
    return codes


def _expand_runs(codes: Integers, count: int, width: int, run_codes: int) -> Integers:
    """A code of all ones is an escape: the next `run_codes` codes count repeats of the code before it."""
    repeats = np.ones(len(codes), dtype=np.int64)
    done, produced, previous = 0, 0, -1  # codes read, values they gave, and the last code that was a value
    for escape in np.flatnonzero(codes == 2**width - 1).tolist():
        if escape < done:  # part of a count
            continue
        if escape > done:
            produced, previous = produced + escape - done, escape - 1
        if produced >= count:  # only padding is left
            break
        done = escape + 1 + run_codes
        require(previous >= 0 and done <= len(codes), "a run of values is cut short")
        digits = codes[escape + 1 : done].tolist()
        run = min(sum(digit << width * place for place, digit in enumerate(digits)), count - produced)
        repeats[escape:done] = 0
        repeats[previous] += run
        produced += run
    return np.repeat(codes, repeats)
