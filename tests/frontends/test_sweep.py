"""`evlite sweep`, with real worker processes."""

import csv
import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from clusters import cluster, square_or_die, wait_until  # noqa: F401

import evlite
from evlite.frontends.cli import main
from evlite.frontends.sweep.arguments import read_arguments
from evlite.frontends.sweep.job import Outcome, Row
from evlite.frontends.sweep.journal import Journal
from evlite.parallel.processes import process_map
from evlite.runtime.console import Console

DRAW = "wfcreate u 3\nscalar draw = {%1} + nrnd\n"
# A row waits for its gate, if it names one.
GATED = 'while %1 <> "" and not @fileexist(%1)\nwend\n!twice = 2*{%0}\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(**files):
    for name, text in files.items():
        Path(name.replace("_", ".")).write_text(text, encoding="utf-8")


def sweep(capfd, *options):
    status = main(["sweep", "a.prg", "args.csv", *options])
    out, err = capfd.readouterr()
    assert "Traceback" not in err and "Internal error" not in err
    return status, list(csv.reader(io.StringIO(out))), err


def test_results_of_every_shape_and_a_failed_row(capfd):
    write(
        a_prg="include part\nshow y\nvector(2) v = {%1}\n"
        "smpl 2001 2002\ny = y*{%1}\n%said = %0\n!root = log({%1})",
        part_prg="table t\nt(2,1) = @mean(y)",
        data_csv="year,y\n2000,1\n2001,2\n2002,6\n",
        args_csv='name,size\n=1+1,1\nbad,-1\n"a, b",1\n',
    )
    status, rows, err = sweep(capfd, "--workfile", "data.csv", "--collect", "v", "y", "t", "%said", "!root+1")
    assert status == 1
    assert rows[0] == [
        "name",
        "size",
        "v(1)",
        "v(2)",
        "y(2001)",
        "y(2002)",
        "t(2,1)",
        "%said",
        "!root+1",
        "error",
    ]
    assert rows[1] == ["'=1+1", "1", "1", "1", "2", "6", "3", "'=1+1", "1", ""]
    assert rows[2][:3] == ["bad", "-1", "NA"] and rows[2][-1].startswith("a.prg:7: ")
    assert rows[3][0] == "a, b"
    assert "row 2 (bad, -1) failed" in err and "1 of 3 rows failed" in err

    # Mending the arguments runs that row alone, and a complete sweep leaves no journal.
    write(args_csv='name,size\n=1+1,1\ngood,2\n"a, b",1\n')
    status, rows, err = sweep(capfd, "--workfile", "data.csv", "--collect", "v", "y", "t", "%said", "!root+1")
    assert (status, rows[2][4:6]) == (0, ["4", "12"])
    assert "2 of 3 rows done already" in err
    assert not list(Path().glob("*.journal"))


def test_seeds_belong_to_rows_and_not_to_workers(capfd):
    write(a_prg=DRAW, args_csv="name,mean\n" + "same,5\n" * 6)
    one, two = (sweep(capfd, "--collect", "draw", "--seed", "7", "--jobs", jobs)[1] for jobs in "12")
    assert one == two
    assert len({row[3] for row in one[1:]}) == 6
    alone = evlite.Session(seed=int(one[4][2]))
    alone.run_file("a.prg", "same", "5")
    assert alone["draw"] == float(one[4][3])


def test_text_stays_text_in_a_workbook(capfd):
    import openpyxl

    write(a_prg="%x = %0", args_csv="=A1,code,size\n=SUM(A1),007,1.5\n")
    assert sweep(capfd, "--collect", "%x", "--output", "out.xlsx")[0] == 0
    head, body = openpyxl.load_workbook("out.xlsx").active.rows
    found = [(cell.value, cell.data_type) for cell in (head[0], *body)]
    assert found == [("=A1", "s"), ("=SUM(A1)", "s"), ("007", "s"), (1.5, "n"), ("=SUM(A1)", "s")]


def test_a_crash_costs_one_task():
    results = dict(process_map(2, square_or_die, [1, -1, 2, 3, -2, 4], crashed=str))
    assert results == {0: 1, 1: "-1", 2: 4, 3: 9, 4: "-2", 5: 16}


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_an_interrupted_sweep_resumes(capfd):
    write(a_prg=GATED, args_csv="n,gate\n1,\n2,\n3,open.txt\n")
    command = [
        sys.executable,
        "-m",
        "evlite",
        "sweep",
        "a.prg",
        "args.csv",
        "--collect",
        "!twice",
        "--jobs",
        "1",
    ]
    environment = os.environ | {"PYTHONPATH": str(Path(evlite.__file__).parents[1])}
    journal = Path("a.args.journal")
    with subprocess.Popen(
        command, env=environment, stderr=subprocess.PIPE, start_new_session=True
    ) as process:
        try:
            wait_until(lambda: journal.exists() and journal.read_bytes().count(b"\n") == 3)
        finally:
            os.killpg(process.pid, signal.SIGINT)  # as a terminal does: to the workers too
        err = process.communicate(timeout=30)[1].decode()
    assert process.returncode == 130
    assert "Give the same command to resume" in err and "Traceback" not in err

    write(open_txt="", a_prg=GATED.replace("2*", "3*"))
    status, _, err = sweep(capfd, "--collect", "!twice")
    assert status == 1 and "the program changed" in err and "--restart" in err
    write(a_prg=GATED + "' only a comment")
    status, rows, err = sweep(capfd, "--collect", "!twice")
    assert (status, [row[2] for row in rows[1:]]) == (0, ["2", "4", "6"])
    assert "2 of 3 rows done already" in err


