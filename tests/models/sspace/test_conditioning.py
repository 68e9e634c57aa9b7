"""Specifications written as text, against direct Gaussian conditioning."""

import numpy as np
import pytest
from gaussian import Joint
from hypothesis import given, settings
from hypothesis import strategies as st
from sspaces import define, on_arrays

N, FITTED = 12, 8
LINES = [
    "@signal y1 = c(1)*x + a + x*b + u + [var = 0.3 + x^2]",
    "@signal y2 = 0.5*(a - b)/c(2) - w + 0.4*u",
    "@state a = c(3)*a(-1) + x*b(-1)/4 + 0.2*x + v + c(1)*u",
    "@state b = 1 - b(-1)/2 + 2*v",
    "@ename u v w",
    "@evar var(u) = c(2)^2",
    "@evar var(v) = exp(c(3)*x)",
    "@evar cov(w, w) = 2",
    "@evar cov(w, v) = 0.3*exp(c(3)*x/2)",
    "@mprior m0",
    "@vprior v0",
]
quick = settings(max_examples=12)
seeds = st.integers(0, 2**32)


class Example:
    """The model above, estimated on its first periods, and the same model as matrices."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.x, self.y, self.c = rng.normal(size=N), rng.normal(size=(N, 2)), rng.uniform(0.4, 0.9, 3)
        self.y[rng.random((N, 2)) < 0.2] = np.nan
        self.session = on_arrays(LINES, x=self.x, y1=self.y[:, 0], y2=self.y[:, 1])
        self.session.run("vector(2) m0\nm0.fill 1, -1\nsym(2) v0\nv0.fill 2, 0.5, 1")
        self.session.run("param c(1) {} c(2) {} c(3) {}\nsmpl 1 8\nss.ml(m=0)".format(*self.c))

    def joint(self, start=0, stop=N, prior=([1.0, -1.0], [[2, 0.5], [0.5, 1]])):
        c1, c2, c3 = self.c
        loading, intercept, noise = [], [], []
        for x in self.x[start:stop]:
            loading.append([[c3, x / 4], [0, -0.5], [1, x], [0.5 / c2, -0.5 / c2]])
            intercept.append([0.2 * x, 1, c1 * x, 0])
            errors = np.diag([c2**2, np.exp(c3 * x), 2, 0.3 + x**2])
            errors[1, 2] = errors[2, 1] = 0.3 * np.exp(c3 * x / 2)
            weights = np.array([[c1, 1, 0, 0], [0, 2, 0, 0], [1, 0, 0, 1], [0.4, 0, -1, 0]])
            noise.append(weights @ errors @ weights.T)
        return Joint(*map(np.array, (loading, intercept, noise, *prior)), self.y[start:stop])

    def made(self, proc, kind):
        self.session.run(f"ss.{proc}(t={kind}, n=made) out1 out2")
        return self.session["made"].to_numpy()[:FITTED]

    def forecast(self, sample, options):
        self.session.run(
            f"smpl {sample}\nss.forecast({options}) @state *_f @statese *_s @signal *_f @signalse *_s"
        )
        self.session.run("group made a_f b_f a_s b_s y1_f y2_f y1_s y2_s")
        return self.session["made"].to_numpy()


def mean_and_se(moments):
    return [*moments[0], *np.sqrt(np.diag(moments[1]))]


@quick
@given(seeds)
def test_disturbances(seed):
    example = Example(seed)
    joint = example.joint(stop=FITTED)
    assert example.session.eval("ss.@logl") == pytest.approx(joint.log_density(), abs=1e-10)
    moments = [joint.given(errors) for errors in joint.errors]
    mean, left = np.array([m[0] for m in moments]), np.array([np.diag(m[1]) for m in moments])
    explained = np.diagonal(joint.noise, axis1=1, axis2=2) - left
    for proc, part in (("makestates", slice(2)), ("makesignals", slice(2, 4))):
        np.testing.assert_allclose(example.made(proc, "disturb"), mean[:, part], atol=1e-10)
        np.testing.assert_allclose(example.made(proc, "disturbrmse") ** 2, left[:, part], atol=1e-10)
        np.testing.assert_allclose(example.made(proc, "disturbse") ** 2, explained[:, part], atol=1e-10)
        ratio = np.nan_to_num(example.made(proc, "stddisturb")) * example.made(proc, "disturbse")
        np.testing.assert_allclose(ratio, mean[:, part], atol=1e-10)


@quick
@given(seeds)
def test_path_members(seed):
    example, t = Example(seed), 4
    joint, value = example.joint(stop=FITTED), example.session.eval
    state, signal = joint.given(joint.states[t], t), joint.given(joint.signals[t], t)
    updated, smoothed = joint.given(joint.states[t], t + 1), joint.given(joint.states[t])
    z, c = joint.loading[t, 2:], joint.intercept[t, 2:]
    expected = {
        "pred_state": state,
        "curr_state": updated,
        "sm_state": smoothed,
        "pred_signal": signal,
        "pred_err": (example.y[t] - signal[0], signal[1]),
        "sm_signal": (c + z @ smoothed[0], z @ smoothed[1] @ z.T),
    }
    for stem, (mean, covariance) in expected.items():
        np.testing.assert_allclose(value(f"ss.@{stem}")[t], mean, atol=1e-10)
        np.testing.assert_allclose(value(f"ss.@{stem}cov")[t], covariance[[0, 1, 1], [0, 0, 1]], atol=1e-10)
    gain = value("ss.@curr_gain")[t].reshape(2, 2).T
    np.testing.assert_allclose(
        gain @ np.nan_to_num(expected["pred_err"][0]), updated[0] - state[0], atol=1e-10
    )
    np.testing.assert_allclose(value("ss.@pred_stateerr")[t], updated[0] - state[0], atol=1e-10)
    np.testing.assert_allclose(value("ss.@curr_err")[t], example.y[t] - c - z @ updated[0], atol=1e-10)
    cross = (joint.noise[t] - joint.given(joint.errors[t])[1])[2:, :2]
    np.testing.assert_allclose(value("ss.@sm_crosserrcov")[t], cross.T.ravel(), atol=1e-10)


@quick
@given(
    seeds, st.sampled_from([5, 8]), st.sampled_from(["m=d", "m=n", "m=n, n=3", "m=s"]), st.sampled_from("osu")
)
def test_forecasts(seed, first, method, origin):
    example = Example(seed)
    horizon = 3 if "n=3" in method else 1
    made = example.forecast(
        f"{first + 1} {N}", f"{method}, i={origin}" + ", mprior=m0, vprior=v0" * (origin == "u")
    )
    offset = {"o": 0, "u": first, "s": first - horizon + 1}[origin]
    fitted = example.joint(stop=FITTED)
    joint = (
        example.joint(offset, prior=fitted.given(fitted.states[offset]))
        if origin == "s"
        else example.joint(offset)
    )
    assert np.isnan(made[:first]).all()
    for t in range(first, N):
        known = {"m=d": first, "m=s": N}.get(method, t + 1 - horizon) - offset
        state, signal = joint.states[t - offset], joint.signals[t - offset]
        if method == "m=s":  # a smoothed signal leaves out its own error
            signal = signal[0], signal[1] - joint.errors[t - offset][1][2:]
        expected = mean_and_se(joint.given(state, known)) + mean_and_se(joint.given(signal, known))
        np.testing.assert_allclose(made[t], expected, atol=1e-9)


def test_early_n_step_forecasts_are_missing():
    made = Example(0).forecast("1 8", "m=n, n=3")
    assert np.isnan(made[:2]).all() and not np.isnan(made[2:8]).any()


def test_forecast_from_the_steady_state():
    session = on_arrays(["y = s + [var=1]", "@state s = 1 + 0.5*s(-1) + [var=3]"], y=np.arange(6))
    session.run("smpl 1 3\nss.ml\nsmpl 5 6\nss.forecast(i=e) @signal f @statese se")
    assert session["f"].tolist()[4:] + session["se"].tolist()[4:] == pytest.approx([2] * 4)


def test_exact_start_solves_the_stationary_part():
    rng = np.random.default_rng(2)
    y = rng.normal(size=(10, 1))
    session = on_arrays(
        ["y = t + s", "@state t = t(-1) + [var=2]", "@state s = 1 + 0.5*s(-1) + [var=3]"], y=y[:, 0]
    )
    session.run("ss.ml")
    assert np.isnan(np.diag(session.eval("ss.@init_statecov"))).all()
    session.run("ss.ml(init=exact)")
    period = [[1, 0], [0, 0.5], [1, 1]], [0, 1, 0], np.diag([2.0, 3, 0])
    joint = Joint(*(np.array([part] * 10) for part in period), np.array([0, 2.0]), np.diag([0, 4.0]), y)
    assert session.eval("ss.@logl") == pytest.approx(joint.diffuse_log_density([0]), abs=1e-10)
    assert np.isnan(session.eval("ss.@pred_statese")[0]).tolist() == [True, False]


def test_a_state_that_the_data_never_reveal_keeps_its_prior():
    session = on_arrays(
        ["y = s + x*b + [var=1]", "@state s = s(-1)", "@state b = b(-1)"], y=[1, 2, 3, 6], x=[0] * 4
    )
    session.run("ss.ml")
    assert session.eval("ss.@sm_statese")[2] == pytest.approx([0.5, 1000], rel=1e-6)
    session.run("ss.ml(init=exact)")
    assert session.eval("ss.@sm_statese")[2] == pytest.approx([0.5, np.nan], nan_ok=True)


def test_regressors_in_any_units():
    rng = np.random.default_rng(4)
    x, y = rng.normal(size=(30, 2)) * [1e12, 1e-9], rng.normal(size=30)
    lines = ["y = a + b*x1 + g*x2 + [var=1]", *(f"@state {name} = {name}(-1)" for name in "abg")]
    session = on_arrays(lines, y=y, x1=x[:, 0], x2=x[:, 1])
    session.run("ss.ml(init=exact)")
    expected = np.linalg.lstsq(np.column_stack([np.ones(30), x / [1e12, 1e-9]]), y, rcond=None)[0] / [
        1,
        1e12,
        1e-9,
    ]
    np.testing.assert_allclose(session.eval("ss.@sm_state")[0], expected, rtol=1e-9)


def draws(session, command, name, count):
    session.run(
        f"smpl 1 8\nmatrix(8, {count}) kept\nfor !i = 1 to {count}\n{command}\ncolplace(kept, "
        f"@convert({name}), !i)\nnext"
    )
    return session["kept"]


def assert_drawn_from(sample, quantities, joint, periods):
    mean, covariance = joint.given(
        tuple(np.array([q[i][0] for q in quantities[:FITTED]]) for i in (0, 1)), periods
    )
    whitened = np.linalg.solve(np.linalg.cholesky(covariance), sample - mean[:, None])
    limit = 5 / np.sqrt(sample.shape[1])
    assert np.abs(whitened.mean(axis=1)).max() < limit
    assert np.abs(np.cov(whitened) - np.eye(FITTED)).max() < 1.4 * limit


def test_simulation_smoother_draws_from_the_posterior():
    example = Example(5)
    joint = example.joint(stop=FITTED)
    assert_drawn_from(draws(example.session, "ss.drawstates *_d", "a_d", 500), joint.states, joint, FITTED)


def test_simulation_draws_from_the_model():
    example = Example(5)
    joint = example.joint(stop=FITTED)
    assert_drawn_from(draws(example.session, "ss.simulate *_d", "y1_d", 500), joint.signals, joint, 0)


@pytest.mark.parametrize("command", ["ss.simulate @state", "ss.drawstates"])
def test_draws_repeat_under_a_seed(command):
    session = Example(5).session
    session.run(f"rndseed 7\n{command} *_1\n{command} *_2\nrndseed 7\n{command} *_3")
    assert session["a_1"].equals(session["a_3"]) and not session["a_1"].equals(session["a_2"])


def test_simulated_signals_feed_back():
    session = on_arrays([], y=[8, 1, 1, 1])
    define(session, ["log(y) = log(y(-1)/2) + s", "@state s = 0*s(-1)"])
    session.run("smpl 2 4\nss.simulate drawn")
    assert np.exp(session["drawn"]).tolist()[1:] == pytest.approx([4, 2, 1])
    assert session["y"].tolist() == [8, 1, 1, 1]


def test_a_prior_that_is_large_beside_small_data_loses_no_digits():
    y = 1e-4 * np.random.default_rng(0).normal(size=20)
    lines = ["y = a + b*@trend + [var=1e-8]", "@state a = a(-1)", "@state b = b(-1)", "@vprior v"]
    session = on_arrays(lines, y=y)
    session.run("sym v = 100*@identity(2)\nss.ml")
    design = np.column_stack([np.ones(20), np.arange(20)])
    expected = np.sqrt(np.diag(np.linalg.inv(design.T @ design / 1e-8 + np.eye(2) / 100)))
    np.testing.assert_allclose(session.eval("ss.@sm_statese")[0], expected, rtol=1e-8)
    session.run("v(1, 2) = 10\nss.ml")
    precision = design.T @ design / 1e-8 + np.linalg.inv([[100, 10], [10, 100]])
    np.testing.assert_allclose(
        session.eval("ss.@sm_statese")[0], np.sqrt(np.diag(np.linalg.inv(precision))), rtol=1e-8
    )
