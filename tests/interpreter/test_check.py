"""`evlite check`."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evlite.frontends.cli import main
from evlite.interpreter.check.programs import check_program

ROOT = Path(__file__).parents[2]


def findings(folder, text):
    path = folder / "main.prg"
    path.write_text(text, encoding="utf-8")
    return check_program(path)


@pytest.mark.parametrize(
    ("text", "level", "words"),
    [
        ("sries x = 1", "error", "Did you mean series?"),
        ("series x = (1 + 2", "error", "brackets do not balance"),
        ("series log = 1", "error", "reserved"),
        ("!x = @lefft(1)", "error", "Did you mean @left?"),
        ('%x = @left("a")', "error", "takes 2 arguments"),
        ("series {%x} = @lefft({%y})", "error", "@left"),
        ("smpl @all if x >", "error", "ends too early"),
        ("group g x @lefft(y)", "error", "@left"),
        ("table t\nt.add x", "error", "of table objects"),
        ("table t\n!n = t.@cout", "error", "not a member of table"),
        ("{%t}.setformatt(1) f.2", "error", "Did you mean setformat?"),
        ("freeze(t) g.sheat", "error", "Did you mean sheet?"),
        ("spool s\ns.append(nmae={%a}) t", "warning", "Did you mean name=?"),
        ("delete(noer) x", "warning", "noerr"),
        ("subroutine f(group g)\ng.deleterow(1)\nendsub", "error", "of group objects"),
        ("subroutine f(scalar k)\nendsub\ncall f(1, 2)", "error", "takes 1 argument"),
        ("call absent", "error", "no subroutine"),
        ("include absent", "error", "File not found"),
        ("call elsewhere\ninclude absent", "error", "File not found"),
        ("series {%x}\n{%m}.sur", "unsupported", "sur is valid"),
        ("x.recshade", "unsupported", "add-in"),
        ("series y = ::gdp", "unsupported", "default database"),
        ("%s = @optmessage", "unsupported", "@optmessage is valid"),
        ("equation e.ls(cx=f) y c x", "unsupported", "cx=f"),
        ("equation e ls y c @lefft(x)", "error", "@left"),
        ("equation e.ls y c (x(-!i)", "error", "Syntax error"),
        ("var v.ls 1 2 y @lefft(x)", "error", "@left"),
        ("exitloop", "error", "outside any loop"),
        ("!n = 1\nif !n then", "error", "no endif"),
        ("pool p", "unsupported", "pool is valid EViews"),
        ("s.sur", "unsupported", "sur is valid EViews"),
        ("series x\nx.x13 a", "unsupported", "series.x13"),
        ("eq.midas y c @ z", "unsupported", "midas is valid"),
        ("fetch(d=db) {%list}", "unsupported", "wfopen or import"),
        ('!r = @xgetnum("a") {%op} 1', "unsupported", "@xgetnum"),
        ("mode ver4", "unsupported", "Version 4"),
        ("!x = 2^3^2", "warning", "left to right"),
        ("subroutine f\ncall g\nendsub", "warning", "must define the subroutine G"),
        ("shell dir", "warning", "--allow-shell"),
        ("exec absent", "warning", "not checked"),
    ],
)
def test_the_last_line_is_reported(tmp_path, text, level, words):
    (found,) = findings(tmp_path, text)
    assert (found.level, found.line.number) == (level, text.count("\n") + 1 - text.endswith("endsub"))
    assert words in f"{found.problem} {found.hint}"


def test_no_wolf_is_cried(tmp_path):
    text = """
        {%todo}
        {%command} a b
        {%x}.{%proc}(any) thing
        {%x}.append anything (at all
        series gap_{%cty}_{!h} = x!h {%operator} {%a{!k}} + @{%f}(1) + eq.@{%stat}
        series y = @elem(x, "{%d}") + @recode({%three}) + @elem(x, 1990q{!q})
        !sd{!k} = {{%p}}(2)
        !row!k = 1
        series {%x}
        !n = {%g}.@count + eq.c(1)
        {%kf}.ml
        delete({%option}) a*
        vector({%n}) v
        group g {%list} x* x(-1 to -3) (a + b)/2
        smpl {%t0}+1 %last if {%condition}
        for {%header}
          if {%test} then exitloop endif
        next
        for !i = {%first} to g.@count
        next
        call {%name}(1)
        exec {%folder}\\step
        exec %file
        logmsg === 50% done! (really ===
        table reused
        delete reused
        reused.add x
        freeze(out) g.sheet
        out.setformat(@all) f.2
        equation e.ls (y/x) = c(1)
        e.ls y/x* 100 = c(1)+c(2)*x
        ls (y/x) = c(1)
        e.wald (c(1)+c(2))=1
        e.ls y c sar(4) pdl(x, 4, 2)
        var v2.ls 1 2 a b @restrict @l1(1,1)=0
        group wild x* not x1
        addin(proc=mine, type=series) mine
        _this.mine(any) thing
        @uiedit(%a, "Name")
        series reborn
        wfopen other
        reborn.add x
        =1 + 1
        if 0 then
          these are notes
        endif
        stop
        library(stats); x <- 1
    """
    assert findings(tmp_path, text) == []


def test_every_fault_is_listed_even_when_blocks_do_not_nest(tmp_path):
    found = findings(tmp_path, "pool m\nif 1 then\n!x = @aa(1) + @bb(2)\nm.ranhaus\nfor !i = 1\nnext")
    assert [(each.line.number, each.level) for each in found] == [
        (1, "unsupported"),
        (2, "error"),
        (3, "error"),
        (3, "error"),
        (4, "unsupported"),
        (5, "error"),
    ]


def test_command_follows_includes_and_exec(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    files = {
        "main.prg": "include lib\ninclude lib\ncall f\nexec .\\Step(a) 1",
        "lib.prg": "subroutine f\npool p\nendsub",
        "step.prg": "exec main\n\n!x = 1 +",
        "good.prg": "shell dir",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert main(["check", "main.prg", "good"]) == 1
    out = capsys.readouterr().out
    assert out.count("lib.prg:2: unsupported: pool") == 1
    assert "step.prg:3: error: Syntax error" in out.lower().replace("syntax", "Syntax")
    assert "main.prg: 1 error, 1 unsupported item" in out
    assert main(["check", "good.prg"]) == 0
    assert main(["check", "absent.prg", "good.prg"]) == 1


def test_the_programs_around_are_taken_into_account(tmp_path):
    files = {
        "src/top.prg": 'include tools\ninclude part\nexec %folder + "far.prg"',
        "src/tools.prg": "subroutine helper\nendsub",
        "src/part.prg": "call helper\nld_data(from=x)",
        "src/alone.prg": "call helper",
        "addins/install.prg": "addin(proc=ld_data) .\\far",
        "addins/far.prg": "pool p",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")

    def found(name):
        return [(each.level, each.line.text) for each in check_program(tmp_path / "src" / name)]

    assert found("part.prg") == [("warning", "ld_data(from=x)")]
    assert found("alone.prg") == [("error", "call helper")]
    assert ("unsupported", "pool p") in found("top.prg")


def test_programs_that_run_pass_the_check():
    """Test programs that fail on purpose, or go on past errors, are left out."""
    for path in [*ROOT.glob("programs/*.prg"), *ROOT.glob("tests/programs/*/[!_]*.prg")]:
        text = path.read_text(encoding="utf-8")
        if "' error: " not in text and "this is not EViews" not in text:
            assert [each for each in check_program(path) if each.level != "warning"] == [], path


@given(
    st.text(alphabet='ax1 ({})=.,"%!@+\n', max_size=20),
    st.sampled_from(["", "series ", "call ", "show ", "for "]),
)
def test_any_text_can_be_checked(tmp_path_factory, text, start):
    assert all(each.line.number >= 1 for each in findings(tmp_path_factory.getbasetemp(), start + text))
