"""Hypothesis tests on arrays."""
