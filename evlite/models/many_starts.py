"""What a model tells of an estimation from many starts."""

from __future__ import annotations

from typing import Protocol

from evlite.models.estimates import ESTIMATED_KINDS, Estimated
from evlite.models.likelihood.optima import optima_table, starts_matrix
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Matrix
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import member, view
from evlite.statistics.headings import PRINT_OPTION


class Searched(Estimated, Protocol):
    def starts(self) -> Floats | None:
        """See `likelihood.optima`."""


@member(ESTIMATED_KINDS, "@starts")
def starts(model: Searched) -> Matrix:
    """After `starts=`, a row for each start: the log likelihood, 1 if it converged, the iterations,
    the number of its optimum, the k starting values, and the k estimates."""
    return starts_matrix(model.starts(), model.estimates().names)


@view(ESTIMATED_KINDS, "optima", syntax="name.optima", example="ss.optima", options=PRINT_OPTION)
def optima(context: Context, model: Searched, call: Call) -> Table:
    """After `starts=`: each distinct optimum, best first, and how many starts reached it.

    Optima are told apart by their log likelihood. Frozen, the best is in row 3.
    """
    call.expect_no_arguments()
    return optima_table(model.starts(), model.estimates().names)
