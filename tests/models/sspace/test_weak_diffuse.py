"""Diffuse states that the first observations barely tell apart, against generalised least squares."""

import numpy as np
import pytest
from sspaces import on_arrays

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
