"""Reading a compiled model's sample and data from the workfile."""

from __future__ import annotations

from functools import partial

import numpy as np

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.formula import dependent_name
from evlite.language.tree import Node
from evlite.models.coefficients import Formula
from evlite.models.sspace.binding import blocks
from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.compilation.blocks import GAP
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.specification.parser import (
    Equation,
    SpecificationError,
    in_line,
)
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.kalman.system import INTERCEPT, LOADING, NOISE, PRIOR_COVARIANCE
from evlite.objects.values import to_series
from evlite.runtime.context import Context
from evlite.workfile.sample import Sample, runs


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


def read_data(context: Context, compiled: Compiled, rows: slice, *, observed: Mask | bool = True) -> Data:
    """Signals count as missing outside `observed`, which marks periods. With False they need not exist."""
    n, m = rows.stop - rows.start, len(compiled.states)
    y = np.full((n, len(compiled.signals)), np.nan)
    for column, signal in enumerate(compiled.signals if observed is not False else []):
        with in_line(signal.line):
            y[:, column] = np.where(observed, _signal_values(context, signal)[rows], np.nan)
    data = Data(compiled, context.page.calendar, rows, y, [], np.zeros((n, m + y.shape[1]), dtype=bool))
    holes = {}
    for index, (node, line) in enumerate(compiled.inputs):
        with in_line(line):
            values = _input_values(context, node, rows)
        missing = np.isnan(values)
        if missing.any():
            holes[index] = missing
            values = np.where(missing, 1.0 if missing.all() else values[np.argmin(missing)], values)
        data.inputs.append(float(values[0]) if (values == values[0]).all() else values.copy())
    if holes:
        _mark_holes(data, holes)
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
    for register, (node, line) in zip(system.tape.inputs, compiled.inputs, strict=True):
        if of_states & system.tape.reached_from({register}):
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


def _mark_holes(data: Data, holes: dict[int, Mask]) -> None:
    """A missing regressor makes its signal missing. Anywhere else that matters, NA is an error."""
    system, m = data.compiled.system, len(data.compiled.states)
    uses = []
    for index, missing in holes.items():
        reached = system.tape.reached_from({system.tape.inputs[index]})
        for (matrix, row, column), register in system.entries.items():
            if register in reached and (matrix != NOISE or row >= column):
                uses.append((index, missing, matrix, row, column))
    for _, missing, matrix, row, _ in uses:
        if matrix in (LOADING, INTERCEPT) and row >= m:
            data.y[missing, row - m] = np.nan
    for index, missing, matrix, row, column in uses:
        harmful = missing.copy()
        for signal in (each - m for each in ({row, column} if matrix == NOISE else {row}) if each >= m):
            harmful &= ~np.isnan(data.y[:, signal])
        # The last period's state equation only feeds the final state, and a prior only the first.
        harmful[1 if matrix == PRIOR_COVARIANCE else len(harmful) - (row < m) :] = False
        if harmful.any():
            _refuse_hole(data, index, int(np.argmax(harmful)), matrix == NOISE)
        if matrix != PRIOR_COVARIANCE and (matrix != NOISE or row == column >= m):
            data.undefined[:, row] |= missing


def _refuse_hole(data: Data, index: int, period: int, in_variance: bool) -> None:
    node, line = data.compiled.inputs[index]
    date = data.date(period)
    with in_line(line):
        raise EvliteError(
            f"Missing value found in a {'variance' if in_variance else 'state equation'}: "
            f"{str(node).upper()} is NA at {date}.",
            "Only signals and their regressors may be missing. Shorten the sample, or fill the series in.",
        )


def check_blocks(context: Context, compiled: Compiled, rows: slice, theta: Floats) -> None:
    def evaluate(node: Node) -> Floats:
        formula = Formula(node, compiled.names, partial(_input_values, context, rows=rows))
        return formula.value(np.nan_to_num(theta))

    for expansion in compiled.expansions:
        with in_line(expansion.block.line):
            blocks.check_block(expansion.block, context.page.calendar, rows, evaluate)
