"""What .prg tests cannot see: tracing, the shell, encodings, and the styles kept in a table."""

import sys

import pytest

import evlite
from evlite.frontends.cli import main


def test_trace_shows_each_pass_as_substituted(tmp_path, capsys):
    path = tmp_path / "a.prg"
    path.write_text("wfcreate u 1\nfor %c uk fr\n  scalar s_{%c} = @val(%0)\nnext", encoding="utf-8")
    assert main(["run", str(path), "7", "--trace"]) == 0
    steps = [line.partition("a.prg:")[2] for line in capsys.readouterr().err.splitlines()]
    assert steps[1:] == ["2: for %c uk fr", '3: scalar s_uk = @val("7")', '3: scalar s_fr = @val("7")']


def test_shell_runs_only_when_allowed():
    command = (
        f'wfcreate u 1\n!n = 6\nshell(out=t) "{sys.executable}" -c "import sys; print(sys.argv[1]*2)" !n'
    )
    with pytest.raises(evlite.EvliteError, match="--allow-shell"):
        evlite.Session().run(command)
    session = evlite.Session(allow_shell=True)
    session.run(command)
    assert session.eval("t(1,1)") == "66"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(session, tmp_path, encoding, ending):
    lines = ["wfcreate u 1", 'string s = "média" + _', '\t"!" \u2019note', "seterr here"]
    (tmp_path / "a.prg").write_bytes(ending.join(lines).encode(encoding))
    with pytest.raises(evlite.EvliteError) as caught:
        session.run_file(tmp_path / "a.prg")
    assert (session["s"], caught.value.line) == ("média!", 4)


def test_variables_end_with_their_program(session, tmp_path):
    (tmp_path / "a.prg").write_text("!n = 2", encoding="utf-8")
    session.run("!n = 1")
    session.run_file(tmp_path / "a.prg")
    assert session["!n"] == 1


def test_styles_are_kept_and_move_with_their_cells(session):
    session.run("""
        wfcreate u 1
        table(2,3) t
        t.setfont(1) "Times New Roman" 12pt +b +i
        t.setfont(b1) -b
        t.setfillcolor(a1) @RGB(255, 128, 0)
        t.settextcolor(a1) blue
        t.setjust(a1) top center
        t.setindent(a1) 5
        t.comment(a1) "revised"
        t.setmerge(a1:c1) merge
        t.setlines(@all) +o +h
        t.setlines(c2) -r
        t.insertrow(1)
    """)
    styles = session.interpreter.get("t").styles
    first = styles[2, 1]
    assert (first.font, first.font_size, first.bold, first.italic) == ("Times New Roman", 12, True, True)
    assert (first.fill_color, first.text_color, first.comment) == ("#ff8000", "#0000ff", "revised")
    assert (first.vertical, first.justify, first.indent, first.span) == ("top", "center", 5, 3)
    assert not styles[2, 2].bold
    assert [styles[row, column].borders for row in (2, 3) for column in (1, 3)] == ["tbl", "tbr", "tbl", "tb"]
