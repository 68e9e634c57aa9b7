"""Estimating a logl, and the views that evaluate it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.models.coefficients import current_values, with_plain_indices, write_values
from evlite.models.gradients import PROC_OPTIONS, VIEW_OPTIONS, Derivatives
from evlite.models.likelihood.maximum import COVARIANCE_OPTIONS, maximise, scores_at
from evlite.models.likelihood.options import SEARCH_OPTIONS, compiling, read_method, step_reach
from evlite.models.likelihood.status import method_name
from evlite.models.logl.compiler import Assignment, Compiled, compile_lines
from evlite.models.logl.logl import Logl, Results
from evlite.models.logl.parser import Specification, parse_lines
from evlite.numerics.arrays import Floats
from evlite.numerics.maximiser.likelihood import Evaluator
from evlite.objects.graph import Graph
from evlite.objects.series import Series, store_series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc, view
from evlite.statistics.headings import PRINT_OPTION, date_line, headed_table, sample_lines


@dataclass
class Bound:
    """A logl on the current sample."""

    context: Context
    specification: Specification
    names: list[str]  # of the coefficients, in order of appearance
    start: Floats
    rows: NDArray[np.intp]
    compiled: Compiled

    @classmethod
    def of(cls, context: Context, model: Logl) -> Bound:
        specification, rows = parse_lines(model.lines), np.flatnonzero(context.mask())
        if not len(rows):
            raise EvliteError("The sample holds no observation.")
        plain = [(name, *with_plain_indices(context, node)) for name, node in specification.assignments]
        names = list(dict.fromkeys(name for _, _, found in plain for name in found))
        if not names:
            raise EvliteError(
                "The logl has no coefficient to estimate.", "Write them as c(1), c(2) and so on."
            )
        start = current_values(context, names)
        for name, text in _by_coefficient(context, specification.starts).items():
            if name in names:
                start[names.index(name)] = context.number(text)
        lines = _assign_fixed(context, plain, specification.contributions)
        by_equation = specification.order == "@byeqn"
        compiled = compile_lines(context, lines, names, rows, specification.contributions, by_equation)
        return cls(context, specification, names, start, rows, compiled)

    def paths(self, theta: Floats) -> dict[str, Floats]:
        registers = self.compiled.registers
        with compiling(self.context):
            return dict(
                zip(registers, self.compiled.program.paths(theta, list(registers.values())), strict=True)
            )

    def check_start(self) -> None:
        paths = self.paths(self.start)
        if len(missing := np.flatnonzero(np.isnan(paths[self.specification.contributions]))):
            first = next(name for name, path in paths.items() if np.isnan(path[missing[0]]))
            raise EvliteError(
                "Missing values in @LOGL series at current coefficients at observation "
                f"{self.context.page.calendar.label(int(self.rows[missing[0]]))}.",
                f"The first series that is NA there is {first.upper()}. A logl never adjusts its sample: "
                "check the starting values, and give lagged series their values before the sample.",
            )

    def store(self, theta: Floats) -> None:
        """Leave the series in the workfile, but for the temporary ones."""
        context = self.context
        for name, path in self.paths(theta).items():
            values = _values_of(context, name)
            values[self.rows] = path
            store_series(context, name, values)
        for name in self.specification.temporary:
            if isinstance(context.find(name), Series) and name != "resid":
                context.put(context.slot(name), None)


def _by_coefficient(context: Context, pairs: list[tuple[str, str, str]]) -> dict[str, str]:
    return {f"{vector.upper()}({context.number(index):g})": text for vector, index, text in pairs}


def _values_of(context: Context, name: str) -> Floats:
    old = context.existing(name, Series)
    return old.values.copy() if old else np.full(len(context.page), np.nan)


def _assign_fixed(
    context: Context, lines: list[tuple[str, tree.Node, list[str]]], contributions: str
) -> list[Assignment]:
    """Run the lines that no coefficient moves, where any function may stand, and give back the others."""
    counts = Counter(name for name, _, _ in lines)
    waiting, moving = set(counts), []
    for name, node, coefficients in lines:
        reads = {part.name for part in tree.walk(node) if isinstance(part, tree.Name)}
        if coefficients or counts[name] > 1 or reads & waiting or name == contributions:
            moving.append((name, node))
        else:
            store_series(context, name, _values_of(context, name))  # a copy, which a failure takes back
            context.assign(name, str(node))
            waiting.remove(name)
    return moving


@proc(
    "logl",
    "ml",
    syntax="name.ml(options)",
    example="ll.ml(m=1000, c=1e-6)",
    options={**SEARCH_OPTIONS, **COVARIANCE_OPTIONS, "showstart": "the same as showopts", **PRINT_OPTION},
    shows="output",
)
def maximum_likelihood(context: Context, model: Logl, call: Call) -> None:
    """Maximise the sum of the @logl series over the current sample, which must give it no NA.

    The search starts from the coef vectors and @param lines, and writes the estimates back. The series stay
    in the workfile. Derivatives are analytic, so @deriv and @derivstep change nothing.
    """
    call.expect_no_arguments()
    method = replace(read_method(call), shows_options=call.flag("showopts", "showstart"))
    with context.true_names(), compiling(context):
        bound = Bound.of(context, model)
        program = bound.compiled.program
        if not call.option("starts"):
            bound.check_start()
        maximum = maximise(call, method, program, bound.names, bound.start, step_reach(program.tape))
        bound.store(maximum.estimates.values)
        write_values(context, bound.names, maximum.estimates.values)
    order = bound.specification.order or ("@byobs" if program.loops else "@byeqn")
    header = [
        f"Method: Maximum Likelihood  ({method_name(method)})",
        date_line(),
        *sample_lines(context, bound.rows),
    ]
    header.append(f"Evaluation order: By {'observation' if order == '@byobs' else 'equation'}")
    model.results = Results(
        header=header + maximum.status + maximum.covariance_lines,
        sample=context.page.sample.text,
        options=call.options.text.upper(),
        estimates=maximum.estimates,
        log_likelihood=maximum.log_likelihood,
        observations=len(bound.rows),
        converged=maximum.converged,
        notes=maximum.warnings,
        starts=maximum.found.rows,
    )
    for warning in maximum.warnings:
        context.warn(warning)
    if maximum.found.interrupted:
        context.commit()
        raise KeyboardInterrupt


def _scores(context: Context, model: Logl) -> Derivatives:
    """At the estimates over their sample, or else at the starting values."""
    results = model.results
    with context.true_names(), context.sampled(context.parse_sample(results.sample if results else "")):
        bound = Bound.of(context, model)
        given = dict(zip(results.estimates.names, results.estimates.values, strict=True)) if results else {}
        bound.start[:] = [
            given.get(name, value) for name, value in zip(bound.names, bound.start, strict=True)
        ]
        bound.check_start()
        bound.store(bound.start)
    return Derivatives(bound.names, bound.rows, scores_at(context, bound.compiled.program, bound.start))


@proc(
    "logl",
    "makegrads",
    syntax="name.makegrads[(n=group)] [series ...]",
    example="ll.makegrads(n=scores)",
    options=PROC_OPTIONS,
)
def make_gradients(context: Context, model: Logl, call: Call) -> None:
    """Save the derivatives of each observation's log likelihood, by coefficient: GRAD01 and on."""
    _scores(context, model).store(call, "grad")


