"""The theoretical distributions of distplot and qqplot, fitted to the data."""

from __future__ import annotations

import warnings
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from evlite.errors import EvliteError
from evlite.graphs.settings import Setting
from evlite.numerics.arrays import Floats

# By EViews' keyword: the name in a legend, scipy's name, and what p1=, p2= and p3= fix in scipy's `fit`.
_FAMILIES = {
    "exp": ("Exponential", "expon", "floc fscale"),
    "logit": ("Logistic", "logistic", "floc fscale"),
    "uniform": ("Uniform", "uniform", "floc fscale"),
    "xmax": ("Extreme max", "gumbel_r", "floc fscale"),
    "xmin": ("Extreme min", "gumbel_l", "floc fscale"),
    "chisq": ("Chi-square", "chi2", "f0"),
    "pareto": ("Pareto", "pareto", "fscale f0"),
    "weibull": ("Weibull", "weibull_min", "floc fscale f0"),
    "gamma": ("Gamma", "gamma", "floc fscale f0"),
    "tdist": ("Student's t", "t", "floc fscale f0"),
}
_ALWAYS_FIXED = {"chisq": {"floc": 0.0, "fscale": 1.0}, "pareto": {"floc": 0.0}}


class Theory(NamedTuple):
    name: str
    density: Any  # of an array
    quantile: Any
    grid: Floats  # over which to draw the density


def fitted(spec: Setting, values: Floats) -> Theory:
    """What is not given is estimated by maximum likelihood, but the normal's by moments."""
    word = spec.options.get("dist") or "normal"
    if "normal".startswith(word):
        deviation = spec.option("p2", float(values.std(ddof=1)) if len(values) > 1 else 0.0)
        if not deviation > 0:
            raise EvliteError(
                "A density or a normal distribution needs a series that varies, and p2= above zero."
            )
        normal = NormalDist(spec.option("p1", float(values.mean())), deviation)
        grid = normal.mean + normal.stdev * np.linspace(-4, 4, 201)
        return Theory("Normal", np.vectorize(normal.pdf), np.vectorize(normal.inv_cdf), grid)
    if word not in _FAMILIES:
        raise EvliteError(f"dist={word} is not a distribution.", f"Use normal, {', '.join(_FAMILIES)}.")
    law = _maximum_likelihood(spec, word, values)
    low, high = law.ppf([0.002, 0.998])
    if not np.isfinite([low, high]).all():
        raise EvliteError(f"The {_FAMILIES[word][0]} distribution cannot have these parameters or data.")
    reach = np.ptp(values) / 4  # heavy tails would leave the data a sliver
    grid = np.linspace(max(low, values.min() - reach), min(high, values.max() + reach), 201)
    return Theory(
        _FAMILIES[word][0], law.pdf, law.ppf, grid[1:] if law.pdf(grid[0]) > 3 * law.pdf(grid[1]) else grid
    )


def _maximum_likelihood(spec: Setting, word: str, values: Floats) -> Any:
    from scipy import stats

    family, keys = getattr(stats, _FAMILIES[word][1]), _FAMILIES[word][2].split()
    fixed = {key: spec.option(f"p{n}", 0) for n, key in enumerate(keys, 1) if spec.options.get(f"p{n}")}
    if word == "uniform" and "fscale" in fixed:  # EViews gives the two ends
        fixed["fscale"] -= fixed.setdefault("floc", values.min())
    is_complete = len(fixed) == len(keys)
    fixed |= _ALWAYS_FIXED.get(word, {})
    if is_complete:
        return family(*(fixed[key] for key in ("f0", "floc", "fscale") if key in fixed))
    try:
        with warnings.catch_warnings(action="ignore"):
            return family(*family.fit(values, **fixed))
    except (ValueError, RuntimeError):
        raise EvliteError(f"The {_FAMILIES[word][0]} distribution cannot be fitted to these data.") from None
