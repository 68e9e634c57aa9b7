"""Tests that compare an equation with a larger or smaller one, estimated in the same way."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError, did_you_mean
from evlite.language.parser import parse_expression
from evlite.models.equation.binding import gathered
from evlite.models.equation.equation import Equation, Fit
from evlite.models.equation.methods.estimator import estimate_again
from evlite.models.equation.observed import observed
from evlite.models.equation.output import add_fit
from evlite.models.equation.parser import expressions_in, regressor_list, split_at_signs
from evlite.models.equation.regression import Rows, check_size
from evlite.models.equation.results import Results
from evlite.models.named_series import standing_in
from evlite.numerics.regression.least_squares import ratio
from evlite.numerics.residual_tests import chi_square_tail, f_tail, two_sided_tail
from evlite.objects.series import Series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.correlogram import whole_option
from evlite.statistics.headings import PRINT_OPTION, PROBABILITY_FORMAT, headed_table

_FITTED = "_$FITTED"


def listed_fit(equation: Equation, call: Call) -> Fit:
    fit = equation.usable
    if not fit.specification.is_listed:
        raise EvliteError(f"{call.entry.name} needs an equation specified by a list.", "Write: ls y c x")
    warn_if_robust(fit, call)
    return fit


def warn_if_robust(fit: Fit, call: Call) -> None:
    if fit.results.is_robust:
        call.context.warn(f"{call.entry.name} compares two fits, and so ignores the robust covariance.")


def with_regressors(context: Context, equation: Equation, regressors: list[str], rows: Rows) -> Fit:
    """The equation with other plain regressors. Its ARMA and pdl terms and its further lists stay."""
    specification = equation.estimated.specification
    words = [f"({term})" for term in (specification.dependent, *regressors)]
    words += [
        f"pdl({lag.series},{lag.lags},{lag.degree},{lag.constraint})"
        for lag in specification.distributed_lags
    ]
    words += [f"{term.kind}({term.lag})" for term in specification.arma.terms] if specification.arma else []
    text = " @ ".join([" ".join(words), *split_at_signs(equation.text)[1:]])
    return estimate_again(context, equation, text, rows)


def plain_regressors(fit: Fit) -> list[str]:
    specification = fit.specification
    sums = sum(lag.basis.shape[1] for lag in specification.distributed_lags)
    return specification.regressors[: len(specification.regressors) - sums]


def f_statistic(small: Results, large: Results, count: int) -> float:
    """After tsls the second stages are compared. Otherwise their sums of squares are the residuals' own."""
    return max(ratio((small["ssr2"] - large["ssr2"]) / count, large["se"] ** 2), 0)


def comparison(lines: list[str], small: Results, large: Results, count: int, likelihood: float) -> Table:
    """`likelihood` is that of the large model on the small one's observations."""
    freedom, method = int(large["df"]), large.method
    rows: list[tuple[float | str, ...]] = []
    if method in ("ls", "tsls"):
        f = f_statistic(small, large, count)
        rows += [("t-statistic", f**0.5, freedom, two_sided_tail(f**0.5, freedom))] * (count == 1)
        rows.append(("F-statistic", f, f"({count}, {freedom})", f_tail(f, count, freedom)))
    name, statistic = "Likelihood ratio", 2 * (likelihood - small["logl"])
    if method == "tsls":
        name, statistic = (
            "Difference in J-stats",
            small["jstat"] * (small["se"] / large["se"]) ** 2 - large["jstat"],
        )
    table = headed_table(*lines)
    _add_rows(
        table,
        [
            ("", "Value", "df", "Probability"),
            *rows,
            (name, statistic, count, chi_square_tail(statistic, count)),
        ],
    )
    for row in range(table.rows - len(rows) - 1, table.rows):
        table.style(row, 4).format = PROBABILITY_FORMAT
    if method == "ls":
        squares = [
            ("Test", small["ssr"] - large["ssr"], count),
            ("Restricted", small["ssr"], freedom + count),
        ]
        squares.append(("Unrestricted", large["ssr"], freedom))
        summary = [(f"{label} SSR", value, df, ratio(value, df)) for label, value, df in squares]
        _add_rows(table, [("F-test summary:",), ("", "Sum of Sq.", "df", "Mean Squares"), *summary])
    if method != "tsls":
        logs = [("Restricted LogL", small["logl"]), ("Unrestricted LogL", likelihood)]
        _add_rows(table, [("LR test summary:",), ("", "Value"), *logs])
    return table


def _add_rows(table: Table, rows: list[tuple[float | str, ...]]) -> None:
    for row in rows:
        table.add_row(*row)
        table.style(table.rows, 3).format = "i"
    table.add_rule()


