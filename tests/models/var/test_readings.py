"""Readings of the help, for which no result of EViews is known: against statsmodels or direct algebra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize
from statsmodels.tsa.api import VAR
from statsmodels.tsa.vector_ar.vecm import VECM

from evlite.models.var.equations import equations
from evlite.numerics.var.constraints import Affine


def data(session, names):
    return np.column_stack([session[name] for name in names])


def by_period(matrix):
    """(periods, responses, shocks) from a matrix saved by shock."""
    return matrix.reshape(len(matrix), 3, 3).mT


@pytest.fixture
def peer(system):
    system.run("var v.ls 1 2 x y z")
    return VAR(data(system, "xyz")).fit(2)


@pytest.mark.parametrize("options", ["", "a", "imp=unit", "a, imp=unit"])
def test_responses_and_analytic_errors(system, peer, options):
    system.run(f"v.impulse(8, se=a, save=m, savese=s, {options})")
    irf, orth = peer.irf(7), "unit" not in options
    values, errors = irf.orth_irfs if orth else irf.irfs, irf.stderr(orth)
    if options.startswith("a"):
        values, errors = values.cumsum(axis=0), irf.cum_effect_stderr(orth)
    assert_allclose(by_period(system["m"]), values, atol=1e-12)
    assert_allclose(by_period(system["s"]), errors, atol=1e-8)


@pytest.mark.parametrize("kind", ["mc", "boot"])
def test_simulated_errors_are_near_the_analytic(system, peer, kind):
    system.run(f"v.impulse(3, se={kind}, rep=600, savese=s, saverci=b)")
    errors = peer.irf(2).stderr(orth=True)
    assert_allclose(by_period(system["s"]), errors, rtol=0.2, atol=1e-9)
    value, lower, upper = (by_period(system["b"][:, part::3]) for part in range(3))
    assert np.all((lower <= value) & (value <= upper))
    assert_allclose(upper - lower, 3.92 * errors, rtol=0.25, atol=1e-9)


def test_orderings_lists_and_generalised_shocks(system, peer):
    system.run("v.impulse(5, save=m) z x @imp y @order y z x\nv.impulse(5, imp=gen, rmat=g) z x @ y")
    wanted = VAR(data(system, "yzx")).fit(2).irf(4).orth_irfs[:, [1, 2], 0]
    assert_allclose(system["m"], wanted)
    assert_allclose(system["g"], wanted)  # a generalised shock is a Cholesky shock that is ordered first


def test_structural_errors_equal_choleskys_in_a_recursive_model(system, peer):
    system.run("v.svar(preset=1)\nv.impulse(6, imp=struct, se=a, smat=m)")
    assert_allclose(by_period(system["m_se"]), peer.irf(5).stderr(orth=True), atol=1e-7)


def test_decomposition_roots_and_causality(system, peer):
    system.run("v.vdecomp(6, save=m, savefse=f)\nv.arroots(name=r2)\nv.testexog(name=w2)")
    assert_allclose(by_period(system["m"]), 100 * peer.fevd(6).decomp.swapaxes(0, 1), atol=1e-10)
    assert_allclose(system["f"] ** 2, np.diagonal(peer.mse(6), axis1=1, axis2=2))
    assert_allclose(np.sort_complex(system["r2"] @ [1, 1j]), np.sort_complex(1 / peer.roots))
    tests = [peer.test_causality(0, causing, kind="wald").test_statistic for causing in (1, 2, [1, 2])]
    assert_allclose(system["w2"][1:, 0], tests)


def test_forecasts_and_their_errors(system):
    system.run("smpl @first 2014\nvar v.ls 1 2 x y z\nsmpl 2015 @last\nv.forecast f se\nv.fit(f=na) _s _e")
    values = data(system, "xyz")
    peer = VAR(values[:140]).fit(2)
    assert_allclose(data(system, ["x_f", "y_f", "z_f"])[140:], peer.forecast(values[:140], 20))
    assert_allclose(system["y_se"][140:] ** 2, peer.mse(20)[:, 1, 1])
    assert_allclose(system["z_s"][140:], [peer.forecast(values[:t], 1)[0, 2] for t in range(140, 160)])
    assert_allclose(system["z_e"][140:] ** 2, peer.sigma_u[2, 2])
    assert system["z_s"][:140].isna().all()


def test_an_expression_is_forecast_for_its_series(system):
    system.run("smpl @first 2014\nvar v.ls 1 1 d(p) d(q)\nsmpl 2015 @last\nv.forecast _f _se")
    changes = np.diff(data(system, "pq")[:140], axis=0)
    peer = VAR(changes).fit(1)
    assert_allclose(system["p_f"][140:], system["p"].iloc[139] + peer.forecast(changes, 20)[:, 0].cumsum())
    variances = np.sum(peer.irf(19).orth_cum_effects[:, 0] ** 2, axis=1).cumsum()
    assert_allclose(system["p_se"][140:] ** 2, variances, rtol=1e-6)


def test_an_endogenous_lag_among_the_exogenous_terms_is_forecast_too(system):
    system.run(
        "var u.ls 1 2 x y\nvar v.ls 1 1 x y @ x(-2) y(-2)\nsmpl 2015 @last\nu.forecast _u\nv.forecast _v"
    )
    assert_allclose(system["x_v"], system["x_u"])


@pytest.mark.parametrize(
    ("case", "terms"), [("a", "n"), ("b", "ci"), ("c", "co"), ("d", "coli"), ("e", "colo")]
)
def test_each_trend_case_of_a_vec(system, case, terms):
    system.run(f"smpl @first 2014\nvar v.ec({case},2) 1 2 p q r\nv.impulse(6, save=m, imp=unit)")
    system.run("smpl 2015 @last\nv.forecast _f")
    peer = VECM(data(system, "pqr")[:140], k_ar_diff=2, coint_rank=2, deterministic=terms).fit()
    assert system.eval("v.@logl") == pytest.approx(peer.llf)
    assert_allclose(system.eval("v.@cointvec")[:3], peer.beta, atol=1e-7)
    assert_allclose(system.eval("v.@cointadj"), peer.alpha, atol=1e-7)
    assert_allclose(by_period(system["m"]), peer.ma_rep(5), atol=1e-7)
    assert_allclose(system["q_f"][140:], peer.predict(20)[:, 1])


def test_restricted_adjustments_reach_the_maximum(system):
    system.run('var v.ec(a, restspec="b(1,1)=1 a(2,1)=0 b(1,2)=b(1,3)") 0 0 p q r')
    levels = data(system, "pqr")

    def loss(free):
        errors = np.diff(levels, axis=0) - np.outer(
            levels[:-1] @ [1, free[0], free[0]], [free[1], 0, free[2]]
        )
        return 159 / 2 * (np.linalg.slogdet(errors.T @ errors / 159)[1] + 3 + 3 * np.log(2 * np.pi))

    best = optimize.minimize(loss, [-0.5, -0.3, 0.1], method="Nelder-Mead", tol=1e-10)
    assert system.eval("v.@logl") == pytest.approx(-best.fun, abs=1e-7)
    assert_allclose(system.eval("v.@cointadj").ravel(), [best.x[1], 0, best.x[2]], atol=1e-6)
    assert system.eval("v.@nrestrict") == 2


def test_an_over_identified_mixed_svar_reaches_the_maximum(system, peer):
    system.run("v.append(svar) @unitlower(a), @diag(b), @f(2,1)=0.3\nv.svar")
    multiplier = np.linalg.inv(np.eye(3) - peer.coefs.sum(axis=0))

    def impact(free):
        s = np.zeros((3, 3))
        s[[0, 1, 1, 2, 2], [0, 0, 1, 1, 2]] = free
        s[2, 0] = (0.3 - multiplier[1, :2] @ s[:2, 0]) / multiplier[1, 2]
        return s

    def ratio(free):
        scaled = np.linalg.solve(impact(free) @ impact(free).T, peer.sigma_u)
        return peer.nobs * (np.trace(scaled) - np.linalg.slogdet(scaled)[1] - 3)

    starts = ([sign, 0.4, 0.8, 0.5, 0.6] for sign in (1, -1))
    best = min((optimize.minimize(ratio, start) for start in starts), key=lambda found: found.fun)
    assert system.eval("v.@svaroverid") == pytest.approx(best.fun, abs=1e-6)
    assert_allclose(system.eval("v.@svarsmat"), impact(best.x), atol=1e-5)


@pytest.mark.parametrize("units", [1e-7, 1e7])
@pytest.mark.parametrize("text", ["@lower(f)", "@unitlower(a), @diag(b)", "@s(1,2)=0, @f(1,3)=0, @s(2,3)=0"])
def test_units_do_not_change_an_svar(system, peer, text, units):
    system.run(f"var u.ls 1 2 x y*{units} z\nu.append(svar) {text}\nu.svar\nv.append(svar) {text}\nv.svar")
    assert_allclose(system.eval("u.@svarsmat") / [[1], [units], [1]], system.eval("v.@svarsmat"), atol=1e-7)
    assert system.eval("u.@svarcvgtype") == 0


@pytest.mark.parametrize("command", ["ls 1 1 3 3 dlog(p) x(-1) @ w", "ec(d,1) 1 2 log(p) q @ w @exoglr x"])
def test_the_equations_give_the_residuals(system, command):
    system.run(f"var v.{command}\nv.makeresids e0 e1")
    for index, (left, right) in enumerate(equations(system.interpreter.get("v"))[0]):
        assert_allclose(system.eval(f"{left} - ({right})"), system[f"e{index}"], atol=1e-10)


@given(st.integers(0, 10**6), st.integers(0, 7))
def test_solving_restrictions_gives_all_their_solutions(seed, count):
    random = np.random.default_rng(seed)
    weights = random.integers(-2, 3, (count, 6)) * (random.random((count, 6)) < 0.5)
    targets = weights @ random.normal(size=6)
    allowed = Affine.solving(np.column_stack([weights, -targets]))
    assert allowed.basis.shape[1] == 6 - (np.linalg.matrix_rank(weights) if count else 0)
    assert_allclose(weights @ allowed.at(random.normal(size=allowed.basis.shape[1])), targets, atol=1e-9)


def test_a_var_survives_saving(system, tmp_path):
    system.run("var v.ls 1 2 x y z @restrict @l1(1,2)=0\nv.append(svar) @lower(f)\nv.svar\nvar empty")
    system.run('var u.ec(restspec="b(1,1)=1, b(1,2)=-1") 1 1 p q r\nu.impulse(imp=gen)')
    members = ["v.@svarfmat", "v.@coefse", "v.@svarcovab", "u.@cointse", "u.@impfact", "u.@aic"]

    def state():
        tables = [system.interpreter.view_of(name).cells for name in ("u", "v", "v.testexog")]
        undated = [
            {at: cell for at, cell in table.items() if at[0] != 2 and cell == cell} for table in tables
        ]
        return [np.asarray(system.eval(member)).tolist() for member in members], undated

    before = state()
    system.run(f'wfsave "{tmp_path}/vars.evwf"\nwfclose\nwfopen "{tmp_path}/vars.evwf"')
    assert state() == before
    system.run("v.svar")  # the appended text is there too
