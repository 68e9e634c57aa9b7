"""Johansen's test for the number of cointegrating relations. The table is that of EViews 12."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError, unsupported
from evlite.models.var.error_correction import reduced_rank
from evlite.models.var.output import add_errors, add_headings, add_row, add_texts, bare_values, save, signed
from evlite.models.var.specification import (
    CASE_OPTIONS,
    CASES,
    LETTERS,
    LIST_KEYWORDS,
    Data,
    Specification,
    chosen_case,
    sections,
    take_lags,
    with_lists,
)
from evlite.models.var.var import Var
from evlite.numerics.criteria import information_criteria
from evlite.numerics.unit_roots import distributions
from evlite.numerics.var.cointegration import ReducedRank, Restrictions
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION, PROBABILITY_FORMAT, date_line, sample_lines

OPTIONS = {
    **CASE_OPTIONS,
    "determsummary": "summarise the five cases",
    "s": "the same as determsummary",
    "lag=": "the number of lagged differences; also given as a bare number or as pairs",
    "cvsize=": "the size of the critical values (0.05)",
    "save=": "save the eigenvalue, maximum, trace and log likelihood for each rank in this matrix",
    **PRINT_OPTION,
}
_TESTS = {
    "trace": ("Trace", "Trace", "Trace"),
    "maximum": ("Maximum Eigenvalue", "Max-Eigen", "Max-eigenvalue"),
}


@view(
    "var",
    "coint",
    syntax="name.coint(options) [lag_pairs] [@ short_run] [@exoglr long_run] [@exogboth both]",
    example="v.coint(determ=cbtl) 1 2",
    options=OPTIONS,
    positional=True,
)
def rank_test(context: Context, var: Var, call: Call) -> Table:
    """Johansen's test, by default with the var's own sample, lags and exogenous terms."""
    given = var.estimated.specification
    if not given.case:
        given = replace(given, lags=list(range(1, given.order)))
    with var.estimated.in_sample(context):
        return johansen_test(context, call, replace(given, rank=0), call.text)


def johansen_test(context: Context, call: Call, given: Specification, text: str) -> Table:
    """`given` holds the series, and the defaults for what `text` and the options leave out."""
    pieces = sections(text, LIST_KEYWORDS)
    counted = " ".join(bare_values(call)) or call.option("lag")
    if len(counted.split()) == 1:
        counted = f"{min(last := context.number(counted), 1):g} {last:g}"
    lags, rest = take_lags(f"{counted} {pieces[0][1]}")
    if rest:
        raise call.usage_error(f"{rest} is not a pair of lags.")
    given = replace(
        with_lists(context, given, pieces) if pieces[1:] else given, lags=given.lags if lags is None else lags
    )
    size = call.number("cvsize", 0.05)
    size = size if 0.0001 <= size <= 0.9999 else 0.05
    if context.page.calendar.sections is not None:
        raise unsupported("A panel cointegration test")
    if len(given.endogenous) < 2:
        raise EvliteError("A cointegration test needs at least two series.")
    if call.flag("s", "determsummary"):
        return _summary(context, given, size)
    given = given.with_case(chosen_case(call, given.case or "cbtn"))
    data = Data.of_sample(context, given)
    problem = reduced_rank(context, given, data)
    table = _heading(context, given, data, f"Trend assumption: {CASES[given.case].description}")
    for test in _TESTS:
        _add_test(table, problem, test, CASES[given.case].number, size)
    _add_vectors(table, problem, given)
    statistics = np.column_stack([problem.eigenvalues, problem.maximum, problem.trace])
    save(call, "save", np.column_stack([np.vstack([statistics, [math.nan] * 3]), problem.log_likelihoods]))
    return table


def _heading(context: Context, given: Specification, data: Data, *lines: str) -> Table:
    table, case = Table(), CASES[given.case]
    built_in = case.short_run + case.long_run
    texts = [date_line(), *sample_lines(context, data.rows), *lines, f"Series: {' '.join(given.endogenous)} "]
    if exogenous := [term for term in given.exogenous + given.long_run if term not in built_in]:
        texts += [
            f"Exogenous series: {' '.join(exogenous)} ",
            "Warning: Critical values assume no exogenous series",
        ]
    lags = ", ".join(f"{first} to {last}" for first, last in given.lag_pairs) or "No lags"
    for text in (*texts, f"Lags interval (in first differences): {lags}", ""):
        table.add_row(text)
    return table


def _tested(
    problem: ReducedRank, test: str, case: int, size: float
) -> tuple[list[tuple[float, float, float]], int]:
    """The statistic, critical value and p-value at each rank, and the first rank that is not rejected."""
    rows, statistics = [], getattr(problem, test)
    for rank, statistic in enumerate(statistics):
        law = distributions.johansen(test, len(statistics) - rank, case)
        rows.append((statistic, law.critical_value(size), law.p_value(statistic)))
    return rows, next((rank for rank, row in enumerate(rows) if not row[2] < size), len(rows))


def _add_test(table: Table, problem: ReducedRank, test: str, case: int, size: float) -> None:
    (title, column, name), (rows, found) = _TESTS[test], _tested(problem, test, case, size)
    table.add_row()
    table.add_row(f"Unrestricted Cointegration Rank Test ({title})")
    table.add_rule()
    add_texts(table, "Hypothesized", "", column, f"{size:g}")
    add_texts(table, "No. of CE(s)", "Eigenvalue", "Statistic", "Critical Value", "Prob.**")
    table.add_rule()
    for rank, row in enumerate(rows):
        label = (f"At most {rank}" if rank else "None") + (" *" if row[2] < size else "")
        add_row(table, label, problem.eigenvalues[rank], *row, formats={5: PROBABILITY_FORMAT})
    table.add_rule()
    verdict = f"{found} cointegrating eqn(s)" if found else "no cointegration"
    table.add_row(f" {name} test indicates {verdict} at the {size:g} level")
    if math.isnan(rows[0][2]):
        table.cells[table.rows, 1] = (
            f" There are no critical values for over {distributions.MOST_SERIES} trends"
        )
    table.add_row(f" * denotes rejection of the hypothesis at the {size:g} level")
    table.add_row(" **Simulated asymptotic p-values, as in MacKinnon-Haug-Michelis (1999)")


def _add_vectors(table: Table, problem: ReducedRank, given: Specification) -> None:
    names, size = given.endogenous + given.long_run, len(given.endogenous)
    table.add_row()
    table.add_row(" Unrestricted Cointegrating Coefficients (normalized by b'*S11*b=I): ")
    table.add_rule()
    add_texts(table, *names)
    for vector in problem.vectors.T:
        table.add_row(*vector)
    table.add_rule()
    table.add_row()
    table.add_row(" Unrestricted Adjustment Coefficients (alpha): ")
    table.add_rule()
    for name, row in zip(given.dependent, problem.adjustments(problem.vectors), strict=True):
        table.add_row(name, *row)
    table.add_rule()
    freedom = len(problem.changes) - given.width - 1  # EViews uses that of rank 1 at every rank
    for rank in range(1, size):
        vectors, allowed = problem.normalised(rank), Restrictions.normalising(size, len(names), rank).vectors
        adjustments = problem.adjustments(vectors)
        table.add_row()
        table.add_row(
            f"{rank} Cointegrating Equation(s): ", "", "Log likelihood", problem.log_likelihoods[rank]
        )
        table.add_rule()
        table.add_row("Normalized cointegrating coefficients (standard error in parentheses)")
        add_texts(table, *names)
        errors = problem.vector_errors(adjustments, vectors, allowed, freedom)
        for vector, deviations in zip(vectors.T, errors.T, strict=True):
            table.add_row(*vector)
            add_errors(table, deviations, skip=0)
        table.add_row()
        table.add_row("Adjustment coefficients (standard error in parentheses)")
        errors = problem.adjustment_errors(vectors, freedom)
        for name, row, deviations in zip(given.dependent, adjustments, errors, strict=True):
            table.add_row(name, *row)
            add_errors(table, deviations, skip=1)
        table.add_rule()


def _summary(context: Context, given: Specification, size: float) -> Table:
    """The rank that each test finds in each case, then each criterion by rank and case."""
    cases = [given.with_case(case) for case in LETTERS.values()]
    data = [Data.of_sample(context, case) for case in cases]
    problems = [reduced_rank(context, *pair) for pair in zip(cases, data, strict=True)]
    table, series = _heading(context, cases[0], data[0]), len(given.endogenous)
    table.add_row(f" Selected ({size:g} level) Number of Cointegrating Relations by Model")
    add_headings(table, "Test Type", *(f"Case {number}" for number in range(1, 6)))
    for test, (_, name, _) in _TESTS.items():
        found = [_tested(problem, test, index + 1, size)[1] for index, problem in enumerate(problems)]
        add_row(table, name, *found, formats=dict.fromkeys(range(2, 7), "f.0"))
    values = np.empty((3, series + 1, len(cases)))
    for rank, index in np.ndindex(values.shape[1:]):
        case, likelihood = cases[index], problems[index].log_likelihoods[rank]
        count = series * case.width + rank * (2 * series + len(case.long_run))
        values[:, rank, index] = likelihood, *information_criteria(likelihood, count, len(data[0].rows))[:2]
    for title, block in zip(
        ("Log Likelihood", "Akaike Information Criteria", "Schwarz Criteria"), values, strict=True
    ):
        add_headings(table, f" {title} by Rank (rows) and Model (columns)")
        best = math.nan if title.startswith("Log") else block.min()
        for rank, row in enumerate(block):
            add_texts(table, str(rank), *(f" {signed(value)}*" if value == best else value for value in row))
    table.add_rule()
    return table
