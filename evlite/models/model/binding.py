"""A scenario's data as the solver's table: a column for all that is read, and the rows round the sample."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, unsupported
from evlite.language.parser import parse_expression
from evlite.models.model.compilation import Compiled, Variant, compiled
from evlite.models.model.data import ScenarioData, number_in, on_page
from evlite.models.model.model import Scenario, Settings
from evlite.models.model.specification import Specification
from evlite.models.model.statements import names_in, quoting
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.solver.periods import Task
from evlite.numerics.solver.program import BROYDEN, GAUSS_SEIDEL, NEWTON
from evlite.objects.group import Group
from evlite.runtime.context import Context

OUTSIDE = -1  # the page row of a row beyond the page or the cross-section
_PROBE = 1e9


@dataclass(eq=False)
class Bound:
    compiled: Compiled
    settings: Settings
    scenario: Scenario
    series: ScenarioData
    task: Task
    rows: NDArray[np.intp]  # for each row of the table, the page's
    ends: list[int]  # the last period of each cross-section
    table: Floats  # (rows, columns)
    moving: list[int] = field(default_factory=list)  # the columns of terms that depend on the solution

    @cached_property
    def sample(self) -> NDArray[np.intp]:
        """The page rows that are solved."""
        return self.rows[self.task.periods]

    def date(self, row: int) -> str:
        return self.series.context.page.calendar.label(int(self.rows[row]))

    def on_page(self, name: str, values: Floats | float) -> Floats:
        """(page,): a variable with other values in the sample."""
        whole = self.series[name].copy()
        whole[self.sample] = values
        return whole

    def terms_at(self, columns: Sequence[int], changed: Mapping[str, Floats | float]) -> Floats:
        """(columns, page + 1): some terms, with some variables changed in the sample. The last is NA."""
        context, terms = self.series.context, [self.compiled.terms[column] for column in columns]
        values, stand_ins = np.full((len(terms), len(context.page) + 1), np.nan), dict[str, Floats]()
        try:
            for term in terms:
                for name in term.names - stand_ins.keys():
                    stand_ins[name] = (
                        self.on_page(name, changed[name]) if name in changed else self.series[name]
                    )
            with on_page(context, stand_ins):
                for row, term in zip(values, terms, strict=True):
                    row[:OUTSIDE] = context.series(term.node)
        except EvliteError:
            with quoting(term.equation.title):
                raise
        return values

    def evaluate_terms(self, columns: Sequence[int], table: Floats) -> None:
        """Work out some terms afresh, from the variables as `table` has them in the sample."""
        inside = table[self.task.periods]
        changed = {name: inside[:, column] for name, column in self.compiled.named.items()}
        table[:, columns] = self.terms_at(columns, changed).T[self.rows]


def bind(context: Context, specification: Specification, scenario: Scenario, settings: Settings) -> Bound:
    is_stochastic = settings.statistics != "d"
    redraws = is_stochastic and settings.redraws_coefficients
    variant = Variant(settings.dynamics, settings.structural, is_stochastic, redraws)
    model = compiled(specification, variant, partial(number_in, context))
    _refuse_groups(context, specification, scenario)
    rows, periods, ends = _rows(context, *model.reach)
    excludes = specification.equations if scenario.excludes_actuals else scenario.excludes
    held = [
        name for name in excludes if name in specification.equations and not settings.excludes_from_actuals
    ]
    series = ScenarioData(
        context, specification, {name: scenario.aliased(name) for name in (*scenario.overrides, *held)}
    )
    task = Task(
        model.program,
        periods,
        _excluded(model, scenario, series)[rows],
        {"g": GAUSS_SEIDEL, "n": NEWTON}.get(settings.method, BROYDEN),
        settings.iterations,
        settings.tolerance,
        is_static=settings.dynamics != "d",
        prefers_previous=settings.start == "p",
        skips_undefined=not (settings.stops_at_missing or is_stochastic),
    )
    bound = Bound(
        model, settings, scenario, series, task, rows, ends, np.empty((len(rows), len(model.columns)))
    )
    _fill(bound)
    return bound


def _refuse_groups(context: Context, specification: Specification, scenario: Scenario) -> None:
    """A term such as @rsum(g) would read the actual series of the group's members."""
    for name in specification.constants:
        if isinstance(group := context.page.objects.get(name), Group):
            members = {each for member in group.members for each in names_in(parse_expression(member))}
            if members.intersection([*specification.equations, *scenario.overrides]):
                raise unsupported(
                    f"A group of model variables, {name.upper()}, in an equation", "List its members."
                )


