"""Maximum likelihood for A e = B u, where e has the covariance V. See Amisano and Giannini (1997).

With S = A^-1 B and W = S^-1 V S^-T, the likelihood falls short of its ceiling by T/2 times the sum of
w - 1 - log w over the eigenvalues of W. That is a sum of squares, so restrictions on S and F, which
are not linear in A and B, join it as further residuals, and Gauss-Newton steps solve both at once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Design, Iterated, gauss_newton
from evlite.numerics.var.constraints import Affine, lengths_of, null_space

STEP = 1e-6  # of central differences, relative to a parameter's usual size
EXACT = 1e-16  # a sum of squares that is only rounding error
SATISFIED = 1e-8
PENALTY, MOST_PENALTY_ROUNDS = 10.0, 20


@dataclass
class Factorisation:
    covariance: Floats  # (k, k): V
    multiplier: Floats  # (k, k): F = multiplier @ S
    allowed: Affine  # A then B, each by columns
    further: Floats  # (c, 4 k k + 1): rows @ (A, B, S, F, 1) = 0

    def __post_init__(self) -> None:
        self.factor: Floats = np.linalg.cholesky(self.covariance).astype(float)
        # Each of these is how large something usually is, so that the data's units do not matter.
        a, b = self.pair(self.nearest(self.factor @ _rotation(len(self.factor), np.random.default_rng(0))))
        deviations = np.sqrt(np.diag(self.covariance))
        rows = np.linalg.norm(a @ self.factor, axis=1) + np.linalg.norm(b, axis=1)
        by_row = [rows, deviations, np.linalg.norm(self.multiplier @ self.factor, axis=1)]
        usual = np.append(np.outer(1 / deviations, rows), np.repeat(by_row, len(rows), axis=0))
        usual = np.where(usual > 0, usual, 1.0)
        self.sizes = 1 / lengths_of(self.allowed.basis / usual[: len(self.allowed.offset), None])
        self.further = self.further / lengths_of((self.further[:, :-1] * usual).T)[:, None]

    def pair(self, free: Floats) -> tuple[Floats, Floats]:
        both = self.allowed.at(free).reshape(*free.shape[:-1], 2, *self.covariance.shape).mT
        return both[..., 0, :, :], both[..., 1, :, :]

    def misfit(self, free: Floats) -> Floats:
        """(..., k k): numbers whose squares add up to the shortfall described above."""
        a, b = self.pair(free)
        left, singular, _ = np.linalg.svd(np.linalg.solve(b, a @ self.factor))
        excess = singular**2 - 1
        series = excess * np.sqrt(0.5 - excess / 3 + excess**2 / 4)  # where the difference below cancels
        exact = np.sign(excess) * np.sqrt(np.abs(excess - 2 * np.log(singular)))
        roots = np.where(np.abs(excess) < 1e-4, series, exact)
        return (left * roots[..., None, :] @ left.mT).reshape(*free.shape[:-1], -1)

    def violations(self, free: Floats) -> Floats:
        """(..., c)."""
        a, b = self.pair(free)
        s = np.linalg.solve(a, b)
        elements = np.stack([a, b, s, self.multiplier @ s], axis=-3).mT.reshape(*free.shape[:-1], -1)
        return elements @ self.further[:, :-1].T + self.further[:, -1]

    def slopes(self, function: Callable[[Floats], Floats], free: Floats) -> Floats:
        steps = STEP * np.maximum(self.sizes, np.abs(free))
        above, below = function(np.stack([free + np.diag(steps), free - np.diag(steps)]))
        return (above - below).T / (2 * steps)

    def information_root(self, free: Floats) -> Floats:
        """(k k, free): J, such that one observation has the expected information J'J."""
        a, b = self.pair(free)
        changes = self.allowed.basis.T.reshape(len(free), 2, *a.shape).mT
        relative = np.linalg.solve(b, changes[:, 1] - changes[:, 0] @ np.linalg.solve(a, b))  # S^-1 dS
        return (relative + relative.mT).reshape(len(free), a.size).T / np.sqrt(2)

    def undetermined(self, free: Floats) -> Floats:
        """(free, d): directions that change neither the covariance nor the further restrictions."""
        return null_space(np.vstack([self.information_root(free), self.slopes(self.violations, free)]))

    def tangents(self, free: Floats) -> Floats:
        """(free, d): the directions that the further restrictions allow."""
        slopes = self.slopes(self.violations, free)
        slopes[np.abs(slopes * self.sizes) < SATISFIED] = 0
        return null_space(slopes) / lengths_of(slopes)[:, None]

    def free_covariance(self, free: Floats, observations: int) -> Floats:
        tangents = self.tangents(free)
        root = tangents @ Design(self.information_root(free) @ tangents).root()
        return root @ root.T / observations

    def nearest(self, impact: Floats) -> Floats:
        """(free,): parameters for which A @ impact is nearest to B."""
        eye = np.eye(len(impact))
        weights = np.hstack([np.kron(impact.T, eye), -np.eye(impact.size)])
        free = self.allowed.nearest(weights, np.zeros(impact.size))
        if self.allowed.offset.any():
            return free
        return self.allowed.nearest(np.eye(2 * impact.size), np.append(eye, impact.T))

    def starts(self) -> Iterator[Floats]:
        """Points near exact factors of V: the two recursive ones, then random rotations of them."""
        random = np.random.default_rng(0)
        yield self.nearest(self.factor)
        yield self.nearest(self.factor @ np.linalg.qr((self.multiplier @ self.factor).T)[0])
        while True:
            yield self.nearest(self.factor @ _rotation(len(self.factor), random))

    def climb(self, start: Floats, most_iterations: int, tolerance: float) -> tuple[float, Iterated] | None:
        """The shortfall at the end, and the end. None if the start is singular or a restriction fails.

        Shifting the target by what is still violated makes the penalty exact (Powell, 1969).
        """
        shift, spent, size = np.zeros(len(self.further)), 0, self.covariance.size + len(self.further)

        def residuals(free: Floats) -> Floats:
            try:
                return np.concatenate([self.misfit(free), PENALTY * (self.violations(free) + shift)], axis=-1)
            except np.linalg.LinAlgError:
                return np.full((*free.shape[:-1], size), np.nan)

        def gradients(free: Floats) -> Floats:
            return -self.slopes(residuals, free)

        if not np.isfinite(residuals(start)).all() or not np.isfinite(gradients(start)).all():
            return None
        before = np.inf
        for _ in range(MOST_PENALTY_ROUNDS):
            end = gauss_newton(residuals, gradients, start, most_iterations - spent, tolerance)
            start, spent, violated = end.values, spent + end.iterations, self.violations(end.values)
            if (worst := np.abs(violated).max(initial=0)) < SATISFIED:
                return float(np.sum(self.misfit(start) ** 2)), end._replace(iterations=spent)
            if worst > before / 2:
                break
            shift, before = shift + violated, worst
        return None

    def search(
        self, start: Floats, count: int, most_iterations: int, tolerance: float
    ) -> tuple[float, Iterated] | None:
        """The best of up to `count` climbs. It stops at an exact factor, or a peak reached four times."""
        best, repeats = None, 0
        for point in [start, *islice(self.starts(), count - 1)]:
            if (found := self.climb(point, most_iterations, tolerance)) is None:
                continue
            tied = best is not None and abs(found[0] - best[0]) < SATISFIED * best[0]
            if best is None or (found[1].converged > best[1].converged if tied else found[0] < best[0]):
                best = found
            repeats = repeats + 1 if tied else 1 if best is found else repeats
            if best[1].converged and (best[0] < EXACT or repeats >= 4):
                break
        return best

    def with_positive_signs(self, free: Floats, b_first: bool) -> Floats:
        """Make the diagonals of S and B positive, as far as the restrictions allow. One takes precedence."""
        for index, flip in enumerate(1 - 2 * np.eye(len(self.factor))):
            a, b = self.pair(free)
            rows = flip[:, None]
            equals = [(a, b), (rows * a, rows * b), (a, b * flip), (rows * a, rows * b * flip)]
            negative = (
                np.array([(np.linalg.solve(a, b)[index, index], b[index, index]) for a, b in equals]) < 0
            )
            for choice in np.argsort(negative @ ((1, 2) if b_first else (2, 1)), kind="stable"):
                elements = np.append(equals[choice][0].T, equals[choice][1].T)
                other = self.allowed.nearest(np.eye(len(elements)), elements)
                fits = np.allclose(self.allowed.at(other), elements, atol=1e-12 * np.abs(elements).max())
                if fits and np.all(np.abs(self.violations(other)) < 10 * SATISFIED):
                    free = other
                    break
        return free


def _rotation(size: int, random: np.random.Generator) -> Floats:
    q, r = np.linalg.qr(random.standard_normal((size, size)))
    return q * np.sign(np.diag(r))
