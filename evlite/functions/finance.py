"""Annuities. `lump` is a single further sum, and with `due` not 0 payments come at the start of periods."""

from __future__ import annotations

from typing import Any

import numpy as np

from evlite.runtime.registry import elementwise


def _accumulated(rate: Any, periods: Any, due: Any) -> Any:
    """What payments of 1 have grown to at the end."""
    growth = np.expm1(np.floor(periods) * np.log1p(rate))
    return np.where(rate == 0, np.floor(periods), growth / rate) * (1 + rate * np.abs(np.sign(due)))


@elementwise("@fv", example="@fv(0.05, 20, 50, 800)")
def future_value(rate: Any, periods: Any, payment: Any, lump: Any = 0, due: Any = 0) -> Any:
    """What is left at the end, of a lump sum received now, after the payments are made."""
    return lump * (1 + rate) ** np.floor(periods) - payment * _accumulated(rate, periods, due)


@elementwise("@pv", example="@pv(0.05, 20, 50)")
def present_value(rate: Any, periods: Any, payment: Any, lump: Any = 0, due: Any = 0) -> Any:
    """The present value of the payments and of a lump sum at the end."""
    return (payment * _accumulated(rate, periods, due) + lump) / (1 + rate) ** np.floor(periods)


@elementwise("@pmt", example="@pmt(0.05, 20, 800)")
def payment(rate: Any, periods: Any, value: Any, lump: Any = 0, due: Any = 0) -> Any:
    """The payment that gives an annuity this present value."""
    return (value * (1 + rate) ** np.floor(periods) - lump) / _accumulated(rate, periods, due)


@elementwise("@nper", example="@nper(0.05, 50, 800)")
def period_count(rate: Any, payment: Any, value: Any, lump: Any = 0, due: Any = 0) -> Any:
    """The number of periods, with its fraction, that gives an annuity this present value."""
    perpetuity = payment * (1 + rate * np.abs(np.sign(due))) / rate
    periods = np.log((perpetuity - lump) / (perpetuity - value)) / np.log1p(rate)
    return np.where(rate == 0, (value - lump) / payment, periods)


@elementwise("@rate", example="@rate(20, 50, 800)")
def discount_rate(periods: Any, payment: Any, value: Any, lump: Any = 0, due: Any = 0) -> Any:
    """The rate that gives an annuity this present value."""

    def excess(log_growth: Any) -> Any:
        return present_value(np.expm1(log_growth), periods, payment, lump, due) - value

    high = np.minimum(10.0, 600 / periods)  # log(1 + rate), bounded so that its powers do not overflow
    low = -high
    is_bracketed = np.sign(excess(low)) * np.sign(excess(high)) < 0
    for _ in range(70):
        middle = (low + high) / 2
        is_below = np.sign(excess(middle)) == np.sign(excess(low))
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return np.where(is_bracketed, np.expm1(low), np.nan)
