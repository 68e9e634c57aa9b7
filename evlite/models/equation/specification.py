"""What an equation says: a list of regressors or a formula, and the process that its errors follow."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.language.tree import Binary, Node
from evlite.models.translation import joined
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.arma import KINDS, Arma, Term
from evlite.objects.series import Column
from evlite.runtime.context import Context

CONSTANT = "C"
IMPLICIT = "0"  # the dependent variable of a formula with coefficients on its left side
FACTOR = 6  # an operand that binds less tightly than this needs brackets after a *
MOST_LAGS = 10_000
LINKS = {"": "x", "probit": "@cnorm(x)", "logit": "@logit(x)", "gompit": "exp(-exp(-x))"}


@dataclass
class Pdl:
    """A polynomial distributed lag (Almon, 1965)."""

    stored_as = "Pdl"

    series: str
    lags: int
    degree: int
    constraint: int = (
        0  # the polynomial is zero at lag -1 if this is 1, after the last lag if 2, at both if 3
    )

    def is_sound(self) -> bool:
        highest = min(self.lags, 20)  # beyond which the powers of a lag lose all their digits
        return (
            0 <= self.constraint <= 3
            and self.constraint.bit_count() <= self.degree <= highest
            and self.lags <= MOST_LAGS
        )

    @property
    def basis(self) -> Floats:
        """(lags + 1, coefficients): the weights of the lags are this times the coefficients."""

        def powers(lags: Floats) -> Floats:
            return np.vander(lags - self.lags // 2, self.degree + 1, increasing=True)

        ends = powers(np.array([-1.0, self.lags + 1.0]))[[bool(self.constraint & 1), self.constraint > 1]]
        free = self.degree + 1 - len(ends)  # the constraints settle the highest powers
        settled = np.linalg.solve(ends[:, free:], -ends[:, :free])
        return powers(np.arange(self.lags + 1.0)) @ np.vstack([np.eye(free), settled])

    @property
    def regressors(self) -> list[str]:
        lags = [parse_expression(lag_of(self.series, lag)) for lag in range(self.lags + 1)]
        return [str(weighted_sum(column, lags)).upper() for column in self.basis.T]


@dataclass
class Variance:
    """An ARCH process. Its terms are of the kinds mean, constant, size, sign, level (see `numerics.arch`),
    shape, and regressor, whose lag is its place in `regressors`."""

    stored_as = "Variance"

    terms: list[Term]
    regressors: list[str]
    exponential: bool = False
    in_mean: str = ""  # sd, var or log
    distribution: str = "normal"  # or tdist, ged
    shape: float = math.nan  # the distribution's parameter, if it is fixed
    backcast: float = 0.7

    def is_sound(self) -> bool:
        lags = {"regressor": range(len(self.regressors))} | dict.fromkeys(
            ("mean", "constant", "shape"), range(1)
        )
        lags |= dict.fromkeys(("size", "sign", "level"), range(1, 10))
        kinds = {term.kind for term in self.terms}
        return (
            all(term.lag in lags.get(term.kind, ()) for term in self.terms)
            and "constant" in kinds
            and self.in_mean in (("sd", "var", "log") if "mean" in kinds else ("",))
            and self.distribution in ("normal", "tdist", "ged")
            and 0 < self.backcast <= 1
        )


@dataclass
class Specification:
    """The coefficients run: ARCH in mean, regressors, ARMA terms, and those of the variance."""

    stored_as = "Specification"

    dependent: str
    coefficients: list[str]  # like "C(1)"; in a formula, in order of appearance
    regressors: list[str]  # empty for a formula, and for a list of ARMA terms alone
    right_side: str = ""  # of a formula
    labels: list[str] = field(default_factory=list)  # of the coefficients, if these are not `regressors`
    distributed_lags: list[Pdl] = field(default_factory=list)  # they are the last regressors
    arma: Arma | None = None
    instruments: list[str] = field(default_factory=list)  # with those that tsls adds
    variance: Variance | None = None
    link: str = ""  # of a binary model: probit, logit or gompit

    @property
    def is_listed(self) -> bool:
        return not self.right_side

    @property
    def row_labels(self) -> list[str]:
        return self.labels or self.regressors or self.coefficients

    @property
    def regressor_positions(self) -> slice:
        first = int(self.variance is not None and bool(self.variance.in_mean))
        return slice(first, first + len(self.regressors))

    def is_sound(self) -> bool:
        count, variance = len(self.coefficients), self.variance
        terms = [*(self.arma.terms if self.arma else ()), *(variance.terms if variance else ())]
        return (
            self.regressor_positions.stop <= count == len(self.row_labels) > 0
            and all(0 <= term.position < count and 0 <= term.lag <= MOST_LAGS for term in terms)
            and (self.arma is None or all(term.kind in KINDS and term.lag for term in self.arma.terms))
            and all(lag.is_sound() for lag in self.distributed_lags)
            and (variance is None or variance.is_sound())
            and self.link in LINKS
        )

    def right_node(self, values: Floats | None = None) -> Node:
        """The right side without its ARMA and ARCH terms, in the coefficients or with numbers for them."""
        names = [parse_expression(name) for name in self.coefficients]
        nodes = names if values is None else list(map(tree.Number, values.tolist()))
        if not self.is_listed:
            return tree.rewrite(parse_expression(self.right_side), dict(zip(names, nodes, strict=True)).get)
        pairs = zip(nodes[self.regressor_positions], self.regressors, strict=True)
        return joined(
            [node if term == CONSTANT else Binary("*", node, parse_expression(term)) for node, term in pairs]
        )

    def prediction(self, index: Node) -> Node:
        """The expected value of the dependent variable, given the right side."""
        return tree.rewrite(
            parse_expression(LINKS[self.link]), lambda node: index if node == tree.Name("x") else None
        )

    def add_coefficient(self, label: str, vector: str) -> int:
        """Take the element of a coef vector that follows those in use, and give its position."""
        prefix = f"{vector.upper()}("
        used = [int(name[len(prefix) : -1]) for name in self.coefficients if name.startswith(prefix)]
        name = f"{prefix}{max(used, default=0) + 1})"
        self.labels = [*self.row_labels, label or name]
        self.coefficients = [*self.coefficients, name]
        return len(self.coefficients) - 1


def lag_of(term: str, lag: int) -> str:
    return term if not lag else f"{term}(-{lag})" if term.isidentifier() else f"@LAG({term},{lag})"


def weighted_sum(weights: Floats, nodes: list[Node]) -> Node:
    pairs = zip(weights.tolist(), nodes, strict=True)
    return joined([Binary("*", tree.Number(weight), node) for weight, node in pairs])


def series_in(context: Context, *expressions: str) -> list[str]:
    nodes = (node for text in expressions if text for node in tree.walk(parse_expression(text)))
    names = dict.fromkeys(node.name for node in nodes if isinstance(node, tree.Name))
    return [name.upper() for name in names if isinstance(context.find(name), Column)]
