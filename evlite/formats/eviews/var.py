"""A VAR or VEC in a .wf1 file, with its structural factorization."""

from __future__ import annotations

import math
import re

import numpy as np

from evlite.formats.damage import Unreadable, require
from evlite.formats.eviews import blocks
from evlite.formats.eviews.blocks import DESCRIPTOR_SIZE, Block, terminated, with_nan
from evlite.formats.eviews.common import lines_of, unpack_triangle
from evlite.formats.eviews.readers import Source, wf1_reader
from evlite.language.words import split_commas, split_terms
from evlite.models.equation.specification import CONSTANT
from evlite.models.estimates import Estimates
from evlite.models.var.specification import CASES, TREND, Specification, take_lags
from evlite.models.var.svar_output import identification
from evlite.models.var.var import Fit, Relations, Structure, Var
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Summary

_PLAIN, _RESTRICTED, _FACTORIZATION, _OLD_FACTORIZATION, _ARRAY = 36, 146, 145, 52, 63  # storage kinds
_TITLES = ("Vector Autoregression Estimates", "Vector Error Correction Estimates")


@wf1_reader("var")
def read_var(block: Block, source: Source) -> Var:
    method, rank = block.unpack("hh", 378)
    if block.kind not in (_PLAIN, _RESTRICTED) or method not in (0, 1):
        raise Unreadable("evlite does not read this type of VAR: Bayesian, switching or mixed-frequency")
    var = Var()
    if (text := block.child(462)).size:
        var.appended["svar"] = [line for line in lines_of(terminated(text.payload)) if line.strip()]
    if not block.child(180).size:
        return var
    var.fit = fit = _fit(block, rank if method else 0)
    given, var.method = fit.specification, "EC" if method else "LS"
    own = [term for term in given.exogenous if not (method and term in CASES[given.case].short_run)]
    var.text = " ".join([*block.text(54).split(), *given.endogenous, "@", *own])
    var.options = f"DETERM={given.case.upper()}, RANK={rank}" if method else ""
    if block.kind == _RESTRICTED:
        var.text += f" @RESTRICT {block.text(776).strip()}"
    require(var.is_sound(), "its estimates have the wrong size")
    if (new := block.child(758)).size and new.kind == _FACTORIZATION:
        fit.structure = _structure(new, fit)
    elif (old := block.child(408)).size and old.kind == _OLD_FACTORIZATION:
        fit.structure = _old_structure(old, fit)
    require(var.is_sound(), "its structural factorization has the wrong size")
    return var


def _fit(block: Block, rank: int) -> Fit:
    endogenous, labels = _terms(block, 0), _terms(block, 144)
    given = Specification(endogenous, take_lags(block.text(54))[0] or [], [], rank=rank)
    given.exogenous, count = labels[given.width :], block.read("i", 400)
    coefficients, errors, sums, covariance = (blocks.matrix(block.child(at)) for at in (180, 216, 198, 234))
    size, freedom = len(endogenous), count - len(labels)
    fits = sums.shape in ((3, size), (4, size)) and covariance.shape == (size, size)
    require(fits and freedom > 0 and labels, "its estimates have the wrong size")
    require(np.isfinite(coefficients).all() and np.isfinite(covariance).all(), "its estimates are NA")
    require((sums[2] > 0).all() and (np.diag(covariance) > 0).all(), "its variances are not positive")
    scale = np.sqrt(sums[2] / freedom / np.diag(covariance))  # the oldest objects divide by T
    summaries = [_summary(column, count, len(labels)) for column in sums.T]
    lines = [block.text(at).strip() for at in range(288, 378, DESCRIPTOR_SIZE)]
    header = [_TITLES[rank > 0] + " (with restrictions)" * (block.kind == _RESTRICTED), "", *lines[:2]]
    header += filter(None, lines[2:])
    covariance = covariance * np.outer(scale, scale)
    fit = Fit(given, block.text(36).strip(), header, labels, coefficients, errors, covariance, summaries)
    if block.kind == _RESTRICTED:
        fit.covariance = blocks.matrix(block.child(796))
        require(
            np.isfinite(fit.covariance).all() and errors.size == len(fit.covariance),
            "its covariance is damaged",
        )
        deviations = np.where(errors > 0, errors, np.inf).T.ravel()
        correlations = fit.covariance / np.outer(deviations, deviations)
        fit.restrictions = errors.size - int(np.linalg.matrix_rank(correlations))
    elif block.child(534).size:
        fit.inverse_moments = blocks.matrix(block.child(534))
    if rank:
        fit.relations = _relations(block, given)
    return fit


