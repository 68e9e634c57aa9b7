"""Tests for serial correlation and heteroskedasticity, by auxiliary regressions on the residuals."""

from __future__ import annotations

import math
from itertools import combinations_with_replacement

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.words import split_terms, split_words
from evlite.models.equation.binding import gathered
from evlite.models.equation.equation import Equation, Fit
from evlite.models.equation.observed import observed, require_instruments
from evlite.models.equation.output import add_results
from evlite.models.equation.parser import regressor_list
from evlite.models.equation.regression import Observations, check_size, regress
from evlite.models.equation.results import Results
from evlite.models.equation.specification import CONSTANT, FACTOR
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import independent_columns, ratio
from evlite.numerics.residual_tests import chi_square_tail, f_tail
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.correlogram import whole_option
from evlite.statistics.headings import PRINT_OPTION, PROBABILITY_FORMAT, headed_table

Columns = dict[str, Floats]  # by label, one value for each observation of the equation
TITLES = {
    "bpg": "Breusch-Pagan-Godfrey",
    "harvey": "Harvey",
    "glejser": "Glejser",
    "arch": "ARCH",
    "white": "White",
}
CROSS_TERMS = {"c": "include cross terms in White's test"}


@view(
    "equation",
    "auto",
    syntax="name.auto[(order)]",
    example="eq.auto(2)",
    options=PRINT_OPTION,
    positional=True,
)
def serial_correlation(context: Context, equation: Equation, call: Call) -> Table:
    """The Breusch-Godfrey test of serial correlation, by default up to 2 lags.

    Frozen, the F statistic is in cell (4,2) and its p-value in (4,5). The LM test is in row 5.
    """
    order, fit = whole_option(call, default=2), equation.usable
    if fit.results.method not in ("ls", "tsls"):
        raise EvliteError("auto needs an equation estimated by ls or tsls.", "Use correl.")
    require_instruments(fit)
    with observed(context, fit) as (data, residuals):
        check_size(len(residuals), len(fit.labels) + order)
        errors, own = residuals * data.weights, _regressors(fit, data)
        lags = np.nan_to_num(_lags(context, data, errors, order))
        # After tsls, the first stage's fitted values stand for the regressors (Wooldridge, 1990).
        regressors = np.hstack([data.projected(np.column_stack([*own.values(), lags])[:, : len(own)]), lags])
        labels = [*own, *(f"RESID(-{lag})" for lag in range(1, order + 1))]
        test = regress(
            context, "RESID", labels, Observations(data.rows, errors, regressors, np.ones(len(errors)))
        )
    test.header.append("Presample missing value lagged residuals set to zero.")
    summary = test.summary
    explained = errors @ errors - summary.squared_residuals
    table = headed_table(
        "Breusch-Godfrey Serial Correlation LM Test:",
        f"Null hypothesis: No serial correlation at up to {plural(order, 'lag')}",
    )
    statistics = {"Obs*R-squared": len(errors) * ratio(explained, errors @ errors)}
    _add_test_equation(table, test, ratio(explained / order, summary.standard_error**2), order, statistics)
    return table


def _regressors(fit: Fit, data: Observations) -> Columns:
    """Weighted. SIGMASQ is left out, as it does not move the residuals."""
    columns = zip(fit.labels, (data.regressors * data.weights[:, None]).T, strict=True)
    return {label: column for label, column in columns if column.any()}


def _lags(context: Context, data: Observations, values: Floats, order: int) -> Floats:
    spread = data.over_page(context, values)
    return np.column_stack(
        [context.page.calendar.shift(spread, -lag)[data.rows] for lag in range(1, order + 1)]
    )


def add_tests(table: Table, f: float, count: int, freedom: int, chi_squares: dict[str, float]) -> None:
    """An F test of `count` restrictions, and its chi-square forms."""
    rows = [("F-statistic", f, f"F({count},{freedom})", f_tail(f, count, freedom))]
    rows += [(name, x, f"Chi-Square({count})", chi_square_tail(x, count)) for name, x in chi_squares.items()]
    for label, statistic, distribution, probability in rows:
        table.add_row(label, statistic, f"    Prob. {distribution}", "", probability)
        table.style(table.rows, 5).format = PROBABILITY_FORMAT
    table.add_rule()


