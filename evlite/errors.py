"""The one error that users see, and helpers that word it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

LONGEST_QUOTED_LINE = 400
LONGEST_TRACE = 12


class EvliteError(Exception):
    """A failure that the user can act on.

    Whoever raises it gives the problem and the likely fix. The interpreter adds the place.
    """

    def __init__(self, problem: str, hint: str = "") -> None:
        super().__init__(problem, hint)
        self.problem = problem
        self.hint = hint
        self.file: str | None = None
        self.line: int | None = None
        self.text = ""  # the line after substitution
        self.trace: list[str] = []  # loops, calls and includes around the line, innermost first

    @property
    def message(self) -> str:
        return f"{self.problem}\n{self.hint}" if self.hint else self.problem

    def add_trace(self, step: str) -> None:
        if len(self.trace) <= LONGEST_TRACE:
            self.trace.append(step if len(self.trace) < LONGEST_TRACE else "...")

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}: " if self.line is not None else ""
        parts = [f"{place}error: {self.problem}"]
        if self.text:
            parts.append(f"    {shorten(self.text, LONGEST_QUOTED_LINE)}")
        parts += [f"  {line}" for line in self.hint.splitlines()]
        parts += [f"  {step}" for step in self.trace]
        return "\n".join(parts)


class UnsupportedError(EvliteError):
    """The program is right, but evlite lacks the feature."""


def unsupported(what: str, hint: str = "") -> UnsupportedError:
    return UnsupportedError(f"{what} is valid EViews, not supported yet.", hint)


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A hint naming the closest choice, or "" when nothing is close."""
    from difflib import get_close_matches

    close = get_close_matches(word.lower()[:100], sorted({choice.lower() for choice in choices}), n=1)
    return f"Did you mean {close[0]}?" if close else ""


def shorten(text: str, limit: int = 60) -> str:
    return text if len(text) <= limit else text[: limit - 3] + "..."


def listed(names: Sequence[str]) -> str:
    names = names if len(names) <= 8 else [*names[:7], f"{len(names) - 7} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def with_article(noun: str) -> str:
    return f"an {noun}" if noun.startswith((*"aeiou", "ss", "sv")) else f"a {noun}"


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
