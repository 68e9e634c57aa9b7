"""arch: a regression whose errors have a conditional variance."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError
from evlite.models.coefficients import current_values, differences
from evlite.models.equation.binding import Bound, Weights
from evlite.models.equation.conditional_variance import arch_model
from evlite.models.equation.methods import least_squares
from evlite.models.equation.methods.estimator import COMMON_OPTIONS, Estimation, estimator, with_list
from evlite.models.equation.methods.likelihood import estimation_at, natural_steps
from evlite.models.equation.parser import (
    expressions_in_lists,
    parse_specification,
    regressor_list,
    upper_case,
)
from evlite.models.equation.specification import CONSTANT, IMPLICIT, Specification, Variance
from evlite.models.equation.trees import IN_MEAN, variance_equation, variance_label
from evlite.models.likelihood.maximum import Maximum, maximise
from evlite.models.likelihood.options import SEARCH_OPTIONS, compiling, read_method
from evlite.models.likelihood.status import method_name
from evlite.numerics.arch.model import ERROR, VARIANCE, Model
from evlite.numerics.arrays import Floats
from evlite.numerics.maximiser.covariance import SINGULAR_EIGENVALUE, invert_information
from evlite.numerics.maximiser.fitting import fitter_for
from evlite.numerics.regression.arma import Term
from evlite.runtime.call import Call
from evlite.runtime.context import Context

HIGHEST_ORDER = 9
# The name in the output, the parameter's label, its starting value, and the bound that it must exceed.
_DISTRIBUTIONS = {
    "normal": ("Normal distribution", "", math.nan, 0),
    "tdist": ("Student's t distribution", "T-DIST. DOF", 10.0, 2),
    "ged": ("Generalized error distribution (GED)", "GED PARAMETER", 1.8, 0),
}
_OPTIONS = {
    **SEARCH_OPTIONS,
    **COMMON_OPTIONS,
    **dict.fromkeys(["egarch", "e"], "exponential GARCH"),
    "thrsh=": "the number of threshold terms (TARCH)",
    **dict.fromkeys(["thrsh", "t"], "the same as thrsh=1"),
    "asy=": "the number of asymmetric terms in EGARCH; 1 by default",
    **dict.fromkeys(["archm=", "mean="], "sd, var or log: that function of the variance enters the mean"),
    "m": "the same as archm=sd",
    "v": "the same as archm=var",
    "tdist": "Student's t errors",
    "tdist=": "the same, with these degrees of freedom",
    "ged": "generalised error distribution",
    "ged=": "the same, with this parameter",
    "backcast=": "the weight that gives the presample variance; 0.7 by default, and 1 for the mean square",
    "z": "no backcasting, of the variance or of MA terms",
    "cov=": "ordinary (default), huber or white, or bollerslev",
    "covinfo=": "opg (default) or hessian",
    "h": "the same as cov=bollerslev",
}


@estimator(
    "arch",
    syntax="arch(p, q, options) y [x1 ...] [@ variance regressors] | formula [@ ...]",
    example="arch(1, 0) y c",
    options=_OPTIONS,
    missing_options=("c", "a"),
    positional=True,
    reads=expressions_in_lists,
)
def arch(context: Context, call: Call, text: str) -> Estimation:
    """Estimate GARCH with p ARCH terms and q GARCH terms, both 1 by default, by maximum likelihood.

    The mean is as for ls, with ARMA terms conditional. No sign or stationarity is imposed on the variance.
    """
    specification, text = _specification(context, call, text)
    names, is_formula = specification.coefficients, not specification.is_listed
    given = current_values(context, names) if is_formula or call.flag("s") else np.zeros(len(names))
    bound = Bound(context, specification, Weights(), given)
    model, (start, reach) = arch_model(context, bound), _starting_values(call, bound, given)
    kind = call.choice(
        "cov", ["ordinary", "huber", "white", "bollerslev"], "bollerslev" if call.flag("h") else ""
    )
    method = read_method(call, cov=kind)
    variance = specification.variance
    assert variance is not None
    with compiling(context):
        maximum = maximise(call, method, model, names, given if call.flag("s") else start, reach)
        if kind == "bollerslev":
            _make_robust(maximum, model, variance)
        residuals = model.paths(values := maximum.estimates.values, fitter_for(model).evaluator)[ERROR].copy()
    own = {term.position for term in variance.terms if term.kind != "mean"}
    data = bound.at(values)
    data.regressors = data.regressors[:, [index for index in range(len(names)) if index not in own]]
    title = f"ML ARCH - {_DISTRIBUTIONS[variance.distribution][0]} ({method_name(method)})"
    estimation = estimation_at(context, bound, maximum, data, residuals, title, _lines(bound, variance, text))
    results = estimation.fit.results
    results.method, results.is_robust, results.given["f"] = "arch", kind != "ordinary", math.nan
    results.blocks = {min(own): "Variance Equation"} | {
        t.position: "" for t in variance.terms if t.kind == "shape"
    }
    if specification.arma:
        results.notes += least_squares.instabilities(specification, values)
    return estimation


def _orders(call: Call, text: str) -> tuple[list[int], str]:
    """p and q, and the text. In `arch (y - x) c` the brackets belong to the text."""
    context, orders = call.context, []
    for item in call.options.positional:
        if item.isidentifier() and context.find(item) is None:
            call.pass_over(item)
        elif isinstance(value := context.evaluate(item, series=True), float) and value >= 0:
            orders.append(int(min(value, HIGHEST_ORDER)))
        elif item == call.options.text and not isinstance(value, float):
            return [1, 1], f"({item}) {text}"
        else:
            raise call.usage_error(f"{item} is not an order of an ARCH model.")
    if len(orders) > 2:
        raise call.usage_error("arch takes two orders: of the ARCH terms, and of the GARCH terms.")
    return [*orders, 1, 1][:2], text


def _specification(context: Context, call: Call, text: str) -> tuple[Specification, str]:
    (arch_order, garch_order), text = _orders(call, text)
    (text, listed), vector = with_list(call, text), call.option("coef", default="c")
    old = "sd" if call.flag("m") else "var" if call.flag("v") else call.option("mean", default="none")
    in_mean = call.choice("archm", ["none", *IN_MEAN], old).replace("none", "")
    specification = parse_specification(context, text, vector, may_be_bare=True)
    if specification.dependent == IMPLICIT:
        raise EvliteError("arch needs a dependent variable.", "Write the formula as y = ...")
    exponential = call.flag("egarch", "e")
    variance = Variance(
        [], [term for term in regressor_list(context, listed) if term != CONSTANT], exponential, in_mean
    )
    _read_settings(call, variance)
    if in_mean:
        variance.terms.append(Term("mean", 0, _add_premium(specification, IN_MEAN[in_mean], vector)))
    signs = call.integer("asy", 1) if exponential else call.integer("thrsh", int(call.flag("thrsh", "t")))
    counts = {"size": arch_order, "sign": min(signs, HIGHEST_ORDER), "level": garch_order}
    lagged = [(kind, lag) for kind, count in counts.items() for lag in range(1, count + 1)]
    if not exponential:  # each threshold term follows its own ARCH term
        lagged.sort(key=lambda term: (term[0] == "level", term[1]))
    for kind, lag in [("constant", 0), *lagged, *(("regressor", i) for i in range(len(variance.regressors)))]:
        label = "" if exponential else variance_label(variance, kind, lag)
        variance.terms.append(Term(kind, lag, specification.add_coefficient(label, vector)))
    if variance.distribution != "normal" and math.isnan(variance.shape):
        label = _DISTRIBUTIONS[variance.distribution][1]
        variance.terms.append(Term("shape", 0, specification.add_coefficient(label, vector)))
    if specification.arma:
        specification.arma.backcasts = not call.flag("z")
    specification.variance = variance
    return specification, text


def _read_settings(call: Call, variance: Variance) -> None:
    variance.backcast = call.number("backcast", 1.0 if call.flag("z") else 0.7)
    if not 0 < variance.backcast <= 1:
        raise EvliteError("backcast= must be above 0, and at most 1.")
    for name in ("tdist", "ged"):
        if call.flag(name, f"{name}="):
            variance.distribution, variance.shape = name, call.number(name, math.nan)
            if variance.shape <= _DISTRIBUTIONS[name][3]:
                raise EvliteError(f"{name}= must be above {_DISTRIBUTIONS[name][3]}.")


def _add_premium(specification: Specification, label: str, vector: str) -> int:
    """In a list, the coefficient of the variance comes first."""
    position = specification.add_coefficient(label, vector)
    if not specification.is_listed:
        return position
    specification.labels = [label, *specification.labels[:-1]]
    if arma := specification.arma:
        arma.terms = [replace(term, position=term.position + 1) for term in arma.terms]
    return 0


def _starting_values(call: Call, bound: Bound, given: Floats) -> tuple[Floats, Floats]:
    """With the reach of each step. The variance starts persistent, at the level of the residuals'."""
    variance = bound.specification.variance
    assert variance is not None
    start = least_squares.starting_values(call, bound) if bound.specification.is_listed else given.copy()
    spread = float(np.mean(bound.residuals(start) ** 2))
    if not spread > 0:
        raise EvliteError("The residuals at the starting values are zero or NA, so they have no variance.")
    reach = np.array([natural_steps(bound.gradients(start), math.sqrt(spread)), np.ones(len(start))])
    kinds = [term.kind for term in variance.terms]
    size, level = (0.1, 0.85) if "level" in kinds else (0.3, 0.0)
    constant, unit = spread * (1 - size - level), spread
    if variance.exponential:
        level = 0.95 * bool(level)
        constant, unit = (1 - level) * math.log(spread) - 0.8 * size, 1.0
    premiums = {"sd": 1.0, "var": spread**-0.5, "log": spread**0.5, "": 0.0}
    steps = natural_steps(bound.extras, unit)
    for term in variance.terms:
        start[term.position], *reach[:, term.position] = {
            "mean": (0.0, 0.2 * premiums[variance.in_mean], 1.0),
            "constant": (constant, 0.05 * unit, 1.0),
            "size": (size / max(kinds.count("size"), 1), 0.2, 0.0),
            "sign": (0.0, 0.2, 0.0),
            "level": (level / max(kinds.count("level"), 1), 0.2, 0.0),
            "regressor": (0.0, 0.1 * steps[term.lag] if term.kind == "regressor" else 0.0, 1.0),
            "shape": (_DISTRIBUTIONS[variance.distribution][2], 0.1, 0.5),
        }[term.kind]
    return start, reach


