"""Equations that EViews stored: each one loads, shows its output, and fits the data that it came with."""

import numpy as np
import pytest

import evlite
from evlite.models.equation.equation import Equation


def opened(shared, file):
    session = evlite.Session(quiet=True)
    session.run(f'wfopen "{shared / "workfiles" / file}"')
    return session


# The file, its equations, and how many of them at least still have the data that they were estimated on.
FILES = [
    ("airline.wf1", 3, 3),
    ("savings.wf1", 3, 3),
    ("simple.wf1", 4, 4),
    ("simple.wf2", 4, 4),
    ("angola.wf2", 72, 58),
    ("panel.wf1", 11, 7),
    ("eleven_pages.wf1", 10, 6),
    ("models/bolivia.wf1", 50, 50),
    ("models/chomoreno.wf1", 4, 4),
    ("models/pakistan.wf1", 75, 75),
    ("models/pension.wf1", 3, 1),
]


@pytest.mark.parametrize(("file", "count", "unchanged"), FILES)
def test_stored_equations_reproduce_their_residual_sums(shared, file, count, unchanged):
    session, loaded, reproduced = opened(shared, file), 0, 0
    for page in session.interpreter.workfile.pages:
        session.run(f"pageselect {page.name}")
        for name in [name for name, item in page.objects.items() if isinstance(item, Equation)]:
            loaded += 1
            session.run(f"freeze(mode=overwrite, shown_) {name}.output")
            assert session.eval(f"{name}.@coefs(1)") in session["shown_"].iloc[:, 1].tolist()
            try:
                session.run(f"{name}.makeresids errors_")
            except evlite.EvliteError as error:
                assert "Internal" not in str(error)
                continue
            squares = np.nansum(session["errors_"].to_numpy() ** 2)
            reproduced += squares == pytest.approx(session.eval(f"{name}.@ssr"), rel=1e-7, abs=1e-18)
    assert loaded == count
    assert reproduced >= unchanged


def test_a_stored_arma_equation_forecasts_as_eviews_did(shared):
    session = opened(shared, "savings.wf1")
    session.run("c = 7\nsmpl 1980q1 1982q4\nar_1_model.forecast again")
    np.testing.assert_allclose(session["again"], session["savef"], rtol=1e-12)
    stored = session.eval("arma_2_2_model.@coefs")
    session.run("smpl @all\narma_2_2_model.ls")  # by the method that it was estimated with
    np.testing.assert_allclose(session.eval("arma_2_2_model.@coefs"), stored, atol=1e-4)


def test_a_method_that_evlite_lacks_keeps_its_numbers(shared):
    session = opened(shared, "models/pension.wf1")
    session.run("pageselect pension")
    assert (session.eval("eq_ex155b.@regobs"), session.eval("eq_ex155b.@ncoef")) == (194, 16)
    assert session.eval("eq_ex155b.@lrstat") == pytest.approx(20.768, abs=1e-3)
    with pytest.raises(evlite.EvliteError, match="ORDERED"):
        session.run("eq_ex155b.fit f")


def test_a_long_formula_wraps_where_eviews_broke_it(shared):
    session = opened(shared, "models/bolivia.wf1")
    page = session.interpreter.page
    frozen = next(
        session[name]
        for name, item in page.objects.items()
        if item.kind == "table" and item.cells.get((1, 1)) == "Dependent Variable: DLOG(BOLNEEXPGNFSXN)"
    )
    formula = session.eval("_bolneexpgnfsxn.@spec")
    session.run(f"smpl 1980 2019\nfreeze(ours) ls(showopts, c=1e-4) {formula}")
    for ours in (session["ours"], session.run("freeze(loaded) _bolneexpgnfsxn.output") or session["loaded"]):
        assert ours.iloc[3:, 0].dropna().tolist() == frozen.iloc[3:, 0].dropna().tolist()
        assert ours.shape == frozen.shape
