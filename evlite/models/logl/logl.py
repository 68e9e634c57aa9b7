"""The logl object, and what can be read from it without computing."""

from __future__ import annotations

from dataclasses import dataclass, field

from evlite.errors import EvliteError
from evlite.language.substitution import substitute
from evlite.language.words import unquote
from evlite.models.equation.output import add_pairs
from evlite.models.estimates import Estimates
from evlite.models.likelihood.optima import starts_note
from evlite.models.logl.parser import read_line
from evlite.numerics.arrays import Floats
from evlite.numerics.criteria import Criteria, information_criteria
from evlite.objects import text
from evlite.objects.declaration import declare, declared_names
from evlite.objects.table import Table
from evlite.objects.text import Text
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, member, proc, view
from evlite.statistics.headings import PRINT_OPTION, headed_table
from evlite.workfile.page import WorkfileObject


@dataclass(eq=False)
class Results:
    stored_as = "Results"

    header: list[str]  # from the method on
    sample: str
    options: str
    estimates: Estimates
    log_likelihood: float
    observations: int
    converged: bool
    notes: list[str] = field(default_factory=list)
    starts: Floats | None = None  # see `likelihood.optima`

    @property
    def criteria(self) -> Criteria:
        return information_criteria(self.log_likelihood, len(self.estimates.names), self.observations)


@dataclass(eq=False)
class Logl(WorkfileObject):
    kind = "logl"

    lines: list[str] = field(default_factory=list)
    results: Results | None = None

    @property
    def default_view(self) -> str:  # type: ignore[override]
        return "output" if self.results else "spec"

    @property
    def estimated(self) -> Results:
        if self.results is None:
            raise EvliteError("The logl does not have estimates.", "Estimate it first, with its ml.")
        return self.results

    def starts(self) -> Floats | None:
        return self.estimated.starts

    def estimates(self) -> Estimates:
        return self.estimated.estimates

    def is_sound(self) -> bool:
        return self.results is None or (self.results.observations > 0 and self.results.estimates.is_sound())


@command("logl", syntax="logl name", example="logl ll", declares="logl")
def declare_logl(context: Context, call: Call) -> None:
    """Declare a likelihood. Redeclaring one keeps its text, so delete it first to start afresh."""
    for name in declared_names(call):
        declare(context, name, Logl, Logl)


@proc(
    "logl",
    "append",
    syntax="name.append line",
    example="ll.append e = y - c(1)",
    free_text=True,
    reads=read_line,
)
def append(context: Context, model: Logl, call: Call) -> None:
    """Add a line: a series assignment, or one of @logl, @param, @temp, @byobs, @byeqn, @deriv and @derivstep.

    `@logl name` says which series holds each observation's log likelihood.
    """
    model.lines.append(context.with_true_names(unquote(substitute(call.raw, context.variables))))
    model.results = None


@view("logl", "spec", syntax="name.spec", example="ll.spec", options=PRINT_OPTION)
def specification(context: Context, model: Logl, call: Call) -> Text:
    """The lines."""
    call.expect_no_arguments()
    return Text(list(model.lines))


@view("logl", "output", "results", syntax="name.output", example="ll.output", options=PRINT_OPTION)
def output(context: Context, model: Logl, call: Call) -> Table:
    """The estimation output."""
    call.expect_no_arguments()
    results = model.estimated
    table, criteria = headed_table(f"LogL: {call.name.upper()}", *results.header), results.criteria
    results.estimates.add_block(table, [])
    statistics = [
        ("Log likelihood", results.log_likelihood),
        ("Akaike info criterion", criteria.akaike),
        ("Avg. log likelihood", results.log_likelihood / results.observations),
        ("Schwarz criterion", criteria.schwarz),
        ("Number of Coefs.", len(results.estimates.names)),
        ("Hannan-Quinn criter.", criteria.hannan_quinn),
    ]
    add_pairs(table, statistics)
    table.notes += results.notes + starts_note(results.starts)
    return table


member("logl", "@line")(text.line)
member("logl", "@linecount")(text.line_count)
member("logl", "@svector")(text.all_lines)
member("logl", "@svectornb")(text.filled_lines)


@member("logl", "@logl")
def log_likelihood(model: Logl) -> float:
    """The log likelihood."""
    return model.estimated.log_likelihood


@member("logl", "@aic")
def akaike(model: Logl) -> float:
    """The Akaike criterion."""
    return model.estimated.criteria.akaike


@member("logl", "@sc", "@schwarz")
def schwarz(model: Logl) -> float:
    """The Schwarz criterion."""
    return model.estimated.criteria.schwarz


@member("logl", "@hq")
def hannan_quinn(model: Logl) -> float:
    """The Hannan-Quinn criterion."""
    return model.estimated.criteria.hannan_quinn


@member("logl", "@regobs")
def observations(model: Logl) -> int:
    """The number of observations."""
    return model.estimated.observations


@member("logl", "@converged")
def converged(model: Logl) -> int:
    """1 if the search converged."""
    return int(model.estimated.converged)


@member("logl", "@smpl")
def sample(model: Logl) -> str:
    """The sample in force at estimation."""
    return model.estimated.sample


@member("logl", "@method")
def method(model: Logl) -> str:
    """ML, once it has been estimated."""
    return "ML" if model.results else ""


@member("logl", "@command")
def command_text(model: Logl) -> str:
    """The command that estimated it."""
    return f"ML({model.results.options})" if model.results and model.results.options else method(model)
