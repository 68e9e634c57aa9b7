"""The estimation table, cell for cell as EViews lays it out."""

from __future__ import annotations

from functools import partial

from evlite.models.estimates import Estimates
from evlite.models.likelihood.optima import starts_note
from evlite.models.sspace.sspace import Results, StateSpace
from evlite.objects.table import Table
from evlite.objects.text import Text
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view
from evlite.statistics.headings import PRINT_OPTION, deferred_table, headed_table


def output_table(results: Results, name: str) -> Table:
    table = headed_table(f"Sspace: {name.upper()}", *results.header)
    if results.estimates.names:
        _add_block(table, "Coefficient", "Std. Error", results.estimates)
    for row, name in enumerate(results.estimates.names[::-1], start=1):
        if name in results.on_bounds:
            table.set_element((table.rows - row, 6), "on bound")
    _add_block(
        table,
        "Final State",
        "Root MSE",
        Estimates(results.states, results.final_state, results.final_covariance),
    )
    labels = ("Log likelihood", "Parameters", "Diffuse priors")
    values = (results.log_likelihood, len(results.estimates.names), results.diffuse_count)
    criteria = ("Akaike info criterion", "Schwarz criterion", "Hannan-Quinn criter.")
    for label, value, criterion, score in zip(labels, values, criteria, results.criteria, strict=True):
        table.add_row(label, value, f"     {criterion}", "", score)
    table.style(table.rows - 1, 2).format = table.style(table.rows, 2).format = "i"
    table.add_rule()
    if results.derived is not None:
        _add_derived(table, results.derived)
    table.notes = [
        "The likelihood is the exact diffuse one, as in SAS and KFAS."
    ] * results.initialisation.exact
    table.notes += starts_note(results.starts) + results.notes
    return table


def _add_block(table: Table, value: str, error: str, estimates: Estimates) -> None:
    table.add_row("", value, error, "z-Statistic", "Prob.  ")
    table.add_rule()
    estimates.add_rows(table)
    table.add_rule()


def _add_derived(table: Table, derived: Estimates) -> None:
    table.add_row("", "Estimate", "Std. Error")
    table.add_rule()
    for row in zip(derived.names, derived.values, derived.standard_errors, strict=True):
        table.add_row(*row)
    table.add_rule()


@view("sspace", "output", "results", syntax="name.output", example="ss.output", options=PRINT_OPTION)
def output(context: Context, model: StateSpace, call: Call) -> Table:
    """The estimates, the final state and the information criteria, with a diagnosis if anything is amiss."""
    call.expect_no_arguments()
    results = model.estimated()
    opening = [f"Sspace: {call.name.upper()}", *results.opening]
    return deferred_table(opening, partial(output_table, results, call.name))


@view("sspace", "spec", syntax="name.spec", example="ss.spec", options=PRINT_OPTION)
def specification(context: Context, model: StateSpace, call: Call) -> Text:
    """The text of the specification."""
    call.expect_no_arguments()
    return Text(list(model.lines))


@view("sspace", "summary", syntax="name.summary", example="ss.summary")
def summary(context: Context, model: StateSpace, call: Call) -> Table | Text:
    """What `show` shows: the output, or the specification if the model is not estimated."""
    return (specification if model.results is None else output)(context, model, call)
