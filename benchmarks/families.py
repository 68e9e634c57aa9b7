"""Ten families of state space model, each for evlite and as matrices for statsmodels, with simulated data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import exp

N = 150
RANDOM_WALK = "@state l = l(-1) + [var=exp(c(2))]"
TREND = ["@state l = l(-1) + g(-1) + [var=exp(c(2))]", "@state g = g(-1) + [var=exp(c(3))]"]


@dataclass
class Family:
    """`matrices(c, x)` gives Z (p, m[, n]), T, the signals' and the states' variances, and the intercepts."""

    name: str
    lines: list[str]
    matrices: Callable[[np.ndarray, np.ndarray], tuple]
    truth: Callable[[np.random.Generator], list[float]]
    diffuse: int = 0  # the first so many states
    exact: bool = True

    def simulate(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The true coefficients, the signals (n, p) and a regressor."""
        c, x = np.array(self.truth(random)), random.normal(1, 1, N)
        design, transition, noise, shocks, means = map(np.array, self.matrices(c, x))
        state, y = np.zeros(len(transition)), np.empty((N, len(design)))
        for t in range(-50, N):
            state = transition @ state + np.sqrt(shocks) * random.normal(size=len(state))
            loading = design if design.ndim == 2 else design[:, :, t]
            y[t] = means + loading @ state + np.sqrt(noise) * random.normal(size=len(design))
        return c, y, x


def _factors(signals: int, count: int) -> Family:
    """Each factor is an AR(1) with unit shocks, and the loadings are lower triangular."""
    places = [(i, j) for i in range(signals) for j in range(min(i + 1, count))]
    lines = [f"@state f{j} = c({j + 1})*f{j}(-1) + [var=1]" for j in range(count)]
    for i in range(signals):
        terms = [f"c({count + signals + k + 1})*f{j}" for k, (row, j) in enumerate(places) if row == i]
        lines.append(f"y{i + 1} = {' + '.join(terms)} + [var=exp(c({count + i + 1}))]")

    def matrices(c: np.ndarray, x: np.ndarray) -> tuple:
        design = np.zeros((signals, count), dtype=c.dtype)
        design[tuple(zip(*places, strict=True))] = c[count + signals :]
        return design, np.diag(c[:count]), exp(c[count : count + signals]), np.ones(count), np.zeros(signals)

    def truth(r: np.random.Generator) -> list[float]:
        return [*r.uniform(0.3, 0.9, count), *r.uniform(-1, 1, signals), *r.normal(0, 1.5, len(places))]

    return Family(
        f"{count} factor{'s' * (count > 1)}, {signals} signals", lines, matrices, truth, exact=False
    )


def _clark(c: np.ndarray, x: np.ndarray) -> tuple:
    transition = [[1, 1, 0, 0], [0, 1, 0, 0], [0, 0, c[3], c[4]], [0, 0, 1, 0]]
    return [[1, 0, 1, 0]], transition, [0], [exp(c[1]), exp(c[2]), exp(c[0]), 0], [0]


def _season(c: np.ndarray, x: np.ndarray) -> tuple:
    transition = [[1, 0, 0, 0], [0, -1, -1, -1], [0, 1, 0, 0], [0, 0, 1, 0]]
    return [[1, 1, 0, 0]], transition, exp(c[:1]), [*exp(c[1:]), 0, 0], [0]


FAMILIES = [
    Family(
        "Local level",
        ["y1 = l + [var=exp(c(1))]", RANDOM_WALK],
        lambda c, x: ([[1]], [[1]], exp(c[:1]), exp(c[1:]), [0]),
        lambda r: r.uniform(-6, 6) + r.uniform(-2, 2, 2),
        diffuse=1,
        exact=False,
    ),
    Family(
        "Local linear trend",
        ["y1 = l + [var=exp(c(1))]", *TREND],
        lambda c, x: ([[1, 0]], [[1, 1], [0, 1]], exp(c[:1]), exp(c[1:]), [0]),
        lambda r: r.uniform(-6, 6) + r.uniform([-1, -3, -7], [1, 0, -3]),
        diffuse=2,
    ),
    Family(
        "Level and season",
        [
            "y1 = l + s + [var=exp(c(1))]",
            RANDOM_WALK,
            "@state s = -s(-1) - s1(-1) - s2(-1) + [var=exp(c(3))]",
            "@state s1 = s(-1)",
            "@state s2 = s1(-1)",
        ],
        _season,
        lambda r: r.uniform(-6, 2) + r.uniform([-1, -3, -5], [1, 0, -1]),
        diffuse=4,
    ),
    Family(
        "AR(1) with noise and a mean",
        ["y1 = c(4) + a + [var=exp(c(1))]", "@state a = c(3)*a(-1) + [var=exp(c(2))]"],
        lambda c, x: ([[1]], [[c[2]]], exp(c[:1]), exp(c[1:2]), [c[3]]),
        lambda r: [*r.uniform(-1, 1, 2), r.uniform(0.6, 0.99), r.uniform(-50, 50)],
        exact=False,
    ),
    Family(
        "ARMA(1,1) with a mean",
        ["y1 = c(4) + a + c(3)*b", "@state a = c(2)*a(-1) + [var=exp(c(1))]", "@state b = a(-1)"],
        lambda c, x: ([[1, c[2]]], [[c[1], 0], [1, 0]], [0], [exp(c[0]), 0], [c[3]]),
        lambda r: [r.uniform(-3, 3), r.uniform(0.3, 0.97), r.uniform(-0.2, 0.8), r.uniform(-10, 10)],
        exact=False,
    ),
    Family(
        "Time-varying regression",
        ["y1 = l + b*x + [var=exp(c(1))]", RANDOM_WALK, "@state b = b(-1) + [var=exp(c(3))]"],
        lambda c, x: ([[np.ones(N), x]], np.eye(2), exp(c[:1]), exp(c[1:]), [0]),
        lambda r: r.uniform([-1, -5, -5], [1, -1, -1]),
        diffuse=2,
    ),
    Family(
        "Trend and AR(2) cycle",
        ["y1 = l + a", *TREND, "@state a = c(4)*a(-1) + c(5)*b(-1) + [var=exp(c(1))]", "@state b = a(-1)"],
        _clark,
        lambda r: r.uniform([-1, -2, -8, 1.3, -0.7], [0, -1, -6, 1.5, -0.6]),
        diffuse=2,
    ),
    Family(
        "Common random walk",
        ["y1 = c(3)*l + [var=exp(c(1))]", "y2 = l + [var=exp(c(4))]", RANDOM_WALK],
        lambda c, x: ([[c[2]], [1]], [[1]], exp(c[[0, 3]]), exp(c[1:2]), [0, 0]),
        lambda r: r.uniform([-1, -2, -3, -1], [1, 1, 3, 1]),
        diffuse=1,
    ),
    _factors(6, 1),
    _factors(6, 2),
]
