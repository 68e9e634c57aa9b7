"""The estimators of an equation. Start at `estimator`, which holds what they share, then `ls`."""
