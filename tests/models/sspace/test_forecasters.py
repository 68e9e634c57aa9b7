"""Bounds, new data, news, evaluation, parameter uncertainty and impulse responses."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize
from scipy.signal import lfilter
from sspaces import LOCAL_LEVEL, define, frozen, notes, on_arrays, opened

import evlite


def nile_deviance(variances, y):
    """Minus the exact diffuse log likelihood of the local level, from the differences' dense covariance."""
    changes, (noise, drift) = np.diff(y), variances
    covariance = (2 * noise + drift) * np.eye(99) - noise * (np.eye(99, k=1) + np.eye(99, k=-1))
    quadratic = changes @ np.linalg.solve(covariance, changes)
    return (99 * np.log(2 * np.pi) + np.linalg.slogdet(covariance)[1] + quadratic) / 2


@pytest.mark.parametrize(
    "options", ["", ", optmethod=newton", ", optmethod=opg, optstep=dogleg", ", starts=20"]
)
@pytest.mark.parametrize("limits", [(8, None), (None, 6), (5, 9)])
def test_a_bounded_fit_is_scipys(limits, options):
    session = opened(
        "nile.csv", [*LOCAL_LEVEL, "@bounds c(2) {} {} c(1) na 20".format(*(x or "na" for x in limits))]
    )
    session.run(f"ss.ml(init=exact, covinfo=hessian{options})")
    y = session["volume"].to_numpy()
    peer = minimize(
        lambda c: nile_deviance(np.exp(c), y), [9, 7], bounds=[(None, 20), limits], tol=1e-14, jac="3-point"
    )
    assert session.eval("ss.@converged") and session.eval("ss.@logl") == pytest.approx(-peer.fun, abs=1e-8)
    assert session.eval("ss.@coefs") == pytest.approx(peer.x, abs=1e-4)
    binds = None in limits
    assert np.isnan(session.eval("ss.@stderrs(2)")) == binds == ("On a bound: C(2)" in notes(session))
    assert ("on bound" in frozen(session, "ss.output").to_numpy()) == binds
    if binds:
        low, middle, high = (nile_deviance(np.exp(peer.x + [h, 0]), y) for h in (-1e-3, 0, 1e-3))
        assert session.eval("ss.@stderrs(1)") == pytest.approx(
            1e-3 / np.sqrt(low - 2 * middle + high), rel=1e-3
        )
    if "starts" in options:
        tried = session.eval("ss.@starts")[:, [5, 7]]
        assert (limits[0] or -np.inf) <= tried.min() and tried.max() <= (limits[1] or np.inf)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("c(1) 0", "a lower and an upper"),
        ("c(5) 0 1", "not a coefficient of the model"),
        ("c(1) 2 1", "not below"),
    ],
)
def test_bad_bounds(line, message):
    with pytest.raises(evlite.EvliteError, match=message):
        opened("nile.csv", [*LOCAL_LEVEL, f"@bounds {line}"]).run("ss.ml")


def test_refilter_keeps_the_estimates_and_takes_the_new_sample(tmp_path):
    session = opened("nile.csv", LOCAL_LEVEL)
    session.run("smpl 1871 1950\nss.ml(init=exact)\nc = 0\nsmpl @all\nss.refilter longer")
    session.run(
        f'wfsave "{tmp_path / "a.evwf"}"\nwfopen "{tmp_path / "a.evwf"}"\nlonger.makestates(t=filt) f'
    )
    variances = np.exp(session.eval("ss.@coefs"))
    assert session.eval("longer.@logl") == pytest.approx(
        -nile_deviance(variances, session["volume"].to_numpy())
    )
    assert np.array_equal(session.eval("longer.@coefcov"), session.eval("ss.@coefcov"))
    assert session["f"].iloc[-1] == pytest.approx(session.eval("longer.@final_state(1)"))
    assert (session.eval("ss.@smpl"), session.eval("longer.@smpl")) == ("1871 1950", "1871 1970")


