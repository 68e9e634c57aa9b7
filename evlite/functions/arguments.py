"""What several families of functions do with their arguments."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from evlite.errors import EvliteError, shorten
from evlite.language.collation import coded
from evlite.language.tree import Name, Node, quote
from evlite.numerics.arrays import Floats, Mask
from evlite.objects.group import Group, data_matrix
from evlite.objects.matrix import Matrix, SVector, Vector
from evlite.objects.sample import NamedSample
from evlite.objects.scalar import String
from evlite.objects.series import Alpha, Series
from evlite.objects.values import describe, to_matrix, to_series
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import function


def register(names: str, run: Callable[..., Any], text: str, arguments: str, **details: Any) -> None:
    """Declare one of a family of functions that a loop makes. `arguments` are those of its example."""
    run.__doc__ = text
    function(*names.split(), example=f"{names.split()[0]}({arguments})", **details)(run)


def sample_mask(context: Context, sample: Node | None) -> Mask:
    """The observations of an optional sample argument, by default those of the current sample."""
    return context.mask() if sample is None else mask_of(context, context.evaluate(sample))


def mask_of(context: Context, value: Value) -> Mask:
    if isinstance(value, str | NamedSample):
        return context.mask(value.text if isinstance(value, NamedSample) else str(value))
    raise EvliteError(
        f"A sample is needed here, not {describe(value)}.",
        'Give a sample object or a string such as "1990 2000". To compare two values, use @pmax or @pmin.',
    )


def series_or_sample(context: Context, node: Node) -> Value:
    """An argument that may be either. Read plainly as a series, a sample object would become a dummy."""
    found = context.find(node.name) if isinstance(node, Name) else None
    return found if isinstance(found, NamedSample) else context.evaluate(node, series=True)


def group_data(context: Context, group: Group) -> Floats:
    """(observations in the page's range, members)."""
    if not group.members:
        raise EvliteError("The group has no members.", "Add some first: g.add x y.")
    return data_matrix(context, group.members)


def observations(context: Context, x: Value, sample: Node | None = None) -> Floats:
    """A matrix's elements column by column, or the values of a series in a sample. NAs are kept."""
    if isinstance(x, Matrix):
        if sample is not None:
            raise EvliteError(f"A sample applies to a series, not to {describe(x)}.")
        return x.values.ravel(order="F")
    if isinstance(x, Group):
        return group_data(context, x)[sample_mask(context, sample)].ravel(order="F")
    if isinstance(x, float) and not context.workfiles:
        return np.array([x])
    values = to_series(x, len(context.page)).values
    if sample is None and (rows := context.short_sample()):
        return values[rows][context.mask()[rows]]
    return values[sample_mask(context, sample)]


def one_of(text: str, choices: Collection[str], what: str) -> str:
    """A string argument that picks an option, in lower case."""
    if text.lower() not in choices:
        raise EvliteError(f'"{shorten(text)}" is not {what}.', f"Use {', '.join(map(quote, choices))}.")
    return text.lower()


def named_parameters(run: Callable[..., Any], required: Sequence[str], optional: str = "") -> None:
    """Give the `*arguments` of `run` names, so that calls are counted and the help can show them."""
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    supplied = [p for p in inspect.signature(run).parameters.values() if p.kind is kind]
    written = [inspect.Parameter(name, kind, annotation="Value") for name in required]
    written += [inspect.Parameter(name, kind, annotation="Value", default=0) for name in optional.split()]
    run.__signature__ = inspect.Signature(supplied + written)  # type: ignore[attr-defined]


def at_least(least: int, value: int, what: str) -> int:
    if value < least:
        raise EvliteError(f"{what} must be {least} or more, not {value}.")
    return value


def as_numbers(x: Value) -> tuple[Value, list[str] | None]:
    """An alpha or svector as positions among its ordered strings, and those. Anything else as it is."""
    if not isinstance(x, (Alpha, SVector)):
        return x, None
    levels, (positions,) = coded(x.values)
    return (Series if isinstance(x, Alpha) else Vector)(positions), levels


def letter(context: Context, node: Node | None, default: str) -> str:
    """A one-letter option, which may come without its quotes."""
    is_bare = (
        isinstance(node, Name) and len(node.name) == 1 and not isinstance(context.find(node.name), String)
    )
    return default if node is None else str(node) if is_bare else context.string(node)


def whole_range(context: Context, x: Value) -> Matrix:
    """A matrix, or a series as a vector of all its observations, whatever the sample."""
    return Vector.of(x.values) if isinstance(x, Series) else to_matrix(context, x)
