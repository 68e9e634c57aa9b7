"""ARCH, against its recursions written out with scipy's densities."""

import math

import numpy as np
import pytest
from scipy import stats

from evlite.numerics.regression.arma import innovations

COUNT = 400
RANDOM = np.random.default_rng(8)
X = RANDOM.uniform(size=COUNT)


def simulated():
    values, variance = [0.0], 1.0
    for shock in RANDOM.standard_t(8, COUNT):
        variance = 0.2 + (0.1 + 0.15 * (values[-1] < 0)) * values[-1] ** 2 + 0.6 * variance
        values.append(shock * math.sqrt(variance))
    return np.array(values[1:]) + 0.3 + 0.5 * X


Y = simulated()


def backcast(errors, weight=0.7):
    return (
        weight ** len(errors) * np.mean(errors**2)
        + (1 - weight) * weight ** np.arange(len(errors)) @ errors**2
    )


def threshold(values):
    """arch(2, 1, thrsh=1, tdist) y = c(1) + x^c(2) @ x"""
    mean, power, constant, first, sign, second, level, slope, freedom = values
    errors = Y - mean - X**power
    squares, negative, variances = [backcast(errors)] * 2, 0.0, [backcast(errors)]
    for error, x in zip(errors, X, strict=True):
        news = first * squares[-1] + sign * negative + second * squares[-2]
        variances.append(constant + news + level * variances[-1] + slope * x)
        squares.append(error**2)
        negative = error**2 * (error < 0)
    scales = np.sqrt(np.array(variances[1:]) * (freedom - 2) / freedom)
    return stats.t.logpdf(errors, freedom, scale=scales), variances[1:]


def exponential(values):
    """arch(egarch, ged, archm=sd, backcast=1) y c"""
    premium, mean, constant, size, sign, level, shape = values
    unit = stats.gennorm(shape, scale=1 / stats.gennorm(shape).std())
    mean_size = unit.kwds["scale"] * math.gamma(2 / shape) / math.gamma(1 / shape)
    logs, shocks, news = [math.log(np.mean((Y - mean) ** 2))], [], size * mean_size
    for y in Y:
        logs.append(constant + news + level * logs[-1])
        shocks.append((y - mean) / math.exp(logs[-1] / 2) - premium)
        news = size * abs(shocks[-1]) + sign * shocks[-1]
    return unit.logpdf(shocks) - np.array(logs[1:]) / 2, np.exp(logs[1:])


def with_arma(values):
    """arch y c x ar(1) ma(2)"""
    mean, slope, ar, ma, constant, size, level = values
    structural = Y - mean - slope * X
    errors = innovations(structural[1:] - ar * structural[:-1], np.array([1, 0, ma]), True)[2:]
    variances = [backcast(errors)]
    for square in [variances[0], *errors[:-1] ** 2]:
        variances.append(constant + size * square + level * variances[-1])
    return stats.norm.logpdf(errors, scale=np.sqrt(variances[1:])), variances[1:]


def slopes(function, values):
    return (
        np.array([function(values + step) - function(values - step) for step in 1e-6 * np.eye(len(values))]).T
        / 2e-6
    )


@pytest.mark.parametrize("recursion", [threshold, exponential, with_arma])
def test_the_maximum_and_its_covariance(with_series, recursion):
    session = with_series(y=Y, x=X)
    session.run(f"c = 0.5\nequation eq.{recursion.__doc__}\neq.makegarch h\neq.makegrads(n=scores)")
    values = session.eval("eq.@coefs")
    terms, variances = recursion(values)
    assert session.eval("eq.@logl") == pytest.approx(terms.sum(), rel=1e-12)
    np.testing.assert_allclose(session["h"].dropna(), variances, rtol=1e-11)
    scores = slopes(lambda values: recursion(values)[0], values)
    np.testing.assert_allclose(session["scores"].dropna(), scores, atol=1e-5)
    assert np.abs(scores.sum(axis=0) * session.eval("eq.@stderrs")).max() < 1e-4
    np.testing.assert_allclose(
        session.eval("eq.@stderrs"), np.diag(np.linalg.inv(scores.T @ scores)) ** 0.5, rtol=1e-5
    )


def test_forecasts_of_the_variance(with_series):
    session = with_series(y=Y)
    session.run("smpl 1 390\nequation eq.arch(t, archm=var) y c\neq.makegarch h\neq.makeresids(s) z")
    premium, mean, constant, size, sign, level = session.eval("eq.@coefs")
    error, variance = session["resid"].iloc[389], session["h"].iloc[389]
    assert session["z"].iloc[389] == pytest.approx(error / variance**0.5)
    session.run("smpl 391 400\neq.forecast(n) f se hf\nsmpl @all\neq.fit one one_se one_h")
    expected = [constant + (size + sign * (error < 0)) * error**2 + level * variance]
    for _ in range(9):
        expected.append(constant + (size + sign / 2 + level) * expected[-1])
    np.testing.assert_allclose(session["hf"].dropna(), expected)
    np.testing.assert_allclose(session["se"].dropna(), np.sqrt(expected))
    np.testing.assert_allclose(session["f"].iloc[390:], mean + premium * np.array(expected))
    np.testing.assert_allclose(session["one_h"].iloc[:391], [*session["h"].dropna(), expected[0]])


def test_bollerslev_wooldridge_errors(with_series):
    session = with_series(y=Y, x=X)
    session.run("equation eq.arch(h) y c x ar(1) ma(2)")
    values = session.eval("eq.@coefs")
    variances = np.array(with_arma(values)[1])

    def errors(values):
        structural = Y - values[0] - values[1] * X
        return innovations(structural[1:] - values[2] * structural[:-1], np.array([1, 0, values[3]]), True)[
            2:
        ]

    by_mean = slopes(errors, values) / variances[:, None] ** 0.5
    by_variance = slopes(lambda values: np.log(with_arma(values)[1]), values)
    bread = np.linalg.inv(by_mean.T @ by_mean + by_variance.T @ by_variance / 2)
    scores = slopes(lambda values: with_arma(values)[0], values)
    np.testing.assert_allclose(
        session.eval("eq.@stderrs"), np.diag(bread @ scores.T @ scores @ bread) ** 0.5, rtol=1e-5
    )
