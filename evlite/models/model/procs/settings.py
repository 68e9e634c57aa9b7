"""The procs that say how a model is to be solved."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from evlite.errors import EvliteError
from evlite.language.words import split_commas, split_terms
from evlite.models.model.links import specification_of
from evlite.models.model.model import CHOICES, MOST_ITERATIONS, Model, Settings
from evlite.models.model.procs.editing import listed_names
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc
from evlite.workfile.page import check_page_name

SOLVE_OPTIONS = {
    "s=": "d deterministic; or stochastic, keeping m means, s standard deviations too, b bounds too, a all",
    "d=": "d dynamic; s static, with actual lags; f fit, with actuals for all other variables",
    "o=": "b Broyden; n Newton; g Gauss-Seidel; w and q are Broyden too",
    "m=": "the most iterations (5000)",
    "c=": "the relative change at which iterations stop (1e-8)",
    "i=": "start from: a actuals; p the previous period; e the existing solution",
    "n=": "t stop at missing data; f store NA and go on",
    "t=": "leads after the sample: u actuals; l constant level; d constant difference; g constant growth",
    "e=": "t excluded variables take their actual values; f the scenario's own series",
    "g=": "the significant digits of the results (7); n for all",
    "z=": "smaller results become zero (1e-7); n for never",
    "a=": "t solve the comparison scenario too",
    "struct=": "t ignore ARMA terms",
    "v=": "t list the iterations in the view msg",
    "f=": "no effect: blocks are always ordered for least feedback",
    "j=": "no effect: derivatives are always analytic",
    "w=": "no effect: all periods are solved at once if there are leads",
    "e": "no effect: other starting values are always tried",
}
_LETTERS = {"s": "statistics", "d": "dynamics", "o": "method", "i": "start", "t": "terminal"}
_SWITCHES = {
    "n": "stops_at_missing",
    "e": "excludes_from_actuals",
    "a": "both_scenarios",
    "struct": "structural",
    "v": "verbose",
}


def _chosen(call: Call, letters: dict[str, str], switches: dict[str, str]) -> dict[str, Any]:
    given = {
        field: call.choice(key, list(CHOICES[field])) for key, field in letters.items() if call.option(key)
    }
    return given | {
        field: call.choice(key, ["t", "f"]) == "t" for key, field in switches.items() if call.option(key)
    }


def _between(call: Call, key: str, default: float, least: float, most: float) -> float:
    value = call.number(key, default)
    if call.option(key) and not least <= value <= most:
        raise EvliteError(f"{key}={call.option(key)} must lie between {least:g} and {most:g}.")
    return value


def with_solve_options(settings: Settings, call: Call) -> Settings:
    return replace(
        settings,
        iterations=min(call.integer("m", settings.iterations, least=1), MOST_ITERATIONS),
        tolerance=_between(call, "c", settings.tolerance, 1e-300, 1.0),
        digits=0 if call.option("g").lower() == "n" else call.integer("g", settings.digits, least=1),
        zero=0.0 if call.option("z").lower() == "n" else _between(call, "z", settings.zero, 0.0, 1e300),
        **_chosen(call, _LETTERS, _SWITCHES),
    )


@proc(
    "model",
    "solveopt",
    syntax="name.solveopt(options)",
    example="macro.solveopt(o=n, g=n)",
    options=SOLVE_OPTIONS,
)
def set_solve_options(context: Context, model: Model, call: Call) -> None:
    """Store options for later solves."""
    call.expect_no_arguments()
    model.settings = with_solve_options(model.settings, call)


@proc(
    "model",
    "stochastic",
    syntax="name.stochastic(options)",
    example="macro.stochastic(r=5000, b=0.9)",
    options={
        "i=": "n normal errors; b bootstrapped residuals",
        "r=": "the repetitions (1000)",
        "b=": "the size of the interval between the bounds (0.95)",
        "d=": "t errors independent across equations",
        "v=": "t scale errors to @innov or a link's standard error; f to the residuals",
        "m=": "multiplies the covariance, or the bootstrapped residuals",
        "s=": "the sample of the residuals; by default all before the solve",
        "c=": "t redraw the coefficients of linked lists of regressors and vars",
        "f=": "the share of repetitions that may fail (0.02)",
        "p=": "a new panel page for all the repetitions",
        "k": "no effect: bounds are always exact quantiles",
    },
)
def set_stochastic_options(context: Context, model: Model, call: Call) -> None:
    """Store options for stochastic solves, which solve(s=) asks for."""
    call.expect_no_arguments()
    settings = model.settings
    if call.option("s"):
        context.parse_sample(call.option("s"))
    if call.option("p"):
        check_page_name(call.option("p"))
    model.settings = replace(
        settings,
        repetitions=call.integer("r", settings.repetitions, least=1),
        interval=_between(call, "b", settings.interval, 1e-6, 1 - 1e-6),
        multiplier=_between(call, "m", settings.multiplier, 0.0, 1e300),
        failure_share=_between(call, "f", settings.failure_share, 0.0, 1.0),
        residual_sample=call.option("s", default=settings.residual_sample),
        page=call.option("p", default=settings.page),
        **_chosen(call, {"i": "draws"}, {"d": "independent", "v": "scaled", "c": "redraws_coefficients"}),
    )


@proc("model", "track", syntax="name.track variable ... | @all", example="macro.track y cons")
def track(context: Context, model: Model, call: Call) -> None:
    """Choose the endogenous variables whose solutions are stored."""
    names = listed_names(context, call)
    model.tracked = (
        None
        if "@all" in names
        else [each.variable for each in specification_of(context, model).select(names)]
    )


@proc(
    "model",
    "setbounds",
    syntax="name.setbounds variable(lower, upper) ...",
    example="macro.setbounds y(0, 1000)",
)
def set_bounds(context: Context, model: Model, call: Call) -> None:
    """Have a solve warn when a variable crosses a number or a series. NA is no bound."""
    specification, bounds = specification_of(context, model), {}
    for term in split_terms(re.sub(r"\s+\(", "(", context.with_true_names(call.text))):
        name, _, rest = term.partition("(")
        if len(limits := split_commas(rest.removesuffix(")"))) != 2:
            raise call.usage_error(f"{term} needs a lower and an upper bound.")
        bounds[specification.equation(name).variable] = limits[0] or "na", limits[1] or "na"
    model.bounds = bounds
