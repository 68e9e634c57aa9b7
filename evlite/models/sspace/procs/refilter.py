"""The `refilter` proc: new data under old estimates."""

from __future__ import annotations

from dataclasses import replace

from evlite.models.sspace.binding.coefficients import compiled_model, working_on
from evlite.models.sspace.binding.data import read_sample, sample_rows
from evlite.models.sspace.fit.results import refiltered
from evlite.models.sspace.procs.stored import estimated_values
from evlite.models.sspace.sspace import StateSpace
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc


@proc("sspace", "refilter", syntax="name.refilter [new_name]", example="ss.refilter", shows="output")
def refilter(context: Context, model: StateSpace, call: Call) -> None:
    """Run the filter over the current sample and the present data, keeping the estimates and their
    covariance.

    The sample may be longer or quite another. With a name, the result is a new sspace.
    """
    if len(call.words) > 1:
        raise call.usage_error("refilter takes at most one name.")
    with working_on(context, model):
        compiled = compiled_model(context, model)
        data = read_sample(context, compiled, sample_rows(context))
        results = refiltered(model.estimated(), data, estimated_values(model, compiled))
    if call.words:
        context.existing(call.words[0], StateSpace)
        context.store(call.words[0], replace(model.copy(), results=results))
    else:
        model.results = results
