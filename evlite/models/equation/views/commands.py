"""The tests that are also commands, on the equation estimated last."""

from __future__ import annotations

from evlite.models.equation.equation import last_equation
from evlite.models.equation.views import residual_tests, specification_tests, stability  # noqa: F401
from evlite.objects.table import Table
from evlite.runtime import registry
from evlite.runtime.call import Call
from evlite.runtime.context import Context


def _declare(name: str) -> None:
    view = registry.lookup("view", name, "equation")

    def on_last(context: Context, call: Call) -> Table:
        call.name = "untitled"
        return view.run(context, last_equation(context), call)

    on_last.__doc__ = f"The equation's {name}, for the equation estimated last."
    texts = {"syntax": view.syntax.removeprefix("name."), "example": view.example.removeprefix("eq.")}
    registry.command(name, **texts, options=view.options, positional=view.positional, reads=view.reads)(
        on_last
    )


for _name in ("archtest", "auto", "chow", "reset", "testadd", "testdrop"):
    _declare(_name)
