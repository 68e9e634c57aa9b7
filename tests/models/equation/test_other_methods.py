"""tsls, pdl, binary models and recursive least squares, against statsmodels and direct algebra."""

import subprocess
import sys

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

COUNT = 150
RANDOM = np.random.default_rng(11)
Z, W, NOISE = RANDOM.normal(size=(3, COUNT))
X = 3 + 0.5 * Z + 0.3 * W + 0.3 * NOISE
Y = 1 + X**1.5 + NOISE
ONES = np.ones(COUNT)


@pytest.fixture
def session(with_series):
    return with_series(
        y=Y, x=X, z=Z, w=W, b=Y + 2 * RANDOM.permutation(NOISE) > 6, block=np.arange(COUNT) // 5
    )


def test_nonlinear_two_stage_least_squares(session):
    session.run("param c(1) 0 c(2) 1\nequation eq.tsls y = c(1) + x^c(2) @z w")
    basis = np.linalg.qr(np.column_stack([ONES, Z, W]))[0]
    best = optimize.least_squares(lambda c: basis.T @ (Y - c[0] - X ** c[1]), [0, 1], xtol=1e-14, ftol=1e-14)
    np.testing.assert_allclose(session.eval("eq.@coefs"), best.x, rtol=1e-6)
    variance = np.sum((Y - best.x[0] - X ** best.x[1]) ** 2) / (COUNT - 2)
    np.testing.assert_allclose(
        session.eval("eq.@coefcov"), variance * np.linalg.inv(best.jac.T @ best.jac), rtol=1e-5
    )
    assert session.eval("eq.@jstat") == pytest.approx(2 * best.cost / variance)


@pytest.mark.parametrize(("constraint", "zeros"), [(0, []), (1, [-1]), (2, [6]), (3, [-1, 6])])
def test_a_polynomial_lag_is_restricted_least_squares(session, constraint, zeros):
    session.run(f"equation eq.ls y c pdl(x, 5, 3, {constraint}) z\nfreeze(out) eq.output\neq.fit fitted")
    lags = np.arange(6)
    basis = np.vander(lags, 4 - len(zeros)) * np.prod([lags - zero for zero in zeros], axis=0).reshape(-1, 1)
    lagged = np.column_stack([np.roll(X, lag) for lag in lags])
    fit = sm.OLS(Y[5:], np.column_stack([ONES, Z, lagged @ basis])[5:]).fit()
    np.testing.assert_allclose(session["fitted"].iloc[5:], fit.fittedvalues)
    block = session["out"].iloc[-9:-3, 2:4].to_numpy(float)
    errors = np.diag(basis @ fit.cov_params()[2:, 2:] @ basis.T) ** 0.5
    np.testing.assert_allclose(block, np.column_stack([basis @ fit.params[2:], errors]))
    session.run(f"equation iv.tsls y c pdl(x, 5, 3, {constraint}) z @ z pdl(*)")
    np.testing.assert_allclose(session.eval("iv.@coefs"), session.eval("eq.@coefs"))


