"""Finding the paths of exogenous variables that steer endogenous ones along given paths."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError, unsupported
from evlite.models.likelihood.options import compiling
from evlite.models.model.binding import Bound
from evlite.models.model.data import on_page
from evlite.models.model.diagnosis import explained
from evlite.models.model.model import Model
from evlite.models.model.procs.editing import listed_names
from evlite.models.model.procs.scenarios import store_aliased
from evlite.models.model.procs.solve import bound_scenario, store_solution
from evlite.models.model.simulation import has_leads, simulate
from evlite.numerics.compiled.entries import prepare
from evlite.numerics.solver.periods import SOLVE_PATHS
from evlite.numerics.solver.program import UNDEFINED, Program
from evlite.numerics.solver.stacked import LINEARISE, Stack, fill_forward, own_cells
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc

_NO_EFFECT = 1e9  # the delay of a control that never reaches a target


@proc(
    "model",
    "control",
    syntax="name.control(options) controls targets paths",
    example="macro.control g y y_wanted",
    options={
        "create": "write the controls to the scenario's series, such as g_1",
        "csuffix=": "write them to series with this suffix",
        "tsuffix=": "the paths are the targets' names with this suffix, and are not listed",
    },
)
def control(context: Context, model: Model, call: Call) -> None:
    """Set exogenous controls so that as many endogenous targets follow their paths over the sample.

    A control that takes k periods to act meets its target from the sample's period k + 1.
    """
    bound = bound_scenario(context, model, model.active, replace(model.settings, statistics="d"))
    controls, targets, paths = _roles(bound, listed_names(context, call), call)
    named, table, periods = bound.compiled.named, bound.table, bound.task.periods
    _check(bound, controls)
    unknown, steering = own_cells(bound.task, table.shape), np.zeros(table.shape, dtype=bool)
    steering[periods[:, None], [named[name] for name in controls]] = True
    fill_forward(table, steering)
    with compiling(context):
        prepare(SOLVE_PATHS, LINEARISE)
    simulate(bound, table)  # for starting values
    fill_forward(table, unknown)
    for name, target, delay in _pairs(bound, controls, targets):
        rows = periods[np.isin(periods - delay, periods) & ~bound.task.excluded[periods, named[target]]]
        with on_page(context):
            table[rows, named[target]] = context.series(paths[target])[bound.rows[rows]]
        if not len(rows) or len(gaps := rows[np.isnan(table[rows, named[target]])]):
            reason = (
                f"{paths[target].upper()} is NA in {bound.date(gaps[0])}"
                if len(rows)
                else "it is excluded, or the sample is too short"
            )
            raise EvliteError(f"{target.upper()} cannot be steered: {reason}.")
        unknown[rows, named[target]], unknown[rows - delay, named[name]] = False, True
    if failure := Stack(bound.task, table, unknown, np.zeros_like(unknown)).solve():
        error = explained(bound, failure)
        hint = "Can the controls reach those paths? Other starting values for them may help."
        raise error if failure.status == UNDEFINED else EvliteError(error.problem, hint)
    suffix = call.option("csuffix").lower()
    with on_page(context):
        for name in controls:
            kept = bound.scenario.aliased(name) if call.flag("create") else bound.scenario.source(name)
            values = bound.on_page(name, table[periods, named[name]])
            store_aliased(context, name + suffix if suffix else kept, values, name, bound.scenario.name)
    if not (suffix or call.flag("create")):
        store_solution(context, model, bound)


def _roles(bound: Bound, names: list[str], call: Call) -> tuple[list[str], list[str], dict[str, str]]:
    """The controls, the targets and each target's path. The three lists may be interleaved."""
    specification, suffix = bound.compiled.specification, call.option("tsuffix").lower()
    count = len(names) // (2 if suffix else 3)
    targets = [name for name in names if name in specification.equations][:count]
    controls = [
        name for name in names if name in specification.variables and name not in specification.equations
    ][:count]
    paths = list(names)
    for name in (*controls, *targets):
        paths.remove(name)
    paths += [name + suffix for name in targets if suffix]
    if not 0 < len(set(controls)) == len(set(targets)) == len(paths):
        raise call.usage_error(
            "control needs as many exogenous controls as endogenous targets, and a path for each."
        )
    return controls, targets, dict(zip(targets, paths, strict=True))


def _check(bound: Bound, controls: list[str]) -> None:
    if has_leads(bound):
        raise EvliteError("control cannot steer a model with leads.")
    if bound.task.is_static:
        raise unsupported("control with static or fit dynamics", "Run solveopt(d=d) first.")
    for column, (node, _, names) in bound.compiled.terms.items():
        if column in bound.moving or names.intersection(controls):
            raise unsupported(f"control through the term {node}", "Write the term out in lags.")


def _pairs(bound: Bound, controls: list[str], targets: list[str]) -> list[tuple[str, str, int]]:
    """Each control with a target and the periods it takes to reach it, paired for the least delay."""
    from scipy.optimize import linear_sum_assignment

    named = bound.compiled.named
    reached = [_delays(bound.task.program, named[name]) for name in controls]
    delays = np.array([[each.get(named[target], _NO_EFFECT) for target in targets] for each in reached])
    pairs = [
        (controls[i], targets[j], int(delays[i, j]))
        for i, j in zip(*linear_sum_assignment(delays), strict=True)
    ]
    for name, target, delay in pairs:
        if delay == _NO_EFFECT:
            raise EvliteError(f"{name.upper()} has no effect on {target.upper()}.", "Choose another control.")
    return pairs


def _delays(program: Program, start: int) -> dict[int, int]:
    """The fewest periods after which one column affects each other (Bellman and Ford)."""
    edges = [(*program.places[leaf], i) for i, leaf in program.by_equations.terms.tolist()]
    delays, changed = {start: 0}, True
    while changed:
        changed = False
        for column, offset, i in edges:
            if column in delays and delays[column] - offset < delays.get(i, _NO_EFFECT):
                delays[i], changed = delays[column] - offset, True
    return delays
