"""The matrix family: matrix, vector, rowvector, coef and sym, and svector for strings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.numerics.arrays import Floats
from evlite.objects.declaration import declare_and_assign, declared_size
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.page import OBJECT_TYPES, WorkfileObject

MATRIX_KINDS = "matrix vector rowvector coef sym"
MOST_ELEMENTS = 250_000_000  # 2 GB


def check_size(rows: float, columns: float = 1) -> None:
    """Refuse a matrix that could only exhaust the memory."""
    if rows * columns > MOST_ELEMENTS:
        raise EvliteError(
            f"A matrix of {rows:,.15g} by {columns:,.15g} is too large.",
            f"The limit is {MOST_ELEMENTS:,} elements. Check the expression that gives the size.",
        )


def checked_shape(rows: int, columns: int = 1) -> tuple[int, int]:
    """A size that a program asked for."""
    if rows < 1 or columns < 1:
        raise EvliteError(f"A matrix cannot be {rows:g} by {columns:g}.", "Each size must be 1 or more.")
    check_size(rows, columns)
    return rows, columns


@dataclass(eq=False)
class Grid(WorkfileObject):
    """What matrices and svectors share. `values` is always 2-D: a vector is (n, 1)."""

    default_view = "sheet"

    values: NDArray[Any]
    row_labels: list[str] = field(default_factory=list, kw_only=True)
    column_labels: list[str] = field(default_factory=list, kw_only=True)

    @property
    def shape_text(self) -> str:
        return "{}x{}".format(*self.values.shape)

    def copy(self) -> Self:
        labels = {name: getattr(self, name).copy() for name in ("labels", "row_labels", "column_labels")}
        return type(self)(self.values.copy(order="K"), **labels)

    def element(self, indices: Sequence[int]) -> float | str:
        return self.values.item(self._cell(indices))

    def set_element(self, indices: Sequence[int], value: float | str) -> None:
        self.values[self._cell(indices)] = value

    def resized(self, shape: tuple[int, int]) -> NDArray[Any]:
        """The values in another shape: what overlaps is kept, and the rest is 0 or empty."""
        values = np.full(shape, "" if self.values.dtype == object else 0.0, dtype=self.values.dtype)
        rows, columns = map(min, shape, self.values.shape)
        values[:rows, :columns] = self.values[:rows, :columns]
        return values

    def _cell(self, indices: Sequence[int]) -> tuple[int, int]:
        rows, columns = self.values.shape
        if len(indices) == 2:
            row, column = indices
        elif len(indices) == 1 and 1 in (rows, columns):
            row, column = (indices[0], 1) if columns == 1 else (1, indices[0])
        else:
            raise EvliteError(f"An element of a {self.shape_text} {self.kind} needs a row and a column.")
        if not (1 <= row <= rows and 1 <= column <= columns):
            raise EvliteError(
                f"Element ({','.join(map(str, indices))}) is outside this {self.shape_text} {self.kind}.",
                "Indices start at 1. Declare the object with a larger size, or correct the index.",
            )
        return row - 1, column - 1


@dataclass(eq=False)
class Matrix(Grid):
    """float64 values, with NaN for NA. Also the base of the other numeric kinds."""

    kind = "matrix"

    @classmethod
    def shape_for(cls, size: Sequence[int]) -> tuple[int, int]:
        """The shape that a declaration's numbers ask for."""
        return size[0], size[1] if len(size) > 1 else 1

    def fitted(self, values: Floats) -> Floats:
        """A copy of assigned values in this kind's shape, or an error if they cannot take it."""
        return values.copy()


@dataclass(eq=False)
class Vector(Matrix):
    kind = "vector"

    @classmethod
    def of(cls, values: Any) -> Vector:
        return cls(np.array(values, dtype=float).reshape(-1, 1))

    def fitted(self, values: Floats) -> Floats:
        return _as_line(values, self.kind).reshape(-1, 1)


@dataclass(eq=False)
class Coef(Vector):
    kind = "coef"


@dataclass(eq=False)
class RowVector(Matrix):
    kind = "rowvector"

    @classmethod
    def shape_for(cls, size: Sequence[int]) -> tuple[int, int]:
        return 1, size[0]

    def fitted(self, values: Floats) -> Floats:
        return _as_line(values, self.kind).reshape(1, -1)


@dataclass(eq=False)
class Sym(Matrix):
    kind = "sym"

    @classmethod
    def shape_for(cls, size: Sequence[int]) -> tuple[int, int]:
        if size[0] != size[-1]:
            raise EvliteError("A sym is square.", "Give one size: sym(3) s.")
        return size[0], size[0]

    def fitted(self, values: Floats) -> Floats:
        if values.shape[0] != values.shape[1]:
            raise EvliteError("A {}x{} matrix cannot be assigned to a sym.".format(*values.shape))
        return np.where(np.tri(len(values), dtype=bool), values, values.T)

    def set_element(self, indices: Sequence[int], value: float | str) -> None:
        row, column = self._cell(indices)
        self.values[row, column] = self.values[column, row] = value


@dataclass(eq=False)
class SVector(Grid):
    """An (n, 1) object array of str."""

    kind = "svector"

    @classmethod
    def of(cls, texts: Sequence[str]) -> SVector:
        return cls(np.array(texts, dtype=object).reshape(-1, 1))


def _as_line(values: Floats, kind: str) -> Floats:
    if 1 not in values.shape:
        raise EvliteError(
            "A {}x{} matrix cannot be assigned to a {}.".format(*values.shape, kind),
            "Declare the target as a matrix, or take one column with @columnextract.",
        )
    return values.flatten()


def declare_grid(context: Context, call: Call) -> None:
    """Declare a matrix object, filled with zeros. Redeclaring resizes it and keeps what overlaps.

    Assigning a number sets every element. Assigning a matrix resizes the target.
    """
    wanted = OBJECT_TYPES[call.entry.declares]
    assert issubclass(wanted, Grid)
    size = declared_size(context, call, 2)
    if wanted not in (Matrix, Sym) and len(size) == 2:
        if 1 not in size:
            raise call.usage_error(f"A {wanted.kind} has one size, not {size[0]} by {size[1]}.")
        size = [max(size)]
    shape = (wanted if issubclass(wanted, Matrix) else Vector).shape_for(size or [1])
    check_size(*shape)

    def create(name: str) -> None:
        old = context.find(name)
        if isinstance(old, Matrix) and {type(old), wanted} == {Vector, RowVector}:  # assignment turns them
            context.store(name, wanted(old.values.T.copy(), labels=old.labels))
        old = context.existing(name, wanted)
        if old is not None and (not size or old.values.shape == shape):
            return
        values = (old or (SVector.of([]) if wanted is SVector else Vector.of([]))).resized(shape)
        context.store(name, wanted(values, labels=dict(old.labels) if old else {}))

    declare_and_assign(context, call, create)


for _kind in (*MATRIX_KINDS.split(), "svector"):
    _size, _example = ("rows, columns", "3, 2") if _kind == "matrix" else ("n", "3")
    command(
        _kind,
        *["vec"] * (_kind == "vector"),
        syntax=f"{_kind}({_size}) name [= expression]",
        example=f"{_kind}({_example}) m",
        declares=_kind,
        positional=True,
    )(declare_grid)
