"""From a low frequency to a high one. Arrays in, arrays out.

Throughout, `values` has the m low-frequency observations, and `groups[t]` is the one to which each of
the n high-frequency observations belongs, or -1. `match` says what must equal the source in each
period: the "a"verage, the "s"um, or the "f"irst or "l"ast value.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.numerics.arrays import Floats
from evlite.workfile.contraction import pick
from evlite.workfile.frequency import Integers
from evlite.workfile.sample import runs


def interpolate(
    values: Floats, groups: Integers, method: str, indicators: Floats | None, rho: float | None
) -> Floats:
    family, match = method[:-1], method[-1]
    if family in ("denton", "chowlin", "litman"):
        return _benchmark(values, groups, family, match, indicators, rho)
    sizes = np.bincount(groups[groups >= 0], minlength=len(values))
    if family == "repeat":
        return pick(values / np.maximum(sizes, 1) if match == "s" else values, groups)
    starts = np.zeros(len(values), dtype=np.int64)
    starts[sizes > 0] = np.flatnonzero((np.diff(groups, prepend=-1) != 0) & (groups >= 0))
    knots = starts + sizes - 1 if match == "l" else starts
    result = np.full(len(groups), np.nan)
    for first, stop in runs(~np.isnan(values) & (sizes > 0)):  # no curve bridges a missing value
        run = slice(first, stop)
        if family == "quad":
            times = np.concatenate(
                [np.arange(s, s + k) for s, k in zip(starts[run], sizes[run], strict=True)]
            )
            result[times] = _quadratic(values[run] / sizes[run] if match == "s" else values[run], sizes[run])
        elif family == "point" or stop - first == 1:
            result[knots[run]] = values[run]
        else:
            times = np.arange(knots[first], knots[stop - 1] + 1)
            result[times] = _curve(family, knots[run], values[run], times)
    return result


def _curve(family: str, knots: Integers, values: Floats, times: Integers) -> Floats:
    if family == "linear":
        return np.interp(times, knots, values)
    from scipy.interpolate import CubicSpline

    curve = CubicSpline(knots, values, bc_type="natural")(times)
    curve[knots - times[0]] = values  # exactly, without round-off
    return curve


def _quadratic(averages: Floats, sizes: Integers) -> Floats:
    """In each period, the quadratic whose averages over it and its two neighbours are the given ones.

    The first and last period take both neighbours from one side. Fewer than three periods lower the degree.
    """
    terms = min(3, len(averages))
    centres = np.cumsum(sizes) - (sizes + 1) / 2
    # (m, terms): the periods that each fit uses
    used = np.clip(np.arange(len(sizes)) - 1, 0, len(sizes) - terms)[:, None] + np.arange(terms)
    distance = centres[used] - centres[:, None]
    # The means of 1, t and t^2 over k consecutive times around d are 1, d and d^2 + (k^2 - 1)/12.
    means = np.stack([np.ones_like(distance), distance, distance**2 + (sizes[used] ** 2 - 1) / 12], axis=2)
    coefficients = np.linalg.solve(means[:, :, :terms], averages[used][:, :, None])[:, :, 0]
    times = np.arange(sizes.sum()) - np.repeat(centres, sizes)
    return (np.repeat(coefficients, sizes, axis=0) * times[:, None] ** np.arange(terms)).sum(axis=1)


def _benchmark(
    values: Floats, groups: Integers, family: str, match: str, indicators: Floats | None, rho: float | None
) -> Floats:
    """The methods that follow indicators. They also extrapolate, as far as the indicators go."""
    result = np.full(len(groups), np.nan)
    known = ~np.isnan(pick(values, groups))
    if not known.any():
        return result
    first, last = np.flatnonzero(known)[[0, -1]]
    if indicators is None:
        indicators, spans = np.empty((len(groups), 0)), [(first, last + 1)]
    else:
        spans = [(a, b) for a, b in runs(~np.isnan(indicators.sum(axis=1))) if known[a:b].any()]
    if len(spans) != 1:
        problem = "have missing values among" if spans else "have no values for"
        raise EvliteError(f"The indicators {problem} the dates to be filled.", "Fill them in first.")
    span = slice(*spans[0])
    totals, weights = _constraints(values, np.where(known, groups, -1), match, span)
    if family == "denton":
        result[span] = _denton(totals, weights, indicators[span])
    else:
        result[span] = _regression(totals, weights, indicators[span], family, rho)
    return result


def _constraints(values: Floats, groups: Integers, match: str, span: slice) -> tuple[Floats, Any]:
    """y and the sparse C of `C x = y`, for the periods that lie within the span."""
    from scipy import sparse

    times = np.flatnonzero(groups >= 0)
    periods, starts, sizes = np.unique(groups[times], return_index=True, return_counts=True)
    rows = np.repeat(np.arange(len(periods)), sizes)
    if match in "fl":
        kept = starts if match == "f" else starts + sizes - 1
        times, rows = times[kept], rows[kept]
    shares = 1 / sizes[rows] if match == "a" else np.ones(len(rows))
    weights = sparse.csr_matrix((shares, (rows, times)), shape=(len(periods), len(groups)))
    inside = np.flatnonzero(weights[:, span].getnnz(axis=1) == weights.getnnz(axis=1))
    if not len(inside):
        raise EvliteError("The indicators do not cover one whole period of the source.")
    return values[periods[inside]], weights[inside][:, span]


def _smoothest(filter_: Any, weights: Any, totals: Floats) -> tuple[Floats, Floats, float]:
    """The u that minimises |D u|^2 subject to C u = y, for each column y of `totals`.

    Solves [[D'D, C'], [C, 0]] [u, -w] = [0, y], which is sparse. With V = (D'D)^-1 that makes
    w = (C V C')^-1 y and u = V C' w. Also gives the system's log determinant, log|C V C'| + log|D'D|.
    """
    from scipy import sparse
    from scipy.sparse.linalg import splu

    n = weights.shape[1]
    factors = splu(sparse.bmat([[filter_.T @ filter_, weights.T], [weights, None]], format="csc"))
    solution = factors.solve(np.concatenate([np.zeros((n, *totals.shape[1:])), totals]))
    return solution[:n], -solution[n:], float(np.log(np.abs(factors.U.diagonal())).sum())


def _difference(n: int, rho: float, first: float = 1.0) -> Any:
    """The matrix of u[t] - rho u[t-1], whose first row is `first` times u[0]."""
    from scipy import sparse

    diagonal = np.concatenate([[first], np.ones(n - 1)])
    return sparse.diags(diagonal, format="csr") - rho * sparse.eye(n, k=-1, format="csr")


def _denton(totals: Floats, weights: Any, indicators: Floats) -> Floats:
    """Denton (1971), proportional, with Cholette's (1984) start: the ratio to the indicator moves least."""
    if indicators.shape[1] > 1:
        raise EvliteError("Denton's method takes one indicator.", "Chow-Lin and Litterman take several.")
    indicator = indicators[:, 0] if indicators.shape[1] else np.ones(len(indicators))
    if not (weights @ indicator).all():
        raise EvliteError(
            "Denton's method needs an indicator that is not zero over a period.", "Use Chow-Lin."
        )
    indicator = indicator / np.abs(indicator).max()
    return indicator * _smoothest(_difference(len(indicator), 1, 0), weights.multiply(indicator), totals)[0]


def _regression(totals: Floats, weights: Any, indicators: Floats, family: str, rho: float | None) -> Floats:
    """x = X b + u, with b by generalised least squares on the low-frequency data.

    u is AR(1) for Chow and Lin (1971), and has AR(1) differences for Litterman (1983). X holds a
    constant. Unless it is given, rho maximises the likelihood.
    """
    if family == "chowlin" and rho == 1:  # the limit is a random walk, whose level the constant takes up
        family, rho = "litman", 0.0
    n, m = len(indicators), len(totals)
    spread = indicators.std(axis=0)
    design = np.column_stack(
        [np.ones(n), (indicators - indicators.mean(axis=0)) / np.where(spread, spread, 1)]
    )
    low = weights @ design  # (m, k)
    if np.linalg.matrix_rank(low) < design.shape[1]:
        raise EvliteError(
            f"{plural(m, 'period')} of the source cannot tell apart a constant and the indicators.",
            "Use fewer indicators, and none that is constant.",
        )

    def fit(rho: float) -> tuple[float, Floats]:
        first = np.sqrt(1 - rho**2) if family == "chowlin" else 1.0  # also the filter's determinant
        filter_ = _difference(n, rho, first) @ _difference(n, float(family == "litman"))
        spread_out, solved, log_determinant = _smoothest(filter_, weights, np.column_stack([low, totals]))
        mix = np.append(-np.linalg.solve(low.T @ solved[:, :-1], low.T @ solved[:, -1]), 1)  # (-b, 1)
        squares = max((totals + low @ mix[:-1]) @ (solved @ mix), 1e-300)
        deviance = m * np.log(squares) + log_determinant - 2 * np.log(first)
        return deviance, spread_out @ mix - design @ mix[:-1]

    return fit(_best_rho(lambda rho: fit(rho)[0]) if rho is None else rho)[1]


def _best_rho(deviance: Callable[[float], float]) -> float:
    """A grid first, as the likelihood may have several peaks. A negative rho would zigzag."""
    from scipy.optimize import minimize_scalar

    grid = np.linspace(0.999, 0, 11)
    best = int(np.argmin(np.round([deviance(rho) for rho in grid], 6)))
    bounds = grid[min(best + 1, len(grid) - 1)], grid[max(best - 1, 0)]
    return float(minimize_scalar(deviance, bounds=bounds, method="bounded", options={"xatol": 1e-8}).x)
