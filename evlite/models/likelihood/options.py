"""The options of maximum likelihood, read into plain values."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.entries import announcing_compilation
from evlite.numerics.maximiser import search
from evlite.numerics.maximiser.search import Settings
from evlite.numerics.tape import operations as op
from evlite.numerics.tape.tape import Tape
from evlite.objects.matrix import Matrix
from evlite.runtime.call import Call
from evlite.runtime.context import Context

MOST_STARTS = 10_000_000
SEARCH_OPTIONS = {
    "m=": "the most iterations (500); 0 evaluates the model at the starting values",
    "c=": "the convergence criterion (1e-4)",
    "optmethod=": "bfgs, newton, opg or bhhh, legacy; without it, others are tried if the usual one fails",
    "optstep=": "marquardt (default), dogleg or linesearch",
    "b": "with optmethod=legacy: BHHH steps, not Marquardt's",
    "showopts": "list the settings and starting values in the output",
    "-showopts": "do not list them (default)",
    "starts=": "search from this many starts, or from each row of this matrix, and keep the best",
    "ranges=": "with starts=: a matrix with a row (lower, upper) to draw from for each coefficient, or NAs",
    "seed=": "with starts=: the seed of the draws",
    "jobs=": "with starts=: how many cores to use (all)",
    **dict.fromkeys(
        ("d", "deriv=", "fastderiv", "-fastderiv", "numericderiv", "-numericderiv", "prompt"),
        "accepted; no effect",
    ),
}


def compiling(context: Context) -> AbstractContextManager[None]:
    """Wrap any use of kernels, so that the user hears why the first one is slow."""
    return announcing_compilation(context.console.note)


def step_reach(tape: Tape) -> Floats:
    """See `Settings.reach`. Inside exp or a logistic, a step of a few units is already a long one."""
    squashing = (op.EXP, op.LOGISTIC, op.NORMAL_CDF)
    inside = tape.leading_to(left for code, _, left, _ in tape.operations if code in squashing)
    return np.where([index in inside for index in range(tape.variables)], [[2.5], [0.1]], [[1.0], [1.0]])


@dataclass(frozen=True)
class Method:
    curvature: int
    step: int
    legacy: bool
    is_chosen: bool  # the user named it, so no other is tried
    most_iterations: int
    criterion: float
    hessian: bool
    sandwich: bool
    shows_options: bool

    def settings(self, reach: Floats, bounds: Floats | None = None) -> Settings:
        falls_back = not self.is_chosen
        return Settings(
            reach, self.curvature, self.step, self.most_iterations, self.criterion, bounds, falls_back
        )


def read_method(call: Call, optmethod: str = "bfgs", covinfo: str = "opg", cov: str = "") -> Method:
    """The arguments are the estimator's defaults. It declares `cov=` and `covinfo=` itself.

    An estimator that has further kinds of covariance reads `cov=` too, and passes what it found.
    """
    name = call.choice(
        "optmethod", (*search.METHODS, "bhhh", "legacy"), "legacy" if call.flag("b") else optmethod
    )
    legacy, criterion = name == "legacy", call.number("c", 1e-4)
    step = call.choice("optstep", search.STEPS, "linesearch" if legacy and call.flag("b") else "")
    hessian = call.choice("covinfo", ("opg", "hessian"), "opg" if legacy else covinfo) == "hessian"
    if legacy and (hessian or step == "dogleg"):
        raise EvliteError(
            "optmethod=legacy has neither covinfo=hessian nor optstep=dogleg.", "Use optmethod=opg."
        )
    if criterion < 0:
        raise EvliteError("The convergence criterion c= cannot be negative.")
    return Method(
        curvature=search.METHODS.index(name) if name in search.METHODS else search.OPG,
        step=search.STEPS.index(step),
        legacy=legacy,
        is_chosen=bool(call.option("optmethod", "optstep")),
        most_iterations=call.integer("m", 500),
        criterion=criterion,
        hessian=hessian,
        sandwich=(cov or call.choice("cov", ("ordinary", "huber", "white"))) in ("huber", "white"),
        shows_options=call.flag("showopts"),
    )


@dataclass(frozen=True)
class ManyStarts:
    count: int  # with the user's own values, which come first
    given: Floats | None  # (count - 1, k), in place of draws
    ranges: Floats  # (k, 2), NaN where the model decides
    seed: int
    jobs: int
    cluster: str | None
    progress: Callable[[int], AbstractContextManager[Callable[[int], None]]]


def read_starts(context: Context, call: Call, names: Sequence[str]) -> ManyStarts | None:
    """`names` are those of the k coefficients."""
    if not call.option("starts"):
        for option in filter(call.option, ("ranges", "seed", "jobs")):
            raise EvliteError(
                f"{option}= goes with starts=.", f"Write: {call.entry.name}(starts=100, {option}=...)"
            )
        return None
    from evlite.parallel.cluster import available_cores

    value, given, seed, ranges = (
        context.evaluate(call.option("starts")),
        None,
        0,
        np.full((len(names), 2), np.nan),
    )
    if isinstance(value, Matrix):
        if call.option("ranges"):
            raise EvliteError("ranges= bounds drawn starts, but starts= is a matrix.", "Drop one of the two.")
        given = _checked_matrix(value, "starts", (len(value.values), len(names)), names)
    else:
        seed = call.integer("seed", 0) if call.option("seed") else int(context.random.integers(2**62))
    count = call.integer("starts", 1, least=1) if given is None else len(given) + 1
    if count > MOST_STARTS:
        raise EvliteError(f"starts={count} is more than the limit of {MOST_STARTS:,}.")
    if call.option("ranges"):
        ranges = _checked_matrix(context.evaluate(call.option("ranges")), "ranges", ranges.shape, names)
        if np.any(ranges[:, 0] > ranges[:, 1]) or np.any(np.isnan(ranges[:, 0]) != np.isnan(ranges[:, 1])):
            raise EvliteError("Each row of ranges= needs a lower and then an upper limit, or two NAs.")
    jobs = min(call.integer("jobs", context.cores or available_cores(), least=1), 256)
    progress = partial(context.console.progress, f"{call.name}.{call.entry.name} starts".lstrip("."))
    return ManyStarts(count, given, ranges, seed, jobs, context.cluster, progress)


def _checked_matrix(given: object, option: str, shape: tuple[int, ...], names: Sequence[str]) -> Floats:
    if not isinstance(given, Matrix) or given.values.shape != shape:
        layout = "a column" if option == "starts" else "two columns (lower, upper) and a row"
        raise EvliteError(
            f"{option}= needs a matrix with {layout} for each of the {plural(len(names), 'coefficient')}.",
            f"They are, in order: {', '.join(names)}.",
        )
    if option == "starts" and np.isnan(given.values).any():
        raise EvliteError("The matrix of starts has NA in it.")
    return given.values.copy()
