"""What a program can ask about itself and its computer: options, paths, files, errors and time."""

from __future__ import annotations

import os
import time
from pathlib import Path

from evlite.errors import EvliteError
from evlite.functions.arguments import one_of
from evlite.language import paths
from evlite.language.words import quote_if_needed, unquote
from evlite.runtime.context import Context
from evlite.runtime.registry import function

EVIEWS_VERSION = 14  # the version whose language evlite follows


def _options(context: Context) -> list[str]:
    return context.programs[-1].options if context.programs else []


@function("@option", example="@option(1)")
def option(context: Context, position: int) -> str:
    """One of the options in `exec program(options)`, or "" if there are fewer."""
    options = _options(context)
    return options[position - 1] if 1 <= position <= len(options) else ""


@function("@hasoption", example='@hasoption("verbose")')
def has_option(context: Context, name: str) -> bool:
    """1 if the program was given this option, in any letter case."""
    return name.strip().lower() in map(str.lower, _options(context))


@function("@equaloption", example='@equaloption("k")')
def equal_option(context: Context, name: str) -> str:
    """The text after `name=` among the program's options, or ""."""
    pairs = (option.partition("=") for option in _options(context))
    return next((unquote(value) for key, _, value in pairs if key.strip().lower() == name.lower()), "")


def _folder_text(folder: Path) -> str:
    """With the closing separator that programs rely on when they add a file's name."""
    return os.path.join(folder, "")


@function("@runpath", example='@runpath + "data.csv"')
def run_path(context: Context) -> str:
    """The folder of the outermost running program. At a prompt, the default directory."""
    return _folder_text(context.programs[0].path.parent if context.programs else context.directory)


@function("@runname", example="@runname")
def run_name(context: Context) -> str:
    """The name of the outermost running program, without its folder or extension."""
    return context.programs[0].path.stem if context.programs else ""


@function("@linepath", example="@linepath")
def line_path(context: Context) -> str:
    """The folder of the file that holds this line, which may be included or run by `exec`."""
    if context.line is None or not os.path.isfile(context.line.file):
        return run_path(context)
    return _folder_text(Path(context.line.file).absolute().parent)


@function("@datapath", example="@datapath")
def data_path(context: Context) -> str:
    """The default directory, which `cd` sets."""
    return _folder_text(context.directory)


@function("@evpath", example="@evpath")
def own_path() -> str:
    """The folder in which evlite is installed."""
    return _folder_text(Path(__file__).parents[1])


@function("@temppath", example="@temppath")
def temporary_path() -> str:
    """The system's folder for temporary files."""
    import tempfile

    return _folder_text(Path(tempfile.gettempdir()))


def _candidates(context: Context, text: str) -> list[Path]:
    return [paths.resolve(unquote(text), folder) for folder in context.input_folders] if text.strip() else []


@function("@fileexist", example='@fileexist("data.csv")')
def file_exists(context: Context, path: str) -> bool:
    """1 if the file exists. A .wf1 or .wf2 also counts if `wfsave` wrote an .evwf in its place."""
    found = _candidates(context, path)
    saved = [each.with_suffix(".evwf") for each in found if each.suffix.lower() in (".wf1", ".wf2")]
    return any(map(os.path.isfile, found + saved))


@function("@folderexist", example='@folderexist("out")')
def folder_exists(context: Context, path: str) -> bool:
    """1 if the folder exists."""
    return any(map(os.path.isdir, _candidates(context, path)))


@function("@wdir", example='@wdir(".")')
def directory_listing(context: Context, path: str, which: str = "f") -> str:
    """The files ("f") or folders ("d") in a folder, as a sorted word list. Names with blanks are quoted.

    With "fd" it lists both, and a backslash follows each folder.
    """
    which = one_of(which, ("f", "d", "fd"), "a choice of files or folders")
    folder = next(filter(os.path.isdir, _candidates(context, path or ".")), None)
    if folder is None:
        raise EvliteError(f"Folder not found: {path}", "Test for it with @folderexist.")
    names = [
        e.name + "\\" * (e.is_dir() and which == "fd") for e in folder.iterdir() if "fd"[e.is_dir()] in which
    ]
    return " ".join(map(quote_if_needed, sorted(names, key=str.lower)))


@function("@env", example='@env("username")')
def environment_variable(name: str) -> str:
    """An environment variable, or "" if it is not set. As on Windows, letter case does not matter."""
    caseless = {key.lower(): value for key, value in os.environ.items()}
    return os.environ.get(name, caseless.get(name.lower(), ""))


@function("@vernum", example="@vernum")
def version_number() -> int:
    """The version of EViews whose language evlite follows."""
    return EVIEWS_VERSION


@function("@verstr", example="@verstr")
def version_name() -> str:
    """The product's name: "evlite"."""
    return "evlite"


@function("@errorcount", example="@errorcount")
def error_count(context: Context) -> int:
    """The number of errors counted so far. See `setmaxerrs`."""
    return context.errors.count


@function("@maxerrcount", "@maxerrs", example="@maxerrcount")
def error_limit(context: Context) -> int:
    """The number of errors that ends the program."""
    return context.errors.limit


@function("@lasterrstr", example="@lasterrstr")
def last_error_text(context: Context) -> str:
    """The error of the previous line, or "" if it succeeded."""
    error = context.errors.last
    return f'{error.problem.removesuffix(".")} in "{error.text.upper()}".' if error else ""


@function("@lasterrnum", example="@lasterrnum")
def last_error_number(context: Context) -> bool:
    """1 if the previous line failed, and 0 if it succeeded."""
    return context.errors.last is not None


@function("@toc", example="@toc")
def elapsed(context: Context) -> float:
    """The seconds since `tic`, or else since the session began."""
    return time.perf_counter() - context.timer_start
