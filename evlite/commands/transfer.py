"""Carrying a series' values to another page, as `copy` and links do: by date, or by matching identifiers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.language.words import split_commas, split_equation, split_words, unquote
from evlite.numerics.arrays import Mask
from evlite.objects.group import data_matrix, expand_list
from evlite.objects.page_building import column_values, on_page
from evlite.objects.series import Alpha, Column
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import member, proc
from evlite.workfile import contraction, conversion
from evlite.workfile.page import Page

# A series' values on the destination page.
Transfer = Callable[[Column], NDArray[Any]]

KEYWORDS = ("@src", "@dest", "@indicator")
OPTIONS = {
    "c=": "how to convert the frequency, or to combine matched observations",
    "rho=": "the autocorrelation for Chow-Lin and Litterman; by default it is estimated",
    "smpl=": "the observations of the source to use; by default all",
    "quant=": "the probability for c=quant",
    "nacat": "match missing identifiers with each other",
}
_DOWN_LABEL, _UP_LABEL = "convert_hilo", "convert_lohi"


def clauses_of(text: str, *keywords: str) -> dict[str, list[str]]:
    """The words after each keyword. Those before any are under ""."""
    clauses: dict[str, list[str]] = {"": []}
    current = clauses[""]
    for word in split_words(text):
        if word.lower() in keywords:
            current = clauses.setdefault(word.lower(), [])
        else:
            current.append(word)
    return clauses


def transfer(call: Call, matching: str, source: Page, target: Page) -> Transfer:
    """`matching` is what follows the names: two identifiers, or clauses that start with `KEYWORDS`."""
    context, clauses = call.context, clauses_of(matching, *KEYWORDS)
    if len(clauses[""]) == 2:
        clauses |= {"@src": clauses[""][:1], "@dest": clauses[""][1:]}
    elif clauses[""]:
        raise call.usage_error("Identifiers come in a pair, or in lists after @src and @dest.")
    with on_page(context, source):
        used = context.mask(call.option("smpl") or "@all")
    options = filter(None, map(split_equation, split_commas(call.options.text)))
    codes = [unquote(value).lower() for key, value in options if key.lower() == "c"]  # one for each direction
    if "@src" in clauses or "@dest" in clauses:
        return _match_merge(call, clauses.get("@src", []), clauses.get("@dest", []), (source, target), used)
    if set(codes) & set(contraction.STATISTICS):
        return _match_merge(call, ["@date"], ["@date"], (source, target), used)
    conversion.Method.named(codes)  # a wrong one is an error even if nothing needs converting
    rho = call.number("rho", 0.0) if call.option("rho") else None
    if rho is not None and not -1 < rho <= 1:
        raise EvliteError("rho= must lie between -1 and 1.")
    indicators = _indicators(context, clauses["@indicator"], target) if "@indicator" in clauses else None

    def convert(column: Column) -> NDArray[Any]:
        values = contraction.pick(column.values, np.where(used, np.arange(len(source)), -1))
        if source is target:
            return values
        own = [column.labels.get(label, "") for label in (_DOWN_LABEL, _UP_LABEL)]
        method = replace(conversion.Method.named([*own, *codes]), indicators=indicators, rho=rho)
        if indicators is not None and not method.up.startswith(("denton", "chowlin", "litman")):
            raise EvliteError("Only Denton, Chow-Lin and Litterman use an indicator.", "Add c=dentona, say.")
        return conversion.convert(values, source.calendar, target.calendar, method)

    return convert


def _indicators(context: Context, words: list[str], target: Page) -> NDArray[Any]:
    prefix = f"{target.name.lower()}\\"
    with on_page(context, target):
        terms = expand_list(context, " ".join(word.lower().removeprefix(prefix) for word in words))
        if not terms:
            raise EvliteError("@indicator needs a series of the destination page.")
        return data_matrix(context, terms)


def _match_merge(
    call: Call, source_terms: list[str], target_terms: list[str], pages: tuple[Page, Page], used: Mask
) -> Transfer:
    if not source_terms or len(source_terms) != len(target_terms):
        raise EvliteError("@src and @dest must list the same number of identifiers.")
    pairs = [
        _identifiers(call.context, terms, pages) for terms in zip(source_terms, target_terms, strict=True)
    ]
    source_groups, target_groups = contraction.match_groups(
        [pair[0] for pair in pairs], [pair[1] for pair in pairs], match_missing=call.flag("nacat")
    )
    source_groups, count = np.where(used, source_groups, -1), len(pages[0]) + len(pages[1])
    probability = call.number("quant", 0.5)
    if not 0 <= probability <= 1:
        raise EvliteError("quant= must be from 0 to 1.")

    def merge(column: Column) -> NDArray[Any]:
        statistic = call.choice(
            "c", contraction.FOR_STRINGS if isinstance(column, Alpha) else contraction.STATISTICS
        )
        contracted = contraction.contract(
            column.values, source_groups, count, statistic, probability=probability
        )
        return contraction.pick(contracted, target_groups)

    return merge


def _identifiers(context: Context, terms: tuple[str, str], pages: tuple[Page, Page]) -> list[NDArray[Any]]:
    """A pair of identifiers. If either is @date, both are read as dates at the lower frequency."""
    by_date = [term.lower() == "@date" for term in terms]
    values = []
    for term, page, is_date in zip(terms, pages, by_date, strict=True):
        with on_page(context, page):
            values.append(page.calendar.days.astype(float) if is_date else column_values(context, term))
    calendars = [page.calendar for page, is_date in zip(pages, by_date, strict=True) if is_date]
    if not calendars or any(days.dtype == object for days in values):
        return values
    if not all(calendar.is_dated for calendar in calendars):
        raise EvliteError("Matching by date needs dated pages.", "Give identifiers after the names.")
    coarse = conversion.coarser(calendars[0], calendars[-1])
    periods = [conversion.periods_holding(coarse, np.nan_to_num(days).astype(np.int64)) for days in values]
    return [np.where(np.isnan(days), np.nan, held) for days, held in zip(values, periods, strict=True)]


@proc(
    "series alpha", "setconvert", syntax="name.setconvert [method] [method]", example="sales.setconvert s d"
)
def set_conversion(context: Context, series: Column, call: Call) -> None:
    """Set how copy converts this series when it is given no `c=`: a method for each direction, or none."""
    method = conversion.Method.named(call.words)
    for label, code in ((_DOWN_LABEL, method.down), (_UP_LABEL, method.up)):
        series.labels.pop(label, None)
        if code:
            series.labels[label] = code


@member("series alpha", "@hilo")
def method_down(series: Column) -> str:
    """The method that setconvert set for a lower frequency, or "default"."""
    return series.labels.get(_DOWN_LABEL, "default")


@member("series alpha", "@lohi")
def method_up(series: Column) -> str:
    """The method that setconvert set for a higher frequency, or "default"."""
    return series.labels.get(_UP_LABEL, "default")
