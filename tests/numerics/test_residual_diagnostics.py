"""Autocorrelations and residual tests, against statsmodels."""

import numpy as np
import pytest

from evlite.numerics import residual_tests

VALUES = np.convolve(np.random.default_rng(1).standard_t(5, 120), [1, 0.6, -0.3], "valid")


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_statistics_match_statsmodels_at_any_scale(scale):
    from statsmodels.stats.diagnostic import acorr_ljungbox
    from statsmodels.stats.stattools import jarque_bera
    from statsmodels.tsa.stattools import acf, pacf

    correlations = residual_tests.autocorrelations(VALUES * scale, 12)
    assert correlations == pytest.approx(acf(VALUES, nlags=12)[1:])
    assert residual_tests.partial_autocorrelations(correlations) == pytest.approx(pacf(VALUES, 12, "ldb")[1:])
    expected = acorr_ljungbox(VALUES, 12, model_df=2).to_numpy().T
    np.testing.assert_allclose(residual_tests.ljung_box(VALUES * scale, 12, fitted=2), expected)
    assert tuple(residual_tests.jarque_bera(VALUES * scale)) == pytest.approx(jarque_bera(VALUES))


def test_a_gap_keeps_its_length():
    values = np.array([1.0, np.nan, -1.0, 2.0, -2.0])
    assert residual_tests.autocorrelations(values, 2) == pytest.approx([-0.6, 0.1])


@pytest.mark.parametrize("values", [[], [np.nan], [0.1, 0.1, 0.1]])
def test_data_without_variation_give_na(values):
    assert np.isnan(residual_tests.ljung_box(np.array(values), 4)).all()
    assert np.isnan(residual_tests.jarque_bera(np.array(values))).all()
