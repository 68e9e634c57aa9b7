"""A VAR(4) in 4 series with 1,000 simulated impulse bands, against statsmodels."""

from __future__ import annotations

import numpy as np
from statsmodels.tsa.api import VAR

import evlite
from benchmarks.timing import agree, faster, seconds

OBSERVATIONS, PERIODS, REPLICATIONS = 300, 20, 1000


def main() -> None:
    random = np.random.default_rng(1)
    values, lag = random.normal(size=(OBSERVATIONS, 4)), 0.4 * np.eye(4) + 0.1
    for t in range(1, OBSERVATIONS):
        values[t] += lag @ values[t - 1]
    session = evlite.Session(seed=1, quiet=True)
    session.run(f"wfcreate u {OBSERVATIONS}")
    for index, column in enumerate(values.T):
        session[f"y{index}"] = column

    widths = []

    def peer() -> None:
        lower, upper = VAR(values).fit(4).irf_errband_mc(orth=True, repl=REPLICATIONS, steps=PERIODS - 1)
        widths.append(np.mean(upper - lower))

    theirs = seconds(peer, repeat=1)
    # statsmodels estimates again on simulated data, as se=boot does. se=mc draws from the posterior.
    for kind, name in (("mc", "Monte Carlo"), ("boot", "bootstrap")):
        program = (
            "var v.ls 1 4 y0 y1 y2 y3\n"
            f"freeze(mode=overwrite, g) v.impulse({PERIODS}, se={kind}, rep={REPLICATIONS}, saveci=bands)"
        )
        ours = seconds(lambda program=program: session.run(program))
        bands = session["bands"]
        agree(
            "The mean width of the bands", np.mean(bands[:, 1::2] - bands[:, ::2]), widths[0], widths[0] / 4
        )
        faster(f"VAR(4) in 4 series, 1,000 {name} impulse bands", ours, theirs, 5)


if __name__ == "__main__":
    main()
