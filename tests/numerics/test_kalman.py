"""The kernels against the joint Gaussian density, over random models."""

import numpy as np
import pytest
from gaussian import Joint, precise_log_density
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.linalg import solve_discrete_lyapunov

from evlite.numerics.kalman.model import Model
from evlite.numerics.kalman.paths import Paths
from evlite.numerics.kalman.system import NOISE, Start, System
from evlite.numerics.maximiser.likelihood import Evaluator
from evlite.numerics.tape import operations as op
from evlite.numerics.tape.tape import Tape

COEFFICIENTS = 3
seeds = st.integers(0, 2**32)
STARTS = ["given", "large", "steady", "kappa", "exact", "mixed"]


class RandomModel:
    """Each entry is `base + slope * theta[i] * x[t]`, kept both as registers and as plain arithmetic.

    Errors are a random loading on fewer shocks than there are rows, so they are correlated and singular.
    """

    def __init__(self, seed, start, scale=1.0, largest=(10, 3), periods=9):
        self.rng = rng = np.random.default_rng(seed)
        m, p = (int(rng.integers(1, top + 1)) for top in largest)
        self.m, self.kind, self.n = m, start, periods + m * (start in ("exact", "mixed"))
        self.system = System(m, p, Tape(COEFFICIENTS))
        self.x, self.series = rng.normal(size=self.n), self.system.tape.new_input()
        self.theta = rng.normal(size=COEFFICIENTS)
        self.y = scale * rng.normal(size=(self.n, p))
        self.y[rng.random(self.y.shape) < 0.2] = np.nan
        self.diffuse = {"kappa": range(m), "exact": range(m), "mixed": range(0, m, 2)}.get(start, ())
        root = rng.normal(size=(m, m))
        self.prior = rng.normal(size=m), scale**2 * root @ root.T if start != "large" else 1e4 * np.eye(m)
        self.prior[1][self.diffuse, :] = self.prior[1][:, self.diffuse] = 0
        varies = np.arange(m + p)[:, None] >= (m if start == "steady" else 0)
        shocks = max(p + 1, m + p - 2)
        self.parts = [
            self._part((m + p, m), 0.7 / np.sqrt(m), varies, 0.7),
            self._part((m + p, 1), scale, varies, 1),
        ]
        self.parts.append(self._part((m + p, shocks), scale, varies, 1))
        # Some signals get a shock of their own instead, so that the filter takes them separately.
        self.separate = m + np.flatnonzero(rng.random(p) < 0.5)
        own = np.eye(m + p)[:, self.separate]
        base, slope, index, moving = (np.hstack([part, part[:, : own.shape[1]]]) for part in self.parts[2])
        kept = np.hstack([np.tile(~own.any(axis=1)[:, None], shocks), own])
        self.parts[2] = base * kept, slope * kept, index, moving
        self._fill_system()

    def _part(self, shape, size, varies, density):
        rng, kept = self.rng, self.rng.random(shape) < density
        slope = 0.3 * size * rng.normal(size=shape) * kept * (rng.random(shape) < 0.5)
        moving = varies & (rng.random(shape) < 0.3)
        return size * rng.normal(size=shape) * kept, slope, rng.integers(COEFFICIENTS, size=shape), moving

    def _register(self, part, place):
        base, slope, index, moving = (array[place] for array in self.parts[part])
        system = self.system
        if not slope:
            return system.tape.constant(base)
        term = system.tape.apply(op.MULTIPLY, system.tape.constant(slope), int(index))
        return system.tape.apply(
            op.ADD,
            system.tape.constant(base),
            system.tape.apply(op.MULTIPLY, term, self.series) if moving else term,
        )

    def _fill_system(self):
        system, (rows, shocks) = self.system, self.parts[2][0].shape
        for row in range(rows):
            system.set_intercept(row, self._register(1, (row, 0)))
            for state in np.flatnonzero(self.parts[0][0][row]):
                system.set_loading(row, int(state), self._register(0, (row, state)))
            for other in range(row + 1):
                if other != row and (row in self.separate or other in self.separate):
                    continue
                total = system.tape.constant(0.0)
                for shock in range(shocks):
                    pair = self._register(2, (row, shock)), self._register(2, (other, shock))
                    total = system.tape.apply(op.ADD, total, system.tape.apply(op.MULTIPLY, *pair))
                system.set_covariance(NOISE, row, other, total)

    def bound(self):
        exact = self.kind in ("exact", "mixed")
        start = Start(tuple(self.diffuse), (), exact, *self.prior)
        start = Start(steady=tuple(range(self.m))) if self.kind == "steady" else start
        return Model(self.system, self.y, [self.x], start)

    def arrays(self):
        x, m = self.x[:, None, None], self.m
        loading, intercept, root = (b + s * self.theta[i] * np.where(v, x, 1) for b, s, i, v in self.parts)
        noise, (mean, covariance) = root @ root.transpose(0, 2, 1), self.prior
        if self.kind == "steady":
            assume(np.abs(np.linalg.eigvals(loading[0, :m])).max() < 0.97)
            mean = np.linalg.solve(np.eye(m) - loading[0, :m], intercept[0, :m, 0])
            covariance = solve_discrete_lyapunov(loading[0, :m], noise[0, :m, :m])
        if self.kind == "kappa":
            covariance = 1e6 * max(1, noise[0].diagonal().max()) * np.eye(m)
        return loading, intercept[:, :, 0], noise, mean, covariance

    def joint(self):
        joint = Joint(*self.arrays(), self.y)
        weights = joint.observed()[1]
        assume(len(weights) > self.m)
        if self.kind in ("exact", "mixed"):  # the brute force needs the constants well identified
            assume(np.linalg.svd(weights[:, self.diffuse], compute_uv=False).min() > 1e-2)
        return joint

    def evaluate(self, theta=None):
        evaluator = Evaluator(self.bound(), gradient=True)
        theta = self.theta if theta is None else theta
        return evaluator.value(theta), evaluator.gradient(theta)


