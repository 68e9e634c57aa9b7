"""One search for a maximum, from Python."""

from __future__ import annotations

import threading
from typing import Any, NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.entries import Entry, prepare
from evlite.numerics.maximiser.likelihood import Evaluator, Likelihood, Point
from evlite.numerics.maximiser.search import (
    CONVERGED,
    NEWTON,
    NO_IMPROVEMENT,
    OPG,
    OUT_OF_ITERATIONS,
    UNDEFINED_START,
    Search,
    Settings,
)

MAXIMISE = Entry("evlite.numerics.maximiser.climbing", "maximise", "maximiser's")
# Above this many multiplications a Hessian, a search runs on a thread so that Ctrl-C is heard.
LONG_SEARCH = 2e6
_latest = threading.local()


class Fit(NamedTuple):
    theta: Floats
    log_likelihood: float
    outcome: int
    iterations: int
    method: int = 0  # the one that got here, which after a fall-back is not the one asked for

    def beats(self, other: Fit) -> bool:
        """A maximum beats a search that failed, unless that one already stood clearly higher."""
        lead = self.log_likelihood - other.log_likelihood
        if (self.outcome == CONVERGED) != (other.outcome == CONVERGED):
            return lead > (-1e-4 if self.outcome == CONVERGED else 1e-4)
        return lead > 1e-6 or (np.isnan(other.log_likelihood) and not np.isnan(self.log_likelihood))


class Fitter:
    """Scratch space for any number of searches on one likelihood, by one thread at a time."""

    def __init__(self, likelihood: Likelihood[Any], settings: Settings, stop: Floats | None = None) -> None:
        prepare(likelihood.entry, MAXIMISE)  # here, where Ctrl-C works
        k, n = likelihood.coefficients, likelihood.periods
        self.likelihood, self.evaluator = likelihood, Evaluator(likelihood, gradient=True)
        self.is_slow = likelihood.cost * k > LONG_SEARCH
        vectors = "theta gradient cap step bent held shift scale flatness eigenvalues"
        self.search = Search(
            likelihood=likelihood.entry.address,
            work=self.evaluator.work.address,
            trial=Point.of(k, n),
            reach=(2, k),
            bounds=(2, k),
            stop=(1,) if stop is None else stop,
            **dict.fromkeys(vectors.split(), (k,)),
            **dict.fromkeys(("curvature", "factor", "axes"), (k, k)),
            **dict.fromkeys(("base_terms", "other_terms"), (n,)),
            scores=(k, n),
        )
        self._is_watched = stop is not None
        self.use(settings)

    def use(self, settings: Settings) -> None:
        search, self.settings = self.search, settings
        search.step_kind, search.tolerance = settings.step, settings.tolerance
        search.reach[:], search.bounds[:] = settings.reach, settings.limits

    def fit(self, start: Floats) -> Fit:
        """A start outside the bounds is moved onto them."""
        settings = self.settings
        fit = self._run(start, settings.method, settings.most_iterations)
        for method in (OPG, NEWTON) if settings.falls_back else ():
            if fit.outcome in (OUT_OF_ITERATIONS, NO_IMPROVEMENT) and method != settings.method:
                # Their iterations cost k times as much, and are few where they do any good.
                other = self._run(start, method, min(settings.most_iterations, 100))
                fit = other if other.outcome == CONVERGED and other.beats(fit) else fit
        return fit

    def scores(self, theta: Floats) -> Floats | None:
        """(n, k): each period's gradient, or None where the gradient is undefined."""
        defined = self._run(theta, OPG, 0).outcome != UNDEFINED_START
        return self.search.scores.T.copy() if defined else None

    def _run(self, start: Floats, method: int, most_iterations: int) -> Fit:
        search = self.search
        search.theta[:], search.method, search.most_iterations = start, method, most_iterations
        outcome = self._on_thread() if self.is_slow and not self._is_watched else MAXIMISE(search)
        return Fit(search.theta.copy(), search.value, int(outcome), search.iterations, method)

    def _on_thread(self) -> float:
        from concurrent.futures import ThreadPoolExecutor, wait

        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(MAXIMISE, self.search)
            try:
                while not wait([future], timeout=0.2).done:  # Windows cannot interrupt an endless wait
                    pass
            finally:
                self.search.stop[0] = not future.done()
        return future.result()


def fitter_for(likelihood: Likelihood[Any], settings: Settings | None = None) -> Fitter:
    """For use at once. A small model's arrays take longer to set up than to use, so each thread keeps its
    latest fitter. It serves again for that likelihood, or for another that has a method `moves_into` and
    says yes, as in a loop over starting values or samples. Without `settings` it may only evaluate."""
    fitter, moves = getattr(_latest, "fitter", None), getattr(likelihood, "moves_into", None)
    if fitter and (
        fitter.likelihood is likelihood or (moves and moves(fitter.evaluator.work, fitter.likelihood))
    ):
        fitter.likelihood = likelihood
        if settings:
            fitter.use(settings)
        return fitter
    fitter = Fitter(likelihood, settings or Settings(np.ones((2, likelihood.coefficients))))
    _latest.fitter = None if fitter.is_slow else fitter
    return fitter
