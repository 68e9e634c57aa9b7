"""Large state space models: factor models beside statsmodels' DynamicFactorMQ, and memory."""

from __future__ import annotations

import sys
import warnings

import numpy as np
import pandas as pd

import evlite
from benchmarks.timing import faster, process, row, seconds, within

MONTHS = 300


def panel(signals: int, persistence: float) -> pd.DataFrame:
    """One AR(1) factor, standardised, with a ragged edge. `persistence` is that of the signals' own
    errors."""
    from scipy.signal import lfilter

    random = np.random.default_rng(1)
    factor = lfilter([1], [1, -0.8], random.normal(size=MONTHS))
    errors = lfilter([1], [1, -persistence], random.normal(size=(MONTHS, signals)), axis=0)
    frame = pd.DataFrame(np.outer(factor, random.uniform(0.2, 1, signals)) + errors).add_prefix("y")
    frame = (frame - frame.mean()) / frame.std()
    for column in range(signals):
        frame.iloc[MONTHS - column % 4 :, column] = np.nan
    return frame


def factor_model(frame: pd.DataFrame, ar_errors: bool) -> evlite.Session:
    lines = ["@state f = c(1)*f(-1) + [var=1]"]
    for i, name in enumerate(frame):
        loading, error, root = f"c({2 + 3 * i})", f"[var=exp(c({3 + 3 * i}))]", f"c({4 + 3 * i})"
        lines.append(f"{name} = {loading}*f + {f'u{i}' if ar_errors else error}")
        lines += [f"@state u{i} = {root}*u{i}(-1) + {error}"] * ar_errors
    session = evlite.Session.from_frame(frame, quiet=True)
    session.run("sspace ss\n" + "\n".join(f"ss.append {line}" for line in lines))
    return session


def both_fits(signals: int, ar_errors: bool) -> tuple[float, float]:
    """Seconds from zeros, and those of the EM algorithm, which must not reach a higher likelihood."""
    from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

    frame, fits = panel(signals, 0.5 * ar_errors), []
    session, peer = (
        factor_model(frame, ar_errors),
        DynamicFactorMQ(frame, idiosyncratic_ar1=ar_errors, standardize=False),
    )
    ours = seconds(lambda: session.run("c = 0\nss.ml"), repeat=2)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = seconds(lambda: fits.append(peer.fit(disp=0)), repeat=2)
    height = peer.loglike(fits[0].params)  # from the stationary start, which EM's own figure is not
    if session.eval("ss.@logl") < height:
        raise SystemExit(
            f"{signals} signals: evlite reaches {session.eval('ss.@logl')} and the peer {height}"
        )
    return ours, theirs


def peak_memory(task: str) -> None:
    """Run in a process of its own."""
    if task == "smooth":
        session = factor_model(panel(130, 0.5), ar_errors=True)
        session.run("c = 0.5\nss.ml(m=0)\nss.makestates(t=smooth) *_sm\nss.makestates(t=smoothse) *_se")
    else:
        session = evlite.Session(seed=1, quiet=True)
        lines = [
            "@block l(1) type=rw cov(d)=(0.01)",
            "@block s(1) type=season(length=365)",
            "y = l + s + [var=1]",
        ]
        session.run("wfcreate u 1468\nseries y = nrnd\nsmpl 1 1461\nsspace ss")
        session.run("\n".join(f"ss.append {line}" for line in lines) + "\nss.ml")
        session.run(
            "smpl 1462 1468\nss.forecast @signal f @signalse se"
            if task == "forecast"
            else "ss.makecomponents"
        )
    with open("/proc/self/status") as status:  # getrusage would count the parent's memory too
        print(next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024)


def main() -> None:
    small, large = both_fits(50, False), both_fits(130, False)
    faster("One factor, 50 signals, white errors", *small, 1)
    faster("The same with 130 signals", *large, 1)
    within("  against 50 signals", large[0], small[0], 9)
    within("One factor, 50 signals, AR(1) errors", *both_fits(50, True), 4)
    for task, title, limit in (
        ("smooth", "Smoothed states and errors, 130 signals, AR(1) errors", 500),
        ("forecast", "Season of 365 on 1,461 days: forecast", 300),
        ("components", "  components", 2000),
    ) * (sys.platform == "linux"):
        size = float(process(sys.executable, "-m", "benchmarks.large", task))
        row(title, f"{size:.0f} MB", "", "", f"under {limit} MB", size < limit)


if __name__ == "__main__":
    peak_memory(sys.argv[1])
