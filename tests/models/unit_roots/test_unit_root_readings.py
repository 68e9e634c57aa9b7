"""The simulated tables against published figures, and options for which no result of EViews is known."""

import csv

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.adfvalues import mackinnoncrit
from statsmodels.tsa.coint_tables import c_sja, c_sjt
from statsmodels.tsa.stattools import adfuller, coint, kpss

from evlite.numerics.unit_roots.distributions import dickey_fuller, johansen

pytestmark = pytest.mark.filterwarnings("ignore:.*returns a plain tuple")

SIZES = (0.01, 0.05, 0.1)


@pytest.mark.parametrize(("terms", "name"), list(enumerate(["n", "c", "ct", "ctt"])))
def test_mackinnons_2010_critical_values_have_their_sizes(terms, name):
    for series in range(1, 13) if terms else [1]:
        for count in (25, 60, 250, 5000):
            law = dickey_fuller("tau", series, terms, count)
            chances = [law.p_value(value) for value in mackinnoncrit(series, name, count)]
            assert chances == pytest.approx(SIZES, abs=0.002), (series, count)


@pytest.mark.parametrize(("case", "order"), [(1, -1), (3, 0), (5, 1)])
def test_published_johansen_critical_values_have_their_sizes(case, order):
    for trends in range(1, 13):
        for test, table in (("trace", c_sjt), ("maximum", c_sja)):
            chances = [johansen(test, trends, case).p_value(value) for value in table(trends, order)[::-1]]
            assert chances == pytest.approx(SIZES, abs=0.004), (test, trends)


def test_one_trend_with_a_drift_is_chi_square():
    for value in np.geomspace(1e-4, 20, 40):
        assert johansen("trace", 1, 3).p_value(value) == pytest.approx(stats.chi2.sf(value, 1), abs=0.001)


def test_johansen_p_values_that_eviews_printed(shared):
    with open(shared / "eviews-results" / "time-series" / "johansen_pvalues.csv") as file:
        for test, trends, statistic, chance in list(csv.reader(file))[1:]:
            law = johansen(test.replace("max", "maximum"), int(trends), 3)
            assert law.p_value(float(statistic)) == pytest.approx(float(chance), abs=0.004)


@pytest.mark.parametrize("kind", ["tau", "z"])
def test_p_values_rise_everywhere(kind):
    for series, terms, count in ((1, 0, 8), (1, 3, 12), (2, 1, 19), (12, 3, 30), (1, 1, 10**6)):
        law = dickey_fuller(kind, series, terms, count)
        chances = [law.p_value(value) for value in np.linspace(law.quantiles[0] - 30, 10, 120)]
        assert np.all(np.diff(chances) >= 0) and chances[0] < 1e-5 and chances[-1] > 0.9999


@pytest.fixture
def walk(session):
    noise = np.random.default_rng(3).normal(size=153)
    session.run("wfcreate u 150")
    session["y"] = values = np.cumsum(noise[3:] - 0.6 * noise[2:-1] + 0.4 * noise[:-3])
    return values


def saved(session, options):
    """The observations, the lags or bandwidth, and the statistic."""
    session.run(f"y.uroot(save=m, {options})")
    return session["m"][:3, 0].tolist()


@pytest.mark.parametrize(("exog", "terms"), [("none", "n"), ("c", "c"), ("trend", "ct")])
@pytest.mark.parametrize(("rule", "peer"), [("info=aic", "AIC"), ("", "BIC"), ("lagmethod=tstat", "t-stat")])
def test_adf_lag_choices(session, walk, exog, terms, rule, peer):
    statistic, _, lags, count, *_ = adfuller(walk, 9, terms, peer)
    assert saved(session, f"{exog}, maxlag=9, {rule}") == pytest.approx([count, lags, statistic])


def test_modified_akaike(session, walk):
    changes, criteria = np.diff(walk), []
    for lags in range(10):
        past = [changes[9 - lag : -lag] for lag in range(1, lags + 1)]
        values, (squares,), *_ = np.linalg.lstsq(np.column_stack([walk[9:-1], *past]), changes[9:])
        tau = values[0] ** 2 * np.sum(walk[9:-1] ** 2) / (squares / 140)
        criteria.append(np.log(squares) + 2 * (lags + tau) / 140)
    assert saved(session, "n, maxlag=9, lagmethod=maic")[1] == np.argmin(criteria)


@pytest.mark.parametrize(("exog", "terms", "alternative"), [("const", 1, -7), ("trend", 2, -13.5)])
def test_gls_detrending(session, walk, exog, terms, alternative):
    powers = np.vander(np.arange(150.0), terms)
    quasi = np.eye(150) - (1 + alternative / 150) * np.eye(150, k=-1)
    detrended = walk - powers @ np.linalg.lstsq(quasi @ powers, quasi @ walk)[0]
    assert saved(session, f"dfgls, exog={exog}, lag=2")[2] == pytest.approx(
        adfuller(detrended, 2, "n", None)[0]
    )


@pytest.mark.filterwarnings("ignore:The test statistic is outside")
def test_kpss_with_a_trend_and_a_given_bandwidth(session, walk):
    statistic, _, _, critical = kpss(walk, "ct", 5)
    assert saved(session, "kpss, t, 5")[2] == pytest.approx(statistic)
    assert session["m"][4:, 0].tolist() == [critical[size] for size in ("1%", "5%", "10%")]


def test_phillips_perron_without_a_correction_is_dickey_fuller(session, walk):
    plain = adfuller(walk, 0, "c", None)[0]
    for options in ("b=0", "hac=qs, b=0", "hac=ar, lag=0"):
        assert saved(session, f"pp, {options}")[2] == pytest.approx(plain)


def test_engle_granger_chooses_its_lags(session, walk):
    session["x"] = other = walk + np.random.default_rng(4).normal(size=150).cumsum() / 3
    session.run("freeze(t) coint(method=eg, trend=linear, lagtype=aic, maxlag=6) y x")
    assert float(session.eval("@val(t(11,2))")) == pytest.approx(
        coint(walk, other, "ct", maxlag=6)[0], abs=1e-6
    )
