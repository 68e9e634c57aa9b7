"""The sspace object, and what it keeps of an estimation."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from evlite.errors import EvliteError
from evlite.language.substitution import substitute
from evlite.language.words import unquote
from evlite.models.estimates import Estimates
from evlite.numerics.arrays import Floats
from evlite.numerics.criteria import Criteria, information_criteria
from evlite.objects.declaration import declare, declared_names
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command, proc
from evlite.workfile.page import WorkfileObject


@dataclass(eq=False)
class Initialisation:
    """How the first state was set, by state number from 0. The priors are copies."""

    stored_as = "Initialisation"

    exact: bool = False
    diffuse: list[int] = field(default_factory=list)
    steady: list[int] = field(default_factory=list)
    mean: Floats | None = None
    covariance: Floats | None = None
    whole: bool = False  # the priors also replace the way that blocks start


@dataclass(eq=False)
class Results:
    """An estimation, for m states. Paths through time are not kept: they are filtered again when wanted."""

    stored_as = "Results"

    sample: str
    estimates: Estimates
    log_likelihood: float
    converged: bool
    header: list[str]  # the lines of the output below the object's name
    states: list[str]
    signals: list[str]
    periods: int  # in the likelihood
    initialisation: Initialisation
    initial_state: Floats  # (m,)
    initial_covariance: Floats  # (m, m), with NaN on the diagonal for a diffuse state
    final_state: Floats
    final_covariance: Floats
    notes: list[str] = field(default_factory=list)  # the diagnosis
    options: str = ""
    # The coefficients that blocks allocated live here, in no coef vector. `derived` is what they mean.
    allocated: list[str] = field(default_factory=list)
    derived: Estimates | None = None
    starts: Floats | None = None  # see the member @starts
    on_bounds: list[str] = field(default_factory=list)  # the coefficients that their @bounds hold
    opening: list[str] = field(default_factory=list, init=False)  # the start of `header`, which costs little

    @property
    def criteria(self) -> Criteria:
        return information_criteria(self.log_likelihood, len(self.estimates.names), self.periods)

    @property
    def diffuse_count(self) -> int:
        return int(np.isnan(np.diag(self.initial_covariance)).sum())


@dataclass(eq=False)
class StateSpace(WorkfileObject):
    kind = "sspace"
    default_view = "summary"

    lines: list[str] = field(default_factory=list)
    results: Results | None = None
    # Where each line was appended, for error messages.
    origins: dict[str, str] = field(default_factory=dict, init=False)

    def estimated(self) -> Results:
        if self.results is None:
            raise EvliteError(
                "The sspace has not been estimated since its specification last changed.",
                "Run its ml first, even if it has no coefficients: name.ml",
            )
        return self.results

    def starts(self) -> Floats | None:
        return self.estimated().starts

    def estimates(self) -> Estimates:
        return self.estimated().estimates

    @property
    def sample(self) -> str | None:
        """The estimation sample, or None to stand for the current one."""
        return self.results.sample if self.results else None

    @property
    def own_coefficients(self) -> list[str]:
        """Those that belong to no coef vector."""
        return self.estimated().allocated

    def is_sound(self) -> bool:
        if (results := self.results) is None:
            return True
        m, k, start = len(results.states), len(results.estimates.names), results.initialisation
        vectors = (results.initial_state, results.final_state, start.mean)
        matrices = (results.initial_covariance, results.final_covariance, start.covariance)
        return (
            all(vector is None or vector.shape == (m,) for vector in vectors)
            and all(matrix is None or matrix.shape == (m, m) for matrix in matrices)
            and all(0 <= state < m for state in start.diffuse + start.steady)
            and len(set(start.steady)) == len(start.steady)
            and all(
                each.values.shape == (len(each.names),) and each.covariance.shape == (len(each.names),) * 2
                for each in (results.estimates, results.derived)
                if each is not None
            )
            and (results.starts is None or results.starts.shape[1:] == (4 + 2 * k,))
        )


@command("sspace", syntax="sspace name", example="sspace ss", declares="sspace")
def declare_sspace(context: Context, call: Call) -> None:
    """Declare a state space model. Redeclaring one keeps its text, so delete it first to start afresh."""
    for name in declared_names(call):
        declare(context, name, StateSpace, StateSpace)


@proc(
    "sspace",
    "append",
    syntax="name.append line",
    example="ss.append @state level = level(-1)",
    free_text=True,
)
def append(context: Context, model: StateSpace, call: Call) -> None:
    """Add a line to the specification: @signal, @state, @ename, @evar, @param, @mprior, @vprior, @block
    or @bounds.

    Lines are checked when the model is used, so names may come before their declarations.
    """
    line = context.with_true_names(unquote(substitute(call.raw, context.variables)))
    model.lines.append(line)
    model.results = None
    if context.line is not None:
        model.origins[line] = context.line.place
