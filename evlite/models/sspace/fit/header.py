"""The estimation method, and the lines that head the output. Programs read these by position."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass

from evlite.errors import EvliteError, plural
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.maximiser import search
from evlite.numerics.maximiser.fitting import Fit
from evlite.runtime.call import Call
from evlite.runtime.numbers import format_number
from evlite.statistics.headings import date_line

_CURVATURE_NAMES = ("BFGS", "Newton-Raphson", "OPG - BHHH")
_STEP_NAMES = ("Marquardt", "Dogleg", "Line search")


@dataclass(frozen=True)
class Method:
    curvature: int
    step: int
    legacy: bool
    hessian: bool
    sandwich: bool
    criterion: float
    shows_options: bool

    @classmethod
    def of(cls, call: Call) -> Method:
        name = call.choice(
            "optmethod", (*search.METHODS, "bhhh", "legacy"), "legacy" if call.flag("b") else ""
        )
        legacy, criterion = name == "legacy", call.number("c", 1e-4)
        step = call.choice("optstep", search.STEPS, "linesearch" if legacy and call.flag("b") else "")
        hessian = call.choice("covinfo", ("opg", "hessian")) == "hessian"
        if legacy and (hessian or step == "dogleg"):
            raise EvliteError(
                "optmethod=legacy has neither covinfo=hessian nor optstep=dogleg.", "Use optmethod=opg."
            )
        if criterion < 0:
            raise EvliteError("The convergence criterion c= cannot be negative.")
        curvature = search.METHODS.index(name) if name in search.METHODS else search.OPG
        sandwich = call.choice("cov", ("ordinary", "huber", "white")) != "ordinary"
        return cls(
            curvature, search.STEPS.index(step), legacy, hessian, sandwich, criterion, call.flag("showopts")
        )

    @property
    def title(self) -> str:
        if self.legacy:
            return f"Maximum likelihood ({'Marquardt' if self.step == search.MARQUARDT else 'BHHH'})"
        return f"Maximum likelihood  ({_CURVATURE_NAMES[self.curvature]} / {_STEP_NAMES[self.step]} steps)"


def header_lines(
    method: Method, compiled: Compiled, sample: str, observed: Mask, start: Floats, fit: Fit, singular: bool
) -> list[str]:
    """`observed` (n, p) marks the signals that are present."""
    valid, complete = int(observed.any(axis=1).sum()), int(observed.all(axis=1).sum())
    lines = [
        f"Method: {method.title if compiled.names else 'Kalman filter'}",
        date_line(),
        f"Sample: {sample}",
    ]
    lines.append(f"Included observations: {len(observed)}")
    lines += [f"Valid observations: {valid}"] * (valid < len(observed))
    lines += [f"Partial observations: {valid - complete}"] * (complete < valid)
    for keyword, label in (("@mprior", "mean"), ("@vprior", "variance")):
        if keyword in compiled.specification.priors:
            lines.append(f"User prior {label}: {compiled.specification.priors[keyword][0].upper()}")
    if not compiled.names:
        return lines
    if method.shows_options:
        lines.append(f"Estimation settings: tol= {_short(method.criterion)}, derivs=analytic")
        values = ", ".join(
            f"{name}={_short(value)}" for name, value in zip(compiled.names, start, strict=True)
        )
        lines += textwrap.wrap(
            f"Initial Values: {values}", 70, subsequent_indent=" " * 8, break_on_hyphens=False
        )
    lines.append(_status(fit, method.legacy))
    lines += ["WARNING: Singular covariance - coefficients are not unique"] * singular
    if method.sandwich:
        lines.append("Coefficient covariance computed using the Huber-White method")
    elif not method.legacy:
        source = "observed Hessian" if method.hessian else "outer product of gradients"
        lines.append(f"Coefficient covariance computed using {source}")
    return lines


def _short(value: float) -> str:
    return format_number(value, "c7")


def _status(fit: Fit, legacy: bool) -> str:
    failure = "Failure to improve " + ("Likelihood" if legacy else "likelihood (non-zero gradients)")
    known = {search.CONVERGED: "Convergence achieved", search.OUT_OF_ITERATIONS: "Convergence not achieved"}
    return f"{known.get(fit.outcome, failure)} after {plural(fit.iterations, 'iteration')}"
