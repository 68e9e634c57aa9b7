"""uroot: the ADF, DF-GLS, Phillips-Perron and KPSS tests. Programs read the tables by cell position."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from evlite.errors import EvliteError
from evlite.models.equation.output import add_results
from evlite.models.equation.regression import Observations, Results, regress
from evlite.models.unit_roots.dickey_fuller import (
    LAG_OPTIONS,
    RULE_HELP,
    Tested,
    null_distribution,
    refuse_panel,
)
from evlite.models.var.output import add_row, add_texts, save, whole_number
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.long_run import KERNELS, LongRun
from evlite.numerics.unit_roots.regressions import detrended, kernel_variance, lagged, phillips_perron
from evlite.objects.group import checked_list, data_matrix
from evlite.objects.series import Series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, view
from evlite.statistics.headings import PRINT_OPTION, PROBABILITY_FORMAT, headed_table

SIZES = (0.01, 0.05, 0.1)
_EXOGENOUS = {"none": "None", "const": "Constant", "trend": "Constant, Linear Trend"}
_SPELLINGS = {word: name for name in _EXOGENOUS for word in (name, name[0])} | {"constant": "const"}
_KERNELS = {"bt": "bart", "pr": "parzen", "pz": "parzen", "qs": "quadspec"}
_AUTOREGRESSIONS = {"ar": "OLS AR", "ardt": "OLS-detrended AR", "argls": "GLS-detrended AR"}
# Kwiatkowski, Phillips, Schmidt and Shin (1992), table 1, by the number of deterministic terms.
_KPSS_CRITICAL = {1: (0.739, 0.463, 0.347), 2: (0.216, 0.146, 0.119)}
# Elliott, Rothenberg and Stock (1996), table 1, with a trend. Its last column, the limit, serves from 400.
_GLS_SIZES = (50, 100, 200, 400)
_GLS_CRITICAL = ((-3.77, -3.58, -3.46, -3.48), (-3.19, -3.03, -2.93, -2.89), (-2.89, -2.74, -2.64, -2.57))
_SIMULATED = "*One-sided p-values, simulated as in MacKinnon (1996)."

OPTIONS = {
    "adf": "the augmented Dickey-Fuller test (default)",
    "dfgls": "the same after GLS detrending",
    "pp": "the Phillips-Perron test",
    "kpss": "the KPSS test, whose null hypothesis is stationarity",
    "exog=": "const (default), trend or none",
    **{word: f"the same as exog={name}" for word, name in _SPELLINGS.items()},
    "dif=": "test the first (1) or second (2) difference",
    **LAG_OPTIONS,
    "lagmethod=": RULE_HELP,
    "info=": "the same as lagmethod=",
    "hac=": "for pp and kpss: the kernel bt (default), pr or qs, or the autoregression ar, ardt or argls",
    "band=": "the kernel's bandwidth: nw (Newey-West, the default), a (Andrews) or a number",
    "b=": "the same as band=",
    "save=": "save the observations, lags or bandwidth, statistic, p-value and critical values",
    **PRINT_OPTION,
}


@dataclass
class Outcome:
    name: str
    heading: str  # of the statistic's column
    setting: tuple[float, str]  # the lags or bandwidth, and the line that gives them
    statistic: float
    regression: Results
    note: str = _SIMULATED
    critical: tuple[float, ...] = ()
    probability: float | None = None
    variances: tuple[tuple[str, float], ...] = ()

    def judged(self, tested: Tested) -> Outcome:
        """By Dickey and Fuller's distribution."""
        law = null_distribution(
            tested.context, "tau", 1, len(tested.terms), self.regression.summary.observations
        )
        return replace(
            self, critical=tuple(map(law.critical_value, SIZES)), probability=law.p_value(self.statistic)
        )


@view(
    "series",
    "uroot",
    syntax="name.uroot(options)",
    example="gdp.uroot(exog=trend)",
    options=OPTIONS,
    positional=True,
)
def unit_root(context: Context, series: Series, call: Call) -> Table:
    """Test for a unit root. Frozen, ADF and PP have the statistic in cell (7,4) and its p-value in (7,5)."""
    call.expect_no_arguments()
    return _run(context, call, series.values, call.name.upper())


