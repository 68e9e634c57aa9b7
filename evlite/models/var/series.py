"""A var's residuals, relations and endogenous series: as series, tables and graphs."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError
from evlite.models.named_series import free_names
from evlite.models.var.shocks import METHODS, SHOCK_OPTIONS, Shocks
from evlite.models.var.specification import Data
from evlite.models.var.var import Fit, Var
from evlite.numerics.arrays import Floats
from evlite.objects.graph import Graph, Panel, observations
from evlite.objects.group import store_group
from evlite.objects.series import store_series
from evlite.objects.sheet import labelled_table
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc, view
from evlite.statistics.headings import PRINT_OPTION
from evlite.workfile.page import WorkfileObject

_STRUCTURAL = {"struct": "the shocks behind the residuals", "method=": "the same as imp=", **SHOCK_OPTIONS}


def _residuals(context: Context, fit: Fit, call: Call) -> tuple[Data, Floats]:
    data, residuals = fit.observed(context)
    if not call.flag("struct"):
        return data, residuals
    method = call.choice("method", list(METHODS), call.choice("imp", list(METHODS)))
    impact = Shocks.chosen(call, fit, method).impact
    if not np.isfinite(impact).all() or np.linalg.matrix_rank(impact, rtol=1e-15) < len(impact):
        raise EvliteError("The matrix of impacts has no inverse, so the shocks cannot be recovered.")
    return data, residuals @ np.linalg.inv(impact).T


def _store(context: Context, names: list[str], data: Data, values: Floats, group: str) -> None:
    whole = np.full((len(names), len(context.page)), np.nan)
    whole[:, data.rows] = values.T
    for name, column in zip(names, whole, strict=True):
        store_series(context, name, column)
    if group:
        store_group(context, group, [name.upper() for name in names])


@proc(
    "var",
    "makeresids",
    "makeresid",
    syntax="name.makeresids(options) [series ...]",
    example="v.makeresids e1 e2",
    options={**_STRUCTURAL, "n=": "also make a group of this name"},
)
def make_residuals(context: Context, var: Var, call: Call) -> None:
    """Save the residuals. Those that are given no name are called RESID01, RESID02 and so on."""
    data, residuals = _residuals(context, var.estimated, call)
    names, size = call.words, residuals.shape[1]
    if len(names) > size:
        raise call.usage_error(f"The var has only {size} equations.")
    spare = [name for name in free_names(context, ["resid"] * size) if name not in map(str.lower, names)]
    _store(context, [*names, *spare][:size], data, residuals, call.option("n"))


@proc("var", "makecoint", syntax="name.makecoint [group]", example="v.makecoint relations")
def make_relations(context: Context, var: Var, call: Call) -> None:
    """Save a VEC's relations, as they enter its equations, in COINTEQ01, COINTEQ02 and so on."""
    fit = var.estimated
    if fit.vectors is None or len(call.words) > 1:
        raise call.usage_error("makecoint is for a VEC, and takes at most the name of a group.")
    data, names = fit.observed(context)[0], free_names(context, ["cointeq"] * fit.specification.rank)
    _store(context, names, data, data.levels @ fit.vectors, "".join(call.words))


@proc("var", "makeendog", syntax="name.makeendog group", example="v.makeendog g")
def make_endogenous(context: Context, var: Var, call: Call) -> None:
    """Make a group of the endogenous series."""
    if len(call.words) != 1:
        raise call.usage_error("makeendog needs a name for the group.")
    store_group(context, call.words[0], list(var.estimated.specification.endogenous))


@view(
    "var",
    "endog",
    syntax="name.endog(options)",
    example="v.endog(g)",
    options={"g": "graphs", **PRINT_OPTION},
)
def endogenous(context: Context, var: Var, call: Call) -> WorkfileObject:
    """The endogenous series in the current sample."""
    call.expect_no_arguments()
    terms = " ".join(var.estimated.specification.endogenous)
    with context.true_names():
        return context.view_of(f"line(m) {terms}" if call.flag("g") else terms)


@view(
    "var",
    "resids",
    syntax="name.resids(options)",
    example="v.resids",
    options={**_STRUCTURAL, **PRINT_OPTION},
)
def residual_graphs(context: Context, var: Var, call: Call) -> Graph:
    """A graph of the residuals of each equation."""
    call.expect_no_arguments()
    data, residuals = _residuals(context, var.estimated, call)
    panels, kind = [], "Structural Residuals" if call.flag("struct") else "Residuals"
    for name, column in zip(var.estimated.specification.endogenous, residuals.T, strict=True):
        panels.append(panel := Panel(observations(context.page.calendar, data.rows), f"{name} {kind}"))
        panel.line(column)
        panel.left.zero_line = True
    return Graph(panels)


@view("var", "residcov", syntax="name.residcov", example="v.residcov", options=PRINT_OPTION)
def covariances(context: Context, var: Var, call: Call) -> Table:
    """The residual covariance, corrected for degrees of freedom."""
    call.expect_no_arguments()
    names = var.estimated.specification.endogenous
    return labelled_table(names, names, var.estimated.residual_covariance.tolist())


@view("var", "residcor", syntax="name.residcor", example="v.residcor", options=PRINT_OPTION)
def correlations(context: Context, var: Var, call: Call) -> Table:
    """The correlations of the residuals."""
    call.expect_no_arguments()
    names, covariance = var.estimated.specification.endogenous, var.estimated.residual_covariance
    return labelled_table(names, names, (covariance / np.sqrt(np.outer(*[np.diag(covariance)] * 2))).tolist())
