"""The heading lines that say how a search went. Programs read these by position."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from evlite.errors import plural
from evlite.models.likelihood.options import Method
from evlite.models.likelihood.searching import Found
from evlite.numerics.maximiser import search
from evlite.runtime.numbers import format_number
from evlite.statistics.headings import SINGULAR_LINE, convergence_line

_CURVATURE_NAMES = ("BFGS", "Newton-Raphson", "OPG - BHHH")
_STEP_NAMES = ("Marquardt", "Dogleg", "Line search")


def method_name(method: Method) -> str:
    """What stands in brackets after "Maximum likelihood"."""
    if method.legacy:
        return "Marquardt" if method.step == search.MARQUARDT else "BHHH"
    return f"{_CURVATURE_NAMES[method.curvature]} / {_STEP_NAMES[method.step]} steps"


def status_lines(method: Method, names: Sequence[str], found: Found, singular: bool = False) -> list[str]:
    """With `showopts` the settings and starting values; then the outcome, and any warning."""
    lines = []
    if method.shows_options:
        lines.append(f"Estimation settings: tol= {format_number(method.criterion, 'c7')}, derivs=analytic")
        values = ", ".join(
            f"{name}={format_number(x, 'c7')}" for name, x in zip(names, found.start, strict=True)
        )
        lines += textwrap.wrap(
            f"Initial Values: {values}", 70, subsequent_indent=" " * 8, break_on_hyphens=False
        )
    fit = found.fit
    if fit.outcome in (search.CONVERGED, search.OUT_OF_ITERATIONS):
        lines.append(convergence_line(fit.outcome == search.CONVERGED, fit.iterations))
    else:
        subject = "Likelihood" if method.legacy else "likelihood (non-zero gradients)"
        lines.append(f"Failure to improve {subject} after {plural(fit.iterations, 'iteration')}")
    return lines + [SINGULAR_LINE] * singular


def covariance_lines(method: Method) -> list[str]:
    if method.sandwich:
        return ["Coefficient covariance computed using the Huber-White method"]
    source = "observed Hessian" if method.hessian else "outer product of gradients"
    return [] if method.legacy else [f"Coefficient covariance computed using {source}"]
