"""Scalar and string objects."""

from __future__ import annotations

from dataclasses import dataclass

from evlite.language.words import split_words
from evlite.objects.declaration import declare, declare_and_assign
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.numbers import format_number
from evlite.runtime.registry import command, view
from evlite.workfile.page import WorkfileObject


@dataclass(eq=False)
class Scalar(WorkfileObject):
    kind = "scalar"
    default_view = "sheet"

    value: float = 0.0

    def as_text(self) -> str:
        return format_number(self.value, "g.12")


@dataclass(eq=False)
class String(WorkfileObject):
    kind = "string"
    default_view = "sheet"

    value: str = ""

    def as_text(self) -> str:
        return self.value


@command("scalar", syntax="scalar name [= expression]", example="scalar rho = 0.9", declares="scalar")
def declare_scalar(context: Context, call: Call) -> None:
    """Declare a number that is kept in the workfile. A new scalar is 0."""
    declare_and_assign(context, call, lambda name: declare(context, name, Scalar, Scalar))


@command("string", syntax="string name [= expression]", example='string first = "1990q1"', declares="string")
def declare_string(context: Context, call: Call) -> None:
    """Declare a string that is kept in the workfile."""
    declare_and_assign(context, call, lambda name: declare(context, name, String, String))


@view("string", "list", syntax="name.list", example="countries.list")
def list_words(context: Context, string: String, call: Call) -> String:
    """The words of the string, one on each line."""
    call.expect_no_arguments()
    return String("\n".join(split_words(string.value)))
