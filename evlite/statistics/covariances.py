"""cov and cor: covariances, correlations and their tests."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError, did_you_mean, unsupported
from evlite.language.words import split_keyword
from evlite.numerics import association
from evlite.numerics.arrays import Floats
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
        return _analysis(call, item, wanted.lower().split() or [keyword], partial)

    def of_list(context: Context, call: Call) -> Table:
        return _analysis(call, Group(checked_list(context, call.text)), [keyword], "")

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


def with_controls(call: Call, item: Group | Matrix, partial: str) -> Columns:
    """The data, with the series to hold fixed after the named columns. Unless pairwise, the complete rows."""
    context = call.context
    columns = Columns.of(context, item, call.name)
    if partial:
        fixed = (
            context.get_as(partial, Matrix)
            if isinstance(item, Matrix)
            else Group(checked_list(context, partial))
        )
        controls = Columns.of(context, fixed, "").values
        if len(controls) != len(columns.values):
            raise EvliteError("The matrix after @partial must have as many rows as the first.")
        columns = replace(columns, values=np.hstack([columns.values, controls]))
    columns = columns if call.flag("pairwise", "i") else columns.complete()
    if not len(columns.values):
        raise EvliteError(
            "No observation has a value for every series.", "Check the sample, or add pairwise."
        )
    return columns


def deletion_lines(call: Call, columns: Columns) -> list[str]:
    """How missing values were dealt with, if there were any."""
    if np.isnan(columns.values).any():
        return ["Pairwise samples (pairwise missing deletion)"]
    is_cut = columns.rows is not None and len(columns.rows) < call.context.mask().sum()
    return ["Balanced sample (listwise missing value deletion)"] * bool(is_cut)


def _analysis(call: Call, item: Group | Matrix, keywords: list[str], partial: str) -> Table:
    method, measures = _requested(call, keywords)
    columns = with_controls(call, item, partial)
    find = association.pairwise_measures if call.flag("pairwise", "i") else association.measures
    results = find(columns.values, len(columns.names), method, call.flag("df"))
    results = {measure: without_infinities(results[measure]) for measure in measures}

    layout = call.choice("outfmt", ["sheet", "single", "mult", "list"], "single" if measures[1:] else "sheet")
    if layout in ("mult", "list") or (layout == "sheet" and measures[1:]):
        raise unsupported(
            f"outfmt={layout} with these keywords", "Use outfmt=single, or save them with out=."
        )
    for measure, values in results.items() if call.option("out") else []:
        # EViews' key is the same for every method. Earlier versions of evlite used the keyword.
        for key in {
            "tstat" if measure == "stat" else measure,
            ("" if measure in COUNTS else method) + measure,
        }:
            labels = {"row_labels": list(columns.names), "column_labels": list(columns.names)}
            call.context.existing(call.option("out") + key, Sym)
            call.context.store(call.option("out") + key, Sym(values.copy(), **labels))  # type: ignore[arg-type]
    if layout == "sheet":
        return labelled_table(columns.names, columns.names, results[measures[0]].tolist())

    title = f"{'Partial ' if partial else ''}Covariance Analysis: {METHODS[method]}"
    lines = [title, date_line(), *columns.sample_lines(call.context)]
    lines += deletion_lines(call, columns)
    if partial:
        lines.append(f"Partial analysis controlling for: {partial.upper()}")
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