@view("logl", "grads", syntax="name.grads[(t|g)]", example="ll.grads", options=VIEW_OPTIONS)
def gradient_view(context: Context, model: Logl, call: Call) -> Graph | Table:
    """The gradient of the log likelihood, summed over the observations."""
    return _scores(context, model).shown(call, "Gradients of the Objective Function")


@view("logl", "checkderivs", syntax="name.checkderivs", example="ll.checkderivs", options=PRINT_OPTION)
def check_derivatives(context: Context, model: Logl, call: Call) -> Table:
    """The gradient at the starting values, beside the sums of the series that @deriv lines name."""
    call.expect_no_arguments()
    with context.true_names(), compiling(context):
        bound = Bound.of(context, model)
        bound.check_start()
        gradient = Evaluator(bound.compiled.program, gradient=True).gradient(bound.start)
        paths, named = bound.paths(bound.start), _by_coefficient(context, bound.specification.derivatives)
        table = headed_table("Likelihood derivative testing", f"LogL: {call.name.upper()}")
        table.add_row("Coefficient", "Value", "Derivative", "User series", "Its sum")
        table.add_rule()
        for name, value, slope in zip(bound.names, bound.start, gradient, strict=True):
            series = named.get(name, "").lower()
            own = paths[series] if series in paths else context.series(series)[bound.rows] if series else None
            table.add_row(name, value, slope, series.upper(), "" if own is None else own.sum())
        bound.store(bound.start)
    table.add_rule()
    return table
