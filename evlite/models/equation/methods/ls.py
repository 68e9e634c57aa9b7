"""ls and tsls: least squares, linear or not, with or without instruments."""

from __future__ import annotations

import math

from evlite.errors import EvliteError
from evlite.models.equation import covariance
from evlite.models.equation.headings import wrapped
from evlite.models.equation.methods import least_squares
from evlite.models.equation.methods.estimator import COMMON_OPTIONS, Estimation, alone, estimator, with_list
from evlite.models.equation.parser import (
    expressions_in_lists,
    parse_pdl,
    parse_specification,
    read_specification,
    regressor_list,
    upper_case,
)
from evlite.models.equation.specification import CONSTANT, Specification, lag_of, series_in
from evlite.numerics.regression.least_squares import ratio
from evlite.runtime.call import Call
from evlite.runtime.context import Context

OPTIONS = {**covariance.OPTIONS, **least_squares.OPTIONS, **COMMON_OPTIONS}


@estimator(
    "ls",
    syntax="ls(options) y x1 [x2 ...] | formula",
    example="ls(cov=hac) dlog(y) c x x(-1)",
    options={
        **OPTIONS,
        "arma=": "ml (default for a list), cls or gls",
        "armastart=": "for arma=ml: auto (default), fixed, random, or user for the coef vector",
        "df": "for arma=ml: multiply the covariance by n/(n-k)",
        **dict.fromkeys(["starts=", "ranges=", "seed=", "jobs="], "for arma=ml: as for an sspace's ml"),
    },
)
def ls(context: Context, call: Call, text: str) -> Estimation:
    """Estimate by least squares, over the observations in the sample that have no NA.

    In a list, c is the constant, `ar(1) ma(1) sar(12) sma(12)` are ARMA errors, and `pdl(x, 8, 3)` is a
    polynomial lag. A formula such as `y = c(1)*x^c(2) + [ar(1)=c(3)]` may be nonlinear, and then starts
    from the values in the coef vectors. The estimates go to the coef vectors and the residuals to RESID.
    With no specification, the equation's last one is estimated again.
    """
    specification = parse_specification(context, alone(call, text), call.option("coef", default="c"))
    if specification.arma:
        legacy = call.option("optmethod").lower() == "legacy"
        method = call.choice("arma", ["ml", "cls", "gls"], "cls" if legacy else "ml")
        if method != "cls" and specification.is_listed and context.page.calendar.sections is None:
            from evlite.models.equation.methods.exact_arma import estimate_exactly  # which loads kernels

            specification.arma.method = method
            return estimate_exactly(context, call, specification)
    elif specification.is_listed and not call.options.given:
        return least_squares.estimate_plainly(context, specification)
    return least_squares.estimate(context, call, specification, text)


@estimator(
    "tsls",
    syntax="tsls(options) y x1 [x2 ...] @ z1 [z2 ...] | formula @ z1 [z2 ...]",
    example="tsls y c x @ x(-1 to -2)",
    options={**OPTIONS, "nocinst": "do not add a constant to the instruments"},
    reads=expressions_in_lists,
)
def tsls(context: Context, call: Call, text: str) -> Estimation:
    """Estimate by two-stage least squares. The specification is as for ls, and may be nonlinear.

    Exogenous regressors must be listed among the instruments; pdl(*) stands for the equation's pdl terms.
    ARMA terms are conditional, and bring lags of the dependent variable and the regressors as instruments.
    """
    text, listed = with_list(call, text)
    if not listed:
        raise call.usage_error("tsls needs instruments, after an @.")
    specification = parse_specification(context, text, call.option("coef", default="c"))
    instruments, lines = _instruments(context, specification, listed), []
    if CONSTANT not in instruments and not call.flag("nocinst"):
        instruments.append(CONSTANT)
        lines.append("Constant added to instrument list")
    if specification.arma:
        instruments += _lagged_instruments(context, specification)
        lines.append("Lagged dependent variable & regressors added to instrument list")
    specification.instruments = instruments
    fit, data, residuals, _ = estimation = least_squares.estimate(context, call, specification, text)

    assert data.instruments is not None
    results, errors = fit.results, residuals * data.weights
    summary, rank = results.summary, data.instruments.shape[1]
    explained = data.projected(errors) if rank > summary.coefficients else 0 * errors
    second_stage = math.nan
    if specification.is_listed and not specification.arma:
        fitted = data.projected((data.dependent - residuals) * data.weights)
        second_stage = float(((data.dependent * data.weights - fitted) ** 2).sum())
    variance = summary.standard_error**2
    f = ratio(ratio(summary.total_squares - second_stage, summary.coefficients - 1), variance)
    results.given |= {
        "instrank": float(rank),
        "jstat": ratio(explained @ explained, variance),
        "logl": math.nan,
    }
    results.given |= {"ssr2": second_stage, "f": f if results.has_constant else math.nan}
    results.header += wrapped([f"Instrument specification: {upper_case(listed)}", *lines])
    results.method = "tsls"
    return estimation


def _instruments(context: Context, specification: Specification, text: str) -> list[str]:
    words, is_formula, special = read_specification(text)
    if is_formula or any(term.kind != "pdl" for term in special):
        raise EvliteError("The instruments must be a list of series.", "ARMA terms come before the @.")
    lags = [
        lag
        for term in special
        for lag in (
            specification.distributed_lags if term.inside == "*" else [parse_pdl(context, term.inside)]
        )
    ]
    return regressor_list(context, " ".join(words)) + [term for lag in lags for term in lag.regressors]


def _lagged_instruments(context: Context, specification: Specification) -> list[str]:
    """Fair (1970) for AR terms. An MA term of lag q brings the lags q and q + 1."""
    assert specification.arma is not None
    moving = specification.arma.lags("ma")[1:]
    lags = sorted({*specification.arma.lags("ar")[1:], *moving, *(lag + 1 for lag in moving)})
    terms = (
        specification.regressors if specification.is_listed else series_in(context, specification.right_side)
    )
    return [
        lag_of(term, lag) for term in (specification.dependent, *terms) if term != CONSTANT for lag in lags
    ]
