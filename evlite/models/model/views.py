"""The views of a model's structure, and of its last solve."""

from __future__ import annotations

import re
from functools import partial

from evlite.errors import plural
from evlite.language.words import STRING, replace_names
from evlite.models.model.compilation import Variant, compiled
from evlite.models.model.data import number_in
from evlite.models.model.links import specification_of
from evlite.models.model.model import Model
from evlite.models.model.procs.linking import unlinked
from evlite.objects.labels import DISPLAY_NAME
from evlite.objects.table import Table
from evlite.objects.text import Text
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import view

_DECIMAL = re.compile(rf"{STRING}|(?<![\w$])(\d*\.\d+(?:e[-+]?\d+)?)", re.IGNORECASE)


def _table(*headings: str) -> Table:
    table = Table()
    table.add_row(*headings)
    table.add_rule()
    return table


def _listed(names: list[str]) -> str:
    return " ".join(names).upper()


@view("model", "text", "spec", syntax="name.text", example="macro.text")
def text(context: Context, model: Model, call: Call) -> Text:
    """The model's lines."""
    call.expect_no_arguments()
    return Text(list(model.lines))


@view(
    "model",
    "printview",
    syntax="name.printview(options)",
    example="macro.printview(idents, signif=3)",
    options={
        "keeplink": "show links, not their equations",
        "idents": "show identities",
        "innov": "show @innov lines",
        "addfact": "show @add lines",
        "comments": "show comments",
        "dispnames": "use the series' display names",
        "decimals=": "the decimal places of numbers",
        "signif=": "the significant digits of numbers",
    },
)
def print_view(context: Context, model: Model, call: Call) -> Text:
    """The text, with linked equations written out."""
    specification = specification_of(context, model)
    written = unlinked(model, specification, [] if call.flag("keeplink") else list(specification.links))
    kinds = {"@identity": "idents", "@innov": "innov", "@add": "addfact", "'": "comments"}
    hidden = tuple(start for start, option in kinds.items() if not call.flag(option))
    lines = [line for i, old in enumerate(model.lines) for line in written.get(i, [old]) if line]
    shown = "\n".join(line for line in lines if not line.lower().startswith(hidden))
    if call.option("decimals", "signif"):
        form = (
            f".{min(call.integer('decimals', 0), 20)}f"
            if call.option("decimals")
            else f".{min(call.integer('signif', 1), 20)}g"
        )
        shown = _DECIMAL.sub(lambda match: format(float(match[1]), form) if match[1] else match[0], shown)
    if call.flag("dispnames"):
        found = {name: context.page.objects.get(name) for name in specification.variables}
        shown = replace_names(
            shown, {n: x.labels[DISPLAY_NAME] for n, x in found.items() if x and DISPLAY_NAME in x.labels}
        )
    return Text(shown.splitlines())


@view("model", "eqs", syntax="name.eqs", example="macro.eqs")
def equations(context: Context, model: Model, call: Call) -> Table:
    """Each equation's variable and source, and the variables that it reads."""
    call.expect_no_arguments()
    specification, table = specification_of(context, model), _table("Equation", "Source", "Kind", "Form")
    for number, (name, each) in enumerate(specification.equations.items(), start=1):
        form = f"{name} = F({', '.join(specification.uses(name))})".upper()
        table.add_row(
            f"Eq{number}", each.link.upper() or "Text", "Identity" if each.identity else "Stochastic", form
        )
    return table


@view("model", "vars", syntax="name.vars", example="macro.vars")
def variables(context: Context, model: Model, call: Call) -> Table:
    """Each variable's role, the series that the active scenario has for it, and what it depends on."""
    call.expect_no_arguments()
    specification, table = (
        specification_of(context, model),
        _table("Variable", "Role", "Equation", "Series", "Depends on"),
    )
    numbers, scenario = (
        {name: f"Eq{i}" for i, name in enumerate(specification.equations, start=1)},
        model.active,
    )
    for name in specification.variables:
        role = (
            "Endogenous"
            if name in numbers
            else "Add factor"
            if name in specification.add_factors
            else "Exogenous"
        )
        role += ", excluded" * (name in scenario.excludes) + ", overridden" * (name in scenario.overrides)
        series = scenario.series(name, numbers)
        table.add_row(
            name.upper(), role, numbers.get(name, ""), series.upper(), _listed(specification.uses(name))
        )
    return table


@view("model", "block", syntax="name.block", example="macro.block")
def blocks(context: Context, model: Model, call: Call) -> Text:
    """The blocks in the order in which a period is solved. Only simultaneous ones need iterations."""
    call.expect_no_arguments()
    specification = specification_of(context, model)
    built = compiled(specification, Variant(dynamics="s", structural=True), partial(number_in, context))
    names, found = (
        [f"{name.upper()}({i})" for i, name in enumerate(specification.equations, start=1)],
        built.program.blocks,
    )
    simultaneous = sum(bool(block.feedback) for block in found)
    lines = [
        f"Number of equations: {len(names)}",
        f"Number of independent blocks: {len(found)}",
        f"Number of simultaneous blocks: {simultaneous}",
        f"Number of recursive blocks: {len(found) - simultaneous}",
    ]
    for number, block in enumerate(found, start=1):
        size = plural(len(block.members), "Simultaneous Equation" if block.feedback else "Recursive Equation")
        lines += [
            "",
            f"Block {number}: {size}"
            + f" ({plural(len(block.feedback), 'feedback var')})" * bool(block.feedback),
        ]
        lines += [
            "  " + "  ".join(names[i] for i in block.members[at : at + 4])
            for at in range(0, len(block.members), 4)
        ]
    return Text(lines)


@view("model", "scenlist", syntax="name.scenlist", example="macro.scenlist")
def scenarios(context: Context, model: Model, call: Call) -> Table:
    """The scenarios, with what each overrides and excludes."""
    call.expect_no_arguments()
    table = _table("Scenario", "Alias", "Role", "Overrides", "Excludes", "Description")
    for each in model.scenarios:
        role = "Active" if each is model.active else "Comparison" if each is model.comparison else ""
        excluded = [name + f'("{sample}")' * bool(sample) for name, sample in each.excludes.items()]
        excludes = _listed(excluded) + " wherever actuals exist" * each.excludes_actuals
        table.add_row(
            each.name, each.alias.upper(), role, _listed(each.overrides), excludes.strip(), each.description
        )
    return table


@view("model", "msg", syntax="name.msg", example="macro.msg")
def messages(context: Context, model: Model, call: Call) -> Text:
    """What the last solve reported. solve(v=t) adds the iterations of each period and block."""
    call.expect_no_arguments()
    return Text(list(model.messages) or ["The model has not been solved."])


@view("model", "trace", syntax="name.trace", example="macro.trace")
def trace(context: Context, model: Model, call: Call) -> Table | None:
    """The traced variables at each iteration of the last solve. With a list, it is settrace."""
    if call.raw:
        context.execute(f"{call.name}.settrace {call.text}")
        return None
    return (
        model.trace.copy()
        if model.trace
        else _table("No trace: name variables with settrace, and solve without leads.")
    )


@view("model", "boundscheck", syntax="name.boundscheck", example="macro.boundscheck")
def crossings(context: Context, model: Model, call: Call) -> Table:
    """Where the last solution crossed the bounds that setbounds gave."""
    call.expect_no_arguments()
    table = _table("Variable", "Date", "Value", "Bound")
    for name, date, value, bound in model.crossings:
        table.add_row(name.upper(), date, value, bound)
    return table
