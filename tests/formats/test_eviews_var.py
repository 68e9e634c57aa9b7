"""Vars that EViews stored: what is loaded agrees with estimating them again."""

import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose

from evlite.formats.eviews.blocks import Block
from evlite.formats.eviews.var import read_var
from evlite.formats.limits import Budget

STORED = [
    ("bqdata", "org_bqdata", "bq", "svar"),
    ("bqdata", "org_bqdata", "bqvar", ""),
    ("chomoreno", "chomoreno", "chomorperm", "svar"),
    ("chomoreno", "chomoreno", "e10_example_2", ""),
    ("chomoreno", "chomoreno", "e10_example_3", "svar"),
    ("chomoreno", "chomoreno_worked", "chomorperm", "svar"),
    ("chomoreno", "chomoreno_worked", "var1", ""),
]


@pytest.mark.parametrize(("file", "page", "name", "svar"), STORED)
def test_a_stored_var(session, shared, file, page, name, svar):
    session.run(f'wfopen "{shared}/workfiles/models/{file}.wf1"\npageselect {page}\ncopy {name} again')
    session.run(f"smpl {session.eval(f'{name}.@smpl')}\nagain.ls")
    members = ["coefmat", "coefse", "residcov", "r2", "sddep", "aic", "nrestrict"]
    if svar:
        session.run(f"again.{svar}")
        members += ["svaramat", "svarrcov"]
    for member in members:
        assert_allclose(session.eval(f"again.@{member}"), session.eval(f"{name}.@{member}"), 1e-6, 1e-7)
    for each in (name, "again"):
        session.run(f"{each}.impulse(4, se=a, savese={each}_errors)\nshow {each}")
    assert_allclose(session["again_errors"], session[f"{name}_errors"], 1e-6, 1e-9)


def test_a_vec_laid_out_as_eviews_does(session):
    """A reading: no stored VEC is at hand, so this one follows the description of the format."""
    session.run("wfcreate m 1960 1969\nseries x = @cumsum(nrnd)\nseries y = x + nrnd\nvar v.ec(d,1) 1 1 x y")
    fit, raw = session.interpreter.get("v").fit, bytearray(1100)

    def put(offset, content):
        struct.pack_into("<HIII", raw, offset, 13, len(content), 0, len(raw))
        raw.extend(content)

    texts = {0: "X Y ", 36: "1960:01 1969:12", 54: "1 1 ", 144: "CointEq1 D(X(-1)) D(Y(-1)) C "}
    for offset, text in (texts | {162: "X(-1) Y(-1) @TREND(60M01) C "}).items():
        put(offset, text.encode())
    sums = [[0, 0], [1, 1], [summary.squared_residuals for summary in fit.summaries]]
    matrices = {180: fit.coefficients, 198: sums, 216: fit.errors, 234: fit.residual_covariance}
    for offset, values in (matrices | {252: fit.vectors, 270: fit.relations.errors[:3]}).items():
        values = np.array(values, dtype=float)
        put(offset, struct.pack("<ii8xi2x", *values.shape, values.size) + values.tobytes("F"))
    struct.pack_into("<hh18xi", raw, 378, 1, 1, fit.observations)
    session.interpreter.store("stored", read_var(Block(memoryview(raw), Budget(), 0, 1100, 0, 36), None))
    session.run("stored.forecast _a\nv.forecast _b\nstored.coint(save=a)\nv.coint(save=b)")
    assert_allclose(session["x_a"], session["x_b"])
    assert_allclose(session["a"], session["b"])
    assert session.eval("stored.@aic") == pytest.approx(session.eval("v.@aic"))
