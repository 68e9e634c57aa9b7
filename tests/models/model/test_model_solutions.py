"""Solutions against direct algebra: linear systems, leads, and the moments of stochastic solves."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evlite
from evlite.numerics.solver.ordering import blocks_of


def built(session, *lines):
    session.run("model m\n" + "\n".join(f"m.append {line}" for line in lines))


@given(st.lists(st.sets(st.integers(0, 11), max_size=3), min_size=12, max_size=12))
def test_blocks_can_be_solved_in_order(needs):
    reach = np.array([[j in each for j in range(12)] for each in needs])
    for k in range(12):
        reach |= reach[:, [k]] & reach[[k]]
    known = set()
    for block in blocks_of(needs):
        assert all(reach[i, j] for i in block.members for j in block.members) == bool(block.feedback)
        known |= set(block.feedback)
        for i in block.recursive:
            assert needs[i] <= known
            known.add(i)
        assert all(needs[i] <= known for i in block.feedback)
    assert known == set(range(12))


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from("gnb"), st.sampled_from([1e-9, 1.0, 1e12]))
def test_sparse_linear_systems_in_any_units(seed, method, unit):
    random, n, session = np.random.default_rng(seed), 8, evlite.Session(quiet=True)
    matrix = random.uniform(-0.12, 0.12, (n, n)) * (random.random((n, n)) < 0.4)
    matrix *= 1 if method == "g" else 15  # where sweeps would diverge
    session.run("wfcreate u 3")
    shocks, held = unit * random.normal(size=(n, 3)), int(random.integers(n))
    for i in range(n):
        session[f"x{i}"] = session[f"y{i}"] = shocks[i]
    terms = [[f"{matrix[i, j]}*y{j}" for j in np.flatnonzero(matrix[i])] for i in range(n)]
    built(session, *(f"y{i} = " + " + ".join([f"x{i}", *terms[i]]) for i in range(n)))
    session.run(f'm.scenario "Scenario 1"\nm.exclude y{held}("2 2")\nm.solve(o={method}, g=n, z=n, c=1e-11)')
    for t in range(3):
        used = matrix * (np.arange(n) != held)[:, None] if t == 1 else matrix
        expected = np.linalg.solve(np.eye(n) - used, shocks[:, t])
        assert [session[f"y{i}_1"].iloc[t] for i in range(n)] == pytest.approx(
            expected, rel=1e-8, abs=1e-9 * unit
        )


@pytest.mark.parametrize("method", "gnb")
def test_a_start_outside_the_domain_and_a_solution_of_zero(session, method):
    session.run("wfcreate u 2")
    built(session, "a = 50 + log(b - 20)", "b = 0.5*a + 30 + gap", "gap = 0.3*gap + b - 0.5*a - 30 - gap")
    session.run(f"m.solve(o={method}, g=n)")
    a = session["a_0"].iloc[1]
    assert (a, session["gap_0"].iloc[1]) == pytest.approx((50 + np.log(a / 2 + 10), 0), abs=1e-6)


@pytest.mark.parametrize("method", "gbw")
def test_a_saddle_path(session, method):
    """y = a y(-1) + b y(1) has the roots of b r^2 - r + a, and the two ends fix their weights."""
    session.run("wfcreate u 42\nseries y = na\ny(1) = 3\ny(42) = 1\nsmpl 2 41")
    built(session, "y = 0.4*y(-1) + 0.55*y(1)")
    session.run(f"m.solve(o={method}, g=n, z=n)")
    powers = np.roots([0.55, -1, 0.4]) ** np.arange(42)[:, None]
    np.testing.assert_allclose(session["y_0"], powers @ np.linalg.solve(powers[[0, -1]], [3, 1]), rtol=1e-9)


@pytest.mark.parametrize(
    ("terminal", "dividend", "expected"),
    [
        ("l", "2", lambda t: 2 / 0.19 + 0 * t),
        ("d", "2 + @trend", lambda t: (2 + t) / 0.19 + 0.81 * 2 / 0.19**2),
        ("g", "1.02^@trend", lambda t: 1.02**t / (1 - 0.81 * 1.02**2)),
    ],
)
def test_each_terminal_condition_gives_the_present_value(session, terminal, dividend, expected):
    session.run(f"wfcreate u 20\nseries x = {dividend}")
    built(session, "p = 0.81*p(2) + x", "log(q) = log(p)")
    session.run(f"m.solve(t={terminal}, g=n)")
    np.testing.assert_allclose(session["q_0"], expected(np.arange(20)), rtol=1e-8)


def test_a_nonlinear_model_with_leads(session):
    """With log utility and full depreciation, the share of output that is saved is alpha times beta."""
    session.run("wfcreate u 60\nseries k = 0.05\nseries cons = 0.3\nsmpl 2 60")
    built(session, "1/cons = 0.95*0.3*k^(0.3 - 1)/cons(1)", "k = k(-1)^0.3 - cons")
    session.run("m.solve(t=l, g=n)")
    k = session["k_0"].to_numpy()
    np.testing.assert_allclose(k[1:], 0.285 * k[:-1] ** 0.3, rtol=1e-7)


def test_bands_are_the_analytic_ones(session):
    session.run("wfcreate u 7\nseries y = 10\nseries x = 1\nsmpl 2 7")
    built(session, "y = 0.8*y(-1) + x", "@innov y 0.3", "@innov x 0.4", "@identity z = exp(y/10)")
    session.run("m.stochastic(r=20000, b=0.9)\nm.solve(s=a)")
    steps = np.arange(1, 7)
    mean, deviation = 5 + 5 * 0.8**steps, 0.5 * np.sqrt((1 - 0.64**steps) / 0.36)
    for letter, expected in zip(
        "mhl", (mean, mean + 1.644854 * deviation, mean - 1.644854 * deviation), strict=True
    ):
        assert (np.abs(session[f"y_0{letter}"].iloc[1:] - expected) < 0.05 * deviation).all()
    np.testing.assert_allclose(session["y_0s"].iloc[1:], deviation, rtol=0.02)
    np.testing.assert_allclose(session["z_0h"].iloc[1:], np.exp(session["y_0h"].iloc[1:] / 10), rtol=1e-6)
    assert session["y_0m"].iloc[0] == 10 and np.isnan(session["y_0s"].iloc[0])


@pytest.mark.parametrize("options", ["i=n", "i=b", "i=n, d=t", "i=b, d=t"])
def test_errors_follow_the_residuals(session, options):
    session.run("wfcreate u 61\nseries a = nrnd\nseries b = 2*a + nrnd\nsmpl 61 61")
    built(session, "a = 0", "b = 0", "@identity total = a + b")
    session.run(f"m.stochastic(r=10000, {options})\nm.solve(s=s)")
    covariance = np.cov(session["a"].iloc[:60], session["b"].iloc[:60], ddof=0)
    expected = np.trace(covariance) if "d=t" in options else covariance.sum()
    assert session["total_0s"].iloc[60] == pytest.approx(np.sqrt(expected), rel=0.03)


def test_coefficient_uncertainty_gives_the_forecast_standard_error(session):
    session.run("wfcreate u 13\nseries x = @trend^2\nseries y = x + nrnd\nsmpl 1 8\nequation eq.ls y c x")
    session.run("smpl 9 13\neq.forecast f se\neq.makemodel(m)\nm.stochastic(r=10000, c=t)\nm.solve(s=s)")
    np.testing.assert_allclose(session["y_0s"].iloc[8:], session["se"].iloc[8:], rtol=0.03)


def test_summaries_are_those_of_the_repetitions_on_any_number_of_cores():
    results = []
    for cores, page in ((1, ""), (3, ", p=all")):
        session = evlite.Session(seed=4, quiet=True)
        session.interpreter.cores = cores
        session.run("wfcreate u 3")
        built(session, "y = 0.5*z + 2", "@identity z = log(y)", "@innov y 0.4")
        session.run(f"m.stochastic(r=950{page})\nm.solve(s=a)")
        results.append([session[f"z_0{letter}"].tolist() for letter in "mslh"])
    assert results[0] == results[1]
    session.run("pageselect all")
    draws = session["z_0"].to_numpy().reshape(950, 3)
    np.testing.assert_allclose(
        results[0], [draws.mean(0), draws.std(0, ddof=1), *np.quantile(draws, [0.025, 0.975], 0)]
    )


def test_failed_repetitions_are_replaced_up_to_a_share(session):
    session.run("wfcreate u 1")
    built(session, "y = 1", "@innov y 1", "@identity z = log(y)")
    with pytest.raises(evlite.EvliteError, match="Too many repetitions failed.*log of a non-positive"):
        session.run("m.solve(s=m)")
    session.run("m.stochastic(f=0.5, r=5000)\nm.solve(s=m)")
    assert session["y_0m"].iloc[0] == pytest.approx(1.2876, abs=0.04)  # the mean of N(1, 1) above zero
