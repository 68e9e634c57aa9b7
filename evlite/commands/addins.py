"""Add-ins: programs that serve as commands and procs.

`addin` registers one for the session. Those in the add-ins folder need no registering: when a name is
unknown, the `addin` lines of the programs there are read, so unpacking an add-in there installs it.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from evlite.errors import EvliteError, did_you_mean
from evlite.language.paths import find_file
from evlite.language.source import logical_lines, read_program
from evlite.language.statements import Command, parse_statement
from evlite.language.words import unquote
from evlite.objects.matrix import MATRIX_KINDS
from evlite.runtime import registry, vocabulary
from evlite.runtime.call import Call, parse_options
from evlite.runtime.context import Context
from evlite.runtime.records import AddIns
from evlite.runtime.registry import command, function

_OPTIONS = {"proc=": "the name to call it by", "type=": "the type of object that it is a proc of"}
_DESCRIPTIONS = dict.fromkeys(("menu=", "desc=", "docs=", "version=", "url=", "nowarn"), "no effect")


def addins_folder() -> Path:
    return Path(os.environ.get("EVLITE_ADDINS") or Path.home() / "Documents" / "EViews Addins").absolute()


def program_file(text: str, folders: list[Path]) -> Path:
    """A program in one of the folders or else in the add-ins folder, for which `<addins>` stands."""
    text = re.sub("^<addins>", lambda _: str(addins_folder()), text, flags=re.IGNORECASE)
    with suppress(EvliteError):
        return find_file(text, [*folders, addins_folder()], (".prg",))
    return find_file(text, folders, (".prg",))  # its error does not name a folder that few people have


def keys_for(name: str, kind: str) -> list[tuple[str, str]]:
    """(object type, name) for each use that `proc=` and `type=` allow. A command's type is ""."""
    name, kind = name.lower(), kind.lower().removeprefix("global")
    kinds = {owner for _, owner, _ in vocabulary.documented()} - {"sample"}
    if kind not in kinds:
        raise EvliteError(f"type={kind} is no type of object that takes add-ins.", did_you_mean(kind, kinds))
    if name and not re.fullmatch(r"(?!\d)\w+", name):
        raise EvliteError(f'"{name}" cannot name an add-in.', "Use letters, digits and underscores.")
    if not kind and (registry.find("command", name) or ("command", "", name) in vocabulary.documented()):
        raise EvliteError(f"{name.upper()} is already a command.", "Give the add-in another proc= name.")
    matrices = MATRIX_KINDS.split()
    return [(each, name) for each in (matrices if kind in matrices else [kind]) if name]


def registered_by(path: Path) -> AddIns:
    """What a program's `addin` lines would register, read without running it."""
    found: AddIns = {}
    for line in _addin_lines(path):
        with suppress(EvliteError):  # the line is built by substitution, or running it will tell
            statement = parse_statement(line)
            if isinstance(statement, Command):
                given = parse_options(statement.options, registry.lookup("command", "addin")).given
                keys = keys_for(given.get("proc=", ""), given.get("type=", ""))
                found |= dict.fromkeys(keys, program_file(unquote(statement.arguments), [path.parent]))
    return found


def _addin_lines(path: Path) -> Iterator[str]:
    with suppress(EvliteError):
        text = read_program(path)
        if "addin" in text.lower():
            yield from (each.text for each in logical_lines(text, "") if re.match(r"(?i)addin\b", each.text))


def installed() -> AddIns:
    """The add-ins in the add-ins folder and its subfolders."""
    folder = addins_folder()
    programs = sorted(
        each for each in (*folder.glob("*"), *folder.glob("*/*")) if each.suffix.lower() == ".prg"
    )
    return {key: path for program in programs for key, path in registered_by(program).items()}


def find_addin(context: Context, kind: str, name: str) -> Path | None:
    if (kind, name) not in context.addins and (path := installed().get((kind, name))):
        context.addins[kind, name] = path
    return context.addins.get((kind, name))


def _named_program(context: Context, call: Call) -> Path:
    beside = [Path(context.line.file).absolute().parent] if context.line and context.programs else []
    return program_file(call.sentence, [*beside, *context.input_folders])


@command(
    "addin",
    syntax="addin(proc=name[, type=object type]) program",
    example="addin(proc=trim, type=series) .\\trim.prg",
    options=_OPTIONS | _DESCRIPTIONS,
)
def register(context: Context, call: Call) -> None:
    """Make a program a command, or a proc of one type of object, for the rest of the session.

    The program gets its arguments and options as from `exec`. In a proc, `_this` is the object.
    """
    if not call.raw:
        raise call.usage_error("addin needs a program.")
    keys = keys_for(call.option("proc"), call.option("type"))
    context.addins |= dict.fromkeys(keys, _named_program(context, call))


@command(
    "deleteaddin", syntax="deleteaddin(options) [program]", example="deleteaddin(proc=trim)", options=_OPTIONS
)
def unregister(context: Context, call: Call) -> None:
    """Undo `addin`, by the add-in's name or by its program."""
    name, kind = call.option("proc").lower(), call.option("type")
    if not name and not call.raw:
        raise call.usage_error("deleteaddin needs proc= or a program.")
    path = _named_program(context, call) if call.raw else None
    chosen = [
        key
        for key, program in (installed() | context.addins).items()
        if program and path in (None, program) and name in ("", key[1])
        if not kind or key in keys_for(key[1], kind)
    ]
    if not chosen:
        raise EvliteError(f"No add-in {name or call.sentence} is registered.")
    context.addins |= dict.fromkeys(chosen)


@function("@addinspath", example="@addinspath")
def addins_path() -> str:
    """The add-ins folder: EVLITE_ADDINS if that is set, or else Documents/EViews Addins."""
    return os.path.join(addins_folder(), "")


@function("@getthistype", example="@getthistype")
def this_type(context: Context) -> str:
    """The type of the object `_this`, in capitals, or "NONE"."""
    found = context.find("_this")
    return "NONE" if found is None else found.kind.upper()
