"""The tests of `if` and `while`. Each comparison is decided on its own, and one that is NA is false."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from evlite.errors import EvliteError
from evlite.interpreter import fast_arithmetic, operators
from evlite.interpreter.expressions import Compiler
from evlite.language import tree
from evlite.objects.series import Series
from evlite.objects.values import to_number
from evlite.runtime.context import Context, Value


def compile_test(compiler: Compiler, node: tree.Node) -> Callable[[], bool]:
    if tree.is_logical(node):
        tests = [compile_test(compiler, part) for part in tree.children(node)]
        left, right = tests[0], tests[-1]
        if not isinstance(node, tree.Binary):
            return lambda: not left()
        return (lambda: left() & right()) if node.operator == "and" else (lambda: left() | right())
    context, code = compiler.context, compiler.code(node, False)

    def test() -> bool:
        value = code()
        return value != 0 and value == value if type(value) is float else _holds(context, value)

    return fast_arithmetic.comparison(node, context.variables, test)


def _holds(context: Context, value: Value) -> bool:
    """A series must pass at every observation of the sample, and a matrix at every element."""
    if not isinstance(value, Series):
        return operators.combine("<>", to_number(value) if isinstance(value, str) else value, 0.0) == 1.0
    values = value.values[context.mask()]
    if np.isnan(values).any():
        raise EvliteError(
            "NA found in matrix: the condition is a series with missing values.",
            "`if` tests a whole series at once. To choose by observation, "
            "use @recode(condition, a, b) or `smpl if condition`.",
        )
    return bool(values.all())
