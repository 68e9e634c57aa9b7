"""Statements to closures that run a registered command, proc or view."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from evlite.commands.addins import find_addin
from evlite.commands.printing import present
from evlite.commands.program import parse_invocation
from evlite.errors import EvliteError, UnsupportedError
from evlite.interpreter.assignment import compile_assignment
from evlite.interpreter.expressions import Code
from evlite.interpreter.rows import PageCompiler
from evlite.language.statements import Assignment, Command, parse_proc, parse_statement
from evlite.language.substitution import substitute
from evlite.language.words import split_commas, split_equation, split_terms
from evlite.objects.group import Group, checked_list
from evlite.objects.matrix import MATRIX_KINDS
from evlite.objects.scalar import Scalar, String
from evlite.objects.values import to_integer
from evlite.runtime import registry, vocabulary
from evlite.runtime.call import Call, options_and_arguments, parse_options
from evlite.runtime.context import THIS, Context
from evlite.runtime.registry import Entry
from evlite.workfile.page import WorkfileObject

# Runs a command and returns what it has to show. The flag asks an estimation for its output.
Action = Callable[[bool], WorkfileObject | None]

ADDIN_HINT = "If it is an add-in, register it with addin, or put it in the folder that EVLITE_ADDINS names."
FROM_OTHER_LANGUAGES = {
    **dict.fromkeys(("elseif", "elif"), "Write `else if`, and give that if an endif of its own."),
    **dict.fromkeys(("end", "endfor", "endwhile"), "Blocks end with endif, next, wend or endsub."),
    "break": "Write exitloop.",
    "continue": "Put the rest of the loop's body inside an if.",
    "then": "then belongs on the line of its if.",
    "call": "Write: call name(argument, argument)",
    "include": "include stands on a line of its own, followed by a file's name.",
}
_KEPT_IF_REDECLARED = {"genr": "series"} | {
    kind: kind for kind in ("series", "alpha", "scalar", "string", *MATRIX_KINDS.split())
}
_SPACED_COMMAND = re.compile(r"\w+\s+(?=[-+*/^]|==|\([^=]*\)\s*[^\s=])")
_SPACED_PROC = re.compile(r"(?P<name>[\w$]+)\s+\.?\s*(?P<proc>\w+)(?=[\s(])")


def read_statement(text: str, is_object: Callable[[str], object]) -> Assignment | Command:
    """`parse_statement`, knowing the commands: `logmsg === n = 3` and `ls (y/x) = c(1)` assign nothing."""
    statement = parse_statement(text)
    name, _, rest = text.replace("\t", " ").partition(" ")
    if isinstance(statement, Command) or not name.isidentifier() or re.match(r"\s*=(?!=)", rest):
        return statement
    name, rest = name.lower(), rest.lstrip()
    entry = registry.find("command", name)
    is_text = entry and entry.free_text and _SPACED_COMMAND.match(text)
    if is_text or (entry and _estimates("equation", name) and not is_object(name)):
        return Command("", name, "", rest, rest)
    return statement


def _estimates(kind: str, name: str) -> bool:
    if entry := registry.find("proc", name, kind):
        return bool(entry.shows)
    return {("proc", kind, name), ("command", "", name)} <= vocabulary.documented().keys()


def declared_proc(entry: Entry, command: Command, is_object: Callable[[str], object]) -> Command | None:
    """The `e.ls y c x` of `equation e.ls y c x`, also if a blank stands for the dot."""
    if not entry.declares:
        return None
    spaced = _SPACED_PROC.match(command.arguments) if entry.declares in ("equation", "var", "graph") else None
    if spaced and not is_object(spaced["proc"]) and _estimates(entry.declares, spaced["proc"].lower()):
        return parse_proc(f"{spaced['name']}.{command.arguments[spaced.start('proc') :]}")
    return parse_proc(command.arguments)


def _asks_to_print(command: Command) -> bool:
    if "(" not in command.tail:
        return False
    options = (parse_proc(command.arguments) or command).options  # `equation e.ls(p) y c`
    return "p" in map(str.lower, split_commas(options))


def is_dialog(text: str) -> bool:
    """The @ui functions may stand as statements."""
    return text[:3].lower() == "@ui" and not split_equation(text)


def compile_statement(compiler: PageCompiler, text: str) -> Code:
    if is_dialog(text):
        return compiler.code(text, False)
    statement = read_statement(text, compiler.context.find)
    if isinstance(statement, Assignment):
        return compile_assignment(compiler, statement.target, statement.expression)
    context = compiler.context
    action = compile_command(context, statement)
    prints = _asks_to_print(statement)

    def run() -> None:
        shown = action(context.interactive or context.printer.prints_all)
        if shown is not None:
            present(context, shown, statement.owner, printed=prints)

    is_plain = not (statement.owner or statement.options) and statement.name in _KEPT_IF_REDECLARED
    sides = split_equation(statement.arguments) if is_plain else None
    return _redeclaration(compiler, statement.name, sides, run) if sides and sides[0].isidentifier() else run


def _redeclaration(compiler: PageCompiler, command: str, sides: tuple[str, str], general: Code) -> Code:
    """Loops write `scalar a = ...` on every pass. Once the object is there, that is an assignment."""
    find, name, kind = compiler.context.find, sides[0].lower(), _KEPT_IF_REDECLARED[command]
    assign: Code | None = None

    def run() -> None:
        nonlocal assign
        found = find(name)
        if found is None or found.kind != kind:
            general()
        else:
            assign = assign or compile_assignment(compiler, *sides)
            assign()

    return run


def compile_command(context: Context, command: Command) -> Action:
    if command.owner:
        return _proc_action(context, command)
    if not registry.find("command", command.name) and find_addin(context, "", command.name):
        return lambda _: _run_addin(context, command)
    entry = command_entry(command.name, context.find)
    combined = declared_proc(entry, command, context.find)
    if combined is None:
        make_call = _call_maker(context, entry, command)
        return lambda _: entry.run(context, make_call())

    # `equation e.ls y c x` is `equation e`, then `e.ls y c x`.
    declaration = _call_maker(context, entry, replace(command, arguments=combined.owner, tail=combined.owner))
    then = _proc_action(context, combined)

    def declare_and_run(wants_output: bool) -> WorkfileObject | None:
        found = context.find(combined.owner) if entry.declares == "equation" else None
        if found is None or found.kind != "equation":  # or else there is nothing to declare
            entry.run(context, declaration())
        return then(wants_output)

    return declare_and_run


def command_entry(name: str, is_object: Callable[[str], object]) -> Entry:
    try:
        return registry.lookup("command", name)
    except EvliteError as error:
        if name in FROM_OTHER_LANGUAGES:
            error.hint = FROM_OTHER_LANGUAGES[name]
        elif not isinstance(error, UnsupportedError) and is_object(name):
            error.hint = f"To see the object, write: show {name}"
        elif not error.hint and not isinstance(error, UnsupportedError):
            error.hint = ADDIN_HINT
        raise


def _run_addin(context: Context, command: Command, kind: str = "", this: str = "") -> WorkfileObject | None:
    """What the add-in last gave to `display` is its view."""
    path = find_addin(context, kind, command.name)
    if path is None:
        raise EvliteError(f"The add-in {command.name} is no longer registered.", ADDIN_HINT)
    invocation = parse_invocation("addin " + substitute(command.tail, context.variables, strict=False))
    context.displays.append(None)
    try:
        context.run_program(path, invocation.arguments, invocation.options, this)
    finally:
        shown = context.displays.pop()
    return shown


def _proc_action(context: Context, command: Command) -> Action:
    by_kind: dict[str, tuple[Entry, Callable[[], Call]]] = {}

    def run(wants_output: bool) -> WorkfileObject | None:
        name = _owner_name(context, command.owner)
        owner = context.get(name)
        if owner.kind not in by_kind:
            is_own = registry.find("proc", command.name, owner.kind)
            if not is_own and find_addin(context, owner.kind, command.name):
                return _run_addin(context, command, owner.kind, name)
            found = registry.lookup("proc", command.name, owner.kind)
            by_kind[owner.kind] = found, _call_maker(context, found, command)
        entry, make_call = by_kind[owner.kind]
        call = make_call()
        call.name = name if context.scope is None and name[0] != "_" else context.slot(name).key
        call.wants_output = wants_output
        shown = _run_on(context, owner, call)
        if (
            shown is not None
            and context.displays
            and entry.name == "display"
            and command.owner.lower() == THIS
        ):
            context.displays[-1], shown = shown.copy(), None
        if entry.shows and (wants_output or call.flag("p")):
            return run_view(context, context.get(name), call.name, entry.shows)
        return shown

    return run


def _run_on(context: Context, owner: WorkfileObject, call: Call) -> WorkfileObject | None:
    """A group's views read its members, which are the page's names whatever a parameter is called."""
    reads_members = isinstance(owner, Group) and call.entry.kind == "view" and "group" in call.entry.owners
    run: Callable[..., WorkfileObject | None] = call.entry.run
    if reads_members:
        call.raw = context.with_true_names(call.raw)
        with context.true_names():
            return run(context, owner, call)
    return run(context, owner, call)


def _owner_name(context: Context, owner: str) -> str:
    if not owner.endswith(")"):
        return owner
    group, _, index = owner[:-1].partition("(")
    return context.get_as(group, Group).member_at(to_integer(context.number(index)))


def _call_maker(context: Context, entry: Entry, command: Command) -> Callable[[], Call]:
    options, arguments = options_and_arguments(entry, command, context.find)
    fixed = None if "!" in options or "%" in options else parse_options(options, entry)

    def make() -> Call:
        parsed = fixed or parse_options(substitute(options, context.variables, strict=False), entry)
        for warning in parsed.warnings:
            context.warn(warning)
        return Call(context, entry, parsed, arguments)

    return make


def run_view(context: Context, owner: WorkfileObject, name: str, view: str) -> WorkfileObject:
    entry = registry.lookup("view", view, owner.kind)
    shown = _run_on(context, owner, Call(context, entry, parse_options("", entry), "", name))
    assert shown is not None
    return shown


def default_view(context: Context, owner: WorkfileObject, name: str) -> WorkfileObject:
    return run_view(context, owner, name, owner.default_view) if owner.default_view else owner


def starts_with_command(terms: list[str], is_object: Callable[[str], object]) -> bool:
    first = terms[0].partition("(")[0].lower() if len(terms) > 1 else "d"
    return first != "d" and bool(registry.find("command", first)) and not is_object(first)


def view_of(context: Context, text: str) -> WorkfileObject:
    """See `Context.view_of`."""
    terms = split_terms(text)
    if not terms:
        raise EvliteError("There is nothing to show.", "Name an object or a view, as in ss.output.")
    if parse_proc(text) or starts_with_command(terms, context.find):
        command = read_statement(text, context.find)
        shown = compile_command(context, command)(True) if isinstance(command, Command) else None
        if shown is None:
            raise EvliteError(f"{terms[0]} is not a view: it gives no table, graph or text.")
        return shown
    if len(terms) == 1:
        found = context.find(text) if text.isidentifier() else None
        value = found or (None if "*" in text[-1] + text[0] else context.evaluate(text, series=True))
        if isinstance(value, float | str):
            value = Scalar(value) if isinstance(value, float) else String(value)
        if value is not None:
            return default_view(context, value, text)
    if all(term.isidentifier() and getattr(context.find(term), "kind", "") == "graph" for term in terms):
        from evlite.graphs.declaration import merged_graphs

        return merged_graphs(context, terms)
    return default_view(context, Group(checked_list(context, substitute(text, context.variables))), "")