@pytest.fixture(scope="module")
def vintages():
    """statsmodels' mixed-frequency factor model on two vintages, and the same matrices as an sspace."""
    rng, months = np.random.default_rng(0), pd.period_range("2010-01", periods=60, freq="M")
    factor = lfilter([1], [1, -0.7], rng.normal(size=60))
    new = pd.DataFrame(factor[:, None] + rng.normal(size=(60, 4)), months, ["a", "b", "e", "q"])
    new.loc[months.month % 3 != 0, "q"] = new.iloc[-1, 1:] = np.nan
    old = new.copy()
    old.iloc[-1] = old.iloc[-2, 1:] = old.iloc[-4, 3] = np.nan
    old.iloc[-5, 0] += 0.5
    model = sm.tsa.DynamicFactorMQ(old, k_endog_monthly=3, standardize=False)
    before = model.smooth(model.start_params)
    design, transition, selection, shocks = (
        model[name] for name in ("design", "transition", "selection", "state_cov")
    )
    noise = (selection @ shocks @ selection.T).diagonal()

    def total(row, lag):
        return " + ".join(f"{value:.17g}*s{j}{lag}" for j, value in enumerate(row) if value)

    session = evlite.Session.from_frame(new.join(old.add_suffix("_old")), quiet=True)
    lines = [f"{name} = {total(row, '')}" for name, row in zip(new, design, strict=True)]
    define(
        session,
        lines
        + [f"@state s{i} = {total(row, '(-1)')} + [var={noise[i]:.17g}]" for i, row in enumerate(transition)],
    )
    session.run("ss.ml")
    after = sm.tsa.DynamicFactorMQ(new, k_endog_monthly=3, standardize=False).smooth(model.start_params)
    return session, before, after


def test_news_is_statsmodels(vintages):
    session, before, after = vintages
    peer = after.news(before, impact_date="2014-12", impacted_variable="q", comparison_type="previous")
    table = frozen(session, "ss.news q 2014m12 @old *_old")
    releases = table.iloc[4:8, 2:].to_numpy(float)
    old, revisions, total, new = table.iloc[9:13, 6].to_numpy(float)
    expected = [
        peer.update_realized,
        peer.update_forecasts,
        peer.news,
        peer.weights.xs("q", axis=1, level=1).iloc[:, 0],
    ]
    np.testing.assert_allclose(releases[:, :4].T, expected, atol=1e-8)
    parts = (
        peer.prev_impacted_forecasts,
        peer.revision_impacts,
        peer.update_impacts,
        peer.post_impacted_forecasts,
    )
    np.testing.assert_allclose([old, revisions, total, new], [part["q"].iloc[0] for part in parts], atol=1e-8)
    assert (old + revisions + releases[:, 4].sum(), abs(revisions) > 1e-5) == (
        pytest.approx(new, abs=1e-12),
        True,
    )
    assert frozen(session, "ss.news(g) q @old *_old").panels[0].traces[0].y[-1] == pytest.approx(new - old)


def test_weights_and_contributions_are_statsmodels(vintages):
    from statsmodels.tsa.statespace.tools import compute_smoothed_state_weights

    session, _, after = vintages
    expected = compute_smoothed_state_weights(after, compute_t=[30])[0][0, :, 0]
    np.testing.assert_allclose(
        frozen(session, "ss.weights s0 2012m07").iloc[2:, 1:].to_numpy(float), expected, atol=1e-8
    )
    parts = after.get_smoothed_decomposition()[0].iloc[:60].T.groupby(level=0).sum().T
    session.run("ss.makecontribs(n=parts) s0 from_*")
    np.testing.assert_allclose(session["parts"].iloc[:, :4], parts[["a", "b", "e", "q"]], atol=1e-8)


@pytest.mark.parametrize("init", ["eviews", "exact"])
def test_news_adds_up_with_diffuse_states_constants_and_correlated_errors(init):
    y = np.random.default_rng(0).normal(size=(2, 30)).cumsum(axis=1)
    lines = ["a = 3 + l + [ename=u, var=1]", "log(b) = l/2 + [ename=w, var=2]", "@evar cov(u, w) = 0.8"]
    session = on_arrays(
        [*lines, "@state l = 0.1 + l(-1) + [var=4]"], a=y[0], b=np.exp(y[1]), a0=y[0], b0=np.exp(y[1])
    )
    session.run(
        f"smpl 1 25\nss.ml(init={init})\nsmpl 1 28\na0(28) = na\nb0(27) = na\nb0(28) = na\nb0(20) = 1"
    )
    old, revisions, releases, new = (
        frozen(session, "ss.news log(b) 30 @old a0 b0").iloc[-5:-1, 6].to_numpy(float)
    )
    session.run("ss.refilter\nsmpl 29 30\nss.forecast @signal af bf")
    assert [old + revisions + releases, new] == pytest.approx([session["bf"].iloc[-1]] * 2, abs=1e-9)


