"""The results of many starts, as a matrix and as a table.

Each row has the log likelihood, 1 if the search converged, its iterations, the number of its optimum, the k
starting values and the k estimates.
"""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Matrix
from evlite.objects.table import Table

COLUMNS = ("LOGL", "CONVERGED", "ITERATIONS", "OPTIMUM")
LOGL, CONVERGED, ITERATIONS, OPTIMUM = range(4)


def _required(rows: Floats | None) -> Floats:
    if rows is None:
        raise EvliteError(
            "This was estimated from one start.", "Estimate it with the option starts=100 first."
        )
    return rows


def starts_matrix(rows: Floats | None, names: list[str]) -> Matrix:
    return Matrix(
        _required(rows).copy(), column_labels=[*COLUMNS, *(f"START {name}" for name in names), *names]
    )


def starts_note(rows: Floats | None) -> list[str]:
    if rows is None:
        return []
    converged, best = int(rows[:, CONVERGED].sum()), int((rows[:, OPTIMUM] == 1).sum())
    return [f"Of {len(rows)} starts, {converged} converged and {best} reached this optimum."]


def optima_table(rows: Floats | None, names: list[str]) -> Table:
    starts, table = _required(rows), Table()
    table.add_row("Optimum", "Log likelihood", "Starts", *names)
    table.add_rule()
    for number in np.unique(starts[starts[:, CONVERGED] == 1, OPTIMUM]):
        same = starts[starts[:, OPTIMUM] == number]
        best = same[np.argmax(same[:, LOGL])]
        table.add_row(str(int(number)), best[LOGL], len(same), *best[-len(names) :])
        table.style(table.rows, 2).format, table.style(table.rows, 3).format = "f.4", "i"
    if failed := int((starts[:, CONVERGED] == 0).sum()):
        table.add_row("Not converged", "", failed)
        table.style(table.rows, 3).format = "i"
    table.add_rule()
    return table
