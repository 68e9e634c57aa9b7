"""cov and cor: covariances, correlations and their tests."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from evlite.errors import EvliteError, did_you_mean, unsupported
from evlite.language.words import split_keyword
from evlite.numerics.arrays import Floats
from evlite.numerics.residual_tests import two_sided_tail
from evlite.objects.group import Group, checked_list
from evlite.objects.matrix import MATRIX_KINDS, Matrix, Sym
from evlite.objects.sheet import labelled_table
from evlite.objects.table import Table
from evlite.objects.values import without_infinities
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, view
from evlite.statistics.descriptive import Columns
from evlite.statistics.headings import PRINT_OPTION, PROBABILITY_FORMAT, date_line, headed_table

# A keyword is a method's prefix and a measure. The counts go with any method.
METHODS = {"": "Ordinary", "r": "Spearman rank-order", "u": "Ordinary (uncentered)"}
MEASURES = {
    "cov": "Covariance",
    "sscp": "SSCP",
    "corr": "Correlation",
    "stat": "t-Statistic",
    "prob": "Probability",
}
COUNTS = {"cases": "Cases", "obs": "Observations", "wgts": "Weights"}
FORMATS = {"prob": PROBABILITY_FORMAT, **dict.fromkeys(COUNTS, "i")}
KEYWORDS = {prefix + measure: (prefix, measure) for prefix in METHODS for measure in MEASURES}
OPTIONS = {
    "pairwise": "each pair over its own observations, not only those that all the series have",
    "i": "the same as pairwise",
    "df": "divide covariances by the degrees of freedom, not by n",
    "out=": "save each result as a sym, under this name followed by COV, CORR and so on",
    "outfmt=": "sheet (default for one keyword) or single (default for several)",
    **PRINT_OPTION,
}
MISSING_OPTIONS = ("wgt=", "wgtmethod=", "multi=")


def _declare(name: str, keyword: str) -> None:
    def of_object(context: Context, item: Group | Matrix, call: Call) -> Table:
        wanted, partial = split_keyword(call.text, "@partial") or (call.text, "")
        controls = None
        if partial:
            source = context.get_as(partial, Matrix) if isinstance(item, Matrix) else None
            controls = Columns.of(context, source or Group(checked_list(context, partial)), "")
        return _analysis(
            call, Columns.of(context, item, call.name), wanted.lower().split() or [keyword], controls
        )

    def of_list(context: Context, call: Call) -> Table:
        return _analysis(
            call, Columns.of(context, Group(checked_list(context, call.text)), ""), [keyword], None
        )

    of_list.__doc__ = f"The {MEASURES[keyword].lower()} matrix of some series."
    of_object.__doc__ = f"""The {MEASURES[keyword].lower()} matrix. Frozen, its first number is in cell (3,2).

    Keywords ask for other measures: cov, sscp, corr, stat, prob and obs. A leading r (rcorr) uses
    ranks, and a leading u leaves the means in. The series after @partial are held fixed.
    """
    syntax = f"name.{name}[(options)] [keyword ...] [@partial series ...]"
    owners = f"group {MATRIX_KINDS}"
    view(owners, name, syntax=syntax, example=f"g.{name}", options=OPTIONS, missing_options=MISSING_OPTIONS)(
        of_object
    )
    syntax = f"{name}[(options)] series ..."
    command(name, syntax=syntax, example=f"{name} y x", options=OPTIONS, missing_options=MISSING_OPTIONS)(
        of_list
    )


_declare("cov", "cov")
_declare("cor", "corr")


def _analysis(call: Call, columns: Columns, keywords: list[str], controls: Columns | None) -> Table:
    method, measures = _requested(call, keywords)
    width, total = len(columns.names), len(columns.values)
    if controls is not None:
        if len(controls.values) != total:
            raise EvliteError("The matrix after @partial must have as many rows as the first.")
        columns = replace(columns, values=np.hstack([columns.values, controls.values]))
    is_pairwise = call.flag("pairwise", "i")
    columns = columns if is_pairwise else columns.complete()
    if not len(columns.values):
        raise EvliteError(
            "No observation has a value for every series.", "Check the sample, or add pairwise."
        )
    results = (_pairwise if is_pairwise else _measures)(columns.values, width, method, call.flag("df"))
    results = {measure: without_infinities(results[measure]) for measure in measures}

    layout = call.choice("outfmt", ["sheet", "single", "mult", "list"], "single" if measures[1:] else "sheet")
    if layout in ("mult", "list") or (layout == "sheet" and measures[1:]):
        raise unsupported(
            f"outfmt={layout} with these keywords", "Use outfmt=single, or save them with out=."
        )
    for measure, values in results.items() if call.option("out") else []:
        name = call.option("out") + ("" if measure in COUNTS else method) + measure
        call.context.existing(name, Sym)
        call.context.store(
            name, Sym(values, row_labels=list(columns.names), column_labels=list(columns.names))
        )
    if layout == "sheet":
        return labelled_table(columns.names, columns.names, results[measures[0]].tolist())

    title = f"{'Partial ' if controls else ''}Covariance Analysis: {METHODS[method]}"
    lines = [title, date_line(), *columns.sample_lines(call.context)]
    if is_pairwise and np.isnan(columns.values).any():
        lines.append("Pairwise samples (pairwise missing deletion)")
    elif len(columns.values) < total:
        lines.append("Balanced sample (listwise missing value deletion)")
    if controls is not None:
        lines.append(f"Partial analysis controlling for: {' '.join(controls.names)}")
    return _stacked(headed_table(*lines), columns.names, results)


def _requested(call: Call, keywords: list[str]) -> tuple[str, list[str]]:
    """The method's prefix, and the measures in the order of the output."""
    for word in keywords:
        if word.startswith("tau"):
            raise unsupported("Kendall's tau", "Spearman's rank correlation is rcorr.")
        if word not in KEYWORDS and word not in COUNTS:
            hint = did_you_mean(word, [*KEYWORDS, *COUNTS]) or f"Use {', '.join([*MEASURES, *COUNTS])}."
            raise EvliteError(f"{word} is not a keyword of {call.entry.name}.", hint)
    methods = {KEYWORDS[word][0] for word in keywords if word in KEYWORDS} or {""}
    if len(methods) > 1:
        raise EvliteError(
            "The keywords belong to different methods.", f"Use {call.entry.name} once for each."
        )
    wanted = {KEYWORDS[word][1] if word in KEYWORDS else word for word in keywords}
    return methods.pop(), [measure for measure in (*MEASURES, *COUNTS) if measure in wanted]


