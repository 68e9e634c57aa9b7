"""What a VAR or VEC says, and its data."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, plural
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.words import split_words
from evlite.models.equation.parser import regressor_list, split_at_signs
from evlite.models.equation.regression import Observations, checked_design
from evlite.models.equation.specification import CONSTANT
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Design
from evlite.objects.group import data_matrix, listed_expressions
from evlite.objects.series import Series
from evlite.runtime.call import Call
from evlite.runtime.context import Context

TREND = "@TREND"
LONGEST_LAG = 10_000
LIST_KEYWORDS = ("@exogsr", "@exoglr", "@exogboth", "@exogdual")


class Case(NamedTuple):
    """Where the deterministic terms of a VEC stand."""

    number: int  # Johansen's
    description: str
    short_run: tuple[str, ...] = ()
    long_run: tuple[str, ...] = ()
    both: tuple[str, ...] = ()


_RESTRICTED_TREND = Case(4, "Linear deterministic trend (restricted)", (CONSTANT,), (TREND,))
CASES = {
    "cbtn": Case(3, "Linear deterministic trend", (CONSTANT,), both=(CONSTANT,)),
    "cntn": Case(1, "No deterministic trend"),
    "cltn": Case(2, "No deterministic trend (restricted constant)", long_run=(CONSTANT,)),
    "cstn": Case(3, "Linear deterministic trend", (CONSTANT,)),
    "cbtl": _RESTRICTED_TREND._replace(both=(CONSTANT,)),
    "cstl": _RESTRICTED_TREND,
    "cbtb": Case(5, "Quadratic deterministic trend", (CONSTANT, TREND), both=(TREND, CONSTANT)),
    "csts": Case(5, "Quadratic deterministic trend", (CONSTANT, TREND)),
}
LETTERS = {"a": "cntn", "b": "cltn", "c": "cbtn", "d": "cbtl", "e": "cbtb"}
CASE_OPTIONS = {
    "determ=": f"where the constant and trend stand: {', '.join(CASES)}; cbtn by default",
    **{letter: f"the same as determ={case}" for letter, case in LETTERS.items()},
}


@dataclass
class Specification:
    """A VEC's lags count differences. Its `both` are exogenous terms that also centre the relations."""

    stored_as = "VarSpecification"

    endogenous: list[str]
    lags: list[int]
    exogenous: list[str]
    case: str = ""  # a key of CASES; none for a VAR in levels
    rank: int = 0
    long_run: list[str] = field(default_factory=list)
    both: list[str] = field(default_factory=list)

    @property
    def dependent(self) -> list[str]:
        return [f"D({term})" for term in self.endogenous] if self.case else self.endogenous

    @property
    def order(self) -> int:
        """The longest lag of the levels."""
        return max(self.lags, default=0) + bool(self.case)

    @property
    def lag_pairs(self) -> list[tuple[int, int]]:
        firsts = [lag for lag in self.lags if lag - 1 not in self.lags]
        return list(zip(firsts, (lag for lag in self.lags if lag + 1 not in self.lags), strict=True))

    @property
    def lag_rows(self) -> NDArray[np.intp]:
        """(k, lags): where each lag of each series stands among the regressors."""
        shape = len(self.endogenous), len(self.lags)
        return self.rank + np.arange(shape[0] * shape[1]).reshape(shape)

    @property
    def width(self) -> int:
        return self.rank + self.lag_rows.size + len(self.exogenous)

    def with_case(self, case: str) -> Specification:
        """With these deterministic terms, in place of any that it has."""
        new, terms = CASES[case], (CONSTANT, TREND) if self.case else (CONSTANT,)
        short, long, both = (
            [term for term in each if term.partition("(")[0] not in terms]
            for each in (self.exogenous, self.long_run, self.both)
        )
        short, long, both = [*new.short_run, *short], [*long, *new.long_run], [*both, *new.both]
        return replace(self, case=case, exogenous=short, long_run=long, both=both)

    def lag_matrices(self, coefficients: Floats, vectors: Floats | None = None) -> Floats:
        """(..., p, k, k) of the system in levels, from coefficients (..., n, k). p is at least 1."""
        size = len(self.endogenous)
        lags = np.zeros((*coefficients.shape[:-2], max(self.order, 1) + 1, size, size))
        lags[..., self.lags, :, :] = coefficients[..., self.lag_rows.T, :].mT
        if vectors is not None:
            lags[..., 0, :, :] = -np.eye(size)
            lags[..., 1:, :, :] = np.diff(lags, axis=-3)
            lags[..., 1, :, :] += (vectors[..., :size, :] @ coefficients[..., : self.rank, :]).mT
        return lags[..., 1:, :, :]

    def labels(self, context: Context) -> list[str]:
        """Of the regressors."""
        lags = [lag_label(context, term, lag) for term in self.dependent for lag in self.lags]
        return [*(f"CointEq{index + 1}" for index in range(self.rank)), *lags, *self.exogenous]

    def relation_labels(self, context: Context) -> list[str]:
        levels = [lag_label(context, term, 1) for term in self.endogenous]
        return [*levels, *self.long_run, *self.both] if self.case else []


def lag_label(context: Context, term: str, lag: int) -> str:
    """EViews puts the lag on each series: DLOG(X(-1))."""

    def shifted(part: tree.Node) -> tree.Node | None:
        name = part.name if isinstance(part, tree.Name) else tree.applied_name(part)
        if not isinstance(context.find(name) if name else None, Series):
            return None
        lead = context.number(part.arguments[0]) if isinstance(part, tree.Apply) else 0
        return tree.call(name, tree.Number(lead - lag))

    with context.true_names():
        return str(tree.rewrite(parse_expression(term), shifted)).upper().replace(" ", "")


