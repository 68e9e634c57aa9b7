"""Making, updating and breaking links to other objects."""

from __future__ import annotations

import math
import re
from collections.abc import Container
from contextlib import suppress

from evlite.errors import EvliteError, did_you_mean
from evlite.language.encoding import decode
from evlite.language.words import unquote
from evlite.models.model.links import link_to, read_link, resolved, specification_of
from evlite.models.model.model import Model
from evlite.models.model.procs.editing import (
    add_factor_line,
    add_line,
    into_scenario,
    listed_names,
    remove_lines,
    rewrite_lines,
)
from evlite.models.model.specification import Specification, link_names, placed
from evlite.models.model.statements import LinkTo, Tag, parse_line
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc
from evlite.workfile.page import WorkfileObject


@proc(
    "model",
    "merge",
    syntax="name.merge object | name.merge(t) file",
    example="macro.merge eq_cons",
    options={"t": "append the lines of a text file"},
)
def merge(context: Context, model: Model, call: Call) -> None:
    """Link an estimated equation, var or sspace, or another model. The link keeps its own coefficients."""
    if call.flag("t"):
        lines = decode(context.input_path(call.sentence, (".txt",)).read_bytes()).splitlines()
        trial = model.copy()
        for line in lines:
            add_line(context, trial, line)
        model.lines, model.links, model.scenarios = trial.lines, trial.links, trial.scenarios
        return
    if not call.words:
        raise call.usage_error("merge needs the name of an object.")
    links = {name: read_link(context, name, (model,)) for name in listed_names(context, call)}
    for name in links:
        model.lines += [""] * bool(model.lines) + [f":{name.upper()}"]
    model.links |= links


@proc(
    "equation var sspace",
    "makemodel",
    syntax="name.makemodel(model) [@prefix text]",
    example="eq.makemodel(m)",
    positional=True,
)
def make_model(context: Context, item: WorkfileObject, call: Call) -> None:
    """Make a model that links to this object. Any text that follows becomes an assign statement."""
    if len(call.options.positional) != 1:
        raise call.usage_error("makemodel needs a name for the model, in brackets.")
    name, source = unquote(call.options.positional[0]), context.slot(call.name).key
    context.existing(name, Model)
    model = Model([f":{source.upper()}"])
    model.links[source] = link_to(context, item)
    if call.raw:
        into_scenario(model, "assign", re.sub(r"(?i)^assign\s", "", call.text))
    context.store(name, model)


@proc("model", "update", syntax="name.update [object ...]", example="macro.update")
def update(context: Context, model: Model, call: Call) -> None:
    """Read the linked objects again, or only those named. Estimating one again does not change the model."""
    names = _links_among(model, listed_names(context, call)) or link_names(tuple(model.lines))
    model.links |= {name: read_link(context, name, (model,)) for name in names}


def _links_among(model: Model, names: list[str], forgiving: bool = False) -> list[str]:
    linked = link_names(tuple(model.lines))
    for name in [] if forgiving else names:
        if name not in linked:
            raise EvliteError(f"The model has no link to {name.upper()}.", did_you_mean(name, linked))
    return [name for name in names if name in linked]


@proc(
    "model",
    "droplink",
    syntax="name.droplink(noerr) object ...",
    example="macro.droplink eq_cons",
    options={"noerr": "pass over objects that are not linked"},
)
def drop_link(context: Context, model: Model, call: Call) -> None:
    """Remove links, with their equations."""
    names, equations = _links_among(model, listed_names(context, call), call.flag("noerr")), []
    with suppress(EvliteError):  # a link whose object is gone must still be removable
        equations = placed(*resolved(context, model))
    remove_lines(model, equations, _link_lines(model, names))


def _link_lines(model: Model, names: Container[str]) -> list[int]:
    statements = enumerate(map(parse_line, model.lines))
    return [index for index, each in statements if isinstance(each, LinkTo) and each.name in names]


@proc("model", "replacelink", syntax="name.replacelink old new", example="macro.replacelink eq1 eq2")
def replace_link(context: Context, model: Model, call: Call) -> None:
    """Link to another object in place of one that is linked."""
    if len(names := listed_names(context, call)) != 2:
        raise call.usage_error("replacelink needs two names.")
    lines = _link_lines(model, _links_among(model, names[:1]))
    model.links[names[1]] = read_link(context, names[1], (model,))
    rewrite_lines(model, {line: [f":{names[1].upper()}"] for line in lines})


@proc("model", "unlink", syntax="name.unlink variable ... | object ... | @all", example="macro.unlink @all")
def unlink(context: Context, model: Model, call: Call) -> None:
    """Write linked equations into the text, with their estimates and their errors' standard deviations."""
    specification, names = specification_of(context, model), listed_names(context, call)
    if not names:
        raise call.usage_error("unlink needs variables, objects or @all.")
    chosen = {each.link for each in specification.select([n for n in names if n not in specification.links])}
    rewrite_lines(model, unlinked(model, specification, {*chosen, *names}))


def unlinked(model: Model, specification: Specification, links: Container[str]) -> dict[int, list[str]]:
    """The lines that stand for some links, by the index of each link's own."""
    tagged = {(tag.keyword, tag.words[:1]) for tag in map(parse_line, model.lines) if isinstance(tag, Tag)}
    changes: dict[int, list[str]] = {}
    deviations: dict[int, dict[str, str]] = {}
    for name, each in specification.equations.items():
        if each.link and each.link in links:
            changes.setdefault(each.line, []).extend(["", "@IDENTITY " * each.identity + each.text])
            if each.add_factor and ("@add", (name,)) not in tagged:
                changes[each.line].append(add_factor_line(name, each.add_factor, each.shifts_variable))
            given = deviations.setdefault(each.line, dict(specification.links[each.link].deviations))
            if not math.isnan(each.deviation):
                given.setdefault(name, f"{each.deviation:.15g}")
    for line, given in deviations.items():
        changes[line] += [
            f"@INNOV {n}  {text}".upper() for n, text in given.items() if ("@innov", (n,)) not in tagged
        ]
    return changes
