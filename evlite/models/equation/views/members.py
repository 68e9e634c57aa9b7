"""An equation's data members, and its text representations."""

from __future__ import annotations

from evlite.models.equation.equation import Equation, last_equation
from evlite.models.equation.parser import split_at_signs
from evlite.models.equation.results import STATISTICS
from evlite.models.equation.specification import series_in
from evlite.models.equation.trees import coefficient_texts, variance_equation, written
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Vector
from evlite.objects.table import Table
from evlite.objects.text import Text
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import function, member, view
from evlite.statistics.headings import headed_table

# These are also functions, which read the equation estimated last.
_BARE = "r2 rbar2 se ssr dw logl aic schwarz hq f fprob meandep sddep regobs df jstat".split()  # noqa: SIM905


def _declare(name: str, meaning: str) -> None:
    def of_equation(equation: Equation) -> float:
        return equation.estimated.results[name]

    def of_last(context: Context) -> float:
        return of_equation(last_equation(context))

    of_equation.__doc__, of_last.__doc__ = f"{meaning}.", f"{meaning}, of the equation estimated last."
    names = ("@schwarz", "@sc") if name == "schwarz" else (f"@{name}",)
    member("equation", *names)(of_equation)
    if name in _BARE:
        function(*names, example=names[0])(of_last)


for _name, _statistic in STATISTICS.items():
    if _statistic.meaning:
        _declare(_name, _statistic.meaning)


@function("@coefs", example="@coefs(2)")
def last_coefficient(context: Context, index: int) -> float:
    """A coefficient of the equation estimated last."""
    return _pick(last_equation(context).estimates().values, index)


@function("@ncoef", "@ncoefs", example="@ncoef")
def last_coefficient_count(context: Context) -> int:
    """The number of coefficients of the equation estimated last."""
    return len(last_equation(context).estimates().names)


@function("@stderrs", example="@stderrs(2)")
def last_standard_error(context: Context, index: int) -> float:
    """A coefficient's standard error, in the equation estimated last."""
    return _pick(last_equation(context).estimates().standard_errors, index)


@function("@tstats", example="@tstats(2)")
def last_statistic(context: Context, index: int) -> float:
    """A coefficient's t statistic, in the equation estimated last."""
    return _pick(last_equation(context).estimates().statistics, index)


def _pick(values: Floats, index: int) -> float:
    return float(Vector.of(values).element([index]))


@member("equation", "@wgtscale")
def weight_scale(equation: Equation) -> float:
    """The factor by which the weights were scaled."""
    return equation.usable.weights.scale


@member("equation", "@bylist")
def is_listed(equation: Equation) -> int:
    """1 for a list of regressors, and 0 for a formula."""
    return int(equation.estimated.specification.is_listed)


@member("equation", "@smpl")
def estimation_sample(equation: Equation) -> str:
    """The sample in force at estimation."""
    return equation.estimated.sample


@member("equation", "@spec")
def specification_text(equation: Equation) -> str:
    """The specification, as it was written."""
    return equation.text


@member("equation", "@method")
def method(equation: Equation) -> str:
    """The estimation method, such as LS."""
    return equation.fit.results.method.upper() if equation.fit else ""


@member("equation", "@options")
def options(equation: Equation) -> str:
    """The options of the estimation."""
    return equation.options


@member("equation", "@command")
def command_text(equation: Equation) -> str:
    """The command that estimates the equation."""
    brackets = f"({equation.options})" if equation.options else ""
    return f"{method(equation)}{brackets} {equation.text}" if equation.fit else ""


@member("equation", "@varlist")
def variables(context: Context, equation: Equation) -> str:
    """The dependent variable and the regressors. For a formula, the series in it."""
    specification = equation.estimated.specification
    if not specification.is_listed:
        return " ".join(series_in(context, specification.dependent, specification.right_side))
    labels = specification.row_labels
    terms = [labels[term.position] for term in specification.arma.terms] if specification.arma else []
    return " ".join([specification.dependent, *labels[specification.regressor_positions], *terms])


@member("equation", "@depends")
def dependencies(context: Context, equation: Equation) -> str:
    """The series that the equation needs."""
    fit = equation.estimated
    specification, variance = fit.specification, fit.specification.variance
    lists = (specification.regressors, specification.instruments, variance.regressors if variance else [])
    terms = [specification.dependent, specification.right_side, *(term for each in lists for term in each)]
    return " ".join(series_in(context, *terms, fit.weights.series))


@member("equation", "@instlist")
def instruments(equation: Equation) -> str:
    """The instruments, as they were written."""
    return " ".join(split_at_signs(equation.text)[1:]) if method(equation) == "TSLS" else ""


@member("equation", "@extralist")
def variance_regressors(equation: Equation) -> str:
    """The regressors of an ARCH variance."""
    variance = equation.estimated.specification.variance
    return " ".join(variance.regressors) if variance else ""


@member("equation", "@coeflabels")
def coefficient_labels(equation: Equation) -> str:
    """The labels of the coefficients in the output."""
    return " ".join(equation.coefficient_labels)


@member("equation", "@coeflist")
def coefficient_list(equation: Equation) -> str:
    """The coefficients, as in "C(1) C(2)"."""
    return " ".join(equation.estimates().names)


@member("equation", "@esteq")
def in_coefficients(equation: Equation) -> str:
    """The equation as a formula in its coefficients."""
    return written(equation, None)


@member("equation", "@subst")
def substituted(equation: Equation) -> str:
    """The equation with its estimates written in, to 12 digits."""
    return written(equation, 12)


@view("equation", "representations", syntax="name.representations", example="eq.representations")
def representations(context: Context, equation: Equation, call: Call) -> Text:
    """The command, the equation in coefficients, and the equation with its estimates written in."""
    call.expect_no_arguments()
    sections = {
        "Estimation Command:": [command_text(equation)],
        "Estimation Equation:": _both_equations(equation, None),
        "Substituted Coefficients:": _both_equations(equation, 12),
    }
    return Text([line for title, lines in sections.items() for line in (title, "=" * 25, *lines, "")][:-1])


def _both_equations(equation: Equation, digits: int | None) -> list[str]:
    variance, mean = equation.estimated.specification.variance, written(equation, digits)
    return (
        [mean, "", variance_equation(variance, coefficient_texts(equation, digits))] if variance else [mean]
    )


@view("equation", "coeflabel", syntax="name.coeflabel", example="eq.coeflabel")
def labelled_coefficients(context: Context, equation: Equation, call: Call) -> Table:
    """Which coefficient belongs to each variable."""
    call.expect_no_arguments()
    table = headed_table()
    table.add_row("Variable", "Coefficient")
    table.add_rule()
    for row in zip(equation.coefficient_labels, equation.estimates().names, strict=True):
        table.add_row(*row)
    table.add_rule()
    return table
