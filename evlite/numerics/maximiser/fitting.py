"""Maximum likelihood from Python: one search, and the covariance of its estimates."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.layout import Model, Work, new_work
from evlite.numerics.maximiser import search as at
from evlite.numerics.maximiser.search import Search

# Above this many multiplications an iteration, a search runs on a thread so that Ctrl-C is heard.
LONG_SEARCH = 200_000
SINGULAR_EIGENVALUE = 1e-11  # of an information matrix scaled to a unit diagonal
SINGULAR_HESSIAN = 1e-8  # the same for a Hessian, whose differences are less exact


class Settings(NamedTuple):
    reach: Floats  # see Search.reach
    method: int = at.BFGS
    step: int = at.MARQUARDT
    most_iterations: int = 500
    criterion: float = 1e-4  # EViews' c=

    @property
    def tolerance(self) -> float:
        """A relative step of c gains about c^2. Even a loose c must end at a maximum."""
        return min(max(0.01 * self.criterion**2, 1e-11), 1e-7)


class Fit(NamedTuple):
    theta: Floats
    log_likelihood: float
    outcome: int
    iterations: int
    scores: Floats | None = None  # (n, k)


class Fitter:
    """Scratch space for any number of searches on one model, by one thread at a time."""

    def __init__(self, model: Model, settings: Settings, *, scores: bool, stop: Floats | None = None) -> None:
        from evlite.numerics.compiled.kernels import address_of
        from evlite.numerics.kalman.likelihood import evaluate
        from evlite.numerics.maximiser.climbing import maximise

        k, n = model.coefficients, len(model.y)
        self.model, self.work, self._keeps_scores = model, new_work(model), scores
        self.search = Search(
            matrices=np.zeros((3, k, k)),
            vectors=np.zeros((10, k)),
            state=np.zeros(2),
            scores=np.zeros((k + 2, n if scores or settings.method == at.OPG else 0)),
            reach=settings.reach,
            stop=np.zeros(1) if stop is None else stop,
            likelihood=address_of(evaluate, model, self.work, np.zeros(k), np.zeros(k), 0),
            method=settings.method,
            step=settings.step,
            most_iterations=settings.most_iterations,
            tolerance=settings.tolerance,
        )
        address_of(maximise, model, self.work, self.search, np.zeros(k))  # compile here, where Ctrl-C works

    def fit(self, start: Floats) -> Fit:
        from evlite.numerics.maximiser.climbing import maximise

        theta, state = np.array(start, dtype=float), self.search.state
        outcome = maximise(self.model, self.work, self.search, theta)
        scores = self.search.scores[: len(theta)].T.copy() if self._keeps_scores else None
        return Fit(theta, float(state[at.VALUE]), outcome, int(state[at.ITERATIONS]), scores)

    def fit_interruptibly(self, start: Floats) -> Fit:
        (n, p), m = self.model.y.shape, self.model.states
        if n * (m + p) ** 2 * (p + 3) < LONG_SEARCH:
            return self.fit(start)
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(self.fit, start)
            try:
                while not wait([future], timeout=0.2).done:  # Windows cannot interrupt an endless wait
                    pass
            finally:
                self.search.stop[0] = not future.done()
        return future.result()


def log_likelihood(model: Model, theta: Floats, work: Work | None = None) -> float:
    from evlite.numerics.kalman.likelihood import VALUE_ONLY, evaluate

    return evaluate(model, work or new_work(model, backward=False), theta, np.empty(0), VALUE_ONLY)


def observed_information(model: Model, theta: Floats, scores: Floats) -> Floats:
    """Minus the Hessian (k, k), by central differences of the gradient."""
    from evlite.numerics.kalman.likelihood import WITH_GRADIENT, evaluate

    work = new_work(model)

    def gradient(point: Floats) -> Floats:
        result = np.full(len(point), math.nan)
        evaluate(model, work, point, result, WITH_GRADIENT)
        return result

    # A small fraction of a standard error, unless the coefficient has run to where that is huge.
    steps = 1e-4 * np.minimum(
        1 / np.maximum(np.linalg.norm(scores, axis=0), 1e-300), np.maximum(abs(theta), 1e-3)
    )
    rows = np.array([gradient(theta - h) - gradient(theta + h) for h in np.diag(steps)]) / (
        2 * steps[:, None]
    )
    return (rows + rows.T) / 2


def invert_information(information: Floats, smallest: float) -> tuple[Floats, list[list[int]]]:
    """The inverse, or NaN with the groups of coefficients that the data cannot tell apart."""
    information = np.where(np.isfinite(information), information, 0.0)
    k, diagonal = len(information), information.diagonal()
    used = diagonal > 1e-250
    groups = [[index] for index in np.flatnonzero(~used).tolist()]
    scale = np.sqrt(diagonal[used])
    values, vectors = np.linalg.eigh(information[used][:, used] / scale / scale[:, None])
    if not groups and (k == 0 or values[0] > smallest):
        return (vectors / values) @ vectors.T / np.outer(scale, scale), []
    null = vectors[:, values <= smallest]
    tied = np.abs(null @ null.T) > 1e-3
    for _ in range(k.bit_length()):
        tied = tied @ tied
    groups += [
        list(group) for group in sorted({tuple(np.flatnonzero(used)[row].tolist()) for row in tied}) if group
    ]
    return np.full((k, k), math.nan), groups


def coefficient_covariance(
    model: Model, theta: Floats, scores: Floats, *, hessian: bool, sandwich: bool
) -> tuple[Floats, list[list[int]]]:
    """The inverse outer product of scores, the inverse Hessian, or White's (1982) H^-1 OPG H^-1."""
    outer = scores.T @ scores
    if not (hessian or sandwich):
        return invert_information(outer, SINGULAR_EIGENVALUE)
    inverse, groups = invert_information(observed_information(model, theta, scores), SINGULAR_HESSIAN)
    return (inverse @ outer @ inverse if sandwich else inverse), groups
