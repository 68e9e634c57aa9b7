"""Changing a page's dates, range and rows."""

from __future__ import annotations

import re
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, did_you_mean, unsupported
from evlite.formats.tabular.dates import frequency_of, number_dates, part_dates, text_dates
from evlite.language.words import split_commas, split_terms, split_words
from evlite.numerics.arrays import Floats, is_missing
from evlite.objects.group import expand_list
from evlite.objects.page_building import column_values, keep_rows, resize, restructure
from evlite.objects.series import Column, Series
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command
from evlite.workfile.calendar import Calendar
from evlite.workfile.categories import sorting_ranks
from evlite.workfile.frequency import PER_YEAR, Integers, parse_frequency, periods_of
from evlite.workfile.page import Page
from evlite.workfile.sample import parse_endpoint
from evlite.workfile.structure import arranged, filled, whole_days

_DATE = re.compile(r"@date\s*\((.*)\)", re.IGNORECASE)


@command(
    "pagestruct",
    syntax="pagestruct(options) [cross_section] [@date(series)]",
    example="pagestruct(end=@last+8)",
    options={
        "start=": "the first date, as in 1980q1 or @first-4",
        "end=": "the last date, as in 2030q4 or @last+8",
        "freq=": "the frequency; by default the page's, or that of the dates",
        "none": "make the page undated",
        "regular": "add observations so that no period is left out",
        "reg": "the same",
        "balance=": "add observations at the s(tarts), e(nds) and m(iddles) of cross-sections",
        "bal=": "the same",
        "dropna": "drop observations whose identifier is missing",
        "dropbad": "drop observations whose date cannot be read",
    },
    missing_options=("create",),
)
def structure_page(context: Context, call: Call) -> None:
    """Resize the active page, give it other dates, or structure it by identifier series.

    `start=` and `end=` add or drop observations, and the rest keep their dates. With a new `freq=`, the
    observations are dated afresh from `start=`. `pagestruct @date(day)` takes dates from a series, and
    `pagestruct country @date(year)` makes a panel; both sort the page. The sample becomes @all.
    """
    words = [word for word in split_words(call.text.replace("@date (", "@date(")) if word != "*"]
    if not words and not call.options.given and not call.raw:
        raise call.usage_error("pagestruct needs options or identifiers.")
    frequency = "u" if call.flag("none") else call.option("freq") and parse_frequency(call.option("freq"))
    start, end = call.option("start"), call.option("end")
    page = _draft_of(context.page)
    if words and not call.flag("none"):
        structure_by_identifiers(page, words, frequency, drop=call.flag("dropna", "dropbad"))
    elif call.flag("none") or frequency not in ("", page.calendar.frequency) or _unstacks(call, page):
        _date_afresh(context, page, frequency, start)
        start = ""
    if start or end:
        resize(page, *_new_range(context, page, start or "@first", end or "@last"))
    balance = call.option("balance", "bal").lower()
    if set(balance) - set("sem"):
        raise EvliteError(f"balance={balance} is not an option.", "Use some of the letters s, e and m.")
    if balance or call.flag("regular", "reg"):
        restructure(page, *filled(page.calendar, balance, call.flag("regular", "reg")))
    _adopt(context.page, page)


def _draft_of(page: Page) -> Page:
    """A page to work on, so that a step that fails leaves the real one as it was."""
    draft = copy(page)
    draft.objects = dict(page.objects)
    return draft


def _adopt(page: Page, draft: Page) -> None:
    page.objects.update(draft.objects)  # subroutines hold this very dict
    page.calendar, page.sample, page.identifiers = draft.calendar, draft.sample, draft.identifiers


def _unstacks(call: Call, page: Page) -> bool:
    """A frequency and a start without `*` ask for a regular page, whatever structure it has now."""
    is_plain = page.calendar.sections is None and page.calendar.is_regular
    return bool(call.option("freq") and call.option("start") and not call.raw and not is_plain)


def _date_afresh(context: Context, page: Page, frequency: str, start: str) -> None:
    if frequency != "u" and (not start or start.startswith("@")):
        raise EvliteError("A new frequency needs a date to start from.", "Add one: start=1990")
    blank = Calendar(frequency, np.ones(1, dtype=np.int64))
    first = parse_endpoint(start or "1", blank, context.number)
    restructure(page, Calendar.regular(frequency, first, len(page)), np.arange(len(page)), [])


def _new_range(context: Context, page: Page, start: str, end: str) -> tuple[int, int]:
    first = parse_endpoint(start, page.calendar, context.number)
    return first, parse_endpoint(end, page.calendar, context.number, end=True)


def structure_by_identifiers(page: Page, words: list[str], frequency: str = "", drop: bool = False) -> None:
    """Sort the page by a cross-section, a date or both. Unless `@date` marks it, the date is the last
    identifier that holds dates."""
    marked = [split_commas(match.group(1)) for word in words if (match := _DATE.fullmatch(word))]
    plain = [word.lower() for word in words if not _DATE.fullmatch(word)]
    if len(marked) > 1 or len(marked) + len(plain) > 2:
        raise unsupported("A page with more than two identifiers")
    date_names = [name.lower() for term in marked for part in term for name in part.split()]
    if not marked and frequency != "u":
        date_names = [name for name in plain if _holds_dates(_values(page, name), frequency)][-1:]
        plain = [name for name in plain if name not in date_names]
    if frequency not in ("", "u") and not date_names:
        raise EvliteError("None of the identifiers holds dates.", "Mark the one that does: @date(name)")
    keys = [_values(page, name) for name in plain]
    if date_names:
        days, frequency = _days([_values(page, name) for name in date_names], frequency)
        keys.append(days)
    rows = _identified_rows(keys, drop)
    keys = [key[rows] for key in keys]
    try:
        calendar, order = _dated(keys, frequency) if date_names else _undated(keys)
    except EvliteError as error:
        hint = "Identifiers must tell observations apart. For a panel: pagestruct country @date(year)"
        raise EvliteError(error.problem.replace(" or out of order", ""), error.hint or hint) from None
    restructure(page, calendar, rows[order], plain)
    if date_names:
        page.identifiers = [*plain, _date_identifier(page, date_names[0])]


