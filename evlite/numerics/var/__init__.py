"""Vector autoregressions: T observations of k series, with n regressors in each equation and p lags."""
