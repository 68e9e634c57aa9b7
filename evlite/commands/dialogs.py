"""The @ui functions. They ask in a terminal, and anywhere else keep their defaults and say so."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from evlite.errors import EvliteError, did_you_mean
from evlite.language.tree import Name, Node, Variable
from evlite.language.words import STRING, unquote
from evlite.objects.matrix import Matrix, Vector
from evlite.objects.scalar import Scalar, String
from evlite.objects.values import to_number
from evlite.runtime.context import Context
from evlite.runtime.registry import function

CANCEL, OK, YES, NO = -1, 0, 1, 2
EDIT_LENGTH = 32
MOST_REPEATS = 1000  # of one dialog with the same defaults, before it counts as waiting for an answer

Answer = float | str | list[int]

# How many arguments follow each keyword of @uidialog. An edit field may have a length as well.
_ARGUMENTS = {"edit": 2, "list": 3, "radio": 3, "check": 2, "colbreak": 0}
_ARGUMENTS |= dict.fromkeys(("text", "caption", "button", "buttonc", "setoc"), 1)
_BUTTONS = {
    "O": {"OK": OK},
    "OC": {"OK": OK, "Cancel": CANCEL},
    "YN": {"Yes": YES, "No": NO},
    "YNC": {"Yes": YES, "No": NO, "Cancel": CANCEL},
}


@dataclass
class Field:
    """One question. `read` turns what is typed into a value, or gives None to ask again."""

    target: Node
    prompt: str
    value: Answer
    shown: str  # the value, as a person would type it
    read: Callable[[str], Answer | None]
    choices: Sequence[str] = ()


@dataclass
class Dialog:
    parts: list[Field | str]  # a string is text to show
    buttons: dict[str, int] = field(default_factory=lambda: dict(_BUTTONS["OC"]))
    discarding: set[int] = field(default_factory=lambda: {CANCEL})
    confirms: bool = False  # a button is chosen after the questions

    @property
    def fields(self) -> list[Field]:
        return [part for part in self.parts if isinstance(part, Field)]


def _position(typed: str, choices: Sequence[str]) -> int | None:
    """Counted from 1: the choice with that text, that number, or the only one that begins so."""
    names, typed = [choice.lower() for choice in choices], typed.strip().lower()
    if typed in names:
        return names.index(typed) + 1
    if typed.isdecimal() and len(typed) < 9 and 1 <= int(typed) <= len(names):
        return int(typed)
    starting = [index for index, name in enumerate(names, 1) if name.startswith(typed)]
    return starting[0] if len(starting) == 1 else None


def _current(context: Context, target: Node) -> float | str:
    if isinstance(target, Variable):  # it need not have been set
        return context.variables.get(target.name, "" if target.name[0] == "%" else 0.0)
    value = context.evaluate(target)
    value = value.value if isinstance(value, Scalar | String) else value
    return value if isinstance(value, str) else to_number(value)


def _choices(context: Context, items: Node) -> list[str]:
    return [unquote(word) for word in re.findall(rf"{STRING}|\S+", context.string(items))] or [""]


def _edit(context: Context, target: Node, prompt: str, length: float | None) -> Field:
    value = _current(context, target)
    if not isinstance(value, str):
        raise EvliteError(f"An edit field holds text, but {target} is a number.", "Use a % variable.")
    limit = int(length) if length and length >= 1 else None
    return Field(target, prompt, value, value, lambda typed: unquote(typed)[:limit])


def _one_of(context: Context, target: Node, prompt: Node, items: Node) -> Field:
    choices, value = _choices(context, items), _current(context, target)

    def read(typed: str) -> Answer | None:
        position = _position(typed, choices)
        return position and (choices[position - 1] if isinstance(value, str) else float(position))

    keys: list[float | str] = [
        each.lower() if isinstance(value, str) else n for n, each in enumerate(choices, 1)
    ]
    key = value.lower() if isinstance(value, str) else value
    first = keys.index(key) if key in keys else 0
    default = choices[first] if isinstance(value, str) else first + 1.0
    return Field(target, context.string(prompt), default, choices[first], read, choices)


def _check_box(context: Context, target: Node, prompt: Node) -> Field:
    ticked = to_number(_current(context, target)) > 0
    answers = dict.fromkeys(("y", "yes", "1"), 1.0) | dict.fromkeys(("n", "no", "0"), 0.0)
    question, shown = f"{context.string(prompt)} (y/n)", "y" if ticked else "n"
    return Field(target, question, float(ticked), shown, lambda typed: answers.get(typed.lower()))


def _store(context: Context, target: Node, value: Answer) -> None:
    if isinstance(value, list):
        context.store(str(target), Vector(np.array(value or [-1], dtype=float)[:, None]))
    elif isinstance(target, Variable):
        context.variables[target.name] = value
    elif isinstance(target, Name) and isinstance(found := context.find(target.name), Scalar | String):
        context.store(target.name, type(found)(value))  # type: ignore[arg-type]


def _answer(context: Context, prompt: str, shown: str, read: Callable[[str], Answer | None]) -> Answer | None:
    """None for the default."""
    while typed := context.console.ask(f"{prompt.rstrip(': ')} [{shown}]: "):
        if (answer := read(typed)) is not None:
            return answer
        context.console.tell("That is not one of the choices.")
    return None


def _press(context: Context, prompt: str, buttons: dict[str, int]) -> int:
    names = list(buttons)
    pressed = _answer(context, f"{prompt} ({'/'.join(names)})", names[0], lambda t: _position(t, names))
    return buttons[names[pressed - 1 if isinstance(pressed, int) else 0]]


def _ask(context: Context, dialog: Dialog) -> int:
    for part in dialog.parts:
        if isinstance(part, str):
            context.console.tell(part)
            continue
        for number, choice in enumerate(part.choices, 1):
            context.console.tell(f"  {number}  {choice}")
        answer = _answer(context, part.prompt, part.shown, part.read)
        part.value = part.value if answer is None else answer
    return _press(context, "Go on?", dialog.buttons) if dialog.confirms else OK


def _keep_defaults(context: Context, defaults: str) -> None:
    """A program that shows a dialog until the input is valid would never end."""
    key = f"{context.line.place if context.line else ''} {defaults}"
    context.unanswered[key] += 1
    if context.unanswered[key] > MOST_REPEATS:
        hint = "Run the program in a terminal, or give the dialog's variables values that it accepts."
        raise EvliteError("This dialog keeps coming back, and nobody is there to answer it.", hint)
    context.warn(f"There is no terminal to ask in, so the dialog keeps its defaults: {defaults}.")


def _run(context: Context, dialog: Dialog) -> int:
    try:
        pressed = _ask(context, dialog) if context.console.can_ask else OK
    except EOFError:
        return CANCEL
    if not context.console.can_ask:
        listed = [
            f'{each.prompt.removesuffix("(y/n)").rstrip(": ")} = "{each.shown}"' for each in dialog.fields
        ]
        _keep_defaults(context, "; ".join(listed) or "OK")
    for each in dialog.fields if pressed not in dialog.discarding else []:
        _store(context, each.target, each.value)
    return pressed


@function("@uiprompt", example='@uiprompt("Overwrite the results?", "YN")')
def prompt(context: Context, text: str, buttons: str = "O", beep: str = "") -> int:
    """Print a message, or with buttons "OC", "YN" or "YNC" ask. Gives 0 OK, 1 Yes, 2 No or -1 Cancel."""
    offered = _BUTTONS.get(buttons.upper(), _BUTTONS["O"])
    first, *others = offered
    if others and context.console.can_ask:
        try:
            return _press(context, text, offered)
        except EOFError:
            return offered[others[-1]]
    context.console.write(f"{text} [Yes]" if first == "Yes" else text)
    if others:
        _keep_defaults(context, first)
    return offered[first]


@function("@uiedit", example='@uiedit(%name, "Name of the result")')
def edit(context: Context, text: Node, prompt: str, length: float = EDIT_LENGTH) -> int:
    """Ask for a string variable's text. Like every dialog, it gives 0 for OK and -1 for Cancel."""
    return _run(context, Dialog([_edit(context, text, prompt, length)]))


