"""Setting the sample."""

from __future__ import annotations

from evlite.objects.sample import read_condition
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command


@command(
    "smpl",
    syntax="smpl start end [start end ...] [if condition]",
    example="smpl @first+1 2019q4 if x > 0",
    free_text=True,
    reads=read_condition,
)
def set_sample(context: Context, call: Call) -> None:
    """Set the observations that later commands use.

    `@all`, `@first` and `@last` refer to the page's range, and a date may carry an offset: `@last-8`.
    A condition alone keeps the current dates. A sample object's name may stand for the dates.
    """
    if not call.raw:
        context.console.write(context.page.sample.text)
        return
    sample = context.parse_sample(call.text)
    context.mask(sample)  # a faulty condition fails here, before anything changes
    context.page.sample = sample


def _sample_scope(context: Context, call: Call, restores: bool) -> None:
    if call.raw.lower() != "smpl":
        raise call.usage_error(f"{call.entry.name} must be followed by smpl.")
    if (scope := context.scope) is not None:
        scope.saved_sample = (scope.saved_sample or (context.page, context.page.sample)) if restores else None


@command("local", syntax="local smpl", example="local smpl")
def local_sample(context: Context, call: Call) -> None:
    """In a subroutine: when it ends, put the sample back as it is now."""
    _sample_scope(context, call, True)


@command("global", syntax="global smpl", example="global smpl")
def global_sample(context: Context, call: Call) -> None:
    """In a subroutine: let changes of the sample last, which is the default."""
    _sample_scope(context, call, False)
