"""Filters, interpolation and descriptive tables, against statsmodels, scipy, pandas and algebra."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import interpolate, stats

from evlite.numerics.trends import hodrick_prescott

RANDOM = np.random.default_rng(5)
FRAME = pd.DataFrame(RANDOM.normal(size=(40, 3)).cumsum(axis=0) + 30, columns=["x", "y", "z"])
GAPS = FRAME["x"].mask(FRAME.index.isin([0, 5, 6, 7, 20, 39]))


@pytest.fixture
def session(session):
    session.run("wfcreate q 2000 2009")
    for name, values in FRAME.assign(gaps=GAPS).items():
        session[name] = values.to_numpy()
    return session


def block(session, view, rows, columns):
    session.run(f"freeze(mode=overwrite, frozen) {view}")
    return session["frozen"].loc[rows, columns].to_numpy(dtype=float)


def test_hpf_matches_statsmodels_within_the_sample(session):
    from statsmodels.tsa.filters.hp_filter import hpfilter

    session.run("smpl 2001 2009\nx.hpf trend @ cycle")
    cycle, trend = hpfilter(FRAME["x"].to_numpy()[4:], 1600)
    np.testing.assert_allclose(session["trend"], [*[np.nan] * 4, *trend], rtol=1e-11)
    np.testing.assert_allclose(session["cycle"].iloc[4:], cycle, atol=1e-9)


@given(st.lists(st.floats(-100, 100), min_size=1, max_size=12), st.floats(0, 1e5))
def test_the_trend_solves_its_normal_equations(values, smoothing):
    second = np.diff(np.eye(len(values)), 2, axis=0)
    expected = np.linalg.solve(np.eye(len(values)) + smoothing * second.T @ second, values)
    np.testing.assert_allclose(hodrick_prescott(np.array(values), smoothing), expected, atol=1e-7)


def test_endless_smoothing_gives_the_least_squares_line():
    values, time = FRAME["x"].to_numpy(), np.arange(40)
    np.testing.assert_allclose(hodrick_prescott(values, 1e30), np.polyval(np.polyfit(time, values, 1), time))


@pytest.mark.parametrize("in_logs", [False, True])
@pytest.mark.parametrize("kind", ["lin", "cb", "cr", "cs"])
def test_ipolate_matches_scipy(session, kind, in_logs):
    known = np.log(GAPS.dropna()) if in_logs else GAPS.dropna()
    time = np.arange(40)
    if kind == "lin":
        expected = np.interp(time, known.index, known)
    elif kind == "cb":
        expected = interpolate.make_interp_spline(known.index, known, bc_type="natural")(time)
    else:  # a cardinal spline counts known points, not periods
        slopes = np.gradient(known) * 2 * (1 if kind == "cr" else 0.8)
        steps = np.arange(len(known))
        expected = interpolate.CubicHermiteSpline(steps, known, slopes)(np.interp(time, known.index, steps))
    expected[[0, -1]] = np.nan
    name = {"lin": "log"}.get(kind, f"l{kind}") if in_logs else kind
    session.run(f"gaps.ipolate(type={name}, tension=0.2) filled")
    np.testing.assert_allclose(session["filled"], np.exp(expected) if in_logs else expected)


@pytest.mark.parametrize("own_samples", [False, True])
def test_stats_match_scipy(session, own_samples):
    values = FRAME["y"] if own_samples else FRAME["y"][GAPS.notna()]
    expected = [values.mean(), values.median(), values.max(), values.min(), values.std(), stats.skew(values)]
    expected += [stats.kurtosis(values) + 3, *stats.jarque_bera(values), values.sum()]
    expected += [values.var() * (len(values) - 1), len(values)]
    session.run("group g gaps y")
    found = block(session, "g.stats" + "(i)" * own_samples, [*range(6, 13), 14, 15, 17, 18, 20], 3)
    np.testing.assert_allclose(found, expected)


def test_correlograms_match_statsmodels(session):
    from statsmodels.tsa.stattools import acf, ccf, pacf, q_stat

    change = FRAME["x"].diff().dropna()
    correlations = acf(change, nlags=5)[1:]
    expected = np.column_stack([correlations, pacf(change, 5, "ldb")[1:], *q_stat(correlations, 39)])
    np.testing.assert_allclose(block(session, "x.correl(5, d=1)", range(6, 11), range(4, 8)), expected)
    session.run("group g x y")
    both = [ccf(FRAME[a], FRAME[b], adjusted=False)[:3] for a, b in ("xy", "yx")]
    np.testing.assert_allclose(block(session, "g.cross(2)", range(8, 11), [4, 5]).T, both)


def test_covariances_match_pandas(session):
    frame, cells = FRAME.assign(x=GAPS), ([3, 4, 5], [2, 3, 4])
    session.run("group g gaps y z")
    expected = {
        "g.cov": frame.dropna().cov(ddof=0),
        "g.cov(pairwise, df)": frame.cov(),
        "cor gaps y z": frame.dropna().corr(),
        "g.cor(pairwise) rcorr": frame.corr("spearman"),
        "g.cov usscp": frame.dropna().T @ frame.dropna(),
    }
    for view, values in expected.items():
        np.testing.assert_allclose(block(session, view, *cells), values, err_msg=view)


def test_partial_correlations_are_tested_as_in_a_regression(session):
    session.run("group g x y\ng.cor(out=r) corr stat prob @partial z\nequation eq.ls y c x z")
    assert session.eval("rstat(2,1)") == pytest.approx(session.eval("eq.@tstats(2)"))
    np.testing.assert_allclose(
        block(session, "g.cor prob corr", [11, 12], 2), stats.pearsonr(FRAME.x, FRAME.y)
    )


def test_a_kernel_density_matches_scipy(session):
    session.run("x.distdata(dtype=kernel, k=n, b=0.7, ngrid=20) density")
    grid, density = session["density"].T
    assert len(grid) == 20
    np.testing.assert_allclose(density, stats.gaussian_kde(FRAME["x"], 0.7 / FRAME["x"].std())(grid))
