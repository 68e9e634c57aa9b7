"""Stata files."""