@pytest.mark.parametrize(("window", "every"), [(0, 0), (0, 4), (40, 1)])
def test_evaluation_is_the_loop_written_out(window, every):
    session = opened("nile.csv", LOCAL_LEVEL)
    session.run("smpl 1871 1950\nss.ml\ncopy ss loop\nsmpl 1958 1969")
    table = frozen(
        session, f"ss.evaluate(h=3, window={window}, every={every}, level=0.6) @signal f @state now"
    )
    y, errors, states = session["volume"].to_numpy(), [], []
    for index, origin in enumerate(range(87, 99)):
        step = "loop.ml" if every and index % every == 0 else "loop.refilter"
        session.run(f"smpl {1871 + (origin + 1 - window if window else 0)} {1871 + origin}\n{step}")
        session.run(
            f"loop.makestates(t=filt) g\nsmpl {1872 + origin} 1970\nloop.forecast @signal m @signalse s"
        )
        states.append(session["g"].iloc[origin])
        for t in range(origin + 1, min(origin + 4, 100)):
            errors.append((t - origin, y[t] - session["m"].iloc[t], session["s"].iloc[t], y[t] - y[origin]))
    for horizon in (1, 2, 3):
        _, own, se, walk = np.abs([each for each in errors if each[0] == horizon]).T
        rmse, walk_rmse = np.sqrt(np.mean([own**2, walk**2], axis=1))
        expected = [
            len(own),
            rmse,
            own.mean(),
            np.mean(own < 0.8416212 * se),
            walk_rmse,
            walk.mean(),
            rmse / walk_rmse,
        ]
        assert table.loc[6 + horizon, 3:].tolist() == pytest.approx(expected, rel=1e-6)
    assert session["now"].dropna().tolist() == pytest.approx(states, rel=1e-6)
    assert session["f_2"].dropna().tolist() == pytest.approx(states[:-1], rel=1e-6)


def test_bands_add_the_variance_that_the_coefficients_cause():
    """With known variances the state is linear in the slope, so Hamilton's sum has a closed form."""
    x, noise = np.random.default_rng(0).normal(size=(2, 12))
    session = on_arrays(["y = c(1)*x + a + [var=1]", "@state a = [var=3]"], x=x, y=x + 2 * noise)
    session.run("ss.ml(covinfo=hessian)")
    for name in ("first", "second"):
        session.run(f"rndseed 1\nss.makestates(t=smoothse, draws=1500) {name}")
    assert session["first"].equals(session["second"])
    np.testing.assert_allclose(session["first"] ** 2 - 0.75, (0.75 * x) ** 2 * 4 / (x @ x), rtol=0.1)
    session.run("smpl 12 12\nss.forecast(draws=1500) @signalse se")
    assert session["se"].iloc[-1] ** 2 - 4 == pytest.approx(x[-1] ** 2 * 4 / (x @ x), rel=0.1)


@pytest.mark.parametrize(("kind", "orthogonal"), [("unit", False), ("chol", True)])
def test_impulse_responses_are_statsmodels(kind, orthogonal):
    y = np.random.default_rng(0).normal(size=(20, 2))
    peer = sm.tsa.VARMAX(y, order=(1, 0), trend="n")
    expected = peer.impulse_responses([0.5, 0.2, -0.3, 0.7, 2, 1, 3], 7, 0, orthogonalized=orthogonal)
    lines = [
        "y = a + [var=9]",
        "w = b",
        "@ename u v",
        "@evar var(u) = 4",
        "@evar cov(u, v) = 2",
        "@evar var(v) = 10",
    ]
    states = ["@state a = 0.5*a(-1) + 0.2*b(-1) + u", "@state b = 0.7*b(-1) - 0.3*a(-1) + v"]
    session = on_arrays(lines + states, y=y[:, 0], w=y[:, 1])
    table = frozen(session, f"ss.impulse(8, t, imp={kind}, matbys=kept) y b @ u")
    np.testing.assert_allclose(table.iloc[2:, 1:].to_numpy(float), expected, atol=1e-12)
    assert np.array_equal(session["kept"], table.iloc[2:, 1:].to_numpy(float))
    assert frozen(session, "ss.impulse(3, t, a) y @ y").iloc[2:, 1].tolist() == [3, 3, 3]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("news level", "old vintage"),
        ("news levl @old volume", "Did you mean level"),
        ("news level @old *_gone", "VOLUME_GONE is not defined"),
        ("weights level 1880", "before the estimation sample"),
        ("evaluate(level=2)", "between 0 and 1"),
        ("impulse @ nothing", "They are VOLUME, LEVEL"),
        ("makestates(draws=10) s", "only standard errors"),
    ],
)
def test_mistakes(statement, message):
    session = opened("nile.csv", LOCAL_LEVEL)
    with pytest.raises(evlite.EvliteError, match=message):
        session.run(f"smpl 1900 1970\nss.ml\nss.{statement}")
