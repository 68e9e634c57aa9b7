"""The `evaluate` view: out-of-sample accuracy by horizon."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.models.likelihood.options import SEARCH_OPTIONS, read_method
from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.binding.coefficients import compiled_model, read_bounds, working_on
from evlite.models.sspace.binding.data import read_data, sample_rows
from evlite.models.sspace.binding.priors import read_priors
from evlite.models.sspace.fit.estimation import Request
from evlite.models.sspace.fit.evaluation import Evaluation, Plan, evaluate
from evlite.models.sspace.procs.output_series import (
    keyword_lists,
    output_names,
    signal_output_names,
    store_columns,
)
from evlite.models.sspace.procs.stored import estimated_values
from evlite.models.sspace.sspace import StateSpace
from evlite.objects.graph import Graph, Panel, numbers
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import headed_table

LONGEST_HORIZON = 10_000


@view(
    "sspace",
    "evaluate",
    syntax="name.evaluate(options) [@signal names] [@state names]",
    example="ss.evaluate(h=4, every=8) @state *_rt",
    options={
        "h=": "forecast 1 to this many periods ahead (1)",
        "window=": "use only this many periods up to each origin; by default all from the estimation's first",
        "every=": "estimate again at the first origin and after each so many; 0 for never (default)",
        "level=": "of the intervals whose coverage is counted (0.95)",
        "g": "as a graph of the RMSE by horizon",
        **{option: SEARCH_OPTIONS[option] for option in ("m=", "c=", "optmethod=", "optstep=")},
    },
)
def evaluate_forecasts(context: Context, model: StateSpace, call: Call) -> Table | Graph:
    """Forecast from each date of the current sample with the data up to it, and compare with a random walk.

    @signal keeps the forecasts at the dates that they are for, as NAME_1, NAME_2 and so on by horizon.
    @state keeps each origin's filtered states: their real-time estimates. Frozen, the numbers start in row 7.
    """
    lists, results = keyword_lists(call, ("@signal", "@state")) if call.words else {}, model.estimated()
    horizon, level = call.integer("h", 1, least=1), call.number("level", 0.95)
    if not 0 < level < 1 or horizon > LONGEST_HORIZON:
        raise EvliteError(f"level= must be between 0 and 1, and h= at most {LONGEST_HORIZON:,}.")
    origins, first = sample_rows(context), sample_rows(context, results.sample).start
    if origins.start < first:
        raise EvliteError(
            f"The origins start before the estimation sample, {results.sample}.", "Set smpl to the origins."
        )
    plan = Plan(
        range(origins.start - first, origins.stop - first),
        horizon,
        call.integer("window", 0),
        call.integer("every", 0),
    )
    end = next(stop for _, stop in context.page.calendar.section_bounds if stop >= origins.stop)
    with working_on(context, model), context.sampled(context.parse_sample(results.sample)):
        compiled = compiled_model(context, model)
        data = read_data(context, compiled, slice(first, min(origins.stop + horizon, end)))
        signals = (
            signal_output_names(lists["@signal"], compiled, may_overwrite=True) if "@signal" in lists else []
        )
        states = output_names(lists["@state"], compiled.states, "state") if "@state" in lists else []
        priors = read_priors(context, compiled) if plan.every else (None, None)
        theta, exact = estimated_values(model, compiled), results.initialisation.exact
        request = Request(theta, priors, exact, read_method(call), read_bounds(context, compiled))
        with context.console.progress(f"{call.name}.evaluate origins", len(plan.origins)) as report:
            found = evaluate(data, results.initialisation, request, plan, report)
    if states:
        store_columns(context, states, found.states, origins)
    for step in range(1, horizon + 1) if signals else ():
        rows = slice(min(origins.start + step, end), min(origins.stop + step, end))
        store_columns(
            context,
            [f"{name}_{step}" for name in signals],
            found.forecasts[: rows.stop - rows.start, step - 1],
            rows,
        )
    if horizon > 1 and compiled.lags_signals:
        context.warn("Lagged signals keep their actual values, so forecasts beyond one step use later data.")
    return _graph(found, data, level) if call.flag("g") else _table(found, data, plan, level, call.name)


def _table(found: Evaluation, data: Data, plan: Plan, level: float, name: str) -> Table:
    window = f"rolling, {plural(plan.window, 'period')}" if plan.window else "expanding"
    estimates = f"estimated every {plural(plan.every, 'origin')}" if plan.every else "the stored estimates"
    table = headed_table(
        f"Forecast evaluation: {name.upper()}",
        f"Origins: {data.date(plan.origins[0])} {data.date(plan.origins[-1])}",
        f"Window: {window}. Coefficients: {estimates}",
    )
    table.add_row(
        "Signal",
        "Horizon",
        "Count",
        "RMSE",
        "MAE",
        f"{100 * level:g}% coverage",
        "RW RMSE",
        "RW MAE",
        "RMSE/RW",
    )
    table.add_rule()
    for signal, label in enumerate(data.compiled.signal_names):
        for step in range(plan.horizon):
            accuracy = found.accuracy(signal, step, level)
            table.add_row(label, step + 1, *accuracy, accuracy.rmse / (accuracy.walk_rmse or np.nan))
            table.style(table.rows, 2).format = table.style(table.rows, 3).format = "i"
    table.add_rule()
    table.notes.append("RW is a random walk: the last value seen at the origin.")
    if found.failures:
        table.notes.append(f"{plural(found.failures, 'estimation')} did not converge.")
    return table


def _graph(found: Evaluation, data: Data, level: float) -> Graph:
    steps, panels = np.arange(found.forecasts.shape[1]), []
    for signal, label in enumerate(data.compiled.signal_names):
        scores = [found.accuracy(signal, step, level) for step in steps.tolist()]
        panels.append(Panel(numbers(steps + 1), label))
        panels[-1].line([score.rmse for score in scores], "Model", symbol="circle")
        panels[-1].line([score.walk_rmse for score in scores], "Random walk", symbol="circle", pattern="dash")
        panels[-1].bottom.label = "Horizon"
    return Graph(panels, title="Root mean squared forecast errors")
