"""How often plain `ml` from zeros finds the best known optimum, and whether it ever claims one on a slope."""

from __future__ import annotations

import warnings

import numpy as np
from statsmodels.tsa.statespace.initialization import Initialization
from statsmodels.tsa.statespace.mlemodel import MLEModel

import evlite
from benchmarks.families import FAMILIES, Family, N
from benchmarks.timing import agree, row

REACHED = 1e-3  # in the log likelihood


class Peer(MLEModel):
    """The same likelihood in statsmodels, which also judges where evlite ends."""

    def __init__(self, family: Family, y: np.ndarray, x: np.ndarray, count: int) -> None:
        self.family, self.x, self.count = family, x, count
        states = len(family.matrices(np.zeros(count), x)[1])
        super().__init__(y, k_states=states, initialization="stationary")
        self["selection"], self.ssm.tolerance = np.eye(states), 0

    @property
    def start_params(self) -> np.ndarray:
        return np.full(self.count, 0.1)  # zeros are a saddle of a factor model

    def update(self, params: np.ndarray, **options: bool) -> None:
        design, transition, noise, shocks, means = map(np.array, self.family.matrices(params, self.x))
        self["design"], self["transition"], self["obs_intercept"] = design, transition, means
        self["obs_cov"], self["state_cov"] = np.diag(noise), np.diag(shocks)
        m, d, start = self.k_states, self.family.diffuse, Initialization(self.k_states)
        self.is_stable = d == m or np.abs(np.linalg.eigvals(transition[d:, d:].real)).max() < 1
        kappa = 1e6 * max(1, noise.real.max(), shocks.real.max())
        if self.family.exact:
            start.set((0, d), "diffuse")
            if d < m:
                start.set((d, m), "stationary")
        elif d or not self.is_stable:
            start.set(None, "approximate_diffuse", approximate_diffuse_variance=kappa)
        else:
            start.set(None, "stationary")
        self.ssm.initialization = start

    def height(self, theta: np.ndarray) -> float:
        """statsmodels counts log(2 pi) for the exactly diffuse states too."""
        value = self.loglike(theta) + self.family.exact * self.family.diffuse * np.log(2 * np.pi) / 2
        return value if self.is_stable or not self.family.exact else -np.inf

    def still_rises(self, theta: np.ndarray) -> bool:
        here, side = self.height(theta), self.is_stable
        steps = np.diag(1e-4 * np.maximum(np.abs(theta), 1))
        return any(self.height(theta + h) > here + 1e-5 and self.is_stable == side for h in (*steps, *-steps))

    def maximum(self) -> float:
        try:
            value = self.height(self.fit(maxiter=500, disp=False, return_params=True))
        except (np.linalg.LinAlgError, ValueError):
            return -np.inf
        return value if self.is_stable and np.isfinite(value) else -np.inf


def trial(family: Family, seed: int, with_peer: bool = True) -> tuple[bool, bool, bool]:
    """Whether evlite reached the best known optimum, whether statsmodels did, and whether evlite claimed
    convergence on a slope. Only optima whose stationary states are stationary count."""
    truth, y, x = family.simulate(np.random.default_rng(seed))
    session, peer = evlite.Session(quiet=True), Peer(family, y, x, len(truth))
    session.run(f"wfcreate u {N}\nsspace ss\n" + "\n".join(f"ss.append {line}" for line in family.lines))
    for name, values in {"x": x, **{f"y{i + 1}": column for i, column in enumerate(y.T)}}.items():
        session[name] = values

    def fit(start: np.ndarray, options: str = "") -> float:
        session["c"] = start
        session.run(f"ss.ml(init={'exact' if family.exact else 'eviews'}{options})")
        value = peer.height(session.eval("ss.@coefs"))
        return value if peer.is_stable else -np.inf

    ours = fit(0 * truth)
    is_false = session.eval("ss.@converged") and peer.still_rises(session.eval("ss.@coefs"))
    if np.isfinite(ours):
        agree(f"{family.name}, seed {seed}", session.eval("ss.@logl"), ours, REACHED)
    theirs = peer.maximum() if with_peer else -np.inf
    best = max(ours, theirs, fit(truth, ", starts=10, seed=1, jobs=1"))
    return ours > best - REACHED, theirs > best - REACHED, bool(is_false)


def main(seeds: int = 50) -> None:
    false = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for family in FAMILIES:
            ours, theirs, slopes = np.sum([trial(family, seed) for seed in range(seeds)], axis=0)
            row(
                f"Best optimum reached: {family.name}",
                f"{ours / seeds:.0%}",
                f"{theirs / seeds:.0%}",
                "",
                "",
                None,
            )
            false += slopes
    row(
        f"Convergence claimed on a slope, in {seeds * len(FAMILIES)} fits",
        str(false),
        "",
        "",
        "none",
        not false,
    )
