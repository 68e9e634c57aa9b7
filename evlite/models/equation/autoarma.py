"""autoarma: choosing an ARIMA model for a series, and forecasting with it (Hyndman and Khandakar, 2008)."""

from __future__ import annotations

import itertools
import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from evlite.errors import EvliteError
from evlite.models.equation.binding import gathered
from evlite.models.equation.equation import Equation
from evlite.models.equation.forecaster import Forecaster, Request
from evlite.models.equation.methods.estimator import estimate_on, within
from evlite.models.equation.output import add_fit
from evlite.models.equation.parser import regressor_list
from evlite.models.equation.regression import Observations, Rows, check_size, regress
from evlite.models.equation.specification import CONSTANT
from evlite.models.named_series import standing_in
from evlite.numerics.arrays import Floats
from evlite.numerics.criteria import Criteria, information_criteria
from evlite.numerics.regression.least_squares import independent_columns
from evlite.objects.graph import Graph, Panel, categories, observations
from evlite.objects.series import Series, store_series
from evlite.objects.spool import Spool
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc
from evlite.statistics.headings import date_line, headed_table
from evlite.workfile.frequency import PER_YEAR
from evlite.workfile.page import WorkfileObject

HIGHEST_ORDER, LISTED = 24, 20
_ORDERS = {"ar": 4, "ma": 4, "sar": 0, "sma": 0}  # the default maximum of each
_CRITERIA = {"aic": 0, "sic": 1, "bic": 1, "hq": 2}
OPTIONS = {
    "tform=": "auto (default) to choose between none and log, or bc for Box-Cox",
    "bc=": "the Box-Cox power",
    "diff=": "the most differences; 2 by default",
    "kpsssig=": "the level of the KPSS tests that choose them: 1, 5 (default) or 10",
    **{f"max{kind}=": f"the most {kind.upper()} terms; {most} by default" for kind, most in _ORDERS.items()},
    "periods=": "the seasonal lag; the periods in a year by default",
    "select=": "aic (default), sic or bic, hq or mse",
    "mselen=": "for select=mse: the per cent of the sample that is held back; 20 by default",
    "msetype=": "for select=mse: dyn (default), or the number of steps ahead",
    "avg=": "average all the forecasts, with aic, sic or uni weights",
    **dict.fromkeys(["nonconv", "noconv"], "keep models that did not converge"),
    "forclen=": "the number of periods to forecast; by default to the end of the range",
    "forc=": "the last date to forecast",
    "eqname=": "keep the chosen equation under this name",
    "seed=": "for the random starts that are tried last",
    "fgraph": "graph every model's forecast",
    "atable": "tabulate the best models' criteria",
    "agraph": "graph them",
    "etable": "show the chosen equation",
    "p": "print the result",
}


@dataclass
class Candidate:
    label: str  # as in (2,1)(0,1)
    equation: Equation
    criteria: Criteria
    score: float = math.nan  # the lower the better


@proc(
    "series",
    "autoarma",
    syntax="name.autoarma(options) forecast [regressors]",
    example="y.autoarma(maxar=1, maxma=0) yf",
    options=OPTIONS,
)
def autoarma(context: Context, series: Series, call: Call) -> WorkfileObject | None:
    """Choose a transformation, differences and ARMA orders on the current sample, and forecast after it.

    Every model has a constant, unless the regressors already hold one.
    """
    name, _, listed = call.text.strip().partition(" ")
    if not name or context.page.calendar.sections is not None:
        raise call.usage_error("autoarma needs a name for the forecast, and a page that is not a panel.")
    rows, regressors = np.flatnonzero(context.mask()), regressor_list(context, listed)
    check_size(int(np.isfinite(series.values[rows]).sum()), 5)
    later = _forecast_rows(call, rows)
    with context.true_names():
        dependent = _differenced(call, _transformed(call, call.name.upper(), rows))
        columns = gathered(context, [*regressors, CONSTANT], rows)
        columns = columns[np.isfinite(columns).all(axis=1)]
        if len(columns) == 0 or len(regressors) in independent_columns(columns):
            regressors = [CONSTANT, *regressors]
        candidates, tried = _ranked(
            call, " ".join(f"({term})" if " " in term else term for term in (dependent, *regressors)), rows
        )
        wanted = candidates if call.option("avg") or call.flag("fgraph") else candidates[:1]
        paths = np.array([_forecast(context, each.equation, later, dynamic=True) for each in wanted])
    weights = np.exp(-0.5 * np.array([each.score - wanted[0].score for each in wanted]))
    weights = {"": np.arange(len(wanted)) == 0, "uni": np.ones(len(wanted))}.get(
        call.option("avg").lower(), weights
    )
    values = series.values.copy()
    values[later] = np.average(paths, axis=0, weights=weights)
    store_series(context, name, values)
    if call.option("eqname") and not call.option("avg"):
        context.existing(call.option("eqname"), Equation)
        context.store(call.option("eqname"), candidates[0].equation)
    parts = [
        _summary(call, candidates, tried, len(later), regressors),
        *_extras(call, candidates, later, paths, values),
    ]
    if len(parts) == 1:
        return parts[0] if call.wants_output or call.flag("p") else None
    spool = Spool()
    for part in parts:
        spool.add(part)
    return spool


