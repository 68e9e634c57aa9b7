"""What all estimators share: their two forms, their bookkeeping, and estimating again for a test."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from evlite.models.coefficients import write_values
from evlite.models.equation.equation import Equation, Fit
from evlite.models.equation.output import add_fit
from evlite.models.equation.parser import expressions_in, split_at_signs, upper_case
from evlite.models.equation.regression import Observations, Rows
from evlite.models.equation.specification import IMPLICIT, Specification
from evlite.numerics.arrays import Floats
from evlite.objects.series import Series
from evlite.objects.table import Table
from evlite.runtime import registry
from evlite.runtime.call import Call, parse_options
from evlite.runtime.context import Context
from evlite.statistics.headings import dates_used
from evlite.workfile.sample import Sample

COMMON_OPTIONS = {
    "coef=": "the coef vector for a list of regressors; c by default",
    "s": "start from the coef vectors, as a formula always does",
    "s=": "start from this fraction of the usual values",
    **dict.fromkeys(
        ["deriv=", "numericderiv", "-numericderiv", "fastderiv", "-fastderiv"],
        "no effect: derivatives are analytic wherever possible",
    ),
    "p": "print the output",
}
_NAMING_OPTIONS = ("w=", "crname=", "coef=", "m=", "c=", "s=", "covbw=", "covlag=", "covnwlag=")


class Estimation(NamedTuple):
    fit: Fit
    data: Observations
    residuals: Floats
    interrupted: bool = False  # by Ctrl-C among many starts: the best so far is kept


Method = Callable[[Context, Call, str], Estimation]

_methods: dict[str, Method] = {}


def estimator(name: str, syntax: str, example: str, **details: Any) -> Callable[[Method], Method]:
    """Declare `estimate(context, call, text)` as a proc of equations, and as a command that shows its output.

    It changes nothing in the workfile.
    """

    def decorate(estimate: Method) -> Method:
        def named(context: Context, equation: Equation, call: Call) -> None:
            _estimate_into(context, equation, call, estimate)

        def unnamed(context: Context, call: Call) -> Table:
            named(context, equation := Equation(), call)
            return add_fit(Table(), equation.estimated)

        named.__doc__ = estimate.__doc__
        unnamed.__doc__ = (
            f"Estimate an equation without naming it, and show the output. See the equation's {name}."
        )
        shared = {"reads": expressions_in, **details}
        registry.proc(
            "equation",
            name,
            syntax=f"name.{syntax}",
            example=f"equation eq.{example}",
            shows="output",
            **shared,
        )(named)
        registry.command(name, syntax=syntax, example=example, **shared)(unnamed)
        _methods[name] = estimate
        return estimate

    return decorate


def _estimate_into(context: Context, equation: Equation, call: Call, estimate: Method) -> None:
    text = context.with_true_names(call.text)
    if context.scope is not None:
        given = call.options.given
        renamed = {key: context.with_true_names(given[key]) for key in _NAMING_OPTIONS if key in given}
        call = call.with_options(given | renamed)
    if not text:
        text, call = _as_before(equation, call)
    with context.true_names():
        fit, data, residuals, interrupted = estimate(context, call, text)
        write_values(context, fit.specification.coefficients, fit.results.estimates.values)
    context.store("resid", Series.spread(len(context.page), data.rows, residuals))
    equation.text, equation.options, equation.fit = upper_case(text), upper_case(call.options.text), fit
    context.last_equation = equation
    for note in fit.results.notes:
        context.warn(note)
    if interrupted:
        context.commit()
        raise KeyboardInterrupt


def _as_before(equation: Equation, call: Call) -> tuple[str, Call]:
    """With no specification, the last one serves. Its options and extra lists belong to its method."""
    if not equation.text:
        raise call.usage_error(f"{call.entry.name} needs a specification.")
    if equation.fit is None:
        return equation.text, call
    if equation.fit.results.method != call.entry.name:
        return split_at_signs(equation.text)[0], call
    if not call.options.text and equation.usable:
        call = replace(call, options=parse_options(equation.options, call.entry))
    return equation.text, call


def within(context: Context, rows: Rows) -> AbstractContextManager[None]:
    """For a while, make these rows the sample."""
    dates, before = np.zeros(len(context.page), dtype=bool), context.page.sample
    dates[rows] = True
    # Rows of the current sample are described by its own pairs and condition, cut to their ends.
    inside = before if before.dates[rows].all() else Sample(dates, "")
    with context.sampled(inside):
        return context.sampled(Sample(dates, dates_used(context, rows), inside.condition))


def estimate_on(context: Context, method: str, options: str, text: str, rows: Rows) -> Estimation:
    """Estimate on some rows, and leave no trace in the workfile."""
    entry = registry.lookup("proc", method, "equation")
    with within(context, rows), context.true_names():
        return _methods[method](context, Call(context, entry, parse_options(options, entry), ""), text)


def estimate_again(context: Context, equation: Equation, text: str, rows: Rows) -> Fit:
    """By the equation's own method and options."""
    return estimate_on(context, equation.usable.results.method, equation.options, text, rows).fit


def alone(call: Call, text: str) -> str:
    if " @ " in text:
        raise call.usage_error(f"{call.entry.name} takes no list after an @. Instruments need tsls.")
    return text


def with_list(call: Call, text: str) -> tuple[str, str]:
    """The specification, and the list after the @, if there is one."""
    specification, *lists = split_at_signs(text)
    if len(lists) > 1:
        raise call.usage_error(f"There is an @ too many for {call.entry.name}.")
    return specification, "".join(lists)


def dependent_label(specification: Specification) -> str:
    return "Implicit Equation" if specification.dependent == IMPLICIT else specification.dependent


def adjusted_sample(context: Context, rows: Rows) -> str:
    page = context.page
    if rows[-1] - rows[0] == len(rows) - 1 and page.calendar.sections is None:  # the usual case, and quick
        return " ".join(page.calendar.date_label(int(row)) for row in (rows[0], rows[-1]))
    return replace(page.sample, pairs=dates_used(context, rows)).text
