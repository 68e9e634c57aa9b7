"""The rules for blocks that depend on the workfile: what listed names hold, and how dates are spaced."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.tree import Node
from evlite.models.coefficients import with_plain_indices
from evlite.models.sspace.specification.blocks import Block, Form
from evlite.numerics.arrays import Floats
from evlite.runtime.context import Context
from evlite.workfile.calendar import Calendar


def resolved(context: Context, block: Block) -> Block:
    """The block with what decides its structure made plain: unset entries of T, and a damping of one."""
    if block.ignored:
        context.warn(f"TYPE= overrides {' and '.join(block.ignored)} in the block {block.name.upper()}.")
    if block.transition and block.transition.listed:
        listed = tuple(
            tree.ZERO if _is_unset(context, node, block) else node for node in block.transition.listed
        )
        block = replace(block, transition=replace(block.transition, listed=listed))
    if block.rho is not None and not with_plain_indices(context, block.rho)[1]:
        value = context.evaluate(block.rho, series=True)
        block = replace(block, rho=tree.ONE) if value == 1.0 else block
    return block


def _is_unset(context: Context, node: Node, block: Block) -> bool:
    if not isinstance(node, tree.Name) or node.name[0] == "@":
        return False
    if node != tree.NA and context.find(node.name) is None:
        context.warn(
            f"{node.name.upper()} is not defined, so it is a structural zero in T of {block.name.upper()}."
        )
        return True
    value = context.evaluate(node, series=True)
    return isinstance(value, float) and np.isnan(value)


def gaps(calendar: Calendar, rows: slice) -> Floats:
    """The time from each row to the next, in periods of the page's frequency, or in days if it is daily."""
    steps = np.diff(calendar.periods) / (7 if calendar.frequency == "w" else 1)
    return np.append(steps, steps[-1:] if len(steps) else 1.0)[rows]


def check_block(block: Block, calendar: Calendar, rows: slice, evaluate: Callable[[Node], Floats]) -> None:
    """`evaluate` gives an expression's values in `rows`, at the starting coefficients."""
    if (
        block.type
        and not block.continuous
        and not Calendar(calendar.frequency, calendar.periods[rows]).is_regular
    ):
        raise EvliteError(
            f"TYPE={block.type.upper()} needs regularly spaced dates, but the sample has gaps.",
            "Put the data on a regular page, with NA in the gaps. Only TYPE=CYCLE(CT) and blocks "
            "without a type work on irregular dates.",
        )
    forms = {"COV": block.cov, "SLOPECOV": block.slopecov, "COV1": block.cov1}
    for label, form in forms.items():
        size = block.dim - (block.diffuse if label == "COV1" else 0)
        if form is not None and form.listed is not None and size:
            _check_covariance(label, form, size, evaluate)
    if block.rho is not None:
        rho = _constant("RHO", evaluate(block.rho))
        if not (0 < rho < 1 or block.rho == tree.ONE):
            hint = "A coefficient must start strictly inside that range. Leave RHO out to have it estimated."
            raise EvliteError(f"RHO must be above 0 and at most 1, but it is {rho:g}.", hint)
    shortest = 0 if block.continuous else 2
    if block.period is not None and not (period := _constant("PERIOD", evaluate(block.period))) > shortest:
        hint = "Leave PERIOD out to have it estimated."
        raise EvliteError(
            f"The PERIOD of the cycle must be larger than {shortest}, but it is {period:g}.", hint
        )


def _constant(label: str, values: Floats) -> float:
    if np.any(values != values[0]) and not np.isnan(values).all():
        raise EvliteError(
            f"{label} must be constant, and cannot depend on a series.",
            "Use numbers, scalars or coefficients.",
        )
    return float(values[0])


def _check_covariance(label: str, form: Form, size: int, evaluate: Callable[[Node], Floats]) -> None:
    matrices = np.array([[evaluate(node) for node in row] for row in form.matrix(size)]).transpose(2, 0, 1)
    if np.isnan(matrices).any():
        hint = "Write 0 for a zero. Only T treats unset entries as zeros."
        raise EvliteError(f"The list of {label} has an entry that is unset or NA.", hint)
    for values in matrices.reshape(len(matrices), -1).T if label == "COV1" else []:
        _constant(label, values)
    scale = np.abs(matrices).max(axis=(1, 2))
    listed = form.matrix(size)
    estimated_apart = any(
        {part for part in tree.walk(listed[i][j]) if isinstance(part, tree.Apply)}
        != {part for part in tree.walk(listed[j][i]) if isinstance(part, tree.Apply)}
        for i in range(size)
        for j in range(i)
    )
    if estimated_apart or np.any(
        np.abs(matrices - matrices.transpose(0, 2, 1)).max(axis=(1, 2)) > 1e-12 * scale
    ):
        raise EvliteError(
            f"The list of {label} is not symmetric.", "Entry (i,j) must be the same as entry (j,i)."
        )
    if np.any(np.linalg.eigvalsh(matrices)[:, 0] < -1e-10 * scale):
        hint = "No variance may be negative, and no correlation beyond 1. Check the starting values too."
        raise EvliteError(f"The list of {label} is not positive semidefinite.", hint)
