"""The headers of `for` loops, as iterators that set the loop's variables before each pass."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from evlite.errors import EvliteError, plural
from evlite.language.substitution import substitute
from evlite.language.words import STRING, split_equation, split_keyword, unquote
from evlite.objects.scalar import Scalar
from evlite.runtime.context import Context

_ITEM = re.compile(rf'(?:{STRING}|[^\s"]|")+')
_COUNTER = re.compile(r"!?[\w$]+")
_HINT = "Write `for !i = 1 to 10 [step 2]`, or `for %name a b c`."


@dataclass
class Loop:
    names: list[str]
    count: int  # as expected at the start, for the progress bar
    passes: Iterator[None]


@lru_cache(maxsize=1024)
def split_numeric_header(header: str) -> tuple[str, str, str, str]:
    """The counter, and the text of the first value, the limit and the step."""
    counter, rest = split_equation(header) or ("", "")
    first, rest = split_keyword(rest, "to") or ("", "")
    if not (first and rest and _COUNTER.fullmatch(counter)):
        raise EvliteError("Syntax error in for.", _HINT)
    return counter.lower(), first, *(split_keyword(rest, "step") or (rest, "1"))


def start_loop(context: Context, header: str) -> Loop:
    return _list_loop(context, header) if header.startswith("%") else _numeric_loop(context, header)


def _numeric_loop(context: Context, header: str) -> Loop:
    counter, *texts = split_numeric_header(header)
    first, last, step = map(context.number, texts)
    if not math.isfinite(first + last + step) or step == 0:
        raise EvliteError("The limits of a for loop cannot be NA, nor its step NA or zero.")
    if first + step == first:
        raise EvliteError(
            f"A step of {step:g} is lost in rounding at {first:g}, so the loop would never end."
        )
    # A scalar counter's attributes stand in for the variables.
    place, key = (
        (context.variables, counter)
        if counter[0] == "!"
        else (vars(context.get_as(counter, Scalar)), "value")
    )

    def passes() -> Iterator[None]:
        value = place[key] = first
        rises = step > 0
        while value <= last if rises else value >= last:
            yield None
            value = place[key] = place[key] + step  # type: ignore[operator]

    return Loop([counter], int(min(max((last - first) / step + 1, 0), 2**62)), passes())


def split_list_header(header: str) -> tuple[list[str], list[str]]:
    """The loop's variables, and the items as they are written."""
    items = _ITEM.findall(header)
    names = []
    while items and re.fullmatch(r"%[\w$]+", items[0]):
        names.append(items.pop(0).lower())
    if not names:
        raise EvliteError("Syntax error in for.", _HINT)
    return names, items


def _list_loop(context: Context, header: str) -> Loop:
    names, items = split_list_header(header)
    if len(names) > 1 and not items and context.variables.get(names[-1]):
        context.warn(f"This loop has no items. To loop over the words in {names[-1]}, write {{{names[-1]}}}.")
    values = [unquote(substitute(item, context.variables, strict=False)) for item in items]
    if len(values) % len(names):
        raise EvliteError(
            f"The loop takes {len(names)} items at a time, but its list has {plural(len(values), 'item')}.",
            "Complete the last group. To loop over the words in a variable, put it in braces: {%list}.",
        )

    def passes() -> Iterator[None]:
        for start in range(0, len(values), len(names)):
            context.variables.update(zip(names, values[start : start + len(names)], strict=True))
            yield None

    return Loop(names, len(values) // len(names), passes())
