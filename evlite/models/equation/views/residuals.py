"""An equation's residuals and regressors: as series, tables and graphs."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.graphs.distributions import histogram_panel
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.models.equation.equation import Equation, Fit
from evlite.models.equation.observed import observed, rebound
from evlite.models.equation.regression import Observations
from evlite.models.equation.specification import CONSTANT, series_in
from evlite.models.equation.views.graphs import residual_graph
from evlite.models.gradients import series_graph
from evlite.models.named_series import free_names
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


@proc(
    "equation",
    "makeresids",
    "makeresid",
    syntax="name.makeresids [series]",
    example="eq.makeresids e",
    options={
        "o": "ordinary residuals (default)",
        "s": "standardised: weighted, or divided by their own standard deviations",
        "g": "generalised, for a binary model",
    },
)
def make_residuals(context: Context, equation: Equation, call: Call) -> None:
    """Save the residuals, which are NA outside the estimation sample. The default name is RESID01."""
    names, fit = call.words or free_names(context, ["resid"]), equation.usable
    if len(names) > 1:
        raise call.usage_error("makeresids takes one name.")
    with observed(context, fit) as (data, residuals):
        if call.flag("g"):
            residuals = residuals * data.weights**2 * _densities(context, fit)
        elif call.flag("s"):
            residuals = _standardised(fit, data, residuals)
        store_series(context, names[0], data.over_page(context, residuals))


def _densities(context: Context, fit: Fit) -> Floats:
    from evlite.models.equation.methods.binary import link_at

    if not fit.specification.link:
        raise EvliteError("Only a binary model has generalised residuals.")
    with rebound(context, fit) as bound, context.true_names():
        return link_at(bound, fit.results.estimates.values)[1]


def _standardised(fit: Fit, data: Observations, residuals: Floats) -> Floats:
    is_least_squares = fit.results.estimates.degrees_of_freedom is not None
    return residuals * data.weights / (fit.results["se"] if is_least_squares else 1.0)


@proc("equation", "makeregs", syntax="name.makeregs [group]", example="eq.makeregs variables")
def make_regressors(context: Context, equation: Equation, call: Call) -> None:
    """Make a group of the dependent variable and the regressors, or of a formula's series."""
    if len(call.words) > 1:
        raise call.usage_error("makeregs takes one name.")
    specification = equation.estimated.specification
    terms = [specification.dependent, *specification.regressors]
    if not specification.is_listed:
        terms = series_in(context, specification.dependent, specification.right_side)
    for name in call.words:  # without one, EViews opens an untitled group, which a program cannot reach
        store_group(context, name, [term for term in terms if term != CONSTANT])


@view(
    "equation",
    "resids",
    syntax="name.resids[(t)]",
    example="eq.resids(t)",
    options={
        "g": "a graph (default)",
        "t": "a table",
        "n": "graph the residuals alone",
        "s": "graph them standardised",
        **PRINT_OPTION,
    },
)
def residual_view(context: Context, equation: Equation, call: Call) -> Graph | Table:
    """The actual values, the fitted values and the residuals."""
    call.expect_no_arguments()
    fit = equation.usable
    with observed(context, fit) as (data, residuals):
        if call.flag("s"):
            return series_graph(
                context, data.rows, {"Standardized Residuals": _standardised(fit, data, residuals)}
            )
        if not call.flag("t"):
            summary = fit.results.unweighted or fit.results.summary
            return residual_graph(context, data, residuals, summary.standard_error, alone=call.flag("n"))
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
    fit = equation.usable
    dynamic = sum(_is_lag_of(term, fit.specification.dependent) for term in fit.specification.regressors)
    lines = (
        [f"Q-statistic probabilities adjusted for {plural(dynamic, 'dynamic regressor')}"] if dynamic else []
    )
    with observed(context, fit) as (data, residuals):
        values = data.over_page(context, residuals * data.weights)
        fitted = _arma_count(fit)
        table = correlogram(context, values, lag_count(call, len(residuals)), [] if fitted else lines, fitted)
    if dynamic:
        table.notes.append("Probabilities may not be valid for this equation specification: see auto.")
    return table


@view("equation", "hist", syntax="name.hist", example="eq.hist", options=PRINT_OPTION)
def residual_histogram(context: Context, equation: Equation, call: Call) -> Graph:
    """A histogram of the residuals, with their statistics and the Jarque-Bera test of normality."""
    call.expect_no_arguments()
    with observed(context, equation.usable) as (data, residuals):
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
    with observed(context, equation.usable) as (data, residuals):
        values = data.over_page(context, (residuals * data.weights) ** 2)
        return correlogram(
            context, values, lag_count(call, len(residuals)), fitted=_arma_count(equation.usable)
        )


def _arma_count(fit: Fit) -> int:
    return len(fit.specification.arma.terms) if fit.specification.arma else 0