def _terms(block: Block, offset: int) -> list[str]:
    """EViews writes a VEC's trend as @TREND(60M01)."""
    return split_terms(re.sub(r"@TREND\((\d[\w:/]*)\)", r'@TREND("\1")', block.text(offset)))


def _summary(sums: Floats, count: int, width: int) -> Summary:
    total, squares, residual, *centred = sums.tolist()
    spread = max(centred[0] if centred else squares - total * total / count, 0.0)
    return Summary(count, width, residual, spread, total / count, math.sqrt(spread / (count - 1)), math.nan)


def _relations(block: Block, given: Specification) -> Relations:
    """Also completes the specification, whose case shows in where the constant and trend stand."""
    labels = _terms(block, 162)
    further = labels[len(given.endogenous) :]
    given.long_run = [term for term in further if term not in given.exogenous]
    given.both = further[len(given.long_run) :]

    def place(start: str) -> str:
        long, short = (
            any(term.partition("(")[0] == start for term in each) for each in (further, given.exogenous)
        )
        return "nlsb"[long + 2 * short]

    given.case = f"c{place(CONSTANT)}t{place(TREND)}"
    require(
        given.case in CASES and given.long_run + given.both == further, "its trend assumption is not known"
    )
    vectors, stored = blocks.matrix(block.child(252)), np.nan_to_num(blocks.matrix(block.child(270)))
    require(len(stored) <= len(vectors), "its estimates have the wrong size")
    return Relations(labels, vectors, np.pad(stored, ((0, len(vectors) - len(stored)), (0, 0))))


def _structure(block: Block, fit: Fit) -> Structure:
    count = block.read("I", 126)
    cells = [block.text(130 + DESCRIPTOR_SIZE * index) for index in range(count)]
    start = 130 + DESCRIPTOR_SIZE * count
    free = [block.child(start + 4 + DESCRIPTOR_SIZE * index) for index in range(block.read("I", start))]
    values, errors = with_nan(np.array([each.unpack("dd", 18) for each in free]).reshape(-1, 2)).T
    estimates = Estimates([each.text(0) for each in free], values, np.diag(errors**2))
    a, b, covariance = (_array(block.child(at)) for at in (0, 18, 72))
    return _assembled(fit, Structure(a, b, estimates, covariance, [], []), cells)


def _old_structure(block: Block, fit: Fit) -> Structure:
    values, a, b, variances, covariance = (
        blocks.matrix(block.child(at)) for at in range(126, 216, DESCRIPTOR_SIZE)
    )
    estimates = Estimates(block.text(108).split()[: values.size], values.ravel(), variances)
    cells = split_commas(block.text(54)) + split_commas(block.text(72))
    return _assembled(fit, Structure(a, b, estimates, covariance, [], [], is_old=True), cells)


def _assembled(fit: Fit, structure: Structure, cells: list[str]) -> Structure:
    """What EViews does not store is read off the estimates."""
    size = len(fit.summaries)
    for matrix in (structure.a, structure.b):
        sound = matrix.shape == (size, size) and np.isfinite(matrix).all() and np.linalg.det(matrix)
        require(sound, "its structural factorization is singular")
    effects = np.abs(fit.multiplier @ structure.impact)
    structure.is_long_run = bool(np.any(effects < 1e-7 * effects.max(axis=1, keepdims=True)))
    structure.surplus = max(size * (size + 1) // 2 - len(structure.estimates.names), 0)
    structure.header = [
        "Estimated by EViews",
        *[""] * (2 - structure.is_old),
        identification(structure.surplus),
    ]
    structure.patterns = [["Model: Ae = Bu where E[uu']=I"]]
    if len(cells) == 2 * size**2:
        for letter, pattern in zip("AB", np.reshape(cells, (2, size, size)).mT.tolist(), strict=True):
            structure.patterns += [[f"{letter} ="], *pattern]
    return structure


def _array(block: Block) -> Floats:
    require(block.kind == _ARRAY and block.payload_size % 8 == 0, "its structural factorization is damaged")
    block.budget.spend(2 * block.payload_size)
    (rows, columns), values = block.unpack("II", 16), with_nan(np.frombuffer(block.payload, "<f8"))
    if block.read("B", 1):
        return unpack_triangle(values, rows)
    require(rows * columns == len(values), "its size does not match its values")
    return values.reshape(columns, rows).T.copy()
