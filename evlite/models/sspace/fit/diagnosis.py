"""Explaining an estimation that went wrong, or that is easy to misread."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError
from evlite.models.sspace.binding.data import Data
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.fit import roles
from evlite.models.sspace.sspace import Initialisation
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman import layout as at
from evlite.numerics.kalman.dynamics import Period
from evlite.numerics.kalman.layout import Model
from evlite.numerics.kalman.system import signal_scales
from evlite.numerics.maximiser import search as outcomes
from evlite.numerics.maximiser.fitting import Fit, log_likelihood
from evlite.numerics.tape import operations as op
from evlite.runtime.context import Context

NO_SAY = 1e-3  # a coefficient whose natural step moves the scores less than this has run to a boundary
UNIT_ROOT = 1 - 1e-5
LARGEST_ROUND_OFF = 1e-5  # in the log likelihood
_COLLINEAR = (
    "The exact diffuse filter loses digits when the first observations barely tell the diffuse states apart, "
    "as with slowly moving regressors. Centre those, give them fixed coefficients, or use ml(init=eviews)."
)


def listed(names: list[str]) -> str:
    names = names if len(names) <= 8 else [*names[:7], f"{len(names) - 7} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def undefined_likelihood(context: Context, data: Data, status: Floats) -> EvliteError:
    """Why the filter stopped, from the status that it left."""
    fault, signal = status[at.FAULT], int(status[at.FAULT_SIGNAL])
    if fault == at.NOT_STATIONARY:
        return EvliteError(
            "The stationary states have no steady state at these coefficients.", "Try other values."
        )
    period, names = int(status[at.FAULT_PERIOD]), data.compiled.signal_names
    place = f"signal {names[signal]} at {context.page.calendar.label(data.rows.start + period)}"
    if fault == at.NEGATIVE:
        hint = (
            "A variance is negative or a correlation is beyond 1. Start from other values, "
            "or write variances as exp(c(1)) or c(1)^2."
        )
        if status[at.COLUMNS_AT_START] > 1 and not status[at.EPSILON]:
            hint += f" If not, it is round-off. {_COLLINEAR}"
        return EvliteError(f"The prediction variance of {place} is negative.", hint)
    if fault == at.NOT_A_NUMBER:
        return EvliteError(
            f"The prediction of {place} is not a number.",
            "An expression is undefined or overflows at these coefficients, as log(0) or exp(1000) would. "
            "Set starting values with param.",
        )
    earlier = [
        name for name, value in zip(names[:signal], data.y[period], strict=False) if not np.isnan(value)
    ]
    given = f"the past and {listed(earlier)}" if earlier else "the past"
    return EvliteError(
        f"Near singular matrix: the prediction variance of {place} is zero.",
        f"The model says that this signal is known exactly from {given}. An equation without an error term "
        "has no noise: add one, such as + [var = exp(c(1))], drop a redundant signal, "
        "or start variances above zero.",
    )


def diagnose(
    data: Data, model: Model, start: Initialisation, fit: Fit, first: Period, groups: list[list[int]]
) -> list[str]:
    """`groups` are the coefficients that the covariance could not tell apart."""
    compiled, notes = data.compiled, []
    if fit.outcome != outcomes.CONVERGED and fit.scores is not None:
        notes += [_not_converged(compiled, fit, fit.scores), *_unbounded(compiled, start)]
    at_bounds, explained = _boundaries(data, fit, first)
    unexplained = [group for group in groups if not explained.issuperset(group)]
    notes += at_bounds + _not_identified(compiled.names, model, fit, unexplained)
    return notes + _lost_stationarity(start, first) + _invalid_covariance(compiled, first)


def _not_identified(names: list[str], model: Model, fit: Fit, groups: list[list[int]]) -> list[str]:
    def has_effect(index: int) -> bool:
        moved = fit.theta.copy()
        moved[index] += 0.01 * (abs(moved[index]) or 1.0)
        return not abs(log_likelihood(model, moved) - fit.log_likelihood) < LARGEST_ROUND_OFF

    notes = [
        f"{listed([names[index] for index in group])} are not separately identified: the data see only "
        "a combination of them. Fix one of them at a value, or remove it."
        for group in groups
        if len(group) > 1
    ]
    effects = {names[group[0]]: has_effect(group[0]) for group in groups if len(group) == 1}
    if idle := [name for name, matters in effects.items() if not matters]:
        subject = "is not identified: it has" if len(idle) == 1 else "are not identified: each has"
        notes.append(
            f"{listed(idle)} {subject} no effect on the likelihood here. Check that its "
            "regressor is not zero in the sample, and that no diffuse state absorbs it."
        )
    if unmeasured := [name for name, matters in effects.items() if matters]:
        notes.append(
            f"No information about {listed(unmeasured)} could be measured, though the likelihood depends on "
            "it. Try ml(covinfo=hessian), or look for a less degenerate optimum with ml(starts=100)."
        )
    return notes


def _unbounded(compiled: Compiled, start: Initialisation) -> list[str]:
    """Scaling a diffuse state by x adds -log|x| to the exact likelihood, so it can be unbounded."""
    indices = {
        index
        for (plane, _, state), formula in compiled.formulas.items()
        if start.exact and plane == at.LOADING and state in start.diffuse
        for index in compiled.coefficients_in(formula)
    }
    if not indices:
        return []
    return [
        "The exact diffuse likelihood may have no maximum, because diffuse states are multiplied by "
        f"{listed([compiled.names[index] for index in sorted(indices)])}. It grows without limit as such "
        "a state drops out of the model. Give those states a prior, or use ml(init=eviews)."
    ]


def _lost_stationarity(start: Initialisation, first: Period) -> list[str]:
    if not start.steady or start.covariance is not None:
        return []
    root = np.abs(np.linalg.eigvals(first.loading[np.ix_(start.steady, start.steady)])).max()
    if root < UNIT_ROOT:
        return []
    if np.isnan(np.diag(first.covariance)[start.steady]).any():
        cause = f"The states are not stationary here (the largest root is {root:.6f}), so they start diffuse."
    else:
        cause = "A root of the stationary states ran to 1."
    return [f"{cause} There may be a higher, stationary optimum: look for it with ml(starts=100)."]


def round_off_note(model: Model, theta: Floats, value: float) -> list[str]:
    """Rescaling the diffuse columns moves the exact likelihood by a known amount. The rest is round-off."""
    scales = np.where(model.diffuse_size > 0, np.linspace(1.1, 1.9, model.states), 1.0)
    work = at.new_work(model, backward=False)
    rescaled = log_likelihood(model._replace(diffuse_size=model.diffuse_size * scales), theta, work)
    error = abs(rescaled + np.log(scales).sum() - value)
    if work.status[at.COLUMNS_LEFT] or error < max(LARGEST_ROUND_OFF, 1e-10 * abs(value)):
        return []
    return [f"The log likelihood is uncertain by about {np.nan_to_num(error, nan=1.0):.1g}. {_COLLINEAR}"]


def _boundaries(data: Data, fit: Fit, first: Period) -> tuple[list[str], set[int]]:
    """Notes on coefficients that ran to a bound, and which those are."""
    compiled, notes, explained = data.compiled, [], set[int]()
    assert fit.scores is not None
    kinds, say = roles.roles(compiled), np.linalg.norm(fit.scores, axis=0)
    stuck = {
        index
        for index, role in enumerate(kinds)
        if role.name in (roles.LOG_VARIANCE, roles.SCALE, roles.SQUASHED)
        and say[index] * (abs(fit.theta[index]) if role.name == roles.SCALE else 1) < NO_SAY
    }
    if not stuck:
        return [], set()
    negligible, m = 1e-6 * signal_scales(data.y).max(), len(compiled.states)
    for indices, rows in _rows_by_coefficients(compiled).items():
        vanished = [row for row in rows if abs(first.noise[row, row]) < negligible]
        if indices and stuck.issuperset(indices) and vanished:
            names = listed(
                [f"{'state' if row < m else 'signal'} {compiled.row_names[row]}" for row in vanished]
            )
            values = listed([f"{compiled.names[index]} = {fit.theta[index]:.4g}" for index in indices])
            effect = "no shocks move it" if vanished[0] < m else "it has no noise"
            notes.append(
                f"The variance of {names} ran to zero ({values}), so {effect} and standard errors of these "
                "coefficients mean little. Remove that error term, "
                "or look for another optimum with ml(starts=100)."
            )
            explained.update(indices)
    for index in sorted(stuck - explained):
        if kinds[index].name == roles.SQUASHED and abs(fit.theta[index]) > 5:
            notes.append(
                f"{compiled.names[index]} = {fit.theta[index]:.4g} ran to the bound that its "
                "transform imposes. Fix the transformed value at that bound, or widen the bounds."
            )
            explained.add(index)
    return notes, explained


def _rows_by_coefficients(compiled: Compiled) -> dict[tuple[int, ...], list[int]]:
    """The rows that have a variance, grouped by the coefficients in it."""
    if "rows by coefficients" not in compiled.memo:
        rows: dict[tuple[int, ...], list[int]] = {}
        for (plane, row, column), formula in compiled.formulas.items():
            if plane == at.NOISE and row == column:
                rows.setdefault(tuple(compiled.coefficients_in(formula)), []).append(row)
        compiled.memo["rows by coefficients"] = rows
    return dict(compiled.memo["rows by coefficients"])


def _invalid_covariance(compiled: Compiled, first: Period) -> list[str]:
    variances = np.diag(first.noise)
    if (variances < 0).any():
        names = listed([name for name, value in zip(compiled.row_names, variances, strict=True) if value < 0])
        return [
            f"The variance of {names} is negative. "
            "Write variances as exp(c(1)) or c(1)^2 to keep them positive."
        ]
    rows, columns = np.nonzero(first.noise**2 > (1 + 1e-6) * np.outer(variances, variances) + 1e-300)
    if len(rows):
        names = listed([compiled.row_names[rows[0]], compiled.row_names[columns[0]]])
        return [
            f"The errors of {names} have a correlation beyond 1. Write their covariance in Cholesky form."
        ]
    return []


def _not_converged(compiled: Compiled, fit: Fit, scores: Floats) -> str:
    steepness = np.abs(scores.sum(axis=0)) / np.maximum(np.linalg.norm(scores, axis=0), 1e-300)
    index = int(np.argmax(steepness))
    where = f"The likelihood still rises, most steeply in {compiled.names[index]} = {fit.theta[index]:.4g}"
    if fit.outcome == outcomes.OUT_OF_ITERATIONS:
        return f"{where}, but the iterations ran out. Run ml again to go on, raise m=, or try ml(starts=100)."
    return (
        f"{where}, but no step that way is valid. The search is at the edge of where the model is defined, "
        "or the model can fit the data exactly. Transform the coefficient, or try ml(starts=100)."
    )


def pulse_note(data: Data) -> list[str]:
    """In a signal, a dummy for one period fits that period, which leaves its scores near zero."""
    compiled, system = data.compiled, data.compiled.system
    pulses = {
        register
        for register, values in zip(system.inputs, data.inputs, strict=True)
        if not isinstance(values, float) and np.count_nonzero(values) == 1
    }
    if not pulses:
        return []
    constants = {system.entries.get((at.INTERCEPT, 0, system.states + row)) for row in range(system.signals)}
    indices = [
        min(factors)
        for code, product, *factors in system.operations
        if code == op.MULTIPLY and min(factors) < system.coefficients and max(factors) in pulses
        if constants & system.reached_from({product})
    ]
    if not indices:
        return []
    return [
        "The outer product of gradients says little about a dummy for one period, so distrust the standard "
        f"error of {listed([compiled.names[index] for index in indices])}. Use ml(covinfo=hessian)."
    ]


def timing_note(data: Data) -> list[str]:
    """Series in a state equation act a period later than most people expect."""
    compiled, m = data.compiled, len(data.compiled.states)
    if not any(data.varying):
        return []
    moving, own = compiled.system.layout(data.varying).moving, sum(e.block.size for e in compiled.expansions)
    for (plane, _, row), register in compiled.system.entries.items():
        if plane == at.INTERCEPT and own <= row < m and register in moving:
            name = compiled.states[row].upper()
            return [
                f"Note: a series in the equation of state {name} acts one period later, since the right "
                "side is dated t and the state t+1. For an effect in the same period, "
                "write x(1) in place of x."
            ]
    return []
