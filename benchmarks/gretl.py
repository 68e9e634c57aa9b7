"""The same searches and loops in gretl, where it is installed."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.models import Case
from benchmarks.timing import process

# Each model's `fill`, in gretl's language.
LATENT_RISK = """
    k.obsvar = {c[1]^2 + c[7]^2, c[4]*c[7]; c[4]*c[7], c[4]^2}
    k.statevar = {c[2]^2 + c[8]^2, 0, c[5]*c[8], 0; 0, c[3]^2 + c[9]^2, 0, c[6]*c[9]; \\
                  c[5]*c[8], 0, c[5]^2, 0; 0, c[6]*c[9], 0, c[6]^2}
"""
TREND_AND_SEASON = """
    k.obsvar = {c[1]^2}
    k.statevar = I(13) .* (c[2:4].^2 | zeros(10, 1))
"""
_SCRIPT = """
set verbose off
nulldata {periods}
function matrix terms (bundle *k, const matrix c)
    {fill}
    return kfilter(&k) ? {{NA}} : k.llt
end function
matrix starts = {starts}
bundle k = ksetup({y}, {design}', {transition}, I({states}))
k.obsvar = I({signals})
k.inivar = 1e6 * I({states})
scalar best = -1e300
set stopwatch
loop i = 1..rows(starts) --quiet
    matrix c = starts[i,]'
    catch mle logl = terms(&k, c)
        params c
    end mle --quiet
    if !$error
        best = xmax(best, $lnl)
    endif
endloop
printf "%.9f %.9f\\n", $stopwatch, best
"""


def is_installed() -> bool:
    return shutil.which("gretlcli") is not None


def loop(setup: str, body: str, passes: int, repeat: int = 5) -> float:
    """The seconds that a pass takes, at best. Its counter is i."""
    timed = f'set stopwatch\nloop i = 1..{passes} --quiet\n{body}\nendloop\nprintf "%.9f\\n", $stopwatch\n'
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "loop.inp"
        script.write_text(f"set verbose off\n{setup}\n{timed * repeat}", encoding="utf-8")
        lines = process("gretlcli", "--batch", "--quiet", script).splitlines()
    return min(float(line) for line in lines if line[:1].isdigit()) / passes


def search(case: Case, fill: str, starts: np.ndarray) -> tuple[float, float]:
    """The seconds that the fits take, without gretl's start-up, and the best log likelihood."""
    matrices = {"y": case.y, "design": case.design, "transition": case.transition, "starts": starts}
    sizes = {"periods": len(case.y), "states": len(case.transition), "signals": case.y.shape[1]}
    with tempfile.TemporaryDirectory() as folder:
        for name, matrix in matrices.items():
            np.savetxt(
                Path(folder) / f"{name}.mat", matrix, header="{} {}".format(*matrix.shape), comments=""
            )
        files = {name: f'mread("{(Path(folder) / name).as_posix()}.mat")' for name in matrices}
        script = Path(folder) / "search.inp"
        script.write_text(_SCRIPT.format(fill=fill, **files, **sizes), encoding="utf-8")
        lines = process("gretlcli", "--batch", "--quiet", script).splitlines()
    taken, best = next(line for line in reversed(lines) if line[:1].isdigit()).split()
    return float(taken), float(best)
