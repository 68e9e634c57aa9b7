"""statby: a series' statistics within the categories of others."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.functions.reductions import OF_ONE, QUANTILE_METHODS, quantile
from evlite.language.words import split_terms
from evlite.numerics.arrays import Floats
from evlite.objects.group import checked_list
from evlite.objects.page_building import column_values
from evlite.objects.series import Series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, view
from evlite.statistics import classified
from evlite.statistics.headings import PRINT_OPTION, date_line, headed_table, sample_lines

# (heading, option, the stem of its function). Those whose option starts with "no" are shown by default.
_STATISTICS = (
    ("Mean", "nomean", "mean"),
    ("Median", "med", "median"),
    ("Max", "max", "max"),
    ("Min.", "min", "min"),
    ("Quant.*", "quant", ""),
    ("Sum.", "sum", "sum"),
    ("Std. Dev.", "nostd", "stdev"),
    ("Skew.", "skew", "skew"),
    ("Kurt.", "kurt", "kurt"),
    ("Obs.", "nocount", "obs"),
    ("NAs", "na", "nas"),
)
_OPTIONS = {
    **{option: f"{'hide' if option.startswith('no') else 'show'} {name}" for name, option, _ in _STATISTICS},
    "quant=": "show the quantile at this probability",
    "q=": "its definition: r (default), o, v, b, t or g",
    "l": "a row for each combination of categories, and not two-way tables",
    "nor": "no statistics for whole rows",
    "noc": "none for whole columns",
    "nom": "no table for all the other categories together",
    "nos": "no subtotals in a list",
    "sp": "no effect: a list repeats its labels",
    **classified.BINNING_OPTIONS,
    **PRINT_OPTION,
}


@view(
    "series",
    "statby",
    syntax="name.statby[(options)] series ...",
    example="y.statby(max) x>0",
    options=_OPTIONS,
)
def statistics_by(context: Context, series: Series, call: Call) -> Table:
    """The mean, standard deviation and count for each value of some other series.

    Values with under two observations each go into five intervals. Frozen with one classifying series,
    the first category is in row 8.
    """
    return _table(call, call.name.upper(), series.values, call.text)


@command("statby", syntax="statby[(options)] series classifier ...", example="statby y x>0", options=_OPTIONS)
def statistics_by_command(context: Context, call: Call) -> Table:
    """The statistics of a series by the values of others. See the series' statby."""
    name, *others = split_terms(call.text) or [""]
    if not others:
        raise call.usage_error("statby needs a series, and others to classify it by.")
    return _table(call, name.upper(), context.series(name), " ".join(others))


def _chosen(call: Call) -> dict[str, Callable[[Floats], Any]]:
    probability, method = call.number("quant", 0.5), call.choice("q", list(QUANTILE_METHODS))
    chosen = {
        heading: OF_ONE[stem].reduce if stem else lambda values: quantile(values, probability, method)
        for heading, option, stem in _STATISTICS
        if (call.flag(option) or bool(call.option(option))) != option.startswith("no")
    }
    if not chosen:
        raise EvliteError("The options leave no statistic to show.")
    return chosen


def _table(call: Call, name: str, values: Floats, classifiers: str) -> Table:
    context, statistics = call.context, _chosen(call)
    names, rows = checked_list(context, classifiers), np.flatnonzero(context.mask())
    if not names:
        raise call.usage_error("statby needs a series to classify by.")
    rows = rows if call.flag("na") else rows[~np.isnan(values[rows])]
    with context.true_names():
        columns = [column_values(context, each)[rows] for each in names]
    classes, kept = classified.categories(call, names, columns, least_average=2, bins=5)
    values = values[rows[kept]]

    def cell(place: classified.Place) -> list[float]:
        inside = np.ones(len(values), dtype=bool)
        for each, index in zip(classes, place, strict=True):
            inside &= index is None or each.codes == index
        if not inside.any():
            return [0.0 if heading in ("Obs.", "NAs") else np.nan for heading in statistics]
        return [float(reduce(values[inside])) for reduce in statistics.values()]

    titles = f"Descriptive Statistics for {name}", f"Categorized by values of {' and '.join(names)}"
    table = headed_table(*titles, date_line(), *sample_lines(context, rows[kept]))
    formats = {heading: "i" if heading in ("Obs.", "NAs") else "" for heading in statistics}
    margins = [not call.flag("noc"), not call.flag("nor"), *[not call.flag("nos")] * len(classes)]
    if len(classes) == 1 or call.flag("l"):
        listed = list(classified.places(classes, margins[: len(classes)]))
        classified.add_list(table, classes, listed, formats, cell, "All")
    else:
        for number, rest in enumerate(classified.other_places(classes, not call.flag("nom")), start=1):
            classified.add_table_title(table, number, classes, rest)
            classified.add_two_way(table, classes, rest, margins, formats, cell, "All")
    table.add_rule()
    if "Quant.*" in statistics:
        table.add_row(f"*Quantiles computed for p={call.number('quant', 0.5):g}.")
    return table
