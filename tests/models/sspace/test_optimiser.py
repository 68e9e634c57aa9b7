"""Searching, its verdicts, its covariances and its diagnoses."""

import re

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize
from sspaces import LOCAL_LEVEL, define, frozen, notes, on_arrays, opened

import evlite

NILE_OPTIMUM = [9.600354, 7.348699]


@pytest.mark.parametrize("step", ["marquardt", "dogleg", "linesearch"])
@pytest.mark.parametrize("method", ["bfgs", "newton", "opg"])
@pytest.mark.parametrize("start", [(0, 0), (10, -40), (-40, 10), (30, 30), (-10, -10), (10, -2318)])
def test_every_method_leaves_the_plateaus(start, method, step):
    session = opened("nile.csv", LOCAL_LEVEL)
    session.run(f"param c(1) {start[0]} c(2) {start[1]}\nss.ml(optmethod={method}, optstep={step})")
    assert session.eval("ss.@converged")
    assert session.eval("ss.@coefs") == pytest.approx(NILE_OPTIMUM, abs=2e-5)


def test_methods_and_steps_take_different_paths():
    ends = set()
    for method in ("bfgs", "newton", "opg"):
        for step in ("marquardt", "dogleg", "linesearch"):
            session = opened(
                "nile.csv", ["volume = level + [var=c(1)]", "@state level = level(-1) + [var=c(2)]"]
            )
            session.run(f"param c(1) 90000 c(2) 30000\nss.ml(optmethod={method}, optstep={step}, m=6)")
            ends.add(tuple(session.eval("ss.@coefs").round(6)))
    assert len(ends) == 9


@pytest.mark.parametrize("scale", [1e-8, 1e-3, 1e6])
@pytest.mark.parametrize("variance", ["exp(c({}))", "c({})^2", "c({})"])
def test_any_units_and_any_form_of_variance(scale, variance):
    lines = [
        f"y = level + [var={variance.format(1)}]",
        f"@state level = level(-1) + [var={variance.format(2)}]",
    ]
    session = opened("nile.csv", lines)
    session.run(f"series y = volume*{scale}\nss.ml(init=exact)")
    assert session.eval("ss.@converged")
    assert session.eval("ss.@logl") == pytest.approx(-632.5456 - 99 * np.log(scale), abs=1e-4)


@pytest.mark.parametrize("seed", range(40))
def test_convergence_means_a_maximum(seed):
    """Variances near 1 put the maximum near, and sometimes on, the kink in EViews' kappa."""
    rng = np.random.default_rng(seed)
    session = on_arrays(LOCAL_LEVEL, volume=rng.normal(size=25).cumsum() + rng.normal(size=25))
    session.run("ss.ml")
    assert session.eval("ss.@converged")
    best, found = session.eval("ss.@logl"), session.eval("ss.@coefs")
    for step in rng.normal(size=(8, 2)) * 1e-3:
        session.run("param c(1) {} c(2) {}\nss.ml(m=0)".format(*(found + step)))
        assert session.eval("ss.@logl") < best + 1e-6


def test_regression_covariances_are_the_textbook_ones():
    rng = np.random.default_rng(3)
    x = rng.normal(size=80)
    y = 1 + 2 * x + rng.standard_t(5, size=80) * (1 + np.abs(x))
    design = np.column_stack([np.ones(80), x])
    slopes = np.linalg.lstsq(design, y, rcond=None)[0]
    errors = y - design @ slopes
    variance = np.mean(errors**2)
    scores = np.column_stack([design * errors[:, None] / variance, (errors**2 / variance - 1) / 2])
    information = np.diag([0, 0, 40.0])
    information[:2, :2] = design.T @ design / variance
    inverse, outer = np.linalg.inv(information), scores.T @ scores
    expected = {"": np.linalg.inv(outer), "covinfo=hessian": inverse, "cov=huber": inverse @ outer @ inverse}
    session = on_arrays(["y = c(1) + c(2)*x + [var=exp(c(3))]"], y=y, x=x)
    for options, covariance in expected.items():
        session.run(f"ss.ml({options})")
        np.testing.assert_allclose(session.eval("ss.@coefs"), [*slopes, np.log(variance)], atol=1e-8)
        np.testing.assert_allclose(session.eval("ss.@coefcov"), covariance, atol=1e-7)
    session.run("ss.makegrads(n=g)")
    np.testing.assert_allclose(session["g"], scores, atol=1e-7)
    assert frozen(session, "ss.wald c(2)=2").loc[6, 2] == pytest.approx(
        (slopes[1] - 2) ** 2 / covariance[1, 1], rel=1e-5
    )


