"""Scalograms."""
