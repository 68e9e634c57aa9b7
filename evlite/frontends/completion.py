"""What could come next on a line, from the registry and the workfile. It knows no front end."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from evlite.commands.help import KEYWORDS, summary, topics
from evlite.errors import EvliteError
from evlite.interpreter.interpreter import Interpreter
from evlite.language import paths
from evlite.language.source import strip_comment
from evlite.runtime import registry
from evlite.runtime.registry import Entry

_WORD = re.compile(r"[@!%]?[\w$]*$")
_OWNER = re.compile(r"((?:[\w$]+::)?(?:[\w$]+\\)?(?!\d)[\w$]+)\.$")
# `name` or `owner.name`, perhaps after a declaration or `freeze(t)`, with the options if they are closed.
_HEAD = re.compile(
    r"(?:(?P<before>\w+)(?:\([^()]*\))?\s+(?=[\w$]+\.))??(?:(?P<owner>[\w$]+)\.)?(?P<name>\w+)"
    r"(?:\s*\((?:[^()]|\([^()]*\))*\))?(?=[\s(])"
)
_STATEMENT_START = re.compile(r".*\b(?:then|else)\s+|\s*", re.IGNORECASE)
_NAMES_A_FILE = re.compile(r"\b(file|filename|path|folder|directory|program)\b")
_SAMPLE_WORDS = ("@all", "@first", "@last")
_SPECIFICATION_WORDS = ("@signal", "@state", "@ename", "@evar", "@param", "@mprior", "@vprior")


class Choice(NamedTuple):
    text: str
    about: str = ""
    label: str = ""  # what the typed text is matched with, if not `text`


def complete(interpreter: Interpreter, line: str) -> tuple[int, list[Choice]]:
    """For the text before the cursor: how many of its last characters to replace, and with what."""
    if strip_comment(line) != line.replace("\u00a0", " ").strip():
        return 0, []
    try:
        typed, choices = _choices(interpreter, _STATEMENT_START.sub("", line, count=1))
        fitting = {
            each.text: each for each in choices if (each.label or each.text).lower().startswith(typed.lower())
        }
    except (EvliteError, OSError, ValueError):  # no such page, folder or workfile
        return 0, []
    return len(typed), list(fitting.values())


def _choices(interpreter: Interpreter, statement: str) -> tuple[str, Iterable[Choice]]:
    before = _WORD.sub("", statement, count=1)
    word = statement[len(before) :]
    is_variable = word[:1] in ("!", "%")
    command, entry, arguments = _head(interpreter, statement)
    if entry and not entry.free_text and arguments.count("(") > arguments.count(")") and _opens(arguments):
        return word, _variables(interpreter) if is_variable else _options(interpreter, entry, before)
    if statement.count('"') % 2:
        return _paths(interpreter, statement.rpartition('"')[2], quoted=True)
    if is_variable:
        return word, _variables(interpreter)
    if command == "include" or (
        entry and len(arguments.split(None, 1)) <= 1 and _takes_file(entry, arguments)
    ):
        return _paths(interpreter, arguments.lstrip(), quoted=False)
    if owner := _OWNER.search(before):
        leading = before[: owner.start()].strip().lower()
        return word, _after_dot(interpreter, owner.group(1), leading)
    if not before:
        return word, [*_objects(interpreter), *_entries("command"), *map(Choice, sorted(KEYWORDS))]
    return word, _arguments(interpreter, command, before, word)


def _head(interpreter: Interpreter, statement: str) -> tuple[str, Entry | None, str]:
    """The name and entry of the command or proc that is being given its options or arguments."""
    heads = [match] if (match := _HEAD.match(statement)) else []
    if match and (inner := _HEAD.match(statement[match.end() :].lstrip())) and inner["owner"]:
        heads.insert(0, inner)
    for head in heads:
        name, rest = head["name"].lower(), head.string[head.end() :]
        if not head["owner"]:
            return name, registry.find("command", name), rest
        kind = _kind(interpreter, head["owner"], heads[-1]["name"].lower())
        if kind and (entry := registry.find("proc", name, kind)):
            return name, entry, rest
    return "", None, ""


def _kind(interpreter: Interpreter, owner: str, command: str) -> str:
    """The type of an object, even of one that the line is only now declaring."""
    declaration = registry.find("command", command)
    if found := interpreter.find(owner):
        return found.kind
    if command == "help" and owner.lower() in registry.object_types():
        return owner.lower()
    return declaration.declares if declaration else ""


def _opens(arguments: str) -> bool:
    return arguments.lstrip().startswith("(")


def _takes_file(entry: Entry, arguments: str) -> bool:
    is_first_argument = not arguments.strip() or not arguments[-1].isspace()
    return is_first_argument and bool(_NAMES_A_FILE.search(re.sub(r"\(.*?\)", "", entry.syntax)))


def _options(interpreter: Interpreter, entry: Entry, before: str) -> Iterator[Choice]:
    if not before.rstrip().endswith(("(", ",")):  # the value of an option
        yield from _objects(interpreter)
        return
    given = re.findall(r"\w+=?", before.rpartition("(")[2].lower())
    yield from (Choice(option, about) for option, about in entry.options.items() if option not in given)


def _after_dot(interpreter: Interpreter, owner: str, leading: str) -> list[Choice]:
    command = leading.partition("(")[0].strip()
    kind = _kind(interpreter, owner, command)
    if not kind:
        return []
    entry = registry.find("command", command)
    takes_view = entry is not None and (
        entry.declares == kind or entry.name in ("show", "freeze", "do", "help")
    )
    procs = _entries("proc", kind) if takes_view or not leading else []
    return [*procs, *_entries("member", kind)]


def _arguments(interpreter: Interpreter, command: str, before: str, word: str) -> list[Choice]:
    if before.lower().split() == ["call"]:
        return [Choice(name, "subroutine") for name in sorted(interpreter.runner.subroutines)]
    if command == "help":
        return [*map(Choice, sorted(topics()))]
    if command in ("pageselect", "pagedelete", "pagerename"):
        return [Choice(page.name, "page") for page in interpreter.workfile.pages]
    if command in ("wfselect", "wfclose"):
        return [Choice(workfile.name, "workfile") for workfile in interpreter.workfiles]
    if page := re.search(r"(?:[\w$]+::)?[\w$]+\\$", before):
        objects = interpreter.split_name(page.group())[0].objects
        return [Choice(name, item.kind) for name, item in sorted(objects.items())]
    keywords = {"smpl": _SAMPLE_WORDS, "sample": _SAMPLE_WORDS, "append": _SPECIFICATION_WORDS}
    functions = [*map(Choice, keywords.get(command, ())), *_entries("function")] if word else []
    return [*_objects(interpreter), *functions]


def _entries(kind: str, owner: str = "") -> list[Choice]:
    names = sorted(set(registry.names(kind, owner)))
    return [Choice(name, summary(registry.lookup(kind, name, owner))) for name in names]


def _objects(interpreter: Interpreter) -> list[Choice]:
    objects = interpreter.page.objects if interpreter.workfiles else {}
    return [Choice(name, item.kind) for name, item in sorted(objects.items())]


def _variables(interpreter: Interpreter) -> list[Choice]:
    return [
        Choice(name, value[:40] if isinstance(value, str) else f"{value:.10g}")
        for name, value in sorted(interpreter.variables.items())
    ]


def _paths(interpreter: Interpreter, typed: str, *, quoted: bool) -> tuple[str, list[Choice]]:
    """Outside quotes, a name with a blank in it brings them, and so replaces the whole path."""
    start = re.split(r"[\\/]", typed)[-1]
    folder = typed[: len(typed) - len(start)]
    with os.scandir(paths.resolve(folder or ".", interpreter.directory)) as found:
        names = sorted(each.name + ("/" if each.is_dir() else "") for each in found)
    names = [name for name in names if name.lower().startswith(start.lower()) and (start or name[0] != ".")]
    if quoted or not any(" " in name for name in names):
        return start, [Choice(name) for name in names]
    return typed, [
        Choice(f'"{folder}{name}' + '"' * (name[-1] != "/"), label=folder + name) for name in names
    ]