def _forecast_rows(call: Call, rows: Rows) -> Rows:
    calendar, first = call.context.page.calendar, int(rows[-1]) + 1
    stop = first + call.integer("forclen", len(calendar) - first)
    if call.option("forc"):
        stop = calendar.position(call.option("forc"), end=True) + 1
    if not first <= stop <= len(calendar):
        raise EvliteError(
            "The forecast must end after the sample, and within the workfile's range.",
            "Lengthen it with pagestruct.",
        )
    return np.arange(first, stop)


def _transformed(call: Call, name: str, rows: Rows) -> str:
    context, kind = call.context, call.choice("tform", ["auto", "none", "log", "bc"])
    is_positive = not np.any(context.series(name)[rows] <= 0)
    if kind in ("log", "bc") and not is_positive:
        raise EvliteError(f"tform={kind} needs {name} to be positive.")
    if kind == "auto" and is_positive:
        kind = (
            "log" if _unevenness(context, f"LOG({name})", rows) < _unevenness(context, name, rows) else "none"
        )
    if kind == "bc" and (power := call.number("bc", 0)):
        return f"({name}^({power:g})-1)/({power:g})"
    return f"LOG({name})" if kind in ("log", "bc") else name


def _unevenness(context: Context, level: str, rows: Rows) -> float:
    """How clearly the size of the changes depends on the level."""
    columns = gathered(context, [f"D({level})^2", CONSTANT, level], rows)
    data = Observations(rows, columns[:, 0], columns[:, 1:], np.ones(len(rows))).complete()
    return abs(regress(context, "", [CONSTANT, level], data).estimates.statistics[1])


def _differenced(call: Call, level: str) -> str:
    """As often as the KPSS test rejects stationarity."""
    most, critical_row = (
        min(call.integer("diff", 2), 2),
        {"1": 8, "5": 9, "10": 10}[call.choice("kpsssig", ["5", "1", "10"])],
    )
    forms = [level, f"D({level})", f"D({level},2)"]
    if level.startswith("LOG("):
        forms[1:] = f"D{level}", f"D{level[:-1]},2)"
    for form in forms[:most]:
        with standing_in(call.context, {"_$tested": Series(call.context.series(form))}):
            test = call.context.view_of("_$tested.uroot(kpss)")
        assert isinstance(test, Table)
        if not float(test.cells[7, 5]) > float(test.cells[critical_row, 5]):
            return form
    return forms[most]


def _limits(call: Call) -> list[int]:
    limits = [call.integer(f"max{kind}", most) for kind, most in _ORDERS.items()]
    if max(limits) > HIGHEST_ORDER:
        raise EvliteError(f"autoarma tries orders up to {HIGHEST_ORDER}.")
    return limits


def _ranked(call: Call, start: str, rows: Rows) -> tuple[list[Candidate], int]:
    """The models that could be estimated, best first, and how many were tried."""
    context, limits = call.context, _limits(call)
    season = call.integer("periods", PER_YEAR.get(context.page.calendar.frequency, 1), least=1)
    rule = (
        call.choice("avg", ["aic", "sic", "bic", "uni"])
        if call.option("avg")
        else call.choice("select", [*_CRITERIA, "mse"])
    )
    everything, candidates = list(itertools.product(*(range(limit + 1) for limit in limits))), []
    estimate_on(context, "ls", "", start, rows)  # what is wrong with the regressors is wrong for every model
    with context.console.progress("autoarma", len(everything)) as report:
        for done, orders in enumerate(everything, start=1):
            terms = [
                f"{kind.upper()}({count * (season if kind[0] == 's' else 1)})"
                for kind, order in zip(_ORDERS, orders, strict=True)
                for count in range(1, order + 1)
            ]
            if equation := _estimated(call, " ".join([start, *terms]), rows):
                results = equation.estimated.results
                count = len(results.estimates.names) + (not terms)  # the variance counts in all of them
                criteria = information_criteria(results["logl"], count, int(results["regobs"]))
                score = (
                    _squared_error(call, equation.text, rows)
                    if rule == "mse"
                    else criteria[_CRITERIA.get(rule, 0)]
                )
                candidates += [Candidate("({},{})({},{})".format(*orders), equation, criteria, score)] * (
                    score == score
                )
            report(done)
    if not candidates:
        raise EvliteError("No ARMA model could be estimated.", "Check the sample, or add the option nonconv.")
    return sorted(candidates, key=lambda each: each.score), len(everything)


