"""Members and procs of matrices and svectors: sizes, parts and labels."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError, did_you_mean
from evlite.language.words import quote_if_needed, split_commas, split_words
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import MATRIX_KINDS, Grid, Matrix, SVector, Sym, Vector, checked_shape
from evlite.objects.values import describe, matrix_of, to_integer
from evlite.runtime.call import Call
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import member, proc

_KINDS = f"{MATRIX_KINDS} svector"
_AXES = ("row", "column")


def _labels(grid: Grid, axis: int) -> list[str]:
    return (grid.row_labels, grid.column_labels)[axis][: grid.values.shape[axis]]


def _position(grid: Grid, axis: int, which: Value) -> int:
    if isinstance(which, str):
        labels = [label.lower() for label in _labels(grid, axis)]
        if which.lower() not in labels:
            raise EvliteError(f'No {_AXES[axis]} has the label "{which}".', did_you_mean(which, labels))
        return labels.index(which.lower())
    index = to_integer(which)
    if not 1 <= index <= grid.values.shape[axis]:
        raise EvliteError(f"There is no {_AXES[axis]} {index:g} in {describe(grid)}.", "Indices start at 1.")
    return index - 1


def _chosen(grid: Grid, axis: int, which: Value | None, drop: bool = False) -> list[int]:
    """Positions from 0, for a number, a label, or a vector of either. None is all of them."""
    everything = range(grid.values.shape[axis])
    if which is None:
        return list(everything)
    items = which.values.ravel().tolist() if isinstance(which, Grid) else [which]
    positions = [_position(grid, axis, item) for item in items]
    return sorted(set(everything) - set(positions)) if drop else positions


def _part(grid: Grid, rows: Value | None, columns: Value | None, drop: bool = False) -> Grid:
    kept = _chosen(grid, 0, rows, drop), _chosen(grid, 1, columns, drop)
    checked_shape(*map(len, kept))
    values = grid.values[np.ix_(*kept)]
    if isinstance(grid, SVector):
        return SVector(values.reshape(-1, 1))
    return Sym(values) if isinstance(grid, Sym) and kept[0] == kept[1] else matrix_of(values)


@member(_KINDS, "@rows")
def row_count(grid: Grid) -> int:
    """The number of rows."""
    return grid.values.shape[0]


@member(_KINDS, "@cols")
def column_count(grid: Grid) -> int:
    """The number of columns."""
    return grid.values.shape[1]


@member(_KINDS, "@row")
def row(grid: Grid, rows: Value) -> Grid:
    """The rows picked by a number, a label, or a vector of either. One row comes as a column vector."""
    picked = _part(grid, rows, None)
    return picked if isinstance(rows, Grid) or isinstance(picked, SVector) else Vector.of(picked.values)


@member(_KINDS, "@col")
def column(grid: Grid, columns: Value) -> Grid:
    """The columns picked by a number, a label, or a vector of either."""
    return _part(grid, None, columns)


@member(MATRIX_KINDS, "@sub")
def part(grid: Grid, rows: Value, columns: Value | None = None) -> Grid:
    """The rows and columns picked. With one argument, a sym stays a sym."""
    return _part(grid, rows, rows if columns is None and isinstance(grid, Sym) else columns)


@member(_KINDS, "@droprow")
def without_rows(grid: Grid, rows: Value) -> Grid:
    """All but the rows picked."""
    return _part(grid, rows, None, drop=True)


@member(MATRIX_KINDS, "@dropcol")
def without_columns(grid: Grid, columns: Value) -> Grid:
    """All but the columns picked."""
    return _part(grid, None, columns, drop=True)


@member(MATRIX_KINDS, "@dropboth", "@drop")
def without_both(grid: Grid, rows: Value, columns: Value | None = None) -> Grid:
    """All but the rows and columns picked. One argument picks both."""
    return _part(grid, rows, rows if columns is None else columns, drop=True)


@member(MATRIX_KINDS, "@t")
def transposed(matrix: Matrix) -> Matrix:
    """The transpose."""
    return Sym(matrix.values.copy()) if isinstance(matrix, Sym) else matrix_of(matrix.values.T.copy())


@member(MATRIX_KINDS, "@diag")
def diagonal(matrix: Matrix) -> Matrix:
    """The diagonal, as a vector."""
    return Vector.of(np.diagonal(matrix.values))


def _declare_labels(axis: int, short: str, field: str) -> None:
    def read(grid: Grid) -> str:
        return " ".join(map(quote_if_needed, _labels(grid, axis)))

    def find(grid: Grid, label: str) -> int:
        return _position(grid, axis, label) + 1

    def write(context: Context, grid: Grid, call: Call) -> None:
        if not call.words:
            raise call.usage_error(f"{call.entry.name} needs labels.")
        size = grid.values.shape[axis]
        unlabelled = [f"{short[0].upper()}{index + 1}" for index in range(len(call.words), size)]
        setattr(grid, field, call.words[:size] + unlabelled)

    def clear(context: Context, grid: Grid, call: Call) -> None:
        call.expect_no_arguments()
        setattr(grid, field, [])

    read.__doc__ = f"The {_AXES[axis]} labels, separated by blanks."
    find.__doc__ = f"The number of the {_AXES[axis]} with a label."
    write.__doc__ = f"Label the {_AXES[axis]}s. Quote a label that holds blanks."
    clear.__doc__ = f"Remove the {_AXES[axis]} labels."
    member(_KINDS, f"@{short}labels")(read)
    member(_KINDS, f"@i{short}")(find)
    setter, clearer = f"set{short}labels", f"clear{short}labels"
    proc(_KINDS, setter, syntax=f"name.{setter} label ...", example=f'm.{setter} low "very high"')(write)
    proc(_KINDS, clearer, syntax=f"name.{clearer}", example=f"m.{clearer}")(clear)


_declare_labels(0, "row", "row_labels")
_declare_labels(1, "col", "column_labels")


def bracketed_arguments(call: Call, least: int, most: int) -> list[str]:
    """The expressions in `name(a, b)` or `name a b`, for an entry declared with `free_text`."""
    words = split_words(call.raw)
    if len(words) == 1 and words[0][0] + words[0][-1] == "()":
        words = split_commas(words[0][1:-1])
    if not least <= len(words) <= most or not all(words):
        raise call.usage_error(f"{call.entry.name} has the wrong number of arguments.")
    return words


@proc(_KINDS, "resize", syntax="name.resize(rows[, columns])", example="m.resize(4, 2)", free_text=True)
def resize(context: Context, grid: Grid, call: Call) -> None:
    """Change the size, keeping the elements that overlap. New ones are 0."""
    texts = bracketed_arguments(call, *((2, 2) if grid.kind == "matrix" else (1, 1)))
    size = [to_integer(context.evaluate(text)) for text in texts]
    grid.values = grid.resized(checked_shape(*(grid if isinstance(grid, Matrix) else Vector).shape_for(size)))


@proc(_KINDS, "showlabels", syntax="name.showlabels 0 | 1", example="m.showlabels 1")
def show_labels(context: Context, grid: Grid, call: Call) -> None:
    """Accepted for EViews' sake: a sheet shows the labels whenever there are any."""
    if not context.number(call.raw):
        context.warn("showlabels 0 only changes looks, and is ignored. clearrowlabels removes labels.")


def _first_coefficients(context: Context, vector: Matrix, call: Call) -> Floats:
    """As much of C as the vector has elements, as a view."""
    call.expect_no_arguments()
    values = context.get_as("c", Matrix).values
    if vector.values.size > len(values):
        raise EvliteError(f"C has {len(values)} elements, too few for {describe(vector)}.")
    return values[: vector.values.size, 0]


@proc("vector rowvector coef", "getglobalc", syntax="name.getglobalc", example="start.getglobalc")
def get_global_c(context: Context, vector: Matrix, call: Call) -> None:
    """Fill the vector with the first elements of C."""
    vector.values = _first_coefficients(context, vector, call).reshape(vector.values.shape).copy()


@proc("vector rowvector coef", "setglobalc", syntax="name.setglobalc", example="start.setglobalc")
def set_global_c(context: Context, vector: Matrix, call: Call) -> None:
    """Copy the vector to the first elements of C."""
    _first_coefficients(context, vector, call)[:] = vector.values.ravel()
