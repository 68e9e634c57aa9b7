"""Least squares and its tests, against NIST, statsmodels, direct algebra and EViews' own results."""

import gzip
import json

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.stats import diagnostic

import evlite
from evlite.language.parser import parse_expression
from evlite.models.coefficients import Formula

COUNT = 80


@pytest.fixture
def data():
    random = np.random.default_rng(3)
    x, z = random.normal(size=COUNT).cumsum() / 3, random.uniform(0.5, 2, COUNT)
    errors = np.convolve(random.normal(size=COUNT + 1), [1, 0.5], "valid") * z
    return {"y": 20 + 2 * x - z + errors, "x": x, "z": z}


@pytest.fixture
def session(data):
    session = evlite.Session()
    session.run(f"wfcreate u {COUNT}")
    for name, values in data.items():
        session[name] = values
    session.run("equation eq.ls y c x z")
    return session


@pytest.fixture
def model(data):
    return sm.OLS(data["y"], np.column_stack([np.ones(COUNT), data["x"], data["z"]]))


def cells(session, view, *places):
    session.run(f"freeze(mode=overwrite, frozen) {view}")
    table = session["frozen"]
    return [table.loc[place] for place in places]


def test_longley_to_nine_digits():
    frame = sm.datasets.longley.load_pandas().data
    session = evlite.Session()
    session.run("wfcreate a 1947 1962")
    for name in frame:
        session[name] = frame[name].to_numpy()
    session.run("equation eq.ls totemp c gnpdefl gnp unemp armed pop year")
    # NIST Statistical Reference Datasets, certified values.
    estimates, errors = np.array(
        [
            (-3482258.63459582, 890420.383607373),
            (15.0618722713733, 84.9149257747669),
            (-0.358191792925910e-01, 0.334910077722432e-01),
            (-2.02022980381683, 0.488399681651699),
            (-1.03322686717359, 0.214274163161675),
            (-0.511041056535807e-01, 0.226073200069370),
            (1829.15146461355, 455.478499142212),
        ]
    ).T
    np.testing.assert_allclose(session.eval("eq.@coefs"), estimates, rtol=1e-9)
    np.testing.assert_allclose(session.eval("eq.@stderrs"), errors, rtol=1e-9)
    summary = [session.eval(f"eq.{name}") for name in ("@se", "@r2", "@f")]
    np.testing.assert_allclose(summary, [304.854073561965, 0.995479004577296, 330.285339234588], rtol=1e-9)


@pytest.mark.parametrize("start", ["500 c(2) 1e-4", "250 c(2) 5e-4"])
def test_nist_misra1a_from_both_starts(start):
    session = evlite.Session()
    session.run("wfcreate u 14")
    session["y"] = (
        np.array([1007, 1473, 1794, 2393, 2961, 3518, 4002, 4482, 5076, 5505, 6101, 6640, 7547, 8178]) / 100
    )
    session["x"] = (
        np.array([776, 1149, 1411, 1908, 2399, 2890, 3328, 3784, 4348, 4773, 5368, 5931, 6891, 7600]) / 10
    )
    session.run(f"param c(1) {start}\nequation eq.ls y = c(1)*(1 - exp(-c(2)*x))")
    np.testing.assert_allclose(session.eval("eq.@coefs"), [2.3894212918e02, 5.5015643181e-04], rtol=1e-8)
    np.testing.assert_allclose(session.eval("eq.@stderrs"), [2.7070075241, 7.2668688436e-06], rtol=1e-7)


def test_statistics_match_statsmodels(session, model):
    fit = model.fit()
    expected = {
        "@rbar2": fit.rsquared_adj,
        "@ssr": fit.ssr,
        "@logl": fit.llf,
        "@aic": fit.aic / COUNT,
        "@schwarz": fit.bic / COUNT,
        "@hq": fit.info_criteria("hqic") / COUNT,
        "@dw": sm.stats.durbin_watson(fit.resid),
        "@fprob": fit.f_pvalue,
        "@pvals": fit.pvalues,
        "@coefcov": fit.cov_params(),
    }
    for name, value in expected.items():
        np.testing.assert_allclose(session.eval(f"eq.{name}"), value, rtol=1e-10, err_msg=name)
    np.testing.assert_allclose(session["resid"], fit.resid, atol=1e-12)


