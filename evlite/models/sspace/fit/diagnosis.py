"""Explaining an estimation that went wrong, or that is easy to misread."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evlite.errors import listed
from evlite.models.likelihood.diagnosis import NO_SAY, Assessment
from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.compilation import roles
from evlite.models.sspace.fit.estimation import Estimation
from evlite.models.sspace.fit.initialisation import transition
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.dynamics import State, feedback_sets, last_state
from evlite.numerics.kalman.structs import Work
from evlite.numerics.kalman.system import INTERCEPT, LOADING, Place
from evlite.numerics.maximiser.likelihood import Evaluator
from evlite.numerics.maximiser.search import CONVERGED
from evlite.numerics.tape import operations as op

UNIT_ROOT = 0.999


@dataclass
class Diagnosis:
    estimation: Estimation
    assessment: Assessment
    first: State
    final: State

    def __post_init__(self) -> None:
        self.data, self.model, self.fit = (
            self.estimation.data,
            self.estimation.model,
            self.estimation.found.fit,
        )
        self.compiled = self.data.compiled

    def notes(self) -> list[str]:
        assessment, method = self.assessment, self.assessment.method
        notes, roots = self.estimation.notes + assessment.search_notes(), list[str]()
        if assessment.scores is not None and method.most_iterations:
            at_bounds, explained = self._boundaries(assessment.scores)
            notes += self._unbounded() + at_bounds + assessment.identification_notes(explained)
            roots = self._unit_roots()
            notes += roots + self._invalid_covariance()
        if assessment.scores is not None and not method.hessian and not method.sandwich:
            notes += _pulse_note(self.data)
        if not np.isnan(self.fit.log_likelihood) and not roots:  # which explain a weak prior better
            notes += self._about_the_prior()
        return notes + _timing_note(self.data)

    def _filtered(self) -> Work:
        """The filter's arrays after a run at the estimates."""
        self.assessment.evaluator.value(self.fit.theta)
        return self.assessment.evaluator.work

    def _states(self, marked: np.ndarray) -> str:
        return listed([self.compiled.row_names[state] for state in np.flatnonzero(marked)])

    def _unbounded(self) -> list[str]:
        """Scaling a diffuse state by x adds -log|x| to the exact likelihood, so it can be unbounded."""
        compiled, start = self.compiled, self.model.start
        if self.fit.outcome == CONVERGED or not start.exact:
            return []
        scaling = [
            f
            for place, f in compiled.formulas.items()
            if place.matrix == LOADING and place.column in start.diffuse
        ]
        if not (
            indices := sorted({index for formula in scaling for index in compiled.coefficients_in(formula)})
        ):
            return []
        return [
            "The exact diffuse likelihood may have no maximum, because diffuse states are multiplied by "
            f"{listed([compiled.names[index] for index in indices])}. It grows without limit as such "
            "a state drops out of the model. Give those states a prior, or use ml(init=eviews)."
        ]

    def _boundaries(self, scores: Floats) -> tuple[list[str], set[int]]:
        """Notes on coefficients that ran to a bound of their own formula, and which those are."""
        compiled, assessment, m = self.compiled, self.assessment, len(self.compiled.states)
        sizes = [
            abs(x) if role.name == roles.SCALE else 1
            for role, x in zip(compiled.roles, self.fit.theta, strict=True)
        ]
        stuck = set(
            np.flatnonzero((np.linalg.norm(scores, axis=0) * sizes < NO_SAY) & ~assessment.held).tolist()
        )
        notes, explained = list[str](), set[int]()
        if not stuck:
            return notes, explained
        variances, negligible = self._noise.diagonal(), 1e-6 * self.model.scales.max()
        for indices, rows in compiled.rows_by_variance.items():
            vanished = [row for row in rows if abs(variances[row]) < negligible]
            if indices and stuck.issuperset(indices) and vanished:
                names = listed(
                    [f"{'state' if row < m else 'signal'} {compiled.row_names[row]}" for row in vanished]
                )
                effect = "no shocks move it" if vanished[0] < m else "it has no noise"
                notes.append(
                    f"The variance of {names} ran to zero "
                    f"({listed([assessment.value_of(i) for i in indices])}), so "
                    f"{effect} and standard errors of these coefficients mean little. Remove that error term"
                    f"{assessment.or_search_wider()}."
                )
                explained.update(indices)
        bounded = assessment.at_own_bounds(compiled.nonlinear - explained)
        return notes + [assessment.bound_note(index) for index in bounded], explained.union(bounded)

    @cached_property
    def _noise(self) -> Floats:
        """(m + p, m + p), in the last period."""
        layout, work = self.model.layout(), self._filtered()
        noise = np.diag(work.registers.value[layout.equations.variances])
        noise[: layout.stack, : layout.stack] = work.noise[: layout.stack, : layout.stack]
        order = np.argsort(layout.rows)
        return noise[order][:, order]

    def _invalid_covariance(self) -> list[str]:
        noise, names = self._noise, self.compiled.row_names
        variances = noise.diagonal()
        if (variances < 0).any():
            advice = "Write variances as exp(c(1)) or c(1)^2 to keep them positive."
            return [f"The variance of {self._states(variances < 0)} is negative. {advice}"]
        rows, columns = np.nonzero(noise**2 > (1 + 1e-6) * np.outer(variances, variances) + 1e-300)
        if not len(rows):
            return []
        pair = listed([names[rows[0]], names[columns[0]]])
        return [f"The errors of {pair} have a correlation beyond 1. Write their covariance in Cholesky form."]

    def _unit_roots(self) -> list[str]:
        """For each set of states that feed each other through estimated coefficients."""
        present, estimated = self.compiled.transition_pattern
        if not estimated.any():
            return []
        matrix, start, notes = np.nan_to_num(transition(self.model, self.fit.theta)), self.model.start, []
        for members in feedback_sets(present):
            block = np.ix_(members, members)
            root = np.abs(np.linalg.eigvals(matrix[block])).max() if estimated[block].any() else 0.0
            if root < UNIT_ROOT:
                continue
            if start.may_turn_diffuse and np.isnan(self.first.covariance).any():
                notes.append(
                    f"The states are not stationary here (the largest root is {root:.6f}), so they start "
                    "diffuse, "
                    "and this likelihood cannot be compared with a stationary one."
                )
                continue
            advice = f"Make it a random walk{self.assessment.or_search_wider()}."
            if not start.exact and np.isnan(self.first.covariance.diagonal()[members]).any():
                advice = (
                    "EViews starts every state diffuse if one is not stationary, which favours such "
                    "roots. ml(init=exact) does not."
                )
            notes.append(
                f"The largest root of {self._states(members)} is {root:.6f}, so it can take over the "
                "level of a "
                f"trend or a constant. {advice}"
            )
        return notes

    def _about_the_prior(self) -> list[str]:
        """Where the data never outweigh the diffuse prior, compare with a run that has none."""
        delta, model, final = self._filtered().diffuse, self.model, self.final
        kappa, notes = delta.priors.max(initial=0.0), []
        weight = float(np.max(delta.values**2, initial=0.0) / max(kappa, 1.0))
        if not np.isnan(self.first.covariance).any() or (
            delta.fold_period < model.periods - 1 and weight < 1e-3
        ):
            return []
        unlimited = final
        if not model.start.exact:
            exact = Evaluator(replace(model, start=model.start._replace(exact=True)))
            unlimited = final if np.isnan(exact.value(self.fit.theta)) else last_state(exact.work)
        variances = unlimited.covariance.diagonal()
        if (unseen := np.isnan(variances) & ~np.isnan(final.mean)).any():
            notes.append(
                f"The diffuse phase never ends: the data do not determine {self._states(unseen)}, but at "
                "most some "
                "combinations of them. Look for a regressor that is always zero, a season that is always "
                "missing, "
                "or two states that do the same job."
            )
        pulled = (final.mean - unlimited.mean) ** 2 > np.maximum(0.01 * variances, 1e-20 * final.mean**2)
        if pulled.any() or weight > 1:
            effect = (
                f"it pulls {self._states(pulled)} towards zero"
                if pulled.any()
                else "it inflates the variances"
            )
            notes.append(
                f"EViews' diffuse prior, a variance of {kappa:.3g}, is not large beside these data: "
                f"{effect}. "
                "Divide the data by a power of ten, or use ml(init=exact)."
            )
        return notes


