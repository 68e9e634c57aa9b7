"""The arma view: what the estimated ARMA terms imply."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from evlite.errors import EvliteError
from evlite.models.coefficients import differences
from evlite.models.equation.equation import Equation, Fit
from evlite.models.equation.error_forecasts import structural_errors
from evlite.models.equation.observed import rebound
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.arma import Arma, implied_autocorrelations
from evlite.numerics.residual_tests import autocorrelations, partial_autocorrelations
from evlite.objects.graph import Graph, Panel
from evlite.objects.matrix import Matrix
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION, date_line, headed_table

LONGEST_HORIZON = 10_000
_VERDICTS = {"ar": "stationary", "ma": "invertible"}


class Curves(NamedTuple):
    title: str
    columns: list[tuple[str, Floats]]  # the first is the horizontal axis
    panels: list[Panel]


@view(
    "equation",
    "arma",
    syntax="name.arma(type=root|acf|imp|freq, options)",
    example="equation ar1.ls(arma=cls) y c ar(1)\nar1.arma(type=imp, t)",
    options={
        "type=": "root (default), acf, imp or freq",
        "t": "a table, in place of the graph",
        "hrz=": "the lags of acf, or the periods of imp; 24 by default",
        "imp=": "the size of the impulse; the standard error of the regression by default",
        "save=": "a matrix for the numbers; for roots, NAME_AR and NAME_MA",
        **PRINT_OPTION,
    },
)
def arma_structure(context: Context, equation: Equation, call: Call) -> Graph | Table:
    """The inverted roots, the implied correlogram, the impulse response or the spectrum of the ARMA terms."""
    call.expect_no_arguments()
    fit, kind = equation.usable, call.choice("type", ["root", "acf", "imp", "freq"])
    arma, values = fit.specification.arma, fit.results.estimates.values
    if arma is None:
        raise EvliteError("The equation has no ARMA terms.", "Add some, as in ls y c ar(1) ma(1).")
    samples = [line for line in fit.results.header if line.startswith(("Sample", "Included"))]
    lines = [f"Specification: {equation.text}", date_line(), *samples]
    if kind == "root":
        return _roots(call, arma, values, lines)
    title, columns, panels = {"acf": _correlogram, "imp": _responses, "freq": _spectrum}[kind](
        call, fit, arma
    )
    numbers = np.column_stack([column for _, column in columns])
    _save(call, "", numbers)
    if not call.flag("t"):
        return Graph(panels)
    table = headed_table(title, *lines)
    table.add_row(*(label for label, _ in columns))
    table.add_rule()
    for row in numbers.tolist():
        table.add_row(*row)
        table.style(table.rows, 1).format = "" if kind == "freq" else "i"
    table.add_rule()
    return table


def _save(call: Call, suffix: str, numbers: Floats) -> None:
    if name := call.option("save"):
        call.context.existing(name + suffix, Matrix)
        call.context.store(name + suffix, Matrix(numbers))


def _roots(call: Call, arma: Arma, values: Floats, lines: list[str]) -> Graph | Table:
    table = headed_table("Inverse Roots of AR/MA Polynomial(s)", *lines)
    panel = Panel(title="Inverse Roots of AR/MA Polynomial(s)", size=(3.0, 3.0))
    angles = np.linspace(0, 2 * np.pi, 181)
    panel.line(np.sin(angles), x=np.cos(angles), color="black")
    for side, verdict in _VERDICTS.items():
        roots = np.array(sorted(arma.inverted_roots(side, values), key=abs, reverse=True))
        if not len(roots):
            continue
        cycles = np.where(roots.imag, 2 * math.pi / np.abs(np.angle(roots)), np.nan)
        _save(call, f"_{side}", np.column_stack([roots.real, roots.imag, np.abs(roots), cycles]))
        panel.scatter(roots.imag, f"{side.upper()} roots", x=roots.real)
        table.add_row(f"{side.upper()} Root(s)", "Modulus", "Cycle")
        table.add_rule()
        for root, cycle in zip(roots, cycles, strict=True):
            if root.imag >= 0:
                pair = f" ± {root.imag:.6f}i" if root.imag else ""
                table.add_row(f"{root.real: .6f}{pair}", abs(root), cycle if pair else "")
        table.add_rule()
        is_stable = arma.is_stable(side, values)
        table.add_row(f" {'No' if is_stable else 'At least one'} root lies outside the unit circle.")
        table.add_row(f" ARMA model is {'' if is_stable else 'not '}{verdict}.")
        table.add_rule()
    return table if call.flag("t") else Graph([panel])


def _horizon(call: Call) -> int:
    if (horizon := call.integer("hrz", 24, least=1)) > LONGEST_HORIZON:
        raise EvliteError(f"hrz= cannot exceed {LONGEST_HORIZON:,}.")
    return horizon


def _correlogram(call: Call, fit: Fit, arma: Arma) -> Curves:
    context, values = call.context, fit.results.estimates.values
    with rebound(context, fit) as bound, context.true_names():
        errors = np.full(len(context.page), np.nan)
        errors[bound.rows] = structural_errors(context, fit, values)[bound.rows]
    count = min(_horizon(call), len(bound.rows) - 1)
    actual, implied = autocorrelations(errors, count), np.full(count, np.nan)
    if arma.is_stable("ar", values):
        implied = implied_autocorrelations(
            arma.polynomial("ar", values), arma.polynomial("ma", values), count
        )
    lags = np.arange(count + 1.0)
    curves = Curves("ARMA Model Correlogram", [("Lag", lags)], [])
    partial = partial_autocorrelations(actual), partial_autocorrelations(implied)
    for title, (seen, model) in {
        "Autocorrelation": (actual, implied),
        "Partial Autocorrelation": partial,
    }.items():
        curves.panels.append(panel := Panel(title=title))
        panel.spike(seen, "Actual", x=lags[1:])
        panel.line(model, "Theoretical", x=lags[1:])
        seen, model = np.append(1.0, seen), np.append(1.0, model)
        curves.columns.extend([(title, seen), ("Model", model), ("Difference", seen - model)])
    return curves


def _responses(call: Call, fit: Fit, arma: Arma) -> Curves:
    estimates, count = fit.results.estimates, _horizon(call)
    size, periods = call.number("imp", fit.results["se"]), np.arange(1.0, count + 1)
    responses = size * arma.impulse_responses(estimates.values, count)
    slopes = size * differences(lambda values: arma.impulse_responses(values, count), estimates.values)
    # A shock of one standard error is itself an estimate, with this relative variance.
    relative = 0.0 if call.option("imp") else 1 / (2 * fit.results["regobs"])
    curves = Curves("ARMA Model Impulse Response", [("Period", periods)], [])
    summed = np.cumsum(responses), np.cumsum(slopes, axis=0)
    for title, (path, gradients) in {"Response": (responses, slopes), "Accumulated Response": summed}.items():
        errors = np.sqrt(np.sum(gradients @ estimates.covariance * gradients, axis=1) + relative * path**2)
        curves.panels.append(panel := Panel(title=title))
        panel.band(path - 2 * errors, path + 2 * errors, "± 2 S.E.", x=periods)
        panel.line(path, x=periods)
        curves.columns.extend([(title, path), ("Std. Err.", errors)])
    return curves


def _spectrum(call: Call, fit: Fit, arma: Arma) -> Curves:
    """s^2 |M|^2 / (2 pi |A|^2), from 0 to pi."""
    angles = np.linspace(0, np.pi, 101)
    ar, ma = (
        np.abs(np.polyval(arma.polynomial(side, fit.results.estimates.values), np.exp(1j * angles)))
        for side in ("ar", "ma")
    )
    density = (fit.results["se"] * ma / ar) ** 2 / (2 * np.pi)
    panel = Panel(title="ARMA Frequency Spectrum")
    panel.line(density, x=angles)
    return Curves(panel.title, [("Frequency", angles), ("Spectrum", density)], [panel])
