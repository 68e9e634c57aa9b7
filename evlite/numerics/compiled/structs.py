"""Named arrays and numbers that Python and the kernels share, through one pointer.

A struct is a row of 64-bit words. A number takes one, and so does a nested struct. An array takes its
address and then its shape.
"""

from __future__ import annotations

import math
import typing
from functools import cache
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evlite.numerics.arrays import Floats

LANES = 8  # kernels take this many numbers at a time, from rows that are padded to a multiple of it

Vector = Annotated[Floats, "float64", 1]
Matrix = Annotated[Floats, "float64", 2]
Cube = Annotated[Floats, "float64", 3]
# Unsigned, so that compiled code need not allow for indices that count from the end.
Indices = Annotated[NDArray[np.uint32], "uint32", 1]
Table = Annotated[NDArray[np.uint32], "uint32", 2]


class Field(NamedTuple):
    word: int
    kind: Any  # int, float, bool, a class of struct, or the name of an array's type of element
    dimensions: int = 0


@cache
def fields(cls: Any) -> dict[str, Field]:
    found, word = {}, 0
    for name, hint in typing.get_type_hints(cls, include_extras=True).items():
        found[name] = Field(word, *getattr(hint, "__metadata__", (hint,)))
        word += 1 + found[name].dimensions
    return found


def padded(size: int) -> int:
    return -(-size // LANES) * LANES


class Struct:
    """Subclasses annotate their fields with the array types above, int, float, bool or another struct.

    An array field is given an array, which is shared if it has the right type and layout, or a shape as a
    tuple, for zeros that start on a cache line. Left out, an array is empty and a number zero. Both sides
    may change numbers and the elements of arrays, but neither may replace an array or a struct.
    """

    def __init__(self, **given: Any) -> None:
        layout, own = fields(self.__class__), vars(self)  # type: ignore[arg-type]
        words: list[int] = []
        places, size = {}, 0
        for name, (word, kind, dimensions) in layout.items():
            value = given.pop(name, None)
            if not dimensions:
                if isinstance(value, Struct):
                    own[name], value = value, value.address
                words.append(int(np.float64(value).view(np.int64) if kind is float and value else value or 0))
            elif isinstance(value, tuple) or value is None:
                shape = value or (0,) * dimensions
                places[name] = word, size, shape
                words += (8 * size, *shape)
                size += padded(math.prod(shape))
            else:
                own[name] = array = np.ascontiguousarray(value, dtype=kind)
                words += (array.ctypes.data, *array.shape)
            assert len(words) == word + 1 + dimensions, f"{name} has the wrong number of dimensions"
        assert not given, f"no such fields: {list(given)}"
        # One allocation serves all the zeros. The system commits only the pages that are written.
        memory = np.zeros(size + LANES + len(words))
        address = memory.ctypes.data
        skipped = -address % (8 * LANES)
        for word, _, _ in places.values():
            words[word] += address + skipped
        own.update(_zeros=memory[skipped // 8 :], _places=places, _floats=memory[size + LANES :])
        own.update(_words=own["_floats"].view(np.int64), _address=address + 8 * (size + LANES))
        own["_words"][:] = words

    @property
    def address(self) -> int:
        return vars(self)["_address"]

    if not typing.TYPE_CHECKING:  # so that mypy still knows a misspelt field

        def __getattr__(self, name):
            if name not in fields(type(self)):
                raise AttributeError(name)
            word, kind, dimensions = fields(type(self))[name]
            if not dimensions:
                return kind((self._floats if kind is float else self._words)[word])
            _, first, shape = self._places[name]
            array = self._zeros[first:].view(kind)[: math.prod(shape)].reshape(shape)
            return vars(self).setdefault(name, array)

        def __setattr__(self, name, value):
            word, kind, _ = fields(type(self))[name]
            assert kind in (int, float, bool), f"{name} cannot be replaced"
            (self._floats if kind is float else self._words)[word] = value

    def __reduce__(self) -> Any:
        raise TypeError("a struct holds addresses, so it cannot be copied or sent to another process")
