"""An equation's data members, and its text representations."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from evlite.language import tree
from evlite.language.parser import parse_expression
from evlite.models.equation.equation import Equation, last_equation
from evlite.models.equation.regression import Results
from evlite.models.equation.specification import CONSTANT, upper_case
from evlite.numerics.arrays import Floats
from evlite.objects.matrix import Vector
from evlite.objects.series import Column
from evlite.objects.text import Text
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.numbers import format_number
from evlite.runtime.registry import function, member, view

FACTOR = 6  # an operand that binds less tightly than this needs brackets after a *


def _statistic(names: str, meaning: str, read: Callable[[Results], float]) -> None:
    """Declare a member, and the function that reads it from the equation estimated last."""

    def of_equation(equation: Equation) -> float:
        return read(equation.estimated.results)

    def of_last(context: Context) -> float:
        return of_equation(last_equation(context))

    of_equation.__doc__, of_last.__doc__ = f"{meaning}.", f"{meaning}, of the equation estimated last."
    member("equation", *names.split())(of_equation)
    function(*names.split(), example=names.split()[0])(of_last)


_statistic("@r2", "R-squared", lambda results: results.summary.r_squared)
_statistic("@rbar2", "Adjusted R-squared", lambda results: results.summary.adjusted_r_squared)
_statistic("@se", "The standard error of the regression", lambda results: results.summary.standard_error)
_statistic("@ssr", "The sum of squared residuals", lambda results: results.summary.squared_residuals)
_statistic("@dw", "The Durbin-Watson statistic", lambda results: results.summary.durbin_watson)
_statistic("@logl", "The log likelihood", lambda results: results.summary.log_likelihood)
_statistic("@aic", "The Akaike criterion", lambda results: results.summary.criteria.akaike)
_statistic("@schwarz @sc", "The Schwarz criterion", lambda results: results.summary.criteria.schwarz)
_statistic("@hq", "The Hannan-Quinn criterion", lambda results: results.summary.criteria.hannan_quinn)
_statistic("@f", "The F statistic", lambda results: results.f_statistic)
_statistic("@fprob", "The p-value of F", lambda results: results.f_probability(results.f_statistic))
_statistic("@meandep", "The dependent variable's mean", lambda results: results.summary.dependent_mean)
_statistic("@sddep", "The dependent variable's s.d.", lambda results: results.summary.dependent_deviation)
_statistic("@regobs", "The number of observations", lambda results: results.summary.observations)
_statistic("@df", "The degrees of freedom", lambda results: results.summary.degrees_of_freedom)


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


@member("equation", "@rmse")
def root_mean_squared_error(equation: Equation) -> float:
    """The root of the mean squared residual."""
    summary = equation.estimated.results.summary
    return float(np.sqrt(summary.squared_residuals / summary.observations))


@member("equation", "@robf")
def robust_f(equation: Equation) -> float:
    """With robust standard errors, the Wald F statistic for all coefficients but the constant."""
    return equation.estimated.results.wald_statistic


@member("equation", "@robfprob")
def robust_f_probability(equation: Equation) -> float:
    """The p-value of @robf."""
    results = equation.estimated.results
    return results.f_probability(results.wald_statistic)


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
    """The estimation method: LS."""
    return "LS" if equation.fit else ""


@member("equation", "@options")
def options(equation: Equation) -> str:
    """The options of the estimation."""
    return equation.options


@member("equation", "@command")
def command_text(equation: Equation) -> str:
    """The command that estimates the equation."""
    if equation.fit is None:
        return ""
    return f"LS({equation.options}) {equation.text}" if equation.options else f"LS {equation.text}"


@member("equation", "@varlist")
def variables(context: Context, equation: Equation) -> str:
    """The dependent variable and the regressors. For a formula, the series in it."""
    specification = equation.estimated.specification
    if specification.regressors:
        return " ".join([specification.dependent, *specification.regressors])
    return " ".join(series_in(context, specification.dependent, specification.right_side))


@member("equation", "@coeflabels")
def coefficient_labels(equation: Equation) -> str:
    """The labels of the coefficients in the output."""
    return " ".join(equation.coefficient_labels)


@member("equation", "@coeflist")
def coefficient_list(equation: Equation) -> str:
    """The coefficients, as in "C(1) C(2)"."""
    return " ".join(equation.estimates().names)


@member("equation", "@subst")
def substituted(context: Context, equation: Equation) -> str:
    """The equation with its estimates written in, to 12 digits."""
    values = equation.estimates().values.tolist()
    return _written(context, equation, [format_number(value, "g.12") for value in values])


@view("equation", "representations", syntax="name.representations", example="eq.representations")
def representations(context: Context, equation: Equation, call: Call) -> Text:
    """The command, the equation in coefficients, and the equation with its estimates written in."""
    call.expect_no_arguments()
    sections = {
        "Estimation Command:": command_text(equation),
        "Estimation Equation:": _written(context, equation, equation.estimates().names),
        "Substituted Coefficients:": substituted(context, equation),
    }
    return Text([line for title, text in sections.items() for line in (title, "=" * 25, text, "")][:-1])


def _written(context: Context, equation: Equation, coefficients: list[str]) -> str:
    specification = equation.estimated.specification
    if specification.regressors:
        terms = [
            text if term == CONSTANT else f"{text}*{tree.unparse(parse_expression(term), FACTOR)}"
            for text, term in zip(coefficients, specification.regressors, strict=True)
        ]
        right = " + ".join(terms).replace(" + -", " - ")
    else:
        formula = specification.formula(context)
        nodes = dict(zip(formula.coefficients, map(parse_expression, coefficients), strict=True))
        right = str(tree.rewrite(formula.node, nodes.get))
    return upper_case(f"{specification.dependent} = {right}")


def series_in(context: Context, *expressions: str) -> list[str]:
    nodes = (node for text in expressions for node in tree.walk(parse_expression(text)))
    names = dict.fromkeys(node.name for node in nodes if isinstance(node, tree.Name))
    return [name.upper() for name in names if isinstance(context.find(name), Column)]
