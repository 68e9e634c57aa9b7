"""What the declarations of all object types share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from evlite.errors import EvliteError
from evlite.language.words import split_equation, split_words
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.workfile.page import WorkfileObject

T = TypeVar("T", bound=WorkfileObject)


def declare(context: Context, name: str, wanted: type[T], make: Callable[[], T]) -> T:
    """The object of that name, made if it is new. Redeclaring leaves an object as it is."""
    found = context.existing(name, wanted)
    if found is None:
        found = make()
        context.store(name, found)
    return found


def declare_and_assign(context: Context, call: Call, create: Callable[[str], object]) -> None:
    """Handle both `type a b c` and `type a = expression`."""
    sides = split_equation(call.raw)
    for target in [sides[0]] if sides else declared_names(call):
        name, bracket, _ = target.partition("(") if sides else (target, "", "")
        if not (bracket and context.find(name.strip())):  # `vector v(2) = 1` sets an element
            create(name.strip())
    if sides:
        context.assign(*sides)


def declared_names(call: Call) -> list[str]:
    if not call.raw:
        raise call.usage_error(f"{call.entry.name} needs a name.")
    return split_words(call.raw.replace(",", " "))


def declared_size(context: Context, call: Call, most: int) -> list[int]:
    """The numbers in `matrix(3, 2)`: none, or up to `most`."""
    texts = call.options.positional
    if len(texts) > most:
        raise call.usage_error(f"Too many sizes in {call.entry.name}({call.options.text}).")
    sizes = [context.number(text) for text in texts]
    if not all(1 <= size < 2**62 for size in sizes):
        raise EvliteError(f"The size of a {call.entry.name} must be 1 or more, and not NA.")
    return [int(size) for size in sizes]
