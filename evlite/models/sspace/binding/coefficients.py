"""Finding which names in a specification are coefficients, and what they hold."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.tree import Node
from evlite.models.coefficients import current_values
from evlite.models.likelihood.options import compiling
from evlite.models.sspace.binding import blocks
from evlite.models.sspace.compilation.compiler import Compiled, compile_model
from evlite.models.sspace.specification.parser import (
    Specification,
    SpecificationError,
    in_line,
    parse_specification,
)
from evlite.models.sspace.sspace import Results, StateSpace
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Coef
from evlite.objects.values import to_integer
from evlite.runtime.context import Context


@contextmanager
def working_on(context: Context, model: StateSpace) -> Iterator[None]:
    """Wrap any use of a model: say when the kernels compile, and where a faulty line was appended."""
    try:
        with compiling(context):
            yield
    except SpecificationError as error:
        if place := model.origins.get(error.source_line):
            error.add_trace(f"that line was appended at {place}")
        raise


def compiled_model(context: Context, model: StateSpace) -> Compiled:
    specification = parse_specification(tuple(model.lines))
    for warning in specification.warnings:
        context.warn(warning)
    plain = []
    for block in specification.blocks:
        with in_line(block.line):
            plain.append(blocks.resolved(context, block))
    return compile_model(
        specification, tuple(plain), tuple(_coefficients(context, specification, model.results))
    )


def _coefficients(
    context: Context, specification: Specification, results: Results | None
) -> Iterator[tuple[Node, str, int]]:
    """Each reference to a coefficient, with its vector and index. An estimated model outlives its vectors."""
    estimated = set(results.estimates.names).difference(results.allocated) if results else set()
    vectors = {name.partition("(")[0].lower() for name in estimated}
    for node in specification.references:
        name = node.name if isinstance(node, tree.Name) else tree.applied_name(node)
        found = context.find(name)
        if not isinstance(found, Coef) and name not in vectors:
            continue
        if isinstance(node, tree.Apply) and len(node.arguments) == 1:
            index = node.arguments[0]
            number = (
                int(index.value) if isinstance(index, tree.Number) else to_integer(context.evaluate(index))
            )
            yield node, name, number
        elif not isinstance(found, Coef) or found.values.size == 1:
            yield node, name, 1


def given_values(context: Context, compiled: Compiled) -> Floats:
    """The coef vectors' values, overridden by @param lines. NaN for a block's unset coefficients."""
    count = len(compiled.names) - len(compiled.allocated)
    theta = np.full(len(compiled.names), np.nan)
    theta[:count] = current_values(context, compiled.names[:count])
    for vector, index, value, line in compiled.specification.parameters:
        with in_line(line):
            name = f"{vector.upper()}({to_integer(context.evaluate(index))})"
            if name in compiled.names:
                theta[compiled.names.index(name)] = context.number(value)
            else:
                current_values(context, [name])  # unused is fine, but it must exist
    for name, value in zip(compiled.names[:count], theta, strict=False):
        if np.isnan(value):
            raise EvliteError(f"The starting value of {name} is NA.", f"Set it first: param {name.lower()} 0")
    return theta


def read_bounds(context: Context, compiled: Compiled) -> Floats:
    """(2, k): each coefficient's lower and upper limit, infinite for none."""
    bounds = np.full((2, len(compiled.names)), [[-np.inf], [np.inf]])
    for node, *limits, line in compiled.specification.bounds:
        with in_line(line):
            index = to_integer(context.evaluate(tree.children(node)[-1]))
            name = f"{tree.applied_name(node).upper()}({index})"
            if name not in compiled.names:
                raise EvliteError(
                    f"{name} is not a coefficient of the model.", f"It has {', '.join(compiled.names)}."
                )
            lower, upper = np.array([context.number(limit) for limit in limits])
            own = bounds[:, compiled.names.index(name)]
            own[:] = np.fmax(own[0], lower), np.fmin(own[1], upper)
            if not own[0] < own[1]:
                raise EvliteError(
                    f"The lower limit of {name} is not below its upper one.",
                    "To fix it, write the number in its place.",
                )
    return bounds