def _values(page: Page, name: str) -> NDArray[Any]:
    item = page.objects.get(name)
    if not isinstance(item, Column):
        raise EvliteError(f"{name.upper()} is not a series of this page.", did_you_mean(name, page.objects))
    return item.values


def _days(parts: list[NDArray[Any]], frequency: str) -> tuple[Floats, str]:
    """Day numbers, NaN for what is no date, from one series or from a year, a part of it and a day."""
    if len(parts) == 1:
        is_text = parts[0].dtype == object
        dates = (
            text_dates(parts[0].tolist(), frequency=frequency)
            if is_text
            else number_dates(parts[0], frequency)
        )
    elif len(parts) <= 3 and all(part.dtype != object for part in parts):
        is_quarter = len(parts) == 2 and np.nan_to_num(parts[1]).max() == 4
        per_year = PER_YEAR.get(frequency if len(parts) == 2 else "m", 4 if is_quarter else 12)
        dates = part_dates(parts[0], parts[1], per_year, *parts[2:])
    else:
        raise EvliteError("@date takes one series, or numeric ones for the year, month or quarter, and day.")
    return dates.days, frequency or dates.frequency


def _holds_dates(values: NDArray[Any], frequency: str) -> bool:
    given = values[~is_missing(values)]
    if given.dtype != object and ((given >= 3000) & (given < 100_000)).any():  # postcodes, more likely
        return False
    return bool(len(given)) and not np.isnan(_days([given], frequency)[0]).any()


def _identified_rows(keys: list[NDArray[Any]], drop: bool) -> Integers:
    lacking = np.logical_or.reduce([is_missing(key) for key in keys])
    if lacking.all() or (lacking.any() and not drop):
        raise EvliteError(
            f"Observation {np.argmax(lacking) + 1} has an identifier that is missing or is no date.",
            "Correct it, or drop such observations with pagestruct(dropna).",
        )
    return np.flatnonzero(~lacking)


def _dated(keys: list[NDArray[Any]], frequency: str) -> tuple[Calendar, Integers]:
    if frequency == "u":
        return _undated(keys)
    days = whole_days(keys[-1])
    frequency = frequency or frequency_of(np.unique(days))
    return arranged(frequency, periods_of(frequency, days), keys[0] if len(keys) > 1 else None)


def _undated(keys: list[NDArray[Any]]) -> tuple[Calendar, Integers]:
    """One identifier with repeats is a cross-section. Otherwise the last one orders the observations."""
    distinct, ranks = np.unique(keys[-1], return_inverse=True)
    if len(keys) == 1 and len(distinct) < len(ranks):
        return arranged("u", None, keys[0])
    return arranged("u", ranks + 1, keys[0] if len(keys) > 1 else None)


def _date_identifier(page: Page, source: str) -> str:
    """The series that holds the page's date numbers. As in EViews, DATEID is made if the source does not."""
    days = page.calendar.days.astype(float)
    for name in (source, "dateid", *(f"dateid{number:02}" for number in range(1, len(page.objects)))):
        found = page.objects.setdefault(name, Series(days))
        if isinstance(found, Series) and np.array_equal(found.values, days):
            break
    return name


@command("range", "expand", syntax="range start end", example="range 1990 2030", free_text=True)
def set_range(context: Context, call: Call) -> None:
    """Change the range of the active page: the older form of pagestruct(start=, end=)."""
    words = split_terms(call.text.replace('"', ""))
    if len(words) != 2:
        raise call.usage_error(f"{call.entry.name} needs a start and an end.")
    resize(context.page, *_new_range(context, context.page, *words))


@command("pagecontract", syntax="pagecontract sample", example="pagecontract if x <> na", free_text=True)
def contract_page(context: Context, call: Call) -> None:
    """Remove for good the observations that are outside a sample. A condition alone applies to them all."""
    if not call.raw:
        raise call.usage_error("pagecontract needs a sample.")
    with context.sampled(context.parse_sample("@all")):
        rows = np.flatnonzero(context.mask(call.text))
    if not len(rows):
        raise EvliteError("That would remove every observation.", "Check the condition.")
    keep_rows(context.page, rows)


@command(
    "sort",
    "pagesort",
    syntax="sort(options) series ...",
    example="sort(d) income",
    options={"d": "descending"},
)
def sort_page(context: Context, call: Call) -> None:
    """Sort all the series of the page by some keys. `-x` sorts by x in descending order.

    Missing values come first. The page becomes undated, since its dates would no longer fit the values.
    """
    page, terms = context.page, []
    for word in split_terms(call.text):
        terms += [word] if word.startswith("-") else expand_list(context, word)
    if not terms:
        raise call.usage_error("sort needs a series to sort by.")
    keys = []
    for term in terms:
        descending = bool(re.fullmatch(r"-[\w$]+", term))
        values = column_values(context, term[1:] if descending else term)
        ranks = sorting_ranks(values)
        keys.append(-ranks if descending != call.flag("d") else ranks)
    sample, calendar = page.sample, page.calendar
    is_plain = not calendar.is_dated and calendar.sections is None and calendar.is_regular
    restructure(
        page, calendar if is_plain else Calendar.regular("u", 1, len(page)), np.lexsort(keys[::-1]), []
    )
    page.sample = sample if is_plain else page.sample