@command(
    "uroot", syntax="uroot(options) series", example="uroot(kpss) log(gdp)", options=OPTIONS, positional=True
)
def unit_root_of(context: Context, call: Call) -> Table:
    """Test a series or an expression for a unit root."""
    if len(terms := checked_list(context, call.text)) != 1:
        raise call.usage_error("uroot tests one series.")
    return _run(context, call, data_matrix(context, terms)[:, 0], terms[0])


def _run(context: Context, call: Call, values: Floats, name: str) -> Table:
    refuse_panel(context, "unit root")
    test = next((word for word in _TESTS if call.flag(word)), "adf")
    exogenous = _SPELLINGS[
        call.choice("exog", list(_SPELLINGS), next(filter(call.flag, _SPELLINGS), "const"))
    ]
    if exogenous == "none" and test in ("dfgls", "kpss"):
        raise EvliteError(f"The {test} test needs a constant.", "Use exog=const or exog=trend.")
    if (number := whole_number(call, -1, least=0)) >= 0:  # from before EViews 4: uroot(c,4)
        given = {"band=" if test in ("pp", "kpss") else "lag=": str(number)} | call.options.given
        call = call.with_options(given)
    for _ in range(differences := int(call.choice("dif", ["0", "1", "2"], f"{call.number('dif', 0):g}"))):
        values = values - lagged(values, 1)
    first = int(context.mask().argmax())
    trend = f'@TREND("{context.page.calendar.date_label(first)}")'
    terms = [("C", np.ones(len(values))), (trend, np.arange(len(values), dtype=float) - first)]
    tested = Tested(context, values, name, differences, dict(terms[: list(_EXOGENOUS).index(exogenous)]))
    if np.sum(context.mask() & ~np.isnan(values)) <= len(tested.terms) + 1:
        raise EvliteError("Insufficient number of observations.", "Check the sample, and the data for NA.")
    outcome = _TESTS[test](tested, call)
    chance = math.nan if outcome.probability is None else outcome.probability
    found = outcome.regression.summary.observations, outcome.setting[0], outcome.statistic, chance
    save(call, "save", np.array([[*found, *outcome.critical]]).T)
    claim = "is stationary" if test == "kpss" else "has a unit root"
    return _table(
        outcome, f"Null Hypothesis: {tested.label(0)} {claim}", f"Exogenous: {_EXOGENOUS[exogenous]}"
    )


def _table(outcome: Outcome, *lines: str) -> Table:
    table = headed_table(*lines, outcome.setting[1])
    chance = [] if outcome.probability is None else [outcome.probability]
    gap = [""] * (not chance)
    add_texts(table, "", "", "", *gap, outcome.heading, *["  Prob.*"] * len(chance))
    table.add_rule()
    cells: list[float | str] = [f"{outcome.name} test statistic", "", "", *gap, outcome.statistic, *chance]
    add_row(table, *cells, formats={5: PROBABILITY_FORMAT} if chance else {})
    first = "Asymptotic critical values*:" if outcome.heading == "LM-Stat." else "Test critical values:"
    for label, size, value in zip((first, "", ""), SIZES, outcome.critical, strict=True):
        table.add_row(label, f"{size:.0%} level", "", *gap, value)
    table.add_rule()
    table.add_row(outcome.note)
    if outcome.variances:
        table.add_row()
        table.add_rule()
        for label, value in outcome.variances:
            table.add_row(label, "", "", "", value)
        table.add_rule()
    table.rows += 2
    table.add_row(f"{'KPSS' if outcome.heading == 'LM-Stat.' else outcome.name} Test Equation")
    add_results(table, outcome.regression)
    return table


def _lags(tested: Tested, call: Call) -> tuple[int, str]:
    return tested.chosen_lags(call, "info" if call.option("info") else "lagmethod")


def _augmented(tested: Tested, call: Call) -> Outcome:
    lags, how = _lags(tested, call)
    results, setting = tested.regression(lags)[0], (lags, f"Lag Length: {lags} ({how})")
    outcome = Outcome(
        "Augmented Dickey-Fuller", "t-Statistic", setting, results.estimates.statistics[0], results
    )
    return outcome.judged(tested)


def _without_terms(tested: Tested, gls: bool) -> Tested:
    """Only the sample is detrended, so lags do not reach back."""
    if not tested.terms:
        return tested
    inside = np.where(tested.context.mask(), tested.values, np.nan)
    values = detrended(inside, np.column_stack(list(tested.terms.values())), gls)
    return Tested(tested.context, values, "GLSRESID" if gls else "RESID", 0, {})


