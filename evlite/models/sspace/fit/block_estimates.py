"""A block's coefficients as what they mean: variances, correlations, damping and period."""

from __future__ import annotations

import numpy as np

from evlite.models.estimates import Estimates
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.translation import Translator
from evlite.numerics.tape.tape import Tape


def derived_estimates(compiled: Compiled, estimates: Estimates) -> Estimates | None:
    """With their covariance by the delta method."""
    reported = {
        label: node for expansion in compiled.expansions for label, node in expansion.reported.items()
    }
    if not reported:
        return None
    translator = Translator(Tape(len(compiled.names)), compiled.indices)
    registers = [translator.register(node) for node in reported.values()]
    run = translator.tape.run(dict(enumerate(estimates.values)))
    values = np.array([run.values[register] for register in registers])
    jacobian = np.nan_to_num(
        np.array([run.derivatives(register) for register in registers]), posinf=0, neginf=0
    )
    unknown = np.isnan(np.diag(estimates.covariance))
    covariance = jacobian @ np.nan_to_num(estimates.covariance) @ jacobian.T
    tainted = jacobian[:, unknown].any(axis=1) | unknown.all()
    covariance[tainted] = covariance[:, tainted] = np.nan
    return Estimates(list(reported), np.where(np.isfinite(values), values, np.nan), covariance)
