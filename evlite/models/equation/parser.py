"""The text of an equation to its specification. What does not depend on the workfile is read only once."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from evlite.errors import EvliteError, unsupported
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.tree import Binary
from evlite.language.words import STRING, split_commas, split_equation, split_terms, take_brackets
from evlite.models.coefficients import with_plain_indices
from evlite.models.equation.specification import CONSTANT, IMPLICIT, MOST_LAGS, Pdl, Specification
from evlite.numerics.regression.arma import KINDS, Arma, Term
from evlite.objects.group import checked_list
from evlite.objects.series import Series
from evlite.runtime import registry
from evlite.runtime.context import Context

_SPECIAL_TERM = re.compile(r"(s?ar|s?ma|pdl)\s*\((.*)\)", re.IGNORECASE)
_SPECIAL_START = re.compile(r"(?<![\w$@.])(s?ar|s?ma|pdl)\s*\(", re.IGNORECASE)
_BRACKET = re.compile(r"(?:\+|(?<==))\s*\[([^\]]*)\]")
_AT_SIGN = re.compile(rf"{STRING}|(?<!\.)(@)(?:(?!\w)|(?<=\s@)(?=(\w+)(?!\S)))")


class Special(NamedTuple):
    """`kind(inside)`, and in a formula `= coefficient`."""

    kind: str
    inside: str
    coefficient: str = ""


class Written(NamedTuple):
    """A specification's words, or for a formula its two sides. Its special terms are kept apart."""

    words: tuple[str, ...]
    is_formula: bool
    special: tuple[Special, ...]


@lru_cache(maxsize=256)
def split_at_signs(text: str) -> tuple[str, ...]:
    """The specification, and the lists that each follow an @. It may touch a name that is no function."""
    cuts = [
        match.start()
        for match in _AT_SIGN.finditer(text)
        if match.group(1) and not (match.group(2) and registry.find("function", f"@{match.group(2).lower()}"))
    ]
    return tuple(text[a + 1 : b].strip() for a, b in zip([-1, *cuts], [*cuts, len(text)], strict=True))


@lru_cache(maxsize=256)
def read_specification(text: str) -> Written:
    bare = _BRACKET.sub("", text).strip()
    sides = split_equation(bare)
    if bare != text.strip() or (sides is not None and _is_expression(sides[0])):
        items = [item for inside in _BRACKET.findall(text) for item in split_commas(inside)]
        left, right = sides or (bare, IMPLICIT)
        written = Written((left, right or "0"), True, tuple(filter(None, map(_bracketed_term, items))))
    else:
        terms = [
            (word, _SPECIAL_TERM.fullmatch(word))
            for word in split_terms(re.sub(_SPECIAL_START, r"\1(", text))
        ]
        special = [Special(match.group(1).lower(), match.group(2)) for _, match in terms if match]
        written = Written(tuple(word for word, match in terms if not match), False, tuple(special))
        if "d" in map(str.lower, written.words[1:]):
            raise unsupported("The fractional difference term D")
    if misplaced := _SPECIAL_START.search(re.sub(STRING, "", " ".join(written.words))):
        raise EvliteError(
            f"{misplaced.group(1).upper()}() cannot be part of an expression.",
            "It is a term of its own in a list. A formula ends with its ARMA terms: + [ar(1)=c(3)].",
        )
    return written


def expressions_in(text: str) -> list[tree.Node]:
    """For `evlite check`: the trees of all the terms, but for those that stand for lists."""
    words = [item for word in read_specification(text).words for item in split_commas(word)]
    return [parse_expression(word) for word in words if not re.fullmatch(r"(?i).*@expand.*|[\w$*?]+", word)]


def expressions_in_lists(text: str) -> list[tree.Node]:
    return [node for part in split_at_signs(text) for node in expressions_in(part)]


def _is_expression(text: str) -> bool:
    """The = in `y c x>=1 z=2` belongs to a regressor, since what precedes it is a list."""
    try:
        parse_expression(text)
    except EvliteError:
        return len(split_terms(text)) <= 1
    return True


def _bracketed_term(item: str) -> Special | None:
    """None for the notes that EViews adds when it writes an equation out."""
    left, right = split_equation(item) or (item, "")
    if left.lower() in ("backcast", "initma", "estsmpl", "uncond"):
        return None
    match = _SPECIAL_TERM.fullmatch(left)
    if not match or not right or match.group(1).lower() == "pdl":
        raise EvliteError(f"[{item}] is not an ARMA term.", "Write them as in + [ar(1)=c(3), ma(1)=c(4)].")
    return Special(match.group(1).lower(), match.group(2), right)


def parse_specification(context: Context, text: str, vector: str, may_be_bare: bool = False) -> Specification:
    """`vector` is the coef vector for a list of regressors. A bare list has only the dependent variable."""
    words, is_formula, special = read_specification(text)
    if is_formula:
        return _parse_formula(context, words[0], words[1], special)
    if len(words) == 1 and not special and with_plain_indices(context, parse_expression(text))[1]:
        return _parse_formula(context, text, IMPLICIT, ())
    dependent, *regressors = [term for word in words for term in _terms_of(context, word)] or [CONSTANT]
    if dependent == CONSTANT or not (regressors or special or may_be_bare):
        raise EvliteError(
            "An equation needs a dependent variable and at least one regressor.",
            "Write a list, as in ls y c x, or a formula, as in ls y = c(1) + c(2)*x.",
        )
    names = [f"{vector.upper()}({index + 1})" for index in range(len(regressors))]
    specification = Specification(dependent, names, regressors)
    if special:
        _add_special_terms(context, specification, special, vector)
    return specification


