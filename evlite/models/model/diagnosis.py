"""Saying why a solve failed: the equation, the period, and the very series or term."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError, listed, plural, shorten
from evlite.language.tree import Name, Shift
from evlite.models.model.binding import OUTSIDE, Bound
from evlite.models.model.forms import readable
from evlite.models.model.simulation import has_leads
from evlite.numerics.solver.periods import Failure
from evlite.numerics.solver.program import SINGULAR, UNDEFINED
from evlite.numerics.tape import operations as op


def explained(bound: Bound, failure: Failure) -> EvliteError:
    if failure.status != UNDEFINED:
        return _unsettled(bound, failure)
    program, equation = bound.task.program, bound.compiled.forms[failure.variable].equation
    place = f"{equation.variable.upper()} in {bound.date(failure.row)}"
    register, is_missing = program.results[failure.variable], np.isnan(failure.registers)
    while register in program.makers:  # follow the NA back to where it arose
        code, _, left, right = program.tape.operations[program.makers[register]]
        if not (is_missing[left] or is_missing[right]):
            nodes = (node for node, each in bound.compiled.registers.items() if each == register)
            term = shorten(readable(next(nodes, equation.right)).upper(), 120)
            problem = _out_of_domain(code, failure.registers[left], failure.registers[right])
            return EvliteError(
                f"Unable to compute {place}: {problem} in {term}.", f"The equation is {equation.title}."
            )
        register = left if is_missing[left] else right
    problem, hint = _missing(bound, failure.row, *program.places[register])
    return EvliteError(
        f"Unable to compute {place} due to missing data: {problem}.",
        f"The equation is {equation.title}.\n{hint}",
    )


def _out_of_domain(code: int, left: float, right: float) -> str:
    if code == op.LOG:
        return f"log of a non-positive number ({left:.6g})"
    if code == op.SQRT:
        return f"square root of a negative number ({left:.6g})"
    if (code == op.DIVIDE and right == 0) or (code == op.POWER and left == 0):
        return "division by zero"
    if code == op.POWER and left < 0 and right % 1:
        return f"a negative number ({left:.6g}) is raised to a fractional power"
    return f"overflow or an invalid argument ({max(left, right, key=abs):.6g})"


def _missing(bound: Bound, row: int, column: int, offset: int) -> tuple[str, str]:
    """What is NA, and what to do about it."""
    node = list(bound.compiled.columns)[column]
    if column in bound.compiled.terms:
        return f"{shorten(readable(Shift(node, offset)).upper(), 120)} is NA", "Check what it is made of."
    variable = str(node)
    name = bound.series.series_name(variable).upper()
    term = readable(Shift(Name(name), offset))
    if bound.rows[row + offset] == OUTSIDE:
        problem = f"{term} lies after the end of the workfile"
    else:
        problem = (f"{term} is NA, since " if offset else "") + f"{name} is NA in {bound.date(row + offset)}"
    if variable not in bound.compiled.specification.equations:
        return problem, f"Give {name} values over the sample, or shorten the sample."
    if bound.task.is_static:
        return problem, "A static or fit solve reads actual values. A dynamic one, solve(d=d), reads its own."
    if row + offset in bound.task.periods:
        return problem, f"{variable.upper()} is excluded there, so it needs a value of its own."
    if offset > 0:
        return problem, "A lead needs actual values after the sample, or a terminal condition: solve(t=l)."
    return problem, f"Give {name} a value before the sample, or start the sample later."


def _unsettled(bound: Bound, failure: Failure) -> EvliteError:
    order = [i for i in np.argsort(-failure.changes, kind="stable") if failure.changes[i] > 0]
    names = [bound.compiled.forms[i].equation.variable.upper() for i in order]
    date, settings = bound.date(failure.row), bound.settings
    if failure.status == SINGULAR:
        problem = "No convergence: the equations of all periods together have no single solution."
        hint = "Is one equation implied by the others, or does the terminal condition leave a level free?"
        return EvliteError(
            problem + f" Still unsolved: {listed(names)}, most of all in {date}." * bool(names), hint
        )
    hint = "Check that the equations have a solution there, give better starting values, or raise m=."
    if settings.method == "g" and not has_leads(bound):
        hint += " Newton's method, solve(o=n), converges on more models."
    if order:
        hint = f"The equation that moves most is {bound.compiled.forms[order[0]].equation.title}.\n{hint}"
    limit = plural(settings.iterations, "iteration")
    return EvliteError(f"No convergence in {date} within {limit}. Still moving: {listed(names)}.", hint)
