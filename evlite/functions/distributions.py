"""Distribution functions (@c), densities (@d), quantiles (@q) and draws (@r). Invalid parameters give NA."""

from __future__ import annotations

from typing import Any

import numpy as np

from evlite.functions.arguments import named_parameters, register
from evlite.functions.families import FAMILIES, Family
from evlite.functions.special import declare, special
from evlite.objects.matrix import Matrix
from evlite.objects.series import Series
from evlite.objects.values import Draws, array_operands, shaped_like, to_number
from evlite.runtime.context import Context, Value

_LARGEST_COUNT = 2.0**52
_ROUNDING = 1e-14  # so that the quantile of a count's own probability is that count


def probability(family: Family, x: Any, parameters: tuple[Any, ...], upper: Any = 0) -> Any:
    inside = np.clip(x if family.quantile else np.floor(x), *family.support(*parameters))
    below = x < family.support(*parameters)[0]
    result = np.where(below, 0.0, family.lower(special(), inside, *parameters))
    if np.any(upper):
        result = np.where(upper, np.where(below, 1.0, family.upper(special(), inside, *parameters)), result)
    return np.where(family.valid(*parameters) & ~np.isnan(x + upper), result, np.nan)


def density(family: Family, x: Any, parameters: tuple[Any, ...]) -> Any:
    inside = np.clip(x if family.quantile else np.floor(x), *family.support(*parameters))
    result = np.where(x == inside, np.exp(family.log_density(special(), inside, *parameters)), 0.0)
    return np.where(family.valid(*parameters) & ~np.isnan(x), result, np.nan)


def quantile(family: Family, p: Any, parameters: tuple[Any, ...]) -> Any:
    p = np.where(family.valid(*parameters) & (p >= 0) & (p <= 1), p, np.nan)
    result = (
        family.quantile(special(), p, *parameters) if family.quantile else _least_count(family, p, parameters)
    )
    low, high = family.support(*parameters)
    return np.where(p == 0, low, np.where(p == 1, high, result))


def _least_count(family: Family, p: Any, parameters: tuple[Any, ...]) -> Any:
    """The least k with P(X <= k) >= p, by doubling and then bisection. P(X <= low) stays under p."""

    def short(count: Any) -> Any:
        return family.lower(special(), count, *parameters) < p * (1 - _ROUNDING)

    low, high = np.full(p.shape, -1.0), np.ones(p.shape)
    while (grows := short(high) & (high < _LARGEST_COUNT)).any():
        low, high = np.where(grows, high, low), np.where(grows, 2 * high, high)
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        rises = short(middle) & (middle < high)
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    return np.where(np.isnan(p) | short(high), np.nan, high)


def _draw(context: Context, draws: Draws, family: Family, values: tuple[Value, ...]) -> Value:
    """By the inverse of the distribution function, so every observation may have its own parameters."""
    parameters = tuple(
        v.values if isinstance(v, Series | Matrix) else np.float64(to_number(v)) for v in values
    )
    arrays = array_operands(list(values))
    result = quantile(family, context.random.random(arrays[0].values.shape if arrays else draws), parameters)
    if arrays:
        return shaped_like(result, arrays)
    return float(result) if draws is None else Series(result)


def _declare(stem: str, family: Family) -> None:
    names = family.parameters.split()

    def run_probability(*arguments: Any) -> Any:
        return probability(family, arguments[0], arguments[1 : 1 + len(names)], *arguments[1 + len(names) :])

    def run_density(*arguments: Any) -> Any:
        return density(family, arguments[0], arguments[1:])

    def run_quantile(*arguments: Any) -> Any:
        return quantile(family, arguments[0], arguments[1:])

    def run_draw(context: Context, draws: Draws, *arguments: Value) -> Value:
        return _draw(context, draws, family, arguments)

    height = "density" if family.quantile else "probability of x"
    for letter, run, first, optional, text in (
        ("c", run_probability, "x", "upper", "P(X <= x) in the {}. With upper not 0, P(X > x)."),
        ("d", run_density, "x", "", f"The {height} in the {{}}."),
        ("q", run_quantile, "p", "", "The least x with P(X <= x) >= p in the {}."),
    ):
        named_parameters(run, [first, *names], optional)
        bare = f" {letter}norm" if stem == "norm" and letter != "q" else ""
        bare += " @clogit" * (letter + stem == "clogistic")
        example = ", ".join(filter(None, ("0.9" if letter == "q" else "1", family.example)))
        register(f"@{letter}{stem}{bare}", run, text.format(family.what), example, elementwise=True)
    if stem != "norm":  # @rnorm is nrnd
        named_parameters(run_draw, names)
        register(f"@r{stem}", run_draw, f"A draw from the {family.what}.", family.example)


for _stem, _family in FAMILIES.items():
    _declare(_stem, _family)


def _bivariate_probability(s: Any, x: Any, y: Any, r: Any) -> Any:
    """Owen (1956), "Tables for computing bivariate normal probabilities", in terms of his T function."""
    x, y = np.where(x == 0, 1e-150, x), np.where(y == 0, 1e-150, y)  # the formula divides by both
    root = np.sqrt(1 - r * r)
    wedges = s.owens_t(x, (y - r * x) / (x * root)) + s.owens_t(y, (x - r * y) / (y * root))
    return np.clip((s.ndtr(x) + s.ndtr(y) - ((x < 0) != (y < 0))) / 2 - wedges, 0, 1)


def _bivariate_density(s: Any, x: Any, y: Any, r: Any) -> Any:
    return np.exp((2 * r * x * y - x * x - y * y) / (2 - 2 * r * r)) / (2 * np.pi * np.sqrt(1 - r * r))


_PAIR = "two standard normals with correlation r."
declare("@cbvnorm", "x y r", "0, 1, 0.5", _bivariate_probability, f"P(X <= x, Y <= y) for {_PAIR}")
declare("@dbvnorm", "x y r", "0, 1, 0.5", _bivariate_density, f"The joint density of {_PAIR}")
declare(
    "@logcnorm",
    "x",
    "-40",
    lambda s, x, upper=0: s.log_ndtr(x * (1 - 2 * np.abs(np.sign(upper)))),
    "The logarithm of @cnorm, accurate far into the tail.",
    optional="upper",
)
declare(
    "@chisq",
    "x v",
    "3.84, 1",
    lambda s, x, v: probability(FAMILIES["chisq"], x, (v,), 1),
    "The p-value of a chi-square statistic.",
)
declare(
    "@fdist",
    "x v1 v2",
    "3.1, 3, 20",
    lambda s, x, m, n: probability(FAMILIES["fdist"], x, (m, n), 1),
    "The p-value of an F statistic.",
)
declare(
    "@tdist",
    "x v",
    "2.1, 20",
    lambda s, x, v: 2 * probability(FAMILIES["tdist"], -np.abs(x), (v,)),
    "The two-sided p-value of a t statistic.",
)
