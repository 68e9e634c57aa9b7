"""Principal components: pcomp and makepcomp."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from evlite.errors import EvliteError, unsupported
from evlite.numerics import association
from evlite.numerics.arrays import Floats
from evlite.objects.graph import Graph, Panel, numbers
from evlite.objects.group import Group
from evlite.objects.matrix import Matrix, Vector
from evlite.objects.series import store_series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc, view
from evlite.statistics.covariances import METHODS, deletion_lines, with_controls
from evlite.statistics.descriptive import Columns
from evlite.statistics.headings import add_formatted_row, date_line, headed_table

_OPTIONS = {
    "cov=": "the matrix to analyse: corr (default) or cov; with r in front of ranks, with u uncentred",
    "pairwise": "each pair over its own observations",
    "partial=": "series to hold fixed",
    "df": "divide by the degrees of freedom, not by n",
    "eigval=": "a vector to hold the eigenvalues",
    "eigvec=": "a matrix to hold the eigenvectors",
    "scale=": "normload (variances are eigenvalues; default), normscores (one), symmetric, or a weight",
    "cpnorm": "scale their sums of squares, and not their variances",
}
_WEIGHTS = {"normload": 0.0, "normscores": 1.0, "symmetric": 0.5}


@dataclass
class Analysis:
    columns: Columns  # the rows that were used, with any series held fixed after the others
    method: str  # a key of METHODS
    measure: str  # cov or corr
    dispersion: Floats  # (k, k)
    values: Floats  # (k,), falling
    vectors: Floats  # (k, k)


def _analyse(call: Call, item: Group | Matrix) -> Analysis:
    kind = call.choice("cov", [prefix + measure for prefix in METHODS for measure in ("corr", "cov")])
    method = kind[0] if kind[0] in METHODS else ""
    columns = with_controls(call, item, call.option("partial"))
    find = association.pairwise_measures if call.flag("pairwise") else association.measures
    dispersion = find(columns.values, len(columns.names), method, call.flag("df"))[kind[len(method) :]]
    if not np.isfinite(dispersion).all():
        raise EvliteError(
            "A series is constant or has too few observations.", "Drop it, or widen the sample."
        )
    return Analysis(columns, method, kind[len(method) :], dispersion, *_decompose(call, dispersion))


def _decompose(call: Call, dispersion: Floats) -> tuple[Floats, Floats]:
    values, vectors = association.principal_components(dispersion)
    for option, result in (("eigval", Vector(values[:, None].copy())), ("eigvec", Matrix(vectors.copy()))):
        if name := call.option(option):
            call.context.existing(name, type(result))
            call.context.store(name, result)
    return values, vectors


def _scores_and_loadings(call: Call, analysis: Analysis) -> tuple[Floats, Floats]:
    """(complete rows, k) and (k, k): Y L D^-w and L D^w, for the weight w and the eigenvalues D^2."""
    scale = call.option("scale", default="normload").lower()
    named = [weight for name, weight in _WEIGHTS.items() if len(scale) > 4 and name.startswith(scale)]
    weight = named[0] if named else call.number("scale", 0)
    values, width = analysis.columns.complete().values, len(analysis.values)
    data = association.prepared(values, width, analysis.method)
    divisor = len(values) - call.flag("df") * (values.shape[1] - width + (analysis.method != "u"))
    if analysis.measure == "corr":
        data = data / np.sqrt((data**2).sum(axis=0) / divisor)
    positive = np.where(analysis.values > 1e-14 * analysis.values[0], analysis.values, np.nan)
    roots = np.sqrt(positive * (divisor if call.flag("cpnorm") else 1)) ** weight
    return data @ analysis.vectors / roots, analysis.vectors * roots


@proc(
    "group",
    "makepcomp",
    syntax="name.makepcomp[(options)] first [second ...]",
    example="g.makepcomp pc1",
    options=_OPTIONS,
    missing_options=("wgt=", "wgtmethod="),
)
def make_components(context: Context, group: Group, call: Call) -> None:
    """Save the scores of the first principal components. They are NA outside the sample."""
    if not call.words:
        raise call.usage_error("makepcomp needs a name for each component.")
    with context.true_names():
        analysis = _analyse(call, group)
    for name, scores in zip(call.words, _scores_and_loadings(call, analysis)[0].T, strict=False):
        values = np.full(len(context.page), np.nan)
        values[analysis.columns.complete().rows] = scores
        store_series(context, name, values)


@view(
    "group matrix",
    "pcomp",
    syntax="name.pcomp[(options)] [component ...]",
    example="g.pcomp(eigval=roots)",
    options={
        **_OPTIONS,
        "out=": "table (default), graph (of the eigenvalues), loadings, scores or biplot",
        "fsmethod=": "how many components to show: simple (default), or user with r=",
        "r=": "their number",
        **dict.fromkeys(("n=", "rmax="), "at most so many"),
        "mineigen=": "those with at least this eigenvalue",
        "cproport=": "enough to explain this share",
        "fsic=": "of these three rules, take the min (default), max or avg",
        "mfmethod=": "user",
        **dict.fromkeys(("scree", "diff", "cproport"), "for out=graph: eigenvalues, differences, shares"),
        "mult=": "of over two components: first (against the rest; default), pair or lt (all pairs)",
        "userscale=": "a factor for a biplot's loadings",
        "autoscale=": "a factor on top of the automatic one",
        **dict.fromkeys(("nocenter", "labels=", "labelprob="), "no effect"),
    },
    missing_options=("wgt=", "wgtmethod=", "demeantime", "sdizetime", "demeancross", "sdizecross"),
)
def principal_components(context: Context, item: Group | Matrix, call: Call) -> Table | Graph:
    """Eigenvalues and eigenvectors of the correlations. Frozen, the first eigenvalue is in cell (12,2)."""
    form = call.choice("out", ("table", "graph", "loadings", "loading", "scores", "biplot"))
    analysis = _analyse(call, item)
    kept = _retained(call, analysis.values)
    if form == "table":
        return _table(call, analysis, kept)
    return (
        _eigenvalue_graph(call, analysis.values)
        if form == "graph"
        else _component_graph(call, analysis, form)
    )


def _retained(call: Call, values: Floats) -> int:
    method = call.choice("fsmethod", ("simple", "user", "bn", "ah"))
    if method in ("bn", "ah") or call.option("mfmethod", default="user").lower() != "user":
        raise unsupported("That way to choose the number of components", "Use n=, mineigen= or cproport=.")
    if method == "user":
        return min(call.integer("r", 1, least=1), len(values))
    share, least = call.number("cproport", 1), call.number("mineigen", call.number("mineig", 0))
    counts = [
        min(call.integer("n", call.integer("rmax", len(values), least=1), least=1), len(values)),
        int((values >= least).sum()) if least else len(values),
        int((values.cumsum() < share * values.sum()).sum()) + 1 if share < 1 else len(values),
    ]
    rules = {"min": min(counts), "max": max(counts), "avg": (min(counts) + max(counts) + 1) // 2}
    return rules[call.choice("fsic", list(rules))]


def _table(call: Call, analysis: Analysis, kept: int) -> Table:
    values, names = analysis.values, analysis.columns.names
    source = f"{METHODS[analysis.method]} {'correlations' if analysis.measure == 'corr' else 'covariances'}"
    table = headed_table(
        "Principal Components Analysis",
        date_line(),
        *analysis.columns.sample_lines(call.context),
        *deletion_lines(call, analysis.columns),
        f"Computed using: {source}",
        f"Extracting {kept} of {len(values)} possible components",
    )
    _add_eigenvalues(table, names, values, analysis.vectors[:, :kept])
    table.add_row(f"{source}:")
    table.add_row()
    table.add_row("", *names)
    for index, name in enumerate(names):
        table.add_row(name, *analysis.dispersion[index, : index + 1])
    table.add_rule()
    return table


def _add_eigenvalues(table: Table, names: list[str], values: Floats, vectors: Floats) -> None:
    total = values.sum()
    table.add_row(f"Eigenvalues: (Sum = {total:.7g}, Average = {values.mean():.7g})")
    table.add_row("", "", "", "", "Cumulative", "Cumulative")
    table.add_row("Number", "Value", "Difference", "Proportion", "Value", "Proportion")
    table.add_rule()
    for index, (value, so_far) in enumerate(zip(values, values.cumsum(), strict=True)):
        step = value - values[index + 1] if index + 1 < len(values) else "---"
        row = [index + 1, value, step, value / total, so_far, so_far / total]
        add_formatted_row(table, [], row, ["i", "", "", "f.4", "", "f.4"])
    table.add_rule()
    table.add_row("Eigenvectors (loadings):")
    table.add_row()
    table.add_row("Variable", *(f"PC {index + 1}" for index in range(vectors.shape[1])))
    table.add_rule()
    for name, loadings in zip(names, vectors, strict=True):
        table.add_row(name, *loadings)
    table.add_rule()


@view(
    "sym",
    "eigen",
    syntax="name.eigen[(options)]",
    example="s.eigen(eigval=roots)",
    options={
        "out=": "table (default) or graph",
        **{name: _OPTIONS[name] for name in ("eigval=", "eigvec=")},
        **dict.fromkeys(("n=", "mineig=", "cproport=", "scree", "diff", "cproport"), "as in pcomp"),
    },
)
def eigenvalues(context: Context, matrix: Matrix, call: Call) -> Table | Graph:
    """Eigenvalues, largest first, and their eigenvectors."""
    if call.choice("out", ("table", "graph", "loadings")) == "loadings":
        raise unsupported("out=loadings of a sym", "Use pcomp on the data.")
    if np.isnan(matrix.values).any():
        raise EvliteError("The matrix holds NA.")
    values, vectors = _decompose(call, matrix.values)
    if call.option("out").lower() == "graph":
        return _eigenvalue_graph(call, values)
    table = headed_table(f"Eigenvalue Analysis of {call.name.upper()}", date_line())
    _add_eigenvalues(
        table, Columns.of(context, matrix, "").names, values, vectors[:, : _retained(call, values)]
    )
    return table


def _eigenvalue_graph(call: Call, values: Floats) -> Graph:
    curves = {
        "scree": ("Scree Plot (Ordered Eigenvalues)", values),
        "diff": ("Eigenvalue Difference", -np.diff(values)),
        "cproport": ("Eigenvalue Cumulative Proportion", values.cumsum() / values.sum()),
    }
    panels = []
    for title, curve in [curves[name] for name in curves if call.flag(name)] or [curves["scree"]]:
        panels.append(Panel(numbers(np.arange(1, len(curve) + 1)), title))
        panels[-1].line(curve, symbol="filledcircle")
        if curve is values:
            panels[-1].horizontal(values.mean(), pattern="dash")
    return Graph(panels)


def _component_graph(call: Call, analysis: Analysis, form: str) -> Graph:
    given = [call.context.number(word) for word in call.words] or [1, 2]
    if len(given) < 2 or not all(1 <= number <= len(analysis.values) for number in given):
        raise call.usage_error(f"The graph needs two or more components, from 1 to {len(analysis.values)}.")
    chosen = [int(number) - 1 for number in given]
    pairs = {
        "first": [(chosen[0], other) for other in chosen[1:]],
        "pair": list(zip(chosen[::2], chosen[1::2], strict=False)),
        "lt": list(combinations(chosen, 2)),
    }
    scores, loadings = _scores_and_loadings(call, analysis)
    if form == "biplot":
        fitting = np.abs(scores[:, chosen]).max() / np.abs(loadings[:, chosen]).max()
        loadings = loadings * call.number("userscale", fitting * call.number("autoscale", 1))
    panels = []
    for x, y in pairs[call.choice("mult", list(pairs))]:
        panels.append(panel := Panel())
        for axis, index in ((panel.bottom, x), (panel.left, y)):
            axis.label = f"Component {index + 1} ({analysis.values[index] / analysis.values.sum():.1%})"
            axis.zero_line = True
        for name, ends in zip(analysis.columns.names, loadings, strict=True) if form != "scores" else []:
            panel.line([0, ends[y]], name, x=[0, ends[x]])
        if form in ("scores", "biplot"):
            panel.scatter(scores[:, y], x=scores[:, x], color="gray")
    return Graph(panels)
