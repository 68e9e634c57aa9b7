"""The precision of an estimate, and what can be said against it whatever the model."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from evlite.errors import listed
from evlite.models.likelihood.options import Method
from evlite.models.likelihood.searching import Found
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.maximiser import search
from evlite.numerics.maximiser.covariance import Covariance, coefficient_covariance
from evlite.numerics.maximiser.fitting import LONG_SEARCH, fitter_for
from evlite.numerics.maximiser.likelihood import Evaluator, Likelihood
from evlite.numerics.maximiser.search import Settings

LARGEST_ROUND_OFF = 1e-5  # in the log likelihood
NO_SAY = 1e-3  # a coefficient whose natural step moves the scores less than this has run to a boundary


@dataclass(frozen=True, eq=False)
class Assessment:
    """Of one finished search. Each part is worked out when it is first read."""

    likelihood: Likelihood[Any]
    settings: Settings
    method: Method
    found: Found
    names: Sequence[str]
    command: str = "ml"  # for advice

    @cached_property
    def scores(self) -> Floats | None:
        """(n, k), or None where the likelihood or its gradient is undefined."""
        if not self.names or math.isnan(self.found.fit.log_likelihood):
            return None
        return fitter_for(self.likelihood, self.settings).scores(self.found.fit.theta)

    @cached_property
    def held(self) -> Mask:
        """(k,): the coefficients that are on one of their bounds."""
        return (self.found.fit.theta == self.settings.limits).any(axis=0)

    @cached_property
    def covariance(self) -> Covariance:
        if self.scores is None:
            return Covariance(np.full((len(self.names),) * 2, np.nan), [])
        kind = {"hessian": self.method.hessian, "sandwich": self.method.sandwich}
        return coefficient_covariance(
            self.likelihood, self.found.fit.theta, self.scores, held=self.held, **kind
        )

    def or_search_wider(self) -> str:
        """The end of a sentence of advice. It is empty if the user has tried many starts already."""
        return (
            ""
            if self.found.rows is not None
            else f", or look for another optimum with {self.command}(starts=100)"
        )

    def value_of(self, index: int) -> str:
        return f"{self.names[index]} = {self.found.fit.theta[index]:.4g}"

    def change_at(self, index: int, value: float) -> float:
        """In the log likelihood, when one coefficient takes another value."""
        moved = self.found.fit.theta.copy()
        moved[index] = value
        return self.evaluator.value(moved) - self.found.fit.log_likelihood

    @property
    def evaluator(self) -> Evaluator[Any]:
        """For use at once: see `fitter_for`."""
        if self.names and self.likelihood.cost * len(self.names) <= LONG_SEARCH:
            return fitter_for(self.likelihood).evaluator
        return self._own_evaluator

    @cached_property
    def _own_evaluator(self) -> Evaluator[Any]:
        return Evaluator(self.likelihood)

    def search_notes(self) -> list[str]:
        """On how the search ended."""
        fit, notes = (
            self.found.fit,
            ["The search was interrupted. This is the best result so far."] * self.found.interrupted,
        )
        if self.scores is None:
            infinite = bool(self.names) and not math.isnan(fit.log_likelihood)
            text = "A derivative is infinite at the starting values, as that of @sqrt(0) is. Start elsewhere."
            return notes + [text] * infinite
        if fit.method != self.settings.method:
            other = search.METHODS[fit.method]
            notes.append(f"The usual search did not converge, so these estimates are from optmethod={other}.")
        if self.settings.most_iterations:
            notes += self._on_a_slope(self.scores)
        if held := [self.value_of(index) for index in np.flatnonzero(self.held).tolist()]:
            notes.append(
                f"On a bound: {listed(held)}. A coefficient there has no standard error, and the others' are "
                "conditional on it."
            )
        return notes

    def _on_a_slope(self, scores: Floats) -> list[str]:
        fit = self.found.fit
        steepness = np.abs(scores.sum(axis=0)) / np.maximum(np.linalg.norm(scores, axis=0), 1e-300)
        index = int(np.argmax(np.where(self.held, 0, steepness)))
        is_steep = steepness[index] > 0.01 and abs(scores[:, index].sum()) > 0.01
        if is_steep and not self.held[index] and self._is_kink(index):
            return [
                f"{self.value_of(index)} sits on a bound that its formula imposes, as abs() does at zero: "
                "the "
                "likelihood falls on both sides. Fix it at that value, and estimate the others again."
            ]
        where = f"The likelihood still rises, most steeply in {self.value_of(index)}"
        if fit.outcome == search.OUT_OF_ITERATIONS:
            advice = f"Run {self.command} again to go on, or raise m={self.or_search_wider()}."
            return [f"{where}, but the iterations ran out. {advice}"]
        return [
            f"{where}, but no step that way is valid. The search is at the edge of where the model is "
            "defined, "
            f"or the model can fit the data exactly. Transform the coefficient{self.or_search_wider()}."
        ] * (fit.outcome != search.CONVERGED)

    def _is_kink(self, index: int) -> bool:
        """Other than one that the likelihood has of its own, which is no fault of the formula."""
        value = self.found.fit.theta[index]
        step = 1e-5 * max(abs(value), 1e-1)
        near, far = (max(self.change_at(index, value + way * h) for way in (1, -1)) for h in (step, 2 * step))
        # From a smooth peak the likelihood falls four times as far at twice the distance.
        return 3 * near < far < near < -1e-9 and self.evaluator.point.kink_distance > 1e-3

    def at_own_bounds(self, nonlinear: Collection[int]) -> list[int]:
        """Those of the `nonlinear` coefficients whose formula has gone flat, as a square does at zero and a
        logistic far out, although other values of them would matter."""
        if self.scores is None:
            return []
        theta = self.found.fit.theta
        say = np.linalg.norm(self.scores, axis=0) * np.maximum(np.abs(theta), 1.0)
        return [
            index
            for index in np.flatnonzero((say < NO_SAY) & ~self.held).tolist()
            if index in nonlinear
            if not all(
                abs(self.change_at(index, x)) < LARGEST_ROUND_OFF
                for x in (0.0, theta[index] - 1, theta[index] + 1)
            )
        ]

    def bound_note(self, index: int) -> str:
        return (
            f"{self.value_of(index)} ran to the bound that its transform imposes. Fix the transformed "
            "value at "
            "that bound, or widen the bounds."
        )

    def identification_notes(self, explained: Collection[int] = ()) -> list[str]:
        """On the coefficients that the covariance could not tell apart, other than those `explained`."""
        names, theta = self.names, self.found.fit.theta
        groups = [group for group in self.covariance.tied if not set(group) <= set(explained)]
        notes = [
            f"{listed([names[index] for index in group])} are not separately identified: the data see only "
            "a combination of them. Fix one of them at a value, or remove it."
            for group in groups
            if len(group) > 1
        ]
        changes = {
            names[i]: self.change_at(i, theta[i] + 0.01 * (abs(theta[i]) or 1.0))
            for i, *rest in groups
            if not rest
        }
        if idle := [name for name, change in changes.items() if abs(change) < LARGEST_ROUND_OFF]:
            subject = "is not identified: it has" if len(idle) == 1 else "are not identified: each has"
            notes.append(
                f"{listed(idle)} {subject} no effect on the likelihood here. Check that its "
                "regressor is not zero in the sample, and that no other part of the model absorbs it."
            )
        if unmeasured := [name for name in changes if name not in idle]:
            advice = "Fix it at a value" if self.method.hessian else f"Try {self.command}(covinfo=hessian)"
            notes.append(
                f"No information about {listed(unmeasured)} could be measured, though the likelihood "
                "depends on "
                f"it. {advice}{self.or_search_wider()}."
            )
        return notes
