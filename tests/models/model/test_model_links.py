"""Linked objects against their own forecasts, and models in files."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evlite

DATA = """
wfcreate u 130
series x = nrnd
series e = nrnd
series y = 5
series z = 1
smpl 2 130
y = 1 + 0.6*y(-1) + 0.5*x + 0.4*e + 0.2*e(-1)
z = 0.3*y(-1) + 0.5*z(-1) + nrnd
smpl 6 120
"""


def forecast(session, name):
    return session[name].to_numpy()[120:]


def same(session, first, second, tolerance=1e-9):
    np.testing.assert_allclose(
        forecast(session, first), forecast(session, second), tolerance, equal_nan=False
    )


@pytest.mark.parametrize(
    "estimation",
    [
        "ls dlog(y + 9) c x y(-1)",
        "ls y = c(1) + c(2)^2*y(-1) + c(3)*x",
        "ls(arma=cls) y c x ar(1) sar(4)",
        "ls(arma=cls) y c x ar(1) ma(1) ma(2)",
    ],
)
def test_an_equation_solves_to_its_forecast_linked_or_not(session, estimation):
    session.run(f"{DATA}equation eq.{estimation}\neq.makemodel(m)\nc = 0\nsmpl 121 130")
    session.run("eq.forecast yf\neq.fit ys\nm.solve(g=n)")
    same(session, "y_0", "yf")
    session.run("m.solve(d=s)")
    same(session, "y_0", "ys")
    session.run("m.unlink @all\ndelete eq y_0\nm.solve(d=d)")
    same(session, "y_0", "yf", 1e-7)


def test_arma_terms_by_hand(session):
    session.run("wfcreate u 4\nseries y = @trend\nmodel m")
    session.run("m.append y = 1 + [ar(1)=0.5, ma(1)=0.25, initma=2]\nsmpl 3 4\nm.solve(g=n)")
    # u is -1, 0 in the first two periods, so e is 0.5 in the second.
    assert session["y_0"].tolist() == [0, 1, 1.125, 1.0625]
    session.run("m.addassign y\nm.addinit(v=n) y\nm.solve")
    assert session["y_0"].tolist() == pytest.approx([0, 1, 2, 3])
    session.run("m.addassign(n) y\nm.solve(struct=t)")
    assert session["y_0"].tolist() == [0, 1, 1, 1]


def test_a_link_keeps_its_coefficients_until_updated(session):
    session.run(f"{DATA}equation eq.ls y c\nmodel m\nm.merge eq\nmodel outer\nouter.merge m")
    first = session.eval("@mean(y)")
    session.run("smpl 6 20\neq.ls y c\nm.solve(g=n)")
    assert session.eval("@mean(y_0)") == pytest.approx(first)
    session.run("m.update\nm.solve")
    assert session.eval("@mean(y_0)") == pytest.approx(session.eval("@mean(y)"))
    session.run("outer.solve(g=n)")
    assert session.eval("@mean(y_0)") == pytest.approx(first)
    with pytest.raises(evlite.EvliteError, match="cannot hold itself"):
        session.run("m.merge m")
    session.run("equation other.ls z c\nm.replacelink eq other")
    assert (session.eval("m.@linklist"), session.eval('m.@spec("z")')) == ("OTHER", "OTHER")
    session.run("m.addassign z\nm.droplink other")
    assert session.eval("m.@varlist") == ""


def test_a_var(session):
    session.run(f"{DATA}var v.ls 1 2 y z @ c x\nv.makemodel(m) @prefix s_\nsmpl 121 130\nm.solve(g=n)")
    table, y, z, x = session.eval("v.@coefmat"), *(session[name].to_numpy().copy() for name in "yzx")
    for t in range(120, 130):
        y[t], z[t] = np.array([y[t - 1], y[t - 2], z[t - 1], z[t - 2], 1, x[t]]) @ table
    np.testing.assert_allclose(forecast(session, "s_z"), z[120:])


SSPACE = """
sspace ss
ss.append @signal log(y + 9) = level + cycle + c(1)*x + [var = exp(c(2))]
ss.append @state level = level(-1) + 0.01*x + [var = 0.0001]
ss.append @state cycle = c(3)*cycle(-1) + [var = 0.001*(1 + x^2)]
param c(1) 0.04 c(2) -7 c(3) 0.5
ss.ml
ss.makemodel(m)
smpl 121 130
"""


def test_an_sspace_continues_as_its_forecast(session):
    session.run(f"{DATA}{SSPACE}ss.forecast @state levelf cyclef @signal logf\nm.solve(g=n, z=n)")
    session.run("series logs = log(y_0 + 9)")
    for solved, expected in (("level_0", "levelf"), ("cycle_0", "cyclef"), ("logs", "logf")):
        same(session, solved, expected)
    session.run("m.stochastic(r=4000)\nm.solve(s=s)")
    variance, persistence, expected = 0.0, session.eval("c(3)"), []
    for x in session["x"].iloc[119:129]:  # a state's series act a period later
        expected.append(variance := persistence**2 * variance + 0.001 * (1 + x * x))
    np.testing.assert_allclose(forecast(session, "cycle_0s"), np.sqrt(expected), rtol=0.05)


def test_an_sspace_with_one_source_of_error(session):
    session.run(f"{DATA}sspace ss\nss.append @signal y = level + shock\nss.append @ename shock")
    session.run("ss.append @state level = level(-1) + 0.3*shock\nss.append @evar var(shock) = 4\nss.ml")
    session.run("ss.makemodel(m)\nsmpl 121 130\nss.forecast @signal yf\nm.solve(g=n)")
    same(session, "y_0", "yf")
    session.run("m.stochastic(r=4000)\nm.solve(s=s)")
    np.testing.assert_allclose(forecast(session, "y_0s"), 2 * np.sqrt(1 + 0.09 * np.arange(10)), rtol=0.05)


def test_a_model_survives_saving(session, tmp_path):
    path = tmp_path / "kept.evwf"
    session.run(f"{DATA}equation eq.ls y c y(-1) x\neq.makemodel(m)\nm.append z = 2*y\nsmpl 121 130")
    session.run('m.scenario(n, a=k) "Kept"\nm.override x\nx_k = 1\nm.exclude z("121 122")\nm.settrace y')
    session.run(f'm.setbounds y(0, 1)\nm.solve(g=3)\nwfsave "{path}"')
    again = evlite.Session(quiet=True)
    again.run(f'wfopen "{path}"\ndelete y_k z_k\nm.solve')
    assert again["z_k"].equals(session["z_k"])


def test_a_text_file_is_merged_whole_or_not_at_all(session, tmp_path):
    good, bad = tmp_path / "good.txt", tmp_path / "bad.txt"
    good.write_text("' prices\r\n@identity y = 2*z ' doubled\r\n\r\nz = 3\r\n", encoding="utf-16")
    bad.write_text("w = 1\nassign @all\n")
    session.run(f'wfcreate u 1\nmodel m\nm.merge(t) "{good}"\nm.solve')
    with pytest.raises(evlite.EvliteError, match="in pairs"):
        session.run(f'm.merge(t) "{bad}"')
    assert (session["y_0"].item(), session.eval("m.@endoglist")) == (6, "Y Z")


WORDS = """y x y(-1) y(1) x(-2) c(1) s 2 0 na = = + - * / ^ ( ) , > log( dlog( @movav( @recode( @elem(
@pcy( "2" @trend @identity @add @innov @trace : m [ar(1)=0.5] [ma(1)=0.5,initma=2] assign @all""".split()  # noqa: SIM905


@given(
    st.lists(st.lists(st.sampled_from(WORDS), min_size=1, max_size=5).map(" ".join), min_size=3, max_size=3)
)
def test_any_text_solves_or_gets_a_clear_error(parts):
    session = evlite.Session(quiet=True)
    session.run("wfcreate u 6\nseries x = 2\nseries y = 1\nscalar s = 1\nsmpl 4 5")
    for number, line in enumerate([f"y = {parts[0]}", f"{parts[1]} = x + y", parts[2]]):
        try:
            session.run(f"model m{number}\nm{number}.append {line}\nm{number}.solve")
        except evlite.EvliteError as error:
            assert "Internal error" not in error.message