def sections(text: str, keywords: Sequence[str]) -> list[tuple[str, str]]:
    """The text cut at these keywords and at bare @ signs, each piece with the one before it, if any."""
    parts = re.split(rf"(?<!\S)({'|'.join(keywords)})\b", text, flags=re.IGNORECASE)
    pieces = []
    for word, piece in zip(["", *map(str.lower, parts[1::2])], parts[::2], strict=True):
        first, *others = [piece] if word == "@restrict" else split_at_signs(piece)
        pieces += [(word, first), *(("@", other) for other in others)]
    return pieces


def take_lags(text: str) -> tuple[list[int] | None, str]:
    """The lags in the pairs that open the text, if any do, and the rest of it."""
    words = split_words(text)
    numbers = [float(word) for word in takewhile(re.compile(r"-?\d+\.?\d*").fullmatch, words)]
    pairs = list(zip(numbers[::2], numbers[1::2], strict=False))
    if len(numbers) % 2 or any(not 0 <= first <= last or first % 1 or last % 1 for first, last in pairs):
        raise EvliteError(
            "Lags come in pairs of whole numbers, first and last.", "Write 1 4 for lags 1 to 4."
        )
    if max(numbers, default=0) > LONGEST_LAG:
        raise EvliteError(f"{max(numbers):g} lags are too many: the limit is {LONGEST_LAG:,}.")
    lags = sorted({lag for first, last in pairs for lag in range(int(first), int(last) + 1)} - {0})
    return lags if pairs else None, " ".join(words[len(numbers) :])


def written_terms(text: str) -> list[tree.Node]:
    """What `evlite check` can know of the arguments of ls and ec."""
    pieces = sections(take_lags(text)[1], (*LIST_KEYWORDS, "@restrict"))
    return [node for word, piece in pieces if word != "@restrict" for node in listed_expressions(piece)]


def chosen_case(call: Call, default: str = "cbtn") -> str:
    default = next((case for letter, case in LETTERS.items() if call.flag(letter)), default)
    return call.choice("determ", [*CASES, "none"], default).replace("none", "cntn")


def with_lists(context: Context, plain: Specification, pieces: list[tuple[str, str]]) -> Specification:
    """With the exogenous terms that follow LIST_KEYWORDS."""

    def terms(*keywords: str) -> list[str]:
        return [term for word, text in pieces if word in keywords for term in regressor_list(context, text)]

    both = terms("@exogboth", "@exogdual")
    return replace(plain, exogenous=terms("@", "@exogsr") + both, long_run=terms("@exoglr"), both=both)


@dataclass
class Data:
    """T rows of the page."""

    rows: NDArray[np.intp]
    dependent: Floats  # (T, k)
    regressors: Floats  # (T, n - r): the lags, then the exogenous terms
    levels: Floats  # (T, m): a VEC's lagged levels and long-run terms, then those of both kinds

    @classmethod
    def of_page(cls, context: Context, specification: Specification, series: Floats | None = None) -> Data:
        """Every row. `series` (rows, k) stands in for the endogenous series."""
        shift, is_vec = context.page.calendar.shift, bool(specification.case)
        series = columns(context, specification.endogenous) if series is None else series
        past = np.column_stack([shift(column, -1) for column in series.T])
        dependent = series - past if is_vec else series
        lags = [shift(column, -lag) for column in dependent.T for lag in specification.lags]
        regressors = np.column_stack([*lags, columns(context, specification.exogenous)])
        levels = np.hstack([past, columns(context, specification.long_run + specification.both)])
        return cls(np.arange(len(series)), dependent, regressors, levels if is_vec else past[:, :0])

    @classmethod
    def of_sample(cls, context: Context, specification: Specification) -> Data:
        """The complete rows of the current sample."""
        if specification.order >= len(context.page):
            raise EvliteError(f"Insufficient number of observations for {specification.order} lags.")
        data = cls.of_page(context, specification)
        complete = np.isfinite(np.hstack([data.dependent, data.regressors, data.levels])).all(axis=1)
        return data.only(np.flatnonzero(context.mask() & complete))

    def only(self, rows: NDArray[np.intp]) -> Data:
        return Data(rows, self.dependent[rows], self.regressors[rows], self.levels[rows])

    def with_relations(self, vectors: Floats | None) -> Floats:
        """(T, n): all the regressors."""
        return self.regressors if vectors is None else np.hstack([self.levels @ vectors, self.regressors])


def columns(context: Context, terms: list[str]) -> Floats:
    expressions = ["1" if term == CONSTANT else term for term in terms]
    return data_matrix(context, expressions) if terms else np.empty((len(context.page), 0))


def design_of(regressors: Floats, labels: list[str], spare: int = 1) -> Design:
    """Or an error, unless the columns are independent and `spare` degrees of freedom are left."""
    count, width = regressors.shape
    if count < width + spare:
        raise EvliteError(
            f"Insufficient number of observations: {count} for {plural(width, 'regressor')}.",
            f"At least {width + spare} are needed. Use fewer lags, or check the sample and the data for NA.",
        )
    return checked_design(Observations(np.arange(count), np.zeros(count), regressors, np.ones(count)), labels)


def check_residuals(regressors: Floats, dependent: Floats, labels: list[str], names: list[str]) -> None:
    """An error unless the regressors, and the equations' residuals, are linearly independent."""
    design_of(regressors, labels, spare=len(names))
    tied = Design(np.hstack([regressors, dependent])).collinear_columns()
    if exact := [names[column - len(labels)] for column in tied if column >= len(labels)]:
        what = exact[0] if len(exact) == 1 else f"a combination of {', '.join(exact)}"
        raise EvliteError(
            f"Near singular matrix: the regressors explain {what} exactly.",
            "Drop a series that is an identity in the others, or in their lags.",
        )
