"""Vars that EViews stored: what is loaded agrees with estimating them again."""

import pytest
from numpy.testing import assert_allclose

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
