"""Gamma, beta and error functions, and factorials."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from evlite.functions.arguments import named_parameters, register


def special() -> Any:
    """scipy.special, imported on first use."""
    import scipy.special

    return scipy.special


def declare(
    names: str, parameters: str, example: str, formula: Callable[..., Any], text: str, optional: str = ""
) -> None:
    """An elementwise function whose `formula` gets scipy.special, then the arguments."""

    def run(*arguments: Any) -> Any:
        return formula(special(), *arguments)

    named_parameters(run, parameters.split(), optional)
    register(names, run, text, example, elementwise=True)


def log_choose(s: Any, n: Any, k: Any) -> Any:
    return -np.log1p(n) - s.betaln(n - k + 1, k + 1)


def _plus_one(n: Any) -> Any:
    return np.where(n >= 0, np.floor(n) + 1, np.nan)


declare("@gamma", "x", "0.5", lambda s, x: s.gamma(x), "The gamma function.")
declare("@gammalog", "x", "100", lambda s, x: s.gammaln(x), "The logarithm of the gamma function.")
declare(
    "@gammader", "x", "2", lambda s, x: s.gamma(x) * s.digamma(x), "The derivative of the gamma function."
)
declare("@digamma @psi", "x", "2", lambda s, x: s.digamma(x), "The derivative of the log gamma function.")
declare("@trigamma", "x", "2", lambda s, x: s.polygamma(1, x), "The derivative of the digamma function.")
declare(
    "@gammainc",
    "x a",
    "1, 2",
    lambda s, x, a, upper=0: np.where(upper, s.gammaincc(a, x), s.gammainc(a, x)),
    "The incomplete gamma ratio, or with upper not 0, 1 less it.",
    optional="upper",
)
declare("@gammaincinv", "p a", "0.5, 2", lambda s, p, a: s.gammaincinv(a, p), "The inverse of @gammainc.")
declare("@beta", "a b", "2, 3", lambda s, a, b: s.beta(a, b), "The beta function.")
declare("@betalog", "a b", "2, 3", lambda s, a, b: s.betaln(a, b), "The logarithm of the beta function.")
declare("@betainc", "x a b", "0.5, 2, 3", lambda s, x, a, b: s.betainc(a, b, x), "The incomplete beta ratio.")
declare(
    "@betaincinv", "p a b", "0.5, 2, 3", lambda s, p, a, b: s.betaincinv(a, b, p), "The inverse of @betainc."
)
declare("@erf", "x", "1", lambda s, x: s.erf(x), "The error function.")
declare("@erfc", "x", "1", lambda s, x: s.erfc(x), "1 - @erf(x), accurate for large x.")
declare("@fact", "n", "5", lambda s, n: s.gamma(_plus_one(n)), "The factorial.")
declare("@factlog", "n", "200", lambda s, n: s.gammaln(_plus_one(n)), "The logarithm of the factorial.")
declare(
    "@binom",
    "n k",
    "5, 2",
    lambda s, n, k: s.binom(np.floor(n), np.floor(k)),
    "The number of ways to choose k from n.",
)
declare(
    "@binomlog",
    "n k",
    "500, 200",
    lambda s, n, k: log_choose(s, np.floor(n), np.floor(k)),
    "The logarithm of @binom.",
)


def _slope(run: Callable[..., Any], index: int) -> Callable[..., Any]:
    """The derivative in a shape parameter, by the five-point rule on that parameter's own scale."""

    def slope(*point: Any) -> Any:
        step = 0.003 * np.minimum(point[index], np.sqrt(point[index]))
        at = [run(*point[:index], point[index] + k * step, *point[index + 1 :]) for k in (-2, -1, 1, 2)]
        return (at[0] - 8 * at[1] + 8 * at[2] - at[3]) / (12 * step)

    return slope


def _numbered(which: Any, *derivatives: Any) -> Any:
    return np.select([np.floor(which) == k for k in range(1, len(derivatives) + 1)], derivatives, np.nan)


def _gamma_derivative(s: Any, x: Any, a: Any, which: Any) -> Any:
    density = np.exp(s.xlogy(a - 1, x) - x - s.gammaln(a))
    in_a = _slope(s.gammainc, 0)
    in_x = (density * ((a - 1) / x - 1), density * (np.log(x) - s.digamma(a)))
    return _numbered(which, density, in_a(a, x), *in_x, _slope(in_a, 0)(a, x))


def _beta_derivative(s: Any, x: Any, a: Any, b: Any, which: Any) -> Any:
    density = np.exp(s.xlogy(a - 1, x) + s.xlog1py(b - 1, -x) - s.betaln(a, b))
    in_a, in_b, both = _slope(s.betainc, 0), _slope(s.betainc, 1), s.digamma(a + b)
    logs = (
        (a - 1) / x - (b - 1) / (1 - x),
        np.log(x) - s.digamma(a) + both,
        np.log1p(-x) - s.digamma(b) + both,
    )
    second = [slope(a, b, x) for slope in (_slope(in_a, 0), _slope(in_a, 1), _slope(in_b, 1))]
    return _numbered(
        which, density, in_a(a, b, x), in_b(a, b, x), *(density * each for each in logs), *second
    )


declare(
    "@gammaincder",
    "x a which",
    "1, 2, 2",
    _gamma_derivative,
    "A derivative of @gammainc. From 1 to 5, they are in x, a, xx, xa and aa.",
)
declare(
    "@betaincder",
    "x a b which",
    "0.5, 2, 3, 2",
    _beta_derivative,
    "A derivative of @betainc. From 1 to 9, they are in x, a, b, xx, xa, xb, aa, ab and bb.",
)
