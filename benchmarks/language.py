"""The interpreter beside plain CPython, and the time to start."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np

import evlite
from benchmarks.timing import EVLITE, ROOT, agree, duration, process, row, seconds, within

PASSES = 1_000_000


def plain_sum() -> float:
    total = 0.0
    for i in range(1, PASSES + 1):
        total = total + i * 0.5
    return total


def plain_branches() -> float:
    total = 0.0
    for i in range(1, PASSES + 1):
        if i > total:
            total = total + i * 0.5
    return total


def loops() -> None:
    session = evlite.Session(seed=1, quiet=True)
    bodies = {
        "A scalar for loop, a million passes": ("!total = !total + !i*0.5", plain_sum),
        "  with an if inside": ("if !i > !total then\n!total = !total + !i*0.5\nendif", plain_branches),
    }
    for work, (body, plain) in bodies.items():
        program = f"!total = 0\nfor !i = 1 to {PASSES}\n{body}\nnext"
        ours = seconds(lambda program=program: session.run(program))
        agree(work, session["!total"], plain(), 0.0)
        within(work, ours, seconds(plain), 15)

    session.run(f"wfcreate u {PASSES}\nseries e = nrnd\nseries k = 0\nsmpl 2 @last")
    ours = seconds(lambda: session.run("k = 0.9*k(-1) + e"))
    k, e = session["k"].to_numpy(), session["e"].to_numpy()
    agree("recursion", np.abs(k[1:] - (0.9 * k[:-1] + e[1:])).max(), 0.0, 1e-12)
    within("A recursive assignment, a million observations", ours, seconds(plain_sum), 3)


def start_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "small.prg"
        program.write_text(
            "wfcreate q 1990 2020\nseries x = log(@trend + 1)\nshow @mean(x)\n", encoding="utf-8"
        )
        ours = seconds(lambda: process(*EVLITE, "run", program), repeat=15)
        within(
            "evlite run, estimating nothing, against import numpy",
            ours,
            seconds(lambda: process(sys.executable, "-c", "import numpy"), repeat=15),
            3,
        )
        first = seconds(
            lambda: process(*EVLITE, "run", ROOT / "programs" / "airline.prg", EVLITE_CACHE_DIR=folder),
            repeat=1,
        )
        row("First run, compilation included", duration(first), "", "", "under 30 s", first < 30)