def _rows(context: Context, lag: int, lead: int) -> tuple[NDArray[np.intp], NDArray[np.intp], list[int]]:
    """The table's page rows, and those of its own rows that are solved, and that end the sample.

    As in EViews, the periods whose lags would lie before the page are passed over.
    """
    mask, parts, ends = context.mask().copy(), [], list[int]()
    for start, stop in context.page.calendar.section_bounds:
        mask[start : min(start + lag, stop)] = False
        if len(inside := start + np.flatnonzero(mask[start:stop])):
            # Starting values and terminal conditions look back too.
            span = np.arange(inside[0] - max(lag, 2), inside[-1] + lead + 1)
            parts.append(np.where((start <= span) & (span < stop), span, OUTSIDE))
            ends.append(sum(map(len, parts)) - lead - 1)
    if not parts and context.mask().any():
        problem = (
            f"No period of the sample can be solved: a lag of {lag} reaches before the start of the workfile."
        )
        raise EvliteError(problem, "Solve later periods, or extend the page with pagestruct.")
    if not parts:
        raise EvliteError("The sample is empty, so there is nothing to solve.", "Widen it with smpl.")
    rows = np.concatenate(parts)
    periods = np.flatnonzero(mask[rows] & (rows != OUTSIDE))
    return rows, periods, ends


def _excluded(model: Compiled, scenario: Scenario, series: ScenarioData) -> Mask:
    """(page, n)."""
    context, equations = series.context, model.specification.equations
    excluded = np.zeros((len(context.page), len(model.forms)), dtype=bool)
    for name in equations if scenario.excludes_actuals else ():
        excluded[:, model.named[name]] = ~np.isnan(series.stored(name))
    for name, sample in scenario.excludes.items():
        if name in equations:
            with quoting(f"the exclusion of {name.upper()}"):
                excluded[:, model.named[name]] |= context.mask(sample) if sample else True
    return excluded


def _fill(bound: Bound) -> None:
    model, series, page = bound.compiled, bound.series, bound.series.context.page
    whole = np.zeros((len(model.columns), len(page) + 1))
    whole[:, OUTSIDE] = np.nan
    readers = list(model.columns.values())
    for name, column in model.named.items():
        try:
            whole[column, :-1] = 0.0 if name in model.drawn else series[name]
        except EvliteError:
            with quoting(readers[column].title):
                raise
    solved = set() if bound.task.is_static else set(model.specification.equations)
    whole[list(model.terms)] = bound.terms_at(list(model.terms), dict.fromkeys(solved, np.nan))
    # A term such as @elem(y, "2010") is fixed unless it reads the sample, which a second probe reveals.
    doubtful = [column for column, term in model.terms.items() if not solved.isdisjoint(term.names)]
    first, second = whole[doubtful], bound.terms_at(doubtful, dict.fromkeys(solved, _PROBE))
    differs = ((first != second) & ~(np.isnan(first) & np.isnan(second))).any(axis=1)
    bound.moving = np.compress(differs | np.isnan(first[:, bound.sample]).any(axis=1), doubtful).tolist()
    bound.table[:] = whole.T[bound.rows]
    if bound.settings.start == "e" and not bound.task.is_static:
        _start_from_solution(bound)


def _start_from_solution(bound: Bound) -> None:
    objects, periods = bound.series.context.page.objects, bound.task.periods
    for column, name in enumerate(bound.compiled.specification.equations):
        if bound.scenario.aliased(name) in objects:
            old = bound.series.stored(bound.scenario.aliased(name))[bound.sample]
            usable = ~(np.isnan(old) | bound.task.excluded[periods, column])
            bound.table[periods[usable], column] = old[usable]
