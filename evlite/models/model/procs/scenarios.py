"""Making and choosing scenarios, and what they override and exclude."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable
from copy import deepcopy

import numpy as np

from evlite.errors import EvliteError, did_you_mean
from evlite.language.substitution import substitute
from evlite.language.words import split_words, unquote
from evlite.models.model.data import on_page
from evlite.models.model.links import specification_of
from evlite.models.model.model import Model, Scenario
from evlite.models.model.procs.editing import listed_names
from evlite.models.model.statements import parse_excludes
from evlite.numerics.arrays import Floats
from evlite.objects.group import Group
from evlite.objects.labels import DISPLAY_NAME
from evlite.objects.series import Series
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc

_LIST_OPTIONS = {"m": "add to the list instead of replacing it", "r": "take these off the list"}


def store_aliased(
    context: Context, name: str, values: Floats, variable: str, title: str, description: str = ""
) -> None:
    """Store a scenario's series, labelled after its variable. Call it inside `on_page`."""
    old, actual = context.existing(name, Series), context.page.objects.get(variable)
    labels = dict(old.labels) if old else {}
    if name != variable:
        own = actual.labels if actual else {}
        labels.setdefault(DISPLAY_NAME, f"{own.get(DISPLAY_NAME) or variable.upper()} ({title})")
        if description := description or labels.get("description") or own.get("description", ""):
            labels["description"] = description
    context.store(name, Series(values, labels=labels))


def make_overrides(context: Context, model: Model, scenario: Scenario, names: Iterable[str]) -> None:
    """An override starts as a copy of the actual series, and follows it until it is edited."""
    objects = context.page.objects
    with on_page(context):
        for variable in names:
            name, actual = scenario.aliased(variable), objects.get(variable)
            found, made = objects.get(name), model.copies.pop(name, None)
            untouched = (
                made is not None and isinstance(found, Series) and np.array_equal(made, found.values, True)
            )
            if isinstance(actual, Series) and (found is None or untouched):
                model.copies[name] = context.series(variable).copy()
                store_aliased(context, name, model.copies[name].copy(), variable, scenario.name)


def editable(model: Model) -> Scenario:
    if model.active_index < 2:
        raise EvliteError(
            f"{model.active.name} cannot override or exclude variables.",
            'Choose another scenario first, as in name.scenario "Scenario 1".',
        )
    return model.active


@proc(
    "model",
    "scenario",
    syntax='name.scenario(options) "scenario"',
    example='macro.scenario(n, a=_hi) "High spending"',
    options={
        "n": "make a new scenario",
        "a=": "its alias, which ends the names of its series",
        "i=": "copy this scenario's overrides and excludes",
        "v": "with i=, copy the overriding series too",
        "c": "make it the comparison scenario, not the active one",
        "a": "the same as c",
        "d": "delete it",
        "desc=": "its description",
        "usedesc": "give the description to its solution series",
    },
)
def choose_scenario(context: Context, model: Model, call: Call) -> None:
    """Make a scenario the active one, which solve, override and exclude act on."""
    name = call.sentence.strip() or ("" if call.flag("n", "d") else model.active.name)
    if not name:
        raise call.usage_error("scenario needs a name.")
    if call.flag("d"):
        return _delete(model, model.scenario_index(name))
    if call.flag("n") and model.find_scenario(name) is not None:
        raise EvliteError(
            f'The scenario "{name}" already exists.', "Leave out n, or delete it with scenario(d)."
        )
    index = len(model.scenarios) if call.flag("n") else model.scenario_index(name)
    taken = {each.alias for each in model.scenarios}
    free = next(alias for number in itertools.count(1) if (alias := f"_{number}") not in taken)
    scenario = Scenario(name, free) if call.flag("n") else deepcopy(model.scenarios[index])
    if alias := call.option("a").lower():
        scenario.alias, scenario.prefix, scenario.assigned = _checked_alias(alias, index), "", {}
    if call.option("i"):
        _copy_lists(
            context, model.scenarios[model.scenario_index(call.option("i"))], scenario, call.flag("v")
        )
    scenario.description = call.option("desc", default=scenario.description)
    scenario.describes_series |= call.flag("usedesc")
    model.scenarios[index : index + 1] = [scenario]
    setattr(model, "comparison_index" if call.flag("c", "a") else "active_index", index)
    return None


def _checked_alias(alias: str, index: int) -> str:
    alias = "_" + alias.removeprefix("_")
    if index == 0:
        raise EvliteError("The actuals have no alias.")
    if alias == "_a" or not re.fullmatch(r"_\w+", alias):
        raise EvliteError(
            f"{alias} cannot be an alias.", "Use letters or digits. _a is kept for add factors."
        )
    return alias


