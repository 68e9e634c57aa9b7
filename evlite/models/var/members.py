"""The data members of a var."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evlite.errors import EvliteError
from evlite.models.var.equations import command_line
from evlite.models.var.svar_output import over_identification
from evlite.models.var.var import NOT_ESTIMATED, Fit, Relations, Var
from evlite.numerics.arrays import Floats
from evlite.numerics.var.responses import companion, side_by_side
from evlite.objects.matrix import Matrix, Sym, Vector
from evlite.runtime.registry import member


def _matrix(values: ArrayLike) -> Matrix:
    return Matrix(np.array(values, dtype=float))


def _sym(values: Floats) -> Sym:
    return Sym((values + values.T) / 2)


def _relations(fit: Fit) -> Relations:
    if fit.relations is None:
        raise EvliteError("The var has no cointegrating relations.", "Estimate a VEC with ec.")
    return fit.relations


def _adjustments(fit: Fit, values: Floats) -> Floats:
    """(k, r), from the coefficients or their standard errors."""
    return values[: _relations(fit).vectors.shape[1]].T


def _short_run(fit: Fit, values: Floats) -> Floats:
    return values[_relations(fit).vectors.shape[1] :]


def _declare(names: str, description: str, read: Callable[[Fit], Any], convert: Callable[[Any], Any]) -> None:
    def run(var: Var) -> Any:
        return convert(read(var.estimated))

    run.__doc__ = description
    member("var", *names.split())(run)


def _by_equation(name: str, description: str, attribute: str) -> None:
    def read(fit: Fit) -> list[float]:
        return [getattr(summary, attribute) for summary in fit.summaries]

    _declare(name, f"{description} of each equation. {name}(i) is that of equation i.", read, Vector.of)


_by_equation("@r2", "The R-squared", "r_squared")
_by_equation("@rbar2", "The adjusted R-squared", "adjusted_r_squared")
_by_equation("@se", "The standard error", "standard_error")
_by_equation("@ssr", "The sum of squared residuals", "squared_residuals")
_by_equation("@eqlogl", "The log likelihood", "log_likelihood")
_by_equation("@eqncoef", "The number of coefficients", "coefficients")
_by_equation("@eqregobs", "The number of observations", "observations")
_by_equation("@meandep", "The mean of the dependent variable", "dependent_mean")
_by_equation("@sddep", "The standard deviation of the dependent variable", "dependent_deviation")

_Table = list[tuple[str, str, Callable[[Fit], Any]]]
_NUMBERS: _Table = [
    ("@logl", "The log likelihood.", lambda fit: fit.log_likelihood),
    ("@aic", "Akaike's criterion.", lambda fit: fit.criteria.akaike),
    ("@sc @schwarz", "Schwarz's criterion.", lambda fit: fit.criteria.schwarz),
    ("@hq", "Hannan and Quinn's criterion.", lambda fit: fit.criteria.hannan_quinn),
    ("@detresid", "The determinant of @residcov.", lambda fit: np.linalg.det(fit.residual_covariance)),
    ("@neqn", "The number of equations.", lambda fit: len(fit.summaries)),
    ("@ncoefs @ncoef", "The number of estimated coefficients.", lambda fit: fit.coefficient_count),
    ("@nrestrict", "The number of restrictions.", lambda fit: fit.restrictions),
    ("@regobs", "The number of observations.", lambda fit: fit.observations),
    ("@totalobs", "@regobs times @neqn.", lambda fit: fit.observations * len(fit.summaries)),
    ("@lagcount", "The number of lags.", lambda fit: len(fit.specification.lags)),
    ("@lagorder", "The longest lag.", lambda fit: max(fit.specification.lags, default=0)),
    (
        "@svarcvgtype",
        "How svar ended: 0 converged, 1 singular at its end, 3 out of iterations, 4 not estimated.",
        lambda fit: fit.structure.status if fit.structure else NOT_ESTIMATED,
    ),
    (
        "@svaroverid",
        "The LR statistic for over-identification; NA if there is none.",
        lambda fit: over_identification(fit) if fit.structural.surplus > 0 else math.nan,
    ),
]
_MATRICES: _Table = [
    ("@coefmat", "The coefficients, with a column for each equation.", lambda fit: fit.coefficients),
    ("@coefse", "The standard errors of @coefmat.", lambda fit: fit.errors),
    (
        "@c",
        "v.c(i,j) is coefficient j of equation i. A VEC counts from its first lagged difference.",
        lambda fit: fit.coefficients[fit.specification.rank :].T,
    ),
    ("@companion", "The companion matrix of the system in levels.", lambda fit: companion(fit.lag_matrices)),
    ("@lagcoefs", "The lag matrices in levels, side by side.", lambda fit: side_by_side(fit.lag_matrices)),
    ("@lagcoefsum", "The sum of the lag matrices in levels.", lambda fit: fit.lag_matrices.sum(axis=0)),
    ("@cointvec", "The cointegrating vectors, in columns.", lambda fit: _relations(fit).vectors),
    ("@cointse", "The standard errors of @cointvec.", lambda fit: _relations(fit).errors),
    ("@b", "v.b(i,j) is coefficient j of relation i.", lambda fit: _relations(fit).vectors.T),
    (
        "@cointadj @a",
        "The adjustment coefficients. v.a(i,j) is that of equation i on relation j.",
        lambda fit: _adjustments(fit, fit.coefficients),
    ),
    ("@cointadjse", "The standard errors of @cointadj.", lambda fit: _adjustments(fit, fit.errors)),
    (
        "@cointlr",
        "@cointvec times the transpose of @cointadj.",
        lambda fit: _relations(fit).vectors @ _adjustments(fit, fit.coefficients).T,
    ),
    ("@cointsr", "The rows of @coefmat after the relations.", lambda fit: _short_run(fit, fit.coefficients)),
    ("@cointsrse", "The standard errors of @cointsr.", lambda fit: _short_run(fit, fit.errors)),
    ("@svaramat", "A, in A e = B u.", lambda fit: fit.structural.a),
    ("@svarbmat", "B, in A e = B u.", lambda fit: fit.structural.b),
    ("@svarsmat", "S, the impact of each structural shock.", lambda fit: fit.structural.impact),
    ("@svarfmat", "F, the long-run effect of each one.", lambda fit: fit.multiplier @ fit.structural.impact),
]
_SYMS: _Table = [
    (
        "@residcov @postresidcov",
        "The residual covariance, corrected for degrees of freedom.",
        lambda fit: fit.residual_covariance,
    ),
    ("@svarrcov", "S times its transpose.", lambda fit: fit.structural.impact @ fit.structural.impact.T),
    (
        "@svarcovab",
        "The covariance of A then B, each stacked by columns.",
        lambda fit: fit.structural.covariance,
    ),
]
for _entries, _convert in ((_NUMBERS, float), (_MATRICES, _matrix), (_SYMS, _sym)):
    for _entry in _entries:
        _declare(*_entry, _convert)
_declare("@lagids", "The lags that are included.", lambda fit: fit.specification.lags or [0], Vector.of)


@member("var", "@lagcoef")
def lag_matrix(var: Var, lag: int) -> Matrix:
    """The coefficients of one lag of the levels, with a row for each equation."""
    if not 1 <= lag <= len(lags := var.estimated.lag_matrices):
        raise EvliteError(f"The var has no lag {lag}: its longest is {len(lags)}.")
    return _matrix(lags[lag - 1])


@member("var", "@impfact")
def impact(var: Var) -> Matrix:
    """The impact of each shock in the last impulse view, or else the Cholesky factor."""
    if var.impact is not None:
        return _matrix(var.impact)
    var.estimated.check_covariance()
    return _matrix(np.linalg.cholesky(var.estimated.residual_covariance))


@member("var", "@lrrsp")
def long_run_responses(var: Var) -> Matrix:
    """The accumulated long-run responses to the shocks of @impfact. NA for a VEC."""
    return Matrix(var.estimated.multiplier @ impact(var).values)


@member("var", "@smpl")
def sample(var: Var) -> str:
    """The sample that was current at estimation."""
    return var.estimated.sample


@member("var", "@method")
def method(var: Var) -> str:
    """LS or EC."""
    return var.method


@member("var", "@options")
def options(var: Var) -> str:
    """The options of the estimation command."""
    return var.options


@member("var", "@command")
def command(var: Var) -> str:
    """The estimation command."""
    return command_line(var)
