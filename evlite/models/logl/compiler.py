"""Series assignments in coefficients, as a program for the kernels on some rows of the page."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError
from evlite.language import tree
from evlite.language.lags import lags_pushed_down
from evlite.language.parser import parse_expression
from evlite.language.tree import Apply, Name, Node, Shift, applied_name
from evlite.models.translation import Translator
from evlite.numerics.logl.program import MEDIAN, SHIFT, SUM, Program
from evlite.numerics.tape.tape import Tape
from evlite.objects.series import Series
from evlite.runtime.context import Context

Assignment = tuple[str, Node]

MOST_VALUES = 500_000_000

# Statistics of the sample in terms of @sum, for the argument x and the count n.
_STATISTICS = {
    "@mean": "@sum(x)/n",
    "@sumsq": "@sum(x^2)",
    "@obs": "n + 0*@sum(x)",
    "@var": "@sumsq(x - @mean(x))/n",
    "@varp": "@var(x)",
    "@vars": "@var(x)*n/(n - 1)",
    "@stdev": "@sqrt(@vars(x))",
    "@stdevs": "@stdev(x)",
    "@stdevp": "@sqrt(@var(x))",
}
_LOG_DENSITY = f"-x^2/2 - {math.log(2 * math.pi) / 2}"  # log(@dnorm(x)) itself is NA beyond x = 38


@dataclass
class Compiled:
    program: Program
    registers: dict[str, int]  # of each series, as the last line that assigns it leaves it


def compile_lines(
    context: Context,
    lines: list[Assignment],
    coefficients: list[str],
    rows: NDArray[np.intp],
    contributions: str,
    by_equation: bool = False,
) -> Compiled:
    compiler = _Compiler(context, lines, coefficients, rows, by_equation)
    for name, node in lines:
        compiler.add_line(name, node)
    return compiler.finish(contributions)


class _Compiler:
    """Each series, lag or statistic that holds coefficients is given to the translator as a variable."""

    def __init__(
        self,
        context: Context,
        lines: list[Assignment],
        coefficients: list[str],
        rows: NDArray[np.intp],
        by_equation: bool,
    ) -> None:
        self.context, self.rows, self.by_equation = context, rows, by_equation
        self.variables = {parse_expression(name): index for index, name in enumerate(coefficients)}
        self.program = Program(Tape(len(coefficients)), len(rows))
        self.translator = Translator(self.program.tape, self.variables)
        self.pending = Counter(name for name, _ in lines)  # how many lines are still to assign each series
        self.registers: dict[str, int] = {}
        self.shifts: dict[tuple[str, int, int], int] = {}  # by series, periods and source: the operation
        self.name = ""

    def is_unknown(self, node: Node) -> bool:
        if isinstance(node, Name):
            return node.name in self.pending or node in self.variables
        return isinstance(node, Apply) and node in self.variables

    def add_line(self, name: str, node: Node) -> None:
        self.name = name
        self.registers[name] = self._register(tree.rewrite(node, self._simplified))
        self.pending[name] -= 1

    def _register(self, node: Node) -> int:
        node = tree.rewrite(node, self._statistic)  # first, so that a recursion in this line does not span it
        return self.translator.register(tree.rewrite(lags_pushed_down(node, self.is_unknown), self._leaf))

    def _variable(self, register: int) -> Node:
        node = Name(f"_${register}")
        self.variables[node] = self.translator.registers[node] = register
        return node

    def _simplified(self, node: Node) -> Node | None:
        function = applied_name(node)
        if not isinstance(node, Apply) or len(node.arguments) != 1:
            return None
        argument, text = node.arguments[0], _STATISTICS.get(function)
        if (
            function in ("log", "@log")
            and applied_name(argument) == "@dnorm"
            and len(tree.children(argument)) == 2
        ):
            argument, text = tree.children(argument)[1], _LOG_DENSITY
        if text is None or not any(map(self.is_unknown, tree.walk(argument))):
            return None
        given: dict[Node, Node] = {Name("x"): argument, Name("n"): tree.Number(float(len(self.rows)))}
        return tree.rewrite(tree.rewrite(parse_expression(text), given.get), self._simplified)

    def _statistic(self, node: Node) -> Node | None:
        code = {"@sum": SUM, "@median": MEDIAN}.get(applied_name(node))
        if (
            code is None
            or len(parts := tree.children(node)) != 2
            or not any(map(self.is_unknown, tree.walk(node)))
        ):
            return None
        return self._variable(self.program.tape.apply(code, self._register(parts[1])))

    def _leaf(self, node: Node) -> Node | None:
        series, periods = (node.operand, node.periods) if isinstance(node, Shift) else (node, 0)
        if isinstance(node, Apply) and node in self.variables:
            return node
        if not isinstance(series, Name) or series.name not in self.pending:
            return series if isinstance(series, Name) and series in self.variables else None
        name = series.name
        is_recursive = periods < 0 and (name == self.name or not self.by_equation)
        if name not in self.registers and not is_recursive:
            raise EvliteError(
                f"The line for {self.name.upper()} reads {name.upper()} before any line has assigned it.",
                "Lines run from the top. Under @byeqn that holds for lags too.",
            )
        if not periods:
            return self._variable(self.registers[name])
        # By observation, a lag sees what the last of the lines left.
        is_later = (
            is_recursive and self.pending[name] > 0 and not (self.by_equation and name in self.registers)
        )
        return self._variable(self._shift(name, periods, -1 if is_later else self.registers[name]))

    def _shift(self, name: str, periods: int, source: int) -> int:
        """`source` is -1 until the series is complete."""
        tape, key = self.program.tape, (name, periods, source)
        if key not in self.shifts:
            calendar, old = self.context.page.calendar, self.context.find(name)
            places = np.full(len(calendar), np.nan)
            places[self.rows] = np.arange(len(self.rows))
            outside = old.values if isinstance(old, Series) else np.full(len(calendar), np.nan)
            result, index = tape.new_register(), tape.new_register()
            self.program.given[result] = calendar.shift(outside, periods)[self.rows]
            self.program.given[index] = np.nan_to_num(calendar.shift(places, periods)[self.rows], nan=-1)
            self.shifts[key] = len(tape.operations)
            tape.operations.append((SHIFT, result, source, index))
        return tape.operations[self.shifts[key]][1]

    def finish(self, contributions: str) -> Compiled:
        program, operations = self.program, self.program.tape.operations
        for (name, _, source), place in self.shifts.items():
            code, result, _, index = operations[place]
            operations[place] = (code, result, self.registers[name] if source < 0 else source, index)
        for register, (node, _) in zip(program.tape.inputs, self.translator.inputs, strict=True):
            value = self.context.evaluate(node, series=True)
            program.given[register] = (
                value if isinstance(value, float) else self.context.series(node)[self.rows]
            )
        leads = {place for (_, periods, _), place in self.shifts.items() if periods > 0}
        for loop in program.loops:
            inside = {operations[place][1] for place in loop}
            for place in loop:
                if operations[place][2] in inside and (
                    place in leads or operations[place][0] in (SUM, MEDIAN)
                ):
                    raise EvliteError(
                        "A recursion reads a lead or a statistic of a series that is not yet complete.",
                        "Move that series' line above the recursion.",
                    )
        if len(program.tape.constants) * len(self.rows) > MOST_VALUES:
            raise EvliteError(
                "The likelihood is too large: its steps times its observations pass 500 million."
            )
        program.result = self.registers[contributions]
        return Compiled(program, self.registers)
