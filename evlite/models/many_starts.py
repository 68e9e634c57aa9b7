"""What an equation or a logl tells of an estimation from many starts."""

from __future__ import annotations

from evlite.models.equation.equation import Equation
from evlite.models.likelihood.optima import optima_table, starts_matrix
from evlite.models.logl.logl import Logl
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Matrix
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import member, view
from evlite.statistics.headings import PRINT_OPTION


def _rows(model: Equation | Logl) -> Floats | None:
    return model.estimated.starts if isinstance(model, Logl) else model.estimated.results.starts


@member("equation logl", "@starts")
def starts(model: Equation | Logl) -> Matrix:
    """After starts=, a row for each start, as for an sspace."""
    return starts_matrix(_rows(model), model.estimates().names)


@view(
    "equation logl",
    "optima",
    syntax="name.optima",
    example="equation many.ls(starts=5) y c ma(1)\nmany.optima",
    options=PRINT_OPTION,
)
def optima(context: Context, model: Equation | Logl, call: Call) -> Table:
    """After starts=: each distinct optimum, best first, and how many starts reached it."""
    call.expect_no_arguments()
    return optima_table(_rows(model), model.estimates().names)
