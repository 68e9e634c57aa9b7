"""Sample objects: samples with a name."""

from __future__ import annotations

from dataclasses import dataclass

from evlite.language.parser import as_condition
from evlite.language.tree import Node
from evlite.language.words import split_keyword, unquote
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc, view
from evlite.workfile.page import WorkfileObject


@dataclass(eq=False)
class NamedSample(WorkfileObject):
    """Kept as text, so that `@last` follows the range when the page grows."""

    kind = "sample"
    default_view = "sheet"

    text: str = "@all"

    def as_text(self) -> str:
        return self.text


def read_condition(text: str) -> Node | None:
    """The condition in `dates if condition`."""
    condition = (split_keyword(unquote(text), "if") or ("", ""))[1]
    return as_condition(condition) if condition else None


def _checked(context: Context, text: str) -> str:
    sample = context.parse_sample(text) if text.strip() else context.page.sample
    context.mask(sample)
    first = text.split()[0].lower() if text.strip() else "if"
    # Without dates, or by another object's name, it means what those are now.
    return sample.text if first == "if" or first.isidentifier() else context.with_true_names(text)


@command(
    "sample",
    syntax="sample name [dates] [if condition]",
    example="sample early 1990 2000",
    declares="sample",
    reads=read_condition,
)
def declare_sample(context: Context, call: Call) -> None:
    """Declare a named sample. With nothing after the name it is the current sample."""
    name, _, text = call.text.replace("\t", " ").partition(" ")
    if not name:
        raise call.usage_error("sample needs a name.")
    if context.existing(name, NamedSample) is None or text.strip():
        context.store(name, NamedSample(_checked(context, text.strip())))


@proc(
    "sample",
    "set",
    syntax="name.set dates [if condition]",
    example="early.set 1990 1995",
    reads=read_condition,
)
def set_sample(context: Context, sample: NamedSample, call: Call) -> None:
    """Change a named sample."""
    sample.text = _checked(context, call.text)


@view("sample", "spec", syntax="name.spec", example="early.spec")
def show_sample(context: Context, sample: NamedSample, call: Call) -> NamedSample:
    """The dates and the condition."""
    call.expect_no_arguments()
    return sample