FUNCTIONS = [
    "@sqrt(a)",
    "log(1 + a)",
    "abs(-a)",
    "@sin(a)",
    "@cos(a)",
    "@tan(a)",
    "@atan(a)",
    "@logit(a)",
    "@cnorm(a)",
    "@tanh(a)",
    "@sinh(a)",
    "@cosh(a)",
    "@asin(a)",
    "@acos(a)",
    "@dnorm(a)",
    "@inv(a)",
    "@log10(a)",
    "a^x",
    "x^a",
    "@recode(x > 1, a, a^3)",
    "a*(a <= x) + a^2*(x < a or x >= 1.2)",
    "@pmax(a, x - 0.5)",
    "d(a*x, 0, 0)",
    "1/(x + a)",
]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_functions_of_coefficients_agree_with_the_interpreter(function):
    rng = np.random.default_rng(0)
    session = on_arrays([], x=rng.uniform(0.2, 1.5, 30), noise=0.02 * rng.normal(size=30))
    session.run(f"scalar a = 0.6\nseries y = {function} + noise\nparam c(1) 0.55")
    define(session, ["y = " + re.sub(r"\ba\b", "c(1)", function) + " + [var=1]"])
    session.run("ss.ml")

    def squares(value):
        session["a"] = value[0]
        session.run(f"series gap = y - ({function})")
        return (session["gap"] ** 2).sum()

    expected = minimize(squares, [0.6], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-14}).x
    assert session.eval("ss.@coefs") == pytest.approx(expected, abs=1e-5)


def status(session, options=""):
    return frozen(session, f"ss.ml({options})").loc[6:7, 1].tolist()


def test_running_out_of_iterations(capsys):
    session = opened("nile.csv", LOCAL_LEVEL)
    assert status(session, "m=3")[0] == "Convergence not achieved after 3 iterations"
    assert session.eval("ss.@converged") == 0
    assert "raise m=" in notes(session)
    assert "did not converge" in capsys.readouterr().err


def test_an_unbounded_likelihood_never_converges():
    session = on_arrays(LOCAL_LEVEL, volume=[5] * 30)
    assert not status(session, "init=exact")[0].startswith("Convergence achieved")


def test_an_undefined_start_is_a_status_line():
    session = opened("nile.csv", ["volume = level + [var=c(1)]", "@state level = level(-1) + [var=c(2)]"])
    session.run("param c(1) -5 c(2) 1")
    assert status(session)[0] == "Failure to improve likelihood (non-zero gradients) after 0 iterations"
    assert np.isnan(session.eval("ss.@logl"))
    assert "signal VOLUME at 1872 is negative" in notes(session)


def test_a_saddle_at_zero_is_left():
    session = opened("nile.csv", ["volume = level + [var=c(1)^2]", "@state level = level(-1) + [var=c(2)^2]"])
    session.run("param c(1) 169.2275 c(2) 0\nss.ml")
    assert session.eval("ss.@logl") == pytest.approx(-645.1781, abs=1e-4)


def test_coefficients_that_are_not_identified_are_named():
    session = opened("nile.csv", ["volume = c(3)*never + level + [var=exp(c(1) + c(4))]", LOCAL_LEVEL[1]])
    session.run("series never = 0")
    lines = status(session)
    assert lines[0].startswith("Convergence achieved")
    assert lines[1] == "WARNING: Singular covariance - coefficients are not unique"
    assert np.isnan(session.eval("ss.@stderrs")).all()
    assert "C(1) and C(4) are not separately identified" in notes(session)
    assert "C(3) is not identified" in notes(session)


def test_a_variance_that_runs_to_zero_is_named():
    rng = np.random.default_rng(1)
    x = rng.normal(size=60)
    lines = ["y = beta*x + [var=exp(c(1))]", "@state beta = beta(-1) + [var=exp(c(2))]"]
    session = on_arrays(lines, x=x, y=2 * x + 0.1 * np.sign(x) * (-1) ** np.arange(60))
    out = frozen(session, "ss.ml")
    assert "The variance of state BETA ran to zero (C(2) =" in notes(session)
    assert out.shape == (21, 5)