@function("@uifiledlg", example='@uifiledlg(%file, "csv", "open")')
def choose_file(context: Context, path: Node, extension: str = "", style: str = "open") -> int:
    """Ask for the path of a file."""
    question = " ".join(filter(None, ["File to", style.lower(), extension and f"({extension})"]))
    return _run(context, Dialog([_edit(context, path, question, None)]))


@function("@uilist", "@uiradio", example='@uilist(!choice, "Errors", "Ordinary White HAC")')
def choose_one(context: Context, choice: Node, prompt: Node, items: Node) -> int:
    """Ask for one word of a list. A string gets the word, and a number its position."""
    return _run(context, Dialog([_one_of(context, choice, prompt, items)]))


@function("@uimlist", example='@uimlist(chosen, "Countries", "UK US FR")')
def choose_several(context: Context, vector: Node, prompt: str, items: Node) -> int:
    """Ask for any words of a list. The vector gets their positions, or -1 for none."""
    choices, held = _choices(context, items), context.get_as(str(vector), Matrix).values.ravel()
    chosen = [number for number in range(1, len(choices) + 1) if number in held]

    def read(typed: str) -> Answer | None:
        positions = [_position(word, choices) for word in typed.replace(",", " ").split() if word != "0"]
        return None if None in positions else sorted(set(filter(None, positions)))

    shown = " ".join(map(str, chosen)) or "0"
    return _run(context, Dialog([Field(vector, prompt, chosen, shown, read, choices)]))


