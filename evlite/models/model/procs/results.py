"""Gathering a model's series into a group or a graph, and comparing two scenarios."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evlite.errors import EvliteError, did_you_mean
from evlite.models.model.data import number_in, on_page
from evlite.models.model.forms import YEAR
from evlite.models.model.links import specification_of
from evlite.models.model.model import Model
from evlite.models.model.procs.editing import listed_names
from evlite.models.model.specification import Specification
from evlite.objects.graph import Graph, Panel, observations
from evlite.objects.group import Group
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc, view
from evlite.statistics.headings import headed_table

_TRANSFORMS = {
    "level": "{0}",
    "pch": "@pc({0})",
    "pcha": "@pca({0})",
    "pchy": "@pcy({0})",
    "dif": "d({0})",
    "dify": "d({0},0,{1})",
}
_OPTIONS = {
    "a": "add the actuals",
    "c": "add the comparison scenario",
    "n": "leave out the active scenario",
    "d": "add the active scenario's deviations from the comparison",
    "r": "add those deviations in per cent",
    "t=": "show level, pch, pcha, pchy, dif or dify",
    "s=": "d the deterministic solution; of a stochastic one, m the mean, s with 2 s.d., b with its bounds",
    "g=": "keep together: v each variable; s each scenario; u nothing",
}
_LIST = "variable ... | @all | @endog | @exog | @addfactor"


class Shown(NamedTuple):
    variable: str
    source: str  # a scenario's name, or the kind of deviation
    expressions: list[str]  # a path, then any upper and lower bound


def _variables(model: Model, specification: Specification, words: list[str]) -> list[str]:
    kinds = {
        "@all": specification.variables,
        "@endog": sorted(specification.equations),
        "@exog": specification.exogenous,
        "@addfactor": specification.add_factors,
        "@overrides": model.active.overrides,
        "@overides": model.active.overrides,  # as the help spells it
        "@excludes": list(model.active.excludes),
    }
    for word in set(words).difference(kinds, specification.variables):
        raise EvliteError(f"The model has no variable {word.upper()}.", did_you_mean(word, kinds["@all"]))
    return list(dict.fromkeys(name for word in words or ["@all"] for name in kinds.get(word, [word])))


def _with_bands(name: str, kind: str) -> list[str]:
    bands = {"s": [f"{name}m+2*{name}s", f"{name}m-2*{name}s"], "b": [f"{name}h", f"{name}l"]}
    return [name] if kind == "d" else [f"{name}m", *bands.get(kind, [])]


def _shown(context: Context, model: Model, call: Call) -> list[Shown]:
    if not call.words:
        raise call.usage_error(f"{call.entry.name} needs a name.")
    specification, transform = specification_of(context, model), call.choice("t", list(_TRANSFORMS))
    year, shown = int(number_in(context, YEAR)) if transform == "dify" else 0, list[Shown]()
    wanted = [
        (model.scenarios[0], call.flag("a")),
        (model.active, not call.flag("n")),
        (model.comparison, call.flag("c")),
    ]
    for variable in _variables(model, specification, listed_names(context, call, skipped=1)):
        kind = call.choice("s", list("dmsb")) if variable in specification.equations else "d"
        paths = [
            _with_bands(
                scenario.series(variable, specification.equations),
                kind if scenario is not model.scenarios[0] else "d",
            )
            for scenario, _ in wanted
        ]
        paths = [[_TRANSFORMS[transform].format(each, year) for each in path] for path in paths]
        own = {
            path[0]: Shown(variable, s.name, path) for (s, on), path in zip(wanted, paths, strict=True) if on
        }
        shown += own.values()
        active, other = paths[1][0], paths[2][0]
        if call.flag("d"):
            joint = _with_bands(model.active.aliased(variable) + model.comparison.alias, kind)
            shown.append(
                Shown(
                    variable,
                    "Deviation",
                    joint if len(joint) > 1 and transform == "level" else [f"{active}-{other}"],
                )
            )
        if call.flag("r"):
            shown.append(Shown(variable, "% Deviation", [f"100*({active}/{other}-1)"]))
    return shown


def _grouped(shown: list[Shown], call: Call, apart: bool) -> dict[str, list[Shown]]:
    """By title. With `apart`, deviations do not share a scale with levels."""
    groups: dict[str, list[Shown]] = {}
    for each in shown:
        full = f"{each.variable.upper()} ({each.source})"
        by_variable = full if apart and each.source.endswith("Deviation") else each.variable.upper()
        groups.setdefault(
            {"v": by_variable, "s": each.source, "u": full}[call.choice("g", list("vsu"))], []
        ).append(each)
    return groups


@proc(
    "model",
    "makegroup",
    syntax=f"name.makegroup(options) group {_LIST}",
    example="macro.makegroup(a) both y",
    options=_OPTIONS,
)
def make_group(context: Context, model: Model, call: Call) -> None:
    """Make a group of the active scenario's series."""
    groups = _grouped(_shown(context, model, call), call, apart=False).values()
    context.existing(call.words[0], Group)
    context.store(
        call.words[0],
        Group([text.upper() for group in groups for each in group for text in each.expressions]),
    )