def _make_robust(maximum: Maximum, model: Model, variance: Variance) -> None:
    """Bollerslev and Wooldridge (1992): the sandwich on the expected information, which needs no Hessian."""
    if variance.distribution != "normal":
        raise EvliteError("cov=bollerslev is for normal errors.", "Use cov=huber.")
    values = maximum.estimates.values
    variances = model.paths(values)[VARIANCE][:, None]
    slopes = differences(
        lambda theta: model.paths(theta)[[ERROR, VARIANCE]].ravel(), values, maximum.estimates.standard_errors
    )
    weighted = slopes / np.vstack([np.sqrt(variances), math.sqrt(2) * variances])
    bread = invert_information(weighted.T @ weighted, SINGULAR_EIGENVALUE).matrix
    if maximum.scores is not None:
        maximum.estimates.covariance = bread @ maximum.scores.T @ maximum.scores @ bread
    maximum.covariance_lines = [
        "Coefficient covariance computed using Bollerslev-Wooldridge QML sandwich with expected Hessian"
    ]


def _lines(bound: Bound, variance: Variance, text: str) -> list[str]:
    specification, lines = bound.specification, least_squares.backcast_lines(bound)
    weight = f"backcast (parameter = {variance.backcast:g})"
    lines.append(f"Presample variance: {'unconditional' if variance.backcast == 1 else weight}")
    if not math.isnan(variance.shape):
        name = "t-distribution degree of freedom" if variance.distribution == "tdist" else "GED"
        lines.append(f"{name} parameter fixed at {variance.shape:g}")
    formula = [] if specification.is_listed else [upper_case(text)]
    return [*lines, *formula, variance_equation(variance, specification.coefficients)]
