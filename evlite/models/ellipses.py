"""Confidence ellipses for pairs of coefficients."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from evlite.errors import EvliteError
from evlite.language.parser import parse_expression
from evlite.language.words import split_commas, split_equation
from evlite.models.estimates import ESTIMATED_KINDS, Estimated
from evlite.models.wald import coefficient_formula, delta_method, residual_freedom
from evlite.numerics.arrays import Floats
from evlite.objects.graph import Graph, Guide, Panel
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION

MOST_EXPRESSIONS = 8  # which make 28 panels
POINTS = 181


@view(
    ESTIMATED_KINDS,
    "cellipse",
    syntax="name.cellipse[(options)] [expression, expression, ...]",
    example="eq.cellipse(size=.95) c(1), c(2)",
    options={
        "size=": "the confidence levels, in quotes if several; .95 by default",
        "dist=": "f (default for least squares) or c, for chi-square",
        "ind=": "line (default), shade or none: how to mark each expression's own interval",
        **PRINT_OPTION,
    },
)
def confidence_ellipses(context: Context, model: Estimated, call: Call) -> Graph:
    """Joint confidence regions for each pair of some coefficients, by default all, or of expressions."""
    estimates = model.estimates()
    labels = [_label(text) for text in split_commas(call.text)] or estimates.names
    if not 2 <= len(labels) <= MOST_EXPRESSIONS:
        raise call.usage_error(
            f"cellipse needs from 2 to {MOST_EXPRESSIONS} expressions, with commas between."
        )
    formulas = [coefficient_formula(context, parse_expression(label), estimates) for label in labels]
    levels = [context.number(word) for word in call.option("size", default=".95").split()]
    if not all(0 < level < 1 for level in levels):
        raise EvliteError("size= takes confidence levels between 0 and 1.", 'Write: size="0.9 0.95"')
    freedom = estimates.degrees_of_freedom if call.choice("dist", ["f", "c"]) == "f" else None
    if freedom is None and call.option("dist").lower() == "f":
        freedom = residual_freedom(model)
    marks = call.choice("ind", ["line", "shade", "none"])

    panels = []
    for pair in combinations(range(len(labels)), 2):
        centre, covariance = delta_method([formulas[index] for index in pair], estimates)
        panel = _ellipses(centre, covariance, levels, freedom)
        panel.bottom.label, panel.left.label = (labels[index] for index in pair)
        if marks != "none":
            widths = _radius(levels[0], 1, freedom) * np.sqrt(np.diag(covariance))
            for axis, low, high in zip(("bottom", "left"), centre - widths, centre + widths, strict=True):
                lines = [Guide(axis, float(value), pattern="dash") for value in (low, high)]
                panel.guides += lines if marks == "line" else [Guide(axis, float(low), float(high))]
        panels.append(panel)
    return Graph(panels)


def _label(text: str) -> str:
    """EViews takes both c(1) and c(1)=0."""
    left, right = split_equation(text) or (text, "0")
    return (left if right == "0" else f"{left} - ({right})").upper()


def _ellipses(centre: Floats, covariance: Floats, levels: list[float], freedom: int | None) -> Panel:
    """The points b with (b - centre)' V^-1 (b - centre) = radius^2."""
    angles = np.linspace(0, 2 * np.pi, POINTS)
    outline = np.linalg.cholesky(covariance) @ [np.cos(angles), np.sin(angles)]
    panel = Panel()
    for level in levels:
        x, y = centre[:, None] + _radius(level, 2, freedom) * outline
        panel.line(y, f"{100 * level:g}%", x=x)
    panel.scatter(centre[1:], x=centre[:1], color="black")
    return panel


def _radius(level: float, dimensions: int, freedom: int | None) -> float:
    from scipy.special import chdtri, fdtri

    squared = (
        chdtri(dimensions, 1 - level) if freedom is None else dimensions * fdtri(dimensions, freedom, level)
    )
    return float(np.sqrt(squared))
