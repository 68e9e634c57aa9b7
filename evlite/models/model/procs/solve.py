"""Solving a model, and storing the solution and the messages."""

from __future__ import annotations

import time

import numpy as np

from evlite.errors import EvliteError, did_you_mean, plural
from evlite.language.parser import parse_expression
from evlite.models.likelihood.options import compiling
from evlite.models.model.binding import Bound, bind
from evlite.models.model.data import on_page
from evlite.models.model.diagnosis import explained
from evlite.models.model.links import specification_of
from evlite.models.model.model import Model, Scenario, Settings
from evlite.models.model.procs.scenarios import make_overrides, store_aliased
from evlite.models.model.procs.settings import SOLVE_OPTIONS, with_solve_options
from evlite.models.model.simulation import rounded, simulate
from evlite.models.model.stochastic import Summary, solve_stochastically
from evlite.numerics.arrays import Floats
from evlite.numerics.solver.program import Work
from evlite.objects.page_building import new_panel
from evlite.objects.series import Series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc
from evlite.statistics.headings import date_line, dates_used
from evlite.workfile.page import free_page_name

_STATISTICS = {"m": "Mean", "s": "S.D.", "h": "Upper", "l": "Lower"}
_DYNAMICS = {"d": "Dynamic", "s": "Static", "f": "Fit"}
_METHODS = {"g": "Gauss-Seidel", "n": "Newton", "b": "Broyden", "w": "E-Newton", "q": "E-QNewton"}


@command("solve", syntax="solve(options) model", example="solve macro", options=SOLVE_OPTIONS)
def solve_named(context: Context, call: Call) -> None:
    """Solve a model, as its proc solve does."""
    if len(call.words) != 1:
        raise call.usage_error("solve needs the name of a model.")
    _solve(context, context.get_as(call.words[0], Model), call.words[0], call)


@proc("model", "solve", syntax="name.solve(options)", example="macro.solve(d=s)", options=SOLVE_OPTIONS)
def solve(context: Context, model: Model, call: Call) -> None:
    """Solve the active scenario over the current sample. The baseline's y goes to y_0.

    Options are kept for later solves. A solve that fails leaves the earlier solution as it was.
    """
    call.expect_no_arguments()
    _solve(context, model, call.name, call)


def _solve(context: Context, model: Model, name: str, call: Call) -> None:
    settings = with_solve_options(model.settings, call)
    both = settings.both_scenarios and model.comparison is not model.active
    model.messages, model.trace = _heading(context, name, settings), None
    try:
        bounds = [
            bound_scenario(context, model, each, settings)
            for each in (model.active, model.comparison)[: 1 + both]
        ]
        if len(bounds[0].sample) < context.mask().sum():
            dates = dates_used(context, bounds[0].sample)
            model.messages[2] = f"Sample (adjusted): {dates}"
            context.warn(f"Solving over {dates}, since earlier periods have lags from before the workfile.")
        with compiling(context):
            (_solve_each if settings.statistics == "d" else _solve_many)(context, model, bounds)
    except EvliteError as error:
        model.messages += error.message.splitlines()
        raise
    model.settings = settings


def _heading(context: Context, name: str, settings: Settings) -> list[str]:
    kind = "Deterministic" if settings.statistics == "d" else "Stochastic"
    return [
        f"Model: {name.upper()}",
        date_line(),
        f"Sample: {context.page.sample.text}",
        "Solve Options: ",
        f"\t{_DYNAMICS[settings.dynamics]}-{kind} Simulation",
        f"\tSolver: {_METHODS[settings.method]}",
        f"\tMax iterations = {settings.iterations}, Convergence = {settings.tolerance:g}",
    ]


def bound_scenario(context: Context, model: Model, scenario: Scenario, settings: Settings) -> Bound:
    specification = specification_of(context, model)
    if not specification.equations:
        raise EvliteError("The model has no equations.", "Add some with append or merge.")
    for name in sorted({*scenario.overrides, *scenario.excludes}.difference(specification.variables)):
        hint = did_you_mean(name, specification.variables)
        context.warn(f'"{scenario.name}" lists {name.upper()}, which is not in the model. {hint}'.strip())
    make_overrides(context, model, scenario, scenario.overrides)
    return bind(context, specification, scenario, settings)


def _solve_each(context: Context, model: Model, bounds: list[Bound]) -> None:
    for bound in bounds:
        _solve_once(model, bound)
    for bound in reversed(bounds):
        store_solution(context, model, bound)


def _solve_once(model: Model, bound: Bound) -> None:
    specification = bound.compiled.specification
    traced = [bound.compiled.named[name] for name in specification.traced if name in specification.equations]
    model.messages += ["", f"Scenario: {bound.scenario.name}", time.strftime("Solve begin %H:%M:%S")]
    failure, work = simulate(bound, bound.table, traced)
    if work is not None:
        model.messages += _progress(bound, work)
        if traced and model.trace is None:
            model.trace = _trace(bound, work, traced)
    if failure is not None:
        raise explained(bound, failure)
    model.messages.append(time.strftime("Solve complete %H:%M:%S"))


