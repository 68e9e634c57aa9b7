"""No save and no choice between a.wf1 and a.evwf costs work."""

import gzip
import json
import os
import shutil
import zipfile
from pathlib import Path

import pytest

import evlite
from evlite.formats.evwf import stand_in
from evlite.frontends.cli import main

VERSION_1 = Path(__file__).parents[1] / "workfiles" / "version1.evwf"


@pytest.fixture
def session(tmp_path, monkeypatch):
    """Beside an old file of EViews', a.wf1. Its content, which is a .wf2's, decides how it is read."""
    monkeypatch.chdir(tmp_path)
    objects = [
        {"_name": "REAL", "_type": "series_double", "data": [1.0]},
        {"_name": "MAP", "_type": "geomap"},
    ]
    Path("a.wf1").write_bytes(
        gzip.compress(json.dumps({"_pages": [{"range": 1, "_objects": objects}]}).encode())
    )
    os.utime("a.wf1", (1e6, 1e6))
    return evlite.Session()


@pytest.mark.parametrize(
    ("saving", "stands_in"),
    [
        ("wfsave a.wf1", True),
        ("wfsave a", True),
        ("wfsave a.wf1\nwfclose\nwfopen a.evwf\nwfsave", True),
        ("wfsave a.evwf", False),
        ("wfsave", False),
        ("wfsave a.wf2", False),
    ],
)
def test_which_file_a_name_opens(session, capsys, saving, stands_in):
    session.run(f"wfcreate(wf=a) u 1\n{saving}\nwfopen a.wf1")
    assert ("real" not in session) == ("wfopen(type=wf1) a.wf1" in capsys.readouterr().err) == stands_in
    session.run("wfopen(type=wf1) a.wf1")
    assert "real" in session
    assert main(["convert", "a.wf1", "a.csv"]) == 0 and Path("a.csv").read_text().split() == ["real", "1"]
    os.remove("a.wf1")
    session.run("wfopen a.wf1")
    assert "real" not in session


def test_version_1_stands_in(session):
    shutil.copyfile(VERSION_1, "a.evwf")
    session.run("wfopen a.wf1")
    assert session.eval("@pagelist") == "main panel days"


def test_a_save_over_other_work_keeps_it(session, capsys):
    session.run("wfopen a.wf1\nscalar work = 1\nwfsave\nwork = 2\nwfsave\nwfclose")
    assert sorted(os.listdir()) == ["a.evwf", "a.wf1"]
    for _ in range(2):
        os.utime("a.evwf", (1, 1))
        session.run("wfopen a.wf1\nwfsave\nwfclose")
    assert "kept as a.evwf.bak1" in capsys.readouterr().err
    session.run("wfopen a.evwf.bak1")
    assert (session["work"], len(os.listdir())) == (2, 3)


def test_backups_do_not_pile_up(session, monkeypatch):
    monkeypatch.setattr(stand_in, "MOST_BACKUPS", 2)
    session.run("for !i = 1 to 5\nwfcreate u !i\nwfsave b\nnext")
    assert sorted(os.listdir()) == ["a.wf1", "b.evwf", "b.evwf.bak1", "b.evwf.bak2"]


def test_what_was_not_loaded_stays_listed(session, capsys):
    session.run("wfopen a.wf1\nwfsave b\nwfclose")
    capsys.readouterr()
    session = evlite.Session()
    session.run("wfopen b\nwfstats")
    output = capsys.readouterr()
    assert "1 geomap object not loaded" in output.err and "MAP" in output.out
    with pytest.raises(evlite.EvliteError, match="MAP is a geomap that was not loaded"):
        session.run("show map")
    session.run("scalar map = 1\nwfsave\nwfopen b")
    assert session["map"] == 1 and not session.interpreter.page.unloaded


def test_objects_of_a_newer_evlite_are_saved_whole(session):
    def rewrite(old, new):
        with zipfile.ZipFile("b.evwf") as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        assert old in parts["workfile.json"]
        with zipfile.ZipFile("b.evwf", "w") as archive:
            for name, data in parts.items():
                archive.writestr(name, data.replace(old, new))

    session.run("wfcreate u 3\nseries x = 1\nmatrix m = @identity(2) / 3\nwfsave b")
    rewrite(b'"matrix"', b'"tensor"')
    session.run("wfopen b")
    assert session.interpreter.page.unloaded["m"].kind == "tensor"
    session.run("delete x\nwfsave")
    rewrite(b'"tensor"', b'"matrix"')
    session.run("wfopen b")
    assert session["m"].tolist() == [[1 / 3, 0], [0, 1 / 3]]
