"""The estimation output of a VAR or VEC, and the pieces that its other tables share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from evlite.models.var.var import Fit, Var
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Matrix
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.numbers import format_number
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION, date_line, headed_table

_STATISTICS = {
    "R-squared": lambda summary: summary.r_squared,
    "Adj. R-squared": lambda summary: summary.adjusted_r_squared,
    "Sum sq. resids": lambda summary: summary.squared_residuals,
    "S.E. equation": lambda summary: summary.standard_error,
    "F-statistic": lambda summary: summary.f_statistic,
    "Log likelihood": lambda summary: summary.log_likelihood,
    "Akaike AIC": lambda summary: summary.criteria.akaike,
    "Schwarz SC": lambda summary: summary.criteria.schwarz,
    "Mean dependent": lambda summary: summary.dependent_mean,
    "S.D. dependent": lambda summary: summary.dependent_deviation,
}
_WITH_RESTRICTIONS = ("R-squared", "Sum sq. resids", "Mean dependent", "S.D. dependent")


@view("var", "output", "results", syntax="name.output", example="v.output", options=PRINT_OPTION)
def output(context: Context, var: Var, call: Call) -> Table:
    """The estimation output. Frozen, a VAR has coefficient i of equation j in cell (5+4i, 1+j)."""
    call.expect_no_arguments()
    fit, table = var.estimated, Table(columns=4)
    for line in [*fit.header, "Standard errors in ( ) & t-statistics in [ ]"]:
        table.add_row(line)
    if relations := fit.relations:
        if relations.notes:
            table.add_rule()
        for note in relations.notes:
            table.add_row(*note)
        add_headings(table, "Cointegrating Eq: ", *fit.labels[: fit.specification.rank])
        _add_coefficients(table, relations.labels, relations.vectors, relations.errors, False)
    add_headings(table, "Error Correction:" if relations else "", *fit.specification.dependent)
    _add_coefficients(table, fit.labels, fit.coefficients, fit.errors, True)
    table.add_rule()
    _add_statistics(table, fit)
    return table


def _add_coefficients(
    table: Table, labels: list[str], values: Floats, errors: Floats, keep_rows: bool
) -> None:
    for index, (label, row, deviations) in enumerate(zip(labels, values, errors, strict=True)):
        if index:
            table.add_row()
        table.add_row(label, *row)
        if deviations.any() or keep_rows:
            add_errors(table, deviations, skip=1)
            pairs = zip(row, deviations, strict=True)
            add_texts(
                table, "", *(f"[{signed(value / error, 7)}]" if error > 0 else "" for value, error in pairs)
            )


def _add_statistics(table: Table, fit: Fit) -> None:
    is_restricted = bool(fit.restrictions and not fit.relations)
    for label in _WITH_RESTRICTIONS if is_restricted else _STATISTICS:
        table.add_row(label, *map(_STATISTICS[label], fit.summaries))
    table.add_rule()
    adjusted, plain = np.linalg.det([fit.residual_covariance, fit.likelihood_covariance])
    if not is_restricted:
        table.add_row("Determinant resid covariance (dof adj.)", "", adjusted)
    table.add_row("Determinant resid covariance", "", adjusted if is_restricted else plain)
    table.add_row("Log likelihood", "", fit.log_likelihood)
    table.add_row("Akaike information criterion", "", fit.criteria.akaike)
    table.add_row("Schwarz criterion", "", fit.criteria.schwarz)
    add_row(table, "Number of coefficients", "", fit.coefficient_count, formats={3: "f.0"})
    if is_restricted:
        add_row(table, "Number of restrictions", "", fit.restrictions, formats={3: "f.0"})
    table.add_rule()


def signed(value: float, characters: int = 8) -> str:
    """A number as text, with a blank where a minus sign would be."""
    return ("" if value < 0 else " ") + format_number(value, f"c{characters}").lower()


def add_row(table: Table, *values: float | str, formats: dict[int, str]) -> None:
    table.add_row(*values)
    for column, number_format in formats.items():
        table.style(table.rows, column).format = number_format


def add_texts(table: Table, *values: float | str) -> None:
    """A row in which text stands to the right, as the numbers round it do."""
    table.add_row(*values)
    for column in range(2, len(values) + 1):
        table.style(table.rows, column).justify = "right"


def add_headings(table: Table, *headings: str) -> None:
    table.add_rule()
    add_texts(table, *headings)
    table.add_rule()


def add_errors(table: Table, errors: Iterable[float], skip: int, zeros: bool = False) -> None:
    """A row of standard errors in parentheses, after `skip` empty cells."""
    table.add_row(*[""] * skip, *(error if error > 0 or zeros else "" for error in errors))
    for column in range(skip + 1, table.columns + 1):
        if (table.rows, column) in table.cells:
            style = table.style(table.rows, column)
            style.format, style.prefix, style.suffix = "c7", "(", ")"


def heading(fit: Fit, title: str) -> Table:
    """The heading of a test on an estimated var."""
    title = f"{'VEC' if fit.relations else 'VAR'} {title}"
    return headed_table(
        title, date_line(), f"Sample: {fit.sample}", f"Included observations: {fit.observations}"
    )


def save(call: Call, option: str, values: Floats, kind: type[Matrix] = Matrix, suffix: str = "") -> None:
    """Store a matrix under the name that an option gives, if it gives one."""
    if name := call.option(option):
        if not isinstance(call.context.find(name + suffix), Matrix):
            call.context.existing(name + suffix, kind)
        call.context.store(name + suffix, kind(np.array(values, dtype=float)))


def bare_values(call: Call) -> Iterator[str]:
    """The options without a name. A word that names no object is an option that is not known."""
    for word in call.options.positional:
        if word.isidentifier() and call.context.find(word) is None:
            call.pass_over(word)
        else:
            yield word


def whole_number(call: Call, default: int, least: int = 1) -> int:
    """The one number among the options."""
    numbers = [call.context.number(word) for word in bare_values(call)]
    if len(numbers) > 1 or any(not least <= number < 1e9 or number % 1 for number in numbers):
        raise call.usage_error(f"{call.entry.name} takes one whole number, {least} or more.")
    return int(numbers[0]) if numbers else default
