"""An sspace from the text and estimates that EViews stored in a workfile."""

from __future__ import annotations

import numpy as np

from evlite.models.estimates import Estimates
from evlite.models.sspace.fit.initialisation import from_priors
from evlite.models.sspace.sspace import Initialisation, Results, StateSpace
from evlite.numerics.arrays import Floats


def restored_sspace(
    lines: list[str],
    *,
    sample: str,
    valid_observations: int,
    header: list[str],
    states: list[str],
    signals: list[str],
    estimates: Estimates,
    log_likelihood: float,
    initial: tuple[Floats, Floats],
    final: tuple[Floats, Floats],
) -> StateSpace:
    """`header` holds the stored heading lines and options. `initial` and `final` are (mean, covariance).

    The stored first state serves as the prior, so the model works even if its prior objects are gone.
    """
    headings = [line for line in header if " " in line.strip()]
    options = ", ".join(line for line in header if line.strip() and line not in headings)
    if not any(line.startswith("Date:") for line in headings):
        headings.insert(1, "Date: (estimated in EViews)")  # so that the rows below keep their numbers
    start = from_priors(initial, range(len(states)), exact=False)
    if np.isnan(np.diag(initial[1])).all():
        start = Initialisation(diffuse=start.diffuse, mean=start.mean)
    results = Results(
        sample=sample,
        estimates=estimates,
        log_likelihood=log_likelihood,
        converged=not estimates.names or any(line.startswith("Convergence achieved") for line in headings),
        header=headings,
        states=states,
        signals=signals,
        periods=valid_observations,
        initialisation=start,
        initial_state=initial[0],
        initial_covariance=initial[1],
        final_state=final[0],
        final_covariance=final[1],
        options=options,
    )
    return StateSpace(lines, results)
