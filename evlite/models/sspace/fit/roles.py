"""What each coefficient does in a model, and so what values suit it given the scale of the data."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evlite.language import tree
from evlite.language.tree import Node, applied_name
from evlite.models.sspace.binding.data import Data
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.sspace import Initialisation
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman import layout as at
from evlite.numerics.kalman.dynamics import Period, first_period
from evlite.numerics.kalman.system import signal_scales

# From the most telling to the least. A coefficient with several uses takes the first of its roles.
ROLES = (
    "log variance",
    "scale",
    "angle",
    "squashed",
    "persistence",
    "covariance",
    "loading",
    "intercept",
    "slope",
)
LOG_VARIANCE, SCALE, ANGLE, SQUASHED, PERSISTENCE, COVARIANCE, LOADING, INTERCEPT, SLOPE = ROLES

_SQUASHING = ("exp", "logit", "cnorm", "tanh", "atan")
SMALLEST_SHARE = 1e-4  # starting variances run from this share of a row's scale up to all of it


@dataclass(frozen=True)
class Role:
    name: str
    plane: int
    row: int
    column: int


def roles(compiled: Compiled) -> list[Role]:
    if "roles" not in compiled.memo:
        found = [Role(SLOPE, at.INTERCEPT, 0, 0) for _ in compiled.names]
        seen = set()
        for (plane, row, column), formula in compiled.formulas.items():
            for node, around in _uses(formula, compiled, frozenset()):
                index, name = compiled.coefficients.index(node), _role(plane, row, column, around, compiled)
                if index not in seen or ROLES.index(name) < ROLES.index(found[index].name):
                    found[index] = Role(name, plane, row, column)
                seen.add(index)
        compiled.memo["roles"] = found
    return list(compiled.memo["roles"])


def _uses(node: Node, compiled: Compiled, around: frozenset[str]) -> Iterator[tuple[Node, frozenset[str]]]:
    """Each coefficient in an expression, with the functions that it stands inside."""
    if isinstance(node, tree.Apply) and node in compiled.coefficients:
        yield node, around
        return
    around |= {applied_name(node).lstrip("@")}
    if isinstance(node, tree.Binary) and node.operator == "*" and "exp" in around:
        known = [side for side in (node.left, node.right) if not compiled.coefficients_in(side)]
        if any(isinstance(part, tree.Name) for side in known for part in tree.walk(side)):
            around |= {"times data"}
    for child in tree.children(node):
        yield from _uses(child, compiled, around)


def _role(plane: int, row: int, column: int, around: frozenset[str], compiled: Compiled) -> str:
    is_variance = plane in (at.NOISE, at.PRIOR_COVARIANCE) and row == column
    if "times data" in around:
        return SLOPE
    if around & {"sin", "cos"}:
        return ANGLE
    if around.intersection(_SQUASHING):
        return LOG_VARIANCE if is_variance and around.intersection(_SQUASHING) == {"exp"} else SQUASHED
    if plane in (at.NOISE, at.PRIOR_COVARIANCE):
        return SCALE if is_variance else COVARIANCE
    if plane == at.LOADING:
        return PERSISTENCE if row < len(compiled.states) else LOADING
    return INTERCEPT


class Guesses:
    """Starting values for a model on its data. `theta` gives values to hold the other coefficients at."""

    def __init__(self, data: Data, theta: Floats) -> None:
        self.data, self.theta, self.roles = data, theta, roles(data.compiled)
        self.names = np.array([role.name for role in self.roles])
        model = data.model(Initialisation())
        picks = np.unique(np.linspace(0, len(model.y) - 1, 12).astype(int))
        self._models = [model._replace(y=model.y[t : t + 1], series=model.series[t : t + 1]) for t in picks]
        self._models = self._models if model.series.shape[1] else self._models[:1]
        self._work = at.new_work(self._models[0], backward=False)

    def _periods(self, theta: Floats) -> list[Period]:
        return [first_period(model, theta, self._work) for model in self._models]

    @cached_property
    def row_scales(self) -> Floats:
        """(m + p,): a signal's scale, carried to each state through the loadings that lead to it."""
        m = len(self.data.compiled.states)
        periods = self._periods(np.where(self.theta == 0, 0.5, self.theta))
        weights = np.nan_to_num(np.mean([period.loading**2 for period in periods], axis=0))
        scales = np.concatenate([np.full(m, np.inf), signal_scales(self.data.y)])
        while (unset := np.isinf(scales[:m]) & (weights[np.isfinite(scales)] > 0).any(axis=0)).any():
            scales[:m][unset] = np.where(
                weights > 0, scales[:, None] / np.maximum(weights, 1e-300), np.inf
            ).min(axis=0)[unset]
        return np.where(np.isfinite(scales), scales, scales[m:].mean())

    def _entry(self, index: int, value: float, others: Floats) -> float:
        """The root mean square of the entry that gives a coefficient its role."""
        role, theta = self.roles[index], others.copy()
        theta[index] = value
        pick = {
            at.LOADING: lambda period: period.loading[role.row, role.column],
            at.INTERCEPT: lambda period: period.intercept[role.column],
            at.NOISE: lambda period: period.noise[role.row, role.column],
            at.PRIOR_COVARIANCE: lambda period: period.covariance[role.row, role.column],
        }[role.plane]
        return float(np.sqrt(np.mean([pick(period) ** 2 for period in self._periods(theta)])))

    def variance_range(self, index: int) -> tuple[float, float]:
        """The coefficient's values that make its variance a small and a full share of its row's scale.

        The variance is taken to be exponential or a power in the coefficient, and measured at two points.
        """
        role, is_log = self.roles[index], self.roles[index].name == LOG_VARIANCE
        targets = np.log(self.row_scales[role.row] * np.array([SMALLEST_SHARE, 1.0]))
        # With the other variances off; or, if they multiply this one, at one.
        for scale, log in ((0.0, -300.0), (1.0, 0.0)):
            others = np.select([self.names == SCALE, self.names == LOG_VARIANCE], [scale, log], self.theta)
            low, high = np.log(
                [max(self._entry(index, x if is_log else np.exp(x), others), 1e-300) for x in (0.0, 3.0)]
            )
            if abs(high - low) > 0.1 and low > -100:
                ends = 3 * (targets - low) / (high - low)
                break
        else:
            ends = targets if is_log else targets / 2
        low, high = (ends if is_log else np.exp(ends)).tolist()
        return low, high

    def moderate_scale(self, index: int) -> float:
        """A single starting value for a standard deviation or a variance."""
        low, high = self.variance_range(index)
        return float(low**0.3 * high**0.7)

    def _spread(self, index: int, size: float) -> float:
        """How far the coefficient must move to change its entry by `size`."""
        others = np.where(np.isin(self.names, (INTERCEPT, COVARIANCE)), 0.0, self.theta)
        slope = abs(self._entry(index, 1.0, others) - self._entry(index, 0.0, others))
        return size / slope if slope > 0 else min(size, 1.0)

    def draw(self, index: int, count: int, random: np.random.Generator) -> Floats:
        role, current, uniform = self.roles[index], self.theta[index], random.uniform(-1, 1, count)
        if role.name in (LOG_VARIANCE, SCALE):
            low, high = self.variance_range(index)
            share = (uniform + 1) / 2
            if role.name == LOG_VARIANCE:
                return low + (high - low) * share
            signs = random.choice([-1.0, 1.0], count) if self._is_squared(index) else 1.0
            return signs * low * (high / low) ** share
        if role.name == ANGLE:
            return current + uniform * max(abs(current), 1.5)
        if role.name == PERSISTENCE:
            in_row = sum(each.name == PERSISTENCE and each.row == role.row for each in self.roles)
            return 0.95 * uniform / in_row**0.5
        if role.name == COVARIANCE:
            return uniform * self._spread(
                index, 0.01 * np.sqrt(self.row_scales[[role.row, role.column]].prod())
            )
        if role.name == INTERCEPT:
            centres = random.choice([current, self._fitted_intercept(index)], count, p=[0.3, 0.7])
            return centres + uniform * self._spread(index, np.sqrt(self.row_scales[role.column]))
        if role.name == LOADING:
            return current + uniform * max(abs(current), 1.0)
        return 3 * uniform if role.name == SQUASHED else np.full(count, current)

    def _fitted_intercept(self, index: int) -> float:
        """The value that gives a signal its mean, if the coefficient is that signal's constant."""
        row, compiled = self.roles[index].column, self.data.compiled
        own = np.arange(len(self.theta)) == index
        without, with_one = (
            np.array([period.intercept[row] for period in self._periods(np.where(own, value, self.theta))])
            for value in (0.0, 1.0)
        )
        slopes = with_one - without
        if row < len(compiled.states) or not slopes[0] or not np.allclose(slopes, slopes[0]):
            return float(self.theta[index])
        observed = self.data.y[:, row - len(compiled.states)]
        return float((np.nansum(observed) / max(np.isfinite(observed).sum(), 1) - without.mean()) / slopes[0])

    def _is_squared(self, index: int) -> bool:
        role, theta = self.roles[index], np.where(self.theta == 0, 0.5, self.theta)
        flipped = theta * np.where(np.arange(len(theta)) == index, -1, 1)
        both = [self._periods(point)[0] for point in (theta, flipped)]
        values = [(p.noise if role.plane == at.NOISE else p.covariance)[role.row, role.row] for p in both]
        return bool(values[0] == values[1])