def _add_special_terms(
    context: Context, specification: Specification, special: tuple[Special, ...], vector: str
) -> None:
    specification.distributed_lags = [
        parse_pdl(context, term.inside) for term in special if term.kind == "pdl"
    ]
    sums = [term for lag in specification.distributed_lags for term in lag.regressors]
    for number in range(1, len(sums) + 1):
        specification.add_coefficient(f"PDL{number:02}", vector)
    specification.regressors = specification.regressors + sums
    terms = [
        Term(kind, lag, specification.add_coefficient(f"{kind.upper()}({lag})", vector))
        for kind in KINDS
        for term in special
        if term.kind == kind
        for lag in _lags(context, term)
    ]
    specification.arma = _arma(terms)


def _arma(terms: list[Term]) -> Arma | None:
    seen = set()
    for term in terms:
        if (term.kind, term.lag) in seen:
            raise EvliteError(f"{term.kind.upper()}({term.lag}) is given twice.")
        seen.add((term.kind, term.lag))
    return Arma(terms) if terms else None


def _lags(context: Context, term: Special) -> range:
    ends = [context.number(part) for part in re.split(r"(?i)\bto\b", term.inside, maxsplit=1)]
    if not all(1 <= end <= MOST_LAGS and end % 1 == 0 for end in ends):
        raise EvliteError(
            f"{term.kind.upper()}({term.inside}) needs a whole number, from 1 to {MOST_LAGS:,}.",
            f"Write {term.kind}(1), or {term.kind}(1 to 4) for four terms.",
        )
    return range(int(min(ends)), int(max(ends)) + 1)


def parse_pdl(context: Context, inside: str) -> Pdl:
    series, *parts = split_commas(inside) or [""]
    numbers = [context.number(part) for part in parts]
    hint = "Write pdl(series, lags, degree), and after those 1, 2 or 3 to tie the near end, far end or both."
    if len(numbers) not in (2, 3) or not all(0 <= x <= MOST_LAGS and x % 1 == 0 for x in numbers):
        raise EvliteError(f"pdl({inside}) is not a polynomial distributed lag.", hint)
    lag = Pdl(upper_case(series), *map(int, numbers))
    if not lag.is_sound():
        raise EvliteError(
            f"The degree in pdl({inside}) must lie between the number of its constraints and of its lags.",
            hint,
        )
    return lag


def regressor_list(context: Context, text: str) -> list[str]:
    """A list of series in which C is the constant."""
    return [term for word in split_terms(text) for term in _terms_of(context, word)]


def _terms_of(context: Context, word: str) -> list[str]:
    term, names = _read_word(word)
    if names is not None and set(map(type, map(context.find, names))) <= {Series}:
        return [term]
    return [without_outer_brackets(term) for term in checked_list(context, word)]


@lru_cache(maxsize=4096)
def _read_word(word: str) -> tuple[str, tuple[str, ...] | None]:
    """The term, and the names that must be series for it to stand for itself. None if it may be several."""
    term = without_outer_brackets(upper_case(word))
    if term == CONSTANT:
        return term, ()
    if re.search(r"[*?@,]|\bto\b", word, re.IGNORECASE):
        return term, None
    return term, tuple(
        set(re.findall(r"(?<![\w$.])(?!\d)[\w$]+", word.lower())) - {"d", "log", "dlog", "exp"}
    )


def upper_case(text: str) -> str:
    """Strings keep their case, since comparing them respects it."""
    if '"' not in text:
        return text.upper()
    return re.sub(rf'({STRING})|[^"]+', lambda part: part.group(1) or part.group().upper(), text)


def without_outer_brackets(term: str) -> str:
    inside, rest = (take_brackets(term) if term.startswith("(") else None) or (term, "")
    return term if rest else inside.strip()


def _parse_formula(context: Context, left: str, right: str, special: tuple[Special, ...]) -> Specification:
    is_implicit = bool(with_plain_indices(context, parse_expression(left))[1])
    node = parse_expression(right)
    if is_implicit:
        node, left = Binary("+", tree.Unary("-", parse_expression(left)), node), IMPLICIT
    node, names = with_plain_indices(context, node)
    # An undefined name is the likelier mistake, so it is reported first.
    context.series_on(node, context.page.sample.span)
    terms = []
    for term in special:
        plain, found = with_plain_indices(context, parse_expression(term.coefficient))
        lags = _lags(context, term)
        if found != [str(plain).upper()] or len(lags) > 1:
            raise EvliteError(
                f"{term.kind}({term.inside})={term.coefficient} must give one lag one coefficient.",
                "Write them as in + [ar(1)=c(3), ar(2)=c(4)].",
            )
        names = list(dict.fromkeys(names + found))
        terms.append(Term(term.kind, lags[0], names.index(found[0])))
    if not names:
        raise EvliteError(
            "The formula has no coefficient to estimate.",
            "Write them as c(1), c(2), or as elements of a vector declared with coef.",
        )
    return Specification(without_outer_brackets(upper_case(left)), names, [], str(node), arma=_arma(terms))
