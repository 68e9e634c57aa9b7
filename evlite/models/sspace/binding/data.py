"""Joining a compiled model to the workfile: its coefficients, data and sample."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.formula import dependent_name
from evlite.language.tree import Node
from evlite.models.coefficients import Formula, current_values
from evlite.models.sspace.binding import blocks
from evlite.models.sspace.compilation.blocks import GAP
from evlite.models.sspace.compilation.compiler import Compiled, compile_model
from evlite.models.sspace.specification.parser import (
    Equation,
    Specification,
    SpecificationError,
    in_line,
    parse_specification,
)
from evlite.models.sspace.sspace import Initialisation, Results, StateSpace
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.kalman import layout as at
from evlite.numerics.kalman.layout import Model
from evlite.numerics.kalman.system import Start
from evlite.objects.matrix import Coef
from evlite.objects.values import to_integer, to_series
from evlite.runtime.context import Context
from evlite.workfile.sample import Sample, runs


@contextmanager
def working_on(context: Context, model: StateSpace) -> Iterator[None]:
    """Wrap any use of a model: say when the kernels compile, and where a faulty line was appended."""
    from evlite.numerics.compiled.kernels import announcing_compilation

    def announce() -> None:
        if not context.compiling_announced:
            context.compiling_announced = True
            context.console.note("Compiling the state space kernels. This happens once, on first use.")

    try:
        with announcing_compilation(announce):
            yield
    except SpecificationError as error:
        if place := model.origins.get(error.source_line):
            error.add_trace(f"that line was appended at {place}")
        raise


def compiled_model(context: Context, model: StateSpace) -> Compiled:
    specification = parse_specification(tuple(model.lines))
    for warning in specification.warnings:
        context.warn(warning)
    plain = []
    for block in specification.blocks:
        with in_line(block.line):
            plain.append(blocks.resolved(context, block))
    return compile_model(
        specification, tuple(plain), tuple(_coefficients(context, specification, model.results))
    )


def _coefficients(
    context: Context, specification: Specification, results: Results | None
) -> Iterator[tuple[Node, str, int]]:
    """Each reference to a coefficient, with its vector and index. An estimated model outlives its vectors."""
    estimated = set(results.estimates.names).difference(results.allocated) if results else set()
    vectors = {name.partition("(")[0].lower() for name in estimated}
    for node in specification.references:
        name = node.name if isinstance(node, tree.Name) else tree.applied_name(node)
        found = context.find(name)
        if not isinstance(found, Coef) and name not in vectors:
            continue
        if isinstance(node, tree.Apply) and len(node.arguments) == 1:
            index = node.arguments[0]
            number = (
                int(index.value) if isinstance(index, tree.Number) else to_integer(context.evaluate(index))
            )
            yield node, name, number
        elif not isinstance(found, Coef) or found.values.size == 1:
            yield node, name, 1


def given_values(context: Context, compiled: Compiled) -> Floats:
    """The coef vectors' values, overridden by @param lines. NaN for a block's unset coefficients."""
    count = len(compiled.names) - len(compiled.allocated)
    theta = np.full(len(compiled.names), np.nan)
    theta[:count] = current_values(context, compiled.names[:count])
    for vector, index, value, line in compiled.specification.parameters:
        with in_line(line):
            name = f"{vector.upper()}({to_integer(context.evaluate(index))})"
            if name in compiled.names:
                theta[compiled.names.index(name)] = context.number(value)
            else:
                current_values(context, [name])  # unused is fine, but it must exist
    for name, value in zip(compiled.names[:count], theta, strict=False):
        if np.isnan(value):
            raise EvliteError(f"The starting value of {name} is NA.", f"Set it first: param {name.lower()} 0")
    return theta


def sample_rows(context: Context, sample: Sample | str | None = None) -> slice:
    """The rows of a sample, which must be unbroken."""
    stretches, calendar = runs(context.mask(sample)), context.page.calendar
    if not stretches:
        raise EvliteError("The sample has no observations.")
    start, stop = stretches[0]
    if len(stretches) > 1:
        raise EvliteError(
            f"The sample of an sspace must have no gaps, but it breaks off after {calendar.label(stop - 1)}.",
            "Use one pair of dates. To leave observations out, set the signal to NA there.",
        )
    if calendar.sections is not None and calendar.sections[start] != calendar.sections[stop - 1]:
        raise EvliteError(
            "An sspace cannot span the cross-sections of a panel.", "Pick one: smpl if @crossid = 1"
        )
    return slice(start, stop)


@dataclass(eq=False)
class Data:
    """A model's data over n rows of the page."""

    compiled: Compiled
    rows: slice
    y: Floats  # (n, p), NaN also where a regressor is missing
    inputs: list[float | Floats]  # with stand-ins for NA
    undefined: Mask  # (n, m + p): rows of the system that rest on a stand-in

    @property
    def varying(self) -> tuple[bool, ...]:
        return tuple(not isinstance(values, float) for values in self.inputs)

    def model(self, start: Initialisation, *, watch_states: bool = False) -> Model:
        layout = self.compiled.system.layout(self.varying, watch_states)
        first = Start(
            tuple(start.diffuse), tuple(start.steady), start.exact, start.mean, start.covariance, start.whole
        )
        return layout.bind(self.y, self.inputs, first)


