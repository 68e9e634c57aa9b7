"""Estimation beside statsmodels and gretl: the same model, data and starts, and the same optimum."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import evlite
from benchmarks import gretl, models
from benchmarks.timing import EVLITE, ROOT, agree, faster, process, row, seconds, within
from evlite.models.sspace.procs.stored import filtered
from evlite.numerics.maximiser.likelihood import VALUE_ONLY, WITH_GRADIENT, Evaluator

STARTS = 1000
_PEAK_MEMORY = """
import resource, sys, evlite
session = evlite.Session(quiet=True)
session.run(f'wfopen "{sys.argv[1]}"')
for _ in range(3):
    session.run_file(sys.argv[2])
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
"""


def peer_search(case: models.Case, starts: np.ndarray, tried: int) -> tuple[float, float]:
    """statsmodels' seconds for all the starts, scaled up from the first `tried`, and its best optimum."""
    peer, heights = models.Peer(case), []
    taken = seconds(lambda: heights.extend(peer.maximum(start) for start in starts[:tried]), repeat=1)
    return taken * len(starts) / tried, float(np.nanmax(heights))


def the_papers_program(shared: Path, quick: bool) -> None:
    tried = 50 if quick else STARTS
    data, program = shared / "data" / "us_road_1965_2008.csv", shared / "programs" / "figure8.prg"
    case = models.latent_risk(np.log(pd.read_csv(data)[["vehkm", "killed"]].to_numpy(float)))
    session = evlite.Session(seed=1, quiet=True)
    session.run(f'wfopen "{data}"')
    session.run_file(program)
    best, starts = session.eval("solution.@logl"), session["results"].iloc[1:, 5:14].to_numpy(float)
    ours = seconds(lambda: process(*EVLITE, "run", program, "--workfile", data, "--seed", 1), repeat=3)
    theirs, peak = peer_search(case, starts, tried)
    agree("latent risk", best, peak, 1e-4)
    faster("The paper's 1,000-start program, whole process", ours, theirs, 60)
    if gretl.is_installed():
        theirs, peak = gretl.search(case, gretl.LATENT_RISK, starts[:tried])
        agree("latent risk in gretl", best, peak, 1e-2)  # its search stops sooner
        faster("  against gretl", ours, theirs * STARTS / tried, None)

    session = case.session()

    def search(count: int) -> None:
        session["c"] = case.start
        session.run(f"ss.ml(starts={count}, seed=1, jobs=2)")

    ours = seconds(lambda: search(STARTS))
    theirs, peak = peer_search(case, session.eval("ss.@starts")[:, 4:13], tried)
    agree("ml(starts=)", session.eval("ss.@logl"), peak, 1e-4)
    faster("ml(starts=1000) on two cores, the call alone", ours, theirs, 400)
    within("  ten times the starts", seconds(lambda: search(10 * STARTS), repeat=2), ours, 12)

    if sys.platform != "win32":
        first, _, third = map(float, process(sys.executable, "-c", _PEAK_MEMORY, data, program).split())
        row("Peak memory of the paper's program", f"{first:.0f} MB", "", "", "under 400 MB", first < 400)
        row(
            "  growth over 2,000 more passes",
            f"{third - first:.1f} MB",
            "",
            "",
            "under 5 MB",
            third - first < 5,
        )


def one_fit() -> None:
    case = models.trend_and_season(
        np.log(pd.read_csv(ROOT / "workfiles" / "uk_seatbelts.csv")["drivers"].to_numpy(float))
    )
    session, peer = case.session(), models.Peer(case)

    def fit() -> None:
        session["c"] = case.start
        session.run("ss.ml")

    ours = seconds(fit, repeat=20)
    agree("trend and season", session.eval("ss.@logl"), peer.maximum(case.start), 1e-3)
    faster("One fit: 13 states, 192 periods", ours, seconds(lambda: peer.maximum(case.start)), 10)
    if gretl.is_installed():
        theirs, peak = gretl.search(case, gretl.TREND_AND_SEASON, case.start[None])
        agree("trend and season in gretl", session.eval("ss.@logl"), peak, 1e-2)
        faster("  against gretl", ours, theirs, None)


def likelihood(case: models.Case, wanted: int) -> tuple[float, float, np.ndarray]:
    """The seconds of one evaluation as the optimiser makes it, with the value and the gradient."""
    session = case.session()
    session.run("ss.ml(m=0)")
    evaluator = Evaluator(
        filtered(session.interpreter, session["ss"]).paths.model, gradient=wanted == WITH_GRADIENT
    )
    taken = seconds(lambda: evaluator.value(case.start, wanted), repeat=20)
    return taken, evaluator.value(case.start, wanted), evaluator.point.gradient


def likelihoods() -> None:
    case = models.supply_side()
    peer, (ours, value, gradient) = models.Peer(case), likelihood(case, WITH_GRADIENT)
    agree("FRB/US size", value, peer.loglike(case.start), 1e-4)
    agree("its gradient", np.abs(gradient - peer.score(case.start)).max(), 0.0, 1e-3)
    theirs = seconds(lambda: (peer.loglike(case.start), peer.score(case.start)), repeat=3)
    faster("Likelihood and gradient: 25 states, 8 signals, 40 coefs", ours, theirs, 10)

    case = models.local_level(100_000)
    peer, (ours, value, _) = models.Peer(case), likelihood(case, VALUE_ONLY)
    agree("local level", value, peer.loglike(case.start), 1e-3)
    faster("One likelihood: local level, 100,000 periods", ours, seconds(lambda: peer.loglike(case.start)), 5)
    within("  ten times the periods", likelihood(models.local_level(1_000_000), VALUE_ONLY)[0], ours, 12)
