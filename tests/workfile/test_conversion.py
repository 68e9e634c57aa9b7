"""Frequency conversion against pandas, and against the textbook formulae with dense matrices."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evlite.workfile.calendar import Calendar
from evlite.workfile.conversion import UP_METHODS, Method, convert
from evlite.workfile.frequency import day_number

YEARS, QUARTERS = Calendar.regular("a", 2000, 8), Calendar.regular("q", 8000, 34)
RANDOM = np.random.default_rng(3)
INDICATOR = 50 + np.cumsum(RANDOM.normal(size=34))
ANNUAL = (2 * INDICATOR + np.cumsum(RANDOM.normal(size=34)))[:32].reshape(8, 4).sum(axis=1)
WEIGHTS = {"s": [1, 1, 1, 1], "a": [0.25] * 4, "f": [1, 0, 0, 0], "l": [0, 0, 0, 1]}


def aggregation(match):
    return np.hstack([np.kron(np.eye(8), WEIGHTS[match]), np.zeros((8, 2))])


@given(st.integers(0, 400), st.integers(1, 300), st.sampled_from(["d5", "d7"]), st.sampled_from("asflxm"))
def test_days_to_months_as_pandas(offset, count, frequency, code):
    days = Calendar.regular(frequency, day_number(2000, 1, 1) + offset, count)
    values = np.random.default_rng(count).choice([np.nan, 1, 2, 5, 9], count)
    start = pd.Timestamp("2000-01-01") + pd.Timedelta(days=offset)
    index = pd.date_range(start, periods=count, freq="B" if frequency == "d5" else "D").to_period("M")
    statistic = dict(zip("asflxm", ["mean", "sum", "first", "last", "max", "min"], strict=True))[code]
    expected = pd.Series(values, index).dropna().groupby(level=0).agg(statistic)
    expected = expected.reindex(pd.period_range("2000-01", periods=30, freq="M"))
    np.testing.assert_allclose(convert(values, days, Calendar.regular("m", 24000, 30), code), expected)


@pytest.mark.parametrize("method", sorted(set(UP_METHODS.values())))
@pytest.mark.parametrize("frequency", ["m", "w", "d5"])
def test_going_up_and_down_again_changes_nothing(method, frequency):
    quarters, values = Calendar.regular("q", 8000, 7), np.array([3, 5, 4, np.nan, 8, 6, 7])
    ends = (24000, 24020) if frequency == "m" else (day_number(2000, 1, 3), day_number(2001, 9, 30))
    fine = Calendar.spanning(frequency, *ends)
    back = convert(convert(values, quarters, fine, Method(up=method, rho=0.5)), fine, quarters, method[-1])
    np.testing.assert_allclose(np.delete(back, 3), np.delete(values, 3), rtol=1e-9)


@pytest.mark.parametrize("match", "safl")
def test_denton(match):
    # x = i * r, where r is a level plus cumulated steps, and the steps are as small as can be.
    cumulate = np.tril(np.ones((34, 34)))
    effects = aggregation(match) * INDICATOR @ cumulate
    penalty = np.diag([0.0] + [1.0] * 33)
    system = np.block([[penalty, effects.T], [effects, np.zeros((8, 8))]])
    steps = np.linalg.solve(system, np.concatenate([np.zeros(34), ANNUAL]))[:34]
    actual = convert(ANNUAL, YEARS, QUARTERS, Method(up=f"denton{match}", indicators=INDICATOR[:, None]))
    np.testing.assert_allclose(actual, INDICATOR * (cumulate @ steps), rtol=1e-9)


def best_linear_unbiased(family, match, rho):
    lags = np.subtract.outer(np.arange(34), np.arange(34))
    if family == "chowlin":
        covariance = rho ** np.abs(lags)
    else:
        response = np.tril(np.ones((34, 34))) @ np.tril(rho ** np.abs(lags))
        covariance = response @ response.T
    weights, design = aggregation(match), np.column_stack([np.ones(34), INDICATOR])
    inverse, low = np.linalg.inv(weights @ covariance @ weights.T), weights @ design
    coefficients = np.linalg.solve(low.T @ inverse @ low, low.T @ inverse @ ANNUAL)
    residuals = ANNUAL - low @ coefficients
    deviance = 8 * np.log(residuals @ inverse @ residuals) - np.linalg.slogdet(inverse)[1]
    return design @ coefficients + covariance @ weights.T @ inverse @ residuals, deviance


@pytest.mark.parametrize("match", "safl")
@pytest.mark.parametrize("family", ["chowlin", "litman"])
def test_regression_methods(family, match):
    actual = convert(ANNUAL, YEARS, QUARTERS, Method("", family + match, INDICATOR[:, None], 0.6))
    np.testing.assert_allclose(actual, best_linear_unbiased(family, match, 0.6)[0], rtol=1e-9)


@pytest.mark.parametrize("family", ["chowlin", "litman"])
def test_rho_maximises_the_likelihood(family):
    fits = [best_linear_unbiased(family, "s", rho) for rho in np.linspace(0, 0.999, 1000)]
    actual = convert(ANNUAL, YEARS, QUARTERS, Method("", family + "s", INDICATOR[:, None]))
    np.testing.assert_allclose(actual, min(fits, key=lambda fit: fit[1])[0], rtol=1e-4)
