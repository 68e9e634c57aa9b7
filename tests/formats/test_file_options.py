"""Options of the file commands, as EViews' help describes them."""

from pathlib import Path

import numpy as np
import pytest

import evlite

NA = np.nan
KEYED = "wfcreate u 2\nseries k = @recode(@obsnum = 1, 1, na)\n"


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = evlite.Session(quiet=True)
    session.run("wfcreate(wf=w, page=one) q 2000q1 2000q2\nseries y = @obsnum")
    return session


@pytest.mark.parametrize(
    ("text", "program", "expected"),
    [
        ('k,x\n"a#",1#note\n# more\nb,2', 'wfopen a.txt comment="#"', [1, 2]),
        ("k,x\n1,'Doe, J'", "wfopen a.txt", ["Doe, J"]),
        ("k,x\n1,O'Neil\n2,'t Hart", "wfopen a.txt", ["O'Neil", "'t Hart"]),
        ("k;x\n1,5;2", "wfopen a.txt d=semicolon tabwidth=4 fieldtype=delim @dropmap m", [2]),
        ("k x\n1\t2", 'wfopen a.txt custom="st"', [2]),
        ("x\n1\n\n3", "wfopen a.txt emptylines=keep", [1, NA, 3]),
        ("x\n1\n2", "wfopen a.txt @selectif if x > 1", [2]),
        ("xylophone\n1\n2", "import(tr=1) a.txt", [1, 2]),
        ("k,x\n1,7\n1,NA\n,3", KEYED + "import(propnas, nacat) a.txt @id k @destid k", [NA, 3]),
        ("x\n5", KEYED + "import a.txt @id k @destid k @genr k = 1", [5, NA]),
        ("3,9\n4,9", "read a.txt x", [3, 4]),
        ("3,9\n4,9", "read(norect) a.txt x", [3, 9]),
        ("3z9#a\n4z9", "read(d=a, comment=#) a.txt x", [3, 4]),
        ("3\n4", "vector(2) x\nx.read a.txt 1", [3, 4]),
        ("name\n007\nb", "svector x\nx.import a.txt colhead=1", ["007", "b"]),
    ],
)
def test_reading(session, text, program, expected):
    Path("a.txt").write_text(text, encoding="utf-8")
    session.run(program)
    np.testing.assert_array_equal(session["x"].tolist(), expected)


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("write(t, d=c) a.txt y", "y,1,2"),
        ("write(dates=last, nonames, d=c) a.txt y", "2000-03-31,1 2000-06-30,2"),
        ("vector(2) v = 5\nv.export(h) a.txt", "C1 R1 5 R2 5"),
        ("vector(1) v = 5\nv.setrowlabels a\nv.export a.txt", "5"),
        ("text t\nt.append b\nspool s\ns.append(name=first) t\ns.save(title) a.txt", "first b"),
    ],
)
def test_writing(session, program, expected):
    session.run(program)
    assert Path("a.txt").read_text(encoding="utf-8").lower().split() == expected.lower().split()


def test_long_texts_are_cut(session):
    session.run('alpha s = "abcdef"\nwfsave(strlen=3, maptype=n, noid) a.xlsx\nwfopen a.xlsx')
    assert session["s"].tolist() == ["abc", "abc"]


def test_pages_by_name(session):
    session.run("pagecreate(page=two) u 3\npagecreate(page=three) u 4\nwfsave f\nwfclose\nwfuse f.wf1\\one")
    assert session.eval("@pagename") == "one"
    session.run("wfuse f\\two")
    assert session.eval("@pagename") == "two"
    session.run("wfcreate(page=own) u 1\npageload f.wf1 three one\nfreeze(t) wfstats f")
    assert (session.eval("@pagelist"), session.eval("t(1,1)")) == ("own three one", "Workfile: F")


def test_formulas_are_saved_up_to_date_and_links_follow_their_page(session):
    session.run(
        "frml f = 2 * y\ny = 5\nwfsave a.csv\npagecreate(page=two) q 2000q1 2000q2\ncopy(link) one\\y y"
    )
    session.run("pagerename one first\npageselect first\ny = 7\npageselect two")
    assert session["y"].tolist() == [7, 7]
    assert evlite.read_workfile("a.csv")["a"]["f"].tolist() == [10, 10]
