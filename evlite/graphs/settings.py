"""Lists of settings as graph procs take them: `lcolor(@rgb(0, 0, 128)) lwidth(2) -inbox`."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from evlite.errors import EvliteError, did_you_mean, shorten
from evlite.language.words import split_commas, split_words, take_brackets, unquote
from evlite.objects.colors import numbered_color
from evlite.objects.graph.parts import Font
from evlite.objects.graph.style import PALETTE, PATTERNS
from evlite.runtime.call import Call
from evlite.runtime.context import Context

T = TypeVar("T")

_KEYWORD = re.compile(r"[\s,]*([-+]?)([^\s(),]+)\s*")
_SHORTEST_PREFIX = 3
_COLORS = {
    **{name: name for name in PALETTE},
    "white": "#ffffff",
    "yellow": "#f0e442",
    "ltred": "#ffa8a8",
    "ltgray": "#c0c0c0",
    "ltblue": "sky",
    "ltgreen": "#a8ffa8",
    "grey": "gray",
}


class NotDrawn(Exception):
    """A setting that only changes looks, in a way that evlite does not know. Its text is a hint."""


@dataclass
class Setting:
    context: Context
    name: str
    on: bool  # False after a minus sign
    argument: str
    written: str

    @property
    def word(self) -> str:
        return unquote(self.argument).lower()

    @property
    def parts(self) -> list[str]:
        return [unquote(part) for part in split_commas(self.argument)]

    @property
    def options(self) -> dict[str, str]:
        """The parts as `key=value` or `flag`, in lower case."""
        pairs = (part.lower().partition("=") for part in self.parts)
        return {key.strip(): unquote(value) for key, _, value in pairs if key.strip()}

    def option(self, key: str, default: float, least: float = -math.inf, most: float = math.inf) -> float:
        text = self.options.get(key)
        return (
            replace(self, argument=f"({text})", written=f"{key}= in {self.name}").number(least, most)
            if text
            else default
        )

    def numbers(self, count: int, least: float = -math.inf, most: float = math.inf) -> list[float]:
        parts = self.parts if "," in self.argument else split_words(unquote(self.argument))
        values = [self.context.number(re.sub(r"(?i)(?<=\d)pt$", "", part)) for part in parts]
        if len(values) != count or not all(math.isfinite(v) and least <= v <= most for v in values):
            wanted = "a number" if count == 1 else f"{count} numbers"
            limits = f" from {least:g} to {most:g}" if math.isfinite(most) else ""
            raise EvliteError(f"{shorten(self.written)} needs {wanted}{limits}.")
        return values

    def number(self, least: float, most: float) -> float:
        return self.numbers(1, least, most)[0]

    def pick(self, choices: Mapping[str, T]) -> T:
        """The value for the argument. A key of `choices` may list several words."""
        return pick(self.word, choices)

    def color(self) -> str:
        return parse_color(self.context, self.argument)

    def pattern(self) -> str:
        """EViews numbers its patterns from 1, which is solid."""
        numbered = {"1": "solid", "12": "none"} | {str(n + 1): f"dash{n}" for n in range(1, 11)}
        return self.pick({name: name for name in PATTERNS} | numbered | {"dashed": "dash", "dotted": "dot"})

    def change_font(self, font: Font) -> None:
        """`font([face], [size], [+/-b], [+/-i])`. Underlining and striking out are not drawn."""
        for part in filter(None, self.parts):
            flag, on = part.lower().lstrip("+-"), not part.startswith("-")
            if re.fullmatch(r"\d+\.?\d*", part):
                font.size = min(max(float(part), 3.0), 72.0)
            elif flag in ("b", "i"):
                setattr(font, "bold" if flag == "b" else "italic", on)
            elif flag not in ("u", "s"):
                font.family = part
            elif on:
                self.context.warn("Text in graphs is not underlined or struck out.")


def pick(word: str, choices: Mapping[str, T]) -> T:
    for words, value in choices.items():
        if word in words.split():
            return value
    raise NotDrawn(did_you_mean(word, " ".join(choices).split()))


def parse_color(context: Context, text: str) -> str:
    return numbered_color(context, text) or pick(unquote(text).strip().lower(), _COLORS)


def parse_settings(context: Context, text: str) -> list[Setting]:
    """Settings are separated by blanks or commas."""
    settings = []
    while text.strip(", \t"):
        head = _KEYWORD.match(text)
        rest = text[head.end() :] if head else ""
        split = take_brackets(rest) if rest.startswith("(") else ("", rest)
        if head is None or split is None:
            raise EvliteError(f'The brackets in "{shorten(text.strip())}" do not match.')
        written = text[: len(text) - len(split[1])].strip(", \t")
        settings.append(
            Setting(context, head.group(2).lower(), head.group(1) != "-", split[0].strip(), written)
        )
        text = split[1]
    return settings


Handlers = Mapping[str, Callable[[T, Setting], object]]


def apply_settings(call: Call, settings: Iterable[Setting], handlers: Handlers[T], targets: list[T]) -> None:
    """A key of `handlers` lists a setting's names. What is unknown gets a warning."""
    for setting in settings:
        try:
            handler = _handler(setting.name, handlers)
            for target in targets:
                handler(target, setting)
        except NotDrawn as reason:
            warn_not_drawn(call, setting.written, str(reason))


def warn_not_drawn(call: Call, written: str, hint: str = "") -> None:
    call.context.warn(
        f"{shorten(written)} in {call.entry.name} only changes looks, and is ignored. {hint}".strip()
    )


def sets(field: str, value: Callable[[Setting], object]) -> Callable[[object, Setting], None]:
    """A handler that sets one field."""
    return lambda target, setting: setattr(target, field, value(setting))


def switches(field: str) -> Callable[[object, Setting], None]:
    return sets(field, lambda setting: setting.on)


def drawn_only(on: bool) -> Callable[[object, Setting], None]:
    """A handler for a switch that evlite always has in one state."""

    def check(target: object, setting: Setting) -> None:
        if setting.on != on and setting.word != "none":
            raise NotDrawn

    return check


def plain_text(text: str) -> str:
    r"""Text that may be quoted, with `\n` or `\r` for a new line, and `\\` for a backslash."""
    return re.sub(r"\\([nr\\])", lambda match: "\\" if match[1] == "\\" else "\n", unquote(text))


def _handler(name: str, handlers: Handlers[T]) -> Callable[[T, Setting], object]:
    """Keywords may be cut short, as in `lpat`."""
    longer = [key for key in handlers if any(word.startswith(name) for word in key.split())]
    if len(longer) == 1 and len(name) >= _SHORTEST_PREFIX:
        return handlers[longer[0]]
    return pick(name, handlers)
