"""What goes wrong on Windows, as far as another system can imitate it."""

import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import evlite
from evlite.commands import system
from evlite.formats import atomic
from evlite.formats.documents.table_markup import latex_text
from evlite.frontends.cli import main
from evlite.frontends.window import loop
from evlite.language import encoding

RUSSIAN = 'wfcreate u 1\nstring s = "привет"\nshow s\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(encoding.SETTING, "")


def test_output_to_a_file_keeps_every_letter():
    Path("a.prg").write_text('wfcreate u 1\nstring s = "β Łódź"\nshow s', encoding="utf-8")
    settings = os.environ | {
        "PYTHONIOENCODING": "cp1252",
        "PYTHONPATH": str(Path(evlite.__file__).parents[1]),
    }
    done = subprocess.run([sys.executable, "-m", "evlite", "run", "a.prg"], env=settings, capture_output=True)
    assert "β Łódź" in done.stdout.decode()


def test_no_console(monkeypatch, capsys):
    def fail(*arguments):
        raise type("NoConsoleScreenBufferError", (Exception,), {})

    monkeypatch.setattr(loop, "make_editor", fail)
    for stdin in (None, SimpleNamespace(isatty=lambda: True)):
        monkeypatch.setattr(sys, "stdin", stdin)
        assert main([]) == 1
        assert "needs a console" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["gdp 2020:1.csv", "nul.csv"])
def test_names_that_windows_would_swallow(session, monkeypatch, name):
    monkeypatch.setattr(atomic, "sys", SimpleNamespace(platform="win32"))
    with pytest.raises(evlite.EvliteError, match="Windows does not allow"):
        session.run(f'wfcreate u 1\nseries x = 1\nwfsave "{name}"')
    assert not os.listdir()


def test_shell_output_is_in_the_consoles_code_page(monkeypatch):
    monkeypatch.setattr(system, "_CONSOLE_CODE_PAGE", "cp850")
    Path("say.py").write_text(
        "import sys; sys.stdout.buffer.write('Zürich'.encode('cp850')); sys.exit(3)", "utf-8"
    )
    session = evlite.Session(allow_shell=True)
    session.run(f'wfcreate u 1\nshell(out=t, exit=3) "{sys.executable}" say.py')
    assert session.eval("t(1,1)") == "Zürich"
    with pytest.raises(evlite.EvliteError, match="status 3, not 0"):
        session.run(f'shell(exit=0) "{sys.executable}" say.py')


def test_latex_has_no_raw_signs():
    expected = r"\ensuremath{\beta}\ensuremath{_1} \ensuremath{\geq} \ensuremath{\Lambda}\ensuremath{A} é"
    assert latex_text("β₁ ≥ ΛΑ é") == expected


def test_a_program_in_another_code_page(capsys):
    Path("a.prg").write_bytes(RUSSIAN.encode("cp1251"))
    Path("b.prg").write_bytes(f"' encoding: cp1251\n{RUSSIAN}".encode("cp1251"))
    assert "--encoding" in encoding.program_doubt(Path("a.prg")) and not encoding.program_doubt(Path("b.prg"))
    for arguments in (["b.prg"], ["a.prg", "--encoding", "cp1251"]):
        assert main(["run", *arguments]) == 0
        assert "привет" in capsys.readouterr().out
    assert main(["run", "a.prg", "--encoding", "klingon"]) == 1