def read_data(context: Context, compiled: Compiled, rows: slice, *, observed: Mask | bool = True) -> Data:
    """Signals count as missing outside `observed`, which marks periods. With False they need not exist."""
    n, m = rows.stop - rows.start, len(compiled.states)
    y = np.full((n, len(compiled.signals)), np.nan)
    for column, signal in enumerate(compiled.signals if observed is not False else []):
        with in_line(signal.line):
            y[:, column] = np.where(observed, _signal_values(context, signal)[rows], np.nan)
    data = Data(compiled, rows, y, [], np.zeros((n, m + y.shape[1]), dtype=bool))
    holes = {}
    for index, (node, line) in enumerate(compiled.inputs):
        with in_line(line):
            values = _input_values(context, node, rows)
        missing = np.isnan(values)
        if missing.any():
            holes[index] = missing
            values = np.where(missing, 1.0 if missing.all() else values[np.argmin(missing)], values)
        data.inputs.append(float(values[0]) if (values == values[0]).all() else values)
    if holes:
        _mark_holes(context, data, holes)
    return data


def read_sample(context: Context, compiled: Compiled, rows: slice) -> Data:
    """The data for estimation, less any periods at either end in which a state equation is NA."""
    try:
        return read_data(context, compiled, rows)
    except SpecificationError as error:
        complete = np.flatnonzero(~_state_holes(context, compiled, rows))
        if not len(complete):
            raise
        # The last period may be NA: its state equation only feeds the final state.
        usable = slice(rows.start + int(complete[0]), min(rows.start + int(complete[-1]) + 2, rows.stop))
        if usable == rows:
            raise
        data, label = read_data(context, compiled, usable), context.page.calendar.date_label
        context.warn(f"The sample is cut to {label(usable.start)} {label(usable.stop - 1)}. {error.problem}")
        return data


def _state_holes(context: Context, compiled: Compiled, rows: slice) -> Mask:
    system, holes = compiled.system, np.zeros(rows.stop - rows.start, dtype=bool)
    of_states = {register for (_, *place), register in system.entries.items() if max(place) < system.states}
    for register, (node, line) in zip(system.inputs, compiled.inputs, strict=True):
        if of_states & system.reached_from({register}):
            with in_line(line):
                holes |= np.isnan(_input_values(context, node, rows))
    return holes


def _signal_values(context: Context, signal: Equation) -> Floats:
    name = dependent_name(signal.left)
    if context.find(name) is None:
        error = context.undefined(name)
        swapped = (
            "A signal's left side is an observed series. If this is unobserved, the line should be a @state."
        )
        raise EvliteError(error.problem, f"{swapped}\n{error.hint}")
    return context.series(signal.left)


def _input_values(context: Context, node: Node, rows: slice) -> Floats:
    if GAP in tree.walk(node):  # evaluated for each distinct gap, as the name is no series
        steps = blocks.gaps(context.page.calendar, rows)
        values = np.empty(len(steps))
        for step in np.unique(steps).tolist():
            plain = tree.rewrite(node, {GAP: tree.Number(step)}.get)  # type: ignore[arg-type]
            values[steps == step] = context.series(plain)[rows][steps == step]
        return values
    try:
        return to_series(context.evaluate(node, series=True), len(context.page)).values[rows]
    except EvliteError as error:
        if error.problem.endswith("is not defined."):
            error.hint += "\nA state needs its own @state line, and an error an @ename line."
        raise


def _mark_holes(context: Context, data: Data, holes: dict[int, Mask]) -> None:
    """A missing regressor makes its signal missing. Anywhere else that matters, NA is an error."""
    system, m = data.compiled.system, len(data.compiled.states)
    uses = []
    for index, missing in holes.items():
        reached = system.reached_from({system.inputs[index]})
        for (plane, row, column), register in system.entries.items():
            if register in reached and (plane != at.NOISE or row >= column):
                uses.append((index, missing, plane, column if plane == at.INTERCEPT else row, column))
    for _, missing, plane, row, _ in uses:
        if plane in (at.LOADING, at.INTERCEPT) and row >= m:
            data.y[missing, row - m] = np.nan
    for index, missing, plane, row, column in uses:
        harmful = missing.copy()
        for signal in (each - m for each in ({row, column} if plane == at.NOISE else {row}) if each >= m):
            harmful &= ~np.isnan(data.y[:, signal])
        # The last period's state equation only feeds the final state, and a prior only the first.
        harmful[1 if plane == at.PRIOR_COVARIANCE else len(harmful) - (row < m) :] = False
        if harmful.any():
            _refuse_hole(context, data, index, int(np.argmax(harmful)), plane == at.NOISE)
        if plane != at.PRIOR_COVARIANCE and (plane != at.NOISE or row == column >= m):
            data.undefined[:, row] |= missing


def _refuse_hole(context: Context, data: Data, index: int, period: int, in_variance: bool) -> None:
    node, line = data.compiled.inputs[index]
    date = context.page.calendar.label(data.rows.start + period)
    with in_line(line):
        raise EvliteError(
            f"Missing value found in a {'variance' if in_variance else 'state equation'}: "
            f"{str(node).upper()} is NA at {date}.",
            "Only signals and their regressors may be missing. Shorten the sample, or fill the series in.",
        )


def check_blocks(context: Context, compiled: Compiled, rows: slice, theta: Floats) -> None:
    theta = np.nan_to_num(theta)

    def evaluate(node: Node) -> Floats:
        return Formula(node, compiled.names, partial(_input_values, context, rows=rows)).value(theta)

    for expansion in compiled.expansions:
        with in_line(expansion.block.line):
            blocks.check_block(expansion.block, context.page.calendar, rows, evaluate)
