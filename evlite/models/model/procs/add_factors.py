"""Add factors: series that shift an equation's intercept or its variable."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from evlite.language.tree import Binary
from evlite.models.model.data import ScenarioData, on_page
from evlite.models.model.forms import now, with_arma
from evlite.models.model.links import specification_of
from evlite.models.model.model import Model, Scenario
from evlite.models.model.procs.editing import add_factor_line, listed_names, rewrite_lines, without_tags
from evlite.models.model.procs.scenarios import add_overrides, editable, store_aliased
from evlite.models.model.specification import Specification
from evlite.models.model.statements import Equation, quoting
from evlite.numerics.arrays import Floats
from evlite.objects.declaration import declare
from evlite.objects.series import Series
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc

SECANT_STEPS = 60


@proc(
    "model",
    "addassign",
    syntax="name.addassign(options) variable ... | @all | @stochastic | @identity",
    example="macro.addassign @stochastic",
    options={
        "i": "shift the intercept (the default)",
        "v": "shift the variable",
        "n": "remove the add factors",
        "c": "also change the kind of those that exist",
    },
)
def assign_add_factors(context: Context, model: Model, call: Call) -> None:
    """Give equations add factors: the series y_a for y, in which NA counts as 0."""
    chosen = specification_of(context, model).select(listed_names(context, call) or ["@all"])
    if call.flag("n"):
        rewrite_lines(model, without_tags(model, ("@add",), {each.variable for each in chosen}))
    else:
        _assign(
            context, model, [each for each in chosen if call.flag("c") or not each.add_factor], call.flag("v")
        )


def _assign(context: Context, model: Model, equations: list[Equation], shifts_variable: bool) -> None:
    changes = without_tags(model, ("@add",), {each.variable for each in equations})
    for equation in equations:
        name = equation.add_factor or f"{equation.variable}_a"
        with on_page(context):
            declare(context, name, Series, lambda: Series.missing(len(context.page)))
        lines = changes.setdefault(equation.line, [model.lines[equation.line]])
        lines.append(add_factor_line(equation.variable, name, shifts_variable))
    rewrite_lines(model, changes)


@proc(
    "model",
    "addinit",
    syntax="name.addinit(options) variable ... | @all | @stochastic | @identity",
    example="macro.addinit(v=n) @stochastic",
    options={
        "v=": "z zero; n no residual at the actuals; a none at the scenario's series; b the baseline's",
        "s=": "the series to write: a the one the active scenario reads; b the baseline's; o an override",
    },
)
def initialise_add_factors(context: Context, model: Model, call: Call) -> None:
    """Set add factors over the current sample."""
    specification, names = specification_of(context, model), listed_names(context, call) or ["@all"]
    kind, where, chosen = call.choice("v", "znab"), call.choice("s", "abo"), specification.select(names)
    scenario = editable(model) if where == "o" else model.active if where == "a" else model.scenarios[1]
    series = (
        _solution(context, specification, model.active)
        if kind == "a"
        else ScenarioData(context, specification, {})
    )
    results = {}
    for equation in chosen:
        if not (name := equation.add_factor):
            if equation.variable in names:
                context.warn(f"{equation.variable.upper()} has no add factor to set. addassign gives it one.")
        elif kind in "zb":
            results[name] = series.stored(name) if kind == "b" else np.zeros(len(context.page))
        else:
            results[name] = _closing(series, equation, model.settings.structural)
    _write(context, specification, scenario, results, overriding=where == "o")
    if where == "o":
        add_overrides(context, model, list(results))


def _solution(context: Context, specification: Specification, scenario: Scenario) -> ScenarioData:
    names = (*specification.equations, *scenario.overrides)
    return ScenarioData(context, specification, {name: scenario.aliased(name) for name in names})


def _write(
    context: Context,
    specification: Specification,
    scenario: Scenario,
    results: dict[str, Floats],
    overriding: bool,
) -> None:
    mask, series = context.mask(), ScenarioData(context, specification, {})
    with on_page(context):
        for factor, values in results.items():
            name = scenario.aliased(factor) if overriding else scenario.source(factor)
            old = series.stored(name if name in context.page.objects else factor)
            store_aliased(context, name, np.where(mask, values, old), factor, scenario.name)


def _closing(series: ScenarioData, equation: Equation, structural: bool) -> Floats:
    """(page,): the add factor with which the equation holds exactly."""
    form = series.lowering().form(equation if structural else with_arma(equation)[0])
    bare = replace(form, equation=replace(equation, add_factor=""))
    with quoting(equation.title):
        if not equation.shifts_variable:
            return series.evaluate(bare.gap())
        if (value := bare.solved()) is not None:
            return series.evaluate(Binary("-", now(equation.variable), value))
        # The variable cannot be isolated, so the secant method finds the shift.
        before, shift = np.zeros(len(series.context.page)), 1e-6 * (1e-3 + np.abs(series[equation.variable]))
        first = gap_before = series.evaluate(bare.gap())
        for _ in range(SECANT_STEPS):
            gap = series.evaluate(form.gap(), {equation.add_factor: shift})
            step = np.where(gap == gap_before, 0.0, gap * (shift - before) / (gap - gap_before))
            before, gap_before, shift = shift, gap, shift - step
    return np.where(np.abs(gap) <= 1e-6 * np.abs(first) + 1e-12, shift, np.nan)


@proc(
    "model",
    "addover",
    syntax="name.addover(options)",
    example="macro.addover(o)",
    options={"o": "override them; without o, go back to the baseline's", "nc": "do not create their series"},
)
def override_add_factors(context: Context, model: Model, call: Call) -> None:
    """Override all the add factors in the active scenario, or none."""
    call.expect_no_arguments()
    factors = specification_of(context, model).add_factors
    if call.flag("o") and not call.flag("nc"):
        add_overrides(context, model, factors)
    else:
        scenario = editable(model) if call.flag("o") else model.active
        scenario.overrides = [
            name for name in scenario.overrides if name not in factors
        ] + factors * call.flag("o")


@proc(
    "model",
    "reinclude",
    syntax="name.reinclude(options) variable ...",
    example="macro.reinclude inv",
    options={"v": "a new add factor shifts the variable", "skipidents": "pass over identities"},
)
def reinclude(context: Context, model: Model, call: Call) -> None:
    """End some exclusions, with add factors of the scenario's own that keep its solution over the sample."""
    scenario, specification = editable(model), specification_of(context, model)
    chosen = specification.select(listed_names(context, call))
    chosen = [each for each in chosen if not (each.identity and call.flag("skipidents"))]
    series, results = _solution(context, specification, scenario), {}
    for each in chosen:
        given = (
            each
            if each.add_factor
            else replace(each, add_factor=f"{each.variable}_a", shifts_variable=call.flag("v"))
        )
        results[given.add_factor] = _closing(series, given, model.settings.structural)
    _assign(context, model, [each for each in chosen if not each.add_factor], call.flag("v"))
    _write(context, specification, scenario, results, overriding=True)
    names = [each.variable for each in chosen]
    scenario.excludes = {name: sample for name, sample in scenario.excludes.items() if name not in names}
    scenario.overrides = list(
        dict.fromkeys([*(name for name in scenario.overrides if name not in names), *results])
    )
