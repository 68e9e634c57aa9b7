"""One line of a model's text, parsed. Nothing here looks at a workfile."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from evlite.errors import EvliteError, did_you_mean, shorten
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.source import strip_comment
from evlite.language.tree import Node
from evlite.language.words import split_commas, split_equation, unquote
from evlite.numerics.arrays import Floats

_IDENTITY = re.compile(r"(?:@identity\b\s*)+", re.IGNORECASE)
_TAGGED = re.compile(r"(@add|@innov|@trace)\b\s*(?:\(\s*(\w*)\s*\))?(.*)", re.IGNORECASE)
_BRACKET = re.compile(r"\+?\s*\[([^\[\]]*)\]$")
_ARMA_TERM = re.compile(r"(s?)(ar|ma)\s*\(\s*([1-9]\d{0,3})\s*\)")
_NAME = re.compile(r"(?!\d)[\w$]+")
_EXCLUDED = re.compile(r"""([\w$]+)(?:\s*\((\s*"[^"]*"\s*|[^()]*)\))?""")


@dataclass(frozen=True, eq=False)
class Arma:
    """u[t] = sum ar[j] u[t-j] + e[t] + sum ma[j] e[t-j], where u is the left side less the right."""

    ar: dict[int, float]
    ma: dict[int, float]
    first: str = ""  # the date at which the recursion for e begins
    backcast: bool = False
    sample: str = ""  # of the backcast
    innovations: Floats | None = None  # (page,): e as a linked equation has it


@dataclass(frozen=True, eq=False)
class Equation:
    left: Node
    right: Node
    text: str
    identity: bool = False
    arma: Arma | None = None
    deviation: float = math.nan  # of its error
    # The specification fills in the rest.
    variable: str = ""
    add_factor: str = ""
    shifts_variable: bool = False
    link: str = ""
    line: int = 0  # the index of the model's line that it comes from
    names: tuple[str, ...] = ()  # whatever may be a series, in order of appearance

    @classmethod
    def of(cls, left: Node, right: Node, text: str, **details: Any) -> Equation:
        names = tuple(dict.fromkeys([*names_in(left), *names_in(right)]))
        return cls(left, right, text, names=names, **details)

    @property
    def title(self) -> str:
        return f'"{shorten(self.text, 200)}"' + (f" (from {self.link.upper()})" if self.link else "")


def written(left: Node, right: Node, **details: Any) -> Equation:
    """An equation whose text comes from its trees."""
    return Equation.of(left, right, f"{left} = {right}".replace("+ -", "- ").upper(), **details)


@dataclass(frozen=True)
class LinkTo:
    name: str
    identity: bool


@dataclass(frozen=True)
class Tag:
    """`@add`, `@innov` or `@trace`."""

    keyword: str
    words: tuple[str, ...]
    option: str = ""


@contextmanager
def quoting(title: str) -> Iterator[None]:
    """Make errors say which line of the model they are about."""
    try:
        yield
    except EvliteError as error:
        raise type(error)(f"{error.problem.removesuffix('.')} in {title}.", error.hint) from None


def names_in(node: Node) -> Iterator[str]:
    """Left to right. The owner of a member, as in eq.@coef(1), is no variable."""
    pending = [node]
    while pending:
        node = pending.pop()
        if isinstance(node, tree.Name):
            if node.name[0] != "@":
                yield node.name
        elif not isinstance(node, tree.Member):
            pending.extend(reversed(tree.children(node)))


def tidied(line: str) -> str:
    """A line as it is stored, with tags and links in upper case."""
    line = line.strip()
    if tag := _IDENTITY.match(line):
        return "@IDENTITY " + tidied(line[tag.end() :])
    code = strip_comment(line)
    return line.replace(code, code.upper(), 1) if code[:1] == ":" or _TAGGED.match(code) else line


@lru_cache(maxsize=16384)
def parse_line(line: str) -> Equation | LinkTo | Tag | None:
    """None for a blank line or a comment."""
    text = strip_comment(line).strip()
    tag = _IDENTITY.match(text)
    body = text[tag.end() :] if tag else text
    with quoting(f'"{shorten(text, 200)}"'):
        if body.startswith(":"):
            return LinkTo(_names(body[1:], 1)[0], bool(tag))
        if tagged := _TAGGED.fullmatch(text):
            return _tag(*(part.lower().strip() for part in tagged.groups("")))
        return _equation(body, bool(tag)) if text else None


def _names(text: str, *counts: int) -> tuple[str, ...]:
    words = tuple(text.lower().split())
    if (counts and len(words) not in counts) or not all(map(_NAME.fullmatch, words)):
        raise EvliteError("A name is missing or not valid", "Write: :object, @add y y_a, @innov y 0.5")
    return words


def _tag(keyword: str, option: str, rest: str) -> Tag:
    if option not in (("", "i", "v") if keyword == "@add" else ("",)):
        raise EvliteError(f"{keyword} has no option {option}", "@add takes i (intercept) or v (variable).")
    if keyword == "@innov":
        name, value = [*rest.split(maxsplit=1), "", ""][:2]
        parse_expression(value)
        return Tag(keyword, (*_names(name, 1), value))
    return Tag(keyword, _names(rest, 2) if keyword == "@add" else _names(rest), option)


def _equation(text: str, identity: bool) -> Equation:
    bracket = _BRACKET.search(text) if text.endswith("]") else None
    sides = split_equation(text[: bracket.start()] if bracket else text)
    if tagged := re.match(r"(@\w+)\s+[\w@]", text):
        hint = did_you_mean(tagged.group(1), ("@identity", "@add", "@innov", "@trace"))
        raise EvliteError(f"{tagged.group(1)} is not a keyword of models", hint)
    if sides is None:
        raise EvliteError("The = is missing", "A line is an equation, or a link written as :name.")
    left, right = map(parse_expression, sides)
    return Equation.of(
        left, right, text, identity=identity, arma=_arma(bracket.group(1)) if bracket else None
    )


def _arma(text: str) -> Arma:
    """`ar(1)=0.5, sma(4)=0.2, backcast=1990q1, estsmpl="1990q1 2000q4"`."""
    terms: dict[str, dict[int, float]] = {kind: {} for kind in ("ar", "sar", "ma", "sma")}
    dates = {}
    for item in split_commas(text.lower()):
        key, value = split_equation(item) or (item, "")
        if key in ("backcast", "initma", "estsmpl"):
            dates[key] = unquote(value)
        elif (term := _ARMA_TERM.fullmatch(key)) and re.fullmatch(
            r"[-+]? *(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", value
        ):
            terms[term.group(1) + term.group(2)][int(term.group(3))] = float(value.replace(" ", ""))
        elif key != "uncond":
            raise EvliteError(f"{item} is not an ARMA term", "Write: + [ar(1)=0.5, ma(1)=0.2, initma=1990]")
    first = dates.get("backcast") or dates.get("initma") or next(iter(dates.get("estsmpl", "").split()), "")
    ar, ma = _product(terms["ar"], terms["sar"], -1.0), _product(terms["ma"], terms["sma"], 1.0)
    if ma and not first:
        raise EvliteError("MA terms need a first period", "Add backcast=date or initma=date to the bracket.")
    return Arma(ar, ma, first, "initma" not in dates, dates.get("estsmpl", ""))


def _product(plain: dict[int, float], seasonal: dict[int, float], sign: float) -> dict[int, float]:
    """The weights in (1 + sign * plain(L)) (1 + sign * seasonal(L)) = 1 + sign * weights(L)."""
    weights = dict(plain)
    for lag, weight in seasonal.items():
        for other, factor in {0: sign, **plain}.items():
            weights[lag + other] = weights.get(lag + other, 0.0) + sign * weight * factor
    return weights


def parse_excludes(text: str) -> dict[str, str]:
    """`x y("2020 2025")` as each name's sample."""
    text = text.replace(",", " ")
    if odd := _EXCLUDED.sub("", text).strip():
        raise EvliteError(f"{shorten(odd)} is not the name of a variable.", 'Write: x y("2020 2025")')
    return {name.lower(): unquote(sample) for name, sample in _EXCLUDED.findall(text)}
