"""freq: one-way and N-way tables of counts."""

from __future__ import annotations

from typing import Any

import numpy as np

from evlite.errors import EvliteError
from evlite.numerics.arrays import Floats
from evlite.numerics.association import expected_counts, independence
from evlite.numerics.residual_tests import chi_square_tail
from evlite.objects.group import Group
from evlite.objects.matrix import Grid
from evlite.objects.page_building import column_values
from evlite.objects.series import Column
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics import classified
from evlite.statistics.classified import Place
from evlite.statistics.descriptive import Columns
from evlite.statistics.headings import PROBABILITY_FORMAT, add_formatted_row, date_line, headed_table
from evlite.workfile.categories import Categories

_SHOWN = {"totpct": "% Total", "tabpct": "% Table", "rowpct": "% Row", "colpct": "% Col"}
_EXPECTED = {"exp": "Overall Expect.", "tabexp": "Table Expect."}
_SWITCHES = {
    "count": "counts (default)",
    "total": "one-way: the total (default)",
    "pct": "one-way: percentages (default)",
    "cum": "one-way: cumulative figures (default)",
    "rowm": "N-way: the totals of rows (default)",
    "colm": "N-way: the totals of columns (default)",
    "tabm": "N-way: the table for all the other categories together (default)",
    "subm": "N-way list: subtotals (default)",
    "test": "N-way: tests of independence (default)",
    **{option: f"N-way: {name}" for option, name in (_SHOWN | _EXPECTED).items()},
}


@view(
    "series alpha group vector svector matrix",
    "freq",
    syntax="name.freq[(options)]",
    example="y.freq(b=5, a=2)",
    options={
        **classified.BINNING_OPTIONS,
        "sort=": "lohi (default) or hilo by value; freqlohi or freqhilo by count",
        **{name: f"show {what}" for name, what in _SWITCHES.items()},
        **{f"no{name}": "do not" for name in _SWITCHES},
        **dict.fromkeys(("n", "obs"), "as count"),
        **dict.fromkeys(("table", "full"), "N-way: two-way tables (default)"),
        **dict.fromkeys(("list", "l"), "N-way: a row for each cell"),
        "sparse": "in a list, leave out empty cells",
    },
)
def frequencies(context: Context, item: Column | Group | Grid, call: Call) -> Table:
    """Count the observations of each value, or of each combination of several series' values.

    Frozen, the one-way table has its first value in cell (9,1) and its count in (9,2).
    """
    call.expect_no_arguments()
    rows = None if isinstance(item, Grid) else np.flatnonzero(context.mask())
    if isinstance(item, Group):
        names, columns = item.members, [column_values(context, name)[rows] for name in item.members]
    else:
        columns = list(item.values.T) if isinstance(item, Grid) else [item.values[rows]]
        names = [f"C{n + 1}" for n in range(len(columns))] if columns[1:] else [call.name.upper()]
    if not names:
        raise EvliteError("There are no series to tabulate.", "Add some to the group.")
    classes, kept = classified.categories(call, names, columns, least_average=0, bins=50)
    classes = [
        _sorted(each, call.choice("sort", ("lohi", "hilo", "freqlohi", "freqhilo"))) for each in classes
    ]
    counts = np.zeros([len(each.labels) for each in classes])
    np.add.at(counts, tuple(each.codes for each in classes), 1)
    used = Columns(names, np.empty((kept.sum(), 0)), None if rows is None else rows[kept])
    lines = [f"Tabulation of {' and '.join(names)}", date_line(), *used.sample_lines(context)]
    if len(classes) == 1:
        return _one_way(
            call, headed_table(*lines, f"Number of categories: {len(counts)}"), classes[0], counts
        )
    return _many_ways(call, headed_table(*lines), classes, counts)


def _sorted(each: Categories, order: str) -> Categories:
    key = np.bincount(each.codes) if order.startswith("freq") else np.arange(len(each.labels))
    ranked = np.argsort(-key if order.endswith("hilo") else key, kind="stable")
    return Categories(each.name, np.argsort(ranked)[each.codes], [each.labels[index] for index in ranked])