def test_the_journal_keeps_only_rows_that_still_hold():
    rows, notes = [Row(number, (str(number),)) for number in (1, 2, 3)], []
    journal = Journal(Path("j"), {"--seed": 1})
    journal.open(rows, 1, False, notes.append)
    for row in rows:
        journal.record(row, Outcome([{"x": 0.1 * row.number}]))
    Path("j").write_bytes(Path("j").read_bytes()[:-9])  # the last line is cut short
    rows[0] = Row(1, ("other",))
    assert journal.open(rows, 1, False, notes.append) == {2: Outcome([{"x": 0.2}])}
    assert "arguments have changed" in notes[0]
    with pytest.raises(evlite.EvliteError, match="--seed changed"):
        Journal(Path("j"), {"--seed": 2}).open(rows, 1, False, notes.append)
    assert Journal(Path("j"), {"--seed": 2}).open(rows, 1, True, notes.append) == {}


@pytest.mark.parametrize(
    ("content", "headings", "first"),
    [
        (b"smpl\n1990q1 2000q4\n", ["smpl"], ("1990q1 2000q4",)),
        (b"uk,1\nus,2\n", ["%0", "%1"], ("uk", "1")),
        (b"\xef\xbb\xbfa;b\r\n\r\nx,y;007\r\n", ["a", "b"], ("x,y", "007")),
        ("a\tb\nC\u00f4te\t\n".encode("utf-16"), ["a", "b"], ("C\u00f4te", "")),
        (b"sep=|\na|b|\nNA|2|\n", ["a", "b"], ("NA", "2")),
    ],
)
def test_arguments_as_people_save_them(content, headings, first):
    Path("args.csv").write_bytes(content)
    arguments = read_arguments(Path("args.csv"), None, None, Console())
    assert (arguments.headings, arguments.rows[0].arguments) == (headings, first)


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        ({"args_csv": "name\n"}, [], "no row of arguments"),
        ({"args_csv": "name\nuk\nKorea, South\n"}, [], "Row 2 of args.csv has 2 cells"),
        ({"a_prg": "for !i = 1 to 2"}, [], "a.prg:1"),
        ({}, ["--collect", "1+"], "Cannot collect 1+"),
        ({}, ["--workfile", "none.wf1"], "File not found"),
        ({}, ["--output", "args.csv"], "would overwrite"),
        ({}, ["--output", "nowhere/out.csv"], "folder does not exist"),
        ({}, ["--journal", "a.prg", "--restart"], "not the journal"),
        ({}, ["--collect", "drew"], "Did you mean draw?"),
    ],
)
def test_mistakes(capfd, files, options, message):
    write(**{"a_prg": DRAW, "args_csv": "name,mean\nuk,1\n"} | files)
    status, _, err = sweep(capfd, "--collect", "draw", *options)
    assert status == 1 and message in err


def test_a_cluster_needs_no_files_and_survives_a_killed_worker(capfd, cluster, monkeypatch):  # noqa: F811
    write(
        a_prg="include part\nscalar draw = @mean(y)*{%0} + nrnd",
        part_prg="for !i = 1 to 20000\nnext",
        data_csv="year,y\n2000,1\n2001,3\n",
        args_csv="".join(f"{number}\n" for number in range(24)),
    )
    options = ("--collect", "draw", "--seed", "1", "--workfile", "data.csv")
    expected = sweep(capfd, *options)[1]
    record = Journal.record

    def record_and_disturb(*arguments):
        record(*arguments)
        if len(cluster.workers) == 2:
            cluster.kill_worker()
            for name in ("a.prg", "part.prg", "data.csv"):
                os.remove(name)

    monkeypatch.setattr(Journal, "record", record_and_disturb)
    assert sweep(capfd, *options, "--cluster", cluster.address)[:2] == (0, expected)
    assert (len(expected), len(cluster.workers)) == (25, 1)


@pytest.mark.parametrize(("jobs", "cores"), [("2", 1), ("8", 4)])
def test_rows_share_the_cores_for_their_starts(capfd, monkeypatch, jobs, cores):
    shares = []

    def here(jobs, job, rows, crashed):
        shares.append(job.cores)
        yield from enumerate(map(job, rows))

    monkeypatch.setattr("evlite.frontends.sweep.run.process_map", here)
    write(a_prg="!x = 1", args_csv="size;name\n1,5;é\n2;b\n")
    status, rows, err = sweep(capfd, "--collect", "!x", "--jobs", jobs)
    assert (status, shares, rows[1]) == (0, [cores], ["1,5", "é", "1"])
    assert "decimal point" in err