def _progress(bound: Bound, work: Work) -> list[str]:
    lines, names, task = [], list(bound.compiled.specification.equations), bound.task
    for row, counts in (
        zip(task.periods, work.iterations.tolist(), strict=True) if bound.settings.verbose else ()
    ):
        for number, (block, count) in enumerate(zip(task.program.blocks, counts, strict=True), start=1):
            end = (
                f"Convergence after {plural(count, 'iteration')}"
                if block.feedback
                else "Solved (recursive block)"
            )
            if count and not (work.outcomes[0, 0] and row == work.outcomes[0, 1]):
                lines.append(
                    f"{bound.date(row)}   Block {number} - {plural(len(block.members), 'eqn')}   {end}"
                )
    for period, column in (
        np.argwhere(np.isnan(bound.table[task.periods, : len(names)])) if task.skips_undefined else ()
    ):
        lines.append(f"{bound.date(task.periods[period])}   NA generated for {names[column].upper()}")
    return lines


def _trace(bound: Bound, work: Work, traced: list[int]) -> Table:
    values: dict[tuple[float, float], dict[float, float]] = {}
    for row, variable, iteration, value in work.trace[: work.trace_length].tolist():
        values.setdefault((row, iteration), {})[variable] = value
    table = Table()
    table.add_row("Date", "Iteration", *(bound.compiled.forms[i].equation.variable.upper() for i in traced))
    table.add_rule()
    for (row, iteration), found in sorted(values.items()):
        table.add_row(bound.date(int(row)), str(int(iteration)), *(found.get(i, "") for i in traced))
    return table


def _tracked(model: Model, bound: Bound) -> dict[str, int]:
    equations = bound.compiled.specification.equations
    return {
        name: column
        for column, name in enumerate(equations)
        if model.tracked is None or name in model.tracked
    }


def store_solution(context: Context, model: Model, bound: Bound) -> None:
    """Outside the sample a solution holds the actual values. Excluded values are not rounded."""
    scenario, settings, periods = bound.scenario, bound.settings, bound.task.periods
    exact = bound.table[periods, : len(bound.compiled.forms)]
    values = np.where(bound.task.excluded[periods], exact, rounded(exact, settings.digits, settings.zero))
    _check_bounds(context, model, bound, values)
    description = scenario.description if scenario.describes_series else ""
    with on_page(context):
        for name, column in _tracked(model, bound).items():
            whole = bound.on_page(name, values[:, column])
            store_aliased(context, scenario.aliased(name), whole, name, scenario.name, description)


def _check_bounds(context: Context, model: Model, bound: Bound, values: Floats) -> None:
    model.crossings = []
    for name in sorted(model.bounds.keys() & bound.compiled.specification.equations.keys()):
        path = values[:, bound.compiled.named[name]]
        for sign, text in zip((-1, 1), model.bounds[name], strict=True):
            with on_page(context):
                limit = context.series(parse_expression(text))[bound.sample]
            crossed = np.flatnonzero(sign * (path - limit) > 0)
            model.crossings += [
                (name, bound.date(bound.task.periods[t]), float(path[t]), float(limit[t])) for t in crossed
            ]
    if names := dict.fromkeys(crossing[0].upper() for crossing in model.crossings):
        context.warn(
            f"The solution crosses the bounds of {', '.join(names)}. The view boundscheck says where."
        )


def _solve_many(context: Context, model: Model, bounds: list[Bound]) -> None:
    first, tracked = bounds[0], _tracked(model, bounds[0])
    model.messages += [
        "",
        *(f"Scenario: {each.scenario.name}" for each in bounds),
        time.strftime("Solve begin %H:%M:%S"),
    ]
    summaries, failures = solve_stochastically(bounds, list(tracked.values()))
    counts = f"{plural(first.settings.repetitions, 'successful repetition')}, {plural(failures, 'failure')}"
    model.messages += [time.strftime("Solve complete %H:%M:%S"), counts]
    if failures:
        context.warn(
            f"{plural(failures, 'repetition')} failed and had to be replaced, which may bias the results."
        )
    active, other = first.scenario, bounds[-1].scenario
    difference = Scenario(f"{active.name} - {other.name}", active.alias + other.alias, prefix=active.prefix)
    scenarios = [*(each.scenario for each in bounds), difference]
    with on_page(context):
        for number, (scenario, summary) in enumerate(zip(scenarios, summaries, strict=False)):
            for letter, values in summary.statistics().items():
                for name, path in zip(tracked, values.T, strict=True):
                    whole = bounds[min(number, len(bounds) - 1)].series[name].copy()
                    whole *= 1.0 if letter == "m" and number < len(bounds) else np.nan
                    whole[first.sample] = path
                    title = f"{scenario.name} {_STATISTICS[letter]}"
                    store_aliased(context, scenario.aliased(name) + letter, whole, name, title)
    if first.settings.page:
        _add_page(context, bounds, summaries, list(tracked))


def _add_page(context: Context, bounds: list[Bound], summaries: list[Summary], names: list[str]) -> None:
    """Every repetition, as the cross-sections of a panel."""
    settings, calendar, pages = bounds[0].settings, context.page.calendar, context.workfile.pages
    if calendar.sections is not None:
        raise EvliteError(
            "The repetitions of a panel cannot be kept in a page.", 'Clear the option: stochastic(p="").'
        )
    page = new_panel(
        free_page_name(settings.page, pages), calendar.take(bounds[0].sample), settings.repetitions
    )
    for bound, summary in zip(bounds, summaries, strict=False):
        draws = np.concatenate(summary.draws)
        page.objects |= {
            bound.scenario.aliased(name): Series(draws[:, :, i].flatten()) for i, name in enumerate(names)
        }
    pages.append(page)
