"""Values that a program keeps between runs, in an .ini file."""

from __future__ import annotations

import re
from configparser import ConfigParser, Error
from pathlib import Path

from evlite.errors import EvliteError
from evlite.language import paths
from evlite.language.encoding import decode
from evlite.language.words import unquote
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, function

_KEY = r"(?:\[([^\]\r\n]+)\])?\s*([^\s=\[\]#;]+)"


def _path(context: Context, file: str) -> Path:
    """Beside the running program, and by default named after it."""
    program = context.programs[-1].path if context.programs else context.directory / "untitled"
    return paths.resolve(file, program.parent) if file else program.with_suffix(".ini")


def _settings(path: Path) -> ConfigParser:
    settings = ConfigParser(interpolation=None, strict=False, delimiters=("=",), default_section="\0")
    try:
        settings.read_string(decode(path.read_bytes()) if path.is_file() else "")
    except Error:
        raise EvliteError(f"{path.name} is not an .ini file.", "It needs [section] and name=value.") from None
    return settings


def _section(settings: ConfigParser, written: str | None) -> str:
    name = written or "default"
    return next((each for each in settings.sections() if each.lower() == name.lower()), name)


@command(
    "saveprgini",
    syntax="saveprgini(file=name) [section]name value",
    example="saveprgini [model]lags 4",
    options={"file=": "the file, by default the program's name with .ini"},
)
def save_setting(context: Context, call: Call) -> None:
    """Keep a number or string in an .ini file beside the program. @loadprgini reads it."""
    match = re.fullmatch(_KEY + r"\s+(.*)", call.text)
    if match is None:
        raise call.usage_error("saveprgini needs a name and a value.")
    path = _path(context, call.option("file"))
    settings = _settings(path)
    settings.read_dict({_section(settings, match[1]): {match[2]: unquote(match[3])}})
    with path.open("w", encoding="utf-8") as file:
        settings.write(file, space_around_delimiters=False)


@function("@loadprgini", example='@loadprgini("[model]lags")')
def load_setting(context: Context, name: str, file: str = "") -> str:
    """A value that `saveprgini` kept, or "" if there is none."""
    match, settings = re.fullmatch(_KEY, name.strip()), _settings(_path(context, file))
    return settings.get(_section(settings, match[1]), match[2], fallback="") if match else ""
