"""Models against the solutions that EViews saved. Where it matters the actuals are blanked first,
since fitted add factors make the solution equal to them."""

import numpy as np
import pytest


@pytest.fixture
def opened(session, shared):
    def open_workfile(name, then=""):
        session.run(f'wfopen "{shared / "workfiles" / name}"\n{then}')
        return session

    return open_workfile


def taken(session, names):
    """The saved series, which are then deleted so that only a new solve can bring them back."""
    saved = {name: session[name] for name in names}
    session.run("delete " + " ".join(names))
    return saved


def solution_names(session, model, suffix="_0"):
    return [name + suffix for name in session.eval(f"{model}.@endoglist").lower().split()]


def blank(session, model):
    session.run("\n".join(f"{name} = na" for name in solution_names(session, model, "")))


def worst_error(session, saved, first, last):
    """For the worst series, its largest difference relative to its largest value."""
    errors = []
    for name, old in saved.items():
        old, new = old[first:last].to_numpy(), session[name][first:last].to_numpy()
        assert len(old) and np.isfinite(old).all() and np.isfinite(new).all(), name
        errors.append(np.abs(new - old).max() / max(np.abs(old).max(), 0.001))
    return max(errors)


def test_two_scenarios_are_equal_after_rounding(opened):
    session = opened("dynamic.wf1", "smpl 2018 2050")
    saved = taken(session, ["x_0", "y_0", "x_3", "y_3"])
    blank(session, "sam")
    session.run('sam.scenario "Baseline"\nsam.solve\nsam.scenario "test"\nsam.solve')
    assert worst_error(session, saved, "2018", "2050") < 1e-15


@pytest.mark.parametrize("file", ["simple.wf1", "simple.wf2"])
def test_add_factors_then_static_and_dynamic_solves(opened, file):
    session = opened(file, "smpl 2016 2030")
    factors = {name: session[name] for name in session.eval("sim.@addfactors").split()}
    saved = taken(session, solution_names(session, "sim"))
    session.run("sim.addinit(v=z) @all\nsim.addinit(v=n) @stochastic\nsim.solve")
    assert len(factors) == 4 and worst_error(session, factors, "2016", "2030") < 1e-11
    assert worst_error(session, saved, "2016", "2030") < 5e-7
    blank(session, "sim")
    session.run("delete *_0\nsim.solve(d=d)")
    assert worst_error(session, saved, "2016", "2030") < 5e-7


@pytest.mark.parametrize("file", ["pakistan.wf1", "pakistan.wf2"])
def test_pakistan_by_each_method(opened, file):
    session = opened(f"models/{file}", "smpl 2015 2100")
    saved = taken(session, solution_names(session, "pak"))
    blank(session, "pak")
    assert len(saved) == 303
    for options in ("o=g, c=1e-8", "o=n", "o=b"):
        session.run(f"pak.solve({options})")
        assert worst_error(session, saved, "2015", "2100") < 1e-5, options
        session.run("delete " + " ".join(saved))
    session.run("freeze(blocks) pak.block")
    assert "99 Simultaneous Equations" in " ".join(session.eval("blocks.@svector").ravel())


def test_bolivia_static_and_its_add_factors(opened):
    session = opened("models/bolivia.wf1", "smpl 2015 2030")
    saved = taken(session, solution_names(session, "bol"))
    session.run("bol.solve")
    assert len(saved) == 193 and worst_error(session, saved, "2015", "2030") < 2e-6
    assert worst_error(session, {name[:-2]: old for name, old in saved.items()}, "2015", "2030") > 0.01
    factors = {name: session[name] for name in session.eval("bol.@addfactors").split()}
    session.run("bol.addinit(v=z) @all\nbol.addinit(v=n) @all")
    assert len(factors) == 50 and worst_error(session, factors, "2015", "2024") < 1e-10


def test_a_variable_shift_that_a_scenario_overrides(opened):
    session = opened("models/bolivia.wf1", "smpl 2015 2024")
    saved = taken(session, ["bolnecongovtxn_s"])
    blank(session, "test")
    session.run("test.solve")
    assert worst_error(session, saved, "2015", "2024") < 1e-14


def test_a_linked_var_with_one_variable_excluded_and_overridden(opened):
    session = opened("models/chomoreno.wf1", "pageselect Chomoreno_Worked\nsmpl 1998q1 2000q1")
    saved = taken(session, ["gap_1", "infl_1"])
    blank(session, "model_1")
    session.run("model_1.solve")
    assert worst_error(session, saved, "1998Q1", "2000Q1") < 1e-6


@pytest.mark.parametrize("other", [1, 2])
def test_stochastic_scenarios_share_their_draws(opened, other):
    session = opened("models/bqdata.wf1", "pageselect Org_BQData\nsmpl 1970q1 1987q4")
    differences = taken(session, [f"dya_0_{other}m", f"u_0_{other}m"])
    saved = taken(session, ["dya_0m", "u_0m", "dya_0s", "u_0s"])
    blank(session, "mm_fiml_8")
    session.run(f'mm_fiml_8.scenario(c) "Scenario {other}"\nmm_fiml_8.solve(a=t)')
    assert worst_error(session, differences, "1970Q1", "1987Q4") < 1e-11
    for name in ("dya", "u"):
        spread = saved[f"{name}_0s"]["1970Q1":"1987Q4"]
        gaps = (session[f"{name}_0m"] - saved[f"{name}_0m"])["1970Q1":"1987Q4"]
        assert (gaps.abs() < 4 * spread * np.sqrt(2 / 1000)).all()  # both are means of 1000 draws
        assert (session[f"{name}_0s"]["1970Q1":"1987Q4"] / spread).mean() == pytest.approx(1, abs=0.05)


def test_angola_holds_at_its_saved_solution(opened):
    session = opened("angola.wf2", "smpl 2016 2060")
    names = solution_names(session, "ago", "")
    saved = taken(session, [f"{name}_0" for name in names])
    factors = {name: session[name] for name in session.eval("ago.@addfactors").lower().split()}
    session.run("ago.addinit(v=z) @all\nago.addinit(v=n) @all")
    del factors["agopanusatls_a"]  # the saved numbers fit another sample in its @mean than the text's
    # One of them is 8e-4 beside a variable of 2e6, whose last bit is 3e-7 of it.
    assert len(factors) == 74 and worst_error(session, factors, "2016", "2060") < 3e-7
    session["agopanusatls_1"] = saved.pop("agopanusatls_0")
    session.run('ago.scenario "Scenario 1"\nago.exclude agopanusatls\nago.override agopanusatls')
    session.run("ago.solve(o=b, c=1e-10)")
    expected = {name[:-1] + "1": values for name, values in saved.items()}
    assert len(saved) == 197 and worst_error(session, expected, "2016", "2060") < 1e-4
    session.run("freeze(blocks) ago.block")
    assert "129 Simultaneous Equations" in " ".join(session.eval("blocks.@svector").ravel())