def _add_test_equation(table: Table, test: Results, f: float, count: int, others: dict[str, float]) -> None:
    add_tests(table, f, count, test.summary.degrees_of_freedom, others)
    table.add_row()
    table.add_row("Test Equation:")
    add_results(table, test)


@view(
    "equation",
    "hettest",
    syntax="name.hettest[(type=)] [@regs] [series ...]",
    example="eq.hettest(type=white, c)",
    options={
        "type=": "bpg (default), harvey, glejser, arch or white",
        "lags=": "for type=arch; 1 by default",
        **CROSS_TERMS,
        **PRINT_OPTION,
    },
)
def heteroskedasticity(context: Context, equation: Equation, call: Call) -> Table:
    """Test whether the variance of the residuals depends on some series, by default the regressors.

    The list may hold @regs, @grads, @grad(i), @white(@regs @drop(x) @comp), @arch(lags) and @uw(x).
    Frozen, the F statistic is in cell (4,2) and its p-value in (4,5); for ARCH, one row higher.
    """
    kind = call.choice("type", list(TITLES))
    if kind == "arch":
        return _arch_test(context, equation.usable, call.integer("lags", 1, least=1))
    return _variance_test(context, equation.usable, kind, call)


@view(
    "equation",
    "white",
    syntax="name.white[(c)] [@comp]",
    example="eq.white(c)",
    options=CROSS_TERMS | PRINT_OPTION,
)
def white(context: Context, equation: Equation, call: Call) -> Table:
    """White's test of heteroskedasticity: hettest(type=white)."""
    return _variance_test(context, equation.usable, "white", call)


@view(
    "equation",
    "archtest",
    syntax="name.archtest[(order)]",
    example="eq.archtest(2)",
    options=PRINT_OPTION,
    positional=True,
)
def arch(context: Context, equation: Equation, call: Call) -> Table:
    """Engle's test for autoregressive conditional heteroskedasticity: hettest(type=arch)."""
    return _arch_test(context, equation.usable, whole_option(call, default=1))


def _arch_test(context: Context, fit: Fit, order: int) -> Table:
    with observed(context, fit) as (data, residuals):
        check_size(max(len(residuals) - order, 0), order + 1)
        squares = (residuals * data.weights) ** 2
        lags = _lags(context, data, squares, order)
        columns = {f"RESID^2(-{lag})": column for lag, column in enumerate(lags.T, start=1)}
        test = _auxiliary(context, data, "RESID^2", squares, columns)
    table = headed_table("Heteroskedasticity Test: ARCH")
    statistics = {"Obs*R-squared": test.summary.observations * test.summary.r_squared}
    _add_test_equation(table, test, test["f"], test.summary.coefficients - 1, statistics)
    return table


def _variance_test(context: Context, fit: Fit, kind: str, call: Call) -> Table:
    with observed(context, fit) as (data, residuals):
        errors = residuals * data.weights
        own = {"@regs": _regressors(fit, data), "@grads": _regressors(fit, data)}
        if fit.specification.is_listed and fit.specification.arma:
            own["@regs"] = _series(context, data, " ".join(fit.specification.regressors), data.weights)
        words = f"@white(@grads {call.text})" if kind == "white" else call.text or "@regs"
        columns = _listed(call, data, own, errors, words, cross_terms=kind != "white" or call.flag("c"))
        variance = np.mean(errors**2)
        # Each test's dependent variable, and its variance if the errors are normal.
        name, dependent, spread = {
            "harvey": ("LRESID2", np.log(errors**2), math.pi**2 / 2),
            "glejser": ("ARESID", np.abs(errors), (1 - 2 / math.pi) * fit.results.summary.standard_error**2),
        }.get(kind, ("RESID^2", errors**2, 2 * variance**2))
        test = _auxiliary(context, data, name, dependent, columns)
    summary = test.summary
    statistics = {
        "Obs*R-squared": summary.observations * summary.r_squared,
        "Scaled explained SS": ratio(summary.total_squares - summary.squared_residuals, spread),
    }
    table = headed_table(f"Heteroskedasticity Test: {TITLES[kind]}", "Null hypothesis: Homoskedasticity")
    _add_test_equation(table, test, test["f"], summary.coefficients - 1, statistics)
    return table