def _controls(context: Context, pending: list[Node]) -> list[tuple[str, list[Node]]]:
    controls = []
    while pending:
        kind = context.string(pending.pop(0)).lower()
        if kind not in _ARGUMENTS:
            hint = did_you_mean(kind, _ARGUMENTS) or f"Use {', '.join(_ARGUMENTS)}."
            raise EvliteError(f'"{kind}" is not a control of @uidialog.', hint)
        count = _ARGUMENTS[kind]
        if len(pending) < count:
            raise EvliteError(f'The control "{kind}" of @uidialog needs {count} more arguments after it.')
        count += (
            kind == "edit" and len(pending) > count and not isinstance(_current(context, pending[2]), str)
        )
        controls.append((kind, pending[:count]))
        del pending[:count]
    return controls


@function("@uidialog", example='@uidialog("edit", %name, "Name", "check", !logs, "Take logs")')
def dialog_of_controls(context: Context, *controls: Node) -> int:
    """Ask several things: "edit", "list", "radio" and "check", with "text", "caption", "button", "buttonc"
    and "setoc". The dialog's own buttons give 1, 2 and so on."""
    dialog, extra = Dialog([], confirms=True), dict[str, int]()
    for kind, given in _controls(context, list(controls)):
        if kind == "edit":
            length = context.number(given[2]) if given[2:] else EDIT_LENGTH
            dialog.parts.append(_edit(context, given[0], context.string(given[1]), length))
        elif kind in ("list", "radio", "check"):
            dialog.parts.append(_check_box(context, *given) if kind == "check" else _one_of(context, *given))
        elif kind in ("text", "caption"):
            dialog.parts.insert(len(dialog.parts) if kind == "text" else 0, context.string(given[0]))
        elif kind == "setoc":
            dialog.buttons = dict(zip([*_choices(context, given[0]), "Cancel"], (OK, CANCEL), strict=False))
        elif kind != "colbreak":
            extra[context.string(given[0])] = len(extra) + 1
            dialog.discarding |= {len(extra)} if kind == "buttonc" else set()
    dialog.buttons |= extra
    return _run(context, dialog)
