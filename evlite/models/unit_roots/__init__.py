"""Tests for a unit root in a series, and for cointegration in a group. Start at `uroot`."""
