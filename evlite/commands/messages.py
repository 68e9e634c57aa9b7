"""What a program tells its user: the log, the status line and redirected output."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from evlite.language.substitution import substitute
from evlite.language.words import take_brackets
from evlite.objects.declaration import declare
from evlite.objects.spool import Spool
from evlite.objects.text import Text
from evlite.objects.values import to_number
from evlite.runtime.call import Call, parse_options
from evlite.runtime.context import Context
from evlite.runtime.numbers import format_number
from evlite.runtime.registry import command
from evlite.workfile.page import check_name

# For each of logmode's words, the kinds of message that it switches.
_KINDS = {
    **dict.fromkeys(("l", "logmsg"), {"logmsg"}),
    **dict.fromkeys(("s", "statusline"), {"statusline"}),
    **dict.fromkeys(("e", "error"), {"error"}),
    "all": {"logmsg", "statusline", "error"},
}
_WINDOW_MODES = ("p", "program", "hideprogline", "showprogline", "addin", "debug", "off")
_LOG_NAME = {"name=": "the log, if not the current one"}
_LOG_FILE = {"filename=": "the log's file"}


def _log_file(context: Context, call: Call) -> Path | None:
    return context.output_path(call.option("filename"), ".txt") if call.option("filename") else None


@command(
    "logmode",
    syntax="logmode(options) [+|-]kind ...",
    example="logmode logmsg -error",
    options={
        "name=": "the log that messages go to from now on",
        **_LOG_FILE,
        "autosave=": "on writes each message to the file as well",
        "clear": "empty the log",
        "clearfile": "empty the file",
        "timestamp": "put the time before each message that is kept",
        "ts": "the same",
    },
    cosmetic=True,
)
def log_mode(context: Context, call: Call) -> None:
    """Choose what the log keeps for `logsave`: logmsg (l), statusline (s), error (e) or all.

    A minus sign leaves a kind out. At first the log keeps what `logmsg` writes.
    """
    log = context.log
    log.file = _log_file(context, call) or log.file
    log.saves = call.choice("autosave", ("off", "on"), "on" if log.saves else "off") == "on"
    if log.saves and log.file is None:
        log.file = context.output_path(context.programs[0].path.stem if context.programs else "log", ".txt")
    log.current = call.option("name", default=log.current).lower()
    log.stamps |= call.flag("timestamp", "ts")
    if call.flag("clear"):
        log.lines().clear()
    if call.flag("clearfile") and log.file:
        log.file.write_bytes(b"")
    for word in " ".join(call.words).lower().replace(",", " ").split():
        kind = word.lstrip("+-")
        if kind not in _KINDS:
            if kind not in _WINDOW_MODES:
                context.warn(f"logmode {word} is not known, and is ignored.")
        elif word.startswith("-"):
            context.log.kinds -= _KINDS[kind]
        else:
            context.log.kinds |= _KINDS[kind]


@command(
    "logmsg",
    syntax="logmsg[(options)] text",
    example="logmsg Estimating {%country}",
    options=_LOG_NAME | {"filename=": "add the line to this file too"},
    free_text=True,
)
def log_message(context: Context, call: Call) -> None:
    """Write a line to the log and to standard output, unless `logmode -logmsg` is in force."""
    if re.match(r"(?i)\(\s*(file)?name\s*=", call.raw) and (parts := take_brackets(call.raw)):
        options = parse_options(substitute(parts[0], context.variables, strict=False), call.entry)
        call = replace(call, options=options, raw=parts[1].strip())
    if context.log.keep("logmsg", text := call.sentence, call.option("name"), _log_file(context, call)):
        context.console.write(text)


@command("logeval", syntax="logeval expression", example="logeval @mean(x)", free_text=True)
def log_value(context: Context, call: Call) -> None:
    """Write the value of an expression to the log."""
    value = context.evaluate(call.raw)
    text = value if isinstance(value, str) else format_number(to_number(value))
    if context.log.keep("logmsg", text):
        context.console.write(text)


@command("logclear", syntax="logclear(options)", example="logclear", options=_LOG_NAME | _LOG_FILE)
def clear_log(context: Context, call: Call) -> None:
    """Empty the log, and its file if that is named."""
    context.log.lines(call.option("name")).clear()
    if (path := _log_file(context, call)) and path.exists():
        path.write_bytes(b"")


@command("logclose", syntax="logclose [name ... | @all]", example="logclose", free_text=True)
def close_log(context: Context, call: Call) -> None:
    """End logs. Later messages start new ones."""
    log = context.log
    for name in list(log.logs) if call.raw.lower() == "@all" else call.words or [""]:
        log.logs.pop(name.lower() or log.current, None)


@command(
    "logsave",
    syntax="logsave(options) file",
    example="logsave run1.txt",
    options={
        "type=": "text, rtf, or textobj for a text object",
        "t=": "the same",
        "append": "add to the text",
        **_LOG_NAME,
    },
)
def save_log(context: Context, call: Call) -> None:
    """Write the log to a file or a text object."""
    if not call.raw:
        raise call.usage_error("logsave needs a file.")
    target, lines = call.sentence, context.log.lines(call.option("name"))
    implied = "rtf" if target.lower().endswith(".rtf") else "text"
    kind = call.choice("t" if call.option("t") else "type", ("text", "txt", "rtf", "textobj"), implied)
    if kind == "textobj":
        old = context.existing(target, Text)
        context.store(target, Text([*(old.lines if old and call.flag("append") else []), *lines]))
    elif kind == "rtf":
        from evlite.formats.documents.writer import write_document

        write_document(context.output_path(target, ".rtf"), "rtf", [Text(lines)])
    else:
        path = context.output_path(target, ".txt")
        with path.open("a" if call.flag("append") else "w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for line in lines)


@command(
    "statusline",
    "commandcap",
    syntax="statusline text",
    example="statusline Fitting model !i",
    free_text=True,
)
def status_line(context: Context, call: Call) -> None:
    """Report progress on standard error. `--quiet` hides it."""
    if text := call.sentence:
        context.log.keep("statusline", text)
        context.console.note(text)


@command(
    "output",
    syntax="output(options) name | output off",
    example="output(t) results.txt",
    options={
        "t": "to a text file; graphs stay on the console",
        "f": "to new objects, name01, name02 and so on (the default)",
        "r": "as t, with a warning that it is not RTF",
        "s": "to a spool",
        "o": "empty the file first",
        "c": "no effect: there is no command log",
        "g": "no effect",
    },
)
def redirect_output(context: Context, call: Call) -> None:
    """Send what `print`, the `p` option and `pon` print to objects, a text file or a spool."""
    printer, target = context.printer, call.sentence
    if target.lower() in ("off", ""):
        printer.file, printer.spool, printer.base_name = None, "", ""
    elif call.flag("s"):
        declare(context, target, Spool, Spool)
        printer.file, printer.spool, printer.base_name = None, target, ""
    elif target.isidentifier() and not call.flag("t", "r", "o"):
        check_name(f"{target}01")
        printer.file, printer.spool, printer.base_name = None, "", target
    else:
        path = context.output_path(target, ".txt")
        if call.flag("r"):
            path = path.with_suffix(".txt")
            context.warn(f"evlite cannot print to RTF. It writes plain text to {path.name}.")
        path.open("w" if call.flag("o") else "a", encoding="utf-8").close()
        printer.file, printer.spool, printer.base_name = path, "", ""


@command("pon", syntax="pon", example="pon")
def print_on(context: Context, call: Call) -> None:
    """Print every view and estimation result from here on. `output` says where."""
    context.printer.prints_all = True


@command("poff", syntax="poff", example="poff")
def print_off(context: Context, call: Call) -> None:
    """Undo `pon`."""
    context.printer.prints_all = False
