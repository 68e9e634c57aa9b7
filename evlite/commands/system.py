"""Commands that reach the operating system."""

from __future__ import annotations

import os
import time
from typing import Any

from evlite.errors import EvliteError, did_you_mean
from evlite.language import paths
from evlite.language.encoding import decode
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command

_CONSOLE_CODE_PAGE = "oem" if os.name == "nt" else ""


@command("cd", "chdir", syntax="cd folder", example='cd ".."', free_text=True)
def change_directory(context: Context, call: Call) -> None:
    """Set the default directory, where files are read and written. With no folder, show it."""
    text = call.sentence
    if not text:
        context.console.write(str(context.directory))
        return
    bases = [context.directory, *(program.path.parent for program in context.programs[-1:])]
    folders = [paths.resolve(text, base) for base in bases]
    found = next(filter(os.path.isdir, folders), None)
    if found is None:
        parent = folders[0].parent
        close = did_you_mean(folders[0].name, os.listdir(parent)) if os.path.isdir(parent) else ""
        hint = "That is a Windows path." if paths.is_foreign(text) else close
        raise EvliteError(
            f"Folder not found: {text}", f"{hint} For the program's own, write: cd @runpath".strip()
        )
    context.directory = found


@command(
    "shell",
    syntax="shell(options) command",
    example="shell(out=listing) dir",
    options={
        "out=": "a table to receive the output, a line to a row",
        "t=": "the most milliseconds to wait; 0 does not wait",
        "exit=": "the status of success; any other is an error",
        **dict.fromkeys(("h", "n", "m", "hidden", "normal", "minimized"), "no effect: no window is opened"),
    },
)
def shell(context: Context, call: Call) -> None:
    """Run a command of the operating system in the default directory. It needs `--allow-shell`."""
    import subprocess

    if not context.allow_shell:
        raise shell_refusal()
    if not call.raw:
        raise call.usage_error("shell needs a command.")
    name, limit = call.option("out"), call.integer("t", 0) / 1000 or None
    if name:
        context.existing(name, Table)
        context.store(name, Table())
    line = call.sentence if len(call.words) == 1 else call.text
    settings: Any = {"shell": True, "cwd": context.directory, "stdin": subprocess.DEVNULL}
    if call.option("t") and limit is None:
        subprocess.Popen(line, stdout=subprocess.DEVNULL, **settings)
        return
    try:
        done = subprocess.run(line, capture_output=True, timeout=limit, **settings)
    except subprocess.TimeoutExpired:
        raise EvliteError("The shell command ran out of time.", "Raise t=, in milliseconds.") from None
    if done.stderr.strip():
        context.console.warn(_output_text(done.stderr).rstrip())
    if call.option("exit") and done.returncode != call.integer("exit", 0):
        raise EvliteError(
            f"The shell command ended with status {done.returncode}, not {call.option('exit')}."
        )
    if done.returncode and not call.option("exit"):
        context.warn(f"The shell command ended with status {done.returncode}.")
    for text in _output_text(done.stdout).splitlines():
        (context.get_as(name, Table).add_row if name else context.console.write)(text)


def _output_text(data: bytes) -> str:
    """cmd.exe writes in the console's code page, such as 850, which is not that of files."""
    return decode(data, otherwise=_CONSOLE_CODE_PAGE)


def shell_refusal() -> EvliteError:
    return EvliteError(
        "shell is switched off, because it lets a program do anything on this computer.",
        "If you trust the program, run it with --allow-shell.",
    )


@command("tic", syntax="tic", example="tic")
def start_timer(context: Context, call: Call) -> None:
    """Start the timer that `toc` and `@toc` read."""
    context.timer_start = time.perf_counter()


@command("toc", syntax="toc", example="toc")
def show_timer(context: Context, call: Call) -> None:
    """Report the seconds since `tic`."""
    context.console.note(f"Elapsed time: {time.perf_counter() - context.timer_start:.3f} seconds")


@command("sleep", syntax="sleep milliseconds", example="sleep 500", free_text=True)
def sleep(context: Context, call: Call) -> None:
    """Wait, by default for five seconds."""
    milliseconds = context.number(call.raw or "5000")
    if not 0 <= milliseconds < 2**31:
        raise call.usage_error("The time to wait must be a number of milliseconds, 0 or more.")
    time.sleep(milliseconds / 1000)
