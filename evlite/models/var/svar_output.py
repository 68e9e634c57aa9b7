"""The output of svar. Restrictions in the syntax before EViews 10 get the table of that time."""

from __future__ import annotations

import math

import numpy as np

from evlite.models.var.output import add_headings, add_row
from evlite.models.var.var import Fit
from evlite.numerics.arrays import Floats
from evlite.numerics.residual_tests import chi_square_tail
from evlite.numerics.var.cointegration import log_likelihood
from evlite.numerics.var.constraints import Affine
from evlite.objects.table import Table
from evlite.statistics.headings import PROBABILITY_FORMAT, date_line, headed_table

_MODELS = {"AB": "Ae = Bu", "S": "e = Su", "F": "e = Phi*Fu"}


def over_identification(fit: Fit) -> float:
    """The LR statistic: twice the loss against a factorization that is just identified."""
    impact = fit.structural.impact
    roots = np.linalg.eigvalsh(np.linalg.solve(impact, np.linalg.solve(impact, fit.residual_covariance).T))
    return fit.observations * float(np.sum(roots - 1 - np.log(roots)))


def identification(surplus: int) -> str:
    kind = f"over-identified ({surplus} degrees of freedom)" if surplus > 0 else "just-identified"
    return f"Structural VAR is {kind}"


def structure_table(fit: Fit) -> Table:
    structure, ratio = fit.structural, over_identification(fit)
    margin = " " * structure.is_old
    lines = ["Structural VAR Estimates", date_line(), *fit.header[2:4], *structure.header]
    table = headed_table(*(margin + line for line in lines))
    for row in structure.patterns:
        table.add_row(*row)
    add_headings(table, "", "Coefficient", "Std. Error", "z-Statistic", "Prob." + 2 * margin)
    structure.estimates.add_rows(table)
    table.add_rule()
    table.add_row(
        "Log likelihood" + margin, log_likelihood(fit.residual_covariance, fit.observations) - ratio / 2
    )
    if (surplus := structure.surplus) > 0:
        table.add_row("LR test for over-identification:" + margin)
        cells = ratio, "", "Probability", chi_square_tail(ratio, surplus)
        add_row(table, f"Chi-square({surplus}){margin}", *cells, formats={5: PROBABILITY_FORMAT})
    table.add_rule()
    matrices = [structure.a, structure.b, structure.impact, fit.multiplier @ structure.impact]
    for letter, matrix in zip("AB" if structure.is_old else "ABSF", matrices, strict=False):
        table.add_row(f"Estimated {letter} matrix:")
        for values in matrix:
            add_row(table, *values, formats=dict.fromkeys(range(1, len(values) + 1), "f.6"))
    table.add_rule()
    table.rows += structure.is_old
    return table


def pattern_rows(letters: str, shown: Affine, further: Floats, old: str) -> list[list[str]]:
    """The matrices in terms of the free coefficients, then the further restrictions.

    `old` is the kind of restriction, if it is in the old syntax.
    """
    size = math.isqrt(len(shown.offset) // len(letters))
    names, digits = [f"C({index + 1})" for index in range(shown.basis.shape[1])], 12 if old else 3
    cells = [_combination(weights, names, offset, digits) for offset, weights in zip(*shown, strict=True)]
    rows = [
        [f"Model: {_MODELS['AB' if old else letters]} where E[uu']=I"],
        *[[f"Restriction Type: {old}"]] * bool(old),
    ]
    for letter, matrix in zip(letters, np.reshape(cells, (-1, size, size)).mT.tolist(), strict=True):
        rows += [
            ["Long-run response pattern:" if old and letter == "F" else f"{letter} =" + " " * bool(old)],
            *matrix,
        ]
    if len(further):
        rows.append(["including the restriction(s)"])
    patterns, equations = np.full(4 * size**2, "NA", dtype=object), []
    elements = [f"@{m}({row + 1},{column + 1})" for m in "ABSF" for column, row in np.ndindex(size, size)]
    for row in further:
        if len(places := np.flatnonzero(row[:-1])) == 1:
            patterns[places] = f"{-row[-1] / row[places[0]] + 0.0:.3g}"
        else:
            equations.append([f"{_combination(row[:-1], elements, row[-1], 6)} = 0"])
    for letter, matrix in zip("ABSF", patterns.reshape(4, size, size).mT, strict=True):
        rows += [[f"{letter} ="], *matrix.tolist()] if np.any(matrix != "NA") else []
    return rows + equations


def _combination(weights: Floats, names: list[str], constant: float, digits: int) -> str:
    factors = {1.0: "", -1.0: "-"}
    terms = [factors.get(w, f"{w:.{digits}g}*") + name for w, name in zip(weights, names, strict=True) if w]
    terms += [f"{constant + 0.0:.{digits}g}"] if constant or not terms else []
    return "+".join(terms).replace("+-", "-")
