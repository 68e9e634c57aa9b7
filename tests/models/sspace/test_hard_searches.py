"""Starts from which a search is easily lost, and what the output says of awkward optima."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize_scalar
from scipy.signal import lfilter
from sspaces import define, notes, on_arrays
from statsmodels.tsa.statespace.tests.results.results_kalman_filter import uc_uni
from statsmodels.tsa.statespace.tests.results.results_sarimax import friedman2_mle

from benchmarks import families, large, robustness


@pytest.mark.parametrize("seed", [9, 10, 16, 61])
def test_the_default_keeps_off_a_ridge_that_other_methods_avoid(session, seed):
    session.run(
        f"""wfcreate u 200
        rndseed {seed}
        series x = 6 + 2*@sin(@trend/9) + @cumsum(nrnd)*.1
        series z = 2 + @cumsum(nrnd)*.2
        series level = 3 + @cumsum(.25*nrnd)
        series y = .5*z - .5*(x - level)/x + .3*nrnd
        series w = z - 2*(x - level)/x + 1.5*nrnd
        vector(1) m0 = 2
        sym(1) v0 = 1"""
    )
    signals = ["y = c(6)*z + c(1)*(x - s)/x + [var=c(3)^2]", "w = c(7)*z + c(2)*(x - s)/x + [var=c(4)^2]"]
    start = "@param c(1) -.1 c(2) -.7 c(3) .5 c(4) .5 c(5) .5 c(6) .1 c(7) .1"
    define(session, [*signals, "@state s = s(-1) + [var=c(5)^2]", "@mprior m0", "@vprior v0", start])
    heights = []
    for method in ("opg", "newton", "bfgs"):
        session.run(f"ss.ml(optmethod={method})")
        heights.append(session.eval("ss.@logl"))
    assert session.eval("ss.@converged") and heights[-1] > max(heights) - 1e-6


def test_another_method_is_tried_before_giving_up():
    x = np.random.default_rng(0).normal(size=(3, 50))
    session = on_arrays(
        ["y = c(1)*x + c(2)*w + [var=exp(c(3))]"], y=x[0] + 2 * x[1] + x[2], x=x[1], w=x[2] ** 2
    )
    for iterations in range(2, 12):
        session.run(f"c = 0\nss.ml(m={iterations}, optmethod=bfgs)")
        alone = session.eval("ss.@converged")
        session.run(f"c = 0\nss.ml(m={iterations})")
        if session.eval("ss.@converged") and not alone:
            assert "these estimates are from optmethod=" in notes(session)
            return
    pytest.fail("no other method was ever quicker")


@pytest.mark.parametrize("seed", range(6))
def test_a_root_near_one_ends_on_the_stationary_side(seed):
    y = 100 + lfilter([1], [1, -0.99], np.random.default_rng(seed).normal(size=700))[-200:]

    def deviance(root):
        ones, values = (np.r_[np.sqrt(1 - root**2) * v[0], v[1:] - root * v[:-1]] for v in (np.ones(200), y))
        squares = values @ values - (ones @ values) ** 2 / (ones @ ones)
        return 100 * (np.log(2 * np.pi * squares / 200) + 1) - np.log(1 - root**2) / 2

    session = on_arrays(["y = c(1) + x", "@state x = c(2)*x(-1) + [var=exp(c(3))]"], y=y)
    session.run("ss.ml")
    assert session.eval("ss.@logl") == pytest.approx(
        -minimize_scalar(deviance, bounds=(0.5, 0.99999)).fun, abs=1e-4
    )


def test_many_starts_do_not_rank_an_explosive_root_above_a_stationary_one():
    lines = ["y = c(1) + c(2)*x + a + c(4)*b", "@state a = c(3)*a(-1) + [var=exp(c(5))]", "@state b = a(-1)"]
    session = on_arrays(lines, y=friedman2_mle["data"]["consump"], x=friedman2_mle["data"]["m2"])
    session.run("ss.ml(starts=40, seed=1)")
    assert session.eval("ss.@logl") == pytest.approx(friedman2_mle["loglike"], abs=1e-3)
    assert "cannot be compared" in notes(session) and "starts=" not in notes(session)


def test_many_starts_keep_an_explosive_root_that_the_data_have():
    y = lfilter([1], [1, -1.06], np.random.default_rng(0).normal(size=120))
    session = on_arrays(["y = x", "@state x = c(1)*x(-1) + [var=exp(c(2))]"], y=y)
    session.run("ss.ml(starts=20, seed=1)")
    assert session.eval("c(1)") == pytest.approx(y[1:] @ y[:-1] / (y[:-1] @ y[:-1]), abs=1e-5)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("ar_errors", [False, True])
def test_a_factor_model_from_zeros_reaches_the_em_algorithm(ar_errors):
    frame = large.panel(8 if ar_errors else 25, 0.5 * ar_errors)
    session = large.factor_model(frame, ar_errors)
    session.run("ss.ml")
    peer = sm.tsa.DynamicFactorMQ(frame, idiosyncratic_ar1=ar_errors, standardize=False)
    c, end = session["c"], 1 + 3 * frame.shape[1]
    ours = [*c[1:end:3], c[0], 1.0, *(c[3:end:3] if ar_errors else []), *np.exp(c[2:end:3])]
    assert session.eval("ss.@logl") == pytest.approx(peer.loglike(np.array(ours)), abs=1e-6)
    assert session.eval("ss.@logl") >= peer.loglike(peer.fit(disp=0, return_params=True))


@pytest.mark.parametrize("family", families.FAMILIES, ids=lambda family: family.name)
def test_convergence_from_zeros_is_on_no_slope_of_an_independent_likelihood(family):
    reached, _, on_slope = robustness.trial(family, seed=0, with_peer=False)
    assert reached and not on_slope


def test_a_cycle_whose_root_runs_to_one_is_named():
    lines = ["y = n + x", "@state n = n(-1) + g(-1) + [var=exp(c(1))]", "@state g = g(-1) + [var=exp(c(3))]"]
    lines += ["@state x = c(4)*x(-1) + c(5)*x1(-1) + [var=exp(c(2))]", "@state x1 = x(-1)"]
    session = on_arrays(lines, y=np.log(uc_uni["data"]))
    session.run("ss.ml(starts=50, seed=1)")
    assert "The largest root of X and X1" in notes(session) and "init=exact" in notes(session)
    assert "starts=" not in notes(session)


@pytest.mark.parametrize(("size", "binds"), [(1, False), (1e6, True)])
def test_a_prior_that_binds_is_pointed_out(size, binds):
    y = size * 5 + np.random.default_rng(0).normal(size=30)
    session = on_arrays(["y = a + [var=1]", "@state a = a(-1)"], y=y)
    session.run("ss.ml")
    assert ("is not large beside these data: it pulls A" in notes(session)) == binds
    session.run("ss.ml(init=exact)")
    assert not notes(session)


@pytest.mark.parametrize(
    "slope", ["1 - c(1)^2", "@sin(c(1))", "c(1)/@sqrt(1 + c(1)^2)", "1 - abs(c(1))", "1 - exp(c(1))"]
)
def test_a_bound_is_named_however_it_is_written(slope):
    x, noise = np.random.default_rng(1).normal(size=(2, 60))
    session = on_arrays([f"y = ({slope})*x + [var=1]"], x=x, y=2 * x + noise)
    session.run("param c(1) 0.3\nss.ml")
    assert "C(1) = " in notes(session) and "bound that its" in notes(session)


def test_a_forecast_that_a_lagged_signal_makes_na_says_so(capsys):
    session = on_arrays(["y = m + 0.8*y(-1) + [var=1]", "@state m = m(-1)"], y=[1, 2, 3, 2, np.nan, np.nan])
    session.run("smpl 2 4\nss.ml\nsmpl 5 6\nss.forecast @signal f")
    assert "The forecast of Y is NA at 6: its equation has a lag of the signal Y" in capsys.readouterr().err


def test_results_that_are_read_late_are_those_of_the_data_at_the_time():
    lines, y = (
        ["y = c(1)*x + a + [var=exp(c(2))]", "@state a = a(-1)"],
        np.random.default_rng(0).normal(size=(2, 30)),
    )
    early, late = (on_arrays(lines, y=y[0], x=y[1]) for _ in range(2))
    early.run("ss.ml")
    late.run("ss.ml\ncopy ss kept\ny(3) = 50\nx(4) = 50\nc = 1\npagecontract 1 10")
    for member in ("@stderrs", "@final_state", "@final_statecov"):
        assert np.array_equal(early.eval(f"ss.{member}"), late.eval(f"kept.{member}"))


def test_a_square_at_zero_is_not_taken_for_a_kink():
    session = on_arrays(["y = a + [var=1]", "@state a = a(-1) + [var=c(1)^2]"], y=(-1.0) ** np.arange(40))
    session.run("param c(1) 0.1\nss.ml")
    assert "ran to zero" in notes(session) and "abs()" not in notes(session)
