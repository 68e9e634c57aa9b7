"""A var's lag length criteria and its roots."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError
from evlite.models.var.output import add_texts, save, signed
from evlite.models.var.specification import Data, check_residuals
from evlite.models.var.var import Fit, Var
from evlite.numerics.arrays import Floats
from evlite.numerics.criteria import information_criteria
from evlite.numerics.regression.least_squares import Design
from evlite.numerics.residual_tests import chi_square_tail
from evlite.numerics.var.cointegration import log_likelihood
from evlite.numerics.var.responses import companion
from evlite.objects.graph import Graph, Panel, numbers
from evlite.objects.matrix import Vector
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.correlogram import whole_option
from evlite.statistics.headings import PRINT_OPTION, date_line, headed_table

_CRITERIA = {
    "LR": "sequential modified LR test statistic (each test at 5% level)",
    "FPE": "Final prediction error",
    "AIC": "Akaike information criterion",
    "SC": "Schwarz information criterion",
    "HQ": "Hannan-Quinn information criterion",
}


@view(
    "var",
    "laglen",
    syntax="name.laglen(lags, options)",
    example="v.laglen(8, vname=chosen)",
    options={
        "vname=": "save the lags that LR, FPE, AIC, SC and HQ choose in this vector",
        "mname=": "save the table in this matrix, with the choices as a last row",
        **PRINT_OPTION,
    },
    positional=True,
)
def lag_length(context: Context, var: Var, call: Call) -> Table:
    """Criteria for the number of lags, all on the sample of the longest. Restrictions are not imposed."""
    fit, longest = var.estimated, min(whole_option(call, 8), len(context.page))
    if fit.relations:
        raise EvliteError("laglen is for a VAR in levels, not a VEC.", "Estimate the same series with ls.")
    given, first = fit.specification, 0 if fit.specification.exogenous else 1
    rows, count = _lag_criteria(context, fit, first, longest)
    rejected = np.flatnonzero(chi_square_tail(rows[:, 1], len(given.endogenous) ** 2) < 0.05)
    chosen = first + np.array([rejected.max(initial=0), *rows[:, 2:].argmin(axis=0)])
    lines = _specification_lines(fit, "VAR Lag Order Selection Criteria")
    table = headed_table(*lines, date_line(), f"Sample: {fit.sample}", f"Included observations: {count}")
    add_texts(table, " Lag", "LogL", *_CRITERIA)
    table.add_rule()
    for lag, (likelihood, *values) in enumerate(rows, first):
        texts = ["NA " if math.isnan(value) else signed(value) for value in values]
        starred = (f" {text}*" if best == lag else text for text, best in zip(texts, chosen, strict=True))
        add_texts(table, str(lag), likelihood, *starred)
    table.add_rule()
    table.add_row()
    table.add_row(" * indicates lag order selected by the criterion")
    for name, meaning in _CRITERIA.items():
        table.add_row(f" {name}: {meaning}")
    save(call, "vname", chosen[:, None], Vector)
    save(call, "mname", np.vstack([rows, [math.nan, *chosen]]))
    return table


def _lag_criteria(context: Context, fit: Fit, first: int, longest: int) -> tuple[Floats, int]:
    """A row for each lag, of the log likelihood and then _CRITERIA, and the number of observations."""
    given = replace(fit.specification, lags=list(range(1, longest + 1)))
    with fit.in_sample(context):
        data = Data.of_sample(context, given)
    check_residuals(data.regressors, data.dependent, given.labels(context), given.dependent)
    (count, size), before, rows = data.dependent.shape, math.nan, []
    by_lag = [*range(given.lag_rows.size, given.width), *given.lag_rows.T.ravel()]
    basis = Design(data.regressors[:, by_lag]).q
    for lag in range(first, longest + 1):
        used = basis[:, : (width := len(given.exogenous) + lag * size)]
        residuals = data.dependent - used @ (used.T @ data.dependent)
        covariance = residuals.T @ residuals / count
        likelihood = log_likelihood(covariance, count)
        ratio, before = 2 * (likelihood - before) * (1 - width / count), likelihood
        error = np.linalg.det(covariance) * ((count + width) / (count - width)) ** size
        rows.append([likelihood, ratio, error, *information_criteria(likelihood, size * width, count)])
    return np.array(rows), count


def _specification_lines(fit: Fit, title: str) -> list[str]:
    endogenous, exogenous = map(" ".join, (fit.specification.endogenous, fit.specification.exogenous))
    return [title, f"Endogenous variables: {endogenous} ", f"Exogenous variables: {exogenous} "]


@view(
    "var",
    "arroots",
    syntax="name.arroots(options)",
    example="v.arroots(graph)",
    options={
        "graph": "plot them in the unit circle",
        "name=": "save the real and imaginary parts",
        **PRINT_OPTION,
    },
)
def roots(context: Context, var: Var, call: Call) -> Table | Graph:
    """The inverse roots of the lag polynomial. A stable VAR has them all inside the unit circle."""
    call.expect_no_arguments()
    fit = var.estimated
    found = np.linalg.eigvals(companion(fit.lag_matrices))
    found = found[np.lexsort((found.imag, -np.abs(found)))]
    save(call, "name", np.column_stack([found.real, found.imag]))
    if call.flag("graph"):
        circle = np.exp(1j * np.linspace(0, 2 * np.pi, 181))
        panel = Panel(numbers(found.real), "Inverse Roots of AR Characteristic Polynomial", size=(3.0, 3.0))
        panel.scatter(found.imag)
        panel.line(circle.imag, x=circle.real, color="#808080")
        panel.left.zero_line = panel.bottom.zero_line = True
        return Graph([panel])
    pairs = " ".join(f"{first} {last}" for first, last in fit.specification.lag_pairs or [(0, 0)])
    lines = _specification_lines(fit, "Roots of Characteristic Polynomial")
    table = headed_table(*lines, f"Lag specification: {pairs}", date_line())
    add_texts(table, "     Root", "Modulus")
    table.add_rule()
    for root in found:
        imaginary = f" {'-' if root.imag < 0 else '+'}{signed(abs(root.imag))}i" if root.imag else ""
        table.add_row(signed(root.real) + imaginary, abs(root))
    table.add_rule()
    if fit.relations:
        verdict = [f" VEC specification imposes {len(fit.summaries) - fit.specification.rank} unit root(s)."]
    elif abs(found[0]) < 1:
        verdict = [" No root lies outside the unit circle.", " VAR satisfies the stability condition."]
    else:
        verdict = [" Warning: At least one root outside the unit circle."]
        verdict.append(" VAR does not satisfy the stability condition.")
    for line in [*verdict, ""]:
        table.add_row(line)
    return table
