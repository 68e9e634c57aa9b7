"""ARMA beside statsmodels, GARCH beside the arch package, and a logl beside evlite's own GARCH."""

from __future__ import annotations

import math

import numpy as np

import evlite
from benchmarks.timing import agree, faster, seconds, within

GARCH_LINES = """
    @logl terms
    @param c(1) 0 c(2) 0.05 c(3) 0.1 c(4) 0.85
    e = y - c(1)
    h = c(2) + @recode(@trend = 0, (c(3) + c(4))*@mean(e^2), c(3)*e(-1)^2 + c(4)*h(-1))
    terms = log(@dnorm(e/@sqrt(h))) - log(h)/2
"""


def session_with(y: np.ndarray) -> evlite.Session:
    session = evlite.Session(quiet=True)
    session.run(f"wfcreate u {len(y)}")
    session["y"] = y
    return session


def whole_fit(session: evlite.Session, command: str, name: str) -> float:
    """Seconds for the estimates, the standard errors and the log likelihood, as a peer's fit gives them."""
    # The sign changes nothing but the mean, and gives each fit other data than the last.
    program = f"y = -y\n{command}\nvector errors = {name}.@stderrs\nscalar height = {name}.@logl"
    session.run(program)
    return seconds(lambda: session.run(program), repeat=20)


def arma() -> None:
    from scipy.signal import lfilter
    from statsmodels.tsa.arima.model import ARIMA

    y = 1 + lfilter([1, 0.4], [1, -0.5, 0.25], np.random.default_rng(1).normal(size=400))[100:]
    session, peer = session_with(y), ARIMA(y, order=(2, 0, 1)).fit()
    ours = whole_fit(session, "equation eq.ls y c ar(1 to 2) ma(1)", "eq")
    agree("ARMA(2,1)", session.eval("height"), peer.llf, 1e-4)
    theirs = seconds(lambda: ARIMA(y, order=(2, 0, 1)).fit().bse)
    faster("ARMA(2,1) by ML, 300 observations", ours, theirs, 20)


def garch() -> None:
    from arch import arch_model

    errors, variance = [0.0], 1.0
    for shock in np.random.default_rng(1).normal(size=2500):
        variance = 0.03 + 0.08 * errors[-1] ** 2 + 0.89 * variance
        errors.append(shock * math.sqrt(variance))
    y = 0.05 + np.array(errors[1:])
    session = session_with(y)
    ours = whole_fit(session, "equation eq.arch(backcast=1) y c", "eq")
    height, presample = session.eval("height"), session.eval("eq.@ssr") / len(y)
    # The peer holds its presample variance fixed, so it is given the one that evlite ends with.
    settings = {"disp": "off", "backcast": presample, "cov_type": "classic"}
    agree("GARCH(1,1)", height, arch_model(y).fit(**settings).loglikelihood, 1e-3)
    theirs = seconds(lambda: arch_model(y).fit(**settings).std_err, repeat=20)
    faster("GARCH(1,1), 2,500 observations", ours, theirs, 5)

    session.run("logl ll\n" + "\n".join(f"ll.append {line}" for line in GARCH_LINES.strip().splitlines()))
    written_out = whole_fit(session, "ll.ml", "ll")
    agree("GARCH(1,1) as a logl", session.eval("height"), height, 1e-6)
    within("  written as a logl, against evlite's arch", written_out, ours, 10)


def main() -> None:
    arma()
    garch()


if __name__ == "__main__":
    main()