def _estimated(call: Call, text: str, rows: Rows) -> Equation | None:
    """A search that fails is tried again from other starts."""
    seed, fallback = f"seed={call.option('seed', default='1')}", None
    for options in ("", "armastart=fixed", f"starts=3,jobs=1,{seed}"):
        with suppress(EvliteError):
            fit = estimate_on(call.context, "ls", options, text, rows).fit
            if fit.results["converged"]:
                return Equation(text, options.upper(), fit)
            fallback = fallback or Equation(text, options.upper(), fit)
    return fallback if call.flag("nonconv", "noconv") else None


def _forecast(context: Context, equation: Equation, rows: Rows, dynamic: bool) -> Floats:
    if not len(rows):
        return np.empty(0)
    with within(context, rows):
        return Forecaster.of(context, equation.estimated, Request(dynamic)).run().values[rows]


def _squared_error(call: Call, text: str, rows: Rows) -> float:
    """Of forecasts of the end of the sample, from estimates on the rest."""
    context, held = (
        call.context,
        max(len(rows) * int(call.choice("mselen", ["20", "5", "10", "15"])) // 100, 1),
    )
    steps = call.choice("msetype", ["dyn", *map(str, range(1, 13))])
    if (equation := _estimated(call, text, rows[:-held])) is None:
        return math.nan
    later = rows[-held:]
    if steps in ("dyn", "1"):
        forecasts = _forecast(context, equation, later, dynamic=steps == "dyn")
    else:
        spans = [np.arange(max(row + 1 - int(steps), 0), row + 1) for row in later]
        forecasts = np.array([_forecast(context, equation, span, dynamic=True)[-1] for span in spans])
    return float(np.nanmean((forecasts - context.series(call.name)[later]) ** 2))


def _rule(call: Call) -> str:
    return call.option("avg", "select", default="aic").upper().replace("UNI", "AIC")


def _summary(
    call: Call, candidates: list[Candidate], tried: int, length: int, regressors: list[str]
) -> Table:
    best, (ar, ma, sar, sma) = candidates[0], _limits(call)
    fit = best.equation.estimated
    table = headed_table(
        "Automatic ARIMA Forecasting",
        f"Selected dependent variable: {fit.specification.dependent}",
        date_line(),
        f"Sample: {fit.sample}",
        f"Included observations: {fit.results['regobs']}",
        f"Forecast length: {length}",
        f"Model maximums: ({ar},{ma}){call.integer('diff', 2)}({sar},{sma})",
        f"Regressors: {' '.join(regressors)}",
    )
    converged = sum(bool(each.equation.estimated.results["converged"]) for each in candidates)
    table.add_row(f"Number of estimated ARMA models: {tried}")
    table.add_row(f"Number of non-converged estimations: {tried - converged}")
    if not call.option("avg"):
        table.add_row(f"Selected ARMA model: {best.label}")
        table.add_row(f"{_rule(call)} value: {best.score:.12g}")
    table.add_rule()
    return table


def _extras(
    call: Call, candidates: list[Candidate], later: Rows, paths: Floats, values: Floats
) -> list[WorkfileObject]:
    parts: list[WorkfileObject] = []
    best = candidates[:LISTED]
    if call.flag("etable") and not call.option("avg"):
        parts.append(add_fit(Table(), best[0].equation.estimated))
    if call.flag("fgraph") and len(later):
        panel = Panel(observations(call.context.page.calendar, later), "Forecast Comparison Graph")
        for path in paths:
            panel.line(path, color="#c0c0c0")
        panel.line(values[later], color="#d55e00")
        parts.append(Graph([panel]))
    if call.flag("atable"):
        parts.append(table := headed_table("Model Selection Criteria Table"))
        table.add_row("Model", "LogL", "AIC", "BIC", "HQ", *["MSE"] * (_rule(call) == "MSE"))
        table.add_rule()
        for each in best:
            row = (each.equation.estimated.results["logl"], *each.criteria, each.score)
            table.add_row(each.label, *row[: table.columns - 1])
        table.add_rule()
    if call.flag("agraph"):
        panel = Panel(categories([each.label for each in best]), f"{_rule(call)} of the best models")
        panel.scatter([each.score for each in best])
        parts.append(Graph([panel]))
    return parts
