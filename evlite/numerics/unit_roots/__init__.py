"""Tests for unit roots and cointegration, and the simulated distributions of their statistics."""
