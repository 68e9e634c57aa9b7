"""Results that are worked out late, or on arrays kept from another search, equal those worked out at once."""

import numpy as np
import pytest

import evlite

MODEL = """
wfcreate u 60
series y = @cumsum(nrnd) + nrnd
sspace ss
ss.append @signal y = level + c(3)*c(4) + [var=exp(c(1))]
ss.append @state level = 0.8*level(-1) + [var=exp(c(2))]
param c(1) 0 c(2) 0 c(3) 1 c(4) 1
"""


def started():
    session = evlite.Session(seed=1, quiet=True)
    session.run(MODEL)
    return session


def cells(session, name):
    table = session.interpreter.get(name)
    return {place: table.text(*place) for place in table.cells if place != (3, 1)}, table.notes


def test_a_frozen_output_is_unmoved_by_all_that_follows(tmp_path):
    early, late = started(), started()
    for session in (early, late):
        session.run("ss.ml(showopts)\nfreeze(out) ss.output")
    expected = cells(early, "out")
    assert any("Singular" in text for text in expected[0].values())
    for row in (1, 2, 4, 5, 6, 7, 8):
        assert (late.eval(f"out({row}, 1)"), late.eval(f"out({row}, 2)")) == (expected[0][row, 1], "")
    assert "cells" not in vars(late.interpreter.get("out"))
    late.run(
        f"""
        copy out twin
        twin(1, 1) = "changed"
        twin.setformat(b) f.1
        ss.ml(m=1, c=0.1)
        y = 2*y
        ss.ml
        delete ss y
        wfsave "{tmp_path / "late.evwf"}"
        """
    )
    assert late.eval("twin(1, 1)") == "changed"
    assert cells(late, "out") == expected
    late.run(f'wfopen "{tmp_path / "late.evwf"}"')
    assert cells(late, "out") == expected


@pytest.mark.parametrize(
    "change",
    [
        "y(7) = 9",
        "smpl 1 50",
        "ss.append @bounds c(1) -3 -2",
        "vector(1) v = 5\nsym(1) p = 0.1\nss.append @mprior v\nss.append @vprior p",
    ],
)
def test_an_earlier_search_leaves_no_trace(change):
    fresh, used = started(), started()
    fresh.run(f"{change}\nss.ml")
    expected = fresh.eval("ss.@coefs"), fresh.eval("ss.@coefcov")
    used.run(f"ss.ml(optstep=dogleg, c=0.1)\nparam c(1) 0 c(2) 0 c(3) 1 c(4) 1\n{change}\nss.ml")
    np.testing.assert_array_equal(used.eval("ss.@coefs"), expected[0])
    np.testing.assert_array_equal(used.eval("ss.@coefcov"), expected[1])
