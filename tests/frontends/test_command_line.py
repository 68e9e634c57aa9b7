import os
import signal
from pathlib import Path

import pytest

import evlite
from evlite.frontends.cli import build_parser
from evlite.frontends.subcommands.example import bundled_programs
from evlite.frontends.subcommands.run import new_session
from evlite.runtime.console import Console

DRAW = "=nrnd\n"
COUNTED_ERROR = "setmaxerrs 5\n!x = nothing\n=-2^2\n!a = 1 or 0 and 1\n"


def test_results_go_to_stdout_and_the_rest_to_stderr(cli):
    status, out, err = cli("run", "a.prg", program=COUNTED_ERROR)
    assert (status, out) == (0, "-4\n")
    assert "a.prg:2: error 1, continuing" in err
    assert "a.prg:4: warning" in err


def test_quiet_drops_notes_and_keeps_results_and_warnings(cli):
    status, out, err = cli("run", "a.prg", "--quiet", program=COUNTED_ERROR)
    assert (status, out) == (0, "-4\n")
    assert "continuing" not in err and "warning" in err


def test_a_failure_gives_status_1_with_its_place(cli):
    status, out, err = cli("run", "a.prg", program="=1\nwfcreat u 5\n=2\n")
    assert (status, out) == (1, "1\n")
    assert "a.prg:2: error: WFCREAT is not a command." in err and "Did you mean wfcreate?" in err
    assert "Traceback" not in err


def test_a_missing_program_is_named(cli):
    status, _, err = cli("run", "b.prg", program=DRAW)
    assert status == 1 and "File not found: b.prg" in err


@pytest.mark.parametrize(
    "line",
    [
        "run",
        "walk a.prg",
        "run a.prg --sed 1",
        "run a.prg --seed -1",
        "run a.prg --seed x",
        "kernel",
        "example q",
    ],
)
def test_bad_usage_gives_status_2(cli, line):
    status, out, err = cli(*line.split(), program=DRAW)
    assert (status, out) == (2, "") and "error:" in err


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_gives_status_130(process):
    Path("a.prg").write_text('="started"\nwhile 1\n!x = 1\nwend\n', encoding="utf-8")
    child = process("-m", "evlite", "run", "a.prg")
    assert child.stdout.readline() == "started\n"
    child.send_signal(signal.SIGINT)
    assert child.communicate()[1] == "interrupted\n"
    assert child.returncode == 130


def test_arguments_may_stand_on_either_side_of_options(cli):
    program = '=%0 + "|" + %1 + "|" + %2 + "|" + %3\n'
    assert (
        cli("run", "a.prg", "two words", "--quiet", "-0.5", "x", program=program)[1] == "two words|-0.5|x|\n"
    )


def test_a_seed_repeats_the_draws(cli):
    first, again, other = (cli("run", "a.prg", "--seed", seed, program=DRAW)[1] for seed in "112")
    assert first == again != other
    assert cli("run", "a.prg")[1] != cli("run", "a.prg")[1]


def test_trace_prints_each_line_substituted(cli):
    program = "wfcreate u 3\nfor %v a b\nscalar {%v}_1 = 1\nnext\n"
    status, out, err = cli("run", "a.prg", "--trace", program=program)
    assert (status, out) == (0, "")
    assert [line.partition("a.prg:")[2] for line in err.splitlines()][-2:] == [
        "3: scalar a_1 = 1",
        "3: scalar b_1 = 1",
    ]


def test_workfile_is_opened_first_and_saved_where_the_user_stood(cli, nile_csv):
    Path("elsewhere").mkdir()
    program = "scalar first = volume(1)\ncd elsewhere\n"
    assert cli("run", "a.prg", "--workfile", nile_csv, "--save", "out.evwf", program=program)[0] == 0
    assert cli("run", "a.prg", "--workfile", "out.evwf", program="=first\n")[1] == "1120\n"


def test_a_folder_that_is_missing_is_found_before_the_run(cli):
    status, out, err = cli("run", "a.prg", "--save", "nowhere/out.evwf", program="=1\n")
    assert (status, out) == (1, "") and "folder does not exist" in err


@pytest.mark.parametrize("start", ["run a.prg", "example nile", "window"])
def test_the_cluster_address_reaches_the_session(start):
    options = build_parser().parse_args([*start.split(), "--cluster", "scheduler.json"])
    assert new_session(options, Console()).interpreter.cluster == "scheduler.json"


def test_version_and_the_list_of_examples(cli):
    assert cli("--version")[:2] == (0, f"evlite {evlite.__version__}\n")
    status, out, _ = cli("example")
    assert status == 0 and [line.split()[0] for line in out.splitlines()] == list(bundled_programs())


def test_a_plain_run_imports_no_heavy_library(process):
    Path("a.prg").write_text("wfcreate u 3\nseries x = 1\nshow x\n", encoding="utf-8")
    script = "import sys, evlite.frontends.cli as cli; cli.main(['run', 'a.prg']); print(*sys.modules)"
    loaded = set(process("-c", script).communicate()[0].split())
    assert "evlite.frontends.terminal" in loaded
    unwanted = "prompt_toolkit plotext rich pandas matplotlib scipy numba IPython ipykernel multiprocessing"
    assert not loaded & {*unwanted.split(), "evlite.frontends.report", "evlite.frontends.window"}


def test_a_long_loop_shows_a_bar_on_a_terminal(terminal):
    Path("a.prg").write_text("for !i = 1 to 100000000\n!x = !i\nnext\n", encoding="utf-8")
    screen = terminal("run", "a.prg")
    screen.expect("loop at line 1")
    screen.expect("/100000000")
    screen.send("\x03")
    assert screen.status() == 130


def test_no_bar_is_written_to_a_pipe(cli, monkeypatch):
    monkeypatch.setattr("evlite.frontends.terminal.PATIENCE", 0)
    assert cli("run", "a.prg", program="for !i = 1 to 50\n!x = !i\nnext\n") == (0, "", "")


def test_interactive_keeps_the_variables_at_the_error(cli):
    program = (
        "subroutine f(scalar !k)\nif !k = 20 then\n!y = nothing\nendif\nendsub\n"
        "for !i = 1 to 3\ncall f(10*!i)\nnext\n"
    )
    status, out, err = cli("run", "-i", "a.prg", "word", program=program, stdin="=!i\n!k\n%0\ncall f(1)\n")
    assert (status, out) == (1, "2\n20\nword\n")
    assert "in subroutine f, called at" in err and "!i = 2" in err and err.count("error:") == 1


def test_interactive_opens_at_the_end(cli):
    assert cli("run", "a.prg", "-i", program="!n = 6\n", stdin="=7*!n\n") == (0, "42\n", "")
