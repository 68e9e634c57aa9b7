"""Elementary mathematics, number by number."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.functions.arguments import register
from evlite.functions.missing import alike, is_text, unless_missing
from evlite.language.collation import coded, decoded
from evlite.runtime.registry import elementwise, function


@elementwise("@log", "log", example="log(gdp)", domain_error="Log of non positive number.")
def log(x: Any) -> Any:
    """The natural logarithm."""
    return np.log(x)


@elementwise("@exp", "exp", example="exp(c(1))")
def exp(x: Any) -> Any:
    """e to the power x."""
    return np.exp(x)


@elementwise(
    "@sqrt",
    "sqr",
    "@sqr",
    "sqrt",
    "@esqrt",
    example="@sqrt(2)",
    domain_error="Square root of negative number.",
)
def sqrt(x: Any) -> Any:
    """The square root."""
    return np.sqrt(x)


@elementwise("@abs", "abs", "@eabs", example="@abs(-2)")
def absolute(x: Any) -> Any:
    """The absolute value."""
    return np.abs(x)


@elementwise("@recode", "@iif", "@iff", "@erecode", example="@recode(x > 0, x, 0)", takes_strings=True)
def recode(condition: Any, if_true: Any, if_false: Any) -> Any:
    """One value where the condition holds and another where it does not. An NA condition gives NA."""
    if is_text(condition):
        raise EvliteError("The condition of @recode is a string.", 'Compare it, as in code = "UK".')
    if_true, if_false = alike("@recode", if_true, if_false)
    chosen = np.where(condition != 0, if_true, if_false)
    return np.where(np.isnan(condition), "" if chosen.dtype == object else np.nan, chosen)


def _plain(names: str, run: Callable[[Any], Any], text: str, argument: str = "0.5", error: str = "") -> None:
    def apply(x: Any) -> Any:
        return run(x)

    register(names, apply, text, argument, elementwise=True, domain_error=error)


_NOT_POSITIVE = "Log of non positive number."
_plain("@log10", np.log10, "The logarithm to base 10.", "1000", _NOT_POSITIVE)
_plain("@log1p", np.log1p, "log(1 + x), accurate for small x.", error=_NOT_POSITIVE)
_plain("@expm1", np.expm1, "exp(x) - 1, accurate for small x.")
_plain("@log1pexp", lambda x: np.logaddexp(0, x), "log(1 + exp(x)), without overflow.")
_plain("@inv @einv", lambda x: 1 / x, "The reciprocal, 1/x.", error="Division by zero.")
_plain("@sign", np.sign, "-1, 0 or 1, by the sign of x.")
_plain(
    "@log1mexp",
    lambda x: np.where(x > -0.7, np.log(-np.expm1(x)), np.log1p(-np.exp(x))),
    "log(1 - exp(x)), accurate for any x below 0.",
    "-0.5",
)
_plain("@cloglog", lambda x: np.log(-np.log1p(-x)), "The complementary log-log, log(-log(1 - x)).")
_plain("@sin sin", np.sin, "The sine of an angle in radians.")
_plain("@cos cos", np.cos, "The cosine of an angle in radians.")
_plain("@tan tan", np.tan, "The tangent of an angle in radians.")
_plain("@asin asin", np.arcsin, "The arc sine, in radians.")
_plain("@acos acos", np.arccos, "The arc cosine, in radians.")
_plain("@atan atan", np.arctan, "The arc tangent, in radians.")
_plain("@sinh", np.sinh, "The hyperbolic sine.")
_plain("@cosh", np.cosh, "The hyperbolic cosine.")
_plain("@tanh", np.tanh, "The hyperbolic tangent.")
_plain("@asinh", np.arcsinh, "The inverse hyperbolic sine.")
_plain("@acosh", np.arccosh, "The inverse hyperbolic cosine.", "2")
_plain("@atanh", np.arctanh, "The inverse hyperbolic tangent.")


@elementwise("@logit", "logit", example="@logit(0.5)")
def logistic(x: Any, upper: Any = 0) -> Any:
    """The logistic transform, 1/(1 + exp(-x)). With upper not 0, 1 less that."""
    return 1 / (1 + np.exp(x * (2 * np.abs(np.sign(upper)) - 1)))


@elementwise("@pow1pm1", example="@pow1pm1(0.02, 12)")
def compound_growth(x: Any, exponent: Any) -> Any:
    """(1 + x)^exponent - 1, accurate for small x."""
    return np.where(x > -1, np.expm1(exponent * np.log1p(x)), power(1 + x, exponent) - 1)


@elementwise("@powm1", example="@powm1(1.02, 12)")
def power_less_one(x: Any, exponent: Any) -> Any:
    """x^exponent - 1, accurate when that is small."""
    return np.where(x > 0, np.expm1(exponent * np.log(x)), power(x, exponent) - 1)


@function("@log2pi", example="-@log2pi/2")
def log_two_pi() -> float:
    """log(2*pi)."""
    return np.log(2 * np.pi)


@elementwise("@atan2", example="@atan2(1, -1)")
def atan2(y: Any, x: Any) -> Any:
    """The angle of the point (x, y), in radians from -pi to pi."""
    return np.arctan2(y, x)


@elementwise("@logx", example="@logx(256, 2)", domain_error=_NOT_POSITIVE)
def log_to_base(x: Any, base: Any) -> Any:
    """The logarithm to any base."""
    return np.where(base > 0, np.log(x) / np.log(base), np.nan)


@elementwise("@pow", "@epow", example="@pow(2, 10)")
def power(x: Any, exponent: Any) -> Any:
    """x to a power."""
    return unless_missing(np.power(x, exponent), x, exponent)


@function("@pi", example="@cos(2*@pi*@trend/12)")
def pi() -> float:
    """3.14159..."""
    return np.pi


def _at_decimals(whole: Callable[[Any], Any], x: Any, decimals: Any) -> Any:
    """Only whole powers of ten are exact, so tens and hundreds divide where tenths multiply."""
    scale = 10.0 ** np.abs(np.floor(decimals))
    return np.where(decimals >= 0, whole(x * scale) / scale, whole(x / scale) * scale) + 0.0


def _nearest(x: Any) -> Any:
    whole = np.trunc(x)
    return whole + np.sign(x) * (np.abs(x - whole) >= 0.5)


@elementwise("@round", example="@round(2.567, 1)")
def rounded(x: Any, decimals: Any = 0) -> Any:
    """The nearest whole number, or the nearest with so many decimals. Halves go away from zero."""
    return _at_decimals(_nearest, x, decimals)


@elementwise("@floor", example="@floor(2.7)")
def floor(x: Any, decimals: Any = 0) -> Any:
    """Round down, to a whole number or to so many decimals."""
    return _at_decimals(np.floor, x, decimals)


@elementwise("@ceiling", "@ceil", example="@ceiling(2.1)")
def ceiling(x: Any, decimals: Any = 0) -> Any:
    """Round up, to a whole number or to so many decimals."""
    return _at_decimals(np.ceil, x, decimals)


@elementwise("@mod", example="@mod(7, 4)")
def remainder(x: Any, y: Any) -> Any:
    """The remainder of x/y, with the sign of x. It is 0 if y is 0."""
    return unless_missing(np.where(y == 0, 0.0, np.fmod(x, y)), x)


def _on_ordered(run: Callable[..., Any], *values: Any, picks: bool = False) -> Any:
    """`run` on numbers, or on strings by their order. With `picks` its result is one of the values."""
    if not any(map(is_text, values)):
        return unless_missing(run(*values), *values)
    if not all(map(is_text, values)):
        raise EvliteError("Cannot compare numbers with strings.", "Convert one with @str or @val.")
    levels, positions = coded(*values)
    result = unless_missing(run(*positions), *positions)
    return decoded(levels, result) if picks else result


@elementwise("@pmax", "@emax", example="@pmax(rate, 0)", takes_strings=True)
def larger(x: Any, y: Any) -> Any:
    """The larger of two values."""
    return _on_ordered(np.maximum, x, y, picks=True) if is_text(x) or is_text(y) else np.maximum(x, y)


@elementwise("@pmin", "@emin", example="@pmin(rate, 5)", takes_strings=True)
def smaller(x: Any, y: Any) -> Any:
    """The smaller of two values."""
    return _on_ordered(np.minimum, x, y, picks=True) if is_text(x) or is_text(y) else np.minimum(x, y)


@elementwise("@between", "@ebtw", example="@between(age, 18, 65)", takes_strings=True)
def between(x: Any, low: Any, high: Any) -> Any:
    """1 if x lies from low to high, ends included, and otherwise 0."""
    return _on_ordered(lambda x, low, high: (low <= x) & (x <= high), x, low, high)


@elementwise("@bounds", example="@bounds(share, 0, 1)")
def bounded(x: Any, low: Any, high: Any) -> Any:
    """x, or the nearer limit if it lies outside them."""
    return np.minimum(np.maximum(x, low), high)


def _by_element(name: str, run: Callable[[Any, Any], Any], text: str, takes_strings: bool = False) -> None:
    def apply(x: Any, y: Any) -> Any:
        return _on_ordered(run, x, y)

    register(name, apply, text, "m1, m2", elementwise=True, takes_strings=takes_strings)


_by_element("@emult", np.multiply, "The product, element by element.")
_by_element("@ediv", np.divide, "The quotient, element by element.")
for _name, _compare, _relation in (
    ("@eeq", np.equal, "equal to"),
    ("@eneq", np.not_equal, "different from"),
    ("@egt", np.greater, "greater than"),
    ("@ege", np.greater_equal, "at least"),
    ("@elt", np.less, "less than"),
    ("@ele", np.less_equal, "at most"),
):
    _by_element(
        _name, _compare, f"1 for each element of x that is {_relation} that of y, and otherwise 0.", True
    )
