"""fit and forecast."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.formula import dependent_name, growth_written_out, solve
from evlite.language.parser import parse_expression
from evlite.models.equation.views.graphs import forecast_graph
from evlite.models.named_series import standing_in
from evlite.models.var.output import add_headings, add_row
from evlite.models.var.specification import Data, columns
from evlite.models.var.var import Fit, Var
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.forecast_errors import accuracy
from evlite.numerics.var.responses import propagate, root
from evlite.objects.graph import Graph, Panel, observations
from evlite.objects.series import Series, store_series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc
from evlite.statistics.headings import PRINT_OPTION, date_line
from evlite.workfile.frequency import PER_YEAR
from evlite.workfile.page import WorkfileObject

PATH = "_$path"  # stands for the forecast of an endogenous expression
STEP = 1e-5  # of differences, in standard deviations of a shock
BATCH = 256  # shocks at a time, which bounds the memory
OPTIONS = {
    "f=": "outside the sample: actual (default) or na",
    "e": "show the evaluation table",
    "g": "a graph for each series, within two standard errors if they are asked for",
    "m": "one graph of all the forecasts",
    "streps=": "no effect: the standard errors are the limit of EViews' simulation",
    **PRINT_OPTION,
}


@proc(
    "var",
    "forecast",
    syntax="name.forecast(options) suffix [se_suffix]",
    example="v.forecast _f",
    options=OPTIONS,
)
def forecast(context: Context, var: Var, call: Call) -> WorkfileObject | None:
    """Forecast dynamically over the current sample. With the suffix _f, GDP and DLOG(GDP) both give GDP_F.

    The standard errors allow for future shocks, and not for the uncertainty of the coefficients.
    """
    return _run(context, var.estimated, call, dynamic=True)


@proc("var", "fit", syntax="name.fit(options) suffix [se_suffix]", example="v.fit _f", options=OPTIONS)
def fit(context: Context, var: Var, call: Call) -> WorkfileObject | None:
    """Forecast one step ahead: the lags keep their actual values."""
    return _run(context, var.estimated, call, dynamic=False)


@dataclass
class Target:
    """What is forecast for an endogenous term: the series in it, or failing that the term itself."""

    name: str
    formula: tree.Node | None = None  # of the series, in terms of PATH

    @classmethod
    def of(cls, context: Context, term: str, taken: list[Target]) -> Target:
        node = growth_written_out(parse_expression(term), PER_YEAR.get(context.page.calendar.frequency))
        with suppress(EvliteError):
            name = dependent_name(node)
            if isinstance(context.find(name), Series) and name not in (target.name for target in taken):
                return cls(name, solve(node, tree.Name(PATH), name, context.number))
        return cls(re.sub(r"\W+", "_", term).strip("_").lower())

    def values(self, context: Context, path: Floats, dynamic: bool) -> Floats:
        """From the forecasts of the term."""
        if self.formula in (None, tree.Name(PATH)):
            return path
        values = context.series(self.name).copy()
        with standing_in(context, {PATH: Series(path), self.name: Series(values)}):
            if not dynamic:
                return context.series(str(self.formula))
            context.assign(self.name, str(self.formula))
            return context.series(self.name)


def _one_step(context: Context, fit: Fit, series: Floats) -> Floats:
    """(rows, k): the forecast of each term, given the past of `series`."""
    data = Data.of_page(context, fit.specification, series)
    fitted = data.with_relations(fit.vectors) @ fit.coefficients
    return fitted + data.levels[:, : series.shape[1]] if fit.relations else fitted


def _dynamic(context: Context, fit: Fit, actual: Floats) -> Floats:
    """(rows, k). The forecast is linear in the terms, so zeros may stand for what is being forecast."""
    inside = context.mask()
    known = np.where(inside[:, None], 0.0, actual)
    impulses = _one_step(context, fit, known)
    return known + propagate(fit.lag_matrices, impulses[..., None], inside)[..., 0]


def _forecasts(context: Context, fit: Fit, targets: list[Target], dynamic: bool) -> tuple[Floats, Floats]:
    """(rows, k) of the terms, and of the targets.

    Exogenous terms, and the formulas, may hold other forecast series: then go round until nothing changes.
    """
    actual, current = columns(context, fit.specification.endogenous), dict[str, Floats]()
    values = np.full_like(actual, np.inf)
    for _ in range(int(context.mask().sum()) * len(targets) + 1 if dynamic else 1):
        with standing_in(context, {name: Series(values) for name, values in current.items()}):
            paths = _dynamic(context, fit, actual) if dynamic else _one_step(context, fit, actual)
            pairs = list(zip(targets, paths.T, strict=True))
            before, values = (
                values,
                np.column_stack([each.values(context, path, dynamic) for each, path in pairs]),
            )
        if np.array_equal(before, values, equal_nan=True):
            break
        for target, column in zip(targets, values.T, strict=True):
            if target.formula is not None:
                current[target.name] = np.where(context.mask(), column, context.series(target.name))
    return paths, values


def _standard_errors(
    context: Context, fit: Fit, targets: list[Target], paths: Floats, dynamic: bool
) -> Floats:
    """(rows, k): from the effect of each shock in each period, to first order."""
    inside, size, variances = context.mask(), len(targets), np.zeros_like(paths)
    rows, factor = np.flatnonzero(inside), root(fit.residual_covariance)
    bases = [target.values(context, path, dynamic) for target, path in zip(targets, paths.T, strict=True)]
    for periods in np.array_split(rows, len(rows) * size // BATCH + 1) if dynamic else [rows[:1]]:
        effects: Floats = np.zeros((len(paths), size, len(periods), size))
        effects[periods if dynamic else slice(None), :, range(len(periods)) if dynamic else 0] = factor
        effects = effects.reshape(len(paths), size, -1)
        effects = propagate(fit.lag_matrices, effects, inside) if dynamic else effects
        for index, target in enumerate(targets):
            changes = effects[:, index].T
            if target.formula not in (None, tree.Name(PATH)):
                moved = [target.values(context, paths[:, index] + STEP * each, dynamic) for each in changes]
                changes = (np.array(moved) - bases[index]) / STEP
            variances[:, index] += np.sum(changes**2, axis=0)
    return np.sqrt(variances)


def _run(context: Context, fit: Fit, call: Call, dynamic: bool) -> WorkfileObject | None:
    suffixes = ["_" + word.removeprefix("_") for word in call.words]
    if not 1 <= len(suffixes) <= 2:
        raise call.usage_error(
            "Give a suffix for the forecasts, and if wanted one for their standard errors."
        )
    keeps_actual = (
        call.option("f")[:1] in tuple(".0123456789") or call.choice("f", ["actual", "na"]) == "actual"
    )
    terms, targets, inside = fit.specification.endogenous, list[Target](), context.mask()
    possible = inside & ~np.isnan(_one_step(context, fit, columns(context, terms))).any(axis=1)
    if not possible.any():
        raise EvliteError(
            "Unable to compute due to missing data: the forecast is NA throughout its sample.",
            "Give the exogenous series values there, and the others values for their lags before it.",
        )
    # As in EViews, it starts at the first period for which the lags exist.
    started = [np.logical_or.accumulate(possible[a:b]) for a, b in context.page.calendar.section_bounds]
    sample = replace(context.page.sample, dates=inside & np.concatenate(started), condition="")
    with context.true_names(), context.sampled(sample):
        for term in terms:
            targets.append(Target.of(context, term, targets))
        actual = columns(
            context, [t.name if t.formula else term for t, term in zip(targets, terms, strict=True)]
        )
        paths, values = _forecasts(context, fit, targets, dynamic)
        values = np.where(sample.dates[:, None], values, np.nan)
        errors = _standard_errors(context, fit, targets, paths, dynamic) if suffixes[1:] else np.nan
    errors, names = errors + 0 * values, [target.name.upper() for target in targets]
    filled = np.where(inside[:, None], values, actual) if keeps_actual else values
    for suffix, matrix in zip(suffixes, (filled, errors), strict=False):
        for name, column in zip(names, matrix.T, strict=True):
            store_series(context, name + suffix, column.copy())
    shown: list[WorkfileObject] = [_evaluation(context, names, values, actual)] if call.flag("e") else []
    shown += _graphs(call, names, suffixes[0].upper(), values, errors, actual)
    for item in shown[:-1]:
        context.console.show(item)
    return shown[-1] if shown else None


def _graphs(
    call: Call, names: list[str], suffix: str, values: Floats, errors: Floats, actual: Floats
) -> list[Graph]:
    context, inside, graphs = call.context, call.context.mask(), []
    if call.flag("g"):
        each = zip(names, values.T, errors.T, actual.T, strict=True)
        graphs.append(
            Graph([forecast_graph(context, n + suffix, v, e, {n: a}).panels[0] for n, v, e, a in each])
        )
    if call.flag("m"):
        graphs.append(Graph([panel := Panel(observations(context.page.calendar, inside))]))
        for name, column in zip(names, values.T, strict=True):
            panel.line(column[inside], name + suffix)
    return graphs


def _evaluation(context: Context, names: list[str], values: Floats, actual: Floats) -> Table:
    table, count = Table(), context.mask().sum()
    for line in ("Forecast Evaluation", date_line(), f"Sample: {context.page.sample.text}"):
        table.add_row(line)
    table.add_row(f"Included observations: {count}")
    add_headings(table, "Variable", "Inc. obs.", "RMSE", "MAE", "MAPE", "Theil")
    for name, forecasts, known in zip(names, values.T, actual.T, strict=True):
        rows = ~np.isnan(forecasts + known)
        statistics = list(accuracy(forecasts[rows], known[rows], known[rows]).values())[:4]
        add_row(table, name, rows.sum(), *statistics, formats={2: "f.0"})
    table.add_rule()
    return table
