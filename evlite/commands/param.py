"""Starting values."""

from __future__ import annotations

from evlite.language.params import parameter_pairs
from evlite.objects.matrix import Coef
from evlite.objects.values import to_integer
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command


@command(
    "param",
    syntax="param coefficient value [coefficient value ...]",
    example="param c(1) 0.5 c(2) -3",
    reads=parameter_pairs,
)
def param(context: Context, call: Call) -> None:
    """Set coefficients, usually as starting values."""
    changes = [
        (context.get_as(name, Coef), [to_integer(context.evaluate(index))], context.number(value))
        for name, index, value in parameter_pairs(call.raw)
    ]
    for coefficients, indices, _ in changes:
        coefficients.element(indices)  # every index is checked before anything is set
    for coefficients, indices, value in changes:
        coefficients.set_element(indices, value)