def _copy_lists(context: Context, source: Scenario, target: Scenario, with_values: bool) -> None:
    with on_page(context):
        for variable in source.overrides if with_values else ():
            if source.aliased(variable) in context.page.objects:
                values = context.series(source.aliased(variable)).copy()
                store_aliased(context, target.aliased(variable), values, variable, target.name)
    target.overrides, target.excludes = list(source.overrides), dict(source.excludes)
    target.excludes_actuals = source.excludes_actuals


def _delete(model: Model, index: int) -> None:
    if index < 2:
        raise EvliteError(f"{model.scenarios[index].name} cannot be deleted.")
    del model.scenarios[index]
    model.active_index, model.comparison_index = (
        1 if each == index else each - (each > index) for each in (model.active_index, model.comparison_index)
    )


@proc(
    "model",
    "override",
    syntax="name.override(options) [variable ...]",
    example="macro.override g",
    options=_LIST_OPTIONS,
)
def override(context: Context, model: Model, call: Call) -> None:
    """Have the active scenario read its own series, such as g_1, for some variables or add factors."""
    names = listed_names(context, call)
    if call.flag("r") or not (names or call.flag("m")):
        model.active.overrides = [
            each for each in model.active.overrides if each not in names and call.flag("r")
        ]
    elif names:
        add_overrides(context, model, names, keeping=call.flag("m"))


def add_overrides(context: Context, model: Model, names: list[str], keeping: bool = True) -> None:
    scenario = editable(model)
    make_overrides(context, model, scenario, names)
    scenario.overrides = list(dict.fromkeys([*scenario.overrides * keeping, *names]))


@proc(
    "model",
    "exclude",
    syntax='name.exclude(options) [variable[("sample")] ...]',
    example='macro.exclude inv("2025 2026")',
    options=_LIST_OPTIONS | {"actexist=": "t: exclude every variable wherever it has an actual value"},
)
def exclude(context: Context, model: Model, call: Call) -> None:
    """Have the active scenario take some endogenous variables from the data, and skip their equations."""
    text = " ".join(map(unquote, split_words(substitute(call.raw, context.variables, strict=False))))
    scenario, given = model.active, dict[str, str]()
    for name, sample in parse_excludes(context.with_true_names(text)).items():
        found = context.page.objects.get(name)
        given |= dict.fromkeys(map(str.lower, found.members) if isinstance(found, Group) else [name], sample)
        if sample:
            context.parse_sample(sample)
    everywhere = call.choice("actexist", "tf", "t" if scenario.excludes_actuals else "f") == "t"
    if call.flag("r"):
        scenario.excludes = {name: sample for name, sample in scenario.excludes.items() if name not in given}
    else:
        (editable(model) if given else scenario).excludes = (
            scenario.excludes if call.flag("m") else {}
        ) | given
    scenario.excludes_actuals = everywhere


@proc("model", "revert", syntax="name.revert variable ... | *", example="macro.revert g")
def revert(context: Context, model: Model, call: Call) -> None:
    """Stop overriding and excluding some variables in the active scenario, and delete their overrides."""
    scenario, names = model.active, listed_names(context, call)
    for name in list(scenario.overrides) if "*" in names else names:
        scenario.excludes.pop(name, None)
        if name in scenario.overrides:
            scenario.overrides.remove(name)
            with on_page(context):
                context.put(context.slot(scenario.aliased(name)), None)


@proc(
    "model",
    "adjust",
    syntax="name.adjust(init[=scenario]) variable [operator values]",
    example="macro.adjust g += 5 5 5",
    options={"init": "start from the baseline's values", "init=": "start from this scenario's values"},
)
def adjust(context: Context, model: Model, call: Call) -> None:
    """Override a variable, exclude it if it is endogenous, and edit its series as a series' adjust does."""
    parts = re.fullmatch(
        r"(?:(\w+)\(\s*([\w$]+)\s*\)|([\w$]+))(.*)", context.with_true_names(call.text).lower()
    )
    if parts is None:
        raise call.usage_error("adjust needs a variable.")
    transform, inner, plain, change = parts.groups("")
    variable, scenario, specification = inner or plain, editable(model), specification_of(context, model)
    if variable not in specification.variables:
        raise EvliteError(
            f"The model has no variable {variable.upper()}.", did_you_mean(variable, specification.variables)
        )
    name, is_endogenous = scenario.aliased(variable), variable in specification.equations
    start = model.scenarios[model.scenario_index(call.option("init")) if call.option("init") else 1]
    with on_page(context):
        source = start.series(variable, specification.equations)
        if name in context.page.objects and not (call.flag("init") or call.option("init")):
            source = name
        values = context.series(source if source in context.page.objects else variable)
        values = np.nan_to_num(values) if variable in specification.add_factors else values.copy()
        store_aliased(context, name, values, variable, scenario.name)
        if change.strip():  # the help for models spells += as =+
            context.execute(f"{name}.adjust {transform} {re.sub(r'^=[+]', '+=', change.strip())}")
    model.copies.pop(name, None)
    add_overrides(context, model, [variable])
    if is_endogenous:
        scenario.excludes.setdefault(variable, "")
