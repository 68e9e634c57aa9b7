"""The lines that a scatter may carry: linefit, kernfit, nnfit, orthreg, cellipse and user."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from evlite.errors import EvliteError, unsupported
from evlite.graphs.settings import Setting
from evlite.language.words import split_words
from evlite.numerics import curve_fits
from evlite.numerics.arrays import Floats
from evlite.objects.values import to_matrix

Curve = tuple[Floats, Floats]
Transform = Callable[[Floats], Floats]

_TRANSFORMS = "xl xi xp xb xd yl yi yp yb"
# Each fit's name in a legend, and its options.
FITS = {
    "linefit": ("Regression", f"{_TRANSFORMS} m"),
    "kernfit": ("Kernel fit", "k b ngrid x d"),
    "nnfit": ("Nearest neighbor fit", "d b u m x neval"),
    "orthreg": ("Orthogonal regression", ""),
    "cellipse": ("Confidence ellipse", "size c"),
    "user": ("User line", f"{_TRANSFORMS} x1 y1 x2 y2 icept slope"),
}


def curves(spec: Setting, x: Floats, y: Floats) -> list[Curve]:
    """The points of each line that a spec such as `linefit(xd=2)` adds."""
    options = spec.options
    if unknown := set(options) - {"leg", *FITS[spec.name][1].split()}:
        raise unsupported(f"The option {min(unknown)} of {spec.name}")
    known = ~np.isnan(x + y)
    x, y = x[known], y[known]
    if len(x) < 2 or np.ptp(x) == 0:
        raise EvliteError(f"{spec.name} needs two observations with different values on the horizontal axis.")
    grid = np.linspace(x.min(), x.max(), int(spec.option("ngrid", spec.option("neval", 100, 2, 1e4), 2, 1e4)))
    if spec.name == "cellipse":
        return [tuple(curve_fits.ellipse(x, y, level, "c" in options)) for level in _levels(spec)]
    if spec.name == "orthreg":
        return [(grid, curve_fits.principal_axis(x, y, grid))]
    if spec.name in ("kernfit", "nnfit"):
        factors = (0.5, 1, 1.5) if options.get("b") == "" else (1,)  # a bare b brackets the bandwidth
        degree, passes = int(spec.option("d", 1, 0, 20)), int(spec.option("m", 0, 0, 100))
        return [
            (grid, curve_fits.local_fit(x, y, grid, degree, _nearness(spec, x, f), passes)) for f in factors
        ]
    return [(grid, _user_line(spec, grid) if spec.name == "user" else _regression(spec, x, y, grid))]


def _levels(spec: Setting) -> list[float]:
    context, words = spec.context, split_words(spec.options.get("size") or "0.95")
    values = [context.evaluate(word) for word in words]
    levels = [n for v in values for n in ([v] if isinstance(v, float) else to_matrix(context, v).values.flat)]
    if not all(0 < level < 1 for level in levels):
        raise EvliteError("The sizes of a confidence ellipse must lie between 0 and 1.")
    return levels


def _nearness(spec: Setting, x: Floats, factor: float) -> curve_fits.Nearness:
    if spec.name == "nnfit":
        return curve_fits.nearest_neighbours(x, factor * spec.option("b", 0.3, 0, 1), "u" not in spec.options)
    if (name := spec.options.get("k", "e")) not in curve_fits.KERNELS:
        raise EvliteError(f"k={name} is not a kernel.", f"Use one of {', '.join(curve_fits.KERNELS)}.")
    bandwidth = factor * spec.option("b", 0.15 * np.ptp(x), least=1e-300)
    return lambda point: curve_fits.KERNELS[name][0]((x - point) / bandwidth)


def _transform(spec: Setting, side: str) -> tuple[Transform, Transform]:
    """The function that the options apply to x or y, and its inverse."""
    given = spec.options
    power = -1.0 if f"{side}i" in given else spec.option(f"{side}p", spec.option(f"{side}b", 1))
    if f"{side}l" in given or power == 0:
        return np.log, np.exp
    if f"{side}b" in given:
        return lambda v: (v**power - 1) / power, lambda v: (power * v + 1) ** (1 / power)
    return lambda v: v**power, lambda v: v ** (1 / power)


def _regression(spec: Setting, x: Floats, y: Floats, grid: Floats) -> Floats:
    (of_x, _), (of_y, back) = _transform(spec, "x"), _transform(spec, "y")
    known = np.isfinite(of_x(x) + of_y(y))
    degree, passes = int(spec.option("xd", 1, 0, 30)), int(spec.option("m", 0, 0, 100))
    return back(curve_fits.polynomial_fit(of_x(x)[known], of_y(y)[known], of_x(grid), degree, passes))


def _user_line(spec: Setting, grid: Floats) -> Floats:
    if {"x1", "y1", "x2", "y2"} & set(spec.options):
        x1, y1, x2, y2 = (spec.option(name, 0) for name in ("x1", "y1", "x2", "y2"))
        grid[:] = np.linspace(x1, x2, len(grid))
        return np.linspace(y1, y2, len(grid))
    across = _transform(spec, "x")[0](grid) ** spec.option("xd", 1)
    return _transform(spec, "y")[1](spec.option("icept", 0) + spec.option("slope", 0) * across)
