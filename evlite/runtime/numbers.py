"""Numbers as text in EViews' formats, and back."""

from __future__ import annotations

import math
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from evlite.errors import EvliteError

TABLE_FORMAT = "c8"  # seven digits and the point

_FORMAT = re.compile(r"([gzfecpsrihob]?)([t+ ($#]*)([<=>]?)(0?)(\d{0,3})(?:(\.\.?)(\d{0,3}))?([%)]*)")
_EXACT = Context(prec=2000, rounding=ROUND_HALF_UP)
_BASES = {"h": (16, "x"), "o": (8, "o"), "b": (2, "b")}
_SWAPPED_MARKS = str.maketrans(".,", ",.")
_FULL_PRECISION = 15  # the digits that a double always holds


class _Format(NamedTuple):
    kind: str
    flags: str  # of t + ( $ # %, and a comma for the decimal comma
    bound: str  # < or =, if the width is a limit
    pads_zeros: bool
    width: int
    precision: int | None


@lru_cache(maxsize=256)
def _parsed(spec: str) -> _Format:
    match = _FORMAT.fullmatch(spec.lower())
    if match is None:
        raise EvliteError(f'"{spec}" is not a number format.', 'Examples: "f.2", "g.6", "e.3", "i04".')
    kind, flags, bound, zeros, width, point, digits, ending = match.groups()
    flags += ending + "," * (point == "..")
    bound = bound.strip(">") if width else ""
    return _Format(kind or "g", flags, bound, bool(zeros), int(width or 0), int(digits) if digits else None)


def format_number(value: float, spec: str = "g.10") -> str:
    """Format by `[type][t][+][(][$][#][<|=|>][0][width][.precision][%][)]`, the syntax of `@str`."""
    if spec == "g.10" and 0 < abs(value) < math.inf:  # the default, with which loops build names
        return f"{value:.10g}"
    form = _parsed(spec)
    if not math.isfinite(value):
        return "NA"
    text = _written(value, form, form.precision)
    if form.bound:  # decimals give way until the number fits
        most = _FULL_PRECISION if form.precision is None else form.precision
        shorter = (_written(value, form, precision) for precision in range(most, -1, -1))
        text = next((each for each in (text, *shorter) if len(each) <= form.width), "#" * form.width)
    if form.bound == "<" or form.kind == "c":
        return text
    return text.zfill(form.width) if form.pads_zeros else text.rjust(form.width)


def fixed(value: float, decimals: int) -> str:
    """Exact halves round away from zero, as in EViews: 5.25 is 5.3, where Python gives 5.2."""
    if value * 2.0 ** (decimals + 1) % 1:  # then it is no exact half
        return f"{value:.{decimals}f}"
    return f"{_EXACT.quantize(Decimal(value), Decimal(1).scaleb(-decimals)):f}"


def read_number(text: str, spec: str = "") -> float:
    """The number in a string, or NA: "$4" is 4, "(4)" is -4 and "50%" is 0.5. `spec` is that of `@val`."""
    if not spec and text.isdecimal() and len(text) < 300:
        return float(text)
    text, spec, sign = text.strip(), spec.lower(), 1
    if text.startswith("(") and text.endswith(")"):
        text, sign = text[1:-1].strip(), -1
    elif text.startswith(("-", "+", "$-")):
        text, sign = re.sub(r"[-+]", "", text, count=1), 1 if text[0] == "+" else -1
    divisor = 100 if text.endswith("%") or spec[:1] == "p" else 1
    text = text.removeprefix("$").removesuffix("%")
    text = text.translate(_SWAPPED_MARKS) if ".." in spec else text
    try:
        value = _unsigned(text.replace(",", "") if "t" in spec else text, spec)
    except (ValueError, ArithmeticError):
        return math.nan
    return sign * value / divisor if math.isfinite(value) else math.nan


def _unsigned(text: str, spec: str) -> float:
    kind = spec[:1]
    if "_" in text or text.lstrip()[:1] in ("+", "-"):
        raise ValueError(text)
    if kind in _BASES:
        return float(int(text, _BASES[kind][0]))
    if kind == "r" and (ratio := re.fullmatch(r"(?:(\d+)\s+)?(\d+)/(\d+)", text)):
        return float(ratio[1] or 0) + float(ratio[2]) / float(ratio[3])
    if kind == "s" and (decimals := re.search(r"\d{1,3}", spec)):
        return float(text) / 10.0 ** int(decimals[0])
    return math.nan if kind == "i" and float(text) % 1 else float(text)


def _written(value: float, form: _Format, precision: int | None) -> str:
    flags = form.flags
    sign = "-" if value < 0 else next((mark for mark in "+ " if mark in flags), "")
    before, after = "$" * ("$" in flags), "%" * ("%" in flags)
    if form.kind == "c" and form.precision is None:  # as in tables, where the sign is extra
        text = _fixed_characters(abs(value), form.width or 8)
    elif form.kind == "c":
        text, sign = _fixed_characters(abs(value), (precision or 0) - len(before + after) - 1), sign or " "
    else:
        text = _digits(abs(value), form.kind, precision)
    if "#" in flags:
        text = re.sub(r"^(\d)e", r"\1.e", text)
    if "t" in flags and form.kind not in _BASES:
        text = re.sub(r"^\d+", lambda whole: f"{int(whole.group()):,}", text)
    text = before + (text.translate(_SWAPPED_MARKS) if "," in flags else text) + after
    return f"({text})" if value < 0 and "(" in flags else sign + text


def _digits(size: float, kind: str, precision: int | None) -> str:
    if kind == "i" or kind in _BASES:
        return format(int(size), _BASES[kind][1] if kind in _BASES else "d")
    if kind == "r":
        whole, part = divmod(
            Fraction(size).limit_denominator(10 ** (6 if precision is None else precision)), 1
        )
        return " ".join(str(each) for each in (whole, part) if each) or "0"
    if kind in "fps":
        size = min(100 * size, 1e308) if kind == "p" else size
        text = f"{Decimal(f'{size:.{_FULL_PRECISION}g}'):f}" if precision is None else fixed(size, precision)
        return str(int(text.replace(".", ""))) if kind == "s" else text
    if kind == "e":
        text = f"{size:.{_FULL_PRECISION - 1 if precision is None else precision}e}"
        return re.sub(r"\.?0*e", "e", text) if precision is None else text
    digits = _FULL_PRECISION if precision is None else max(precision, 1)
    return f"{size:{'#' if kind == 'z' else ''}.{digits}g}".rstrip(".")


def _fixed_characters(size: float, characters: int) -> str:
    """As many decimals as fit. What does not fit goes into E notation."""
    if size and not 1e-4 <= size < 10.0 ** min(characters, 300) - 0.5:
        return f"{size:.{max(characters - 6, 1)}E}"
    decimals = max(characters - 1 - len(str(int(size))), 0)
    text = fixed(size, decimals)
    if len(text) > characters:  # rounding carried into a new digit
        text = fixed(size, max(decimals - 1, 0))
    return text if len(text) >= characters else text + "."
