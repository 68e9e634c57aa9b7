"""Series assignments that read their own lags, and so must run forward in time.

The expression becomes a chain of lazy `map`s. A lag of the target is an iterator over the very list
that the results are appended to, so the whole recursion runs inside CPython's C loops.
"""

from __future__ import annotations

import math
import operator
from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain, islice, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evlite.interpreter import calls, operators
from evlite.language import tree
from evlite.language.formula import DIFFERENCES, written_out
from evlite.language.tree import Node, applied_name
from evlite.numerics.arrays import Floats, Mask
from evlite.objects.series import Column, Series
from evlite.objects.values import to_integer, to_series, without_infinities
from evlite.runtime import registry
from evlite.runtime.context import Context
from evlite.workfile.calendar import stretch
from evlite.workfile.sample import runs

LONGEST_WRITTEN_WINDOW = 60


class _NoStream(Exception):
    """The expression uses the target in a way that only evaluating it whole can follow."""


class Recursion:
    """`span` holds the sample. Nothing outside it is assigned or, as far as may be, worked out."""

    def __init__(self, context: Context, target: Column, span: slice) -> None:
        self.context = context
        self.target = target
        self.span = span
        self._section = slice(0, 0)  # the cross-section that is being assigned
        # Parts free of the recursion, by id, evaluated once: a number, or values and the row of the first.
        self._known: dict[int, float | tuple[Floats, int]] = {}
        self._expansions: dict[int, Node] = {}
        self._lags: dict[int, int | None] = {}

    def reads_past(self, node: Node, offset: int = 0) -> bool:
        """Whether evaluating `node`, `offset` periods ahead, reads an earlier value of the target."""
        if isinstance(node, tree.Binary):
            return self.reads_past(node.left, offset) or self.reads_past(node.right, offset)
        if isinstance(node, tree.Name):
            return offset < 0 and node.name[0] != "@" and self.context.find(node.name) is self.target
        if isinstance(node, (tree.Number, tree.Variable)):
            return False
        if isinstance(node, tree.Shift):
            return self.reads_past(node.operand, offset + node.periods)
        if isinstance(node, tree.Apply) and (lag := self._lag(node)) is not None:
            return self.reads_past(node.target, offset + lag)
        name = applied_name(node)
        entry = registry.find("function", name) if name else None
        if entry is not None and entry.window:
            offset = -len(self.target.values)  # a window may reach back past any lead inside it
        elif entry is not None and set(calls.signature(entry).written) & {"Series", "Data", "Matrix"}:
            return False  # a statistic such as @mean is worked out before anything is assigned
        return any(self.reads_past(child, offset) for child in tree.children(node))

    def run(self, node: Node, mask: Mask, evaluate: Callable[[], NDArray[Any]]) -> None:
        """Assign in place. `evaluate` gives the expression over the span."""
        values = self.target.values[self.span]
        before = values.copy()
        try:
            try:
                self._run_streams(node, mask)
            except _NoStream:
                for row in np.flatnonzero(mask[self.span]):
                    values[row] = evaluate()[row]
        except BaseException:
            values[:] = before
            raise

    def _run_streams(self, node: Node, mask: Mask) -> None:
        if not isinstance(self.target, Series):
            raise _NoStream
        for first, last in self.context.page.calendar.section_bounds:
            self._section, first = slice(first, last), max(first, self.span.start)
            for start, stop in runs(mask[first : min(last, self.span.stop)]):
                rows = slice(first + start, first + stop)
                results: list[float] = []
                stream = islice(self._stream(node, 0, rows, results), stop - start)
                deque(map(results.append, stream), maxlen=0)
                self.target.values[rows] = without_infinities(np.fromiter(results, float, len(results)))

    def _lag(self, node: tree.Apply) -> int | None:
        """The k of `x(k)`, if x is a series."""
        if id(node) not in self._lags:
            name = applied_name(node)
            is_named = len(node.arguments) == 1 and name[:1] not in ("", "@")
            is_lag = is_named and isinstance(self.context.find(name), Column)
            self._lags[id(node)] = to_integer(self.context.evaluate(node.arguments[0])) if is_lag else None
        return self._lags[id(node)]

    def _stream(self, node: Node, offset: int, rows: slice, results: list[float]) -> Iterator[float]:
        def stream(part: Node, further: int = 0) -> Iterator[float]:
            return self._stream(part, offset + further, rows, results)

        if not self.reads_past(node, offset):
            return self._known_stream(node, offset, rows)
        match node:
            case tree.Name():
                return chain(self._shifted(self.target.values, offset, rows)[:-offset].tolist(), results)
            case tree.Shift(operand, periods):
                return self._inside_range(stream(operand, periods), offset + periods, rows)
            case tree.Unary("-", operand):
                return map(float.__neg__, stream(operand))
            case tree.Unary(_, operand):
                return stream(tree.Binary("=", operand, tree.ZERO))
            case tree.Binary("=" | "<>" as symbol, left, right) if tree.NA in (left, right):
                missing = map(math.isnan, stream(right if left == tree.NA else left))
                return map(float, missing if symbol == "=" else map(operator.not_, missing))
            case tree.Binary(symbol, left, right):
                return map(operators.forgiving(symbol), stream(left), stream(right))
            case tree.Apply(target, arguments):
                if (lag := self._lag(node)) is not None:
                    return stream(target, lag)
                if (plain := self._with_plain_lags(node)) is not None:
                    return stream(self._expansions.setdefault(id(node), plain))
                entry = registry.find("function", applied_name(node))
                if entry is not None and entry.elementwise:
                    calls.signature(entry).kinds(entry, len(arguments))
                    return map(_on_floats(entry), *map(stream, arguments))
        raise _NoStream

    def _inside_range(self, stream: Iterator[float], offset: int, rows: slice) -> Iterator[float]:
        """A shifted expression is NA beyond the range, even one such as @nan(x, 0) that hides NAs."""
        blanks = self._shifted(np.broadcast_to(0.0, self.target.values.shape), offset, rows)
        return map(operator.add, stream, blanks.tolist()) if np.isnan(blanks).any() else stream

    def _with_plain_lags(self, node: tree.Apply) -> Node | None:
        """The commonest window functions written out, which makes them take linear time."""
        name, arguments = applied_name(node), node.arguments
        if name in DIFFERENCES and 1 <= len(arguments) <= 3:
            return written_out(node, lambda order: to_integer(self.context.evaluate(order)))
        if name not in ("@lag", "@movsum", "@movav") or len(arguments) != 2:
            return None
        operand, periods = arguments[0], to_integer(self.context.evaluate(arguments[1]))
        if name == "@lag":
            return tree.Shift(operand, -periods)
        if not 1 <= periods <= LONGEST_WRITTEN_WINDOW:
            return None
        total = operand
        for lag in range(1, periods):
            total = tree.Binary("+", total, tree.Shift(operand, -lag))
        return total if name == "@movsum" else tree.Binary("/", total, tree.Number(float(periods)))

    def _known_stream(self, node: Node, offset: int, rows: slice) -> Iterator[float]:
        if id(node) not in self._known:
            self._known[id(node)] = self._evaluated(node, offset)
        known = self._known[id(node)]
        if isinstance(known, float):
            return repeat(known)
        values, first = known
        if len(values) < len(self.target.values):
            return iter(values[rows.start - first : rows.stop - first].data)
        return iter(self._shifted(values, offset, rows).data)

    def _evaluated(self, node: Node, offset: int) -> float | tuple[Floats, int]:
        """A part inside a window function is read at several offsets, so it needs the whole range."""
        if isinstance(node, tree.Number) and math.isfinite(node.value):
            return node.value
        if offset == 0 and not self._expansions and self.context.page.calendar.is_short(self.span):
            return self.context.series_on(node, self.span), self.span.start
        value = self.context.evaluate(node, series=True)
        return value if type(value) is float else (to_series(value, len(self.target.values)).values, 0)

    def _shifted(self, values: Floats, offset: int, rows: slice) -> Floats:
        offset -= self._section.start
        return stretch(values[self._section], rows.start + offset, rows.stop + offset)


def _on_floats(entry: registry.Entry) -> Callable[..., float]:
    def apply(*numbers: float) -> float:
        result = float(entry.run(*map(np.float64, numbers)))
        return result if math.isfinite(result) else math.nan

    return apply
