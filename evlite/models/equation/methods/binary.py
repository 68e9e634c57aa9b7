"""binary, logit and probit: the probability that y is 1, as a function of an index."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.language.parser import parse_expression
from evlite.models.coefficients import current_values
from evlite.models.equation import covariance
from evlite.models.equation.binding import Bound, Weights
from evlite.models.equation.methods.estimator import COMMON_OPTIONS, Estimation, alone, estimator
from evlite.models.equation.methods.likelihood import estimation_at, natural_steps
from evlite.models.equation.parser import parse_specification, upper_case
from evlite.models.equation.regression import Observations, checked_design, constant_columns
from evlite.models.equation.specification import IMPLICIT
from evlite.models.likelihood.maximum import Maximum, maximise
from evlite.models.likelihood.options import SEARCH_OPTIONS, compiling, read_method
from evlite.models.likelihood.status import method_name
from evlite.models.logl.compiler import compile_lines
from evlite.numerics.arrays import Floats
from evlite.numerics.tape import operations as op
from evlite.runtime.call import Call
from evlite.runtime.context import Context

_DISTRIBUTIONS = {"n": "probit", "l": "logit", "x": "gompit", "p": "probit"}
_TITLES = {"probit": "Probit", "logit": "Logit", "gompit": "Extreme Value"}
# In the outcome y and the index x. A symmetric distribution needs no 1 - p, which loses the far tail.
_CONTRIBUTIONS = {
    "probit": "log(@cnorm((2*{y} - 1)*{x}))",
    "logit": "log(@logit((2*{y} - 1)*{x}))",
    "gompit": "@recode({y}, -exp(-{x}), log(1 - exp(-exp(-{x}))))",
}
_OPTIONS = {
    **SEARCH_OPTIONS,
    **COMMON_OPTIONS,
    "cov=": "ordinary (default), huber or white, glm, or cr for clusters",
    "covinfo=": "hessian (default) or opg",
    "h": "the same as cov=huber",
    "g": "the same as cov=glm",
    "df": "multiply the covariance by n/(n-k)",
    **{name: covariance.OPTIONS[name] for name in ("crname=", "crtype=")},
}


def _details(name: str, **options: str) -> dict[str, Any]:
    return {
        "syntax": f"{name}(options) y x1 [x2 ...] | y = index",
        "example": f"{name} (y>@mean(y)) c @sin(@trend)",
        "options": _OPTIONS | options,
    }


@estimator(
    "binary", **_details("binary", **{"d=": "n for probit (default), l for logit or x for extreme value"})
)
def binary(context: Context, call: Call, text: str) -> Estimation:
    """Estimate the probability that y is 1, by maximum likelihood. Values other than 0 and 1 are left out."""
    return _estimate(context, call, text, _DISTRIBUTIONS[call.choice("d", list(_DISTRIBUTIONS))])


@estimator("logit", **_details("logit"))
def logit(context: Context, call: Call, text: str) -> Estimation:
    """The same as binary(d=l)."""
    return _estimate(context, call, text, "logit")


@estimator("probit", **_details("probit"))
def probit(context: Context, call: Call, text: str) -> Estimation:
    """The same as binary(d=n)."""
    return _estimate(context, call, text, "probit")


def _estimate(context: Context, call: Call, text: str, link: str) -> Estimation:
    specification = parse_specification(context, alone(call, text), call.option("coef", default="c"))
    if specification.arma or specification.dependent == IMPLICIT:
        raise EvliteError("A binary model needs y on its left side, and cannot have ARMA terms.")
    specification.link, names = link, specification.coefficients
    is_given = call.flag("s") or not specification.is_listed
    start = current_values(context, names) if is_given else np.zeros(len(names))
    bound = Bound(context, specification, Weights(), start)
    data = _checked(context, bound, start)
    contribution = _CONTRIBUTIONS[link].format(y=f"({specification.dependent})", x="_$index")
    lines = [("_$index", specification.right_node()), ("_$logl", parse_expression(contribution))]
    program = compile_lines(context, lines, names, bound.rows, "_$logl").program

    kind = "huber" if call.flag("h") else "glm" if call.flag("g") else "ordinary"
    kind = call.choice("cov", ["ordinary", "huber", "white", "glm", "cr"], kind)
    method = read_method(call, optmethod="newton", covinfo="hessian", cov=kind)
    method = replace(method, hessian=call.option("covinfo").lower() != "opg")
    reach = np.array([natural_steps(data.regressors, 2.0), np.ones(len(names))])
    with compiling(context):
        maximum = maximise(call, method, program, names, start, reach)
    outcome, residuals = paths(bound, maximum.estimates.values)
    statistics = _adjust_covariance(call, kind, maximum, outcome, residuals)
    if np.abs(residuals).max() < 1e-4:
        maximum.warnings.append(
            "The regressors together predict every outcome, so no finite estimates exist."
        )
    title = f"ML - Binary {_TITLES[link]}  ({method_name(method)})"
    formula = [] if specification.is_listed else [upper_case(text)]
    estimation = estimation_at(context, bound, maximum, data, residuals, title, formula)
    results, share = estimation.fit.results, data.dependent.mean()
    restricted = len(residuals) * (share * math.log(share) + (1 - share) * math.log(1 - share))
    restricted = restricted if constant_columns(data.regressors).any() else math.nan
    results.method, results.is_robust = call.entry.name, kind != "ordinary"
    results.given |= statistics | dict.fromkeys(("rbar2", "f", "dw"), math.nan)
    results.given |= {
        "rlogl": restricted,
        "deviance": -2 * maximum.log_likelihood,
        "rdeviance": -2 * restricted,
    }
    results.given["r2"] = results["mcfadden"]
    return estimation


def _checked(context: Context, bound: Bound, start: Floats) -> Observations:
    specification, data = bound.specification, bound.at(start)
    if not np.ptp(data.dependent):
        raise EvliteError(
            "Dependent variable has no variance.",
            "It must take the values 0 and 1. For others, write (y > 5).",
        )
    values = context.series(specification.dependent)[context.mask()]
    if others := int(np.sum((values != 0) & (values != 1) & ~np.isnan(values))):
        context.warn(
            f"{plural(others, 'observation')} left out, where {specification.dependent} is not 0 or 1."
        )
    if not specification.is_listed:
        return data
    checked_design(data, specification.row_labels)
    if constant_columns(data.regressors).any():
        for label, column in zip(specification.row_labels, data.regressors.T, strict=True):
            _check_overlap(context, label, column[data.dependent == 0], column[data.dependent == 1])
    return data


def _check_overlap(context: Context, label: str, failures: Floats, successes: Floats) -> None:
    """Without overlap the likelihood rises for ever (Albert and Anderson, 1984)."""
    for low, high, outcome in ((failures, successes, "success"), (successes, failures, "failure")):
        problem = f"{label} > {low.max():g} perfectly predicts binary response {outcome}."
        if low.max() < high.min():
            raise EvliteError(problem, "Remove it: its coefficient would be infinite.")
        if low.max() == high.min() and low.min() < high.max():
            context.warn(f"Quasi-complete separation at {label} = {low.max():g}: no finite estimate exists.")


def _adjust_covariance(
    call: Call, kind: str, maximum: Maximum, data: Observations, residuals: Floats
) -> dict[str, float]:
    estimates, count = maximum.estimates, len(residuals)
    correction = count / max(count - len(estimates.names), 1)
    if kind == "glm":
        factor = np.mean((residuals * data.weights) ** 2) * correction
        estimates.covariance *= factor
        maximum.covariance_lines.append(f"GLM adjusted covariance (variance factor = {factor:.6g})")
    elif kind == "cr" and maximum.scores is not None:
        given = {key: value for key, value in call.options.given.items() if key != "covinfo="}
        method = covariance.covariance_options(call.with_options(given))
        assert method.clusters is not None
        middle, lines, statistics = method.clustered(maximum.scores, method.clusters[data.rows])
        estimates.covariance = (
            estimates.covariance @ middle @ estimates.covariance * correction**method.corrects_freedom
        )
        maximum.covariance_lines += lines
        return statistics
    elif call.flag("df"):
        estimates.covariance *= correction
        maximum.covariance_lines.append("d.f. adjustment for standard errors & covariance")
    return {}


def paths(bound: Bound, values: Floats) -> tuple[Observations, Floats]:
    """The regressors become the derivatives of the probability p. The residuals are y - p."""
    data, (probability, density) = bound.at(values), link_at(bound, values)
    weights = 1 / np.sqrt(np.maximum(probability * (1 - probability), 1e-300))
    return replace(
        data, regressors=data.regressors * density[:, None], weights=weights
    ), data.dependent - probability


def link_at(bound: Bound, values: Floats) -> tuple[Floats, Floats]:
    """The probabilities, and their derivatives by the index."""
    index, link = bound.mean.value(values)[0], bound.specification.link
    if link == "gompit":
        return np.exp(-np.exp(-index)), np.exp(-index - np.exp(-index))
    return op.apply(op.NORMAL_CDF if link == "probit" else op.LOGISTIC, index, index)[:2]