def _measures(values: Floats, width: int, method: str, corrected: bool) -> dict[str, Floats]:
    """Each (width, width), from complete rows. Columns beyond `width` are regressed out."""
    if method == "r":
        from scipy.stats import rankdata

        values = rankdata(values, axis=0)
    count, used = len(values), values.shape[1] - width + (method != "u")
    if method != "u" and count:
        values = np.where(np.ptp(values, axis=0) > 0, values - values.mean(axis=0), 0.0)
    data, controls = values[:, :width], values[:, width:]
    if controls.size:
        data = data - controls @ np.linalg.lstsq(controls, data, rcond=None)[0]
    products = data.T @ data
    lengths = np.sqrt(np.diag(products))
    correlations = np.clip(products / np.outer(lengths, lengths), -1, 1)
    freedom = count - used - 1
    statistics = correlations * np.sqrt(freedom / (1 - correlations**2))
    np.fill_diagonal(statistics, np.nan)
    return {
        "cov": products / max(count - used * corrected, 0),
        "sscp": products,
        "corr": correlations,
        "stat": statistics,
        "prob": two_sided_tail(statistics, freedom),
        **{name: np.full((width, width), float(count)) for name in COUNTS},
    }


def _pairwise(values: Floats, width: int, method: str, corrected: bool) -> dict[str, Floats]:
    results = {measure: np.empty((width, width)) for measure in (*MEASURES, *COUNTS)}
    for first, second in combinations_with_replacement(range(width), 2):
        chosen = sorted({first, second})
        pair = values[:, [*chosen, *range(width, values.shape[1])]]
        found = _measures(pair[~np.isnan(pair).any(axis=1)], len(chosen), method, corrected)
        for measure, matrix in results.items():
            matrix[first, second] = matrix[second, first] = found[measure][0, -1]
    return results


def _stacked(table: Table, names: list[str], results: dict[str, Floats]) -> Table:
    """The lower triangle, with the measures of each pair one above another."""
    *upper, last = ((MEASURES | COUNTS)[measure] for measure in results)
    for label in upper:
        table.add_row(label)
    table.add_row(last, *names)
    for row, name in enumerate(names):
        if row and upper:
            table.add_row()
        for index, (measure, values) in enumerate(results.items()):
            cells = values[row, : row + 1].tolist()
            cells[-1] = "-----" if measure in ("stat", "prob") else cells[-1]
            table.add_row("" if index else name, *cells)
            for column in range(2, row + 3) if measure in FORMATS else []:
                table.style(table.rows, column).format = FORMATS[measure]
    table.add_rule()
    return table