def _pulse_note(data: Data) -> list[str]:
    """In a signal, a dummy for one period fits that period, which leaves its scores near zero."""
    compiled, system, tape = data.compiled, data.compiled.system, data.compiled.system.tape
    pulses = {
        register
        for register, values in zip(tape.inputs, data.inputs, strict=True)
        if not isinstance(values, float) and np.count_nonzero(values) == 1
    }
    if not pulses:
        return []
    constants = {system.entries.get(Place(INTERCEPT, system.states + row)) for row in range(system.signals)}
    indices = [
        min(factors)
        for code, product, *factors in tape.operations
        if code == op.MULTIPLY and min(factors) < tape.variables and max(factors) in pulses
        if constants & tape.reached_from({product})
    ]
    if not indices:
        return []
    return [
        "The outer product of gradients says little about a dummy for one period, so distrust the standard "
        f"error of {listed([compiled.names[index] for index in indices])}. Use ml(covinfo=hessian)."
    ]


def _timing_note(data: Data) -> list[str]:
    """Series in a state equation act a period later than most people expect."""
    compiled, own = data.compiled, sum(expansion.block.size for expansion in data.compiled.expansions)
    for state in range(own, len(compiled.states) if data.varies else 0):
        if compiled.system.entries.get(Place(INTERCEPT, state)) in data.moving:
            return [
                f"Note: a series in the equation of state {compiled.row_names[state]} acts one period "
                "later, since "
                "the right side is dated t and the state t+1. For an effect in the same period, write "
                "x(1) in place of x."
            ]
    return []
