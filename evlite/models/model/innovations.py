"""The random draws of a stochastic solve: equations' errors, exogenous variables and coefficients."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from evlite.errors import EvliteError
from evlite.language.parser import parse_expression
from evlite.models.model.binding import Bound
from evlite.models.model.compilation import error_name
from evlite.models.model.forms import Form
from evlite.models.model.statements import quoting
from evlite.numerics.arrays import Floats


@dataclass(eq=False)
class Innovations:
    """For s stochastic equations. Columns are those of the solver's table."""

    bound: Bound
    columns: list[int]  # (s,)
    factor: Floats | None = None  # (s, s): normal errors are deviations * (factor @ z)
    deviations: Floats | float = 1.0  # (periods, s)
    residuals: Floats | None = None  # (observations, s), to bootstrap from
    exogenous: dict[int, Floats] = field(default_factory=dict)  # standard deviations over the sample
    coefficients: list[tuple[list[int], Floats]] = field(default_factory=list)  # each link's, with a factor

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        """(count, rows, columns), to add to the table."""
        periods, draws = self.bound.task.periods, np.zeros((count, *self.bound.table.shape))
        shape = (count, len(periods), len(self.columns))
        if self.factor is not None:
            draws[:, periods[:, None], self.columns] = (
                random.standard_normal(shape) @ self.factor.T * self.deviations
            )
        if self.residuals is not None:
            size = shape if self.bound.settings.independent else (*shape[:2], 1)
            picked = self.residuals[random.integers(len(self.residuals), size=size), np.arange(shape[2])]
            draws[:, periods[:, None], self.columns] = picked
        for column, deviations in self.exogenous.items():
            draws[:, periods, column] = random.standard_normal(shape[:2]) * deviations
        for columns, factor in self.coefficients:
            draws[:, :, columns] = random.standard_normal((count, 1, len(columns))) @ factor.T
        return draws


def innovations_of(bound: Bound) -> Innovations:
    model, settings, specification = bound.compiled, bound.settings, bound.compiled.specification
    forms = [form for form in model.forms if not form.equation.identity]
    innovations = Innovations(bound, [model.named[error_name(form.equation.variable)] for form in forms])
    given = {name: _given(bound, name) for name in specification.deviations if name in model.named}
    if settings.draws == "b":
        innovations.residuals = settings.multiplier * _complete(bound, forms, _residuals(bound, forms))
    else:
        residuals = _residuals(bound, forms)
        innovations.factor = _root(settings.multiplier * _correlation(bound, forms, residuals))
        innovations.deviations = _deviations(bound, forms, residuals, given)
    for name, deviations in given.items():
        if name not in specification.equations:
            innovations.exogenous[model.named[name]] = np.where(deviations > 0, deviations, 0.0)
    for draws, covariance in specification.coefficients if settings.redraws_coefficients else ():
        innovations.coefficients.append(
            ([model.named[name] for name in draws], _root(np.nan_to_num(covariance)))
        )
    return innovations


def _given(bound: Bound, name: str) -> Floats:
    """(periods,): the standard deviation that @innov gives."""
    text = bound.compiled.specification.deviations[name]
    with quoting(f'"@innov {name} {text}"'):
        return bound.series.evaluate(parse_expression(text))[bound.sample]


def _residuals(bound: Bound, forms: list[Form]) -> Floats:
    """(observations, s) at the actuals, by default over all that precedes the sample."""
    context, text = bound.series.context, bound.settings.residual_sample
    positions = context.page.calendar.positions
    rows = context.mask(text) if text else positions < positions[bound.sample].min()
    no_draws = dict.fromkeys(bound.compiled.drawn, np.zeros(len(rows)))
    gaps = [bound.series.evaluate(form.gap(), no_draws)[rows] for form in forms]
    return np.reshape(gaps, (len(forms), rows.sum())).T


def _complete(bound: Bound, forms: list[Form], residuals: Floats) -> Floats:
    complete = residuals[~np.isnan(residuals).any(axis=1)]
    if forms and not len(complete):
        scarcest = forms[int(np.argmax(np.isnan(residuals).sum(axis=0)))].equation
        raise EvliteError(
            f"No period has a residual for every stochastic equation. {scarcest.title} has the fewest.",
            'Choose the periods with stochastic(s="first last"), or tag the equation as an @identity.',
        )
    return complete if forms else np.zeros((1, 0))


def _correlation(bound: Bound, forms: list[Form], residuals: Floats) -> Floats:
    """(s, s): that of the residuals, unless a link knows its own."""
    correlation = np.eye(len(forms))
    if bound.settings.independent:
        return correlation
    known = np.flatnonzero((~np.isnan(residuals)).sum(axis=0) > 2)
    common = residuals[:, known][~np.isnan(residuals[:, known]).any(axis=1)]
    if len(known) > 1 and len(common) > 2:
        correlation[np.ix_(known, known)] = np.nan_to_num(np.corrcoef(common.T))
    for name, link in bound.compiled.specification.links.items():
        own = [i for i, form in enumerate(forms) if form.equation.link == name]
        if link.error_correlation is not None and len(own) == len(link.error_correlation):
            correlation[own, :] = correlation[:, own] = 0.0
            correlation[np.ix_(own, own)] = link.error_correlation
    np.fill_diagonal(correlation, 1.0)
    return correlation


def _deviations(bound: Bound, forms: list[Form], residuals: Floats, given: dict[str, Floats]) -> Floats:
    """(periods, s): those that are stated, or else those of the residuals."""
    deviations = np.zeros((len(bound.sample), len(forms)))
    for i, equation in enumerate(form.equation for form in forms):
        own = residuals[~np.isnan(residuals[:, i]), i]
        stated = given.get(equation.variable, np.array(equation.deviation))
        if (stated >= 0).all() and (bound.settings.scaled or len(own) < 2):
            deviations[:, i] = stated
        elif len(own) > 1:
            deviations[:, i] = own.std()
        else:
            name = equation.variable.upper()
            bound.series.context.warn(
                f"{name} has no @innov and no residuals to go by, so it gets no random error."
            )
    return deviations


def _root(covariance: Floats) -> Floats:
    """F with F F' equal to a covariance, which may be singular. Scaling first keeps small variances exact."""
    scale = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    divisor = np.where(scale > 0, scale, 1.0)
    values, axes = np.linalg.eigh(covariance / np.outer(divisor, divisor))
    return scale[:, None] * (axes * np.sqrt(np.maximum(values, 0.0))) @ axes.T
