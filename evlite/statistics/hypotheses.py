"""teststat: tests that a mean, variance or median has a given value."""

from __future__ import annotations

import math

import numpy as np

from evlite.errors import EvliteError
from evlite.numerics.arrays import Floats
from evlite.numerics.location_tests import absolute_ranks, median_tests
from evlite.numerics.residual_tests import chi_square_tail, two_sided_tail
from evlite.objects.matrix import Vector
from evlite.objects.series import Series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.numbers import TABLE_FORMAT, format_number
from evlite.runtime.registry import view
from evlite.statistics.descriptive import Columns
from evlite.statistics.headings import PROBABILITY_FORMAT, add_formatted_row, date_line

_MEDIAN_TESTS = (
    "Sign (exact binomial)",
    "Sign (normal approximation)",
    "Wilcoxon signed rank",
    "van der Waerden (normal scores)",
)


@view(
    "series vector",
    "teststat",
    syntax="name.teststat(options)",
    example="y.teststat(mean=0)",
    options={
        "mean=": "test that the mean is this",
        "std=": "also with this standard deviation taken as known",
        "var=": "test that the variance is this",
        "med=": "test that the median is this",
    },
)
def test_statistics(context: Context, item: Series | Vector, call: Call) -> Table:
    """Test the mean, variance or median. Frozen, the t statistic and its p-value are in (11,3) and (11,4)."""
    call.expect_no_arguments()
    tests = {"mean": _mean_test, "var": _variance_test, "med": _median_test}
    if not call.option(*tests):
        raise call.usage_error("teststat needs a hypothesis: mean=, var= or med=.")
    if min(call.number("var", 1), call.number("std", 1)) <= 0:
        raise EvliteError("var= and std= must be above zero.")
    columns = Columns.of(context, item, call.name).complete()
    if len(columns.values) < 2:
        raise EvliteError("Insufficient number of observations.", "Check the sample, and the data for NA.")
    table = Table()
    for line in (f"Hypothesis Testing for {call.name.upper()}", date_line(), *columns.sample_lines(context)):
        table.add_row(line)
    for option, test in tests.items():
        if call.option(option):
            test(table, columns.values[:, 0], call)
            table.add_rule()
    return table


def _text(number: float) -> str:
    return ("" if number < 0 else " ") + format_number(float(number), TABLE_FORMAT)


def _add_test(
    table: Table, what: str, null: float, facts: dict[str, float], results: dict[str, tuple[float, float]]
) -> None:
    table.add_row(f"Test of Hypothesis: {what} = {_text(null)}")
    table.add_rule()
    for name, value in facts.items():
        table.add_row(f"{name} = {_text(value)}")
    table.add_row()
    table.add_row("Method", "", "Value", "Probability")
    for name, numbers in results.items():
        add_formatted_row(table, [name, ""], numbers, ["i" if "exact" in name else "", PROBABILITY_FORMAT])


def _mean_test(table: Table, values: Floats, call: Call) -> None:
    null, deviation = call.number("mean", 0), values.std(ddof=1)
    scaled = (values.mean() - null) * math.sqrt(len(values))
    facts, results = {"Sample Mean": values.mean(), "Sample Std. Dev.": deviation}, {}
    if known := call.number("std", 0):
        facts["Assuming Std. Dev."] = known
        results["Z-statistic"] = scaled / known, two_sided_tail(scaled / known, None)
    statistic = scaled / deviation if deviation else math.nan
    results["t-statistic"] = statistic, two_sided_tail(statistic, len(values) - 1)
    _add_test(table, "Mean", null, facts, results)


def _variance_test(table: Table, values: Floats, call: Call) -> None:
    """The p-value is that of the nearer tail, as in EViews."""
    null, variance = call.number("var", 1), values.var(ddof=1)
    statistic = (len(values) - 1) * variance / null
    tail = chi_square_tail(statistic, len(values) - 1)
    _add_test(
        table,
        "Variance",
        null,
        {"Sample Variance": variance},
        {"Variance Ratio": (statistic, min(tail, 1 - tail))},
    )


def _median_test(table: Table, values: Floats, call: Call) -> None:
    null = call.number("med", 0)
    differences = values[values != null] - null
    if not len(differences):
        raise EvliteError("Every observation equals the median that is to be tested.")
    results = dict(zip(_MEDIAN_TESTS, median_tests(differences), strict=True))
    _add_test(table, "Median", null, {"Sample Median": float(np.median(values))}, results)
    table.add_row()
    table.add_row("Median Test Summary")
    table.add_rule()
    table.add_row("Category", "Count", "Mean Rank")
    table.add_rule()
    ranks = absolute_ranks(differences)
    for sign, side in ((">", ranks[differences > 0]), ("<", ranks[differences < 0])):
        numbers = [len(side), side.mean() if len(side) else math.nan]
        add_formatted_row(table, [f"Obs {sign} {_text(null)}"], numbers, ["i", "f.6"])
    add_formatted_row(table, [f"Obs = {_text(null)}"], [len(values) - len(differences)], ["i"])
    table.add_rule()
    add_formatted_row(table, ["Total"], [len(values)], ["i"])
