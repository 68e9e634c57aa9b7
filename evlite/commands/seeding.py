"""The random generator's seed, and filling objects with draws."""

from __future__ import annotations

import numpy as np

from evlite.errors import EvliteError
from evlite.objects.matrix import Matrix
from evlite.objects.series import Series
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
