"""An equation's residuals and regressors: as series, tables and graphs."""

from __future__ import annotations

from itertools import count, islice

import numpy as np

from evlite.errors import plural
from evlite.graphs.distributions import histogram_panel
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.models.equation.equation import Equation
from evlite.models.equation.graphs import residual_graph
from evlite.models.equation.members import series_in
from evlite.models.equation.regression import Observations
from evlite.models.equation.specification import CONSTANT
from evlite.numerics.arrays import Floats
from evlite.objects.graph import Graph
from evlite.objects.group import store_group
from evlite.objects.series import store_series
from evlite.objects.sheet import labelled_table
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc, view
from evlite.statistics.correlogram import correlogram, lag_count
from evlite.statistics.headings import PRINT_OPTION, dates_used


def over_page(context: Context, data: Observations, values: Floats) -> Floats:
    """One value for each observation, spread over the page's range with NA elsewhere."""
    spread = np.full(len(context.page), np.nan)
    spread[data.rows] = values
    return spread


def _free_names(context: Context, stem: str, wanted: int) -> list[str]:
    names = (f"{stem}{number:02}" for number in count(1))
    return list(islice((name for name in names if context.find(name) is None), wanted))


@proc(
    "equation",
    "makeresids",
    "makeresid",
    syntax="name.makeresids [series]",
    example="eq.makeresids e",
    options={"o": "ordinary residuals (default)", "s": "weighted, and divided by the standard error"},
    missing_options=("g",),
)
def make_residuals(context: Context, equation: Equation, call: Call) -> None:
    """Save the residuals, which are NA outside the estimation sample. The default name is RESID01."""
    names, fit = call.words or _free_names(context, "resid", 1), equation.estimated
    if len(names) > 1:
        raise call.usage_error("makeresids takes one name.")
    with fit.observed(context) as (data, residuals):
        scale = data.weights / fit.results.summary.standard_error if call.flag("s") else 1.0
        store_series(context, names[0], over_page(context, data, residuals * scale))


@proc(
    "equation",
    "makegrads",
    syntax="name.makegrads[(n=group)] [series ...]",
    example="eq.makegrads(n=scores)",
    options={"n=": "a group to hold the series"},
)
def make_gradients(context: Context, equation: Equation, call: Call) -> None:
    """Save the derivatives of each squared residual, a series for each coefficient: GRAD01 and on."""
    wanted = len(equation.estimates().names)
    names = call.words or _free_names(context, "grad", wanted)
    if len(names) != wanted:
        raise call.usage_error(f"makegrads needs {wanted} names, one for each coefficient.")
    with equation.estimated.observed(context) as (data, residuals):
        for name, column in zip(names, data.regressors.T, strict=True):
            store_series(context, name, over_page(context, data, -2 * data.weights**2 * residuals * column))
    if call.option("n"):
        store_group(context, call.option("n"), [name.upper() for name in names])


@proc("equation", "makeregs", syntax="name.makeregs group", example="eq.makeregs variables")
def make_regressors(context: Context, equation: Equation, call: Call) -> None:
    """Make a group of the dependent variable and the regressors, or of a formula's series."""
    if len(call.words) != 1:
        raise call.usage_error("makeregs needs one name.")
    specification = equation.estimated.specification
    terms = [specification.dependent, *specification.regressors]
    if not specification.regressors:
        terms = series_in(context, specification.dependent, specification.right_side)
    store_group(context, call.words[0], [term for term in terms if term != CONSTANT])


@view(
    "equation",
    "resids",
    syntax="name.resids[(t)]",
    example="eq.resids(t)",
    options={"g": "a graph (default)", "t": "a table", **PRINT_OPTION},
)
def residual_view(context: Context, equation: Equation, call: Call) -> Graph | Table:
    """The actual values, the fitted values and the residuals."""
    call.expect_no_arguments()
    fit = equation.estimated
    with fit.observed(context) as (data, residuals):
        if not call.flag("t"):
            summary = fit.results.unweighted or fit.results.summary
            return residual_graph(context, data, residuals, summary.standard_error)
    dates = [context.page.calendar.label(row) for row in data.rows.tolist()]
    columns = np.column_stack([data.dependent, data.dependent - residuals, residuals])
    table = labelled_table(dates, ["Actual", "Fitted", "Residual"], columns.tolist())
    table.set_element([1, 1], "obs")
    return table


@view(
    "equation",
    "correl",
    syntax="name.correl[(lags)]",
    example="eq.correl(4)",
    options=PRINT_OPTION,
    positional=True,
)
def residual_correlogram(context: Context, equation: Equation, call: Call) -> Table:
    """The correlogram of the residuals, with Ljung-Box statistics."""
    fit = equation.estimated
    dynamic = sum(_is_lag_of(term, fit.specification.dependent) for term in fit.specification.regressors)
    lines = (
        [f"Q-statistic probabilities adjusted for {plural(dynamic, 'dynamic regressor')}"] if dynamic else []
    )
    with fit.observed(context) as (data, residuals):
        values = over_page(context, data, residuals * data.weights)
        table = correlogram(context, values, lag_count(call, len(residuals)), lines)
    if dynamic:
        table.notes.append("Probabilities may not be valid for this equation specification: see auto.")
    return table


@view("equation", "hist", syntax="name.hist", example="eq.hist", options=PRINT_OPTION)
def residual_histogram(context: Context, equation: Equation, call: Call) -> Graph:
    """A histogram of the residuals, with their statistics and the Jarque-Bera test of normality."""
    call.expect_no_arguments()
    with equation.estimated.observed(context) as (data, residuals):
        return Graph([histogram_panel(residuals * data.weights, "Residuals", dates_used(context, data.rows))])


def _is_lag_of(term: str, dependent: str) -> bool:
    def unlagged(node: tree.Node) -> tree.Node | None:
        if isinstance(node, tree.Apply) and isinstance(
            node.arguments[0] if node.arguments else None, tree.Unary
        ):
            return node.target
        return None

    return tree.rewrite(parse_expression(term), unlagged) == parse_expression(dependent)


@view(
    "equation",
    "correlsq",
    syntax="name.correlsq[(lags)]",
    example="eq.correlsq(4)",
    options=PRINT_OPTION,
    positional=True,
)
def squared_correlogram(context: Context, equation: Equation, call: Call) -> Table:
    """The correlogram of the squared residuals."""
    with equation.estimated.observed(context) as (data, residuals):
        values = over_page(context, data, (residuals * data.weights) ** 2)
        return correlogram(context, values, lag_count(call, len(residuals)))
