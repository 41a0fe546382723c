"""Gait cycles and their averages."""
