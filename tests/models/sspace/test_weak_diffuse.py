"""Diffuse states that the first observations barely tell apart, against generalised least squares."""

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sspaces import define, notes, on_arrays

N = 120
TIME = np.arange(N, dtype=float)


def harmonics(period, count):
    return [wave(2 * np.pi * k * TIME / period) for wave in (np.sin, np.cos) for k in range(1, count + 1)]


def regression(regressors, noise, drift):
    """y = level + fixed coefficients on the regressors + noise, with every state diffuse."""
    y = np.random.default_rng(0).normal(size=N)
    terms = "".join(f" + b{i}*x{i}" for i in range(len(regressors)))
    lines = [f"y = level{terms} + [var={noise}]", f"@state level = level(-1) + [var={drift}]"]
    lines += [f"@state b{i} = b{i}(-1)" for i in range(len(regressors))]
    return on_arrays(lines, y=y, **{f"x{i}": x for i, x in enumerate(regressors)}), y


@pytest.mark.parametrize("init", ["eviews", "exact"])
@pytest.mark.parametrize(("noise", "drift"), [(1, 0), (0.5, 0.01), (0, 1)])
@pytest.mark.parametrize("regressors", [harmonics(365, 1), harmonics(52, 3), [TIME, TIME**2, TIME**3]])
def test_smoothed_states_and_disturbances(regressors, noise, drift, init):
    session, y = regression(regressors, noise, drift)
    session.run(f"ss.ml(init={init})")
    design = np.column_stack([np.ones(N), *regressors])
    whiten = np.linalg.inv(np.linalg.cholesky(noise * np.eye(N) + drift * (1 + np.minimum.outer(TIME, TIME))))
    # The first level above has a variance of `drift` more, which comes out of its prior.
    prior = np.full(design.shape[1], 1e6 if init == "eviews" else np.inf)
    prior[0] -= drift
    basis, triangle = np.linalg.qr(np.vstack([whiten @ design, np.diag(prior**-0.5)]))
    root, basis = np.linalg.inv(triangle), basis[:N]
    mean, se = root @ basis.T @ whiten @ y, np.linalg.norm(root, axis=1)
    np.testing.assert_allclose(session.eval("ss.@sm_statese")[:, 1:] / se[1:], 1, rtol=1e-8)
    np.testing.assert_allclose((session.eval("ss.@sm_state")[:, 1:] - mean[1:]) / se[1:], 0, atol=1e-8)
    residual_maker = whiten.T @ (np.eye(N) - basis @ basis.T) @ whiten
    np.testing.assert_allclose(
        session.eval("ss.@sm_signalerr").ravel(), noise * residual_maker @ y, atol=1e-8
    )
    expected = noise * np.sqrt(np.diag(residual_maker))
    np.testing.assert_allclose(session.eval("ss.@sm_signalerrse").ravel(), expected, atol=1e-8)


def gls(y, design, covariance):
    """The exact diffuse log likelihood of y = X b + N(0, V). The design is factorised in 60 digits."""
    root = np.linalg.cholesky(covariance)
    with mpmath.workdps(60):
        precise = np.vectorize(mpmath.mpf, otypes=[object])
        both = precise(np.linalg.inv(root)) @ precise(np.column_stack([design, y]))
        pivots = mpmath.cholesky(mpmath.matrix((both.T @ both).tolist()), tol=0)
        *sizes, rest = (pivots[i, i] for i in range(pivots.rows))
        value = float(-sum(map(mpmath.log, sizes)) - rest**2 / 2)
    return value - np.log(root.diagonal()).sum() - (len(y) - len(sizes)) * np.log(2 * np.pi) / 2


def awkward(kind, rng, n):
    x, time = rng.normal(size=n), np.arange(n)
    return {
        "scaled": x * 10.0 ** rng.integers(-12, 13),
        "high level": x + 10.0 ** rng.integers(2, 7),
        "collinear": time + 10.0 ** rng.integers(-4, 0) * x,
        "late": x * (time > rng.integers(n - 3)),
        "faint": x * np.where(time > rng.integers(n - 8), 1, 10.0 ** rng.integers(-17, -3)),
        "growing": x * 10.0 ** np.linspace(-9, 0, n),
        "slow wave": np.sin(time / rng.uniform(20, 80) + rng.uniform(0, 6)),
    }[kind]


KINDS = ["scaled", "high level", "collinear", "late", "faint", "growing", "slow wave"]


@settings(max_examples=80)
@given(
    st.integers(0, 2**32), st.lists(st.sampled_from(KINDS), min_size=1, max_size=6), st.permutations(range(3))
)
def test_the_exact_likelihood_on_awkward_regressors(seed, kinds, order):
    """Three signals share a level. Each regressor has a fixed or a drifting coefficient in one of them."""
    rng, n = np.random.default_rng(seed), 20
    regressors, owners = [awkward(kind, rng, n) for kind in kinds], rng.integers(3, size=len(kinds))
    drifts = [0.01 * rng.integers(2) / np.abs(x).max() ** 2 for x in regressors]
    noises, y = [0.5, 2.0, 1.0], rng.normal(size=(3, n))
    y[1:][rng.random((2, n)) < 0.05 * ("late" not in kinds)] = np.nan
    terms = ["".join(f" + b{i}*x{i}" for i in np.flatnonzero(owners == j)) for j in range(3)]
    lines = [f"y{j} = level{terms[j]} + [var={noises[j]}]" for j in order] + [
        "@state level = level(-1) + [var=0.1]"
    ]
    lines += [f"@state b{i} = b{i}(-1) + [var={drift:.17g}]" for i, drift in enumerate(drifts)]
    series = {f"y{j}": y[j] for j in range(3)} | {f"x{i}": x for i, x in enumerate(regressors)}
    session = on_arrays(lines, **series)
    session.run("ss.ml(init=exact)")

    columns = [np.kron(np.arange(3) == owner, x) for owner, x in zip(owners, regressors, strict=True)]
    design, walk = (
        np.column_stack([np.ones(3 * n), *columns]),
        np.tile(np.minimum.outer(*[np.arange(n)] * 2), (3, 3)),
    )
    covariance = np.diag(np.repeat(noises, n)) + walk * ((design * [0.1, *drifts]) @ design.T)
    seen = ~np.isnan(y.ravel())
    expected = gls(y.ravel()[seen], design[seen], covariance[np.ix_(seen, seen)])
    assert session.eval("ss.@logl") == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(("length", "waves"), [(365.25, "3"), (52.18, "6"), (365.25, "(1 2 12)")])
