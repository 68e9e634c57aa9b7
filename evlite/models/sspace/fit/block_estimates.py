"""A block's coefficients as what they mean: variances, correlations, damping and period."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from evlite.models.coefficients import Formula
from evlite.models.estimates import Estimates
from evlite.numerics.arrays import Floats
from evlite.runtime.context import Context

if TYPE_CHECKING:
    from evlite.language.tree import Node
    from evlite.models.sspace.compilation.compiler import Compiled


def derived_estimates(context: Context, compiled: Compiled, estimates: Estimates) -> Estimates | None:
    """With their covariance by the delta method."""
    reported = {
        label: node for expansion in compiled.expansions for label, node in expansion.reported.items()
    }
    if not reported:
        return None
    values, jacobian = np.zeros(len(reported)), np.zeros((len(reported), len(compiled.names)))
    for row, node in enumerate(reported.values()):
        used = compiled.coefficients_in(node)
        formula = _formula(context, node, [str(compiled.coefficients[index]) for index in used])
        values[row] = formula.value(estimates.values[used])[0]
        jacobian[row, used] = np.nan_to_num(formula.jacobian(estimates.values[used])[0])
    return Estimates(list(reported), values, jacobian @ estimates.covariance @ jacobian.T)


def _formula(context: Context, node: Node, names: Sequence[str]) -> Formula:
    def evaluate(part: Node) -> Floats:
        return np.array([context.evaluate(part, series=True)], dtype=float)  # as for a series, 0/0 is NA

    return Formula(node, names, evaluate)