def _after_gls(tested: Tested, call: Call) -> Outcome:
    outcome = _augmented(_without_terms(tested, gls=True), call)
    outcome.name, outcome.probability = "Elliott-Rothenberg-Stock DF-GLS", None
    outcome.note = "*Simulated as in MacKinnon (1996)"
    if len(tested.terms) == 2:
        count = outcome.regression.summary.observations
        outcome.critical = tuple(float(np.interp(count, _GLS_SIZES, row)) for row in _GLS_CRITICAL)
        outcome.note = "*Elliott-Rothenberg-Stock (1996, Table 1)"
    return outcome


def _corrected(
    name: str, heading: str, tested: Tested, call: Call, results: Results, residuals: Floats
) -> Outcome:
    """All but the statistic, for a test that needs the long-run variance. That is the last of `variances`."""
    method = call.choice("hac", [*_KERNELS, *_AUTOREGRESSIONS])
    if method in _AUTOREGRESSIONS:
        tested = tested if method == "ar" else _without_terms(tested, gls=method == "argls")
        width, how = _lags(tested, call)
        spectral, errors = tested.regression(width)
        variance = np.mean(errors**2) / (1 - spectral.estimates.values[1 : width + 1].sum()) ** 2
        source = f"Spectral {_AUTOREGRESSIONS[method]}"
        setting = float(width), f"Lag length: {width} ({source}, {how})"
    else:
        kernel, text = KERNELS[_KERNELS[method]], call.option("band", "b", default="nw").lower()
        rule = {"nw": "neweywest", "a": "andrews"}.get(text) or call.context.number(text)
        is_whole = text == "nw" and method != "qs"
        bandwidth = LongRun(kernel, rule, is_whole).chosen_bandwidth(residuals[:, None])
        if not 0 <= bandwidth < math.inf:
            raise EvliteError(f"The bandwidth is {bandwidth:g}.", "Give band= a number, 0 or more.")
        variance, source = kernel_variance(residuals, kernel, bandwidth), f"{kernel.name} kernel"
        how = {"nw": "Newey-West automatic", "a": "Andrews automatic"}.get(text, "User-specified")
        setting = bandwidth, f"Bandwidth: {bandwidth:.3g} ({how}) using {source}"
    if not variance > 0:
        raise EvliteError(
            "The long-run variance is not positive.", "Is the series constant, or an exact trend?"
        )
    plain = "Residual variance (no correction)", float(np.mean(residuals**2))
    variances = plain, (f"HAC corrected variance ({source})", float(variance))
    return Outcome(name, heading, setting, math.nan, results, variances=variances)


def _phillips_perron(tested: Tested, call: Call) -> Outcome:
    results, residuals = tested.regression(0)
    outcome = _corrected("Phillips-Perron", "Adj. t-Stat", tested, call, results, residuals)
    slope, error = results.estimates.values[0], results.estimates.standard_errors[0]
    freedom = results.summary.degrees_of_freedom
    outcome.statistic = phillips_perron(slope, error, residuals, freedom, outcome.variances[-1][1])
    return outcome.judged(tested)


def _kpss(tested: Tested, call: Call) -> Outcome:
    rows = np.flatnonzero(tested.context.mask() & ~np.isnan(tested.values))
    terms = np.column_stack(list(tested.terms.values()))[rows]
    data = Observations(rows, tested.values[rows], terms, np.ones(len(rows)))
    results = regress(tested.context, tested.label(0), list(tested.terms), data)
    if results.summary.squared_residuals <= 1e-24 * np.sum(data.dependent**2):
        raise EvliteError(f"Near singular matrix: the test regression explains {tested.label(0)} exactly.")
    residuals = data.dependent - terms @ results.estimates.values
    outcome = _corrected("Kwiatkowski-Phillips-Schmidt-Shin", "LM-Stat.", tested, call, results, residuals)
    outcome.statistic = float(np.sum(np.cumsum(residuals) ** 2)) / len(rows) ** 2 / outcome.variances[-1][1]
    return replace(
        outcome, critical=_KPSS_CRITICAL[len(tested.terms)], note=f"*{outcome.name} (1992, Table 1)"
    )


_TESTS = {"adf": _augmented, "dfgls": _after_gls, "pp": _phillips_perron, "kpss": _kpss}
