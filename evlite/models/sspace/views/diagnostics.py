"""Tests on the standardised one-step residuals, and outliers and breaks from the auxiliary residuals.

The tests follow Commandeur and Koopman (2007), as Van den Bossche (2011) applies them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from evlite.errors import EvliteError
from evlite.models.sspace.fit.filtering import Filtered
from evlite.models.sspace.fit.quantities import SIGNAL_QUANTITIES, series_values
from evlite.models.sspace.procs.stored import filtered
from evlite.models.sspace.sspace import StateSpace
from evlite.models.sspace.views.graphs import dated_panel
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.system import LOADING, NOISE
from evlite.numerics.residual_tests import autocorrelations, f_tail, jarque_bera, ljung_box
from evlite.objects.graph import Graph, Panel, numbers
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION, PROBABILITY_FORMAT, headed_table

FEWEST_RESIDUALS = 6
MOST_STATE_PANELS = 6


@dataclass
class Residuals:
    name: str
    values: Floats  # (n,), NaN where missing or diffuse
    lags: int
    fitted: int  # degrees of freedom lost

    @property
    def present(self) -> Floats:
        return self.values[~np.isnan(self.values)]


@view(
    "sspace",
    "diagnostics",
    syntax="name.diagnostics(options)",
    example="ss.diagnostics(lags=10)",
    options={
        "lags=": "of the Box-Ljung test (about the square root of the number of residuals)",
        "limit=": "list auxiliary residuals larger than this (2.576, the 1% point)",
        "g": "as one page of graphs",
        **PRINT_OPTION,
    },
)
def diagnostics(context: Context, model: StateSpace, call: Call) -> Table | Graph:
    """Test each signal's residuals for independence, equal variance and normality; list outliers and breaks.

    Diffuse periods are dropped. Q(k) has k - w + 1 degrees of freedom, where w counts the estimated
    variances and other dynamic coefficients, shared evenly among the signals.
    """
    call.expect_no_arguments()
    run, limit = filtered(context, model), call.number("limit", 2.576)
    residuals = _residuals(run, call)
    if call.flag("g"):
        return _page(context, run, residuals, limit, f"Diagnostics of {call.name.upper()}")
    table = headed_table(f"Sspace diagnostics: {call.name.upper()}", f"Sample: {model.estimated().sample}")
    table.add_row("Signal", "Test of", "Statistic", "Value", "df", "Prob.")
    table.add_rule()
    for each in residuals:
        for row in _tests(each):
            table.add_row(each.name, *row)
            table.style(table.rows, 5).format, table.style(table.rows, 6).format = "i", PROBABILITY_FORMAT
    table.add_rule()
    _add_unusual(context, table, run, limit)
    used = ", ".join(str(len(each.present)) for each in residuals)
    table.notes.append(f"The tests use {used} standardised one-step residuals, without the diffuse periods.")
    return table


def _residuals(run: Filtered, call: Call) -> list[Residuals]:
    compiled, m = run.compiled, len(run.compiled.states)
    values = np.where(run.paths.is_diffuse, np.nan, series_values(run, SIGNAL_QUANTITIES, "stdresid"))
    dynamic = [
        f
        for (matrix, row, _), f in compiled.formulas.items()
        if matrix == NOISE or (matrix == LOADING and row < m)
    ]
    shared = (
        len({index for formula in dynamic for index in compiled.coefficients_in(formula)}) / values.shape[1]
    )
    fitted, result = max(math.ceil(shared) - 1, 0), []
    for name, column in zip(compiled.signal_names, values.T, strict=True):
        count = int(np.count_nonzero(~np.isnan(column)))
        lags = call.integer("lags", min(max(round(math.sqrt(count)), fitted + 3), count - 1), least=1)
        if count < FEWEST_RESIDUALS or lags >= count:
            raise EvliteError(
                f"{name} has {count} residuals after the diffuse periods, too few for these tests."
            )
        result.append(Residuals(name, column, lags, fitted))
    return result


def _tests(residuals: Residuals) -> list[tuple[str, str, float, float, float]]:
    lags, present = residuals.lags, residuals.present
    q, q_probability = ljung_box(residuals.values, lags, residuals.fitted)
    third = round(len(present) / 3)
    ratio = float(np.sum(present[-third:] ** 2) / np.sum(present[:third] ** 2))
    larger, label = (ratio, f"H({third})") if ratio >= 1 or not ratio else (1 / ratio, f"1/H({third})")
    tail, normality = f_tail(larger, third, third), jarque_bera(present)
    return [
        ("Independence", f"Box-Ljung Q({lags})", q[-1], max(lags - residuals.fitted, 0), q_probability[-1]),
        ("Equal variance", label, larger, third, 2 * min(tail, 1 - tail)),
        ("Normality", "Jarque-Bera", normality.statistic, 2, normality.probability),
    ]


def _auxiliary(run: Filtered) -> Floats:
    """(n, m + p). Where the data say nothing of a disturbance, its ratio is round-off over round-off."""
    disturbances = run.paths.disturbances
    told = disturbances.variance > 1e-9 * disturbances.variance.max(axis=0)
    return np.where(told, disturbances.standardised, np.nan)


def _add_unusual(context: Context, table: Table, run: Filtered, limit: float) -> None:
    auxiliary, m, calendar = _auxiliary(run), len(run.compiled.states), context.page.calendar
    table.add_row(f"Auxiliary residuals beyond ±{limit:g}")
    heading = table.rows
    for column in (*range(m, auxiliary.shape[1]), *range(m)):
        size = np.pad(np.nan_to_num(np.abs(auxiliary[:, column])), 1)
        unusual = size[1:-1] > limit
        if column < m:  # a break spills over into its neighbours, so only the peak is listed
            unusual &= (size[1:-1] >= size[:-2]) & (size[1:-1] > size[2:])
        for period in np.flatnonzero(unusual).tolist():
            row = run.data.rows.start + period
            date = calendar.date_label(row) + (f"/{calendar.date_label(row + 1)}" if column < m else "")
            table.add_row(
                run.compiled.row_names[column],
                "Break" if column < m else "Outlier",
                date,
                auxiliary[period, column],
            )
    if table.rows == heading:
        table.add_row("None")
    table.add_rule()


def _page(context: Context, run: Filtered, residuals: list[Residuals], limit: float, title: str) -> Graph:
    auxiliary, m, panels = _auxiliary(run), len(run.compiled.states), []

    def over_time(label: str, values: Floats, bound: float) -> Panel:
        panel = dated_panel(context, run.data.rows, label)
        panel.line(values)
        panel.horizontal(-bound, bound, pattern="dash")
        panel.left.zero_line = True
        return panel

    for each in residuals:
        panels += [
            over_time(f"{each.name}: standardised residuals", each.values, 1.96),
            _correlogram(each),
            _histogram(each),
        ]
    peaks = np.nan_to_num(np.abs(auxiliary)).max(axis=0)
    states = np.sort(np.argsort(-peaks[:m], kind="stable")[:MOST_STATE_PANELS]).tolist()
    for column in (column for column in (*range(m, len(peaks)), *states) if peaks[column] > 0):
        label = f"{run.compiled.row_names[column]}: {'breaks' if column < m else 'outliers'}"
        panels.append(over_time(label, auxiliary[:, column], limit))
    return Graph(panels, title=title, columns=3)


def _correlogram(residuals: Residuals) -> Panel:
    _, label, value, _, probability = _tests(residuals)[0]
    panel = Panel(numbers(np.arange(1, residuals.lags + 1)), f"{label} = {value:.2f}, p = {probability:.3f}")
    panel.bar(autocorrelations(residuals.values, residuals.lags))
    bound = 1.96 / math.sqrt(len(residuals.present))
    panel.horizontal(-bound, bound, pattern="dash")
    panel.bottom.label = "Autocorrelation at lag"
    return panel


def _histogram(residuals: Residuals) -> Panel:
    _, label, value, _, probability = _tests(residuals)[2]
    reach = max(3.5, float(np.abs(residuals.present).max()))
    grid = np.linspace(-reach, reach, 101)
    panel = Panel(numbers(grid), f"{label} = {value:.2f}, p = {probability:.3f}")
    panel.histogram(*np.histogram(residuals.present, bins=15, range=(-reach, reach), density=True))
    panel.line(np.exp(-(grid**2) / 2) / math.sqrt(2 * math.pi))
    return panel
