"""Procs that make series, groups and models from an estimated sspace."""

from __future__ import annotations

import time

from evlite.errors import EvliteError
from evlite.language.formula import dependent_name
from evlite.language.source import strip_comment
from evlite.models.named_series import free_names
from evlite.models.sspace.binding.coefficients import compiled_model, working_on
from evlite.models.sspace.binding.data import read_sample, sample_rows
from evlite.models.sspace.fit.filtering import run_paths
from evlite.models.sspace.fit.quantities import (
    SIGNAL_QUANTITIES,
    STATE_QUANTITIES,
    series_types,
    series_values,
)
from evlite.models.sspace.procs.draws import DRAWS_OPTION, read_draws
from evlite.models.sspace.procs.fixed_text import fixed_block, with_numbers
from evlite.models.sspace.procs.output_series import (
    GROUP_OPTION,
    group_series,
    output_names,
    signal_output_names,
    store_output,
)
from evlite.models.sspace.procs.stored import current_model, filtered
from evlite.models.sspace.sspace import StateSpace
from evlite.numerics.arrays import Floats
from evlite.numerics.maximiser.fitting import Fitter
from evlite.numerics.maximiser.search import Settings
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc


@proc(
    "sspace",
    "makestates",
    syntax="name.makestates(options) [names | pattern]",
    example="ss.makestates(t=smooth) *_sm",
    options={"t=": ", ".join(series_types(STATE_QUANTITIES)), **GROUP_OPTION, **DRAWS_OPTION},
)
def make_states(context: Context, model: StateSpace, call: Call) -> None:
    """Make a series for each state, over the estimation sample. The default type is pred.

    Without names, each takes its own with the first free number: LEVEL01.
    """
    kind, run = call.choice("t", list(series_types(STATE_QUANTITIES))), filtered(context, model)
    names = output_names(call.words or free_names(context, run.compiled.states), run.compiled.states, "state")
    draws = read_draws(context, call, model, run, kind.endswith("se"))
    store_output(context, call, names, series_values(run, STATE_QUANTITIES, kind, draws), run.data.rows)


@proc(
    "sspace",
    "makesignals",
    syntax="name.makesignals(options) [names | pattern]",
    example="ss.makesignals(t=stdresid) *_res",
    options={"t=": ", ".join(series_types(SIGNAL_QUANTITIES)), **GROUP_OPTION, **DRAWS_OPTION},
)
def make_signals(context: Context, model: StateSpace, call: Call) -> None:
    """Make a series for each signal, over the estimation sample. The default type is pred.

    Without names, each takes its own with the first free number: LEVEL01.
    """
    kind, run = call.choice("t", list(series_types(SIGNAL_QUANTITIES))), filtered(context, model)
    stems = [dependent_name(signal.left) for signal in run.compiled.signals]
    names = signal_output_names(call.words or free_names(context, stems), run.compiled)
    draws = read_draws(context, call, model, run, kind.endswith("se"))
    store_output(context, call, names, series_values(run, SIGNAL_QUANTITIES, kind, draws), run.data.rows)


@proc("sspace", "makeresids", syntax="name.makeresids", example="ss.makesignals(t=resid) *_res")
def make_residuals(context: Context, model: StateSpace, call: Call) -> None:
    """Withdrawn from EViews: use makesignals(t=resid)."""
    raise EvliteError(
        "EViews has withdrawn makeresids for an sspace.", f"Write: {call.name}.makesignals(t=resid) names"
    )


def period_scores(context: Context, model: StateSpace) -> tuple[Floats, list[str], slice]:
    """Each period's gradient (n, k) at the estimates or else the starting values, the names, and the rows."""
    with working_on(context, model):
        if model.results is None:
            data, theta, start = current_model(context, model, sample_rows(context))
            run = run_paths(read_sample(context, data.compiled, data.rows), start, theta)
        else:
            run = filtered(context, model)
    if not run.compiled.names:
        raise EvliteError("The sspace has no coefficients, so it has no gradients.")
    with working_on(context, model):
        scores = Fitter(run.paths.model, Settings(run.compiled.reach)).scores(run.theta)
    if scores is None:
        raise EvliteError("A derivative is infinite at these coefficients, as that of @sqrt(0) is.")
    return scores, run.compiled.names, run.data.rows


@proc(
    "sspace",
    "makegrads",
    syntax="name.makegrads(options) [names]",
    example="ss.makegrads(n=grads)",
    options=GROUP_OPTION,
)
def make_gradients(context: Context, model: StateSpace, call: Call) -> None:
    """Make a series for each coefficient: the derivative of each period's log likelihood.

    Without names they are GRAD01, GRAD02 and so on, skipping names that are taken.
    """
    scores, coefficients, rows = period_scores(context, model)
    labels = [name.replace("(", "_").rstrip(")") for name in coefficients]
    names = output_names(call.words or free_names(context, ["grad"] * len(labels)), labels, "coefficient")
    store_output(context, call, names, scores, rows)


def one_name(call: Call) -> str:
    words = call.words or [name for name in (*call.options.positional, call.option("n")) if name]
    if len(words) > 1:
        raise call.usage_error(f"{call.entry.name} takes one name.")
    if not words:
        call.context.warn(
            f"Without a name {call.entry.name} only opens a window in EViews, so nothing is kept."
        )
    return "".join(words)


@proc(
    "sspace",
    "makeendog",
    syntax="name.makeendog group",
    example="ss.makeendog signals",
    options=GROUP_OPTION,
    positional=True,
)
def make_endogenous(context: Context, model: StateSpace, call: Call) -> None:
    """Make a group of the signals."""
    if name := one_name(call):
        group_series(context, name, compiled_model(context, model).signal_names)


@proc("sspace", "makefilter", syntax="name.makefilter new", example="ss.makefilter fixed", positional=True)
def make_filter(context: Context, model: StateSpace, call: Call) -> None:
    """Make an sspace with the estimates written in as numbers. It needs its own ml before use."""
    name, estimates = one_name(call), model.estimates()
    numbers = {
        label.lower(): value for label, value in zip(estimates.names, estimates.values.tolist(), strict=True)
    }
    lines = [f"' Created from Sspace {call.name.upper()} on {time.strftime('%m/%d/%y at %H:%M')}"]
    compiled = compiled_model(context, model)
    blocks = {each.block.line: fixed_block(context, each, numbers) for each in compiled.expansions}
    written = {name: value for name, value in numbers.items() if name.upper() not in compiled.allocated}
    for line in model.lines:
        if not strip_comment(line).lower().startswith(("@param", "param ", "@bounds")):
            lines.append(blocks.get(line) or with_numbers(context, line, written))
    if name:
        context.existing(name, StateSpace)
        context.store(name, StateSpace(lines))