def test_a_transform_at_its_bound_is_named():
    rng = np.random.default_rng(1)
    x = rng.normal(size=60)
    session = on_arrays(["y = @logit(c(1))*x + [var=exp(c(2))]"], x=x, y=2 * x + rng.normal(size=60))
    session.run("ss.ml")
    assert "ran to the bound that its transform imposes" in notes(session)


def test_a_maximum_on_the_kink_in_kappa_has_standard_errors():
    data = sm.datasets.macrodata.load_pandas().data
    lines = ["y = a + b*x", "@state a = a(-1) + [var=exp(c(1))]", "@state b = b(-1) + [var=exp(c(2))]"]
    session = on_arrays(lines, y=data.realcons, x=data.realdpi)
    session.run("param c(1) -1 c(2) -9\nss.ml")
    assert session.eval("c(1)") == pytest.approx(0, abs=1e-4)
    assert np.isfinite(session.eval("ss.@stderrs")).all()


def test_scores_far_from_the_maximum():
    y = 1e9 * np.array([1.0, 2, -3])
    session = on_arrays(["y = [var=exp(c(1))]"], y=y)
    session.run("ss.ml(m=0)\nss.makegrads score")
    assert session["score"].tolist() == pytest.approx((y**2 - 1) / 2, rel=1e-6)


@pytest.mark.parametrize("loading", ["(1 - exp(-c(1)*x))/(c(1)*x)", "x/c(1)"])
def test_a_divisor_left_at_zero_is_started_elsewhere(loading):
    session = on_arrays([f"y = {loading} + [var=1]"], x=[3, 12, 60])
    session.run(f"c(1) = 0.06\nseries y = {loading}\nc = 0\nss.ml")
    assert session.eval("c(1)") == pytest.approx(0.06, abs=1e-6)


def test_an_optimum_outside_the_stationary_region_is_pointed_out():
    y = 1.1 ** np.arange(40) + np.random.default_rng(0).normal(size=40)
    session = on_arrays(["y = s", "@state s = c(1)*s(-1) + [var=exp(c(2))]"], y=y)
    session.run("param c(1) 1.05\nss.ml")
    root = y[1:] @ y[:-1] / (y[:-1] @ y[:-1])
    assert f"not stationary here (the largest root is {root:.6f})" in notes(session)


def test_an_unbounded_exact_likelihood_is_explained():
    lines = ["y = c(1)*s + [var=1]", "@state s = s(-1)"]
    session = on_arrays(lines, y=[1, 3, 2, 5])
    session.run("param c(1) 1\nss.ml(init=exact)")
    assert not session.eval("ss.@converged")
    assert "diffuse states are multiplied by C(1)" in notes(session)


def test_many_signals_without_noise_name_the_first_redundant_one():
    rng = np.random.default_rng(0)
    lines = [f"y{i} = a + {i}*b" for i in range(1, 201)] + ["@state a = [var=1]", "@state b = [var=1]"]
    session = on_arrays(lines, **{f"y{i}": rng.normal(size=3) for i in range(1, 201)})
    with pytest.raises(evlite.EvliteError, match=r"(?s)signal Y3 at 1 is zero.*the past and Y1 and Y2"):
        session.run("ss.ml")


@pytest.mark.parametrize("method", ["bfgs", "legacy"])
def test_a_loose_criterion_still_ends_at_the_maximum(method):
    session = opened("nile.csv", LOCAL_LEVEL)
    session.run(f"ss.ml(optmethod={method}, c=0.01)")
    assert session.eval("ss.@logl") == pytest.approx(-645.1781, abs=1e-4)


def test_a_dummy_for_one_period_points_to_the_hessian():
    y = np.random.default_rng(0).normal(size=30)
    session = on_arrays(["y = c(1)*(@trend = 4) + [var=1]"], y=y)
    session.run("ss.ml")
    assert "distrust the standard error of C(1)" in notes(session)
    assert "is not identified" not in notes(session)
    session.run("ss.ml(covinfo=hessian)")
    assert session.eval("ss.@stderrs(1)") == pytest.approx(1)
    assert not notes(session)