@pytest.mark.parametrize(
    ("options", "link", "settings"),
    [
        ("d=l, cov=huber", "Logit", {"cov_type": "HC0"}),
        ("d=x", "LogLog", {}),
        (
            "cov=cr, crname=block",
            "Probit",
            {"cov_type": "cluster", "cov_kwds": {"groups": np.arange(COUNT) // 5}},
        ),
    ],
)
def test_binary_models_match_statsmodels(session, options, link, settings):
    session.run(f"equation eq.binary({options}) b c x z\neq.fit p\neq.fit(i) index\neq.makeresids(g) g")
    family = sm.families.Binomial(getattr(sm.families.links, link)())
    model = sm.GLM(session["b"].to_numpy(), np.column_stack([ONES, X, Z]), family)
    fit = model.fit(method="newton", tol=1e-12, **settings)
    np.testing.assert_allclose(session.eval("eq.@coefs"), fit.params, rtol=1e-6)
    np.testing.assert_allclose(session.eval("eq.@stderrs"), fit.bse, rtol=1e-5)
    np.testing.assert_allclose(session["p"], fit.fittedvalues, rtol=1e-5)
    np.testing.assert_allclose(session["index"], model.exog @ fit.params, atol=1e-5)
    np.testing.assert_allclose(session["g"], model.score_factor(fit.params), atol=1e-5)
    session.run(
        f"c = 0\nequation formula.binary({options}) b = c(1) + c(2)*x + c(3)*z\nfreeze(t) eq.testdrop z"
    )
    np.testing.assert_allclose(session.eval("formula.@coefs"), fit.params, rtol=1e-6)
    smaller = sm.GLM(model.endog, model.exog[:, :2], family).fit()
    assert session["t"].loc[7, 2] == pytest.approx(2 * (fit.llf - smaller.llf), rel=1e-6)


def test_recursive_least_squares(session):
    session.run("equation eq.ls y c x\nfreeze(a) eq.rls(r,s)\nfreeze(paths) eq.rls(c,s) c(2)")
    session.run("freeze(q) eq.rls(q)\nfreeze(v) eq.rls(v)\nfreeze(n) eq.rls(n)")
    exog = np.column_stack([ONES, X])
    early, recursive = sm.OLS(Y[:40], exog[:40]).fit(), sm.RecursiveLS(Y, exog).fit()
    saved = [session[name].iloc[39] for name in ("r_c1", "r_c2", "r_c2se", "r_resse")]
    np.testing.assert_allclose(saved, [*early.params, early.bse[1], early.scale**0.5])
    np.testing.assert_allclose(session["r_res"].iloc[2:], recursive.resid_recursive[2:], atol=1e-8)
    for name, path, bounds in (
        ("q", recursive.cusum, recursive._cusum_significance_bounds(0.05)),
        ("v", recursive.cusum_squares, recursive._cusum_squares_significance_bounds(0.05)),
    ):
        traces = session[name].panels[0].traces
        np.testing.assert_allclose(traces[0].y, path, atol=1e-7)
        assert traces[2].y[-1] == pytest.approx(bounds[1][-1], rel=3e-3)  # statsmodels has 0.95 for 0.948


def test_chow_forecast_and_partial_breaks_are_tests_of_dummies(session):
    session.run("equation eq.ls y c x z\nfreeze(ahead) eq.chow(f) 141\nfreeze(part) eq.chow 60 @ c z")
    exog, late = np.column_stack([ONES, X, Z]), (np.arange(COUNT) >= 59)[:, None]
    small = sm.OLS(Y, exog).fit()
    dummies = sm.OLS(Y, np.hstack([exog, np.eye(COUNT)[:, 140:]])).fit()
    expected = [dummies.compare_f_test(small)[0], dummies.compare_lr_test(small)[0]]
    assert session["ahead"].loc[7:8, 2].tolist() == pytest.approx(expected)
    broken = sm.OLS(Y, np.hstack([exog, late * exog[:, [0, 2]]])).fit()
    assert session["part"].loc[6, 2] == pytest.approx(broken.compare_f_test(small)[0])


def test_the_speed_of_an_error_correction_can_change_sign(session):
    """Damped steps alone follow a valley where the speed goes to zero, and the slope to infinity."""
    session.run("equation plain.ls y c x z\nparam c(1) 0 c(2) -0.01 c(3) -300")
    session.run("equation eq.ls y = c(1) + c(2)*(z + c(3)*x)")
    session.run("param c(1) 0 c(2) 0.01 c(3) 300\nequation other.ls y = c(1) + c(2)*(z + c(3)*x)")
    for name in ("eq", "other"):
        assert session.eval(f"{name}.@ssr") == pytest.approx(session.eval("plain.@ssr"), rel=1e-10)


def test_results_do_not_follow_later_changes_to_the_data(session):
    session.run("equation eq.ls y c x\ny = 0\nx = 1\nsmpl 1 5")
    fit = sm.OLS(Y, np.column_stack([ONES, X])).fit()
    assert (session.eval("eq.@r2"), session.eval("eq.@stderrs(2)")) == pytest.approx(
        (fit.rsquared, fit.bse[1])
    )
    session.run("freeze(out) eq.output")
    assert session["out"].loc[4, 1] == "Sample: 1 150"


@pytest.mark.parametrize(
    "command",
    [
        "ls y c pdl(x,4,2,3) ar(1) sma(4)",
        "ls(arma=cls, z) y c ma(1)",
        "tsls y c x ar(1) @ z w",
        "arch(1, 0, egarch, tdist=6, archm=log, starts=3) z c @ w",
        "logit b c x",
    ],
)
def test_each_method_survives_a_workfile(session, tmp_path, command):
    use = "freeze(mode=overwrite, out) eq.output\nshow eq.representations\neq.forecast f"
    session.run(f'equation eq.{command}\nwfsave "{tmp_path / "kept.evwf"}"\n{use}')
    before = session["out"], session["f"]
    session.run(f'wfclose\nwfopen "{tmp_path / "kept.evwf"}"\n{use}')
    assert session["out"].equals(before[0]) and session["f"].equals(before[1])


def test_least_squares_loads_no_kernel():
    program = (
        "wfcreate u 50\\nseries y = nrnd\\nls(arma=cls) y c ma(1)\\nforecast f se\\ntsls y c y(-1) @ y(-2)"
    )
    loaded = "[name for name in sys.modules if 'numba' in name or 'compiled.entries' in name]"
    script = f"import sys, evlite; evlite.Session(quiet=True).run('{program}'); assert not {loaded}, {loaded}"
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_forecast_evaluation(session):
    session.run("equation eq.ls y c x\neq.fit f\nfreeze(t) y.forceval eq w")
    session.run("freeze(last) testadd z\nfreeze(own) eq.testadd z")
    table, fitted = session["t"].set_index(1), session["f"].to_numpy()
    assert table.loc["EQ", 2].tolist() == pytest.approx(
        [sm.OLS(Y - fitted, np.column_stack([ONES, W])).fit().fvalue, np.mean((Y - fitted) ** 2) ** 0.5],
        abs=1e-9,
    )
    paired = stats.ttest_rel((Y - fitted) ** 2, (Y - W) ** 2)
    assert table.loc["Sq Error", 2:3].tolist() == pytest.approx([paired.statistic, paired.pvalue])
    assert session["last"].loc[7, 2] == session["own"].loc[7, 2]


def test_the_keywords_of_hettest(session):
    session.run("equation eq.ls y c x z\nfreeze(t) eq.hettest @white(@regs @drop(z) w) @arch(2 2)")
    squares = session["resid"].to_numpy() ** 2
    columns = np.column_stack([ONES, X, W, X**2, W**2, X * W, np.roll(squares, 2)])
    assert session["t"].loc[4, 2] == pytest.approx(sm.OLS(squares[2:], columns[2:]).fit().fvalue)
