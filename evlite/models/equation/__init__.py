"""The equation object: its estimators, tests and forecasts. Start at `estimation`."""
