"""The interpreter beside plain CPython, numpy and gretl, and the time to start."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

import evlite
from benchmarks import gretl
from benchmarks.timing import EVLITE, agree, by_turns, duration, process, row, seconds, within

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
    monte_carlo()
    matrix_elements()
    subroutine_calls()
    small_samples()


def evlite_loop(setup: str, body: str, passes: int) -> tuple[evlite.Session, Callable[[], None]]:
    session = evlite.Session(quiet=True)
    session.run(setup)
    return session, lambda: session.run(f"rndseed 1\n!total = 0\nfor !i = 1 to {passes}\n{body}\nnext")


def pass_row(work: str, ours: float, theirs: float, target: float | None = None) -> None:
    times = [f"{each * 1e6:.3g} us" if each < 1e-3 else duration(each) for each in (ours, theirs)]
    if target is None:
        ratio = f"{ours / theirs:.1f}x as long" if ours > theirs else f"{theirs / ours:.1f}x faster"
        row(work, *times, ratio, "", None)
    else:
        row(work, *times, f"{ours / theirs:.2f}x as long", f"at most {target:g}", ours <= target * theirs)


def beside_gretl(ours: float, setup: str, body: str, passes: int) -> None:
    if gretl.is_installed():
        pass_row("  against gretl", ours, gretl.loop(setup, body, passes))


def monte_carlo(passes: int = 200) -> None:
    slopes, ones = np.empty(passes), np.ones(100)

    def plain() -> None:
        random = np.random.default_rng(1)
        for i in range(passes):
            x = random.standard_normal(100)
            y = 1 + 2 * x + random.standard_normal(100)
            slopes[i] = np.linalg.lstsq(np.column_stack([ones, x]), y, rcond=None)[0][1]

    body = "series x = nrnd\nseries y = 1 + 2*x + nrnd\nequation eq.ls y c x\nb(!i) = eq.@coefs(2)"
    session, loop = evlite_loop(f"wfcreate u 100\nvector({passes}) b", body, passes)
    ours, theirs = by_turns(passes, loop, plain, repeat=50)
    agree("Monte Carlo", np.abs(np.ravel(session["b"]) - slopes).max(), 0.0, 1e-12)
    pass_row("A Monte Carlo pass, 100 observations, against numpy", ours, theirs, 5)
    body = "series x = normal()\nseries y = 1 + 2*x + normal()\nols y 0 x --quiet\nb[i] = $coeff[2]"
    beside_gretl(ours, f"nulldata 100\nmatrix b = zeros({passes}, 1)", body, passes)


def matrix_elements(passes: int = 10_000) -> None:
    m = [[1.0, 1.0] for _ in range(passes)]

    def plain() -> None:
        for i in range(passes):
            m[i][0] = m[i][1] * 2 + 1

    session, loop = evlite_loop(f"wfcreate u 1\nmatrix({passes}, 2) m = 1", "m(!i,1) = m(!i,2)*2 + 1", passes)
    ours, theirs = by_turns(passes, loop, plain)
    agree("elements", np.abs(session["m"] - np.array(m)).max(), 0.0, 0.0)
    pass_row("m(!i,1) = m(!i,2)*2 + 1, against nested lists", ours, theirs, 15)
    beside_gretl(ours, f"matrix m = ones({passes}, 2)", "m[i,1] = m[i,2]*2 + 1", passes)


def subroutine_calls(passes: int = 10_000) -> None:
    total = 0.0

    def add(a: float, b: float) -> None:
        nonlocal total
        total = total + a * b

    def plain() -> None:
        nonlocal total
        total = 0.0
        for i in range(1, passes + 1):
            add(i, 0.5)

    setup = "subroutine add(scalar a, scalar b)\n!total = !total + a*b\nendsub"
    session, loop = evlite_loop(setup, "call add(!i, 0.5)", passes)
    ours, theirs = by_turns(passes, loop, plain)
    agree("calls", session["!total"], total, 0.0)
    pass_row("A subroutine call with two scalars, against CPython's", ours, theirs, 20)
    setup = "function scalar times (scalar a, scalar b)\nreturn a*b\nend function\nscalar total = 0"
    beside_gretl(ours, setup, "total = total + times(i, 0.5)", passes)


def small_samples(passes: int = 500) -> None:
    """Work on 25 observations, in a page of 100,000 against one of 100."""
    bodies = {
        "series x = nrnd": "series x = normal()",
        "z = 0.5*z(-1) + d(x)": "series z = 0.5*z(-1) + diff(x)",
        "!m = @mean(x^2)": "scalar m = mean(x^2)",
        "equation eq.ls y c x(-1)": "ols y 0 x(-1) --quiet",
    }
    for body, theirs in bodies.items():
        setup = "wfcreate u {}\nseries x = nrnd\nseries y = nrnd\nseries z = 0\nsmpl 2 26"
        large, small = (evlite_loop(setup.format(size), body, passes)[1] for size in (100_000, 100))
        ours, on_small_page = by_turns(passes, large, small, repeat=10)
        pass_row(f"{body}, 25 rows of 100,000 against 100", ours, on_small_page, 2)
        setup = "nulldata 100000\nsetobs 1 1 --special-time-series\nseries x = normal()\nseries y = normal()"
        beside_gretl(ours, f"{setup}\nseries z = 0\nsmpl 2 26", theirs, passes)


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
