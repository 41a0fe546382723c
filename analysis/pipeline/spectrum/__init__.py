"""Spectra and fatigue."""