@proc(
    "model",
    "makegraph",
    syntax=f"name.makegraph(options) graph {_LIST}",
    example="macro.makegraph(a) fig y",
    options=_OPTIONS,
)
def make_graph(context: Context, model: Model, call: Call) -> None:
    """Graph the active scenario's series over the current sample, with a frame for each variable."""
    rows, panels = np.flatnonzero(context.mask()), []
    for title, group in _grouped(_shown(context, model, call), call, apart=True).items():
        panels.append(panel := Panel(observations(context.page.calendar, rows), title))
        # A solution holds the actuals outside its sample, and would hide them.
        for each in sorted(group, key=lambda each: each.source == model.scenarios[0].name):
            with on_page(context):
                path, *band = (context.series(text)[rows] for text in each.expressions)
            if band:
                size = (
                    "± 2 S.D." if call.option("s").lower() == "s" else f"{model.settings.interval:.0%} bounds"
                )
                panel.band(band[1], band[0], size)
            panel.line(path, each.variable.upper() if title == each.source else each.source)
    context.existing(call.words[0], Graph)
    context.store(call.words[0], Graph(panels))


@view(
    "model",
    "compare",
    syntax=f"name.compare(options) {_LIST}",
    example="macro.compare @endog",
    options={
        "tol=": "the smallest difference to list (0.001)",
        "patt=": "compare with these series, as in *_2",
    },
)
def compare(context: Context, model: Model, call: Call) -> Table:
    """The variables that differ between the active and the comparison scenario in the current sample."""
    specification, rows, label = (
        specification_of(context, model),
        np.flatnonzero(context.mask()),
        context.page.calendar.label,
    )
    table = headed_table(f"{model.active.name} compared with {call.option('patt') or model.comparison.name}")
    table.add_row("Variable", "Series", "Compared with", "Largest delta", "Date", "First", "Last")
    table.add_rule()
    for variable in _variables(model, specification, listed_names(context, call)):
        other = call.option("patt").lower().replace("*", variable) or model.comparison.series(
            variable, specification.equations
        )
        names = model.active.series(variable, specification.equations), other
        with on_page(context):
            first, second = (context.series(name)[rows] for name in names)
        gaps = np.where(np.isnan(first) != np.isnan(second), np.inf, np.nan_to_num(np.abs(first - second)))
        if len(found := np.flatnonzero(gaps > call.number("tol", 0.001))):
            worst = int(np.argmax(gaps))
            dates = (label(rows[each]) for each in (worst, found[0], found[-1]))
            table.add_row(variable.upper(), *map(str.upper, names), first[worst] - second[worst], *dates)
    return table
