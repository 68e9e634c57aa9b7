"""ARMA terms, against dense Gaussian algebra and plain recursions."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, signal, stats
from statsmodels.tsa.arima.model import ARIMA

from evlite.numerics.regression.arma import Arma, Term, innovation_slopes, innovations

COUNT = 120
RANDOM = np.random.default_rng(5)
X = RANDOM.normal(size=COUNT)
Y = 2 + X + signal.lfilter(np.convolve([1, 0.4], [1, 0, 0, 0, 0.5]), [1, -0.6], RANDOM.normal(size=COUNT))


def autocovariances(ar, ma):
    weights = signal.lfilter(ma, ar, np.eye(1, 3000)[0])
    return linalg.toeplitz([weights[lag:] @ weights[: 3000 - lag] for lag in range(COUNT)])


def seasonal(values):
    _, _, ar, sar, ma, sma, variance = values
    polynomials = np.convolve([1, -ar], [1, 0, 0, 0, -sar]), np.convolve([1, ma], [1, 0, 0, 0, sma])
    return Y - values[0] - values[1] * X, variance * autocovariances(*polynomials)


def test_the_exact_likelihood_with_seasonal_terms_and_a_gap(with_series):
    session = with_series(y=np.where(np.arange(COUNT) == 50, np.nan, Y), x=X)
    session.run("smpl 1 100\nequation eq.ls y sma(4) ma(1) c sar(4) x ar(1)")
    assert session.eval("eq.@coeflabels") == "C X AR(1) SAR(4) MA(1) SMA(4) SIGMASQ"
    values, used = session.eval("eq.@coefs"), np.delete(np.arange(100), 50)

    def likelihood(values):
        errors, covariance = seasonal(values)
        return stats.multivariate_normal.logpdf(errors[used], cov=covariance[np.ix_(used, used)])

    assert session.eval("eq.@logl") == pytest.approx(likelihood(values), rel=1e-11)
    assert all(
        likelihood(values + step) < likelihood(values) for step in 1e-4 * np.vstack([np.eye(7), -np.eye(7)])
    )

    errors, covariance = seasonal(values)
    session.run("eq.makeresids e\neq.fit one\nsmpl 101 120\neq.forecast f\neq.forecast(s) structural")
    scaled = np.linalg.solve(np.linalg.cholesky(covariance[np.ix_(used, used)] / values[-1]), errors[used])
    np.testing.assert_allclose(session["e"].dropna(), scaled, atol=1e-10)
    np.testing.assert_allclose(session["resid"].dropna(), scaled, atol=1e-10)
    expected = covariance[100:, used] @ np.linalg.solve(covariance[np.ix_(used, used)], errors[used])
    np.testing.assert_allclose(session["f"].iloc[100:], (Y - errors)[100:] + expected)
    np.testing.assert_allclose(session["structural"].iloc[100:], (Y - errors)[100:])
    one_step = covariance[9, :9] @ np.linalg.solve(covariance[:9, :9], errors[:9])
    assert session["one"].iloc[9] == pytest.approx(Y[9] - errors[9] + one_step)


def test_gls_minimises_the_generalised_squares(with_series):
    session = with_series(y=Y)
    session.run("equation eq.ls(arma=gls) y c ar(1)")

    def squares(values):
        return (Y - values[0]) @ np.linalg.solve(autocovariances([1, -values[1]], [1]), Y - values[0])

    values = session.eval("eq.@coefs")
    assert session.eval("eq.@ssr") == pytest.approx(squares(values))
    assert all(squares(values + step) > squares(values) for step in 1e-4 * np.vstack([np.eye(2), -np.eye(2)]))


def test_a_noninvertible_maximum_is_mirrored(with_series):
    session = with_series(y=Y)
    session.run(
        "equation usual.ls y c ma(1)\nparam c(2) 2.5 c(3) 0.5\nequation other.ls(armastart=user) y c ma(1)"
    )
    np.testing.assert_allclose(session.eval("other.@coefs"), session.eval("usual.@coefs"), rtol=1e-6)


@given(st.lists(st.floats(-0.6, 0.6), min_size=3, max_size=3), st.booleans())
def test_slopes_through_the_backcast_match_differences(values, backcasts):
    arma, values = Arma([Term("ma", 1, 1), Term("sma", 3, 2)]), np.array(values)

    def errors(values):
        return innovations(Y[:15] - values[0] * X[:15], arma.polynomial("ma", values), backcasts)[4:]

    direct = np.outer(-X[:15], [1, 0, 0])
    polynomial, slopes = arma.polynomial("ma", values), arma.slopes("ma", values)
    expected = np.array([errors(values + step) - errors(values - step) for step in 1e-6 * np.eye(3)]).T / 2e-6
    found = innovation_slopes(Y[:15] - values[0] * X[:15], direct, polynomial, slopes, backcasts)
    np.testing.assert_allclose(found, expected, atol=1e-6)


def test_conditional_terms_in_a_formula_and_their_forecasts(with_series):
    session = with_series(y=Y, x=X)
    session.run("smpl 1 100\nequation listed.ls(arma=cls) y c x ar(1) ma(1)")
    session.run("c = 0.1\nequation eq.ls y = c(1) + c(2)*x + [ar(1)=c(3), ma(1)=c(4)]")
    a, b, rho, theta = session.eval("eq.@coefs")
    np.testing.assert_allclose([a, b, rho, theta], session.eval("listed.@coefs"), rtol=1e-6)
    assert session.eval("listed.@esteq") == "Y = C(1) + C(2)*X + [AR(1)=C(3),MA(1)=C(4),BACKCAST=2]"

    residuals = session["resid"].to_numpy()
    session.run("eq.fit static\nsmpl 101 103\neq.forecast f se")
    np.testing.assert_allclose(session["static"].iloc[1:100], (Y - residuals)[1:100])
    first = rho * (Y[99] - a - b * X[99]) + theta * residuals[99]
    np.testing.assert_allclose(session["f"].iloc[100:103], a + b * X[100:103] + first * rho ** np.arange(3))
    weights = np.array([1, rho + theta, rho * (rho + theta)])
    np.testing.assert_allclose(
        session["se"].iloc[100:103], session.eval("eq.@se") * np.cumsum(weights**2) ** 0.5
    )


def test_ar_terms_stay_within_a_cross_section(session):
    session.run("wfcreate a 2001 2020 6\nseries y = nrnd + @crossid\nequation eq.ls y c ar(1)")
    session.run("equation lag.ls y c y(-1)")
    assert session.eval("eq.@regobs") == 6 * 19
    assert session.eval("eq.@coefs(2)") == pytest.approx(session.eval("lag.@coefs(2)"))


def test_the_arma_view_follows_the_closed_forms(with_series):
    session = with_series(y=Y)
    session.run("equation eq.ls(arma=cls) y c ar(1) ma(1)")
    _, rho, theta = session.eval("eq.@coefs")
    for kind in ("root", "acf", "imp", "freq"):
        session.run(f"freeze(t_{kind}) eq.arma(type={kind}, t, save={kind}, hrz=3, imp=2)")
        session.run(f"freeze(g_{kind}) eq.arma(type={kind})")
    assert (session["root_ar"][0, 0], session["root_ma"][0, 0]) == pytest.approx((rho, -theta))
    first = (1 + rho * theta) * (rho + theta) / (1 + 2 * rho * theta + theta**2)
    np.testing.assert_allclose(session["acf"][:, 2], [1, first, first * rho, first * rho**2])
    np.testing.assert_allclose(session["imp"][:, 1], [2, 2 * (rho + theta), 2 * rho * (rho + theta)])
    assert session["imp"][1, 2] == pytest.approx(2 * session.eval("eq.@coefcov")[1:, 1:].sum() ** 0.5)
    assert session["freq"][0, 1] == pytest.approx(
        (session.eval("eq.@se") * (1 + theta) / (1 - rho)) ** 2 / (2 * np.pi)
    )


def test_autoarma_keeps_the_model_with_the_least_criterion(with_series):
    session = with_series(y=np.exp(np.cumsum(0.03 + 0.02 * (Y - X - 2))))
    session.run(
        "smpl 1 110\nfreeze(summary) y.autoarma(maxar=1, maxma=1, select=sic, forclen=5, eqname=best) f"
    )
    texts = [f"DLOG(Y) C {terms}".strip() for terms in ("AR(1)", "MA(1)", "AR(1) MA(1)")]
    scores = [session.run(f"equation eq.ls {text}") or session.eval("eq.@schwarz") for text in texts]
    assert session.eval("best.@spec") == texts[np.argmin(scores)]
    session.run(
        "smpl 111 115\nbest.forecast again\nsmpl 1 110\ny.autoarma(maxar=1, maxma=0, avg=uni, forclen=5) mean"
    )
    np.testing.assert_allclose(session["f"], session["again"])
    session.run(
        "equation a.ls dlog(y) c\nequation b.ls dlog(y) c ar(1)\nsmpl 111 115\na.forecast fa\nb.forecast fb"
    )
    np.testing.assert_allclose(session["mean"], (session["fa"] + session["fb"]) / 2)


def test_the_airline_model(session):
    session.run(f'wfopen "{Path(__file__).parents[3] / "workfiles/airline.csv"}"')
    session.run("equation eq.ls dlog(passengers, 1, 12) ma(1) sma(12)")
    changes = session.eval("dlog(passengers, 1, 12)").dropna().to_numpy()
    peer = ARIMA(changes, order=(0, 0, 1), seasonal_order=(0, 0, 1, 12), trend="n")
    assert session.eval("eq.@logl") == pytest.approx(peer.loglike(session.eval("eq.@coefs")), rel=1e-9)
    np.testing.assert_allclose(session.eval("eq.@coefs"), peer.fit().params, rtol=2e-3)