@pytest.mark.parametrize(
    ("options", "kind", "settings"),
    [
        ("cov=white", "HC1", None),
        ("h, nodf", "HC0", None),
        ("cov=hc", "HC2", None),
        ("cov=hc, hctype=hc3", "HC3", None),
        ("cov=hac", "HAC", {"maxlags": 3, "use_correction": True}),
        ("n, covbw=7, nodf", "HAC", {"maxlags": 6, "use_correction": False}),
        ("cov=hac, covkern=trunc, covbw=2, nodf", "HAC", {"maxlags": 2, "kernel": "uniform"}),
        ("cov=cr, crname=block", "cluster", {"groups": np.arange(COUNT) // 7}),
    ],
)
def test_robust_covariances_match_statsmodels(session, model, options, kind, settings):
    session["block"] = np.arange(COUNT) // 7
    session.run(f"eq.ls({options}) y c x z")
    fit = model.fit(cov_type=kind, cov_kwds=settings)
    np.testing.assert_allclose(session.eval("eq.@coefcov"), fit.cov_params(), rtol=1e-10)
    assert session.eval("eq.@robf") == pytest.approx(fit.fvalue)


def test_prewhitened_quadratic_spectral_follows_andrews_and_monahan(session, model):
    scores = model.exog * model.fit().resid[:, None]
    var = np.linalg.lstsq(scores[:-1], scores[1:], rcond=None)[0].T
    white = scores[1:] - scores[:-1] @ var.T
    fits = [sm.OLS(column[1:], column[:-1]).fit() for column in white.T]
    rho, variance = np.array([(fit.params[0], np.mean(fit.resid**2)) for fit in fits]).T
    alpha = np.sum(4 * rho**2 * variance**2 / (1 - rho) ** 8) / np.sum(variance**2 / (1 - rho) ** 4)
    x = np.abs(np.subtract.outer(*[np.arange(len(white))] * 2)) / (1.3221 * (alpha * len(white)) ** 0.2)
    x[x == 0] = np.nan
    kernel = 25 / (12 * np.pi**2 * x**2) * (np.sinc(1.2 * x) - np.cos(1.2 * np.pi * x))
    bread = np.linalg.inv(model.exog.T @ model.exog) @ np.linalg.inv(np.eye(3) - var)
    session.run("eq.ls(cov=hac, covkern=quadspec, covbw=andrews, covlag=1, nodf) y c x z")
    expected = bread @ white.T @ np.nan_to_num(kernel, nan=1) @ white @ bread.T
    np.testing.assert_allclose(session.eval("eq.@coefcov"), expected, rtol=1e-8)


@pytest.mark.parametrize(("kind", "power"), [("istdev", 2), ("ivar", 1), ("stdev", -2), ("var", -1)])
def test_weights_match_statsmodels(session, model, data, kind, power):
    fit = sm.WLS(model.endog, model.exog, weights=data["z"] ** power).fit()
    session.run(f"eq.ls(w=z, wtype={kind}) y c x z")
    np.testing.assert_allclose(session.eval("eq.@tstats"), fit.tvalues)
    np.testing.assert_allclose([session.eval("eq.@r2"), session.eval("eq.@f")], [fit.rsquared, fit.fvalue])
    np.testing.assert_allclose(session["resid"], fit.resid)


@pytest.mark.filterwarnings("ignore:acorr_:FutureWarning")
def test_residual_tests_match_statsmodels(session, model):
    fit = model.fit()
    places = [(5, 2), (5, 5), (4, 2), (4, 5)]
    expected = {
        "auto(3)": diagnostic.acorr_breusch_godfrey(fit, nlags=3),
        "hettest": diagnostic.het_breuschpagan(fit.resid, model.exog),
        "hettest @regs": diagnostic.het_breuschpagan(fit.resid, model.exog),
        "hettest z": diagnostic.het_breuschpagan(fit.resid, model.exog[:, [0, 2]]),
        "hettest(type=white, c)": diagnostic.het_white(fit.resid, model.exog),
    }
    for view, values in expected.items():
        assert cells(session, f"eq.{view}", *places) == pytest.approx(tuple(values)[:4]), view
    scaled = diagnostic.het_breuschpagan(fit.resid, model.exog, robust=False)[:2]
    assert cells(session, "eq.hettest", (6, 2), (6, 5)) == pytest.approx(scaled)
    arch = tuple(diagnostic.het_arch(fit.resid, nlags=2))[:4]
    assert cells(session, "eq.archtest(2)", (4, 2), (4, 5), (3, 2), (3, 5)) == pytest.approx(arch)
    harvey = sm.OLS(np.log(fit.resid**2), model.exog).fit()
    assert cells(session, "eq.hettest(type=harvey)", (6, 2)) == pytest.approx([harvey.ess / 4.934802200])
    box = diagnostic.acorr_ljungbox(fit.resid, [4]).to_numpy()[0]
    assert cells(session, "eq.correl(4)", (9, 6), (9, 7)) == pytest.approx(box)


def test_specification_tests_match_statsmodels(session, model):
    from statsmodels.stats.outliers_influence import variance_inflation_factor

    fit, smaller = model.fit(), sm.OLS(model.endog, model.exog[:, :2]).fit()
    reset = diagnostic.linear_reset(fit, power=3, use_f=True)
    assert cells(session, "eq.reset(2)", (7, 2), (7, 4)) == pytest.approx([reset.fvalue, reset.pvalue])
    dropped = [*fit.compare_f_test(smaller)[:2], fit.compare_lr_test(smaller)[0]]
    assert cells(session, "eq.testdrop z", (8, 2), (8, 4), (9, 2)) == pytest.approx(dropped)
    session.run("equation short.ls y c x")
    assert cells(session, "short.testadd z", (8, 2), (8, 4), (9, 2)) == pytest.approx(dropped)
    after = (np.arange(COUNT) >= 29)[:, None]
    broken = sm.OLS(model.endog, np.hstack([model.exog, after * model.exog])).fit()
    assert cells(session, "eq.chow 30", (6, 2), (6, 5)) == pytest.approx(broken.compare_f_test(fit)[:2])
    assert cells(session, "eq.varinf", (10, 4)) == pytest.approx([variance_inflation_factor(model.exog, 1)])
    assert cells(session, "eq.cinterval .9", (10, 4), (10, 5)) == pytest.approx(fit.conf_int(0.1)[1])


def test_wald_matches_statsmodels_and_the_delta_method(session, model):
    fit = model.fit()
    joint = fit.f_test("x1 = 2, x2 + x1 = 1")
    assert cells(session, "eq.wald c(2)=2, c(3)+c(2)=1", (6, 2), (6, 4)) == pytest.approx(
        [joint.fvalue, joint.pvalue]
    )
    _, a, b = fit.params
    slope = np.array([0, 1 / b, -a / b**2])
    statistic = (a / b + 2) / np.sqrt(slope @ fit.cov_params() @ slope)
    assert cells(session, "eq.wald c(2)/c(3)=-2", (6, 2), (8, 2)) == pytest.approx([statistic, statistic**2])


def test_every_point_of_an_ellipse_has_the_same_p_value(session, model):
    session.run("freeze(picture) eq.cellipse(size=.9) c(2), c(3)")
    outline = session["picture"].panels[0].traces[0]
    for point in list(zip(outline.x, outline.y, strict=True))[::40]:
        assert model.fit().f_test((np.eye(3)[1:], point)).pvalue == pytest.approx(0.1)


def test_static_forecast_errors_match_statsmodels(session, model):
    session.run("smpl 1 60\neq.ls\nsmpl 61 80\neq.fit yhat se")
    prediction = sm.OLS(model.endog[:60], model.exog[:60]).fit().get_prediction(model.exog[60:])
    np.testing.assert_allclose(session["yhat"], [*model.endog[:60], *prediction.predicted_mean])
    np.testing.assert_allclose(session["se"], [*[np.nan] * 60, *prediction.se_obs])


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("periods", ["71 80", "61 62 66 80"])
def test_dynamic_forecast_matches_a_direct_recursion(session, data, whole, periods):
    session.run("smpl 1 60\neq.ls dlog(y) c x log(y(-1)) dlog(y(-3))")
    session.run(f'eq.forecast({"d, " * whole}forcsmpl="{periods}") yhat se')
    rows = [t for a, b in np.reshape(periods.split(), (-1, 2)).astype(int) for t in range(a - 1, b)]

    def path(point):  # four coefficients, then a shock for each period
        logs = np.log(data["y"]).astype(complex)
        for t, shock in zip(rows, point[4:], strict=True):
            logs[t] = (
                logs[t - 1] + point[:4] @ [1, data["x"][t], logs[t - 1], logs[t - 3] - logs[t - 4]] + shock
            )
        return np.diff(logs, prepend=0)[rows] if whole else np.exp(logs[rows])

    point = np.concatenate([session.eval("eq.@coefs"), np.zeros(len(rows))])
    slopes = np.array([path(point + 1e-20j * step).imag / 1e-20 for step in np.eye(len(point))]).T
    covariance = np.eye(len(point)) * session.eval("eq.@se") ** 2
    covariance[:4, :4] = session.eval("eq.@coefcov")
    np.testing.assert_allclose(session["yhat"].iloc[rows], path(point).real, rtol=1e-9)
    np.testing.assert_allclose(session["se"].iloc[rows], np.sqrt(np.diag(slopes @ covariance @ slopes.T)))
    np.testing.assert_array_equal(session["y"], data["y"])


EXPRESSIONS = st.recursive(
    st.sampled_from(["c(1)", "c(1)", "1.5", "c(2)"]),
    lambda parts: (
        st.builds("({} {} {})".format, parts, st.sampled_from("+*/^"), parts)
        | st.builds(
            str.format,
            st.sampled_from(["log(1+{})", "exp(-{})", "@sqrt({})", "abs(-{})", "(2-@sin({}))"]),
            parts,
        )
    ),
    max_leaves=5,
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(EXPRESSIONS)
def test_derivatives_match_differences(text):
    session = evlite.Session()
    session.run("wfcreate u 1\nc(2) = 0.8")

    def at(value, expression):
        session.run(f"c(1) = {value}")
        return session.eval(str(expression))

    formula = Formula(parse_expression(text), ["C(1)", "C(2)"], session.interpreter.series)
    assert formula.jacobian(np.array([0.7, 0.8]))[0, 0] == pytest.approx(
        (at(0.700001, text) - at(0.699999, text)) / 2e-6, rel=1e-6, abs=1e-8
    )


def stored_equations(path):
    content = path.read_bytes()
    page = json.loads(gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content)["_pages"][0]
    return [item for item in page["_objects"] if "specification" in item]


@pytest.mark.parametrize(("file", "least"), [("simple.wf2", 4), ("angola.wf2", 58)])
def test_equations_estimated_by_eviews(shared, file, least):
    session = evlite.Session(quiet=True)
    session.run(f'wfopen "{shared / "workfiles" / file}"')
    compared = 0
    for equation in stored_equations(shared / "workfiles" / file):
        results, names = equation["results"], equation["coef string"].split()
        # The file leaves out a value that is zero.
        stored = {each.get("token"): each.get("value", 0.0) for each in results["summary"]["summary stats"]}
        pairs = list(zip(names, results["data"], strict=True))
        left, right = equation["est string"].split("=", 1)
        session.run(f"smpl {results['est smpl string']}\nparam " + " ".join(f"{n} {v}" for n, v in pairs))
        if session.eval(f"@sumsq({left} - ({right}))") != pytest.approx(stored["@SSR"], rel=1e-8, abs=0):
            continue  # its data were revised after it was estimated
        session.run("param " + " ".join(f"{name} {value * 1.1}" for name, value in pairs))
        session.run(f"equation again.ls {equation['specification']}")
        assert session.eval("again.@coeflist").split() == names
        # Where EViews iterated, it stopped at its tolerance of 1e-4, so evlite's minimum is no higher.
        tolerance = 1e-4 if any("Convergence" in line for line in results["v6 comments"]) else 1e-8
        np.testing.assert_allclose(session.eval("again.@coefs"), results["data"], rtol=tolerance, atol=1e-12)
        assert session.eval("again.@ssr") <= stored["@SSR"] * (1 + 1e-9)
        variance = np.ravel(results["covariance"]["data"])[0]
        assert session.eval("again.@coefcov(1,1)") == pytest.approx(variance, rel=tolerance)
        for token in ("@R2", "@RBAR2", "@SE", "@AIC", "@SC", "@HQ", "@DW", "@F", "@FPROB", "@REGOBS"):
            expected = pytest.approx(stored.get(token, np.nan), rel=tolerance, nan_ok=True)
            assert session.eval(f"again.{token}") == expected, (equation["_name"], token)
        compared += 1
    assert compared >= least
