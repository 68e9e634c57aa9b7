"""An ARCH specification and its data as a model for the kernel, and the variance that it forecasts."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache

import numpy as np

from evlite.language import tree
from evlite.language.lags import lags_pushed_down
from evlite.language.parser import parse_expression
from evlite.models.equation import error_forecasts
from evlite.models.equation.binding import Bound, gathered
from evlite.models.equation.equation import Fit
from evlite.models.equation.error_forecasts import ErrorForecast
from evlite.models.equation.observed import rebound
from evlite.models.equation.regression import Observations
from evlite.models.equation.specification import Specification, Variance
from evlite.models.likelihood.options import compiling
from evlite.models.translation import Translator
from evlite.numerics.arch import model as at
from evlite.numerics.arch.model import Model, Sum
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.regression.arma import Arma
from evlite.numerics.regression.exact_arma import weights_on_tape
from evlite.numerics.tape import operations as op
from evlite.numerics.tape.tape import Tape
from evlite.runtime.context import Context

_ROWS = {"constant": at.ONES, "size": at.SIZE, "sign": at.SIGN, "level": at.LEVEL}
_IN_MEAN = {"": at.NO_MEAN, "sd": at.ROOT_IN_MEAN, "var": at.VARIANCE_IN_MEAN, "log": at.LOG_IN_MEAN}
# CONSTANT, SCALE, POWER and MEAN_SIZE of each distribution with unit variance, in its parameter v.
_DISTRIBUTIONS = {
    "normal": (at.NORMAL, f"{-math.log(2 * math.pi) / 2}; 0.5; 1; {math.sqrt(2 / math.pi)}"),
    "tdist": (
        at.STUDENT,
        f"@gammalog((v + 1)/2) - @gammalog(v/2) - log({math.pi}*(v - 2))/2; 1/(v - 2); (v + 1)/2; "
        f"@sqrt((v - 2)/{math.pi})*exp(@gammalog((v - 1)/2) - @gammalog(v/2))",
    ),
    "ged": (
        at.GED,
        "log(v/2) + @gammalog(3/v)/2 - 1.5*@gammalog(1/v); exp(@gammalog(3/v) - @gammalog(1/v)); v/2; "
        "exp(@gammalog(2/v) - (@gammalog(1/v) + @gammalog(3/v))/2)",
    ),
}


def arch_model(context: Context, bound: Bound, stop: int = 0, unknown: Mask | None = None) -> Model:
    """Over the estimation sample, or on to the row `stop` with the residuals `unknown` where that is true."""
    specification, first, count = bound.specification, int(bound.rows[0]), len(bound.rows)
    variance, arma = specification.variance, specification.arma or Arma([])
    assert variance is not None
    rows = np.arange(first - arma.lags("ar")[-1], max(stop, first + count))
    tape, lead = Tape(len(specification.coefficients)), first - rows[0]
    data = gathered(
        context, [*variance.regressors, specification.dependent, *specification.regressors], rows
    ).T
    hidden = np.zeros(len(rows) - lead) if unknown is None else unknown[rows[lead:]].astype(float)
    dependent, inputs, formula = at.DATA + len(variance.regressors), None, 0
    sums = [Sum(at.LEVEL, _variance_products(variance)), *_arma_sums(tape, arma, count, len(hidden))]
    if specification.is_listed:
        positions = range(len(specification.coefficients))[specification.regressor_positions]
        products = [
            (_negated(tape, position), row, 0) for row, position in enumerate(positions, dependent + 1)
        ]
        row = at.STRUCTURAL if arma.terms else at.PLAIN
        sums.insert(2, Sum(row, [(tape.constant(1.0), dependent, 0), *products], range(-lead, len(hidden))))
    else:
        formula, parts = _formula_on_tape(tape, specification)
        inputs = np.array([context.series(part)[rows] for part in parts])
        sums += (
            []
            if arma.terms
            else [Sum(at.PLAIN, [(tape.constant(1.0), at.STRUCTURAL, 0)], range(len(hidden)))]
        )
    return Model(
        tape=tape,
        named=_named_registers(tape, variance),
        sums=sums,
        data=data,
        inputs=inputs,
        formula=formula,
        periods=count,
        hidden=hidden,
        smoothing=variance.backcast,
        exponential=variance.exponential,
        distribution=_DISTRIBUTIONS[variance.distribution][0],
        in_mean=_IN_MEAN[variance.in_mean],
    )


def _negated(tape: Tape, register: int) -> int:
    return tape.apply(op.SUBTRACT, tape.constant(0.0), register)


def _variance_products(variance: Variance) -> list[at.Product]:
    """The lagged variance goes last, since each period must wait for it."""
    products = [(t.position, at.DATA + t.lag, 0) for t in variance.terms if t.kind == "regressor"]
    return products + [(t.position, _ROWS[t.kind], t.lag) for t in variance.terms if t.kind in _ROWS]


def _arma_sums(tape: Tape, arma: Arma, count: int, periods: int) -> list[Sum]:
    """FED, and the steps of `arma.innovations`. The backcast reads the first `count` of the periods."""
    one, ma = tape.constant(1.0), weights_on_tape(tape, arma, "ma")
    ar = {0: one} | {lag: _negated(tape, weight) for lag, weight in weights_on_tape(tape, arma, "ar").items()}

    def undoing_ma(row: int, direction: int) -> list[at.Product]:
        return [(_negated(tape, weight), row, direction * lag) for lag, weight in ma.items()]

    sums = [Sum(at.FED, [(weight, at.IN_MEAN, lag) for lag, weight in ar.items()] + undoing_ma(at.FED, 1))]
    if not arma.terms:
        return sums
    early = max(ma, default=0)
    sums.append(
        Sum(at.FILTERED, [(weight, at.STRUCTURAL, lag) for lag, weight in ar.items()], range(periods))
    )
    if ma and arma.backcasts:
        sums.append(Sum(at.REVERSE, [(one, at.FILTERED, 0), *undoing_ma(at.REVERSE, -1)], range(count)[::-1]))
        sums.append(
            Sum(at.FILTERED, [(weight, at.REVERSE, -lag) for lag, weight in ma.items()], range(-early, 0))
        )
    return [*sums, Sum(at.PLAIN, [(one, at.FILTERED, 0), *undoing_ma(at.PLAIN, 1)], range(-early, periods))]


def _formula_on_tape(tape: Tape, specification: Specification) -> tuple[int, list[tree.Node]]:
    """The register of the residual, and the expressions of the tape's inputs."""
    variables = {parse_expression(name): index for index, name in enumerate(specification.coefficients)}
    residual = tree.Binary("-", parse_expression(specification.dependent), specification.right_node())
    translator = Translator(tape, variables)
    register = translator.register(
        lags_pushed_down(residual, lambda node: isinstance(node, tree.Apply) and node in variables)
    )
    return register, [node for node, _ in translator.inputs]


