"""An equation from the texts and numbers that EViews stored in a workfile. Nothing is estimated again."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from evlite.language.words import split_equation, split_terms
from evlite.models.equation.binding import Weights
from evlite.models.equation.equation import Equation, Fit
from evlite.models.equation.headings import wrapped
from evlite.models.equation.methods.estimator import dependent_label
from evlite.models.equation.parser import read_specification, without_outer_brackets
from evlite.models.equation.results import Results
from evlite.models.equation.specification import CONSTANT, IMPLICIT, Specification
from evlite.models.estimates import Estimates
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.arma import Arma, Term
from evlite.numerics.regression.least_squares import Summary

# By EViews' code: the name of the proc, and of the method in the output.
_METHODS = {
    1: ("ls", "Least Squares"),
    2: ("tsls", "Two-Stage Least Squares"),
    3: ("binary", "ML - Binary Logit"),
    4: ("binary", "ML - Binary Probit"),
    24: ("heckit", "Heckman Selection"),
    27: ("censored", "ML - Censored"),
    30: ("ordered", "ML - Ordered"),
    36: ("count", "QML - Count"),
}
_LINKS = {3: "logit", 4: "probit"}
_STATISTICS = dict(enumerate("r2 meandep rbar2 sddep se aic ssr schwarz logl hq f dw fprob jstat".split()))  # noqa: SIM905
_OCCASIONAL = {17: "ssr2", 101: "rlogl", 102: "average", 103: "lrstat", 104: "lrprob", 106: "mcfadden"}
_OCCASIONAL |= {107: "instrank", 116: "deviance", 117: "rdeviance", 124: "ncases"}
# The options that leave the residuals and forecasts as the specification gives them.
_PLAIN_OPTION = re.compile(
    r"(OPT\w+|M|C|S|D|DERIV|COV\w*|HCTYPE|CR\w+|COEF|ARMA\w*)=.*|-?(SHOWOPTS|\w+DERIV)|NODF|DF|NOCINST|[GHNPSZ]"
)
_ARMA_TERM = re.compile(r"(S?AR|S?MA)\((\d+)\)")


@dataclass
class Stored:
    """What .wf1 and .wf2 files both hold."""

    specification: str
    sample: str
    instruments: str
    coefficients: str
    regressors: str  # written out, with ARMA terms and SIGMASQ; empty for a formula
    dependent: str
    method: int
    options: list[str]
    values: Floats
    covariance: Floats
    sample_used: str
    date_line: str
    heading: list[str]
    statistics: dict[int, float]


def restored_equation(stored: Stored) -> Equation:
    method, title = _METHODS.get(stored.method, (f"method {stored.method}", "Unknown"))
    options = [option.upper().lstrip("+") for option in stored.options if option.strip("? ")]
    names = re.findall(r"[\w$]+\(\d+\)", stored.coefficients.upper())
    specification = _specification(stored, names)
    if arma := specification.arma:
        arma.backcasts = "MA Backcast: OFF" not in " ".join(stored.heading) and "Z" not in options
        if "ARMA=GLS" in options:
            arma.method = "gls"
        elif not arma.is_exact and method == "ls" and "ARMA=CLS" not in options:
            options.append("ARMA=CLS")  # all that old versions had, and no longer the default
    if stored.method == 3 and "D=L" not in options:
        options.append("D=L")
    results = _results(stored, specification, method)
    title = _title(title, stored, specification, options)
    lines = [line for line in stored.heading if line.strip()] + (
        [] if stored.regressors else [stored.specification]
    )
    opening = [f"Dependent Variable: {dependent_label(specification)}", f"Method: {title}", stored.date_line]
    text = " ".join(stored.specification.split())
    if stored.instruments.strip():
        text += f" @ {stored.instruments.strip()}"
        lines.append(f"Instrument specification: {stored.instruments.strip()}")
        if CONSTANT not in split_terms(stored.instruments) and "NOCINST" not in options:
            lines.append("Constant added to instrument list")
    results.header = opening + wrapped(line.strip() for line in lines)
    fit = Fit(
        specification,
        results,
        Weights(),
        stored.sample,
        stored.sample_used,
        _lacking(stored, method, options),
    )
    return Equation(text, ",".join(options), fit)


def _lacking(stored: Stored, method: str, options: list[str]) -> str:
    if method not in ("ls", "tsls", "binary"):
        return f"the method {method.upper()}"
    if unknown := [option for option in options if not _PLAIN_OPTION.fullmatch(option)]:
        return f"the option {unknown[0]}"
    if any("weight" in line.lower() for line in stored.heading):
        return "weights stored by EViews"
    special = re.search(r"(?<![\w$@])(PDL\d+|D)(?![\w$(])", stored.regressors)
    return f"a stored {special.group()} term" if special else ""


def _specification(stored: Stored, names: list[str]) -> Specification:
    specification = Specification(stored.dependent.strip(), names, [], link=_LINKS.get(stored.method, ""))
    if labels := split_terms(stored.regressors)[: len(names)]:
        matches = [_ARMA_TERM.fullmatch(label) for label in labels]
        terms = [Term(m.group(1).lower(), int(m.group(2)), index) for index, m in enumerate(matches) if m]
        is_exact = bool(terms) and labels[-1] == "SIGMASQ"
        specification.regressors = labels[: len(labels) - len(terms) - is_exact]
        specification.labels = labels + names[len(labels) :]
        specification.arma = Arma(terms, "ml" if is_exact else "cls") if terms else None
        return specification
    words, is_formula, special = read_specification(stored.specification.upper())
    left, right = words if is_formula else split_equation(stored.specification) or (stored.specification, "0")
    if any(name in re.findall(r"[\w$]+\(\d+\)", left.replace(" ", "")) for name in names):
        left, right = IMPLICIT, f"-({left}) + ({right})"
    specification.dependent, specification.right_side = without_outer_brackets(left), right
    positions = {name: position for position, name in enumerate(names)}
    terms = [
        Term(kind, int(lag) if lag.strip().isdigit() else 0, positions.get(name.replace(" ", ""), -1))
        for kind, lag, name in special
    ]
    specification.arma = Arma(terms) if terms else None
    return specification


def _results(stored: Stored, specification: Specification, method: str) -> Results:
    numbers, names = stored.statistics, specification.coefficients
    given = {name: numbers.get(code, math.nan) for code, name in _STATISTICS.items()}
    given |= {name: numbers[code] for code, name in _OCCASIONAL.items() if code in numbers}
    if method not in ("ls", "tsls"):
        given.pop("ssr2", None)
    # In the oldest files the counts come one code earlier. That of the coefficients includes fixed effects.
    count, width = (numbers.get(code - (16 not in numbers), 0) for code in (16, 15))
    count, width = (int(x) if 0 < x < 1e15 else 0 for x in (count, width))
    width = width if 14 not in numbers and width else len(names)
    total = given["sddep"] ** 2 * (count - 1)
    summary = Summary(count, width, given["ssr"], total, given["meandep"], given["sddep"], given["dw"])
    for line in stored.heading:
        if match := re.fullmatch(r"(Periods|Cross-sections) included: (\d{1,15})", line):
            given["npers" if match.group(1) == "Periods" else "ncross"] = float(match.group(2))
    given["converged"] = float(not any(re.match("Convergence not|Failure", line) for line in stored.heading))
    freedom = count - width if method in ("ls", "tsls") else None
    estimates = Estimates(names, stored.values, stored.covariance, freedom)
    has_constant = not math.isnan(given["f"])
    is_robust = any(re.search("White|HAC|Newey|luster", line) for line in stored.heading)
    return Results(
        [], specification.labels, estimates, summary, has_constant, is_robust, method=method, given=given
    )


def _title(title: str, stored: Stored, specification: Specification, options: list[str]) -> str:
    if any(line.startswith("Total panel") for line in stored.heading):
        return f"Panel {title}"
    if specification.arma and specification.arma.method == "ml":
        return f"ARMA Maximum Likelihood ({'OPG - BHHH' if 'OPTMETHOD=OPG' in options else 'BFGS'})"
    if stored.method == 1 and not specification.is_listed:
        steps = (
            "Marquardt - EViews legacy" if "OPTMETHOD=LEGACY" in options else "Gauss-Newton / Marquardt steps"
        )
        return f"{title} ({steps})"
    return title
