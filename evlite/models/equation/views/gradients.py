"""The derivatives of an equation's objective function, and of its residuals."""

from __future__ import annotations

from evlite.models.equation.conditional_variance import arch_model
from evlite.models.equation.equation import Equation
from evlite.models.equation.methods.exact_arma import Exact
from evlite.models.equation.observed import observed, rebound, require_instruments
from evlite.models.gradients import PROC_OPTIONS, VIEW_OPTIONS, Derivatives
from evlite.models.likelihood.maximum import scores_at
from evlite.objects.graph import Graph
from evlite.objects.table import Table
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc, view


def _of_objective(context: Context, equation: Equation) -> Derivatives:
    fit, values = equation.usable, equation.estimates().values
    specification = fit.specification
    require_instruments(fit)
    if specification.variance or (specification.arma and specification.arma.method == "ml"):
        with rebound(context, fit) as bound, context.true_names():
            likelihood = arch_model(context, bound) if specification.variance else Exact(context, bound).model
        scores = scores_at(context, likelihood, values)[bound.rows - bound.rows[0]]
        return Derivatives(specification.coefficients, bound.rows, scores)
    with observed(context, fit) as (data, residuals):
        products = (data.weights * residuals)[:, None] * data.projected(
            data.regressors * data.weights[:, None]
        )
    return Derivatives(
        specification.coefficients, data.rows, products if specification.link else -2 * products
    )


def _of_residuals(context: Context, equation: Equation) -> Derivatives:
    with observed(context, equation.usable) as (data, _):
        return Derivatives(equation.estimates().names, data.rows, -data.regressors)


@proc(
    "equation",
    "makegrads",
    syntax="name.makegrads[(n=group)] [series ...]",
    example="eq.makegrads(n=scores)",
    options=PROC_OPTIONS,
)
def make_gradients(context: Context, equation: Equation, call: Call) -> None:
    """Save the derivatives of each squared residual or log likelihood, by coefficient: GRAD01 and on."""
    _of_objective(context, equation).store(call, "grad")


@view("equation", "grads", syntax="name.grads[(t|g)]", example="eq.grads", options=VIEW_OPTIONS)
def gradient_view(context: Context, equation: Equation, call: Call) -> Graph | Table:
    """The gradient of the objective function, summed over the observations."""
    return _of_objective(context, equation).shown(call, "Gradients of the Objective Function")


@proc(
    "equation",
    "makederivs",
    syntax="name.makederivs[(n=group)] [series ...]",
    example="eq.makederivs",
    options=PROC_OPTIONS,
)
def make_derivatives(context: Context, equation: Equation, call: Call) -> None:
    """Save the derivatives of the residuals, by coefficient: DERIV01 and on."""
    _of_residuals(context, equation).store(call, "deriv")


@view("equation", "derivs", syntax="name.derivs[(t|g)]", example="eq.derivs(t)", options=VIEW_OPTIONS)
def derivative_view(context: Context, equation: Equation, call: Call) -> Graph | Table:
    """The derivatives of the residuals, by default summed over the observations."""
    return _of_residuals(context, equation).shown(call, "Derivatives of the Equation Specification")
