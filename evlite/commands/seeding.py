"""The random generator's seed, and filling objects with draws."""

from __future__ import annotations

import numpy as np

from evlite.commands.matrices import write_group
from evlite.errors import EvliteError
from evlite.functions.random import FORMS, covariance_root
from evlite.objects.matrix import Matrix, Vector
from evlite.objects.matrix_parts import bracketed_arguments
from evlite.objects.series import Series
from evlite.objects.values import describe, to_matrix
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import command


@command(
    "rndseed",
    syntax="rndseed number",
    example="rndseed 1",
    options={"type=": "EViews' generator; evlite always uses numpy's"},
    positional=True,
)
def set_seed(context: Context, call: Call) -> None:
    """Make later random draws repeatable. The stream is numpy's, not EViews'."""
    seed = context.number(call.raw)
    if not 0 <= seed < 2**63:
        raise call.usage_error("The seed must be a whole number, 0 or more.")
    if call.option("type") or call.options.positional:
        context.warn("rndseed(type=) has no effect: evlite always uses numpy's generator.")
    context.seed = int(seed)
    context.random = np.random.default_rng(context.seed)


def _target(context: Context, call: Call, count: int) -> Series | Matrix:
    if len(call.options.positional) != count or call.raw:
        raise call.usage_error(f"Syntax error in {call.entry.name}.")
    target = context.get(call.options.positional[0])
    if not isinstance(target, Series | Matrix):
        raise EvliteError(f"{call.entry.name} fills a series or a matrix, not a {target.kind}.")
    return target


def _fill(target: Series | Matrix, values: np.ndarray) -> None:
    if isinstance(target, Series):
        target.check_editable()
    target.values = target.fitted(values) if isinstance(target, Matrix) else values


@command("rnd", syntax="rnd(name)", example="rnd(m)", positional=True)
def fill_uniform(context: Context, call: Call) -> None:
    """Fill a whole series or matrix with uniform draws."""
    target = _target(context, call, 1)
    _fill(target, context.random.random(target.values.shape))


@command("nrnd", syntax="nrnd(name)", example="nrnd(m)", positional=True)
def fill_normal(context: Context, call: Call) -> None:
    """Fill a whole series or matrix with standard normal draws."""
    target = _target(context, call, 1)
    _fill(target, context.random.standard_normal(target.values.shape))


@command("rndint", syntax="rndint(name, largest)", example="rndint(m, 10)", positional=True)
def fill_integers(context: Context, call: Call) -> None:
    """Fill a whole series or matrix with whole numbers from 0 to `largest`."""
    target = _target(context, call, 2)
    largest = context.number(call.options.positional[1])
    if not 0 <= largest < 2**53:
        raise call.usage_error("The largest value must be 0 or more.")
    _fill(target, context.random.integers(0, int(largest) + 1, target.values.shape).astype(float))


def _declare_normal_rows(form: str, given: str) -> None:
    def run(context: Context, call: Call) -> None:
        name, text, *rest = bracketed_arguments(call, 2, 3)
        root = covariance_root(to_matrix(context, context.evaluate(text)), form)
        target = context.find(name)
        if not isinstance(target, Matrix):
            draws = context.random.standard_normal((len(context.page), len(root))) @ root.T
            prefix = context.string(rest[0]) if rest else "ser"
            write_group(context, name, Matrix(draws), np.ones(len(draws), dtype=bool), prefix)
            return
        shape = target.values.T.shape if isinstance(target, Vector) else target.values.shape
        if shape[1] != len(root):
            raise EvliteError(f"A draw has {len(root)} elements, so it cannot fill {describe(target)}.")
        _fill(target, context.random.standard_normal(shape) @ root.T)

    name = f"rmvnorm{form}"
    run.__doc__ = (
        f"Fill a vector, each row of a matrix, or a group with normal draws, given {given} covariance."
    )
    command(name, syntax=f"{name}(name, sym[, prefix])", example=f"{name}(m, s)", free_text=True)(run)


for _form, _given in FORMS.items():
    _declare_normal_rows(_form, _given)
