"""The `ml` proc, which takes an sspace through each stage in turn."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError
from evlite.models.coefficients import write_values
from evlite.models.likelihood.options import SEARCH_OPTIONS, read_method, read_starts
from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.binding.coefficients import compiled_model, given_values, read_bounds, working_on
from evlite.models.sspace.binding.data import check_blocks, read_sample, sample_rows
from evlite.models.sspace.binding.priors import read_priors
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.fit.estimation import Request, estimate
from evlite.models.sspace.fit.results import results_of
from evlite.models.sspace.sspace import StateSpace
from evlite.objects.series import Series
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc

OPTIONS = {
    **SEARCH_OPTIONS,
    "cov=": "ordinary (default), or huber or white for the sandwich",
    "covinfo=": "opg (default) or hessian",
    "init=": "exact for the exact diffuse start, the default with blocks; eviews for EViews' large prior",
    "p": "show the output",
    "s": "accepted; no effect",
}


@proc(
    "sspace",
    "ml",
    syntax="name.ml(options)",
    example="ss.ml(m=1000, c=1e-6)",
    options=OPTIONS,
    shows="output",
)
def maximum_likelihood(context: Context, model: StateSpace, call: Call) -> None:
    """Estimate by maximum likelihood over the current sample. With no coefficients, just run the filter.

    The search starts from the coef vectors and @param lines, and writes the estimates back. Failure to
    converge is no error: the status line says so, @converged is 0, and the output explains.
    """
    call.expect_no_arguments()
    with working_on(context, model):
        compiled = compiled_model(context, StateSpace(model.lines))
        data, request = _bind(context, model, compiled, call)
        estimation = estimate(data, request)
        results = results_of(estimation, call.options.text.upper())
    count = len(compiled.names) - len(compiled.allocated)
    write_values(context, compiled.names[:count], results.estimates.values[:count])
    model.results = results
    if estimation.warning:
        context.warn(estimation.warning)
    if estimation.found.interrupted:
        context.console.show(context.view_of(f"{call.name}.output"), call.name)
        raise KeyboardInterrupt
    if not results.converged and request.method.most_iterations:
        context.warn(f"{call.name.upper()} did not converge. Its output says why: show {call.name}")


def _bind(context: Context, model: StateSpace, compiled: Compiled, call: Call) -> tuple[Data, Request]:
    """All that the estimation needs from the workfile and the options."""
    exact = call.choice("init", ("eviews", "exact"), "exact" if compiled.expansions else "eviews") == "exact"
    rows, theta = sample_rows(context), given_values(context, compiled)
    check_blocks(context, compiled, rows, theta)
    data = read_sample(context, compiled, rows)
    if np.isnan(data.y).all():
        raise EvliteError(
            "The sample has no valid observation of any signal.",
            "Check smpl, the signals and their regressors.",
        )
    if model.results is None:
        _warn_of_hidden_series(context, compiled)
    elif compiled.allocated and model.results.estimates.names == compiled.names:
        theta = np.where(np.isnan(theta), model.results.estimates.values, theta)
    priors, many = read_priors(context, compiled), read_starts(context, call, compiled.names)
    return data, Request(theta, priors, exact, read_method(call), read_bounds(context, compiled), many)


def _warn_of_hidden_series(context: Context, compiled: Compiled) -> None:
    blocks = [expansion.block.name for expansion in compiled.expansions]
    for noun, names in (
        ("state", compiled.states),
        ("block", blocks),
        ("named error", compiled.specification.errors),
    ):
        if name := next((name for name in names if isinstance(context.find(name), Series)), None):
            context.warn(f"{name.upper()} is both a {noun} and a series. In the sspace it means the {noun}.")
