"""The first use of each family after installing, when its kernels are compiled."""

from __future__ import annotations

import tempfile
from pathlib import Path

from benchmarks.timing import EVLITE, duration, process, row, seconds

DATA = "wfcreate u 200\nseries y = nrnd\nseries walk = @cumsum(nrnd) + y\n"
# Each family's program, and the seconds that it may take.
FIRST_USES = {
    "sspace": (
        "sspace s\ns.append @signal walk = a + [var = exp(c(1))]\n"
        "s.append @state a = a(-1) + [var = exp(c(2))]\ns.ml\nshow s",
        15,
    ),
    "ARMA": ("equation e.ls y c ar(1) ma(1)\nshow e", 10),
    "ARCH": ("equation e.arch y c\nshow e", 10),
    "logl": ("logl l\nl.append @logl terms\nl.append terms = log(@dnorm(y - c(1)))\nl.ml\nshow l", 10),
    "model": ("model m\nm.append z = 0.5*z + y\nm.solve", 10),
}


def first_run(text: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "first.prg"
        program.write_text(DATA + text, encoding="utf-8")
        return seconds(lambda: process(*EVLITE, "run", program, "--seed", 1, EVLITE_CACHE_DIR=folder), 1)


def main() -> None:
    for family, (text, limit) in FIRST_USES.items():
        taken = first_run(text)
        row(
            f"First {family}, compilation included",
            duration(taken),
            "",
            "",
            f"at most {limit} s",
            taken <= limit,
        )
