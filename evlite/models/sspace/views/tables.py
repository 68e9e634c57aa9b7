"""Table views of an sspace's structure, states and residuals."""

from __future__ import annotations

from typing import Any

import numpy as np

from evlite.language import tree
from evlite.models.sspace.binding.coefficients import compiled_model, working_on
from evlite.models.sspace.binding.data import sample_rows
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.procs.make_objects import period_scores
from evlite.models.sspace.procs.stored import current_model
from evlite.models.sspace.sspace import StateSpace
from evlite.models.sspace.views.graphs import separate_lines
from evlite.models.sspace.views.members import residual_covariance
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.dynamics import Matrices
from evlite.numerics.kalman.system import INTERCEPT, LOADING, NOISE, Place, Start
from evlite.objects.graph import Graph
from evlite.objects.sheet import labelled_table
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION

_COVARIANCE = {"c": "the covariance matrix", **PRINT_OPTION}
GRAPH_OPTIONS = {"g": "as a graph", "t": "as a table (default)", **PRINT_OPTION}


def _state_table(call: Call, heading: str, names: list[str], mean: Floats, covariance: Floats) -> Table:
    call.expect_no_arguments()
    if call.flag("c"):
        table = labelled_table(names, names, covariance.tolist())
        if heading == "Initial State" and np.isnan(covariance).any():
            table.notes.append(
                "NA marks a diffuse state. Its variance is 1e6 times the largest error variance, "
                "and at least 1e6; with ml(init=exact) it is infinite."
            )
        return table
    return labelled_table(names, [heading], mean[:, None].tolist())


@view("sspace", "statefinal", syntax="name.statefinal(options)", example="ss.statefinal", options=_COVARIANCE)
def final_state(context: Context, model: StateSpace, call: Call) -> Table:
    """The state predicted for the period after the sample. Frozen, the first value is in cell (3,2)."""
    results = model.estimated()
    return _state_table(call, "Final State", results.states, results.final_state, results.final_covariance)


@view("sspace", "stateinit", syntax="name.stateinit(options)", example="ss.stateinit(c)", options=_COVARIANCE)
def initial_state(context: Context, model: StateSpace, call: Call) -> Table:
    """The prediction of the first period's state. NA marks a diffuse variance. Works before estimation."""
    if (results := model.results) is not None:
        return _state_table(
            call, "Initial State", results.states, results.initial_state, results.initial_covariance
        )
    with working_on(context, model):
        current = current_model(context, model, sample_rows(context))
        first = current.first
    names = current.data.compiled.row_names[: len(first.mean)]
    return _state_table(call, "Initial State", names, first.mean, first.covariance)


@view(
    "sspace",
    "structure",
    syntax="name.structure(options) [date]",
    example="ss.structure(c, v)",
    options={"v": "values, not formulas", "c": "the covariance of the errors", **PRINT_OPTION},
)
def structure(context: Context, model: StateSpace, call: Call) -> Table:
    """Each equation's constant and coefficients on the states, or with `c` the errors' covariance.

    States come first, then signals. Values are at the estimates, or else at the starting values,
    and at the date given or else the start of the current sample.
    """
    with working_on(context, model):
        compiled = compiled_model(context, model)
        grid = _values(context, model, call) if call.flag("v") else _formulas(compiled, call.flag("c"))
    m, names = len(compiled.states), compiled.row_names
    rows = [f"{name}(1)" for name in names[:m]] + names[m:]
    return labelled_table(rows, rows if call.flag("c") else ["CONST", *names[:m]], grid)


def _formulas(compiled: Compiled, of_covariance: bool) -> list[list[str]]:
    def text(place: Place) -> str:
        return str(compiled.formulas.get(place, tree.ZERO)).upper().replace("$(", "(")

    rows, states = range(len(compiled.row_names)), range(len(compiled.states))
    if of_covariance:
        return [[text(Place(NOISE, max(row, other), min(row, other))) for other in rows] for row in rows]
    return [
        [text(Place(INTERCEPT, row)), *(text(Place(LOADING, row, state)) for state in states)] for row in rows
    ]


def _values(context: Context, model: StateSpace, call: Call) -> Any:
    rows = sample_rows(context)
    row = context.page.calendar.row(call.words[0]) if call.words else rows.start
    data, theta, _ = current_model(context, model, slice(row, row + 1))
    period = Matrices(data.model(Start()), theta)
    values = period.noise[0] if call.flag("c") else np.column_stack([period.intercept[0], period.loading[0]])
    return np.where(data.undefined[0][:, None], np.nan, values).tolist()


@view("sspace", "residcov", syntax="name.residcov", example="ss.residcov", options=PRINT_OPTION)
def residual_covariances(context: Context, model: StateSpace, call: Call) -> Table:
    """The covariances of the standardised one-step residuals."""
    names = model.estimated().signals
    return labelled_table(names, names, residual_covariance(context, model).values.tolist())


@view("sspace", "residcor", syntax="name.residcor", example="ss.residcor", options=PRINT_OPTION)
def residual_correlations(context: Context, model: StateSpace, call: Call) -> Table:
    """The correlations of the standardised one-step residuals."""
    names, covariance = model.estimated().signals, residual_covariance(context, model).values
    scale = np.sqrt(np.diag(covariance))
    return labelled_table(names, names, (covariance / np.outer(scale, scale)).tolist())


def dated_values(
    context: Context, call: Call, names: list[str], values: Floats, rows: slice
) -> Table | Graph:
    if call.flag("g"):
        return separate_lines(context, names, values, rows)
    labels = [context.page.calendar.label(row) for row in range(rows.start, rows.stop)]
    return labelled_table(labels, names, values.tolist())


@view("sspace", "endog", syntax="name.endog(options)", example="ss.endog(g)", options=GRAPH_OPTIONS)
def endogenous(context: Context, model: StateSpace, call: Call) -> Table | Graph:
    """The signals' data."""
    compiled, rows = compiled_model(context, model), sample_rows(context, model.sample)
    values = np.column_stack([context.series(signal.left)[rows] for signal in compiled.signals])
    return dated_values(context, call, compiled.signal_names, values, rows)


@view(
    "sspace",
    "grads",
    syntax="name.grads(options)",
    example="ss.grads(g)",
    options={**GRAPH_OPTIONS, "t": "a table of each period's values"},
)
def gradients(context: Context, model: StateSpace, call: Call) -> Table | Graph:
    """The log likelihood's derivatives at the estimates: their sums and means, and the step they imply."""
    scores, names, rows = period_scores(context, model)
    if call.flag("g", "t"):
        return dated_values(context, call, names, scores, rows)
    total = scores.sum(axis=0)
    columns = [total, scores.mean(axis=0), np.linalg.pinv(scores.T @ scores) @ total]
    return labelled_table(names, ["Sum", "Mean", "Newton Dir."], np.column_stack(columns).tolist())
