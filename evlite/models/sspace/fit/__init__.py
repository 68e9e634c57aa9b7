"""Estimating and filtering a model on its data. Nothing here sees the workfile. Start at `estimation`."""