def _compared(lines: list[str], small: Results, large: Results, shown: str) -> Table:
    count = len(large.estimates.names) - len(small.estimates.names)
    table = comparison(lines, small, large, count, large["logl"])
    table.add_row()
    table.add_row(f"{shown} Test Equation:")
    return table


def identity(equation: Equation, call: Call) -> list[str]:
    return [f"Equation: {call.name.upper()}", f"Specification: {equation.text}"]


@view(
    "equation",
    "reset",
    syntax="name.reset[(terms)]",
    example="eq.reset(1)",
    options=PRINT_OPTION,
    positional=True,
)
def reset(context: Context, equation: Equation, call: Call) -> Table:
    """Ramsey's RESET: whether the square and higher powers of the fitted values belong in the equation."""
    terms, fit = whole_option(call, default=1), listed_fit(equation, call)
    if fit.results.method != "ls":
        raise EvliteError("reset needs an equation estimated by ls.")
    with observed(context, fit) as (data, residuals):
        check_size(len(residuals), len(fit.labels) + terms)
        fitted, own = data.dependent - residuals, plain_regressors(fit)
        if not np.isfinite(np.abs(fitted).max() ** (terms + 1)):
            raise EvliteError("The powers of the fitted values overflow.", "Use fewer terms.")
        powers = [f"{_FITTED}^{power}" for power in range(2, terms + 2)]
        with standing_in(context, {_FITTED: Series(data.over_page(context, fitted))}):
            large = with_regressors(context, equation, own + powers, data.rows)
        # Conditional AR terms lose the first fitted values to their lags.
        small = with_regressors(context, equation, own, data.rows[-int(large.results["regobs"]) :])
    large.results.labels = [label.replace(_FITTED, "FITTED") for label in large.labels]
    name, specification = identity(equation, call)
    omitted = "Squares of fitted values" if terms == 1 else f"Powers of fitted values from 2 to {terms + 1}"
    lines = ["Ramsey RESET Test", name, f"Omitted Variables: {omitted}", specification]
    return add_fit(_compared(lines, small.results, large.results, "Unrestricted"), large)


@view(
    "equation",
    "testadd",
    syntax="name.testadd series ...",
    example="eq.testadd x(-1)",
    options=PRINT_OPTION,
    reads=expressions_in,
)
def omitted_variables(context: Context, equation: Equation, call: Call) -> Table:
    """Test whether some further series belong in the equation."""
    fit, terms = listed_fit(equation, call), regressor_list(context, call.text)
    if not terms:
        raise call.usage_error("testadd needs a series.")
    with observed(context, fit) as (data, _):
        with context.true_names():
            columns = gathered(context, terms, data.rows)
        own = plain_regressors(fit)
        large = (
            None if np.isnan(columns).any() else with_regressors(context, equation, own + terms, data.rows)
        )
        if large is None or large.results["regobs"] < len(data.rows):
            raise EvliteError(
                "The added series are NA in part of the estimation sample.",
                "Estimate the equation again, over a sample where they have values.",
            )
        small = with_regressors(context, equation, own, data.rows)
    lines = ["Omitted Variable Test", *identity(equation, call), f"Omitted Variables: {' '.join(terms)}"]
    return add_fit(_compared(lines, small.results, large.results, "Unrestricted"), large)


@view(
    "equation",
    "testdrop",
    syntax="name.testdrop series ...",
    example="eq.testdrop x",
    options=PRINT_OPTION,
    reads=expressions_in,
)
def redundant_variables(context: Context, equation: Equation, call: Call) -> Table:
    """Test whether some of the regressors can be dropped."""
    fit, terms = listed_fit(equation, call), regressor_list(context, call.text)
    own = plain_regressors(fit)
    dropped = positions_of(terms, own)
    if not terms or len(set(dropped)) == len(fit.labels):
        raise call.usage_error("testdrop needs some of the regressors, but not all of them.")
    kept = [term for position, term in enumerate(own) if position not in dropped]
    with observed(context, fit) as (data, _):
        small, large = (with_regressors(context, equation, each, data.rows) for each in (kept, own))
    lines = ["Redundant Variable Test", *identity(equation, call), f"Redundant Variables: {' '.join(terms)}"]
    return add_fit(_compared(lines, small.results, large.results, "Restricted"), small)


def positions_of(terms: list[str], regressors: list[str]) -> list[int]:
    nodes = [parse_expression(regressor) for regressor in regressors]
    for term in terms:
        if parse_expression(term) not in nodes:
            raise EvliteError(f"{term} is not a regressor of the equation.", did_you_mean(term, regressors))
    return [nodes.index(parse_expression(term)) for term in terms]
