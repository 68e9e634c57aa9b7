"""The series that a scenario gives a model's variables, and evaluating expressions on them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial

import numpy as np

from evlite.errors import EvliteError
from evlite.functions.lags import periods_in_year
from evlite.language.tree import Binary, Node
from evlite.models.model.forms import YEAR, Lowering, innovation_name
from evlite.models.model.model import Scenario
from evlite.models.model.specification import Specification
from evlite.models.model.statements import Equation, names_in, quoting
from evlite.numerics.arrays import Floats
from evlite.objects.series import Series
from evlite.runtime.context import Context
from evlite.runtime.scope import Scope, Slot
from evlite.workfile.page import WorkfileObject


@contextmanager
def on_page(context: Context, stand_ins: Mapping[str, Floats] | None = None) -> Iterator[None]:
    """A model's names are the page's, whichever subroutine is running. `stand_ins` hide some series."""
    objects: dict[str, WorkfileObject] = {name: Series(values) for name, values in (stand_ins or {}).items()}
    before, context.scope = context.scope, Scope({name: Slot(objects, name) for name in objects})
    try:
        yield
    finally:
        context.scope = before


def number_in(context: Context, node: Node) -> float:
    with on_page(context):
        return periods_in_year(context) if node == YEAR else context.number(node)


class ScenarioData(dict[str, Floats]):
    """Each variable's values before a solve, read when first wanted. Do not write to the arrays.

    `sources` gives the series that stand for some variables. One that is absent counts as the actual.
    """

    def __init__(self, context: Context, specification: Specification, sources: Mapping[str, str]) -> None:
        self.context, self.specification, self.sources = context, specification, sources
        self.factors = set(specification.add_factors)
        self.moving_averages = {
            innovation_name(name): equation
            for name, equation in specification.equations.items()
            if equation.arma
        }

    @classmethod
    def of(cls, context: Context, specification: Specification, scenario: Scenario) -> ScenarioData:
        return cls(context, specification, {name: scenario.aliased(name) for name in scenario.overrides})

    def series_name(self, name: str) -> str:
        return self.sources[name] if self.sources.get(name) in self.context.page.objects else name

    def __missing__(self, name: str) -> Floats:
        if name in self.moving_averages:
            values = self._innovations(self.moving_averages[name])
        else:
            values = self.stored(self.series_name(name))
        self[name] = np.where(np.isnan(values), 0.0, values) if name in self.factors else values
        return self[name]

    def stored(self, name: str) -> Floats:
        """Only an exogenous variable must have a series."""
        context, specification = self.context, self.specification
        found = context.page.objects.get(name)
        if type(found) is Series:
            return found.values
        if found is not None or not (name in specification.equations or name in self.factors):
            with on_page(context):
                context.get_as(name, Series)
                return context.series(name)
        kept = (link.history[name] for link in specification.links.values() if name in link.history)
        return next(
            (each for each in kept if len(each) == len(context.page)), np.full(len(context.page), np.nan)
        )

    def evaluate(self, node: Node, changed: Mapping[str, Floats] | None = None) -> Floats:
        """(page,), by the interpreter. `changed` replaces some variables."""
        names, changed = set(names_in(node)) - self.specification.constants, changed or {}
        with on_page(
            self.context, {name: changed[name] if name in changed else self[name] for name in names}
        ):
            return self.context.series(node)

    def lowering(self) -> Lowering:
        specification = self.specification
        return Lowering(specification.equations, specification.constants, partial(number_in, self.context))

    def _innovations(self, equation: Equation) -> Floats:
        """e in the equation's ARMA process, by recursion from its first period."""
        from evlite.numerics.regression.arma import innovations

        assert equation.arma is not None
        arma, calendar = equation.arma, self.context.page.calendar
        with quoting(equation.title):
            if calendar.sections is not None:
                raise EvliteError("MA terms cannot be solved on a panel page")
            errors = self.evaluate(Binary("-", equation.left, equation.right))
            shocks = errors - sum(weight * calendar.shift(errors, -lag) for lag, weight in arma.ar.items())
            first, order = calendar.row(arma.first), max(arma.ma)
            usable = self.context.mask(arma.sample or "@all") & ~np.isnan(shocks)
        values = np.zeros(order + len(shocks))  # e[t] is at order + t
        if arma.backcast and usable[first:].any():
            polynomial = np.array([1.0, *(arma.ma.get(lag, 0.0) for lag in range(1, order + 1))])
            values[first : first + order] = innovations(shocks[first:][usable[first:]], polynomial, True)[
                :order
            ]
        known = (
            arma.innovations
            if arma.innovations is not None and len(arma.innovations) == len(shocks)
            else None
        )
        for t in range(first, len(shocks)):
            past = sum(weight * values[order + t - lag] for lag, weight in arma.ma.items())
            values[order + t] = shocks[t] - past if known is None or np.isnan(known[t]) else known[t]
        return values[order:]
