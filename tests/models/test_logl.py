"""The logl object, against the built-in estimators and its own lines written in numpy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evlite

COUNT = 60
RANDOM = np.random.default_rng(2)
X, Y = RANDOM.normal(size=(2, COUNT))


def with_logl(*lines, page=f"u {COUNT}"):
    session = evlite.Session(quiet=True, seed=1)
    session.run(
        f"wfcreate {page}\nlogl ll\nll.append @logl terms\n"
        + "\n".join(f"ll.append {line}" for line in lines)
    )
    session["x"], session["y"] = X, Y
    return session


def gradient(session, values):
    session["c"] = np.array(values, dtype=float)
    session.run("freeze(mode=overwrite, check) ll.checkderivs")
    return session["check"].iloc[5:-1, 2].to_numpy(float)


def differences(function, values):
    return [(function(values + step) - function(values - step)) / 2e-6 for step in 1e-6 * np.eye(len(values))]


def test_garch_written_out_gives_what_eviews_prints(shared):
    session = evlite.Session(quiet=True)
    session.run(f'wfopen "{shared / "eviews-results/equations/spx.csv"}"\nlogl ll\nsmpl 2 @last')
    lines = """
        @logl terms
        @param c(1) 0 c(2) 4e-6 c(3) 0.1 c(4) 0.85
        e = dlog(spx) - c(1)
        h0 = 0.3*@sum(0.7^(@trend - 1)*e^2)
        h = c(2) + @recode(@trend = 1, (c(3) + c(4))*h0, c(3)*e(-1)^2 + c(4)*h(-1))
        terms = log(@dnorm(e/@sqrt(h))) - log(h)/2
    """
    session.run("".join(f"ll.append {line}\n" for line in lines.strip().splitlines()) + "ll.ml")
    assert session.eval("ll.@logl") == pytest.approx(8608.650, abs=5e-4)
    np.testing.assert_allclose(
        session.eval("ll.@tstats"), [4.013882, 4.261215, 10.34861, 153.4702], rtol=1e-5
    )


@settings(max_examples=10)
@given(st.lists(st.floats(-0.8, 0.8), min_size=3, max_size=3))
def test_a_recursion_across_lines_gaps_and_cross_sections(values):
    lines = "a = c(1)*b(-2) + x", "b = a + c(2)*d(a)", "b = @sin(b) + c(3)", "terms = -(y - b)^2"
    session = with_logl(*lines, page="a 2001 2030 2")
    session.run("series a = 0.5\nseries b = 0.25\nsmpl 2003 2010 2012 2030")
    rows = [t for t in range(COUNT) if t % 30 not in (0, 1, 10)]

    def path(c):
        a, b = np.full(COUNT, 0.5), np.full(COUNT, 0.25)
        for t in rows:
            a[t] = c[0] * b[t - 2] + X[t]
            b[t] = np.sin(a[t] + c[1] * (a[t] - a[t - 1])) + c[2]
        return b

    expected = differences(lambda c: -np.sum((Y - path(c))[rows] ** 2), np.array(values))
    np.testing.assert_allclose(gradient(session, values), expected, rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose(session["b"], path(values), atol=1e-12)


@pytest.mark.parametrize("count", [COUNT, COUNT - 1])
def test_sample_statistics_and_leads_by_equation(count):
    lines = (
        "@byeqn",
        "e = y - c(1) - c(2)*x",
        "terms = -e^2/@median(@abs(e)) - @stdev(e) + @nan(e(1), 0)*@mean(e)",
    )
    session = with_logl(*lines)
    session.run(f"smpl 1 {count}")

    def total(c):
        e = (Y - c[0] - c[1] * X)[:count]
        return np.sum(-(e**2) / np.median(np.abs(e)) - e.std(ddof=1) + np.append(e[1:], 0) * e.mean())

    np.testing.assert_allclose(
        gradient(session, [0.1, 0.2]), differences(total, np.array([0.1, 0.2])), rtol=1e-6
    )
    assert session["terms"].sum() == pytest.approx(total([0.1, 0.2]))


DENSITIES = """
    @dtdist(y,c(1)) @dged(y,c(1)) @dlogistic(y*c(1)) @dextreme(y/c(1)) @cextreme(y/c(1)) @dlaplace(y*c(1))
    @dgamma(y,c(1),1.5) @dchisq(y,c(1)) @dexp(y,c(1)) @dweib(y,2,c(1)) @dlognorm(y,0.5,c(1))
    @dpoisson(@obsnum,c(1)) @betalog(c(1),2+y^2)
""".split()  # noqa: SIM905


@pytest.mark.parametrize("text", DENSITIES)
def test_densities_agree_with_the_functions(text):
    session = with_logl(f"terms = {text}")
    gradient(session, [2.5])
    session.run(f"series direct = {text}")
    np.testing.assert_allclose(session["terms"], session["direct"], rtol=1e-11, atol=1e-15)


def test_a_logl_survives_a_workfile(tmp_path):
    session = with_logl("terms = -(y - c(1))^2/2")
    session.run(f'll.ml(starts=3)\nfreeze(before) ll.output\nwfsave "{tmp_path / "kept.evwf"}"\nwfclose')
    session.run(f'wfopen "{tmp_path / "kept.evwf"}"\nfreeze(after) ll.output\nll.ml')
    assert session["after"].equals(session["before"])
    assert session.eval("ll.@coefs(1)") == pytest.approx(Y.mean())


def test_the_logl_that_eviews_stored(shared):
    session = evlite.Session(quiet=True)
    session.run(f'wfopen "{shared / "workfiles/models/bqdata.wf1"}"\npageselect org_bqdata')
    stored = session.eval("l_fiml_8.@logl")
    session.run(f"l_fiml_8.updatecoefs\nsmpl {session.eval('l_fiml_8.@smpl')}\nl_fiml_8.ml(m=0)")
    assert session.eval("l_fiml_8.@logl") == pytest.approx(stored, rel=1e-13)
