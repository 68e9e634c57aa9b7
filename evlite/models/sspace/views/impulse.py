"""The `impulse` view."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError, did_you_mean
from evlite.models.sspace.binding.coefficients import working_on
from evlite.models.sspace.binding.data import sample_rows
from evlite.models.sspace.fit.impulses import KINDS, responses
from evlite.models.sspace.procs.stored import current_model
from evlite.models.sspace.sspace import StateSpace
from evlite.models.sspace.views.nowcasting import row_named
from evlite.objects.graph import Graph, Panel, numbers
from evlite.objects.matrix import Matrix
from evlite.objects.sheet import labelled_table
from evlite.objects.table import Table
from evlite.objects.values import to_integer
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view

MOST_PANELS, MOST_PERIODS = 36, 100_000


@view(
    "sspace",
    "impulse",
    syntax="name.impulse(periods, options) [responses] [@ errors]",
    example="ss.impulse(20, t)",
    options={
        "g": "as graphs (default)",
        "t": "as a table, with a column for each response and error",
        "a": "accumulate the responses",
        "imp=": "chol for orthogonal shocks of one standard deviation, in the errors' order (default); "
        "resid for one standard deviation alone; unit for one unit",
        "date=": "hold time-varying matrices at this date (the sample's first)",
        "matbys=": "also keep the table's numbers in a matrix of this name",
    },
    positional=True,
)
def impulse(context: Context, model: StateSpace, call: Call) -> Table | Graph:
    """The responses of signals and states to each error, over 10 periods unless a number is given.

    An error without a name goes by that of its equation. Period 1 is that of its first effect.
    """
    for word in call.options.positional[1:]:
        call.pass_over(word)
    periods = to_integer(context.number(call.options.positional[0])) if call.options.positional else 10
    if not 0 < periods <= MOST_PERIODS:
        raise call.usage_error(f"The number of periods must be from 1 to {MOST_PERIODS:,}.")
    row = (
        context.page.calendar.row(call.option("date"))
        if call.option("date")
        else sample_rows(context, model.sample).start
    )
    with working_on(context, model):
        data, theta, _ = current_model(context, model, slice(row, row + 1))
    compiled, words, m = data.compiled, [*call.words, "@"], len(data.compiled.states)
    rows = [row_named(compiled, word) for word in words[: words.index("@")]] or [
        *range(m, len(compiled.row_names)),
        *range(m),
    ]
    errors = [_error_named(compiled.shocks.names, word) for word in words[words.index("@") + 1 : -1]]
    errors = errors or list(range(len(compiled.shocks.names)))
    if not errors:
        raise EvliteError("The sspace has no errors.")
    paths = responses(data, theta, call.choice("imp", KINDS), periods)
    paths[:, data.undefined[0]] = np.nan
    values = (paths.cumsum(axis=0) if call.flag("a") else paths)[:, rows][:, :, errors].reshape(periods, -1)
    labels = [
        f"{compiled.row_names[row]} to {compiled.shocks.names[error]}" for row in rows for error in errors
    ]
    if not call.flag("t") and len(labels) > MOST_PANELS:
        raise call.usage_error(
            f"That would be {len(labels)} graphs. Name the responses and errors, or use the option t."
        )
    if call.option("matbys"):
        context.existing(call.option("matbys"), Matrix)
        context.store(call.option("matbys"), Matrix(values.copy(), column_labels=labels))
    if call.flag("t"):
        return labelled_table([str(period + 1) for period in range(periods)], labels, values.tolist())
    panels = [Panel(numbers(np.arange(1, periods + 1)), label) for label in labels]
    for panel, column in zip(panels, values.T, strict=True):
        panel.line(column)
        panel.left.zero_line = True
    return Graph(panels, title=f"{'Accumulated r' if call.flag('a') else 'R'}esponses", columns=len(errors))


def _error_named(names: list[str], word: str) -> int:
    if word.upper() not in names:
        raise EvliteError(
            f"{word.upper()} is not an error of this sspace.",
            did_you_mean(word, names) or f"They are {', '.join(names)}.",
        )
    return names.index(word.upper())