@given(seeds, st.sampled_from(["given", "steady"]))
def test_likelihood_is_the_joint_density(seed, start):
    model = RandomModel(seed, start)
    assert model.evaluate()[0] == pytest.approx(model.joint().log_density(), rel=1e-10)


@given(seeds, st.sampled_from(["exact", "mixed"]))
def test_exact_diffuse_likelihood_is_de_jongs(seed, start):
    model = RandomModel(seed, start, largest=(4, 3))
    expected = model.joint().diffuse_log_density(list(model.diffuse))
    assert model.evaluate()[0] == pytest.approx(expected, rel=1e-9)


@settings(max_examples=25)
@given(seeds, st.sampled_from(["kappa", "large"]), st.sampled_from([1e-3, 1.0, 1e3]))
def test_large_prior_loses_no_digits(seed, start, scale):
    model = RandomModel(seed, start, scale, largest=(3, 2), periods=7)
    model.joint()
    assert model.evaluate()[0] == pytest.approx(precise_log_density(*model.arrays(), y=model.y), abs=1e-9)


@given(seeds, st.sampled_from(STARTS))
def test_gradient_is_the_finite_difference(seed, start):
    model = RandomModel(seed, start, largest=(10, 3) if start in ("given", "steady") else (4, 3))
    model.joint()
    steps = 1e-5 * np.eye(COEFFICIENTS)
    expected = [
        (model.evaluate(model.theta + h)[0] - model.evaluate(model.theta - h)[0]) / 2e-5 for h in steps
    ]
    assert model.evaluate()[1] == pytest.approx(expected, rel=1e-5, abs=1e-5)


def assert_moments(moments, t, expected):
    size = max(1.0, np.abs(expected[1]).max())
    np.testing.assert_allclose(moments.mean[t], expected[0], atol=1e-7 * size)
    np.testing.assert_allclose(moments.covariance[t], expected[1], atol=1e-7 * size)


@given(seeds, st.sampled_from(["given", "steady"]))
def test_filter_is_gaussian_conditioning(seed, start):
    model = RandomModel(seed, start)
    joint, paths = model.joint(), Paths(model.bound(), model.theta)
    for t in (0, 3, model.n - 1):
        assert_moments(paths.predicted_state, t, joint.given(joint.states[t], t))
        assert_moments(paths.filtered_state, t, joint.given(joint.states[t], t + 1))
        assert_moments(paths.next_state, t, joint.given(joint.states[t + 1], t + 1))
        assert_moments(paths.predicted_signal, t, joint.given(joint.signals[t], t))


@given(seeds, st.sampled_from(["given", "steady", "exact", "mixed"]))
def test_smoother_is_gaussian_conditioning(seed, start):
    model = RandomModel(seed, start, largest=(4, 3))
    joint, paths = model.joint(), Paths(model.bound(), model.theta)
    diffuse = list(model.diffuse)
    for t in (0, 1, 4, model.n - 1):
        assert_moments(paths.smoothed_state, t, joint.given(joint.states[t], diffuse=diffuse))
        assert_moments(paths.conditional_disturbances, t, joint.given(joint.errors[t], diffuse=diffuse))


@settings(max_examples=30)
@given(seeds, st.sampled_from(["given", "exact", "mixed"]))
def test_many_signals_taken_separately(seed, start):
    model = RandomModel(seed, start, largest=(4, 12), periods=4)
    assume(model.bound().layout().equations.separate)
    joint, paths, diffuse = model.joint(), Paths(model.bound(), model.theta), list(model.diffuse)
    value, gradient = model.evaluate()
    assert value == pytest.approx(joint.diffuse_log_density(diffuse), rel=1e-9)
    steps = 1e-6 * np.eye(COEFFICIENTS)
    slopes = [(model.evaluate(model.theta + h)[0] - model.evaluate(model.theta - h)[0]) / 2e-6 for h in steps]
    assert gradient == pytest.approx(slopes, rel=1e-4, abs=1e-4)
    for t in (0, 2):
        assert_moments(paths.smoothed_state, t, joint.given(joint.states[t], diffuse=diffuse))
        errors = joint.given(joint.errors[t], diffuse=diffuse)
        assert_moments(paths.conditional_disturbances, t, errors)
        assert paths.conditional_disturbances.variance[t] == pytest.approx(np.diag(errors[1]), abs=1e-7)
    last = model.n - 1
    assert_moments(paths.filtered_state, last, joint.given(joint.states[last], diffuse=diffuse))


@settings(max_examples=20)
@given(seeds, st.sampled_from([(2, 2), (3, 9)]))
def test_settled_periods_repeat_what_the_full_steps_give(seed, largest):
    """A regressor that never changes is a constant to the filter, and the same values as a series are not."""
    model = RandomModel(seed, "given", largest=largest, periods=200)
    y = model.rng.normal(size=model.y.shape)
    y[[100, 151], 0] = np.nan
    quick, full = (
        Evaluator(Model(model.system, y, [x], model.bound().start), gradient=True)
        for x in (0.5, np.full(200, 0.5))
    )
    assert quick.value(model.theta) == pytest.approx(full.value(model.theta), rel=1e-11)
    assert quick.gradient(model.theta) == pytest.approx(full.gradient(model.theta), rel=1e-8, abs=1e-8)
