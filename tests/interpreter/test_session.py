"""The Python interface."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import evlite
from evlite import EvliteError, Session


@pytest.fixture
def annual(session):
    session.run("wfcreate a 2001 2003")
    return session


def test_sessions_share_nothing():
    first, second = Session(seed=4), Session(seed=4)
    first.run("wfcreate u 2\nscalar s = nrnd\n!n = 1")
    assert "s" in first and "s" not in second
    assert second.eval("nrnd") == first["s"]
    with pytest.raises(EvliteError):
        second["!n"]


def test_a_series_covers_the_range_whatever_the_sample(annual):
    annual.run("smpl 2002 2002")
    annual["y"] = np.array([1, np.nan, 3])
    expected = pd.Series([1, np.nan, 3], pd.period_range("2001", "2003", freq="Y"), name="y")
    pd.testing.assert_series_equal(annual["y"], expected)
    assert annual.eval("@isna(y(2))") == 1


def test_a_dated_series_is_matched_by_date(annual):
    annual["y"] = pd.Series([7.0, 8.0, 9.0], pd.period_range("2003", "2005", freq="Y"))
    assert_array_equal(annual["y"], [np.nan, np.nan, 7])


def test_values_are_copied_both_ways(annual):
    values = np.ones(3)
    annual["y"] = values
    values[0] = 5
    annual["c"][0] = 5
    assert annual.eval("y(1)") == 1 and annual.eval("c(1)") == 0


def test_each_type_comes_back_in_its_own_form(annual):
    annual["k"], annual["name"], annual["m"] = 2.5, "uk", np.array([[1, 2], [3, 4]])
    annual.run(
        'vector(2) v = k\nsym(2) s = 1\nseries x = @trend\ngroup g x 2*x\ntable t\nt(1,1) = "a"\nt(2,2) = 5'
    )
    assert (type(annual["k"]), annual["k"], annual["name"]) == (float, 2.5, "uk")
    assert annual["v"].tolist() == [2.5, 2.5] and annual["c"].shape == (750,)
    assert annual["m"].tolist() == [[1, 2], [3, 4]] and annual["s"].shape == (2, 2)
    assert annual["g"].to_numpy().tolist() == [[0, 0], [1, 2], [2, 4]]
    assert (annual["t"].iloc[0, 0], annual["t"].iloc[1, 1]) == ("a", 5)


def test_eval_takes_any_expression(annual):
    annual["y"] = [1, 2, 4]
    assert annual.eval("@sum(y)") == 7 and annual.eval('"a" + "b"') == "ab"
    assert_array_equal(annual.eval("y - y(-1)"), [np.nan, 1, 2])
    assert np.isnan(annual.eval("na"))


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("y", [1, 2], "2 values, but the page has 3"),
        ("y", {"a": 1}, "cannot be stored"),
        ("y", None, "cannot be stored"),
        ("two words", 1, "not a valid name"),
        ("resid", 1.0, "already exists"),
    ],
)
def test_what_cannot_be_stored(annual, name, value, message):
    with pytest.raises(EvliteError, match=message):
        annual[name] = value


def test_variables_carry_across_runs_but_end_with_a_file(session, tmp_path):
    path = tmp_path / "a.prg"
    path.write_text('wfcreate u 1\n!inner = 1\nstring given = %0 + "|" + %1\n', encoding="utf-8")
    session.run("!outer = 3")
    session.run("!outer = !outer + 1")
    session.run_file(path, "a b", 2.0)
    assert (session["!outer"], session["given"]) == (4, "a b|2")
    with pytest.raises(EvliteError):
        session["!inner"]


def test_an_error_has_its_message_file_and_line(session, tmp_path):
    path = tmp_path / "a.prg"
    path.write_text("wfcreate u 1\n\nscalar s = nothing\n", encoding="utf-8")
    with pytest.raises(EvliteError) as caught:
        session.run_file(path)
    assert (Path(caught.value.file), caught.value.line) == (path, 3)
    assert caught.value.message.startswith("NOTHING is not defined.")
    assert "s" not in session


def test_from_frame_gives_the_frame_back():
    frame = pd.DataFrame({"x": [1, np.nan, 3], "z": 2.0}, pd.period_range("1999Q4", periods=3, freq="Q"))
    session = Session.from_frame(frame, seed=3)
    session.run("group g x z")
    pd.testing.assert_frame_equal(session["g"], frame)
    assert session.eval("nrnd") == Session(seed=3).eval("nrnd")


def test_a_frame_replaces_the_workfile_of_its_name():
    session = Session.from_frame(pd.DataFrame({"x": [1.0]}), "data")
    session.open_frame(pd.DataFrame({"y": [1.0, 2.0]}), "data")
    assert "x" not in session and session["y"].tolist() == [1, 2]
    assert len(session.interpreter.workfiles) == 1


def test_from_frame_needs_a_frame():
    with pytest.raises(EvliteError, match="DataFrame"):
        Session.from_frame([1, 2])


def test_the_cluster_address_is_kept():
    assert Session(cluster="scheduler.json").interpreter.cluster == "scheduler.json"


def test_the_package_is_marked_as_typed():
    assert Path(evlite.__file__).with_name("py.typed").is_file()


def test_odd_arrays(annual):
    annual["flag"], annual["single"], annual["m"] = np.True_, np.array(2.0), np.array([[np.inf]])
    assert annual.eval("flag + single + @isna(m(1,1))") == 4
    for value in ([[1], [2, 3]], np.empty((0, 2))):
        with pytest.raises(evlite.EvliteError, match="cannot be stored"):
            annual["m"] = value