def _auxiliary(
    context: Context, data: Observations, name: str, dependent: Floats, columns: Columns
) -> Results:
    """A regression on a constant and those of the columns that are not redundant."""
    ones = np.ones(len(dependent))
    columns = {CONSTANT: ones} | {label: column for label, column in columns.items() if label != CONSTANT}
    test = Observations(data.rows, dependent, np.column_stack(list(columns.values())), ones).complete()
    check_size(*test.regressors.shape)
    kept = independent_columns(test.regressors)
    if len(kept) < 2:
        raise EvliteError("The test has no regressor but the constant.", "List some series after hettest.")
    test.regressors = test.regressors[:, kept]
    results = regress(context, name, [list(columns)[index] for index in kept], test)
    if len(kept) < len(columns):
        results.header.append("Collinear test regressors dropped from specification")
    return results


def _products(regressors: Columns, cross_terms: bool) -> Columns:
    """The squares, or all products in pairs. The constant's products are the levels."""
    labels = sorted(regressors, key=lambda label: label == CONSTANT)
    products = {}
    for first, second in combinations_with_replacement(labels, 2):
        if first == second or cross_terms:
            left, right = (tree.unparse(parse_expression(term), FACTOR).upper() for term in (first, second))
            label = f"{left}^2" if first == second else first if second == CONSTANT else f"{left}*{right}"
            if first != CONSTANT or np.ptp(regressors[first]):
                products[label] = regressors[first] * regressors[second]
    return products


def _listed(
    call: Call, data: Observations, own: dict[str, Columns], errors: Floats, text: str, cross_terms: bool
) -> Columns:
    """The regressors of a test, from its list of series and keywords."""
    context = call.context
    columns: Columns = {}
    for word in split_terms(text):
        keyword, _, inside = word.lower().removesuffix(")").partition("(")
        if keyword in own:
            columns |= own[keyword]
        elif keyword == "@grad":
            gradients = list(own["@grads"].items())
            if not 1 <= (index := context.number(inside)) <= len(gradients):
                raise EvliteError(f"The equation has no gradient {inside}: it has {len(gradients)}.")
            columns |= dict([gradients[int(index) - 1]])
        elif keyword == "@drop":
            columns = {
                label: values
                for label, values in columns.items()
                if label not in regressor_list(context, inside)
            }
        elif keyword == "@white":
            factors = _listed(call, data, own, errors, inside, cross_terms)
            columns |= (factors if "@comp" in inside else {}) | _products(factors, cross_terms)
        elif keyword == "@arch":
            ends = [
                int(np.clip(np.nan_to_num(context.number(end)), 1, len(errors)))
                for end in split_words(inside)
            ]
            pairs = zip(ends[::2], ends[1::2], strict=False) if ends[1:] else [(1, *ends, 1)[:2]]
            lags = _lags(context, data, errors**2, max(ends, default=1))
            columns |= {f"RESID^2(-{lag})": lags[:, lag - 1] for a, b in pairs for lag in range(a, b + 1)}
        elif keyword == "@uw":
            columns |= _series(context, data, inside, np.ones(len(errors)))
        elif keyword != "@comp":
            columns |= _series(context, data, word, data.weights)
    return columns


def _series(context: Context, data: Observations, text: str, weights: Floats) -> Columns:
    terms = regressor_list(context, text)
    with context.true_names():
        return dict(zip(terms, gathered(context, terms, data.rows).T * weights, strict=True))
