"""The estimation output of every method. Programs read it by cell position."""

from __future__ import annotations

import math

import numpy as np

from evlite.models.equation.equation import Equation, Fit
from evlite.models.equation.results import STATISTICS, Results
from evlite.models.equation.specification import Pdl
from evlite.models.estimates import Estimates
from evlite.models.likelihood.optima import starts_note
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.arma import Arma
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION

# The statistics of each method in reading order: left, right, left, right.
_FIT = "r2 meandep rbar2 sddep se aic ssr schwarz logl hq"
LAYOUTS = {
    "ls": f"{_FIT} f dw fprob wmeandep robf robfprob",
    "arch": f"{_FIT} dw",
    "tsls": "r2 meandep rbar2 sddep se ssr f dw fprob ssr2 instrank jstat jprob",
    "binary": "mcfadden meandep sddep se aic ssr schwarz logl hq "
    "deviance rdeviance rlogl lrstat average lrprob",
}
_UNWEIGHTED = "r2 meandep rbar2 sddep se ssr dw"
INSTABILITIES = {"ar": "Estimated AR process is nonstationary", "ma": "Estimated MA process is noninvertible"}


@view(
    "equation", "output", "results", "stats", syntax="name.output", example="eq.output", options=PRINT_OPTION
)
def output(context: Context, equation: Equation, call: Call) -> Table:
    """The estimation output. Frozen, a plain regression has its first coefficient in cell (9,2)."""
    call.expect_no_arguments()
    return add_fit(Table(), equation.estimated)


def add_fit(table: Table, fit: Fit) -> Table:
    specification, estimates = fit.specification, fit.results.estimates
    add_results(table, fit.results)
    if specification.arma:
        _add_roots(table, specification.arma, estimates.values)
    lags = specification.distributed_lags
    first = specification.regressor_positions.stop - sum(lag.basis.shape[1] for lag in lags)
    for lag in lags:
        own = slice(first, first := first + lag.basis.shape[1])
        _add_distribution(table, lag, estimates.values[own], estimates.covariance[own, own])
    return table


def add_results(table: Table, results: Results) -> None:
    for line in results.header:
        table.add_row(line)
    table.add_rule()
    results.estimates.add_block(table, results.labels, results.blocks)
    stored = [name for name in results.given if STATISTICS[name].label and not math.isnan(results[name])]
    method = "binary" if results.method in ("logit", "probit") else results.method
    names = LAYOUTS[method].split() if method in LAYOUTS else stored
    if results.unweighted is None:
        _add_statistics(table, results, names)
    else:
        plain = Results([], [], results.estimates, results.unweighted, False)
        for title, each, shown in (("Weighted", results, names), ("Unweighted", plain, _UNWEIGHTED.split())):
            table.add_row("", f"{title} Statistics")
            table.add_rule()
            _add_statistics(table, each, shown)
    table.notes += results.notes + starts_note(results.starts)


def _add_statistics(table: Table, results: Results, names: list[str]) -> None:
    values = {name: results[name] for name in names}
    kept = [name for name, value in values.items() if not (STATISTICS[name].optional and math.isnan(value))]
    add_pairs(table, [(STATISTICS[name].label, values[name]) for name in kept])


def add_pairs(table: Table, statistics: list[tuple[str, float]]) -> None:
    """Labels and values, two to a row."""
    for index in range(0, len(statistics), 2):
        left, *right = statistics[index : index + 2]
        table.add_row(*left, *((f"    {right[0][0]}", "", right[0][1]) if right else ()))
        for column, (label, _) in zip((2, 5), (left, *right), strict=False):
            if label.startswith(("Prob", "Instrument", "Number")):
                table.style(table.rows, column).format = "f.6" if label.startswith("Prob") else "i"
    table.add_rule()


def _add_roots(table: Table, arma: Arma, values: Floats) -> None:
    for side, instability in INSTABILITIES.items():
        texts = [_root_text(root) for root in arma.inverted_roots(side, values)]
        for first in range(0, len(texts), 4):
            table.add_row("" if first else f"Inverted {side.upper()} Roots", *texts[first : first + 4])
        if not arma.is_stable(side, values):
            table.add_row("", instability)
    table.add_rule()


def _root_text(root: complex) -> str:
    """As in -.77-.29i."""
    real, imaginary = (
        text.replace("0.", ".", text[1] == "0") for text in (f"{root.real: .2f}", f"{root.imag:+.2f}")
    )
    return f"{real}{imaginary}i" if root.imag else f"{real:>9}"


def _add_distribution(table: Table, lag: Pdl, values: Floats, covariance: Floats) -> None:
    basis = np.vstack([lag.basis, lag.basis.sum(axis=0)])
    weights = Estimates([], basis @ values, basis @ covariance @ basis.T)
    *rows, total = zip(weights.values, weights.standard_errors, weights.statistics, strict=True)
    table.add_row(f"Lag Distribution of {lag.series}", "i", "Coefficient", "Std. Error", "t-Statistic")
    table.add_rule()
    for index, row in enumerate(rows):
        table.add_row("", index, *row)
        table.style(table.rows, 2).format = "i"
    table.add_rule()
    table.add_row("", "Sum of Lags", *total)
    table.add_rule()
