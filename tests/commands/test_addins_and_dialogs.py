"""What the test programs cannot show: the add-ins folder, and dialogs that someone answers."""

import io

import pytest


def test_an_add_in_in_the_folder_needs_no_registering(session, tmp_path, monkeypatch):
    monkeypatch.setenv("EVLITE_ADDINS", str(tmp_path))
    (tmp_path / "Twice").mkdir()
    (tmp_path / "Twice" / "install.prg").write_text(
        'addin(type=matrix, proc="twice") "<addins>\\twice\\twice"'
    )
    (tmp_path / "Twice" / "twice.prg").write_text("_this = 2*_this")
    session.run("wfcreate u 2\nvector v = @fill(1, 2)\nv.twice\nshow v\nexec twice\\twice")
    assert session["v"].tolist() == [4, 8]


DIALOG = """@uidialog("edit", %s, "Name", 3, "radio", !n, "Kind", "one two three", "check", !on, "On", \
"button", "Apply", "buttonc", "Help")"""


@pytest.mark.parametrize(
    ("dialog", "typed", "expected"),
    [
        (DIALOG, "abcdef\nt\nth\ny\n\n", [0, "abc", 3, 1]),
        (DIALOG, "\n\n\n\n", [0, "old", 2, 0]),
        (DIALOG, "new\n1\ny\ncancel\n", [-1, "old", 2, 0]),
        (DIALOG, "new\n1\ny\napply\n", [1, "new", 1, 1]),
        (DIALOG, "new\n1\ny\nhelp\n", [2, "old", 2, 0]),
        (DIALOG, "new\n", [-1, "old", 2, 0]),
        ('@uilist(%s, "Kind", "one two")', "9\n2\n", [0, "two", 2, 0]),
        ('@uiprompt("Sure?", "YNC")', "n\n", [2, "old", 2, 0]),
        ('@uimlist(v, "Kinds", "a b c") + @sum(v)', "c, 2\n", [5, "old", 2, 0]),
    ],
)
def test_answers_reach_the_variables(session, monkeypatch, dialog, typed, expected):
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    session.interpreter.console.can_ask = True
    session.run(f'wfcreate u 2\nvector v\n%s = "old"\n!n = 2\n!on = 0\n!pressed = {dialog}')
    assert [session[name] for name in ("!pressed", "%s", "!n", "!on")] == expected
