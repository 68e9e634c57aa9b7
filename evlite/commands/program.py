"""Commands that steer a running program: running others, stopping, and counting errors."""

from __future__ import annotations

import re
from typing import NamedTuple

from evlite.commands.addins import program_file
from evlite.errors import EvliteError, unsupported
from evlite.language.parser import parse_expression
from evlite.language.tree import quote
from evlite.language.words import STRING, split_commas, take_brackets, unquote
from evlite.runtime.call import Call
from evlite.runtime.context import Context, StopProgram
from evlite.runtime.registry import command

_WORD = re.compile(rf'(?:{STRING}|[^\s"])+')
_TARGET = re.compile(rf"({STRING}|[^\s(]+)\s*(.*)")


class Invocation(NamedTuple):
    """What `exec(switches) file(options) arguments` says."""

    switches: list[str]
    file: str
    options: list[str]
    arguments: list[str]


def parse_invocation(text: str) -> Invocation:
    switches, text = _bracketed(text)
    target = _TARGET.fullmatch(text)
    if target is None:
        raise EvliteError("The name of a program is missing.", "Write: exec name(options) arguments")
    options, arguments = _bracketed(target.group(2))
    return Invocation(switches, unquote(target.group(1)), options, [*map(unquote, _WORD.findall(arguments))])


def _bracketed(text: str) -> tuple[list[str], str]:
    inside, rest = (take_brackets(text) if text.startswith("(") else None) or ("", text)
    return [*map(unquote, split_commas(inside))], rest.strip()


def _run_other(context: Context, call: Call) -> None:
    is_sum = re.match(r"[%@][\w$]+\s*\+", call.raw)  # exec %folder + "step1.prg"
    invocation = parse_invocation(quote(context.string(call.raw)) if is_sum else call.text)
    errors, limit, this = context.errors, None, ""
    for switch in map(str.lower, invocation.switches):
        if switch.isdecimal():
            limit = _count(context, switch, least=1)
        elif switch == "ver4":
            raise _version_4()
        elif switch.replace(" ", "").startswith("this="):
            this = unquote(switch.partition("=")[2])
        elif switch not in ("q", "quiet", "v", "verbose", "ver5", "c", ""):
            call.pass_over(switch)
    beside = [program.path.parent for program in context.programs[-1:]] if call.entry.name == "exec" else []
    path = program_file(invocation.file, [*beside, *context.input_folders])
    outer_limit, errors.limit = errors.limit, limit or errors.limit
    try:
        context.run_program(path, invocation.arguments, invocation.options, this)
    finally:
        if limit:
            errors.limit = outer_limit


@command(
    "exec",
    syntax="exec[(error limit, this=object)] program[(options)] [argument ...]",
    example='exec .\\estimate(k=4) uk "1990q1 2019q4"',
    free_text=True,
)
def exec_program(context: Context, call: Call) -> None:
    """Run another program, then carry on. It shares the workfiles, but has its own ! and % variables.

    It is sought beside the running program, then in the default directory and the add-ins folder. The
    arguments become %0, %1 and so on, and `@option`, `@hasoption` and `@equaloption` read the options.
    """
    _run_other(context, call)


@command(
    "run",
    syntax="run[(error limit)] program[(options)] [argument ...]",
    example="run estimate uk",
    free_text=True,
)
def run_program(context: Context, call: Call) -> None:
    """Run another program in place of this one, which does not resume. To come back, use `exec`."""
    _run_other(context, call)
    raise StopProgram


@command("stop", "exit", syntax="stop", example="stop")
def stop(context: Context, call: Call) -> None:
    """End the program, and any program that is running it."""
    raise StopProgram


@command("mode", syntax="mode quiet | verbose | ver5", example="mode quiet")
def mode(context: Context, call: Call) -> None:
    """Accepted for EViews' sake: evlite never slows down to update a screen. `mode ver4` is refused."""
    for word in map(str.lower, call.words or [""]):
        if word == "ver4":
            raise _version_4()
        if word not in ("quiet", "verbose", "ver5"):
            raise call.usage_error(f'"{word}" is not a mode.')


def _version_4() -> EvliteError:
    hint = 'Write {%x} where a string stands for a name, and %x in place of "%x". Then remove ver4.'
    return unsupported("Version 4 substitution", hint)


def _count(context: Context, text: str, least: int) -> int:
    number = context.number(text)
    if not number >= least:
        raise EvliteError(f"The number of errors must be {least} or more, and not NA.")
    return int(number)


@command(
    "setmaxerrs", syntax="setmaxerrs count", example="setmaxerrs 100", free_text=True, reads=parse_expression
)
def set_error_limit(context: Context, call: Call) -> None:
    """Set how many errors end the program. Until then a line that fails is counted and skipped.

    Something that evlite does not support always ends the program, since EViews would have run it.
    """
    context.errors.limit = max(_count(context, call.raw, least=0), 1)


@command(
    "seterrcount", syntax="seterrcount count", example="seterrcount 0", free_text=True, reads=parse_expression
)
def set_error_count(context: Context, call: Call) -> None:
    """Set the number of errors counted so far."""
    context.errors.count = _count(context, call.raw, least=0)


@command("clearerrs", syntax="clearerrs", example="clearerrs")
def clear_errors(context: Context, call: Call) -> None:
    """Set the number of errors counted so far to 0."""
    call.expect_no_arguments()
    context.errors.count = 0


@command("seterr", syntax="seterr text", example='seterr "The sample is too short"', free_text=True)
def raise_error(context: Context, call: Call) -> None:
    """Raise an error with this message."""
    raise EvliteError(call.sentence or "The program raised an error.")
