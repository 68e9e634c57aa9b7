"""Covariances, principal components, and the independence of counts."""

from __future__ import annotations

from functools import reduce
from itertools import combinations_with_replacement

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.residual_tests import two_sided_tail


def prepared(values: Floats, width: int, method: str) -> Floats:
    """(n, width) from complete rows: ranked if `method` is "r", centred unless it is "u", and with the
    columns beyond `width` regressed out."""
    if method == "r":
        from scipy.stats import rankdata

        values = rankdata(values, axis=0)
    if method != "u" and len(values):
        values = np.where(np.ptp(values, axis=0) > 0, values - values.mean(axis=0), 0.0)
    data, controls = values[:, :width], values[:, width:]
    return data - controls @ np.linalg.lstsq(controls, data, rcond=None)[0] if controls.size else data


def measures(values: Floats, width: int, method: str, corrected: bool) -> dict[str, Floats]:
    """Each (width, width), of the data as `prepared`. `corrected` divides by the degrees of freedom."""
    data = prepared(values, width, method)
    count, used = len(values), values.shape[1] - width + (method != "u")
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
        **{name: np.full((width, width), float(count)) for name in ("cases", "obs", "wgts")},
    }


def pairwise_measures(values: Floats, width: int, method: str, corrected: bool) -> dict[str, Floats]:
    """`measures`, each pair from the rows that are complete for it."""
    results: dict[str, Floats] = {}
    for first, second in combinations_with_replacement(range(width), 2):
        chosen = sorted({first, second})
        pair = values[:, [*chosen, *range(width, values.shape[1])]]
        for name, found in measures(
            pair[~np.isnan(pair).any(axis=1)], len(chosen), method, corrected
        ).items():
            matrix = results.setdefault(name, np.empty((width, width)))
            matrix[first, second] = matrix[second, first] = found[0, -1]
    return results


def principal_components(dispersion: Floats) -> tuple[Floats, Floats]:
    """Falling eigenvalues (k,) and their vectors (k, k). As in EViews, each vector's sum is positive."""
    values, vectors = np.linalg.eigh(dispersion)
    sums = vectors.sum(axis=0)
    signs = np.where(np.abs(sums) > 1e-12, sums, vectors[-1])
    return values[::-1].copy(), np.where(signs < 0, -vectors, vectors)[:, ::-1].copy()


def expected_counts(counts: Floats) -> Floats:
    """The counts, with an axis for each classification, that independence of them all would give."""
    axes, total = range(counts.ndim), counts.sum()
    shares = [
        counts.sum(axis=tuple(a for a in axes if a != axis), keepdims=True) / (total or 1) for axis in axes
    ]
    return total * reduce(np.multiply, shares)


def independence(counts: Floats) -> tuple[float, float, int]:
    """Pearson's X2, the likelihood ratio G2, and their degrees of freedom. Empty categories do not count."""
    expected = expected_counts(counts)
    possible, seen = expected > 0, counts > 0
    sizes = [len(np.unique(indices)) for indices in np.nonzero(possible)]
    pearson = np.sum((counts - expected)[possible] ** 2 / expected[possible])
    ratio = 2 * counts[seen] @ np.log(counts[seen] / expected[seen])
    return float(pearson), float(ratio), int(possible.sum()) - sum(size - 1 for size in sizes) - 1