def test_a_few_harmonics_of_a_long_season(length, waves):
    n, rng = 400, np.random.default_rng(0)
    time, y = np.arange(n), rng.normal(size=n)
    lines = [
        "@block l(1) type=rw cov(d)=(0.0025)",
        f"@block year(1) type=season(length={length}, harmonics={waves})",
    ]
    session = on_arrays(
        [*lines, "@block week(1) type=season(length=7)", "y = l + year + week + [var=1]"], y=y
    )
    session.run("ss.ml\nss.makefilter fixed\nfixed.ml")
    wanted = range(1, int(waves) + 1) if waves.isdigit() else (1, 2, 12)
    frequencies = [j / length for j in wanted] + [j / 7 for j in (1, 2, 3)]
    design = np.column_stack(
        [np.ones(n), *(f(2 * np.pi * w * time) for w in frequencies for f in (np.cos, np.sin))]
    )
    root = np.linalg.cholesky(np.eye(n) + 0.0025 * np.minimum.outer(time, time))
    pivots = np.abs(np.linalg.qr(np.linalg.solve(root, np.column_stack([design, y])), mode="r").diagonal())
    expected = (
        -np.log([*root.diagonal(), *pivots[:-1]]).sum()
        - (pivots[-1] ** 2 + (n - design.shape[1]) * np.log(2 * np.pi)) / 2
    )
    assert [session.eval("ss.@logl"), session.eval("fixed.@logl")] == pytest.approx([expected] * 2, abs=1e-7)


def test_standard_errors_of_coefficients_do_not_depend_on_how_the_waves_begin():
    """With slow waves the first periods' likelihoods are round-off, though their sum is not."""
    session, _ = regression(harmonics(365, 3), "exp(c(1))", 0)
    session.run("ss.ml(init=exact)")
    assert session.eval("ss.@stderrs(1)") == pytest.approx(np.sqrt(2 / (N - 7)), rel=0.25)


def test_a_loading_that_starts_at_zero_has_its_true_slope():
    rng = np.random.default_rng(5)
    level = rng.normal(size=60).cumsum()
    lines = ["y = c(1)*x + [var=exp(c(2))]", "w = x + [var=exp(c(3))]", "@state x = x(-1) + [var=exp(c(4))]"]
    session, heights = on_arrays([], y=level + rng.normal(size=60), w=level + rng.normal(size=60)), []
    for order in (lines, [lines[1], lines[0], lines[2]]):
        define(session, order)
        session.run("c = 0\nc(1) = 1e-15\nss.ml(init=exact)")
        heights.append(session.eval("ss.@logl"))
    assert heights[0] == pytest.approx(heights[1], abs=1e-7)
    assert session.eval("c(1)") == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("init", ["exact", "eviews"])
def test_what_the_data_determine_has_a_standard_error_though_a_season_is_never_seen(init):
    time, y = np.arange(60), np.random.default_rng(0).normal(size=60)
    y[time % 12 < 2] = np.nan
    lines = [
        "@block l(1) type=rw cov(d)=(0.01)",
        "@block s(1) type=season(length=12)",
        "y = l + s + [var=0.25]",
    ]
    session, seen = on_arrays(lines, y=y), ~np.isnan(y)
    session.run(f"ss.ml(init={init})\nss.makesignals(t=smoothse) se")
    design = (time[seen, None] % 12 == np.arange(2, 12)) * 1.0
    inverse = np.linalg.inv(0.25 * np.eye(seen.sum()) + 0.01 * np.minimum.outer(time[seen], time[seen]))
    maker = inverse - inverse @ design @ np.linalg.solve(design.T @ inverse @ design, design.T @ inverse)
    np.testing.assert_allclose(session["se"][seen], np.sqrt(0.25 - 0.25**2 * maker.diagonal()), rtol=1e-6)
    assert not (session["se"][~seen] < 100).any()
    assert "The diffuse phase never ends" in notes(session)


def test_states_that_do_the_same_job_give_the_limit_of_a_large_prior():
    y = np.random.default_rng(0).normal(size=15)
    session = on_arrays(["y = a + 2*b + [var=1]", "@state a = a(-1)", "@state b = b(-1)"], y=y)
    session.run("ss.ml(init=exact)")
    assert session.eval("ss.@logl") == pytest.approx(gls(y, np.full((15, 1), 5**0.5), np.eye(15)))
    assert session.eval("ss.@final_state") == pytest.approx(y.mean() * np.array([1, 2]) / 5)
