"""What one use of a command, proc or view was given: its options and its arguments."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

from evlite.errors import EvliteError, did_you_mean, unsupported
from evlite.language.statements import Command
from evlite.language.substitution import substitute
from evlite.language.words import split_commas, split_equation, split_words, unquote
from evlite.runtime import vocabulary
from evlite.runtime.registry import Entry

if TYPE_CHECKING:
    from evlite.runtime.context import Context


@dataclass(frozen=True)
class Options:
    """The text between the brackets, sorted by an entry's declaration. Keys are lower case."""

    given: dict[str, str]  # "m=" to its unquoted value, "showopts" to ""
    positional: tuple[str, ...]
    warnings: tuple[str, ...]  # one for each option that is passed over
    text: str


def options_and_arguments(
    entry: Entry, command: Command, is_object: Callable[[str], object]
) -> tuple[str, str]:
    """The two texts. In `e.ls (y/x) c` and `e.wald (c(1)+1)=0` the brackets open the arguments."""
    if entry.free_text:
        return "", command.tail
    items = split_commas(command.options)
    if len(items) != 1 or entry.positional or entry.cosmetic or split_equation(items[0]):
        return command.options, command.arguments
    item, name = items[0].lower(), vocabulary.option_name(items[0])
    if item in entry.options or item[0] in "!%" or name in vocabulary.options_of(entry.names, entry.owners):
        return command.options, command.arguments
    is_expression = is_object(item) if item == name else True
    return ("", command.tail) if is_expression and command.arguments else (command.options, command.arguments)


@lru_cache(maxsize=1024)
def parse_options(text: str, entry: Entry) -> Options:
    given, positional, warnings = {}, [], []
    for item in filter(None, split_commas(text)):
        sides = split_equation(item)
        key = f"{sides[0].lower()}=" if sides else unquote(item).lower()
        if key in entry.options or (key == "p" and entry.kind == "view"):  # any view can be printed
            given[key] = unquote(sides[1]) if sides else ""
        elif key in entry.missing_options:
            raise unsupported(f"The option {item} of {entry.name}")
        elif entry.positional and sides is None and not (key == "prompt" and _has_dialog(entry)):
            positional.append(item)
        else:
            warnings.append(passed_over(item, entry))
    return Options(given, tuple(positional), tuple(warnings), text.strip())


def _has_dialog(entry: Entry) -> bool:
    return f"{vocabulary.HARMLESS}prompt" in vocabulary.options_of(entry.names, entry.owners)


def passed_over(item: str, entry: Entry) -> str:
    """The warning for an option that the entry lacks. An error if EViews might act on it.

    EViews passes over an option that it does not know, and working programs hold such options.
    """
    documented, name = vocabulary.options_of(entry.names, entry.owners), vocabulary.option_name(item)
    is_harmless = name == "prompt" or vocabulary.HARMLESS + name in documented
    if is_harmless or (entry.cosmetic and (name in documented or not name)):
        return f"The option {item} of {entry.name} only changes looks, and is ignored."
    if name in documented or (name.isdecimal() and vocabulary.ANY_NUMBER in documented):
        raise unsupported(f"The option {item} of {entry.name}")
    own = f"Its options are {', '.join(entry.options)}" if entry.options else "It takes no options."
    hint = did_you_mean(name, {*entry.options, *filter(vocabulary.option_name, documented)}) or own
    may_be_value = not name or (vocabulary.ANY_WORD in documented and not name.endswith("="))
    if not entry.cosmetic and (may_be_value or vocabulary.UNLISTED in documented):
        raise EvliteError(f"{entry.name} has no option {item}.", hint)
    return f"{entry.name} has no option {item}, so it is ignored. {hint}"


@dataclass(slots=True)
class Call:
    """`raw` is the argument text with `!x` and `%s` still in it: the form to evaluate, since it
    is the same on every pass of a loop. `name` is the object's name, for a proc or view."""

    context: Context
    entry: Entry
    options: Options
    raw: str
    name: str = ""
    wants_output: bool = False  # after `show` or `freeze`, or in the command window

    @property
    def text(self) -> str:
        """The arguments with each variable replaced by its text, `%s` in quotes."""
        return substitute(self.raw, self.context.variables, strict=False)

    @property
    def words(self) -> list[str]:
        """The blank-separated arguments, without their quotes."""
        return [unquote(word) for word in split_words(self.text)]

    @property
    def sentence(self) -> str:
        """The arguments as one free text, such as a title: variables are replaced and quotes dropped."""
        if self.raw[:1] in ('"', "%", "@"):
            with suppress(EvliteError):  # it may be an expression: "Model " + @str(!i)
                return self.context.string(self.raw)
        return substitute(self.raw, self.context.variables, strict=False, quoted=False)

    def with_options(self, given: dict[str, str]) -> Call:
        """The same call, as if given these options. Their text stays as the user wrote it."""
        return replace(self, options=replace(self.options, given=given))

    def usage_error(self, problem: str) -> EvliteError:
        return EvliteError(problem, f"Write: {self.entry.syntax}" if self.entry.syntax else "")

    def expect_no_arguments(self) -> None:
        if self.raw:
            raise self.usage_error(f'{self.entry.name} takes no arguments, but "{self.text}" follows it.')

    def pass_over(self, item: str) -> None:
        """For a positional word that turns out to mean nothing here: see `passed_over`."""
        self.context.warn(passed_over(item, self.entry))

    def flag(self, *names: str) -> bool:
        """Whether any of these options without a value was given."""
        return not self.options.given.keys().isdisjoint(names)

    def option(self, *names: str, default: str = "") -> str:
        """The value of the first `name=` that was given. Names come without the `=`."""
        given = self.options.given
        return next((given[f"{n}="] for n in names if f"{n}=" in given), default) if given else default

    def choice(self, name: str, choices: Sequence[str], default: str = "") -> str:
        """The lower-case value of `name=`, which must be one of `choices`. The first is the default."""
        value = self.option(name, default=default or choices[0]).lower()
        if value not in choices:
            hint = f"{did_you_mean(value, choices)} Use {', '.join(choices)}.".strip()
            raise EvliteError(f"{name}={value} is not an option of {self.entry.name}.", hint)
        return value

    def number(self, name: str, default: float) -> float:
        text = self.option(name)
        value = self.context.number(text) if text else default
        if text and value != value:
            raise EvliteError(f"The option {name}= is NA.")
        return value

    def integer(self, name: str, default: int, least: int = 0) -> int:
        value = self.number(name, default)
        if self.option(name) and not (least <= value < 2**63 and value == int(value)):
            raise EvliteError(f"{name}={self.option(name)} must be a whole number, {least} or more.")
        return int(value)
