"""Timers and the report's rows."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).parents[1]
EVLITE = [sys.executable, "-m", "evlite"]


def seconds(action: Callable[[], object], repeat: int = 5) -> float:
    """The best of several runs, since anything else on the machine only adds time."""
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def by_turns(passes: int, *loops: Callable[[], object], repeat: int = 100) -> list[float]:
    """Each loop's best processor time for a pass. They take turns, so a busy spell slows them alike."""
    best = [float("inf")] * len(loops)
    for _ in range(repeat):
        for index, loop in enumerate(loops):
            start = time.process_time()
            loop()
            best[index] = min(best[index], (time.process_time() - start) / passes)
    return best


def process(*command: object, **environment: str) -> str:
    """Run a command to its end. Python may keep its bytecode, as it does for an installed package."""
    settings = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    words = [str(word) for word in command]
    return subprocess.run(
        words, env=settings | environment, cwd=ROOT, check=True, capture_output=True, text=True
    ).stdout


def duration(time_taken: float) -> str:
    return f"{time_taken:.3g} s" if time_taken >= 0.1 else f"{time_taken * 1e3:.3g} ms"


def row(work: str, ours: str, theirs: str, ratio: str, target: str, met: bool | None) -> None:
    verdict = "" if met is None else "met" if met else "MISSED"
    print(f"{work:58}{ours:>10}{theirs:>10}{ratio:>16}  {target:16}{verdict}", flush=True)


def faster(work: str, ours: float, theirs: float, target: float | None) -> None:
    wanted = f"at least {target:g}" if target else ""
    met = theirs / ours >= target if target else None
    row(work, duration(ours), duration(theirs), f"{theirs / ours:.1f}x faster", wanted, met)


def within(work: str, ours: float, theirs: float, target: float) -> None:
    ratio = ours / theirs
    row(
        work,
        duration(ours),
        duration(theirs),
        f"{ratio:.2f}x as long",
        f"at most {target:g}",
        ratio <= target,
    )


def agree(what: str, ours: float, theirs: float, tolerance: float) -> None:
    """A ratio means nothing unless both sides did the same work."""
    if not abs(ours - theirs) <= tolerance:
        raise SystemExit(f"{what}: evlite gives {ours!r} and the peer {theirs!r}")
