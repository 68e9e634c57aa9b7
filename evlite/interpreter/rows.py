"""Series expressions on a few rows of a long page, so that they cost by the sample and not by the range.

Operators, lags, draws and window functions see only those rows. Anything else is worked out over the
whole range, as ever, and then cut.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evlite.interpreter import calls
from evlite.interpreter.expressions import Code, Compiler
from evlite.language import tree
from evlite.language.tree import Node
from evlite.objects.matrix import Vector
from evlite.objects.series import Alpha, Column, Series
from evlite.objects.values import check_on_page, to_integer
from evlite.runtime.context import Context, Value
from evlite.runtime.registry import Entry
from evlite.workfile.calendar import Calendar, stretch
from evlite.workfile.frequency import PER_YEAR

_TREND = tree.Name("@trend")


class PageCompiler(Compiler):
    """The compiler for whole pages, which hands statistics of a short sample to one for rows."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._by_rows = _RowCompiler(self)

    def on_rows(self, expression: str | Node) -> Callable[[slice], Value]:
        """The expression as in a series assignment. A series that it gives holds only the rows asked for."""
        code, run = self._by_rows.code(expression, True), self._by_rows.run
        return lambda rows: run(code, rows)

    def _function(self, entry: Entry, arguments: tuple[Node, ...], series: bool) -> Code:
        general, context = super()._function(entry, arguments, series), self.context
        kinds = calls.signature(entry).kinds(entry, len(arguments)) if entry.summarises else []
        if set(kinds) != {"Data"} or all(isinstance(node, tree.Name) for node in arguments):
            return general

        def summarise() -> Value:
            if not context.workfiles or (rows := context.short_sample()) is None:
                return general()
            values = [self.on_rows(node)(rows) for node in arguments]
            if any(isinstance(value, Alpha) for value in values):
                return general()
            kept = context.mask()[rows]
            values = [Vector.of(each.values[kept]) if isinstance(each, Series) else each for each in values]
            return calls.call_typed(context, entry, [context], kinds, values)

        return summarise


class _RowCompiler(Compiler):
    """Its closures give series that hold `rows`, which always lie inside the page's range."""

    def __init__(self, whole: Compiler) -> None:
        super().__init__(whole.context)
        self.whole = whole
        self.rows = slice(0, 0)

    def run(self, code: Code, rows: slice) -> Value:
        before, self.rows = self.rows, rows
        try:
            value: Value = code()
        finally:
            self.rows = before
        return value

    def _compile(self, node: Node, series: bool) -> Code:
        if not series:
            return self.whole.code(node, False)
        if node == _TREND:
            return lambda: Series(np.arange(self.rows.start, self.rows.stop, dtype=float))
        if isinstance(node, tree.Shift):
            operand = self._compile(node.operand, True)
            return lambda: self._shifted(operand, node.periods)
        if isinstance(node, tree.Binary | tree.Unary):
            return super()._compile(node, True)
        entry, arguments = self.function_in(node), node.arguments if isinstance(node, tree.Apply) else ()
        if entry and (entry.elementwise or "Draws" in calls.signature(entry).supplied):
            return super()._compile(node, True)
        whole = self.whole.code(node, True)
        if entry and entry.window:
            return self._window_function(entry, arguments, whole)
        if not entry and len(arguments) == 1 and (name := tree.applied_name(node)):
            return self._lag(name, self.whole.code(arguments[0], False), whole)
        return lambda: self._cut(whole())

    def _draws(self) -> int:
        return int(self.rows.stop - self.rows.start)

    def _cut(self, value: Value, lead: int = 0) -> Value:
        if not isinstance(value, Column):
            return value
        check_on_page(value, len(self.context.page))
        return type(value)(stretch(value.values, self.rows.start + lead, self.rows.stop + lead))

    def _lag(self, name: str, periods: Code, whole: Code) -> Code:
        def read() -> Value:
            found = self.context.find(name)
            return (
                self._cut(found, to_integer(periods())) if isinstance(found, Column) else self._cut(whole())
            )

        return read

    def _inside(self, start: int, stop: int) -> slice:
        length = len(self.context.page)
        return slice(min(max(start, 0), length - 1), max(min(stop, length), 1))

    def _from_other_rows(self, value: Value, rows: slice, lead: int = 0) -> Value:
        if not isinstance(value, Column):
            return value
        lead -= rows.start
        return type(value)(stretch(value.values, self.rows.start + lead, self.rows.stop + lead))

    def _shifted(self, operand: Code, lead: int) -> Value:
        rows = self._inside(self.rows.start + lead, self.rows.stop + lead)
        return self._from_other_rows(self.run(operand, rows), rows, lead)

    def _window_function(self, entry: Entry, arguments: tuple[Node, ...], whole: Code) -> Code:
        """It runs on a page of its own, which reaches as far as its numbers and a year together."""
        context, kinds = self.context, calls.signature(entry).kinds(entry, len(arguments))
        pairs = list(zip(kinds, arguments, strict=True))
        periods = [self.whole.code(node, True) for kind, node in pairs if kind not in calls.READ_AS_SERIES]
        operands = [self._compile(node, True) for kind, node in pairs if kind in calls.READ_AS_SERIES]

        def apply() -> Value:
            page, numbers = context.page, [code() for code in periods]
            if not all(type(number) is float and abs(number) < len(page) for number in numbers):
                return self._cut(whole())
            year = PER_YEAR.get(page.calendar.frequency, 365 if page.calendar.is_dated else 1)
            reach = year + int(sum(map(abs, numbers)))
            rows = self._inside(self.rows.start - reach, self.rows.stop + reach)
            values = [*(self.run(code, rows) for code in operands), *numbers]
            calendar = Calendar(page.calendar.frequency, page.calendar.periods[rows])
            context.workfile.active = replace(page, calendar=calendar)
            try:
                return self._from_other_rows(calls.call_typed(context, entry, [context], kinds, values), rows)
            finally:
                context.workfile.active = page

        return apply
