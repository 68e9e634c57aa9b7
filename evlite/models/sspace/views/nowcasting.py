"""Where a smoothed value comes from: news, the weights of observations, and the parts of signals."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError, did_you_mean
from evlite.language.parser import parse_expression
from evlite.models.named_series import standing_in
from evlite.models.sspace.binding.coefficients import compiled_model, working_on
from evlite.models.sspace.binding.data import read_data, sample_rows
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.fit.filtering import Filtered, run_paths
from evlite.models.sspace.fit.news import News, news_between
from evlite.models.sspace.procs.output_series import GROUP_OPTION, keyword_lists, output_names, store_output
from evlite.models.sspace.procs.stored import estimated_values, filtered
from evlite.models.sspace.sspace import StateSpace
from evlite.models.sspace.views.graphs import dated_panel
from evlite.models.sspace.views.tables import GRAPH_OPTIONS, dated_values
from evlite.numerics.kalman.weights import contributions, observation_weights
from evlite.objects.graph import Graph, Panel, categories
from evlite.objects.series import Series
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc, view
from evlite.statistics.headings import headed_table

MOST_BARS = 12
OTHER = "CONSTANTS"


def row_named(compiled: Compiled, word: str) -> int:
    """The row of a state, or of a signal as its equation writes it."""
    name, names = str(parse_expression(word)).upper(), compiled.row_names
    if name not in names:
        hint = did_you_mean(name, names) or "Give a state, or the left side of a signal."
        raise EvliteError(f"{name} is neither a state nor a signal of this sspace.", hint)
    return names.index(name)


def _target(
    context: Context, call: Call, model: StateSpace, words: list[str]
) -> tuple[Compiled, int, slice, int]:
    """The row asked for; the page's rows from the estimation's first to the last of any use; and the
    period."""
    if len(words) not in (1, 2):
        raise call.usage_error(f"{call.entry.name} needs a state or signal, and may have a date.")
    compiled, estimation = compiled_model(context, model), sample_rows(context, model.estimated().sample)
    last = max(estimation.stop, sample_rows(context).stop) - 1
    date = context.page.calendar.row(words[1]) if words[1:] else last
    if date < estimation.start:
        raise EvliteError(f"{words[1]} is before the estimation sample, {model.estimated().sample}.")
    return (
        compiled,
        row_named(compiled, words[0]),
        slice(estimation.start, max(last, date) + 1),
        date - estimation.start,
    )


def _run(context: Context, model: StateSpace, compiled: Compiled, rows: slice) -> Filtered:
    """Data after both the estimation sample and the current one do not count."""
    results = model.estimated()
    end = max(sample_rows(context, results.sample).stop, sample_rows(context).stop)
    with context.sampled(context.parse_sample(results.sample)):
        data = read_data(context, compiled, rows, observed=np.arange(rows.start, rows.stop) < end)
    return run_paths(data, results.initialisation, estimated_values(model, compiled))


@view(
    "sspace",
    "news",
    syntax="name.news(options) target [date] @old names | pattern",
    example="ss.news gdp 2024q4 @old *_old",
    options=GRAPH_OPTIONS,
)
def news(context: Context, model: StateSpace, call: Call) -> Table | Graph:
    """Split the change in a smoothed state or signal between two vintages into releases and revisions.

    The signals' own series are the new vintage, and @old names the earlier copy of each. Data count up to the
    end of the current sample, which is also the default date. Frozen, the first release is in row 5.
    """
    lists = keyword_lists(call, ("@old",), first="target")
    if not lists.get("@old"):
        raise call.usage_error("news needs the old vintage, after @old.")
    with working_on(context, model):
        compiled, row, rows, period = _target(context, call, model, lists.get("target", []))
        new, names = _run(context, model, compiled, rows), compiled.dependents
        vintage = [
            context.get_as(name, Series) for name in output_names(lists["@old"], names, "signal series")
        ]
        with standing_in(context, dict(zip(names, vintage, strict=True))):
            old = _run(context, model, compiled, rows)
        found = news_between(old, new, model.estimated().initialisation, row, period)
    title = f"News for {compiled.row_names[row]} at {new.data.date(period)}"
    return _news_graph(found, new, title) if call.flag("g") else _news_table(found, new, title)


def _news_table(found: News, run: Filtered, title: str) -> Table:
    table = headed_table(title)
    table.add_row("Signal", "Date", "Actual", "Expected", "Surprise", "Weight", "Impact")
    table.add_rule()
    columns = np.column_stack(
        [found.actual, found.expected, found.actual - found.expected, found.weights, found.impacts]
    )
    for signal, period, numbers in zip(found.signals, found.periods, columns.tolist(), strict=True):
        table.add_row(run.compiled.signal_names[signal], run.data.date(period), *numbers)
    table.add_rule()
    totals = {
        "Old estimate": found.old,
        "Revisions": found.revised - found.old,
        "Releases": found.impacts.sum(),
    }
    for label, value in (totals | {"New estimate": found.new}).items():
        table.add_row(label, *[""] * 5, value)
    table.add_rule()
    return table


def _news_graph(found: News, run: Filtered, title: str) -> Graph:
    """A bar for each signal, largest first."""
    names = run.compiled.signal_names
    impacts = np.bincount(found.signals, found.impacts, minlength=len(names))
    order = sorted(set(found.signals), key=lambda signal: -abs(impacts[signal]))
    bars = {names[signal]: impacts[signal] for signal in order[:MOST_BARS]}
    bars |= {"Others": impacts[order[MOST_BARS:]].sum()} if order[MOST_BARS:] else {}
    bars |= {"Revisions": found.revised - found.old, "Total": found.new - found.old}
    panel = Panel(categories(list(bars)), f"{title}: from {found.old:.4g} to {found.new:.4g}")
    panel.bar(list(bars.values()))
    panel.left.zero_line = True
    return Graph([panel])


@view(
    "sspace",
    "weights",
    syntax="name.weights(options) target [date]",
    example="ss.weights level",
    options=GRAPH_OPTIONS,
)
def weights(context: Context, model: StateSpace, call: Call) -> Table | Graph:
    """The weight of each observation in a smoothed state or signal at one date, by default the sample's
    last."""
    with working_on(context, model):
        compiled, row, rows, period = _target(context, call, model, call.words)
        values = observation_weights(_run(context, model, compiled, rows).paths, row, period)
    return dated_values(context, call, compiled.signal_names, values, rows)


@view(
    "sspace",
    "contribs",
    syntax="name.contribs(options) target",
    example="ss.contribs(g) level",
    options=GRAPH_OPTIONS,
)
def signal_contributions(context: Context, model: StateSpace, call: Call) -> Table | Graph:
    """Each signal's part in a smoothed state or signal over time. The prior and constants make up the
    rest."""
    if len(call.words) != 1:
        raise call.usage_error("contribs needs one state or signal.")
    run = filtered(context, model)
    row, names = row_named(run.compiled, call.words[0]), [*run.compiled.signal_names, OTHER]
    parts = contributions(run.paths, row)
    if not call.flag("g"):
        return dated_values(context, call, names, parts, run.data.rows)
    panel = dated_panel(context, run.data.rows, f"Contributions to {run.compiled.row_names[row]}")
    for name, part in zip(names, parts.T, strict=True):
        if np.abs(part).max() > 1e-9 * np.abs(parts).max():
            panel.bar(part, name, stacked=True)
    panel.line(parts.sum(axis=1), "Total", color="black")
    panel.bar_gaps = False
    return Graph([panel])


@proc(
    "sspace",
    "makecontribs",
    syntax="name.makecontribs(options) target names | pattern",
    example="ss.makecontribs level from_*",
    options=GROUP_OPTION,
)
def make_contributions(context: Context, model: StateSpace, call: Call) -> None:
    """Make a series for each column of `contribs`: one for each signal, and last one for the constants."""
    if len(call.words) < 2 or call.words[1] == "*":
        raise call.usage_error("makecontribs needs a state or signal, and new names.")
    run = filtered(context, model)
    originals = (
        [*run.compiled.dependents, OTHER] if len(run.compiled.dependents) == run.data.y.shape[1] else []
    )
    names = output_names(call.words[1:], originals or [*run.compiled.signal_names, OTHER], "part")
    store_output(
        context, call, names, contributions(run.paths, row_named(run.compiled, call.words[0])), run.data.rows
    )
