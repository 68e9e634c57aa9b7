"""Declaring a model, and changing its text."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from contextlib import suppress

from evlite.errors import EvliteError, did_you_mean
from evlite.language.source import strip_comment
from evlite.language.substitution import substitute
from evlite.language.words import replace_names, unquote
from evlite.models.model.links import constants_among, read_link, resolved, specification_of
from evlite.models.model.model import Model
from evlite.models.model.specification import link_names, placed, variable_of
from evlite.models.model.statements import Equation, Tag, parse_excludes, parse_line, tidied
from evlite.objects.declaration import declare, declared_names
from evlite.objects.group import Group
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, not_supported, proc
from evlite.workfile.page import check_name

_OLD_STATEMENT = re.compile(r"(@?assign|@exclude)\s+([^=]*)", re.IGNORECASE)

not_supported("proc", "fliptype undoflip", owners="model", hint="control finds the same paths by search.")
not_supported("proc", "digraph", owners="model", hint="The view vars lists what each variable depends on.")


def listed_names(context: Context, call: Call, skipped: int = 0) -> list[str]:
    """The lower-case names that follow a proc, with groups written out."""
    names = []
    for word in context.with_true_names(" ".join(call.words[skipped:])).replace(",", " ").lower().split():
        found = context.page.objects.get(word)
        names += [member.lower() for member in found.members] if isinstance(found, Group) else [word]
    return names


@command("model", syntax="model name", example="model macro", declares="model")
def declare_model(context: Context, call: Call) -> None:
    """Declare a model: equations to solve together. Redeclaring one keeps its text."""
    for name in declared_names(call):
        declare(context, name, Model, Model)


@proc("model", "append", syntax="name.append line", example="macro.append y = cons + inv + g", free_text=True)
def append(context: Context, model: Model, call: Call) -> None:
    """Add a line: an equation, @identity equation, :link, @add, @innov or @trace.

    An equation determines the first series that it names, and its left side may be any expression.
    Lines are checked when the model is used, so its series need not exist yet.
    """
    add_line(context, model, context.with_true_names(unquote(substitute(call.raw, context.variables))))


def add_line(context: Context, model: Model, line: str) -> None:
    line = tidied(line)
    if old := _OLD_STATEMENT.fullmatch(strip_comment(line)):
        into_scenario(model, old.group(1).lower(), old.group(2))
    elif line:
        follows = line.startswith(("@ADD", "@INNOV")) or not model.lines or model.lines[-1][:1] in ("", "'")
        model.lines += [line] if follows else ["", line]
    if line.startswith(":"):
        with suppress(EvliteError):  # it may be estimated later
            name = strip_comment(line)[1:].strip().lower()
            model.links[name] = read_link(context, name, (model,))


def into_scenario(model: Model, keyword: str, text: str) -> None:
    """Old statements: `assign @all suffix`, `assign @prefix s_`, `assign y yf`, `@exclude y`."""
    scenario, words = model.active, text.lower().split()
    if keyword == "@exclude":
        scenario.excludes |= parse_excludes(text)
        return
    if not words or len(words) % 2:
        raise EvliteError("assign needs words in pairs.", "Write: assign @all _f, or assign y yf")
    pairs = dict(zip(words[::2], words[1::2], strict=True))
    for key, value in pairs.items():
        check_name({"@all": f"y{value}", "@prefix": f"{value}y"}.get(key, value))
    if pairs.keys() & {"@all", "@prefix"}:
        scenario.alias, scenario.prefix = pairs.pop("@all", ""), pairs.pop("@prefix", "")
    scenario.assigned |= pairs


def rewrite_lines(model: Model, changes: dict[int, list[str]]) -> None:
    """Put some lines, or none, in place of others, and leave no blank line without a purpose."""
    lines: list[str] = []
    for line in (new for index, old in enumerate(model.lines) for new in changes.get(index, [old])):
        if line or (lines and lines[-1]):
            lines.append(line)
    model.lines = lines[:-1] if lines[-1:] == [""] else lines


def without_tags(model: Model, keywords: Container[str], variables: Container[str]) -> dict[int, list[str]]:
    tags = ((index, tag) for index, tag in enumerate(map(parse_line, model.lines)) if isinstance(tag, Tag))
    return {index: [] for index, tag in tags if tag.keyword in keywords and tag.words[0] in variables}


def remove_lines(model: Model, equations: list[Equation], lines: Iterable[int]) -> None:
    changes: dict[int, list[str]] = {line: [] for line in lines}
    left = {each.variable for each in equations} - {
        each.variable for each in equations if each.line not in changes
    }
    rewrite_lines(model, changes | without_tags(model, ("@add", "@innov"), left))
    model.links = {name: link for name, link in model.links.items() if name in link_names(tuple(model.lines))}


@proc(
    "model",
    "drop",
    syntax="name.drop(options) variable ...",
    example="macro.drop inv",
    options={"nomult": "keep links that hold several equations", "noerr": "pass over unknown variables"},
)
def drop(context: Context, model: Model, call: Call) -> None:
    """Remove the equations of some variables, which become exogenous. A link goes as a whole."""
    equations, names = placed(*resolved(context, model)), listed_names(context, call)
    known = {each.variable for each in equations}
    for name in [] if call.flag("noerr") else names:
        if name not in known:
            raise EvliteError(f"The model has no equation for {name.upper()}.", did_you_mean(name, known))
    chosen = [each for each in equations if each.variable in names]
    if call.flag("nomult"):
        chosen = [each for each in chosen if not each.link or len(model.links[each.link].equations) == 1]
    remove_lines(model, equations, [each.line for each in chosen])


@proc(
    "model",
    "replace",
    syntax="name.replace equation",
    example="macro.replace inv = 0.2*y(-1)",
    free_text=True,
)
def replace_equation(context: Context, model: Model, call: Call) -> None:
    """Put an equation in place of the one that the text has for the same variable."""
    line = tidied(context.with_true_names(unquote(substitute(call.raw, context.variables))))
    if not isinstance(new := parse_line(line), Equation):
        raise call.usage_error("replace needs an equation.")
    old = specification_of(context, model).equation(variable_of(new, constants_among(context, new.names)))
    if old.link:
        problem = f"The equation for {old.variable.upper()} comes from the link to {old.link.upper()}."
        raise EvliteError(problem, "Unlink it first, or use replacelink.")
    model.lines[old.line] = line


@proc("model", "replacevar", syntax="name.replacevar old new", example="macro.replacevar g gov")
def replace_variable(context: Context, model: Model, call: Call) -> None:
    """Rename a variable throughout the text. Linked equations stay as they are."""
    if len(names := listed_names(context, call)) != 2:
        raise call.usage_error("replacevar needs two names.")
    check_name(names[1])
    new = {names[0]: names[1]}
    model.lines = [line if line[:1] == ":" else tidied(replace_names(line, new)) for line in model.lines]


def add_factor_line(variable: str, series: str, shifts_variable: bool) -> str:
    return f"@ADD{'(V)' * shifts_variable} {variable.upper()}  {series.upper()}"


@proc("model", "innov", syntax="name.innov variable value ...", example="macro.innov cons 0.01 y i")
def set_innovations(context: Context, model: Model, call: Call) -> None:
    """Give variables' errors a standard deviation, or mark equations: i for identity, s for stochastic."""
    specification, words = specification_of(context, model), listed_names(context, call)
    if not words or len(words) % 2:
        raise call.usage_error("innov needs a value after each variable.")
    owners = {each.add_factor: name for name, each in specification.equations.items()}
    changes, given = dict[int, list[str]](), {}
    for word, value in zip(words[::2], words[1::2], strict=True):
        name, is_identity = owners.get(word, word), value in ("i", "identity")
        if name not in specification.exogenous:
            equation = specification.equation(name)
            if not equation.link or len(specification.links[equation.link].equations) == 1:
                changes[equation.line] = [
                    "@IDENTITY " * is_identity + tidied(model.lines[equation.line]).removeprefix("@IDENTITY ")
                ]
            elif is_identity:  # the link's other equations stay stochastic
                given[name] = "0"
        if not is_identity and value not in ("s", "stochastic"):
            given[name] = value
    rewrite_lines(model, changes | without_tags(model, ("@innov",), given))
    model.lines += [f"@INNOV {name}  {value}".upper() for name, value in given.items()]


@proc("model", "settrace", syntax="name.settrace [variable ...]", example="macro.settrace y")
def set_trace(context: Context, model: Model, call: Call) -> None:
    """Choose the variables whose iterations the next solve keeps, for the view trace."""
    names = [each.variable for each in specification_of(context, model).select(listed_names(context, call))]
    rewrite_lines(model, {i: [] for i, line in enumerate(model.lines) if line.lower().startswith("@trace")})
    if names:
        add_line(context, model, "@trace " + " ".join(names))
