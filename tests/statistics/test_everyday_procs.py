"""smooth, pcomp, teststat and ipolate against peers, direct algebra and the figures in EViews' help."""

import numpy as np
import pytest
from scipy import stats

import evlite


def session_with(page, **series):
    session = evlite.Session()
    session.run(f"wfcreate {page}")
    for name, values in series.items():
        session[name] = np.asarray(values, dtype=float)
    return session


def cells(session, view, *places):
    session.run(f"freeze(mode=overwrite, out) {view}")
    return [session.eval(f"out.@val({row}, {column})") for row, column in places]


@pytest.fixture
def seasonal():
    noise = np.random.default_rng(1).normal(size=24)
    return (50 + np.arange(24) + noise.cumsum()) * np.tile([0.8, 1.1, 1.2, 0.9], 6)


def test_single_and_double_smoothing_follow_their_recursions(seasonal):
    session = session_with("u 26", y=[*seasonal, np.nan, np.nan])
    session.run("y.smooth(d, 0.3) twice \n y.smooth(s, 0.3) once")
    levels = [seasonal[:12].mean()]
    slope, intercept = np.polyfit(np.arange(1, 13), seasonal[:12], 1)
    single, double = intercept - slope * 0.7 / 0.3, intercept - 2 * slope * 0.7 / 0.3
    for y in seasonal:
        levels.append(0.3 * y + 0.7 * levels[-1])
        single = 0.3 * y + 0.7 * single
        double = 0.3 * single + 0.7 * double
    assert session["once"].to_numpy() == pytest.approx([*levels, levels[-1]])
    assert session["resid"].to_numpy()[:24] == pytest.approx(seasonal - levels[:-1])
    assert session["twice"].iloc[-1] == pytest.approx(2 * single - double + 2 * (single - double) * 0.3 / 0.7)


@pytest.mark.parametrize("method", ["a", "m"])
def test_holt_winters_follows_its_recursion(seasonal, method):
    session = session_with("q 2001 2007", y=[*seasonal, *[np.nan] * 4])
    remove, combine = (np.divide, np.multiply) if method == "m" else (np.subtract, np.add)
    trend, *factors = cells(
        session, f"y.smooth({method}, 0, 0, 0) fixed", *((row, 5) for row in range(15, 20))
    )
    assert trend == pytest.approx((seasonal[-4:].mean() - seasonal[:4].mean()) / 20)
    assert np.mean(factors) == pytest.approx(float(method == "m"))
    level = seasonal[:4].mean() - 2 * trend
    for y in seasonal:
        before, level = level, 0.4 * remove(y, factors[-4]) + 0.6 * (level + trend)
        trend = 0.2 * (level - before) + 0.8 * trend
        factors.append(0.3 * remove(y, level) + 0.7 * factors[-4])
    session.run(f"y.smooth({method}, 0.4, 0.2, 0.3) f")
    assert session["f"].to_numpy()[24:] == pytest.approx(
        combine(level + trend * np.arange(1, 5), factors[-4:])
    )


def test_estimated_weights_beat_their_neighbours(seasonal):
    session = session_with("q 2001 2006", y=seasonal)
    *weights, least = cells(session, "y.smooth(m) f", (8, 5), (9, 5), (10, 5), (11, 5))
    for step in np.vstack([np.eye(3), -np.eye(3)]) / 100:
        near = ", ".join(f"{weight:.2f}" for weight in np.clip(weights + step, 0, 1))
        assert cells(session, f"y.smooth(m, {near}) f", (11, 5))[0] >= least


def test_components_reproduce_the_published_stock_returns():
    """Johnson and Wichern's five stocks, with the signs that EViews prints."""
    lower = np.zeros((5, 5))
    lower[np.tril_indices(5, -1)] = [
        0.576924, 0.508656, 0.598384, 0.386721, 0.389519, 0.436101, 0.462178, 0.321953, 0.425627, 0.523529,
    ]  # fmt: skip
    noise = np.random.default_rng(0).normal(size=(100, 5))
    data = np.linalg.qr(noise - noise.mean(axis=0))[0] @ np.linalg.cholesky(lower + lower.T + np.eye(5)).T
    session = session_with(
        "u 100", **{f"x{index}": 3 + column * (index + 1) for index, column in enumerate(data.T)}
    )
    session.run("group g x?")
    assert cells(session, "g.pcomp(eigvec=v)", (12, 2), (16, 2)) == pytest.approx(
        [2.856487, 0.343004], abs=2e-6
    )
    assert session["v"][0] == pytest.approx([0.463541, -0.240850, -0.613357, 0.381373, -0.453288], abs=1e-5)
    session.run("g.makepcomp a b \n g.makepcomp(scale=normscore, cpnorm) unit \n g.makepcomp(cov=cov) raw")
    assert np.cov(session["a"], session["b"], ddof=0) == pytest.approx(
        np.diag([2.856487, 0.809118]), abs=2e-6
    )
    assert session.eval("@sumsq(unit)") == pytest.approx(1)
    assert session["raw"].var(ddof=0) == pytest.approx(np.linalg.eigvalsh(np.cov(session["g"].T, ddof=0))[-1])
    session.run("sym s = @cor(g) \n freeze(e) s.eigen(eigval=roots) \n freeze(fig) g.pcomp(out=biplot) 1 2 3")
    assert session["roots"][0] == pytest.approx(2.856487, abs=2e-6)
    assert len(session.interpreter.get("fig").panels) == 2


def test_simple_hypotheses_agree_with_scipy():
    x = np.random.default_rng(2).normal(0.4, 1, 40).round(1)
    session = session_with("u 40", x=x)
    assert cells(session, "x.teststat(mean=0.1)", (11, 3), (11, 4)) == pytest.approx(
        stats.ttest_1samp(x, 0.1)[:2]
    )
    ratio = 39 * x.var(ddof=1) / 2
    assert cells(session, "x.teststat(var=2)", (10, 3), (10, 4)) == pytest.approx(
        [ratio, stats.chi2.cdf(ratio, 39)]
    )
    sign = stats.binomtest((x > 0).sum(), (x != 0).sum()).pvalue
    ranks = stats.wilcoxon(x, correction=True, method="approx").pvalue
    assert cells(session, "x.teststat(med=0)", (10, 4), (12, 4)) == pytest.approx([sign, ranks])


def test_catmull_rom_gives_the_figures_in_the_help():
    session = session_with("u 7", x=[-1, -0.8, np.nan, -0.4, np.nan, np.nan, -1.2])
    session.run("x.ipolate(type=cr) y")
    assert session["y"].to_numpy()[[2, 4, 5]] == pytest.approx([-0.475, -0.60741, -0.90370], abs=5e-6)


def test_boosting_filters_the_cycle_again(seasonal):
    session = session_with("q 2001 2006", y=seasonal)
    session.run("y.hpf t1 @ c1 \n c1.hpf t2 \n y.hpf(m=2) boosted")
    assert session["boosted"].to_numpy() == pytest.approx((session["t1"] + session["t2"]).to_numpy())