@cache
def _constants(distribution: str) -> list[tree.Node]:
    return [parse_expression(text) for text in _DISTRIBUTIONS[distribution][1].split(";")]


def _named_registers(tape: Tape, variance: Variance) -> list[int]:
    positions = {term.kind: term.position for term in variance.terms}
    shape = positions["shape"] if "shape" in positions else tape.constant(variance.shape)
    translator = Translator(tape, {tree.Name("v"): shape})
    return [
        *map(translator.register, _constants(variance.distribution)),
        positions.get("mean", tape.constant(0.0)),
    ]


def paths(context: Context, bound: Bound, values: Floats) -> tuple[Observations, Floats]:
    """The weights are the inverse standard deviations."""
    model = arch_model(context, bound)
    with compiling(context):
        errors, variances = model.paths(values)[[at.ERROR, at.VARIANCE]]
    return replace(bound.at(values), weights=variances**-0.5), errors


def expected_errors(
    context: Context, fit: Fit, wanted: Mask, dynamic: bool, structural: bool, available: bool
) -> ErrorForecast:
    """The recursion runs on from the start of the estimation sample."""
    specification, values = fit.specification, fit.results.estimates.values
    variance, arma = specification.variance, specification.arma
    assert variance is not None
    errors = error_forecasts.structural_errors(context, fit, values)
    with rebound(context, fit) as bound, compiling(context):
        first, gaps = bound.rows[0], np.isnan(errors)
        gaps[:first] = False
        # After a gap the innovations of ARMA terms are lost, for good if there are MA terms.
        unknown = (wanted & dynamic) | (np.logical_or.accumulate(gaps) if arma else gaps)
        rows = arch_model(context, bound, np.flatnonzero(wanted)[-1] + 1, unknown).paths(values)
    variances, in_mean = np.full(len(wanted), np.nan), np.zeros(len(wanted))
    variances[first : first + rows.shape[1]] = rows[at.VARIANCE]
    premium = [term.position for term in variance.terms if term.kind == "mean"]
    if premium:
        in_mean[: first + rows.shape[1]] = np.pad(rows[at.IN_MEAN], (first, 0), mode="edge")
    in_mean_part = in_mean * values[premium].sum()
    expected = error_forecasts.white_noise(context, fit)
    if arma and not structural:
        expected = error_forecasts.conditional(
            context, fit, wanted, dynamic, available, errors - in_mean_part
        )

    def slopes(gradients: Floats) -> Floats:
        gradients[:, premium] = in_mean[:, None]
        return expected.slopes(gradients)

    return ErrorForecast(expected.values + in_mean_part, np.sqrt(variances), slopes, expected.stepwise)