def _one_way(call: Call, table: Table, each: Categories, counts: Floats) -> Table:
    units = [("Count", "i", 1.0)] * (not call.flag("nocount"))
    units += [("Percent", "f.2", 100 / counts.sum())] * (not call.flag("nopct"))
    kinds = [("", np.append(counts, counts.sum()))]
    kinds += [("Cumulative", np.append(counts.cumsum(), counts.sum()))] * (not call.flag("nocum"))
    table.add_row("", *(kind for kind, _ in kinds for _ in units))
    table.add_row("Value", *(name for _ in kinds for name, _, _ in units))
    for row, label in enumerate(each.labels + ["Total"] * (not call.flag("nototal"))):
        numbers = [values[row] * scale for _, values in kinds for _, _, scale in units]
        add_formatted_row(
            table, [], [label, *numbers], ["g.10", *(style for _ in kinds for _, style, _ in units)]
        )
    table.add_rule()
    return table


def _many_ways(call: Call, table: Table, classes: list[Categories], counts: Floats) -> Table:
    _add_summary(call, table, classes, counts)
    chosen = ["count"] * (not call.flag("nocount")) + [name for name in _SHOWN | _EXPECTED if call.flag(name)]
    formats = {(_SHOWN | _EXPECTED).get(name, "Count"): "i" if name == "count" else "f.2" for name in chosen}
    if not chosen:
        raise EvliteError("The options leave nothing to show.", "With nocount, add rowpct or the like.")
    expected = expected_counts(counts)

    def cell(place: Place) -> list[float]:
        row, column, *rest = place
        count, whole = _part(counts, place).sum(), _part(counts, (None, None, *rest)).sum()
        of_row, of_column = (
            _part(counts, (row, None, *rest)).sum(),
            _part(counts, (None, column, *rest)).sum(),
        )
        bases = {"totpct": counts.sum(), "tabpct": whole, "rowpct": of_row, "colpct": of_column}
        numbers = {name: 100 * count / (base or 1) for name, base in bases.items()}
        numbers |= {
            "count": count,
            "exp": _part(expected, place).sum(),
            "tabexp": of_row * of_column / (whole or 1),
        }
        return [numbers[name] for name in chosen]

    margins = [not call.flag("nocolm"), not call.flag("norowm")]
    if call.flag("list", "l"):
        rows = classified.places(classes, margins + [not call.flag("nosubm")] * len(classes[2:]))
        listed = [place for place in rows if not call.flag("sparse") or _part(counts, place).any()]
        classified.add_list(table, classes, listed, formats, cell, "Total")
    else:
        for number, rest in enumerate(classified.other_places(classes, not call.flag("notabm")), start=1):
            classified.add_table_title(table, number, classes, rest)
            classified.add_two_way(table, classes, rest, margins, formats, cell, "Total")
            if rest and not call.flag("notest"):
                two_way = _part(counts, (None, None, *rest)).reshape(*counts.shape[:2], -1).sum(axis=2)
                _add_tests(table, two_way, "Table Statistics")
    table.add_rule()
    return table


def _part(counts: Floats, place: Place) -> Any:
    return counts[tuple(slice(None) if index is None else index for index in place)]


def _add_summary(call: Call, table: Table, classes: list[Categories], counts: Floats) -> None:
    table.add_row("Tabulation Summary")
    table.add_rule()
    table.add_row("Variable", "", "Categories")
    for name, size in [
        *((each.name, len(each.labels)) for each in classes),
        ("Product of Categories", counts.size),
    ]:
        add_formatted_row(table, [name, ""], [size], ["i"])
    if not call.flag("notest"):
        _add_tests(table, counts, "Test Statistics")
    table.add_rule()


def _add_tests(table: Table, counts: Floats, heading: str) -> None:
    pearson, ratio, freedom = independence(counts)
    total, sparse = counts.sum(), int((expected_counts(counts) < 5).sum())
    table.add_row()
    if counts.ndim == 2:
        smaller = min(np.count_nonzero(counts.sum(axis=axis)) for axis in (0, 1))
        table.add_row("Measures of Association", "", "Value")
        table.add_row("Phi Coefficient", "", np.sqrt(pearson / total))
        table.add_row("Cramer's V", "", np.sqrt(pearson / (total * (smaller - 1))))
        table.add_row("Contingency Coefficient", "", np.sqrt(pearson / (pearson + total)))
        table.add_row()
    table.add_row(heading, "", "df", "Value", "Prob")
    for name, value in (("Pearson X2", pearson), ("Likelihood Ratio G2", ratio)):
        numbers = [freedom, value, chi_square_tail(value, freedom)]
        add_formatted_row(table, [name, ""], numbers, ["i", "", PROBABILITY_FORMAT])
    if sparse:
        table.add_row()
        share = f"{100 * sparse / counts.size:.2f}% of cells ({sparse} of {counts.size})"
        level = "WARNING" if sparse > 0.2 * counts.size else "Note"
        table.add_row(f"{level}: Expected value is less than 5 in {share}.")
